//! Where a capture comes from: a file, a pipe, or an analyzer.

mod analyzer;
mod progress;

pub use progress::ProgressBar;

use crate::{output_file::GrowingFile, status::INTERRUPTED, terminal::file_name, values};
use analyzer::Analyzer;
use anyhow::Context;
use hd44780_proto::{Hertz, Time};
use hd44780_trace::{
    capture::{Capture, ReadOptions},
    live::{LiveOptions, StartDecoding, Stop},
};
use std::{
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::Duration,
};

const LIVE: &str = "Live captures";

#[derive(Clone, clap::Args)]
pub struct InputArgs {
    /// The capture file, in any supported format; `-` is standard input
    #[arg(required_unless_present = "analyzer")]
    pub capture: Option<PathBuf>,
    /// Capture live with sigrok-cli and this driver, such as fx2lafw, instead of reading a file
    #[arg(long, value_name = "DRIVER", help_heading = LIVE)]
    pub analyzer: Option<String>,
    /// Stop reading a pipe or an analyzer after this time, such as 30s
    #[arg(long, value_name = "TIME", value_parser = values::positive_time, help_heading = LIVE)]
    pub timeout: Option<Time>,
    /// Save the capture to this file: text input unchanged, and analyzer or raw samples as a VCD
    #[arg(long, value_name = "FILE", help_heading = LIVE)]
    record: Option<PathBuf>,
}

/// A command's settings for a live capture.
#[derive(Clone, Copy)]
pub struct LiveWishes {
    pub start: StartDecoding,
    /// The command runs until it is stopped, so Ctrl-C is its normal way to end.
    pub is_endless: bool,
    /// The analyzer's sample rate, unless the user gives one.
    pub rate: Hertz,
}

/// Keeps a capture's source running until this is dropped.
#[derive(Default)]
pub struct Input {
    pub stop: Stop,
    timed_out: Arc<AtomicBool>,
    analyzer: Option<Analyzer>,
}

impl Input {
    pub fn has_timed_out(&self) -> bool {
        self.timed_out.load(Ordering::Relaxed)
    }

    /// Fails if an analyzer has stopped by itself, which always means that the capture is incomplete.
    pub fn check(&mut self) -> anyhow::Result<()> {
        self.analyzer.as_mut().map_or(Ok(()), Analyzer::check)
    }

    fn stop_after(&self, time: Time) {
        let (stop, timed_out) = (self.stop.clone(), self.timed_out.clone());
        thread::spawn(move || {
            thread::sleep(Duration::from_nanos(time.0.unsigned_abs()));
            timed_out.store(!stop.is_requested(), Ordering::Relaxed);
            stop.request();
        });
    }

    /// Makes the first signal stop the capture. A second signal exits the program at once.
    fn stop_on_signals(&self) -> anyhow::Result<()> {
        let (stop, mut signals) = (self.stop.clone(), 0);
        let handler = move || {
            signals += 1;
            if signals > 1 {
                std::process::exit(INTERRUPTED);
            }
            stop.request();
        };
        ctrlc::set_handler(handler).context("cannot catch Ctrl-C")
    }
}

/// Whether reading the path can block, as it can for a pipe but not for a file.
fn is_stream(path: &Path) -> bool {
    let metadata = match path == Path::new("-") {
        true => same_file::Handle::stdin().and_then(|stdin| stdin.as_file().metadata()),
        false => path.metadata(),
    };
    metadata.is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

impl InputArgs {
    pub fn name(&self) -> String {
        match (&self.analyzer, &self.capture) {
            (Some(driver), _) => format!("analyzer {}", hd44780_trace::printable(driver)),
            (None, path) => file_name(path.as_deref().unwrap_or(Path::new(""))),
        }
    }

    /// Opens the capture. If that fails, [`Input::check`] may give the cause. A recording never
    /// overwrites one of the command's `other_files`.
    pub fn open(
        &self,
        options: &ReadOptions,
        wishes: LiveWishes,
        other_files: &[PathBuf],
        input: &mut Input,
    ) -> anyhow::Result<Capture> {
        let others = [other_files, self.capture.as_slice()].concat();
        let record =
            self.record.as_deref().map(|path| GrowingFile::create(path, &others)).transpose()?;
        let stream: Box<dyn Read + Send> = match (self.analyzer.as_deref(), self.capture.as_deref())
        {
            (Some(_), Some(path)) => {
                anyhow::bail!("{}: give a capture or --analyzer, not both", file_name(path))
            }
            (Some(driver), None) => {
                let (analyzer, stream) = Analyzer::start(
                    driver,
                    options.sample_rate.unwrap_or(wishes.rate),
                    input.stop.clone(),
                )?;
                input.analyzer = Some(analyzer);
                Box::new(stream)
            }
            (None, path) => {
                let path = path.context("there is no capture")?;
                match (path == Path::new("-"), is_stream(path) || self.record.is_some()) {
                    (true, true) => Box::new(io::stdin()),
                    (true, false) => {
                        return Capture::from_reader_with(io::stdin(), options)
                            .with_context(|| self.name());
                    }
                    (false, true) => Box::new(File::open(path).with_context(|| self.name())?),
                    (false, false) => {
                        return Capture::open_with(path, options).with_context(|| self.name());
                    }
                }
            }
        };
        let mut live = LiveOptions::default();
        (live.start, live.stop) = (wishes.start, input.stop.clone());
        live.record = record.map(|file| Box::new(file) as _);
        if wishes.is_endless
            || self.analyzer.is_some()
            || self.timeout.is_some()
            || self.record.is_some()
        {
            input.stop_on_signals()?;
        }
        self.timeout.into_iter().for_each(|time| input.stop_after(time));
        Capture::live(stream, options, live).with_context(|| self.name())
    }
}
