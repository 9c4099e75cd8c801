//! Chooses the signals that reach a module.

use super::{
    bus::{self, Bus, Chosen, Near},
    control::{Candidate, Lines, Standing},
    lookup::{Resolved, Wanted},
    nets::{Net, Nets},
    strobes::{self, BusScore, Strobes},
};
use crate::{
    names::{Role, design::Direction},
    parse::{
        Change, MAX_CHANNELS,
        design::{Ticks, Variable, Wire},
    },
    stage::{I2cDecoder, I2cKind},
};
use hd44780_proto::{Expander, Line, Time};
use std::{cmp::Reverse, collections::HashSet};

/// Three bytes on a 4-bit bus: the least that can identify a display by its traffic alone.
const FEWEST_STROBES: usize = 6;

const E: Role = Role::Line(Line::E);
const RS: Role = Role::Line(Line::Rs);

pub(super) struct Parallel<'a> {
    pub e: Candidate<'a>,
    pub rs: Candidate<'a>,
    pub data: Chosen<'a>,
}

impl<'a> Parallel<'a> {
    /// Whether the data lines are bits of a port such as `PORTD`, and not a bus in a known order.
    fn is_on_port(&self) -> bool {
        let Bus { fit, net, .. } = self.data.bus;
        let has_control =
            [self.e, self.rs].iter().any(|own| !own.fit.named && std::ptr::eq(own.net, net));
        !fit.named || has_control
    }

    /// The bits of the display's ports and of similar ports in that scope, without clearly named E and RS.
    fn port_bits(&self, nets: &'a Nets<'a>) -> Vec<Wire<'a>> {
        let control = [self.e, self.rs].into_iter().filter(|own| !own.fit.is_conclusive());
        let wires = self.data.bus.wires.iter().copied().chain(control.map(|own| own.wire));
        let own: Vec<_> = wires.map(|wire| wire.variable).collect();
        let is_beside = |net: &&Net<'_>| {
            let Variable { scope, width, name, .. } = *net.variables[0];
            let is_plain = name.role.is_none() && !name.clock && net.direction != Direction::Input;
            (scope, width) == (own[0].scope, own[0].width) && is_plain && !net.history.is_steady()
        };
        let beside = nets.all.iter().filter(is_beside).map(|net| net.variables[0]);
        let mut signals = HashSet::new();
        let ports = own.iter().copied().chain(beside).filter(|own| signals.insert(own.signal));
        ports.flat_map(Variable::wires).take(MAX_CHANNELS).collect()
    }
}

/// An E and an RS.
type Pair<'a> = (Standing, Candidate<'a>, Candidate<'a>);

struct Chooser<'a> {
    lines: Lines<'a>,
    buses: Vec<Bus<'a>>,
}

