//! `watch` on streams that stay open.

use crate::support::{
    BUSES, Folder,
    live::{spawn_piped, split_at, wait_until, without},
};
use serde_json::Value;
use std::{
    io::{Read, Write},
    process::Stdio,
};

const TWO_SCREENS: &str = "startup\nwrite \"Heating\"\nwait 500ms\ngoto 0x40\nwrite \"Ready\"";

fn first_rows(json_lines: &str) -> Vec<String> {
    let row = |line| {
        serde_json::from_str::<Value>(line).unwrap()["screen"]["text"][0]
            .as_str()
            .unwrap()
            .trim_end()
            .to_owned()
    };
    json_lines.lines().map(row).collect()
}

#[test]
fn each_screen_comes_while_the_pipe_is_open_on_every_bus() {
    for bus in BUSES {
        let folder = Folder::new();
        let vcd = folder.vcd(bus, TWO_SCREENS);
        // The last strobe of the first part has no time after it.
        let (first, second) = split_at(&vcd, 400);
        let mut watch = folder.start("watch -");
        watch.send(first).prints("│Heating         │");
        watch.send(second).prints("│Ready           │");
        watch.close().exits(0);
    }
}

#[test]
fn a_line_of_json_has_the_screen_as_decode_has_it() {
    let folder = Folder::new();
    let vcd = folder.vcd("pcf8574", "startup\nglyph 1 \"#.... .#... ..#.. ...#. ....# ...#. ..#.. .#...\"\ngoto 0\nwrite \"21°C\" 1\ndisplay on blink");
    let decoded = folder.run("decode in.vcd --format json").json();
    let line: Value = serde_json::from_str(
        &folder.start("watch - --format json").send(vcd).prints("blink\":true"),
    )
    .unwrap();
    for field in ["screen", "cgram", "geometry", "schema"] {
        assert_eq!(line[field], decoded[field], "{field}");
    }
    assert_eq!(line["time_ns"], decoded["events"].as_array().unwrap().last().unwrap()["time_ns"]);
    assert_eq!((&line["cursor"]["column"], &line["realigned"]), (&5.into(), &false.into()));
}

#[test]
fn every_text_format_can_be_live() {
    let folder = Folder::new();
    folder.vcd("pcf8574", "startup\nwrite \"Any format\"");
    let capture = || hd44780_trace::capture::Capture::open(folder.path("in.vcd")).unwrap();
    let changes: Vec<_> = capture().changes().map(Result::unwrap).collect();
    let rows = changes.iter().map(|change| {
        format!(
            "{:.9},{},{}\n",
            change.time.0 as f64 / 1e9,
            change.levels & 1,
            change.levels >> 1 & 1
        )
    });
    let csv: String = ["Time [s],SCL,SDA\n".to_owned()].into_iter().chain(rows).collect();

    let (mut log, mut i2c) = (String::new(), hd44780_trace::stage::I2cDecoder::new(0, 1));
    for &change in &changes {
        use hd44780_trace::stage::I2cKind::*;
        i2c.push(change, |event| match event.kind {
            Address { read: false, .. } => {
                log += "i2c-1: Start\ni2c-1: Address write: 27\ni2c-1: ACK\n"
            }
            Write { byte, .. } => log += &format!("i2c-1: Data write: {byte:02X}\ni2c-1: ACK\n"),
            _ => {}
        });
    }

    let block = |samples: &[u8]| {
        let bits = |bit: u8| {
            samples
                .chunks(8)
                .map(|group| {
                    group
                        .iter()
                        .map(|sample| char::from(b'0' + (sample >> bit & 1)))
                        .chain([' '])
                        .collect::<String>()
                })
                .collect::<String>()
        };
        format!("SCL:{}\nSDA:{}\n", bits(0), bits(1))
    };
    let header = "libsigrok 0.5.2\nAcquisition with 2/2 channels at 1 MHz\n".to_owned();
    let bits: String =
        [header].into_iter().chain(folder.samples(1, 1).chunks(64).map(block)).collect();

    let bytes = log.lines().filter_map(|line| line.strip_prefix("i2c-1: Data write: "));
    let esphome: String =
        bytes.map(|byte| format!("[VV][i2c.idf:205]: 0x27 TX {byte}\n")).collect();

    for text in [csv, log.replace("i2c-1: ACK\n", ""), log, esphome, bits] {
        // Pauses fall within lines, and within a block of bits.
        let mut watch = folder.start("watch -");
        for piece in text.as_bytes().chunks(text.len() / 7 + 3) {
            watch.send(piece);
            std::thread::sleep(std::time::Duration::from_millis(40));
        }
        watch.prints("│Any format      │");
        watch.close().exits(0);
    }
}

