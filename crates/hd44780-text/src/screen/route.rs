//! The cheapest way to write a set of cells.
//!
//! The address counter runs round a ring of 80 places. Between two dirty places, a route either sets the
//! address or rewrites the unchanged cells in the gap. One pass round the ring is cheapest, except with a
//! visible cursor: then it can be cheaper to write the run that ends at the cursor last.

use hd44780_proto::{Costs, DdramAddress};

const RING: u8 = DdramAddress::CELLS;

/// A set of places on the ring.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Places([u8; 10]);

impl Places {
    pub fn set(&mut self, place: u8, member: bool) {
        if let Some(byte) = self.0.get_mut(usize::from(place / 8)) {
            *byte = *byte & !(1 << (place % 8)) | u8::from(member) << (place % 8);
        }
    }

    fn contains(&self, place: u8) -> bool {
        self.0.get(usize::from(place / 8)).is_some_and(|byte| byte >> (place % 8) & 1 != 0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Jump(u8),
    Write(u8),
}

pub(super) fn forward(place: u8, distance: u8) -> u8 {
    let sum = place + distance;
    if sum >= RING { sum - RING } else { sum }
}

fn distance(from: u8, to: u8) -> u8 {
    forward(to, RING - from)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Route {
    dirty: Places,
    costs: Costs,
    /// The address counter.
    at: Option<u8>,
    /// Where the counter must be left.
    end: Option<u8>,
    /// Where the pass round the ring starts.
    origin: u8,
    /// The places from this offset after `origin` up to `end` are written last.
    deferred: u8,
    visited: u8,
}

impl Route {
    pub fn new(dirty: Places, at: Option<u8>, end: Option<u8>, costs: Costs) -> Self {
        let starts_run = |place| dirty.contains(place) && !dirty.contains(forward(place, RING - 1));
        let mut route =
            Self { dirty, costs, at, end, origin: at.unwrap_or(0), deferred: RING, visited: 0 };
        let mut best = (route.cost(), route.origin, route.deferred);
        // If the address is known, try writing each run before `end` last. If it is not, trying
        // each origin covers those cases.
        for nth in 0..RING {
            match (at, end) {
                (Some(at), Some(end))
                    if nth < distance(at, end) && (nth == 0 || starts_run(forward(at, nth))) =>
                {
                    route.deferred = nth;
                }
                (None, _) if starts_run(nth) || Some(nth) == end => route.origin = nth,
                _ => continue,
            }
            let cost = route.cost();
            if cost < best.0 {
                best = (cost, route.origin, route.deferred);
            }
        }
        (_, route.origin, route.deferred) = best;
        route
    }

    fn cost(self) -> u32 {
        let Costs { write, jump } = self.costs;
        self.map(|step| u32::from(if matches!(step, Move::Write(_)) { write } else { jump })).sum()
    }

    /// The `nth` place in visiting order.
    fn place(&self, nth: u8) -> u8 {
        let end = self.end.map_or(0, |end| distance(self.origin, end));
        let offset = match nth.checked_sub(self.deferred) {
            None => nth,
            Some(later) if later < RING - end => end + later,
            Some(later) => self.deferred + later - (RING - end),
        };
        forward(self.origin, offset)
    }
}

impl Iterator for Route {
    type Item = Move;

    fn next(&mut self) -> Option<Move> {
        while self.visited < RING && !self.dirty.contains(self.place(self.visited)) {
            self.visited += 1;
        }
        let target = match self.visited {
            RING => self.end.filter(|&end| Some(end) != self.at)?,
            nth => self.place(nth),
        };
        let bridge = |at: &u8| {
            u32::from(distance(*at, target)) * u32::from(self.costs.write)
                < u32::from(self.costs.jump.max(1))
        };
        let Some(at) = self.at.filter(bridge) else {
            self.at = Some(target);
            return Some(Move::Jump(target));
        };
        self.dirty.set(at, false);
        self.at = Some(forward(at, 1));
        Some(Move::Write(at))
    }
}

#[cfg(test)]
mod tests {
    extern crate std;
    use super::*;
    use std::{cmp::Reverse, collections::*, vec::Vec};

    /// Dijkstra's search over every sequence of jumps and writes.
    fn optimum(dirty: &[u8], at: Option<u8>, end: Option<u8>, costs: Costs) -> u32 {
        let mut queue = BinaryHeap::from([Reverse((0, at, (1u32 << dirty.len()) - 1))]);
        let mut seen = HashSet::new();
        loop {
            let Reverse((cost, at, left)) = queue.pop().unwrap();
            if left == 0 && (end.is_none() || at == end) {
                return cost;
            }
            if !seen.insert((at, left)) {
                continue;
            }
            for &to in dirty.iter().chain(&end) {
                queue.push(Reverse((cost + u32::from(costs.jump), Some(to), left)));
            }
            if let Some(at) = at {
                let written = dirty.iter().position(|&place| place == at).map_or(0, |bit| 1 << bit);
                queue.push(Reverse((
                    cost + u32::from(costs.write),
                    Some((at + 1) % 80),
                    left & !written,
                )));
            }
        }
    }

    #[test]
    fn no_route_is_cheaper() {
        let mut random = fastrand::Rng::with_seed(44780);
        for _ in 0..3000 {
            // A window that straddles the end of the ring.
            let mut place = || (74 + random.u8(..14)) % 80;
            let dirty: Vec<u8> =
                (0..6).map(|_| place()).collect::<BTreeSet<_>>().into_iter().collect();
            let (at, end) = (Some(place()), Some(place()));
            let dirty = &dirty[..random.usize(..=dirty.len())];
            let (at, end) = (at.filter(|_| random.bool()), end.filter(|_| random.bool()));
            let (write, jump) = [(4, 6), (43, 39), (1, 1), (2, 7)][random.usize(..4)];
            let costs = Costs { write, jump };

            let mut places = Places::default();
            dirty.iter().for_each(|&place| places.set(place, true));
            let route = Route::new(places, at, end, costs);
            assert!(dirty.iter().all(|&place| { route }.any(|step| step == Move::Write(place))));
            assert_eq!(
                route.cost(),
                optimum(dirty, at, end, costs),
                "{dirty:?} {at:?} {end:?} {costs:?}"
            );
        }
    }
}
