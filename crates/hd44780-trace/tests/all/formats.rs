//! Every waveform format gives the same edges, however the file was saved.

use crate::support::{
    binary, pack,
    read::{edges, open},
    text,
    traffic::{SHORT, Wave, short},
};
use hd44780_proto::{Hertz, Time};
use hd44780_trace::capture::{Capture, ReadOptions, Timing};
use std::{fs, io};

const SAMPLED: Timing = Timing::Sampled(Time(10_000));

#[track_caller]
fn assert_short(capture: Capture, format: &str, timing: Timing) {
    let info = capture.info();
    assert_eq!((info.format, info.timing), (format, timing));
    assert_eq!(info.channels, ["E", "RS", "D4"]);
    assert_eq!(edges(capture), SHORT);
}

fn open_with(file: impl Into<Vec<u8>>, change: impl FnOnce(&mut ReadOptions)) -> Capture {
    let mut options = ReadOptions::default();
    change(&mut options);
    Capture::from_reader_with(io::Cursor::new(file.into()), &options).unwrap()
}

fn sigrok_with(from: &str, to: &str) -> Vec<u8> {
    let mut members = binary::sigrok_v2(&short(), 1, 100);
    let metadata = pack::member(&mut members, "metadata");
    *metadata = String::from_utf8_lossy(metadata).replace(from, to).into();
    pack::deflated(&members)
}

#[test]
fn sigrok_version_1() {
    let members = binary::sigrok_v1(&short(), 1);
    for file in
        [pack::stored(&members), pack::deflated(&members), pack::gzip(pack::stored(&members))]
    {
        assert_short(open(file), "sigrok session", SAMPLED);
    }
}

#[test]
fn sigrok_chunks_join_in_numeric_order_even_within_a_sample() {
    for (unit, chunk) in [(1, 100), (1, 3), (2, 8), (2, 7), (3, 2), (8, 60)] {
        let mut members = binary::sigrok_v2(&short(), unit, chunk);
        members.sort();
        assert_short(open(pack::deflated(&members)), "sigrok session", SAMPLED);
    }
}

#[test]
fn sigrok_units_of_two_bytes_are_little_endian() {
    let wave = Wave::new(&["D"; 16], &[(0x0001, 2), (0x8001, 1), (0x0100, 1)]);
    let file = pack::deflated(&binary::sigrok_v2(&wave, 2, 4));
    assert_eq!(edges(open(file)), [(0, 0x0001), (20_000, 0x8001), (30_000, 0x0100)]);
}

#[test]
fn a_sigrok_probe_without_a_name_is_off() {
    let capture = open(sigrok_with("probe1=E\n", ""));
    assert_eq!(capture.info().channels, ["", "RS", "D4"]);
    assert_eq!(edges(capture), [(0, 0b100), (40_000, 0b110), (100_000, 0b010), (900_000, 0)]);
}

#[test]
fn a_missing_sample_rate_can_be_given() {
    let file = sigrok_with("samplerate=100 kHz\n", "");
    assert_eq!(open(&file).info().timing, Timing::Untimed);
    let capture = open_with(file, |options| options.sample_rate = Some(Hertz(100_000)));
    assert_short(capture, "sigrok session", SAMPLED);
}

/// Over 4 MiB, the members are read by two threads.
#[test]
fn a_long_sigrok_session_with_calm_and_busy_stretches() {
    let busy = (0..100_000).map(|sample| (sample % 7, 1));
    let runs: Vec<_> =
        [(7, 250_000)].into_iter().chain(busy).chain([(7, 200_000), (0, 1)]).collect();
    let wave = Wave::new(&["E", "RS", "D4"], &runs);
    let expected: Vec<_> = wave
        .changes()
        .into_iter()
        .map(|(sample, levels)| (sample as i64 * 10_000, levels))
        .collect();
    assert_eq!(expected.len(), 100_003);
    for (unit, chunk) in [(8, 800_000), (8, 800_001), (1, 300_000)] {
        let file = pack::stored(&binary::sigrok_v2(&wave, unit, chunk));
        assert!(edges(open(file)) == expected, "{unit} bytes a sample, {chunk} a member");
    }
}

#[test]
fn dsview_sessions() {
    for block in [1, 5, 64] {
        let file = pack::deflated(&binary::dsview(&short(), block));
        assert_short(open(file), "DSView session", SAMPLED);
    }
}

#[test]
fn dsview_padding_is_not_an_edge() {
    let file = pack::deflated(&binary::dsview(&Wave::new(&["E"], &[(0, 2), (1, 9)]), 8));
    assert_eq!(edges(open(file)), [(0, 0), (20_000, 1)]);
}

