//! Options, then labels, then inference.

use crate::support::{decoder, text, try_decoder};
use hd44780_proto::{Line, Time};
use hd44780_trace::{
    Decoder, Error, Options,
    capture::Change,
    check::{Rule, Severity},
    stage::Event,
    verify,
};
use xtask::waveform::{Host, MS, US, vcd};

const LINES: &str = "rs=RS,e=E,d4=DB4,d5=DB5,d6=DB6,d7=DB7";

fn with_pins(bytes: Vec<u8>, pins: &str) -> Decoder {
    let mut options = Options::default();
    options.pins = pins.parse().unwrap();
    try_decoder(bytes, &options).unwrap()
}

fn named(host: &Host, names: &str) -> Vec<u8> {
    vcd(&names.split(' ').collect::<Vec<_>>(), host.changes.clone())
}

fn refusal(bytes: Vec<u8>, options: &Options) -> String {
    match try_decoder(bytes, options) {
        Err(Error::NoLcd(why)) => why,
        other => panic!("{other:?}"),
    }
}

fn reversed() -> Host {
    let mut host = Host::direct();
    host.start().write("Crossed ribbon");
    host.rewire(0, |levels| levels & 0x0F | u64::from((levels as u8 >> 4).reverse_bits()));
    host
}

#[test]
fn labels_are_believed_and_the_fix_accepts_crossed_probes() {
    let bytes = reversed().vcd();
    assert!(!verify::shows(&mut decoder(bytes.clone()), "Crossed").unwrap().is_match());
    let cause = decoder(bytes.clone()).finish().unwrap().findings.remove(0);
    let mut accepted = with_pins(bytes, cause.fix.split("--pins ").nth(1).unwrap());
    assert_eq!(text(&mut accepted), "Crossed ribbon");
    assert!(accepted.report().findings.is_empty() && !accepted.detection().inferred);
}

#[test]
fn an_analyzers_own_names_give_way_to_the_traffic_with_a_warning() {
    let mut decoder = decoder(named(&reversed(), "RS RW E VCC D4 D5 D6 D7"));
    assert_eq!(text(&mut decoder), "Crossed ribbon");
    let finding = decoder.report().findings.remove(0);
    assert_eq!((finding.rule, finding.severity), (Rule::Wiring, Severity::Warning));
    assert!(decoder.detection().inferred);
}

#[test]
fn labelled_lines_are_never_refused_and_nonsense_never_passes() {
    let mut random = fastrand::Rng::with_seed(31);
    let mut noise = Host::direct();
    noise.power(50 * MS);
    (0..200).for_each(|_| _ = noise.byte(random.u8(..2), random.u8(..)).wait(3 * MS));
    let mut two_faults = reversed();
    two_faults.rewire(0, |levels| levels ^ 1);
    for host in [noise, two_faults, Host::direct()] {
        assert_eq!(decoder(host.vcd()).finish().unwrap().severity(), Some(Severity::Error));
    }
}

#[test]
fn a_labelled_rw_joins_pins_only_where_there_are_reads() {
    let (mut reading, mut writing) = (Host::direct(), Host::direct());
    reading.start();
    (0..).zip(*b"Polled").for_each(|(address, code)| _ = reading.byte(2, address).write([code]));
    writing.start().write("Written");
    let rw = |host: &Host, more: &str| {
        let detection = with_pins(host.vcd(), &format!("{LINES}{more}")).detection().clone();
        (detection.reading.map.pin(Line::Rw), detection.notes.len())
    };
    assert_eq!([rw(&reading, ""), rw(&reading, ",rw=none")], [(Some(1), 1), (None, 0)]);
    assert_eq!(rw(&writing, ""), (None, 0));
    assert_eq!(rw(writing.rewire(0, |levels| levels | 2), ""), (None, 1));
    assert!("rw=none,rw=D1".parse::<hd44780_trace::Pins>().is_err());

    let spare = decoder(named(&reading, "RS spare E VCC DB4 DB5 DB6 DB7"));
    assert_eq!(spare.detection().reading.map.pin(Line::Rw), Some(1));
}

