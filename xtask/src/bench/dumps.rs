//! The release binary on simulators' dumps: a huge one beside `wellen`, and small ones beside itself
//! with `--pins`.

use super::{
    frames::FRAMES,
    process::{Programs, memory, time},
};
use crate::{hdl, output_of, waveform::Host};
use anyhow::{Context, ensure};
use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
    process::Command,
};

const SIGNALS: usize = 1_000;
const BYTES: usize = 300_000_000;
/// Of the design's other signals, so many change at each edge of its clock.
const BUSY: usize = 40;
/// The display's ports come last, and no name of theirs says that they are a display's.
const PORTS: [(&str, u32); 4] = [("rs", 1), ("rw", 1), ("en", 1), ("dout", 4)];

fn identifier(signal: usize) -> String {
    let digits = std::iter::successors(Some(signal), |rest| (*rest >= 94).then(|| rest / 94 - 1));
    digits.map(|rest| char::from(b'!' + (rest % 94) as u8)).collect()
}

fn width(signal: usize) -> u32 {
    [1, 1, 8, 1, 4, 16, 1, 32][signal % 8]
}

fn write_value(out: &mut Vec<u8>, identifier: &str, width: u32, value: u64) -> std::io::Result<()> {
    match (width, value & ((1 << width) - 1)) {
        (1, value) => writeln!(out, "{value}{identifier}"),
        (_, value) => writeln!(out, "b{value:b} {identifier}"),
    }
}

/// A design that is busy throughout, and that gets to its display only at the very end. That is the
/// worst case, as all of the dump is read twice.
fn write_dump(path: &Path) -> anyhow::Result<()> {
    let (mut file, mut out) = (BufWriter::new(File::create(path)?), Vec::new());
    let (codes, others): (Vec<_>, _) =
        ((0..SIGNALS).map(identifier).collect(), SIGNALS - PORTS.len());
    writeln!(
        out,
        "$timescale 1ns $end\n$scope module bench $end\n$var reg 1 {} clk $end",
        codes[0]
    )?;
    for block in 0..others.div_ceil(50) {
        writeln!(out, "$scope module block{block} $end\n$var wire 1 {} clk $end", codes[0])?;
        for signal in (block * 50).max(1)..others.min(block * 50 + 50) {
            let name =
                ["en", "valid", "data", "ready", "state", "count", "we", "address"][signal % 8];
            writeln!(out, "$var reg {} {} {name}_{signal} $end", width(signal), codes[signal])?;
        }
        writeln!(out, "$upscope $end")?;
    }
    for ((name, width), code) in PORTS.iter().zip(&codes[others..]) {
        writeln!(out, "$var wire {width} {code} {name} $end")?;
    }
    writeln!(out, "$upscope $end\n$enddefinitions $end")?;

    let mut host = Host::direct();
    host.start().write(FRAMES[1][0]);
    let mut changes = host.changes.iter().map(|own| own.levels & 7 | own.levels >> 4 << 3);
    let (mut random, mut written, mut levels) = (fastrand::Rng::with_seed(13), 0, Some(0));
    for edge in 0u64.. {
        writeln!(out, "#{}\n{}{}", edge * 10, edge % 2, codes[0])?;
        for signal in
            std::iter::repeat_with(|| random.usize(1..others)).take(BUSY).collect::<Vec<_>>()
        {
            write_value(&mut out, &codes[signal], width(signal), random.u64(..))?;
        }
        if edge == 0 || written >= BYTES {
            levels = changes.next();
            for (shift, ((_, width), code)) in PORTS.iter().zip(&codes[others..]).enumerate() {
                levels.map_or(Ok(()), |levels| {
                    write_value(&mut out, code, *width, levels >> shift)
                })?;
            }
        }
        written += out.len();
        file.write_all(&out)?;
        out.clear();
        if levels.is_none() {
            break;
        }
    }
    Ok(file.flush()?)
}

fn huge(Programs { ours, wellen, folder }: &Programs) -> anyhow::Result<()> {
    let path = folder.join("design.vcd");
    write_dump(&path)?;
    let listing = output_of(Command::new(ours).arg("decode").arg(&path))?;
    ensure!(listing.contains(FRAMES[1][0]), "the dump decodes wrongly:\n{listing}");
    let decode = ["decode".as_ref(), path.as_os_str()];
    let (own, peer) = (time(5, ours, &decode)?, time(5, wellen, &decode[1..])?);
    println!(
        "{} MB dump of {SIGNALS} signals: {own:.0} ms in {:.0} MiB; wellen only loading it, {peer:.0} ms in {:.0} MiB; ratio {:.2}",
        path.metadata()?.len() / 1_000_000,
        memory(ours, &decode)?,
        memory(wellen, &decode[1..])?,
        peer / own
    );
    Ok(())
}

fn small(ours: &Path) -> anyhow::Result<()> {
    println!("\n{:24}{:>12}{:>12}{:>8}", "Small dumps", "found, ms", "given, ms", "ratio");
    for source in hdl::benches()? {
        let folder = tempfile::tempdir()?;
        let dump = hdl::simulate(&source, folder.path())?;
        let listing = output_of(Command::new(ours).arg("decode").arg(&dump))?;
        let options =
            listing.lines().find_map(|line| line.strip_prefix("Options ")).context("no options")?;
        let decode = ["decode".as_ref(), dump.as_os_str()];
        let pasted = options.split_whitespace().map(|word| word.trim_matches('\'').as_ref());
        let given: Vec<_> = decode.into_iter().chain(pasted).collect();
        let (found, given) = (time(15, ours, &decode)?, time(15, ours, &given)?);
        let name = source.file_name().unwrap_or_default().to_string_lossy();
        println!("{name:24}{found:>12.1}{given:>12.1}{:>8.1}", found / given);
    }
    Ok(())
}

pub fn run() -> anyhow::Result<()> {
    let programs = Programs::build()?;
    huge(&programs)?;
    small(&programs.ours)
}
