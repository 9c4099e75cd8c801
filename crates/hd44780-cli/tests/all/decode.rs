//! `decode`, and how every command that reads a capture treats files, pipes and terminals.

use crate::support::{Folder, KILN, Run, answer, trace};
use serde_json::{Value, json};

/// The commands that read `in.vcd` and report on standard output.
const READERS: [&str; 3] = ["decode in.vcd", "check in.vcd", "verify in.vcd --shows absent"];

#[test]
fn json_gives_every_drivers_answer_from_the_geometry_alone() {
    let files = std::fs::read_dir(trace("drivers")).unwrap().map(|entry| entry.unwrap().path());
    let captures: Vec<_> = files.filter(|path| path.extension().unwrap() == "vcd").collect();
    assert!(captures.len() >= 17);
    for capture in captures {
        let (answer, name) = (answer(&capture), capture.to_str().unwrap());
        let line = format!("decode -f json --geometry {}", answer["geometry"].as_str().unwrap());
        let json = Folder::new().run_with(&line, &[name]).exits(0).json();
        assert_eq!(json["bus"]["kind"], answer["bus"], "{name}");
        assert_eq!(json["bus"]["address"], answer["address"], "{name}");
        assert_eq!(json["geometry"], answer["geometry"], "{name}");
        // That answer is for a module that takes strobes while it is busy.
        let screen = if name.ends_with("busy_read.vcd") { "intended_screen" } else { "screen" };
        assert_eq!(json[screen]["codes"], answer["screen_codes"], "{name}");
        for slot in 0..8 {
            assert_eq!(json["cgram"][slot], answer["cgram"][slot.to_string()], "{name} {slot}");
        }
    }
}

#[test]
fn json_events_are_the_bytes_that_were_sent_in_order() {
    let folder = Folder::new();
    folder.record("--bus parallel8", "startup\ngoto 0x40\nwrite \"H\"\nwait 5ms\nwrite \"i\"\n");
    let json = folder.run("decode in.vcd --format json").exits(0).json();
    assert_eq!(json["schema"], 1);
    let events = json["events"].as_array().unwrap().last_chunk::<3>().unwrap();
    let fields = |event: &Value| json!([event["kind"], event["byte"], event["text"]]);
    let expected = [
        json!(["instruction", 0xC0, "goto 0x40"]),
        json!(["data", 0x48, "write \"H\""]),
        json!(["data", 0x69, "write \"i\""]),
    ];
    assert_eq!(events.each_ref().map(fields), expected);
    let [goto, first, second] = events.each_ref().map(|event| event["time_ns"].as_i64().unwrap());
    assert!(goto < first && (5_000_000..6_000_000).contains(&(second - first)));
}

