//! Long synthetic captures of a PCF8574 that is never idle, sampled at 24 MHz.

use super::frames::FRAMES;
use crate::waveform::Host;
use hd44780_proto::Time;
use hd44780_trace::capture::{Change, write_vcd};
use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
};

pub const RATE: u64 = 24_000_000;
/// As sigrok writes them.
const CHUNK: u64 = 4 << 20;

fn sample_at(time: Time) -> u64 {
    time.0.unsigned_abs() * (RATE / 1_000_000) / 1_000
}

/// The edges, moved onto the grid of samples.
fn traffic(samples: u64) -> Vec<Change> {
    let mut host = Host::backpack();
    host.start();
    for frame in FRAMES.iter().cycle() {
        // A frame takes 66 ms.
        if sample_at(Time(host.now + 70_000_000)) > samples {
            break;
        }
        [0x80, 0xC0, 0x94, 0xD4]
            .into_iter()
            .zip(frame)
            .for_each(|(address, row)| _ = host.send(&[address]).write(row));
    }
    let on_grid = |change: Change| Change {
        time: Time((sample_at(change.time) * 1_000).div_ceil(RATE / 1_000_000) as i64),
        ..change
    };
    host.changes.into_iter().map(on_grid).collect()
}

fn write_session(path: &Path, changes: &[Change], samples: u64) -> anyhow::Result<()> {
    let mut zip = zip::ZipWriter::new(BufWriter::new(File::create(path)?));
    let mut add = |name: &str, bytes: &[u8]| {
        zip.start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(6)))?;
        anyhow::Ok(zip.write_all(bytes)?)
    };
    add("version", b"2")?;
    add("metadata", b"[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate=24 MHz\ntotal analog=0\nprobe1=SCL\nprobe2=SDA\nunitsize=1\n")?;
    let (mut changes, mut levels) = (changes.iter().peekable(), 0);
    for chunk in 0..samples / CHUNK {
        let mut bytes = Vec::new();
        while let Some(change) =
            changes.next_if(|change| sample_at(change.time) < (chunk + 1) * CHUNK)
        {
            bytes.resize((sample_at(change.time) - chunk * CHUNK) as usize, levels);
            levels = change.levels as u8;
        }
        bytes.resize(CHUNK as usize, levels);
        add(&format!("logic-1-{}", chunk + 1), &bytes)?;
    }
    Ok(zip.finish()?.flush()?)
}

/// The traffic as bare samples of a byte each.
pub fn raw(samples: u64) -> Vec<u8> {
    let (mut bytes, mut levels) = (Vec::new(), 0);
    for change in traffic(samples) {
        bytes.resize(sample_at(change.time) as usize, levels);
        levels = change.levels as u8;
    }
    bytes.push(levels);
    bytes
}

/// Writes `STEM.sr`, `STEM.vcd` and `STEM.csv`, with the same traffic.
pub fn write(stem: &Path, samples: u64) -> anyhow::Result<()> {
    let changes = traffic(samples);
    write_session(&stem.with_extension("sr"), &changes, samples)?;
    write_vcd(
        BufWriter::new(File::create(stem.with_extension("vcd"))?),
        "synthetic",
        &["SCL", "SDA"],
        changes.iter().copied(),
    )?;
    let mut csv = BufWriter::new(File::create(stem.with_extension("csv"))?);
    writeln!(csv, "Time [s],SCL,SDA")?;
    for Change { time: Time(nanos), levels } in changes {
        writeln!(
            csv,
            "{}.{:09},{},{}",
            nanos / 1_000_000_000,
            nanos % 1_000_000_000,
            levels & 1,
            levels >> 1
        )?;
    }
    Ok(csv.flush()?)
}
