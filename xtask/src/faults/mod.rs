//! A small synthetic trace for each thing that goes wrong for users, and its corrected twin.

mod bench;
mod firmware;

use crate::waveform::Host;
use hd44780_trace::check::{Rule, Severity};

/// One fault.
pub struct Fault {
    /// The file's name, which holds the geometry.
    pub name: &'static str,
    /// The finding that names the cause; `None` where the bus is not at fault.
    pub finding: Option<(Rule, Severity)>,
    bus: fn() -> Host,
    /// Draws the faulty traffic, or else the corrected.
    draw: fn(&mut Host, bool) -> &mut Host,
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

const fn direct(
    name: &'static str,
    rule: Rule,
    severity: Severity,
    draw: fn(&mut Host, bool) -> &mut Host,
) -> Fault {
    Fault { name, finding: Some((rule, severity)), bus: Host::direct, draw }
}

const fn backpack(
    name: &'static str,
    rule: Rule,
    severity: Severity,
    draw: fn(&mut Host, bool) -> &mut Host,
) -> Fault {
    Fault { bus: Host::backpack, ..direct(name, rule, severity, draw) }
}

fn either<T>(faulty: bool, wrong: T, right: T) -> T {
    if faulty { wrong } else { right }
}

/// Every fault.
pub fn all() -> impl Iterator<Item = &'static Fault> {
    [bench::ALL, firmware::ALL].into_iter().flatten()
}

/// Each trace with its path.
pub fn files() -> impl Iterator<Item = (std::path::PathBuf, Vec<u8>)> {
    let versions =
        |fault: &Fault| [true, false].into_iter().take(1 + usize::from(fault.finding.is_some()));
    all().flat_map(move |fault| {
        versions(fault).map(|faulty| (fault.path(faulty), fault.vcd(faulty)))
    })
}

/// Writes the traces.
pub fn write() -> anyhow::Result<()> {
    std::fs::create_dir_all(crate::corpus::bundled().join("faults"))?;
    Ok(files().try_for_each(|(path, bytes)| std::fs::write(path, bytes))?)
}
