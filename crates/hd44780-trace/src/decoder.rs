//! The whole pipeline, from a capture to events, the glass and findings.

use crate::{
    BusKind, Error, Options,
    capture::{Batch, Capture, Info, ReadError, Timing},
    diagnosis::{self, Evidence, Setup},
    geometry::Usage,
    reading::{self, Detected, Detection, Reading},
    router::Router,
    source::Source,
    stage::{Event, Executed, Module},
};
use hd44780_proto::{Geometry, Line, Lines, Time, model::Controller};
use hd44780_rules::check::{Bench, Checker, Report};
use hd44780_text::Glass;

/// Changes or bytes that are turned into events at a time, so that the events stay in the cache.
const STRIDE: usize = 1024;

/// Decodes a capture as an iterator of [`Event`]s. Between two events, its methods describe the
/// module as the last one left it.
///
/// Where the file is damaged, the events before the damage come first and then the error.
pub struct Decoder {
    source: Source,
    info: Info,
    detection: Detection,
    options: Options,
    router: Router,
    batch: Batch,
    /// How much of the batch has been routed.
    routed: usize,
    more: bool,
    events: Vec<Event>,
    /// How many of the events have been given out.
    given: usize,
    executed: Option<Executed>,
    module: Module,
    checker: Checker,
    evidence: Evidence,
    usage: Usage,
    /// When the capture ends, once it has been decoded to there.
    end: Option<Time>,
}

impl Decoder {
    /// Reads as much of the capture as it takes to find the display.
    pub fn new(capture: Capture, options: &Options) -> Result<Self, Error> {
        let mut info = capture.info().clone();
        let mut source = Source::new(capture, options);
        let Detected { detection, window, power } = reading::find(&mut source, &mut info, options)?;
        let reading = detection.reading;
        let module = Module::new(
            reading.map.width(),
            options.geometry.map_or(Lines::Two, Geometry::lines),
            reading.start,
        );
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
        Ok(Self {
            router: Router::new(
                reading,
                power,
                options.power_on,
                begin,
                info.timing != Timing::Untimed,
            ),
            checker: Checker::for_capture(&module, bench),
            evidence: Evidence::new(&module, chip.is_none()),
            usage: Usage::default(),
            end: None,
            source,
            info,
            detection,
            options: options.clone(),
            batch: window,
            routed: 0,
            more: true,
            events: Vec::new(),
            given: 0,
            executed: None,
            module,
        })
    }

    /// What the capture's header says.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// How the capture is being read.
    pub fn detection(&self) -> &Detection {
        &self.detection
    }

    /// The options that it was made with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// An event's time, if the capture has times.
    pub fn real_time(&self, time: Time) -> Option<Time> {
        (self.info.timing != Timing::Untimed).then_some(time)
    }

    /// The controllers and the backlight.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// The stated geometry, or else a guess from the traffic so far.
    pub fn geometry(&self) -> Geometry {
        let dual = self.detection.reading.map.pin(Line::E2).is_some();
        self.options
            .geometry
            .unwrap_or_else(|| self.usage.guess(self.module.controllers()[0].lines(), dual))
    }

    /// The stated geometry, or else a guess from what the firmware meant, where the report has that.
    /// Garbled addresses say nothing about the panel.
    pub fn intended_geometry(&self, report: &Report) -> Geometry {
        let dual = self.detection.reading.map.pin(Line::E2).is_some();
        let guess = |meant: &[Controller; 2]| Usage::of(&meant[0]).guess(meant[0].lines(), dual);
        self.options
            .geometry
            .or(report.intended.as_ref().map(guess))
            .unwrap_or_else(|| self.geometry())
    }

    /// What the module shows.
    pub fn glass(&self) -> Glass<'_> {
        Glass::new(self.module.controllers(), self.geometry(), self.options.rom)
    }

    /// The findings, as if the capture ended here, with the fault that explains them first. This
    /// takes milliseconds, so it is not for calling after every event.
    pub fn report(&self) -> Report {
        let Self { info, options, detection, module, .. } = self;
        let setup =
            Setup { info, options, detection, module, expander_reset: self.router.expander_reset };
        diagnosis::diagnose(setup, &self.evidence, self.checker.report(module))
    }

    /// The other displays that have been seen so far.
    pub fn other_displays(&self) -> Vec<Reading> {
        let mut others = self.detection.others.clone();
        for late in self.router.neighbours.displays(self.detection.reading.i2c_lines) {
            others.extend(others.iter().all(|known| known.device != late.device).then_some(late));
        }
        others
    }

    /// Decodes the rest of the capture and returns the findings.
    pub fn finish(&mut self) -> Result<Report, ReadError> {
        self.try_for_each(|event| event.map(drop))?;
        Ok(self.report())
    }

    /// When the capture ends, once it has been decoded to there.
    pub(crate) fn end(&self) -> Option<Time> {
        self.end
    }

    /// Routes more of the stream; `false` at its end.
    fn refill(&mut self) -> bool {
        self.events.clear();
        self.given = 0;
        if self.routed >= self.batch.len() {
            if !self.more {
                self.end = self.source.until.and_then(|time| self.real_time(time));
                self.checker.end_at(self.end);
                return false;
            }
            (self.more, self.routed) = (self.source.read(&mut self.batch), 0);
        }
        let part = self.routed..(self.routed + STRIDE).min(self.batch.len());
        self.routed = part.end;
        let Self { batch, router, events, .. } = self;
        if !batch.i2c.is_empty() {
            batch.i2c[part].iter().for_each(|&event| router.byte(event, events));
        } else if batch.has_undefined_from(part.start) || router.has_undefined() {
            part.for_each(|at| router.partly(batch.changes[at], batch.undefined(at), events));
        } else {
            router.changes(&batch.changes[part], events);
        }
        true
    }
}

impl Iterator for Decoder {
    type Item = Result<Event, ReadError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let event = match self.executed.take() {
            Some(executed) => {
                self.usage.observe(&executed, &self.module);
                Event::Executed(executed)
            }
            None => {
                while self.given == self.events.len() {
                    if !self.refill() {
                        return self.source.error.take().map(Err);
                    }
                }
                self.given += 1;
                let event = self.events[self.given - 1];
                self.executed = self.module.apply(&event);
                self.evidence.observe(&event, &self.module);
                event
            }
        };
        self.checker.observe(&event, &self.module);
        Some(Ok(event))
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Decoder")
            .field("info", &self.info)
            .field("detection", &self.detection)
            .finish_non_exhaustive()
    }
}
