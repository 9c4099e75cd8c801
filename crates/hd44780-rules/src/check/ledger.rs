//! Collects faults, merges repeats, and drops faults that a later initialisation makes harmless.

use super::{
    Severity,
    fault::{Fault, Measure},
    harm::{Damage, Harm},
};
use hd44780_proto::Time;
use std::collections::VecDeque;

/// For this many strobes after a fault, [`Ledger::excuse`] can still drop it.
const GRACE: u64 = 32;
/// The most faults that can still be dropped. This bounds memory use on a bus without strobes.
const MAX_OPEN: usize = 512;

/// What a fault's severity is based on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ground {
    /// The datasheet alone.
    Rule,
    /// The effect on modules, which is not known yet. Until it is, an error means that a typical
    /// module ignores the strobe, and a warning that only a slow module does.
    Undecided,
    Harm(Harm),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Observation {
    pub fault: Fault,
    pub severity: Severity,
    pub ground: Ground,
    pub span: (Time, Time),
    /// The number of the strobe at which the fault occurred.
    pub strobe: u64,
}

impl Observation {
    /// Assigns to this fault its share of the `harm` that several short waits caused together.
    fn decide(&mut self, harm: Harm, has_slow_breach: bool) {
        let own = match self.severity {
            Severity::Error => {
                Harm { slow: harm.slow.filter(|_| !has_slow_breach), is_ignored: true, ..harm }
            }
            _ => {
                let own = self.fault.measure().and_then(Measure::just_in_time);
                let slow =
                    harm.slow.map(|(limit, damage)| (own.unwrap_or(limit).min(limit), damage));
                Harm { slow, ..Harm::default() }
            }
        };
        self.ground = Ground::Harm(own);
        self.severity = match (own.typical, own.damage()) {
            // An initialisation that gets back in step only by losing its Clear has failed.
            _ if own.uncleared && matches!(self.fault, Fault::SpareNibble(..)) => Severity::Error,
            (Some(Damage::Loss | Damage::Garbage), _) => Severity::Error,
            (_, Some(_)) => Severity::Warning,
            (_, None) => Severity::Note,
        };
    }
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
    /// The number of strobes so far.
    pub strobe: u64,
    recent: VecDeque<Observation>,
    folded: Vec<Folded>,
    has_undecided: bool,
}

impl Ledger {
    pub fn add(&mut self, fault: impl Into<Fault>, severity: Severity, time: Time) {
        self.add_span(fault.into(), severity, (time, time));
    }

    pub fn add_span(&mut self, fault: Fault, severity: Severity, span: (Time, Time)) {
        self.push(fault, severity, Ground::Rule, span);
    }

    /// Adds a strobe that came too early. [`Self::decide`] sets its severity later.
    pub fn add_undecided(&mut self, fault: Fault, severity: Severity, span: (Time, Time)) {
        self.has_undecided = true;
        self.push(fault, severity, Ground::Undecided, span);
    }

    pub fn has_undecided(&self) -> bool {
        self.has_undecided
    }

    fn has_undecided_of(&self, severity: Severity) -> bool {
        let mut all = self.recent.iter().chain(self.folded.iter().map(|folded| &folded.worst));
        all.any(|own| (own.ground, own.severity) == (Ground::Undecided, severity))
    }

    pub fn has_undecided_error(&self) -> bool {
        self.has_undecided_of(Severity::Error)
    }

    /// Sets the severity of the undecided faults from the harm that they caused.
    pub fn decide(&mut self, harm: Harm) {
        let has_slow_breach = self.has_undecided_of(Severity::Warning);
        let is_undecided = |own: &Observation| own.ground == Ground::Undecided;
        for observation in self.recent.iter_mut().filter(|own| is_undecided(own)) {
            observation.decide(harm, has_slow_breach);
        }
        let older: Vec<_> = self.folded.extract_if(.., |own| is_undecided(&own.worst)).collect();
        for mut folded in older {
            folded.worst.decide(harm, has_slow_breach);
            self.merge(folded);
        }
        self.has_undecided = false;
    }

    fn push(&mut self, fault: Fault, severity: Severity, ground: Ground, span: (Time, Time)) {
        self.recent.push_back(Observation { fault, severity, ground, span, strobe: self.strobe });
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
        self.merge(Folded { first: new.span.1, worst: new, count: 1 });
    }

    fn merge(&mut self, new: Folded) {
        let kind = |own: &Observation| (own.severity, std::mem::discriminant(&own.ground));
        let Some(known) = self.folded.iter_mut().find(|known| {
            kind(&known.worst) == kind(&new.worst) && known.worst.fault.is_like(&new.worst.fault)
        }) else {
            return self.folded.push(new);
        };
        let ground = match (known.worst.ground, new.worst.ground) {
            (Ground::Harm(own), Ground::Harm(other)) => Ground::Harm(own.and(other)),
            (own, _) => own,
        };
        (known.count, known.first) = (known.count + new.count, known.first.min(new.first));
        if new.worst.fault.badness() > known.worst.fault.badness() {
            known.worst = new.worst;
        }
        known.worst.ground = ground;
    }

    pub fn close(mut self) -> impl Iterator<Item = Folded> {
        std::mem::take(&mut self.recent).into_iter().for_each(|observation| self.fold(observation));
        // If a short wait does harm in one place, do not also report the places where it does none.
        let is_ignored = |own: &Observation| match own.ground {
            Ground::Harm(harm) => Some(harm.is_ignored),
            _ => None,
        };
        let graver: Vec<_> = self.folded.iter().map(|own| own.worst).collect();
        self.folded.into_iter().filter(move |Folded { worst: own, .. }| {
            let covers = |other: &Observation| {
                other.severity > Severity::Note
                    && other.fault.is_like(&own.fault)
                    && is_ignored(other) == is_ignored(own)
            };
            own.severity > Severity::Note || is_ignored(own).is_none() || !graver.iter().any(covers)
        })
    }
}
