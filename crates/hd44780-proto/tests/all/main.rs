//! The tests of this crate are one program, as each program has to be built and linked.

mod instructions;
mod model;
mod tables;
