//! `cargo xtask film`: runs `hd44780 watch` in a pseudo-terminal on a simulated bus, and keeps what
//! it drew as the README's animation.

use crate::{
    cargo, output_of, root,
    waveform::{Host, MS},
};
use anyhow::{Context, ensure};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use std::{
    fs::{self, File},
    io::{Read, Write},
    process::{Command, Stdio},
    sync::mpsc,
    thread,
    time::Duration,
};
use vt100::{Cell, Color, Parser, Screen};

const ARGUMENTS: [&str; 4] = ["watch", "-", "--geometry", "16x2"];
const SIZE: (u16, u16) = (24, 80);
/// The width and height of a cell, and the margin, in pixels.
const CELL: (u16, u16) = (9, 18);
const MARGIN: u16 = 12;
const SECONDS_A_FRAME: usize = 1;
/// The terminal has finished drawing after this long without output.
const QUIET: Duration = Duration::from_millis(500);

/// A heater's VCD, in one piece for each screen. Before the last, it waits too little after Clear.
fn pieces() -> Vec<Vec<u8>> {
    let (mut host, mut pieces, mut sent) = (Host::backpack(), Vec::new(), 0);
    host.start().send(&[0x40]).write([4, 10, 10, 14, 14, 31, 31, 14]);
    for degrees in [41, 47, 52, 56, 59, 60] {
        match degrees {
            60 => host.byte(0, 0x01).write("Ready"),
            _ => host.send(&[0x80]).write("Heating"),
        };
        host.send(&[0xC0]).write([0]).write(format!(" {degrees}")).write(b"\xDFC of 60\xDFC");
        let vcd = host.vcd();
        pieces.push(vcd[std::mem::replace(&mut sent, vcd.len())..].to_vec());
        host.wait(1_000 * MS);
    }
    pieces
}

fn colour(colour: Color, default: &str) -> String {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [red, green, blue] = match colour {
        Color::Idx(index @ 16..232) => [36, 6, 1].map(|unit| level((index - 16) / unit % 6)),
        Color::Idx(index @ 232..) => [8 + 10 * (index - 232); 3],
        _ => return default.into(),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The shapes of one row. Each character has its place, whatever the reader's font.
fn row(screen: &Screen, row: u16) -> String {
    let cells: Vec<(u16, &Cell)> = (0..SIZE.1)
        .filter_map(|column| Some((MARGIN + column * CELL.0, screen.cell(row, column)?)))
        .collect();
    let (top, mut shapes) = (MARGIN + row * CELL.1, String::new());
    let look = |cell: &Cell| (cell.fgcolor(), cell.bgcolor());
    for run in cells.chunk_by(|a, b| look(a.1) == look(b.1)) {
        let (ink, ground) = look(run[0].1);
        if ground != Color::Default {
            let (left, width, fill) = (run[0].0, run.len() as u16 * CELL.0, colour(ground, "none"));
            shapes += &format!(
                r#"<rect x="{left}" y="{top}" width="{width}" height="{}" fill="{fill}"/>"#,
                CELL.1
            );
        }
        let inked = run.iter().filter(|cell| !cell.1.contents().trim().is_empty());
        let places = Vec::from_iter(inked.clone().map(|cell| cell.0.to_string())).join(" ");
        let text = String::from_iter(inked.map(|cell| cell.1.contents()));
        if !text.is_empty() {
            let (text, fill) =
                (text.replace('&', "&amp;").replace('<', "&lt;"), colour(ink, "#ddd"));
            shapes +=
                &format!(r#"<text x="{places}" y="{}" fill="{fill}">{text}</text>"#, top + 14);
        }
    }
    shapes
}

/// The last frame stands three times as long, and is the one that shows without animation.
fn svg(frames: &[Screen]) -> String {
    let rows = frames.iter().map(|frame| frame.cursor_position().0).max().unwrap_or(0);
    let (width, height) = (2 * MARGIN + SIZE.1 * CELL.0, 2 * MARGIN + rows * CELL.1);
    let slots = frames.len() + 2;
    let frame = |(index, screen): (usize, &Screen)| {
        let shown =
            |slot: usize| if slot.min(frames.len() - 1) == index { "visible" } else { "hidden" };
        format!(
            "<g visibility=\"{}\"><animate attributeName=\"visibility\" values=\"{}\" dur=\"{}s\" repeatCount=\"indefinite\"/>{}</g>\n",
            shown(slots),
            Vec::from_iter((0..slots).map(shown)).join(";"),
            slots * SECONDS_A_FRAME,
            String::from_iter((0..rows).map(|number| row(screen, number)))
        )
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"15\">\n<rect width=\"100%\" height=\"100%\" rx=\"6\" fill=\"#1b1e21\"/>\n{}</svg>\n",
        String::from_iter(frames.iter().enumerate().map(frame))
    )
}

/// Writes `docs/watch.svg`.
pub fn write() -> anyhow::Result<()> {
    let target = root().join("target");
    output_of(cargo().args(["build", "-p", "hd44780-cli", "--target-dir"]).arg(&target))?;
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    grantpt(&master).and_then(|()| unlockpt(&master))?;
    let slave = File::options().write(true).open(ptsname(&master, Vec::new())?.to_str()?)?;
    let mut command = Command::new(target.join("debug/hd44780"));
    command.args(ARGUMENTS).env("TERM", "xterm-256color").env_remove("NO_COLOR");
    let mut child =
        command.stdin(Stdio::piped()).stdout(slave.try_clone()?).stderr(slave).spawn()?;

    let ((sender, output), mut master) = (mpsc::channel(), File::from(master));
    thread::spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(length @ 1..) = master.read(&mut buffer)
            && sender.send(buffer[..length].to_vec()).is_ok()
        {}
    });
    let (mut terminal, mut frames) = (Parser::new(SIZE.0, SIZE.1, 0), Vec::new());
    terminal.process(format!("$ hd44780 {}\r\n", ARGUMENTS.join(" ")).as_bytes());
    let mut stdin = child.stdin.take().context("no pipe")?;
    for piece in pieces() {
        stdin.write_all(&piece)?;
        while let Ok(bytes) = output.recv_timeout(QUIET) {
            terminal.process(&bytes);
        }
        frames.push(terminal.screen().clone());
    }
    drop(stdin);
    ensure!(child.wait()?.success(), "watch failed:\n{}", terminal.screen().contents());
    Ok(fs::write(root().join("docs/watch.svg"), svg(&frames))?)
}
