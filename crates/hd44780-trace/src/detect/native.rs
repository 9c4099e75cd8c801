//! Finds controllers with an I2C interface of their own among the devices on a bus.
//!
//! A graphic SSD1306 uses the same addresses and control bytes, and a PCF8574A uses the same addresses. So
//! the bytes must also look like a character display's initialisation or text.

use super::{
    candidate::Candidate,
    controller::{Recogniser, USUAL_ADDRESS},
    infer::Found,
};
use crate::{
    BusKind, Options, Start,
    decode::Reading,
    stage::{Device, Event, Executed, I2cEvent, I2cKind, Module, NativeDecoder},
};
use hd44780_proto::{Instruction, Lines, PinMap, Profile, Register, Transfer};

/// The addresses of all such controllers on sale, including some whose dialect is not supported.
pub(super) const ADDRESSES: std::ops::RangeInclusive<u8> = 0x3A..=0x3F;
/// The different letters or digits of a short word.
const WORD: usize = 3;
const FUNCTION_SET: Transfer = Transfer::instruction(0x38);
/// The number of instructions in an initialisation, not counting extended ones.
const START_UP: usize = 6;

/// Whether a page and then a column are set, as on a graphic controller.
fn is_graphic(bytes: &[Transfer]) -> bool {
    bytes.windows(2).any(|pair| {
        pair.iter().all(|byte| byte.register == Register::Instruction)
            && matches!([pair[0].byte, pair[1].byte], [0xB0..=0xB7, 0x00..=0x07 | 0x10..=0x17])
    })
}

/// Normalises a byte for deciding whether this is a display. Extended instructions are dropped, and
/// every Function Set becomes the same, because its width has no effect on this interface.
fn plain(executed: &Executed) -> Option<Transfer> {
    match executed.sent() {
        _ if executed.is_foreign() => None,
        Instruction::FunctionSet(_) => Some(FUNCTION_SET),
        _ => Some(executed.transfer),
    }
}

fn executed(events: &[I2cEvent], profile: &Profile) -> Vec<Executed> {
    let (mut decoder, mut module) =
        (NativeDecoder::default(), Module::serial(Lines::Two).with_controller(profile));
    let strobes = events.iter().filter_map(|event| decoder.push(event.time, event.kind));
    strobes.filter_map(|strobe| module.apply(&Event::Strobe(strobe))).collect()
}

/// The percentage of control bytes that have a usual value; 0 unless most are followed by a payload.
fn usual_controls(events: &[I2cEvent]) -> usize {
    let (mut decoder, mut controls, mut usual, mut payload) = (NativeDecoder::default(), 0, 0, 0);
    for event in events {
        if let (I2cKind::Write { byte, acked: true }, true) = (event.kind, decoder.wants_control())
        {
            controls += 1;
            usual += usize::from(NativeDecoder::is_usual_control(byte));
        }
        payload += usize::from(decoder.push(event.time, event.kind).is_some());
    }
    if controls > 0 && payload * 2 > controls { usual * 100 / controls } else { 0 }
}

pub(super) fn examine(
    lines: Option<(u8, u8)>,
    device: Device,
    events: &[I2cEvent],
    options: &Options,
) -> Option<Candidate> {
    let is_stated = options.bus == Some(BusKind::NativeI2c);
    let is_allowed = is_stated || (options.bus.is_none() && options.wiring.is_none());
    let address_fits = options
        .address
        .map_or(ADDRESSES.contains(&device.address), |address| address == device.address);
    let bus_fits = options.i2c_bus.is_none_or(|bus| bus == device.bus);
    if !(is_allowed && address_fits && bus_fits) {
        return None;
    }
    let usual = usual_controls(events);
    if !is_stated && usual < 50 {
        return None;
    }
    let mut recogniser = Recogniser::default();
    executed(events, &Profile::HD44780U).iter().for_each(|executed| recogniser.take(executed));
    let (shown, _) = recogniser.conclude(BusKind::NativeI2c, Some(device.address), options);
    let all = executed(events, shown.unwrap_or(&options.controller));
    let bytes: Vec<_> = all.iter().filter_map(plain).collect();
    let found = Found::of_bytes(&bytes);
    // Unusual control bytes are accepted only with a valid initialisation. Data alone could be for a DAC.
    let has_instructions = bytes.iter().any(|byte| byte.register == Register::Instruction);
    let is_well_formed = usual >= 95 && (has_instructions || device.address == USUAL_ADDRESS);
    // Some columns of a bitmap decode as letters by chance.
    let score = found.score;
    let has_word = score.letters >= WORD && score.letters * 4 >= score.variety;
    let opening: Vec<_> = bytes.chunk_by(|a, b| a == b).map(|run| run[0]).take(START_UP).collect();
    let has_start_up = opening.contains(&FUNCTION_SET) && Found::of_bytes(&opening).is_strong();
    let is_display = has_start_up
        || (is_well_formed
            && has_word
            && (found.is_strong() || score.total > 0.0)
            && !is_graphic(&bytes));
    let believed = is_stated && !all.is_empty();
    let reading = Reading {
        device: Some(device),
        i2c_lines: lines,
        ..Reading::new(BusKind::NativeI2c, PinMap::new(), Start::EightBit)
    };
    (believed || is_display).then(|| Candidate::new(reading, found, believed, false))
}
