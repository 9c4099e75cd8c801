//! `check` and `verify`: exit status 0 for a pass, 1 for a failure and 2 for no verdict.

use crate::support::{Folder, KILN, trace};
use serde_json::json;

/// What the sketch behind [`KILN`] sends.
const KILN_SCRIPT: &str = r#"startup
write "Kiln 3 warming"
goto 0x40
write "T=598"
wait 150ms..250ms
goto 0x42
write "612°C"
screen "Kiln 3 warming" "T=612°C"
"#;

fn fault(name: &str) -> Folder {
    Folder::with(&format!("faults/{name}.vcd"))
}

#[test]
fn an_error_fails_and_its_corrected_twin_passes() {
    for (name, rule) in [
        ("clear-300us", "busy"),
        ("short-pulse", "pulse-width"),
        ("lost-nibble", "desync"),
        ("wrong-address", "nack"),
    ] {
        let line = "check in.vcd --geometry 16x2";
        let run = fault(&format!("{name}_16x2")).run(line).exits(1).prints("FAIL");
        run.prints(&format!("error[{rule}]")).prints("You would see:").prints("Fix:");
        let run = fault(&format!("{name}_16x2_fixed")).run_with(line, &["--strict"]).exits(0);
        run.prints("PASS").prints("Margins").prints("contrast");
    }
}

#[test]
fn a_warning_fails_only_when_strict() {
    let folder = fault("clear-2ms_16x2");
    folder.run("check in.vcd").exits(0).prints("warning[busy]").prints("PASS");
    folder.run("check in.vcd --strict").exits(1).prints("warning[busy]").prints("FAIL");
}

#[test]
fn allow_silences_only_the_rules_that_it_names() {
    let folder = fault("lost-nibble_16x2");
    let check = |options| folder.run(&format!("check in.vcd {options}"));
    check("--allow busy").exits(1).prints("[desync]").omits("[busy]");
    check("--allow desync").exits(1).prints("[busy]").omits("[desync]");
    check("--allow busy --allow desync").exits(0).prints("0 errors");
    check("--allow busy,desync").exits(0).prints("0 errors");
    check("--allow bussy").exits(2).remarks("the rules are: busy");
}

#[test]
fn json_has_the_verdict_and_measured_against_required() {
    let line = "check in.vcd --format json";
    let json = fault("short-pulse_16x2").run(line).exits(1).json();
    let finding = &json["findings"][0];
    assert_eq!(json["passed"], false);
    assert_eq!([&finding["rule"], &finding["severity"]], ["pulse-width", "error"]);
    assert_eq!([&finding["measured_ns"], &finding["required_ns"]], [100, 230]);
    let json = fault("short-pulse_16x2_fixed").run(line).exits(0).json();
    assert_eq!([&json["passed"], &json["findings"]], [&json!(true), &json!([])]);
}

#[test]
fn the_controller_sets_the_limits() {
    let run = fault("short-pulse_16x2").run("check in.vcd -f json --controller hd44780u-3v");
    let json = run.exits(1).json();
    let mut findings = json["findings"].as_array().unwrap().iter();
    let finding = findings.find(|finding| finding["rule"] == "pulse-width").unwrap();
    assert_eq!(finding["required_ns"], 450);
}

#[test]
fn a_lost_nibble_shows_what_the_firmware_meant() {
    let run = fault("lost-nibble_16x2").run("check in.vcd --geometry 16x2").exits(1);
    run.prints("The screen showed").prints("The firmware meant").prints("│is normal       │");
}

#[test]
fn a_damaged_capture_gets_no_verdict() {
    let folder = Folder::with(KILN);
    folder.write("in.vcd", folder.text("in.vcd") + "#5\n1c\n");
    folder.run("check in.vcd").exits(2).prints("CANNOT TELL").omits("PASS");
    assert_eq!(folder.run("check in.vcd --format json").exits(2).json()["passed"], false);
    folder.feed("verify in.vcd -", KILN_SCRIPT).exits(2).omits("PASS");
}

#[test]
fn a_script_of_what_was_sent_passes() {
    let folder = Folder::with(KILN);
    folder.write("in.lcd", KILN_SCRIPT);
    folder.run("verify in.vcd in.lcd").exits(0).prints("PASS");
    assert_eq!(folder.run("verify in.vcd in.lcd --format json").exits(0).json()["passed"], true);
    folder.feed("verify in.vcd -", "...\nwrite \"T=\" ? ? ?\n...\n").exits(0);
}

#[test]
fn a_mismatch_gives_the_scripts_line_and_both_screens() {
    let folder = Folder::with(KILN);
    folder.write("in.lcd", KILN_SCRIPT.replace("T=598", "T=597"));
    let run = folder.run("verify in.vcd in.lcd --geometry 16x2").exits(1).prints("MISMATCH at ");
    run.prints("in.lcd line 4").prints("│T=597           │  │T=598           │");
    let json = folder.run("verify in.vcd in.lcd --geometry 16x2 --format json").exits(1).json();
    assert_eq!([&json["passed"], &json["line"]], [&json!(false), &json!(4)]);
    assert_eq!(json["expected_screen"][1], "T=597           ");
    assert_eq!(json["found_screen"][1], "T=598           ");
}

