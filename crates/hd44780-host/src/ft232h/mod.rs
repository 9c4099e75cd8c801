//! An FT232H in MPSSE mode, through `ftdi-embedded-hal`.
//!
//! Pins are numbered 0 to 7 for AD0 to AD7 (D0 to D7 on most boards) and 8 to 15 for AC0 to AC7. SPI
//! has SCK on AD0, MOSI on AD1, MISO on AD2, and chip select or the latch on AD3.

mod adapter;
mod i2c;
#[cfg(feature = "libftdi")]
mod libftdi;
mod link;
mod mpsse;
mod parallel;
mod search;
mod spi;
mod usb;
mod usb_error;

pub use adapter::{Ft232h, SendFt232h};
pub use ftdi_embedded_hal::ftdi_mpsse::{MpsseCmdExecutor, MpsseSettings};
pub use i2c::I2c;
pub use search::{Adapter, adapters};

use hd44780_proto::{Line, PinMap, Width};

/// The suggested wiring of a parallel bus: D4 on AD1, RW on AD2, E on AD3, RS on AD4, D5 to D7 on
/// AD5 to AD7, D0 to D3 on AC0 to AC3, the backlight on AC4 and E2 on AC5.
///
/// AD0 carries the clock and stays unconnected. Until it is opened, the chip is a UART that drives
/// AD0, AD2 and AD4 high, so none of those may be a data line, which the module can also drive. AD1
/// and AD2 must not be joined, so turn off the I2C switch of Adafruit's board.
pub const fn default_pins(width: Width) -> PinMap {
    let map = PinMap::four_bit(4, 3, [1, 5, 6, 7])
        .with(Line::Rw, 2)
        .with(Line::Backlight, 12)
        .with(Line::E2, 13);
    match width {
        Width::Four => map,
        Width::Eight => {
            map.with(Line::D0, 8).with(Line::D1, 9).with(Line::D2, 10).with(Line::D3, 11)
        }
    }
}
