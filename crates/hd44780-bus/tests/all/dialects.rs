//! The relatives of the HD44780, on every bus that they can have.

use crate::support::*;
use embedded_hal::i2c::{ErrorType, I2c, Operation};
use hd44780_bus::{Address, Error, Lcd, NativeI2c, proto::*};
use hd44780_sim::{Fault, Rule, Sim};
use hd44780_text::{Rom, Screen};

/// Each dialect, with settings that are not its defaults, on its largest panel.
fn modules() -> [(Profile, Geometry); 6] {
    [
        (Profile::AIP31068, Geometry::G20X4),
        (Profile::ST7032_3V.with_contrast(41), Geometry::G16X2),
        (Profile::ST7036.with_contrast(7), "16x3".parse().unwrap()),
        // As an instruction, this contrast would be a Function Set for four lines.
        (Profile::US2066.with_contrast(0x2A).with_font_table(1), Geometry::G20X4),
        (Profile::WS0010.with_font_table(2), Geometry::G16X2),
        (Profile::KS0073, Geometry::G20X4),
    ]
}

fn cases() -> impl Iterator<Item = (Rig, Profile, Geometry)> {
    let on_rigs = |(profile, geometry)| Rig::KINDS.map(|rig| (rig, profile, geometry));
    modules().into_iter().flat_map(on_rigs).filter(|(rig, profile, _)| rig.carries(profile))
}

fn rows(geometry: Geometry) -> Vec<String> {
    let row =
        |nth: u8| (0..geometry.columns()).map(|column| char::from(b'a' + nth + column)).collect();
    (0..geometry.rows()).map(row).collect()
}

#[track_caller]
fn assert_shows_rows_with_settings(sim: &Sim, profile: &Profile, geometry: Geometry) {
    assert_eq!(sim.rows(), rows(geometry));
    let extras = *sim.controllers()[0].extras();
    assert_eq!(
        (extras.contrast, extras.font_table),
        (profile.tuning.contrast, profile.tuning.font_table)
    );
}

#[test]
fn text_and_screens_follow_each_controllers_rows() {
    for (rig, profile, geometry) in cases() {
        println!("{rig:?} {}", profile.name);
        let sim = rig.builder(geometry).controller(profile).build();
        with_transport!(rig, &sim, STANDARD, |transport| {
            let mut lcd = Lcd::new(transport, geometry).with_profile(profile);
            lcd.write_str(&rows(geometry).concat()).unwrap();
            assert_shows_rows_with_settings(&sim, &profile, geometry);
            lcd.clear().unwrap();
            let mut screen = Screen::<80>::new(lcd.geometry(), Rom::of(&profile)).unwrap();
            screen.all().print(rows(geometry).join("\n"));
            screen.flush(&mut lcd).unwrap();
        });
        assert_shows_rows_with_settings(&sim, &profile, geometry);
        sim.assert_no_violations();
    }
}

#[test]
fn recovery_from_any_write_restores_contrast_font_table_and_rows() {
    for (rig, profile, geometry) in cases() {
        let rows = rows(geometry);
        let rows = Vec::from_iter(rows.iter().map(String::as_str));
        // Other buses take several writes for each byte, and polling takes thousands.
        let step = match rig {
            Rig::NativeI2c => 1,
            Rig::Parallel { rw: true, .. } => 1_009,
            _ => 7,
        };
        for nth in (0..).step_by(step) {
            let sim = rig.builder(geometry).controller(profile).build();
            let failed = with_transport!(rig, &sim, STANDARD, |transport| {
                let mut lcd = Lcd::new(transport, geometry).with_profile(profile);
                sim.inject(rig.faults()[0](nth));
                let contrast = profile.tuning.contrast;
                let interrupted = lcd
                    .init()
                    .and_then(|()| contrast.map_or(Ok(()), |contrast| lcd.set_contrast(contrast)));
                interrupted.is_err() && lcd.write_rows(&rows).is_ok()
            });
            if !failed {
                assert!(nth > 20, "{rig:?} {} recovers from a fault at {nth}", profile.name);
                break;
            }
            println!("{rig:?} {} {nth}", profile.name);
            assert_shows_rows_with_settings(&sim, &profile, geometry);
        }
    }
}

