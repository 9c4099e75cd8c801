//! Read-back tests, for a bus that can read.

use hd44780_bus::{Error, Lcd, Strobe, Transport};
use hd44780_proto::{
    Access, CgramAddress, ControllerId, DdramAddress, EntryMode, Font, Geometry, Instruction, Line,
    Lines, Location, Profile, Register, Sink, Transfer, Width,
    dialect::Task,
    model::{Controller, Interface},
};
use std::fmt;

/// A fault in the data wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WireFault {
    /// A line is always high (`true`) or always low. A broken wire reads as high.
    Stuck(Line, bool),
    /// Two wires are crossed.
    Swapped(Line, Line),
}

impl WireFault {
    /// What a byte becomes on the faulty wires, in either direction.
    fn apply(self, byte: u8) -> u8 {
        let bit = |line: Line| 1u8 << (line as u8 - Line::D0 as u8);
        match self {
            Self::Stuck(line, true) => byte | bit(line),
            Self::Stuck(line, false) => byte & !bit(line),
            Self::Swapped(a, b) if (byte & bit(a) == 0) != (byte & bit(b) == 0) => {
                byte ^ bit(a) ^ bit(b)
            }
            Self::Swapped(..) => byte,
        }
    }
}

impl fmt::Display for WireFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |line: &Line| line.name().to_uppercase();
        match self {
            Self::Stuck(line, high) => write!(
                f,
                "{} is stuck {}",
                name(line),
                if *high { "high or not connected" } else { "low" }
            ),
            Self::Swapped(a, b) => write!(f, "{} and {} are swapped", name(a), name(b)),
        }
    }
}

/// What [`wires`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wires {
    /// Everything read back as it should.
    Good,
    /// Each of these faults would explain exactly what was read.
    Faulty(Vec<WireFault>),
    /// Every read returned the same value.
    Silent,
    /// Reads are wrong, and no single fault in the data wires explains them.
    Unexplained,
}

impl fmt::Display for Wires {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Good => f.write_str("all data lines work"),
            Self::Faulty(faults) => f.write_str(&faults.iter().map(WireFault::to_string).collect::<Vec<_>>().join(", or ")),
            Self::Silent => f.write_str("the module never answers: check its supply, E, and that RW is wired and not grounded"),
            Self::Unexplained => f.write_str("reads are wrong: check RS, RW and the pin map, or there is more than one bad data line"),
        }
    }
}

/// The strobes of the test, as the host sends them.
fn probe(width: Width) -> Vec<Transfer> {
    let status = Transfer::read(Register::Instruction, 0);
    let mut bytes = [if width == Width::Four { 0x28 } else { 0x38 }, 0x01, 0x06]
        .map(Transfer::instruction)
        .to_vec();
    // Swapped wires cancel out when a byte is read back, but not when the address counter
    // increments it. These addresses carry into each bit in turn.
    for (address, data) in [
        (0x00, 0x5A),
        (0x01, 0xA5),
        (0x03, 0x3C),
        (0x07, 0xC3),
        (0x0F, 0x96),
        (0x1F, 0x69),
        (0x27, 0xF0),
        (0x4B, 0x0F),
        (0x56, 0x81),
    ] {
        let goto = Transfer::instruction(0x80 | address);
        bytes.extend([
            goto,
            Transfer::data(data),
            status,
            goto,
            Transfer::read(Register::Data, 0),
            status,
        ]);
    }
    let wake = [0x30, 0x30, 0x30, 0x20]
        .map(Transfer::instruction)
        .into_iter()
        .take(if width == Width::Four { 4 } else { 3 });
    let nibbles = |transfer: Transfer| {
        [transfer.byte & 0xF0, transfer.byte << 4].map(|byte| Transfer { byte, ..transfer })
    };
    match width {
        Width::Four => wake.chain(bytes.into_iter().flat_map(nibbles)).collect(),
        Width::Eight => wake.chain(bytes).collect(),
    }
}

