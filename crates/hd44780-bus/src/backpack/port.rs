//! Converts strobes to values of an expander's port. There is no I/O here.

use crate::Strobe;
use hd44780_proto::{Access, Colour, ControllerId, Line, Nanos, Register, Wiring};

/// Waits up to this long are filled with repeated port values; longer ones end the I2C write.
pub const LONGEST_PADDING: Nanos = Nanos::from_micros(100);

/// The mask of the RGB shield's red and green pins on port A.
pub const RED_AND_GREEN: u8 = 1 << Wiring::RGB_SHIELD_PINS[0] | 1 << Wiring::RGB_SHIELD_PINS[1];

/// A wiring as bit masks, which compile to immediate values if the wiring is a constant.
#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct Port {
    pub rs: u8,
    pub rw: u8,
    pub enables: [u8; 2],
    /// D4 to D7.
    data: [u8; 4],
    /// The backlight's bit for off and for on.
    pub backlight: [u8; 2],
    pub on_port_b: bool,
    pub lit: bool,
    /// The last value that was queued.
    pub value: u8,
    /// The port's state as the last reset read it.
    pub found: u8,
    /// On the RGB shield, the mask of the port A LEDs that are off in the current colour.
    pub dark: u8,
    /// The time of one I2C byte: nine clocks.
    pub byte_time: Nanos,
}

/// The steps of one strobe: wait for `delay`, queue `low` `padding` times, then `high`, then `low`.
pub(crate) struct Pulse {
    pub delay: Nanos,
    pub padding: u8,
    pub high: u8,
    pub low: u8,
}

impl Port {
    #[inline(always)]
    pub const fn new(wiring: &Wiring, byte_time: Nanos) -> Self {
        Self {
            rs: wiring.mask(Line::Rs),
            rw: wiring.mask(Line::Rw),
            enables: [wiring.mask(Line::E), wiring.mask(Line::E2)],
            data: [
                wiring.mask(Line::D4),
                wiring.mask(Line::D5),
                wiring.mask(Line::D6),
                wiring.mask(Line::D7),
            ],
            backlight: [wiring.backlight(false), wiring.backlight(true)],
            on_port_b: wiring.is_on_port_b(),
            lit: true,
            value: 0,
            found: 0,
            dark: 0,
            byte_time,
        }
    }

    /// Whether the wiring is [`Wiring::RGB_SHIELD`].
    pub fn is_rgb_shield(&self) -> bool {
        let pins = |port: &Self| {
            (port.rs, port.rw, port.enables, port.data, port.backlight[0], port.on_port_b)
        };
        pins(self) == pins(&const { Self::new(&Wiring::RGB_SHIELD, Nanos::ZERO) })
    }

    /// Sets the RGB shield's colour. Each LED is on if its component is at least half brightness.
    pub const fn set_colour(&mut self, Colour([red, green, blue]): Colour) {
        let [red_pin, green_pin, _] = Wiring::RGB_SHIELD_PINS;
        self.dark = ((red < 0x80) as u8) << red_pin | ((green < 0x80) as u8) << green_pin;
        self.backlight[1] = if blue < 0x80 { self.backlight[0] } else { 0 };
    }

    /// The pins that the expander drives during a read or a write.
    pub fn outputs(&self, access: Access) -> u8 {
        let ([first, second], [off, on]) = (self.enables, self.backlight);
        let data = if access == Access::Write { self.spread(0xF0) } else { 0 };
        self.rs | self.rw | first | second | off | on | data
    }

    /// The port bits that put DB7 to DB4 on their pins.
    pub fn spread(&self, mut data: u8) -> u8 {
        self.data.iter().fold(0, |port, &pin| {
            data >>= 1;
            if data & 0x08 != 0 { port | pin } else { port }
        })
    }

    /// The inverse of [`Self::spread`].
    pub fn gather(&self, port: u8) -> u8 {
        self.data.iter().fold(0, |data, pin| data >> 1 | if port & pin != 0 { 0x80 } else { 0 })
    }

    /// Returns `value` with both E lines low and the backlight bit in its current state.
    pub fn at_rest(&self, value: u8) -> u8 {
        let [off, on] = self.backlight;
        value & !(off | on | self.enables[0] | self.enables[1]) | if self.lit { on } else { off }
    }

    /// The port changes at each byte's acknowledge, so a strobe is two bytes. The data lines may
    /// change as E rises, but RS and RW need a byte of their own before it.
    #[inline]
    pub fn pulse(&mut self, strobe: Strobe, access: Access) -> Pulse {
        let read = access == Access::Read;
        let address = if strobe.register == Register::Data { self.rs } else { 0 }
            | if read { self.rw } else { 0 };
        let low = self.at_rest(address | self.spread(if read { 0xF0 } else { strobe.data }));
        let high = low
            | if strobe.controller == ControllerId::First {
                self.enables[0]
            } else {
                self.enables[1]
            };

        let mut padding = u8::from((self.value ^ low) & (self.rs | self.rw) != 0);
        let mut delay = strobe
            .after
            .minus(Nanos(self.byte_time.0.wrapping_mul((padding + 2 - u8::from(read)).into())));
        while delay != Nanos::ZERO && delay <= LONGEST_PADDING {
            (delay, padding) = (delay.minus(self.byte_time), padding + 1);
        }
        self.value = low;
        Pulse { delay, padding, high, low }
    }
}
