//! A damaged file gives what came before the damage, and then an error with a cause and a place.

use crate::support::{
    binary, logs, on_chip, pack,
    read::{drain, edges_and_error, open, spelled, try_open},
    text,
    traffic::{self, SHORT, Wave, exchange, short},
};
use hd44780_trace::{
    Decoder, Options,
    capture::{Capture, Position, ReadError},
};

#[track_caller]
fn assert_error(error: Option<ReadError>, position: Position, cause: &str) {
    let error = error.expect("an error");
    assert!(error.position == position && error.cause.contains(cause), "{error:?}");
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, position: Position, cause: &str) {
    assert_error(try_open(file).err(), position, cause);
}

/// The file gives the first `count` edges of the short waveform, and then this error.
#[track_caller]
fn assert_stops(file: impl AsRef<[u8]>, count: usize, position: Position, cause: &str) {
    let (edges, error) = edges_and_error(open(file));
    assert_eq!(edges, SHORT[..count]);
    assert_error(error, position, cause);
}

#[track_caller]
fn assert_log_stops(file: &str, bytes: &str, line: u64, cause: &str) {
    let (events, error) = drain(open(file).i2c_events());
    assert_eq!(spelled(&events), bytes);
    assert_error(error, Position::Line(line), cause);
}

/// The text up to the end of the first `last` in it.
fn cut<'a>(text: &'a str, last: &str) -> &'a str {
    &text[..text.find(last).expect(last) + last.len()]
}

fn member(name: &str, offset: u64) -> Position {
    Position::Member(name.into(), offset)
}

#[test]
fn empty_files() {
    for file in [vec![], b" \r\n".into(), "\u{FEFF}".into(), pack::gzip("")] {
        assert_refused(file, Position::Byte(0), "the file is empty");
    }
    let folder = tempfile::tempdir().unwrap();
    assert_error(Capture::open(&folder).err(), Position::File, "holds no digital_N.bin");
}

#[test]
fn a_header_without_rows() {
    assert_refused("Time [s],E,RS\n", Position::Line(2), "expected rows");
}

#[test]
fn other_files_are_unrecognised_and_quoted_safely() {
    let error = try_open("\x1b[2JDear reader\nhello\n").unwrap_err();
    assert!(error.unrecognised);
    assert_error(
        Some(error),
        Position::Line(1),
        "`\\u{1b}[2JDear reader` does not start a capture",
    );
    let spreadsheet = pack::deflated(&vec![("xl/workbook.xml".into(), b"<workbook/>".into())]);
    assert_refused(spreadsheet, Position::File, "save a spreadsheet as CSV");
}

#[test]
fn logicdata_says_how_to_export() {
    assert_refused(b"\x7f\x01\x0a\x01\x0aData save2\x01\x00", Position::File, "Export data");
}

#[test]
fn other_dumps_and_outputs_say_how_to_get_a_vcd() {
    assert_refused(b"\0\0\0\0\0\0\0\x01\x49\0\0", Position::File, "fst2vcd");
    assert_refused(b"GHDLwave\n\x10\0\x01", Position::File, "--vcd=");
    let hex = "libsigrok 0.5.2\nAcquisition with 1/8 channels at 1 MHz\nD0:11 01 10 00\n";
    assert_refused(hex, Position::Line(3), "-O vcd");
}

#[test]
fn binary_data_is_never_quoted() {
    assert_refused(b"\x7fELF\x02\x01\0\0\0", Position::File, "this is a binary file");
    let zeroed = "$var wire 1 ! E $end $enddefinitions $end\n#0 1!\n#5 0!\n\0\0\0\0";
    let error = edges_and_error(open(zeroed)).1;
    assert_error(error, Position::Line(4), "binary data is not a time");
}

