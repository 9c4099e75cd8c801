//! Runs the `hd44780` binary in a folder of its own.
#![cfg_attr(
    not(feature = "external"),
    allow(dead_code, reason = "the external tests use the rest")
)]

pub mod image;
pub mod live;

use serde_json::Value;
use std::{
    fmt, fs,
    io::{Seek, Write},
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

/// Every bus that can be driven.
pub const BUSES: [&str; 5] = ["pcf8574", "mcp23008", "mcp23017", "parallel4", "parallel8"];

/// An Arduino's trace that shows "Kiln 3 warming" over "T=598", and 200 ms later over "T=612°C".
pub const KILN: &str = "drivers/arduino_p4_16x2_basic.vcd";

/// The path of a bundled trace.
pub fn trace(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../traces").join(name)
}

/// The answer file beside a capture.
pub fn answer(capture: &Path) -> Value {
    serde_json::from_slice(&fs::read(capture.with_extension("json")).unwrap()).unwrap()
}

/// The working folder of one test.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds a copy of a bundled trace, as `in.vcd`.
    pub fn with(name: &str) -> Self {
        let folder = Self::new();
        folder.copy(&trace(name), "in.vcd");
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn copy(&self, from: &Path, name: &str) {
        self.write(name, fs::read(from).unwrap());
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names of the files, hidden ones included, in order.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The binary, with the words of `line` as arguments and none of the user's settings.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hd44780"));
        command.args(line.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        let own = std::env::vars_os().map(|(name, _)| name);
        let own = own.filter(|name| name.to_string_lossy().starts_with("HD44780_"));
        for name in own.chain(["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"].map(Into::into)) {
            command.env_remove(name);
        }
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// Runs with further arguments, which may hold spaces.
    pub fn run_with(&self, line: &str, more: &[&str]) -> Run {
        Run::of(self.command(line).args(more))
    }

    /// Runs with standard input from a file, so that all of it is there at once.
    pub fn feed(&self, line: &str, input: impl AsRef<[u8]>) -> Run {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).and_then(|()| file.rewind()).unwrap();
        Run::of(self.command(line).stdin(file))
    }

    /// Runs with standard input from a pipe, which cannot be read twice.
    pub fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Run {
        let ((reader, mut writer), input) = (std::io::pipe().unwrap(), input.as_ref());
        std::thread::scope(|scope| {
            scope.spawn(move || writer.write_all(input));
            Run::of(self.command(line).stdin(reader))
        })
    }

    /// Plays a script on a simulated module, and records it as `in.vcd`.
    #[track_caller]
    pub fn record(&self, options: &str, script: &str) {
        self.feed(&format!("play - --device sim --record in.vcd {options}"), script).exits(0);
    }

    /// The rows that a capture ends with, without their trailing spaces.
    #[track_caller]
    pub fn screen(&self, capture_and_options: &str) -> Vec<String> {
        let run = self.run(&format!("decode --format screen {capture_and_options}")).exits(0);
        run.stdout.lines().map(|row| row.trim_end().to_owned()).collect()
    }
}

/// How a command ended.
pub struct Run {
    command: String,
    code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            command: format!("{:?}", command.get_args().collect::<Vec<_>>()),
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert!(self.code == Some(code), "expected exit status {code} from {self}");
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "expected {text:?} on standard output of {self}");
        self
    }

    #[track_caller]
    pub fn remarks(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "expected {text:?} on standard error of {self}");
        self
    }

    /// The text is on neither stream.
    #[track_caller]
    pub fn omits(self, text: &str) -> Self {
        let found = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(!found, "expected no {text:?} from {self}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self}"))
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { command, code, stdout, stderr } = self;
        write!(f, "{command}\nstatus: {code:?}\nstdout:\n{stdout}\nstderr:\n{stderr}")
    }
}
