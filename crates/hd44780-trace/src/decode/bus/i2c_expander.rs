//! A module behind a PCF8574, an MCP23008 or an MCP23017.

use super::{Observations, i2c::Target, interface::KEPT_ACCESSES};
use crate::{
    decode::Reading,
    stage::{Event, ExpanderDecoder, I2cEvent, Port, StrobeDecoder},
};
use hd44780_proto::{Colour, Expander, Line, Time, Wiring};
use hd44780_rules::decode::ExpanderAccess;

pub(super) struct I2cExpander {
    port: ExpanderDecoder,
    strobes: StrobeDecoder,
    /// On a board with an RGB backlight, the pins that light red, green and blue when they are low.
    colour_pins: Option<[u8; 3]>,
    colour: Option<Colour>,
    /// The first accesses, if the chip has registers.
    accesses: Option<Vec<(Time, ExpanderAccess)>>,
}

impl I2cExpander {
    pub fn new(reading: &Reading, chip: Expander) -> Self {
        Self {
            port: ExpanderDecoder::new(chip, reading.port_mask(&[Line::E, Line::E2])),
            strobes: StrobeDecoder::new(reading.map),
            colour_pins: (reading.map == Wiring::RGB_SHIELD.into())
                .then_some(Wiring::RGB_SHIELD_PINS),
            colour: None,
            accesses: (chip != Expander::Pcf8574).then(Vec::new),
        }
    }
}

impl Target for I2cExpander {
    #[inline]
    fn own_byte(&mut self, byte: I2cEvent, events: &mut Vec<Event>) {
        let Some(access) = ExpanderAccess::from_i2c(byte.kind) else { return };
        if let Some(accesses) = self.accesses.as_mut().filter(|own| own.len() < KEPT_ACCESSES) {
            accesses.push((byte.time, access));
        }
        let Some(mut port) = self.port.access(access) else { return };
        if let (Port::Driven(levels), Some(pins @ [.., blue])) = (&mut port, self.colour_pins) {
            let lit = pins.map(|pin| *levels >> pin & 1 == 0);
            self.colour = Some(Colour(lit.map(|is_lit| 0xFF * u8::from(is_lit))));
            // The pin map has only blue for the backlight, which is lit while any colour is.
            *levels &= !(u16::from(lit.contains(&true)) << blue);
        }
        self.strobes.push_port(byte.time, port, |event| events.push(event));
    }

    fn forget_levels(&mut self) {
        self.strobes.forget_levels();
    }

    fn reset_expander(&mut self) {
        self.port = self.port.reset();
    }

    fn observations(&self) -> Observations<'_> {
        let accesses = self.accesses.as_deref().unwrap_or_default();
        Observations { colour: self.colour, accesses, ..Observations::default() }
    }
}