#[test]
fn inference_fills_only_what_is_open() {
    let mut host = Host::direct();
    host.start().write("Half labelled");
    // RS is labelled wrongly, and that stands.
    let wrong = try_decoder(named(&host, "a RS E VCC DB4 DB5 b c"), &Options::default());
    assert!(wrong.ok().is_none_or(|read| read.detection().reading.map.pin(Line::Rs) == Some(1)));
    let mut right = decoder(named(&host, "RS a E VCC DB4 DB5 b c"));
    assert_eq!((text(&mut right).as_str(), right.detection().inferred), ("Half labelled", true));
}

#[test]
fn a_tie_goes_to_the_order_of_the_channels() {
    for row in ["21:43:05", "1024 2048", "19.12.2026"] {
        let mut host = Host::direct();
        host.send(&[0x80]).write(row);
        assert_eq!(text(&mut decoder(named(&host, "a b c d f g h i"))), row);
    }
}

#[test]
fn a_signal_that_overlaps_e_is_no_second_e() {
    let mut host = Host::direct();
    host.strobe = [30 * US; 3];
    host.start().write("One controller, and a serial line");
    // It goes low for a while after every strobe, as a UART that echoes the text would.
    let mut changes = Vec::new();
    for pair in host.changes.windows(2) {
        changes.push(Change { levels: pair[1].levels | 0x100, ..pair[1] });
        if pair[0].levels & !pair[1].levels & 4 != 0 {
            changes.extend([(5, 0), (25, 0x100)].map(|(after, level)| Change {
                time: pair[1].time + Time(after * US),
                levels: pair[1].levels | level,
            }));
        }
    }
    let decoder =
        decoder(vcd(&["RS", "RW", "E", "VCC", "DB4", "DB5", "DB6", "DB7", "TX"], changes));
    assert_eq!(decoder.detection().reading.map.pin(Line::E2), None);
}

#[test]
fn text_on_other_buses_is_no_display() {
    let mut random = fastrand::Rng::with_seed(32);
    // A printer port: eight data lines, a strobe, and a busy line.
    let mut printer = Host::wide();
    printer.power(MS).write("Dear reader, this letter goes to a printer and not to any display.");
    refusal(named(&printer, "a b c d f g h i j k l m"), &Options::default());

    // A graphic OLED at a PCF8574A's address: commands, and then columns of dots.
    let mut oled = Host::backpack();
    oled.answering = 0x3C;
    for page in 0..8 {
        let mut columns = vec![0x40];
        columns
            .extend((0..128).map(|column| if column % 6 == 5 { 0 } else { random.u8(..) & 0x7F }));
        oled.i2c(0x3C, &[0x00, 0xB0 + page]).i2c(0x3C, &[0x00, 0x10]).i2c(0x3C, &columns);
    }
    assert!(refusal(oled.vcd(), &Options::default()).contains("0x3C"));
}

#[test]
fn a_refusal_names_the_captures_own_fault() {
    let mut host = Host::direct();
    host.start().write("Not all there");
    let four = vcd(&["RS", "RW", "E", "VCC", "DB4", "DB5"], host.changes.clone());
    assert!(refusal(four, &Options::default()).contains("D6 and D7"));

    let mut backpack = Host::backpack();
    backpack.start().write("Hi");
    for shifted in [0x4E, 0x13] {
        let mut options = Options::default();
        options.address = Some(shifted);
        assert!(refusal(backpack.vcd(), &options).contains("--address 0x27"));
    }

    let pulse = |nth: i64| {
        [(0, 1), (1_000, 0), (1_030, 1), (1_050, 0)]
            .map(|(at, levels)| Change { time: Time(nth * 50 * US + at), levels })
    };
    let rings = vcd(&["a", "b"], (1..20).flat_map(pulse));
    assert!(refusal(rings, &Options::default()).contains("--glitch 30ns"));
}

