//! A model of displayed text: words, numbers, custom characters, other scripts and tables of codes.

use super::{Bits, cost::costs};
use hd44780_text::Rom;
use std::sync::{LazyLock, OnceLock};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Space,
    Lower,
    Upper,
    Digit,
    Sign,
    Glyph,
    /// The ROM's upper half.
    High,
}

fn class(byte: u8) -> Class {
    match byte {
        b' ' => Class::Space,
        b'a'..=b'z' => Class::Lower,
        b'A'..=b'Z' => Class::Upper,
        b'0'..=b'9' => Class::Digit,
        0x21..=0x7E => Class::Sign,
        0x00..=0x1F => Class::Glyph,
        _ => Class::High,
    }
}

/// The percentage chance of each [`Class`] after each class. The last row is for the start of a string.
const TRANSITIONS: [[u8; 7]; 8] = [
    [30, 25, 18, 17, 6, 2, 2],
    [15, 74, 1, 2, 5, 1, 2],
    [12, 45, 29, 4, 7, 1, 2],
    [18, 5, 5, 46, 23, 1, 2],
    [35, 10, 8, 30, 15, 1, 1],
    [15, 3, 3, 3, 2, 72, 2],
    [20, 22, 18, 4, 4, 2, 30],
    [18, 22, 28, 18, 6, 5, 3],
];
const STRING_START: usize = 7;

/// How often each letter occurs in English, in thousandths, evened out a little for other languages.
const LETTERS: [u8; 26] = [
    80, 16, 30, 40, 110, 20, 20, 42, 68, 4, 10, 45, 30, 66, 72, 26, 4, 62, 62, 82, 30, 12, 17, 6,
    17, 4,
];
/// The letters that usually follow each letter.
const FOLLOWERS: [&str; 26] = [
    "ntlrsdcimy",
    "elouayri",
    "oehatkirlu",
    "eioasur",
    "rnsdalcetm",
    "oirealfut",
    "ehroaiun",
    "eaiot",
    "nstoclerdm",
    "uoea",
    "eisn",
    "eilaoyds",
    "eaoipubm",
    "dgtesocia",
    "nrufmtwlop",
    "eroalpiut",
    "u",
    "eioastydm",
    "teiosahup",
    "heioarstuy",
    "rstnlcemp",
    "eiao",
    "aiehon",
    "ptiea",
    "oseit",
    "eaio",
];
/// How much likelier the `FOLLOWERS` are than their frequency alone suggests.
const FOLLOWS: f32 = 3.0;

/// A character that costs this much fits no known kind of text. The next character is then as
/// likely to be a random code as to follow the text model.
const ODD: Bits = 10.0;
const ANY_CODE: Bits = 8.0;

/// The letters that Cyrillic and Greek text takes from ASCII.
const LOOK_ALIKES: &[u8] = b"ABCEHKMOPTXabceopxy";
/// Cyrillic words have up to this many letters in a row that ASCII supplies.
const WORD: u8 = 4;

/// A style that text is assumed to keep once two characters have shown it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Style {
    #[default]
    Mixed,
    Capitals,
    /// Katakana, Cyrillic or Greek, in any ROM.
    OtherScript,
}

/// A character's weight within its class, after `letter`.
fn weight(byte: u8, letter: Option<usize>, style: Style) -> f32 {
    match byte.to_ascii_lowercase() {
        _ if style == Style::OtherScript && LOOK_ALIKES.contains(&byte) => 150.0,
        own @ b'a'..=b'z' => {
            let usual = letter.is_some_and(|before| FOLLOWERS[before].contains(char::from(own)));
            f32::from(LETTERS[usize::from(own - b'a')]) * if usual { FOLLOWS } else { 1.0 }
        }
        // Katakana and the Cyrillic ROM's letters; then those of A02 and of the OLEDs' tables.
        0xA0..=0xE6 if style == Style::OtherScript => 8.0,
        0x80..=0x9F | 0xE7..=0xFE if style == Style::OtherScript => 4.0,
        b'.' | b':' | 0xDF | 0xFF => 20.0,
        // The ä, ß, µ, ñ, ö, Ω and ü of A00.
        0xE1 | 0xE2 | 0xE4 | 0xEE | 0xEF | 0xF4 | 0xF5 => 8.0,
        b',' | b'-' | b'!' | b'%' | b'=' | b'/' | 0x00..=0x07 => 7.0,
        b'0' | b'1' | b'\r' | b'\n' => 2.0,
        0x7F..=0x9F => 0.3,
        _ => 1.0,
    }
}

fn row(from: usize, letter: Option<usize>, style: Style) -> [Bits; 256] {
    let mut shares = TRANSITIONS[from].map(f32::from);
    match style {
        Style::Mixed => {}
        Style::Capitals => {
            shares[Class::Upper as usize] += 0.9 * shares[Class::Lower as usize];
            shares[Class::Lower as usize] *= 0.1;
        }
        Style::OtherScript => {
            shares[Class::High as usize] += 150.0;
            shares[Class::Upper as usize] += 25.0;
            shares[Class::Lower as usize] += 25.0;
        }
    }
    let weights: [f32; 256] = std::array::from_fn(|byte| weight(byte as u8, letter, style));
    let mut totals = [0.0; 7];
    (0..=255).for_each(|byte| totals[class(byte) as usize] += weights[usize::from(byte)]);
    costs(|byte| {
        let class = class(byte) as usize;
        shares[class] * weights[usize::from(byte)] / totals[class]
    })
}

