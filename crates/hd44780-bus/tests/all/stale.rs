//! A flush that returns `Ok` leaves the buffer on the glass, whatever came before it.

use crate::support::*;
use hd44780_bus::{Error, Lcd, proto::*};
use hd44780_sim::{Fault, Sim};
use hd44780_text::{Health, Rom, Screen};

type Call = fn(&mut Lcd<Pcf8574>) -> Result<(), Error<embedded_hal::i2c::ErrorKind>>;

const TEXT: [&str; 2] = ["Zażółć", "21°C"];

fn flushed() -> (Sim, Lcd<Pcf8574>, Screen<160>) {
    let ((sim, mut lcd), mut screen) =
        (module(Geometry::G16X2), screen(Geometry::G16X2, &TEXT.join("\n")));
    screen.flush(&mut lcd).unwrap();
    (sim, lcd, screen)
}

#[test]
fn after_a_direct_call_that_changes_the_glass() {
    let calls: [Call; 10] = [
        |lcd| lcd.clear(),
        |lcd| lcd.init(),
        |lcd| lcd.set_cursor(2, 1).and_then(|()| lcd.write_str("direct")),
        |lcd| lcd.set_cursor(9, 0).and_then(|()| lcd.write_codes(&[0, 0xFF])),
        |lcd| lcd.write_rows(&["other", "rows"]),
        |lcd| lcd.define_glyph(0, &BELL),
        |lcd| lcd.shift_display(Direction::Right),
        |lcd| lcd.set_entry_mode(EntryMode { direction: Direction::Left, shift: true }),
        |lcd| lcd.send(ControllerId::First, Instruction::DisplayControl(DisplayControl::OFF)),
        |lcd| lcd.write_commands(&[0x20]),
    ];
    for call in calls {
        let (sim, mut lcd, mut screen) = flushed();
        call(&mut lcd).unwrap();
        assert_eq!(screen.clone().check(&mut lcd), Ok(Health::Damaged));
        screen.region(5, 1, 2, 1).print("ok");
        screen.flush(&mut lcd).unwrap();
        assert_eq!(sim.rows(), ["Zażółć          ", "21°C ok         "]);
        assert_eq!(screen.check(&mut lcd), Ok(Health::Intact));
    }
}

#[test]
fn calls_that_leave_the_text_alone_cost_no_repaint_and_stay_in_force() {
    let (sim, mut lcd, mut screen) = flushed();
    lcd.set_backlight(false)
        .and_then(|()| lcd.show_cursor(true))
        .and_then(|()| lcd.set_cursor(3, 1))
        .unwrap();
    lcd.read_codes(&mut [0]).unwrap();
    let before = sim.traffic().bytes;
    screen.flush(&mut lcd).unwrap();
    assert_eq!((sim.traffic().bytes, visible_cursors(&sim)), (before, vec![(4, 1)]));
    assert_eq!(screen.check(&mut lcd), Ok(Health::Intact));
    let before = sim.traffic().bytes;
    screen.flush(&mut lcd).unwrap();
    assert_eq!(sim.traffic().bytes, before);
}

#[test]
fn two_screens_are_pages() {
    let (sim, mut lcd, mut first) = flushed();
    let mut second = screen(Geometry::G16X2, "Další €");
    second.show_blink(true);
    for _ in 0..2 {
        second.flush(&mut lcd).unwrap();
        sim.assert_shows(&["Další €"]);
        assert_eq!(visible_cursors(&sim), [(0, 0)]);
        first.flush(&mut lcd).unwrap();
        sim.assert_shows(&TEXT);
        assert_eq!(visible_cursors(&sim), []);
    }
}

#[test]
fn one_screen_serves_two_modules_that_have_had_as_much_traffic() {
    let [(left, mut first), (right, mut second)] = [Geometry::G8X1; 2].map(module);
    let mut screen = screen(Geometry::G8X1, "one");
    screen.flush(&mut first).unwrap();
    screen.all().print("two");
    screen.flush(&mut second).unwrap();
    screen.flush(&mut first).unwrap();
    left.assert_shows(&["two"]);
    right.assert_shows(&["two"]);
}

