//! Finds a display behind a 74HC595 or an MCP23S17 among channels.

use super::{
    backpack::{levels_of, on_port},
    candidate::Candidate,
    claims::Claims,
    infer::{Found, toggled},
};
use crate::{
    BusKind, Options,
    decode::Reading,
    names::{Role, has_word},
    parse::{Change, Info},
    stage::{Device, SpiDecoder, SpiLines},
};
use hd44780_proto::{Expander, SpiChip};

/// Changes that are enough to tell a clock and its chip select, and the frames that must be in them.
const SAMPLE: usize = 20_000;
const FEWEST_FRAMES: u32 = 6;
/// Port values that are enough to find the map.
const PORT_SAMPLE: usize = 6_000;

fn is_high(levels: u64, channel: u8) -> bool {
    levels >> channel & 1 != 0
}

/// Whether nine in ten rises of `select` come after whole bytes on `clock`. Bits are counted from
/// the fall of `select`, or from its previous rise for a pulsed latch.
fn frames_bytes(changes: &[Change], clock: u8, select: u8) -> bool {
    let (mut since, mut frames, mut whole) = ([0u32; 2], 0, 0);
    for pair in changes.windows(2).take(SAMPLE) {
        let edge = |channel| (is_high(pair[0].levels, channel), is_high(pair[1].levels, channel));
        if edge(select) == (true, false) {
            since[0] = 0;
        }
        if edge(clock) == (false, true) {
            since = since.map(|count| count + 1);
        }
        if edge(select) == (false, true) {
            frames += 1;
            whole += u32::from(
                std::mem::take(&mut since).iter().any(|&count| count > 0 && count % 8 == 0),
            );
        }
    }
    whole >= FEWEST_FRAMES && whole * 10 >= frames * 9
}

/// The sets of channels that may be an SPI bus. MISO is known only by its label.
fn buses(changes: &[Change], usable: u64, claims: &Claims, info: &Info) -> Vec<SpiLines> {
    let given = |role| claims.given.iter().find(|pin| pin.0 == role).map(|pin| pin.1);
    let moving = usable & toggled(&changes[..changes.len().min(SAMPLE)]);
    let channels = |role| {
        (0..64).filter(move |&channel| {
            given(role).map_or(is_high(moving, channel), |pin| pin == channel)
        })
    };
    let labelled = (0..64).find(|&channel| {
        is_high(usable, channel)
            && has_word(&info.channels[usize::from(channel)], &["miso", "cipo", "poci"])
    });
    let miso = given(Role::Miso).or(labelled);
    let is_given = given(Role::Sck).and(given(Role::Select)).is_some();
    let pairs = channels(Role::Sck)
        .flat_map(|clock| channels(Role::Select).map(move |select| (clock, select)));
    let framed = pairs.filter(|&(clock, select)| {
        clock != select && (is_given || frames_bytes(changes, clock, select))
    });
    let with_data = |(clock, select)| {
        let free = channels(Role::Mosi)
            .filter(move |&mosi| mosi != clock && mosi != select && Some(mosi) != miso);
        free.map(move |mosi| SpiLines::new(clock, mosi, select, miso))
    };
    framed.flat_map(with_data).collect()
}

/// Whether nine in ten frames are an MCP23S17's: its opcode, a register and data. Their last bytes
/// would decode well as a shift register's, even if they never reach the expander's pins.
fn is_for_expander(changes: &[Change], lines: SpiLines) -> bool {
    let (mut clocks, mut first, mut frames, mut fitting) = (0u32, 0u8, 0u32, 0);
    for pair in changes.windows(2).take(SAMPLE) {
        let edge = |channel| (is_high(pair[0].levels, channel), is_high(pair[1].levels, channel));
        if edge(lines.clock) == (false, true) && !is_high(pair[1].levels, lines.select) {
            clocks += 1;
            first = if clocks <= 8 {
                first << 1 | u8::from(is_high(pair[1].levels, lines.mosi))
            } else {
                first
            };
        }
        if edge(lines.select) == (false, true) {
            frames += 1;
            fitting += u32::from(std::mem::take(&mut clocks) >= 24 && first >> 4 == 4);
        }
    }
    fitting * 10 >= frames * 9
}

