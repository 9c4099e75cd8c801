//! Scores how much a bus looks like a display's traffic, when sampled at the falling edges of a possible E.

use super::nets::Nets;
use crate::{
    Start,
    parse::design::{History, Ticks, Wire},
};
use hd44780_proto::{Access, Instruction, Register, Transfer, Width};
use hd44780_rules::traffic::{Beat, Bits, Step, Unpaired, drop_repeated_pair, walk};
use std::cmp::Ordering;

/// The number of strobes that are scored: initialisation and one screen.
pub(super) const ENOUGH: usize = 96;
/// Odds of 64 to one, which two or three ordinary bytes give.
const SENSIBLE: Bits = 6.0;
/// `SENSIBLE`, raised to allow for a million tries among signals with meaningless names.
const CONVINCING: Bits = SENSIBLE + 20.0;
/// The same character twice in a row is a little less likely than noise.
const AGAIN: Bits = 0.5;

/// The levels of up to eight wires, aligned to the top of a byte; `None` if any is undefined.
type Levels = Option<u8>;

/// The histories of some wires, for sampling them together.
struct Probe<'a>(Vec<(&'a History, u32)>);

impl<'a> Probe<'a> {
    fn new(nets: &Nets<'a>, wires: &[Wire<'_>]) -> Self {
        Self(wires.iter().map(|wire| (nets.of(wire.variable).history, wire.bit)).collect())
    }

    fn knows(&self, moment: Ticks) -> bool {
        self.0.iter().all(|line| line.0.full_at.is_none_or(|end| moment <= end))
    }

    fn last_change(&self, moment: Ticks) -> Option<Ticks> {
        self.0.iter().filter_map(|line| line.0.last_change(moment)).max()
    }

    fn before(&self, moment: Ticks) -> Levels {
        let mut levels = 0;
        for lines in self.0.chunk_by(|a, b| std::ptr::eq(a.0, b.0)) {
            let value = lines[0].0.before(moment);
            for mask in lines.iter().map(|line| 1u64.checked_shl(line.1).unwrap_or(0)) {
                (value.undefined & mask == 0).then_some(())?;
                levels = levels >> 1 | u8::from(value.high & mask != 0) << 7;
            }
        }
        Some(levels)
    }
}

/// The writes of one E.
pub(super) struct Strobes<'a> {
    nets: &'a Nets<'a>,
    falls: Vec<Ticks>,
    /// The time after which each bus value is assumed to be strobed once. If E is the clock, its
    /// history is full before the design's power-up wait has ended.
    free_from: Option<Ticks>,
    rw: Probe<'a>,
}

/// The values of a bus at the strobes, without long runs of one value.
pub(super) struct Latched {
    values: Vec<(Ticks, Levels)>,
    wiring: Width,
    /// The bus changes with the strobes and is not a counter. An undriven bus also qualifies.
    pub follows: bool,
    /// The bus keeps each value for two strobes, like a byte that is then sent in nibbles.
    pub doubled: bool,
}

impl<'a> Strobes<'a> {
    /// E is allowed to be a free-running clock only if it is `named` as an enable.
    pub fn new(nets: &'a Nets<'a>, e: Wire<'_>, named: bool, rw: Option<Wire<'_>>) -> Self {
        let history = nets.of(e.variable).history;
        let (falls, free_from) =
            (history.falls(e.bit).collect(), history.full_at.filter(|_| named));
        Self { nets, falls, free_from, rw: Probe::new(nets, rw.as_slice()) }
    }

    /// Whether a line is high at some strobes and low at others, and changes less often than E.
    pub fn may_be_rs(&self, wire: Wire<'_>) -> bool {
        let (probe, history) =
            (Probe::new(self.nets, &[wire]), self.nets.of(wire.variable).history);
        let mut levels = self.falls.iter().filter_map(|&moment| probe.before(moment));
        let varies = levels.next().is_some_and(|first| levels.any(|next| next != first));
        (varies || self.free_from.is_some()) && history.falls(wire.bit).count() <= self.falls.len()
    }

