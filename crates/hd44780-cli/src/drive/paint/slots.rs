//! Assigns CGRAM slots to the dot patterns of custom characters, on a module that earlier programs have
//! written to.

pub type Picture = [u8; 8];

pub const COUNT: usize = 8;

/// What reading the module back has shown about a CGRAM slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Found {
    #[default]
    NotShown,
    /// Only cells that are about to be written show the slot.
    InTheField(Picture),
    /// A cell that will not be written shows the slot.
    Elsewhere(Picture),
}

/// The assignment of a picture to a CGRAM slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Use {
    pub slot: u8,
    pub picture: Picture,
    pub needs_loading: bool,
}

/// Keeps each wanted picture in the slot that already has it. The other pictures get, in order, the
/// slots that no cell will need afterwards.
pub fn by_reading(wanted: &[Picture], found: [Found; COUNT]) -> Vec<Use> {
    let slots = || (0..).zip(found);
    let holder = |&picture: &Picture| {
        let kinds = [Found::Elsewhere(picture), Found::InTheField(picture)];
        kinds.into_iter().find_map(|kind| slots().find(|slot| slot.1 == kind)).map(|slot| slot.0)
    };
    let kept: Vec<u8> = wanted.iter().filter_map(holder).collect();
    let unused = slots().filter(|slot| slot.1 == Found::NotShown);
    let leaving =
        slots().filter(|slot| matches!(slot.1, Found::InTheField(_)) && !kept.contains(&slot.0));
    let mut free = unused.chain(leaving).map(|slot| slot.0);
    let place = |picture: &Picture| {
        let held = holder(picture);
        Some(Use {
            slot: held.or_else(|| free.next())?,
            picture: *picture,
            needs_loading: held.is_none(),
        })
    };
    wanted.iter().filter_map(place).collect()
}

/// Assigns slots to the first eight pictures by hashing them. A picture that was already on the
/// screen is then loaded over itself, unless another displaces it. Displaced pictures come first,
/// so that their cells have moved to the new slot before the old one is redefined.
pub fn by_picture(wanted: &[Picture]) -> Vec<Use> {
    let mut pictures: Vec<Picture> = wanted.iter().take(COUNT).copied().collect();
    pictures.sort();
    let (mut is_taken, mut at_home, mut displaced) = ([false; COUNT], Vec::new(), Vec::new());
    for picture in pictures {
        let is_displaced = std::mem::replace(&mut is_taken[home(picture)], true);
        if is_displaced { &mut displaced } else { &mut at_home }.push(picture);
    }
    let moved = displaced.into_iter().filter_map(|picture| {
        let slot =
            (home(picture)..).map(|slot| slot % COUNT).take(COUNT).find(|&slot| !is_taken[slot])?;
        is_taken[slot] = true;
        Some((slot, picture))
    });
    let all = moved.chain(at_home.into_iter().map(|picture| (home(picture), picture)));
    all.map(|(slot, picture)| Use { slot: slot as u8, picture, needs_loading: true }).collect()
}

/// A picture's preferred slot: a multiplicative hash, by 2⁶⁴ over the golden ratio.
fn home(picture: Picture) -> usize {
    (u64::from_le_bytes(picture).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - COUNT.ilog2()))
        as usize
}
