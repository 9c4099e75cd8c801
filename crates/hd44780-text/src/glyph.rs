//! User-defined custom characters.

/// A custom character: a bitmap and the `char` that stands for it in text. Make one with
/// [`glyph!`](crate::glyph!). Pass a fixed list to [`Screen::with_glyphs`](crate::Screen::with_glyphs),
/// or one that changes at run time to [`Screen::set_glyph`](crate::Screen::set_glyph).
///
/// Any `char` can be used, even a control character such as `'\0'`. It then takes one cell wherever
/// text is drawn, and loses any other function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Glyph {
    pub(crate) character: char,
    pub(crate) rows: [u8; 11],
}

impl Glyph {
    /// Parses rows of five dots, `#` for dark and `.` for clear, separated by white space. A 5x8
    /// character has 7 or 8 rows and a 5x10 character 10 or 11; the cursor shares the 8th or 11th row.
    pub const fn from_picture(character: char, picture: &str) -> Result<Self, &'static str> {
        let (bytes, mut at) = (picture.as_bytes(), 0);
        let (mut rows, mut row, mut dots) = ([0; 11], 0, 0);
        while at <= bytes.len() {
            match (if at < bytes.len() { bytes[at] } else { b' ' }, dots) {
                (b'#' | b'.', _) if row == rows.len() => return Err("a glyph has at most 11 rows"),
                (dot @ (b'#' | b'.'), 0..5) => {
                    rows[row] = rows[row] << 1 | (dot == b'#') as u8;
                    dots += 1;
                }
                (b' ' | b'\n' | b'\r' | b'\t', 0) => {}
                (b' ' | b'\n' | b'\r' | b'\t', 5) => (row, dots) = (row + 1, 0),
                _ => return Err("each row of a glyph is five dots, written as # or ."),
            }
            at += 1;
        }
        match row {
            7 | 8 | 10 | 11 => Ok(Self { character, rows }),
            _ => Err("a glyph has 7 or 8 rows for 5x8, or 10 or 11 for 5x10"),
        }
    }

    /// Takes 7, 8, 10 or 11 rows as bytes, the format of character editors and Arduino sketches.
    /// Bit 4 is the leftmost dot, and higher bits are ignored.
    ///
    /// ```
    /// let bell = hd44780_text::Glyph::from_rows('🔔', [4, 14, 14, 14, 31, 0, 4, 0]);
    /// assert_eq!(bell.rows()[4], 0b11111);
    /// ```
    ///
    /// ```compile_fail
    /// let too_short = hd44780_text::Glyph::from_rows('x', [0; 5]);
    /// ```
    pub const fn from_rows<const N: usize>(character: char, rows: [u8; N]) -> Self {
        const { assert!(matches!(N, 7 | 8 | 10 | 11), "a glyph has 7, 8, 10 or 11 rows") };
        let (mut rows, mut row): ([u8; 11], _) = (resized(&rows), 0);
        while row < N {
            rows[row] &= 0b11111;
            row += 1;
        }
        Self { character, rows }
    }

    /// The top eight rows, as a driver's `define_glyph` takes them.
    pub const fn rows(&self) -> [u8; 8] {
        resized(&self.rows)
    }
}

/// Copies `rows`, truncated or padded with blank rows to `N`.
pub(crate) const fn resized<const N: usize>(rows: &[u8]) -> [u8; N] {
    let (mut resized, mut row) = ([0; N], 0);
    while row < N && row < rows.len() {
        resized[row] = rows[row];
        row += 1;
    }
    resized
}

/// A [`Glyph`] from a character and a picture, checked at compile time.
///
/// ```
/// let heart = hd44780_text::glyph!('♡', "
///     .....
///     .#.#.
///     #.#.#
///     #...#
///     .#.#.
///     ..#..
///     .....
/// ");
/// assert_eq!(heart.rows()[1], 0b01010);
/// ```
///
/// ```compile_fail
/// let too_wide = hd44780_text::glyph!('x', "...... ..... ..... ..... ..... ..... .....");
/// ```
#[macro_export]
macro_rules! glyph {
    ($character:expr, $picture:expr $(,)?) => {
        const {
            match $crate::Glyph::from_picture($character, $picture) {
                ::core::result::Result::Ok(glyph) => glyph,
                ::core::result::Result::Err(reason) => ::core::panic!("{}", reason),
            }
        }
    };
}
