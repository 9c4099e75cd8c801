//! The `screen` steps of a script.

use super::screen::{Screens, enlarged};
use crate::{
    Decoder,
    script::{
        Script,
        program::{Cell, Op, Step},
    },
    settling::Snapshot,
    stage::Module,
};
use hd44780_proto::{Geometry, model::Controller};
use hd44780_text::{Glass, Rom};
use std::{cell::RefCell, collections::HashMap};

/// How many cells of `screen` steps are kept parsed. This bounds the memory.
const CACHED_CELLS: usize = 1 << 22;

type Rows = Vec<Vec<Cell>>;

/// Compares the `screen` steps of one script with the module.
pub(super) struct ScreenSteps<'a> {
    script: &'a Script,
    stated: Option<Geometry>,
    pub rom: &'static Rom,
    screens: Screens,
    /// The rows of recently used steps by their lines, and their size.
    cache: RefCell<(HashMap<usize, Rows>, usize)>,
}

impl<'a> ScreenSteps<'a> {
    pub fn new(script: &'a Script, decoder: &Decoder) -> Self {
        Self {
            script,
            stated: decoder.options().geometry.or(script.geometry()),
            rom: script.rom().unwrap_or(decoder.options().rom),
            screens: Screens::default(),
            cache: RefCell::default(),
        }
    }

    /// The screen that is compared with `rows`, if the geometry would otherwise be `guess`.
    pub fn glass<'b>(
        &self,
        controllers: &'b [Controller],
        guess: Geometry,
        rows: &[Vec<Cell>],
    ) -> Glass<'b> {
        Glass::new(controllers, self.stated.unwrap_or_else(|| enlarged(guess, rows)), self.rom)
    }

    fn with_rows<T>(&self, line: usize, work: impl FnOnce(&Rows) -> T) -> T {
        let (cache, size) = &mut *self.cache.borrow_mut();
        if *size > CACHED_CELLS {
            (*cache, *size) = Default::default();
        }
        work(cache.entry(line).or_insert_with(|| {
            // An entry's own memory counts for this many cells.
            *size += 32 + self.script.line(line).len();
            self.script.screen_rows(line)
        }))
    }

    /// Whether the module shows the rows of the step in this line.
    pub fn holds(&self, line: usize, module: &Module, guess: Geometry) -> bool {
        self.with_rows(line, |rows| {
            self.screens.shows(&self.glass(module.controllers(), guess, rows), rows)
        })
    }

    /// Whether a person could have read those rows on a screen. A wildcard may hide a blurred cell.
    fn is_readable(&self, line: usize, screen: &Snapshot, guess: Geometry) -> bool {
        let controllers = screen.module.controllers();
        let is_sharp = |rows: &Rows| {
            let geometry = self.glass(controllers, guess, rows).geometry();
            let mut wanted = (0..)
                .zip(rows)
                .flat_map(|(row, cells)| (0..).zip(cells).map(move |cell| (row, cell)));
            wanted.all(|(row, (column, &cell))| {
                let index = geometry.cell(column, row).map_or(0, |own| own.controller.index());
                let address = controllers[index].shown_address_at(geometry, column, row);
                cell == Cell::Any
                    || !address.is_some_and(|address| screen.is_blurred(index, address))
            })
        };
        self.holds(line, &screen.module, guess) && self.with_rows(line, is_sharp)
    }
}

/// The `screen` steps that stand between two `...`. They can match at any moment, so the result
/// warns if nobody could have read one of them.
pub(super) struct FreeScreens {
    /// The script lines of the steps that have not been readable yet, the next one last.
    lines: Vec<usize>,
}

impl FreeScreens {
    pub fn new(steps: &[Step]) -> Self {
        let is_gap = |step: &Step| matches!(step.op, Op::Gap { barrier: true, .. });
        let free = steps
            .windows(3)
            .filter(|near| near[1].op == Op::Screen && is_gap(&near[0]) && is_gap(&near[2]));
        Self { lines: free.rev().map(|near| near[1].line).collect() }
    }

    pub fn observe(&mut self, screen: &Snapshot, steps: &ScreenSteps<'_>, guess: Geometry) {
        while self.lines.pop_if(|line| steps.is_readable(*line, screen, guess)).is_some() {}
    }

    /// The script line of the first step that has not been readable.
    pub fn unseen(&self) -> Option<usize> {
        self.lines.last().copied()
    }
}
