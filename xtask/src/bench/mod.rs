//! `cargo xtask bench`: every figure in `docs/figures.md`, beside its peers in one run.

mod captures;
mod dumps;
mod inputs;
mod process;
mod usb;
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
}

/// Options of the task.
#[derive(clap::Args)]
pub struct Args {
    /// The groups to run [default: all]
    groups: Vec<Group>,
}

/// Two screens that differ in every cell.
const FRAMES: [[&str; 4]; 2] = [
    [
        "ABCDEFGHIJKLMNOPQRST",
        "abcdefghijklmnopqrst",
        "01234567890123456789",
        "UVWXYZuvwxyz+-*/=<>!",
    ],
    [
        "The quick brown fox,",
        "JUMPING OVER THE DOG",
        "was seen at half six",
        "and not ever since. ",
    ],
];

/// Runs the task.
pub fn run(args: &Args) -> anyhow::Result<()> {
    let groups = [
        (Group::Wire, wire::run as fn() -> _),
        (Group::Usb, usb::run),
        (Group::Captures, captures::run),
        (Group::Dumps, dumps::run),
    ];
    groups
        .into_iter()
        .filter(|group| args.groups.is_empty() || args.groups.contains(&group.0))
        .try_for_each(|group| group.1())
}
