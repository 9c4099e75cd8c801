//! Samsung's KS0073, based on Peter Fleury's and lcdproc's drivers and not on a datasheet.

use super::us2066::{RESERVED, ROWS, SCROLL};
use crate::{
    Layout, Profile, Register, Transfer,
    dialect::{Clues, Dialect, Extras, LIKE_HD44780, Program, Task, Word},
};

/// The RE bit of a Function Set, where the HD44780 has F.
const RE: u8 = 0x04;

const FUNCTION: Word =
    Word::function("function-re", &[("dl", 0x10), ("n", 0x08), ("re", RE), ("spare", 0x03)]);

fn read(extras: &mut Extras, Transfer { register, byte, .. }: Transfer) -> Option<&'static Word> {
    match byte {
        _ if register == Register::Data => return None,
        0x20..=0x3F => {
            extras.table = byte & RE;
            return (extras.table == RE).then_some(&FUNCTION);
        }
        _ if extras.table != RE || byte <= 0x01 => return None,
        0x08..=0x0F => extras.has_more_rows = byte & 0x01 != 0,
        _ => {}
    }
    Word::among(&[&ROWS, &SCROLL, &RESERVED], byte)
}

fn program(program: &mut Program, _: Task) {
    program.wake_up().function(RE);
    program.send(&[0x08 | u8::from(program.has_more_rows)]);
    program.function(0);
}

const DIALECT: Dialect = Dialect {
    name: "ks0073",
    words: &[&FUNCTION],
    read,
    program,
    more_rows: Some(Layout::FOUR),
    has_tall_font: false,
    has_wake_up: false,
    is_timed: |_| false,
    has_bus_limits: false,
    has_power_on_wait: false,
    clues: Clues { bytes: &[0x09..=0x09], hint: 1, proof: None },
    ..LIKE_HD44780
};

impl Profile {
    /// Samsung KS0073. Its own timing is not known, so it uses that of [`Self::ANY`].
    pub const KS0073: Self = Self::ANY.with_dialect(&DIALECT);
}
