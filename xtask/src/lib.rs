//! The project's chores, as a library so that `cargo test` can run them too.

pub mod bench;
pub mod corpus;
pub mod cross;
pub mod faults;
#[cfg(unix)]
pub mod film;
pub mod hdl;
pub mod hw;
pub mod imports;
pub mod mpsse;
pub mod plant;
#[cfg(unix)]
pub mod qemu;
pub mod replay;
pub mod unicode;
pub mod waveform;

use anyhow::{Context, ensure};
use std::{path::Path, process::Command};

/// The workspace's folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

/// Runs a program to its successful end, and returns what it printed.
pub fn output_of(command: &mut Command) -> anyhow::Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output =
        command.output().with_context(|| format!("cannot run {program}; is it installed?"))?;
    ensure!(
        output.status.success(),
        "{program} failed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The Cargo that is running this task, in the workspace's folder.
pub fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// The manual's Rust examples.
#[cfg(doctest)]
#[doc = include_str!("../../docs/firmware.md")]
#[doc = include_str!("../../docs/modules.md")]
#[doc = include_str!("../../docs/simulator.md")]
struct Manual;
