//! A possible display, and the choice among several.

use super::{
    Detection,
    infer::{FEWEST_STROBES, Found, ROW_OF_STROBES},
};
use crate::{Options, decode::Reading};
use hd44780_proto::{Line, Width};

/// On named signals, this many strobes of initialisation or text show which nibbles pair into a byte.
const FIRM_STROBES: usize = 8;

/// How far a live capture's detected settings can be trusted, while more traffic may still change them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trust {
    /// Good only for showing the screen.
    Guess,
    /// Good enough to pass a test: there is no rival, and wrong settings would hardly give the expected text.
    Likely,
    /// Good enough to fail a test, and to keep for the rest of the capture.
    Firm,
}

pub(super) struct Candidate {
    pub detection: Detection,
    pub found: Found,
    /// Options or labels identify this display, so no evidence from the traffic is needed.
    pub believed: bool,
}

impl Candidate {
    pub fn new(reading: Reading, found: Found, believed: bool, inferred: bool) -> Self {
        let rival = found.rival.map(|(map, start)| Reading { map, start, ..reading });
        let hurried = !found.score.paced && found.strobes > 0;
        let mut detection = Detection { rival, inferred, hurried, ..Detection::new(reading) };
        if !believed && !found.is_strong() {
            detection.notes.push(
                "there is little sensible traffic, so the detected settings are a guess".into(),
            );
        } else if (1..FEWEST_STROBES).contains(&found.strobes) && found.map.width() == Width::Four {
            let note = "there are too few strobes to tell which make a byte, so the detected settings are a guess";
            detection.notes.push(note.into());
        } else if !found.hinted && !found.score.settings {
            let note = "there is no initialisation, so the order of the data lines rests on how the text reads";
            detection.notes.push(note.into());
        }
        Self { detection, found, believed }
    }

    pub fn is_acceptable(&self) -> bool {
        self.believed || self.found.is_plausible()
    }

    /// Whether there is enough traffic to show the display while the bus is still busy.
    pub fn has_substance(&self) -> bool {
        self.found.is_strong() || (self.believed && self.found.strobes >= FIRM_STROBES)
    }

    pub fn trust(&self) -> Trust {
        let Self { detection, found, .. } = self;
        let is_listed_board = found.hinted && !detection.reading.is_parallel();
        let is_known = !detection.inferred || is_listed_board;
        match self.has_substance() {
            _ if found.rival.is_some() => Trust::Guess,
            true if is_known || found.score.settings => Trust::Firm,
            true if found.strobes >= ROW_OF_STROBES => Trust::Likely,
            _ if is_known || found.score.has_reset_sequence => Trust::Likely,
            _ => Trust::Guess,
        }
    }

    /// The sort key; the greatest is decoded. Labelled but idle signals rank below any display in use.
    pub fn standing(&self) -> impl Ord + use<> {
        let stated = self.believed && !self.detection.inferred && self.found.strobes > 0;
        (stated, self.found.is_strong(), self.found.strobes)
    }

    /// Turns this candidate into the result, and records the other displays in it.
    pub fn conclude(self, others: &[Self], options: &Options) -> Detection {
        let mut detection = self.detection;
        let strong = others.iter().filter(|other| other.found.is_strong());
        detection.others = strong.map(|other| other.detection.reading).collect();
        let reading = &mut detection.reading;
        let one_controller =
            options.geometry.is_some_and(|geometry| geometry.controllers().len() == 1);
        if let Some(second) = reading.map.pin(Line::E2).filter(|_| one_controller) {
            reading.map = reading.map.without(Line::E2);
            if self.found.second_strobes > 0 {
                detection
                    .others
                    .push(Reading { map: reading.map.with(Line::E, second), ..*reading });
            }
        } else if self.found.second_inferred {
            let note =
                "two E lines share the bus: taken as one 40x4 whose upper half was strobed first";
            detection.notes.push(note.into());
        }
        detection
    }
}
