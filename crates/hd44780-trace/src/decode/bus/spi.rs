//! A module behind a 74HC595 or an MCP23S17.

use super::{Bus, Observations, interface::KEPT_ACCESSES};
use crate::{
    decode::Reading,
    stage::{Event, SpiDecoder, SpiLines, StrobeDecoder},
};
use hd44780_proto::{Line, SpiChip, Time};
use hd44780_rules::{Change, decode::ExpanderAccess};

pub(super) struct Spi {
    lines: SpiLines,
    port: SpiDecoder,
    strobes: StrobeDecoder,
    accesses: Vec<(Time, ExpanderAccess)>,
    /// When the capture begins.
    begin: Time,
}

impl Spi {
    pub fn new(reading: &Reading, chip: SpiChip, lines: SpiLines, begin: Time) -> Self {
        let address = reading.device.map_or(0, |device| device.address);
        let port = SpiDecoder::new(chip, lines, address, reading.port_mask(&[Line::E, Line::E2]));
        Self { lines, port, strobes: StrobeDecoder::new(reading.map), accesses: Vec::new(), begin }
    }
}

impl Bus for Spi {
    fn changes(&mut self, changes: &[Change], events: &mut Vec<Event>) {
        for &change in changes {
            if let Some(port) = self.port.push(change) {
                self.strobes.push_port(change.time, port, |event| events.push(event));
            }
            let access = self.port.take_access().filter(|_| self.accesses.len() < KEPT_ACCESSES);
            self.accesses.extend(access.map(|access| (change.time, access)));
        }
    }

    fn undefined_change(
        &mut self,
        change: Change,
        before: u64,
        undefined: u64,
        events: &mut Vec<Event>,
    ) {
        self.changes(&[change], events);
        // An undefined clock or chip select matters only once it has had a level.
        let lost = [(self.lines.clock, "SCK"), (self.lines.select, "chip select")]
            .into_iter()
            .find(|line| (undefined & !before) >> line.0 & 1 != 0 && change.time > self.begin);
        events.extend(lost.map(|(_, name)| Event::undefined(change.time, name)));
    }

    fn would_act(&self, change: Change) -> bool {
        self.port.clone().push(change).is_some()
    }

    fn forget_levels(&mut self) {
        self.strobes.forget_levels();
    }

    fn reset_expander(&mut self) {
        self.port.reset();
    }

    fn observations(&self) -> Observations<'_> {
        let lacks_haen = self.port.lacks_haen();
        Observations { accesses: &self.accesses, lacks_haen, ..Observations::default() }
    }
}
