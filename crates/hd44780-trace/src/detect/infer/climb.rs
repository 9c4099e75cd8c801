//! Finds the best pin map for a given E channel by hill climbing: it swaps channels while the score improves.

use super::{channels, falls::Falls, found::TIE, mask, score::Mapped};
use crate::Start;
use hd44780_proto::{Line, PinMap, Width};
use hd44780_rules::traffic::Bits;
use std::{cmp::Reverse, collections::HashMap};

/// The channels of a 16-channel analyzer and a few more; the search grows with the square.
const MAX_LINES: usize = 18;
/// The number of random restarts, and how many must reach the same maximum to end the search early.
const RESTARTS: usize = 48;
const CONFIRMATIONS: usize = 4;
/// With no more spare channels than this, any shuffle is a good start.
const FEW_SPARE: usize = 2;
/// The penalty for using RW. Few drivers read, and an idle or unrelated channel must not be taken as RW.
pub(super) const READS: Bits = 5.0;
/// The penalty for a constant RS. Hardly any capture has text and no instruction.
const STEADY_RS: Bits = 16.0;
/// The penalty for a constant D4, D5 or D6, which change even if the text is only digits.
const STEADY_DATA: Bits = 8.0;
/// Runners-up that are looked at as rivals.
const RIVALS: usize = 32;

pub(super) struct Climb<'a> {
    falls: &'a Falls,
    starts: &'a [Start],
    base: PinMap,
    /// The lines to fill, and the channels for them in the same order, followed by the spare ones.
    /// `None` stands for an RW that is not there.
    open: Vec<Line>,
    order: Vec<Option<u8>>,
    totals: HashMap<PinMap, Bits>,
}

fn choices(from: usize, taken: usize) -> Bits {
    (0..taken).map(|earlier| ((from - earlier) as f32).log2()).sum()
}

impl<'a> Climb<'a> {
    /// `base` has E and the other fixed signals. Returns `None` if too few channels are `free`.
    pub fn new(
        falls: &'a Falls,
        starts: &'a [Start],
        base: PinMap,
        width: Width,
        free: u64,
        may_read: bool,
    ) -> Option<Self> {
        let data = &Line::DATA[if width == Width::Four { 4 } else { 0 }..];
        let control = [Line::Rs, Line::Rw].into_iter().filter(|&line| may_read || line != Line::Rw);
        let open: Vec<_> =
            control.chain(data.iter().copied()).filter(|&line| base.pin(line).is_none()).collect();
        let free = free & !mask(&base) & !falls.toggles_too_often;
        // Constant channels of the same level are interchangeable, and a display has few of them.
        let steady = [falls.first_levels(), !falls.first_levels()]
            .map(|level| channels(free & level & !falls.varying).take(2));
        let pool =
            channels(free & falls.varying).chain(steady.into_iter().flatten()).take(MAX_LINES);
        let order: Vec<_> =
            pool.map(Some).chain(open.contains(&Line::Rw).then_some(None)).collect();
        let too_wide =
            width == Width::Four && Line::DATA[..4].iter().any(|&line| base.pin(line).is_some());
        (order.len() >= open.len() && !too_wide).then(|| Self {
            falls,
            starts,
            base,
            open,
            order,
            totals: HashMap::new(),
        })
    }

    /// The bits needed to identify one of the possible maps.
    pub fn choice_cost(&self) -> Bits {
        choices(self.order.len(), self.open.len())
    }

    fn map(&self) -> Option<PinMap> {
        let connect = |map: PinMap, (&line, pin): (&Line, &Option<u8>)| match pin {
            Some(pin) => (line != Line::Rw || self.falls.pulses_between_strobes >> pin & 1 == 0)
                .then(|| map.with(line, *pin)),
            None => (line == Line::Rw).then_some(map),
        };
        self.open.iter().zip(&self.order).try_fold(self.base, connect)
    }

    fn total_of(&mut self, map: PinMap) -> Bits {
        let rarity = |&line: &Line| match (line, map.pin(line)) {
            (Line::Rw, Some(_)) => READS,
            (_, Some(pin)) if self.falls.varying >> pin & 1 != 0 => 0.0,
            (Line::Rs, _) => STEADY_RS,
            (Line::D4 | Line::D5 | Line::D6, _) => STEADY_DATA,
            _ => 0.0,
        };
        *self.totals.entry(map).or_insert_with(|| {
            let unusual: Bits = self.open.iter().map(rarity).sum();
            Mapped::new(self.falls, map).best_walk(self.starts).total - unusual
        })
    }

    fn total(&mut self) -> Bits {
        self.map().map_or(Bits::MIN, |map| self.total_of(map))
    }

