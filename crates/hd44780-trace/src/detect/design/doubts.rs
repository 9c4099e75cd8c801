//! Doubts about a choice of signals. They must be reported, or a broken design could pass.

use super::{
    choice::{Choice, Parallel},
    nets::Net,
};
use crate::{
    check::Severity,
    names::{Role, design::Direction},
    parse::design::{DeadPort, Wire},
    pins::data_pins,
    printable::for_shell,
};
use hd44780_proto::Line;

impl<'a> Choice<'a> {
    /// Other signals that the display may be on.
    pub(super) fn alternatives(&self, name: impl Fn(Wire<'a>) -> String) -> Vec<String> {
        let bus = self.parallel.as_ref().and_then(|found| found.data.rival.as_ref()).map(|bus| {
            let pins = for_shell(data_pins(&bus.wires.iter().copied().map(&name).collect::<Vec<_>>()));
            format!("another bus reads better than the port; if the module is on that one, give --pins {pins}")
        });
        let pair = self.other_pair.map(|[e, rs]| {
            let pins = for_shell(format!("e={},rs={}", name(e), name(rs)));
            format!("other lines are named like a display's too, and are not checked; for those, give --pins {pins}")
        });
        bus.into_iter().chain(pair).collect()
    }

    /// If the signals were found only inside the design, looks for an outer port that never changes
    /// or has the wrong width.
    pub(super) fn dead_port(&self) -> Option<DeadPort> {
        let (nets, Parallel { e, rs, data }) = (self.nets, self.parallel.as_ref()?);
        let lines = [(Line::E, e.net), (Line::Rs, rs.net), (Line::D7, data.bus.net)];
        let is_chosen = |line| self.wanted.roles.iter().all(|given| given.0 != Role::Line(line));
        let chosen = lines.iter().filter(|own| is_chosen(own.0));
        let innermost = chosen.map(|own| nets.depth(own.1)).max()?;
        let outermost = lines.iter().map(|own| nets.depth(own.1)).min()?;
        let has_role = |net: &Net<'_>| {
            self.roles
                .iter()
                .chain(&self.hints)
                .any(|own| std::ptr::eq(nets.of(own.1.variable), net))
        };

        let doubt = |net: &Net<'_>| {
            let (variable, width, depth) = (net.variables[0], net.width(), nets.depth(net));
            let (name, path) = (variable.name, crate::printable(&nets.design.path(variable, 2)));
            let is_passed_over = depth < innermost && !has_role(net);
            let is_sliced =
                std::ptr::eq(net, data.bus.net) && !std::ptr::eq(net, e.net) && is_chosen(Line::D7);
            let is_whole_bus = name.bus && name.exact && variable.index(0).is_some() == (width > 1);
            let is_port = net.variables.iter().any(|other| other.scope != variable.scope);
            let fault = match width {
                1..=3 | 5..=7 if is_whole_bus && (is_passed_over || (is_sliced && width > 4)) => {
                    format!(
                        "{path} is declared with a width of {width}, and a display has 4 or 8 data lines"
                    )
                }
                _ if is_passed_over
                    && is_port
                    && net.history.is_steady()
                    && name.role.is_none() =>
                {
                    format!(
                        "{path} never changes, and some of the display's lines are found only inside the design"
                    )
                }
                _ => return None,
            };
            // If the display's other signals reach this level, the missing ones are meant to reach it too.
            let is_missed = depth >= outermost && (name.bus || [4, 8].contains(&width));
            match (name.lcd || is_missed, width) {
                (true, _) => Some(DeadPort { severity: Severity::Error, message: fault }),
                (false, 4..) => Some(DeadPort { severity: Severity::Warning, message: fault }),
                _ => None,
            }
        };
        let ports = nets
            .all
            .iter()
            .filter(|net| net.direction != Direction::Input && !net.history.changes.is_empty());
        ports.filter_map(doubt).min_by_key(|port| std::cmp::Reverse(port.severity))
    }
}
