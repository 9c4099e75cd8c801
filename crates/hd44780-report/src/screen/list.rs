//! Selects the screens that are worth listing.

use hd44780_proto::Time;
use hd44780_trace::{
    Decoder,
    live::Update,
    settling::{Settler, Snapshot},
};

/// While some cells change too fast to be read, the screen is listed this often.
pub const UNREADABLE_EVERY: Time = Time(1_000_000_000);

/// Picks each screen that a person could have read.
pub struct ScreenList {
    settler: Settler,
    /// The time of the last screen listed or, until one is listed, of the first screen seen.
    last: Option<Time>,
}

impl ScreenList {
    pub fn new(decoder: &Decoder) -> Self {
        Self { settler: Settler::new(decoder), last: None }
    }

    #[inline]
    pub fn take(&mut self, update: &Update, decoder: &Decoder) -> Option<Snapshot> {
        let screen = match update {
            Update::Event(event) => self.settler.observe(event, decoder.module())?,
            Update::Idle(idle) => self.settler.idle(*idle)?,
            _ => {
                *self = Self::new(decoder);
                return None;
            }
        };
        let is_due = screen.time - *self.last.get_or_insert(screen.time) >= UNREADABLE_EVERY;
        (screen.is_readable() || is_due)
            .then_some(screen)
            .inspect(|screen| self.last = Some(screen.time))
    }

    /// The current screen, unless the bus has been idle since it was drawn.
    pub fn unsettled(&self) -> Option<Snapshot> {
        self.settler.unsettled()
    }
}
