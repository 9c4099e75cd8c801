//! One fault: how to draw its trace, and the finding that it should cause.

use crate::waveform::Host;
use hd44780_trace::check::{Rule, Severity};

/// One fault.
pub struct Fault {
    /// The file's name, which holds the geometry.
    pub name: &'static str,
    /// The finding that names the cause; `None` where the bus is not at fault.
    pub finding: Option<(Rule, Severity)>,
    pub(super) bus: fn() -> Host,
    /// Draws the faulty traffic, or else the corrected.
    pub(super) draw: fn(&mut Host, bool) -> &mut Host,
}

impl Fault {
    /// The trace, or its corrected twin.
    pub fn vcd(&self, faulty: bool) -> Vec<u8> {
        (self.draw)(&mut (self.bus)(), faulty).vcd()
    }

    /// Where it is kept.
    pub fn path(&self, faulty: bool) -> std::path::PathBuf {
        crate::corpus::bundled().join(format!(
            "faults/{}{}.vcd",
            self.name,
            if faulty { "" } else { "_fixed" }
        ))
    }
}

pub(super) const fn direct(
    name: &'static str,
    rule: Rule,
    severity: Severity,
    draw: fn(&mut Host, bool) -> &mut Host,
) -> Fault {
    Fault { name, finding: Some((rule, severity)), bus: Host::direct, draw }
}

pub(super) const fn backpack(
    name: &'static str,
    rule: Rule,
    severity: Severity,
    draw: fn(&mut Host, bool) -> &mut Host,
) -> Fault {
    Fault { bus: Host::backpack, ..direct(name, rule, severity, draw) }
}

pub(super) fn either<T>(faulty: bool, wrong: T, right: T) -> T {
    if faulty { wrong } else { right }
}
