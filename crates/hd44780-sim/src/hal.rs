//! The host's side: the `embedded-hal` traits.

use crate::{Sim, panel::bit, spi_target::SpiWire, world::World};
use embedded_hal::{
    delay, digital,
    i2c::{self, ErrorKind, NoAcknowledgeSource, Operation},
};
use hd44780_proto::{Line, Nanos};
use std::task::{Context, Poll, Waker};

impl Sim {
    /// The I2C bus.
    pub fn i2c(&self) -> I2c {
        I2c(self.clone())
    }

    /// The SCK, MOSI, MISO and chip select pins, for a host that bit-bangs SPI. They keep their
    /// levels until they are set.
    pub fn spi_pins(&self) -> [Pin; 4] {
        let wires = [
            Wire::Spi(SpiWire::Sck),
            Wire::Spi(SpiWire::Mosi),
            Wire::Miso,
            Wire::Spi(SpiWire::Select),
        ];
        wires.map(|wire| Pin { sim: self.clone(), wire, open_drain: false })
    }

    /// A delay on the virtual clock.
    pub fn delay(&self) -> Delay {
        Delay(self.clone())
    }

    fn make_pin(&self, wire: Wire, open_drain: bool) -> Pin {
        let mut pin = Pin { sim: self.clone(), wire, open_drain };
        pin.drive((!open_drain).then_some(false));
        pin
    }

    /// An output pin on a line of a parallel module, initially low. RW is grounded, and the
    /// backlight is lit, until a pin is created for that line.
    pub fn pin(&self, line: Line) -> Pin {
        self.make_pin(Wire::Line(line), false)
    }

    /// A pin that only pulls low, and so can be read while it is set high.
    pub fn open_drain_pin(&self, line: Line) -> Pin {
        self.make_pin(Wire::Line(line), true)
    }

    /// SCL and SDA as open-drain pins, for a host that bit-bangs I2C.
    pub fn i2c_pins(&self) -> (Pin, Pin) {
        (self.make_pin(Wire::Scl, true), self.make_pin(Wire::Sda, true))
    }
}

/// Returns `Pending` once, so that a test can drop the future here.
pub(crate) async fn suspend() {
    let mut first = true;
    let poll = |context: &mut Context<'_>| {
        context.waker().wake_by_ref();
        if std::mem::take(&mut first) { Poll::Pending } else { Poll::Ready(()) }
    };
    std::future::poll_fn(poll).await;
}

/// A delay that advances the virtual clock.
#[derive(Clone, Debug)]
pub struct Delay(Sim);

impl delay::DelayNs for Delay {
    fn delay_ns(&mut self, nanos: u32) {
        self.0.world().wait(Nanos(nanos));
    }
}

impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, nanos: u32) {
        suspend().await;
        delay::DelayNs::delay_ns(self, nanos);
    }
}

#[derive(Clone, Copy, Debug)]
enum Wire {
    Line(Line),
    Scl,
    Sda,
    Spi(SpiWire),
    Miso,
}

/// A pin of the host. Setting and reading it take no time.
#[derive(Clone, Debug)]
pub struct Pin {
    sim: Sim,
    wire: Wire,
    open_drain: bool,
}

impl Pin {
    /// Stops driving the line, as making the pin an input does. Setting it drives the line again.
    pub fn release(&mut self) {
        self.drive(None);
    }

    fn drive(&mut self, level: Option<bool>) {
        let mut world = self.sim.world();
        let (now, scl, sda, high) =
            (world.hardware.now, world.scl, world.sda(), level != Some(false));
        match self.wire {
            Wire::Scl => {
                world.set_scl(high);
                if scl != high {
                    world.timing.scl_changed(high, now);
                }
            }
            Wire::Sda => {
                world.set_sda(high);
                if sda != world.sda() {
                    world.timing.sda_changed(high, scl, now);
                }
            }
            Wire::Spi(wire) => world.set_spi(self.sim.index, wire, high),
            Wire::Miso => {}
            Wire::Line(line) => {
                let display = &mut world.hardware.displays[self.sim.index];
                let (host, mask) =
                    (
                        &mut display.panel.host,
                        |wanted| if level == Some(wanted) { bit(line) } else { 0 },
                    );
                (host.low, host.high) =
                    (host.low & !bit(line) | mask(false), host.high & !bit(line) | mask(true));
                display.pins |= bit(line);
                display.panel.update(now);
                world.record();
            }
        }
    }

    fn set(&mut self, high: bool) -> Result<(), digital::ErrorKind> {
        if self.sim.world().pin_error.fires() {
            return Err(digital::ErrorKind::Other);
        }
        self.drive(Some(high).filter(|&high| !(high && self.open_drain)));
        Ok(())
    }
}

impl digital::ErrorType for Pin {
    type Error = digital::ErrorKind;
}

