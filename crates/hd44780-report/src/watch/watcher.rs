//! Decides what to show, and when.

use super::{drawing, findings::Findings, screen::Screen};
use crate::{
    notes,
    screen::{ScreenList, UNREADABLE_EVERY},
};
use hd44780_proto::Time;
use hd44780_trace::{
    Decoder,
    check::{Finding, Severity},
    live::Update,
    settling::Snapshot,
    stage::Event,
};
use std::time::{Duration, Instant};

/// On a terminal, a screen that has not settled is drawn this often.
const FRAME: Duration = Duration::from_millis(50);

/// How screens are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Each screen in a frame, below its time.
    Lines,
    /// Each screen as a line of JSON, with the findings that are new.
    Json,
    /// A drawing that replaces the previous one. Screens that have not settled are drawn too.
    Drawing,
    /// Like [`Self::Drawing`], with ANSI colours.
    ColourDrawing,
}

/// Something to show.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message {
    /// A screen in the chosen [`Style`]. It ends with a newline.
    Screen(String),
    /// A note on how the capture is read.
    Note(String),
    /// The first warning or error of a rule, with its fix.
    Finding(String),
}

/// Turns the updates of a decoder into messages.
pub struct Watcher {
    style: Style,
    messages: Vec<Message>,
    screens: ScreenList,
    findings: Findings,
    /// The findings that have not yet been written as JSON.
    unreported: Vec<Finding>,
    /// The time of the last event.
    latest: Time,
    /// The time of the last screen.
    shown_at: Option<Time>,
    /// The notes that have already been shown.
    noted: Vec<String>,
    /// The text that identifies the last screen, and when that screen was shown.
    shown: Option<(String, Instant)>,
}

impl Watcher {
    /// Creates a watcher for a decoder that has not been polled yet.
    pub fn new(decoder: &Decoder, style: Style) -> Self {
        let mut watcher = Self {
            style,
            messages: Vec::new(),
            screens: ScreenList::new(decoder),
            findings: Findings::default(),
            unreported: Vec::new(),
            latest: Time(0),
            noted: Vec::new(),
            shown: None,
            shown_at: None,
        };
        watcher.add_notes(decoder);
        watcher
    }

    /// Processes the update that [`Decoder::poll`] has just returned.
    #[inline]
    pub fn update(&mut self, update: Update, decoder: &Decoder) -> impl Iterator<Item = Message> {
        let settled = self.screens.take(&update, decoder);
        match update {
            Update::Event(event) => {
                self.findings.observe(&event);
                self.latest = event.time();
                self.show_snapshot(settled, matches!(event, Event::Executed(_)), decoder);
            }
            Update::Idle(_) => {
                let is_due = self.is_drawing()
                    && self.shown.as_ref().is_none_or(|shown| shown.1.elapsed() >= FRAME);
                self.show_snapshot(
                    settled.or_else(|| self.screens.unsettled().filter(|_| is_due)),
                    false,
                    decoder,
                );
                self.add_notes(decoder);
                self.add_findings(decoder, false);
                self.show_for_findings(decoder, self.screens.unsettled().is_none());
            }
            _ => {
                self.findings = Findings::default();
                self.messages.push(Message::Note(notes::restart_note(decoder)));
            }
        }
        self.messages.drain(..)
    }

    /// Returns the remaining messages at the end of the capture.
    pub fn finish(mut self, decoder: &Decoder) -> Vec<Message> {
        self.add_notes(decoder);
        self.add_findings(decoder, true);
        self.show_snapshot(self.screens.unsettled(), false, decoder);
        self.show_for_findings(decoder, true);
        self.messages
    }

    fn is_drawing(&self) -> bool {
        matches!(self.style, Style::Drawing | Style::ColourDrawing)
    }

    /// Queues the detection notes that are new.
    fn add_notes(&mut self, decoder: &Decoder) {
        let options = decoder.detection().reading.options(decoder.info());
        let settings = format!("{}: {options}", notes::bus_in_words(decoder));
        for note in [settings].into_iter().chain(notes::early_notes(decoder)) {
            if !self.noted.contains(&note) {
                self.messages.push(Message::Note(note.clone()));
                self.noted.push(note);
            }
        }
    }

    fn add_findings(&mut self, decoder: &Decoder, is_last: bool) {
        for finding in self.findings.take_new(decoder, is_last) {
            self.messages.push(Message::Finding(format!("{finding}; {}", finding.fix)));
            self.unreported.extend((self.style == Style::Json).then_some(finding));
        }
    }

    /// Whether an error has yet to be reported in JSON. Lesser findings wait for the next screen.
    fn has_new_error(&self) -> bool {
        self.unreported.iter().any(|finding| finding.severity == Severity::Error)
    }

    /// If the bus is idle, no new screen will carry a new error, so write a line for it now.
    fn show_for_findings(&mut self, decoder: &Decoder, is_at_rest: bool) {
        if is_at_rest && self.has_new_error() {
            self.show(&Screen::of(decoder.module(), self.latest, decoder), decoder);
        }
    }

    /// `is_late` means that the next byte ended this screen, so the decoder has already moved on.
    #[inline]
    fn show_snapshot(&mut self, snapshot: Option<Snapshot>, is_late: bool, decoder: &Decoder) {
        let Some(Snapshot { module, time, .. }) = snapshot else { return };
        let screen = Screen::of(&module, time, decoder);
        // The intended screen is known only for the decoder's current position.
        let is_due = self.shown_at.is_none_or(|last| time - last >= UNREADABLE_EVERY);
        if !(screen.is_realigned && is_late) || is_due {
            self.shown_at = Some(time);
            self.show(&screen, decoder);
        }
    }

    fn show(&mut self, screen: &Screen, decoder: &Decoder) {
        let has_new_error = self.has_new_error();
        // Skip the blank screens of initialisation and of the first address.
        if self.shown.is_none() && !self.is_drawing() && !screen.has_text() && !has_new_error {
            return;
        }
        let identity = match self.style {
            Style::Lines => screen.framed(),
            Style::Json => screen.json(decoder).to_string(),
            style => drawing::draw(screen, decoder, style == Style::ColourDrawing),
        };
        if self.shown.as_ref().is_some_and(|shown| shown.0 == identity) && !has_new_error {
            return;
        }
        let text = match self.style {
            Style::Lines => format!("{}{identity}", screen.stamp(decoder)),
            Style::Json => {
                self.add_findings(decoder, false);
                format!("{}\n", screen.json_line(decoder, &std::mem::take(&mut self.unreported)))
            }
            _ => identity.clone(),
        };
        self.shown = Some((identity, Instant::now()));
        self.messages.push(Message::Screen(text));
    }
}
