//! Winstar's WS0010 OLED controller, based on version A of its datasheet.

use crate::{
    Hertz, Layout, Nanos, Profile, Register, Transfer,
    dialect::{Blank, Clues, Dialect, Extras, LIKE_HD44780, Program, Task, Word, WordKind},
};

const FUNCTION: Word =
    Word::function("function-font", &[("dl", 0x10), ("n", 0x08), ("f", 0x04), ("table", 0x03)]);
const MODE: Word = Word::setting("mode", 0x13, &[("graphics", 0x08), ("power", 0x04)]);
const COLUMN: Word = Word::setting("graphics-column", 0x80, &[("", 0x7F)]);
const BAND: Word = Word::setting("graphics-band", 0x40, &[("", 0x3F)]);
const DOTS: Word = Word::byte("graphics-data", WordKind::Content, Register::Data);

/// The value of `Extras::table` in graphics mode.
const GRAPHICS: u8 = 1;

fn read(extras: &mut Extras, Transfer { register, byte, .. }: Transfer) -> Option<&'static Word> {
    match (register, byte) {
        (Register::Data, _) => (extras.table == GRAPHICS).then_some(&DOTS),
        (_, 0x20..=0x3F) => {
            extras.font_table = byte & 0x03;
            (extras.font_table != 0).then_some(&FUNCTION)
        }
        (_, 0x13 | 0x17 | 0x1B | 0x1F) => {
            extras.table = byte >> 3 & GRAPHICS;
            let graphics = (extras.table == GRAPHICS).then_some(Blank::Graphics);
            extras.blank = if byte & 0x04 == 0 { Some(Blank::Power) } else { graphics };
            Some(&MODE)
        }
        _ => Word::among(&[&COLUMN, &BAND], byte).filter(|_| extras.table == GRAPHICS),
    }
}

fn program(program: &mut Program, _: Task) {
    let waits = program.waits;
    if program.is_four_bit() {
        // The first zero nibble may complete any instruction, so allow the time of a Clear.
        (0..program.leading_zeros)
            .for_each(|_| program.strobe(Transfer::instruction(0x00), waits.clear));
        program.strobe(Transfer::instruction(0x20), waits.instruction);
    }
    program.function(program.tuning.font_table & 0x03);
    program.send(&[0x17]);
}

const DIALECT: Dialect = Dialect {
    name: "ws0010",
    words: &[&FUNCTION, &MODE, &COLUMN, &BAND, &DOTS],
    read,
    program,
    layouts: [Layout::new(1, 128, 0x80), Layout::new(2, 64, 0x40)],
    roms: &["a00", "letters", "cyrillic", "letters"],
    has_wake_up: false,
    is_timed: |transfer| transfer == Transfer::instruction(0x01),
    clues: Clues { bytes: &[0x17..=0x17], hint: 1, proof: None },
    ..LIKE_HD44780
};

impl Profile {
    /// Winstar WS0010 OLED. Its datasheet gives an execution time only for Clear and lists 0 for
    /// everything else; this profile uses an LCD's times for those.
    pub const WS0010: Self = Self {
        cycle: Nanos(500),
        write_pulse: Nanos(250),
        read_pulse: Nanos(250),
        address_setup: Nanos(20),
        address_hold: Nanos(0),
        data_setup: Nanos(40),
        data_hold: Nanos(20),
        read_delay: Nanos(180),
        power_on: Nanos::from_millis(500),
        clear: Nanos::from_micros(6_200),
        oscillator: Hertz::from_khz(250),
        leading_zeros: 5,
        ..Self::S6A0069
    }
    .with_dialect(&DIALECT);
}
