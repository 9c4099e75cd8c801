//! The tests of this crate are one program, as each program has to be built and linked.

mod budget;
mod cursor;
mod dialects;
mod integration;
mod matrix;
mod mixed;
mod recovery;
mod stale;
mod support;
mod usage;
