//! The supported controllers: one file for each family, with its [`Profile`]s and its [`Dialect`].
//!
//! The driver, the model and the rules all get the dialect from the profile, so a new controller
//! needs only its file and an entry in [`Profile::ALL`].

mod aip31068;
mod hd44780;
mod ks0073;
mod st703x;
mod us2066;
mod ws0010;

use crate::{
    Profile,
    dialect::{Dialect, Word},
};

impl Profile {
    /// Every profile.
    pub const ALL: &[Self] = &[
        Self::HD44780U,
        Self::HD44780U_3V,
        Self::S6A0069,
        Self::SPLC780D,
        Self::ST7066U,
        Self::ST7066U_3V,
        Self::KS0070B,
        Self::WS0010,
        Self::ANY,
        Self::AIP31068,
        Self::ST7032,
        Self::ST7032_3V,
        Self::ST7036,
        Self::ST7036_3V,
        Self::US2066,
        Self::US2066_3V,
        Self::SSD1311,
        Self::KS0073,
    ];

    /// Looks up a profile by name, ignoring case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|profile| profile.name.eq_ignore_ascii_case(name))
    }
}

#[doc(hidden)]
impl Dialect {
    /// Each dialect's first profile.
    pub fn profiles() -> impl Iterator<Item = (&'static Self, &'static Profile)> {
        let with_dialect =
            Profile::ALL.iter().filter_map(|profile| Some((profile.dialect?, profile)));
        with_dialect.filter(|(dialect, profile)| dialect.name == profile.name)
    }
}

impl Word {
    /// Looks up an extended instruction of any controller by name, ignoring case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let mut all = Dialect::profiles().flat_map(|(dialect, _)| dialect.words);
        all.find(|word| word.name.eq_ignore_ascii_case(name)).copied()
    }
}
