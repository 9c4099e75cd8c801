//! The [`Region`] type and access to its cells. The other files add the ways to draw in it.

use super::{
    options::{Align, Overflow, Wrap},
    pen::Pen,
};
use crate::{charset::Charset, symbol::Symbol};

/// A rectangle of cells that lies within the screen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Area {
    pub column: u8,
    pub row: u8,
    pub width: u8,
    pub height: u8,
}

/// A rectangle of a [`Screen`](crate::Screen). Drawing replaces all of the region's contents,
/// except with [`append`](Self::append).
#[derive(Debug)]
#[must_use = "a region does nothing until something is drawn in it"]
pub struct Region<'a> {
    cells: &'a mut [Symbol],
    stride: u8,
    pub(super) charset: &'a Charset,
    pub(super) area: Area,
    pub(super) align: Align,
    pub(crate) wrap: Wrap,
    pub(crate) overflow: Overflow,
    pub(crate) pen: Pen,
}

impl<'a> Region<'a> {
    pub(crate) fn new(
        cells: &'a mut [Symbol],
        stride: u8,
        charset: &'a Charset,
        area: Area,
    ) -> Self {
        let (align, wrap, overflow) = Default::default();
        Self { cells, stride, charset, area, align, wrap, overflow, pen: Pen::HOME }
    }

    /// Sets the alignment; the default is left.
    pub fn align(self, align: Align) -> Self {
        Self { align, ..self }
    }

    /// Sets the wrapping; the default is by character.
    pub fn wrap(self, wrap: Wrap) -> Self {
        Self { wrap, ..self }
    }

    /// Sets what happens to text that does not fit; the default is to clip it.
    pub fn overflow(self, overflow: Overflow) -> Self {
        Self { overflow, ..self }
    }

    /// Blanks the region.
    pub fn clear(&mut self) {
        self.fill(|_, _| Symbol::SPACE);
        self.pen = Pen::HOME;
    }

    /// A row's cells, or an empty slice if there is no such row.
    pub(super) fn line(&mut self, row: u8) -> &mut [Symbol] {
        let Area { column, width, height, .. } = self.area;
        let start = (usize::from(self.area.row) + usize::from(row)) * usize::from(self.stride)
            + usize::from(column);
        let length = if row < height { width.into() } else { 0 };
        self.cells.get_mut(start..start + length).unwrap_or_default()
    }

    pub(super) fn set(&mut self, column: u8, row: u8, symbol: Symbol) {
        if let Some(cell) = self.line(row).get_mut(usize::from(column)) {
            *cell = symbol;
        }
    }

    pub(super) fn fill(&mut self, symbol_at: impl Fn(u8, u8) -> Symbol) {
        for row in 0..self.area.height {
            for (column, cell) in (0..).zip(self.line(row)) {
                *cell = symbol_at(column, row);
            }
        }
    }
}
