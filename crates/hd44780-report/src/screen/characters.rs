//! A screen as lines of text.

use hd44780_proto::Time;
use hd44780_text::{Glass, Rom};
use hd44780_trace::Decoder;
use std::{cell::RefCell, collections::HashMap};

/// The font's characters by their pictures.
type Names = HashMap<[u8; 8], char>;

/// Like [`Glass::character`], but uses a table instead of searching the font for each custom character.
pub fn character(glass: &Glass<'_>, column: u8, row: u8) -> char {
    thread_local!(static NAMES: RefCell<HashMap<&'static str, Names>> = RefCell::default());
    let Some(slot @ ..0x10) = glass.code(column, row) else { return glass.character(column, row) };
    let drawn = |character| Some((glass.rom().font_glyph(character)?, character));
    let all =
        || Vec::from_iter(Rom::font_characters().filter_map(drawn)).into_iter().rev().collect();
    let picture = glass.picture(column, row).filter(|rows| *rows != [0; 11]);
    let name = picture.and_then(|rows| {
        NAMES.with_borrow_mut(|names| {
            names.entry(glass.rom().name()).or_insert_with(all).get(&rows[..8]).copied()
        })
    });
    name.unwrap_or(['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇'][usize::from(slot & 7)])
}

pub fn rows(glass: &Glass<'_>) -> Vec<String> {
    let row =
        |row| (0..glass.geometry().columns()).map(|column| character(glass, column, row)).collect();
    (0..glass.geometry().rows()).map(row).collect()
}

/// Draws two dot rows of a custom character as one line of half blocks.
pub fn half_blocks(upper: u8, lower: u8) -> String {
    let block =
        |bit: u8| [' ', '▀', '▄', '█'][usize::from(upper >> bit & 1 | (lower >> bit & 1) << 1)];
    (0..5).rev().map(block).collect()
}

pub fn frame(rows: &[String]) -> Vec<String> {
    let width = rows.iter().map(|row| row.chars().count()).max().unwrap_or(0);
    let rule = "─".repeat(width);
    let body = rows.iter().map(|row| format!("│{row:width$}│"));
    [format!("┌{rule}┐")].into_iter().chain(body).chain([format!("└{rule}┘")]).collect()
}

/// A time in milliseconds, in a column of fixed width.
pub fn stamp(time: Option<Time>, decoder: &Decoder) -> String {
    // An HDL test bench with shortened delays sends many bytes in a microsecond.
    let (step, decimals) = if decoder.detection().hurried { (1, 6) } else { (1_000, 3) };
    time.map_or(" ".repeat(2), |Time(nanos)| {
        let (sign, nanos) = (if nanos < 0 { "-" } else { "" }, nanos.unsigned_abs());
        let whole = format!("{sign}{}", nanos / 1_000_000);
        format!("{whole:>7}.{:0decimals$} ms", nanos % 1_000_000 / step)
    })
}

/// Describes what the characters do not show, such as a display that is off. Each part starts with `, `.
pub fn state(glass: &Glass<'_>, backlight: Option<bool>) -> String {
    let geometry = glass.geometry();
    let unknown = (0..geometry.rows())
        .any(|row| (0..geometry.columns()).any(|column| glass.code(column, row).is_none()));
    let parts = [
        glass.darkness(),
        (backlight == Some(false)).then_some("backlight off"),
        unknown.then_some("? marks unknown cells"),
    ];
    parts.into_iter().flatten().map(|part| format!(", {part}")).collect()
}
