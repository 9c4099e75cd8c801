//! How text is aligned, wrapped and cut off in a region.

/// Where a line sits when it is shorter than its region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Align {
    /// Against the left edge.
    #[default]
    Left,
    /// Centred. If the spare cells are odd in number, the extra one is on the right.
    Center,
    /// Against the right edge.
    Right,
}

/// What happens to a line that is longer than its region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Wrap {
    /// The line is truncated.
    None,
    /// The line continues on the next row.
    #[default]
    Character,
    /// The line continues on the next row, and an unfinished word moves there whole.
    Word,
}

/// What happens to text that does not fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Overflow {
    /// The excess text is dropped.
    #[default]
    Clip,
    /// The excess text is dropped, and `…` marks the place.
    Ellipsis,
    /// The rows move up to make room.
    Scroll,
    /// The whole region shows `#`. Use this for numbers, where truncation would show a wrong value.
    Fill,
}