    /// Samples four or eight wires, given least significant first, at each strobe.
    pub fn latch(&self, bus: &[Wire<'_>]) -> Latched {
        let probe = Probe::new(self.nets, bus);
        let mut later = Vec::new();
        if let Some(from) = self.free_from {
            let changes = probe.0.iter().flat_map(|line| &line.0.changes).map(|change| change.0);
            later.extend(changes.filter(|&at| at > from).map(|at| at.saturating_add(1)));
            later.sort_unstable();
            later.dedup();
        }
        let known = self.falls.iter().chain(&later).copied().take_while(|&at| probe.knows(at));
        let mut values: Vec<(Ticks, Levels)> = Vec::new();
        for moment in known.filter(|&moment| self.rw.before(moment).unwrap_or(0) == 0) {
            values.push((moment, probe.before(moment)));
            drop_repeated_pair(&mut values, |a, b| a.1 == b.1);
            if values.len() >= ENOUGH {
                break;
            }
        }
        let runs: Vec<_> = values.chunk_by(|a, b| a.1 == b.1).collect();
        let step = 1 << (8 - bus.len());
        let is_count = |pair: &&[&[(Ticks, Levels)]]| {
            pair[0][0].1.map(|before| before.wrapping_add(step)) == pair[1][0].1
        };
        let counts = runs.windows(2).filter(is_count).count() * 10 >= (runs.len().max(2) - 1) * 9;
        let undefined = values.iter().filter(|value| value.1.is_none()).count();
        Latched {
            wiring: if bus.len() == 4 { Width::Four } else { Width::Eight },
            follows: (runs.len() > 1 && runs.len() * 4 > values.len() && !counts)
                || undefined * 2 > values.len(),
            doubled: runs.iter().filter(|run| run.len() % 2 == 0).count() * 3 > runs.len() * 2,
            values,
        }
    }
}

/// How well a bus decodes with a given RS.
#[derive(Clone, Copy, Debug)]
pub(super) struct BusScore {
    pub strobes: usize,
    /// The bits saved by describing it as traffic, against random lines.
    pub saved: i32,
}

impl BusScore {
    pub fn is_sensible(self) -> bool {
        self.saved as Bits >= SENSIBLE
    }

    pub fn is_convincing(self) -> bool {
        self.saved as Bits >= CONVINCING
    }
}

fn saved(strobes: &[Option<Transfer>], wiring: Width, start: Start) -> Bits {
    let levels: Vec<_> = strobes.iter().map(|own| own.unwrap_or(Transfer::data(0))).collect();
    let (beats, mut last) = (vec![Beat::UNTIMED; levels.len()], None);
    let saved = |step: Step| {
        // Otherwise any signal that falls twice for each byte would beat E.
        let is_again = std::mem::replace(&mut last, step.transfer) == step.transfer;
        match step.transfer.map(Transfer::decode) {
            _ if strobes[step.strobes.clone()].contains(&None) => 0.0,
            Some(Instruction::WriteData(_)) if is_again => -AGAIN,
            _ => step.saved(wiring),
        }
    };
    walk((&levels, &beats), wiring, start, Unpaired::SampleEnds).map(saved).sum()
}

impl Latched {
    /// If `other` carries nearly the same characters as `own`, the bus that was latched here,
    /// returns whether it mostly gets them later or earlier.
    pub fn twin(
        &self,
        nets: &Nets<'_>,
        rs: Wire<'_>,
        [own, other]: [&[Wire<'_>]; 2],
    ) -> Option<Ordering> {
        let [rs, own, other] = [&[rs][..], own, other].map(|wires| Probe::new(nets, wires));
        let (mut bits, mut different, mut later) = (0, 0, 0);
        for &(moment, levels) in
            self.values.iter().filter(|value| rs.before(value.0).unwrap_or(0) != 0)
        {
            let mismatch = levels.zip(other.before(moment)).map(|(a, b)| (a ^ b).count_ones());
            (bits, different) = (bits + own.0.len() as u32, different + mismatch.unwrap_or(1));
            later += other.last_change(moment).cmp(&own.last_change(moment)) as i32;
        }
        // One line in eight may be broken. Unrelated text differs in a third of its bits.
        (bits > 0 && different * 8 <= bits && own.0.len() == other.0.len()).then_some(later.cmp(&0))
    }

    /// A bus that does not follow the strobes saves nothing.
    pub fn score(&self, nets: &Nets<'_>, rs: Wire<'_>) -> BusScore {
        let rs = Probe::new(nets, &[rs]);
        let transfer = |&(moment, levels): &(Ticks, Levels)| {
            let is_data = rs.before(moment).unwrap_or(0) != 0;
            let register = if is_data { Register::Data } else { Register::Instruction };
            Some(Transfer { register, access: Access::Write, byte: levels? })
        };
        let best = || {
            let strobes: Vec<_> = self.values.iter().map(transfer).collect();
            let starts =
                if self.wiring == Width::Four { &Start::ALL[..] } else { &[Start::EightBit] };
            starts.iter().map(|&start| saved(&strobes, self.wiring, start).round() as i32).max()
        };
        BusScore {
            strobes: self.values.len(),
            saved: self.follows.then(best).flatten().unwrap_or(0),
        }
    }
}
