//! The diagnosis: which single fault turns sensible traffic into this traffic?
//!
//! While a capture is decoded, [`Evidence`] keeps a bounded part of it. At the end each hypothesis
//! looks at that and may name suspects. Most do so by undoing their fault: the more sense the traffic
//! then makes, the heavier the suspect. The heaviest becomes the report's first finding.

mod case;
mod evidence;
mod hypotheses;
mod latch;
mod remarks;
mod sense;
mod suspect;
mod trial;

pub(crate) use case::Setup;
pub(crate) use evidence::Evidence;

use crate::check::{Finding, Report};
use case::Case;
use suspect::Reach;

/// Completes the report of the rules.
pub(crate) fn diagnose(setup: Setup<'_>, evidence: &Evidence, mut report: Report) -> Report {
    let findings = report.findings.clone();
    let case = Case::new(setup, evidence, &findings);
    let suspects = hypotheses::ALL.iter().flat_map(|hypothesis| hypothesis(&case));
    let heaviest =
        suspects.reduce(|best, next| if next.weight > best.weight { next } else { best });
    let timed = |finding: Finding| case.timed(finding);
    match heaviest {
        Some(mut suspect) => {
            if setup.detection.blind && suspect.reach == Reach::Bytes {
                suspect.finding.fix += "; the lines were inferred from this same traffic, so first confirm them with --pins";
            }
            suspect.convict(&mut report, timed)
        }
        None => remarks::garbled(&case).into_iter().for_each(|finding| report.add(timed(finding))),
    }
    remarks::on_reading(&case).for_each(|finding| report.add(timed(finding)));
    report
}
