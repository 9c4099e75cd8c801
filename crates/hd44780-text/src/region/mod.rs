//! Rectangles of a screen, and what can be drawn in them.

mod append;
mod bar;
mod big;
mod layout;
mod marquee;

pub use append::Appender;
pub(crate) use layout::Pen;
pub use marquee::Marquee;

use crate::{charset::Charset, symbol::Symbol};
use core::fmt;

/// Where a line sits when it is shorter than its region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Align {
    /// Against the left edge.
    #[default]
    Left,
    /// Centred. If the spare cells are odd in number, the extra one is on the right.
    Center,
    /// Against the right edge.
    Right,
}

/// What happens to a line that is longer than its region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Wrap {
    /// The line is truncated.
    None,
    /// The line continues on the next row.
    #[default]
    Character,
    /// The line continues on the next row, and an unfinished word moves there whole.
    Word,
}

/// What happens to text that does not fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Overflow {
    /// The excess text is dropped.
    #[default]
    Clip,
    /// The excess text is dropped, and `…` marks the place.
    Ellipsis,
    /// The rows move up to make room.
    Scroll,
    /// The whole region shows `#`. Use this for numbers, where truncation would show a wrong value.
    Fill,
}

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
    charset: &'a Charset,
    area: Area,
    align: Align,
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

    /// Lays out text, and returns whether all of it fits.
    pub fn print(&mut self, text: impl fmt::Display) -> bool {
        self.write_fmt(format_args!("{text}")).is_ok() && !self.pen.lost
    }

    /// Supports `write!`, which then behaves like [`Self::print`].
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> fmt::Result {
        self.clear();
        fmt::write(&mut Appender(self), text)
    }

    /// A row's cells, or an empty slice if there is no such row.
    fn line(&mut self, row: u8) -> &mut [Symbol] {
        let Area { column, width, height, .. } = self.area;
        let start = (usize::from(self.area.row) + usize::from(row)) * usize::from(self.stride)
            + usize::from(column);
        let length = if row < height { width.into() } else { 0 };
        self.cells.get_mut(start..start + length).unwrap_or_default()
    }

    fn set(&mut self, column: u8, row: u8, symbol: Symbol) {
        if let Some(cell) = self.line(row).get_mut(usize::from(column)) {
            *cell = symbol;
        }
    }

    fn fill(&mut self, symbol_at: impl Fn(u8, u8) -> Symbol) {
        for row in 0..self.area.height {
            for (column, cell) in (0..).zip(self.line(row)) {
                *cell = symbol_at(column, row);
            }
        }
    }
}
