//! The adjustable settings of an extended instruction set.

/// The [`Dialect`](crate::dialect::Dialect) settings that a driver sends during initialisation and
/// again after each error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Tuning {
    /// The contrast, up to [`Dialect::most_contrast`]; `None` for a value that suits most modules.
    ///
    /// [`Dialect::most_contrast`]: crate::dialect::Dialect::most_contrast
    pub contrast: Option<u8>,
    /// The font table, which must be below [`Dialect::font_tables`].
    ///
    /// [`Dialect::font_tables`]: crate::dialect::Dialect::font_tables
    pub font_table: u8,
    /// The supply is about 3.3 V and not 5 V.
    pub is_low_voltage: bool,
    /// The icons are switched on.
    pub has_icons: bool,
}
