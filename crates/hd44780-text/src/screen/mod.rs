//! The screen buffer: what the display should show, and what it shows now.

mod appearance;
mod check;
mod error;
mod flush;
mod glyphs;
mod order;
mod plan;
mod record;
mod route;
mod slots;

// `io` is written once as async Rust. Here `#[bisync]` removes `async` and `.await` from it.
#[path = "."]
mod blocking {
    use {bisync2::synchronous::bisync, hd44780_proto::Sink};
    pub mod io;
}

#[path = "."]
mod asynchronous {
    use {bisync2::asynchronous::bisync, hd44780_proto::AsyncSink as Sink};
    #[allow(clippy::duplicate_mod, reason = "that is the point")]
    pub mod io;
}

pub use appearance::Appearance;
pub use check::Health;
pub use error::ScreenError;
pub use flush::{Flushed, Progress};

use crate::{
    Glyph, Overflow, Region, Rom, Wrap,
    charset::{Charset, FontLookup},
    region::{Area, Pen},
    symbol::Symbol,
};
use core::fmt;
use hd44780_proto::{DdramAddress, DisplayControl, Font, Geometry, Lines, Revision};
use record::{Record, Trust};

/// A frame buffer of up to `CELLS` cells: draw in it, and then flush it to a module. It has room
/// for `GLYPHS` custom characters that are [set at run time](Self::set_glyph).
///
/// Writing with [`fmt::Write`] behaves like a terminal: text wraps and scrolls up; `\n` starts a
/// new line, `\r` returns to its start, `\t` goes to the next multiple of four, backspace moves
/// left and form feed clears. Other control characters are dropped.
#[derive(Clone, Debug)]
// The small fields come first, where a Cortex-M0 reaches them in one instruction.
#[repr(C)]
pub struct Screen<const CELLS: usize = 80, const GLYPHS: usize = 0> {
    geometry: Geometry,
    font: Font,
    wrap: Wrap,
    trust: Trust,
    second_goes_first: bool,
    window: Area,
    control: DisplayControl,
    pen: Pen,
    /// The sink's revision at the end of the last flush.
    revision: Revision,
    charset: Charset<[Option<Glyph>; GLYPHS]>,
    records: [Record; 2],
    /// The code that each cell of the display shows now.
    shown: [u8; CELLS],
    cells: [Symbol; CELLS],
}

impl<const CELLS: usize, const GLYPHS: usize> Screen<CELLS, GLYPHS> {
    /// Creates a blank screen that uses the built-in font for characters that the ROM lacks.
    pub const fn new(geometry: Geometry, rom: &'static Rom) -> Result<Self, ScreenError> {
        Self::with_font(geometry, rom, Some(Rom::font_glyph))
    }

    /// Creates a blank screen that uses look-alikes for characters that the ROM lacks. This keeps
    /// the font and the ROM bitmaps out of the firmware.
    pub const fn without_font(geometry: Geometry, rom: &'static Rom) -> Result<Self, ScreenError> {
        Self::with_font(geometry, rom, None)
    }

    const fn with_font(
        geometry: Geometry,
        rom: &'static Rom,
        font: Option<FontLookup>,
    ) -> Result<Self, ScreenError> {
        if geometry.cells() > CELLS {
            return Err(ScreenError::TooSmall);
        }
        Ok(Self {
            geometry,
            charset: Charset { rom, fixed: &[], font, changing: [None; GLYPHS] },
            font: Font::Dots5x8,
            cells: [Symbol::SPACE; CELLS],
            window: Area { column: 0, row: 0, width: geometry.columns(), height: geometry.rows() },
            wrap: Wrap::Character,
            pen: Pen::HOME,
            control: DisplayControl::ON,
            trust: Trust::Fresh,
            second_goes_first: false,
            revision: Revision::new(0),
            shown: [0; CELLS],
            records: [Record::NEW; 2],
        })
    }

    /// Selects the 5x10 font, which has only four CGRAM slots.
    pub const fn with_tall_cells(mut self) -> Result<Self, ScreenError> {
        if !matches!(self.geometry.lines(), Lines::One) {
            return Err(ScreenError::FontNeedsOneLine);
        }
        (self.font, self.records, self.trust) = (Font::Dots5x10, [Record::NEW; 2], Trust::Damaged);
        Ok(self)
    }

    /// The panel's size and address map.
    pub const fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn area(&self, column: u8, row: u8, width: u8, height: u8) -> Area {
        let width = width.min(self.geometry.columns().saturating_sub(column));
        let height = height.min(self.geometry.rows().saturating_sub(row));
        Area { column, row, width, height }
    }

