//! Text and the cursor.

use super::{Lcd, Outcome, Transport, bisync};
use crate::{Error, session::ascii};
use hd44780_proto::{Cell, ControllerId, Direction, DisplayControl, Instruction};

#[bisync]
impl<T: Transport> Lcd<T> {
    /// Clears the screen and moves the cursor to the top left.
    pub async fn clear(&mut self) -> Outcome<T> {
        self.go_home_with(Instruction::Clear).await
    }

    /// Moves the cursor to the top left and undoes any shift.
    pub async fn home(&mut self) -> Outcome<T> {
        self.go_home_with(Instruction::Home).await
    }

    /// Moves the cursor. The top left is 0, 0.
    pub async fn set_cursor(&mut self, column: u8, row: u8) -> Outcome<T> {
        let cell = self.geometry().cell(column, row).ok_or(Error::OutOfRange)?;
        self.engine.session.start_text_at(column, row);
        self.go_to(cell).await?;
        self.engine.flush().await
    }

    /// Moves the cursor by one cell, wrapping between the end of a row and the start of the next.
    /// While the display is shifted or [row wrapping is suspended](Self::write_str), the cursor
    /// moves by one DDRAM address instead, which may take it off the screen.
    pub async fn move_cursor(&mut self, direction: Direction) -> Outcome<T> {
        let (session, geometry) = (&self.engine.session, self.geometry());
        let cursor = session.cursor();
        let stepped = Cell { address: session.layout.step(cursor.address, direction), ..cursor };
        let position = (session.pen.neighbour(direction, geometry))
            .filter(|_| session.of(session.active).shift == 0)
            .or_else(|| geometry.position(stepped));
        match position {
            Some((column, row)) => self.engine.session.start_text_at(column, row),
            None => self.engine.session.pen.lift(),
        }
        match position.and_then(|(column, row)| geometry.cell(column, row)) {
            Some(cell) if cell != stepped => self.go_to(cell).await?,
            _ => self.on_active(Instruction::MoveCursor(direction)).await?,
        }
        self.engine.flush().await
    }

    /// Writes ASCII text, continuing on the next row at the end of a row and after `\n`. `\0` to
    /// `\x07` are the custom characters. Other control characters are dropped, and any non-ASCII
    /// character becomes `?`.
    ///
    /// Row wrapping is suspended after raw codes or instructions, and in any entry mode but the
    /// normal one. Text then follows the controller's address counter until a `\n` or until the
    /// cursor is set again.
    pub async fn write_str(&mut self, text: &str) -> Outcome<T> {
        self.type_text(text.as_bytes()).await?;
        self.finish_text().await
    }

    /// Writes raw character codes starting at the cursor. They follow the address counter without
    /// row wrapping, so they can reach the off-screen cells that a display shift brings into view.
    pub async fn write_codes(&mut self, codes: &[u8]) -> Outcome<T> {
        let (geometry, session) = (self.geometry(), &mut self.engine.session);
        if session.pen.is_about_to_wrap(geometry) && geometry.position(session.cursor()).is_none() {
            session.pen.lift();
        }
        self.seek_pen().await?;
        for &code in codes {
            self.engine.session.pen.advance(geometry);
            self.engine.session.pen.stop_wrapping();
            self.on_active(Instruction::WriteData(code)).await?;
        }
        self.finish_text().await
    }

    /// Repaints the whole screen with one ASCII string for each row, truncated or padded with
    /// spaces. Rows are written in DDRAM order, so a 20x4 needs only one address instruction. The
    /// entry mode must be the normal one.
    pub async fn write_rows(&mut self, rows: &[&str]) -> Outcome<T> {
        let geometry = self.geometry();
        self.engine.session.pen.lift();
        self.engine.session.pen.row = geometry.rows() - 1;
        let is_folded =
            geometry.controllers().len() == 1 && self.engine.session.layout.lines() <= 2;
        let order = if is_folded { [0, 2, 1, 3] } else { [0, 1, 2, 3] };
        for row in order {
            let text = rows.get(usize::from(row)).copied().unwrap_or_default();
            let mut codes = text.bytes().filter_map(ascii::code);
            for column in 0..geometry.columns() {
                if let Some(cell) = geometry.cell(column, row) {
                    self.seek(cell).await?;
                    self.on_active(Instruction::WriteData(codes.next().unwrap_or(b' '))).await?;
                }
            }
        }
        self.engine.flush().await
    }

    /// Queues UTF-8 text, which may begin or end in the middle of a character.
    pub(super) async fn type_text(&mut self, text: &[u8]) -> Outcome<T> {
        for &byte in text {
            if byte == b'\n' {
                self.start_next_row().await?;
            } else if let Some(code) = ascii::code(byte) {
                self.seek_pen().await?;
                self.engine.session.pen.advance(self.engine.session.geometry);
                self.on_active(Instruction::WriteData(code)).await?;
            }
        }
        Ok(())
    }

    /// Moves the cursor, if it is visible, to where the next character will go, and then flushes.
    pub(super) async fn finish_text(&mut self) -> Outcome<T> {
        let session = &self.engine.session;
        if session.of(session.active).shows_cursor() {
            self.seek_pen().await?;
        }
        self.engine.flush().await
    }

    async fn start_next_row(&mut self) -> Outcome<T> {
        let (geometry, session) = (self.geometry(), &mut self.engine.session);
        let row = session.pen.next_row(geometry);
        let column = match session.of(session.active).entry.direction {
            Direction::Right => 0,
            Direction::Left => geometry.columns() - 1,
        };
        session.start_text_at(column, row);
        self.seek_position(Some((column, row))).await
    }

    async fn go_home_with(&mut self, instruction: Instruction) -> Outcome<T> {
        self.activate(ControllerId::First).await?;
        let sent = self.on_all(instruction).await;
        self.engine.session.start_text_at(0, 0);
        sent
    }

    async fn seek_pen(&mut self) -> Outcome<T> {
        self.seek_position(self.engine.session.pen.position(self.geometry())).await
    }

    async fn seek_position(&mut self, position: Option<(u8, u8)>) -> Outcome<T> {
        match position.and_then(|(column, row)| self.geometry().cell(column, row)) {
            Some(cell) => self.seek(cell).await,
            None => Ok(()),
        }
    }

    /// Moves the cursor to a cell, unless it is already there.
    async fn seek(&mut self, cell: Cell) -> Outcome<T> {
        if self.engine.session.is_at(cell) { Ok(()) } else { self.go_to(cell).await }
    }

    async fn go_to(&mut self, cell: Cell) -> Outcome<T> {
        self.activate(cell.controller).await?;
        self.on_active(Instruction::SetDdramAddress(cell.address)).await
    }

    /// Makes `controller` the active one. Only the active controller may show the cursor.
    async fn activate(&mut self, controller: ControllerId) -> Outcome<T> {
        let session = &mut self.engine.session;
        let before = core::mem::replace(&mut session.active, controller);
        if before == controller || !session.of(before).shows_cursor() {
            return Ok(());
        }
        let with = session.of(before).control;
        let without = DisplayControl { cursor: false, blink: false, ..with };
        // Record the change first, so that recovery from an error below shows the cursor on the new one.
        session.of_mut(before).control = without;
        session.of_mut(controller).control = with;
        session.note_unknown_change();
        self.engine.send(before, Instruction::DisplayControl(without)).await?;
        self.on_active(Instruction::DisplayControl(with)).await
    }
}
