//! From code points to the characters that cells hold.

mod class;
mod compose;
mod kana;
mod packed;
mod speller;
mod tables;

pub(crate) use class::is_no_break_space;
pub(crate) use compose::{composed, decompose, simplify};
pub(crate) use speller::{Letter, Spelled, Speller, spell_out};

use class::{Class, class};

/// Pairs of characters that look the same in 5x8 dots, so the second can always replace the first.
/// Following the pairs from any character ends after a few steps or returns to that character.
const TWINS: &str = "µμμµ\u{2126}Ω\u{212A}K\u{212B}Åßβﾟ°·･･·•●∑Σ∏ПΠПГΓΦФφфκк∆ΔĐÐЁËёëЇÏїïΪÏΫŸόóѐèЀÈ\
    АAВBЕEКKМMНHОOРPСCТTХXІIЈJЅSаaеeоoрpсcуyхxіiјjѕs\
    ΑAΒBΕEΖZΗHΙIΚKΜMΝNΟOΡPΤTΥYΧXοoνv\
    ‘'’'‚,“\"”\"„\"′'″\"‹<›>❤♥。｡「｢」｣、､";

/// Pairs in which the second character only approximates the first, for use when no CGRAM slot is free.
const NEAREST: &str = "\\/~-€E£L¥Y¢c….¡!¿?«<»>×x÷/±+²2³3¹1ºoªa©c®R¦|≤<≥>→>←<↑^↓v▶>◀<▲^▼v█#●*℃C℉F■█▁_▂_▃_\
    βBÆAæaØOøoÐDðdđdÞPþpŁLłlŒOœoıiĦHħhĿLŀlẞS\
    б6вBгrЗ3з3иuИUкkмMнHпnтTЧ4ч4ШWшwЩWщwЬbьbЪbъbЭ3э3ЄEєeУYЯRяRБ6Γr\
    αaγyδdεeηnιiμuρpσoςcτtυuχxωwΩOΘOθ0ΣEΔAΛAλAπn";

fn pairs(table: &str) -> impl Iterator<Item = (char, char)> {
    let mut characters = table.chars();
    core::iter::from_fn(move || Some((characters.next()?, characters.next()?)))
}

fn second_of(table: &str, first: char) -> Option<char> {
    pairs(table).find(|pair| pair.0 == first).map(|pair| pair.1)
}

fn twin(character: char) -> Option<char> {
    match (character, class(character)) {
        ('！'..='～', _) => char::from_u32(u32::from(character) - 0xFEE0),
        (_, Some(Class::Space)) => Some(' '),
        (_, Some(Class::Dash)) => Some('-'),
        _ => second_of(TWINS, character),
    }
}

/// Calls `find` on the character, and then on characters that look the same, until it succeeds.
pub(crate) fn find_among_twins<T>(
    mut character: char,
    find: impl Fn(char) -> Option<T>,
) -> Option<T> {
    for _ in 0..3 {
        if let found @ Some(_) = find(character) {
            return found;
        }
        character = twin(character)?;
    }
    None
}

/// The next, less exact substitute for a character: `ΐ` gives `ϊ`, which gives `ι`, which gives `i`.
pub(crate) fn next_fallback(character: char) -> Option<char> {
    match character {
        '▍'..='▐' | '▕' => Some('|'),
        '▀' | '▄'..='▇' | '▉'..='▟' => Some('█'),
        _ => simplify(character)
            .or_else(|| find_among_twins(character, |twin| second_of(NEAREST, twin))),
    }
}

/// Splits a line of text into one character for each cell. Accents combine with their letters, an
/// emoji sequence becomes its first emoji, and voiced kana take two cells. Control characters,
/// other combining marks and zero-width characters take none.
///
/// ```
/// let cells: String = hd44780_text::cells("e\u{301}\u{1B}ガ").collect();
/// assert_eq!(cells, "éｶﾞ");
/// ```
pub fn cells(text: &str) -> impl Iterator<Item = char> {
    spell_out(text, |_| false).map(|letter| letter.character)
}

/// Encodes a character in 16 bits: the Basic Multilingual Plane, with the main emoji blocks mapped
/// to the surrogate range.
pub(crate) const fn narrow(character: char) -> Option<u16> {
    match character as u32 {
        code @ ..=0xFFFF => Some(code as u16),
        code @ 0x1F300..=0x1FAFF => Some((code - 0x1F300) as u16 + 0xD800),
        _ => None,
    }
}

/// The inverse of [`narrow`].
pub(crate) fn widen(code: u16) -> char {
    let code = u32::from(code);
    let code = if (0xD800..0xE000).contains(&code) { code - 0xD800 + 0x1F300 } else { code };
    char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}
