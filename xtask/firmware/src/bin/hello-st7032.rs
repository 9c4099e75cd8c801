//! Hello world on an ST7032. The driver is in a static so that it shows as RAM.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;
use firmware::Board;
use hd44780_bus::{Address, Geometry, Hertz, Lcd, NativeI2c, Profile};

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut LCD: MaybeUninit<Lcd<NativeI2c<Board, Board>>> = MaybeUninit::uninit();

    let bus = NativeI2c::new(Board, Board, Address::NATIVE, Hertz::from_khz(100));
    let lcd = LCD.write(Lcd::new(bus, Geometry::G16X2).with_profile(Profile::ST7032_3V));
    let _ = lcd.init().and_then(|()| lcd.write_str("Hello, world!"));
    firmware::halt()
}
