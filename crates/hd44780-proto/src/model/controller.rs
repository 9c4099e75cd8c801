use super::ram::Ram;
use crate::{
    Access, CgramAddress, DdramAddress, Direction, DisplayControl, EntryMode, Font, Instruction,
    Lines, Location, Register, Status, Transfer,
};

/// A controller's RAM and settings. What has not been seen is `None`, never a guess, except where
/// [`Self::unknown`] says otherwise.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Controller {
    ddram: Ram<80>,
    cgram: Ram<64>,
    location: Option<Location>,
    entry: EntryMode,
    display: Option<DisplayControl>,
    lines: Lines,
    font: Font,
    /// Cells that the picture has moved left, modulo 80.
    shift: u8,
    prefetched: bool,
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
        }
    }

    /// Executes an instruction.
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
            Instruction::FunctionSet(set) => (self.lines, self.font) = (set.lines, set.font),
            Instruction::SetCgramAddress(address) => self.point_at(Location::Cgram(address)),
            Instruction::SetDdramAddress(address) => {
                let address = DdramAddress::from_index(address.index(self.lines), self.lines);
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
            Some(Location::Ddram(address)) => self.ddram.forget(address.index(self.lines)),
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
        self.location = self.location.map(|location| location.step(direction, self.lines));
    }

    fn shift_left(&mut self, left: bool) {
        self.shift = (self.shift + if left { 1 } else { 79 }) % 80;
    }

    fn store(&mut self, byte: u8) {
        match self.location {
            Some(Location::Ddram(address)) => self.ddram.set(address.index(self.lines), byte),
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

    /// Display, cursor and blink.
    pub const fn display_control(&self) -> Option<DisplayControl> {
        self.display
    }

    /// The line mode.
    pub const fn lines(&self) -> Lines {
        self.lines
    }

    /// The font in effect: always 5x8 with two lines.
    pub const fn font(&self) -> Font {
        match self.lines {
            Lines::One => self.font,
            Lines::Two => Font::Dots5x8,
        }
    }

    /// How many cells the picture has moved left, modulo the length of a line.
    pub const fn shift(&self) -> u8 {
        self.shift % self.lines.length()
    }

    /// A cell of DDRAM.
    pub fn ddram(&self, address: DdramAddress) -> Option<u8> {
        self.ddram.get(address.index(self.lines))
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
        if (self.lines, panel) == (Lines::One, Lines::Two) && cell.0 >= 0x40 {
            return None;
        }
        let (index, length) = (cell.index(self.lines), self.lines.length());
        let line_start = index / length * length;
        Some(DdramAddress::from_index(line_start + (index + self.shift) % length, self.lines))
    }

    /// The code at a [`Cell`](crate::Cell) of the glass, whether or not the display is on. A cell
    /// that is not driven is a space.
    pub fn shown(&self, cell: DdramAddress) -> Option<u8> {
        self.shown_address(cell).map_or(Some(b' '), |address| self.ddram(address))
    }
}
