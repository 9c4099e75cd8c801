//! Sitronix's ST7032 (datasheet V1.4) and ST7036 (V1.1), which generate their own LCD voltage.

use crate::{
    Layout, Nanos, Profile, Register, Transfer,
    dialect::{Blank, Clues, Dialect, Extras, LIKE_HD44780, Program, Task, Word, WordKind},
};

const FUNCTION: Word =
    Word::function("function-table", &[("dl", 0x10), ("n", 0x08), ("dh", 0x04), ("is", 0x03)]);
/// On an ST7036 the `frequency` field is 4, or 5 for three rows.
const BIAS: Word = Word::setting("bias", 0x10, &[("quarter", 0x08), ("frequency", 0x07)]);
const ICON_ADDRESS: Word = Word::setting("icon-address", 0x40, &[("", 0x0F)]);
const POWER: Word =
    Word::setting("power", 0x50, &[("icons", 0x08), ("booster", 0x04), ("contrast-high", 0x03)]);
const FOLLOWER: Word = Word::setting("follower", 0x60, &[("on", 0x08), ("gain", 0x07)]);
const CONTRAST: Word = Word::setting("contrast-low", 0x70, &[("", 0x0F)]);
const TALL_ROW: Word = Word::setting("tall-row", 0x10, &[("upper", 0x08), ("spare", 0x07)]);
const ICON: Word = Word::byte("icon-data", WordKind::Content, Register::Data);

const RESET_CONTRAST: u8 = 32;
/// The time that the LCD voltage takes to settle after the follower is switched on.
const SETTLING: Nanos = Nanos::from_millis(200);

/// `tables` is the mask of the Function Set bits that select the instruction table.
fn read(
    extras: &mut Extras,
    Transfer { register, byte, .. }: Transfer,
    tables: u8,
) -> Option<&'static Word> {
    if register == Register::Data {
        let address = extras.icon_address? & 0x0F;
        (extras.icons[usize::from(address)], extras.icon_address) =
            (Some(byte & 0x1F), Some((address + 1) & 0x0F));
        return Some(&ICON);
    }
    let contrast = extras.contrast.unwrap_or(RESET_CONTRAST);
    match (extras.table, byte) {
        (_, 0x20..=0x3F) => {
            (extras.table, extras.has_tall_row) = (byte & tables, byte & 0x04 != 0);
            return (byte & 0x07 != 0).then_some(&FUNCTION);
        }
        (0, 0x40..=0x7F) | (_, 0x01..=0x03 | 0x80..) => extras.icon_address = None,
        (1, 0x10..=0x1F) => extras.has_more_rows = byte & 0x01 != 0,
        (1, 0x40..=0x4F) => extras.icon_address = Some(byte & 0x0F),
        (1, 0x50..=0x5F) => {
            extras.shows_icons = Some(byte & 0x08 != 0);
            (extras.booster, extras.contrast) =
                (Some(byte & 0x04 != 0), Some(contrast & 0x0F | (byte & 0x03) << 4))
        }
        (1, 0x60..=0x6F) => {
            (extras.knows_follower, extras.blank) =
                (true, (byte & 0x08 == 0).then_some(Blank::Follower))
        }
        (1, 0x70..=0x7F) => extras.contrast = Some(contrast & 0x30 | byte & 0x0F),
        _ => {}
    }
    match extras.table {
        1 => Word::among(&[&BIAS, &ICON_ADDRESS, &POWER, &FOLLOWER, &CONTRAST], byte),
        2 => Word::among(&[&TALL_ROW], byte),
        _ => None,
    }
}

/// At 3.3 V the follower needs the booster.
fn read_at_low_voltage(
    extras: &mut Extras,
    transfer: Transfer,
    tables: u8,
) -> Option<&'static Word> {
    let word = read(extras, transfer, tables);
    if extras.blank != Some(Blank::Follower) {
        let is_off = extras.booster.map_or(extras.knows_follower, |is_on| !is_on);
        extras.blank = is_off.then_some(Blank::Booster);
    }
    word
}

/// The bias instruction, the follower's gain and the contrast that suit a module.
struct Voltage {
    bias: u8,
    gain: u8,
    contrast: u8,
}