impl<'a> Chooser<'a> {
    /// Each named E with each named RS, the likeliest first.
    fn named_pairs(&self) -> Vec<Pair<'a>> {
        let (enables, selects) = (self.lines.named(E), self.lines.named(RS));
        let pairs = enables.iter().flat_map(|&e| selects.iter().map(move |&rs| (e, rs)));
        let distinct = pairs.filter(|(e, rs)| e.wire.key() != rs.wire.key());
        let mut pairs: Vec<_> =
            distinct.map(|(e, rs)| (self.lines.standing(e, rs), e, rs)).collect();
        pairs.sort_by_key(|pair| Reverse(pair.0));
        pairs
    }

    fn with_data(&self, &(standing, e, rs): &Pair<'a>) -> Option<Parallel<'a>> {
        let nets = self.lines.nets;
        let strobes = Strobes::new(nets, e.wire, true, self.lines.rw(e, Some(rs)));
        let data = Near::new(nets, e.wire, &strobes, &self.buses).choose(nets, rs.wire)?;
        (standing.conclusive || data.score.is_sensible()).then_some(Parallel { e, rs, data })
    }

    /// Of the pairs that have a data bus, the one that decodes best, or else the first.
    fn best<'b>(&self, pairs: impl Iterator<Item = &'b Pair<'a>>) -> Option<Parallel<'a>>
    where
        'a: 'b,
    {
        let merit = |score: BusScore| score.is_sensible().then_some(score.saved);
        pairs
            .filter_map(|pair| self.with_data(pair))
            .min_by_key(|own| Reverse(merit(own.data.score)))
    }

    /// The best pair in the highest-ranking group of pairs that has a data bus.
    fn by_name(&self) -> Option<Parallel<'a>> {
        let pairs = self.named_pairs();
        let first = pairs.chunk_by(|a, b| a.0 == b.0).find_map(|rank| self.best(rank.iter()))?;
        // A host's `lcd_enable` may decode well too, while the real pins are plain `e` and `rs`.
        let standing = self.lines.standing(first.e, first.rs);
        let further = pairs.iter().filter(|(other, e, rs)| {
            other.is_level_with(standing) && !e.fit.lcd && !rs.fit.lcd && answers(*e, first.e)
        });
        let reads_well = |own: &Parallel<'_>| own.data.score.is_sensible();
        let pins = self.best(further).filter(|pins| reads_well(&first) && reads_well(pins));
        pins.or(Some(first))
    }

    /// Another E and RS that could equally belong to a display.
    fn other_pair(&self, chosen: &Parallel<'a>) -> Option<[Wire<'a>; 2]> {
        let standing = self.lines.standing(chosen.e, chosen.rs);
        let is_new = |own: Candidate<'_>| {
            [chosen.e, chosen.rs].iter().all(|taken| !std::ptr::eq(taken.net, own.net))
        };
        let mut pairs = self.named_pairs().into_iter();
        let (_, e, rs) = pairs.find(|&(own, e, rs)| {
            own.rivals(standing) && e.net.is_same_family(rs.net) && is_new(e) && is_new(rs)
        })?;
        Some([e.wire, rs.wire])
    }

    /// The outermost signals that decode well, for when E or RS has no conclusive name.
    fn by_traffic(&self) -> Option<Parallel<'a>> {
        let nets = self.lines.nets;
        let [enables, selects] = [(E, FEWEST_STROBES), (RS, 0)].map(|(role, falls)| {
            let mut all = self.lines.named(role);
            if !all.first().is_some_and(|own| own.fit.exact && own.fit.lcd) {
                all.extend(self.lines.nameless(falls));
            }
            all
        });
        let best_with = |&e: &Candidate<'a>| {
            let strobes = Strobes::new(nets, e.wire, e.fit.named, self.lines.rw(e, None));
            let near = Near::new(nets, e.wire, &strobes, &self.buses);
            let selects = selects.iter().filter(|rs| {
                rs.wire.key() != e.wire.key() && !near.is_empty() && strobes.may_be_rs(rs.wire)
            });
            let all = selects
                .filter_map(|&rs| Some(Parallel { e, rs, data: near.choose(nets, rs.wire)? }));
            all.min_by_key(|own| Reverse(own.data.score.saved))
        };
        let convincing =
            enables.iter().filter_map(best_with).filter(|own| own.data.score.is_convincing());
        convincing.min_by_key(|own| (nets.depth(own.e.net), Reverse(own.data.score.saved)))
    }

    fn i2c(&self) -> Option<[Candidate<'a>; 2]> {
        let first =
            |role| self.lines.named(role).first().copied().filter(|own| own.fit.is_conclusive());
        Some([first(Role::Scl)?, first(Role::Sda)?])
    }
}

/// Whether `line` strobes after each strobe of `to`, and before the next one.
fn answers(line: Candidate<'_>, to: Candidate<'_>) -> bool {
    let [own, other] =
        [line, to].map(|own| own.net.history.falls(own.wire.bit).collect::<Vec<_>>());
    let has_fall_in = |pair: &[Ticks]| own.iter().any(|&fall| pair[0] < fall && fall <= pair[1]);
    own.last() > other.last() && other.windows(2).all(has_fall_in)
}

