//! The firmware reads, and RW is not in the capture, so its reads look like writes.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        latch::RW,
        suspect::{Suspect, error},
    },
};
use hd44780_proto::Line;
use hd44780_rules::traffic::Bits;

/// RW is often not probed, but most such firmware never reads, and any odd instruction could pass
/// for a read. Real polls come by the dozen, so they outweigh this.
pub(super) const RARITY: Bits = 8.0;

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    if !case.is_parallel() || case.map().pin(Line::Rw).is_some() {
        return Vec::new();
    }
    let (lack, fix) = match case.is_simulation() {
        true => ("RW is not found in the dump", "dump RW too, or name it with --pins rw=NAME"),
        false => ("RW has no probe", "put a probe on RW and capture again"),
    };
    let finding = error(
        Rule::Unprobed,
        case.start(),
        format!(
            "{lack}: many of the instructions are the answers to busy polls, so the decoding is wrong"
        ),
        "perhaps nothing, as the fault is in the capture",
        fix,
    );
    Vec::from_iter(case.trial.test(RARITY, finding, |excerpt| {
        excerpt.latches.iter().map(|latch| latch.with_unknown(RW)).collect()
    }))
}
