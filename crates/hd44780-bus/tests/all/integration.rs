//! What it takes to fit the driver into a firmware: sleep, statics, odd pins, raw bytes, formatting.

use crate::support::*;
use core::{convert::Infallible, fmt};
use embassy_futures::block_on;
use embedded_hal::{
    delay::DelayNs,
    digital::{self, OutputPin},
    i2c::{self, I2c},
};
use hd44780_bus::{proto::*, *};
use hd44780_sim::{Fault, Pin, Sim};
use std::sync::Mutex;

#[test]
fn attaching_neither_clears_nor_waits_for_power() {
    for rig in Rig::KINDS {
        let sim = rig.builder(Geometry::G16X2).build();
        with_transport!(rig, &sim, STANDARD, |transport| {
            let mut lcd = Lcd::new(transport, Geometry::G16X2);
            lcd.define_glyph(1, &BELL).and_then(|()| lcd.write_str("\x01 Woken 1 time")).unwrap();
            sim.delay().delay_ms(1_000);

            let (start, mut lcd) = (sim.now(), Lcd::new(lcd.release(), Geometry::G16X2).attached());
            lcd.set_cursor(8, 0).and_then(|()| lcd.write_str("2")).unwrap();
            assert!(sim.now() - start < Time(16_000_000), "{rig:?}: {}", sim.now() - start);
            sim.assert_shows(&["₁ Woken 2 time"]);
            assert_eq!(sim.controllers()[0].glyph_row(1, 4), Some(BELL[4]));

            sim.inject(Fault::PowerCycle);
            lcd.restart(Font::Dots5x8).unwrap();
            sim.assert_no_violations();
        });
    }
}

/// Passes on each byte in a write of its own, and fails the test if that lights the backlight.
struct DarkBus(Sim);

impl i2c::ErrorType for DarkBus {
    type Error = i2c::ErrorKind;
}

impl I2c for DarkBus {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [i2c::Operation<'_>],
    ) -> Result<(), Self::Error> {
        let [i2c::Operation::Write(bytes)] = operations else {
            return self.0.i2c().transaction(address, operations);
        };
        bytes.iter().try_for_each(|&byte| {
            self.0.i2c().write(address, &[byte]).map(|()| assert!(!self.0.backlight()))
        })
    }
}

/// A backlight pin that must never go high.
struct DarkPin;

impl digital::ErrorType for DarkPin {
    type Error = digital::ErrorKind;
}

impl OutputPin for DarkPin {
    fn set_low(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Self::Error> {
        panic!("the backlight flashed")
    }
}

fn pins(sim: &Sim) -> Parallel<Pin, Pin, [Pin; 4], hd44780_sim::Delay> {
    Parallel::new(sim.pin(Line::Rs), sim.pin(Line::E), data_pins(sim, Sim::pin), sim.delay())
}

#[test]
fn a_dark_display_does_not_flash() {
    fn both_ways(
        sim: &Sim,
        mut transport: impl Transport<Error: fmt::Debug>,
        first_by_builder: bool,
    ) {
        let mut lcd = Lcd::new(&mut transport, Geometry::G8X1);
        match first_by_builder {
            true => lcd = lcd.with_backlight(false),
            false => lcd.set_backlight(false).unwrap(),
        }
        lcd.write_str("dark").unwrap();
        sim.assert_shows(&["dark"]);
    }
    for by_builder in [false, true] {
        let sim = Sim::builder(Geometry::G8X1).build();
        both_ways(
            &sim,
            Backpack::pcf8574(DarkBus(sim.clone()), sim.delay(), Address::PCF8574, STANDARD),
            by_builder,
        );
        let sim = Sim::builder(Geometry::G8X1).parallel(Width::Four).build();
        both_ways(&sim, pins(&sim).with_backlight(DarkPin), by_builder);
    }
}

/// A pin of another HAL.
struct Sure(Pin);

impl digital::ErrorType for Sure {
    type Error = Infallible;
}

impl OutputPin for Sure {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0.set_low().or(Ok(()))
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.set_high().or(Ok(()))
    }
}

#[test]
fn pins_of_two_hals_and_an_active_low_backlight() {
    let sim = Sim::builder(Geometry::G8X1).parallel(Width::Four).build();
    let data = AnyError(data_pins::<4>(&sim, Sim::pin).map(Sure));
    let bus = Parallel::new(AnyError(Sure(sim.pin(Line::Rs))), sim.pin(Line::E), data, sim.delay());
    let mut lcd = Lcd::new(bus.with_backlight(ActiveLow(sim.pin(Line::Backlight))), Geometry::G8X1);
    lcd.write_str("mixed").unwrap();
    sim.assert_shows(&["mixed"]);
    assert!(!sim.backlight(), "the pin is low while the light is on");
    lcd.set_backlight(false).unwrap();
    assert!(sim.backlight());
}