#[test]
fn unknown_versions() {
    let sal = pack::deflated(&binary::sal(&short(), 4, 100));
    let error = try_open(sal).unwrap_err();
    assert!(matches!(&error.position, Position::Member(name, _) if name == "digital-0.bin"));
    assert!(error.cause.contains("inner version 4") && error.cause.contains("Export Raw Data"));

    let mut sigrok = binary::sigrok_v1(&short(), 1);
    *pack::member(&mut sigrok, "version") = b"3".into();
    assert_refused(pack::deflated(&sigrok), Position::File, "version `3` is unknown");

    let mut export = binary::saleae_export(&short(), 0).remove(0).1;
    export[8] = 2;
    assert_refused(export, member("channel", 16), "version 2, type 0 is unknown");
}

#[test]
fn too_many_channels() {
    let cause = "limit of 64 channels";
    let csv = |count| format!("Time [s]{}\n0.0{}\n", ",D".repeat(count), ",1".repeat(count));
    assert_eq!(edges_and_error(open(csv(64))), (vec![(0, u64::MAX)], None));
    assert_refused(csv(65), Position::Line(2), cause);

    let wide = Wave::new(&["D"; 65], &[(0, 1)]);
    assert_refused(pack::deflated(&binary::sigrok_v1(&wide, 8)), Position::File, cause);
    let mut sal = binary::sal(&short(), 3, 100);
    let channel = pack::member(&mut sal, "digital-0.bin").clone();
    sal.extend((3..65).map(|number| (format!("digital-{number}.bin"), channel.clone())));
    assert_refused(pack::deflated(&sal), Position::File, cause);
}

#[test]
fn a_line_over_the_limit() {
    let (long, cause) = ("1".repeat(2 << 20), "limit of 1 MiB");
    assert_stops(text::kingst_csv(&short()) + &long, 5, Position::Line(7), cause);
    assert_stops(text::sigrok_vcd(&short()) + &long, 5, Position::Line(19), cause);
    let log = logs::saleae_terminal(&exchange()) + &long;
    assert_log_stops(&log, "W27+ 0C+ 2C+ R27+ <F7 W3F-", 4, cause);
}

/// A search of the rest of the line for each quote's partner would take minutes.
#[test]
fn a_long_row_of_unclosed_quotes() {
    let log = logs::saleae_export(&exchange(), false, logs::hex) + &"\"a,".repeat(300_000);
    assert_log_stops(&log, "W27+ 0C+ 2C+ R27+ <F7 W3F-", 6, "is not a time");
}

#[test]
fn csv_rows() {
    let csv = text::saleae2_csv(&short());
    let line = || Position::Line(5);
    assert_stops(cut(&csv, "0.000100000,1"), 3, line(), "2 of 4 columns");
    assert_stops(csv.replace("0.0001", "0.00002"), 3, line(), "time runs backwards");
    assert_stops(csv.replace("0.000100000", "#VALUE!"), 3, line(), "not a time");
    assert_stops(csv.replace(",1,1,0", ",1,2,0"), 3, line(), "column 3 (`RS`): `2` is not a level");
    assert_stops(csv.replace(",1,1,0", ",1,1,0,1"), 3, line(), "more than 4 columns");
}

#[test]
fn vcd_headers() {
    let vcd = text::sigrok_vcd(&short());
    assert_refused(cut(&vcd, "$var wire 1 \" R"), Position::Line(9), "cut short");
    assert_refused(vcd.replace("1 us", "1 mile"), Position::Line(6), "`1 mile` is not a timescale");
}

#[test]
fn vcd_changes() {
    let vcd = text::sigrok_vcd(&short());
    let line = || Position::Line(16);
    assert_stops(vcd.replace("#100 ", "#35 "), 3, line(), "time runs backwards, from #40 to #35");
    assert_stops(vcd.replace("#100 ", "#100 1? "), 3, line(), "`?` was not declared");
    assert_stops(vcd.replace("#100 ", "#9000000000000000000 "), 3, line(), "limit of 36 years");
    assert_stops(format!("{} b1", cut(&vcd, "#100")), 3, line(), "cut short");
}

#[test]
fn gzip_without_its_end() {
    let file = pack::gzip(text::kingst_csv(&short()));
    assert_stops(&file[..file.len() - 4], 5, Position::Line(7), "cut short");
}

