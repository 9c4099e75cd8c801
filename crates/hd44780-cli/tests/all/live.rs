//! `verify`, `check` and `decode` on streams that stay open.

use crate::support::{
    BUSES, Folder, KILN,
    live::{Running, split_at, without},
    trace,
};

const TWO_SCREENS: &str = "startup\nwrite \"Heating\"\nwait 500ms\ngoto 0x40\nwrite \"Ready\"";

#[test]
fn a_text_passes_as_soon_as_it_shows() {
    for bus in BUSES {
        let folder = Folder::new();
        let vcd = folder.vcd(bus, TWO_SCREENS);
        let (first, second) = split_at(&vcd, 400);
        folder.start("verify - --shows Heating").send(first).exits(0);
        let mut verify = folder.start("verify - --shows Ready");
        verify.send(first);
        std::thread::sleep(std::time::Duration::from_millis(100));
        assert!(verify.child.try_wait().unwrap().is_none());
        verify.send(second).exits(0);
    }
}

#[test]
fn a_script_ends_as_soon_as_its_verdict_is_certain() {
    let folder = Folder::new();
    let vcd = folder.vcd("parallel4", TWO_SCREENS);
    for (script, status, says) in [
        ("startup\nwrite \"Heating\"\n...", 0, "PASS"),
        ("...\nscreen \"Heating\" \"Ready\"\n...", 0, "PASS"),
        ("startup\nwrite \"Heater\"\n...", 1, "MISMATCH"),
        ("startup\nwrite \"Heating\"\n...\nwait ..100ms\nwrite \"Ready\"\n...", 1, "before"),
    ] {
        folder.write("in.lcd", script);
        let mut verify = folder.start("verify - in.lcd");
        verify.send(&vcd).prints(says);
        verify.exits(status);
    }
}

#[test]
fn a_deadline_passes_on_the_clock_of_raw_samples() {
    let folder = Folder::new();
    folder.vcd("pcf8574", "startup\nwrite \"Heating\"");
    folder.write("in.lcd", "startup\nwrite \"Heating\"\n...\nwait ..20ms\nwrite \"Ready\"\n...");
    let mut verify = folder.start("verify - in.lcd --sample-rate 1MHz");
    verify.send(folder.samples(1, 1)).prints("before no further step");
    verify.exits(1);
}

#[test]
fn a_timeout_fails_with_the_last_screen() {
    let folder = Folder::new();
    let vcd = folder.vcd("pcf8574", TWO_SCREENS);
    folder.write("whole.lcd", "...\nwrite \"Ready\"");
    for expected in ["--shows Done", "whole.lcd", "in.vcd", "in.vcd --glass"] {
        let mut verify = folder.start(&format!("verify - {expected} --timeout 1s"));
        verify.send(&vcd).prints("TIMEOUT after 1 s");
        verify.prints("│Ready           │");
        verify.exits(1);
    }
    let mut verify = folder.start("verify - --shows Done --timeout 1s --format json");
    let verdict: serde_json::Value =
        serde_json::from_str(&verify.send(&vcd).prints("passed")).unwrap();
    assert_eq!((&verdict["passed"], &verdict["timed_out"]), (&false.into(), &true.into()));
    assert_eq!(verdict["screen"]["text"][1], "Ready           ");

    for sent in ["", split_at(&vcd, 0).0] {
        let mut verify = folder.start("verify - --shows Done --timeout 100ms");
        verify.send(sent).prints("no screen seen");
        verify.exits(1);
    }
}

#[test]
fn a_check_judges_what_came_before_its_timeout() {
    for (name, status, says) in
        [(KILN, 0, "PASS"), ("faults/clear-300us_16x2.vcd", 1, "error[busy]")]
    {
        let folder = Folder::with(name);
        let mut check = folder.start("check - --timeout 1s");
        check.send(folder.read("in.vcd")).prints("was stopped");
        check.prints(says);
        check.exits(status);
    }
}

#[test]
fn decode_prints_as_it_goes() {
    let folder = Folder::new();
    let vcd = folder.vcd("pcf8574", TWO_SCREENS);
    let (first, second) = split_at(&vcd, 400);
    for (format, early, late) in [
        ("text", "write \"Heating\"", "write \"Ready\""),
        ("script", "write \"Heating\"", "write \"Ready\""),
        ("screens", "│Heating", "│Ready"),
        ("json", "\"byte\":110", "\"byte\":100"),
    ] {
        let mut decode = folder.start(&format!("decode - --format {format}"));
        decode.send(first).prints(early);
        decode.send(second).prints(late);
        decode.close().exits(0);
    }
}

