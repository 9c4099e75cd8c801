//! Text and the cursor.

use super::{Lcd, Outcome, Transport, bisync};
use crate::{Error, session::ascii};
use hd44780_proto::{Cell, ControllerId, Direction, DisplayControl, Instruction};

#[bisync]
impl<T: Transport> Lcd<T> {
    /// Blanks the glass and moves the cursor to the top left.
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

    /// Moves the cursor by one cell, from the end of a row to the start of the next and back.
    /// While the display is shifted, or where [text does not follow the rows](Self::write_str), it
    /// moves by one address, also beyond the glass.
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

    /// Writes ASCII text, going on in the next row after the end of one and after `\n`. `\0` to
    /// `\x07` are the glyphs. Other control characters are dropped, and anything beyond ASCII
    /// becomes `?`.
    ///
    /// After raw codes or instructions, and in any entry mode but the normal one, the end of a row
    /// does not wrap: text goes where the controller puts it, until a `\n` or until the cursor is
    /// set again.
    pub async fn write_str(&mut self, text: &str) -> Outcome<T> {
        self.type_text(text.as_bytes()).await?;
        self.finish_text().await
    }

    /// Writes character codes as they are, from the cursor on, wherever the controller puts them:
    /// also into the cells beyond the glass that a shift brings into view.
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

    /// Repaints the whole glass with one ASCII string for each row, cut or filled up with spaces.
    /// It follows DDRAM order, so a 20x4 takes a single address set. The entry mode must be the
    /// normal one.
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

    /// Queues text, which may end or begin within a character.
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

    /// Puts a visible cursor where the next character will land, and delivers everything.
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

    /// Goes to a cell, unless the cursor is there.
    async fn seek(&mut self, cell: Cell) -> Outcome<T> {
        if self.engine.session.is_at(cell) { Ok(()) } else { self.go_to(cell).await }
    }

    async fn go_to(&mut self, cell: Cell) -> Outcome<T> {
        self.activate(cell.controller).await?;
        self.on_active(Instruction::SetDdramAddress(cell.address)).await
    }

    /// Only the controller that has the cursor may show it.
    async fn activate(&mut self, controller: ControllerId) -> Outcome<T> {
        let session = &mut self.engine.session;
        let before = core::mem::replace(&mut session.active, controller);
        if before == controller || !session.of(before).shows_cursor() {
            return Ok(());
        }
        let with = session.of(before).control;
        let without = DisplayControl { cursor: false, blink: false, ..with };
        // Noted first, so that a recovery in between still puts the cursor there.
        session.of_mut(before).control = without;
        session.of_mut(controller).control = with;
        session.note_unknown_change();
        self.engine.send(before, Instruction::DisplayControl(without)).await?;
        self.on_active(Instruction::DisplayControl(with)).await
    }
}
