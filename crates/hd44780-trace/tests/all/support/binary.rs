//! Waveforms in the binary formats.

use super::{
    pack::Members,
    traffic::{RATE, Wave},
};
use serde_json::json;

fn probes(wave: &Wave, number: impl Fn(usize) -> usize, equals: &str) -> String {
    let line = |(index, name)| format!("probe{}{equals}{name}\n", number(index));
    wave.names.iter().enumerate().map(line).collect()
}

fn sigrok(wave: &Wave, version: u8, unit: usize, equals: &str) -> (Members, Vec<u8>) {
    let keys = format!(
        "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes={}\n\
         samplerate=100 kHz\nunitsize={unit}\n",
        unit * 8
    );
    let metadata = keys.replace('=', equals) + &probes(wave, |index| index + 1, equals);
    let samples =
        wave.samples.iter().flat_map(|levels| levels.to_le_bytes().into_iter().take(unit));
    let members =
        vec![("version".into(), vec![b'0' + version]), ("metadata".into(), metadata.into())];
    (members, samples.collect())
}

pub fn sigrok_v1(wave: &Wave, unit: usize) -> Members {
    let (mut members, samples) = sigrok(wave, 1, unit, " = ");
    members.push(("logic-1".into(), samples));
    members
}

/// With `chunk` bytes in each member.
pub fn sigrok_v2(wave: &Wave, unit: usize, chunk: usize) -> Members {
    let (mut members, samples) = sigrok(wave, 2, unit, "=");
    let chunks = samples.chunks(chunk).zip(1..);
    members.extend(chunks.map(|(bytes, number)| (format!("logic-1-{number}"), bytes.to_vec())));
    members
}

/// With `block` bytes in each member, on the hardware channels 1, 3, 5 and so on.
pub fn dsview(wave: &Wave, block: usize) -> Members {
    let hardware = |index| 2 * index + 1;
    let header = format!(
        "[version]\nversion = 3\n[header]\ndriver = DSLogic\ndevice mode = 0\ncapturefile = data\n\
         total samples = {}\ntotal probes = {}\ntotal blocks = {}\nsamplerate = 100 kHz\n\
         trigger time = 1700000000000\ntrigger pos = 0\n{}",
        wave.samples.len(),
        wave.names.len(),
        wave.samples.len().div_ceil(8 * block),
        probes(wave, hardware, " = ")
    );
    let decoders = json!([{"id": "1:i2c", "channel": [{"scl": 1}, {"sda": 3}]}]).to_string();
    let decoders = if wave.names[0] == "SCL" { decoders } else { "[]".into() };
    let mut members = vec![("header".into(), header.into()), ("decoders".into(), decoders.into())];
    for index in 0..wave.names.len() {
        let byte =
            |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        let bytes: Vec<u8> = wave.channel(index).chunks(8).map(byte).collect();
        for (number, bytes) in bytes.chunks(block).enumerate() {
            members.push((format!("L-{}/{number}", hardware(index)), bytes.to_vec()));
        }
    }
    members
}

fn words(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn saleae_header(version: u32, kind: u32) -> Vec<u8> {
    [&b"<SALEAE>"[..], &version.to_le_bytes(), &kind.to_le_bytes()].concat()
}

fn run_code(length: usize) -> Vec<u8> {
    let (mut value, mut code) = (length - 1, Vec::new());
    while value >= 0x40 {
        code.push((value & 0x7F) as u8 | if code.is_empty() { 0 } else { 0x80 });
        value >>= 7;
    }
    code.push(value as u8 | if code.is_empty() { 0 } else { 0x40 });
    code.reverse();
    code
}

fn sal_channel(levels: &[bool], version: u32, chunk: usize) -> Vec<u8> {
    let mut bytes = saleae_header(version, 100);
    bytes.push(1);
    bytes.extend(words(&[(RATE as f64).to_bits(), 1_700_000_000_000, 0.5f64.to_bits()]));
    // Only version 2 is written as trimmed, to its own first and last sample.
    for kept in [0, levels.len() as u64] {
        bytes.push(u8::from(version == 2));
        bytes.extend(kept.to_le_bytes().into_iter().filter(|_| version == 2));
    }
    bytes.extend(words(&[levels.len().div_ceil(chunk) as u64]));
    for (levels, begin) in levels.chunks(chunk).zip((0..).step_by(chunk)) {
        let runs: Vec<u8> = levels.chunk_by(bool::eq).flat_map(|run| run_code(run.len())).collect();
        let (length, first) = (levels.len() as u64, levels[0]);
        bytes.extend(words(&[begin, begin + length]));
        match version {
            1 => bytes.extend(words(&[length, RATE, 1])),
            _ => bytes.extend(u16::from(first).to_le_bytes()),
        }
        bytes.extend(words(&[runs.len() as u64]));
        bytes.extend(runs);
        if version == 1 {
            bytes.extend(words(&[1, 0, 0]));
            bytes.extend(u32::from(first).to_le_bytes());
        }
    }
    bytes
}

/// Of this inner version, with `chunk` samples in each chunk.
pub fn sal(wave: &Wave, version: u32, chunk: usize) -> Members {
    let (key, outer) =
        if version == 1 { ("index", 10) } else { ("deviceChannel", 16 + 2 * version) };
    let named = || wave.names.iter().enumerate();
    let rows: Vec<_> = named()
        .map(|(index, name)| json!({"name": name, "channel": {"type": "Digital", key: index}}))
        .collect();
    let settings: Vec<_> = named()
        .map(|(index, name)| json!({"title": name, "setting": {"type": "Channel", "value": index}}))
        .collect();
    let analyzer = if wave.names[0] == "SCL" { "I2C" } else { "HD44780" };
    let analyzers = json!([{"type": analyzer, "settings": settings}]);
    let meta = json!({"version": outer, "data": {"rowsSettings": rows, "analyzers": analyzers}});
    let channels = named().map(|(index, _)| {
        (format!("digital-{index}.bin"), sal_channel(&wave.channel(index), version, chunk))
    });
    [("meta.json".into(), meta.to_string().into())].into_iter().chain(channels).collect()
}

/// The files of a Saleae binary export. Version 1 is written as two chunks.
pub fn saleae_export(wave: &Wave, version: u32) -> Members {
    let seconds = |sample: usize| (sample as f64 / RATE as f64).to_bits();
    let file = |index| {
        let (levels, mut bytes) = (wave.channel(index), saleae_header(version, 0));
        let (half, all) = (levels.len() / 2, levels.len());
        let chunks = if version == 0 { vec![(0, all)] } else { vec![(0, half), (half, all)] };
        if version == 1 {
            bytes.extend(words(&[2]));
        }
        for (begin, end) in chunks {
            let edges = (begin + 1..end).filter(|&at| levels[at] != levels[at - 1]);
            let edges: Vec<_> = edges.map(seconds).collect();
            bytes.extend(u32::from(levels[begin]).to_le_bytes());
            if version == 1 {
                bytes.extend((RATE as f64).to_le_bytes());
            }
            bytes.extend(words(&[seconds(begin), seconds(end), edges.len() as u64]));
            bytes.extend(words(&edges));
        }
        (format!("digital_{index}.bin"), bytes)
    };
    (0..wave.names.len()).map(file).collect()
}
