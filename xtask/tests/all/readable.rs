//! Which screens a person could have read.

use crate::support::decoder;
use hd44780_report::text::{self, TextOptions};
use hd44780_trace::{
    script::Script,
    verify::{self, Comparison},
};
use xtask::waveform::{Host, MS};

/// The message of a match, or else what was found.
fn shows(file: &[u8], text: &str) -> Result<String, String> {
    match verify::shows(&mut decoder(file.to_vec()), text).unwrap() {
        Comparison::Match(message) => Ok(message),
        Comparison::Mismatch(mismatch) => Err(mismatch.found),
    }
}

#[track_caller]
fn assert_readable(host: &Host, readable: &[&str], fleeting: &[&str]) {
    let file = host.vcd();
    readable.iter().for_each(|text| assert!(shows(&file, text).is_ok(), "{text:?} is readable"));
    for text in fleeting {
        let found = shows(&file, text).expect_err(text);
        assert!(found.contains("nobody could read"), "{text:?}: {found}");
    }
}

fn first_rows(host: &Host) -> Vec<String> {
    let mut out = Vec::new();
    text::screens(&mut out, &mut decoder(host.vcd()), &TextOptions::default()).unwrap();
    let text = String::from_utf8(out).unwrap();
    let tops = text.lines().zip(text.lines().skip(1)).filter(|pair| pair.0.starts_with('┌'));
    tops.map(|pair| pair.1.trim_matches(['│', ' ']).to_owned())
        .filter(|row| !row.is_empty())
        .collect()
}

fn both_buses() -> [Host; 2] {
    [Host::direct(), Host::backpack()].map(|mut host| {
        host.start();
        host
    })
}

#[test]
fn a_number_that_is_half_overwritten_is_not_readable() {
    for mut host in both_buses() {
        host.write("Temp 19").wait(500 * MS).send(&[0x85]).write("20").wait(500 * MS);
        host.send(&[0x01]).write("Count 100");
        assert_readable(&host, &["Temp 19", "Temp 20", "Count 100"], &["Temp 29", "Count 1 "]);
        assert_eq!(first_rows(&host), ["Temp 19", "Temp 20", "Count 100"]);
    }
}

#[test]
fn neither_an_interrupt_nor_a_slow_driver_makes_it_so() {
    for gap in [3 * MS, 30 * MS] {
        let mut host = Host::direct();
        host.start();
        for byte in b"Temp 19" {
            host.write([*byte]).wait(gap);
        }
        host.wait(500 * MS).send(&[0x85]).wait(gap).write("2").wait(gap).write("0");
        assert_readable(&host, &["Temp 19", "Temp 20"], &["Temp 29"]);
    }
}

#[test]
fn a_loop_that_never_pauses_shows_the_values_that_it_repeats() {
    type Redraw = fn(&mut Host, &str);
    let redraws: [Redraw; 4] = [
        |host, value| _ = host.send(&[0x80]).write("Temp").write(value),
        |host, value| _ = host.send(&[0x01]).write("Temp").write(value),
        |host, value| _ = host.send(&[0x84]).write(value),
        |host, value| _ = host.send(&[0x84]).write("    ").send(&[0x84]).write(value),
    ];
    for (nth, redraw) in redraws.into_iter().enumerate() {
        for mut host in both_buses() {
            host.write("Temp");
            for value in ["  99", " 100", " 101"] {
                let until = host.now + 150 * MS;
                while host.now < until {
                    redraw(&mut host, value);
                }
            }
            let fleeting =
                if nth % 2 == 0 { ["Temp 199", "Temp 109"] } else { ["Temp 1 ", "Temp 10 "] };
            assert_readable(&host, &["Temp  99", "Temp 100", "Temp 101"], &fleeting);
            assert_eq!(first_rows(&host), ["Temp  99", "Temp 100", "Temp 101"], "{nth}");
        }
    }
}

#[test]
fn a_counter_that_runs_too_fast_leaves_only_its_label() {
    let mut host = Host::direct();
    host.start();
    (1..=500).for_each(|count| _ = host.send(&[0x80]).write(format!("Count {count}")));
    host.send(&[0x01]).write("Done");
    assert_readable(&host, &["Count", "Done"], &["Count 1 ", "Count 257"]);
}

#[test]
fn text_that_is_cleared_at_once_is_not_readable() {
    for mut host in both_buses() {
        host.write("Secret message 1").send(&[0x01]).write("Ready");
        assert_readable(&host, &["Ready"], &["Secret"]);
    }
}

#[test]
fn a_log_without_times_has_every_screen_that_is_finished() {
    let nibbles = |(rs, byte): (u8, u8)| {
        [byte & 0xF0, byte << 4].map(|high| [high | rs | 0x0C, high | rs | 0x08])
    };
    let text = |text: &'static str| text.bytes().map(|byte| (1, byte));
    let bytes = [0x33, 0x32, 0x28, 0x0C, 0x01].map(|byte| (0, byte)).into_iter();
    let bytes = bytes.chain(text("Temp 19")).chain([(0, 0x85)]).chain(text("20"));
    let line = |port: u8| format!("[0x4E+0x{port:02X}+]\n");
    let log: String = bytes.flat_map(nibbles).flatten().map(line).collect();
    let readable =
        ["Temp 19", "Temp 20", "Temp 29"].map(|text| shows(log.as_bytes(), text).is_ok());
    assert_eq!(readable, [true, true, false]);
}

#[test]
fn a_match_says_if_it_spans_two_rows() {
    let mut host = Host::direct();
    host.start().write("Day 1 of June 12").send(&[0xC0]).write("00:05");
    assert!(shows(&host.vcd(), "1200").unwrap().contains("one row into the next"));
    assert!(!shows(&host.vcd(), "June").unwrap().contains("row"));
}

#[test]
fn a_screen_step_between_gaps_says_if_nobody_could_read_it() {
    let mut host = Host::direct();
    host.start().write("19").wait(500 * MS).send(&[0x80]).write("20");
    for (number, is_fleeting) in [("19", false), ("29", true), ("20", false)] {
        let script = Script::parse(&format!("...\nscreen \"{number}\"\n..."), None).unwrap();
        let Ok(Comparison::Match(message)) = verify::script(&mut decoder(host.vcd()), &script)
        else {
            panic!("{number} is on the screen at some moment");
        };
        assert_eq!(message.contains("nobody could read"), is_fleeting, "{message}");
    }
}

#[test]
fn two_loops_that_never_pause_are_compared_by_what_they_show() {
    let looping = |middle: &str, restart: u8| {
        let mut host = Host::direct();
        host.start();
        for text in ["First ", middle, "Third "] {
            (0..200).for_each(|_| _ = host.send(&[restart]).write(text));
        }
        decoder(host.vcd())
    };
    let is_same =
        |middle| verify::same_glass(&mut looping(middle, 0x01), &mut looping("Second", 0x80));
    assert_eq!(
        ["Second", "Secund"].map(|middle| is_same(middle).unwrap().is_match()),
        [true, false]
    );
}
