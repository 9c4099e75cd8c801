//! What goes into CGRAM, and which of it is printed.

use crate::{
    check::{Severity, fault::ContentFault, ledger::Ledger},
    decode::Executed,
};
use hd44780_proto::{Direction, Font, Instruction, Location, Time, model::Controller};

/// Firmware often leaves out a glyph's eighth row, which is the cursor's.
const GLYPH_ROWS: u32 = 7;
/// Fewer printable bytes than this may be a few rows with their unused bits set.
const SHORTEST_TEXT: u32 = 3;

/// More codes in order than the alphabet has letters are a table of the ROM, which has glyphs too.
const TABLE: u8 = 28;

/// A space is left out. BASCOM cannot send 0, and has 0x20 for an empty row.
fn is_printable(byte: u8) -> bool {
    (0x21..0x7F).contains(&byte)
}

/// The bytes that have been written since a CGRAM address was set.
#[derive(Clone, Copy, Debug)]
struct Run {
    start: u8,
    time: Time,
    direction: Direction,
    rows: u32,
    spaces: u32,
    /// How many of them are printable, and a bit for each value that their upper three bits had.
    printable: u32,
    upper_bits: u8,
    overrun: bool,
}

impl Run {
    /// Some firmware sets the three unused bits of each row, but always alike, and for whole glyphs.
    fn is_text(&self) -> bool {
        let like_glyphs = self.upper_bits.is_power_of_two()
            && (self.rows.is_multiple_of(8) || self.rows == GLYPH_ROWS);
        let is_mostly_printable = self.printable * 4 >= (self.rows - self.spaces) * 3;
        self.printable > 0 && self.rows >= SHORTEST_TEXT && is_mostly_printable && !like_glyphs
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::check) struct Glyphs {
    run: Option<Run>,
    /// When each code below 16 was first printed.
    printed: [Option<Time>; 16],
    /// The character before, and whether CR LF has been sent.
    last: u8,
    line_end: bool,
    /// How many codes in a row were each one more than the last, until that makes a table.
    counted: u8,
    /// When a glyph's worth of rows was written from each address within glyph 0.
    written_from: [Option<Time>; 8],
    text_after_glyph_zero: bool,
}

impl Glyphs {
    #[inline]
    pub fn executed(
        &mut self,
        instruction: Instruction,
        executed: &Executed,
        controller: &Controller,
        ledger: &mut Ledger,
    ) {
        match (instruction, executed.location) {
            (Instruction::WriteData(byte), Some(Location::Cgram(address))) => {
                self.row(byte, address.get(), executed.time, controller, ledger)
            }
            (Instruction::WriteData(code), _) => {
                if let Some(first) = self.printed.get_mut(usize::from(code)) {
                    first.get_or_insert(executed.time);
                }
                if self.counted < TABLE {
                    self.counted =
                        if code == self.last.wrapping_add(1) { self.counted + 1 } else { 0 };
                }
                self.line_end |= (std::mem::replace(&mut self.last, code), code) == (b'\r', b'\n');
                self.text_after_glyph_zero |= self.written_from[0].is_some();
            }
            (Instruction::ReadData, _) => {}
            _ => {
                self.end_run(controller, ledger);
                if let Instruction::SetCgramAddress(address) = instruction {
                    self.run = Some(Run {
                        start: address.get(),
                        time: executed.time,
                        direction: controller.entry_mode().direction,
                        rows: 0,
                        spaces: 0,
                        printable: 0,
                        upper_bits: 0,
                        overrun: false,
                    });
                }
            }
        }
    }