#[test]
fn saleae_captures_of_each_version() {
    for version in 1..=3 {
        for chunk in [100, 10, 7] {
            let file = pack::deflated(&binary::sal(&short(), version, chunk));
            assert_short(open(file), "Saleae Logic 2 capture", SAMPLED);
        }
    }
}

#[test]
fn saleae_runs_of_one_two_and_three_bytes() {
    let wave = Wave::new(&["E"], &[(0, 64), (1, 65), (0, 8_192), (1, 8_193), (0, 1)]);
    assert_eq!(
        edges(open(pack::deflated(&binary::sal(&wave, 3, 20_000)))),
        [(0, 0), (640_000, 1), (1_290_000, 0), (83_210_000, 1), (165_140_000, 0)]
    );
}

#[test]
fn a_saleae_binary_export_opens_by_its_folder_or_any_of_its_files() {
    for version in 0..=1 {
        let folder = tempfile::tempdir().unwrap();
        for (name, bytes) in binary::saleae_export(&short(), version) {
            fs::write(folder.path().join(name), bytes).unwrap();
        }
        for path in [folder.path(), &folder.path().join("digital_1.bin")] {
            let capture = Capture::open(path).unwrap();
            assert_eq!(capture.info().channels, ["Channel 0", "Channel 1", "Channel 2"]);
            assert_eq!(edges(capture), SHORT);
        }
    }
}

#[test]
fn vcd_from_sigrok() {
    assert_short(open(text::sigrok_vcd(&short())), "VCD", SAMPLED);
}

#[test]
fn sigrok_clis_default_output() {
    assert_short(open(text::sigrok_bits(&short())), "sigrok bits", SAMPLED);
}

#[test]
fn vcd_from_a_simulator() {
    let wave = Wave::new(&["RS", "E", "", "", "", ""], &[(0b00_0101, 1), (0b10_0010, 2), (0, 1)]);
    let capture = open(text::simulator_vcd(&wave));
    assert_eq!(capture.info().channels, ["RS", "E", "D[4]", "D[5]", "D[6]", "D[7]"]);
    assert_eq!(capture.info().timing, Timing::Exact);
    assert_eq!(edges(capture), [(0, 0b00_0101), (10_000, 0b10_0010), (30_000, 0)]);
}

#[test]
fn in_a_vcd_x_keeps_a_level_and_z_is_pulled_up_except_on_e() {
    let vcd = "$timescale 10 ns $end $var wire 1 e E $end $var wire 3 d D[2:0] $end\n\
               $enddefinitions $end\n\
               #0 1e b10 d #1 xe bx d #2 ze bz0 d #3 He b1xL d #4 Le bU1 d\n";
    assert_eq!(edges(open(vcd)), [(0, 0b0101), (20, 0b1100), (30, 0b1101), (40, 0b1110)]);
}

#[test]
fn of_too_many_vcd_signals_those_of_a_display_and_those_asked_for_are_kept() {
    let wires: String = (0..70).map(|n| format!("$var wire 1 w{n} wire{n} $end\n")).collect();
    let vcd = format!(
        "$timescale 1ns $end\n{wires}$var wire 1 e lcd_e $end\n$enddefinitions $end\n\
         #0 0e 1w68 #5 1e #6 1w69\n"
    );
    let capture = open_with(vcd, |options| options.wanted = vec!["wire69".into()]);
    assert_eq!(capture.info().channels[61..], ["wire61", "wire69", "lcd_e"]);
    assert!(capture.info().notes[0].starts_with("7 signals beyond the limit"));
    assert_eq!(edges(capture), [(0, 0), (5, 0b10 << 62), (6, 0b11 << 62)]);
}

fn csv_dialects() -> [(String, Timing); 8] {
    let wave = short();
    [
        (text::saleae1_csv(&wave), Timing::Unstated),
        (text::saleae2_csv(&wave), Timing::Unstated),
        (text::saleae2_iso_csv(&wave), Timing::Unstated),
        (text::kingst_csv(&wave), Timing::Unstated),
        (text::sigrok_csv(&wave), SAMPLED),
        (text::sigrok_timed_csv(&wave), SAMPLED),
        (text::dsview_csv(&wave), SAMPLED),
        (text::waveforms_csv(&wave), SAMPLED),
    ]
}

#[test]
fn csv_of_each_analyzer() {
    for (csv, timing) in csv_dialects() {
        assert_short(open(csv), "CSV", timing);
    }
}

