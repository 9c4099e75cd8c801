//! The interface between the driver and the module's pins.

use crate::Error;
use hd44780_proto::{Colour, ControllerId, Costs, Nanos, Profile, Register, Width};

/// What a transport can do. Start from [`Self::write_only`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Capabilities {
    /// The width of the data bus.
    pub width: Width,
    /// RW is connected and the data lines can be read.
    pub reads: bool,
    /// Polling the busy flag is faster than waiting for the worst-case execution time.
    pub polls: bool,
    /// There is a second E line.
    pub dual: bool,
    /// What transfers cost.
    pub costs: Costs,
    /// The last reset found E high, as it is after power-on, so lowering E may have written a stray
    /// character. An initialisation that does not clear the module leaves that character on the screen.
    pub has_written_stray: bool,
    /// The transport is the controller's built-in serial interface, where Function Set's width is
    /// ignored.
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
    /// The controller whose E line is pulsed.
    pub controller: ControllerId,
    /// RS.
    pub register: Register,
    /// DB7 to DB0 of a write. A 4-bit bus carries the upper four.
    pub data: u8,
    /// The minimum time from the last strobe or reset until E falls (for a write) or rises (for a
    /// read). Time that the transport spends on the transfer counts toward it.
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

    /// The worst-case time to write and flush one more byte, if the module first needs a wait of
    /// `after`. Budgeted flushes plan with this. The default suits any transport at least as fast
    /// as a backpack at 100 kHz.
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

/// Puts strobes on a module's lines. The driver above it handles nibbles, initialisation and
/// execution times.
pub trait Transport: TransportInfo {
    /// Drops anything queued and brings E low from any state, before any other line changes. The
    /// driver calls this first, and again after every error.
    fn reset(&mut self, profile: &Profile) -> Result<(), Error<Self::Error>>;

    /// Resets and sets the backlight. Override this if doing one after the other would flash the
    /// backlight.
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

    /// Switches the backlight, or queues the change. The backlight starts on, and a reset keeps its
    /// state.
    fn set_backlight(&mut self, _on: bool) -> Result<(), Error<Self::Error>> {
        Ok(())
    }

    /// Sets the colour that the backlight has while it is on, or queues the change. A reset keeps
    /// the colour. Returns whether the backlight supports colours.
    fn set_colour(&mut self, _colour: Colour) -> Result<bool, Error<Self::Error>> {
        Ok(false)
    }

    /// Sends what is queued.
    fn flush(&mut self) -> Result<(), Error<Self::Error>> {
        Ok(())
    }

    /// Waits for the given time after a flush, or returns `false` if the transport cannot wait.
    /// This lets a budgeted flush split a long wait across several calls.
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
