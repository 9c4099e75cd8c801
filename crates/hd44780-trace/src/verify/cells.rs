//! The character codes on the screen, updated cheaply at each step.

use crate::stage::{Event, Module};
use hd44780_proto::{DdramAddress, Geometry, Instruction, Layout, Location, model::Controller};

/// A cell's character code, or else `UNKNOWN` or `DARK`.
pub(super) type Content = u16;
pub(super) const UNKNOWN: Content = 0x100;
/// The cell's controller shows nothing.
pub(super) const DARK: Content = 0x101;
pub(super) const CONTENTS: usize = 0x102;

/// What decides which address a cell shows.
type Arrangement = (Geometry, [(Layout, u8, bool); 2]);

/// What a step has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Changed {
    Nothing,
    Cells,
    /// Any custom character may have changed, and cells too.
    Glyphs,
}

#[derive(Default)]
pub(super) struct Cells {
    arrangement: Option<Arrangement>,
    /// Row by row: each cell's controller, and its address if it is driven.
    pub sources: Vec<(usize, Option<DdramAddress>)>,
    /// The cell that shows each address of each controller.
    cell_at: Vec<Option<u8>>,
    pub contents: Vec<Content>,
}

fn content(controller: &Controller, address: Option<DdramAddress>) -> Content {
    match controller.display_control() {
        Some(control) if !control.display => DARK,
        _ if controller.extras().blank.is_some() => DARK,
        _ => address
            .map_or(Some(b' '), |address| controller.ddram(address))
            .map_or(UNKNOWN, u16::from),
    }
}

impl Cells {
    /// The cell that a controller's address counter is on.
    pub fn under_cursor(&self, module: &Module, controller: usize) -> Option<usize> {
        let Location::Ddram(address) = module.controllers()[controller].location()? else {
            return None;
        };
        self.cell_at[controller * 0x80 + usize::from(address.get())].map(usize::from)
    }

    fn arrange(&mut self, module: &Module, geometry: Geometry) {
        let places = (0..geometry.rows())
            .flat_map(|row| (0..geometry.columns()).map(move |column| (column, row)));
        self.sources.clear();
        self.cell_at.clear();
        self.cell_at.resize(0x100, None);
        for (column, row) in places {
            let controller = geometry.cell(column, row).map_or(0, |cell| cell.controller.index());
            let address = module.controllers()[controller].shown_address_at(geometry, column, row);
            if let Some(address) = address {
                self.cell_at[controller * 0x80 + usize::from(address.get())] =
                    Some(self.sources.len() as u8);
            }
            self.sources.push((controller, address));
        }
    }

    /// Call this after the module has applied the step. `is_sole` is false if anything else has
    /// happened to the module since the last call. Without a step, all cells are recomputed.
    pub fn update(
        &mut self,
        event: Option<&Event>,
        is_sole: bool,
        module: &Module,
        geometry: Geometry,
    ) -> Changed {
        let controllers = module.controllers();
        let arrangement = Some((
            geometry,
            controllers
                .each_ref()
                .map(|own| (own.layout(), own.shift(), own.extras().has_tall_row)),
        ));
        let before = std::mem::replace(&mut self.arrangement, arrangement);
        let has_moved = before != arrangement;
        let is_sole = is_sole && before.is_some_and(|before| before.0 == geometry);
        if has_moved {
            self.arrange(module, geometry);
        }
        let plain = match event {
            Some(Event::Executed(executed)) if is_sole && executed.undefined().is_none() => {
                Some(executed)
            }
            _ => None,
        };
        let changed = match plain.map(|executed| {
            (executed.instruction(), executed.location, executed.controller.index())
        }) {
            Some((Instruction::WriteData(code), Some(Location::Ddram(address)), controller))
                if !has_moved =>
            {
                let layout = controllers[controller].layout();
                let address = layout.address(layout.index(address));
                let cell = self.cell_at[controller * 0x80 + usize::from(address.get())];
                return match cell.map(|cell| &mut self.contents[usize::from(cell)]) {
                    Some(content) if ![DARK, code.into()].contains(content) => {
                        *content = code.into();
                        Changed::Cells
                    }
                    _ => Changed::Nothing,
                };
            }
            Some((Instruction::WriteData(_), Some(Location::Cgram(_)), _)) if !has_moved => {
                return Changed::Glyphs;
            }
            Some((
                Instruction::SetDdramAddress(_)
                | Instruction::SetCgramAddress(_)
                | Instruction::MoveCursor(_),
                ..,
            )) if !has_moved => {
                return Changed::Nothing;
            }
            Some((Instruction::Clear | Instruction::Home | Instruction::ShiftDisplay(_), ..)) => {
                Changed::Cells
            }
            _ => Changed::Glyphs,
        };
        self.contents.clear();
        self.contents.extend(
            self.sources
                .iter()
                .map(|&(controller, address)| content(&controllers[controller], address)),
        );
        changed
    }
}

/// The rows of the custom character with this code, as [`hd44780_text::Glass::picture`] gives them.
pub(super) fn glyph(controller: &Controller, code: u8) -> Option<[u8; 11]> {
    let (mut rows, height) = ([0; 11], controller.font().rows());
    for row in 0..height {
        // Firmware often leaves the cursor's row unwritten.
        let unwritten = (row + 1 == height).then_some(0);
        rows[usize::from(row)] = controller.glyph_row(code, row).or(unwritten)?;
    }
    Some(rows)
}
