//! Printing text in a region, and appending to its contents.

use super::{
    options::{Align, Overflow},
    pen::Pen,
    rectangle::Region,
};
use crate::symbol::Symbol;
use core::fmt;

/// A writer that appends to a region. Make one with [`Region::appender`].
#[derive(Debug)]
pub struct Appender<'r, 'a>(pub(super) &'r mut Region<'a>);

impl<'a> Region<'a> {
    /// Lays out text, and returns whether all of it fits.
    pub fn print(&mut self, text: impl fmt::Display) -> bool {
        self.write_fmt(format_args!("{text}")).is_ok() && !self.pen.lost
    }

    /// Supports `write!`, which then behaves like [`Self::print`].
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> fmt::Result {
        self.clear();
        fmt::write(&mut Appender(self), text)
    }

    /// Appends text to the region's contents, and returns whether the old and the new text both fit.
    ///
    /// The text continues where the last text in these cells ended, even through a new `Region` value.
    ///
    /// ```
    /// # use hd44780_text::{Geometry, Rom, Screen};
    /// # let mut screen = Screen::<32>::new(Geometry::G16X2, Rom::A00).unwrap();
    /// screen.row(0).print("Doors:");
    /// for door in [1, 3] {
    ///     screen.row(0).append(format_args!(" {door}"));
    /// }
    /// assert_eq!(screen.character(9, 0), Some('3'));
    /// ```
    pub fn append(&mut self, text: impl fmt::Display) -> bool {
        fmt::write(&mut self.appender(), format_args!("{text}")).is_ok() && !self.pen.lost
    }

    /// Returns a writer that [appends](Self::append), for `write!`, `uwrite!` and similar.
    pub fn appender(&mut self) -> Appender<'_, 'a> {
        if self.pen.is_unused() {
            self.find_end();
        }
        Appender(self)
    }

    fn find_end(&mut self) {
        let is_used = |&cell: &Symbol| cell != Symbol::SPACE;
        for row in (0..self.area.height).rev() {
            let (align, line) = (self.align, self.line(row));
            let Some(last) = line.iter().rposition(is_used) else { continue };
            if line[last] == Symbol::NEW_LINE {
                return self.pen = Pen::at(0, row);
            }
            let first = line.iter().position(is_used).filter(|_| align != Align::Left);
            let indent = first.unwrap_or(0);
            self.outdent_line(row, indent);
            self.pen = Pen::at((last + 1 - indent) as u8, row);
            return self.align_line();
        }
    }

    /// If the text ends in a blank cell, leaves a marker there so that a new region can find the end.
    fn mark_end(&mut self) {
        let Pen { row, extent, .. } = self.pen;
        let last = (self.indent(extent.into()) + usize::from(extent)).checked_sub(1);
        let (column, mark) = match last.filter(|_| extent > 0) {
            Some(last) => (last, Symbol::LAST_SPACE),
            None => (0, Symbol::NEW_LINE),
        };
        if let Some(cell @ &mut Symbol::SPACE) = self.line(row).get_mut(column) {
            *cell = mark;
        }
    }

    fn unmark_end(&mut self) {
        for cell in self.line(self.pen.row) {
            if let Symbol::LAST_SPACE | Symbol::NEW_LINE = *cell {
                *cell = Symbol::SPACE;
            }
        }
    }

    fn outdent_line(&mut self, row: u8, indent: usize) {
        let line = self.line(row);
        for column in indent..line.len() {
            line.swap(column - indent, column);
        }
    }
}

impl Appender<'_, '_> {
    fn add(&mut self, text: &str) {
        let region = &mut *self.0;
        region.unmark_end();
        region.outdent_line(region.pen.row, region.indent(region.pen.extent.into()));
        region.type_text(text);
        region.align_line();
        region.mark_end();
        if region.overflow == Overflow::Fill && region.pen.lost {
            let filler = region.charset.symbol('#');
            region.fill(|_, _| filler);
            region.pen.exhaust();
        }
    }
}

impl fmt::Write for Appender<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.add(text);
        Ok(())
    }
}

#[cfg(feature = "ufmt")]
impl ufmt_write::uWrite for Appender<'_, '_> {
    type Error = core::convert::Infallible;

    fn write_str(&mut self, text: &str) -> Result<(), Self::Error> {
        self.add(text);
        Ok(())
    }
}
