//! Collects faults, folds repeats, and forgets those that a start-up sequence cures.

use super::{Severity, fault::Fault};
use hd44780_proto::Time;
use std::collections::VecDeque;

/// Strobes for which a fault stays open to being excused.
const GRACE: u64 = 32;
/// The most faults that stay open, which bounds the memory on a bus without strobes.
const MAX_OPEN: usize = 512;

#[derive(Clone, Copy, Debug)]
pub(super) struct Observation {
    pub fault: Fault,
    pub severity: Severity,
    pub span: (Time, Time),
    /// The number of the strobe that it came with.
    pub strobe: u64,
}

/// A fault with all its repeats.
#[derive(Clone, Debug)]
pub(super) struct Folded {
    pub first: Time,
    pub worst: Observation,
    pub count: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ledger {
    /// Strobes so far.
    pub strobe: u64,
    recent: VecDeque<Observation>,
    folded: Vec<Folded>,
}

impl Ledger {
    pub fn add(&mut self, fault: impl Into<Fault>, severity: Severity, time: Time) {
        self.add_span(fault.into(), severity, (time, time));
    }

    pub fn add_span(&mut self, fault: Fault, severity: Severity, span: (Time, Time)) {
        self.recent.push_back(Observation { fault, severity, span, strobe: self.strobe });
        while let Some(&old) = self
            .recent
            .front()
            .filter(|old| old.strobe + GRACE < self.strobe || self.recent.len() > MAX_OPEN)
        {
            self.recent.pop_front();
            self.fold(old);
        }
    }

    /// Drops the recent faults that `excused` accepts.
    pub fn excuse(&mut self, mut excused: impl FnMut(&Observation) -> bool) {
        self.recent.retain(|observation| !excused(observation));
    }

    fn fold(&mut self, new: Observation) {
        match self.folded.iter_mut().find(|known| {
            known.worst.severity == new.severity && known.worst.fault.is_like(&new.fault)
        }) {
            Some(known) => {
                known.count += 1;
                known.first = known.first.min(new.span.1);
                if new.fault.badness() > known.worst.fault.badness() {
                    known.worst = new;
                }
            }
            None => self.folded.push(Folded { first: new.span.1, worst: new, count: 1 }),
        }
    }

    pub fn close(mut self) -> impl Iterator<Item = Folded> {
        std::mem::take(&mut self.recent).into_iter().for_each(|observation| self.fold(observation));
        self.folded.into_iter()
    }
}
