//! A controller with an I2C interface of its own, and the chip of an RGB backlight beside it.

use super::{Observations, i2c::Target};
use crate::stage::{Event, I2cEvent, NativeDecoder};
use hd44780_proto::Colour;
use hd44780_rules::decode::RgbDecoder;

#[derive(Default)]
pub(super) struct NativeI2c {
    controller: NativeDecoder,
    backlight: RgbDecoder,
    colour: Option<Colour>,
}

impl Target for NativeI2c {
    #[inline]
    fn own_byte(&mut self, byte: I2cEvent, events: &mut Vec<Event>) {
        events.extend(self.controller.push(byte.time, byte.kind).map(Event::Strobe));
    }

    fn other_byte(&mut self, byte: &I2cEvent, events: &mut Vec<Event>) {
        let Some(colour) = self.backlight.push(byte) else { return };
        let on = colour != Colour::OFF;
        let was_on = self.colour.replace(colour).map(|before| before != Colour::OFF);
        events.extend((was_on != Some(on)).then_some(Event::Backlight { time: byte.time, on }));
    }

    fn observations(&self) -> Observations<'_> {
        let has_backlight_set_up = self.backlight.has_seen_set_up();
        Observations { colour: self.colour, has_backlight_set_up, ..Observations::default() }
    }
}