#[test]
fn the_listing_joins_text_and_ends_with_the_screen() {
    let run = Folder::with(KILN).run("decode in.vcd --geometry 16x2").exits(0);
    let run = run.prints("4-bit parallel").prints(r#"write "Kiln 3 warming""#);
    assert!(run.stdout.ends_with("│Kiln 3 warming  │\n│T=612°C         │\n└────────────────┘\n"));
}

#[test]
fn screens_lists_each_screen_in_order() {
    let run = Folder::with(KILN).run("decode in.vcd --geometry 16x2 --format screens").exits(0);
    let rows: Vec<_> = run.stdout.lines().filter(|line| line.starts_with("│T=")).collect();
    assert_eq!(rows, ["│T=598           │", "│T=612°C         │"]);
}

#[test]
fn the_rom_decides_what_a_code_reads_as() {
    assert_eq!(Folder::with(KILN).screen("in.vcd --geometry 16x2 --rom a02")[1], "T=612ßC");
}

#[test]
fn a_guessed_geometry_is_called_a_guess() {
    let folder = Folder::with(KILN);
    folder.run("decode in.vcd").exits(0).prints("guess");
    folder.run("decode in.vcd --format screen").exits(0).remarks("guess");
    folder.run("decode in.vcd --geometry 16x2").exits(0).omits("guess");
    assert_eq!(folder.run("decode in.vcd -f json").json()["geometry_guessed"], true);
    assert_eq!(folder.run("decode in.vcd -f json -g 16x2").json()["geometry_guessed"], false);
}

#[test]
fn a_capture_can_come_through_a_pipe() {
    let name = "drivers/fmalpartida_3f_20x4_blink.vcd";
    let capture = std::fs::read(trace(name)).unwrap();
    let json = Folder::new().pipe("decode - -f json --geometry 20x4", capture).exits(0).json();
    assert_eq!(json["screen"]["codes"], answer(&trace(name))["screen_codes"]);
}

#[test]
fn a_closed_pipe_ends_quietly_and_keeps_the_verdict() {
    let folder = Folder::with("faults/clear-300us_16x2.vcd");
    for (line, code) in [
        ("decode in.vcd", 0),
        ("decode in.vcd --format json", 0),
        ("decode in.vcd --format script", 0),
        ("decode in.vcd --format screen", 0),
        ("decode in.vcd --format screens", 0),
        ("check in.vcd", 1),
        ("check in.vcd --format json", 1),
        ("verify in.vcd --shows absent", 1),
        ("print Hi --device sim", 0),
    ] {
        let (_, writer) = std::io::pipe().unwrap();
        let run = Run::of(folder.command(line).args(["--geometry", "16x2"]).stdout(writer));
        assert_eq!(run.exits(code).stderr, "", "{line}");
    }
}

#[test]
fn piped_output_has_colour_only_when_forced() {
    let folder = Folder::with(KILN);
    for line in READERS.into_iter().chain(["selftest --device sim"]) {
        assert_ne!(folder.run(line).omits("\x1b").stdout, "", "{line}");
        Run::of(folder.command(line).env("CLICOLOR_FORCE", "1")).prints("\x1b[");
    }
}

#[test]
fn channel_names_cannot_send_escape_codes() {
    let folder = Folder::with(KILN);
    let renamed = folder.text("in.vcd").replace(" RS $end", " \x1b[2J\u{9b}marker_RS $end");
    folder.write("in.vcd", &renamed);
    folder.write("silent.vcd", renamed.replace("\n1c\n", "\n0c\n").replace(" E $end", " X $end"));
    for command in ["decode", "check"] {
        let run = |capture| folder.run_with(command, &[capture]).omits("\x1b").omits("\u{9b}");
        run("in.vcd").exits(0).prints("4-bit parallel");
        // Without strobes there is no traffic, and the error lists the channels.
        run("silent.vcd").exits(2).remarks("marker_RS");
    }
}

#[test]
#[cfg(unix)]
fn file_names_cannot_send_escape_codes() {
    let folder = Folder::new();
    folder.copy(&trace(KILN), "\x1b[2Jmarker.vcd");
    for line in ["decode", "decode --format script", "check"] {
        folder.run_with(line, &["\x1b[2Jmarker.vcd"]).exits(0).prints("marker").omits("\x1b");
        folder.run_with(line, &["\x1b[2Jmissing"]).exits(2).remarks("missing").omits("\x1b");
    }
}

#[test]
fn text_on_the_display_cannot_send_escape_codes() {
    let folder = Folder::new();
    folder.record("", "startup\nwrite \"marker\" 0x1B \"[2J\" 0x9B\n");
    for format in ["text", "json", "script", "screen", "screens"] {
        let run = folder.run(&format!("decode in.vcd --format {format}"));
        run.exits(0).prints("marker").omits("\x1b").omits("\u{9b}");
    }
}

#[test]
fn an_unreadable_file_is_named_with_the_position_and_the_cause() {
    let folder = Folder::new();
    for line in READERS {
        folder.run(line).exits(2).remarks("error: in.vcd: ");
    }
    for (content, position, cause) in [
        ("", "byte 0", "empty"),
        ("shopping list\n", "line 1", "known format"),
        ("$timescale 1 ns $end\n$var wire 1 a RS", "line 2", "cut short"),
    ] {
        folder.write("in.vcd", content);
        for line in READERS {
            let run = folder.run(line).exits(2).remarks(&format!("in.vcd: {position}: "));
            assert_eq!(run.remarks(cause).stdout, "");
        }
    }
}

#[test]
fn what_comes_before_the_damage_is_still_shown() {
    let folder = Folder::with(KILN);
    let whole = folder.text("in.vcd");
    // The cut is inside the first time after the pause, before "598" is overwritten.
    let cut = &whole[..whole.find("\n#299").unwrap() + 3];
    folder.write("in.vcd", cut);
    let place = format!("in.vcd: line {}: ", cut.lines().count());
    folder.run("decode in.vcd").exits(2).prints("│T=598 ").remarks(&place).remarks("cut short");
    let json = folder.run("decode in.vcd -f json --geometry 16x2").exits(2).remarks(&place).json();
    assert_eq!(json["screen"]["text"], json!(["Kiln 3 warming  ", "T=598           "]));
    assert!(json["error"].as_str().unwrap().contains("cut short"));
}
