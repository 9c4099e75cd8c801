//! The simulator catches what hardware would often forgive.

use embedded_hal::{
    delay::DelayNs,
    digital::{InputPin, OutputPin},
    i2c::I2c,
};
use hd44780_sim::{proto::*, *};

/// An 8-bit host whose every delay can be set: before E, E high, after E, and after the byte.
fn drive(sim: &Sim, delays: [u32; 4], bytes: &[(bool, u8)]) {
    let (mut rs, mut e, mut data, mut delay) = (
        sim.open_drain_pin(Line::Rs),
        sim.pin(Line::E),
        Line::DATA.map(|line| sim.open_drain_pin(line)),
        sim.delay(),
    );
    for &(register, byte) in bytes {
        rs.set_state(register.into()).unwrap();
        data.iter_mut()
            .zip(0..)
            .for_each(|(pin, bit)| pin.set_state((byte >> bit & 1 != 0).into()).unwrap());
        delay.delay_ns(delays[0]);
        e.set_high().unwrap();
        delay.delay_ns(delays[1]);
        e.set_low().unwrap();
        delay.delay_ns(delays[2]);
        rs.set_high().unwrap();
        delay.delay_ns(delays[3]);
    }
}

fn started(builder: Builder) -> Sim {
    let sim = builder.parallel(Width::Eight).build();
    sim.delay().delay_ms(50);
    drive(
        &sim,
        [1_000, 1_000, 1_000, 5_000_000],
        &[0x38, 0x38, 0x38, 0x0C].map(|byte| (false, byte)),
    );
    sim
}

fn broken(sim: &Sim) -> Vec<Rule> {
    sim.violations().iter().map(|finding| finding.rule).collect()
}

#[test]
fn each_limit_holds_to_the_nanosecond() {
    for (delays, expected) in [
        ([40, 230, 10, 36_720], None),
        ([39, 230, 10, 40_000], Some(Rule::Setup)),
        ([40, 229, 10, 40_000], Some(Rule::PulseWidth)),
        ([40, 230, 9, 40_000], Some(Rule::Hold)),
        ([40, 230, 10, 36_719], Some(Rule::Busy)),
    ] {
        let sim = started(Sim::builder(Geometry::G16X2));
        drive(&sim, delays, &[(false, 0x81), (true, b'x')]);
        assert_eq!(broken(&sim), Vec::from_iter(expected), "{delays:?}");
        let shown = if expected == Some(Rule::Busy) { "" } else { " x" };
        assert_eq!(sim.rows()[0].trim_end(), shown);
    }
}

#[test]
fn each_strobe_during_clear_is_ignored_and_reported() {
    let sim = started(Sim::builder(Geometry::G16X2));
    let text = b"123 left".map(|code| (true, code));
    // Three of them come within the 1.52 ms.
    drive(&sim, [1_000, 1_000, 1_000, 397_000], &[&[(false, 0x01)], &text[..]].concat());
    assert_eq!(sim.rows()[0].trim_end(), " left");
    let counts: Vec<_> = sim.violations().iter().map(|own| (own.rule, own.count)).collect();
    assert_eq!(counts, [(Rule::Busy, 3)]);
}

#[test]
fn controller_and_oscillator_set_the_limits() {
    let builder = || Sim::builder(Geometry::G16X2);
    for (builder, expected) in [
        (builder().oscillator(Hertz::from_khz(190)), Rule::Busy),
        (builder().controller(Profile::KS0070B), Rule::Setup),
    ] {
        let sim = started(builder);
        drive(&sim, [100, 500, 10, 45_000], &[(false, 0x81), (true, b'x')]);
        assert_eq!(broken(&sim), [expected]);
    }
}

#[test]
fn reads_are_checked_for_contention_and_delay() {
    for (released, wait, expected) in
        [(true, 160, None), (true, 159, Some(Rule::Setup)), (false, 160, Some(Rule::Contention))]
    {
        let sim = started(Sim::builder(Geometry::G16X2));
        let [mut rs, mut rw, mut e] = [Line::Rs, Line::Rw, Line::E].map(|line| sim.pin(line));
        let mut data = Line::DATA.map(|line| sim.pin(line));
        data.iter_mut()
            .for_each(|pin| if released { pin.release() } else { pin.set_high().unwrap() });
        rs.set_low().and(rw.set_high()).unwrap();
        sim.delay().delay_us(1);
        e.set_high().unwrap();
        sim.delay().delay_ns(wait);
        assert_eq!(data[7].is_high(), Ok(false), "not busy");
        assert_eq!(broken(&sim), Vec::from_iter(expected));
    }
}

#[test]
#[should_panic(expected = "power-on")]
fn a_broken_limit_fails_the_assertion() {
    let sim = Sim::builder(Geometry::G16X2).parallel(Width::Eight).build();
    drive(&sim, [1_000, 1_000, 1_000, 5_000_000], &[(false, 0x38)]);
    sim.assert_shows(&[]);
}

#[test]
fn the_mcp23017_pairs_its_ports_until_told_otherwise() {
    let sim =
        Sim::builder(Geometry::G16X2).backpack(Expander::Mcp23017, 0x20, Wiring::ADAFRUIT).build();
    let (mut i2c, mut read) = (sim.i2c(), [0; 2]);
    i2c.write_read(0x20, &[0x00], &mut read).unwrap();
    assert_eq!(read, [0xFF, 0xFF], "IODIR resets to inputs");
    // With SEQOP set, a burst alternates between GPIOA and GPIOB.
    i2c.write(0x20, &[0x0A, 0x20]).and_then(|()| i2c.write(0x20, &[0x12, 1, 2, 3, 4])).unwrap();
    i2c.write_read(0x20, &[0x14], &mut read).unwrap();
    assert_eq!(read, [3, 4]);
    assert!(i2c.write(0x21, &[0]).is_err());
}

#[test]
fn a_lost_strobe_garbles_the_glass_and_is_reported() {
    let sim = Sim::builder(Geometry::G16X2).build();
    let backpack = hd44780_bus::Backpack::pcf8574(
        sim.i2c(),
        sim.delay(),
        hd44780_bus::Address::PCF8574,
        Hertz::from_khz(100),
    );
    let mut lcd = hd44780_bus::Lcd::new(backpack, Geometry::G16X2);
    lcd.init().unwrap();
    sim.inject(Fault::LostStrobe(5));
    lcd.write_str("Hello there\n").unwrap();
    assert!(sim.rows()[0].starts_with("Hef") && broken(&sim).contains(&Rule::Desync), "{sim}");
}
