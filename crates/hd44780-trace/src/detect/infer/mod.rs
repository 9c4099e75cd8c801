//! Infers the pin map that best explains a set of signals, whether they are an analyzer's channels
//! or an expander's port.

mod climb;
mod falls;
mod found;
mod score;
mod search;

pub(super) use falls::ENOUGH_STROBES;
pub(super) use found::{FEWEST_STROBES, Found, ROW_OF_STROBES};
pub(super) use search::Search;

use crate::parse::Change;
use hd44780_proto::PinMap;

/// The channels of a map.
pub(super) fn mask(map: &PinMap) -> u64 {
    map.connected().fold(0, |mask, (_, pin)| mask | 1u64.checked_shl(pin.into()).unwrap_or(0))
}

/// The channels in a mask.
fn channels(mask: u64) -> impl Iterator<Item = u8> {
    std::iter::successors(Some(mask), |mask| Some(mask & mask.wrapping_sub(1)))
        .take_while(|&mask| mask != 0)
        .map(|mask| mask.trailing_zeros() as u8)
}

/// The channels of a map's data lines.
pub(super) fn data_channels(map: PinMap) -> u64 {
    hd44780_proto::Line::DATA
        .iter()
        .filter_map(|&line| map.pin(line))
        .fold(0, |mask, pin| mask | 1 << pin)
}

/// The channels that change.
pub(super) fn toggled(changes: &[Change]) -> u64 {
    changes.windows(2).fold(0, |mask, pair| mask | (pair[0].levels ^ pair[1].levels))
}
