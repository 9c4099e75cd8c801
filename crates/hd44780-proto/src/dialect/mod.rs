//! How compatible controllers differ from the HD44780: extended instructions, initialisation, row
//! addresses and character ROM.
//!
//! The driver, the model and the rules all get the [`Dialect`] from a [`Profile`](crate::Profile).

mod extras;
mod family;
mod program;
mod tables;
mod word;

pub use extras::{Blank, Extras};
#[doc(hidden)]
pub use family::Clues;
pub use family::Dialect;
pub(crate) use family::LIKE_HD44780;
#[doc(hidden)]
pub use program::{Order, Task};
pub(crate) use program::{Program, Waits};
pub use tables::Tables;
pub use word::Word;
#[doc(hidden)]
pub use word::WordKind;
