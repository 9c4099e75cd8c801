//! The one-bit signals that may be E, RS or another control pin, ranked by name and scope.

use super::nets::{Fit, Net, Nets};
use crate::{
    names::{Role, design::Direction},
    parse::design::{Variable, Wire},
};
use hd44780_proto::Line;
use std::cmp::Reverse;

/// How many signals are tried for a role: with a matching name, and without one.
const NAMED: usize = 6;
const NAMELESS: usize = 32;

/// A signal that may have a role.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub net: &'a Net<'a>,
    pub wire: Wire<'a>,
    pub fit: Fit,
}

/// How well names and scopes support a pair as E and RS. The fields are in order of importance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Standing {
    /// Both names are conclusive without evidence from the traffic.
    pub conclusive: bool,
    no_inputs: usize,
    /// The depth of the outermost scope that has both.
    outer: Reverse<u16>,
    /// E strobes, or is so clearly named that it should.
    alive: bool,
    exact: usize,
    outputs: usize,
    both_lcd: bool,
    /// E's name mentions the LCD and is in the same family as RS's. This keeps two displays apart.
    same_lcd_family: bool,
}

impl Standing {
    /// Whether the two ranks differ only in naming style.
    pub fn is_level_with(self, other: Self) -> bool {
        self == Self { both_lcd: self.both_lcd, same_lcd_family: self.same_lcd_family, ..other }
    }

    /// Whether a pair of this rank could also belong to a display, although `chosen` ranks higher.
    pub fn rivals(self, chosen: Self) -> bool {
        let is_prominent = self.outer >= chosen.outer || (self.both_lcd && !chosen.both_lcd);
        self.conclusive && self.no_inputs >= chosen.no_inputs && is_prominent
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

    /// The signals that are given or named for a role, the likeliest first.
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
            // Two signals can share a waveform by chance, as RS and RW do in a test bench that only reads.
            let is_other = |own: &&Variable| own.name.role.is_some_and(|own| own != role);
            let mut variables = net.variables.iter().copied();
            let variable = variables.find(|own| !is_other(own))?;
            let (wire, fit) = (Wire { variable, bit }, net.fit(|name| name.role == Some(role)));
            (fit.named && self.is_free(wire)).then_some(Candidate { net, wire, fit })
        };
        // The bus itself is `sda`; `sda_o` is only what one side drives.
        let is_i2c = matches!(role, Role::Scl | Role::Sda);
        let likely = if is_i2c { Direction::Unstated } else { Direction::Output };
        let mut named: Vec<_> = self.nets.all.iter().filter_map(candidate).collect();
        named.sort_by_key(|Candidate { net, fit, .. }| {
            let (is_input, depth) = (net.direction == Direction::Input, self.nets.depth(net));
            (!fit.is_conclusive(), is_input, depth, !fit.exact, net.direction != likely, !fit.lcd)
        });
        named.truncate(NAMED);
        named
    }

    /// The outermost signals that fall at least `falls` times and are not named as a clock.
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
            conclusive: e.fit.is_conclusive() && rs.fit.is_conclusive(),
            no_inputs: count(&|own| own.net.direction != Direction::Input),
            outer: Reverse(e.net.meets(rs.net, self.nets.design).unwrap_or(u16::MAX)),
            alive: e.fit.lcd || e.net.history.falls(e.wire.bit).nth(1).is_some(),
            exact: count(&|own| own.fit.exact),
            outputs: count(&|own| own.net.direction == Direction::Output),
            both_lcd: e.fit.lcd && rs.fit.lcd,
            same_lcd_family: e.fit.lcd && e.net.is_same_family(rs.net),
        }
    }

    /// Finds another of the module's signals, which must be named for its role and share a scope with E. If
    /// it changes, it must also be named in E's style, or it may be a memory's `rw` or a counter's `en2`.
    pub fn beside(&self, role: Role, e: Candidate<'a>) -> Option<Candidate<'a>> {
        let is_given = self.given.iter().any(|given| given.0 == role);
        let is_possible = |own: &Candidate<'a>| {
            let is_near = own.net.meets(e.net, self.nets.design).is_some();
            let is_input = own.net.is_input_beside(e.net) && role != Role::Power;
            let is_alike = match role {
                Role::Line(Line::E2) => {
                    own.net.is_same_family(e.net) && own.net.variables[0].name.role.is_some()
                }
                _ if own.net.history.is_steady() => true,
                _ => {
                    own.fit.exact && (own.net.is_same_family(e.net) || !e.net.variables[0].name.lcd)
                }
            };
            is_given || (own.fit.is_conclusive() && is_near && !is_input && is_alike)
        };
        self.named(role)
            .into_iter()
            .filter(is_possible)
            .min_by_key(|own| !own.net.is_same_family(e.net))
    }

    /// Finds RW. If the host's side has an RS too, an RW named in the style of that RS is the host's.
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
