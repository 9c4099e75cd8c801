//! What the name of a channel or of a design's signal says about what it carries.

pub(crate) mod design;
mod roles;
mod words;

pub(crate) use roles::{Role, mentions_lcd, role};
pub(crate) use words::{ends_path, has_word, indexed};
