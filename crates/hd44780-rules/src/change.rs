use hd44780_proto::Time;

/// The most channels that a capture can have in use.
pub const MAX_CHANNELS: usize = 64;

/// The levels of all channels from one instant until the next change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    /// The time of the change.
    pub time: Time,
    /// Bit `n` is channel `n`.
    pub levels: u64,
}