#[test]
fn an_archive_without_its_end() {
    let file = pack::stored(&binary::sigrok_v2(&short(), 1, 50));
    let directory = memchr::memmem::find(&file, b"PK\x01\x02").unwrap();
    assert_stops(&file[..directory], 5, Position::Byte(directory as u64), "cut short");
    assert_stops(&file[..directory - 20], 4, member("logic-1-2", 30), "cut short");
}

#[test]
fn an_archive_whose_directory_hides_the_last_member() {
    let file = pack::stored(&binary::sigrok_v2(&short(), 1, 50));
    let end = || Position::Byte(file.len() as u64);

    let mut renamed = file.clone();
    renamed[memchr::memmem::rfind(&file, b"logic-1-2").unwrap()] = b'L';
    assert_stops(renamed, 5, end(), "damaged");

    let (mut miscounted, counts) = (file.clone(), file.len() - 14);
    miscounted[counts..counts + 4].copy_from_slice(&[3, 0, 3, 0]);
    assert_stops(miscounted, 5, end(), "damaged");
}

#[test]
fn a_wrong_checksum() {
    let mut file = pack::stored(&binary::sigrok_v2(&short(), 1, 50));
    let directory = memchr::memmem::find(&file, b"PK\x01\x02").unwrap();
    // A bit that belongs to no channel.
    file[directory - 1] ^= 0x80;
    assert_stops(file, 5, member("logic-1-2", 50), "checksum is wrong");
}

#[test]
fn missing_members() {
    let mut sigrok = binary::sigrok_v2(&short(), 1, 10);
    sigrok.retain(|member| member.0 != "logic-1-2");
    assert_stops(pack::deflated(&sigrok), 3, Position::File, "no member `logic-1-2`");

    // Nothing is known of any channel after the last edge of the one that ends early.
    let mut dsview = binary::dsview(&short(), 8);
    dsview.retain(|member| member.0 != "L-1/1");
    assert_stops(pack::deflated(&dsview), 4, Position::File, "no member `L-1/1`");
}

#[test]
fn saleae_runs_that_do_not_add_up() {
    let mut sal = binary::sal(&short(), 3, 100);
    let channel = pack::member(&mut sal, "digital-0.bin");
    *channel.last_mut().unwrap() -= 1;
    let end = member("digital-0.bin", channel.len() as u64);
    assert_stops(pack::deflated(&sal), 5, end, "do not add up");
}

#[test]
fn a_saleae_binary_export() {
    let file = binary::saleae_export(&short(), 0).remove(0).1;
    let before = [(0, 0), (30_000, 1), (40_000, 0)];

    let (edges, error) = edges_and_error(open(&file[..64]));
    assert_eq!(edges, before);
    assert_error(error, member("channel", 60), "cut short");

    for (seconds, cause) in [(1e-6, "time runs backwards"), (f64::NAN, "out of range")] {
        let mut file = file.clone();
        file[60..68].copy_from_slice(&f64::to_le_bytes(seconds));
        let (edges, error) = edges_and_error(open(file));
        assert_eq!(edges, before);
        assert_error(error, member("channel", 68), cause);
    }
}

#[test]
fn logs_that_are_cut_short() {
    let (exchange, cause) = (exchange(), "cut short");
    let export = logs::saleae_export(&exchange, false, logs::hex);
    assert_log_stops(cut(&export, "0x2C,Wr"), "W27+ 0C+", 3, cause);
    assert_log_stops(cut(&logs::saleae_table(&exchange), "0x27,tr"), "W27+ 0C+ 2C+", 8, cause);
    assert_log_stops(cut(&logs::sigrok_cli(&exchange), "Data write: 2"), "W27+ 0C+", 7, cause);
    assert_log_stops(cut(&logs::pulseview(&exchange), "Data write: 2"), "W27+ 0C+", 7, cause);
}

