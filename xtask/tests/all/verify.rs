//! Scripts and comparisons, on waveforms whose content the test states.

use crate::support::decoder;
use hd44780_trace::{
    Error,
    check::{Rule, Severity},
    script::Script,
    verify::{self, Mismatch, Verdict},
};
use xtask::waveform::{Host, MS};

/// Start-up, "Temp 21" on the first row, a pause of 10 ms, and "OK" on the second.
fn sample() -> Host {
    let mut host = Host::direct();
    host.start().write("Temp 21").wait(10 * MS).send(&[0xC0]).write("OK");
    host
}

/// The lines of a script are joined by semicolons.
fn run(host: &Host, script: &str) -> Verdict {
    let parsed = Script::parse(&script.replace(';', "\n"), None).expect(script);
    verify::script(&mut decoder(host.vcd()), &parsed).unwrap()
}

fn mismatch(verdict: Verdict) -> Mismatch {
    match verdict {
        Verdict::Mismatch(mismatch) => *mismatch,
        Verdict::Match(message) => panic!("{message}"),
    }
}

#[test]
fn scripts_that_describe_the_capture_pass() {
    for script in [
        r#"startup;write "Temp 21";goto 0x40;write "OK""#,
        r#"startup;write "Te";write 0x6D "p " ? ?;any;write *"#,
        r#"startup;write "Temp " *;goto ?;write "\?K""#,
        r#"...;write "21";..."#,
        r#"startup;repeat 7 {;any;};command 0xC0;repeat 1..3 {;write ?;}"#,
        r#"...;write "21";wait 10ms;goto 0x40;..."#,
        r#"...;write "21";wait 9ms..11ms;..."#,
        r#"...;write "T";...;wait ..11ms;write "K""#,
        r#"...;screen "Temp" "";...;screen "Temp 21" "OK""#,
    ] {
        assert!(run(&sample(), script).is_match(), "{script}");
    }
}