#[test]
fn pauses_anywhere_in_a_stream_change_no_byte() {
    let folder = Folder::with("drivers/duino_p4_16x4_readback.vcd");
    let (vcd, whole) = (folder.read("in.vcd"), folder.run("decode in.vcd --format json").stdout);
    let mut decode = folder.start("decode - --format json");
    for piece in vcd.chunks(vcd.len() / 30 + 1) {
        decode.send(piece);
        std::thread::sleep(std::time::Duration::from_millis(35));
    }
    decode.close().prints("\"cgram\"");
    let events = |text: &str| {
        text.lines()
            .filter(|line| line.contains("\"kind\":\"") && !line.contains("bus"))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    assert_eq!(events(&decode.seen.join("\n")), events(&whole));
}

#[test]
fn damage_in_a_piped_file_is_still_reported() {
    let folder = Folder::with(KILN);
    let damaged = [folder.read("in.vcd"), b"#1\n".to_vec()].concat();
    folder.pipe("verify - --shows Kiln", damaged).exits(2).remarks("time runs backwards");
}

#[test]
fn a_missing_program_is_named() {
    let folder = Folder::new();
    for line in ["watch", "check", "verify --shows Ready"] {
        let mut command = folder.command(&format!("{line} --analyzer fx2lafw --record out.vcd"));
        let errors = Running::start(command.env("HD44780_SIGROK_CLI", "no-such-program")).exits(2);
        assert!(errors.contains("install sigrok-cli") && folder.files().is_empty(), "{errors}");
    }
    folder.run("watch in.vcd --analyzer demo").exits(2).remarks("not both");
    folder.run("verify --analyzer demo").exits(2).remarks("--shows");
}

#[test]
fn no_verdict_rests_on_a_guess_of_which_line_is_which() {
    let folder = Folder::new();
    let counts =
        (200..230).step_by(3).map(|count| format!("goto 6\nwrite \"{count}\"\nwait 50ms\n"));
    let script = format!(
        "startup\nwait 200ms\n{}goto 0x40\nwrite \"Heater is running\"",
        String::from_iter(counts)
    );
    // Joined in mid-run and with no names, digits read as well with their lines in another order.
    let mut vcd = without(&folder.vcd("parallel4", &script), 0..200_000_000);
    for (name, other) in
        ["RS", "RW", "E", "DB4", "DB5", "DB6", "DB7", "D4", "D5", "D6", "D7"].iter().zip('m'..)
    {
        vcd = vcd.replace(&format!(" {name} $end"), &format!(" probe_{other} $end"));
    }
    let (digits, rest) = split_at(&vcd, 520);
    let shown = folder.start("watch - -g 16x2").send(digits).prints("│??????");
    let mut verify =
        folder.start(&format!("verify - -g 16x2 --shows {}", &shown["│??????".len()..][..3]));
    verify.send(digits);
    std::thread::sleep(std::time::Duration::from_millis(400));
    assert!(verify.child.try_wait().unwrap().is_none());
    let mut verify = folder.start("verify - -g 16x2 --shows Heater");
    verify.send(digits).send(rest).exits(0);
}

#[test]
fn a_recording_replaces_no_other_file_of_the_command() {
    let folder = Folder::with(KILN);
    let (good, other) =
        (folder.read("in.vcd"), std::fs::read(trace("drivers/rplcd_27_20x4.vcd")).unwrap());
    folder
        .feed("verify - in.vcd --record ./in.vcd", &other)
        .exits(2)
        .remarks("will not be overwritten");
    folder
        .feed("render - -o out.png --record out.png", &other)
        .exits(2)
        .remarks("will not be overwritten");
    assert_eq!(folder.read("in.vcd"), good);
}

#[test]
fn an_old_recording_stays_until_a_capture_arrives() {
    let folder = Folder::new();
    folder.write("old.vcd", "an old recording");
    folder.pipe("check - --record old.vcd", "").exits(2);
    folder.pipe("check - --record old.vcd", "no capture\n").exits(2);
    assert_eq!(folder.text("old.vcd"), "an old recording");
    let capture = std::fs::read(trace(KILN)).unwrap();
    folder.pipe("check - --record old.vcd", &capture).exits(0);
    assert_eq!(folder.read("old.vcd"), capture);
}
