//! The release binary on long captures, beside `sigrok-cli` and `wellen`. Times are of the whole
//! process, the best of several runs.

use super::{
    inputs,
    process::{Programs, memory, time},
};
use std::{ffi::OsStr, path::Path};

const SAMPLES: u64 = 1 << 27;
/// A run takes only a few scheduler ticks, so many are needed to find one that nothing disturbed.
const RUNS: usize = 50;

fn beside_peers(ours: &Path, wellen: &Path, stem: &Path) -> anyhow::Result<()> {
    let [sr, vcd, csv] = ["sr", "vcd", "csv"].map(|extension| stem.with_extension(extension));
    let decode = |path: &Path| time(RUNS, ours, &["decode".as_ref(), path.as_ref()]);
    let sigrok = |path: &Path, format: &[&str]| {
        let options = format
            .iter()
            .chain(&["-P", "i2c", "-A", "i2c=address-write:data-write", "-i"])
            .map(OsStr::new);
        time(2, "sigrok-cli", &options.chain([path.as_ref()]).collect::<Vec<_>>())
    };
    let megabytes = |path: &Path| anyhow::Ok(path.metadata()?.len() as f64 / 1e6);
    let (on_sr, on_vcd, on_csv) = (decode(&sr)?, decode(&vcd)?, decode(&csv)?);

    println!(
        "{:58}{:>9}{:>9}{:>8}",
        "Full decode of 134 M samples at 24 MHz", "ours, ms", "peer, ms", "ratio"
    );
    for (name, own, peer) in [
        (".sr, against sigrok-cli -P i2c".to_owned(), on_sr, sigrok(&sr, &[])?),
        (
            format!("{:.1} MB VCD, against sigrok-cli at 1 MHz", megabytes(&vcd)?),
            on_vcd,
            sigrok(&vcd, &["-I", "vcd:downsample=1000"])?,
        ),
        (
            "the same, against wellen only loading it".to_owned(),
            on_vcd,
            time(RUNS, wellen, &[vcd.as_ref()])?,
        ),
    ] {
        println!("{name:58}{own:>9.1}{peer:>9.1}{:>8.1}", peer / own);
    }
    let ratio = (megabytes(&csv)? / on_csv) / (megabytes(&vcd)? / on_vcd);
    println!(
        "{:58}{on_csv:>9.1}{:>9}{ratio:>8.2}",
        format!("{:.1} MB CSV; bytes a second against the VCD's", megabytes(&csv)?),
        ""
    );
    Ok(())
}

fn scaling(ours: &Path, stems: [&Path; 2], script: &Path) -> anyhow::Result<()> {
    println!(
        "\n{:24}{:>9}{:>9}{:>8}{:>9}{:>9}",
        "Ten times as long", "1x, ms", "10x, ms", "ratio", "1x, MiB", "10x, MiB"
    );
    for (extension, command) in ["sr", "vcd", "csv"]
        .into_iter()
        .flat_map(|extension| ["decode", "check", "verify"].map(|command| (extension, command)))
    {
        let measure = |stem: &Path| {
            let path = stem.with_extension(extension);
            let arguments: Vec<&OsStr> = [command.as_ref(), path.as_ref()]
                .into_iter()
                .chain((command == "verify").then_some(script.as_ref()))
                .collect();
            anyhow::Ok((time(RUNS / 5, ours, &arguments)?, memory(ours, &arguments)?))
        };
        let (short, long) = (measure(stems[0])?, measure(stems[1])?);
        println!(
            "{:24}{:>9.1}{:>9.1}{:>8.1}{:>9.1}{:>9.1}",
            format!("{command} .{extension}"),
            short.0,
            long.0,
            long.0 / short.0,
            short.1,
            long.1
        );
    }
    Ok(())
}

pub fn run() -> anyhow::Result<()> {
    let Programs { ours, wellen, folder } = Programs::build()?;
    let (short, long, script) =
        (folder.join("short"), folder.join("long"), folder.join("frames.lcd"));
    inputs::write(&short, SAMPLES)?;
    let rows = ["0x00", "0x40", "0x14", "0x54"]
        .map(|address| format!("goto {address}\nwrite {}\n", "? ".repeat(20)));
    std::fs::write(&script, format!("startup\nrepeat 1.. {{\n{}}}\n", rows.concat()))?;

    beside_peers(&ours, &wellen, &short)?;
    // Written only now, so that flushing them to disk does not disturb the comparison.
    inputs::write(&long, 10 * SAMPLES)?;
    scaling(&ours, [&short, &long], &script)
}
