//! Strobes as SPI transactions to a port.

use super::{DelayNs, Outcome, SpiDevice, Transport, bisync};
use crate::{Error, SpiBackpack, Strobe, TransportInfo, phases::Phases};
use hd44780_proto::{Access, Nanos, Profile};

/// An MCP23S17's first byte is this, its address in bits 3 to 1, and a bit for reading.
const OPCODE: u8 = 0x40;
const READ: u8 = 0x01;
/// Its registers for port A as it starts, in bank mode 0. Port B's follow each.
const IODIR: u8 = 0x00;
const IPOL: u8 = 0x02;
const IOCON: u8 = 0x0A;
const GPIO: u8 = 0x12;
const OLAT: u8 = 0x14;
/// The bit of IOCON that makes it heed its address pins.
const HAEN: u8 = 0x08;

#[bisync]
impl<SPI: SpiDevice, DELAY: DelayNs> Transport for SpiBackpack<SPI, DELAY> {
    async fn reset(&mut self, profile: &Profile) -> Outcome<Self> {
        // A pulse that was cut off gets its full length. E then falls alone.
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

/// The port's private methods. They cannot be its own, as it would get each of them twice.
struct Wire<'a, B>(&'a mut B);

#[bisync]
impl<SPI: SpiDevice, DELAY: DelayNs> Wire<'_, SpiBackpack<SPI, DELAY>> {
    /// Everything of a pulse but the fall of E, for which it returns the value.
    async fn rise(
        self,
        strobe: Strobe,
        access: Access,
        profile: &Profile,
    ) -> Result<u8, Error<SPI::Error>> {
        if self.0.has_registers() && self.0.direction != access {
            Wire(self.0).set_direction(access).await?;
        }
        // With no wait to fill, padding is only the value that changes RS or RW. The port stays as it
        // is until a value has been sent.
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

    /// Turns the data pins round. Pins that the wiring does not use stay inputs.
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
