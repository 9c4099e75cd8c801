use hd44780_proto::Time;

/// The most channels that a capture can have in use.
pub const MAX_CHANNELS: usize = 64;

/// The levels of all channels from an instant on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    /// When.
    pub time: Time,
    /// Bit `n` is channel `n`.
    pub levels: u64,
}
