//! A possible display, and the choice among several.

use super::{
    Detection,
    infer::{FEWEST_STROBES, Found, ROW_OF_STROBES},
};
use crate::{Options, decode::Reading};
use hd44780_proto::{Line, Width};

/// On named lines, the settings of start-up or a word tell which nibbles make a byte.
const FIRM_STROBES: usize = 8;

/// What a live capture's reading is good for, while more traffic may still change it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trust {
    /// To be looked at.
    Guess,
    /// To pass by: it has no rival, and a wrong reading would hardly give just what is expected.
    Likely,
    /// To fail by, and to keep.
    Firm,
}

pub(super) struct Candidate {
    pub detection: Detection,
    pub found: Found,
    /// Options or labels say so, and need no evidence.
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

    /// Whether there is enough of it to show, although the bus is still busy.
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
            _ if is_known || found.score.wakes => Trust::Likely,
            _ => Trust::Guess,
        }
    }

    /// The greatest is decoded. Lines that are labelled and idle give way to any display in use.
    pub fn standing(&self) -> impl Ord + use<> {
        let stated = self.believed && !self.detection.inferred && self.found.strobes > 0;
        (stated, self.found.is_strong(), self.found.strobes)
    }

    /// Takes this one, and notes the others.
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
