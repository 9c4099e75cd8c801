//! The JSON values that several outputs share.

use crate::screen::rows;
use hd44780_proto::{CgramAddress, Time, model::Controller};
use hd44780_text::Glass;
use hd44780_trace::check::Finding;
use serde_json::{Value, json};

pub const SCHEMA: u32 = 1;

pub fn nanos(time: Option<Time>) -> Option<i64> {
    time.map(|time| time.0)
}

pub fn findings(findings: &[Finding]) -> Vec<Value> {
    let finding = |finding: &Finding| {
        json!({
            "rule": finding.rule.name(),
            "severity": finding.severity.to_string(),
            "time_ns": nanos(finding.time),
            "count": finding.count,
            "message": finding.message,
            "worst_time_ns": nanos(finding.time.map(|_| finding.worst.1)),
            "measured_ns": nanos(finding.measured),
            "required_ns": nanos(finding.required),
            "effect": finding.effect,
            "fix": finding.fix,
            "affects": finding.affects,
            "follows": finding.follows.map(|cause| cause.name()),
        })
    };
    findings.iter().map(finding).collect()
}

pub fn screen(glass: &Glass<'_>) -> Value {
    let geometry = glass.geometry();
    let codes: Vec<Vec<_>> = (0..geometry.rows())
        .map(|row| (0..geometry.columns()).map(|column| glass.code(column, row)).collect())
        .collect();
    json!({ "codes": codes, "text": rows(glass), "display_on": glass.is_on() })
}

/// A CGRAM slot that was never written is null, and so is each unwritten row of the other slots.
pub fn cgram(controller: &Controller) -> [Option<[Option<u8>; 8]>; 8] {
    let row = |address: usize| Some(controller.cgram(CgramAddress::new(address as u8)?)? & 0x1F);
    std::array::from_fn(|slot| {
        Some(std::array::from_fn(|index| row(slot * 8 + index))).filter(|rows| *rows != [None; 8])
    })
}