/// The number of cost rows: those of [`TRANSITIONS`], one for each lower-case letter, one for each capital.
const ROWS: usize = 8 + 2 * 26;

/// Each row is computed when it is first needed.
static COSTS: [OnceLock<Box<[Bits; 256]>>; 3 * ROWS] = [const { OnceLock::new() }; 3 * ROWS];

/// For each code, the codes that follow it in a table of all codes or in an alphabet of any ROM.
static SUCCESSORS: LazyLock<[[bool; 256]; 256]> = LazyLock::new(|| {
    let mut follows: [[bool; 256]; 256] =
        std::array::from_fn(|code| std::array::from_fn(|next| next == (code + 1) % 256));
    let russian = |first: char, yo: char| {
        let letters: Vec<char> = (first..).take(32).collect();
        [[&letters[..6], &[yo], &letters[6..]].concat(), letters]
    };
    for alphabet in [russian('А', 'Ё'), russian('а', 'ё')].as_flattened() {
        for rom in Rom::ALL {
            // Drivers write a ROM's missing soft sign as `b`.
            let encode = |&letter: &char| rom.encode(letter).or((letter == 'Ь').then_some(b'b'));
            let codes: Vec<_> = alphabet.iter().map(encode).collect();
            // Skip a ROM that lacks the script: a few look-alike letters are not an alphabet.
            if codes.iter().flatten().count() * 4 < codes.len() * 3 {
                continue;
            }
            let codes: Vec<_> = codes.into_iter().flatten().map(usize::from).collect();
            codes.windows(2).for_each(|pair| follows[pair[0]][pair[1]] = true);
        }
    }
    follows
});

/// The part of the text so far that affects the cost of the next character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Text {
    pub last: Option<u8>,
    /// The cursor has been moved since the last character.
    moved: bool,
    style: Style,
    /// Counts down from [`WORD`] after each code of the upper half.
    recent_high: u8,
    /// Another script has been seen, so one of its letters is enough to expect more.
    has_script: bool,
    /// How many codes in a row were each a [successor](SUCCESSORS) of the last, up to 3.
    counted: u8,
    /// The last character was [`ODD`].
    odd: bool,
}

impl Text {
    /// The state after a cursor move. A table of codes continues across the move.
    pub fn interrupted(self) -> Self {
        Self { moved: true, odd: false, ..self }
    }

    fn costs(self) -> &'static [Bits; 256] {
        let last = self.last.filter(|_| !self.moved);
        let from = last.map_or(STRING_START, |last| class(last) as usize);
        let (index, letter) = match last {
            Some(last @ b'a'..=b'z') => (8, Some(usize::from(last - b'a'))),
            Some(last @ b'A'..=b'Z') => (8 + 26, Some(usize::from(last - b'A'))),
            _ => (from, None),
        };
        COSTS[self.style as usize * ROWS + index + letter.unwrap_or(0)]
            .get_or_init(|| Box::new(row(from, letter, self.style)))
    }

    /// The cost of the next character.
    #[inline]
    pub fn next(&mut self, byte: u8) -> Bits {
        let counts = self.last.is_some_and(|last| SUCCESSORS[usize::from(last)][usize::from(byte)]);
        // The cost of continuing a run of successive codes, and the cost of ending it.
        let (counting, stopping) =
            [(6.5, 0.05), (4.0, 0.1), (1.5, 0.6), (0.2, 3.0)][usize::from(self.counted)];
        let usual = self.costs()[usize::from(byte)] + stopping;
        let cost = match self.last {
            _ if counts => usual.min(counting),
            Some(b'\r') if byte == b'\n' => 1.0,
            // The OLEDs' Russian table has its capitals in one block of 32 codes, and its small letters
            // in the next.
            Some(last @ 0xC0..) if last != byte && (byte >= 0xE0 || last >> 5 == byte >> 5) => {
                usual.min(5.8 + stopping)
            }
            Some(last) if last == byte => usual.min(5.5 + stopping),
            _ => usual,
        };
        let is_high = class(byte) == Class::High;
        let cost = if is_high && self.has_script { cost.min(ANY_CODE + 0.5) } else { cost };
        let cost = if self.odd { (cost + 0.5).min(ANY_CODE + 1.0) } else { cost };
        let recent = if is_high { WORD } else { self.recent_high.saturating_sub(1) };
        let style = match (self.last.map(class), class(byte)) {
            _ if is_high
                && (self.recent_high > 0 || self.has_script)
                && self.last != Some(byte) =>
            {
                Style::OtherScript
            }
            _ if self.style == Style::OtherScript => {
                if recent > 0 {
                    self.style
                } else {
                    Style::Mixed
                }
            }
            (Some(Class::Upper), Class::Upper) => Style::Capitals,
            (_, Class::Lower) => Style::Mixed,
            _ => self.style,
        };
        let counted = if counts { (self.counted + 1).min(3) } else { 0 };
        *self = Self {
            last: Some(byte),
            moved: false,
            style,
            recent_high: recent,
            has_script: self.has_script || style == Style::OtherScript,
            counted,
            odd: usual >= ODD && !counts && self.last != Some(byte),
        };
        cost
    }
}
