//! An MCP230xx is used as if it were a PCF8574. After reset its pins are inputs, and its register
//! pointer moves on after each byte.

use crate::{
    BusKind,
    check::Rule,
    decode::Reading,
    diagnose::{
        case::Case,
        evidence::Excerpt,
        latch::Latch,
        suspect::{EVIDENT, Reach, Suspect, as_warning, error},
        trial::intention,
    },
    stage::{Event, ExpanderDecoder, Port, StrobeDecoder},
};
use hd44780_proto::{Expander, Line, PinMap, SpiChip, Time};
use hd44780_rules::decode::ExpanderAccess;
use std::ops::Range;

/// The MCP23008's register numbers. An MCP23017 has each twice, side by side or else 0x10 apart.
const IODIR: u8 = 0x00;
const IOCON: u8 = 0x05;
const GPIO: u8 = 0x09;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let reading = &case.setup.detection.reading;
    let chip = match reading.bus {
        BusKind::I2c(chip @ (Expander::Mcp23008 | Expander::Mcp23017)) => chip,
        BusKind::Spi(SpiChip::Mcp23s17) => Expander::Mcp23017,
        _ => return Vec::new(),
    };
    let (accesses, powered) = (case.setup.bus.accesses, case.setup.expander_reset);
    let finding = |message, fix| {
        let since = accesses.first().map_or(case.start(), |access| access.0);
        error(Rule::Expander, since, message, "a row of blocks, or garbage", fix)
    };
    let certain = |finding| {
        let intention = Box::new(move || {
            let whole = Excerpt { after: None, ..(*case.opening).clone() };
            intention(
                &whole,
                as_if_set_up(accesses, chip, case.map()).into_iter().collect(),
                case.is_timed(),
            )
        });
        Suspect {
            intention: Some(intention),
            ..Suspect::seen(EVIDENT, finding).reaching(Reach::Strobes)
        }
    };
    let missing_haen = case.setup.bus.lacks_haen.then_some((
        "IOCON.HAEN is never set, so the expander listens only at address 0",
        "write 0x08 to IOCON at address 0 first",
    ));
    // If the capture starts mid-run, the expander was configured before it.
    let omitted = missing_haen
        .or_else(|| omission(accesses, chip, case.map()))
        .filter(|_| powered || case.setup.has_start_up());
    let has_no_strobe_output =
        || case.evidence.strobes == [0; 2] && !as_if_set_up(accesses, chip, case.map()).is_empty();
    vec![match omitted {
        Some((message, fix)) if powered => certain(finding(message, fix)),
        Some((message, fix)) => {
            let mut finding = as_warning(finding(message, fix));
            finding.affects = Some("every module, unless the expander was set up before the capture began; --power-on settles that".into());
            Suspect::seen(EVIDENT, finding).reaching(Reach::Nothing)
        }
        None if has_no_strobe_output() => certain(finding(
            "IODIR makes the pin of E an input, so no strobe leaves the expander",
            "write 0 to the bits of IODIR that go to the module: 1 means input",
        )),
        None if has_undriven_line(accesses, chip, reading) => certain(finding(
            "IODIR keeps the pin of RS or of a data line an input, so the module's pull-up holds it high",
            "write 0 to the bits of IODIR that go to the module: 1 means input",
        )),
        None => return Vec::new(),
    }]
}

/// Whether a pin that must be driven is an input at every write strobe.
fn has_undriven_line(
    accesses: &[(Time, ExpanderAccess)],
    chip: Expander,
    reading: &Reading,
) -> bool {
    let mask = |lines: &[Line]| reading.port_mask(lines);
    let (enable, read) = (mask(&[Line::E]), mask(&[Line::Rw]));
    let mut expander = ExpanderDecoder::new(chip, enable);
    let at_writes = accesses.iter().filter_map(|access| match expander.access(access.1)? {
        Port::Driven(pins) if pins & (enable | read) == enable => Some(expander.inputs()),
        _ => None,
    });
    at_writes
        .reduce(|all, inputs| all & inputs)
        .is_some_and(|inputs| inputs & (mask(&Line::DATA) | mask(&[Line::Rs])) != 0)
}

/// The step of the expander's set-up that the driver leaves out, and the fix.
fn omission(
    accesses: &[(Time, ExpanderAccess)],
    chip: Expander,
    map: PinMap,
) -> Option<(&'static str, &'static str)> {
    let writes: Vec<_> = accesses
        .chunk_by(|_, next| !matches!(next.1, ExpanderAccess::Begin(_)))
        .filter_map(write)
        .collect();
    let registers = |number: u8| match chip {
        Expander::Mcp23008 => vec![number],
        _ => vec![2 * number, 2 * number + 1, number, number + 0x10],
    };
    let (values, set_up): (Vec<_>, Vec<_>) =
        writes.into_iter().partition(|write| registers(GPIO).contains(&write.start));
    let sets = |registers: &[u8]| {
        set_up.iter().any(|write| registers.iter().any(|own| write.contains(own)))
    };
    // Each port of an MCP23017 has its own IODIR.
    let sets_direction = |(_, pin): (Line, u8)| sets(&[IODIR + pin / 8, IODIR + pin / 8 * 0x10]);
    // GPIO is followed by the output latch, so a write reaches other registers only after that.
    let harmless = if chip == Expander::Mcp23008 { 2 } else { 4 };
    if !map.without(Line::Backlight).connected().all(sets_direction) {
        return Some((
            "IODIR is never written for the module's pins, so they are still inputs, as after reset",
            "write 0x00 to IODIR before initialisation, to make them outputs",
        ));
    }
    (!sets(&registers(IOCON)) && values.iter().any(|write| write.len() > harmless)).then_some((
        "several port values go in one write, but IOCON.SEQOP is never set, so they run on into other registers",
        "write 0x20 to IOCON first, or send each value in a write of its own",
    ))
}

/// The registers that a transaction writes, if the pointer moves on.
fn write(transaction: &[(Time, ExpanderAccess)]) -> Option<Range<u8>> {
    let mut bytes = transaction.iter().filter_map(|access| {
        if let ExpanderAccess::Write(byte) = access.1 { Some(byte) } else { None }
    });
    let first = bytes.next()?;
    Some(first..bytes.fold(first, |next, _| next.saturating_add(1)))
}

fn as_if_set_up(accesses: &[(Time, ExpanderAccess)], chip: Expander, map: PinMap) -> Vec<Latch> {
    let (mut expander, mut strobes, mut latches) =
        (ExpanderDecoder::new(chip, 0).with_all_outputs(), StrobeDecoder::new(map), Vec::new());
    for (time, port) in
        accesses.iter().filter_map(|access| Some((access.0, expander.access(access.1)?)))
    {
        strobes.push_port(time, port, |event| {
            if let Event::Strobe(strobe) = event {
                latches.push(Latch::of(&strobe));
            }
        });
    }
    latches
}
