//! The same hello world with `i2c-character-display`.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;
use firmware::Board;
use i2c_character_display::{CharacterDisplayPCF8574T, LcdDisplayType};

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut LCD: MaybeUninit<CharacterDisplayPCF8574T<Board, Board>> = MaybeUninit::uninit();

    let lcd = LCD.write(CharacterDisplayPCF8574T::new(Board, LcdDisplayType::Lcd16x2, Board));
    if lcd.init().is_ok() {
        let _ = lcd.print("Hello, world!");
    }
    firmware::halt()
}
