//! Another author's driver for controllers with their own I2C.

use embedded_hal::delay::DelayNs;
use hd44780_sim::{Geometry, Sim, proto::Profile};
use i2c_character_display::{CharacterDisplayAIP31068, CharacterDisplayST7032i, LcdDisplayType};

fn module(controller: Profile) -> Sim {
    let sim = Sim::builder(Geometry::G16X2).native_i2c(0x3E).controller(controller).build();
    // The driver allows only 15 ms from power-on.
    sim.delay().delay_ns(controller.power_on.0);
    sim
}

#[test]
fn i2c_character_display_shows_its_text_on_an_aip31068() {
    let sim = module(Profile::AIP31068);
    let mut lcd = CharacterDisplayAIP31068::new(sim.i2c(), LcdDisplayType::Lcd16x2, sim.delay());
    assert!(lcd.init().is_ok());
    assert!(
        lcd.print("Not our driver").and_then(|lcd| lcd.set_cursor(2, 1)?.print("AiP31068")).is_ok()
    );
    sim.assert_shows(&["Not our driver", "  AiP31068"]);
}

#[test]
fn i2c_character_display_shows_its_text_on_an_st7032() {
    let sim = module(Profile::ST7032_3V);
    let mut lcd = CharacterDisplayST7032i::new(sim.i2c(), LcdDisplayType::Lcd16x2, sim.delay());
    assert!(lcd.init().is_ok());
    assert!(lcd.print("Not our ").and_then(|lcd| lcd.set_contrast(45)?.print("driver")).is_ok());
    assert_eq!(sim.rows()[0].trim_end(), "Not our driver");
    assert_eq!(sim.controllers()[0].extras().contrast, Some(45));
}
