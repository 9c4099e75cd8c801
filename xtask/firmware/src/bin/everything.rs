//! Every call of the driver on every kind of transport, with arguments that the optimiser cannot see.
#![no_std]
#![no_main]

use core::hint::black_box as any;
use firmware::Board;
use hd44780_bus::{proto::*, *};

fn exercise<T: Transport>(transport: T) -> Result<(), Error<T::Error>> {
    let mut lcd = Lcd::new(transport, any(Geometry::G20X4))
        .with_profile(any(Profile::ALL).first().copied().unwrap_or(Profile::ANY))
        .with_font(any(Font::Dots5x8))
        .with_backlight(any(true))
        .attached();
    any(lcd.make_ready(&mut any(Budget::new(Nanos::ZERO, Nanos::ZERO)))?);
    any((lcd.revision(), lcd.is_set_up_for(any(Geometry::G16X2), any(Font::Dots5x8))?));
    lcd.init()?;
    lcd.clear()?;
    lcd.home()?;
    lcd.set_cursor(any(1), any(1))?;
    lcd.write_str(any("text"))?;
    lcd.write_codes(any(&[1]))?;
    lcd.write_rows(any(&["row"]))?;
    lcd.define_glyph(any(0), any(&[0; 8]))?;
    lcd.set_backlight(any(true))?;
    lcd.show_display(any(true))?;
    lcd.show_cursor(any(true))?;
    lcd.show_blink(any(true))?;
    lcd.set_entry_mode(any(EntryMode::NORMAL))?;
    lcd.shift_display(any(Direction::Left))?;
    lcd.move_cursor(any(Direction::Left))?;
    any((lcd.is_busy()?, lcd.read_address()?));
    lcd.read_codes(any(&mut [0; 2]))?;
    lcd.read_glyph(any(0), any(&mut [0; 8]))?;
    lcd.write_commands(any(&[0x29]))?;
    lcd.set_contrast(any(1))?;
    lcd.set_font_table(any(1))?;
    lcd.set_icons(any(1), any(1))?;
    lcd.set_colour(any(Colour::WHITE))?;
    lcd.paint(any(ControllerId::First), any(Paint::Home))?;
    lcd.send(any(ControllerId::First), any(Instruction::Clear))?;
    lcd.restart(any(Font::Dots5x8))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (address, clock) = any((Address::PCF8574, Hertz::from_khz(100)));
    let _ = any(scan(&mut Board).map(Iterator::count));
    let _ = any(probe_wiring(&mut Board, address));
    let _ =
        exercise(Backpack::pcf8574(Board, Board, address, clock).with_wiring(any(Wiring::COMMON)));
    let _ = exercise(Backpack::mcp23017(Board, Board, address, clock));
    let _ = exercise(
        Parallel::new(Board, Board, OpenDrain([Board, Board, Board, Board]), Board)
            .with_rw(Board)
            .with_second_enable(Board),
    );
    let native = NativeI2c::new(Board, Board, address, clock);
    let _ = exercise(native.with_rgb(any(&RgbChip::GROVE), any(Colour::WHITE)));
    let _ = exercise(SpiBackpack::new(Board, Board, any(SpiChip::Hc595)).with_clock(clock));
    firmware::halt()
}
