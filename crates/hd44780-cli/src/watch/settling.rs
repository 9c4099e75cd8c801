//! When the glass shows a screen that the firmware has finished.

use super::screen::Screen;
use crate::decode::{BURST, is_visible};
use hd44780_proto::{Instruction, Time};
use hd44780_trace::{Decoder, Pause, stage::Event};

/// On a bus that never rests, the glass is looked at this often, and a screen that is the same for
/// this many looks has settled.
const LOOK: Time = Time(33_000_000);
const SAME_LOOKS: u8 = 4;
/// Where not even that happens, it is shown as it is after this long.
const LONGEST: Time = Time(1_000_000_000);

/// Traffic with no rest in it.
struct Burst {
    /// Its last step.
    latest: Time,
    /// When it began, or last gave a screen.
    given: Time,
    /// The last look at the glass, and how many in a row have been the same.
    look: Option<(Screen, u8)>,
    next_look: Time,
}

#[derive(Default)]
pub struct Settling(Option<Burst>);

impl Settling {
    /// Takes an event. The first after a rest only moves a line, so the glass is still as it was.
    pub fn observe(&mut self, event: &Event, decoder: &Decoder) -> Option<Screen> {
        let now = event.time();
        let rested = self.0.take_if(|burst| now - burst.latest >= BURST);
        let settled =
            rested.filter(|_| !is_visible(event)).map(|burst| Screen::of(decoder, burst.latest));
        let is_poll = matches!(event, Event::Executed(executed) if executed.transfer.decode() == Instruction::ReadStatus);
        if !is_visible(event) || is_poll {
            return settled;
        }
        let burst = self.0.get_or_insert(Burst {
            latest: now,
            given: now,
            look: None,
            next_look: now + LOOK,
        });
        burst.latest = now;
        (now >= burst.next_look).then(|| burst.look(Screen::of(decoder, now))).flatten()
    }

    pub fn pause(&mut self, pause: Pause, decoder: &Decoder) -> Option<Screen> {
        self.0
            .take_if(|burst| pause.has_rested_since(burst.latest))
            .map(|burst| Screen::of(decoder, burst.latest))
    }

    /// The glass as it is, if it may have changed since the last rest.
    pub fn unsettled(&self, decoder: &Decoder) -> Option<Screen> {
        self.0.as_ref().map(|burst| Screen::of(decoder, burst.latest))
    }
}

impl Burst {
    fn look(&mut self, screen: Screen) -> Option<Screen> {
        self.next_look = self.latest + LOOK;
        let (screen, count) = match self.look.take() {
            Some((earlier, count)) if earlier.has_codes_of(&screen) => {
                (Screen { time: earlier.time, ..screen }, count.saturating_add(1))
            }
            _ => (screen, 1),
        };
        let is_due = count == SAME_LOOKS || self.latest - self.given >= LONGEST;
        self.given = if is_due { self.latest } else { self.given };
        let due = is_due.then(|| screen.clone());
        self.look = Some((screen, count));
        due
    }
}
