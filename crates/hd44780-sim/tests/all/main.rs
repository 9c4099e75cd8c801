//! The tests of this crate are one program, as each program has to be built and linked.

mod i2c_timing;
mod strictness;
mod third_party;
