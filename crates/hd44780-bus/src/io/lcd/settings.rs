//! What is shown and how: backlight, cursor, entry mode and shift.

use super::{Lcd, Outcome, Transport, bisync};
use crate::Error;
use hd44780_proto::{Colour, Direction, DisplayControl, EntryMode, Instruction};

#[bisync]
impl<T: Transport> Lcd<T> {
    /// Switches the backlight, if the transport has a line for it. If this is the first call, it
    /// takes effect before initialisation.
    pub async fn set_backlight(&mut self, on: bool) -> Outcome<T> {
        self.engine.set_backlight(on).await?;
        self.engine.flush().await
    }

    /// Sets the colour of an RGB backlight, shown while it is on. The driver restores it after an error.
    pub async fn set_colour(&mut self, colour: Colour) -> Outcome<T> {
        let has_colours = self.engine.set_colour(colour).await?;
        self.engine.flush().await?;
        if has_colours { Ok(()) } else { Err(Error::Unsupported) }
    }

    /// Switches the display on or off. The text is kept.
    pub async fn show_display(&mut self, on: bool) -> Outcome<T> {
        for &controller in self.geometry().controllers() {
            let control =
                DisplayControl { display: on, ..self.engine.session.of(controller).control };
            self.engine.send(controller, Instruction::DisplayControl(control)).await?;
        }
        self.engine.flush().await
    }

    /// Shows or hides the underline cursor.
    pub async fn show_cursor(&mut self, on: bool) -> Outcome<T> {
        self.control_cursor(DisplayControl { cursor: on, ..self.active_control() }).await
    }

    /// Shows or hides the blinking block.
    pub async fn show_blink(&mut self, on: bool) -> Outcome<T> {
        self.control_cursor(DisplayControl { blink: on, ..self.active_control() }).await
    }

    /// Sets the direction of writing, and whether the display shifts with each character.
    pub async fn set_entry_mode(&mut self, mode: EntryMode) -> Outcome<T> {
        if mode != EntryMode::NORMAL {
            self.engine.session.pen.lift();
        }
        self.on_all(Instruction::EntryMode(mode)).await
    }

    /// Shifts the whole display by one cell.
    pub async fn shift_display(&mut self, direction: Direction) -> Outcome<T> {
        self.on_all(Instruction::ShiftDisplay(direction)).await
    }

    fn active_control(&self) -> DisplayControl {
        self.engine.session.of(self.engine.session.active).control
    }

    async fn control_cursor(&mut self, control: DisplayControl) -> Outcome<T> {
        self.on_active(Instruction::DisplayControl(control)).await?;
        self.finish_text().await
    }
}
