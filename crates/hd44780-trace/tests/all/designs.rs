//! Which of a simulated design's signals reach the module, and what its undefined values do.

use crate::support::designs::{BYTE, CLOCK, Drive, E, LOW, RS, bits, dump, nested};
use hd44780_proto::Time;
use hd44780_trace::{
    Decoder, Error, Options,
    capture::{Capture, ReadOptions, Timing},
    check::{Rule, Severity},
    script::Script,
    verify,
};
use std::io::Cursor;

const TEXT: &str = "Kiln is hot";
/// Long enough for every wait.
const SLOW: usize = 2_000_000;

fn try_decoder(vcd: &str, pins: &str) -> Result<Decoder, Error> {
    let (mut reading, mut options) = (ReadOptions::default(), Options::default());
    options.pins = pins.parse().unwrap_or_default();
    reading.pins = options.pins.clone();
    Decoder::new(Capture::from_reader_with(Cursor::new(vcd.to_owned()), &reading)?, &options)
}

/// The pins that are found, the first row, and the rule of the first error.
#[track_caller]
fn read(vcd: &str, pins: &str) -> (String, String, Option<Rule>) {
    let mut decoder = try_decoder(vcd, pins).unwrap();
    let findings = decoder.finish().unwrap().findings;
    let first = findings.first().filter(|first| first.severity == Severity::Error);
    let row: String = decoder.glass().row(0).collect();
    let pins = decoder.detection().reading.pins(decoder.info());
    (pins, row.trim_end().into(), first.map(|first| first.rule))
}

/// Also checks that the pins work when they are given.
#[track_caller]
fn assert_finds(signals: &[(&str, Drive)], pins: &str) {
    let vcd = dump(signals, TEXT, SLOW);
    assert_eq!(read(&vcd, ""), (pins.into(), TEXT.into(), None));
    assert_eq!(read(&vcd, pins), (pins.into(), TEXT.into(), None));
}

fn refusal(vcd: &str, pins: &str) -> String {
    try_decoder(vcd, pins).unwrap_err().to_string()
}

fn ports(rs: Drive, e: Drive, data: Drive) -> String {
    dump(
        &[("wire 1 tb.lcd_rs", rs), ("wire 1 tb.lcd_e", e), ("wire 8 tb.lcd_data", data)],
        TEXT,
        SLOW,
    )
}

#[test]
fn the_outer_ports_are_found_behind_any_number_of_other_signals() {
    let names: Vec<_> = (0..300).map(|n| format!("reg 4 tb.uart{}.data_{n}", n / 10)).collect();
    let noise: Drive = |step| bits((step.number as u64).pow(3) % 13);
    let mut signals: Vec<_> = names.iter().map(|name| (name.as_str(), noise)).collect();
    signals.extend([("wire 1 tb.rs", RS), ("wire 1 tb.en", E), ("wire 8 tb.jb [7:0]", BYTE)]);
    assert_finds(&signals, "rs=rs,e=en,data=jb[7:0]");
    assert_eq!(read(&nested(TEXT), "").0, "rs=tb.rs,e=tb.en,data=tb.dout[7:0]");
}

#[test]
fn outputs_are_preferred_to_the_hosts_namesakes() {
    let early: Drive = |step| bits(u64::from(step.number % 4 < 2));
    let hosts = [
        ("wire 1 top.rs", early),
        ("wire 1 top.rw", early),
        ("wire 1 top.i_en", early),
        ("wire 8 top.data_in", BYTE),
    ];
    let outputs = [("wire 1 top.rspin", RS), ("wire 1 top.e_out", E), ("wire 8 top.o_bus", BYTE)];
    assert_finds(&[&hosts[..], &outputs].concat(), "rs=rspin,e=e_out,data=o_bus[7:0]");
}

