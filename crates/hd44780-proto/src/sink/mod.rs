//! The traits through which instructions reach a module.

mod borrowed;
mod budget;
mod paint;

pub use budget::Budget;
pub use paint::Paint;

use crate::{ControllerId, DdramAddress, Font, Geometry, Instruction, Nanos, Register};

/// What an instruction is taken to cost where the sink does not say: five I2C bytes at 100 kHz,
/// and an address.
const ASSUMED_TIME: Nanos = Nanos::from_micros(620);

/// What transfers cost on a bus, in any one unit, so that a sender can choose the cheapest route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Costs {
    /// One more character in a run.
    pub write: u16,
    /// Setting the address between two runs.
    pub jump: u16,
}

impl Costs {
    /// Every transfer costs the same.
    pub const EQUAL: Self = Self { write: 1, jump: 1 };
}

/// Stands for all that has happened to a module. Only equality has a meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Revision(u32);

impl Revision {
    /// From a count or a hash.
    pub const fn new(number: u32) -> Self {
        Self(number)
    }
}

/// What [`Sink`] and [`AsyncSink`] share.
pub trait SinkState {
    /// Why a transfer failed.
    type Error;

    /// What transfers cost.
    fn costs(&self) -> Costs {
        Costs::EQUAL
    }

    /// The cell that the next character would go to, if the sink knows.
    fn address(&self, _controller: ControllerId) -> Option<DdramAddress> {
        None
    }

    /// Whether `read` can work.
    fn can_read(&self) -> bool {
        false
    }

    /// Changes whenever the glass may have: with whatever is sent, by anyone, and with an error.
    /// A sender that finds it as it left it can trust its own record. By default it never changes.
    fn revision(&self) -> Revision {
        Revision::default()
    }

    /// Whether the module is set up for cells of this geometry and font. If not, a restart sets it
    /// up; if that would not help, because the panel is another, it is an error.
    fn is_set_up_for(&self, _geometry: Geometry, _font: Font) -> Result<bool, Self::Error> {
        Ok(true)
    }
}

/// Something that executes instructions: a driver, a model or a recorder.
///
/// The sink owns timing and the interface width. After an error, any part of what was sent since
/// the last flush may have been lost.
pub trait Sink: SinkState {
    /// Sends an instruction, or queues it until [`Self::flush`].
    fn send(
        &mut self,
        controller: ControllerId,
        instruction: Instruction,
    ) -> Result<(), Self::Error>;

    /// [`Self::send`] for the few instructions that put a picture on the glass. A sink can do that
    /// with less code, which is all that a firmware then holds.
    fn paint(&mut self, controller: ControllerId, paint: Paint) -> Result<(), Self::Error> {
        self.send(controller, paint.into())
    }

    /// Brings every controller's interface into step from any state and selects `font`, without
    /// clearing the display.
    fn restart(&mut self, font: Font) -> Result<(), Self::Error>;

    /// Delivers what is queued.
    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }

    /// Reads the status or a byte of RAM, after whatever is queued. `None` if the bus cannot read.
    fn read(
        &mut self,
        _controller: ControllerId,
        _register: Register,
    ) -> Result<Option<u8>, Self::Error> {
        Ok(None)
    }

    /// Like [`Self::restart`], but it may leave the work to [`Self::make_ready`] or the next send.
    fn schedule_restart(&mut self, font: Font) -> Result<(), Self::Error> {
        self.restart(font)
    }

    /// Does as much of any start-up as the budget allows, and pays for one instruction. `None`
    /// means that it can be sent now. Otherwise the budget is used up, all is delivered, and the
    /// module needs this long before the next call.
    fn make_ready(&mut self, budget: &mut Budget) -> Result<Option<Nanos>, Self::Error> {
        if budget.spend(ASSUMED_TIME) {
            return Ok(None);
        }
        self.flush().map(|()| Some(Nanos::ZERO))
    }
}

/// [`Sink`] for async code. Dropping one of its futures counts as an error.
#[allow(async_fn_in_trait, reason = "like embedded-hal-async, this does not require Send")]
pub trait AsyncSink: SinkState {
    /// See [`Sink::send`].
    async fn send(
        &mut self,
        controller: ControllerId,
        instruction: Instruction,
    ) -> Result<(), Self::Error>;

    /// See [`Sink::paint`].
    async fn paint(&mut self, controller: ControllerId, paint: Paint) -> Result<(), Self::Error> {
        self.send(controller, paint.into()).await
    }

    /// See [`Sink::restart`].
    async fn restart(&mut self, font: Font) -> Result<(), Self::Error>;

    /// See [`Sink::flush`].
    async fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }

    /// See [`Sink::read`].
    async fn read(
        &mut self,
        _controller: ControllerId,
        _register: Register,
    ) -> Result<Option<u8>, Self::Error> {
        Ok(None)
    }

    /// See [`Sink::schedule_restart`].
    async fn schedule_restart(&mut self, font: Font) -> Result<(), Self::Error> {
        self.restart(font).await
    }

    /// See [`Sink::make_ready`].
    async fn make_ready(&mut self, budget: &mut Budget) -> Result<Option<Nanos>, Self::Error> {
        if budget.spend(ASSUMED_TIME) {
            return Ok(None);
        }
        self.flush().await.map(|()| Some(Nanos::ZERO))
    }
}
