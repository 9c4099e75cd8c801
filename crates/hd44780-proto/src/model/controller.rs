use super::ram::Ram;
use crate::{
    Access, CgramAddress, DdramAddress, Direction, DisplayControl, EntryMode, Font, Geometry,
    Instruction, Layout, Lines, Location, Register, Status, Transfer,
    dialect::{Blank, Dialect, Extras, Word, WordKind},
};

/// A multiple of the length of every layout's lines.
const SHIFT_PERIOD: u16 = 640;

/// A controller's RAM and settings. What has not been seen is `None`, never a guess, except where
/// [`Self::unknown`] says otherwise.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Controller {
    ddram: Ram<128>,
    cgram: Ram<64>,
    location: Option<Location>,
    entry: EntryMode,
    display: Option<DisplayControl>,
    lines: Lines,
    font: Font,
    /// Cells that the picture has moved left, modulo [`SHIFT_PERIOD`].
    shift: u16,
    prefetched: bool,
    dialect: Option<&'static Dialect>,
    extras: Extras,
    /// It follows from the lines and the extras.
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

    /// The same controller as one of a [profile's dialect](crate::Profile::dialect).
    #[must_use]
    pub fn with_dialect(mut self, dialect: Option<&'static Dialect>) -> Self {
        self.dialect = dialect;
        self.update_layout();
        if self.display.is_some() {
            self.assume_reset();
        }
        self
    }

    /// Takes the settings that have not been seen to be as after power-on.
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

    /// Executes a whole byte in the controller's dialect. Returns what it is, if an HD44780 has no
    /// such instruction.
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

    /// Executes an instruction as an HD44780 has it.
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

    /// Fills in unknowns from the value that a read returned. Call it before executing the read.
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

    /// Display, cursor and blink. The display counts as off while something else keeps it
    /// [blank](Extras::blank).
    pub const fn display_control(&self) -> Option<DisplayControl> {
        if self.extras.blank.is_some() { Some(DisplayControl::OFF) } else { self.display }
    }

    /// The line mode; two also where the [layout](Self::layout) has more.
    pub const fn lines(&self) -> Lines {
        if self.layout.lines() > 1 { Lines::Two } else { Lines::One }
    }

    /// The lines of DDRAM.
    pub const fn layout(&self) -> Layout {
        self.layout
    }

    /// Its dialect.
    pub const fn dialect(&self) -> Option<&'static Dialect> {
        self.dialect
    }

    /// The settings that its dialect adds.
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

    /// How many cells the picture has moved left, modulo the length of a line.
    pub const fn shift(&self) -> u8 {
        (self.shift % self.layout.length() as u16) as u8
    }

    /// A cell of DDRAM.
    pub fn ddram(&self, address: DdramAddress) -> Option<u8> {
        self.ddram.get(self.layout.index(address))
    }

    /// A byte of CGRAM, with the three bits that no dot shows.
    pub fn cgram(&self, address: CgramAddress) -> Option<u8> {
        self.cgram.get(address.get())
    }

    /// The five dots in one row of a CGRAM character. Codes `08-0F` repeat `00-07`; in 5x10, code
    /// bits 2 and 1 choose among four glyphs. `None` also for ROM codes and rows past the last.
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

    /// The address that the display shift puts at a [`Cell`](crate::Cell) of the glass. `None` for
    /// the second line in one-line mode, which is not driven. For a panel of one line with more than
    /// 64 cells, use [`Self::shown_address_on`].
    pub fn shown_address(&self, cell: DdramAddress) -> Option<DdramAddress> {
        self.shown_address_on(Lines::Two, cell)
    }

    /// [`Self::shown_address`] on a panel with these [lines](crate::Geometry::lines). On a panel of
    /// one line, `40-4F` are its last cells and not a second line.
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

    /// The address that a cell of a panel shows, also where the controller has a line for each row.
    /// `None` for a cell that is not driven, or is off the glass.
    pub fn shown_address_at(&self, panel: Geometry, column: u8, row: u8) -> Option<DdramAddress> {
        let is_crowded_out = self.extras.has_tall_row && row > 0 && row + 1 == panel.rows();
        let cell = panel.cell(column, row).filter(|_| !is_crowded_out)?.address;
        let has_own_lines =
            self.dialect.is_some_and(|dialect| dialect.has_line_for_each_row(panel));
        match has_own_lines || self.layout.lines() > 2 {
            true => (row < self.layout.lines() && column < self.layout.length())
                .then(|| self.shifted(row, column)),
            false => self.shown_address_on(panel.lines(), cell),
        }
    }

    /// The code at a [`Cell`](crate::Cell) of the glass, whether or not the display is on. A cell
    /// that is not driven is a space.
    pub fn shown(&self, cell: DdramAddress) -> Option<u8> {
        self.shown_address(cell).map_or(Some(b' '), |address| self.ddram(address))
    }
}
