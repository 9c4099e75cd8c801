//! The characters that are not simply one cell with a picture.

use super::{packed::Numbers, tables::CLASSES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// Controls, formatting and variation selectors.
    Invisible,
    /// Accents and all other combining marks.
    Mark,
    Space,
    Dash,
}

/// The table holds runs: the characters since the last, and then the length times four plus the
/// class.
pub(crate) fn class(character: char) -> Option<Class> {
    let (mut numbers, mut beyond) = (Numbers::new(&CLASSES), u32::from(character));
    loop {
        beyond = beyond.checked_sub(numbers.next()?)?;
        let run = numbers.next()?;
        match beyond.checked_sub(run / 4) {
            Some(rest) => beyond = rest,
            None => {
                return Some(
                    [Class::Invisible, Class::Mark, Class::Space, Class::Dash][run as usize % 4],
                );
            }
        }
    }
}

/// The spaces at which a line may not break.
pub(crate) fn is_no_break_space(character: char) -> bool {
    matches!(character, '\u{A0}' | '\u{2007}' | '\u{202F}')
}
