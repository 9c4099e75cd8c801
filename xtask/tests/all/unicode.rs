//! The text crate against the Unicode Character Database, for every character.

use hd44780_text::{Geometry, Rom, Screen, cells};
use unicode_normalization::UnicodeNormalization;
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

#[test]
fn the_tables_are_up_to_date() {
    let kept = std::fs::read_to_string(xtask::unicode::path()).unwrap();
    assert!(kept.lines().eq(xtask::unicode::source().lines()), "run `cargo xtask unicode`");
}

#[test]
fn marks_take_no_cell_and_what_can_be_seen_takes_one() {
    use GeneralCategoryGroup::*;
    for character in char::MIN..=char::MAX {
        let taken = || cells(&format!("|{character}")).count() - 1;
        match (character.general_category_group(), character.general_category()) {
            (Mark, _) | (_, GeneralCategory::Format | GeneralCategory::Control) => {
                assert_eq!(taken(), 0, "{character:?}");
            }
            (Letter | Number | Punctuation | Symbol, _) => assert!(taken() >= 1, "{character:?}"),
            _ => {}
        }
        let twin = match character.general_category() {
            GeneralCategory::SpaceSeparator => b' ',
            GeneralCategory::DashPunctuation => b'-',
            _ => continue,
        };
        assert_eq!((taken(), Rom::A00.encode(character)), (1, Some(twin)), "{character:?}");
    }
}

#[test]
fn a_letter_shows_the_same_composed_or_not() {
    let shown = |text: &str| {
        let mut screen = Screen::<8>::new(Geometry::G8X1, Rom::A02).unwrap();
        screen.row(0).print(text);
        [0, 1].map(|column| screen.character(column, 0).unwrap())
    };
    let mut composed_letters = 0;
    for letter in
        ('\u{C0}'..='\u{4FF}').chain('\u{1E00}'..='\u{1FFF}').filter(|c| c.is_alphabetic())
    {
        let (composed, parts): (String, String) = (letter.nfc().collect(), letter.nfd().collect());
        if composed != parts {
            assert_eq!(String::from_iter(cells(&parts)), composed);
            assert_eq!(shown(&parts), shown(&composed), "{letter}");
            composed_letters += 1;
        }
    }
    assert!(composed_letters > 750, "{composed_letters}");
}
