//! The classes of characters that need special handling in layout.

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

/// The table holds two numbers for each run of characters: the gap since the previous run, and then
/// the run's length times four plus its class.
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