    fn shuffle(&mut self, random: &mut fastrand::Rng, seed: Option<PinMap>) {
        random.shuffle(&mut self.order);
        for (index, &line) in self.open.iter().enumerate() {
            let wanted = seed
                .map(|seed| seed.pin(line))
                .or((line == Line::Rw && random.bool()).then_some(None));
            let place = |wanted| self.order.iter().position(|&pin| pin == wanted);
            let from = wanted.and_then(|wanted| place(wanted).or(place(None)));
            self.order.swap(index, from.unwrap_or(index));
        }
    }

    /// With many channels, a shuffle seldom lands near enough to the right map to climb to it. So
    /// this assigns the channels that change near the most strobes, in their shuffled order. RW
    /// gets one of them only if the firmware `reads`.
    fn prefer_set_up(&mut self, reads: bool) {
        let set_ups = |pin: &Option<u8>| {
            pin.map_or(if reads { 0 } else { usize::MAX }, |pin| {
                self.falls.set_ups[usize::from(pin)]
            })
        };
        let mut counts: Vec<_> = self.order.iter().map(set_ups).collect();
        counts.sort_unstable_by_key(|&count| Reverse(count));
        let least = counts[self.open.len().saturating_sub(1).min(counts.len() - 1)];
        self.order.sort_by_key(|pin| set_ups(pin) < least);
        let none = self.order.iter().position(Option::is_none);
        if let Some((rw, none)) =
            self.open.iter().position(|&line| line == Line::Rw && !reads).zip(none)
        {
            self.order.swap(rw, none);
        }
    }

    fn ascend(&mut self) -> Bits {
        let (mut total, mut improved) = (self.total(), true);
        while std::mem::take(&mut improved) {
            for a in 0..self.open.len() {
                for b in a + 1..self.order.len() {
                    self.order.swap(a, b);
                    match self.total() {
                        better if better > total => (total, improved) = (better, true),
                        _ => self.order.swap(a, b),
                    }
                }
            }
            if !improved && let Some(better) = self.with_rw_freed(total) {
                (total, improved) = (better, true);
            }
        }
        total
    }

    /// If RW is mistaken for D7, busy polls decode as addresses, and no single swap improves on that. This
    /// tries D7's channel as RW and a spare channel as D7, and keeps the result if it beats `total`.
    fn with_rw_freed(&mut self, total: Bits) -> Option<Bits> {
        let place = |line| self.open.iter().position(|&open| open == line);
        let (rw, d7) = (place(Line::Rw).filter(|&rw| self.order[rw].is_none())?, place(Line::D7)?);
        let before = self.order.clone();
        for spare in self.open.len()..before.len() {
            self.order.swap(rw, d7);
            self.order.swap(d7, spare);
            match self.total() {
                better if better > total => return Some(better),
                _ => self.order.clone_from(&before),
            }
        }
        None
    }

    /// The same map with its inferred data pins in channel order, if that scores nearly as well.
    /// People clip probes on in order about as often as in all other ways together.
    fn in_channel_order(&mut self, best: PinMap) -> Option<PinMap> {
        let lines: Vec<_> =
            self.open.iter().copied().filter(|line| Line::DATA.contains(line)).collect();
        let mut pins: Vec<_> = lines.iter().filter_map(|&line| best.pin(line)).collect();
        pins.sort_unstable();
        let ordered = lines.iter().zip(pins).fold(best, |map, (&line, pin)| map.with(line, pin));
        (self.total_of(ordered) + choices(lines.len(), lines.len()) >= self.total_of(best))
            .then_some(ordered)
    }

    /// Returns the best map and its runners-up, climbing from `seed` or else from many shuffles. A
    /// confirmed maximum that saves more than `needed` ends the search early.
    pub fn run(mut self, seed: Option<PinMap>, needed: Bits) -> Vec<PinMap> {
        let mut random = fastrand::Rng::with_seed(44780);
        let (mut best, mut confirmations) = (Bits::MIN, 0);
        for restart in 0..if seed.is_some() { 1 } else { RESTARTS } {
            self.shuffle(&mut random, seed);
            if seed.is_none() && restart % 2 == 0 && self.order.len() > self.open.len() + FEW_SPARE
            {
                self.prefer_set_up(restart % 4 == 2);
            }
            let total = self.ascend();
            confirmations =
                if total > best { 1 } else { confirmations + usize::from(total == best) };
            best = best.max(total);
            if confirmations == CONFIRMATIONS && best > needed {
                break;
            }
        }
        let mut ranked: Vec<_> = self
            .totals
            .iter()
            .map(|(&map, &total)| (map, total))
            .filter(|entry| entry.1 > best - 4.0 * TIE)
            .collect();
        ranked
            .sort_by(|a, b| b.1.total_cmp(&a.1).then_with(|| a.0.connected().cmp(b.0.connected())));
        let mut maps: Vec<_> = ranked.into_iter().map(|entry| entry.0).take(RIVALS).collect();
        if let Some(ordered) = maps.first().and_then(|&best| self.in_channel_order(best)) {
            maps.retain(|&map| map != ordered);
            maps.insert(0, ordered);
        }
        maps
    }
}