#[test]
fn raw_samples_of_one_byte_or_two() {
    for (bus, unit, options) in
        [("pcf8574", 1, ""), ("parallel4", 2, "--channels 12"), ("parallel8", 2, "")]
    {
        let folder = Folder::new();
        folder.vcd(bus, "startup\nwrite \"Bare samples\"");
        let mut watch =
            folder.start(&format!("watch - --sample-rate 8MHz --record out.vcd {options}"));
        watch
            .send("META samplerate: 8000000\n")
            .send(folder.samples(8, unit))
            .prints("│Bare samples    │");
        watch.close().exits(0);
        assert_eq!(folder.screen("out.vcd")[0], "Bare samples");
        folder.run("decode out.vcd").prints("resolution 125 ns");
    }
    let folder = Folder::new();
    assert!(folder.start("watch -").send([0, 0, 1, 3, 3, 0]).exits(2).contains("--sample-rate"));
}

#[test]
fn it_joins_in_mid_run_and_shows_what_it_has_not_seen() {
    for bus in ["pcf8574", "parallel4"] {
        let folder = Folder::new();
        let vcd =
            folder.vcd(bus, "startup\nwrite \"Tank\"\nwait 500ms\ngoto 0x45\nwrite \"Level 47%\"");
        let mut watch = folder.start("watch -");
        watch.send(without(&vcd, 0..400_000_000)).prints("unknown cells");
        watch.prints("│????????????????│");
        watch.prints("│?????Level 47%??│");
    }
}

#[test]
fn a_first_guess_gives_way_to_a_better_reading() {
    let folder = Folder::new();
    let script = "startup\nwait 200ms\ngoto 0\nwrite \"Upper half\"\nwait 500ms\ncontroller 2\ngoto 0\nwrite \"and the lower one\"";
    folder.record("--bus parallel4 -g 40x4", script);
    // Without its start-up, nothing shows at first that there is a second E.
    let joined = without(&folder.text("in.vcd").replace(" E2 ", " probe "), 0..200_000_000);
    let (first, second) = split_at(&joined, 500);
    let mut watch = folder.start("watch -");
    assert!(watch.send(first).prints("│Upper half").chars().count() < 40);
    assert_eq!(watch.send(second).prints("│and the lower one").chars().count(), 42);
    assert!(watch.close().exits(0).contains("better settings"));
}

#[test]
fn it_follows_a_lost_nibble_and_a_reset() {
    let folder = Folder::new();
    let script = "startup\nwrite \"Water level\"\nwait 300ms\ngoto 0x40\nwrite \"is quite low\"\nwait 300ms\ngoto 0\nwrite \"Refill soon\"\nwait 300ms\nstartup\nwrite \"Restarted\"";
    let vcd = folder.vcd("parallel4", script);
    let events = folder.run("decode in.vcd --format json").json();
    let time_of = |byte: u8| {
        events["events"].as_array().unwrap().iter().find(|event| event["byte"] == byte).unwrap()["time_ns"].as_u64().unwrap()
    };
    let damaged = without(&vcd, time_of(b'q') - 700..time_of(b'q') + 1);
    let run = folder.pipe("watch - --format json", damaged).exits(0).remarks("desync");
    assert_eq!(first_rows(&run.stdout), ["Water level", "Water level", "Refill soon", "Restarted"]);
    assert!(run.stdout.lines().nth(2).unwrap().contains("\"realigned\":true"));
}

#[test]
fn a_bus_that_never_rests_gives_the_screens_that_stand() {
    let folder = Folder::new();
    let drawn = |text| format!("repeat 100 {{\ngoto 0\nwrite \"{text}\"\n}}\n");
    folder.vcd("pcf8574", &format!("startup\n{}{}", drawn("Standing"), drawn("Likewise")));
    assert_eq!(
        first_rows(&folder.run("watch in.vcd --format json").exits(0).stdout),
        ["Standing", "Likewise"]
    );
}

#[test]
fn a_reader_that_falls_behind_loses_screens_and_no_samples() {
    let folder = Folder::new();
    let counts: String =
        (0..2_600).map(|count| format!("goto 0\nwrite \"{count}\"\nwait 25ms\n")).collect();
    let vcd = folder.vcd("parallel8", &format!("startup\n{counts}"));
    let mut command = folder.command("watch - --format json --record out.vcd");
    let mut child = spawn_piped(&mut command);
    child.stdin.take().unwrap().write_all(vcd.as_bytes()).unwrap();
    wait_until("the recording", || {
        folder.path("out.vcd").metadata().is_ok_and(|file| file.len() == vcd.len() as u64)
    });
    let output = child.wait_with_output().unwrap();
    let rows = first_rows(str::from_utf8(&output.stdout).unwrap());
    assert_eq!((output.status.code(), rows.last().unwrap().as_str()), (Some(0), "2599"));
    assert_eq!(String::from_utf8_lossy(&output.stderr).contains("left out"), rows.len() < 2_600);
    assert_eq!(first_rows(&folder.run("watch in.vcd --format json").stdout).len(), 2_600);
}

