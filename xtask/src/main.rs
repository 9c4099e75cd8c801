//! `cargo xtask`.

use clap::Parser;
use std::{path::PathBuf, process::ExitCode};

/// The project's chores.
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Decode every trace, and compare it with its snapshot and its answer file
    Replay {
        /// A folder of captures [default: traces]
        dir: Option<PathBuf>,
    },
    /// Write the traces in traces/faults afresh
    Faults,
    /// Record `hd44780 watch` for the README
    #[cfg(unix)]
    Film,
    /// Simulate the benches in xtask/hdl with iverilog and ghdl, and decode their dumps
    Hdl,
    /// Write the text crate's tables afresh from the Unicode Character Database
    Unicode,
    Plant(xtask::plant::Args),
    /// Play every trace on a module through an FT232H, and read its RAM back
    Hw(xtask::hw::Args),
    /// Build the example firmware, and report flash and RAM
    Cross(xtask::cross::Args),
    /// Measure, beside peers
    Bench(xtask::bench::Args),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Replay { dir } => xtask::replay::run(&dir.unwrap_or_else(xtask::corpus::bundled)),
        Task::Faults => xtask::faults::write(),
        #[cfg(unix)]
        Task::Film => xtask::film::write(),
        Task::Hdl => xtask::hdl::run(),
        Task::Unicode => xtask::unicode::write(),
        Task::Plant(args) => xtask::plant::run(&args),
        Task::Hw(args) => xtask::hw::run(&args),
        Task::Cross(args) => xtask::cross::run(&args),
        Task::Bench(args) => xtask::bench::run(&args),
    };
    result
        .inspect_err(|error| eprintln!("error: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
