//! The groups of four or eight signals that may be the data bus, and the choice among them.

use super::{
    nets::{Fit, Net, Nets},
    strobes::{BusScore, Latched, Strobes},
};
use crate::{
    names::design::{Direction, Name},
    parse::design::Wire,
};
use std::{
    cmp::{Ordering, Reverse},
    collections::BTreeMap,
};

/// The most buses that are scored for one E.
const MOST: usize = 96;

#[derive(Clone)]
pub(super) struct Bus<'a> {
    /// The least significant first.
    pub wires: Vec<Wire<'a>>,
    pub fit: Fit,
    /// The net of its first wire.
    pub net: &'a Net<'a>,
}

impl<'a> Bus<'a> {
    /// A bus that the user has named.
    pub fn given(wires: Vec<Wire<'a>>, nets: &'a Nets<'a>) -> Self {
        let net = nets.of(wires[0].variable);
        Self { wires, fit: Fit::GIVEN, net }
    }

    fn has(&self, wire: Wire<'_>) -> bool {
        self.wires.iter().any(|own| own.key() == wire.key())
    }
}

/// Adds each aligned byte and nibble. A 4- or 8-bit bus with an exactly matching name is not split.
fn slices<'a>(wires: &[Wire<'a>], fit: Fit, net: &'a Net<'a>, buses: &mut Vec<Bus<'a>>) {
    for width in [8, 4] {
        let is_whole = wires.len() == width;
        let fit = Fit { exact: fit.exact && is_whole, ..fit };
        buses.extend(wires.chunks_exact(width).map(|wires| Bus { wires: wires.into(), fit, net }));
        if fit.exact {
            return;
        }
    }
}

/// Adds buses of one-bit signals in one scope that differ only in a number, as `lcd_d4` or `data[4]`.
fn families<'a>(nets: &'a Nets<'a>, buses: &mut Vec<Bus<'a>>) {
    let mut families = BTreeMap::<_, BTreeMap<i64, Wire<'a>>>::new();
    for variable in nets.design.variables.iter().filter(|variable| variable.width == 1) {
        let text = &*variable.text;
        let numbered = variable.index(0).map(|index| ((text, ""), index)).or_else(|| {
            let at = text.rfind(|own: char| own.is_ascii_digit())?;
            Some(((&text[..at], &text[at + 1..]), text[at..=at].parse().ok()?))
        });
        if let Some((stem, index)) = numbered {
            let family = families.entry((variable.scope, stem)).or_default();
            family.insert(index, Wire { variable, bit: 0 });
        }
    }
    for ((_, (before, after)), family) in families {
        let wires: Vec<_> = family.into_values().collect();
        let Name { bus, exact, lcd, .. } = Name::of(&format!("{before}_{after}"));
        let fit = Fit { named: bus, exact: bus && exact, lcd };
        slices(&wires, fit, nets.of(wires[0].variable), buses);
    }
}

pub(super) fn candidates<'a>(nets: &'a Nets<'a>) -> Vec<Bus<'a>> {
    let mut buses = Vec::new();
    for net in nets.all.iter().filter(|net| (4..=64).contains(&net.width())) {
        let fit = net.fit(|name| name.bus);
        if !fit.exact && net.history.changes.len() < 2 {
            continue;
        }
        let mut wires: Vec<_> = (0..net.width()).map(|bit| net.wire(bit)).collect();
        slices(&wires, fit, net, &mut buses);
        // Of `[0:7]`, the design may mean either end to be D7.
        if net.variables[0].ascends() {
            wires.reverse();
            slices(&wires, fit, net, &mut buses);
        }
    }
    families(nets, &mut buses);
    buses
}

/// A sort key: whether the bus is an input while E is not, and the depth of their outermost common scope.
type Place = (bool, u16);

/// The buses that may go with one E.
pub(super) struct Near<'a, 'b>(Vec<(Place, &'b Bus<'a>, Latched)>, &'a Net<'a>);

pub(super) struct Chosen<'a> {
    pub bus: Bus<'a>,
    pub score: BusScore,
    /// Another bus that decodes well, if the chosen one does not.
    pub rival: Option<Bus<'a>>,
}

impl<'a, 'b> Near<'a, 'b> {
    pub fn new(
        nets: &'a Nets<'a>,
        e: Wire<'a>,
        strobes: &Strobes<'_>,
        buses: &'b [Bus<'a>],
    ) -> Self {
        let enable = nets.of(e.variable);
        let place = |bus: &Bus<'a>| {
            (
                bus.net.is_input_beside(enable),
                enable.meets(bus.net, nets.design).unwrap_or(u16::MAX),
            )
        };
        let apart = buses.iter().filter(|bus| !bus.has(e));
        let mut near: Vec<_> = apart.map(|bus| (place(bus), bus)).collect();
        near.sort_by_key(|&(place, bus)| (!bus.fit.exact, place, !bus.fit.named));
        let latched =
            near.into_iter().take(MOST).map(|(place, bus)| (place, bus, strobes.latch(&bus.wires)));
        Self(latched.filter(|(_, bus, latched)| bus.fit.exact || latched.follows).collect(), enable)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn choose(&self, nets: &Nets<'a>, rs: Wire<'a>) -> Option<Chosen<'a>> {
        let apart = self.0.iter().filter(|own| !own.1.has(rs));
        let mut all: Vec<_> = apart.map(|own| (own, own.2.score(nets, rs))).collect();
        let is_nibbles = |bus: &Bus<'_>| bus.wires.len() == 4;
        let has_nibbles = all.iter().any(|(own, score)| is_nibbles(own.1) && score.is_convincing());
        all.retain(|((_, bus, latched), _)| !has_nibbles || is_nibbles(bus) || !latched.doubled);
        let believed =
            all.iter().filter(|((_, bus, _), score)| bus.fit.named || score.is_sensible());
        let first = believed.min_by_key(|((place, bus, latched), score)| {
            let Fit { exact, lcd, .. } = bus.fit;
            let (fits, is_output) =
                (exact && latched.follows, bus.net.direction == Direction::Output);
            let by_name = (
                exact && lcd && bus.net.is_same_family(self.1),
                exact && lcd,
                fits,
                fits && is_output,
            );
            (place, Reverse((by_name, score.is_sensible(), exact, score.saved, lcd)))
        })?;
        // Text passes from a host to the pins, and a fault shows only at the pins, so prefer the later
        // copy. Of two buses that get the text at once, the one that decodes worse has the fault.
        let ((place, best, latched), score) = first;
        let is_further =
            |((own_place, own, _), own_sense): &&(&(Place, &Bus<'a>, Latched), BusScore)| {
                match latched.twin(nets, rs, [&best.wires, &own.wires]) {
                    None | Some(Ordering::Less) => false,
                    _ if own_place != place || !own.fit.exact => own_place < place,
                    Some(Ordering::Equal) => own_sense.saved < score.saved,
                    Some(Ordering::Greater) => true,
                }
            };
        let &((_, bus, _), score) = all.iter().find(is_further).unwrap_or(first);
        let others = all.iter().filter(|own| own.1.is_convincing() && !score.is_sensible());
        let rival =
            others.min_by_key(|((place, bus, _), score)| (place, !bus.fit.exact, -score.saved));
        let rival = rival.map(|own| own.0.1.clone());
        Some(Chosen { bus: (*bus).clone(), score, rival })
    }
}
