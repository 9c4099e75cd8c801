//! The tests of this crate are one program, as each program has to be built and linked.

mod damage;
mod designs;
mod formats;
mod logs;
mod mutation;
mod stages;
mod support;
mod tables;
