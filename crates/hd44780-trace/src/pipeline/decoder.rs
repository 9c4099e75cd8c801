//! The whole pipeline, from a capture to events, the screen and findings.

use super::{
    Update,
    search::{Revision, Search},
    source::Source,
    stages::Stages,
};
use crate::{
    Error, Options,
    capture::Capture,
    decode::Reading,
    detect::{self, Detection, Finder, geometry::Usage},
    diagnose::{self, Setup},
    parse::{Batch, Change, Info, ReadError, Timing},
    stage::{Event, Module},
};
use hd44780_proto::{Colour, Geometry, Line, Time, model::Controller};
use hd44780_rules::check::Report;
use hd44780_text::{Glass, Rom};

/// Changes or bytes that are turned into events at a time, so that the events stay in the cache.
const STRIDE: usize = 1024;

/// Decodes a capture as an iterator of [`Event`]s. Between two events, its methods describe the
/// module as the last one left it.
///
/// Where the file is damaged, the events before the damage come first and then the error.
pub struct Decoder {
    pub(super) source: Source,
    pub(super) info: Info,
    pub(super) detection: Detection,
    /// The options as given, and the same completed with the detected controller and ROM.
    pub(super) stated: Options,
    pub(super) options: Options,
    /// The channel of the supply.
    pub(super) power: Option<u8>,
    pub(super) stages: Stages,
    pub(super) batch: Batch,
    /// How much of the batch has been routed.
    pub(super) routed: usize,
    pub(super) more: bool,
    /// For a live capture: the search that runs while the settings are a guess, and its latest result.
    pub(super) search: Option<Search>,
    pub(super) revision: Option<Revision>,
    /// The changes of SCL and SDA as bits 0 and 1, and how many more are wanted.
    i2c_edges: (Vec<Change>, usize),
    /// When the capture ends, once it has been decoded to there.
    end: Option<Time>,
}

pub(super) fn completed(stated: &Options, detection: &Detection) -> Options {
    let controller = *detection.reading.controller.unwrap_or(&stated.controller);
    let is_given = stated.keeps_rom || stated.rom != Rom::A00;
    let rom = if is_given {
        stated.rom
    } else {
        Rom::of(&controller.with_font_table(detection.font_table))
    };
    Options { controller, rom, ..stated.clone() }
}

impl Decoder {
    /// Reads as much of the capture as it takes to find the display.
    pub fn new(capture: Capture, options: &Options) -> Result<Self, Error> {
        let finder = Finder::new(capture.info().clone(), options)?;
        let (mut source, mut batch) = (Source::new(capture, options), Batch::default());
        let mut search = Search::new(finder, source.start_decoding());
        let ((detected, is_final), more) = loop {
            let more = source.read(&mut batch);
            if let Some(revision) = search.take(&batch, more, &source)? {
                break (revision, more);
            }
        };
        let (window, search) = if is_final {
            (search.into_window(), None)
        } else {
            (search.window().clone(), Some(search))
        };
        let completed = completed(options, &detected.detection);
        Ok(Self {
            stages: Stages::new(&detected, &completed, &window),
            source,
            info: detected.info,
            detection: detected.detection,
            power: detected.power,
            stated: options.clone(),
            options: completed,
            batch: window,
            routed: 0,
            more,
            search,
            revision: None,
            i2c_edges: (Vec::new(), 0),
            end: None,
        })
    }

    /// What the capture's header says.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// Whether the capture is the dump of a simulated design.
    #[doc(hidden)]
    pub fn is_simulation(&self) -> bool {
        self.info.selection.is_design()
    }

    /// The detected settings with which the capture is decoded.
    pub fn detection(&self) -> &Detection {
        &self.detection
    }

    /// The options given to [`Self::new`], completed with the detected controller and ROM.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// An event's time, if the capture has times.
    pub fn real_time(&self, time: Time) -> Option<Time> {
        (self.info.timing != Timing::Untimed).then_some(time)
    }

    /// The controllers and the backlight.
    pub fn module(&self) -> &Module {
        &self.stages.module
    }

    /// The stated geometry, or else a guess from the traffic so far.
    pub fn geometry(&self) -> Geometry {
        self.options
            .geometry
            .unwrap_or_else(|| self.guess(&self.stages.usage, self.module().controllers()))
    }

    fn guess(&self, usage: &Usage, controllers: &[Controller; 2]) -> Geometry {
        usage.guess(controllers[0].layout(), self.detection.reading.map.pin(Line::E2).is_some())
    }

