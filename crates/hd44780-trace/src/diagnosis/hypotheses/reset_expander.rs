//! An MCP230xx is used as if it were a PCF8574. After reset its pins are inputs, and its register
//! pointer moves on after each byte.

use crate::{
    BusKind,
    check::Rule,
    diagnosis::{
        case::Case,
        evidence::Excerpt,
        latch::Latch,
        suspect::{EVIDENT, Reach, Suspect, error, softened},
        trial::intention,
    },
    stage::{Event, ExpanderDecoder, I2cEvent, I2cKind, StrobeDecoder},
};
use hd44780_proto::{Expander, PinMap};
use std::ops::Range;

/// The MCP23008's register numbers. An MCP23017 has each twice, side by side or else 0x10 apart.
const IODIR: u8 = 0x00;
const IOCON: u8 = 0x05;
const GPIO: u8 = 0x09;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let BusKind::I2c(chip @ (Expander::Mcp23008 | Expander::Mcp23017)) =
        case.setup.detection.reading.bus
    else {
        return Vec::new();
    };
    let (events, powered) = (&case.evidence.i2c, case.setup.expander_reset);
    // In mid-run it has been set up before the capture.
    if !powered && !case.setup.has_start_up() {
        return Vec::new();
    }
    let writes: Vec<_> = events
        .chunk_by(|_, next| !matches!(next.kind, I2cKind::Address { .. }))
        .filter_map(write)
        .collect();
    let registers = |number: u8| match chip {
        Expander::Mcp23008 => vec![number],
        _ => vec![2 * number, 2 * number + 1, number, number + 0x10],
    };
    let (values, set_up): (Vec<_>, Vec<_>) =
        writes.into_iter().partition(|write| registers(GPIO).contains(&write.start));
    let sets =
        |number| set_up.iter().any(|write| registers(number).iter().any(|own| write.contains(own)));
    // The port's register is followed by its latch, and only then by others.
    let harmless = if chip == Expander::Mcp23008 { 2 } else { 4 };
    let (message, fix) = if !sets(IODIR) {
        (
            "IODIR is never written, so the expander's pins are still inputs, as after reset",
            "write 0x00 to IODIR before start-up, to make them outputs",
        )
    } else if !sets(IOCON) && values.iter().any(|write| write.len() > harmless) {
        (
            "several port values go in one write, but IOCON.SEQOP is never set, so they run on into other registers",
            "write 0x20 to IOCON first, or send each value in a write of its own",
        )
    } else {
        return Vec::new();
    };
    let finding = error(
        Rule::Expander,
        events.first().map_or(case.start(), |event| event.time),
        message,
        "a row of blocks, or garbage",
        fix,
    );
    if !powered {
        let mut finding = softened(finding);
        finding.affects = Some("every module, unless the expander was set up before the capture began; --power-on settles that".into());
        return vec![Suspect::seen(EVIDENT, finding).reaching(Reach::Nothing)];
    }
    let intention = Box::new(move || {
        let whole = Excerpt { after: None, ..(*case.opening).clone() };
        intention(
            &whole,
            as_if_set_up(events, chip, case.map()).into_iter().collect(),
            case.is_timed(),
        )
    });
    vec![Suspect {
        intention: Some(intention),
        ..Suspect::seen(EVIDENT, finding).reaching(Reach::Strobes)
    }]
}

/// The registers that a transaction writes, if the pointer moves on.
fn write(transaction: &[I2cEvent]) -> Option<Range<u8>> {
    let mut bytes = transaction.iter().filter_map(|event| {
        if let I2cKind::Write { byte, acked: true } = event.kind { Some(byte) } else { None }
    });
    let first = bytes.next()?;
    Some(first..bytes.fold(first, |next, _| next.saturating_add(1)))
}

fn as_if_set_up(events: &[I2cEvent], chip: Expander, map: PinMap) -> Vec<Latch> {
    let (mut expander, mut strobes, mut latches) =
        (ExpanderDecoder::new(chip, 0), StrobeDecoder::new(map), Vec::new());
    for (time, port) in
        events.iter().filter_map(|event| Some((event.time, expander.push(event.kind)?)))
    {
        strobes.push_port(time, port, |event| {
            if let Event::Strobe(strobe) = event {
                latches.push(Latch::of(&strobe, 0, 0));
            }
        });
    }
    latches
}
