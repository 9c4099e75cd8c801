//! The sink traits for `&mut S`.

use super::{AsyncSink, Budget, Costs, Paint, Revision, Sink, SinkState};
use crate::{ControllerId, DdramAddress, Font, Geometry, Instruction, Nanos, Register};

impl<S: SinkState + ?Sized> SinkState for &mut S {
    type Error = S::Error;

    fn costs(&self) -> Costs {
        S::costs(self)
    }

    fn address(&self, controller: ControllerId) -> Option<DdramAddress> {
        S::address(self, controller)
    }

    fn can_read(&self) -> bool {
        S::can_read(self)
    }

    fn revision(&self) -> Revision {
        S::revision(self)
    }

    fn is_set_up_for(&self, geometry: Geometry, font: Font) -> Result<bool, S::Error> {
        S::is_set_up_for(self, geometry, font)
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn send(&mut self, controller: ControllerId, instruction: Instruction) -> Result<(), S::Error> {
        S::send(self, controller, instruction)
    }

    fn paint(&mut self, controller: ControllerId, paint: Paint) -> Result<(), S::Error> {
        S::paint(self, controller, paint)
    }

    fn restart(&mut self, font: Font) -> Result<(), S::Error> {
        S::restart(self, font)
    }

    fn flush(&mut self) -> Result<(), S::Error> {
        S::flush(self)
    }

    fn read(
        &mut self,
        controller: ControllerId,
        register: Register,
    ) -> Result<Option<u8>, S::Error> {
        S::read(self, controller, register)
    }

    fn schedule_restart(&mut self, font: Font) -> Result<(), S::Error> {
        S::schedule_restart(self, font)
    }

    fn make_ready(&mut self, budget: &mut Budget) -> Result<Option<Nanos>, S::Error> {
        S::make_ready(self, budget)
    }
}

impl<S: AsyncSink + ?Sized> AsyncSink for &mut S {
    async fn send(
        &mut self,
        controller: ControllerId,
        instruction: Instruction,
    ) -> Result<(), S::Error> {
        S::send(self, controller, instruction).await
    }

    async fn paint(&mut self, controller: ControllerId, paint: Paint) -> Result<(), S::Error> {
        S::paint(self, controller, paint).await
    }

    async fn restart(&mut self, font: Font) -> Result<(), S::Error> {
        S::restart(self, font).await
    }

    async fn flush(&mut self) -> Result<(), S::Error> {
        S::flush(self).await
    }

    async fn read(
        &mut self,
        controller: ControllerId,
        register: Register,
    ) -> Result<Option<u8>, S::Error> {
        S::read(self, controller, register).await
    }

    async fn schedule_restart(&mut self, font: Font) -> Result<(), S::Error> {
        S::schedule_restart(self, font).await
    }

    async fn make_ready(&mut self, budget: &mut Budget) -> Result<Option<Nanos>, S::Error> {
        S::make_ready(self, budget).await
    }
}
