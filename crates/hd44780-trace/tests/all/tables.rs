//! Oscilloscopes' volts, the probes of on-chip analyzers, and the units of a table's times.

use crate::support::{
    invariants::{self, Outcome},
    on_chip::{self, PORT},
    pack,
    read::{edges, edges_and_error, open, try_open},
    scopes,
    specimens::Family,
    text,
    traffic::{self, GREETING, SHORT, Wave, short},
};
use hd44780_proto::Time;
use hd44780_trace::{
    Decoder, Options,
    capture::{Capture, ReadOptions, Timing},
    check::Rule,
    script::Script,
    verify,
};
use std::io::Cursor;

fn open_with(file: &str, change: impl FnOnce(&mut ReadOptions)) -> Capture {
    let mut options = ReadOptions::default();
    change(&mut options);
    Capture::from_reader_with(Cursor::new(file.to_owned()), &options).unwrap()
}

#[test]
fn each_makers_table_gives_the_edges_and_the_sample_period() {
    let expected = SHORT.map(|(nanos, levels)| (nanos - 1_000_000, levels));
    for (maker, first, table) in scopes::tables(&short()) {
        let capture = open(&table);
        let info = capture.info();
        assert_eq!((info.channels[0].as_str(), info.channels.len()), (first, 3), "{maker}");
        assert_eq!(
            (info.timing, info.notes.len()),
            (Timing::Sampled(Time(10_000)), 1),
            "{maker}: {:?}",
            info.notes
        );
        assert!(info.notes[0].contains(&format!("{first} 1.1")), "{maker}: {:?}", info.notes);
        assert_eq!(edges(capture), expected, "{maker}");
    }
}

#[test]
fn a_given_threshold_replaces_the_found_ones() {
    let table = "Time [s],A,B\n0,0.1,0.2\n1,0.9,1.4\n2,2.6,1.9\n3,1.1,3.1\n4,0.3,0.4\n";
    let with = |volts: &str| {
        let all = edges(open_with(table, |options| options.threshold = volts.parse().ok()));
        all.into_iter().map(|(nanos, levels)| (nanos / 1_000_000_000, levels)).collect::<Vec<_>>()
    };
    assert_eq!(with("0.7"), [(0, 0), (1, 3), (4, 0)]);
    assert_eq!(with("1..2"), [(0, 0), (2, 1), (3, 3), (4, 0)]);
}

#[test]
fn a_line_that_first_moves_beyond_the_head_gets_its_threshold() {
    let wave = Wave::new(&["A", "B"], &[(3, 9_000), (2, 5), (0, 5), (3, 5)]);
    let all = edges(open(&scopes::tables(&wave)[0].2));
    assert_eq!(all.iter().map(|edge| edge.1).collect::<Vec<_>>(), [3, 2, 0, 3]);
}

#[test]
fn a_mixed_signal_scopes_pod_is_eight_channels() {
    let table = "X,CH1,D7-D0,Start,Increment,\nSequence,Volt,,0,1e-6\n0,0.0,0x81,\n1,3.3,0x02,\n2,3.2,0x02,\n";
    let capture = open(table);
    assert_eq!(capture.info().channels.join(" "), "D0 D1 D2 D3 D4 D5 D6 D7 CH1");
    assert_eq!(edges(capture), [(0, 0x081), (1_000, 0x102)]);
}

#[test]
fn beside_an_increment_whole_numbers_count_samples_under_any_heading() {
    let rows: String = (1..12).map(|index| format!("{index},3.3,\n")).collect();
    for heading in ["Sequence", "Second", "Folge"] {
        let table = format!("X,CH1,Start,Increment,\n{heading},Volt,0,1e-6\n0,0.1,\n{rows}");
        assert_eq!(edges(open(&table)), [(0, 0), (1_000, 1)], "{heading}");
    }
}

#[test]
fn channels_with_different_times_are_refused() {
    let table =
        "X(CH1),CH1,X(CH2),CH2\nSecond,Volt,Second,Volt\n0.1,0.2,0.15,3.3\n0.2,3.3,0.25,0.1\n";
    assert!(try_open(table).unwrap_err().cause.contains("different times"));
}

#[test]
fn sigroks_analog_channels_join_its_logic_ones() {
    for logic in 0..3 {
        let capture = open(pack::deflated(&scopes::sigrok_session(&short(), logic)));
        assert_eq!(capture.info().channels, ["E", "RS", "D4"]);
        assert_eq!(edges(capture), SHORT, "{logic} logic channels");
    }
}

