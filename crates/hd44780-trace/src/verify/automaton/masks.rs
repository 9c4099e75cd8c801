//! Stores a script's steps as bit masks, so that a step of the capture is matched against 64 positions at
//! once.

use crate::{
    script::program::{Bounds, Meaning, Op, Step},
    stage::{Event, Executed, Module},
    verify::steps::is_undefined,
};
use hd44780_proto::{Access, ControllerId, DdramAddress, Instruction, Transfer, dialect::WordKind};

/// Each mask has a bit for each of 64 neighbouring positions.
#[derive(Clone, Default)]
pub(super) struct Masks {
    /// The transfers that take each high nibble, each low nibble, and each [`kind`].
    high: [u64; 16],
    low: [u64; 16],
    kinds: [u64; 8],
    /// `write *` on each controller.
    text: [u64; 2],
    any: u64,
    /// Gaps without bounds, and those of them that every path goes through.
    gaps: u64,
    pub barriers: u64,
    /// The positions that can always be passed without a step.
    pub free: u64,
    /// The positions that can be passed on a condition, or that jump elsewhere.
    pub conditional: u64,
    /// The positions that must be matched one by one with [`accepts`].
    particular: u64,
    /// The gaps with each of the bounds that [`compile`] lists.
    pub timed: Vec<(usize, u64)>,
}

fn kind(controller: ControllerId, transfer: Transfer) -> usize {
    controller.index() * 4 + transfer.register as usize * 2 + transfer.access as usize
}

/// The set bits of a word, from the lowest.
pub(super) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The masks, with room for the position after the last step, and the different bounds of gaps.
pub(super) fn compile(steps: &[Step]) -> (Vec<Masks>, Vec<Bounds>) {
    let mut words = vec![Masks::default(); steps.len() / 64 + 1];
    let (mut all_bounds, mut numbers) = (Vec::new(), std::collections::HashMap::new());
    for (at, step) in steps.iter().enumerate() {
        let (masks, bit) = (&mut words[at / 64], 1 << (at % 64));
        match step.op {
            // Extended instructions are matched only on the slow path, by `accepts`.
            Op::Transfer { meaning: Meaning::Extended(_), .. } => {}
            Op::Transfer { controller, transfer, mask, .. } => {
                masks.kinds[kind(controller, transfer)] |= bit;
                for nibble in 0..16u8 {
                    let takes = |byte: u8, part: u8| {
                        bit * u64::from((byte ^ transfer.byte) & mask & part == 0)
                    };
                    masks.high[usize::from(nibble)] |= takes(nibble << 4, 0xF0);
                    masks.low[usize::from(nibble)] |= takes(nibble, 0x0F);
                }
            }
            Op::Text(controller) => {
                masks.text[controller.index()] |= bit;
                masks.free |= bit;
            }
            Op::Any => masks.any |= bit,
            Op::Gap { bounds: None, barrier } => {
                (masks.gaps, masks.free) = (masks.gaps | bit, masks.free | bit);
                masks.barriers |= bit * u64::from(barrier);
            }
            Op::Gap { bounds: Some(bounds), .. } => {
                let number = *numbers.entry((bounds.least, bounds.most)).or_insert_with(|| {
                    all_bounds.push(bounds);
                    all_bounds.len() - 1
                });
                match masks.timed.iter_mut().find(|timed| timed.0 == number) {
                    Some(timed) => timed.1 |= bit,
                    None => masks.timed.push((number, bit)),
                }
            }
            Op::Settings => {
                (masks.free, masks.particular) = (masks.free | bit, masks.particular | bit)
            }
            Op::Startup => masks.particular |= bit,
            Op::Backlight { .. } => {
                (masks.conditional, masks.particular) =
                    (masks.conditional | bit, masks.particular | bit)
            }
            Op::Wait(_) | Op::Screen | Op::Skip { .. } | Op::Back(_) => masks.conditional |= bit,
        }
    }
    (words, all_bounds)
}

fn is_setting(executed: &Executed) -> bool {
    use Instruction::*;
    executed.extended.is_none_or(|word| word.kind() != WordKind::Content)
        && matches!(
            executed.sent(),
            Nop | Clear
                | Home
                | EntryMode(_)
                | DisplayControl(_)
                | FunctionSet(_)
                | ReadStatus
                | SetDdramAddress(DdramAddress::ZERO)
        )
}

