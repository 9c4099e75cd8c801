//! Tracks the paths through a script that are inside a gap (a `...`), grouped by the time limits of its
//! `wait`.

use super::positions::{Positions, normalise};
use crate::script::program::Bounds;
use hd44780_proto::Time;
use std::{collections::VecDeque, rc::Rc};

/// The gaps that were entered after one step, and that step's time.
#[derive(Clone)]
struct Entry {
    since: Time,
    gaps: Rc<Positions>,
}

#[derive(Clone)]
pub(super) struct Waiting {
    pub bounds: Bounds,
    /// The gaps that are being entered now.
    pub entering: Positions,
    /// The gaps that were entered before the first step, where no wait can be measured.
    from_start: Positions,
    /// The entries that have not yet waited long enough, and those that have, oldest first. In
    /// `ready`, a gap is kept only in its newest entry, which expires last.
    early: VecDeque<Entry>,
    ready: VecDeque<Entry>,
}

fn last_of(positions: &Positions) -> Option<usize> {
    positions.last().map(|&(word, bits)| word * 64 + bits.ilog2() as usize)
}

impl Waiting {
    pub fn new(bounds: Bounds) -> Self {
        let (early, ready) = Default::default();
        Self { bounds, entering: Vec::new(), from_start: Vec::new(), early, ready }
    }

    pub fn is_empty(&self) -> bool {
        self.from_start.is_empty() && self.early.is_empty() && self.ready.is_empty()
    }

    /// Queues the gaps in `entering` as waiting since the previous step.
    pub fn admit(&mut self, since: Option<Time>) {
        if self.entering.is_empty() {
            return;
        }
        normalise(&mut self.entering);
        let Some(since) = since else { return self.from_start.append(&mut self.entering) };
        // In a loop the same gaps are entered again and again, so entries share their lists.
        let known =
            self.early.back().or(self.ready.back()).filter(|last| *last.gaps == self.entering);
        let gaps = known.map_or_else(|| Rc::new(self.entering.clone()), |last| last.gaps.clone());
        self.early.push_back(Entry { since, gaps });
        self.entering.clear();
    }

    /// Lets time pass. Returns the furthest gap that has waited too long, and for how long.
    pub fn wait_until(&mut self, now: Time) -> Option<(usize, Time)> {
        let Bounds { least, most } = self.bounds;
        // Two waits after one gap may leave no time that fits both.
        let least = most.map_or(least, |most| least.min(most + Time(1)));
        while self.early.front().is_some_and(|entry| now - entry.since >= least)
            && let Some(entry) = self.early.pop_front()
        {
            self.ready.retain_mut(|older| {
                if Rc::ptr_eq(&older.gaps, &entry.gaps) {
                    return false;
                }
                older.gaps = Rc::new(without(&older.gaps, &entry.gaps));
                !older.gaps.is_empty()
            });
            self.ready.push_back(entry);
        }
        let mut furthest = None;
        while self
            .ready
            .front()
            .is_some_and(|entry| most.is_some_and(|most| now - entry.since > most))
            && let Some(entry) = self.ready.pop_front()
        {
            furthest = furthest.max(last_of(&entry.gaps).map(|at| (at, now - entry.since)));
        }
        furthest
    }

    /// The gaps that may end now. The end of a capture can show that a wait was long enough, but
    /// not that it ended.
    pub fn passable(&self, has_step: bool) -> impl Iterator<Item = &Positions> {
        let ready = self.ready.iter().filter(move |_| has_step || self.bounds.most.is_none());
        ready.map(|entry| &*entry.gaps).chain([&self.from_start])
    }

    /// The furthest gap that the end of the capture leaves waiting, and since when.
    pub fn stranded(&self) -> Option<(usize, Time)> {
        let ready = self.ready.iter().filter(|_| self.bounds.most.is_some());
        let all = self.early.iter().chain(ready).rev();
        all.filter_map(|entry| Some((last_of(&entry.gaps)?, entry.since))).max_by_key(|gap| gap.0)
    }
}

fn without(positions: &Positions, removed: &Positions) -> Positions {
    let mut removed = removed.iter().peekable();
    let kept = positions.iter().map(|&(word, bits)| {
        while removed.next_if(|other| other.0 < word).is_some() {}
        (word, bits & !removed.peek().filter(|other| other.0 == word).map_or(0, |other| other.1))
    });
    kept.filter(|kept| kept.1 != 0).collect()
}
