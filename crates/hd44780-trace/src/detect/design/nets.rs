//! Merges a dump's variables that have the same waveform into one net.

use crate::{
    names::design::{Direction, Name},
    parse::design::{Design, Histories, History, Ticks, Value, Variable, Wire},
};
use std::{
    collections::HashMap,
    hash::{Hash, Hasher},
};

/// A port with all its copies.
pub(super) struct Net<'a> {
    /// The outermost first, and among those the one with the best-matching name.
    pub variables: Vec<&'a Variable>,
    pub history: &'a History,
    pub direction: Direction,
}

/// How well the best of a net's names fits a purpose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Fit {
    pub named: bool,
    pub exact: bool,
    pub lcd: bool,
}

impl Fit {
    /// The fit of a signal that the user has named.
    pub const GIVEN: Self = Self { named: true, exact: true, lcd: true };

    /// Whether the name is conclusive without evidence from the traffic.
    pub fn is_conclusive(self) -> bool {
        self.exact || (self.named && self.lcd)
    }
}

impl<'a> Net<'a> {
    pub fn width(&self) -> u32 {
        self.variables[0].width
    }

    pub fn wire(&self, bit: u32) -> Wire<'a> {
        Wire { variable: self.variables[0], bit }
    }

    /// The best fit among the net's names that `fits` accepts.
    pub fn fit(&self, fits: impl Fn(Name) -> bool) -> Fit {
        let names = self.variables.iter().map(|variable| variable.name).filter(|&name| fits(name));
        let best = names.map(|name| (name.exact, name.lcd)).max();
        best.map_or(Fit::default(), |(exact, lcd)| Fit { named: true, exact, lcd })
    }

    /// Whether the outermost names of the two nets belong to the same port.
    pub fn is_same_family(&self, other: &Self) -> bool {
        self.variables[0].name.family == other.variables[0].name.family
    }

    /// Whether this net is an input of the design while `other` is not.
    pub fn is_input_beside(&self, other: &Self) -> bool {
        self.direction == Direction::Input && other.direction != Direction::Input
    }

    /// The depth of the outermost scope that has both nets.
    pub fn meets(&self, other: &Self, design: &Design) -> Option<u16> {
        // A clock has a name in each of thousands of scopes, and the first few are enough.
        let scopes = |net: &Self| net.variables.iter().take(32).map(|own| own.scope).collect();
        let [own, others]: [Vec<u32>; 2] = [self, other].map(scopes);
        own.into_iter().find(|scope| others.contains(scope)).map(|scope| design.depth(scope))
    }
}

/// A net's direction. The outermost names decide; failing that, it is an input if all inner names are.
fn direction(variables: &[&Variable], design: &Design) -> Direction {
    let depth = design.depth(variables[0].scope);
    let (outer, inner) =
        variables.split_at(variables.partition_point(|own| design.depth(own.scope) == depth));
    let likeliest = |some: &[&Variable]| some.iter().map(|own| design.direction(own)).max();
    match (likeliest(outer).unwrap_or_default(), likeliest(inner)) {
        (Direction::Unstated, Some(Direction::Input)) => Direction::Input,
        (outer, _) => outer,
    }
}

/// A waveform, of which a few changes are enough for a hash.
#[derive(PartialEq, Eq)]
struct Changes<'a>(&'a [(Ticks, Value)]);

impl Hash for Changes<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.0.len(), self.0.get(self.0.len() / 2), self.0.last()).hash(state);
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Waveform {
        width: u32,
        changes: Changes<'a>,
        later: Option<u64>,
    },
    /// Constant signals match by chance, so they are merged only if their names match too.
    Steady {
        width: u32,
        changes: Changes<'a>,
        text: &'a str,
    },
    Unseen(u32),
}

pub(super) struct Nets<'a> {
    pub(super) design: &'a Design,
    /// In the order of their declarations.
    pub(super) all: Vec<Net<'a>>,
    of_signal: HashMap<u32, usize>,
}

impl<'a> Nets<'a> {
    pub fn new(design: &'a Design, histories: &'a Histories) -> Self {
        let (mut all, mut of_signal, mut known) = (Vec::new(), HashMap::new(), HashMap::new());
        for variable in &design.variables {
            let (history, width) = (histories.of(variable.signal), variable.width);
            let index = *of_signal.entry(variable.signal).or_insert_with(|| {
                let changes = Changes(&history.changes);
                let identity = match history.is_steady() {
                    _ if changes.0.is_empty() || width > 64 => Identity::Unseen(variable.signal),
                    true if variable.index(0).is_some() && width == 1 => {
                        Identity::Unseen(variable.signal)
                    }
                    true => Identity::Steady { width, changes, text: &variable.text },
                    _ => {
                        let later = history.full_at.map(|_| history.count);
                        Identity::Waveform { width, changes, later }
                    }
                };
                *known.entry(identity).or_insert_with(|| {
                    all.push(Net {
                        variables: Vec::new(),
                        history,
                        direction: Direction::Unstated,
                    });
                    all.len() - 1
                })
            });
            all[index].variables.push(variable);
        }
        for net in &mut all {
            net.variables.sort_by_key(|own| {
                let Name { role, bus, exact, lcd, .. } = own.name;
                let merit = (
                    design.direction(own) != Direction::Input,
                    exact && (bus || role.is_some()),
                    lcd,
                );
                (design.depth(own.scope), std::cmp::Reverse(merit))
            });
            net.direction = direction(&net.variables, design);
        }
        Self { design, all, of_signal }
    }

    pub(super) fn depth(&self, net: &Net<'_>) -> u16 {
        self.design.depth(net.variables[0].scope)
    }

    pub(super) fn of(&self, variable: &Variable) -> &Net<'a> {
        &self.all[self.of_signal[&variable.signal]]
    }
}