fn native(
    profile: Profile,
    geometry: Geometry,
    clock: Hertz,
) -> (Sim, Lcd<NativeI2c<Log, hd44780_sim::Delay>>) {
    let sim = Sim::builder(geometry).native_i2c(0x3E).controller(profile).i2c_clock(clock).build();
    let transport = NativeI2c::new(Log(sim.i2c(), Vec::new()), sim.delay(), Address::NATIVE, clock);
    (sim, Lcd::new(transport, geometry).with_profile(profile))
}

/// Keeps each write.
struct Log(hd44780_sim::I2c, Vec<Vec<u8>>);

impl ErrorType for Log {
    type Error = embedded_hal::i2c::ErrorKind;
}

impl I2c for Log {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), Self::Error> {
        if let [Operation::Write(bytes)] = operations {
            self.1.push(bytes.to_vec());
        }
        self.0.transaction(address, operations)
    }
}

#[test]
fn the_st7036_gets_the_values_of_the_dogm_sheet() {
    for (profile, geometry, sheet) in [
        (Profile::ST7036_3V, "8x1", [0x31, 0x14, 0x55, 0x6D, 0x7C, 0x30]),
        (Profile::ST7036_3V, "16x2", [0x39, 0x14, 0x55, 0x6D, 0x78, 0x38]),
        (Profile::ST7036_3V, "16x3", [0x39, 0x15, 0x55, 0x6E, 0x72, 0x38]),
        (Profile::ST7036, "8x1", [0x31, 0x1C, 0x51, 0x6A, 0x74, 0x30]),
        (Profile::ST7036, "16x2", [0x39, 0x1C, 0x52, 0x69, 0x74, 0x38]),
        (Profile::ST7036, "16x3", [0x39, 0x1D, 0x50, 0x6C, 0x7C, 0x38]),
    ] {
        let (_, mut lcd) = native(profile, geometry.parse().unwrap(), STANDARD);
        lcd.init().unwrap();
        let writes = &lcd.transport_mut().i2c_mut().1;
        let sent: Vec<u8> =
            writes.concat().into_iter().filter(|byte| ![0x00, 0x80].contains(byte)).collect();
        let [table, bias, power, follower, contrast, back] = sheet;
        assert_eq!(sent[3..9], [table, bias, contrast, power, follower, back], "{geometry}");
    }
}

#[test]
fn bytes_go_as_runs_pairs_or_writes_by_the_clock() {
    for (khz, expected) in [
        (100, &[&[0x80, 0xC0, 0x40, b'a', b'b', b'c'][..]][..]),
        (400, &[&[0x80, 0xC0, 0xC0, b'a', 0xC0, b'b', 0x40, b'c']]),
        (1_000, &[&[0x00, 0xC0], &[0x40, b'a'], &[0x40, b'b'], &[0x40, b'c']]),
    ] {
        let (sim, mut lcd) = native(Profile::AIP31068, Geometry::G16X2, Hertz::from_khz(khz));
        lcd.init().unwrap();
        lcd.transport_mut().i2c_mut().1.clear();
        lcd.write_str("\nabc").unwrap();
        assert_eq!(lcd.transport_mut().i2c_mut().1, expected);
        sim.assert_shows(&["", "abc"]);
    }
}

#[test]
fn settings_change_between_characters_and_survive_a_loss_of_power() {
    let (sim, mut lcd) = native(Profile::ST7032_3V, Geometry::G16X2, STANDARD);
    lcd.write_str("ab").and_then(|()| lcd.set_contrast(63)).unwrap();
    lcd.write_str("c")
        .and_then(|()| lcd.set_icons(13, 0x1E))
        .and_then(|()| lcd.write_str("d"))
        .unwrap();
    sim.assert_shows(&["abcd"]);
    assert_eq!(sim.controllers()[0].extras().icons[13], Some(0x1E));
    sim.inject(Fault::Unplugged);
    assert!(lcd.write_str("x").is_err());
    sim.inject(Fault::PowerCycle);
    lcd.write_rows(&["again"]).unwrap();
    sim.assert_shows(&["again"]);
    assert_eq!(sim.controllers()[0].extras().contrast, Some(63));
    assert_eq!([lcd.set_contrast(64), lcd.set_icons(16, 0)], [Err(Error::OutOfRange); 2]);
    assert_eq!(
        [lcd.set_font_table(0), lcd.set_colour(Colour::WHITE)],
        [Err(Error::Unsupported); 2]
    );
}

