//! A module behind a PCF8574, an MCP23008 or an MCP23017.

use super::{Observations, i2c::Target};
use crate::{
    decode::Reading,
    stage::{Event, ExpanderDecoder, I2cEvent, Port, StrobeDecoder},
};
use hd44780_proto::{Colour, Expander, Line, Wiring};

pub(super) struct I2cExpander {
    port: ExpanderDecoder,
    strobes: StrobeDecoder,
    /// On a board with an RGB backlight, the pins that light red, green and blue when they are low.
    colour_pins: Option<[u8; 3]>,
    colour: Option<Colour>,
}

impl I2cExpander {
    pub fn new(reading: &Reading, chip: Expander) -> Self {
        Self {
            port: ExpanderDecoder::new(chip, reading.port_mask(&[Line::E, Line::E2])),
            strobes: StrobeDecoder::new(reading.map),
            colour_pins: (reading.map == Wiring::RGB_SHIELD.into())
                .then_some(Wiring::RGB_SHIELD_PINS),
            colour: None,
        }
    }
}

impl Target for I2cExpander {
    #[inline]
    fn own_byte(&mut self, byte: I2cEvent, events: &mut Vec<Event>) {
        let Some(mut port) = self.port.push(byte.kind) else { return };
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
        Observations { colour: self.colour, ..Observations::default() }
    }
}
