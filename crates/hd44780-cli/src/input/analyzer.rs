//! A logic analyzer, through `sigrok-cli`.
//!
//! `sigrok-cli` is asked for a VCD of all channels. VCD is used because it includes the channel names and the
//! sample rate. No channels are selected with `-C`, because release 0.7.2 then puts the wrong channels' data
//! under the names.

use anyhow::{Context, anyhow, bail};
use hd44780_proto::Hertz;
use hd44780_trace::live::Stop;
use std::{
    io::{self, BufRead, BufReader, Read, Write},
    process::{Child, ChildStdout, Command, Stdio},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

/// The environment variable that names the program if it is not on the path.
const PROGRAM: &str = "HD44780_SIGROK_CLI";
/// How long `sigrok-cli` is given to exit by itself.
const EXIT_TIMEOUT: Duration = Duration::from_millis(300);
/// How many of `sigrok-cli`'s last messages are kept, and how many bytes of each.
const MESSAGES: usize = 3;
const MESSAGE_LENGTH: u64 = 300;

/// How much `sigrok-cli` has written, and whether its output ended unexpectedly.
#[derive(Default)]
struct OutputState {
    bytes: AtomicU64,
    ended_unasked: AtomicBool,
}

pub struct Samples(ChildStdout, Arc<OutputState>, Stop);

impl Read for Samples {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.bytes.fetch_add(length as u64, Ordering::Relaxed);
        self.1.ended_unasked.store(length == 0 && !self.2.is_requested(), Ordering::Relaxed);
        Ok(length)
    }
}

pub struct Analyzer {
    driver: String,
    child: Child,
    output: Arc<OutputState>,
    stop: Stop,
    messages: Arc<Mutex<Vec<String>>>,
    listener: thread::JoinHandle<()>,
}

fn keep_last_lines(stream: impl Read, kept: &Mutex<Vec<String>>) {
    let (mut stream, mut line) = (BufReader::new(stream), Vec::new());
    while (&mut stream)
        .take(MESSAGE_LENGTH)
        .read_until(b'\n', &mut line)
        .is_ok_and(|length| length > 0)
    {
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.push(String::from_utf8_lossy(&std::mem::take(&mut line)).trim().to_owned());
        let excess = kept.len().saturating_sub(MESSAGES);
        kept.drain(..excess);
    }
}

fn wait_until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() && start.elapsed() < EXIT_TIMEOUT {
        thread::sleep(Duration::from_millis(2));
    }
}

impl Analyzer {
    pub fn start(driver: &str, rate: Hertz, stop: Stop) -> anyhow::Result<(Self, Samples)> {
        let program = std::env::var_os(PROGRAM).unwrap_or_else(|| "sigrok-cli".into());
        let mut command = Command::new(&program);
        command.args([
            "-d",
            driver,
            "--config",
            &format!("samplerate={}", rate.0),
            "--continuous",
            "-O",
            "vcd",
        ]);
        // sigrok-cli exits on any byte on its standard input, and at once if that is the null device.
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // A separate process group keeps Ctrl-C from reaching sigrok-cli; this program stops it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => anyhow!(
                "--analyzer needs {}, which was not found: install sigrok-cli, or name the program in {PROGRAM}",
                program.display()
            ),
            _ => anyhow!("cannot run {}: {error}", program.display()),
        })?;
        let (out, errors) =
            child.stdout.take().zip(child.stderr.take()).context("sigrok-cli has no pipes")?;
        let (output, messages) = (Arc::<OutputState>::default(), Arc::<Mutex<_>>::default());
        let kept = messages.clone();
        let listener = thread::spawn(move || keep_last_lines(errors, &kept));
        let samples = Samples(out, output.clone(), stop.clone());
        Ok((Self { driver: driver.to_owned(), child, output, stop, messages, listener }, samples))
    }

    /// Fails if `sigrok-cli` has exited by itself. After an overrun it does so silently, with status 0.
    pub fn check(&mut self) -> anyhow::Result<()> {
        if !self.output.ended_unasked.load(Ordering::Relaxed) {
            return Ok(());
        }
        wait_until(|| self.listener.is_finished());
        let messages = self.messages.lock().unwrap_or_else(PoisonError::into_inner);
        let said: String =
            messages.iter().map(|line| format!("\nsigrok-cli said: {line}")).collect();
        let driver = &self.driver;
        match self.output.bytes.load(Ordering::Relaxed) {
            0 => bail!(
                "no capture came from the analyzer {driver}{said}\nCheck that `sigrok-cli --scan` lists it, that no other program has it open, and that it can do this --sample-rate."
            ),
            _ => bail!(
                "the analyzer {driver} has stopped by itself{said}\nIt was unplugged, or USB could not keep up: try another port, or a lower --sample-rate."
            ),
        }
    }
}

impl Drop for Analyzer {
    fn drop(&mut self) {
        self.stop.request();
        // Each of these calls fails only if the process has already exited.
        let _ = self.child.stdin.take().map(|mut stdin| stdin.write_all(b"\n"));
        wait_until(|| !matches!(self.child.try_wait(), Ok(None)));
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