fn on_chip(
    changes: &[Change],
    lines: SpiLines,
    (chip, address): (SpiChip, u8),
    options: &Options,
    at_end: bool,
) -> Option<Candidate> {
    let levels_from = |mut decoder: SpiDecoder| {
        let ports = changes.iter().filter_map(|&change| Some((change.time, decoder.push(change)?)));
        levels_of(ports.take(PORT_SAMPLE))
    };
    let like = if chip == SpiChip::Hc595 { Expander::Mcp23008 } else { Expander::Mcp23017 };
    let read_from = |levels: &[Change], wiring| {
        on_port(
            levels,
            like,
            &[chip.usual_wiring()],
            wiring,
            options,
            at_end && levels.len() < PORT_SAMPLE,
        )
    };
    let decoder = SpiDecoder::new(chip, lines, address, 0);
    let driven = Some(levels_from(decoder.clone())).filter(|levels| !levels.is_empty())?;
    // A driver that leaves the pins as inputs can still be recognised by the values that it writes.
    let written = levels_from(decoder.with_all_outputs());
    let is_meant = written != driven
        && read_from(&written, options.wiring)
            .is_some_and(|found| found.is_strong() && found.score.settings);
    let levels = if is_meant { written } else { driven };
    let read = |wiring| read_from(&levels, wiring);
    let found = read(options.wiring)?;
    let device = (chip == SpiChip::Mcp23s17).then(|| Device::new(0, address));
    let reading = |found: Found| Reading {
        device,
        spi_lines: Some(lines),
        ..Reading::new(BusKind::Spi(chip), found.map, found.score.start)
    };
    let better = options
        .wiring
        .filter(|_| !found.is_strong())
        .and_then(|_| read(None))
        .filter(Found::is_strong);
    let is_stated = options.bus.is_some();
    let believed = better.is_some() || (is_stated && options.wiring.is_some() && found.strobes > 0);
    let mut candidate = Candidate::new(reading(found), found, believed, options.wiring.is_none());
    candidate.detection.better = better.filter(|free| free.map != found.map).map(reading);
    // Shift registers drive LEDs and seven-segment digits far more often than LCDs.
    // The last bytes of other chips' frames can spell 3, 3, 3, 2, but they do not pulse E on its own.
    let starts_up =
        found.hinted && found.score.has_reset_sequence && found.score.clean && found.score.even;
    (believed || is_stated || found.is_strong() || starts_up).then_some(candidate)
}

/// The best candidate on each SPI bus.
pub(super) fn examine(
    changes: &[Change],
    usable: u64,
    claims: &Claims,
    info: &Info,
    options: &Options,
    at_end: bool,
) -> Vec<Candidate> {
    let expanders =
        (0..8).filter(|&address| options.address.is_none_or(|stated| stated == address));
    let chips: Vec<_> = expanders
        .map(|address| (SpiChip::Mcp23s17, address))
        .chain([(SpiChip::Hc595, 0)])
        .filter(|chip| options.bus.is_none_or(|bus| bus == BusKind::Spi(chip.0)))
        .collect();
    let best = |lines| {
        let may_be_register = options.bus.is_some() || !is_for_expander(changes, lines);
        let possible =
            chips.iter().rev().filter(|chip| may_be_register || chip.0 != SpiChip::Hc595);
        let candidates =
            possible.filter_map(|&chip| on_chip(changes, lines, chip, options, at_end));
        candidates.max_by_key(|candidate| (candidate.found.is_strong(), candidate.is_acceptable()))
    };
    buses(changes, usable, claims, info).into_iter().filter_map(best).collect()
}
