//! `write!` and `uwrite!`.

use super::{
    super::{only_async, only_sync},
    Lcd, Transport,
};
use core::fmt;

/// Supports `write!`. `fmt::Error` hides the cause of a failure; [`Lcd::write_str`] returns it.
#[only_sync]
impl<T: Transport> fmt::Write for Lcd<T> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        Self::write_str(self, text).map_err(|_| fmt::Error)
    }
}

#[cfg(feature = "ufmt")]
#[only_sync]
impl<T: Transport> ufmt_write::uWrite for Lcd<T> {
    type Error = crate::Error<T::Error>;

    fn write_str(&mut self, text: &str) -> super::Outcome<T> {
        Self::write_str(self, text)
    }
}

#[only_async]
impl<T: Transport> Lcd<T> {
    /// Supports `write!(lcd, …).await`. The text is handled as in [`Self::write_str`].
    ///
    /// A formatter cannot await, so its output is buffered. Text longer than 80 bytes is formatted
    /// again for each 80 bytes, and must be the same each time.
    pub async fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> super::Outcome<T> {
        let mut sent = 0;
        loop {
            let piece = crate::piece::Piece::of(text, sent).map_err(|_| crate::Error::Format)?;
            self.type_text(piece.bytes()).await?;
            if piece.is_last() {
                return self.finish_text().await;
            }
            sent += piece.bytes().len();
        }
    }
}
