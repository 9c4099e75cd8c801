//! Finds controllers with an I2C interface of their own among the devices on a bus.
//!
//! A graphic SSD1306 has the same addresses and control bytes, and a PCF8574A the same addresses. So
//! the bytes must also be a character display's: its start-up, or text in its cells.

use super::{Reading, candidate::Candidate, controller::Recogniser, infer::Found};
use crate::{
    BusKind, Options, Start,
    stage::{Device, Event, Executed, I2cEvent, I2cKind, Module, NativeDecoder},
};
use hd44780_proto::{Instruction, Layout, Lines, Location, PinMap, Profile, Register, Transfer};

/// Those of all such controllers that are sold, also of some without a dialect here.
pub(super) const ADDRESSES: std::ops::RangeInclusive<u8> = 0x3A..=0x3F;
/// An AiP31068's.
pub(super) const USUAL_ADDRESS: u8 = 0x3E;
/// The different letters or digits of a short word, and of a row's worth.
const WORD: u32 = 3;
const ROW: u32 = 8;

#[derive(Default)]
struct Tally {
    bytes: usize,
    /// Function Set, display on, and Clear or entry mode, as bits.
    settings: u8,
    instructions: usize,
    /// Instructions that no firmware means: 00, an address that no controller has, or a graphic one's.
    nonsense: usize,
    /// The last byte, if it was an instruction.
    last: Option<u8>,
    characters: usize,
    printable: usize,
    /// A bit for each letter and digit among them.
    letters: u128,
}

impl Tally {
    fn add(&mut self, executed: &Executed) {
        use Instruction::*;
        let is_anywhere = |address| {
            [Layout::of(Lines::One), Layout::of(Lines::Two), Layout::FOUR]
                .iter()
                .any(|layout| layout.has(address))
        };
        self.bytes += 1;
        // A graphic controller is given a page and then a column, or a range of pages.
        let Transfer { register, byte, .. } = executed.transfer;
        let now = (register == Register::Instruction && !executed.is_foreign()).then_some(byte);
        let pair = (std::mem::replace(&mut self.last, now), now);
        self.nonsense += usize::from(
            matches!(pair, (Some(0xB0..=0xB7), Some(0x00..=0x07 | 0x10..=0x17)) | (Some(0x22), Some(0x02..=0x03))),
        );
        match (executed.instruction(), executed.location) {
            _ if executed.is_foreign() => {}
            (WriteData(_), Some(Location::Cgram(_))) | (ReadStatus | ReadData, _) => {}
            (WriteData(code), _) => {
                self.characters += 1;
                self.printable += usize::from((0x20..0x7F).contains(&code));
                self.letters |= u128::from(code.is_ascii_alphanumeric()) << (code & 0x7F);
            }
            (instruction, _) => {
                self.instructions += 1;
                match instruction {
                    FunctionSet(_) => self.settings |= 0b001,
                    DisplayControl(control) if control.display => self.settings |= 0b010,
                    Clear | EntryMode(_) => self.settings |= 0b100,
                    SetDdramAddress(address) if !is_anywhere(address) => self.nonsense += 1,
                    Nop => self.nonsense += 1,
                    _ => {}
                }
            }
        }
    }

    fn is_sensible(&self) -> bool {
        self.nonsense * 20 <= self.instructions
    }

    fn has_start_up(&self) -> bool {
        self.settings == 0b111 && self.is_sensible()
    }

    /// The columns of a bitmap font are printable about half of the time.
    fn has_text(&self, letters: u32) -> bool {
        self.letters.count_ones() >= letters
            && self.printable * 5 >= self.characters * 4
            && self.is_sensible()
    }
}

fn executed(events: &[I2cEvent], profile: &Profile) -> Vec<Executed> {
    let (mut decoder, mut module) =
        (NativeDecoder::default(), Module::serial(Lines::Two).with_controller(profile));
    let strobes = events.iter().filter_map(|event| decoder.push(event.time, event.kind));
    strobes.filter_map(|strobe| module.apply(&Event::Strobe(strobe))).collect()
}

/// The share of the control bytes that are such, in percent; none unless most have a byte after them.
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
    let mut tally = Tally::default();
    executed(events, shown.unwrap_or(&options.controller))
        .iter()
        .for_each(|executed| tally.add(executed));
    // Only a sound start-up makes up for odd control bytes. Data alone is also what a DAC gets.
    let is_well_formed = usual >= 95 && (tally.instructions > 0 || device.address == USUAL_ADDRESS);
    let has_text = |letters| is_well_formed && tally.has_text(letters);
    let is_clear = tally.has_start_up() || has_text(ROW);
    let believed = is_stated && tally.bytes > 0;
    let reading = Reading {
        device: Some(device),
        i2c_lines: lines,
        ..Reading::new(BusKind::NativeI2c, PinMap::new(), Start::EightBit)
    };
    let found = Found::whole(tally.bytes, is_clear);
    (is_clear || believed || has_text(WORD))
        .then(|| Candidate::new(reading, found, believed, false))
}