#[test]
fn the_rw_of_a_polling_driver_is_not_taken_for_d7() {
    let mut host = Host::direct();
    host.start().pause = 10 * US;
    for (address, byte) in (1..).zip(*b"1234") {
        host.write([byte]);
        for busy in [0x80, 0x80, 0x80, 0] {
            host.byte(2, busy | address);
        }
    }
    let mut decoder = decoder(named(&host, "a b c d f g h i"));
    assert_eq!(text(&mut decoder), "1234");
}

#[test]
fn a_refusal_finds_no_i2c_bus_on_labelled_lines() {
    let mut host = Host::direct();
    (0..6).fold(host.start(), |host, _| host.send(&[0x80]).write("Temp: 21.5 C, humidity 40%"));
    host.rewire(0, |levels| levels & !0x20);
    let changes = host
        .changes
        .iter()
        .map(|&change| Change { levels: change.levels & 0x1F | change.levels >> 6 << 5, ..change });
    let capture = vcd(&["RS", "RW", "E", "VCC", "DB4", "DB6", "DB7"], changes);
    let why = refusal(capture, &Options::default());
    assert!(why.contains("no channel is found for D5") && !why.contains("SCL="), "{why}");
}

#[test]
fn an_e_that_is_the_clock_may_idle_for_longer_than_the_window() {
    let mut host = Host::wide();
    let mut changes: Vec<_> = (0..800_000)
        .map(|edge| Change { time: Time(edge * MS), levels: (edge as u64 % 2) << 2 })
        .collect();
    host.now = 800_000 * MS;
    host.wait(MS).send(&[0x38, 0x38, 0x38, 0x0C, 0x01, 0x06]).write("Kiln at 940 C, vent open");
    changes
        .extend(host.changes.iter().skip(1).map(|own| Change { levels: own.levels & !8, ..*own }));
    let nameless: Vec<_> = (0..host.channels.len()).map(|channel| format!("c{channel}")).collect();
    for capture in [vcd(host.channels, changes.clone()), vcd(&nameless, changes)] {
        assert_eq!(text(&mut decoder(capture)), "Kiln at 940 C, vent open");
    }
}

#[test]
fn one_byte_or_nibble_is_listed_as_a_guess() {
    let (mut direct, mut backpack, mut lone) = (Host::direct(), Host::backpack(), Host::backpack());
    direct.power(MS).nibble(0, 9);
    backpack.write("Q");
    lone.nibble(0, 3);
    for (host, byte) in [(direct, 0x90), (backpack, b'Q'), (lone, 0x30)] {
        let decoder = decoder(host.vcd());
        assert!(decoder.detection().notes.iter().any(|note| note.contains("a guess")));
        let bytes = decoder.filter_map(|event| match event.unwrap() {
            Event::Executed(executed) => Some(executed.transfer.byte),
            _ => None,
        });
        assert_eq!(bytes.collect::<Vec<_>>(), [byte]);
    }
}

#[test]
fn a_refusal_lists_no_noise_and_no_advice_that_was_followed() {
    let mut random = fastrand::Rng::with_seed(4);
    let noise =
        (0..20_000).map(|step| Change { time: Time(step * 5 * US), levels: random.u64(..4) });
    let (mut options, noise) = (Options::default(), vcd(&["SCL", "SDA"], noise));
    options.pins = "scl=SCL,sda=SDA".parse().unwrap();
    let why = refusal(noise, &options);
    assert!(!why.contains("0x") && !why.contains("--pins"), "{why}");

    let mut relays = Host::backpack();
    (0..40).for_each(|step| _ = relays.i2c(0x27, &[1 << (step % 8)]));
    assert!(refusal(relays.vcd(), &options).ends_with("as in --address 0x27 --wiring common."));
    options.address = Some(0x27);
    assert!(refusal(relays.vcd(), &options).ends_with("as in --wiring common."));
}
