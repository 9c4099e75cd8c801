//! Which findings count.

use crate::check::{Report, Rule, Severity};

/// Which findings count: the command's `--strict` and `--allow`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Policy {
    /// Any warning or error fails.
    pub strict: bool,
    /// The rules whose findings are left out.
    pub allow: Vec<Rule>,
}

impl Policy {
    /// The report without the allowed findings.
    pub(super) fn filter(&self, mut report: Report) -> Report {
        report.findings.retain(|finding| !self.allow.contains(&finding.rule));
        for finding in &mut report.findings {
            finding.follows.take_if(|cause| self.allow.contains(cause));
        }
        report
    }

    /// Whether the policy is strict, and a filtered report has a warning or an error.
    pub(super) fn fails_strictly(&self, report: &Report) -> bool {
        self.strict && report.severity() >= Some(Severity::Warning)
    }
}
