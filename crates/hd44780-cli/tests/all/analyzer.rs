//! `--analyzer` with the real `sigrok-cli`: its demo driver, and a capture that it replays. No
//! physical analyzer takes part.
#![cfg(unix)]

use crate::support::{
    Folder, KILN,
    live::{Running, wait_until},
};
use std::{fs, os::unix::fs::PermissionsExt, path::Path};

/// Runs a command line with a shell script in the place of `sigrok-cli`. It notes its process.
fn through(folder: &Folder, script: &str, line: &str) -> Running {
    let path = folder.path("program");
    folder.write("program", format!("#!/bin/sh\necho $$ > pid\n{script}\n"));
    fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
    Running::start(folder.command(line).env("HD44780_SIGROK_CLI", path))
}

/// The file takes the place of the first five arguments: the driver, its rate and `--continuous`.
const REPLAY: &str = "shift 5; sigrok-cli -i in.vcd -I vcd:downsample=125 \"$@\"";

fn has_ended(folder: &Folder) -> bool {
    !Path::new("/proc").join(folder.text("pid").trim()).exists()
}

#[test]
fn a_replayed_capture_is_watched_and_verified() {
    let (folder, until_told) = (Folder::with(KILN), format!("{REPLAY}; read -r line"));
    let mut watch = through(&folder, &until_told, "watch --analyzer fx2lafw --record out.vcd");
    watch.prints("│T=598");
    watch.prints("│T=612°C");
    watch.interrupt().exits(0);
    assert!(has_ended(&folder));
    assert_eq!(folder.screen("out.vcd"), folder.screen("in.vcd"));

    through(&folder, &until_told, "verify --analyzer fx2lafw --shows 612°C").exits(0);
    assert!(has_ended(&folder));
    folder.write("in.lcd", "startup\n...\nwrite \"Kiln 3\"\n...");
    through(&folder, &until_told, "verify --analyzer fx2lafw in.lcd --timeout 20s").exits(0);
    through(&folder, &until_told, "verify --analyzer fx2lafw --shows Cool --timeout 2s").exits(1);
    through(&folder, &until_told, "check --analyzer fx2lafw --timeout 2s").exits(0);
}

#[test]
fn a_stream_that_ends_unasked_is_no_pass() {
    let folder = Folder::with(KILN);
    for line in ["watch", "check", "decode", "verify --shows Cool", "verify in.vcd"] {
        let errors = through(&folder, REPLAY, &format!("{line} --analyzer fx2lafw")).exits(2);
        assert!(errors.contains("has stopped by itself"), "{line}: {errors}");
    }
}

#[test]
fn the_demo_driver_is_started_recorded_and_ended() {
    let folder = Folder::new();
    let line = "watch --analyzer demo --sample-rate 20kHz --record out.vcd";
    let mut watch = through(&folder, "exec sigrok-cli \"$@\"", line);
    wait_until("samples", || {
        folder.path("out.vcd").metadata().is_ok_and(|file| file.len() > 20_000)
    });
    let errors = watch.interrupt().exits(2);
    assert!(errors.contains("no LCD traffic") && has_ended(&folder), "{errors}");
    assert!(folder.text("out.vcd").contains("at 20 kHz"));
    folder.run("decode out.vcd").exits(2).remarks("no LCD traffic");
}

#[test]
fn an_unknown_analyzer_is_named() {
    let run = Folder::new().run("watch --analyzer nonsense").exits(2);
    run.remarks("no capture came from the analyzer nonsense")
        .remarks("not found")
        .remarks("--scan");
}