#[test]
fn a_step_too_many_too_few_or_too_late_fails() {
    let folder = Folder::with(KILN);
    for script in [
        format!("{KILN_SCRIPT}write \"!\"\n"),
        KILN_SCRIPT.replace("goto 0x42\n", ""),
        KILN_SCRIPT.replace("150ms..250ms", "..100ms"),
        KILN_SCRIPT.replace("\"T=612°C\"", "\"T=598\""),
    ] {
        folder.feed("verify in.vcd -", script).exits(1).prints("MISMATCH");
    }
}

#[test]
fn a_scripts_mistake_is_given_by_line_and_column() {
    let folder = Folder::with(KILN);
    for (script, place) in [
        ("startup\n\n  gogo 0x40\n", "3:3"),
        ("startup\ngoto 0x80\n", "2:6"),
        ("# Columns count characters.\nwrite \"°°€\"\n", "2:10"),
        ("startup\r\nwait soon\r\n", "2:6"),
    ] {
        folder.write("in.lcd", script);
        folder.run("verify in.vcd in.lcd").exits(2).remarks(&format!("in.lcd:{place}: "));
    }
}

#[test]
fn an_empty_script_never_passes() {
    let folder = Folder::with(KILN);
    for script in ["", "\n\n", "# only a comment\n"] {
        folder.write("in.lcd", script);
        folder.run("verify in.vcd in.lcd").exits(2).remarks("no step");
    }
}

#[test]
fn shows_passes_for_text_that_was_visible_at_some_moment() {
    let folder = Folder::with(KILN);
    for (text, code) in [("Kiln 3", 0), ("T=598", 0), ("612°C", 0), ("598°C", 1), ("kiln", 1)] {
        folder.run_with("verify in.vcd --geometry 16x2 --shows", &[text]).exits(code);
    }
}

#[test]
fn shows_fails_for_text_that_was_sent_but_never_visible() {
    let folder = Folder::new();
    folder.record("", "startup\ngoto 0x10\nwrite \"far\"\n");
    folder.run("verify in.vcd --geometry 20x2 --shows far").exits(0);
    folder.run("verify in.vcd --geometry 16x2 --shows far").exits(1);
    folder.record("", "startup\ndisplay off\nwrite \"dark\"\n");
    folder.run("verify in.vcd --geometry 16x2 --shows dark").exits(1);
}

#[test]
fn captures_are_compared_by_instructions_or_with_glass_by_screens() {
    let folder = Folder::new();
    let record = |bus, steps| folder.record(bus, &format!("startup\nwait 1s\n{steps}\n"));
    record("--bus pcf8574", "write \"ab\"");
    folder.copy(&folder.path("in.vcd"), "expected.vcd");
    for (steps, by_instructions, by_glass) in [
        ("write \"ab\"", 0, 0),
        ("goto 0x01\nwrite \"b\"\ngoto 0x00\nwrite \"a\"", 1, 0),
        ("write \"ac\"", 1, 1),
    ] {
        record("--bus parallel4", steps);
        folder.run("verify in.vcd expected.vcd --geometry 16x2").exits(by_instructions);
        folder.run("verify in.vcd expected.vcd --geometry 16x2 --glass").exits(by_glass);
    }
}

#[test]
fn either_file_but_not_both_can_be_standard_input() {
    let (folder, capture) = (Folder::with(KILN), std::fs::read(trace(KILN)).unwrap());
    folder.write("in.lcd", KILN_SCRIPT);
    folder.pipe("check -", &capture).exits(0).prints("PASS");
    folder.pipe("verify - in.lcd", &capture).exits(0).prints("PASS");
    folder.pipe("verify in.vcd -", &capture).exits(0).prints("PASS");
    folder.pipe("verify in.vcd -", KILN_SCRIPT).exits(0).prints("PASS");
    folder.pipe("verify - -", &capture).exits(2).remarks("only one");
}

#[test]
fn verify_needs_exactly_one_thing_to_compare_with() {
    let folder = Folder::with(KILN);
    folder.write("in.lcd", KILN_SCRIPT);
    folder.run("verify in.vcd").exits(2).remarks("EXPECTED");
    folder.run("verify in.vcd in.lcd --shows Kiln").exits(2).remarks("--shows");
    folder.run("verify in.vcd in.lcd --glass").exits(2).remarks("two captures");
    folder.run("verify in.vcd missing.lcd").exits(2).remarks("missing.lcd");
    folder.run_with("verify in.vcd --shows", &[""]).exits(2).omits("PASS");
}

