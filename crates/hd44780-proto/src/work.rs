//! The kinds of operation that have their own execution time.

/// Something that keeps a controller busy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Work {
    /// The internal reset after power-on.
    Reset,
    /// Clear or Home.
    ClearOrHome,
    /// Any other instruction.
    Instruction,
    /// A RAM read or write.
    Data,
}
