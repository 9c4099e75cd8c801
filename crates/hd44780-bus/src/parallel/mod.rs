//! Modules wired straight to pins.

mod adapters;
mod data_bus;

pub use adapters::{ActiveLow, AnyError};
pub use data_bus::{DataBus, OpenDrain};

use crate::{Capabilities, Error, Strobe, TransportInfo, phases::Phases};
use embedded_hal::digital::OutputPin;
use hd44780_proto::{Access, ControllerId, Costs, Nanos, Profile, Register};

/// An upper estimate of the time for one byte's strobes and the last busy poll before them.
const STROBES: Nanos = Nanos::from_micros(15);

/// A 4- or 8-bit bus on GPIO pins. If the pins' error types differ, wrap them in [`AnyError`].
///
/// ```
/// use hd44780_bus::{Geometry, Lcd, Parallel, proto::{Line, Width}};
/// # let sim = hd44780_sim::Sim::builder(Geometry::G16X2).parallel(Width::Four).build();
/// # let [rs, e, d4, d5, d6, d7] = [Line::Rs, Line::E, Line::D4, Line::D5, Line::D6, Line::D7].map(|line| sim.pin(line));
/// # let delay = sim.delay();
///
/// let mut lcd = Lcd::new(Parallel::new(rs, e, (d4, d5, d6, d7), delay), Geometry::G16X2);
/// lcd.write_str("RW is grounded")?;
/// # sim.assert_shows(&["RW is grounded"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Parallel<RS, E, DATA, DELAY, RW = RS, BL = RS, E2 = RS> {
    rs: RS,
    e: E,
    pub(crate) data: DATA,
    pub(crate) delay: DELAY,
    rw: Option<RW>,
    pub(crate) backlight: Option<BL>,
    e2: Option<E2>,
    pub(crate) lit: bool,
    /// The current levels of RS and RW, if they are known.
    address: Option<(Register, Access)>,
}

impl<RS, E, DATA, DELAY> Parallel<RS, E, DATA, DELAY> {
    /// A write-only bus, with RW tied to ground.
    pub const fn new(rs: RS, e: E, data: DATA, delay: DELAY) -> Self {
        Self::from_pins(rs, e, data, delay, None, None, None)
    }
}

impl<RS, E, DATA, DELAY, RW, BL, E2> Parallel<RS, E, DATA, DELAY, RW, BL, E2> {
    /// Takes all pins in one call, for use in a `static`: the `with_` methods cannot be `const`.
    pub const fn from_pins(
        rs: RS,
        e: E,
        data: DATA,
        delay: DELAY,
        rw: Option<RW>,
        backlight: Option<BL>,
        e2: Option<E2>,
    ) -> Self {
        Self { rs, e, data, delay, rw, backlight, e2, lit: true, address: None }
    }

    /// Adds RW. If the data bus is readable, reads work and the busy flag replaces the waits.
    pub fn with_rw<P>(self, rw: P) -> Parallel<RS, E, DATA, DELAY, P, BL, E2> {
        let Self { rs, e, data, delay, backlight, e2, lit, .. } = self;
        Parallel { rs, e, data, delay, rw: Some(rw), backlight, e2, lit, address: None }
    }

    /// Adds a pin that lights the backlight while it is high; see also [`ActiveLow`].
    pub fn with_backlight<P>(self, backlight: P) -> Parallel<RS, E, DATA, DELAY, RW, P, E2> {
        let Self { rs, e, data, delay, rw, e2, lit, .. } = self;
        Parallel { rs, e, data, delay, rw, backlight: Some(backlight), e2, lit, address: None }
    }

    /// Adds the E line of a 40x4's second controller.
    pub fn with_second_enable<P>(self, e2: P) -> Parallel<RS, E, DATA, DELAY, RW, BL, P> {
        let Self { rs, e, data, delay, rw, backlight, lit, .. } = self;
        Parallel { rs, e, data, delay, rw, backlight, e2: Some(e2), lit, address: None }
    }

    /// The delay.
    pub const fn delay_mut(&mut self) -> &mut DELAY {
        &mut self.delay
    }

    /// Hands back RS, E, the data bus and the delay, and then RW, the backlight and E2.
    #[allow(clippy::type_complexity, reason = "it is just what was put in")]
    pub fn release(self) -> ((RS, E, DATA, DELAY), (Option<RW>, Option<BL>, Option<E2>)) {
        ((self.rs, self.e, self.data, self.delay), (self.rw, self.backlight, self.e2))
    }
}

impl<RS, E, DATA: DataBus, DELAY, RW, BL, E2> TransportInfo
    for Parallel<RS, E, DATA, DELAY, RW, BL, E2>
{
    type Error = DATA::Error;

    #[inline(always)]
    fn capabilities(&self) -> Capabilities {
        let reads = DATA::READABLE && self.rw.is_some();
        // Execution time dominates on this bus, and data takes a little longer than an instruction.
        Capabilities {
            reads,
            polls: reads,
            dual: self.e2.is_some(),
            costs: Costs { write: 43, jump: 39 },
            ..Capabilities::write_only(DATA::WIDTH)
        }
    }

    fn transfer_time(&self, after: Nanos) -> Nanos {
        after.plus(STROBES)
    }
}

pub(crate) fn set<P: OutputPin>(pin: Option<&mut P>, high: bool) -> Result<(), Error<P::Error>> {
    pin.map_or(Ok(()), |pin| pin.set_state(high.into()).map_err(Error::Bus))
}

impl<RS, E, DATA, DELAY, RW, BL, E2> Parallel<RS, E, DATA, DELAY, RW, BL, E2>
where
    DATA: DataBus,
    RS: OutputPin<Error = DATA::Error>,
    E: OutputPin<Error = DATA::Error>,
    RW: OutputPin<Error = DATA::Error>,
    E2: OutputPin<Error = DATA::Error>,
{
    pub(crate) fn phases(&self, strobe: Strobe, access: Access, profile: &Profile) -> Phases {
        Phases::new(strobe, access, self.address == Some((strobe.register, access)), profile)
    }

    /// Sets RS and RW, and returns whether they may have changed.
    pub(crate) fn select(
        &mut self,
        register: Register,
        access: Access,
    ) -> Result<bool, Error<DATA::Error>> {
        if self.address == Some((register, access)) {
            return Ok(false);
        }
        if access == Access::Read {
            self.data.release().map_err(Error::Bus)?;
        }
        set(Some(&mut self.rs), register == Register::Data)?;
        set(self.rw.as_mut(), access == Access::Read)?;
        self.address = Some((register, access));
        Ok(true)
    }

    pub(crate) fn enable(
        &mut self,
        controller: ControllerId,
        high: bool,
    ) -> Result<(), Error<DATA::Error>> {
        match controller {
            ControllerId::First => set(Some(&mut self.e), high),
            ControllerId::Second => set(self.e2.as_mut(), high),
        }
    }

    /// Brings both E lines low, and forgets what RS and RW are set to.
    pub(crate) fn disable(&mut self) -> Result<(), Error<DATA::Error>> {
        self.address = None;
        self.enable(ControllerId::First, false)?;
        self.enable(ControllerId::Second, false)
    }
}