/// Replays the strobes on the model with a fault applied. Returns how many of the bits read the
/// model predicts, or `None` if a prediction differs from what was read.
fn explains(
    strobes: &[Transfer],
    fault: Option<WireFault>,
    (mut interface, lines): (Interface, Lines),
    unwired: (u8, u8),
) -> Option<usize> {
    let (through, (wired, floating)) =
        (|byte| fault.map_or(byte, |fault| fault.apply(byte)), unwired);
    let (mut controller, mut predicted) = (Controller::unknown(lines), 0);
    for strobe in strobes {
        if strobe.access == Access::Read {
            let offered = match strobe.register {
                Register::Instruction => controller.location().map(Location::get),
                Register::Data => controller.pointed().filter(|_| controller.is_prefetched()),
            };
            // In 4-bit mode the lower lines are not driven. A stuck line is predictable even for an
            // unknown byte.
            let driven = if interface.width() == Width::Four { 0xF0 } else { wired };
            let (expected, certain) = match offered {
                Some(byte) => {
                    (through(interface.output(byte)), !(through(!driven) ^ through(0)) & wired)
                }
                None => (through(0), !(through(0xFF) ^ through(0)) & wired),
            };
            if (expected ^ strobe.byte) & certain != 0 {
                return None;
            }
            predicted += certain.count_ones() as usize;
        }
        let arriving = Transfer { byte: through(strobe.byte) & wired | floating, ..*strobe };
        interface
            .strobe(arriving)
            .into_iter()
            .for_each(|framed| controller.execute(framed.transfer.decode()));
    }
    Some(predicted)
}

/// Tests the data lines, and identifies a stuck or swapped one. Initialise the module afterwards.
/// The test is only for controllers without an extended instruction set.
///
/// A bad wire also garbles the instructions, so the test is replayed on the controller model with
/// each possible fault, to see which fault gives the same reads.
pub fn wires<T: Transport>(transport: &mut T, profile: &Profile) -> Result<Wires, Error<T::Error>> {
    let width = transport.capabilities().width;
    let (mut strobes, mut after) = (probe(width), profile.power_on);
    transport.reset(profile)?;
    for (index, transfer) in strobes.iter_mut().enumerate() {
        let strobe = Strobe::new(ControllerId::First, transfer.register, transfer.byte, after);
        match transfer.access {
            Access::Write => transport.write(strobe, profile)?,
            Access::Read => transfer.byte = transport.read(strobe, profile)?,
        }
        // Any byte may arrive as Clear.
        after = if index == 0 { profile.clear.plus(Profile::WAKE_WAITS[0]) } else { profile.clear };
    }
    transport.flush()?;

    // A fault may make initialisation fail, so try every state that the controller could start in.
    let wired = if width == Width::Four { 0xF0 } else { 0xFF };
    let halfway = (0..16).map(|nibble| {
        let mut interface = Interface::new(Width::Four);
        interface.strobe(Transfer::instruction(nibble << 4));
        interface
    });
    let starts: Vec<_> = [Width::Eight, Width::Four]
        .map(Interface::new)
        .into_iter()
        .chain(halfway)
        .flat_map(|interface| [(interface, Lines::One), (interface, Lines::Two)])
        .collect();
    let evidence = |fault| {
        starts
            .iter()
            .flat_map(|&start| {
                [0, !wired].map(|floating| explains(&strobes, fault, start, (wired, floating)))
            })
            .max()
            .flatten()
    };

    let lines = &Line::DATA[if width == Width::Four { 4 } else { 0 }..];
    let stuck =
        lines.iter().flat_map(|&line| [false, true].map(|high| WireFault::Stuck(line, high)));
    let swapped = lines.iter().flat_map(|&a| {
        lines.iter().filter(move |&&b| a < b).map(move |&b| WireFault::Swapped(a, b))
    });
    let rated: Vec<_> =
        stuck.chain(swapped).filter_map(|fault| Some((evidence(Some(fault))?, fault))).collect();
    let best = rated.iter().map(|rated| rated.0).max();
    let mut reads = strobes
        .iter()
        .filter(|strobe| strobe.access == Access::Read)
        .map(|strobe| strobe.byte & wired);
    Ok(match reads.next() {
        _ if evidence(None).is_some() => Wires::Good,
        Some(first) if reads.all(|read| read == first) => Wires::Silent,
        _ if best > Some(0) => Wires::Faulty(
            rated.into_iter().filter(|rated| Some(rated.0) == best).map(|rated| rated.1).collect(),
        ),
        _ => Wires::Unexplained,
    })
}

