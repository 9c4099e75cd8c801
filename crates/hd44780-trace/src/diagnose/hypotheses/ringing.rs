//! The edges of E ring, and each echo is one more strobe.

use crate::{
    check::Rule,
    decode::pulses::filtered,
    diagnose::{
        case::Case,
        evidence::Excerpt,
        suspect::{CERTAIN, EVIDENT, Reach, Suspect, error},
    },
};
use hd44780_proto::Line;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let Some(echo) = case.pulses(Line::E).ringing().filter(|_| case.is_parallel()) else {
        return Vec::new();
    };
    let finding = error(
        Rule::Glitch,
        case.start(),
        format!("E rings: its edges have echoes of up to {echo}, and each is one more strobe"),
        "garbage if the module sees them too; nothing if they are only in the probe",
        format!(
            "read the capture with --glitch {}ns; if the screen is wrong too, shorten the wire of E or put 100 Ω in series",
            echo.0.max(1)
        ),
    );
    let repair = move |excerpt: &Excerpt| {
        Excerpt::latches_of(filtered(&excerpt.changes, echo)).into_iter().collect()
    };
    // Doubled bytes can score as well as single ones, so report ringing unless filtering it hurts.
    let harmless = case.trial.raw_gain(&repair) > -CERTAIN;
    let suspect = Suspect::seen(EVIDENT, finding).reaching(Reach::Strobes);
    Vec::from_iter(harmless.then(|| case.undone_by(suspect, repair)))
}