fn program(program: &mut Program, task: Task, Voltage { bias, gain, contrast }: Voltage) {
    let tuning = program.tuning;
    let contrast = tuning.contrast.unwrap_or(contrast).min(63);
    let power = 0x50
        | u8::from(tuning.has_icons) << 3
        | u8::from(tuning.is_low_voltage) << 2
        | contrast >> 4;
    if task == Task::Start {
        program.wake_up();
    }
    program.function(0x01);
    match task {
        Task::Start => {
            program.send(&[bias, 0x70 | contrast & 0x0F, power]);
            program.send_and_wait(Transfer::instruction(0x68 | gain), SETTLING);
        }
        Task::Contrast => program.send(&[0x70 | contrast & 0x0F, power]),
        Task::Icon { address, dots } => {
            program.send(&[power, 0x40 | address & 0x0F]);
            program.data(dots & 0x1F);
        }
    }
    program.function(0x00);
}

/// The values for 3.3 V are the usual ones. The values for 5 V give the same V0 of 4.5 V by the
/// datasheet's formula, V0 = VDD × gain × (contrast + 36) / 100.
fn st7032_voltage(program: &Program) -> Voltage {
    let (gain, contrast) = if program.tuning.is_low_voltage { (4, 32) } else { (2, 24) };
    Voltage { bias: 0x14, gain, contrast }
}

/// The values are from Electronic Assembly's datasheet for the DOGM081, DOGM162 and DOGM163.
fn st7036_voltage(program: &Program) -> Voltage {
    let (bias, gain, contrast) = match (program.tuning.is_low_voltage, program.geometry.rows()) {
        (true, 1) => (0x14, 5, 0x1C),
        (true, 2) => (0x14, 5, 0x18),
        (true, _) => (0x15, 6, 0x12),
        (false, 1) => (0x1C, 2, 0x14),
        (false, 2) => (0x1C, 1, 0x24),
        (false, _) => (0x1D, 4, 0x0C),
    };
    Voltage { bias, gain, contrast }
}

const ST7032: Dialect = Dialect {
    name: "st7032",
    words: &[&FUNCTION, &BIAS, &ICON_ADDRESS, &POWER, &FOLLOWER, &CONTRAST, &TALL_ROW, &ICON],
    read: |extras, transfer| read(extras, transfer, 0x01),
    program: |out, task| program(out, task, st7032_voltage(out)),
    roms: &["st7032"],
    most_contrast: Some(63),
    has_icons: true,
    has_tall_font: false,
    has_follower: true,
    has_wake_up: false,
    has_bus_limits: false,
    i2c_addresses: &[0x3E],
    clues: Clues { bytes: &[0x50..=0x5F, 0x60..=0x6F, 0x70..=0x7F], hint: 2, proof: Some(3) },
    ..LIKE_HD44780
};

const ST7036: Dialect = Dialect {
    name: "st7036",
    read: |extras, transfer| read(extras, transfer, 0x03),
    program: |out, task| program(out, task, st7036_voltage(out)),
    more_rows: Some(Layout::THREE),
    i2c_addresses: &[0x3C, 0x3D, 0x3E, 0x3F],
    ..ST7032
};

const ST7032_3V: Dialect =
    Dialect { read: |extras, transfer| read_at_low_voltage(extras, transfer, 0x01), ..ST7032 };
const ST7036_3V: Dialect =
    Dialect { read: |extras, transfer| read_at_low_voltage(extras, transfer, 0x03), ..ST7036 };

/// The execution times are for 380 kHz, the slowest oscillator that the datasheets list.
const TIMING: Profile = Profile {
    power_on: Nanos::from_millis(40),
    clear: Nanos::from_micros(1_080),
    instruction: Nanos(26_300),
    data: Nanos(26_300),
    oscillator: crate::Hertz::from_khz(380),
    ..Profile::ANY
};

impl Profile {
    /// Sitronix ST7032 at 5 V, with its booster off.
    pub const ST7032: Self = TIMING.with_dialect(&ST7032);
    /// Sitronix ST7032 at 2.7 to 3.5 V, with its booster on, as in the AQM0802 and AQM1602.
    pub const ST7032_3V: Self = TIMING.with_dialect(&ST7032_3V).at_low_voltage("st7032-3v");
    /// Sitronix ST7036 at 5 V, as in the EA DOGM modules.
    pub const ST7036: Self = TIMING.with_dialect(&ST7036);
    /// Sitronix ST7036 at 3.3 V, with its booster on.
    pub const ST7036_3V: Self = TIMING.with_dialect(&ST7036_3V).at_low_voltage("st7036-3v");
}