#[test]
fn the_cause_comes_first_and_its_effects_fold_under_it() {
    // A guess that would be garbage is left out.
    fault("open-d6_16x2").run("check in.vcd").prints("D6 is stuck high").omits("firmware meant");
    let folder = fault("loose-d5_16x2");
    let run = folder.run("check in.vcd --geometry 16x2").exits(1).prints("D5 is stuck high");
    let run = run.prints("These may follow from it").prints("The firmware meant, at a guess");
    assert_eq!(run.stdout.matches("Fix:").count(), 1);
    let json = folder.run("check in.vcd --geometry 16x2 --format json").exits(1).json();
    assert_eq!([&json["findings"][0]["rule"], &json["findings"][1]["follows"]], ["stuck-line"; 2]);
    assert_eq!(json["intended_screen"]["guessed"], true);
    folder
        .run("check in.vcd --geometry 16x2 --allow stuck-line")
        .omits("These may follow")
        .prints("Fix:");
}

#[test]
fn a_verdict_says_when_it_rests_on_inference() {
    let folder = Folder::with(KILN);
    let labelled = folder.text("in.vcd");
    let unlabelled = ["RS", "E", "D4", "D5", "D6", "D7"].iter().zip(0..).fold(
        labelled,
        |text, (name, number)| {
            text.replace(&format!(" {name} $end"), &format!(" Channel{number} $end"))
        },
    );
    folder.write("bare.vcd", unlabelled);
    for command in ["check", "verify --shows Kiln"] {
        folder.run(&format!("{command} in.vcd")).exits(0).omits("inferred");
        folder.run(&format!("{command} bare.vcd")).exits(0).prints("inferred");
    }
    folder.run("verify in.vcd bare.vcd").exits(0).prints("inferred");
    assert_eq!(folder.run("verify bare.vcd --shows Kiln -f json").json()["inferred"], true);
    assert_eq!(folder.run("check bare.vcd -f json").json()["bus"]["inferred"], true);
}

#[test]
fn decode_names_a_fault_of_the_capture_in_every_format() {
    let folder = fault("ringing_16x2");
    for format in ["text", "json"] {
        folder.run(&format!("decode in.vcd -f {format}")).exits(0).prints("--glitch 30ns");
    }
    for format in ["script", "screen", "screens"] {
        folder.run(&format!("decode in.vcd -f {format}")).exits(0).remarks("--glitch 30ns");
    }
    folder.run("check in.vcd --glitch 30ns --strict").exits(0);
}

#[test]
fn a_clean_check_claims_only_what_the_bus_shows() {
    fault("fast-i2c_16x2_fixed")
        .run("check in.vcd")
        .exits(0)
        .prints("not show which chip answered");
    fault("no-contrast_16x2").run("check in.vcd").exits(0).prints("not show the wires between");
}

#[test]
fn a_guessed_unit_of_time_gives_no_verdict() {
    let folder = Folder::new();
    let strobe = |(byte, at): (u8, u32)| {
        let lines: String = (0..8).map(|bit| format!(",{}", byte >> bit & 1)).collect();
        [(0, 0), (1, 1), (2, 0)]
            .map(|(step, e)| format!("{},0,{e}{lines}\n", at * 5_000 + step))
            .concat()
    };
    let rows: String = [0x38, 0x38, 0x38, 0x0C, 0x01].into_iter().zip(0..).map(strobe).collect();
    folder.write("in.csv", format!("Time,RS,E,DB0,DB1,DB2,DB3,DB4,DB5,DB6,DB7\n{rows}"));
    folder.run("decode in.csv").exits(0).prints("microseconds are a guess");
    folder.run("check in.csv").exits(2).remarks("--time-unit").omits("PASS");
    folder.run("check in.csv --time-unit us").exits(0).prints("PASS");
    folder.run("check in.csv --time-unit ns").exits(1).prints("error[busy]");
    folder.run("decode in.csv --time-unit ps").exits(0).prints("0.000005 ms");
}

#[test]
fn a_log_of_bytes_alone_needs_the_address() {
    let folder = Folder::new();
    let lines =
        [0x49, 0x4D, 0x49, 0x89, 0x8D, 0x89].map(|byte| format!("i2c-1: Data write: {byte:02X}\n"));
    folder.write("log", lines.concat());
    folder.run("decode log").exits(2).remarks("give the backpack's with --address");
    folder.run("decode log --address 0x3F").exits(0).prints("at 0x3F").prints("write \"H\"");
}

#[test]
fn a_script_may_be_windows_1252_but_not_half_of_it() {
    let folder = Folder::new();
    folder.record("", "startup\nwrite \"21°C\"");
    folder.write("windows.lcd", b"startup\nwrite \"21\xB0C\"");
    folder.run("verify in.vcd windows.lcd").exits(0);
    folder.write("mixed.lcd", b"startup # \xC2\xB0\nwrite \"21\xB0C\"");
    folder.run("verify in.vcd mixed.lcd").exits(2).remarks("mixed.lcd:2:1: this line is not UTF-8");
}