#[test]
fn csv_with_all_pins_in_one_number() {
    let capture = open(text::waveforms_raw_csv(&short()));
    assert_eq!(capture.info().channels.len(), 16);
    assert_eq!(edges(capture), SHORT);
}

#[test]
fn text_in_any_encoding_and_with_any_line_end() {
    let texts = csv_dialects().map(|(csv, _)| csv).into_iter().chain([text::sigrok_vcd(&short())]);
    for text in texts {
        for (way, file) in pack::resaved(&text) {
            println!("{way}: {}", text.lines().next().unwrap());
            let capture = open(file);
            assert_eq!(capture.info().channels, ["E", "RS", "D4"]);
            assert_eq!(edges(capture), SHORT);
        }
    }
}

#[test]
fn csv_after_a_spreadsheet() {
    let csv = text::saleae2_csv(&short());
    let rows =
        |row: fn(&str) -> String| csv.lines().map(|line| row(line) + "\n").collect::<String>();
    let quoted = rows(|line| format!("\"{}\"", line.replace(',', "\",\"")));
    for (way, file) in [
        ("semicolons", csv.replace(',', ";")),
        ("decimal commas", csv.replace(',', ";").replace('.', ",")),
        ("tabs", csv.replace(',', "\t")),
        ("tabs and decimal commas", csv.replace(',', "\t").replace('.', ",")),
        ("quoted decimal commas", quoted.replace('.', ",")),
        ("quotes", quoted),
        ("title rows", format!("Bench 3,,,\nsecond try, with the short cable,,\n,,,\n{csv}")),
        ("a separator hint", format!("sep=;\n{}", csv.replace(',', ";"))),
        ("empty rows", rows(|line| format!("{line}\n,,,"))),
        ("empty columns after", rows(|line| format!("{line},,"))),
        ("an empty column before", rows(|line| format!(",{line}"))),
        ("truth values", csv.replace(",0", ",FALSE").replace(",1", ",TRUE")),
        ("levels with decimals", csv.replace(",0", ",0.00").replace(",1", ",1.00")),
    ] {
        println!("{way}");
        assert_short(open(file), "CSV", Timing::Unstated);
    }
}

#[test]
fn csv_times_in_every_spelling() {
    let spelled = |time: fn(u64) -> String| text::saleae2_csv_with(&short(), time);
    for file in [
        spelled(|micros| format!("{micros}e-06")),
        spelled(|micros| format!("{:.2E}", micros as f64 / 1e6)),
        spelled(|micros| format!("2022-06-24 18:51:08.{micros:06}")),
        spelled(|micros| format!("{micros}")).replace("[s]", "[µs]"),
        spelled(|micros| format!("{}", micros as f64 / 1e3)).replace("[s]", "(ms)"),
    ] {
        println!("{file}");
        assert_short(open(file), "CSV", Timing::Unstated);
    }
}

#[test]
fn csv_times_before_the_trigger_are_negative() {
    let csv =
        text::saleae2_csv_with(&short(), |micros| format!("{:.9}", (micros as f64 - 40.0) / 1e6));
    assert_eq!(
        edges(open(csv)),
        [(-40_000, 0b100), (-10_000, 0b101), (0, 0b110), (60_000, 0b011), (860_000, 0)]
    );
}

#[test]
fn in_a_csv_x_keeps_a_level() {
    let csv = "Time [s],E,RS\n0.0,1,0\n0.1,X,1\n0.2,0,X\n";
    assert_eq!(edges(open(csv)), [(0, 0b01), (100_000_000, 0b11), (200_000_000, 0b10)]);
}

/// A pipe may deliver any amount at a time, and a file over 1 MiB is read by another thread.
#[test]
fn long_text_from_a_file_or_in_dribbles() {
    struct Dribble(io::Cursor<String>);
    impl io::Read for Dribble {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let length = buffer.len().min(13);
            self.0.read(&mut buffer[..length])
        }
    }
    let runs: Vec<_> = (0..80_000).map(|sample| (sample % 4, 1)).collect();
    let wave = Wave::new(&["E", "RS"], &runs);
    let expected: Vec<_> = (0..80_000).map(|sample| (sample as i64 * 10_000, sample % 4)).collect();
    for text in [text::saleae2_csv(&wave), text::sigrok_vcd(&wave)] {
        let (text, file) = (text.replace('\n', "\r\n"), tempfile::NamedTempFile::new().unwrap());
        assert!(text.len() > 1 << 20);
        fs::write(&file, &text).unwrap();
        assert!(edges(Capture::open(&file).unwrap()) == expected);
        assert!(edges(Capture::from_reader(Dribble(io::Cursor::new(text))).unwrap()) == expected);
    }
}