    fn row(
        &mut self,
        byte: u8,
        address: u8,
        time: Time,
        controller: &Controller,
        ledger: &mut Ledger,
    ) {
        let Some(run) = self.run.as_mut().filter(|run| !run.overrun) else { return };
        // A 5x10 glyph has 11 rows in 16 bytes, and the datasheet offers the rest as RAM.
        if controller.font() == Font::Dots5x10 && address % 16 >= Font::Dots5x10.rows() {
            return;
        }
        let wraps = run.direction == Direction::Right && address == 0 && run.rows > 0;
        if run.rows >= GLYPH_ROWS && run.printable == 0 && is_printable(byte) {
            run.overrun = true;
            ledger.add(ContentFault::TextInCgram(byte), Severity::Error, time);
        } else if wraps && !run.is_text() {
            run.overrun = true;
            ledger.add(ContentFault::CgramWraps, Severity::Warning, time);
        }
        run.rows = run.rows.saturating_add(1);
        run.spaces = run.spaces.saturating_add((byte == b' ').into());
        run.printable = run.printable.saturating_add(is_printable(byte).into());
        run.upper_bits |= 1 << (byte >> 5);
    }

    fn end_run(&mut self, controller: &Controller, ledger: &mut Ledger) {
        let Some(run @ Run { start, time, rows, .. }) = self.run.take() else { return };
        if run.is_text() {
            // Unused glyphs may serve as RAM, but only the second line's addresses are sent by mistake.
            let severity = if start < 0x28 { Severity::Error } else { Severity::Note };
            return ledger.add(ContentFault::RowInCgram(start), severity, time);
        }
        if rows < GLYPH_ROWS || controller.font() != Font::Dots5x8 {
            return;
        }
        match (run.direction, start) {
            (Direction::Left, _) if start.is_multiple_of(8) => {
                ledger.add(ContentFault::GlyphDownwards(start / 8), Severity::Error, time)
            }
            (Direction::Right, 0) => _ = self.written_from[0].get_or_insert(time),
            (Direction::Right, 1..8) if rows <= 8 => {
                _ = self.written_from[usize::from(start)].get_or_insert(time)
            }
            _ => {}
        }
    }

    /// Without `started_up`, glyphs may have been defined before the capture.
    pub fn finish(&mut self, controller: &Controller, started_up: bool, ledger: &mut Ledger) {
        self.end_run(controller, ledger);
        let known_rows =
            |code: u8| (0..7).filter(|&row| controller.glyph_row(code, row).is_some()).count();
        let is_printed = |slot: u8| {
            [slot, slot + 8].iter().any(|&code| self.printed[usize::from(code)].is_some())
        };

        // Rows may be written from anywhere. It is a mistake if the glyph of that number is then
        // missed, or if the next number follows.
        let mut misplaced = false;
        for (slot, time) in
            (1..8).filter_map(|slot: u8| Some((slot, self.written_from[usize::from(slot)]?)))
        {
            let counts_up =
                self.written_from.get(usize::from(slot) + 1).is_some_and(Option::is_some);
            if known_rows(slot) < 7 && (is_printed(slot) || counts_up) {
                misplaced = true;
                let severity = if started_up { Severity::Error } else { Severity::Warning };
                ledger.add(ContentFault::GlyphAddress(slot), severity, time);
            }
        }

        let mut printed: Vec<_> = self
            .printed
            .iter()
            .zip(0..)
            .filter_map(|(time, code)| Some(((*time)?, code)))
            .collect();
        printed.sort();
        for (time, code) in printed {
            match code {
                _ if misplaced || self.counted == TABLE || known_rows(code) > 0 => {}
                b'\r' | b'\n' if started_up || self.line_end => {
                    ledger.add(ContentFault::LineEnd(code), Severity::Warning, time)
                }
                _ if started_up => {
                    ledger.add(ContentFault::UndefinedGlyph(code), Severity::Warning, time)
                }
                _ => {}
            }
        }

        // Firmware that defines a set of glyphs and has used none yet is not missing this one.
        let others_wait = (1..8).any(|slot| known_rows(slot) > 0) && !(1..8).any(is_printed);
        if let Some(time) = self.written_from[0]
            .filter(|_| self.text_after_glyph_zero && !is_printed(0) && !others_wait)
        {
            ledger.add(ContentFault::UnusedGlyphZero, Severity::Note, time);
        }
    }
}
