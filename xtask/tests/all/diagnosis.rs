//! Causes that need options or length, and legal traffic that once looked like a fault.

use crate::support::{decoder, try_decoder};
use hd44780_proto::{Geometry, Profile, Time, Wiring};
use hd44780_text::Glass;
use hd44780_trace::{
    Decoder, Options,
    capture::{Capture, ReadOptions},
    check::{Report, Rule, Severity, Severity::*},
    verify,
};
use xtask::waveform::{Host, MS, US};

fn report(host: &Host, set: impl FnOnce(&mut Options)) -> Report {
    let mut options = Options::default();
    set(&mut options);
    try_decoder(host.vcd(), &options).unwrap().finish().unwrap()
}

fn verdicts(report: &Report) -> Vec<(Rule, Severity)> {
    report.findings.iter().map(|finding| (finding.rule, finding.severity)).collect()
}

#[test]
fn a_wire_that_comes_loose_late_in_a_long_capture_is_named_with_its_moment() {
    let mut host = Host::direct();
    host.start();
    let draw = |host: &mut Host, count| {
        (0..count)
            .for_each(|nth| _ = host.send(&[0x80]).write(format!("Cycle {nth:4} done").as_bytes()));
    };
    draw(&mut host, 1_500);
    let (loose, moment) = (host.changes.len(), host.now);
    draw(&mut host, 1_000);
    let healthy = host.changes.clone();
    let mut named = |bit: u64, name: &str| {
        host.changes = healthy.clone();
        let report = report(host.rewire(loose, |levels| levels | bit), |_| ());
        let cause = &report.findings[0];
        assert!(
            cause.message.starts_with(&format!("{name} is stuck high from here on")),
            "{cause}"
        );
        report
    };
    // Without D7, too much of the text would be a guess.
    let report = named(0x80, "D7");
    assert!(
        (report.findings[0].time.unwrap().0 - moment).abs() < 200 * US && report.intended.is_none()
    );
    let report = named(0x01, "RS");
    // Both screens are of one moment soon after it.
    assert!(report.shown.is_some_and(|(time, _)| (moment..host.now).contains(&time.0)));
    assert!(report.intended.is_some() && report.intended_is_guess);
}

#[test]
fn what_follows_from_a_cause_is_marked_and_the_rest_is_not() {
    let mut host = Host::direct();
    host.strobe[1] = 100;
    host.start().write("Short pulses too").send(&[0xC0]).write("and a stuck line");
    let findings = report(host.rewire(0, |levels| levels | 0x80), |_| ()).findings;
    let follows = |rule| findings.iter().find(|finding| finding.rule == rule).unwrap().follows;
    assert_eq!(findings[0].rule, Rule::StuckLine);
    assert_eq!([Rule::Init, Rule::PulseWidth].map(follows), [Some(Rule::StuckLine), None]);
}

/// An Adafruit backpack's traffic, `burst` port values to a write.
fn mcp23008(set_up: &[&[u8]], burst: usize) -> Host {
    let (mut direct, mut host) = (Host::direct(), Host::backpack());
    direct.start().write("Registers");
    host.answering = 0x20;
    host.wait(60 * MS);
    set_up.iter().for_each(|bytes| _ = host.i2c(0x20, bytes));
    let port = |levels: u64| (levels >> 4 << 3 | levels & 4 | (levels & 1) << 1) as u8;
    let ports: Vec<_> = direct.changes.iter().map(|change| port(change.levels)).collect();
    ports
        .chunks(burst)
        .for_each(|values| _ = host.i2c(0x20, &[&[0x09], values].concat()).wait(5 * MS));
    host
}