    /// The stated geometry, or else a guess from the firmware's intended screen, if the report has one.
    /// Garbled addresses say nothing about the panel.
    pub fn intended_geometry(&self, report: &Report) -> Geometry {
        report.intended.as_ref().map_or_else(|| self.geometry(), |meant| self.geometry_of(meant))
    }

    /// The stated geometry, or else a guess from what these controllers hold.
    #[doc(hidden)]
    pub fn geometry_of(&self, controllers: &[Controller; 2]) -> Geometry {
        self.options
            .geometry
            .unwrap_or_else(|| self.guess(&Usage::of(&controllers[0]), controllers))
    }

    /// The last colour of an RGB backlight, once the capture has been decoded to its end.
    pub fn backlight_colour(&self) -> Option<Colour> {
        self.stages.router.observations().colour
    }

    /// What the module shows.
    pub fn glass(&self) -> Glass<'_> {
        Glass::new(self.module().controllers(), self.geometry(), self.options.rom)
    }

    /// The findings, as if the capture ended here, starting with the fault that explains them. This
    /// takes milliseconds, so avoid calling it after every event.
    pub fn report(&self) -> Report {
        let Self { info, options, detection, stages: Stages { module, .. }, .. } = self;
        let setup = Setup {
            info,
            options,
            detection,
            module,
            end: self.end,
            expander_reset: self.stages.router.has_reset_expander,
            bus: self.stages.router.observations(),
        };
        diagnose::diagnose(setup, &self.stages.evidence, self.stages.checker.report(module))
    }

    /// The other displays that have been seen so far.
    pub fn other_displays(&self) -> Vec<Reading> {
        let mut others = self.detection.others.clone();
        let devices = self.stages.router.observations().other_devices.into_iter().flatten();
        let lines = self.detection.reading.i2c_lines;
        for late in
            devices.filter_map(|(&device, events)| detect::other_display(lines, device, events))
        {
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

    /// The controllers as the firmware meant them, if a nibble was lost or gained so far.
    #[doc(hidden)]
    pub fn realigned(&self) -> Option<[Controller; 2]> {
        self.stages.checker.realigned()
    }

    /// Keeps up to this many changes of SCL and SDA from now on.
    #[doc(hidden)]
    pub fn keep_i2c_edges(&mut self, count: usize) {
        self.i2c_edges.1 = count;
    }

    /// The changes kept by [`Self::keep_i2c_edges`], with SCL in bit 0 and SDA in bit 1.
    #[doc(hidden)]
    pub fn i2c_edges(&self) -> &[Change] {
        &self.i2c_edges.0
    }

    /// Reads the next batch; `false` at the end.
    pub(super) fn read_on(&mut self) -> bool {
        if !self.more {
            self.end = self.source.until.and_then(|time| self.real_time(time));
            self.stages.checker.end_at(self.end);
            return false;
        }
        (self.more, self.routed) = (self.source.read(&mut self.batch), 0);
        match self.search.as_mut().map(|search| search.take(&self.batch, self.more, &self.source)) {
            Some(Ok(revision)) => self.revision = revision,
            // The guess has not held, and a file with this traffic would be refused.
            Some(Err(refusal)) => {
                let cause = refusal.to_string().replace('\n', "; ");
                self.source.error.get_or_insert_with(|| ReadError::file(cause));
            }
            None => {}
        }
        true
    }

    /// Turns more of the batch into events.
    pub(super) fn route(&mut self) {
        let part = self.routed..(self.routed + STRIDE).min(self.batch.len());
        self.routed = part.end;
        let batch = &self.batch;
        if let (Some((scl, sda)), (edges, room @ 1..)) =
            (self.detection.reading.i2c_lines, &mut self.i2c_edges)
        {
            for change in &batch.changes[part.clone()] {
                let levels = change.levels >> scl & 1 | (change.levels >> sda & 1) << 1;
                if *room > 0 && edges.last().is_none_or(|last| last.levels != levels) {
                    edges.push(Change { levels, ..*change });
                    *room -= 1;
                }
            }
        }
        self.stages.route(|router, events| router.route(batch, part, events));
    }
}

impl Iterator for Decoder {
    type Item = Result<Event, ReadError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.poll()? {
                Ok(Update::Event(event)) => return Some(Ok(event)),
                Ok(Update::Idle(_) | Update::Restart) => {}
                Err(damage) => return Some(Err(damage)),
            }
        }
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