impl digital::OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Self::Error> {
        self.set(false)
    }

    fn set_high(&mut self) -> Result<(), Self::Error> {
        self.set(true)
    }
}

impl digital::InputPin for Pin {
    fn is_high(&mut self) -> Result<bool, Self::Error> {
        let mut world = self.sim.world();
        let now = world.hardware.now;
        let high = match self.wire {
            Wire::Scl => world.scl,
            Wire::Sda => world.sda(),
            Wire::Spi(wire) => world.hardware.displays[self.sim.index]
                .spi()
                .is_none_or(|target| target.levels[wire as usize]),
            Wire::Miso => world.miso(self.sim.index),
            Wire::Line(line) => {
                world.hardware.displays[self.sim.index].panel.sample(now) & bit(line) != 0
            }
        };
        world.record();
        Ok(high)
    }

    fn is_low(&mut self) -> Result<bool, Self::Error> {
        self.is_high().map(|high| !high)
    }
}

/// An I2C controller that clocks the bus bit by bit. Async transfers can be dropped before any byte
/// that the host sends.
#[derive(Clone, Debug)]
pub struct I2c(Sim);

/// From SCL low: sets SDA, raises SCL, and returns SDA. It takes three quarters of a period.
fn clock_high(world: &mut World, sda: bool) -> bool {
    let quarter = world.period.0.div_ceil(4);
    world.set_sda(sda);
    world.wait(Nanos(quarter));
    world.set_scl(true);
    world.wait(Nanos(2 * quarter));
    world.sda()
}

fn clock_low(world: &mut World) {
    world.set_scl(false);
    world.wait(Nanos(world.period.0.div_ceil(4)));
}

/// Nine clocks. Returns the eight bits and whether the ninth was low.
fn exchange(world: &mut World, byte: u8, acknowledge: bool) -> (u8, bool) {
    let bits = (0..8).rev().map(|bit| byte >> bit & 1 != 0).chain([!acknowledge]).fold(
        0u16,
        |bits, sda| {
            let seen = clock_high(world, sda);
            clock_low(world);
            bits << 1 | u16::from(seen)
        },
    );
    ((bits >> 1) as u8, bits & 1 == 0)
}

/// Sends a START if `sda` is false, and a STOP if it is true.
fn condition(world: &mut World, sda: bool) {
    clock_high(world, !sda);
    world.set_sda(sda);
    world.wait(Nanos(world.period.0 / 2));
    if !sda {
        clock_low(world);
    }
}

impl I2c {
    async fn send(
        &self,
        byte: u8,
        start: bool,
        source: NoAcknowledgeSource,
    ) -> Result<(), ErrorKind> {
        suspend().await;
        let mut world = self.0.world();
        if start {
            condition(&mut world, false);
        }
        if world.bus_error.fires() {
            return Err(ErrorKind::Bus);
        }
        if exchange(&mut world, byte, false).1 {
            Ok(())
        } else {
            Err(ErrorKind::NoAcknowledge(source))
        }
    }

    async fn operate(
        &self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let reads: Vec<bool> =
            operations.iter().map(|operation| matches!(operation, Operation::Read(_))).collect();
        for (index, operation) in operations.iter_mut().enumerate() {
            if index == 0 || reads[index] != reads[index - 1] {
                self.send(
                    address << 1 | u8::from(reads[index]),
                    true,
                    NoAcknowledgeSource::Address,
                )
                .await?;
            }
            match operation {
                Operation::Write(bytes) => {
                    for &byte in bytes.iter() {
                        self.send(byte, false, NoAcknowledgeSource::Data).await?;
                    }
                }
                // The target keeps driving SDA until a byte is not acknowledged.
                Operation::Read([]) if reads.get(index + 1) != Some(&true) => {
                    _ = exchange(&mut self.0.world(), 0xFF, false)
                }
                Operation::Read(bytes) => {
                    let (count, more) = (bytes.len(), reads.get(index + 1) == Some(&true));
                    (1..).zip(bytes.iter_mut()).for_each(|(nth, byte)| {
                        *byte = exchange(&mut self.0.world(), 0xFF, more || nth < count).0
                    });
                }
            }
        }
        Ok(())
    }
}

impl i2c::ErrorType for I2c {
    type Error = ErrorKind;
}

impl embedded_hal_async::i2c::I2c for I2c {
    async fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let result = self.operate(address, operations).await;
        if !operations.is_empty() {
            condition(&mut self.0.world(), true);
        }
        result
    }
}

impl i2c::I2c for I2c {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let mut transfer =
            std::pin::pin!(embedded_hal_async::i2c::I2c::transaction(self, address, operations));
        loop {
            if let Poll::Ready(result) =
                transfer.as_mut().poll(&mut Context::from_waker(Waker::noop()))
            {
                return result;
            }
        }
    }
}
