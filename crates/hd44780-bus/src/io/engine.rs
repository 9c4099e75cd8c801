//! Turns instructions into strobes: nibbles, waits, polling and recovery.

use super::{Outcome, Transport, bisync};
use crate::{
    Error, Strobe,
    session::{Link, Session, Step, startup},
};
use core::mem;
use hd44780_proto::{
    Budget, Colour, ControllerId, Instruction, Nanos, Register, Status, Transfer, Width,
    dialect::{Order, Task},
};

/// Half a period of the slowest oscillator, which must pass after the busy flag clears.
const SETTLE: Nanos = Nanos(2_700);
/// The address counter moves one and a half periods after the busy flag clears (figure 10).
const COUNTER_LAG: Nanos = Nanos(8_000);

#[derive(Debug)]
#[repr(C)]
pub struct Engine<T> {
    pub session: Session,
    pub transport: T,
}

/// Single transfers. These methods assume that the interface is in sync.
#[bisync]
impl<T: Transport> Engine<T> {
    pub fn width(&self) -> Width {
        self.transport.capabilities().width
    }

    async fn strobe(
        &mut self,
        controller: ControllerId,
        register: Register,
        data: u8,
    ) -> Outcome<T> {
        let strobe = Strobe::new(controller, register, data, mem::take(&mut self.session.owed));
        self.transport.write(strobe, self.session.profile()).await
    }

    async fn send_order(&mut self, controller: ControllerId, order: Order) -> Outcome<T> {
        self.strobe(controller, order.levels.register, order.levels.byte).await?;
        self.session.owed = order.wait;
        Ok(())
    }

    async fn read_now(
        &mut self,
        controller: ControllerId,
        register: Register,
        after: Nanos,
    ) -> Outcome<T, u8> {
        let strobe = |after| Strobe::new(controller, register, 0, after);
        let high = self.transport.read(strobe(after), self.session.profile()).await?;
        if self.width() == Width::Eight {
            return Ok(high);
        }
        let low = self.transport.read(strobe(Nanos::ZERO), self.session.profile()).await?;
        Ok(high & 0xF0 | low >> 4)
    }

    /// Replaces the pending wait by polling the busy flag, if that is faster. A module with two
    /// controllers is not polled: the busy one is the one addressed last, which may not be `controller`.
    async fn poll(&mut self, controller: ControllerId) -> Outcome<T> {
        let (capabilities, profile) = (self.transport.capabilities(), *self.session.profile());
        if !capabilities.polls || capabilities.dual || self.session.owed <= SETTLE {
            return Ok(());
        }
        let mut time_left = profile.clear.plus(profile.clear).plus(profile.power_on);
        while Status::from(self.read_now(controller, Register::Instruction, Nanos::ZERO).await?)
            .busy
        {
            time_left = time_left.minus(profile.cycle.max(Nanos(500)));
            if time_left == Nanos::ZERO {
                return Err(Error::Timeout);
            }
        }
        self.session.owed = match capabilities.width {
            // A whole strobe has passed since the flag was seen.
            Width::Four => SETTLE.minus(profile.cycle),
            Width::Eight => SETTLE,
        };
        Ok(())
    }

    async fn write_now(&mut self, controller: ControllerId, transfer: Transfer) -> Outcome<T> {
        self.poll(controller).await?;
        self.strobe(controller, transfer.register, transfer.byte).await?;
        if self.width() == Width::Four {
            self.strobe(controller, transfer.register, transfer.byte << 4).await?;
        }
        let profile = self.session.profile();
        self.session.owed = transfer.work().map_or(Nanos::ZERO, |work| profile.busy_time(work));
        Ok(())
    }
}

/// Initialisation, one step at a time.
#[bisync]
impl<T: Transport> Engine<T> {
    async fn reset(&mut self) -> Outcome<T> {
        let Self { session, transport } = self;
        if session.geometry.controllers().len() > 1 && !transport.capabilities().dual {
            return Err(Error::NotWired);
        }
        session.note_unknown_change();
        // An error may mean that the module has only just got its power back.
        let running = mem::take(&mut session.running);
        let profile = session.profile();
        match session.backlight {
            Some(on) => transport.reset_with_backlight(profile, on).await?,
            None => transport.reset(profile).await?,
        }
        session.owed = if running { profile.clear } else { profile.power_on };
        session.link = Link::Starting(ControllerId::First, 0);
        Ok(())
    }

    async fn advance_startup(&mut self) -> Outcome<T> {
        let Link::Starting(controller, nth) = mem::replace(&mut self.session.link, Link::Lost)
        else {
            return self.reset().await;
        };
        let width = self.width();
        match self.session.startup_step(controller, nth, width) {
            Some(Step::Wake(order)) => self.send_order(controller, order).await?,
            Some(Step::Configure(instruction)) => {
                self.write_now(controller, encode(instruction)).await?;
            }
            None => {}
        }
        self.session.finish_startup_step(controller, nth, width);
        Ok(())
    }

    /// Begins a transfer, initialising first if the module may be out of sync. The link counts as
    /// lost until [`Self::end`].
    pub async fn begin(&mut self) -> Outcome<T> {
        self.session.resting = false;
        while !matches!(self.session.link, Link::InStep) {
            self.advance_startup().await?;
        }
        self.session.link = Link::Lost;
        Ok(())
    }

    fn end(&mut self) {
        self.session.link = Link::InStep;
    }
}

/// Not inlined, so that all callers share one copy of the encoder.
#[inline(never)]
fn encode(instruction: Instruction) -> Transfer {
    instruction.encode()
}

/// Complete operations. Each one first reinitialises the module if necessary.
#[bisync]
impl<T: Transport> Engine<T> {
    /// Sends or queues an instruction, which must not be a read.
    pub async fn send(&mut self, controller: ControllerId, instruction: Instruction) -> Outcome<T> {
        self.send_as(controller, instruction, encode(instruction)).await
    }

