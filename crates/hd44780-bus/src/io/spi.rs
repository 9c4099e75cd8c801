//! Strobes as SPI transactions to a port.

use super::{DelayNs, Outcome, SpiDevice, Transport, bisync};
use crate::{Error, SpiBackpack, Strobe, TransportInfo, phases::Phases};
use hd44780_proto::{Access, Nanos, Profile};

/// An MCP23S17's first byte is this opcode, with the chip's address in bits 3 to 1 and a read bit.
const OPCODE: u8 = 0x40;
const READ: u8 = 0x01;
/// Port A's registers in bank mode 0, the power-on mode. Each port B register is one higher.
const IODIR: u8 = 0x00;
const IPOL: u8 = 0x02;
const IOCON: u8 = 0x0A;
const GPIO: u8 = 0x12;
const OLAT: u8 = 0x14;
/// The IOCON bit that enables the address pins.
const HAEN: u8 = 0x08;

#[bisync]
impl<SPI: SpiDevice, DELAY: DelayNs> Transport for SpiBackpack<SPI, DELAY> {
    async fn reset(&mut self, profile: &Profile) -> Outcome<Self> {
        // If a pulse of E was interrupted, let it reach its full width. Then lower E on its own.
        self.delay.delay_ns(profile.cycle.0).await;
        if !self.has_registers() {
            return self.set_backlight(self.port.lit).await;
        }
        if self.address != 0 {
            self.spi.write(&[OPCODE, IOCON, HAEN]).await.map_err(Error::Bus)?;
        }
        Wire(self).store(IOCON, HAEN).await?;
        self.port.value = Wire(self).fetch(OLAT).await?;
        self.set_backlight(self.port.lit).await?;
        Wire(self).store(IPOL, 0).await?;
        Wire(self).set_direction(Access::Write).await
    }

    async fn reset_with_backlight(&mut self, profile: &Profile, on: bool) -> Outcome<Self> {
        self.port.lit = on;
        self.reset(profile).await
    }

    async fn write(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<Self> {
        let low = Wire(self).rise(strobe, Access::Write, profile).await?;
        Wire(self).put(low).await
    }

    async fn read(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<Self, u8> {
        if !self.capabilities().reads {
            return Err(Error::NotWired);
        }
        let low = Wire(self).rise(strobe, Access::Read, profile).await?;
        let pins = Wire(self).fetch(GPIO).await?;
        Wire(self).put(low).await?;
        Ok(self.port.gather(pins))
    }

    async fn set_backlight(&mut self, on: bool) -> Outcome<Self> {
        self.port.lit = on;
        let value = self.port.at_rest(self.port.value);
        Wire(self).put(value).await
    }

    async fn idle(&mut self, time: Nanos) -> bool {
        self.delay.delay_ns(time.0).await;
        true
    }
}

/// The backpack's private I/O methods. This module is compiled twice, so on `SpiBackpack` they
/// would clash.
struct Wire<'a, B>(&'a mut B);

#[bisync]
impl<SPI: SpiDevice, DELAY: DelayNs> Wire<'_, SpiBackpack<SPI, DELAY>> {
    /// Sends all of a pulse except the falling edge of E, and returns the port value for that edge.
    async fn rise(
        self,
        strobe: Strobe,
        access: Access,
        profile: &Profile,
    ) -> Result<u8, Error<SPI::Error>> {
        if self.0.has_registers() && self.0.direction != access {
            Wire(self.0).set_direction(access).await?;
        }
        // Waits are delays here, so the only padding is the value that changes RS or RW. The port
        // is cloned because its recorded value must not change until a value is sent.
        let pulse = self.0.port.clone().pulse(Strobe { after: Nanos::ZERO, ..strobe }, access);
        let Phases { low, setup, high } = Phases::new(strobe, access, pulse.padding == 0, profile);
        self.0.delay.delay_ns(low.0).await;
        if pulse.padding > 0 {
            Wire(self.0).put(pulse.low).await?;
            self.0.delay.delay_ns(setup.0).await;
        }
        Wire(self.0).put(pulse.high).await?;
        self.0.delay.delay_ns(high.0).await;
        Ok(pulse.low)
    }

    async fn put(self, value: u8) -> Result<(), Error<SPI::Error>> {
        self.0.port.value = value;
        match self.0.has_registers() {
            true => self.store(OLAT, value).await,
            false => self.0.spi.write(&[value]).await.map_err(Error::Bus),
        }
    }

    /// Sets the direction of the data pins. Pins that the wiring does not use stay inputs.
    async fn set_direction(self, access: Access) -> Result<(), Error<SPI::Error>> {
        self.0.direction = access;
        let inputs = !self.0.port.outputs(access);
        self.store(IODIR, inputs).await
    }

    fn frame(&self, register: u8, value: u8) -> [u8; 3] {
        [OPCODE | self.0.address << 1, register + u8::from(self.0.port.on_port_b), value]
    }

    async fn store(self, register: u8, value: u8) -> Result<(), Error<SPI::Error>> {
        let frame = self.frame(register, value);
        self.0.spi.write(&frame).await.map_err(Error::Bus)
    }

    async fn fetch(self, register: u8) -> Result<u8, Error<SPI::Error>> {
        let [opcode, register, _] = self.frame(register, 0);
        let mut frame = [opcode | READ, register, 0];
        self.0.spi.transfer_in_place(&mut frame).await.map_err(Error::Bus)?;
        let [.., value] = frame;
        Ok(value)
    }
}
