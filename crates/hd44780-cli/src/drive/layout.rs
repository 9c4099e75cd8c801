//! The options that say how text is laid out.

use super::{
    glyphs,
    session::{AnyScreen, Session},
};
use hd44780_proto::Geometry;
use hd44780_text::{Align, Glyph, Region, Wrap};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum AlignArg {
    Left,
    #[value(alias = "centre")]
    Center,
    Right,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum WrapArg {
    Word,
    #[value(alias = "character")]
    Char,
    None,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Switch {
    On,
    Off,
}

#[derive(clap::Args)]
pub struct LayoutArgs {
    /// How to align lines that are shorter than the row
    #[arg(long, value_enum, default_value_t = AlignArg::Left)]
    align: AlignArg,
    /// How to wrap long lines [default: word if all of the text then fits, else char]
    #[arg(long, value_enum)]
    wrap: Option<WrapArg>,
    /// Draw digits, `-`, `:` and `.` up to four rows tall
    #[arg(long, conflicts_with = "wrap")]
    big: bool,
    /// Define a custom character by its rows of dots, such as ♡=0,10,21,17,10,4,0; may be repeated
    #[arg(long, value_name = "CHAR=ROWS", value_parser = glyphs::one)]
    glyph: Vec<Glyph>,
    /// Read custom characters from a file, in the format of --glyph
    #[arg(long, value_name = "FILE", env = "HD44780_GLYPHS")]
    glyphs: Option<PathBuf>,
    /// Switch the backlight on or off
    #[arg(long, value_enum, ignore_case = true, default_value_t = Switch::On, env = "HD44780_BACKLIGHT")]
    backlight: Switch,
}

/// A rectangle of cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub column: u8,
    pub row: u8,
    pub width: u8,
    pub height: u8,
}

impl Field {
    pub fn whole(geometry: Geometry) -> Self {
        Self { column: 0, row: 0, width: geometry.columns(), height: geometry.rows() }
    }

    /// The field's `nth` row.
    pub fn line(self, nth: u8) -> Self {
        Self { row: self.row + nth, height: 1, ..self }
    }

    pub fn on(self, screen: &mut AnyScreen) -> Region<'_> {
        screen.region(self.column, self.row, self.width, self.height)
    }

    /// The column and row of each cell.
    pub fn cells(self) -> impl Iterator<Item = (u8, u8)> {
        let columns = self.column..self.column + self.width;
        (self.row..self.row + self.height)
            .flat_map(move |row| columns.clone().map(move |column| (column, row)))
    }
}

impl LayoutArgs {
    pub fn backlight(&self) -> bool {
        self.backlight == Switch::On
    }

    pub fn is_aligned(&self) -> bool {
        self.align != AlignArg::Left
    }

    pub fn is_big(&self) -> bool {
        self.big
    }

    pub fn wrap(&self) -> Option<Wrap> {
        self.wrap.map(|wrap| [Wrap::Word, Wrap::Character, Wrap::None][wrap as usize])
    }

    /// The files that the command may read.
    pub fn inputs(&self) -> Vec<&Path> {
        [Path::new("-")].into_iter().chain(self.glyphs.as_deref()).collect()
    }

    /// Creates a blank screen with the user's custom characters. Those from `--glyph` come first.
    pub fn screen(&self, session: &Session<'_>) -> anyhow::Result<AnyScreen> {
        let from_file = self.glyphs.as_deref().map(glyphs::read).transpose()?.unwrap_or_default();
        Ok(session.screen()?.with_glyphs([&self.glyph[..], &from_file].concat().leak()))
    }

    /// Replaces a field's content. Returns how many of its rows the text takes, and whether all of
    /// it fits. `wraps` are tried in turn, unless `--wrap` names one.
    pub fn fill(
        &self,
        screen: &mut AnyScreen,
        field: Field,
        text: &str,
        wraps: &[Wrap],
    ) -> (u8, bool) {
        let align = [Align::Left, Align::Center, Align::Right][self.align as usize];
        if self.big {
            return (
                field.height,
                field.on(screen).align(align).big_digits(text.trim_matches('\n')),
            );
        }
        let mut fits =
            |wrap, height| Field { height, ..field }.on(screen).align(align).wrap(wrap).print(text);
        let wraps = self.wrap().map_or(wraps.to_vec(), |wrap| vec![wrap]);
        let lines = text.split('\n').take(field.height.into()).count() as u8;
        match wraps.iter().find(|&&wrap| fits(wrap, field.height)) {
            Some(&wrap) => (
                (lines..=field.height).find(|&rows| fits(wrap, rows)).unwrap_or(field.height),
                true,
            ),
            None if wraps == [Wrap::None] => (lines, false),
            None => (field.height, false),
        }
    }
}

/// Wrap at words if all of the text then fits, and otherwise at characters.
pub const BEST_WRAP: &[Wrap] = &[Wrap::Word, Wrap::Character];
