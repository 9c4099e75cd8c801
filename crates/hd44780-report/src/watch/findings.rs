//! Reports each finding of a running capture once.

use hd44780_trace::{
    Decoder,
    check::{Finding, Rule, Severity},
    stage::Event,
};
use std::time::{Duration, Instant};

/// Building a report takes milliseconds, so reports get at most 1 / `SHARE` of the time.
const SHARE: u32 = 50;
const MIN_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Findings {
    /// There were events since the last report.
    are_stale: bool,
    /// A byte has been executed. Before the first one, a report would call the bus dead.
    has_begun: bool,
    next_report: Option<Instant>,
    reported: Vec<(Rule, Severity)>,
}

impl Findings {
    pub fn observe(&mut self, event: &Event) {
        self.are_stale = true;
        self.has_begun |= matches!(event, Event::Executed(_));
    }

    /// Returns the warnings and errors of a rule and severity not reported before. Unless `is_last`
    /// is set, the check may be postponed.
    pub fn take_new(&mut self, decoder: &Decoder, is_last: bool) -> Vec<Finding> {
        let start = Instant::now();
        let is_early = !self.has_begun || self.next_report.is_some_and(|next| start < next);
        if !self.are_stale || (is_early && !is_last) {
            return Vec::new();
        }
        let mut findings = decoder.report().findings;
        (self.are_stale, self.next_report) =
            (false, Some(start + MIN_INTERVAL.max(SHARE * start.elapsed())));
        let kind = |finding: &Finding| (finding.rule, finding.severity);
        findings.retain(|finding| {
            finding.severity > Severity::Note && !self.reported.contains(&kind(finding))
        });
        self.reported.extend(findings.iter().map(kind));
        findings
    }
}
