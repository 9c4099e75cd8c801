//! The sentences of a finding.

use crate::check::Rule;

pub(super) struct Words {
    pub rule: Rule,
    pub message: String,
    pub effect: &'static str,
    pub fix: String,
}

pub(super) fn words(
    rule: Rule,
    message: impl Into<String>,
    effect: &'static str,
    fix: impl Into<String>,
) -> Words {
    Words { rule, message: message.into(), effect, fix: fix.into() }
}