#[test]
fn an_expander_that_is_left_as_after_reset_is_named() {
    let (outputs, no_increment): (&[u8], &[u8]) = (&[0x00, 0x00], &[0x05, 0x20]);
    for (host, register) in [(mcp23008(&[], 1), "IODIR"), (mcp23008(&[outputs], 3), "SEQOP")] {
        let mut options = Options::default();
        options.power_on = Some(Time(0));
        let mut decoder = try_decoder(host.vcd(), &options).unwrap();
        assert!(!verify::shows(&mut decoder, "Registers").unwrap().is_match());
        let powered = decoder.report();
        assert_eq!(verdicts(&powered)[0], (Rule::Expander, Error));
        assert!(powered.findings[0].message.contains(register));
        let meant = Glass::new(powered.intended.as_ref().unwrap(), Geometry::G16X2, options.rom);
        assert!(meant.to_string().starts_with("Registers"));
        // It may have been set up before a capture that does not show power-on.
        for power_on in [None, Some(Time(-50 * MS))] {
            let found = verdicts(&report(&host, |options| options.power_on = power_on));
            assert!(found.contains(&(Rule::Expander, Warning)), "{found:?}");
        }
    }
    for host in [mcp23008(&[outputs], 1), mcp23008(&[no_increment, outputs], 3)] {
        let found = verdicts(&report(&host, |options| options.power_on = Some(Time(0))));
        assert!(found.iter().all(|verdict| verdict.0 != Rule::Expander), "{found:?}");
    }
}

#[test]
fn missed_strobes_are_the_captures_fault_and_no_error() {
    let mut host = Host::direct();
    host.start().write("Sampled too slowly").send(&[0xC0]).write("to see each pulse");
    let sampled = |host: &Host| {
        let mut options = ReadOptions::default();
        options.sample_rate = hd44780_trace::parse_rate("1MHz");
        let capture =
            Capture::from_reader_with(std::io::Cursor::new(host.vcd()), &options).unwrap();
        Decoder::new(capture, &Options::default()).unwrap().finish().unwrap()
    };
    assert_eq!(sampled(&host).severity(), Some(Note));
    let pulses = host.changes.iter_mut().filter(|change| change.levels & 4 != 0);
    pulses.skip(14).step_by(7).for_each(|pulse| pulse.levels &= !4);
    let report = sampled(&host);
    assert_eq!(
        (verdicts(&report)[0], report.severity()),
        ((Rule::Undersampled, Warning), Some(Warning))
    );
}

#[test]
fn an_8_bit_bus_with_four_probes_is_said_to_be_so() {
    let mut host = Host::wide();
    host.start().write("Eight channels");
    host.channels = Host::direct().channels;
    assert_eq!(verdicts(&report(&host, |_| ()))[0], (Rule::Unprobed, Error));
}

#[test]
fn lines_that_are_steady_for_a_good_reason_are_no_fault() {
    for row in ["PLAIN", "plain ascii, and no address", "0123", "Temperature"] {
        let mut host = Host::wide();
        (0..3).fold(host.start(), |host, _| host.write(row).wait(500 * MS).send(&[0x01]));
        assert_eq!(report(&host, |_| ()).findings, [], "{row}");
    }
}

#[test]
fn glyphs_may_be_written_in_any_order_and_in_part() {
    let rows = [0x04, 0x0E, 0x1F, 0x04, 0x04, 0x04, 0x04, 0x00];
    let programs: [&dyn Fn(&mut Host) -> &mut Host; 4] = [
        &|host| host.send(&[0x04, 0x4F]).write(rows).write(rows).send(&[0x06]),
        &|host| host.send(&[0x40]).write(rows).write(rows).send(&[0x44]).write(rows),
        &|host| {
            host.send(&[0x40]).write(rows.map(|row| row | 0x40)).write(rows.map(|row| row | 0x40))
        },
        &|host| host.send(&[0x24, 0x40]).write(rows).write([0; 3]).write("spare"),
    ];
    for (nth, program) in programs.into_iter().enumerate() {
        let mut host = Host::direct();
        program(host.start()).send(&[0x80]).write("Up \x00\x01");
        assert_eq!(report(&host, |_| ()).findings, [], "{nth}");
    }
}