#[test]
fn after_an_error_in_another_call_and_a_power_cycle() {
    for recovers_first in [false, true] {
        let (sim, mut lcd, mut screen) = flushed();
        sim.inject(Fault::Unplugged);
        assert!(lcd.set_backlight(true).is_err());
        sim.inject(Fault::PowerCycle);
        if recovers_first {
            lcd.set_backlight(true).unwrap();
        }
        screen.flush(&mut lcd).unwrap();
        sim.assert_shows(&TEXT);
    }
}

#[test]
fn the_module_takes_the_font_of_the_screen() {
    for (drivers, screens) in [(Font::Dots5x10, Font::Dots5x8), (Font::Dots5x8, Font::Dots5x10)] {
        let (sim, lcd) = module(Geometry::G20X1);
        let (mut lcd, mut screen) = (lcd.with_font(drivers), screen(Geometry::G20X1, "żóć"));
        if screens == Font::Dots5x10 {
            screen = screen.with_tall_cells().unwrap();
        }
        for _ in 0..2 {
            screen.flush(&mut lcd).unwrap();
            sim.assert_shows(&["żóć"]);
            assert_eq!(sim.controllers()[0].font(), screens);
            lcd.restart(drivers).unwrap();
        }
    }
}

#[test]
fn a_screen_for_another_panel_is_an_error_unless_it_is_a_part_of_this_one() {
    for (panel, size, fits) in [
        ("16x2", "20x4", false),
        ("16x2", "20x2", false),
        ("20x4", "16x4", false),
        ("16x2", "16x1", false),
        ("16x1", "16x1-linear", false),
        ("16x1", "8x2", false),
        ("20x4", "40x4", false),
        ("40x4", "20x4", false),
        ("20x4", "16x2", true),
        ("40x4", "40x2", true),
    ] {
        let (sim, mut lcd) = module(panel.parse().unwrap());
        let mut screen = Screen::<160>::new(size.parse().unwrap(), Rom::A00).unwrap();
        screen.all().print("a\nb");
        match screen.flush(&mut lcd) {
            Ok(_) if fits => sim.assert_shows(&["a", "b"]),
            outcome => {
                assert_eq!(
                    (fits, outcome),
                    (false, Err(Error::OtherGeometry)),
                    "{size} on {panel}"
                );
                assert_eq!(sim.traffic().bytes, 0);
            }
        }
    }
}

#[test]
fn a_restart_never_clears() {
    let (sim, lcd, _) = flushed();
    Lcd::new(lcd.release(), Geometry::G16X2).restart(Font::Dots5x8).unwrap();
    sim.assert_shows(&TEXT);
}

#[test]
fn what_a_check_calls_damaged_is_restored_even_in_the_middle_of_a_flush() {
    let (sim, mut lcd, mut screen) = flushed();
    screen.all().print("0123456789abcdef");
    let budget = Budget::new(Nanos::from_millis(2), Nanos::ZERO);
    assert!(!screen.flush_within(&mut lcd, budget).unwrap().is_done());
    sim.inject(Fault::PowerCycle);
    assert_eq!(screen.check(&mut lcd), Ok(Health::Damaged));
    screen.flush(&mut lcd).unwrap();
    sim.assert_shows(&["0123456789abcdef"]);
}

#[test]
fn the_driver_knows_which_half_of_a_40x4_a_screen_gave_the_cursor() {
    let ((sim, mut lcd), mut screen) = (module(Geometry::G40X4), screen(Geometry::G40X4, ""));
    screen.set_cursor(5, 3);
    screen.show_cursor(true);
    screen.flush(&mut lcd).and_then(|_| lcd.write_str("X")).unwrap();
    sim.assert_shows(&["", "", "", "     X"]);
    lcd.set_cursor(0, 0).unwrap();
    assert_eq!(visible_cursors(&sim), [(0, 0)]);
}
