//! Expected cells against the glass.

use crate::script::program::Cell;
use hd44780_proto::Geometry;
use hd44780_text::Glass;

/// Whether a cell of the glass is known to show `wanted`, from the ROM or as a glyph of the font.
/// A row that is switched off shows spaces.
pub(super) fn cell_shows(glass: &Glass<'_>, column: u8, row: u8, wanted: Cell) -> bool {
    let rom = glass.rom();
    match (wanted, glass.code(column, row)) {
        (Cell::Any, _) => true,
        _ if glass.is_row_on(row) == Some(false) => {
            matches!(wanted, Cell::Character(' ') | Cell::Code(b' '))
        }
        (_, None) => false,
        (Cell::Code(wanted), Some(code)) => wanted == code,
        (Cell::Character(slot @ '₀'..='₇'), Some(code @ ..0x10)) => {
            u32::from(slot) - u32::from('₀') == u32::from(code & 7)
        }
        (Cell::Character(wanted), Some(..0x10)) => glass
            .picture(column, row)
            .zip(rom.font_glyph(wanted))
            .is_some_and(|(shown, drawn)| shown[..8] == drawn),
        (Cell::Character(wanted), Some(code)) => {
            rom.decode(code) == Some(wanted) || rom.encode(wanted) == Some(code)
        }
    }
}

/// Whether the display is on and shows exactly these rows, filled up with spaces.
pub(super) fn screen_shows(glass: &Glass<'_>, rows: &[Vec<Cell>]) -> bool {
    let geometry = glass.geometry();
    let fits = rows.len() <= geometry.rows().into()
        && rows.iter().all(|row| row.len() <= geometry.columns().into());
    let wanted = |column: u8, row: u8| {
        rows.get(usize::from(row))
            .and_then(|row| row.get(usize::from(column)).copied())
            .unwrap_or(Cell::Character(' '))
    };
    fits && glass.is_on() != Some(false)
        && (0..geometry.rows()).all(|row| {
            (0..geometry.columns())
                .all(|column| cell_shows(glass, column, row, wanted(column, row)))
        })
}

/// A guessed geometry, enlarged to hold the rows.
pub(super) fn enlarged(guess: Geometry, rows: &[Vec<Cell>]) -> Geometry {
    let longest = rows.iter().map(Vec::len).max().unwrap_or(0).min(80) as u8;
    let rows = guess.rows().max(rows.len() as u8);
    match longest {
        _ if rows == guess.rows() && longest <= guess.columns() => Ok(guess),
        ..=16 if rows > guess.rows() && rows > 2 && longest == 16 => Ok(Geometry::G16X4),
        ..=20 if rows > 2 => Ok(Geometry::G20X4),
        _ => Geometry::new(longest.max(guess.columns()), rows),
    }
    .unwrap_or(guess)
}

/// The rows as text. A line says so of a display that is off, or of half of a 40x4.
pub(super) fn rows_of(glass: &Glass<'_>) -> Vec<String> {
    let off = glass.darkness().map(|part| format!("({part})"));
    (0..glass.geometry().rows()).map(|row| glass.row(row).collect()).chain(off).collect()
}

pub(super) fn rows_wanted(rows: &[Vec<Cell>], glass: &Glass<'_>) -> Vec<String> {
    let character = |cell: &Cell| match *cell {
        Cell::Character(character) => character,
        Cell::Code(code) => glass
            .rom()
            .decode(code)
            .or(char::from_u32(u32::from('₀') + u32::from(code & 7)))
            .unwrap_or('?'),
        Cell::Any => '?',
    };
    let width = usize::from(glass.geometry().columns());
    rows.iter()
        .map(|row| format!("{:width$}", row.iter().map(character).collect::<String>()))
        .collect()
}