#[test]
fn an_st7066u_is_judged_by_its_makers_times() {
    let at = |pause: i64, power: i64| {
        let mut host = Host::direct();
        host.power(power).wake(Host::WAKE).configure().pause = pause - 3 * US;
        report(host.write("Sitronix"), |options| options.controller = Profile::ST7066U)
    };
    assert_eq!(verdicts(&at(36 * US, 50 * MS)), [(Rule::Busy, Error)]);
    assert_eq!(verdicts(&at(70 * US, 35 * MS)), [(Rule::PowerOn, Warning)]);
    let warning = at(37 * US, 50 * MS).findings.remove(0);
    assert_eq!(warning.severity, Warning);
    // The module's 43 µs at 270 kHz take 37 µs at 314 kHz.
    assert!(warning.affects.unwrap().contains("slower than 314 kHz"));
}

#[test]
fn unwired_low_lines_are_pulled_up() {
    // The nibble 2 is the byte 0x2F, which selects two lines.
    let mut host = Host::direct();
    host.power(50 * MS).wake(Host::WAKE).send(&[0x0C, 0x01, 0xC0]).write("Second row");
    assert_eq!(report(&host, |options| options.geometry = Some(Geometry::G16X2)).findings, []);
    assert!(verify::shows(&mut decoder(host.vcd()), "Second row").unwrap().is_match());
}

#[test]
fn one_line_has_eighty_cells() {
    let (mut host, mut options) = (Host::wide(), Options::default());
    host.start().send(&[0x30, 0xC6]).write("The very end".get(..10).unwrap());
    options.geometry = "80x1".parse().ok();
    let mut decoder = try_decoder(host.vcd(), &options).unwrap();
    assert_eq!(decoder.finish().unwrap().findings, []);
    assert_eq!(decoder.glass().to_string(), format!("{:70}The very e", ""));
}

fn cause(host: &Host, set: impl FnOnce(&mut Options)) -> (Severity, String) {
    let first = report(host, set).findings.remove(0);
    (first.severity, first.message)
}

#[test]
fn an_expander_whose_pins_are_made_inputs_is_named() {
    let host = mcp23008(&[&[0x00, 0xFF]], 1);
    assert_eq!(verdicts(&report(&host, |_| ()))[0], (Rule::Expander, Error));
    assert!(!verify::shows(&mut decoder(host.vcd()), "Registers").unwrap().is_match());
}

/// A common backpack's traffic, with each port value passed through `driver`.
fn pcf8574(program: impl FnOnce(&mut Host) -> &mut Host, driver: impl Fn(u8) -> u8) -> Host {
    let (mut direct, mut host) = (Host::direct(), Host::backpack());
    let mut last = 0;
    program(direct.start());
    for strobe in direct.changes.iter().filter(|change| change.levels & 4 != 0) {
        let port = strobe.levels as u8 | 8;
        host.wait(strobe.time.0 - std::mem::replace(&mut last, strobe.time.0));
        host.i2c(0x27, &[port & !4, port, port & !4].map(&driver));
    }
    host
}

#[test]
fn a_port_bit_that_a_driver_never_moves_is_not_repaired_by_the_reading() {
    fn rows(host: &mut Host) -> &mut Host {
        (0..6).fold(host, |host, nth| {
            host.send(&[0x80]).write(format!("Temp: 2{nth}.5 C"));
            host.send(&[0xC0]).write(format!("Humidity 4{nth}%"))
        })
    }
    for wiring in [None, Some(Wiring::COMMON.into())] {
        for (bit, name) in [(0x02, "RW"), (0x40, "D6"), (0x80, "D7")] {
            let (severity, message) = cause(&pcf8574(rows, |port| port | bit), |options| {
                (options.wiring, options.address) = (wiring, wiring.map(|_| 0x27))
            });
            assert!(severity == Error && message.contains(name), "{message}");
            assert!(message.contains("high"), "{message}");
        }
    }
}

#[test]
fn glyph_codes_on_a_pcf8574_are_not_taken_for_register_numbers() {
    let bars: Vec<u8> = (0..400u32).map(|nth| (nth * nth / 3 % 8) as u8).collect();
    fn meter<'a>(host: &'a mut Host, bars: &[u8]) -> &'a mut Host {
        host.send(&[0x40]).write([0x11; 64]).send(&[0x80]).write("Spectrum");
        bars.chunks(16).fold(host, |host, row| host.send(&[0xC0]).write(row))
    }
    let host = pcf8574(|host| meter(host, &bars), |port| port);
    assert!(verify::shows(&mut decoder(host.vcd()), "Spectrum").unwrap().is_match());
}