#[test]
fn a_new_font_table_keeps_the_text() {
    let sim = Sim::builder(Geometry::G16X2).controller(Profile::WS0010).build();
    let mut lcd = Lcd::new(backpack(&sim), Geometry::G16X2).with_profile(Profile::WS0010);
    lcd.write_codes(&[0xA0])
        .and_then(|()| lcd.set_font_table(2))
        .and_then(|()| lcd.write_codes(&[0xB1]))
        .unwrap();
    sim.assert_shows(&["БЯ"]);
    assert!(sim.now() < Time(700_000_000), "only one wait for power");
}

#[test]
fn raw_extended_instructions_do_not_mislead_the_driver() {
    let (sim, mut lcd) = native(Profile::ST7032_3V, Geometry::G16X2, STANDARD);
    // To an HD44780 these would shift the display and point into CGRAM.
    lcd.write_str("ab").and_then(|()| lcd.write_commands(&[0x29, 0x1C, 0x75, 0x28])).unwrap();
    sim.inject(Fault::NackByte(0));
    assert!(lcd.show_cursor(true).is_err());
    lcd.write_str("c").unwrap();
    sim.assert_shows(&["abc"]);
}

#[test]
fn every_rgb_backlight_keeps_its_colour_while_off_and_after_an_error() {
    const AMBER: Colour = Colour([0xFF, 0x90, 0x00]);
    for chip in RgbChip::ALL {
        let sim = Sim::builder(Geometry::G16X2).native_i2c(0x3E).rgb(*chip).build();
        let transport = NativeI2c::new(sim.i2c(), sim.delay(), Address::NATIVE, STANDARD);
        let mut lcd = Lcd::new(transport.with_rgb(chip, Colour::WHITE), Geometry::G16X2);
        lcd.set_backlight(false).and_then(|()| lcd.set_colour(AMBER)).unwrap();
        assert!(!sim.backlight(), "{}", chip.name);
        sim.inject(Fault::PowerCycle);
        lcd.init().and_then(|()| lcd.set_backlight(true)).unwrap();
        assert_eq!(sim.backlight_colour(), Some(AMBER), "{}", chip.name);
    }
}

#[test]
fn the_shield_has_seven_colours_and_keeps_its_buttons() {
    let sim = Sim::builder(Geometry::G16X2)
        .backpack(Expander::Mcp23017, 0x20, Wiring::RGB_SHIELD)
        .build();
    let mut lcd = Lcd::new(
        hd44780_bus::Backpack::rgb_shield(sim.i2c(), sim.delay(), STANDARD),
        Geometry::G16X2,
    );
    for bits in 1..8 {
        let colour = Colour([1, 2, 4].map(|bit| if bits & bit != 0 { 0xFF } else { 0 }));
        lcd.set_colour(colour).and_then(|()| lcd.write_str("x")).unwrap();
        assert_eq!(sim.backlight_colour(), Some(colour));
    }
    let mut inputs = [0];
    sim.i2c().write_read(0x20, &[0x00], &mut inputs).unwrap();
    assert_eq!(inputs, [0x3F]);
    sim.assert_shows(&["xxxxxxx"]);
}

#[test]
fn a_scan_finds_an_aip31068_without_reading_it() {
    let (sim, _) = native(Profile::AIP31068, Geometry::G16X2, STANDARD);
    let found = Vec::from_iter(hd44780_bus::scan(&mut sim.i2c()).unwrap());
    assert_eq!((found, sim.findings()), (vec![Address::NATIVE], vec![]));
    assert!(sim.i2c().read(0x3E, &mut [0]).is_err());
    assert_eq!(sim.findings()[0].rule, Rule::Controller);
}

#[test]
fn a_plain_start_up_leaves_an_st7032_blank() {
    let (sim, lcd) = native(Profile::ST7032_3V, Geometry::G16X2, STANDARD);
    Lcd::new(lcd.release(), Geometry::G16X2).write_str("unseen").unwrap();
    assert!(sim.rows().concat().trim().is_empty());
    assert_eq!(sim.findings()[0].rule, Rule::Supply);
}
