//! Features that only some compatible controllers have.

use super::{Lcd, Outcome, Transport, bisync};
use crate::Error;
use hd44780_proto::dialect::{Dialect, Task};

#[bisync]
impl<T: Transport> Lcd<T> {
    /// Sets the contrast: up to 63 on an ST7032 or ST7036, and up to 255 on a US2066. The driver
    /// restores it after an error.
    pub async fn set_contrast(&mut self, contrast: u8) -> Outcome<T> {
        let most = self.profile().dialect.and_then(Dialect::most_contrast);
        if contrast > most.ok_or(Error::Unsupported)? {
            return Err(Error::OutOfRange);
        }
        self.engine.session.tune(|profile| profile.tuning.contrast = Some(contrast));
        self.perform(Task::Contrast).await?;
        self.engine.flush().await
    }

    /// Selects one of the character ROMs of a WS0010 or US2066. This reinitialises the controller
    /// but keeps the text. The driver restores the selection after an error.
    pub async fn set_font_table(&mut self, table: u8) -> Outcome<T> {
        let tables = self.profile().dialect.map(Dialect::font_tables).filter(|&count| count > 1);
        if table >= tables.ok_or(Error::Unsupported)? {
            return Err(Error::OutOfRange);
        }
        let session = &mut self.engine.session;
        session.tune(|profile| profile.tuning.font_table = table);
        session.start_again();
        self.engine.flush().await
    }

    /// Sets the five icons at `address` (0 to 15) of an ST7032 or ST7036, and switches icons on.
    /// Like custom characters, icons are not restored after a loss of power.
    pub async fn set_icons(&mut self, address: u8, dots: u8) -> Outcome<T> {
        if !self.profile().dialect.is_some_and(Dialect::has_icons) {
            return Err(Error::Unsupported);
        }
        if address > 0x0F {
            return Err(Error::OutOfRange);
        }
        self.engine.session.tune(|profile| profile.tuning.has_icons = true);
        self.perform(Task::Icon { address, dots }).await?;
        for &controller in self.geometry().controllers() {
            self.back_to_cursor(controller).await?;
        }
        self.engine.flush().await
    }

    async fn perform(&mut self, task: Task) -> Outcome<T> {
        for &controller in self.geometry().controllers() {
            self.engine.perform(controller, task).await?;
        }
        Ok(())
    }
}
