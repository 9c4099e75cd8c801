//! Rectangles of a screen, and what can be drawn in them.

mod append;
mod bar;
mod big;
mod layout;
mod marquee;
mod options;
mod pen;
mod rectangle;

pub use append::Appender;
pub use marquee::Marquee;
pub use options::{Align, Overflow, Wrap};
pub(crate) use pen::Pen;
pub(crate) use rectangle::Area;
pub use rectangle::Region;