/// Whether a position can stay where it is on an event, and whether it can move on.
pub(super) fn accepts(op: &Op, event: &Event, module: &Module) -> (bool, bool) {
    match (op, event) {
        (Op::Gap { .. }, _) | (Op::Startup | Op::Settings, Event::Backlight { .. }) => {
            (true, false)
        }
        (Op::Any, _) => (false, true),
        // Initialisation resets the module, whatever a design sent it before its own reset.
        (Op::Startup, _) if is_undefined(event) => (true, false),
        (Op::Settings, _) if is_undefined(event) => (false, false),
        (Op::Backlight { on: wanted, .. }, Event::Backlight { on, .. }) => (false, wanted == on),
        (&Op::Transfer { controller, transfer, mask, meaning, .. }, Event::Executed(seen)) => {
            let same_sense =
                [Meaning::AnyByte, seen.extended.map_or(Meaning::Plain, Meaning::Extended)]
                    .contains(&meaning);
            let same_kind = (seen.controller, seen.transfer.register, seen.transfer.access)
                == (controller, transfer.register, transfer.access);
            let shown = match transfer.access {
                _ if is_undefined(event) => mask == 0 && !seen.is_of_unknown_kind(),
                Access::Write => true,
                Access::Read => seen.known & mask == mask,
            };
            (
                false,
                same_kind
                    && same_sense
                    && shown
                    && (seen.transfer.byte ^ transfer.byte) & mask == 0,
            )
        }
        (Op::Text(controller), Event::Executed(seen)) => (
            seen.controller == *controller && matches!(seen.sent(), Instruction::WriteData(_)),
            false,
        ),
        (Op::Startup, Event::Executed(seen)) => match seen.sent() {
            // Pins that are pulled up cause a stray write of all ones.
            Instruction::WriteData(byte) => (seen.lone_nibble || seen.torn || byte == 0xFF, false),
            Instruction::FunctionSet(set) => {
                // Some initialisations end with the lone nibble 2, and rely on the pull-ups for the rest.
                let sets_width = set.width == module.wiring() || module.is_serial();
                (true, sets_width)
            }
            _ => (true, false),
        },
        (Op::Settings, Event::Executed(seen)) => (is_setting(seen), false),
        _ => (false, false),
    }
}

/// A step of the capture, prepared for the masks.
pub(super) struct Taking<'a> {
    event: &'a Event,
    module: &'a Module,
    /// If all its bits are known: its kind, its byte, and the controller whose text it is.
    plain: Option<(usize, u8, Option<usize>)>,
}

impl<'a> Taking<'a> {
    pub fn new(event: &'a Event, module: &'a Module) -> Self {
        let plain = match event {
            Event::Executed(seen)
                if !is_undefined(event)
                    && seen.extended.is_none()
                    && (seen.transfer.access == Access::Write || seen.known == 0xFF) =>
            {
                let is_text = matches!(seen.transfer.decode(), Instruction::WriteData(_));
                Some((
                    kind(seen.controller, seen.transfer),
                    seen.transfer.byte,
                    is_text.then(|| seen.controller.index()),
                ))
            }
            _ => None,
        };
        Self { event, module, plain }
    }

    /// [`accepts`] for the `active` positions of a word, whose steps begin with `steps`.
    #[inline]
    pub fn apply(&self, masks: &Masks, active: u64, steps: &[Step]) -> (u64, u64) {
        let (mut stays, mut moves, singly) = match self.plain {
            Some((kind, byte, text)) => {
                let nibbles =
                    masks.high[usize::from(byte >> 4)] & masks.low[usize::from(byte & 15)];
                let stays = masks.gaps | text.map_or(0, |controller| masks.text[controller]);
                (stays, masks.any | masks.kinds[kind] & nibbles, masks.particular)
            }
            None => (0, 0, u64::MAX),
        };
        for bit in bits(active & singly).filter(|&bit| bit < steps.len()) {
            let (stay, go) = accepts(&steps[bit].op, self.event, self.module);
            (stays, moves) = (stays | u64::from(stay) << bit, moves | u64::from(go) << bit);
        }
        (active & stays, active & moves)
    }
}