#[test]
fn levels_may_be_floats() {
    let csv = text::saleae2_csv(&short()).replace(",0", ",0.000e+00").replace(",1", ",1.000e+00");
    let capture = open(csv);
    assert!(capture.info().notes.is_empty());
    assert_eq!(edges(capture), SHORT);
}

#[test]
fn a_unit_is_taken_from_any_usual_place() {
    let micros = text::saleae2_csv_with(&short(), |micros| micros.to_string());
    let rows = micros.split_once('\n').unwrap().1;
    let numbered: String = rows.lines().zip(0..).map(|(row, n)| format!("{n},{row}\n")).collect();
    let comments = "# a long header, with 1, 2, 3 numbers\n".repeat(3_000);
    let headings = [
        "time_us",
        "TimeUs",
        "t (usec)",
        "Zeit/µs",
        "micros",
        "Microseconds",
        "Time (micro seconds)",
    ];
    let mut files: Vec<_> =
        headings.map(|heading| micros.replace("Time [s]", heading).into_bytes()).into();
    files.extend(
        [
            format!("Time,E,RS,D4\n(us),,,\n{rows}"),
            format!("Time,E,RS,D4\nus,logic,logic,logic\n{rows}"),
            format!("# Time unit: us\nTime,E,RS,D4\n{rows}"),
            format!("Time unit: us,,,\nTime,E,RS,D4\n{rows}"),
            format!("Sample,Time [us],E,RS,D4\n{numbered}"),
            format!("{comments}Time [us],E,RS,D4\n{rows}"),
            text::saleae2_csv_with(&short(), |micros| format!("{micros} us")).replace(" [s]", ""),
            text::saleae2_csv_with(&short(), |micros| format!("1700000000.{micros:06}000")),
            text::saleae2_csv_with(&short(), |micros| format!("23:59:01.{micros:06}")),
        ]
        .map(String::into_bytes),
    );
    files.push([b"Time [\xB5s],E,RS,D4\n", rows.as_bytes()].concat());
    for file in files {
        let (capture, start) = (open(&file), file[..40].escape_ascii());
        assert_eq!(capture.info().channels, ["E", "RS", "D4"], "{start}");
        assert!(capture.info().notes.is_empty(), "{start}: {:?}", capture.info().notes);
        assert_eq!(edges(capture), SHORT, "{start}");
    }
}

/// The greeting with a step of 2 µs and a long first wait, in units of this many nanoseconds.
fn unitless(nanos: f64, origin: f64) -> String {
    let time = |micros: u64| origin + (micros as f64 * 200.0 + 5e6 * f64::from(micros > 0)) / nanos;
    text::saleae2_csv_with(&traffic::parallel(), |micros| format!("{:.9}", time(micros)))
        .replace(" [s]", "")
}

#[test]
fn a_unit_that_is_not_stated_is_inferred_and_timing_never_passes_on_a_guess() {
    let wait = Script::parse("...\nwait 1us\nwrite \"Hello\"", None).unwrap();
    for (nanos, origin, note, is_guess) in [
        (1.0, 0.0, "nanoseconds are a guess", true),
        (1e3, 0.0, "microseconds are a guess", true),
        (1e6, 0.0, "milliseconds are a guess", true),
        (1e9, 0.0, "can only be seconds", false),
        (1e3, 1.7e15, "can only be microseconds", false),
    ] {
        let table = unitless(nanos, origin);
        assert_eq!(edges(open(&table))[1].0, 5_002_000, "{note}");
        let decoder = || Decoder::new(open(&table), &Options::default()).unwrap();
        assert!(decoder().info().notes[0].contains(note), "{:?}", decoder().info().notes);
        let findings = decoder().finish().unwrap().findings;
        assert_eq!(findings.iter().any(|own| own.rule == Rule::TimeUnit), is_guess);
        assert_eq!(verify::script(&mut decoder(), &wait).is_err(), is_guess);
    }
    let given = open_with(&unitless(1.0, 0.0), |options| options.time_unit = "us".parse().ok());
    assert!(given.info().notes.is_empty());
    assert_eq!(edges(given)[1].0, 5_002_000_000);
}

