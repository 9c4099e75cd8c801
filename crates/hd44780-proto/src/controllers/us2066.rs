//! WiseChip's US2066 OLED controller, based on its datasheet. The SSD1311 is treated as identical,
//! as its drivers do.

use crate::{
    Layout, Nanos, Profile, Register, Transfer,
    dialect::{Clues, Dialect, Extras, LIKE_HD44780, Program, Task, Word, WordKind},
};

/// The bits of `Extras::table`. `RE` has the same position in a Function Set.
const RE: u8 = 0x02;
const SD: u8 = 0x80;

/// With `re=1`, `dh` makes custom characters blink and `is` selects inverse video.
const FUNCTION: Word = Word::function(
    "function-oled",
    &[("dl", 0x10), ("n", 0x08), ("dh", 0x04), ("re", RE), ("is", 0x01)],
);
const SCAN: Word = Word::setting("scan-direction", 0x04, &[("com", 0x02), ("seg", 0x01)]);
pub(super) const ROWS: Word =
    Word::setting("rows", 0x08, &[("wide", 0x04), ("inverse-cursor", 0x02), ("more", 0x01)]);
const SHIFTING: Word = Word::setting("shift-mode", 0x10, &[("", 0x0F)]);
const REGULATOR: Word = Word::setting("regulator", 0x71, &[]);
const ROM: Word = Word::setting("rom-select", 0x72, &[]);
const OLED: Word = Word::setting("oled-commands", 0x78, &[("on", 0x01)]);
pub(super) const SCROLL: Word = Word::setting("scroll-dots", 0x80, &[("", 0x7F)]);
const CONTRAST: Word = Word::setting("contrast", 0x81, &[]);
const CLOCK: Word = Word::setting("oled-clock", 0xD5, &[]);
const PHASES: Word = Word::setting("oled-phases", 0xD9, &[]);
const SEGMENTS: Word = Word::setting("segment-order", 0xDA, &[]);
const VCOMH: Word = Word::setting("vcomh", 0xDB, &[]);
const VSL: Word = Word::setting("vsl-gpio", 0xDC, &[]);
const FADE: Word = Word::setting("fade", 0x23, &[]);
const PARAMETER: Word = Word::byte("parameter", WordKind::Parameter, Register::Instruction);
const DATA_PARAMETER: Word = Word::byte("data-parameter", WordKind::Parameter, Register::Data);
/// A byte that the datasheet leaves undefined in the selected instruction table.
pub(super) const RESERVED: Word = Word::byte("reserved", WordKind::Setting, Register::Instruction);

const TAKE_PARAMETER: &[&Word] = &[&CONTRAST, &CLOCK, &PHASES, &SEGMENTS, &VCOMH, &VSL, &FADE];
const TAKE_DATA: &[&Word] = &[&REGULATOR, &ROM];

fn read(extras: &mut Extras, Transfer { register, byte, .. }: Transfer) -> Option<&'static Word> {
    match (extras.pending.take(), register) {
        (Some(word), Register::Data) if TAKE_DATA.contains(&word) => {
            extras.font_table = if *word == ROM { byte >> 2 & 0x03 } else { extras.font_table };
            return Some(&DATA_PARAMETER);
        }
        (Some(word), Register::Instruction) if TAKE_PARAMETER.contains(&word) => {
            extras.contrast = if *word == CONTRAST { Some(byte) } else { extras.contrast };
            return Some(&PARAMETER);
        }
        (_, Register::Data) => return None,
        _ => {}
    }
    let (is_extended, takes_oled_commands) = (extras.table & RE != 0, extras.table & SD != 0);
    extras.pending = match (takes_oled_commands, is_extended) {
        (true, _) => Word::among(TAKE_PARAMETER, byte),
        (_, true) => Word::among(TAKE_DATA, byte),
        _ => None,
    };
    match byte {
        _ if extras.pending.is_some() => return extras.pending,
        0x20..=0x3F => {
            extras.table = extras.table & SD | byte & RE;
            extras.has_tall_row =
                if byte & RE == 0 { byte & 0x04 != 0 } else { extras.has_tall_row };
            return (byte & 0x07 != 0).then_some(&FUNCTION);
        }
        0x78..=0x79 if is_extended || takes_oled_commands => {
            extras.table = extras.table & RE | (byte & 1) << 7
        }
        _ if !is_extended || byte <= 0x01 => return None,
        _ if takes_oled_commands => return Some(&RESERVED),
        0x08..=0x0F => extras.has_more_rows = byte & 0x01 != 0,
        _ => {}
    }
    Word::among(&[&SCAN, &ROWS, &SHIFTING, &OLED, &SCROLL, &RESERVED], byte)
}

