#![doc = include_str!("../README.md")]

mod builder;
mod display;
mod expander;
mod fault;
mod hal;
mod i2c_target;
mod i2c_timing;
mod native;
mod panel;
mod rgb;
mod sim;
mod spi;
mod spi_target;
mod world;

pub use builder::Builder;
pub use fault::Fault;
pub use hal::{Delay, I2c, Pin};
pub use hd44780_proto::{self as proto, Geometry};
pub use hd44780_rules::check::{Finding, Rule, Severity};
pub use i2c_timing::I2cViolation;
pub use sim::{Sim, Traffic};
pub use spi::Spi;