/// A byte of RAM that differs from the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The byte's address.
    pub location: Location,
    /// The value in the model.
    pub expected: u8,
    /// The value read from the module.
    pub found: u8,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ram = if matches!(self.location, Location::Ddram(_)) { "DDRAM" } else { "CGRAM" };
        write!(
            f,
            "{ram} 0x{:02X} holds 0x{:02X}, not 0x{:02X}",
            self.location.get(),
            self.found,
            self.expected
        )
    }
}

/// Reads back all of DDRAM and CGRAM that the model knows, and returns the first difference.
pub fn compare<T: Transport>(
    lcd: &mut Lcd<T>,
    controller: ControllerId,
    model: &Controller,
) -> Result<Option<Difference>, Error<T::Error>> {
    let cells = (0..model.layout().cells()).map(|index| model.layout().address(index));
    let ddram = cells.map(|address| {
        (
            Location::Ddram(address),
            Instruction::SetDdramAddress(address),
            model.ddram(address),
            0xFF,
        )
    });
    let cgram = (0..64).filter_map(CgramAddress::new).map(|address| {
        (
            Location::Cgram(address),
            Instruction::SetCgramAddress(address),
            model.cgram(address),
            0x1F,
        )
    });
    lcd.send(controller, Instruction::EntryMode(EntryMode::NORMAL))?;
    let mut counter = None;
    for (location, set_address, expected, mask) in ddram.chain(cgram) {
        let Some(expected) = expected else { continue };
        if counter.replace(location.step(EntryMode::NORMAL.direction, model.lines()))
            != Some(location)
        {
            lcd.send(controller, set_address)?;
        }
        let found = lcd.read(controller, Register::Data)?.ok_or(Error::NotWired)?;
        if (found ^ expected) & mask != 0 {
            return lcd.flush().map(|()| Some(Difference { location, expected, found }));
        }
    }
    lcd.flush().map(|()| None)
}

/// A controller model with the line layout that initialisation selects, and nothing else known.
fn started(profile: &Profile, geometry: Geometry) -> Controller {
    let mut model = Controller::unknown(geometry.lines()).with_dialect(profile.dialect);
    let order = |nth| profile.order(geometry, Font::Dots5x8, Width::Eight, Task::Start, nth).ok();
    (0..).map_while(order).for_each(|order| _ = model.take(order.levels));
    model
}

/// Writes a pattern and its inverse to all of DDRAM and CGRAM, and reads each back.
pub fn memory<T: Transport>(lcd: &mut Lcd<T>) -> Result<Option<Difference>, Error<T::Error>> {
    lcd.init()?;
    for (&controller, invert) in lcd
        .geometry()
        .controllers()
        .iter()
        .flat_map(|controller| [(controller, 0x00), (controller, 0xFF)])
    {
        let mut model = started(lcd.profile(), lcd.geometry());
        let pattern = |count: u8| {
            (0..count).map(move |index| Instruction::WriteData(index.wrapping_mul(37) ^ invert))
        };
        let (cgram, ddram) = (
            Instruction::SetCgramAddress(CgramAddress::default()),
            Instruction::SetDdramAddress(DdramAddress::ZERO),
        );
        for instruction in [cgram]
            .into_iter()
            .chain(pattern(64))
            .chain([ddram])
            .chain(pattern(model.layout().cells()))
        {
            model.execute(instruction);
            lcd.send(controller, instruction)?;
        }
        if let Some(difference) = compare(lcd, controller, &model)? {
            return Ok(Some(difference));
        }
    }
    Ok(None)
}
