//! Finds a backlight bit that shares a port with the bus and is overwritten by the next write.

use crate::{
    check::{Severity, fault::ContentFault, ledger::Ledger},
    model::Module,
};
use hd44780_proto::{ControllerId, Line, Time};

const BIT: u16 = 1 << Line::Backlight as u16;
/// Even in slow drivers, the port write that sets up a strobe is at most this long before E falls.
const SET_UP: Time = Time(5_000_000);

#[derive(Clone, Debug, Default)]
pub(in crate::check) struct Backlight {
    levels: Option<u16>,
    /// The backlight has been switched since the last strobe.
    switched: bool,
    /// When the backlight was switched back together with other lines, and whether it had been on.
    undone: Option<(Time, bool)>,
}

impl Backlight {
    /// Checks a change of the lines. `module` must still have the previous backlight state.
    #[inline]
    pub fn lines(&mut self, time: Time, levels: u16, module: &Module) {
        let changed = self.levels.replace(levels).map_or(0, |before| before ^ levels);
        // Drivers clear the whole port before initialisation.
        if changed & BIT != 0 && module.has_started_up(ControllerId::First) {
            let switched = std::mem::replace(&mut self.switched, true);
            self.undone =
                module.backlight().filter(|_| switched && changed != BIT).map(|on| (time, on));
        }
    }

    #[inline]
    pub fn strobe(&mut self, time: Time, ledger: &mut Ledger) {
        self.switched = false;
        if let Some((undone, on)) = self.undone.take().filter(|undone| time - undone.0 <= SET_UP) {
            ledger.add(ContentFault::BacklightUndone(on), Severity::Note, undone);
        }
    }
}
