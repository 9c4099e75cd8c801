//! Screen formatting that the outputs share.

mod characters;
mod intended;
mod list;

pub(crate) use characters::{character, frame, half_blocks, rows, stamp, state};
pub(crate) use intended::ShownAndMeant;
pub(crate) use list::{ScreenList, UNREADABLE_EVERY};
