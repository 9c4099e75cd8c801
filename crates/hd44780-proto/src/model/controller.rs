use super::ram::Ram;
use crate::{
    Access, CgramAddress, DdramAddress, Direction, DisplayControl, EntryMode, Font, Geometry,
    Instruction, Layout, Lines, Location, Register, Status, Transfer,
    dialect::{Blank, Dialect, Extras, Word, WordKind},
};

/// A multiple of the length of every layout's lines.
const SHIFT_PERIOD: u16 = 640;

/// A controller's RAM and settings. State that has not been observed is `None` and is never
/// guessed, except as [`Self::unknown`] describes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Controller {
    ddram: Ram<128>,
    cgram: Ram<64>,
    location: Option<Location>,
    entry: EntryMode,
    display: Option<DisplayControl>,
    lines: Lines,
    font: Font,
    /// How many cells the display has shifted left, modulo [`SHIFT_PERIOD`].
    shift: u16,
    prefetched: bool,
    dialect: Option<&'static Dialect>,
    extras: Extras,
    /// Derived from `lines` and `extras`.
    layout: Layout,
}

impl Controller {
    /// After the internal reset: cleared, one line, display off, incrementing.
    pub const fn power_on() -> Self {
        Self {
            ddram: Ram::filled(b' '),
            location: Some(Location::Ddram(DdramAddress::ZERO)),
            display: Some(DisplayControl::OFF),
            prefetched: false,
            ..Self::unknown(Lines::One)
        }
    }

    /// A controller that has been running unobserved. RAM, the address counter and display control
    /// are unknown. It is assumed to have these lines and to be incrementing, unshifted and 5x8.
    pub const fn unknown(lines: Lines) -> Self {
        Self {
            ddram: Ram::UNKNOWN,
            cgram: Ram::UNKNOWN,
            location: None,
            entry: EntryMode::NORMAL,
            display: None,
            lines,
            font: Font::Dots5x8,
            shift: 0,
            prefetched: true,
            dialect: None,
            extras: Extras::UNKNOWN,
            layout: Layout::of(lines),
        }
    }

    /// Gives the controller the extended instruction set of a [profile](crate::Profile::dialect).
    #[must_use]
    pub fn with_dialect(mut self, dialect: Option<&'static Dialect>) -> Self {
        self.dialect = dialect;
        self.update_layout();
        if self.display.is_some() {
            self.assume_reset();
        }
        self
    }

    /// Assumes power-on values for the settings that have not been observed.
    #[doc(hidden)]
    pub fn assume_reset(&mut self) {
        self.display.get_or_insert(DisplayControl::OFF);
        if self.dialect.is_some_and(Dialect::has_follower) && !self.extras.knows_follower {
            self.extras.blank = Some(Blank::Follower);
        }
    }

    fn update_layout(&mut self) {
        let Self { dialect, extras, lines, .. } = self;
        self.layout = dialect.map_or(Layout::of(*lines), |dialect| dialect.layout(extras, *lines));
    }

