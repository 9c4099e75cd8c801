//! The driver is set up for a different backpack from the one that `--wiring` names.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        suspect::{EVIDENT, Reach, Suspect, error},
    },
};

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let detection = case.setup.detection;
    let wirings =
        detection.better.and_then(|better| better.wiring()).zip(detection.reading.wiring());
    let suspect = |(assumed, stated)| {
        let finding = error(
            Rule::Wiring,
            case.evidence.first_event.unwrap_or_default(),
            format!("the traffic is clean for the wiring {assumed}, not for {stated}"),
            "a backpack that does nothing, or flickers its backlight",
            format!("give the driver the pin map {stated}"),
        );
        Suspect::seen(EVIDENT, finding).reaching(Reach::Strobes)
    };
    Vec::from_iter(wirings.map(suspect))
}
