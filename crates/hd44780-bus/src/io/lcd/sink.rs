//! Instructions and raw bytes.

use super::{super::Sink, Lcd, Outcome, Transport, bisync};
use crate::{Capabilities, Error, session::Link};
use hd44780_proto::{
    Budget, Cell, ControllerId, Costs, DdramAddress, Font, FunctionSet, Geometry, Instruction,
    Lines, Nanos, Paint, Register, Revision, SinkState, Transfer,
};

#[bisync]
impl<T: Transport> Lcd<T> {
    /// Sends raw bytes to each controller's instruction register, including the bits that an
    /// HD44780 ignores and compatible controllers use. See [`Self::queue_command`].
    pub async fn write_commands(&mut self, bytes: &[u8]) -> Outcome<T> {
        for &controller in self.geometry().controllers() {
            for &byte in bytes {
                self.queue_command(controller, byte).await?;
            }
        }
        self.engine.flush().await
    }

    /// Sends a raw byte to one controller's instruction register, or queues it until the next flush. The
    /// driver interprets the byte as the [profile](Self::with_profile)'s controller would. After an error
    /// it restores only the standard HD44780 settings and those in the profile.
    ///
    /// A Function Set is sent unchanged even if its width does not match the bus, such as `0x39` in
    /// place of `0x29` on a 4-bit bus. The next transfer then resynchronises the interface first.
    pub async fn queue_command(&mut self, controller: ControllerId, byte: u8) -> Outcome<T> {
        let transfer = Transfer::instruction(byte);
        let instruction = self.engine.interpret(transfer).await?;
        self.prepare_for(controller, instruction)?;
        self.engine.send_as(controller, instruction, transfer).await?;
        let Capabilities { width, has_whole_bytes, .. } = self.engine.transport.capabilities();
        if !has_whole_bytes
            && matches!(instruction, Instruction::FunctionSet(set) if set.width != width)
        {
            self.engine.flush().await?;
            self.engine.session.link = Link::Lost;
        }
        Ok(())
    }

    /// Records how a caller's raw instruction affects the text position and the settings.
    fn prepare_for(&mut self, controller: ControllerId, instruction: Instruction) -> Outcome<T> {
        self.has(controller)?;
        let session = &mut self.engine.session;
        session.pen.lift();
        match instruction {
            Instruction::Clear | Instruction::Home => session.pen.row = 0,
            Instruction::SetDdramAddress(address) => {
                if let Some((_, row)) = session.geometry.position(Cell { controller, address }) {
                    session.pen.row = row;
                }
            }
            Instruction::DisplayControl(control) => session.note_control(controller, control),
            Instruction::FunctionSet(set) => {
                session.set_lines(set.lines);
                session.font = set.font
            }
            _ => {}
        }
        Ok(())
    }
}

impl<T: Transport> SinkState for Lcd<T> {
    type Error = Error<T::Error>;

    fn costs(&self) -> Costs {
        self.engine.transport.capabilities().costs
    }

    fn address(&self, controller: ControllerId) -> Option<DdramAddress> {
        let settings = self.engine.session.of(controller);
        (!settings.in_cgram).then_some(settings.cursor)
    }

    fn can_read(&self) -> bool {
        self.engine.transport.capabilities().reads
    }

    /// Cursor moves, the backlight and the `show_` methods do not change the revision, so they can
    /// be mixed with screen flushes without causing a repaint.
    fn revision(&self) -> Revision {
        self.engine.session.revision()
    }

    /// The geometry must be the panel's, or a top left part of it with the same addresses.
    fn is_set_up_for(&self, geometry: Geometry, font: Font) -> Outcome<T, bool> {
        let session = &self.engine.session;
        let lines = session.geometry.lines();
        if !geometry.is_part_of(&session.geometry) || (lines, font) == (Lines::Two, Font::Dots5x10)
        {
            return Err(Error::OtherGeometry);
        }
        Ok((session.layout, session.font) == (session.panel_layout, font))
    }
}

/// A Function Set is always sent with the transport's bus width. If the bus cannot read, a read
/// passed to `send` (as opposed to `read`) is skipped, but a data read still moves the cursor.
#[bisync]
impl<T: Transport> Sink for Lcd<T> {
    async fn send(&mut self, controller: ControllerId, instruction: Instruction) -> Outcome<T> {
        self.has(controller)?;
        let instruction = match instruction {
            Instruction::FunctionSet(set) => {
                Instruction::FunctionSet(FunctionSet { width: self.engine.width(), ..set })
            }
            Instruction::ReadData if !self.can_read() => {
                Instruction::MoveCursor(self.engine.session.of(controller).entry.direction)
            }
            Instruction::ReadStatus | Instruction::ReadData => {
                self.prepare_for(controller, instruction)?;
                return self.read(controller, instruction.encode().register).await.map(drop);
            }
            other => other,
        };
        let transfer = instruction.encode();
        let effect = self.engine.interpret(transfer).await?;
        self.prepare_for(controller, effect)?;
        self.engine.send_as(controller, effect, transfer).await
    }

    async fn paint(&mut self, controller: ControllerId, paint: Paint) -> Outcome<T> {
        self.has(controller)?;
        self.engine.session.pen.lift();
        if let Paint::Control(control) = paint {
            self.engine.session.note_control(controller, control);
        }
        self.engine.send(controller, paint.into()).await
    }

    async fn restart(&mut self, font: Font) -> Outcome<T> {
        self.schedule_restart(font).await?;
        self.engine.flush().await
    }

    async fn flush(&mut self) -> Outcome<T> {
        self.engine.flush().await
    }

    async fn read(
        &mut self,
        controller: ControllerId,
        register: Register,
    ) -> Outcome<T, Option<u8>> {
        self.has(controller)?;
        if !self.can_read() {
            return Ok(None);
        }
        self.engine.read(controller, register, true).await.map(Some)
    }

    async fn schedule_restart(&mut self, font: Font) -> Outcome<T> {
        self.engine.session.restart();
        self.engine.session.font = font;
        Ok(())
    }

    async fn make_ready(&mut self, budget: &mut Budget) -> Outcome<T, Option<Nanos>> {
        let wait = self.engine.make_ready(budget).await?;
        // Text written before the next call must not end up in CGRAM.
        let session = &mut self.engine.session;
        if wait.is_some() && session.of(session.active).in_cgram {
            let (column, row) = session.geometry.position(session.cursor()).unwrap_or_default();
            session.start_text_at(column, row);
        }
        Ok(wait)
    }
}
