//! Assigns channels, and names that can be pasted into `--pins`, to at most 64 of a design's signals.

use super::{choice::Choice, lookup::NUMBERED, nets::Net};
use crate::{
    names::{Role, design::Direction, role},
    parse::{
        MAX_CHANNELS, ReadError,
        design::{Channels, Design, Selection, Variable, Wire},
    },
    printable,
};
use hd44780_proto::Line;
use std::collections::HashSet;

/// Longer names are cut where they are shown.
const LONGEST_NAME: usize = 160;
/// A display signal changes far less often than the design's clock.
const CLOCKS_FOR_A_CHANGE: u64 = 8;

fn with_index(name: String, wire: Wire<'_>) -> String {
    wire.variable.index(wire.bit).map_or(name.clone(), |index| format!("{name}[{index}]"))
}

/// The shortest suffix of a signal's path that matches no other signal.
fn short_name(design: &Design, wire: Wire<'_>) -> String {
    let Wire { variable, bit } = wire;
    let is_namesake = |other: &&Variable| {
        let has_bit = || variable.index(bit).is_none_or(|index| other.bit(index).is_some());
        other.signal != variable.signal
            && other.text.eq_ignore_ascii_case(&variable.text)
            && has_bit()
    };
    // The number of trailing parts that two paths share, or `None` if the paths are equal.
    let shared = |other: &Variable| {
        let [own, others] = [variable, other].map(|own| design.names(own).map(Some).chain([None]));
        own.zip(others)
            .position(|pair| pair.0.map(str::to_lowercase) != pair.1.map(str::to_lowercase))
    };
    let mut namesakes = design.variables.iter().filter(is_namesake);
    let parts = namesakes.try_fold(1, |parts: usize, other| Some(parts.max(shared(other)? + 1)));
    let unique = parts.map(|parts| design.path(variable, parts));
    let is_awkward = |own: char| [',', '\'', '\\', NUMBERED].contains(&own);
    let is_usable = |name: &String| {
        !name.contains(is_awkward) && name.len() <= LONGEST_NAME && printable(name) == *name
    };
    unique.filter(is_usable).unwrap_or_else(|| {
        let plain = variable.text.chars().filter(|&own| own.is_ascii_alphanumeric() || own == '_');
        format!("{}{NUMBERED}{}", plain.take(32).collect::<String>(), variable.signal)
    })
}

impl<'a> Choice<'a> {
    /// Returns a test for whether a net is the clock, or changes nearly as often.
    fn clock_like_test(&self) -> impl Fn(&Net<'_>) -> bool + use<> {
        let clocks = self.nets.all.iter().filter(|net| net.fit(|name| name.clock).named);
        let fastest = clocks.map(|net| net.history.count).max().filter(|&count| count > 0);
        move |net| fastest.is_some_and(|count| net.history.count * CLOCKS_FOR_A_CHANGE > count)
    }

    /// The signals that get channels, in declaration order. All signals do if they fit.
    fn kept(&self) -> Vec<Wire<'a>> {
        let design = self.nets.design;
        let named = self.wanted.names.iter().flat_map(|name| &name.1).copied();
        let mut kept: Vec<_> =
            named.chain(self.roles.iter().chain(&self.hints).map(|own| own.1)).collect();
        kept.extend(&self.port_bits);
        let mut seen = HashSet::new();
        kept.retain(|wire| seen.insert(wire.key()));
        kept.truncate(MAX_CHANNELS);

