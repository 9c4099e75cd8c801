//! A module with the chips on its board.

use crate::{
    Builder,
    builder::Attachment,
    expander::Chip,
    native::Interface,
    panel::{Drive, Panel, bit},
    rgb::Leds,
    spi_target::SpiTarget,
};
use hd44780_proto::{Colour, Line, Time};

/// What the host talks to.
pub(crate) enum Front {
    Pins,
    Backpack(Chip),
    NativeI2c(Interface),
    Spi(SpiTarget),
}

pub(crate) struct Display {
    pub panel: Panel,
    pub front: Front,
    leds: Option<Leds>,
    /// The lines for which a pin has been made.
    pub pins: u16,
}

impl Display {
    pub fn new(builder: &Builder) -> Self {
        let front = match builder.attachment {
            Attachment::Pins(_) => Front::Pins,
            Attachment::Backpack(kind, address, wiring) => {
                Front::Backpack(Chip::new(kind, address, wiring.into()))
            }
            Attachment::NativeI2c(address) => Front::NativeI2c(Interface::new(address)),
            Attachment::Spi(kind, address, wiring) => {
                Front::Spi(SpiTarget::new(kind, address, wiring, builder.spi_clock.period()))
            }
        };
        let host = Drive { low: bit(Line::Rw), high: bit(Line::Backlight) };
        Self { panel: Panel::new(builder, host), front, leds: builder.rgb.map(Leds::new), pins: 0 }
    }

    pub fn power_on(&mut self, now: Time) {
        match &mut self.front {
            Front::Backpack(chip) => {
                chip.power_on();
                self.panel.host = chip.drive();
            }
            Front::Spi(target) => {
                target.power_on();
                self.panel.host = target.port.drive();
            }
            Front::Pins | Front::NativeI2c(_) => {}
        }
        if let Some(leds) = &mut self.leds {
            *leds = Leds::new(leds.chip);
            self.panel.host.light(false);
        }
        self.panel.power_on(now);
    }

    pub fn spi(&self) -> Option<&SpiTarget> {
        if let Front::Spi(target) = &self.front { Some(target) } else { None }
    }

    pub fn colour(&self) -> Option<Colour> {
        let of_shield = if let Front::Backpack(chip) = &self.front { chip.colour() } else { None };
        self.leds.as_ref().map(|leds| leds.colour).or(of_shield)
    }

    pub fn i2c_address(&self) -> Option<u8> {
        match &self.front {
            Front::Backpack(chip) => Some(chip.address),
            Front::NativeI2c(interface) => Some(interface.address),
            Front::Pins | Front::Spi(_) => None,
        }
    }

    fn leds_at(&mut self, address: u8) -> Option<&mut Leds> {
        self.leds.as_mut().filter(|leds| leds.chip.address == address)
    }

    /// Whether the module is powered and one of its chips has this I2C address.
    pub fn is_at(&self, address: u8) -> bool {
        let own = [self.i2c_address(), self.leds.as_ref().map(|leds| leds.chip.address)];
        self.panel.powered && own.contains(&Some(address))
    }

    /// Whether the chip at one of its addresses acknowledges a read.
    pub fn allows_read(&mut self, address: u8, now: Time) -> bool {
        let is_native =
            matches!(self.front, Front::NativeI2c(_)) && self.leds_at(address).is_none();
        let is_refused =
            is_native && self.panel.profile.dialect.is_some_and(|own| !own.has_i2c_reads());
        if is_refused {
            self.panel.refuse_read(address, now);
        }
        !is_refused
    }

    pub fn write(&mut self, address: u8, byte: u8, first: bool, now: Time) {
        if let Some(leds) = self.leds_at(address) {
            leds.write(byte, first);
            let is_lit = leds.colour != Colour::OFF;
            self.panel.host.light(is_lit);
        } else if let Front::Backpack(chip) = &mut self.front {
            chip.write(byte, first);
            self.panel.host = chip.drive();
        } else if let Front::NativeI2c(interface) = &mut self.front {
            interface.write(byte, first, &mut self.panel, now);
        }
        self.panel.update(now);
    }

    pub fn read(&mut self, address: u8, now: Time) -> u8 {
        if let Some(leds) = self.leds_at(address) {
            return leds.read();
        }
        match &mut self.front {
            Front::Backpack(chip) => chip.read(|| self.panel.sample(now)),
            Front::NativeI2c(interface) => interface.read(&mut self.panel, now),
            Front::Pins | Front::Spi(_) => 0xFF,
        }
    }
}