    /// Sends or queues `transfer`, and tracks its effect as that of `instruction`.
    pub async fn send_as(
        &mut self,
        controller: ControllerId,
        instruction: Instruction,
        transfer: Transfer,
    ) -> Outcome<T> {
        use Instruction::{DisplayControl, MoveCursor, SetDdramAddress};
        self.begin().await?;
        if !matches!(instruction, SetDdramAddress(_) | MoveCursor(_) | DisplayControl(_)) {
            self.session.note_change(controller, transfer);
        }
        self.session.track(controller, instruction);
        self.write_now(controller, transfer).await?;
        self.end();
        Ok(())
    }

    /// Decodes a caller's raw write. Pending initialisation runs first, as it resets the
    /// instruction table.
    pub async fn interpret(&mut self, transfer: Transfer) -> Outcome<T, Instruction> {
        if self.session.profile().dialect.is_some() && self.session.link != Link::InStep {
            self.begin().await?;
            self.end();
        }
        Ok(self.session.interpret(transfer))
    }

    /// Sends or queues a sequence of extended instructions.
    pub async fn perform(&mut self, controller: ControllerId, task: Task) -> Outcome<T> {
        self.begin().await?;
        let (mut nth, width) = (0, self.width());
        while let Ok(order) = self.session.order(task, nth, width) {
            self.send_order(controller, order).await?;
            nth += 1;
        }
        self.session.leave_tables();
        self.end();
        Ok(())
    }

    /// Reads a register. Unless `waits_until_ready` is set, it does not wait for the module first.
    pub async fn read(
        &mut self,
        controller: ControllerId,
        register: Register,
        waits_until_ready: bool,
    ) -> Outcome<T, u8> {
        if !self.transport.capabilities().reads {
            return Err(Error::NotWired);
        }
        self.begin().await?;
        let mut after = Nanos::ZERO;
        if waits_until_ready {
            self.poll(controller).await?;
            after = mem::take(&mut self.session.owed).plus(COUNTER_LAG);
        }
        let byte = self.read_now(controller, register, after).await?;
        if register == Register::Data {
            self.session.track(controller, Instruction::ReadData);
            self.session.owed = self.session.profile().data;
        }
        self.end();
        Ok(byte)
    }

    pub async fn set_backlight(&mut self, on: bool) -> Outcome<T> {
        self.session.backlight = Some(on);
        self.begin().await?;
        self.transport.set_backlight(on).await?;
        self.end();
        Ok(())
    }

    /// Sets the backlight colour, and returns whether the backlight supports colours.
    pub async fn set_colour(&mut self, colour: Colour) -> Outcome<T, bool> {
        self.begin().await?;
        let has_colours = self.transport.set_colour(colour).await?;
        self.end();
        Ok(has_colours)
    }

    pub async fn flush(&mut self) -> Outcome<T> {
        self.begin().await?;
        self.transport.flush().await?;
        self.end();
        Ok(())
    }
}

/// Operations with a time budget.
#[bisync]
impl<T: Transport> Engine<T> {
    /// See [`hd44780_proto::Sink::make_ready`].
    pub async fn make_ready(&mut self, budget: &mut Budget) -> Outcome<T, Option<Nanos>> {
        let elapsed = budget.take_elapsed();
        let passed = if mem::take(&mut self.session.resting) { elapsed } else { Nanos::ZERO };
        self.session.owed = self.session.owed.minus(passed);
        if matches!(self.session.link, Link::Lost) {
            // Setting up an expander takes as long as a few transfers.
            let transfer = self.transport.transfer_time(Nanos::ZERO);
            budget.spend(transfer.plus(transfer).plus(transfer));
            self.reset().await?;
        }
        loop {
            let owed = self.session.owed;
            let cost = self.transport.transfer_time(owed);
            // After a long wait, the budget must cover two steps: an address is useless without its data,
            // and after the second nibble of initialisation a running module shows only one line.
            let follow_up = self.transport.transfer_time(startup::SECOND_WAIT);
            if owed > startup::SECOND_WAIT && cost.plus(follow_up) > budget.left() {
                // Each call spends up to one budget on the wait, so that the wait ends even if the
                // caller's loop has little else to do or has no precise clock.
                let part =
                    budget.left().max(self.transport.transfer_time(Nanos::ZERO)).minus(passed);
                if !budget.is_untouched()
                    || self.idle(owed.min(part)).await?
                    || passed > Nanos::ZERO
                {
                    return self.end_call().await;
                }
            }
            if !budget.spend(cost) {
                return self.end_call().await;
            }
            if matches!(self.session.link, Link::InStep) {
                return Ok(None);
            }
            self.advance_startup().await?;
        }
    }

    /// Spends `time` of the pending wait, and returns whether the transport was able to.
    async fn idle(&mut self, time: Nanos) -> Outcome<T, bool> {
        self.send_queued().await?;
        let waited = time > Nanos::ZERO && self.transport.idle(time).await;
        if waited {
            self.session.owed = self.session.owed.minus(time);
        }
        Ok(waited)
    }

    /// Flushes at the end of a call, and returns how long the module needs before the next one.
    async fn end_call(&mut self) -> Outcome<T, Option<Nanos>> {
        self.send_queued().await?;
        self.session.resting = true;
        Ok(Some(self.session.owed))
    }

    /// Sends what is queued, even in the middle of initialisation.
    async fn send_queued(&mut self) -> Outcome<T> {
        let link = mem::replace(&mut self.session.link, Link::Lost);
        self.transport.flush().await?;
        self.session.link = link;
        Ok(())
    }
}
