use core::fmt;

/// Why a screen cannot be made or changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ScreenError {
    /// The geometry has more cells than the screen's `CELLS`.
    TooSmall,
    /// The 5x10 font needs a panel with one line.
    FontNeedsOneLine,
    /// More custom characters were set at run time than the screen's `GLYPHS` allows.
    NoRoomForGlyph,
}

impl ScreenError {
    /// The message, for constant expressions.
    #[doc(hidden)]
    pub const fn reason(self) -> &'static str {
        match self {
            Self::TooSmall => "the geometry does not fit: make CELLS at least columns times rows",
            Self::FontNeedsOneLine => "the 5x10 font needs a panel with one line",
            Self::NoRoomForGlyph => {
                "there is no room for this glyph: raise GLYPHS, as in Screen<80, 4>"
            }
        }
    }
}

impl fmt::Display for ScreenError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.reason())
    }
}

impl core::error::Error for ScreenError {}

/// Unwraps a [`Screen`](crate::Screen) in a constant expression, for a `static`. An error fails to
/// compile.
///
/// ```
/// use hd44780_text::{Geometry, Rom, Screen, const_screen};
///
/// static BLANK: Screen<32> = const_screen!(Screen::new(Geometry::G16X2, Rom::A00));
/// ```
///
/// ```compile_fail
/// # use hd44780_text::{Geometry, Rom, Screen, const_screen};
/// static TOO_SMALL: Screen<32> = const_screen!(Screen::new(Geometry::G20X4, Rom::A00));
/// ```
#[macro_export]
macro_rules! const_screen {
    ($made:expr $(,)?) => {
        const {
            match $made {
                ::core::result::Result::Ok(screen) => screen,
                ::core::result::Result::Err(error) => {
                    ::core::panic!("{}", $crate::ScreenError::reason(error))
                }
            }
        }
    };
}
