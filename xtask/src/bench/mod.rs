//! `cargo xtask bench`: every figure in `docs/figures.md`, beside its peers in one run.

mod captures;
mod dumps;
mod frames;
mod inputs;
mod live;
mod process;
mod usb;
mod verify;
mod wire;

/// A group of benchmarks.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Group {
    /// Drivers on the virtual clock
    Wire,
    /// USB transfers to an emulated FT232H
    Usb,
    /// Decoding long captures; needs sigrok-cli and GNU time
    Captures,
    /// Decoding simulators' dumps; needs iverilog, ghdl and GNU time
    Dumps,
    /// Streams that stay open; needs sigrok-cli and GNU time
    Live,
    /// Verifying and drawing, beside checking
    Verify,
}

/// Options of the task.
#[derive(clap::Args)]
pub struct Args {
    /// The groups to run [default: all]
    groups: Vec<Group>,
}

/// Runs the task.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let groups = [
        (Group::Wire, wire::run as fn() -> _),
        (Group::Usb, usb::run),
        (Group::Captures, captures::run),
        (Group::Dumps, dumps::run),
        (Group::Live, live::run),
        (Group::Verify, verify::run),
    ];
    groups
        .into_iter()
        .filter(|group| args.groups.is_empty() || args.groups.contains(&group.0))
        .try_for_each(|group| group.1())
}
