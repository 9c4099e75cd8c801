//! A screen for a terminal, with its colours, its cursor and its custom characters.

use super::screen::Screen;
use crate::text::output::DIM;
use anstyle::{Ansi256Color, Color, Style};
use hd44780_trace::Decoder;

const fn black_on(colour: u8) -> Style {
    Color::Ansi256(Ansi256Color(16))
        .on_default()
        .bg_color(Some(Color::Ansi256(Ansi256Color(colour))))
}

const LIT: Style = black_on(148);
const UNLIT: Style = black_on(101);

/// Draws the screen, and below it each custom character that it shows.
pub fn draw(screen: &Screen, decoder: &Decoder, has_colour: bool) -> String {
    let paint = |style: Style, text: &str| {
        if has_colour { format!("{style}{text}{style:#}") } else { text.to_owned() }
    };
    let (glass, cursor) = (screen.glass(), screen.cursor());
    let light = if screen.backlight == Some(false) { UNLIT } else { LIT };
    let cell = |column, row| {
        let is_dark = glass.is_row_on(row) == Some(false);
        let character = if is_dark { ' ' } else { crate::screen::character(&glass, column, row) };
        let style = match cursor.filter(|cursor| cursor.0 == (column, row)) {
            Some((_, _, true)) => light.invert().blink(),
            Some(_) => light.underline(),
            None if glass.code(column, row).is_none() => {
                light.fg_color(Some(Ansi256Color(244).into()))
            }
            None => light,
        };
        (style, character)
    };
    let row = |row| {
        let cells: Vec<_> =
            (0..screen.geometry.columns()).map(|column| cell(column, row)).collect();
        let runs = cells.chunk_by(|a, b| a.0 == b.0);
        let text: String = runs
            .map(|run| paint(run[0].0, &String::from_iter(run.iter().map(|cell| cell.1))))
            .collect();
        format!("│{text}│")
    };
    let rule = "─".repeat(screen.geometry.columns().into());
    let guessed = if decoder.options().geometry.is_none() { " (guessed)" } else { "" };
    let at =
        cursor.map_or(String::new(), |((column, row), ..)| format!(", cursor at {column},{row}"));
    let mut lines = vec![format!("┌{rule}┐")];
    lines.extend((0..screen.geometry.rows()).map(row));
    lines.push(format!("└{rule}┘"));
    lines.push(paint(DIM, &format!("{}{guessed}{}{at}", screen.geometry, screen.state())));

    let glyphs = glyphs(screen);
    if !glyphs.is_empty() {
        lines.push(glyphs.iter().map(|glyph| format!("{:<7}", glyph.0)).collect());
        for top in (0..usize::from(glass.font().rows())).step_by(2) {
            let dots = |rows: &[u8; 11]| {
                crate::screen::half_blocks(rows[top], rows.get(top + 1).copied().unwrap_or(0))
            };
            lines.push(glyphs.iter().map(|glyph| paint(light, &dots(&glyph.1)) + "  ").collect());
        }
    }
    lines.join("\n") + "\n"
}

/// The character that stands for each custom character on the screen, and its dots.
fn glyphs(screen: &Screen) -> Vec<(char, [u8; 11])> {
    let glass = screen.glass();
    let is_glyph =
        |&(column, row): &(u8, u8)| glass.code(column, row).is_some_and(|code| code < 0x10);
    let named = |(column, row)| {
        Some((crate::screen::character(&glass, column, row), glass.picture(column, row)?))
    };
    let mut glyphs: Vec<_> = screen.cells().filter(is_glyph).filter_map(named).collect();
    glyphs.sort_unstable();
    glyphs.dedup();
    glyphs
}
