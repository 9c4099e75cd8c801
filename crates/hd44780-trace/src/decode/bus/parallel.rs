//! Decodes a parallel bus, where the probes are on the module's own pins.

use super::Bus;
use crate::stage::{Event, StrobeDecoder};
use hd44780_rules::Change;

pub(super) struct Parallel(StrobeDecoder);

impl Parallel {
    pub fn new(map: hd44780_proto::PinMap) -> Self {
        Self(StrobeDecoder::new(map))
    }
}

impl Bus for Parallel {
    fn changes(&mut self, changes: &[Change], events: &mut Vec<Event>) {
        changes.iter().for_each(|&change| self.0.push(change, |event| events.push(event)));
    }

    fn undefined_change(
        &mut self,
        change: Change,
        _: u64,
        undefined: u64,
        events: &mut Vec<Event>,
    ) {
        self.0.push_partly(change, undefined, |event| events.push(event));
    }

    fn would_act(&self, change: Change) -> bool {
        self.0.would_act(change)
    }

    fn forget_levels(&mut self) {
        self.0.forget_levels();
    }
}
