//! The binary on a pipe that stays open.

use super::Folder;
use hd44780_trace::capture::Capture;
use std::{
    io::{BufRead, BufReader, Read, Write},
    process::{Child, ChildStdin, Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::{Duration, Instant},
};

/// Only a test that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(30);

pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

pub struct Running {
    pub child: Child,
    pub stdin: Option<ChildStdin>,
    lines: Receiver<String>,
    /// The lines of standard output that have been looked at.
    pub seen: Vec<String>,
}

pub fn spawn_piped(command: &mut Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let mut child = spawn_piped(command);
        let ((sender, lines), stdout) = (mpsc::channel(), child.stdout.take().unwrap());
        thread::spawn(move || {
            BufReader::new(stdout)
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Self { stdin: child.stdin.take(), child, lines, seen: Vec::new() }
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        // The program may have its verdict before the end.
        let _ = self.stdin.as_mut().unwrap().write_all(bytes.as_ref());
        self
    }

    /// Waits for a line that holds the text.
    #[track_caller]
    pub fn prints(&mut self, text: &str) -> String {
        loop {
            let Ok(line) = self.lines.recv_timeout(PATIENCE) else {
                let (mut errors, _) = (String::new(), self.child.kill());
                self.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
                panic!("expected {text:?} after\n{}\n{errors}", self.seen.join("\n"));
            };
            self.seen.push(line.clone());
            if line.contains(text) {
                return line;
            }
        }
    }

    pub fn close(&mut self) -> &mut Self {
        self.stdin = None;
        self
    }

    #[cfg(unix)]
    pub fn interrupt(&mut self) -> &mut Self {
        use rustix::process::{Pid, Signal, kill_process};
        kill_process(Pid::from_child(&self.child), Signal::INT).unwrap();
        self
    }

    /// Waits for its end, and returns standard error.
    #[track_caller]
    pub fn exits(&mut self, code: i32) -> String {
        wait_until("the program to end", || self.child.try_wait().unwrap().is_some());
        let mut errors = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!(self.child.wait().unwrap().code(), Some(code), "{errors}");
        errors
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Folder {
    pub fn start(&self, line: &str) -> Running {
        Running::start(&mut self.command(line))
    }

    /// The VCD of a script that is played on a simulated module.
    pub fn vcd(&self, bus: &str, script: &str) -> String {
        self.record(&format!("--bus {bus}"), script);
        self.text("in.vcd")
    }

    /// `in.vcd` as bare samples of `unit` bytes, with 30 ms of rest at the end.
    pub fn samples(&self, per_micro: usize, unit: usize) -> Vec<u8> {
        let (mut samples, mut levels) = (Vec::new(), 0u64);
        let mut fill_to = |count: usize, levels: u64| {
            let missing = count - samples.len() / unit;
            samples.extend(levels.to_le_bytes()[..unit].repeat(missing));
        };
        let mut count = 0;
        for change in Capture::open(self.path("in.vcd")).unwrap().changes().map(Result::unwrap) {
            count = change.time.0 as usize * per_micro / 1_000;
            fill_to(count, std::mem::replace(&mut levels, change.levels));
        }
        fill_to(count + 30_000 * per_micro, levels);
        samples
    }
}

/// A VCD cut in two before its first time of at least this many milliseconds.
pub fn split_at(vcd: &str, millis: u64) -> (&str, &str) {
    let is_later = |&(at, _): &(usize, &str)| {
        vcd[at + 2..]
            .lines()
            .next()
            .and_then(|time| time.parse::<u64>().ok())
            .is_some_and(|time| time >= millis * 1_000_000)
    };
    vcd.split_at(vcd.match_indices("\n#").find(is_later).unwrap().0 + 1)
}

/// A VCD without what lies between two times, in nanoseconds.
pub fn without(vcd: &str, gap: std::ops::Range<u64>) -> String {
    let (header, body) = vcd.split_at(vcd.find("\n#").unwrap() + 1);
    let kept = body.split("\n#").map(|part| part.trim_start_matches('#'));
    let shown = |part: &str| {
        let (time, values) = part.split_once('\n').unwrap_or((part, ""));
        // The levels still have to get to where they are after it.
        let time =
            time.parse().map(|time| if gap.contains(&time) { gap.start } else { time }).unwrap();
        format!("#{time}\n{values}\n")
    };
    [header.to_owned()].into_iter().chain(kept.map(shown)).collect()
}
