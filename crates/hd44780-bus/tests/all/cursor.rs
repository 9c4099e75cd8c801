//! Text and the cursor go in reading order where the addresses do not.

use crate::support::*;
use hd44780_bus::proto::*;

const PANELS: [Geometry; 6] = [
    Geometry::G8X1,
    Geometry::G16X1,
    Geometry::G16X2,
    Geometry::G16X4,
    Geometry::G20X4,
    Geometry::G40X4,
];

#[test]
fn the_cursor_moves_through_every_cell_and_back() {
    for geometry in PANELS {
        let ((sim, mut lcd), cells) = (module(geometry), positions(geometry).collect::<Vec<_>>());
        lcd.show_cursor(true).unwrap();
        for &cell in cells.iter().skip(1).chain([&(0, 0)]) {
            lcd.move_cursor(Direction::Right).unwrap();
            assert_eq!(visible_cursors(&sim), [cell], "{geometry}");
        }
        for &cell in cells.iter().rev() {
            lcd.move_cursor(Direction::Left).unwrap();
            assert_eq!(visible_cursors(&sim), [cell], "{geometry}");
        }
    }
}

#[test]
fn text_after_a_move_over_the_middle_of_a_16x1() {
    let (sim, mut lcd) = module(Geometry::G16X1);
    lcd.set_cursor(7, 0).and_then(|()| lcd.move_cursor(Direction::Right)).unwrap();
    lcd.write_str("here").unwrap();
    sim.assert_shows(&["        here"]);
}

#[test]
fn a_shifted_display_lets_the_cursor_into_the_hidden_cells() {
    let (sim, mut lcd) = module(Geometry::G16X2);
    lcd.shift_display(Direction::Left).and_then(|()| lcd.set_cursor(15, 0)).unwrap();
    lcd.move_cursor(Direction::Right).and_then(|()| lcd.write_str("x")).unwrap();
    sim.assert_shows(&["               x"]);
}

#[test]
fn a_visible_cursor_is_where_the_next_character_lands() {
    for geometry in PANELS {
        let (sim, mut lcd) = module(geometry);
        lcd.show_blink(true).unwrap();
        for (cell, code) in positions(geometry).chain([(0, 0)]).zip((b'a'..=b'z').cycle()) {
            assert_eq!(visible_cursors(&sim), [cell], "{geometry}");
            lcd.write_str(&char::from(code).to_string()).unwrap();
            assert_eq!(sim.with_glass(|glass| glass.code(cell.0, cell.1)), Some(code));
        }
    }
}

#[test]
fn a_cursor_that_appears_after_a_full_row_skips_no_row() {
    let (sim, mut lcd) = module(Geometry::G20X4);
    lcd.write_str("Exactly twenty cells").and_then(|()| lcd.show_cursor(true)).unwrap();
    assert_eq!(visible_cursors(&sim), [(0, 1)]);
    lcd.write_str("\nsecond").unwrap();
    sim.assert_shows(&["Exactly twenty cells", "second"]);
}

#[test]
fn a_newline_works_after_codes_and_instructions() {
    let (sim, mut lcd) = module(Geometry::G20X4);
    lcd.write_str("21").and_then(|()| lcd.write_codes(&[0xDF])).unwrap();
    lcd.write_str("C\n").and_then(|()| lcd.write_codes(b"Exactly twenty codes")).unwrap();
    lcd.write_str("\nthird").unwrap();
    sim.assert_shows(&["21°C", "Exactly twenty codes", "third"]);

    lcd.clear().and_then(|()| lcd.write_commands(&[0x80 | 0x16])).unwrap();
    lcd.write_str("raw\nlast").unwrap();
    sim.assert_shows(&["", "", "  raw", "last"]);
}

#[test]
fn a_newline_starts_at_the_right_when_text_runs_left() {
    let (sim, mut lcd) = module(Geometry::G8X2);
    lcd.set_entry_mode(EntryMode { direction: Direction::Left, shift: false }).unwrap();
    lcd.set_cursor(7, 0).and_then(|()| lcd.write_str("abc\nde")).unwrap();
    sim.assert_shows(&["     cba", "      ed"]);
}

#[test]
fn codes_and_text_meet_at_a_seam() {
    for before in ["Temp: 2", "Temp: 21"] {
        let (sim, mut lcd) = module(Geometry::G16X1);
        lcd.write_str(before).and_then(|()| lcd.write_codes(&[0xDF])).unwrap();
        lcd.write_str("C").unwrap();
        sim.assert_shows(&[&format!("{before}°C")]);
    }
    let (sim, mut lcd) = module(Geometry::G20X4);
    lcd.write_str("Exactly twenty cells").and_then(|()| lcd.write_codes(&[0xDF])).unwrap();
    sim.assert_shows(&["Exactly twenty cells", "°"]);
}

#[test]
fn codes_and_the_text_after_them_still_reach_the_hidden_cells() {
    let (sim, mut lcd) = module(Geometry::G8X2);
    lcd.write_str("12345678").and_then(|()| lcd.write_codes(b"9")).unwrap();
    lcd.write_str("0").unwrap();
    (0..2).try_for_each(|_| lcd.shift_display(Direction::Left)).unwrap();
    sim.assert_shows(&["34567890"]);
}
