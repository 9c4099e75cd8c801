//! Writes output on a separate thread, so that a slow reader never blocks the sampling.

use std::{
    collections::VecDeque,
    io,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    thread,
    time::Duration,
};

/// After a stop request, the program exits if the reader accepts nothing for this long.
const STALL_TIMEOUT: Duration = Duration::from_millis(500);

pub enum Item {
    Screen(String),
    /// A label and a message.
    Remark(&'static str, String),
    /// This many screens were left out here.
    Skipped(u64),
}

#[derive(Default)]
struct State {
    /// This queue needs no limit, because the number of rules and notes is bounded.
    remarks: VecDeque<Item>,
    screens: VecDeque<Item>,
    skipped: u64,
    is_closed: bool,
    /// The writer thread's result, once it has ended.
    end: Option<io::Result<()>>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_while(&self, waits: impl FnMut(&mut State) -> bool) -> MutexGuard<'_, State> {
        self.changed.wait_while(self.lock(), waits).unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the next item. Returns `None` once the outbox is closed and empty.
    fn next(&self) -> Option<Item> {
        let mut state = self.wait_while(|state| {
            state.remarks.is_empty() && state.screens.is_empty() && !state.is_closed
        });
        self.changed.notify_all();
        match std::mem::take(&mut state.skipped) {
            0 => state.remarks.pop_front().or_else(|| state.screens.pop_front()),
            count => Some(Item::Skipped(count)),
        }
    }
}

pub struct Outbox {
    shared: Arc<Shared>,
    capacity: usize,
    /// Whether a full queue drops its oldest screen. Otherwise the sender waits.
    skips: bool,
}

impl Outbox {
    pub fn start(
        capacity: usize,
        skips: bool,
        mut write: impl FnMut(Item) -> io::Result<()> + Send + 'static,
    ) -> Self {
        let shared = Arc::<Shared>::default();
        let own = shared.clone();
        thread::spawn(move || {
            let end = std::iter::from_fn(|| own.next()).try_for_each(&mut write);
            drop(write);
            own.lock().end = Some(end);
            own.changed.notify_all();
        });
        Self { shared, capacity, skips }
    }

    /// Fails if writing has failed.
    pub fn check(&self) -> io::Result<()> {
        self.shared.lock().end.take().unwrap_or(Ok(()))
    }

    pub fn post(&self, item: Item) -> io::Result<()> {
        let mut state = self.shared.wait_while(|state| {
            !self.skips && state.screens.len() >= self.capacity && state.end.is_none()
        });
        if let Item::Screen(_) = item {
            if state.screens.len() >= self.capacity {
                state.screens.pop_front();
                state.skipped += 1;
            }
            state.screens.push_back(item);
        } else {
            state.remarks.push_back(item);
        }
        self.shared.changed.notify_all();
        state.end.take().unwrap_or(Ok(()))
    }

    /// Waits until everything is written, or until writing has stalled and the user wants to quit.
    pub fn close(self, is_leaving: impl Fn() -> bool) -> io::Result<()> {
        let mut state = self.shared.lock();
        state.is_closed = true;
        self.shared.changed.notify_all();
        loop {
            if let Some(end) = state.end.take() {
                return end;
            }
            let waited;
            (state, waited) = self
                .shared
                .changed
                .wait_timeout(state, STALL_TIMEOUT)
                .unwrap_or_else(PoisonError::into_inner);
            if waited.timed_out() && is_leaving() {
                // The writer holds standard output, so even flushing that would block.
                std::process::exit(0);
            }
        }
    }
}
