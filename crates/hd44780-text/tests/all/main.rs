//! The tests of this crate are one program, as each program has to be built and linked.

mod characters;
mod flush;
mod glyphs;
mod layout;
mod support;
