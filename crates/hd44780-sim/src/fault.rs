use hd44780_proto::Line;

/// Something that goes wrong. Counts start at 0 with whatever comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// This byte from the host, addresses included, is not acknowledged.
    NackByte(u32),
    /// The I2C or SPI transaction ends with a bus error in place of this byte from the host.
    BusErrorOnByte(u32),
    /// This write to a pin fails and changes nothing.
    PinError(u32),
    /// This pulse of E does not reach the module.
    LostStrobe(u32),
    /// E pulses once more, now.
    ExtraStrobe,
    /// The module and its backpack lose power and get it back, now.
    PowerCycle,
    /// The module and its backpack are gone until a power cycle.
    Unplugged,
    /// From now on, a line is shorted high (`true`) or low.
    Stuck(Line, bool),
    /// From now on, two wires are crossed.
    Swapped(Line, Line),
}

/// Fires once, on the nth time that it is asked.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Countdown(pub Option<u32>);

impl Countdown {
    pub fn fires(&mut self) -> bool {
        let fires = self.0 == Some(0);
        self.0 = self.0.and_then(|left| left.checked_sub(1));
        fires
    }
}