#[test]
fn a_unit_with_a_factor_or_a_lost_prefix_is_not_stated() {
    for heading in ["Time [?s]", "Time [\u{FFFD}s]", "Time [1e-6 s]", "Time (10 ns)", "MCU's time"]
    {
        let capture = open(unitless(1e3, 0.0).replace("Time", heading));
        assert!(capture.info().notes[0].contains("are a guess"), "{heading}");
    }
}

#[test]
fn an_oscilloscopes_rounded_times_need_its_rate() {
    let table = "Time (s),CH1 (mV)\n0.010,3300\n0.010,40\n0.010,3280\n0.011,20\n";
    let error = edges_and_error(open(table)).1.unwrap();
    assert!(error.to_string().starts_with("line 3") && error.cause.contains("--sample-rate"));
    let capture = open_with(table, |options| options.sample_rate = hd44780_trace::parse_rate("4k"));
    assert_eq!(edges(capture), [(0, 1), (250_000, 0), (500_000, 1), (750_000, 0)]);
}

#[test]
fn samples_without_times_get_the_period_of_the_settings() {
    for (first, table) in scopes::counted_tables(&short()) {
        let capture = open(&table);
        let info = capture.info();
        assert_eq!((info.channels[0].as_str(), info.channels.len()), (first, 3), "{table}");
        assert_eq!(info.timing, Timing::Sampled(Time(10_000)), "{table}");
        assert!(info.notes[0].contains(&format!("{first} 1.1")), "{:?}", info.notes);
        assert_eq!(edges(capture), SHORT, "{table}");
    }
}

#[test]
fn a_setting_may_have_its_unit_in_any_place() {
    for setting in ["Sampling Frequency (kHz)=,100", "Sample Rate,0.1,MHz", "Sample Interval,10,us"]
    {
        let capture = open(format!("{setting}\nindex,CH1\n0,0.1\n1,3.3\n2,3.2\n3,0.2\n"));
        assert_eq!(edges(capture), [(0, 0), (10_000, 1), (30_000, 0)], "{setting}");
    }
}

#[test]
fn joined_files_must_have_one_period_and_keep_their_labels() {
    let [first, second] = [0, 1].map(|channel| scopes::instek(&short(), channel, false));
    let labelled = scopes::pasted(&[first.clone(), second.replace("Label, ", "Label,SDA")]);
    assert_eq!(open(labelled).info().channels, ["CH1", "SDA"]);
    let slower = scopes::pasted(&[first, second.replace("1.000E-05", "2.000E-05")]);
    assert!(try_open(slower).unwrap_err().cause.contains("different times"));
}

#[test]
fn times_may_only_fall_beside_rising_sample_numbers() {
    for table in ["Time(ms),A,B\n3,0,1\n2,1,1\n1,0,0\n", "#,Time(ms),A\n9,3,0\n8,2,1\n7,1,0\n"] {
        assert!(edges_and_error(open(table)).1.unwrap().cause.contains("time runs backwards"));
    }
}

#[test]
fn a_heading_may_be_a_comment() {
    let capture = open(format!("# {}", text::saleae2_csv(&short())));
    assert_eq!(capture.info().channels, ["E", "RS", "D4"]);
    assert_eq!(edges(capture), SHORT);
}

/// The edges of a wave at 100 kHz, from this many nanoseconds on.
fn edges_of(wave: &Wave, start: i64) -> Vec<(i64, u64)> {
    wave.changes()
        .iter()
        .map(|&(sample, levels)| (start + sample as i64 * 10_000, levels))
        .collect()
}

fn at_100_khz(file: &str) -> Capture {
    open_with(file, |options| options.sample_rate = hd44780_trace::parse_rate("100k"))
}

#[track_caller]
fn assert_greets(file: &str) {
    assert_eq!(
        invariants::capture(Family::Csv, file.as_bytes()),
        Outcome::Decoded(GREETING.into())
    );
}

#[test]
fn an_ila_in_each_radix_whether_it_is_stated_or_not() {
    let wave = traffic::parallel();
    for radix in ["HEX", "BINARY", "OCTAL", "UNSIGNED", "SIGNED"] {
        let stated = on_chip::ila(&wave, &PORT, Some(radix));
        let unstated = stated.replace(stated.lines().nth(1).unwrap(), "");
        for (file, notes) in [(stated, 0), (unstated, 1)] {
            let capture = at_100_khz(&file);
            let info = capture.info();
            assert_eq!(info.channels.join(" "), "rs e lcd_db[0] lcd_db[1] lcd_db[2] lcd_db[3]");
            assert_eq!(info.notes.len(), notes, "{radix}: {:?}", info.notes);
            assert_eq!(edges(capture), edges_of(&wave, 0), "{radix}");
            assert_eq!(open(&file).info().timing, Timing::Untimed);
        }
    }
}

