//! A hash of all the dots on the screen, updated cheaply at each step.

use super::{
    cells::{self, CONTENTS, Cells, Changed, DARK, UNKNOWN},
    steps::Seen,
};
use crate::stage::Module;
use hd44780_proto::{Font, Geometry};
use hd44780_text::{Blink, Glass, Rom};

type Dots = Option<[u8; 11]>;

/// Hashes two numbers into one.
fn mix(first: u64, second: u64) -> u64 {
    let product =
        u128::from(first ^ 0x243F_6A88_85A3_08D3) * u128::from(second ^ 0x1319_8A2E_0370_7344);
    product as u64 ^ (product >> 64) as u64
}

/// How a cell looks.
#[derive(Clone, Copy, Default)]
struct Look {
    digest: u64,
    is_inked: bool,
}

impl Look {
    /// Hashes a cell's dots in both phases of a blink. If the dots are unknown, its code is used instead.
    fn of(phases: [Dots; 2], code: Option<u8>) -> Self {
        let number = |dots: Dots| match dots {
            Some(rows) => rows.iter().fold(1, |number, &row| number << 5 | u64::from(row)),
            None => code.map_or(0, |code| 1 + u64::from(code)),
        };
        let is_inked = phases[0].is_some_and(|rows| rows[..7] != [0; 7]);
        Self { digest: mix(number(phases[0]), number(phases[1])), is_inked }
    }
}

pub(super) struct Digest {
    rom: &'static Rom,
    cells: Cells,
    /// For each controller, the font that its looks are for, and the look of each content.
    looks: [(Option<Font>, [Look; CONTENTS]); 2],
    had_cursor: bool,
}

impl Digest {
    pub fn new(rom: &'static Rom) -> Self {
        Self {
            rom,
            cells: Cells::default(),
            looks: [(None, [Look::default(); CONTENTS]); 2],
            had_cursor: false,
        }
    }

    fn learn_looks(&mut self, module: &Module, controllers: usize) {
        for (controller, (font, looks)) in
            module.controllers().iter().zip(&mut self.looks).take(controllers)
        {
            if font.replace(controller.font()) != Some(controller.font()) {
                let height = usize::from(controller.font().rows());
                for code in 0x10..=0xFF {
                    let cut = |rows: [u8; 10]| {
                        std::array::from_fn(|row| {
                            rows.get(row).copied().filter(|_| row < height).unwrap_or(0)
                        })
                    };
                    looks[usize::from(code)] =
                        Look::of([self.rom.dots(code).map(cut); 2], Some(code));
                }
                looks[usize::from(UNKNOWN)] = Look::of([None; 2], None);
                looks[usize::from(DARK)] = Look::of([Some([0; 11]); 2], None);
            }
            for slot in 0..8 {
                let dots = cells::glyph(controller, slot);
                [slot, slot + 8]
                    .into_iter()
                    .for_each(|code| looks[usize::from(code)] = Look::of([dots; 2], Some(code)));
            }
        }
    }

    /// Call this after the module has applied the step. Returns the screen's digest and whether it
    /// is blank, or `None` if the screen cannot have changed.
    pub fn update(
        &mut self,
        seen: &Seen,
        module: &Module,
        geometry: Geometry,
    ) -> Option<(u64, bool)> {
        let changed = self.cells.update(Some(&seen.event), seen.is_sole, module, geometry);
        let count = geometry.controllers().len();
        if changed == Changed::Glyphs {
            self.learn_looks(module, count);
        }
        let shows_cursor = |&index: &usize| {
            module.controllers()[index]
                .display_control()
                .is_some_and(|control| control.cursor || control.blink)
        };
        let cursors = [0, 1].map(|index| {
            Some(index)
                .filter(|&index| index < count)
                .filter(shows_cursor)
                .and_then(|index| self.cells.under_cursor(module, index))
        });
        let had_cursor = std::mem::replace(&mut self.had_cursor, cursors != [None; 2]);
        if changed == Changed::Nothing && !had_cursor && !self.had_cursor {
            return None;
        }
        let (mut digest, mut is_inked) = (0u64, false);
        for (cell, (&content, source)) in
            self.cells.contents.iter().zip(&self.cells.sources).enumerate()
        {
            let look = match cursors[source.0] == Some(cell) {
                true => {
                    let (glass, columns) = (
                        Glass::new(module.controllers(), geometry, self.rom),
                        usize::from(geometry.columns()),
                    );
                    let (column, row) = ((cell % columns) as u8, (cell / columns) as u8);
                    Look::of(
                        [Blink::Character, Blink::Block]
                            .map(|blink| glass.dots(column, row, blink)),
                        glass.code(column, row),
                    )
                }
                false => self.looks[source.0].1[usize::from(content)],
            };
            (digest, is_inked) =
                (digest.wrapping_add(mix(look.digest, cell as u64)), is_inked | look.is_inked);
        }
        Some((digest, !is_inked))
    }
}
