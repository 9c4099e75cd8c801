//! The screens and findings of a live capture as they come, as `hd44780 watch` shows them.
//!
//! ```
//! use hd44780_report::watch::{Message, Style, Watcher};
//! use hd44780_trace::{Decoder, capture::ReadError};
//!
//! fn watch(mut decoder: Decoder) -> Result<(), ReadError> {
//!     let mut watcher = Watcher::new(&decoder, Style::Lines);
//!     while let Some(update) = decoder.poll() {
//!         for message in watcher.update(update?, &decoder) {
//!             if let Message::Screen(text) = message {
//!                 print!("{text}");
//!             }
//!         }
//!     }
//!     Ok(())
//! }
//! ```

mod drawing;
mod findings;
mod screen;
mod watcher;

pub use watcher::{Message, Style, Watcher};
