//! The expander's address pins float, so it answers only while they happen to read right.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        suspect::{EVIDENT, Suspect, error},
    },
};

/// One dropout may be a brown-out or a loose plug.
const FEWEST_DROPOUTS: u64 = 2;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let dropouts = case.evidence.dropouts;
    // A bad wire or supply would lose the bytes after the address too.
    let only_calls = dropouts.recovered >= FEWEST_DROPOUTS && dropouts.bytes == 0;
    let Some((since, device)) =
        dropouts.first.zip(case.setup.detection.reading.device).filter(|_| only_calls)
    else {
        return Vec::new();
    };
    let mut finding = error(
        Rule::Nack,
        since,
        format!(
            "the backpack at 0x{:02X} answers only some calls, and never refuses a later byte: A0 to A2 probably float",
            device.address
        ),
        "lost characters, and garbage if half a byte was lost",
        "tie A0, A1 and A2 to the supply or to ground; if they are, check the connector",
    );
    finding.count = dropouts.calls;
    vec![Suspect::seen(EVIDENT, finding)]
}
