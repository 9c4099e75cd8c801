//! Whatever interrupts the driver, the next call finds a working display.

use crate::support::*;
use hd44780_bus::{AsyncLcd, Error, Lcd, proto::*};
use hd44780_sim::{Fault, Sim};
use std::task::{Context, Waker};

const GEOMETRY: Geometry = Geometry::G8X2;

/// The settings must have survived too: the picture is shifted by one and the cursor is on.
fn assert_recovered(sim: &Sim) {
    sim.assert_shows(&["ack agai", "nd well"]);
    assert!(sim.controllers()[0].display_control().unwrap().cursor);
}

#[test]
fn after_a_failure_of_each_bus_write() {
    for rig in Rig::KINDS {
        for fault in rig.faults() {
            for nth in 0.. {
                let sim = rig.builder(GEOMETRY).oscillator(Hertz::from_khz(350)).build();
                let failed = with_transport!(rig, &sim, STANDARD, |transport| {
                    let mut lcd = Lcd::new(transport, GEOMETRY);
                    lcd.show_cursor(true)
                        .and_then(|()| lcd.shift_display(Direction::Left))
                        .unwrap();
                    sim.inject(fault(nth));
                    let interrupted = lcd
                        .write_str("ab\nc")
                        .and_then(|()| lcd.define_glyph(1, &BELL[..2]))
                        .and_then(|()| match rig.reads() {
                            true => lcd.read_codes(&mut [0]),
                            false => Ok(()),
                        });
                    interrupted.is_err()
                        && lcd
                            .write_rows(&["Back aga", "and well"])
                            .and_then(|()| lcd.set_cursor(7, 0))
                            .and_then(|()| lcd.write_codes(b"ai"))
                            .is_ok()
                });
                if !failed {
                    assert!(nth > 15, "{rig:?} recovers from {:?}", fault(nth));
                    break;
                }
                println!("{rig:?} {:?}", fault(nth));
                assert_recovered(&sim);
            }
        }
    }
}

#[test]
fn after_a_failure_of_each_write_of_start_up() {
    for rig in Rig::KINDS {
        for nth in 0..60 {
            let sim = rig.builder(GEOMETRY).build();
            with_transport!(rig, &sim, STANDARD, |transport| {
                let mut lcd = Lcd::new(transport, GEOMETRY);
                sim.inject(rig.faults()[0](nth));
                if lcd.init().and_then(|()| lcd.write_rows(&[])).is_err() {
                    lcd.clear().and_then(|()| lcd.write_str("Started")).unwrap();
                    assert_eq!(sim.rows(), ["Started ", "        "], "{rig:?} {nth}");
                }
            });
        }
    }
}

#[test]
fn after_dropping_the_future_at_each_await() {
    for rig in Rig::KINDS {
        for polls in 0.. {
            let sim = rig.builder(GEOMETRY).oscillator(Hertz::from_khz(350)).build();
            let finished =
                with_transport!(rig, &sim, STANDARD, |transport| embassy_futures::block_on(
                    async {
                        let mut lcd = AsyncLcd::new(transport, GEOMETRY);
                        lcd.show_cursor(true)
                            .await
                            .and(lcd.shift_display(Direction::Left).await)
                            .unwrap();
                        let finished = {
                            let mut work = std::pin::pin!(async {
                                lcd.write_str("ab\nc")
                                    .await
                                    .and(lcd.define_glyph(1, &BELL[..2]).await)
                            });
                            (0..polls).any(|_| {
                                work.as_mut()
                                    .poll(&mut Context::from_waker(Waker::noop()))
                                    .is_ready()
                            })
                        };
                        lcd.write_rows(&["Back aga", "and well"])
                            .await
                            .and(lcd.set_cursor(7, 0).await)
                            .and(lcd.write_codes(b"ai").await)
                            .unwrap();
                        finished
                    }
                ));
            println!("{rig:?} {polls}");
            assert_recovered(&sim);
            if finished {
                assert!(polls > 10);
                break;
            }
        }
    }
}

