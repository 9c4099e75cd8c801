//! Geometries, shared buses, probing, other transports, and what things cost on the wire.

use crate::support::*;
use core::{cell::RefCell, fmt::Write};
use embedded_hal::{delay::DelayNs, digital::OutputPin, i2c::I2c};
use embedded_hal_bus::i2c::RefCellDevice;
use hd44780_bus::{proto::*, *};
use hd44780_sim::{Fault, Sim};
use hd44780_text::{Health, Rom, Screen};

#[test]
fn text_follows_the_rows_of_every_geometry() {
    for name in ["8x1", "16x1", "16x1-linear", "16x2", "16x4", "20x4", "40x2", "40x4"] {
        let geometry: Geometry = name.parse().unwrap();
        let sim = Sim::builder(geometry).build();
        let wiring = if geometry == Geometry::G40X4 { Wiring::DUAL } else { Wiring::COMMON };
        let text: String = ('!'..='[').cycle().take(geometry.cells()).collect();
        Lcd::new(backpack(&sim).with_wiring(wiring), geometry).write_str(&text).unwrap();
        assert_eq!(sim.rows().concat(), text, "{name}");
        sim.assert_no_violations();
    }
}

#[test]
fn text_beyond_ascii_never_becomes_stray_codes() {
    let sim = Sim::builder(Geometry::G16X2).build();
    write!(Lcd::new(backpack(&sim), Geometry::G16X2), "{}°C\u{1B}\r€", 21).unwrap();
    sim.assert_shows(&["21?C?"]);
}

#[test]
fn only_one_controller_of_a_40x4_shows_the_cursor() {
    let sim = Sim::builder(Geometry::G40X4).parallel(Width::Four).build();
    let pins = Parallel::new(
        sim.pin(Line::Rs),
        sim.pin(Line::E),
        data_pins::<4>(&sim, Sim::pin),
        sim.delay(),
    );
    let mut lcd = Lcd::new(pins.with_second_enable(sim.pin(Line::E2)), Geometry::G40X4);
    lcd.show_blink(true).unwrap();
    lcd.define_glyph(0, &BELL).unwrap();
    lcd.write_str("\0 upper\n\n\0 lower").unwrap();
    sim.assert_shows(&["₀ upper", "", "₀ lower"]);
    assert_eq!(
        sim.controllers().map(|controller| (
            controller.display_control().unwrap().blink,
            controller.glyph_row(0, 4)
        )),
        [(false, Some(0x1F)), (true, Some(0x1F))]
    );
    assert_eq!(Lcd::new(backpack(&sim), Geometry::G40X4).init(), Err(Error::NotWired));
}

#[test]
fn two_displays_and_another_device_share_a_bus() {
    let first = Sim::builder(Geometry::G16X2).build();
    let second = Sim::builder(Geometry::G20X4)
        .backpack(Expander::Mcp23008, 0x20, Wiring::ADAFRUIT)
        .build_beside(&first);
    first.add_i2c_memory(0x68);
    let bus = RefCell::new(first.i2c());
    let mut small = Lcd::new(
        Backpack::pcf8574(RefCellDevice::new(&bus), first.delay(), Address::PCF8574, STANDARD),
        Geometry::G16X2,
    );
    let mut large = Lcd::new(
        Backpack::mcp23008(RefCellDevice::new(&bus), first.delay(), Address::MCP230XX, STANDARD),
        Geometry::G20X4,
    );
    let mut clock = RefCellDevice::new(&bus);
    for second in 7..10 {
        let mut read = [0];
        clock
            .write(0x68, &[0, second])
            .and_then(|()| clock.write_read(0x68, &[0], &mut read))
            .unwrap();
        write!(small, "{} ", read[0]).and_then(|()| writeln!(large, "tick {}", read[0])).unwrap();
    }
    first.assert_shows(&["7 8 9"]);
    second.assert_shows(&["tick 7", "tick 8", "tick 9"]);
    assert_eq!(scan(&mut clock).unwrap().map(Address::get).collect::<Vec<_>>(), [0x20, 0x27]);
}

#[test]
fn the_wiring_is_probed_cold_and_warm_without_writing() {
    for wiring in [Wiring::COMMON, Wiring::MJKDZ, Wiring::LCDXIO, Wiring::JOY_IT] {
        let sim = Sim::builder(Geometry::G16X2).backpack(Expander::Pcf8574, 0x27, wiring).build();
        assert_eq!(probe_wiring(&mut sim.i2c(), Address::PCF8574), Ok(Some(wiring)));
        Lcd::new(backpack(&sim).with_wiring(wiring), Geometry::G16X2).write_str("Probed").unwrap();
        assert_eq!(probe_wiring(&mut sim.i2c(), Address::PCF8574), Ok(Some(wiring)));
        assert_eq!(sim.rows()[0].trim_end(), "Probed");
    }
}