    fn region_of(&mut self, area: Area) -> Region<'_> {
        Region::new(&mut self.cells, self.geometry.columns(), &self.charset, area)
    }

    /// A rectangle to draw in, clipped to the edges of the screen.
    pub fn region(&mut self, column: u8, row: u8, width: u8, height: u8) -> Region<'_> {
        self.region_of(self.area(column, row, width, height))
    }

    /// One whole row to draw in.
    pub fn row(&mut self, row: u8) -> Region<'_> {
        self.region(0, row, u8::MAX, 1)
    }

    /// The whole screen to draw in.
    pub fn all(&mut self) -> Region<'_> {
        self.region(0, 0, u8::MAX, u8::MAX)
    }

    /// Blanks the buffer and moves the cursor home. No Clear is ever sent, so nothing flickers.
    pub fn clear(&mut self) {
        self.all().clear();
        self.pen = Pen::HOME;
    }

    /// Confines writing and scrolling to a rectangle, and moves the cursor to its top left.
    pub fn set_window(&mut self, column: u8, row: u8, width: u8, height: u8) {
        self.window = self.area(column, row, width, height);
        self.pen = Pen::HOME;
    }

    /// Sets how written text wraps; the default is by character.
    pub fn set_wrap(&mut self, wrap: Wrap) {
        self.wrap = wrap;
    }

    /// Moves the cursor to a position on the screen, or the nearest one within the window.
    pub fn set_cursor(&mut self, column: u8, row: u8) {
        let within =
            |at: u8, start: u8, size: u8| at.saturating_sub(start).min(size.saturating_sub(1));
        let Area { column: left, row: top, width, height } = self.window;
        self.pen = Pen::at(within(column, left, width), within(row, top, height));
    }

    /// The cursor's column and row.
    pub fn cursor(&self) -> (u8, u8) {
        let column = self.pen.column.min(self.window.width.saturating_sub(1));
        (self.window.column + column, self.window.row + self.pen.row)
    }

    /// Whether the cursor has passed the last cell of its row, so that the next character will wrap.
    pub fn is_row_full(&self) -> bool {
        self.pen.column >= self.window.width
    }

    /// Shows or hides the underline cursor.
    pub fn show_cursor(&mut self, on: bool) {
        self.control.cursor = on;
    }

    /// Shows or hides the blinking block.
    pub fn show_blink(&mut self, on: bool) {
        self.control.blink = on;
    }

    /// Switches the display on or off. The text is kept.
    pub fn show_display(&mut self, on: bool) {
        self.control.display = on;
    }

    /// Writes a raw ROM code, for symbols that have no Unicode character. Codes below `0x10` are
    /// reserved for the CGRAM slots and are written as `U+FFFD`.
    pub fn write_code(&mut self, code: u8) {
        let symbol = match code {
            0x10.. => Symbol::code(code),
            _ => self.charset().symbol(char::REPLACEMENT_CHARACTER),
        };
        self.as_terminal(|terminal| terminal.type_symbol(symbol));
    }

    /// The character in a cell of the buffer, as the ROM table identifies it and without accents that the
    /// font cannot draw. Returns `▒` for part of a bar or a big digit, and `None` off the screen.
    pub fn character(&self, column: u8, row: u8) -> Option<char> {
        Some(self.charset().character(self.symbol(column, row)?))
    }

    fn symbol(&self, column: u8, row: u8) -> Option<Symbol> {
        self.geometry.cell(column, row)?;
        let index = usize::from(row) * usize::from(self.geometry.columns()) + usize::from(column);
        self.cells.get(index).copied()
    }

    fn charset(&self) -> &Charset {
        &self.charset
    }

    fn as_terminal(&mut self, write: impl FnOnce(&mut Region<'_>)) {
        let (pen, wrap) = (self.pen, self.wrap);
        let mut terminal = self.region_of(self.window);
        (terminal.pen, terminal.wrap, terminal.overflow) = (pen, wrap, Overflow::Scroll);
        write(&mut terminal);
        self.pen = terminal.pen;
    }

    /// The address of a controller's `place`th cell in counter order.
    fn address(&self, place: u8) -> DdramAddress {
        self.geometry.layout().address(place)
    }
}

impl<const CELLS: usize, const GLYPHS: usize> fmt::Write for Screen<CELLS, GLYPHS> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.as_terminal(|terminal| terminal.type_text(text));
        Ok(())
    }
}

#[cfg(feature = "ufmt")]
impl<const CELLS: usize, const GLYPHS: usize> ufmt_write::uWrite for Screen<CELLS, GLYPHS> {
    type Error = core::convert::Infallible;

    fn write_str(&mut self, text: &str) -> Result<(), Self::Error> {
        self.as_terminal(|terminal| terminal.type_text(text));
        Ok(())
    }
}