/// The values are those of Newhaven's example.
fn program(program: &mut Program, task: Task) {
    let tuning = program.tuning;
    // Three-row mode is N = 0 with NW = 1.
    let normal = program.plain_function() & if program.geometry.rows() == 3 { !0x08 } else { 0xFF };
    if task == Task::Start {
        // An interrupted instruction takes the first byte as its parameter, so wake up twice.
        if program.is_four_bit() {
            program.wake_up();
        }
        program.wake_up().send(&[normal | RE, 0x78, 0x71]);
        program.data(if tuning.is_low_voltage { 0x00 } else { 0x5C });
        program.send(&[0x08 | u8::from(program.has_more_rows), 0x06, 0x72]);
        program.data((tuning.font_table & 0x03) << 2);
        program.send(&[0x79, 0xD5, 0x70, 0xDA, 0x10, 0xDC, 0x00, 0xD9, 0xF1, 0xDB, 0x40]);
    } else {
        program.send(&[normal | RE, 0x79]);
    }
    program.send(&[0x81, tuning.contrast.unwrap_or(0x7F), 0x78, normal]);
}

const DIALECT: Dialect = Dialect {
    name: "us2066",
    words: &[
        &FUNCTION,
        &SCAN,
        &ROWS,
        &SHIFTING,
        &REGULATOR,
        &ROM,
        &OLED,
        &SCROLL,
        &CONTRAST,
        &CLOCK,
        &PHASES,
        &SEGMENTS,
        &VCOMH,
        &VSL,
        &FADE,
        &PARAMETER,
        &DATA_PARAMETER,
        &RESERVED,
    ],
    read,
    program,
    more_rows: Some(Layout::FOUR),
    roms: &["us2066-a", "letters", "letters"],
    most_contrast: Some(0xFF),
    has_tall_font: false,
    has_wake_up: false,
    is_timed: |_| false,
    has_bus_limits: false,
    has_power_on_wait: false,
    has_i2c_reads: true,
    heeds_width: false,
    i2c_addresses: &[0x3C, 0x3D],
    clues: Clues {
        bytes: &[0x79..=0x79, 0x81..=0x81, 0xD5..=0xD5, 0xD9..=0xD9, 0xDA..=0xDA],
        hint: 2,
        proof: Some(3),
    },
    ..LIKE_HD44780
};

impl Profile {
    /// US2066 OLED with 5 V I/O, with its regulator on. Its datasheet gives no execution times, so
    /// these are the HD44780's, which one existing driver also uses.
    pub const US2066: Self = Self {
        clear: Self::HD44780U.clear,
        instruction: Self::HD44780U.instruction,
        data: Self::HD44780U.data,
        oscillator: Self::TYPICAL_OSCILLATOR,
        power_on: Nanos::from_millis(15),
        ..Self::ANY
    }
    .with_dialect(&DIALECT);
    /// US2066 OLED at 3.3 V, with its regulator off.
    pub const US2066_3V: Self = Self::US2066.at_low_voltage("us2066-3v");
    /// SSD1311 OLED.
    pub const SSD1311: Self = Self { name: "ssd1311", ..Self::US2066 };
}
