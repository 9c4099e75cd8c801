//! The module's signals as the bits of [`Event::Lines`](super::Event::Lines).

use hd44780_proto::Line;

pub(crate) const fn bit(line: Line) -> u16 {
    1 << line as u16
}

pub(crate) const ADDRESS: u16 = bit(Line::Rs) | bit(Line::Rw);
pub(crate) const DATA_SHIFT: u16 = Line::D0 as u16;
pub(crate) const DATA: u16 = 0xFF << DATA_SHIFT;
pub(crate) const ENABLES: [u16; 2] = [bit(Line::E), bit(Line::E2)];

/// Names the lines in a mask as the datasheet does, with a whole bus as a range.
pub(crate) fn line_names(mask: u16) -> String {
    let lines = Line::ALL.iter().filter(|&&line| mask & bit(line) != 0);
    let names: Vec<_> = lines.map(|line| line.name().to_uppercase()).collect();
    let names = names.join(", ").replace("D0, D1, D2, D3, D4, D5, D6, D7", "D0 to D7");
    names.replace("D4, D5, D6, D7", "D4 to D7")
}
