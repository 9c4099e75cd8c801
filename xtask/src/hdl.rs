//! `cargo xtask hdl`: simulates the benches in `xtask/hdl`, and decodes their full dumps with no options.
//!
//! A bench's first comments say what must come out: `screen:` has its rows with `|` between them, and
//! `error:` the rule of the first finding, if the design is broken.

use crate::{output_of, root};
use anyhow::{Context, ensure};
use hd44780_trace::{
    Decoder, Options,
    capture::{Capture, ReadOptions},
    check::{Report, Rule, Severity},
};
use std::{
    path::{Path, PathBuf},
    process::Command,
};

/// The benches' sources.
pub fn benches() -> anyhow::Result<Vec<PathBuf>> {
    let entries = root().join("xtask/hdl").read_dir()?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<anyhow::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// Runs a bench in a folder, with Icarus Verilog or GHDL, and returns the path of its dump.
pub fn simulate(source: &Path, folder: &Path) -> anyhow::Result<PathBuf> {
    let in_folder = |program| {
        let mut command = Command::new(program);
        command.current_dir(folder);
        command
    };
    if source.extension().is_some_and(|extension| extension == "v") {
        output_of(in_folder("iverilog").args(["-o", "bench"]).arg(source))?;
        output_of(in_folder("vvp").arg("bench"))?;
    } else {
        output_of(in_folder("ghdl").arg("-a").arg(source))?;
        output_of(in_folder("ghdl").args(["--elab-run", "bench", "--vcd=dump.vcd"]))?;
    }
    Ok(folder.join("dump.vcd"))
}

/// The rows with `|` between them, the `--pins` that were found, and the findings.
fn decode(dump: &Path, pins: Option<&str>) -> anyhow::Result<(String, String, Report)> {
    let (mut reading, mut options) = (ReadOptions::default(), Options::default());
    if let Some(pins) = pins {
        options.pins = pins.parse().map_err(anyhow::Error::msg)?;
        reading.pins = options.pins.clone();
    }
    let mut decoder = Decoder::new(Capture::open_with(dump, &reading)?, &options)?;
    let report = decoder.finish()?;
    let glass = decoder.glass();
    let rows = (0..glass.geometry().rows()).map(|row| glass.row(row).collect::<String>());
    let rows: Vec<_> = rows.map(|row| row.trim_end().to_owned()).collect();
    Ok((rows.join("|"), decoder.detection().reading.pins(decoder.info()), report))
}

/// Returns the pins that were found.
fn check(source: &Path) -> anyhow::Result<String> {
    let (text, folder) = (std::fs::read_to_string(source)?, tempfile::tempdir()?);
    let stated = |key: &str| text.lines().find_map(|line| line.get(3..)?.strip_prefix(key));
    let dump = simulate(source, folder.path())?;
    let (screen, pins, report) = decode(&dump, None)?;
    let expected = stated("screen: ").context("the bench does not state its screen")?;
    ensure!(
        screen.trim_end_matches('|') == expected.trim_end_matches('|'),
        "with {pins}, the screen is {screen}"
    );
    ensure!(decode(&dump, Some(&pins))?.0 == screen, "--pins {pins} gives another screen");

    // Shortened delays break the limits on time, and must not be taken for anything else.
    use Rule::{Busy, CycleTime, PulseWidth, Setup};
    let mut errors = report.findings.iter().filter(|finding| finding.severity == Severity::Error);
    let first =
        errors.find(|finding| ![Busy, CycleTime, PulseWidth, Setup].contains(&finding.rule));
    ensure!(
        first.map(|finding| finding.rule.name()) == stated("error: "),
        "the first error is {first:?}"
    );
    Ok(pins)
}

/// Runs the task.
pub fn run() -> anyhow::Result<()> {
    let mut failed = 0;
    for source in benches()? {
        let name = source.file_name().unwrap_or_default().display();
        match check(&source) {
            Ok(pins) => println!("ok    {name}: {pins}"),
            Err(error) => {
                failed += 1;
                println!("FAIL  {name}: {error:#}");
            }
        }
    }
    ensure!(failed == 0, "some dumps decode wrongly");
    Ok(())
}
