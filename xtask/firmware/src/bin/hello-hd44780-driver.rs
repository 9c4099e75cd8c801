//! The same hello world with `hd44780-driver`, which uses `embedded-hal` 0.2.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;
use embedded_hal::{delay::DelayNs, i2c::I2c};
use embedded_hal_02::blocking as old;
use firmware::Board;
use hd44780_driver::{HD44780, bus::I2CBus};

struct Old;

impl old::i2c::Write for Old {
    type Error = embedded_hal::i2c::ErrorKind;

    fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), Self::Error> {
        Board.write(address, bytes)
    }
}

impl old::delay::DelayUs<u16> for Old {
    fn delay_us(&mut self, micros: u16) {
        Board.delay_ns(u32::from(micros) * 1_000);
    }
}

impl old::delay::DelayMs<u8> for Old {
    fn delay_ms(&mut self, millis: u8) {
        Board.delay_ns(u32::from(millis) * 1_000_000);
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut LCD: MaybeUninit<HD44780<I2CBus<Old>>> = MaybeUninit::uninit();

    if let Ok(lcd) = HD44780::new_i2c(Old, 0x27, &mut Old) {
        let _ = LCD.write(lcd).write_str("Hello, world!", &mut Old);
    }
    firmware::halt()
}