#[test]
fn a_mismatch_names_the_line_at_fault() {
    for (script, line) in [
        (r#"startup;write "Temp 22";..."#, 2),
        (r#"startup;write "Temp 21";goto 0x41;..."#, 3),
        (r#"startup;write "Temp 21""#, 2),
        (r#"...;write "OK";clear"#, 3),
        (r#"...;write "21";wait 11ms;goto 0x40;..."#, 3),
        (r#"...;write "21";wait ..9ms;..."#, 3),
        (r#"...;write "OK";wait 1s"#, 3),
        (r#"startup;repeat 8 {;write ?;};..."#, 3),
        (r#"...;write "OK";screen "Temp 21" "NO""#, 3),
    ] {
        assert_eq!(mismatch(run(&sample(), script)).line, Some(line), "{script}");
    }
    assert!(!run(&sample(), r#"...;write "T";...;wait ..9ms;write "K""#).is_match());
}

#[test]
fn a_mismatch_has_both_screens() {
    let found = mismatch(run(&sample(), r#"startup;write "Tent 21";..."#));
    assert_eq!(found.expected_screen[0].trim_end(), "Tent 21");
    assert_eq!(found.found_screen[0].trim_end(), "Temp 21");
    assert_eq!(found.found, r#"write "m""#);
}

#[test]
fn a_mistake_in_a_script_has_its_line_and_column() {
    for (script, place) in [
        ("clear\n  cleer", (2, 3)),
        ("goto 0x80", (1, 6)),
        ("clear\nwait soon", (2, 6)),
        ("# only a comment", (1, 1)),
        ("...", (1, 1)),
    ] {
        let error = Script::parse(script, None).expect_err(script);
        assert_eq!((error.line, error.column), place, "{script}: {error}");
    }
}

/// Backtracking would not finish this.
#[test]
fn many_wildcards_do_not_multiply() {
    let mut host = Host::direct();
    host.start().write("Row ").write([b'a'; 5_000]);
    let script = r#"...;write "a" * "a";"#.repeat(1_000);
    assert!(run(&host, &script).is_match());
    assert!(!run(&host, &(script + r#"write "b""#)).is_match());
}

#[test]
fn a_text_must_have_been_visible() {
    let mut host = sample();
    host.wait(30 * MS).send(&[0x01, 0x08]).write("Hidden");
    for (text, visible) in [("Temp 21", true), ("OK", true), ("Temp 22", false), ("Hidden", false)]
    {
        let verdict = verify::shows(&mut decoder(host.vcd()), text).unwrap();
        assert_eq!(verdict.is_match(), visible, "{text}");
    }
}

#[test]
fn two_captures_compare_by_instructions_or_by_glass() {
    let backpack = |first: &[u8], last| {
        let mut host = Host::backpack();
        host.start().send(first).write("Temp 21").wait(10 * MS).send(&[0xC0]).write(last);
        host
    };
    for (other, same_instructions, same_glass) in [
        (backpack(&[], "OK"), true, true),
        (backpack(&[0x02, 0x0C], "OK"), false, true),
        (backpack(&[], "OF"), false, false),
        (backpack(&[], "O"), false, false),
    ] {
        let pair = || (decoder(sample().vcd()), decoder(other.vcd()));
        let verdicts = [verify::same_instructions, verify::same_glass].map(|compare| {
            let (mut ours, mut theirs) = pair();
            compare(&mut ours, &mut theirs).unwrap().is_match()
        });
        assert_eq!(verdicts, [same_instructions, same_glass]);
    }
}

#[test]
fn damage_is_laid_to_the_capture_that_has_it() {
    let damaged = || decoder([sample().vcd(), b"#1\n1!\n".to_vec()].concat());
    let whole = || decoder(sample().vcd());
    assert!(matches!(verify::same_instructions(&mut damaged(), &mut whole()), Err(Error::Read(_))));
    assert!(matches!(
        verify::same_instructions(&mut whole(), &mut damaged()),
        Err(Error::Expected(_))
    ));
}

/// A VCD that runs on for a time after the host's last edge.
fn idling(host: &Host, time: i64) -> Vec<u8> {
    [host.vcd(), format!("#{}\n", host.now + time).into_bytes()].concat()
}

#[test]
fn a_last_wait_holds_only_if_the_capture_lasts() {
    for (wait, holds) in [("200ms", true), ("400ms", false), ("200ms..400ms", false)] {
        let script = Script::parse(&format!("...\nwrite \"OK\"\nwait {wait}"), None).unwrap();
        let verdict = verify::script(&mut decoder(idling(&sample(), 300 * MS)), &script).unwrap();
        assert_eq!(verdict.is_match(), holds, "{wait}");
    }
}

#[test]
fn half_a_byte_is_an_error_once_the_bus_has_stayed_idle() {
    let mut host = Host::backpack();
    host.start().write("Hello").nibble(1, 0x2);
    for (idle, severity) in [(MS, Severity::Note), (300 * MS, Severity::Error)] {
        let findings = decoder(idling(&host, idle)).finish().unwrap().findings;
        assert_eq!((findings[0].rule, findings[0].severity), (Rule::Desync, severity));
    }
}

#[test]
fn every_screen_before_a_pause_is_compared() {
    let counter = |word: &str, pause: i64, backwards: bool| {
        let mut host = Host::direct();
        host.start();
        for count in 0..9 {
            let parts = [
                (0x80, if count < 8 { word } else { "end" }.to_owned()),
                (0x84, count.to_string()),
            ];
            let order = if backwards { [1, 0] } else { [0, 1] };
            order.iter().for_each(|&part| _ = host.send(&[parts[part].0]).write(&parts[part].1));
            host.wait(pause);
        }
        decoder(host.vcd())
    };
    for pause in [2 * MS, 30 * MS] {
        let same = |word, backwards| {
            let verdict = verify::same_glass(
                &mut counter(word, pause, backwards),
                &mut counter("run", pause, false),
            );
            verdict.unwrap().is_match()
        };
        assert_eq!([same("run", true), same("ran", false)], [true, false], "{pause}");
    }
}

#[test]
fn a_display_that_start_up_never_switches_on_shows_nothing() {
    let (mut started, mut running) = (Host::backpack(), Host::backpack());
    started.wake(Host::WAKE).send(&[0x28, 0x01, 0x06]).write("Never lit");
    assert!(!verify::shows(&mut decoder(started.vcd()), "Never").unwrap().is_match());
    assert!(!run(&started, r#"...;screen "Never lit""#).is_match());
    running.send(&[0x01]).write("Lit before");
    assert!(verify::shows(&mut decoder(running.vcd()), "before").unwrap().is_match());
}

#[test]
fn the_dark_half_of_a_40x4_shows_nothing() {
    let mut host = Host::direct();
    host.channels = &["RS", "RW", "E", "VCC", "DB4", "DB5", "DB6", "DB7", "E2"];
    let lower = host.start().write("Upper").changes.len();
    host.wake(Host::WAKE).send(&[0x28, 0x08, 0x01]).write("Lower");
    host.rewire(lower, |levels| levels & !4 | (levels & 4) << 6);
    let shows = |text| verify::shows(&mut decoder(host.vcd()), text).unwrap().is_match();
    assert_eq!(["Upper", "Lower"].map(shows), [true, false]);
    assert!(run(&host, r#"...;screen "Upper""#).is_match());
    assert!(!run(&host, r#"...;screen "Upper" "" "Lower""#).is_match());
}

#[test]
fn two_captures_of_nothing_are_not_the_same_glass() {
    let idle = || decoder(Host::direct().vcd());
    assert!(matches!(verify::same_glass(&mut idle(), &mut idle()), Err(Error::Options(_))));
}