#[test]
fn either_e_of_a_40x4_is_named_if_it_is_dead_or_joined_to_the_other() {
    // The second E is on the channel that otherwise has the supply.
    let drawn = |wires: fn(u64, bool) -> u64| {
        let mut host = Host::direct();
        host.channels = &["RS", "RW", "E", "E2", "DB4", "DB5", "DB6", "DB7"];
        for (text, is_lower) in [("The upper half", false), ("and the lower one", true)] {
            let from = host.changes.len();
            host.wait(50 * MS).wake(Host::WAKE).configure().write(text);
            host.rewire(from, |levels| levels & !12 | wires(levels & 4, is_lower));
        }
        report(&host, |options| options.geometry = Some(Geometry::G40X4)).findings
    };
    assert_eq!(drawn(|e, is_lower| e << u8::from(is_lower)), []);
    let first = |wires| drawn(wires).remove(0).message;
    assert!(first(|e, is_lower| e * u64::from(!is_lower)).starts_with("the second E"));
    assert!(first(|e, is_lower| 2 * e * u64::from(is_lower)).starts_with("the first E"));
    assert!(first(|e, _| e | e << 1).starts_with("E and E2 are shorted"));
}

#[test]
fn a_data_line_is_not_taken_for_a_dead_e() {
    for (mut host, level) in [(Host::wide(), 0), (Host::wide(), 4), (Host::direct(), 0)] {
        host.start().write("Greenhouse 2").send(&[0xC0]).write("Soil moist: 47%");
        let (_, message) = cause(host.rewire(0, |levels| levels & !4 | level), |_| ());
        assert!(message.starts_with("E is stuck"), "{message}");
    }
}

#[test]
fn a_bus_that_never_moves_is_named_as_a_whole() {
    for level in [0x00, 0xF0] {
        let mut host = Host::direct();
        host.start().write("Greenhouse 2");
        let (_, message) = cause(host.rewire(0, |levels| levels & !0xF0 | level), |_| ());
        assert!(message.starts_with("all data lines are stuck"), "{message}");
    }
}

#[test]
fn a_driver_may_raise_e_before_it_sets_the_data() {
    let mut host = Host::direct();
    host.start();
    for byte in *b"xK9#qZ2$vW7!Zk3J_q8Xw0Pz" {
        for nibble in [byte & 0xF0, byte << 4] {
            host.set(1, 1, US).set(4, 4, US).set(0xF0, nibble.into(), US).set(4, 0, US);
        }
        host.wait(70 * US);
    }
    assert_eq!(report(&host, |_| ()).findings, []);
}

#[test]
fn a_start_up_with_0x02_switches_the_display_on_through_the_pull_ups() {
    // Its first nibble is the byte 0x0F: display, cursor and blink on.
    let mut host = Host::direct();
    host.power(50 * MS).nibble(0, 0).wait(100 * US).nibble(0, 2).wait(100 * US);
    host.send(&[0x28, 0x01, 0x06]).write("Ready");
    assert!(verify::shows(&mut decoder(host.vcd()), "Ready").unwrap().is_match());
}

#[test]
fn one_strobe_proves_no_short() {
    let mut host = Host::direct();
    // A reset raises E and RS together, and lowers them together.
    host.power(MS).set(0x05, 0x05, MS).set(0x05, 0, 200 * MS);
    assert!(report(&host, |_| ()).findings.iter().all(|own| own.rule != Rule::ShortedLines));
}

#[test]
fn a_display_is_not_blamed_for_the_traffic_of_another_on_its_lines() {
    let mut host = Host::direct();
    host.channels = &["RS", "RW", "E", "VCC", "DB4", "DB5", "DB6", "DB7", "E2"];
    let second = host.start().write("First display").changes.len();
    host.wake(Host::WAKE).configure().write("Second display");
    host.rewire(second, |levels| levels & !4 | (levels & 4) << 6);
    assert_eq!(report(&host, |options| options.geometry = Some(Geometry::G16X2)).findings, []);
}
