//! Modules behind an SPI shift register or port expander.

use crate::{Capabilities, TransportInfo, backpack::Port};
use hd44780_proto::{Access, Hertz, Nanos, SpiChip, Width, Wiring};

/// A 74HC595 or an MCP23S17 on a `SpiDevice` in mode 0, with the most significant bit first. The
/// device's chip select is a 74HC595's latch.
///
/// Each port value is one SPI transaction, and the module's waits use the delay, so any clock
/// frequency that the chip supports will work.
#[derive(Debug)]
pub struct SpiBackpack<SPI, DELAY> {
    pub(crate) port: Port,
    pub(crate) chip: SpiChip,
    pub(crate) address: u8,
    /// Whether an MCP23S17's data pins are configured for reading or for writing.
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

    /// Sets an MCP23S17's address: the levels of A2, A1 and A0 as the three lowest bits. The chip answers
    /// at address 0 until its address pins are enabled, so initialisation also writes IOCON there.
    #[must_use]
    pub const fn with_address(mut self, address: u8) -> Self {
        self.address = address & 0x07;
        self
    }

    /// Sets the SPI clock frequency, which is used only to plan budgeted flushes. The default is 1 MHz.
    #[must_use]
    pub const fn with_clock(mut self, clock: Hertz) -> Self {
        self.clock = clock;
        self
    }

    /// The SPI device, for example to read the buttons on an MCP23S17's other port.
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
        // Five port values, and one transaction to set the pin direction. Chip select takes two clocks.
        let clocks = 6 * if self.has_registers() { 26 } else { 10 };
        let strobes = Nanos::from_micros(4);
        after.plus(strobes).plus(Nanos(self.clock.period().0.saturating_mul(clocks)))
    }
}
