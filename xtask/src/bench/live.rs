//! The release binary on a pipe that stays open.

use super::{
    inputs::{self, RATE},
    process::Programs,
};
use crate::waveform::Host;
use anyhow::{Context, ensure};
use std::{
    io::{BufRead, BufReader, Write},
    path::Path,
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

const RUNS: usize = 20;
/// An fx2lafw sends its samples this often.
const PACKET: Duration = Duration::from_millis(10);

fn start(command: &mut Command, out: Stdio) -> anyhow::Result<Child> {
    let child = command.stdin(Stdio::piped()).stdout(out).stderr(Stdio::piped()).spawn();
    child.with_context(|| format!("cannot run {}", command.get_program().display()))
}

/// Milliseconds from the last byte of a message to its screen, or to the end of `verify`.
fn latency(ours: &Path, arguments: &[&str], vcd: &[u8]) -> anyhow::Result<f64> {
    let mut child = start(Command::new(ours).args(arguments), Stdio::piped())?;
    let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).context("no pipes")?;
    thread::sleep(Duration::from_millis(100));
    stdin.write_all(vcd)?;
    let sent = Instant::now();
    let has_answered = match arguments[0] {
        "verify" => child.wait()?.success(),
        _ => BufReader::new(stdout).lines().map_while(Result::ok).any(|row| row.contains("Ready")),
    };
    let millis = sent.elapsed().as_secs_f64() * 1e3;
    drop(stdin);
    ensure!(child.wait()?.success() && has_answered, "{} missed the text", arguments[0]);
    Ok(millis)
}

fn latencies(ours: &Path) -> anyhow::Result<()> {
    println!("{:44}{:>12}{:>12}", "From the last edge of one message", "median, ms", "worst, ms");
    for (bus, mut host) in [("4-bit", Host::direct()), ("backpack", Host::backpack())] {
        let vcd = host.start().write("Ready").vcd();
        for arguments in [&["watch", "-"][..], &["verify", "-", "--shows", "Ready"]] {
            let runs = (0..RUNS).map(|_| latency(ours, arguments, &vcd));
            let mut millis = runs.collect::<Result<Vec<_>, _>>()?;
            millis.sort_by(f64::total_cmp);
            let name = format!("{}, {bus}", arguments.join(" "));
            println!("{name:44}{:>12.1}{:>12.1}", millis[RUNS / 2], millis[RUNS - 1]);
        }
    }
    Ok(())
}

/// The share of one core that a program takes, and its peak memory in MiB, on samples that come at
/// their own pace.
fn load(program: &[&str], samples: &[u8], repeats: usize) -> anyhow::Result<(f64, f64)> {
    let mut child =
        start(Command::new("time").args(["-f", "%U %S %M"]).args(program), Stdio::null())?;
    let (mut stdin, began) = (child.stdin.take().context("no pipe")?, Instant::now());
    let feed = move || {
        let length = (RATE as f64 * PACKET.as_secs_f64()) as usize;
        for (packet, number) in (0..repeats).flat_map(|_| samples.chunks(length)).zip(0..) {
            thread::sleep((number * PACKET).saturating_sub(began.elapsed()));
            stdin.write_all(packet)?;
        }
        anyhow::Ok(())
    };
    let output = thread::scope(|scope| {
        scope.spawn(feed);
        child.wait_with_output()
    })?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{} failed:\n{said}", program[0]);
    let figures = said.lines().last().unwrap_or_default().split(' ').map(str::parse);
    let [user, system, kib] = figures.collect::<Result<Vec<f64>, _>>()?[..] else {
        anyhow::bail!("GNU time said: {said}");
    };
    Ok(((user + system) * RATE as f64 / (samples.len() * repeats) as f64, kib / 1024.0))
}

fn raw_samples(ours: &Path, folder: &Path) -> anyhow::Result<()> {
    let (samples, ours) = (inputs::raw(5 * RATE), ours.to_string_lossy());
    let recording = folder.join("recorded.vcd").to_string_lossy().into_owned();
    let watch = [&ours, "watch", "-", "--sample-rate", "24MHz"];
    let format = format!("binary:numchannels=2:samplerate={RATE}");
    let sigrok = ["sigrok-cli", "-i", "-", "-I", &format, "-P", "i2c", "-A", "i2c=data-write"];
    println!("\n{:44}{:>12}{:>12}", "Raw samples at 24 MHz, never idle", "of a core", "MiB");
    // The windows of detection and diagnosis take ten seconds of this traffic to fill.
    for (name, program, repeats) in [
        ("watch, 15 s", &watch[..], 3),
        ("watch, 150 s", &watch, 30),
        ("watch --record, 5 s", &[&watch[..], &["--record", &recording]].concat(), 1),
        ("sigrok-cli -P i2c, 5 s", &sigrok, 1),
    ] {
        let (share, memory) = load(program, &samples, repeats)?;
        println!("{name:44}{:>11.1}%{memory:>12.1}", 100.0 * share);
    }
    Ok(())
}

pub fn run() -> anyhow::Result<()> {
    let Programs { ours, folder, .. } = Programs::build()?;
    latencies(&ours)?;
    raw_samples(&ours, &folder)
}
