//! The one notation for what is sent to a module: written by `decode`, read by `verify` and `play`.
//!
//! ```
//! use hd44780_trace::script::Script;
//!
//! let script = Script::parse("startup\ngoto 0x40\nwrite \"21°C\"  # in ROM A00", None)?;
//! assert_eq!(script.actions()?.len(), 6);
//! let error = Script::parse("clear\ngoto 0x80", None).unwrap_err();
//! assert_eq!((error.line, error.column), (2, 6));
//! # Ok::<(), hd44780_trace::script::ScriptError>(())
//! ```

mod actions;
mod error;
mod group;
mod parse;
mod parsed;
pub(crate) mod program;
mod token;
mod write;

pub use actions::Action;
pub use error::ScriptError;
pub use group::{Group, Grouper, Ignored, Item};
pub use parsed::Script;
pub use write::{ScriptWriter, describe};
