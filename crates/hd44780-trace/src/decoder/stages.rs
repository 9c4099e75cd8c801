//! The stages that one reading of a capture sets up.

use crate::{
    BusKind, Options,
    capture::{Batch, Timing},
    diagnosis::Evidence,
    geometry::Usage,
    reading::Detected,
    router::Router,
    stage::{Event, Executed, Module},
};
use hd44780_proto::{Geometry, Lines, Time};
use hd44780_rules::check::{Bench, Checker};

pub(super) struct Stages {
    pub router: Router,
    events: Vec<Event>,
    /// How many of the events have been given out.
    given: usize,
    executed: Option<Executed>,
    pub module: Module,
    pub checker: Checker,
    pub evidence: Evidence,
    pub usage: Usage,
}

impl Stages {
    /// For a capture that begins with `window`.
    pub fn new(
        Detected { detection, info, power }: &Detected,
        options: &Options,
        window: &Batch,
    ) -> Self {
        let reading = detection.reading;
        let lines = options.geometry.map_or(Lines::Two, Geometry::lines);
        let module = Module::new(reading.map.width(), lines, reading.start);
        let begin = window.changes.first().map_or(Time(0), |first| first.time);
        let chip = if let BusKind::I2c(chip) = reading.bus { Some(chip) } else { None };
        let bench = Bench {
            profile: options.controller,
            geometry: options.geometry,
            rom: options.rom,
            resolution: info.timing.resolution(),
            waveform: !info.channels.is_empty(),
            backpack: chip.zip(reading.device.map(|device| device.address)),
            unanswered: detection.unanswered,
        };
        Self {
            router: Router::new(
                reading,
                *power,
                options.power_on,
                begin,
                info.timing != Timing::Untimed,
            ),
            events: Vec::new(),
            given: 0,
            executed: None,
            checker: Checker::for_capture(&module, bench),
            evidence: Evidence::new(&module, chip.is_none()),
            usage: Usage::default(),
            module,
        }
    }

    /// Lets the router make the next events, once all earlier ones have been given out.
    #[inline]
    pub fn route(&mut self, route: impl FnOnce(&mut Router, &mut Vec<Event>)) {
        self.events.clear();
        self.given = 0;
        route(&mut self.router, &mut self.events);
    }

    pub fn has_events(&self) -> bool {
        self.executed.is_some() || self.given < self.events.len()
    }

    /// Applies the next event that has been routed.
    #[inline]
    pub fn next_event(&mut self) -> Option<Event> {
        let event = match self.executed.take() {
            Some(executed) => {
                self.usage.observe(&executed, &self.module);
                Event::Executed(executed)
            }
            None => {
                let event = *self.events.get(self.given)?;
                self.given += 1;
                self.executed = self.module.apply(&event);
                self.evidence.observe(&event, &self.module);
                event
            }
        };
        self.checker.observe(&event, &self.module);
        Some(event)
    }
}
