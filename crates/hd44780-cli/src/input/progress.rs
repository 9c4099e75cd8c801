//! A progress bar on the terminal for long operations.

use hd44780_trace::capture::Progress;
use indicatif::ProgressStyle;
use std::{
    io::{self, IsTerminal},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

const FIRST_AFTER: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

/// A bar that appears on a terminal after one second, and disappears when it is dropped.
pub struct ProgressBar(Option<(mpsc::Sender<()>, thread::JoinHandle<()>)>);

impl ProgressBar {
    /// `done` returns the progress so far. Without a total, the progress is shown as a byte count.
    pub fn start(
        work: &'static str,
        total: Option<u64>,
        done: impl Fn() -> u64 + Send + 'static,
    ) -> Self {
        let (stop, stopped) = mpsc::channel();
        let show = move || {
            if stopped.recv_timeout(FIRST_AFTER) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            let (bar, template) = match total {
                Some(total) => (indicatif::ProgressBar::new(total), "{msg} {wide_bar} {percent}%"),
                None => (indicatif::ProgressBar::new_spinner(), "{spinner} {msg} {bytes}"),
            };
            ProgressStyle::with_template(template)
                .into_iter()
                .for_each(|style| bar.set_style(style));
            bar.set_message(work);
            loop {
                bar.set_position(done());
                if stopped.recv_timeout(REDRAW) != Err(RecvTimeoutError::Timeout) {
                    return bar.finish_and_clear();
                }
            }
        };
        Self(io::stderr().is_terminal().then(|| (stop, thread::spawn(show))))
    }

    /// Starts a bar for reading all of these captures.
    pub fn reading(captures: Vec<Progress>) -> Self {
        let total = captures.iter().map(Progress::total).sum();
        Self::start("reading", total, move || captures.iter().map(Progress::bytes).sum())
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
