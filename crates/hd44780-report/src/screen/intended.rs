//! The screen that was shown, beside the screen that the firmware intended.

use hd44780_proto::Time;
use hd44780_text::Glass;
use hd44780_trace::{Decoder, check::Report};

pub struct ShownAndMeant<'a> {
    pub shown: Glass<'a>,
    pub meant: Glass<'a>,
    pub is_guess: bool,
    /// The time of both screens, if it is not the end of the capture.
    pub time: Option<Time>,
}

impl<'a> ShownAndMeant<'a> {
    /// Returns `None` unless a fault has garbled bytes and the two screens differ.
    pub fn of(decoder: &'a Decoder, report: &'a Report) -> Option<Self> {
        let (geometry, rom) = (decoder.intended_geometry(report), decoder.options().rom);
        let shown = report.shown.as_ref().map_or(decoder.module().controllers(), |shown| &shown.1);
        let [shown, meant] =
            [shown, report.intended.as_ref()?].map(|own| Glass::new(own, geometry, rom));
        let looks = |glass: &Glass<'_>| (glass.to_string(), glass.darkness());
        (looks(&shown) != looks(&meant)).then(|| Self {
            shown,
            meant,
            is_guess: report.intended_is_guess,
            time: report.shown.as_ref().and_then(|shown| decoder.real_time(shown.0)),
        })
    }

    pub fn titles(&self) -> [String; 2] {
        let time = self.time.map_or(String::new(), |time| format!(" at {time}"));
        let guess = if self.is_guess { ", at a guess" } else { "" };
        [format!("The screen showed{time}"), format!("The firmware meant{guess}")]
    }
}