/// Whether the first traffic on SCL and SDA has an address that a backpack can have.
fn calls_backpack(lines: [Candidate<'_>; 2]) -> bool {
    let mut moments: Vec<_> =
        lines.iter().flat_map(|line| &line.net.history.changes).map(|own| own.0).collect();
    moments.sort_unstable();
    let (mut decoder, mut called) = (I2cDecoder::new(0, 1), false);
    for (moment, step) in moments.into_iter().zip(0..) {
        // A line that nothing drives is pulled up.
        let [scl, sda] = lines.map(|Candidate { net, wire, .. }| {
            let value = net.history.before(moment.saturating_add(1));
            (value.high | value.undefined).checked_shr(wire.bit).unwrap_or(0) & 1
        });
        decoder.push(Change { time: Time(step), levels: scl | sda << 1 }, |event| {
            called |= matches!(event.kind, I2cKind::Address { .. })
                && Expander::Pcf8574.answers_at(event.device.address);
        });
    }
    called
}

/// The signals of a display, as far as the waveforms have been seen.
pub(super) struct Choice<'a> {
    pub(super) nets: &'a Nets<'a>,
    pub(super) wanted: Resolved<'a>,
    pub(super) roles: Vec<(Role, Wire<'a>)>,
    /// Roles that only the traffic suggests for the bits of a port, and all bits that could have
    /// those roles instead. Pin inference makes the final choice among them.
    pub(super) hints: Vec<(Role, Wire<'a>)>,
    pub(super) port_bits: Vec<Wire<'a>>,
    /// Every signal of the display has its role, or is among `port_bits`.
    pub(super) is_complete: bool,
    /// Some signals were picked by their traffic and not by their names.
    pub(super) by_traffic: bool,
    pub(super) parallel: Option<Parallel<'a>>,
    pub(super) other_pair: Option<[Wire<'a>; 2]>,
    /// Reading more of the file is unlikely to change the choice.
    pub is_settled: bool,
}

impl<'a> Choice<'a> {
    pub fn new(nets: &'a Nets<'a>, wanted: &Wanted<'a>) -> Self {
        let wanted = wanted.resolve(nets);
        let given_line = |role| wanted.roles.iter().find(|own| own.0 == role).map(|own| own.1);
        let given_bus = [8, 4]
            .into_iter()
            .find_map(|width| Role::data_lines(width)?.map(given_line).collect::<Option<Vec<_>>>());
        let is_bus_given = given_bus.is_some();
        let buses =
            given_bus.map_or_else(|| bus::candidates(nets), |wires| vec![Bus::given(wires, nets)]);
        let chooser = Chooser { lines: Lines { nets, given: wanted.roles.clone() }, buses };
        let is_given = wanted.roles.iter().any(|own| matches!(own.0, Role::Line(_)));

        // With a backpack, an E and RS deeper in the design are internal signals or a test bench's model.
        let i2c = chooser.i2c();
        let backpack = i2c.filter(|&lines| !is_given && calls_backpack(lines));
        let is_port = |e: Candidate<'_>| {
            backpack.is_none_or(|[scl, _]| e.fit.lcd && nets.depth(e.net) <= nets.depth(scl.net))
        };
        let parallel =
            chooser.by_name().or_else(|| backpack.is_none().then(|| chooser.by_traffic())?);
        let parallel = parallel.filter(|found| is_port(found.e));
        let control = parallel.as_ref().map(|found| (found.e, found.rs)).or_else(|| {
            let &(standing, e, rs) = chooser.named_pairs().first()?;
            (standing.conclusive && backpack.is_none()).then_some((e, rs))
        });

        let i2c_lines = i2c.iter().flatten().map(|own| own.wire);
        let mut roles: Vec<_> = [Role::Scl, Role::Sda].into_iter().zip(i2c_lines).collect();
        if let Some((e, rs)) = control {
            roles.extend([(E, e.wire), (RS, rs.wire)]);
            roles.extend(chooser.lines.rw(e, Some(rs)).map(|wire| (Role::Line(Line::Rw), wire)));
            let beside = |role| Some((role, chooser.lines.beside(role, e)?.wire));
            let more = [Role::Line(Line::E2), Role::Line(Line::Backlight), Role::Power];
            roles.extend(more.into_iter().filter_map(beside));
        }
        let data = parallel.as_ref().map(|found| &found.data);
        if let Some(Bus { wires, .. }) = data.map(|data| &data.bus) {
            roles.extend(
                Role::data_lines(wires.len()).into_iter().flatten().zip(wires.iter().copied()),
            );
        }
        let port = parallel.as_ref().filter(|found| !is_bus_given && found.is_on_port());
        let port_bits = port.map_or(Vec::new(), |found| found.port_bits(nets));
        let is_hint = |(role, wire): &mut (Role, Wire<'_>)| {
            given_line(*role).is_none() && port_bits.iter().any(|bit| bit.key() == wire.key())
        };
        Self {
            hints: roles.extract_if(.., is_hint).collect(),
            port_bits,
            roles,
            is_complete: parallel.is_some()
                || backpack.is_some()
                || given_line(Role::Scl).is_some(),
            by_traffic: parallel.as_ref().is_some_and(|Parallel { e, rs, data }| {
                !(e.fit.is_conclusive() && rs.fit.is_conclusive() && data.bus.fit.exact)
            }),
            other_pair: parallel.as_ref().and_then(|found| chooser.other_pair(found)),
            is_settled: data
                .map_or(backpack.is_some(), |data| data.score.strobes >= strobes::ENOUGH / 2),
            nets,
            wanted,
            parallel,
        }
    }
}