        let mut signals = HashSet::new();
        let mut spare: Vec<_> =
            design.variables.iter().filter(|own| signals.insert(own.signal)).collect();
        if spare.iter().map(|own| own.width as usize).sum::<usize>() > MAX_CHANNELS {
            let is_clock_like = self.clock_like_test();
            let nets = self.nets.all.iter().filter(|net| {
                !self.is_complete || (net.history.count > 0 && net.history.full_at.is_none())
            });
            let mut nets: Vec<_> = nets.collect();
            nets.sort_by_key(|net| {
                let is_unlikely = is_clock_like(net) || net.direction == Direction::Input;
                (is_unlikely, net.history.changes.len() < 2, self.nets.depth(net), net.width())
            });
            spare = nets.into_iter().map(|net| net.variables[0]).collect();
        }
        for variable in spare.into_iter().filter(|own| own.width as usize <= MAX_CHANNELS) {
            let new: Vec<_> = variable.wires().filter(|wire| !seen.contains(&wire.key())).collect();
            if kept.len() + new.len() <= MAX_CHANNELS {
                kept.extend(new);
            }
        }
        kept.sort_by_key(|wire| wire.key());
        kept
    }

    /// The mask of channels that cannot carry any further display signal.
    fn excluded(&self, kept: &[Wire<'a>], roles: &[(Role, u8)]) -> u64 {
        let (is_clock_like, mut waveforms) = (self.clock_like_test(), HashSet::new());
        let has_role = |channel: usize| roles.iter().any(|own| usize::from(own.1) == channel);
        let mut order: Vec<_> = kept.iter().enumerate().collect();
        order.sort_by_key(|&(channel, _)| !has_role(channel));
        let is_excluded = |&(channel, wire): &(usize, &Wire<'a>)| {
            let net = self.nets.of(wire.variable);
            let is_copy = !waveforms.insert(net.wire(wire.bit).key());
            let is_on_port = self.port_bits.iter().any(|bit| bit.key() == wire.key());
            !has_role(channel) && !is_on_port && (self.is_complete || is_copy || is_clock_like(net))
        };
        order.into_iter().filter(is_excluded).fold(0, |mask, (channel, _)| mask | 1 << channel)
    }
}

/// Assigns the channels. Fails if a name in the options matches several signals.
pub(super) fn assign(choice: &Choice<'_>) -> Result<Channels, ReadError> {
    if let Some(error) = &choice.wanted.ambiguity {
        return Err(error.clone());
    }
    let (design, kept) = (choice.nets.design, choice.kept());
    let channel =
        |wire: &Wire<'_>| Some(kept.iter().position(|own| own.key() == wire.key())? as u8);
    let name = |wire: Wire<'_>| with_index(short_name(design, wire), wire);
    let names: Vec<_> = match design.is_flat() {
        true => kept.iter().map(|&wire| with_index(wire.variable.text.to_string(), wire)).collect(),
        false => kept.iter().copied().map(name).collect(),
    };
    let [roles, hints] = [&choice.roles, &choice.hints].map(|all| {
        Vec::from_iter(all.iter().filter_map(|(role, wire)| Some((*role, channel(wire)?))))
    });

    let is_enable = |role| matches!(role, Role::Line(Line::E | Line::E2));
    let by_name =
        (0..).zip(&kept).filter(|(_, wire)| role(&wire.variable.text).is_some_and(is_enable));
    let enables = roles.iter().chain(&hints).filter(|own| is_enable(own.0)).map(|own| own.1);
    let enables = enables.chain(by_name.map(|(channel, _)| channel));

    let mut notes = Vec::new();
    let has_channel = |net: &&Net<'_>| {
        net.variables.iter().any(|own| kept.iter().any(|wire| wire.variable.signal == own.signal))
    };
    let left_out = choice.nets.all.len() - choice.nets.all.iter().filter(has_channel).count();
    if left_out > 0 && !choice.is_complete {
        notes.push(format!("{left_out} signals beyond the limit of 64 channels were left out; name the ones you need with --pins"));
    }
    notes.extend(choice.alternatives(name));

    let wanted = choice.wanted.names.iter().filter_map(|(name, wires)| {
        Some((name.clone(), wires.iter().map(channel).collect::<Option<_>>()?))
    });
    let mut selection = Selection {
        paths: kept
            .iter()
            .map(|&wire| with_index(design.path(wire.variable, usize::MAX), wire))
            .collect(),
        wanted: wanted.collect(),
        ..Selection::default()
    };
    if !design.is_flat() {
        (selection.excluded, selection.by_traffic) =
            (choice.excluded(&kept, &roles), choice.by_traffic);
        (selection.roles, selection.dead_port) = (Some(roles.clone()), choice.dead_port());
        selection.hints = hints.clone();
    }
    let needs_driver = |own: &&(Role, u8)| is_enable(own.0) || own.0 == Role::Line(Line::Rs);
    let driven = roles.iter().chain(&hints).filter(|_| selection.is_design()).filter(needs_driver);
    Ok(Channels {
        sources: kept.iter().map(|wire| wire.key()).collect(),
        names,
        pulled_up: enables.fold(u64::MAX, |mask, channel| mask & !(1 << channel)),
        driven: driven.fold(0, |mask, own| mask | 1 << own.1),
        selection,
        notes,
    })
}
