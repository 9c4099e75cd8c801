//! Finds the signals that the user names.

use super::nets::Nets;
use crate::{
    names::{Role, ends_path, indexed},
    parse::{
        ReadError, ReadOptions,
        design::{Design, Variable, Wire},
    },
    printable::{listed, quoted},
};

/// Separates an unusable name from the signal number that identifies it.
pub(super) const NUMBERED: char = '~';

/// How many trailing parts of a path an error shows.
const SHOWN_PARTS: usize = 8;

/// The variables that a name matches, by full path or else by a suffix of the path.
fn variables<'a>(design: &'a Design, name: &str) -> Vec<&'a Variable> {
    let signal = name.rsplit_once(NUMBERED).and_then(|(_, signal)| signal.parse().ok());
    if let Some(found) = design.variables.iter().find(|own| Some(own.signal) == signal) {
        return vec![found];
    }
    let alike = design.variables.iter().filter(|own| ends_path(name, &own.text));
    let closeness = |variable| {
        // Taking one part more than the name has distinguishes a suffix from the full path.
        let path = design.path(variable, name.matches('.').count() + 2);
        ends_path(&path, name).then(|| ((path.len() == name.len(), path.ends_with(name)), variable))
    };
    let found: Vec<_> = alike.filter_map(closeness).collect();
    let closest = found.iter().map(|own| own.0).max();
    found.into_iter().filter(|own| Some(own.0) == closest).map(|own| own.1).collect()
}

/// Each group of wires that a name may mean, least significant wire first.
fn meanings<'a>(design: &'a Design, name: &str) -> Vec<Vec<Wire<'a>>> {
    if let Some((vector, index)) = indexed(name) {
        let bit = |variable: &'a Variable| Some(vec![Wire { variable, bit: variable.bit(index)? }]);
        let found: Vec<_> = variables(design, vector).into_iter().filter_map(bit).collect();
        if !found.is_empty() {
            return found;
        }
    }
    // Some simulators declare each bit of a vector on its own.
    let mut found = variables(design, name);
    found.sort_by_key(|own| (own.scope, own.index(0)));
    let wires = |variable: &&'a Variable| {
        let variable = *variable;
        (0..variable.width.min(64)).map(move |bit| Wire { variable, bit })
    };
    let groups = found.chunk_by(|a, b| a.scope == b.scope && a.index(0) < b.index(0));
    groups.map(|group| group.iter().flat_map(wires).collect()).collect()
}

struct Request<'a> {
    /// `None` for the whole data bus, or for a signal that only needs a channel.
    role: Option<Role>,
    name: String,
    meanings: Vec<Vec<Wire<'a>>>,
}

/// The signals that options name. Names that the design lacks are left for the decoder to refuse.
pub(super) struct Wanted<'a> {
    requests: Vec<Request<'a>>,
    /// The request for the whole data bus.
    bus: Option<usize>,
    /// The options name every signal that a display needs.
    is_complete: bool,
}

/// One meaning for each name.
pub(super) struct Resolved<'a> {
    pub names: Vec<(String, Vec<Wire<'a>>)>,
    pub roles: Vec<(Role, Wire<'a>)>,
    /// The error for the first name whose meanings have different waveforms.
    pub ambiguity: Option<ReadError>,
}

impl<'a> Wanted<'a> {
    pub fn new(design: &'a Design, options: &ReadOptions) -> Self {
        let pins = &options.pins;
        let roles = pins.given.iter().map(|(role, name)| (Some(*role), name));
        let others = pins.bus.iter().chain(&options.wanted).map(|name| (None, name));
        let request = |(role, name): (_, &String)| Request {
            role,
            name: name.clone(),
            meanings: meanings(design, name),
        };
        Self {
            requests: roles.chain(others).map(request).collect(),
            bus: pins.bus.as_ref().map(|_| pins.given.len()),
            is_complete: pins.is_complete(),
        }
    }

    /// Whether the channels can be chosen without a look at the waveforms.
    pub fn settles_all(&self) -> bool {
        let is_clear = |request: &Request<'_>| {
            request.meanings.windows(2).all(|pair| {
                pair[0].iter().map(|wire| wire.key()).eq(pair[1].iter().map(|wire| wire.key()))
            })
        };
        self.is_complete && self.requests.iter().all(is_clear)
    }

    /// Takes the outermost match of each name. That is safe as long as the matches have the same waveform.
    pub(super) fn resolve(&self, nets: &Nets<'a>) -> Resolved<'a> {
        let mut resolved = Resolved { names: Vec::new(), roles: Vec::new(), ambiguity: None };
        let waveform = |wires: &[Wire<'a>]| -> Vec<_> {
            wires.iter().map(|wire| nets.of(wire.variable).wire(wire.bit).key()).collect()
        };
        for (index, Request { role, name, meanings }) in self.requests.iter().enumerate() {
            let depth = |wires: &&Vec<Wire<'_>>| nets.design.depth(wires[0].variable.scope);
            let Some(wires) = meanings.iter().min_by_key(depth) else { continue };
            let is_bus = self.bus == Some(index);
            if (role.is_some() || is_bus)
                && meanings.iter().any(|own| waveform(own) != waveform(wires))
            {
                let paths =
                    meanings.iter().map(|own| nets.design.path(own[0].variable, SHOWN_PARTS));
                let cause = format!("--pins: {} can be any of {}", quoted(name), listed(paths));
                resolved.ambiguity.get_or_insert(ReadError::file(cause));
            }
            resolved.roles.extend(role.filter(|_| wires.len() == 1).zip(wires.first().copied()));
            let lines = Role::data_lines(wires.len()).filter(|_| is_bus);
            resolved.roles.extend(lines.into_iter().flatten().zip(wires.iter().copied()));
            resolved.names.push((name.clone(), wires.clone()));
        }
        resolved
    }
}
