//! Only one of a 40x4's two controllers is ever strobed.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        suspect::{LIKELY, Suspect, as_warning, error},
    },
};
use hd44780_proto::{ControllerId, Line};

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let has_line = case.map().pin(Line::E2).is_some();
    // In mid-run one half may simply have nothing new to show.
    let runs_alone = |id: ControllerId| {
        let strobes = case.evidence.strobes;
        case.is_dual()
            && strobes[id.index()] > 0
            && strobes.contains(&0)
            && case.setup.module.has_started_up(id)
    };
    if runs_alone(ControllerId::Second) {
        let finding = error(
            Rule::Enable,
            case.start(),
            "the first E of this 40x4 never strobes, not even in initialisation",
            "rows 1 and 2 blank or blocks",
            "check the wire of E and its pin number",
        );
        return vec![Suspect::seen(LIKELY, finding)];
    }
    if !runs_alone(ControllerId::First) {
        return Vec::new();
    }
    let finding = error(
        Rule::Enable,
        case.start(),
        "the second E of this 40x4 never strobes, not even in initialisation",
        "rows 3 and 4 blank or blocks, and their text lost or in rows 1 and 2",
        match (case.is_parallel(), has_line) {
            (false, _) => {
                "use a driver for two controllers, which sends rows 3 and 4 with E2; most boards have it in the place of RW"
            }
            (true, true) => {
                "check the wire of E2, and use a driver for two controllers, which sends rows 3 and 4 with it"
            }
            (true, false) if case.is_simulation() => {
                "name E2 with --pins; else have the design send rows 3 and 4 with a second E"
            }
            (true, false) => {
                "if E2 has no probe, add one; else use a driver for two controllers, which sends rows 3 and 4 with it"
            }
        },
    );
    let unprobed = case.is_parallel() && !has_line;
    vec![Suspect::seen(LIKELY, if unprobed { as_warning(finding) } else { finding })]
}
