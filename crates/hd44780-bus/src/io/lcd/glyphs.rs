//! Custom characters in CGRAM.

use super::{Lcd, Outcome, Transport, bisync};
use crate::Error;
use hd44780_proto::{CgramAddress, ControllerId, Direction, Instruction, Register, SinkState};

/// The bits of a row that are dots.
const DOTS: u8 = 0b11111;

#[bisync]
impl<T: Transport> Lcd<T> {
    /// Defines the custom character with code `slot`, 0 to 7. Pass eight rows, or eleven rows and
    /// an even `slot` for the 5x10 font. Bit 4 is the leftmost dot. The cursor does not move.
    pub async fn define_glyph(&mut self, slot: u8, rows: &[u8]) -> Outcome<T> {
        for &controller in self.geometry().controllers() {
            let (start, direction) = self.glyph_start(controller, slot, rows.len())?;
            self.engine.send(controller, Instruction::SetCgramAddress(start)).await?;
            let mut rows = rows.iter();
            while let Some(row) = next(&mut rows, direction) {
                self.engine.send(controller, Instruction::WriteData(row & DOTS)).await?;
            }
            self.back_to_cursor(controller).await?;
        }
        self.engine.flush().await
    }

    /// Reads back the rows of a custom character. The cursor does not move.
    pub async fn read_glyph(&mut self, slot: u8, rows: &mut [u8]) -> Outcome<T> {
        let active = self.engine.session.active;
        let (start, direction) = self.glyph_start(active, slot, rows.len())?;
        if !self.can_read() {
            return Err(Error::NotWired);
        }
        self.engine.send(active, Instruction::SetCgramAddress(start)).await?;
        let mut rows = rows.iter_mut();
        while let Some(row) = next(&mut rows, direction) {
            *row = self.engine.read(active, Register::Data, true).await? & DOTS;
        }
        self.back_to_cursor(active).await?;
        self.engine.flush().await
    }

    /// The CGRAM address at which to start `count` rows of a slot, and the entry direction that
    /// decides it.
    fn glyph_start(
        &self,
        controller: ControllerId,
        slot: u8,
        count: usize,
    ) -> Outcome<T, (CgramAddress, Direction)> {
        let direction = self.engine.session.of(controller).entry.direction;
        let ends = || {
            let top = CgramAddress::of_glyph(slot)?;
            let below = u8::try_from(count.checked_sub(1)?).ok()?;
            Some((top, CgramAddress::new(top.get().checked_add(below)?)?))
        };
        let (top, bottom) = ends().ok_or(Error::OutOfRange)?;
        Ok((if direction == Direction::Right { top } else { bottom }, direction))
    }
}

fn next<I: DoubleEndedIterator>(rows: &mut I, direction: Direction) -> Option<I::Item> {
    match direction {
        Direction::Right => rows.next(),
        Direction::Left => rows.next_back(),
    }
}
