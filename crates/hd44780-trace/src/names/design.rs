//! What a designer's name for a signal says about it.

use super::{Role, roles::word_role, words::words};
use hd44780_proto::Line;
use std::hash::{DefaultHasher, Hash, Hasher};

/// A signal's direction, seen from the design. Later variants are likelier to reach a module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Direction {
    Input,
    #[default]
    Unstated,
    Output,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Name {
    pub role: Option<Role>,
    /// The name has a word for a data bus, or only affixes, as in `lcd_pins`.
    pub bus: bool,
    /// The name has only its role or bus word and affixes, unlike `clk_en` or `data_next`.
    pub exact: bool,
    pub lcd: bool,
    pub clock: bool,
    pub direction: Direction,
    /// A hash that is equal for the signals of one port, such as `lcd2_e` and `o_lcd2_rs`.
    pub family: u32,
}

const DISPLAY: [&str; 5] = ["hd44780", "display", "disp", "clcd", "lcd"];
const OUTPUT: [&str; 5] = ["output", "pins", "pin", "pad", "out"];
const INPUT: [&str; 2] = ["input", "in"];
const BUS: [&str; 12] = [
    "d", "db", "dq", "dat", "data", "databus", "bus", "byte", "nibble", "nybble", "datos", "daten",
];
const NEUTRAL: [&str; 16] = [
    "", "io", "port", "w", "wire", "s", "sig", "signal", "tb", "line", "lines", "i2c", "1602",
    "2004", "16x2", "20x4",
];

const TWO_WORDS: [(&str, &str); 7] = [
    ("r", "w"),
    ("r", "n"),
    ("rn", "w"),
    ("read", "write"),
    ("reg", "sel"),
    ("reg", "select"),
    ("register", "select"),
];

/// The words of `o_lcdEn2` or `LCDData`, in lower case. A lone digit stays with the word before it.
fn terms(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (index, &own) in characters.iter().enumerate() {
        let (before, after) = (characters[index.saturating_sub(1)], characters.get(index + 1));
        let lower_follows = after.is_some_and(|after| after.is_lowercase());
        if own.is_uppercase() && (before.is_lowercase() || lower_follows) {
            spaced.push('_');
        }
        spaced.push(own.to_ascii_lowercase());
    }
    let mut terms: Vec<String> = Vec::new();
    for word in words(&spaced) {
        let joins = |last: &&mut String| {
            matches!(word.as_bytes(), [b'0'..=b'9']) || TWO_WORDS.contains(&(last.as_str(), word))
        };
        match terms.last_mut().filter(joins) {
            Some(last) => last.push_str(word),
            None => terms.push(word.to_owned()),
        }
    }
    terms
}

/// Takes one of `affixes` off either end of a word.
fn strip(word: &mut &str, affixes: &[&str]) -> bool {
    let rest =
        affixes.iter().find_map(|affix| word.strip_prefix(affix).or(word.strip_suffix(affix)));
    rest.map(|rest| *word = rest).is_some()
}

/// Whether the D of a name is the letter of a microcontroller's port, as in `PORT_D` and `PIND`.
fn is_port(text: &str) -> bool {
    let joined = terms(text).concat();
    ["portd", "pind", "gpiod"].iter().any(|port| joined.trim_end_matches("out").ends_with(port))
}

impl Name {
    pub fn of(text: &str) -> Self {
        let (mut name, mut others, mut family) = (Self::default(), 0, DefaultHasher::new());
        for word in terms(text) {
            let (mut core, mut direction) = (word.as_str(), Direction::Unstated);
            name.clock |= core.contains("clk") || core.contains("clock");
            if strip(&mut core, &DISPLAY) {
                name.lcd = true;
                let rest = core.trim_start_matches(|own: char| own.is_ascii_digit());
                core[..core.len() - rest.len()].hash(&mut family);
                core = rest;
            }
            if strip(&mut core, &OUTPUT) || core == "o" {
                direction = Direction::Output;
            } else if !NEUTRAL.contains(&core) && (strip(&mut core, &INPUT) || core == "i") {
                direction = Direction::Input;
            }
            match word_role(core) {
                Some(role) => others += usize::from(name.role.replace(role).is_some()),
                // Host buses have such strobes too, so the name is not exact.
                None if name.lcd && ["wr", "read"].contains(&core) => {
                    (name.role, others) = (Some(Role::Line(Line::Rw)), others + 1)
                }
                None if BUS.contains(&core) => name.bus = true,
                None if NEUTRAL.contains(&core) || ["i", "o"].contains(&core) => {}
                None => {
                    core.hash(&mut family);
                    // The letters of an affix are then just part of a word, as in `timeout`.
                    (others, direction) = (others + 1, Direction::Unstated);
                }
            }
            if direction != Direction::Unstated {
                name.direction = direction;
            }
        }
        name.family = family.finish() as u32;
        name.exact = others == 0 && !(name.bus && name.role.is_some());
        name.bus |= name.exact && name.lcd && name.role.is_none();
        name.bus &= name.lcd || !is_port(text);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::{Direction::*, *};
    use hd44780_proto::Line::*;

    #[test]
    fn lines_with_affixes() {
        for (text, line, direction) in [
            ("o_lcd_e", E, Output),
            ("oLCD_EN", E, Output),
            ("lcdEnable", E, Unstated),
            ("LCD1602_E_2", E2, Unstated),
            ("rspin", Rs, Output),
            ("RegisterSelect", Rs, Unstated),
            ("rs_i", Rs, Input),
            ("lcd_r_w_out", Rw, Output),
            ("DB_4", D4, Unstated),
        ] {
            let name = Name::of(text);
            let expected = (Some(Role::Line(line)), true, direction);
            assert_eq!((name.role, name.exact, name.direction), expected, "{text}");
        }
    }

    #[test]
    fn other_words_make_a_name_inexact() {
        for text in ["clk_en", "data_en", "rs_232", "e_reg", "lcd_state", "data_next", "timeout"] {
            let name = Name::of(text);
            assert_eq!((name.exact, name.direction), (false, Unstated), "{text}");
        }
    }

    #[test]
    fn buses() {
        for text in ["dout", "LCDData", "bytepins", "o_lcd_nybble", "lcd_pins", "DB", "data_io"] {
            let name = Name::of(text);
            assert!(name.bus && name.exact && name.direction != Input, "{text}");
        }
        assert!(["PORTD", "PORT_D", "PIND", "gpio_d"].iter().all(|text| !Name::of(text).bus));
        assert_eq!(["din", "byte_in"].map(|text| Name::of(text).direction), [Input; 2]);
    }
}