#[test]
fn start_up_works_from_every_state() {
    for (rig, fault) in Rig::KINDS.into_iter().flat_map(|rig| {
        [Fault::ExtraStrobe, Fault::LostStrobe(2), Fault::PowerCycle].map(|fault| (rig, fault))
    }) {
        let sim = rig.builder(GEOMETRY).build();
        with_transport!(rig, &sim, STANDARD, |transport| {
            let mut lcd = Lcd::new(transport, GEOMETRY);
            lcd.init().unwrap();
            sim.inject(fault);
            let _ = lcd.write_str("junk");
            let mut after_reset = Lcd::new(lcd.release(), GEOMETRY);
            after_reset.write_str("Fresh").unwrap();
        });
        assert_eq!(sim.rows(), ["Fresh   ", "        "], "{rig:?} {fault:?}");
    }
}

#[test]
fn errors_name_their_cause() {
    use embedded_hal::i2c::{ErrorKind, NoAcknowledgeSource::*};
    let sim = Sim::builder(GEOMETRY).build();
    let mut lcd = Lcd::new(
        hd44780_bus::Backpack::pcf8574(
            sim.i2c(),
            sim.delay(),
            hd44780_bus::Address::PCF8574,
            STANDARD,
        ),
        GEOMETRY,
    );
    assert_eq!(
        (lcd.set_cursor(8, 0), lcd.define_glyph(8, &BELL)),
        (Err(Error::OutOfRange), Err(Error::OutOfRange))
    );
    lcd.init().unwrap();
    sim.inject(Fault::NackByte(2));
    assert_eq!(lcd.write_str("x"), Err(Error::Bus(ErrorKind::NoAcknowledge(Data))));
    sim.inject(Fault::Unplugged);
    assert_eq!(lcd.write_str("x"), Err(Error::NoDevice(ErrorKind::NoAcknowledge(Address))));

    for (rw, expected) in [(true, Error::Timeout), (false, Error::NotWired)] {
        let rig = Rig::Parallel { width: Width::Four, rw };
        let sim = rig.builder(GEOMETRY).build();
        sim.inject(Fault::Unplugged);
        let error = with_transport!(rig, &sim, STANDARD, |transport| Lcd::new(transport, GEOMETRY)
            .read_address()
            .unwrap_err()
            .map(drop));
        assert_eq!(error, expected);
        assert!(sim.now() < Time(200_000_000));
    }
}

#[test]
fn a_40x4_keeps_its_one_cursor_when_moving_it_fails() {
    for nth in 0..8 {
        let rig = Rig::Backpack(Expander::Pcf8574, Wiring::DUAL);
        let sim = rig.builder(Geometry::G40X4).build();
        with_transport!(rig, &sim, STANDARD, |transport| {
            let mut lcd = Lcd::new(transport, Geometry::G40X4);
            lcd.show_cursor(true).unwrap();
            sim.inject(Fault::NackByte(nth));
            assert!(lcd.set_cursor(0, 2).is_err());
            lcd.set_cursor(0, 2).unwrap();
        });
        assert_eq!(
            sim.controllers().map(|half| half.display_control().unwrap().cursor),
            [false, true]
        );
    }
}

#[test]
fn reads_are_right_after_a_burst_to_an_expander_that_lost_power() {
    let rig = Rig::Backpack(Expander::Mcp23008, Wiring::WIDE_HK);
    let (sim, mut codes) = (rig.builder(GEOMETRY).build(), [0; 2]);
    with_transport!(rig, &sim, STANDARD, |transport| {
        let mut lcd = Lcd::new(transport, GEOMETRY);
        lcd.init().unwrap();
        sim.inject(Fault::PowerCycle);
        lcd.write_str("gone").and_then(|()| lcd.init()).and_then(|()| lcd.write_str("ok")).unwrap();
        lcd.set_cursor(0, 0).and_then(|()| lcd.read_codes(&mut codes)).unwrap();
    });
    assert_eq!(&codes, b"ok");
}
