//! Strobes as I2C traffic to an expander.

use super::{DelayNs, I2c, Outcome, Transport, bisync};
use crate::{
    Backpack, Error, Strobe, TransportInfo,
    backpack::{Pulse, RED_AND_GREEN, chip::Chip, registers::*},
};
use hd44780_proto::{Access, Colour, Nanos, Profile};

#[bisync]
impl<I2C: I2c, DELAY: DelayNs, CHIP: Chip, const N: usize> Transport
    for Backpack<I2C, DELAY, CHIP, N>
{
    async fn reset(&mut self, _: &Profile) -> Outcome<Self> {
        self.drop_queue();
        for [register, value] in configuration(CHIP::EXPANDER) {
            Wire(self).store(*register, *value).await?;
        }
        // E may be high, as on a PCF8574 after power-on. If RW changed as E fell, the two would
        // race, so read the other pins first and keep their levels.
        let value = Wire(self).fetch(OLAT).await?;
        self.port.found = value;
        Wire(self).rest_at(value).await?;
        if Self::HAS_REGISTERS {
            // If the chip had lost its configuration, a burst will have overwritten every register.
            let polarity = self.register(IPOL);
            Wire(self).store(polarity, 0).await?;
            Wire(self).set_direction(Access::Write).await?;
        }
        if self.is_rgb_shield() {
            Wire(self).light_port_a().await?;
            Wire(self).change_port_a(IODIR, 0).await?;
        }
        Ok(())
    }

    async fn reset_with_backlight(&mut self, profile: &Profile, on: bool) -> Outcome<Self> {
        self.port.lit = on;
        self.reset(profile).await
    }

    async fn write(&mut self, strobe: Strobe, _: &Profile) -> Outcome<Self> {
        let pulse = self.port.pulse(strobe, Access::Write);
        Wire(self).rise(&pulse, Access::Write).await?;
        Wire(self).push(pulse.low).await
    }

    async fn read(&mut self, strobe: Strobe, _: &Profile) -> Outcome<Self, u8> {
        if !self.capabilities().reads {
            return Err(Error::NotWired);
        }
        let pulse = self.port.pulse(strobe, Access::Read);
        Wire(self).rise(&pulse, Access::Read).await?;
        self.flush().await?;
        let pins = Wire(self).fetch(GPIO).await?;
        Wire(self).push(pulse.low).await?;
        Ok(self.port.gather(pins))
    }

    async fn set_backlight(&mut self, on: bool) -> Outcome<Self> {
        self.port.lit = on;
        let value = self.port.value;
        Wire(self).rest_at(value).await?;
        if self.is_rgb_shield() { Wire(self).light_port_a().await } else { Ok(()) }
    }

    async fn set_colour(&mut self, colour: Colour) -> Outcome<Self, bool> {
        if self.is_rgb_shield() {
            self.port.set_colour(colour);
            self.set_backlight(self.port.lit).await?;
        }
        Ok(self.is_rgb_shield())
    }

    async fn flush(&mut self) -> Outcome<Self> {
        let length = self.close_queue();
        match self.queue.get(..length).filter(|_| length > Self::PREFIX) {
            Some(bytes) => self.i2c.write(self.address.get(), bytes).await.map_err(Error::i2c),
            None => Ok(()),
        }
    }

    async fn idle(&mut self, time: Nanos) -> bool {
        self.delay.delay_ns(time.0).await;
        true
    }
}

/// The backpack's private I/O methods. This module is compiled twice, so on `Backpack` they would clash.
struct Wire<'a, B>(&'a mut B);

#[bisync]
impl<I2C: I2c, DELAY: DelayNs, CHIP: Chip, const N: usize> Wire<'_, Backpack<I2C, DELAY, CHIP, N>> {
    const HAS_REGISTERS: bool = Backpack::<I2C, DELAY, CHIP, N>::HAS_REGISTERS;

    async fn push(self, value: u8) -> Result<(), Error<I2C::Error>> {
        if self.0.is_queue_full() {
            self.0.flush().await?;
        }
        self.0.enqueue(value);
        Ok(())
    }

    /// Queues a port value with E low and the backlight bit in its current state.
    async fn rest_at(self, value: u8) -> Result<(), Error<I2C::Error>> {
        let value = self.0.port.at_rest(value);
        self.0.port.value = value;
        self.push(value).await
    }

    /// Sends or queues all of a pulse except the falling edge of E.
    async fn rise(self, pulse: &Pulse, access: Access) -> Result<(), Error<I2C::Error>> {
        if Self::HAS_REGISTERS && self.0.direction != access {
            Wire(self.0).set_direction(access).await?;
        }
        if pulse.delay != Nanos::ZERO {
            self.0.flush().await?;
            self.0.delay.delay_ns(pulse.delay.0).await;
        }
        for _ in 0..pulse.padding {
            Wire(self.0).push(pulse.low).await?;
        }
        self.push(pulse.high).await
    }

    /// Sets the direction of an MCP230xx's data pins. Pins that the wiring does not use stay inputs.
    async fn set_direction(self, access: Access) -> Result<(), Error<I2C::Error>> {
        self.0.flush().await?;
        self.0.direction = access;
        let (register, inputs) = (self.0.register(IODIR), !self.0.port.outputs(access));
        self.store(register, inputs).await
    }

    /// Updates the RGB shield's red and green LEDs.
    async fn light_port_a(self) -> Result<(), Error<I2C::Error>> {
        self.0.flush().await?;
        let dark = if self.0.port.lit { self.0.port.dark } else { RED_AND_GREEN };
        self.change_port_a(OLAT, dark).await
    }

    /// Changes only the red and green bits of a port A register.
    async fn change_port_a(self, register: u8, bits: u8) -> Result<(), Error<I2C::Error>> {
        let mut before = [0];
        self.0
            .i2c
            .write_read(self.0.address.get(), &[register], &mut before)
            .await
            .map_err(Error::i2c)?;
        let [before] = before;
        self.store(register, before & !RED_AND_GREEN | bits).await
    }

    async fn store(self, register: u8, value: u8) -> Result<(), Error<I2C::Error>> {
        self.0.i2c.write(self.0.address.get(), &[register, value]).await.map_err(Error::i2c)
    }

    /// Reads a register, or the pins of a chip that has no registers.
    async fn fetch(self, register: u8) -> Result<u8, Error<I2C::Error>> {
        let (address, register, mut byte) = (self.0.address.get(), self.0.register(register), [0]);
        let read = match Self::HAS_REGISTERS {
            true => self.0.i2c.write_read(address, &[register], &mut byte).await,
            false => self.0.i2c.read(address, &mut byte).await,
        };
        let [byte] = byte;
        read.map(|()| byte).map_err(Error::i2c)
    }
}
