//! The firmware sends the halves of a byte in the wrong order.

use crate::{
    check::Rule,
    diagnose::{
        case::Case,
        evidence::Excerpt,
        latch::{Latch, RS, transfer},
        suspect::{Suspect, error},
        trial::Repaired,
    },
};
use hd44780_proto::{Width, model::Interface};
use hd44780_rules::traffic::Bits;

/// There are few ways to make this mistake. Most drivers send both kinds of byte with one routine.
const RARITY: Bits = 3.0;
const IN_DATA_ONLY: Bits = 8.0;

/// Which writes have their nibbles swapped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// All writes, including an initialisation that is sent as the bytes 0x33 and 0x32.
    Everything,
    /// All writes after an initialisation that is sent as lone nibbles.
    Bytes,
    Data,
}

pub(super) fn suspects<'a>(case: &'a Case<'a>) -> Vec<Suspect<'a>> {
    let test = |scope| {
        let (what, rarity) =
            if scope == Scope::Data { ("data is", IN_DATA_ONLY) } else { ("bytes are", RARITY) };
        let finding = error(
            Rule::Framing,
            case.start(),
            format!("{what} sent low nibble first"),
            "garbage, or a row of blocks",
            "send bits 7 to 4 with the first strobe, and bits 3 to 0 with the second",
        );
        case.trial.test(rarity, finding, move |excerpt| repair(excerpt, scope))
    };
    [Scope::Bytes, Scope::Everything, Scope::Data]
        .into_iter()
        .filter(|_| case.is_four_bit())
        .filter_map(test)
        .collect()
}

fn repair(excerpt: &Excerpt, scope: Scope) -> Repaired {
    let mut latches = excerpt.latches.clone();
    let (mut interface, mut index) = (excerpt.first_interface(), 0);
    while let Some(&[a, b]) = latches.get(index..index + 2) {
        let is_byte = a.kind() == b.kind()
            && (scope == Scope::Everything || interface.width() == Width::Four);
        if is_byte && a.is_write() && (scope != Scope::Data || a.levels & RS != 0) {
            (latches[index], latches[index + 1]) =
                (Latch { levels: b.levels, ..a }, Latch { levels: a.levels, ..b });
        }
        let taken = &latches[index..=index + usize::from(is_byte)];
        taken.iter().for_each(|latch| _ = interface.strobe(transfer(latch.levels)));
        (interface, index) = (Interface::new(interface.width()), index + taken.len());
    }
    latches.into_iter().collect()
}