/// Keeps the strobes, and needs no hardware.
struct Log(Width, Vec<u8>);

impl TransportInfo for Log {
    type Error = Infallible;

    fn capabilities(&self) -> Capabilities {
        Capabilities::write_only(self.0)
    }
}

impl Transport for Log {
    fn reset(&mut self, _: &Profile) -> Result<(), Error<Infallible>> {
        Ok(())
    }

    fn write(&mut self, strobe: Strobe, _: &Profile) -> Result<(), Error<Infallible>> {
        self.1.push(strobe.data);
        Ok(())
    }
}

#[test]
fn every_command_goes_out_as_it_is() {
    for (width, byte) in [Width::Four, Width::Eight]
        .into_iter()
        .flat_map(|width| (0..=255).map(move |byte| (width, byte)))
    {
        let mut lcd = Lcd::new(Log(width, Vec::new()), Geometry::G16X2);
        lcd.init().unwrap();
        lcd.transport_mut().1.clear();
        lcd.write_commands(&[byte]).unwrap();
        let strobes = if width == Width::Four { vec![byte, byte << 4] } else { vec![byte] };
        assert_eq!(lcd.transport().1[..strobes.len()], strobes);
    }
}

#[test]
fn a_function_set_for_the_other_width_is_followed_by_a_restart() {
    let (sim, mut lcd) = module(Geometry::G16X2);
    lcd.write_str("be").and_then(|()| lcd.write_commands(&[0x39])).unwrap();
    lcd.write_str("fore").unwrap();
    assert_eq!(sim.rows()[0].trim_end(), "before");
}

#[test]
fn the_bus_and_the_delay_can_be_reached_and_the_driver_can_be_any_sink() {
    let (sim, mut lcd) = module(Geometry::G16X2);
    sim.add_i2c_memory(0x68);
    let mut screen = screen(Geometry::G16X2, "dyn");
    let mut sink: &mut dyn Sink<Error = Error<i2c::ErrorKind>> = &mut lcd;
    screen.flush(sink).and_then(|_| screen.refresh(&mut sink)).unwrap();
    sim.assert_shows(&["dyn"]);

    let start = sim.now();
    lcd.transport_mut().delay_mut().delay_ms(7);
    assert_eq!(sim.now() - start, Time(7_000_000));
    assert_eq!(lcd.transport_mut().i2c_mut().write(0x68, &[0]), Ok(()));
}

#[test]
fn drivers_can_be_statics() {
    struct NoDelay;
    impl DelayNs for NoDelay {
        fn delay_ns(&mut self, _: u32) {}
    }
    type Pins = Parallel<DarkPin, DarkPin, [DarkPin; 4], NoDelay>;
    static PINS: Mutex<Lcd<Pins>> = Mutex::new(
        Lcd::new(
            Parallel::from_pins(
                DarkPin,
                DarkPin,
                [const { DarkPin }; 4],
                NoDelay,
                None,
                None,
                Some(DarkPin),
            ),
            Geometry::G40X4,
        )
        .attached()
        .with_backlight(false),
    );
    static SMALL: Backpack<(), (), chip::Mcp23008, 8> =
        Backpack::new((), (), Address::MCP230XX, STANDARD, &Wiring::MLT);
    assert!(PINS.lock().unwrap().transport().capabilities().dual);
    assert!(size_of_val(&SMALL) < 64);
}

#[test]
fn formatting_works_with_ufmt_and_in_async_code() {
    let (sim, mut lcd) = module(Geometry::G16X2);
    ufmt::uwrite!(lcd, "{} mV\n{}", 3300u16, -5i8).unwrap();
    sim.assert_shows(&["3300 mV", "-5"]);

    // Characters of two bytes straddle the pieces, and the text ends with one.
    for length in [0, 1, 52, 53, 80] {
        let text: String =
            "é0123456789".chars().cycle().take(length).collect::<String>().replace('5', "ß");
        let sim = Sim::builder(Geometry::G20X4).build();
        let mut lcd = AsyncLcd::new(backpack(&sim), Geometry::G20X4);
        block_on(async { write!(lcd, "{text}{:é<1$}", "", 80 - length).await }).unwrap();
        assert_eq!(sim.rows().concat(), format!("{text:é<80}").replace(['é', 'ß'], "?"));
    }

    struct Failing;
    impl fmt::Display for Failing {
        fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
            Err(fmt::Error)
        }
    }
    let mut lcd = AsyncLcd::new(lcd.release(), Geometry::G16X2);
    assert_eq!(block_on(async { write!(lcd, "{Failing}").await }), Err(Error::Format));
}
