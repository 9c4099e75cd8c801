//! Runs plans and probes on a sink. It is compiled twice: `Sink` is the blocking trait in one copy,
//! and the async one in the other.

use super::{Sink, bisync};
use crate::screen::{Health, Screen, check::Probe, plan::Plan, record::Trust};
use hd44780_proto::{Budget, DdramAddress, Nanos, Paint, Register};

/// Flushes the screen. If the budget runs out first, returns how long the module needs.
#[bisync]
pub async fn flush<S: Sink + ?Sized, const CELLS: usize, const GLYPHS: usize>(
    screen: &mut Screen<CELLS, GLYPHS>,
    sink: &mut S,
    mut budget: Option<Budget>,
) -> Result<Option<Nanos>, S::Error> {
    let set_up = sink.is_set_up_for(screen.geometry, screen.font)?;
    if screen.withdraw_trust(sink.revision(), set_up) == Trust::Damaged {
        match budget {
            Some(_) => sink.schedule_restart(screen.font).await?,
            None => sink.restart(screen.font).await?,
        }
    }
    // Never stop after only an address: the next call may have to set it again, so that is no progress.
    let mut only_addressed = None;
    let controllers =
        if budget.is_some() { screen.controllers_in_turn() } else { screen.geometry.controllers() };
    for &controller in controllers {
        let mut plan = Plan::new(screen, controller, sink.address(controller), sink.costs());
        while let Some(instruction) = plan.next() {
            if let Some(budget) = &mut budget
                && let Some(wait) = sink.make_ready(budget).await?
                && only_addressed != Some(true)
            {
                screen.pause(sink.revision());
                return Ok(Some(wait));
            }
            // A controller with longer lines does not wrap to the next line where the plan expects it to.
            if let Some((planned, actual)) = plan.address().zip(sink.address(controller))
                && planned != actual
                && !matches!(instruction, Paint::Cell(_))
            {
                sink.paint(controller, Paint::Cell(planned)).await?;
            }
            sink.paint(controller, instruction).await?;
            plan.record(instruction);
            let sets_address = matches!(instruction, Paint::Cell(_) | Paint::GlyphRow(_));
            only_addressed = Some(only_addressed.is_none() && sets_address);
        }
    }
    sink.flush().await?;
    screen.settle(sink.revision());
    Ok(None)
}

#[bisync]
pub async fn check<S: Sink + ?Sized, const CELLS: usize, const GLYPHS: usize>(
    screen: &mut Screen<CELLS, GLYPHS>,
    sink: &mut S,
) -> Result<Health, S::Error> {
    sink.is_set_up_for(screen.geometry, screen.font)?;
    if !sink.can_read() {
        return Ok(Health::Unreadable);
    }
    let trust = core::mem::replace(&mut screen.trust, Trust::Damaged);
    if trust != Trust::Synced || screen.revision != sink.revision() {
        return Ok(Health::Damaged);
    }
    for &controller in screen.geometry.controllers() {
        for probe in screen.probes(controller) {
            match probe {
                Probe::Send(instruction) => sink.send(controller, instruction).await?,
                Probe::Expect { register, mask, value } => {
                    let counter =
                        sink.address(controller).filter(|_| register == Register::Instruction);
                    let value = counter.map_or(value, DdramAddress::get);
                    let byte = sink.read(controller, register).await?;
                    if byte.map(|byte| byte & mask) != Some(value) {
                        return Ok(Health::Damaged);
                    }
                }
            }
        }
    }
    sink.flush().await?;
    screen.settle(sink.revision());
    Ok(Health::Intact)
}
