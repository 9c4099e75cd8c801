//! The first changes of every signal, in bounded memory.

use super::Design;
use hd44780_proto::Time;
use hd44780_rules::{Change, decode::Enable};

/// The most changes that are kept of one signal: the strobes of initialisation and two screens.
const LONGEST: usize = 1_024;
/// The total number of changes that are kept across all signals, at 24 bytes each.
const BUDGET: usize = 1 << 19;
/// At most this many signals get the longest history because of a promising name.
const MOST_LONG_HISTORIES: usize = 128;

/// The lowest 64 bits of a value. Bits in neither mask are low.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Value {
    pub high: u64,
    /// `x`, `z` and the like.
    pub undefined: u64,
}

/// A moment of the simulation, in the dump's own unit.
pub(crate) type Ticks = u64;

#[derive(Default)]
pub(crate) struct History {
    pub changes: Vec<(Ticks, Value)>,
    room: usize,
    /// The time of the first change that was not kept.
    pub full_at: Option<Ticks>,
    /// The number of changes, kept or not.
    pub count: u64,
}

impl History {
    fn push(&mut self, moment: Ticks, value: Value) {
        self.changes.pop_if(|last| last.0 == moment);
        match self.changes.last() {
            Some(last) if last.1 == value => {}
            _ if self.changes.len() >= self.room => self.full_at = Some(moment),
            _ => self.changes.push((moment, value)),
        }
    }

    /// Whether the signal keeps the first defined value that it gets, if any.
    pub fn is_steady(&self) -> bool {
        self.changes.iter().filter(|own| own.1.high != 0 || own.1.undefined == 0).nth(1).is_none()
    }

    /// The time of the signal's last change before `moment`.
    pub fn last_change(&self, moment: Ticks) -> Option<Ticks> {
        let next = self.changes.partition_point(|change| change.0 < moment);
        Some(self.changes[next.checked_sub(1)?].0)
    }

    /// The value just before a moment.
    pub fn before(&self, moment: Ticks) -> Value {
        let next = self.changes.partition_point(|change| change.0 < moment);
        next.checked_sub(1).map_or(Value::default(), |last| self.changes[last].1)
    }

    /// When a bit goes from high to low.
    pub fn falls(&self, bit: u32) -> impl Iterator<Item = Ticks> {
        let change = |&(ticks, value): &(Ticks, Value)| Change {
            time: Time(ticks.cast_signed()),
            levels: value.high,
        };
        let line = Enable::new(1u64.checked_shl(bit).unwrap_or(0));
        line.falls(self.changes.iter().map(change)).map(|fall| fall.time.0.cast_unsigned())
    }
}

/// A history for each signal.
pub(crate) struct Histories(Vec<History>);

impl Histories {
    pub fn new(design: &Design, signals: usize) -> Self {
        let mut all: Vec<_> = (0..signals).map(|_| History::default()).collect();
        let mut long_histories = 0;
        for variable in &design.variables {
            let (own, name) = (&mut all[variable.signal as usize], variable.name);
            let is_promising = name.exact && (name.bus || name.role.is_some());
            if is_promising && own.room < LONGEST && long_histories < MOST_LONG_HISTORIES {
                (own.room, long_histories) = (LONGEST, long_histories + 1);
            }
            own.room = own.room.max((BUDGET / signals).min(LONGEST));
        }
        Self(all)
    }

    /// Records a change. `value` is lazy, as most changes are of clocks and counters with full histories.
    #[inline]
    pub fn record(&mut self, signal: u32, moment: Ticks, value: impl FnOnce() -> Value) {
        let own = &mut self.0[signal as usize];
        own.count += 1;
        if own.full_at.is_none() {
            own.push(moment, value());
        }
    }

    pub(crate) fn of(&self, signal: u32) -> &History {
        &self.0[signal as usize]
    }
}