#[test]
fn a_bus_is_a_slice_an_ascending_vector_or_single_lines() {
    let control = [("wire 1 tb.lcd_rs", RS), ("wire 1 tb.lcd_e", E)];
    let with = |data: &[(&'static str, Drive)]| [&control[..], data].concat();
    assert_finds(
        &with(&[("wire 24 tb.port [23:0]", |step| bits(step.byte << 8 | 5))]),
        "rs=lcd_rs,e=lcd_e,data=port[15:8]",
    );
    assert_finds(&with(&[("wire 8 tb.db [0:7]", BYTE)]), "rs=lcd_rs,e=lcd_e,data=db[0:7]");
    let mirrored: Drive = |step| bits((step.byte as u8).reverse_bits().into());
    assert_finds(&with(&[("wire 8 tb.db [0:7]", mirrored)]), "rs=lcd_rs,e=lcd_e,data=db[7:0]");
    let lines: [(_, Drive); 8] = [
        ("wire 1 tb.dut.db [7]", |step| bits(step.byte >> 7)),
        ("wire 1 tb.dut.db [6]", |step| bits(step.byte >> 6 & 1)),
        ("wire 1 tb.dut.db [5]", |step| bits(step.byte >> 5 & 1)),
        ("wire 1 tb.dut.db [4]", |step| bits(step.byte >> 4 & 1)),
        ("wire 1 tb.dut.db [3]", |step| bits(step.byte >> 3 & 1)),
        ("wire 1 tb.dut.db [2]", |step| bits(step.byte >> 2 & 1)),
        ("wire 1 tb.dut.db [1]", |step| bits(step.byte >> 1 & 1)),
        ("wire 1 tb.dut.db [0]", |step| bits(step.byte & 1)),
    ];
    assert_finds(&with(&lines), "rs=lcd_rs,e=lcd_e,data=db[7:0]");
    assert_eq!(read(&dump(&with(&lines), TEXT, SLOW), "data=dut.db").1, TEXT);
}

#[test]
fn lines_without_names_are_found_by_their_traffic_and_say_so() {
    let word: Drive = |step| bits(step.byte << 8 | step.e << 3 | step.rs << 1);
    let signals = [("reg 1 tb.clk", CLOCK), ("wire 16 tb.gpio", word)];
    assert_finds(&signals, "rs=gpio[1],e=gpio[3],data=gpio[15:8]");
    assert!(try_decoder(&dump(&signals, TEXT, SLOW), "").unwrap().detection().inferred);
}

#[test]
fn a_broken_port_is_not_passed_over_for_an_inner_signal() {
    let inner =
        [("reg 1 tb.dut.rs_reg", RS), ("reg 1 tb.dut.e_reg", E), ("reg 8 tb.dut.byte_reg", BYTE)];
    for (rs, e, data) in [
        (RS, E, (|step| bits(step.byte & !2)) as Drive),
        (RS, E, LOW),
        (RS, E, |_| "x".into()),
        (RS, LOW, BYTE),
        (|_| "z".into(), E, BYTE),
    ] {
        let outer = [("wire 1 tb.rs", rs), ("wire 1 tb.e", e), ("wire 8 tb.data", data)];
        let (pins, row, error) = read(&dump(&[&outer[..], &inner].concat(), TEXT, SLOW), "");
        assert!(!pins.contains("_reg") && error.is_some(), "{pins}: {row}");
    }
}

#[test]
fn a_name_is_any_end_of_a_path_that_means_one_waveform() {
    for pins in ["rs=rs,e=dut.en,data=dout", "e=TB.EN,data=dut.dout[7:0]", "d7=dout[7]", "rs=#3"] {
        assert_eq!(read(&nested(TEXT), pins).1, TEXT, "{pins}");
    }
    let signals =
        [("wire 1 a.en", E), ("wire 1 a.rs", RS), ("wire 8 a.d", BYTE), ("wire 1 a.b.en", CLOCK)];
    let vcd = dump(&signals, TEXT, SLOW);
    assert_eq!(refusal(&vcd, "e=en"), "--pins: `en` can be any of a.en, a.b.en");
    assert!(refusal(&vcd, "e=d").contains("`d` is 8 bits wide"));
    assert!(refusal(&vcd, "data=rs").contains("data needs 4 or 8"));
    assert!(refusal(&vcd, "e=n").contains("there is no channel `n`"));
    assert!("data=d[5:0]".parse::<hd44780_trace::Pins>().is_err());
}

#[test]
fn names_that_cannot_be_typed_get_numbers() {
    let signals = [
        ("wire 1 tb.\\lcd,rs", RS),
        ("wire 1 tb.en", E),
        ("wire 1 tb.en", LOW),
        ("wire 8 tb.db", BYTE),
    ];
    assert_finds(&signals, "rs=lcdrs~0,e=en~1,data=db[7:0]");
}

#[test]
fn shortened_delays_give_findings_of_timing_alone() {
    let vcd = dump(&[("wire 1 tb.rs", RS), ("wire 1 tb.e", E), ("wire 8 tb.q", BYTE)], TEXT, 1);
    for vcd in [vcd.clone(), vcd.replace("1ns", "1ps")] {
        let mut decoder = try_decoder(&vcd, "").unwrap();
        let report = decoder.finish().unwrap();
        assert!(decoder.detection().hurried && report.intended.is_none());
        let mut errors = report.findings.iter().filter(|own| own.severity == Severity::Error);
        assert!(errors.clone().count() > 0 && errors.all(|own| own.measured.is_some()));
    }
}

#[test]
fn a_bench_without_a_timescale_has_no_times_until_its_unit_is_given() {
    let vcd = ports(RS, E, BYTE).replace("1ns", "1s");
    assert_eq!(try_decoder(&vcd, "").unwrap().info().timing, Timing::Untimed);
    let mut options = ReadOptions::default();
    options.time_unit = "ns".parse().ok();
    let capture = Capture::from_reader_with(Cursor::new(vcd), &options).unwrap();
    assert_eq!(capture.changes().nth(1).unwrap().unwrap().time, Time(SLOW as i64));
}

#[test]
fn a_header_may_be_nothing_but_variables() {
    let vcd = ports(RS, E, BYTE);
    let bare: String = vcd
        .split_inclusive('\n')
        .filter(|line| !line.starts_with('$') || line.starts_with("$var"))
        .collect();
    assert_eq!(read(&bare, "").1, TEXT);
}

#[test]
fn undefined_data_is_unknown_and_an_error() {
    let vcd =
        ports(
            RS,
            E,
            |step| if step.byte == u64::from(b'i') { "1x01001".into() } else { BYTE(step) },
        );
    let (_, row, error) = read(&vcd, "");
    assert_eq!((row.as_str(), error), ("K?ln ?s hot", Some(Rule::Undefined)));

    let decoder = || try_decoder(&vcd, "").unwrap();
    let passes = |text: &str| {
        let script = Script::parse(&format!("startup\nwrite \"{text}\""), None).unwrap();
        verify::script(&mut decoder(), &script).unwrap().is_match()
    };
    assert!(!passes("KIln Is hot") && !passes(TEXT) && passes("K\\?ln \\?s hot"));
    assert!(!verify::same_instructions(&mut decoder(), &mut decoder()).unwrap().is_match());

    let mut options = Options::default();
    options.glitch = Some(Time(50));
    let mut filtered = Decoder::new(crate::support::read::open(&vcd), &options).unwrap();
    assert_eq!(filtered.finish().unwrap().findings[0].count, 2);
}

#[test]
fn after_an_undefined_instruction_or_e_the_screen_is_unknown() {
    let rs: Drive = |step| if step.byte == u64::from(b's') { "x".into() } else { RS(step) };
    let e: Drive = |step| if step.number == 43 { "U".into() } else { E(step) };
    for vcd in [ports(rs, E, BYTE), ports(RS, e, BYTE)] {
        let (_, row, error) = read(&vcd, "");
        assert_eq!((row, error), ("?".repeat(16), Some(Rule::Undefined)));
    }
}

#[test]
fn undefined_spare_bits_and_values_between_strobes_are_harmless() {
    let data: Drive = |step| match (step.number % 4, step.byte) {
        (3, _) => "x".into(),
        (_, 0x38) => "001110xx".into(),
        _ => BYTE(step),
    };
    let e: Drive = |step| if step.number == 0 { "x".into() } else { E(step) };
    let (_, row, error) = read(&ports(RS, e, data), "");
    assert_eq!((row.as_str(), error), (TEXT, None));
}

#[test]
fn a_refusal_gives_the_pins_that_are_known() {
    let why =
        refusal(&dump(&[("wire 1 tb.lcd_rs", RS), ("wire 1 tb.dut.lcd_e", E)], TEXT, SLOW), "");
    assert!(why.contains("no channel is found for D4, D5, D6, D7"), "{why}");
    assert!(why.ends_with("--pins 'rs=lcd_rs,e=lcd_e,data=?'."), "{why}");
}

/// More than is kept in memory comes before the first strobe.
#[test]
fn a_long_dump_on_a_pipe_loses_nothing_to_the_first_look() {
    let idle = "b1 s0\nb0 s0\n".repeat(500_000);
    assert_eq!(read(&nested(TEXT).replacen("#0\n", &format!("#0\n{idle}"), 1), "").1, TEXT);
}

#[test]
fn a_dead_or_narrow_port_is_an_error_whatever_its_name() {
    let control = [("wire 1 tb.lcd_rs", RS), ("wire 1 tb.lcd_e", E)];
    for (outer, inner) in [
        ("wire 8 tb.ja", "wire 8 tb.dut.ja"),
        ("wire 4 tb.sf_d [11:8]", "wire 4 tb.dut.sf_d [11:8]"),
        ("wire 1 tb.lcd_data", "wire 1 tb.dut.lcd_data"),
    ] {
        let data = [(outer, LOW), (inner, LOW), ("reg 8 tb.dut.data", BYTE)];
        let vcd = dump(&[&control[..], &data].concat(), TEXT, SLOW);
        assert_eq!(read(&vcd, "").2, Some(Rule::Wiring), "{outer}");
        assert_eq!(read(&vcd, "data=dut.data").2, None, "{outer}");
    }
}

/// The host has each value a step before the pins, and the better names.
#[test]
fn without_directions_the_pins_are_what_follows_the_host() {
    let late: Drive = |step| bits(if step.number % 4 == 0 { 0 } else { step.byte & !2 });
    let signals = [
        ("reg 1 tb.rs", RS),
        ("reg 1 tb.e", E),
        ("reg 8 tb.lcd_data", BYTE),
        ("reg 8 tb.db", late),
    ];
    let (pins, _, error) = read(&dump(&signals, TEXT, SLOW), "");
    assert_eq!((pins.as_str(), error), ("rs=rs,e=e,data=db[7:0]", Some(Rule::StuckLine)));

    let [e, rs]: [Drive; 2] = [
        |step| bits(u64::from(step.number % 4 == 2)),
        |step| bits(step.rs * u64::from(step.number % 4 > 0)),
    ];
    let hosts = [("reg 1 tb.lcd_reg_sel", RS), ("reg 1 tb.lcd_enable", E)];
    let pins = [("reg 1 tb.rs", rs), ("reg 1 tb.e", e), ("reg 8 tb.db", BYTE)];
    assert_finds(&[&hosts[..], &pins].concat(), "rs=rs,e=e,data=db[7:0]");
}

#[test]
fn lines_of_another_display_or_of_a_memory_are_not_mixed_in() {
    let busy: Drive = |step| bits(u64::from(step.number % 3 == 0));
    let signals = [
        ("wire 1 tb.lcd1_rs", busy),
        ("wire 1 tb.lcd1_rw", |_| bits(1)),
        ("wire 1 tb.lcd1_e", LOW),
        ("wire 1 tb.rw", |step| bits(u64::from(step.number % 5 == 0))),
        ("wire 1 tb.en2", CLOCK),
        ("wire 1 tb.lcd2_rs", RS),
        ("wire 1 tb.lcd2_rw", LOW),
        ("wire 1 tb.lcd2_e", E),
        ("wire 8 tb.lcd2_db", BYTE),
    ];
    assert_finds(&signals, "rs=lcd2_rs,rw=lcd2_rw,e=lcd2_e,data=lcd2_db[7:0]");
    let decoder = try_decoder(&dump(&signals, TEXT, SLOW), "").unwrap();
    assert!(decoder.info().notes[0].ends_with("--pins e=lcd1_e,rs=lcd1_rs"));
}

#[test]
fn some_pins_leave_the_others_as_they_are_named() {
    let signals = [
        ("wire 1 tb.rs", RS),
        ("wire 1 tb.rw", |_| "x".into()),
        ("wire 1 tb.e", E),
        ("wire 8 tb.db", BYTE),
    ];
    assert_eq!(read(&dump(&signals, TEXT, SLOW), "data=db").2, Some(Rule::Undefined));
}

#[test]
fn rs_and_rw_with_one_waveform_are_two_lines() {
    let signals = [
        ("wire 1 tb.lcd_rw", RS),
        ("wire 1 tb.lcd_rs", RS),
        ("wire 1 tb.lcd_e", E),
        ("wire 8 tb.lcd_db [7:0]", BYTE),
    ];
    let (pins, row, _) = read(&dump(&signals, TEXT, SLOW), "");
    assert_eq!((pins.as_str(), row.as_str()), ("rs=lcd_rs,rw=lcd_rw,e=lcd_e,data=lcd_db[7:0]", ""));
}

#[test]
fn a_simulation_that_ends_before_its_first_strobe_is_too_short_and_has_no_probes() {
    let idle =
        [("wire 1 tb.lcd_rs", LOW), ("wire 1 tb.lcd_e", LOW), ("wire 8 tb.lcd_db [7:0]", LOW)];
    for (nanos, cause) in [(100, "the simulation is too short"), (10 * SLOW, "E never strobes")] {
        let report = try_decoder(&dump(&idle, TEXT, nanos), "").unwrap().finish().unwrap();
        let first = &report.findings[0];
        assert!(first.message.starts_with(cause) && !first.fix.contains("probe"), "{first}");
    }
}
