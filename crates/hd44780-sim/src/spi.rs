//! The host's side of SPI: the `embedded-hal` traits.

use crate::{Sim, hal::suspend, spi_target::SpiWire, world::World};
use embedded_hal::spi::{self, ErrorKind, Operation};
use hd44780_proto::Nanos;

/// An SPI device in mode 0 that clocks the bus bit by bit while chip select is low. Async transactions
/// can be dropped before they begin. Every transaction fails if the module has no SPI backpack.
#[derive(Clone, Debug)]
pub struct Spi(Sim);

impl Sim {
    /// The SPI device of the module's backpack.
    pub fn spi(&self) -> Spi {
        Spi(self.clone())
    }
}

struct Transaction<'a> {
    world: &'a mut World,
    index: usize,
    half_period: Nanos,
}

impl Transaction<'_> {
    fn set_and_wait(&mut self, wire: SpiWire, high: bool) {
        self.world.set_spi(self.index, wire, high);
        self.world.wait(self.half_period);
    }

    fn exchange(&mut self, byte: u8) -> Result<u8, ErrorKind> {
        if self.world.bus_error.fires() {
            return Err(ErrorKind::Other);
        }
        Ok((0..8).rev().fold(0, |read, bit| {
            self.set_and_wait(SpiWire::Mosi, byte >> bit & 1 != 0);
            self.set_and_wait(SpiWire::Sck, true);
            let miso = self.world.miso(self.index);
            self.world.set_spi(self.index, SpiWire::Sck, false);
            read << 1 | u8::from(miso)
        }))
    }

    fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), ErrorKind> {
        for nth in 0..read.len().max(write.len()) {
            let byte = self.exchange(write.get(nth).copied().unwrap_or(0))?;
            read.get_mut(nth).into_iter().for_each(|slot| *slot = byte);
        }
        Ok(())
    }

    fn operate(&mut self, operation: &mut Operation<'_, u8>) -> Result<(), ErrorKind> {
        match operation {
            Operation::Read(read) => self.transfer(read, &[]),
            Operation::Write(write) => self.transfer(&mut [], write),
            Operation::Transfer(read, write) => self.transfer(read, write),
            Operation::TransferInPlace(both) => {
                let write = both.to_vec();
                self.transfer(both, &write)
            }
            Operation::DelayNs(nanos) => {
                self.world.wait(Nanos(*nanos));
                Ok(())
            }
        }
    }
}

impl spi::ErrorType for Spi {
    type Error = ErrorKind;
}

impl spi::SpiDevice for Spi {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), ErrorKind> {
        let (world, index) = (&mut *self.0.world(), self.0.index);
        let period = world.hardware.displays[index].spi().ok_or(ErrorKind::ChipSelectFault)?.period;
        let mut transaction =
            Transaction { world, index, half_period: Nanos(period.0.div_ceil(2)) };
        transaction.set_and_wait(SpiWire::Select, false);
        let result = operations.iter_mut().try_for_each(|operation| transaction.operate(operation));
        transaction.set_and_wait(SpiWire::Sck, false);
        transaction.set_and_wait(SpiWire::Select, true);
        result
    }
}

impl embedded_hal_async::spi::SpiDevice for Spi {
    async fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), ErrorKind> {
        suspend().await;
        spi::SpiDevice::transaction(self, operations)
    }
}
