//! Finds the rounds of a loop that redraws the screen without a pause.

use super::snapshot::Snapshot;
use hd44780_proto::{ControllerId, Location, Time};

/// The places that a controller can write to: 128 addresses of DDRAM, and then CGRAM.
const PLACES: usize = 192;

/// A round ends when the firmware wipes the screen, or writes to a place for the second time. Spaces
/// do not count as a first time, as firmware often erases a field just before it fills it.
#[derive(Clone)]
pub(super) struct Rounds {
    drawn: [bool; 2 * PLACES],
    has_drawn: bool,
    last_place: Option<usize>,
    /// The state before the firmware last went back to an earlier place. That is where the previous
    /// round ended, even if the new round's first writes hit new places, as in ` 99` to `100`.
    before_return: Option<Snapshot>,
    /// When this round began; `None` until a first one has ended.
    pub began: Option<Time>,
}

impl Rounds {
    pub fn new() -> Self {
        let drawn = [false; 2 * PLACES];
        Self { drawn, has_drawn: false, last_place: None, before_return: None, began: None }
    }

    /// Takes a write, and returns the last state of a round that it ends. `before` gives the state
    /// before the write.
    pub fn write(
        &mut self,
        (controller, location): (ControllerId, Location),
        code: u8,
        is_leftward: bool,
        before: impl FnOnce() -> Snapshot,
    ) -> Option<Snapshot> {
        let (place, is_erasing) = match location {
            Location::Ddram(address) => (usize::from(address.get()), code == b' '),
            Location::Cgram(address) => (0x80 + usize::from(address.get()), false),
        };
        let place = controller.index() * PLACES + place;
        let last = self.last_place.replace(place);
        if last.is_some_and(|last| if is_leftward { place >= last } else { place <= last }) {
            self.before_return = Some(before());
        }
        let ended = self.before_return.take_if(|_| self.drawn[place]);
        if ended.is_some() {
            (self.drawn, self.has_drawn) = ([false; 2 * PLACES], false);
        }
        self.drawn[place] = !is_erasing;
        self.has_drawn |= !is_erasing;
        ended
    }

    /// Takes an instruction that changes the whole screen, and returns whether that ends a round.
    pub fn wipe(&mut self) -> bool {
        std::mem::replace(self, Self { began: self.began, ..Self::new() }).has_drawn
    }
}
