//! What lies between the driver and the module's pins.

use crate::Error;
use hd44780_proto::{Colour, ControllerId, Costs, Nanos, Profile, Register, Width};

/// What a transport can do. Start from [`Self::write_only`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Capabilities {
    /// The data lines.
    pub width: Width,
    /// RW is connected and the data lines can be read.
    pub reads: bool,
    /// Reading the busy flag is quicker than waiting out the slowest case.
    pub polls: bool,
    /// There is a second E line.
    pub dual: bool,
    /// What transfers cost.
    pub costs: Costs,
    /// The last reset found E high as power-on leaves it, so that lowering it may have written a
    /// character. A start that does not clear the module leaves that on the glass.
    pub has_written_stray: bool,
    /// It is the controller's own serial interface, where a Function Set's width does not matter.
    pub has_whole_bytes: bool,
}

impl Capabilities {
    /// One E line and no reads.
    pub const fn write_only(width: Width) -> Self {
        Self {
            width,
            reads: false,
            polls: false,
            dual: false,
            costs: Costs::EQUAL,
            has_written_stray: false,
            has_whole_bytes: false,
        }
    }
}

/// One pulse of E.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Strobe {
    /// Which E.
    pub controller: ControllerId,
    /// RS.
    pub register: Register,
    /// DB7 to DB0 of a write. A 4-bit bus carries the upper four.
    pub data: u8,
    /// The least time since the last strobe or reset: until E falls for a write, and until it
    /// rises for a read. Whatever time the transport spends anyway counts toward it.
    pub after: Nanos,
}

impl Strobe {
    /// A strobe from its parts.
    pub const fn new(controller: ControllerId, register: Register, data: u8, after: Nanos) -> Self {
        Self { controller, register, data, after }
    }
}

/// What the blocking and the async transport traits share.
pub trait TransportInfo {
    /// The HAL's error.
    type Error;

    /// What the transport can do.
    fn capabilities(&self) -> Capabilities;

    /// The longest that it takes to write one more byte to the module and to flush it, if the
    /// module needs `after` first. A flush with a budget plans by it. The default suits anything as
    /// fast as a backpack at 100 kHz.
    fn transfer_time(&self, after: Nanos) -> Nanos {
        after.plus(Nanos::from_micros(620))
    }
}

impl<T: TransportInfo + ?Sized> TransportInfo for &mut T {
    type Error = T::Error;

    fn capabilities(&self) -> Capabilities {
        T::capabilities(self)
    }

    fn transfer_time(&self, after: Nanos) -> Nanos {
        T::transfer_time(self, after)
    }
}

/// Puts strobes on a module's lines. The driver above it knows about nibbles, start-up and
/// execution times.
pub trait Transport: TransportInfo {
    /// Drops whatever is queued and brings E low from any state, before any other line changes. It
    /// comes first, and again after every error.
    fn reset(&mut self, profile: &Profile) -> Result<(), Error<Self::Error>>;

    /// Resets, and switches the backlight. Override it if the two in turn would make it flash.
    fn reset_with_backlight(
        &mut self,
        profile: &Profile,
        on: bool,
    ) -> Result<(), Error<Self::Error>> {
        self.reset(profile)?;
        self.set_backlight(on)
    }

    /// Makes a write strobe within the profile's bus limits, or queues it.
    fn write(&mut self, strobe: Strobe, profile: &Profile) -> Result<(), Error<Self::Error>>;

    /// Makes a read strobe after whatever is queued, and returns DB7 to DB0.
    fn read(&mut self, _strobe: Strobe, _profile: &Profile) -> Result<u8, Error<Self::Error>> {
        Err(Error::NotWired)
    }

    /// Switches the backlight, or queues that; a reset keeps it. It is lit at first.
    fn set_backlight(&mut self, _on: bool) -> Result<(), Error<Self::Error>> {
        Ok(())
    }

    /// Sets the colour that the backlight has while it is on, or queues that; a reset keeps it.
    /// Returns whether it has colours.
    fn set_colour(&mut self, _colour: Colour) -> Result<bool, Error<Self::Error>> {
        Ok(false)
    }

    /// Sends what is queued.
    fn flush(&mut self) -> Result<(), Error<Self::Error>> {
        Ok(())
    }

    /// Lets time pass after a flush, and returns whether it can. That lets a flush with a budget
    /// take a long wait in parts.
    fn idle(&mut self, _time: Nanos) -> bool {
        false
    }
}

/// [`Transport`] for async code. Its futures may be dropped at any point; a reset follows.
#[cfg(feature = "async")]
#[allow(async_fn_in_trait, reason = "like embedded-hal-async, this does not require Send")]
pub trait AsyncTransport: TransportInfo {
    /// See [`Transport::reset`].
    async fn reset(&mut self, profile: &Profile) -> Result<(), Error<Self::Error>>;

    /// See [`Transport::reset_with_backlight`].
    async fn reset_with_backlight(
        &mut self,
        profile: &Profile,
        on: bool,
    ) -> Result<(), Error<Self::Error>> {
        self.reset(profile).await?;
        self.set_backlight(on).await
    }

    /// See [`Transport::write`].
    async fn write(&mut self, strobe: Strobe, profile: &Profile) -> Result<(), Error<Self::Error>>;

    /// See [`Transport::read`].
    async fn read(
        &mut self,
        _strobe: Strobe,
        _profile: &Profile,
    ) -> Result<u8, Error<Self::Error>> {
        Err(Error::NotWired)
    }

    /// See [`Transport::set_backlight`].
    async fn set_backlight(&mut self, _on: bool) -> Result<(), Error<Self::Error>> {
        Ok(())
    }

    /// See [`Transport::set_colour`].
    async fn set_colour(&mut self, _colour: Colour) -> Result<bool, Error<Self::Error>> {
        Ok(false)
    }

    /// See [`Transport::flush`].
    async fn flush(&mut self) -> Result<(), Error<Self::Error>> {
        Ok(())
    }

    /// See [`Transport::idle`].
    async fn idle(&mut self, _time: Nanos) -> bool {
        false
    }
}
