//! Compares expected cells with the screen.

use crate::script::program::Cell;
use hd44780_proto::Geometry;
use hd44780_text::{Glass, Rom};
use std::{cell::RefCell, collections::HashMap};

/// A character that is expected, with the ways in which a cell can show it.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub character: char,
    code: Option<u8>,
    picture: Option<[u8; 8]>,
}

impl Wanted {
    pub fn new(character: char, rom: &Rom) -> Self {
        Self { character, code: rom.encode(character), picture: rom.font_glyph(character) }
    }

    pub fn is_in_rom(&self, code: u8, rom: &Rom) -> bool {
        self.code == Some(code) || rom.decode(code) == Some(self.character)
    }

    /// Whether a custom character has the font's picture of this character, or is in the slot that it names.
    pub fn is_glyph(&self, code: u8, shown: Option<[u8; 11]>) -> bool {
        match self.character {
            slot @ '₀'..='₇' => u32::from(slot) - u32::from('₀') == u32::from(code & 7),
            _ => shown.zip(self.picture).is_some_and(|(shown, drawn)| shown[..8] == drawn),
        }
    }
}

/// Compares whole screens on one ROM, again and again.
#[derive(Default)]
pub(super) struct Screens {
    /// Looking a character up in the font is slow.
    wanted: RefCell<HashMap<char, Wanted>>,
    /// The cell that differed last, and most likely still does.
    suspect: std::cell::Cell<(u8, u8)>,
}

impl Screens {
    /// Whether a cell is known to show `wanted`, from the ROM or as a custom character drawn from
    /// the font. A row that is switched off shows spaces.
    fn cell_shows(&self, glass: &Glass<'_>, column: u8, row: u8, wanted: Cell) -> bool {
        let rom = glass.rom();
        match (wanted, glass.code(column, row)) {
            (Cell::Any, _) => true,
            _ if glass.is_row_on(row) == Some(false) => {
                matches!(wanted, Cell::Character(' ') | Cell::Code(b' '))
            }
            (_, None) => false,
            (Cell::Code(wanted), Some(code)) => wanted == code,
            (Cell::Character(character), Some(code)) if rom.decode(code) == Some(character) => true,
            (Cell::Character(character), Some(code)) => {
                let wanted = *self
                    .wanted
                    .borrow_mut()
                    .entry(character)
                    .or_insert_with(|| Wanted::new(character, rom));
                match code {
                    ..0x10 => wanted.is_glyph(code, glass.picture(column, row)),
                    _ => wanted.is_in_rom(code, rom),
                }
            }
        }
    }

    /// Whether the display is on and shows exactly these rows, filled up with spaces.
    pub fn shows(&self, glass: &Glass<'_>, rows: &[Vec<Cell>]) -> bool {
        let geometry = glass.geometry();
        let fits = rows.len() <= geometry.rows().into()
            && rows.iter().all(|row| row.len() <= geometry.columns().into());
        let differs = |&(column, row): &(u8, u8)| {
            let wanted = rows.get(usize::from(row)).and_then(|row| row.get(usize::from(column)));
            !self.cell_shows(glass, column, row, wanted.copied().unwrap_or(Cell::Character(' ')))
        };
        let all = (0..geometry.rows())
            .flat_map(|row| (0..geometry.columns()).map(move |column| (column, row)));
        let suspect =
            Some(self.suspect.get()).filter(|&(column, row)| geometry.cell(column, row).is_some());
        // One half of a 40x4 may be off, and then shows spaces.
        let is_dark = glass.darkness().is_some()
            && glass.is_row_on(0) == glass.is_row_on(geometry.rows() - 1);
        fits && !is_dark
            && suspect
                .into_iter()
                .chain(all)
                .find(differs)
                .inspect(|&cell| self.suspect.set(cell))
                .is_none()
    }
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

/// The rows as text, with an extra line if the display or one half of a 40x4 is off.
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
