//! Small files of every format, built in code, and what must hold when any bytes are read.
//!
//! The fuzz targets include this module too.

#![allow(dead_code, reason = "each test uses a part of it")]

pub mod binary;
pub mod designs;
pub mod invariants;
pub mod logs;
pub mod on_chip;
pub mod pack;
pub mod read;
pub mod scopes;
pub mod specimens;
pub mod text;
pub mod traffic;
