//! Every transport, controller, oscillator and clock.

use crate::support::*;
use hd44780_bus::{AsyncLcd, Lcd, proto::*};
use hd44780_sim::Sim;

/// Uses every instruction, and evaluates to what it read.
macro_rules! exercise {
    ($lcd:expr, $reads:expr $(, $await:ident)?) => {{
        let mut lcd = $lcd;
        lcd.init()$(.$await)?.unwrap();
        lcd.write_str("gone")$(.$await)?.unwrap();
        lcd.clear()$(.$await)?.unwrap();
        lcd.write_str("Alarm ")$(.$await)?.unwrap();
        lcd.define_glyph(3, &BELL)$(.$await)?.unwrap();
        lcd.write_str("\x03\nat 7:30")$(.$await)?.unwrap();
        lcd.shift_display(Direction::Right)$(.$await)?.unwrap();
        lcd.home()$(.$await)?.unwrap();
        lcd.move_cursor(Direction::Right)$(.$await)?.unwrap();
        lcd.show_cursor(true)$(.$await)?.unwrap();
        lcd.set_backlight(false)$(.$await)?.unwrap();
        let (mut codes, mut rows, mut address) = ([0; 4], [0; 8], 0);
        if $reads {
            lcd.read_codes(&mut codes)$(.$await)?.unwrap();
            lcd.read_glyph(3, &mut rows)$(.$await)?.unwrap();
            address = lcd.read_address()$(.$await)?.unwrap();
            assert!(!lcd.is_busy()$(.$await)?.unwrap());
        }
        lcd.set_cursor(15, 1)$(.$await)?.unwrap();
        lcd.set_entry_mode(EntryMode { direction: Direction::Left, shift: false })$(.$await)?.unwrap();
        lcd.write_str("ma")$(.$await)?.unwrap();
        (codes, rows, address)
    }};
}

fn vcd(sim: &Sim) -> Vec<u8> {
    let mut bytes = Vec::new();
    sim.write_vcd(&mut bytes).unwrap();
    bytes
}

fn run(rig: Rig, controller: Profile, driver: Profile, clock: Hertz) {
    let [blocking, asynchronous] = [(); 2].map(|()| {
        rig.builder(Geometry::G16X2).controller(controller).i2c_clock(clock).record().build()
    });
    let read = with_transport!(rig, &blocking, clock, |transport| exercise!(
        Lcd::new(transport, Geometry::G16X2).with_profile(driver),
        rig.reads()
    ));
    with_transport!(rig, &asynchronous, clock, |transport| embassy_futures::block_on(async {
        exercise!(
            AsyncLcd::new(transport, Geometry::G16X2).with_profile(driver),
            rig.reads(),
            await
        )
    }));
    println!(
        "{rig:?}, {} at {}, driven as {}, {clock}",
        controller.name, controller.oscillator, driver.name
    );
    blocking.assert_shows(&["Alarm ₃", "at 7:30       am"]);
    assert_eq!(blocking.with_glass(|glass| glass.picture(6, 0)).unwrap()[..8], BELL);
    assert_eq!(
        blocking.backlight(),
        matches!(rig, Rig::Backpack(_, wiring) if wiring.mask(Line::Backlight) == 0)
    );
    assert!(!rig.reads() || read == (*b"larm", BELL, 5), "{read:?}");
    assert!(vcd(&blocking) == vcd(&asynchronous));
}

#[test]
fn every_combination_shows_the_screen_within_all_limits() {
    for rig in Rig::KINDS {
        let clocks: &[u32] = if rig.is_i2c() { &[100, 400, 1000] } else { &[100] };
        for (profile, khz) in Profile::ALL
            .iter()
            .filter(|profile| rig.carries(profile))
            .flat_map(|profile| [190, 270, 350].map(|khz| (profile, khz)))
        {
            let controller = profile.at(Hertz::from_khz(khz));
            // The default profile has to do without a dialect, and each profile for its own controller.
            let drivers = [controller, Profile::ANY]
                .into_iter()
                .take(if profile.dialect.is_some() { 1 } else { 2 });
            drivers.for_each(|driver| {
                clocks
                    .iter()
                    .for_each(|&clock| run(rig, controller, driver, Hertz::from_khz(clock)))
            });
        }
    }
}

#[test]
fn every_listed_wiring_and_a_custom_one() {
    let custom = Wiring::new(
        PinMap::four_bit(3, 0, [7, 1, 6, 2]).with(Line::Rw, 5).with(Line::Backlight, 4),
    )
    .unwrap();
    for (expander, wiring) in Board::ALL
        .iter()
        .map(|board| (board.expander, board.wiring))
        .chain(Expander::ALL.iter().map(|&chip| (chip, custom)))
    {
        run(Rig::Backpack(expander, wiring), Profile::ANY, Profile::ANY, STANDARD);
    }
    for &chip in SpiChip::ALL {
        run(Rig::Spi(chip, custom), Profile::ANY, Profile::ANY, STANDARD);
    }
}
