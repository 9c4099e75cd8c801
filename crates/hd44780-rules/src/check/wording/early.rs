//! Messages for strobes that come while the controller is busy.

use super::{
    limits::RANGE,
    words::{Words, words},
};
use crate::check::{
    Rule, Severity,
    fault::{Fault, Limit},
    harm::{Damage, Harm},
};
use hd44780_proto::{Time, Work};

pub(super) const ACCEPTING: &str =
    "modules that take a strobe while they are busy, as some clones may";
pub(super) const SINGLE_NIBBLES: &str = "begin initialisation with the single nibbles 3, 3, 3 and 2, which get one pulse of E each, and send whole bytes only after those";

/// What the user would see on the affected modules.
pub(super) fn effect(fault: Fault, harm: &Harm) -> &'static str {
    let limit = fault.measure().map(|measure| measure.limit);
    let is_surplus = matches!(fault, Fault::SpareNibble(..) | Fault::Echo(_));
    match (harm.damage(), limit) {
        (Some(Damage::Garbage), _) if is_surplus => "garbage or no text",
        (Some(Damage::Loss), _) if harm.uncleared && harm.typical.is_none() => {
            "old text that stays on the screen, as the module ignores Clear"
        }
        (None, _) if harm.is_ignored => {
            "nothing: a module ignores the strobe, but what it misses makes no difference to the screen"
        }
        (None, _) => "nothing: a slow, a typical and a fast module all end up with the same screen",
        (Some(Damage::Cursor), _) => {
            "the right text, but a cursor that is missing or in the wrong place"
        }
        (_, Some(Limit::Busy(Work::Reset))) => "a blank display, a row of blocks, or garbage",
        (Some(Damage::Garbage), _) => {
            "garbage or no text, as the module ignores a strobe and is then out of step"
        }
        (Some(Damage::Loss), Some(Limit::Busy(Work::ClearOrHome))) => {
            "the first characters or settings after it lost, as the module ignores them"
        }
        (Some(Damage::Loss), _) => "lost characters or settings, as the module ignores them",
    }
}

/// The modules that a warning is about.
pub(super) fn affected(harm: &Harm) -> String {
    if harm.typical.is_some() {
        return "every module that is no faster than typical".into();
    }
    let slow = harm.slow.map(|(limit, _)| format!("slower than {} kHz", limit.0.div_ceil(1_000)));
    let fast = harm.fast.map(|(limit, _)| format!("faster than {} kHz", limit.0 / 1_000));
    let speeds = Vec::from_iter(slow.into_iter().chain(fast)).join(" or ");
    let kinds = [
        (!speeds.is_empty()).then(|| format!("modules {speeds} ({RANGE})")),
        harm.accepting.map(|_| ACCEPTING.into()),
        harm.uncleared.then(|| "modules that stay powered while the host restarts".into()),
    ];
    Vec::from_iter(kinds.into_iter().flatten()).join(", and ")
}

/// Describes a spare nibble that comes `gap` after `work` began.
pub(super) fn spare_nibble(work: Work, gap: Time, severity: Severity) -> Words {
    let busy = match work {
        Work::ClearOrHome => "The module takes two of the nibbles for Home",
        _ => "The module takes its first nibble for an instruction",
    };
    let outcome = match severity {
        Severity::Error => format!(
            "{busy}, and is still busy when the next one comes {gap} later. Ignoring just that one would put it back in step, but a typical module misses more"
        ),
        _ => format!(
            "{busy}, and is still busy when the next one comes {gap} later. It works only because a busy module ignores that nibble, and so is back in step"
        ),
    };
    words(
        Rule::Init,
        format!(
            "initialisation sends the switch to four bits as a whole byte, and the extra nibble puts the module out of step. {outcome}"
        ),
        "garbage or no text",
        SINGLE_NIBBLES,
    )
}