#[test]
fn the_display_is_found_among_an_ilas_slices_and_wide_probes() {
    let wave = traffic::parallel();
    let others = [("cpu/clk_en", 3, 1), ("cpu/pc[63:0]", 4, 64), ("axi/wdata[127:0]", 5, 128)];
    let slices = [("u/db_1[5:4]", 2, 2), ("u/db[7:6]", 4, 2)];
    assert_greets(&on_chip::ila(&wave, &[&others, &PORT[..2], &slices].concat(), Some("HEX")));
    assert_greets(&on_chip::ila(&wave, &[("probe0[5:0]", 0, 6)], Some("HEX")));
}

#[test]
fn pins_may_name_a_probe_as_the_file_does() {
    let file = on_chip::ila(&traffic::parallel(), &PORT, Some("HEX"));
    let mut options = Options::default();
    options.pins = "rs=u_lcd/rs,e=e,data=lcd_db_OBUF[3:0]".parse().unwrap();
    let capture = open_with(&file, |reading| reading.pins = options.pins.clone());
    let mut decoder = Decoder::new(capture, &options).unwrap();
    decoder.finish().unwrap();
    assert!(decoder.glass().to_string().contains("Hello"));
}

#[test]
fn values_that_an_ila_does_not_write_as_numbers_matter_only_on_the_display() {
    let file = on_chip::ila(&traffic::parallel(), &PORT, Some("HEX"));
    let added = ["state[2:0]", "HEX"].into_iter().chain(std::iter::repeat("\"IDLE\""));
    assert_greets(
        &file.lines().zip(added).map(|(row, cell)| format!("{row},{cell}\n")).collect::<String>(),
    );

    let ascii = "Sample in Buffer,rs,e,db[7:0]\nRadix - UNSIGNED,HEX,HEX,ASCII\n\
                 0,1,1,\",\"\n1,1,0,\"\"\"\n2,0,1,\"\"\n";
    let (edges, error) = edges_and_error(open(ascii));
    assert_eq!(edges, [(0, 0x2C << 2 | 3), (1_000, 0x22 << 2 | 1)]);
    assert!(error.unwrap().to_string().starts_with("line 5: column 4 (`db[7:0]`): ASCII loses"));
}

#[test]
fn signal_tap_has_times_only_if_its_export_was_given_the_period() {
    let wave = traffic::parallel();
    let capture = open(on_chip::signal_tap(&wave, "ns", 10_000));
    assert_eq!(capture.info().channels.join(" "), "rs e LCD_D[4] LCD_D[5] LCD_D[6] LCD_D[7]");
    assert_eq!(capture.info().timing, Timing::Sampled(Time(10_000)));
    assert_eq!(edges(capture), edges_of(&wave, 10_000));
    let quote = |row: &str| format!("\"{}\"\n", row.replace(',', "\",\""));
    assert_greets(&on_chip::signal_tap(&wave, "us", 10).lines().map(quote).collect::<String>());
    for (unit, period) in [("s", 1), ("ns", 1), ("ps", 1_000)] {
        let file = on_chip::signal_tap(&wave, unit, period);
        assert_eq!(open(&file).info().timing, Timing::Untimed);
        assert_eq!(edges(at_100_khz(&file)), edges_of(&wave, 10_000));
    }
}

#[test]
fn a_capture_in_segments_has_no_times() {
    let wave = traffic::parallel();
    let windows = on_chip::ila(&wave, &PORT, Some("HEX")).replace("\n64,64,", "\n64,0,");
    let gap =
        on_chip::signal_tap(&wave, "us", 10).replace("\n50, ", "\n40, X, X, X, X, X, X, X\n50, ");
    for file in [windows, gap] {
        let capture = at_100_khz(&file);
        assert_eq!(capture.info().timing, Timing::Untimed);
        assert!(capture.info().notes[0].contains("2 segments"));
        assert_greets(&file);
    }
}