#[test]
fn a_bus_pirate_log_that_ends_within_a_transaction() {
    let before = "[0x4E+0x08+]\n";
    for (rest, bytes) in [
        ("[", ""),
        ("[0x4E+", " W27+"),
        ("[0x4E+0x0C", " W27+ !"),
        ("[0x4E+0x0C+\n", " W27+ 0C+"),
        ("[0x4E+0x0C+\nI2C>", " W27+ 0C+ !"),
    ] {
        assert_log_stops(&[before, rest].concat(), &format!("W27+ 08+{bytes}"), 2, "cut short");
    }
    assert_eq!(drain(open([before, "\x1B[0mI2C>"].concat()).i2c_events()).1, None);
}

#[test]
fn the_rows_of_an_on_chip_analyzer() {
    let ila = on_chip::ila(&short(), &[("E", 0, 1), ("RS", 1, 1), ("D4", 2, 1)], Some("HEX"));
    let assert_stops = |file: &str, cause| {
        let (edges, error) = edges_and_error(open(file));
        assert_eq!(edges, SHORT.map(|(nanos, levels)| (nanos / 10, levels))[..3]);
        assert_error(error, Position::Line(13), cause);
    };
    assert_stops(cut(&ila, "10,10,0,1"), "4 of 6 columns");
    for (row, cause) in [
        ("10,10,0,1,2,0", "column 5 (`RS`): `2` is not a 1-bit value in hex"),
        ("10,10,0,1,1,0,1", "more than 6 columns"),
        ("8,8,0,1,1,0", "time runs backwards"),
        ("ten,10,0,1,1,0", "`ten` is not a sample number"),
    ] {
        assert_stops(&ila.replace("10,10,0,1,1,0", row), cause);
    }
    let signal_tap =
        on_chip::signal_tap(&traffic::parallel(), "s", 1).replace("\n0, X", "\nn/a, X");
    assert_error(edges_and_error(open(signal_tap)).1, Position::Line(6), "`n/a` is not a time");
    assert_refused(cut(&ila, "HEX\n"), Position::Line(3), "expected rows");
    assert_refused(ila.replace("D4", "D[9999:0]"), Position::Line(1), "limit of 4,096 bits");
}

#[test]
fn an_ftrace_that_is_cut_short() {
    let log = logs::ftrace(&traffic::backpack());
    assert_log_stops(cut(&log, "[28-2c"), &["W27+ 38+ 3C+ 38+"; 3].join(" "), 9, "cut short");
}

#[test]
fn logs_whose_time_runs_backwards() {
    let (mut exchange, cause) = (exchange(), "time runs backwards");
    exchange[1].micros = 500;
    let before = "W27+ 0C+ 2C+";
    assert_log_stops(&logs::saleae_export(&exchange, false, logs::hex), before, 4, cause);
    assert_log_stops(&logs::saleae_table(&exchange), before, 8, cause);
    assert_log_stops(&logs::saleae_results(&exchange), before, 5, cause);
    assert_log_stops(&logs::ftrace(&exchange), before, 5, cause);
}

#[test]
fn the_decoder_shows_what_was_written_before_the_damage() {
    let log = logs::sigrok_cli(&traffic::backpack()) + "i2c-1: Data write: 3";
    let csv = text::saleae2_csv(&traffic::parallel()) + "0.1,0";
    for file in [log, csv] {
        let mut decoder = Decoder::new(open(&file), &Options::default()).unwrap();
        let last = Position::Line(file.lines().count() as u64);
        assert_error(decoder.finish().err(), last, "cut short");
        assert!(decoder.glass().to_string().contains("Hello"));
    }
}

#[test]
fn a_bad_first_row_is_not_taken_for_the_header() {
    let file = "Time [s],RS,E,D4\nabout 0.1,1,0,0\n0.2,1,1,0\n0.3,1,0,0\n";
    assert_refused(file, Position::Line(2), "is not a time");
}

#[test]
fn a_row_of_units_is_not_taken_for_the_header() {
    let file = "Time [s],RS,E,D4\ns,-,-,-\n0.2,1,1,0\n0.3,1,0,0\n";
    let capture = hd44780_trace::capture::Capture::from_reader(file.as_bytes()).unwrap();
    assert_eq!(capture.info().channels, ["RS", "E", "D4"]);
}
