use hd44780_proto::Line;

/// A fault to inject. A number counts events from the injection: 0 is the next byte, write or pulse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The nth byte from the host, counting address bytes, is not acknowledged.
    NackByte(u32),
    /// The I2C or SPI transaction ends with a bus error in place of the nth byte from the host.
    BusErrorOnByte(u32),
    /// The nth write to a pin fails and changes nothing.
    PinError(u32),
    /// The nth pulse of E does not reach the module.
    LostStrobe(u32),
    /// One extra pulse of E occurs now.
    ExtraStrobe,
    /// The module and its backpack lose power and get it back, now.
    PowerCycle,
    /// The module and its backpack are disconnected until a power cycle.
    Unplugged,
    /// From now on, a line is shorted high (`true`) or low.
    Stuck(Line, bool),
    /// From now on, two wires are crossed.
    Swapped(Line, Line),
}

/// Fires once, after the given number of calls have not fired.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Countdown(pub Option<u32>);

impl Countdown {
    pub fn fires(&mut self) -> bool {
        let fires = self.0 == Some(0);
        self.0 = self.0.and_then(|left| left.checked_sub(1));
        fires
    }
}
