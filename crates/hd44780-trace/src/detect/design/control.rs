//! The single lines that may be E, RS and the others, and how far their names speak for them.

use super::nets::{Fit, Net, Nets};
use crate::{
    names::{Role, design::Direction},
    parse::design::{Variable, Wire},
};
use hd44780_proto::Line;
use std::cmp::Reverse;

/// Lines that are tried for a role: the best of those with such a name, and of those without.
const NAMED: usize = 6;
const NAMELESS: usize = 32;

/// A line that may have a role.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub net: &'a Net<'a>,
    pub wire: Wire<'a>,
    pub fit: Fit,
}

/// How far names and places speak for an E and an RS. The fields are in order of their weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Standing {
    /// Both names need no traffic to be believed.
    pub telling: bool,
    no_inputs: usize,
    /// The depth of the outermost scope that has both.
    outer: Reverse<u16>,
    /// E strobes, or is so clearly named that it should.
    alive: bool,
    exact: usize,
    outputs: usize,
    both_lcd: bool,
    /// Where two displays are named, each has its own family.
    lcd_kin: bool,
}

impl Standing {
    /// Whether only the style of the names sets the two apart.
    pub fn is_level_with(self, other: Self) -> bool {
        self == Self { both_lcd: self.both_lcd, lcd_kin: self.lcd_kin, ..other }
    }

    /// Whether a pair with this standing may be a display's as well as one that ranks higher.
    pub fn rivals(self, chosen: Self) -> bool {
        let is_prominent = self.outer >= chosen.outer || (self.both_lcd && !chosen.both_lcd);
        self.telling && self.no_inputs >= chosen.no_inputs && is_prominent
    }
}

pub(super) struct Lines<'a> {
    pub nets: &'a Nets<'a>,
    pub given: Vec<(Role, Wire<'a>)>,
}

impl<'a> Lines<'a> {
    fn is_free(&self, wire: Wire<'_>) -> bool {
        self.given.iter().all(|given| given.1.key() != wire.key())
    }

    /// The lines that are given or named for a role, the likeliest first.
    pub fn named(&self, role: Role) -> Vec<Candidate<'a>> {
        if let Some(&(_, wire)) = self.given.iter().find(|given| given.0 == role) {
            return vec![Candidate { net: self.nets.of(wire.variable), wire, fit: Fit::GIVEN }];
        }
        let candidate = |net: &'a Net<'a>| {
            // The two E lines of a 40x4 may be one vector.
            let (role, bit) = match (role, net.width()) {
                (_, 1) | (Role::Line(Line::E), 2) => (role, 0),
                (Role::Line(Line::E2), 2) => (Role::Line(Line::E), 1),
                _ => return None,
            };
            // Two lines can have one waveform by chance, as RS and RW do in a bench that only reads.
            let is_other = |own: &&Variable| own.name.role.is_some_and(|own| own != role);
            let mut variables = net.variables.iter().copied();
            let variable = variables.find(|own| !is_other(own))?;
            let (wire, fit) = (Wire { variable, bit }, net.fit(|name| name.role == Some(role)));
            (fit.named && self.is_free(wire)).then_some(Candidate { net, wire, fit })
        };
        // The bus itself is `sda`, and `sda_o` only one side's share of it.
        let is_i2c = matches!(role, Role::Scl | Role::Sda);
        let likely = if is_i2c { Direction::Unstated } else { Direction::Output };
        let mut named: Vec<_> = self.nets.all.iter().filter_map(candidate).collect();
        named.sort_by_key(|Candidate { net, fit, .. }| {
            let (is_input, depth) = (net.direction == Direction::Input, self.nets.depth(net));
            (!fit.is_telling(), is_input, depth, !fit.exact, net.direction != likely, !fit.lcd)
        });
        named.truncate(NAMED);
        named
    }

    /// The outermost lines that fall at least this often, and are not called a clock.
    pub fn nameless(&self, falls: usize) -> Vec<Candidate<'a>> {
        let nets = self.nets.all.iter().filter(|net| net.history.changes.len() > falls);
        let mut nets: Vec<_> = nets.filter(|net| !net.variables[0].name.clock).collect();
        nets.sort_by_key(|net| {
            let is_input = net.direction == Direction::Input;
            (!net.fit(|name| name.lcd).lcd, is_input, self.nets.depth(net), net.width())
        });
        let lines = |net: &'a Net<'a>| {
            let bits = (0..net.width().min(64)).filter(move |&bit| {
                let is_ever_high =
                    || net.history.changes.iter().any(|own| own.1.high >> bit & 1 != 0);
                net.history.falls(bit).count() >= falls && is_ever_high()
            });
            bits.map(move |bit| Candidate { net, wire: net.wire(bit), fit: Fit::default() })
        };
        nets.into_iter()
            .flat_map(lines)
            .filter(|own| self.is_free(own.wire))
            .take(NAMELESS)
            .collect()
    }

    pub fn standing(&self, e: Candidate<'a>, rs: Candidate<'a>) -> Standing {
        let count =
            |test: &dyn Fn(&Candidate<'_>) -> bool| [e, rs].into_iter().filter(test).count();
        Standing {
            telling: e.fit.is_telling() && rs.fit.is_telling(),
            no_inputs: count(&|own| own.net.direction != Direction::Input),
            outer: Reverse(e.net.meets(rs.net, self.nets.design).unwrap_or(u16::MAX)),
            alive: e.fit.lcd || e.net.history.falls(e.wire.bit).nth(1).is_some(),
            exact: count(&|own| own.fit.exact),
            outputs: count(&|own| own.net.direction == Direction::Output),
            both_lcd: e.fit.lcd && rs.fit.lcd,
            lcd_kin: e.fit.lcd && e.net.is_kin(rs.net),
        }
    }

    /// A further line of the module, which must be named for it and be where E is. One that moves
    /// must also be named like E, or it may be a memory's `rw` or a counter's `en2`.
    pub fn beside(&self, role: Role, e: Candidate<'a>) -> Option<Candidate<'a>> {
        let is_given = self.given.iter().any(|given| given.0 == role);
        let is_possible = |own: &Candidate<'a>| {
            let is_near = own.net.meets(e.net, self.nets.design).is_some();
            let is_input = own.net.is_input_beside(e.net) && role != Role::Power;
            let is_alike = match role {
                Role::Line(Line::E2) => {
                    own.net.is_kin(e.net) && own.net.variables[0].name.role.is_some()
                }
                _ if own.net.history.is_steady() => true,
                _ => own.fit.exact && (own.net.is_kin(e.net) || !e.net.variables[0].name.lcd),
            };
            is_given || (own.fit.is_telling() && is_near && !is_input && is_alike)
        };
        self.named(role).into_iter().filter(is_possible).min_by_key(|own| !own.net.is_kin(e.net))
    }

    /// Where RS has a namesake on the host's side, an RW that is named like that one is the host's.
    pub fn rw(&self, e: Candidate<'a>, rs: Option<Candidate<'a>>) -> Option<Wire<'a>> {
        let style = |own: &Candidate<'_>| (own.fit.lcd, own.net.direction, own.wire.variable.scope);
        let namesakes = self.named(Role::Line(Line::Rs));
        let is_hosts = |rw: &Candidate<'_>| {
            rs.is_some_and(|rs| style(rw) != style(&rs))
                && namesakes.iter().any(|own| own.fit.exact && style(own) == style(rw))
        };
        self.beside(Role::Line(Line::Rw), e).filter(|rw| !is_hosts(rw)).map(|rw| rw.wire)
    }
}