#[test]
fn it_ends_when_its_reader_does() {
    let folder = Folder::new();
    let vcd = folder.vcd("parallel4", TWO_SCREENS);
    let (first, second) = split_at(&vcd, 400);
    let mut child = folder
        .command("watch -")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(first.as_bytes()).unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    stdin.write_all(second.as_bytes()).unwrap();
    wait_until("the end", || child.try_wait().unwrap().is_some());
    assert!(child.wait().unwrap().success());
}

#[cfg(unix)]
#[test]
fn after_ctrl_c_the_recording_is_whole() {
    let folder = Folder::new();
    let vcd = folder.vcd("pcf8574", TWO_SCREENS);
    let (first, second) = split_at(&vcd, 400);
    let mut watch = folder.start("watch - --record out.vcd");
    watch.send(first).send(&second[..3]).prints("Heating");
    watch.interrupt().exits(0);
    assert_eq!(folder.text("out.vcd"), first);

    let mut watch = folder.start("watch - --record out.vcd --sample-rate 1MHz");
    watch.send(folder.samples(1, 1)).prints("Ready");
    watch.interrupt().exits(0);
    assert_eq!(folder.screen("out.vcd"), ["Heating", "Ready"]);
    folder.run("watch in.vcd --record in.vcd").exits(2).remarks("will not be overwritten");
}

#[cfg(unix)]
#[test]
fn on_a_terminal_the_glass_is_drawn_in_place() {
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
    use std::sync::{Arc, Mutex};

    let folder = Folder::new();
    let glyph = "glyph 0 \"#...# .#.#. ..#.. ..#.. ..#.. ..#.. .#.#. #####\"";
    let script = format!(
        "startup\nwrite \"Heating\"\nwait 500ms\n{glyph}\ngoto 0\nwrite \"Ready \" 0\ndisplay on cursor\nbacklight off\ngoto 0x28\nwrite \"x\"\ngoto 0x42"
    );
    let vcd = folder.vcd("pcf8574", &script);
    let (first, second) = split_at(&vcd, 400);

    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
    let name = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
    let slave = || std::fs::OpenOptions::new().write(true).open(&name).unwrap();
    let mut command = folder.command("watch - -g 16x2");
    let mut child = command
        .env("TERM", "xterm")
        .stdin(Stdio::piped())
        .stdout(slave())
        .stderr(slave())
        .spawn()
        .unwrap();
    let terminal = Arc::new(Mutex::new(vt100::Parser::new(40, 100, 0)));
    let (fed, mut master) = (terminal.clone(), std::fs::File::from(master));
    std::thread::spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(length @ 1..) = master.read(&mut buffer) {
            fed.lock().unwrap().process(&buffer[..length]);
        }
    });
    let contents = || terminal.lock().unwrap().screen().contents();
    let cell = |column: u16, row: u16| {
        let screen = terminal.lock().unwrap().screen().clone();
        let top = screen.rows(0, 100).position(|line| line.starts_with('┌')).unwrap() as u16;
        screen.cell(top + 1 + row, 1 + column).unwrap().clone()
    };

    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(first.as_bytes()).unwrap();
    wait_until("the first screen", || {
        contents().contains("│Heating         │\n│                │\n└")
    });
    let lit = cell(0, 0).bgcolor();
    stdin.write_all(second.as_bytes()).unwrap();
    drop(stdin);
    assert!(child.wait().unwrap().success());
    wait_until("the second screen", || {
        contents().contains("cursor at 2,1") && contents().contains("▄█▄█▄")
    });

    let shown = contents();
    assert!(shown.contains("│Ready ₀         │") && shown.contains("▀▄ ▄▀"), "{shown}");
    assert!(shown.matches('┌').count() == 1 && !shown.contains("Heating"), "{shown}");
    assert!(shown.find("finding: ").unwrap() < shown.find('┌').unwrap(), "{shown}");
    assert!(shown.contains("backlight off") && cell(0, 0).bgcolor() != lit);
    assert!(cell(2, 1).underline() && !cell(1, 1).underline());
}

#[test]
fn findings_reach_a_reader_of_json_while_the_glass_is_blank() {
    let folder = Folder::new();
    let vcd = include_str!("../../../../traces/faults/open-d6_16x2.vcd");
    let mut watch = folder.start("watch - --format json");
    watch.send(vcd).prints("\"severity\":\"error\"");
}
