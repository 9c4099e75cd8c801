//! A 40x4 is two controllers, and only the first is ever strobed.

use crate::{
    check::Rule,
    diagnosis::{
        case::Case,
        suspect::{LIKELY, Suspect, error, softened},
    },
};
use hd44780_proto::Line;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let has_line = case.map().pin(Line::E2).is_some();
    let is_dual =
        case.setup.options.geometry.map_or(has_line, |geometry| geometry.controllers().len() > 1);
    // In mid-run the lower half may simply have nothing new to show.
    if !is_dual || case.evidence.strobes[1] > 0 || !case.setup.has_start_up() {
        return Vec::new();
    }
    let finding = error(
        Rule::Enable,
        case.start(),
        "the second E of this 40x4 never strobes, not even in start-up",
        "rows 3 and 4 blank or blocks, and their text lost or in rows 1 and 2",
        match (case.is_parallel(), has_line) {
            (false, _) => {
                "use a driver for two controllers, which sends rows 3 and 4 with E2; most boards have it in the place of RW"
            }
            (true, true) => {
                "check the wire of E2, and use a driver for two controllers, which sends rows 3 and 4 with it"
            }
            (true, false) => {
                "if E2 has no probe, add one; else use a driver for two controllers, which sends rows 3 and 4 with it"
            }
        },
    );
    let unprobed = case.is_parallel() && !has_line;
    vec![Suspect::seen(LIKELY, if unprobed { softened(finding) } else { finding })]
}
