//! Reading the status and the cells.

use super::{Lcd, Outcome, Transport, bisync};
use hd44780_proto::{Register, Status};

#[bisync]
impl<T: Transport> Lcd<T> {
    /// Reads the busy flag without waiting for the module.
    pub async fn is_busy(&mut self) -> Outcome<T, bool> {
        Ok(self.status(false).await?.busy)
    }

    /// Reads the address counter, once the module is ready.
    pub async fn read_address(&mut self) -> Outcome<T, u8> {
        Ok(self.status(true).await?.address)
    }

    /// Reads character codes starting at the cursor, and moves the cursor past them.
    pub async fn read_codes(&mut self, codes: &mut [u8]) -> Outcome<T> {
        let active = self.engine.session.active;
        self.engine.session.pen.lift();
        // A read is valid only after an address set.
        self.back_to_cursor(active).await?;
        for code in codes {
            *code = self.engine.read(active, Register::Data, true).await?;
        }
        self.engine.flush().await
    }

    async fn status(&mut self, waits_until_ready: bool) -> Outcome<T, Status> {
        let active = self.engine.session.active;
        let byte = self.engine.read(active, Register::Instruction, waits_until_ready).await?;
        self.engine.flush().await?;
        Ok(byte.into())
    }
}