    /// Executes a whole byte in the controller's own instruction set. Returns the extended
    /// instruction that the byte was, or `None` for a standard one.
    #[inline]
    pub fn take(&mut self, transfer: Transfer) -> Option<&'static Word> {
        let dialect = self.dialect.filter(|_| transfer.access == Access::Write);
        let word = dialect.and_then(|dialect| dialect.read(&mut self.extras, transfer));
        match word.map(Word::kind) {
            None | Some(WordKind::Function) => self.execute(transfer.decode()),
            _ => self.update_layout(),
        }
        word
    }

    /// Executes a standard HD44780 instruction.
    pub fn execute(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Nop | Instruction::ReadStatus => {}
            Instruction::Clear => {
                self.ddram = Ram::filled(b' ');
                self.entry.direction = Direction::Right;
                self.execute(Instruction::Home);
            }
            Instruction::Home => {
                self.location = Some(Location::Ddram(DdramAddress::ZERO));
                self.shift = 0;
                self.prefetched = false;
            }
            Instruction::EntryMode(mode) => self.entry = mode,
            Instruction::DisplayControl(control) => self.display = Some(control),
            Instruction::MoveCursor(direction) => {
                self.advance(direction);
                self.prefetched = !matches!(self.location, Some(Location::Cgram(_)));
            }
            Instruction::ShiftDisplay(direction) => self.shift_left(direction == Direction::Left),
            Instruction::FunctionSet(set) => {
                (self.lines, self.font) = (set.lines, set.font);
                self.update_layout();
            }
            Instruction::SetCgramAddress(address) => self.point_at(Location::Cgram(address)),
            Instruction::SetDdramAddress(address) => {
                let address = self.layout.address(self.layout.index(address));
                self.point_at(Location::Ddram(address));
            }
            Instruction::WriteData(byte) => {
                self.store(byte);
                if self.entry.shift && !matches!(self.location, Some(Location::Cgram(_))) {
                    self.shift_left(self.entry.direction == Direction::Right);
                }
                self.advance(self.entry.direction);
                self.prefetched = false;
            }
            Instruction::ReadData => {
                self.advance(self.entry.direction);
                self.prefetched = true;
            }
        }
    }

    /// Executes a write of data whose value is not known.
    pub fn write_unknown(&mut self) {
        let location = self.location;
        self.execute(Instruction::WriteData(0));
        match location {
            Some(Location::Ddram(address)) => self.ddram.forget(self.layout.index(address)),
            Some(Location::Cgram(address)) => self.cgram.forget(address.get()),
            None => {}
        }
    }

    /// Fills in unknown state from the value that a read returned. Call this before executing the read.
    pub fn learn(&mut self, read: Transfer) {
        match (read.access, read.register, Status::from(read.byte)) {
            (Access::Read, Register::Data, _) if self.prefetched && self.pointed().is_none() => {
                self.store(read.byte);
            }
            // Below 0x40 the counter might also be in CGRAM, but text is far more likely.
            (Access::Read, Register::Instruction, Status { busy: false, address }) => {
                self.location.get_or_insert(Location::Ddram(DdramAddress(address)));
            }
            _ => {}
        }
    }

    fn point_at(&mut self, location: Location) {
        self.location = Some(location);
        self.prefetched = true;
    }

    fn advance(&mut self, direction: Direction) {
        self.location = self.location.map(|location| match location {
            Location::Ddram(address) => Location::Ddram(self.layout.step(address, direction)),
            Location::Cgram(address) => Location::Cgram(address.step(direction)),
        });
    }

    fn shift_left(&mut self, left: bool) {
        self.shift = (self.shift + if left { 1 } else { SHIFT_PERIOD - 1 }) % SHIFT_PERIOD;
    }

    fn store(&mut self, byte: u8) {
        match self.location {
            Some(Location::Ddram(address)) => self.ddram.set(self.layout.index(address), byte),
            Some(Location::Cgram(address)) => self.cgram.set(address.get(), byte),
            None => {}
        }
    }

    /// The address counter.
    pub const fn location(&self) -> Option<Location> {
        self.location
    }

    /// The byte of RAM that the address counter points at.
    pub fn pointed(&self) -> Option<u8> {
        match self.location? {
            Location::Ddram(address) => self.ddram(address),
            Location::Cgram(address) => self.cgram(address),
        }
    }

    /// Whether a data read now returns [`Self::pointed`]. Reads are prefetched, so the first one
    /// is invalid unless an address set or a cursor move came before it.
    pub const fn is_prefetched(&self) -> bool {
        self.prefetched
    }

    /// The entry mode.
    pub const fn entry_mode(&self) -> EntryMode {
        self.entry
    }

    /// The display, cursor and blink settings. The display counts as off while an extended setting
    /// keeps the screen [blank](Extras::blank).
    pub const fn display_control(&self) -> Option<DisplayControl> {
        if self.extras.blank.is_some() { Some(DisplayControl::OFF) } else { self.display }
    }

    /// The line mode. It is also `Two` if the [layout](Self::layout) has three or four lines.
    pub const fn lines(&self) -> Lines {
        if self.layout.lines() > 1 { Lines::Two } else { Lines::One }
    }

    /// The lines of DDRAM.
    pub const fn layout(&self) -> Layout {
        self.layout
    }

    /// The controller's extended instruction set, if it has one.
    pub const fn dialect(&self) -> Option<&'static Dialect> {
        self.dialect
    }

    /// The settings of the extended instruction set.
    pub const fn extras(&self) -> &Extras {
        &self.extras
    }

    /// The font in effect: always 5x8 with two lines.
    pub const fn font(&self) -> Font {
        match (self.lines, self.dialect) {
            (_, Some(dialect)) if !dialect.has_tall_font() => Font::Dots5x8,
            (Lines::One, _) => self.font,
            (Lines::Two, _) => Font::Dots5x8,
        }
    }

    /// How many cells the display has shifted left, modulo the length of a line.
    pub const fn shift(&self) -> u8 {
        (self.shift % self.layout.length() as u16) as u8
    }

    /// A cell of DDRAM.
    pub fn ddram(&self, address: DdramAddress) -> Option<u8> {
        self.ddram.get(self.layout.index(address))
    }

    /// A byte of CGRAM, including the three upper bits, which are not displayed.
    pub fn cgram(&self, address: CgramAddress) -> Option<u8> {
        self.cgram.get(address.get())
    }

    /// The five dots in one row of a custom character. Codes `08-0F` repeat `00-07`; in 5x10, code bits 2
    /// and 1 select one of four characters. `None` for unknown rows, ROM codes and rows past the last.
    pub fn glyph_row(&self, code: u8, row: u8) -> Option<u8> {
        let slot = match self.font() {
            Font::Dots5x8 => code & 0b111,
            Font::Dots5x10 => code & 0b110,
        };
        if code > 0x0F || row >= self.font().rows() {
            return None;
        }
        self.cgram.get(slot * 8 + row).map(|dots| dots & 0x1F)
    }

    /// The DDRAM address shown at a [`Cell`](crate::Cell) of the screen, allowing for the display
    /// shift. Returns `None` for the second line in one-line mode, which is not driven. For a
    /// one-line panel with more than 64 cells, use [`Self::shown_address_on`].
    pub fn shown_address(&self, cell: DdramAddress) -> Option<DdramAddress> {
        self.shown_address_on(Lines::Two, cell)
    }

    /// Like [`Self::shown_address`], for a panel with these [lines](crate::Geometry::lines). On a
    /// one-line panel, `40-4F` are the last cells of that line and not a second line.
    pub fn shown_address_on(&self, panel: Lines, cell: DdramAddress) -> Option<DdramAddress> {
        if (self.lines(), panel) == (Lines::One, Lines::Two) && cell.0 >= 0x40 {
            return None;
        }
        let (index, length) = (self.layout.index(cell), self.layout.length());
        Some(self.shifted(index / length, index % length))
    }

    fn shifted(&self, line: u8, column: u8) -> DdramAddress {
        let length = self.layout.length();
        self.layout.address(line * length + (column + self.shift()) % length)
    }

    /// The DDRAM address shown at a column and row of `panel`. This also handles controllers with
    /// one line for each row. Returns `None` for a cell that is not driven or is off the screen.
    pub fn shown_address_at(&self, panel: Geometry, column: u8, row: u8) -> Option<DdramAddress> {
        let is_hidden = self.extras.has_tall_row && row > 0 && row + 1 == panel.rows();
        let cell = panel.cell(column, row).filter(|_| !is_hidden)?.address;
        let has_own_lines =
            self.dialect.is_some_and(|dialect| dialect.has_line_for_each_row(panel));
        match has_own_lines || self.layout.lines() > 2 {
            true => (row < self.layout.lines() && column < self.layout.length())
                .then(|| self.shifted(row, column)),
            false => self.shown_address_on(panel.lines(), cell),
        }
    }

    /// The character code at a [`Cell`](crate::Cell) of the screen, whether or not the display is
    /// on. A cell that is not driven is a space.
    pub fn shown(&self, cell: DdramAddress) -> Option<u8> {
        self.shown_address(cell).map_or(Some(b' '), |address| self.ddram(address))
    }
}
