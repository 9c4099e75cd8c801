//! Which code points share a cell, decided one at a time so that formatting needs no buffer.

use super::{
    class::{Class, class},
    compose::compose,
    kana,
};

/// A Unicode noncharacter, reserved for internal uses such as this sentinel.
const NOTHING: char = '\u{FFFF}';
const JOINER: char = '\u{200D}';

/// What a cell is to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Letter {
    pub character: char,
    /// The character had a combining mark for which there is no precomposed form.
    pub lacks_accent: bool,
}

impl From<char> for Letter {
    fn from(character: char) -> Self {
        Self { character, lacks_accent: false }
    }
}

/// What a code point does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelled {
    Nothing,
    /// The code point takes one cell, or two if it is a voiced kana.
    Cells(char, Option<char>),
    /// The code point changes the previous cell.
    Amends(Letter),
}

/// The state of the previous cell, which the next code point may combine with.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speller {
    /// [`NOTHING`] if there is no such cell.
    before: char,
    lacks_accent: bool,
    /// A zero-width joiner followed the previous cell.
    joined: bool,
}

/// Whether a character is in the blocks of the emoji that can be joined or of the flag letters.
fn is_emoji(character: char) -> bool {
    matches!(character, '\u{2190}'..='\u{2BFF}' | '\u{1F000}'..='\u{1FAFF}')
}

fn is_flag_letter(character: char) -> bool {
    matches!(character, '🇦'..='🇿')
}

fn is_skin_tone(character: char) -> bool {
    matches!(character, '\u{1F3FB}'..='\u{1F3FF}')
}

impl Speller {
    pub const NEW: Self = Self { before: NOTHING, lacks_accent: false, joined: false };

    /// Ends the previous cell, so that nothing more combines with it.
    pub fn end(&mut self) {
        self.before = NOTHING;
    }

    /// Handles one code point. With `has_glyph`, it takes one cell unchanged, whatever its class.
    pub fn spell(&mut self, character: char, has_glyph: bool) -> Spelled {
        let joined = core::mem::replace(&mut self.joined, character == JOINER);
        let before = self.before;
        if is_flag_letter(before) && is_flag_letter(character) {
            self.end();
            return Spelled::Nothing;
        }
        if is_emoji(before) && (joined && is_emoji(character) || is_skin_tone(character)) {
            return Spelled::Nothing;
        }
        let (first, second) = match class(character) {
            _ if has_glyph => (character, None),
            Some(Class::Invisible) => return Spelled::Nothing,
            Some(Class::Mark) if !kana::voices(character, before) => {
                return self.add_mark(character);
            }
            _ => kana::split(character),
        };
        (self.before, self.lacks_accent) = (second.unwrap_or(first), false);
        Spelled::Cells(first, second)
    }

    fn add_mark(&mut self, mark: char) -> Spelled {
        match compose(self.before, mark) {
            _ if self.before == NOTHING => return Spelled::Nothing,
            Some(composed) => self.before = composed,
            // Without its stroke, a character such as `≠` would mean the opposite.
            None if mark == '\u{338}' => self.before = char::REPLACEMENT_CHARACTER,
            None => self.lacks_accent = true,
        }
        Spelled::Amends(Letter { character: self.before, lacks_accent: self.lacks_accent })
    }
}

/// The cells of a line of text.
pub(crate) fn spell_out(
    text: &str,
    has_glyph: impl Fn(char) -> bool,
) -> impl Iterator<Item = Letter> {
    let mut speller = Speller::NEW;
    let spelled = text.chars().map(move |character| speller.spell(character, has_glyph(character)));
    let mut rest = spelled.filter(|&spelled| spelled != Spelled::Nothing).peekable();
    let groups = core::iter::from_fn(move || {
        let Spelled::Cells(first, second) = rest.next()? else { return None };
        let mut last = Letter::from(second.unwrap_or(first));
        while let Some(&Spelled::Amends(amended)) = rest.peek() {
            (last, _) = (amended, rest.next());
        }
        Some(second.map(|_| first.into()).into_iter().chain([last]))
    });
    groups.flatten()
}
