//! Modules behind a port on SPI.

use crate::{Capabilities, TransportInfo, backpack::Port};
use hd44780_proto::{Access, Hertz, Nanos, SpiChip, Width, Wiring};

/// A 74HC595 or an MCP23S17 on a `SpiDevice` in mode 0, with the most significant bit first. The
/// device's chip select is a 74HC595's latch.
///
/// Each value of the port is one transaction, and the module's waits are delays, so any clock that
/// the chip can take will do.
#[derive(Debug)]
pub struct SpiBackpack<SPI, DELAY> {
    pub(crate) port: Port,
    pub(crate) chip: SpiChip,
    pub(crate) address: u8,
    /// What an MCP23S17's data pins are set up for.
    pub(crate) direction: Access,
    clock: Hertz,
    pub(crate) spi: SPI,
    pub(crate) delay: DELAY,
}

impl<SPI, DELAY> SpiBackpack<SPI, DELAY> {
    /// A 74HC595 with [`Wiring::ADAFRUIT_SPI`].
    pub const fn hc595(spi: SPI, delay: DELAY) -> Self {
        Self::new(spi, delay, SpiChip::Hc595)
    }

    /// An MCP23S17 at address 0 with [`Wiring::PIFACE_CAD`]. The other port is left alone. With RW
    /// in the wiring, reads need MISO.
    pub const fn mcp23s17(spi: SPI, delay: DELAY) -> Self {
        Self::new(spi, delay, SpiChip::Mcp23s17)
    }

    /// Either chip, with the wiring of its usual board.
    pub const fn new(spi: SPI, delay: DELAY, chip: SpiChip) -> Self {
        let (port, clock) = (Port::new(&chip.usual_wiring(), Nanos::ZERO), Hertz::from_khz(1_000));
        Self { port, chip, address: 0, direction: Access::Write, clock, spi, delay }
    }

    /// Uses another board's wiring, or your own. On a 74HC595, pin n is Qn.
    #[must_use]
    pub const fn with_wiring(mut self, wiring: Wiring) -> Self {
        self.port = Port::new(&wiring, Nanos::ZERO);
        self
    }

    /// Uses an MCP23S17 with these levels on A2, A1 and A0, as the three lowest bits. Until it is told
    /// to heed them it listens at 0, so start-up also writes IOCON there.
    #[must_use]
    pub const fn with_address(mut self, address: u8) -> Self {
        self.address = address & 0x07;
        self
    }

    /// States the clock, which only a flush with a budget plans by. The default is 1 MHz.
    #[must_use]
    pub const fn with_clock(mut self, clock: Hertz) -> Self {
        self.clock = clock;
        self
    }

    /// The SPI device, as for the buttons on an MCP23S17's other port.
    pub const fn spi_mut(&mut self) -> &mut SPI {
        &mut self.spi
    }

    /// The delay.
    pub const fn delay_mut(&mut self) -> &mut DELAY {
        &mut self.delay
    }

    /// Hands the device and the delay back.
    pub fn release(self) -> (SPI, DELAY) {
        (self.spi, self.delay)
    }

    pub(crate) fn has_registers(&self) -> bool {
        self.chip != SpiChip::Hc595
    }
}

impl<SPI: embedded_hal::spi::ErrorType, DELAY> TransportInfo for SpiBackpack<SPI, DELAY> {
    type Error = SPI::Error;

    #[inline(always)]
    fn capabilities(&self) -> Capabilities {
        Capabilities {
            reads: self.has_registers() && self.port.rw != 0,
            dual: self.port.enables[1] != 0,
            ..Capabilities::write_only(Width::Four)
        }
    }

    fn transfer_time(&self, after: Nanos) -> Nanos {
        // Five values, and one transaction to turn the data pins round. Chip select takes two clocks.
        let clocks = 6 * if self.has_registers() { 26 } else { 10 };
        let strobes = Nanos::from_micros(4);
        after.plus(strobes).plus(Nanos(self.clock.period().0.saturating_mul(clocks)))
    }
}
