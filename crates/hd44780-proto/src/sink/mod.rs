//! The traits through which instructions reach a module.

mod borrowed;
mod budget;
mod paint;

pub use budget::Budget;
pub use paint::Paint;

use crate::{ControllerId, DdramAddress, Font, Geometry, Instruction, Nanos, Register};

/// The time assumed for an instruction if the sink gives none: an I2C address and five bytes at 100 kHz.
const ASSUMED_TIME: Nanos = Nanos::from_micros(620);

/// The relative costs of transfers on a bus, so that a caller can choose the cheapest sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Costs {
    /// The cost of one more character in a run.
    pub write: u16,
    /// The cost of setting the address between two runs.
    pub jump: u16,
}

impl Costs {
    /// Every transfer costs the same.
    pub const EQUAL: Self = Self { write: 1, jump: 1 };
}

/// An opaque token for everything that has been sent to a module. Compare it only for equality.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Revision(u32);

impl Revision {
    /// Creates a revision from a counter or a hash.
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

    /// Whether the bus supports `read`.
    fn can_read(&self) -> bool {
        false
    }

    /// A token that changes whenever the screen may have changed: after any caller's write, and
    /// after an error. While it stays the same, a caller can trust its own copy of the screen. The
    /// default implementation never changes.
    fn revision(&self) -> Revision {
        Revision::default()
    }

    /// Whether the module is configured for this geometry and font. `Ok(false)` means that a restart will
    /// configure it. An error means that the panel is different, so a restart would not help.
    fn is_set_up_for(&self, _geometry: Geometry, _font: Font) -> Result<bool, Self::Error> {
        Ok(true)
    }
}

/// Something that executes instructions: a driver, a model or a recorder.
///
/// The sink is responsible for timing and the bus width. After an error, any part of what was sent
/// since the last flush may have been lost.
pub trait Sink: SinkState {
    /// Sends an instruction, or queues it until [`Self::flush`].
    fn send(
        &mut self,
        controller: ControllerId,
        instruction: Instruction,
    ) -> Result<(), Self::Error>;

    /// Like [`Self::send`], for the few instructions needed to draw a screen. A sink can implement
    /// these with less code, and a firmware that calls only this method then links only that code.
    fn paint(&mut self, controller: ControllerId, paint: Paint) -> Result<(), Self::Error> {
        self.send(controller, paint.into())
    }

    /// Resynchronises every controller's interface from any state and selects `font`, without
    /// clearing the display.
    fn restart(&mut self, font: Font) -> Result<(), Self::Error>;

    /// Sends everything that is queued.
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

    /// Does as much pending initialisation as the budget allows, and deducts the time of one instruction.
    /// `None` means that the instruction can be sent now. `Some(wait)` means that the budget is used up,
    /// the queue has been flushed, and the module needs `wait` before the next call.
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
