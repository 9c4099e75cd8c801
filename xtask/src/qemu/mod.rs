//! `cargo xtask hw --qemu`: the `hd44780` binary on Debian's kernel, with emulated USB adapters.
//!
//! The kernel's drivers, usbfs and the binary are real. The adapters and the module are not.

mod gadgets;
mod guest;
mod redirect;
mod scenes;

use crate::{cargo, output_of, root};
use anyhow::Context;
use guest::Guest;
use std::{fs, path::Path, time::Instant};

/// Builds the binary with these features, and copies it.
fn install(features: &str, to: &Path) -> anyhow::Result<()> {
    let arguments = ["build", "-p", "hd44780-cli", "--message-format=json", "--features", features];
    let messages = output_of(cargo().args(arguments))?;
    let executable = |line| {
        Some(
            serde_json::from_str::<serde_json::Value>(line).ok()?["executable"]
                .as_str()?
                .to_owned(),
        )
    };
    fs::copy(messages.lines().find_map(executable).context("Cargo built no binary")?, to)?;
    Ok(())
}

/// Runs every scene in a guest made of `system`, which `.ci/guest` fills.
pub fn run(system: &Path) -> anyhow::Result<()> {
    let work = tempfile::tempdir()?;
    // One scene runs as another user than root.
    fs::set_permissions(work.path(), std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    install("libftdi", &work.path().join("hd44780-libftdi"))?;
    install("", &work.path().join("hd44780"))?;
    fs::copy(root().join("xtask/guest/pyftdi_client.py"), work.path().join("pyftdi_client.py"))?;
    let mut guest = Guest::boot(system, work.path())?;
    print!("Linux {}", guest.run("uname -r")?);
    for (about, scene) in scenes::ALL {
        let start = Instant::now();
        scene(&mut guest).and_then(|()| guest.unplug()).context(about)?;
        println!("ok    {about} ({} s)", start.elapsed().as_secs());
    }
    println!("The adapters and the module were emulated.");
    Ok(())
}