#[test]
fn a_repaint_is_at_the_limit_of_the_wire() {
    let rows = [
        "The first row of all",
        "and then the second,",
        "followed by a third,",
        "and last the fourth.",
    ];
    let sim = Sim::builder(Geometry::G20X4).oscillator(Hertz::from_khz(190)).build();
    let mut lcd = Lcd::new(backpack(&sim), Geometry::G20X4);
    lcd.set_cursor(3, 1).unwrap();
    let (bytes, start) = (sim.traffic().bytes, sim.now());
    lcd.write_rows(&rows).unwrap();
    assert!(sim.traffic().bytes - bytes <= 330 && sim.now() - start <= Time(30_000_000));
    sim.assert_shows(&rows);

    let (before, mut lcd) =
        (sim.traffic(), Lcd::new(lcd.release().with_write_limit::<1>(), Geometry::G20X4));
    lcd.write_str("Byte by byte").unwrap();
    assert_eq!(
        sim.traffic().bytes - before.bytes,
        2 * (sim.traffic().transactions - before.transactions)
    );
    sim.assert_shows(&["Byte by byte"]);
}

#[test]
fn a_screen_sends_only_what_changed() {
    let sim = Sim::builder(Geometry::G20X4).build();
    let (mut lcd, mut screen) = (
        Lcd::new(backpack(&sim), Geometry::G20X4),
        Screen::<80>::new(Geometry::G20X4, Rom::A00).unwrap(),
    );
    let mut draw = |celsius: u8| {
        let before = sim.traffic().bytes;
        screen.all().print(format_args!("Kessel\n{celsius}°C\nZażółć\n5 €"));
        screen.flush(&mut lcd).unwrap();
        sim.traffic().bytes - before
    };
    draw(60);
    assert!(draw(61) <= 11);
    assert_eq!([draw(62), draw(62)], [11, 0]);
    sim.assert_shows(&["Kessel", "62°C", "Zażółć", "5 €"]);
}

#[test]
fn a_screen_finds_and_repairs_damage_on_every_bus() {
    for (rig, fault) in
        Rig::KINDS.into_iter().flat_map(|rig| [(rig, Fault::PowerCycle), (rig, Fault::ExtraStrobe)])
    {
        let sim = rig.builder(Geometry::G16X2).build();
        with_transport!(rig, &sim, STANDARD, |transport| {
            let (mut lcd, mut screen) = (
                Lcd::new(transport, Geometry::G16X2),
                Screen::<32>::new(Geometry::G16X2, Rom::A00).unwrap(),
            );
            screen.write_str("Привет").unwrap();
            screen.flush(&mut lcd).unwrap();
            assert_eq!(
                screen.check(&mut lcd),
                Ok(if rig.reads() { Health::Intact } else { Health::Unreadable })
            );
            sim.assert_no_violations();
            screen.write_str("!").unwrap();
            screen.flush(&mut lcd).unwrap();
            sim.inject(fault);
            match rig.reads() {
                // A module can fall back in step by ignoring a nibble, and is then intact.
                true if screen.check(&mut lcd) == Ok(Health::Intact) => {
                    assert_eq!(sim.rows()[0].trim_end(), "Пpивeт!", "{rig:?} {fault:?}")
                }
                true => {}
                false => screen.invalidate(),
            }
            screen.flush(&mut lcd).unwrap();
        });
        assert_eq!(sim.rows()[0].trim_end(), "Пpивeт!", "{rig:?} {fault:?}");
    }
}

/// A transport from outside the crate, as for a shift register: all lines are set at once.
struct Latch(Vec<hd44780_sim::Pin>, hd44780_sim::Delay);

impl TransportInfo for Latch {
    type Error = embedded_hal::digital::ErrorKind;

    fn capabilities(&self) -> Capabilities {
        Capabilities::write_only(Width::Four)
    }
}

impl Transport for Latch {
    fn reset(&mut self, _: &Profile) -> Result<(), Error<Self::Error>> {
        self.0[1].set_low().map_err(Error::Bus)
    }

    fn write(&mut self, strobe: Strobe, profile: &Profile) -> Result<(), Error<Self::Error>> {
        self.1.delay_ns(strobe.after.0);
        for enable in [0, 2, 0] {
            let lines =
                strobe.data >> 4 << 2 | enable | u8::from(strobe.register == Register::Data);
            self.0
                .iter_mut()
                .zip(0..)
                .try_for_each(|(pin, bit)| pin.set_state((lines >> bit & 1 != 0).into()))
                .map_err(Error::Bus)?;
            self.1.delay_ns(profile.cycle.0);
        }
        Ok(())
    }
}

#[test]
fn a_transport_can_be_added_from_outside() {
    let sim = Sim::builder(Geometry::G8X1).parallel(Width::Four).build();
    let pins =
        [Line::Rs, Line::E, Line::D4, Line::D5, Line::D6, Line::D7].map(|line| sim.pin(line));
    Lcd::new(Latch(pins.into(), sim.delay()), Geometry::G8X1).write_str("Latched").unwrap();
    sim.assert_shows(&["Latched"]);
}
