//! The signal that a channel's name stands for.

use super::words::words;
use hd44780_proto::Line;

/// What a channel carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Line(Line),
    Scl,
    Sda,
    Power,
    /// Only `--pins` gives the SPI roles. Otherwise MISO is found by label, and the rest by traffic.
    Sck,
    Mosi,
    Miso,
    Select,
}

impl Role {
    /// The roles of a data bus of `count` bits, least significant first; `None` unless `count` is 4 or 8.
    pub fn data_lines(count: usize) -> Option<impl Iterator<Item = Self>> {
        [4, 8].contains(&count).then(|| Line::DATA.into_iter().skip(8 - count).map(Self::Line))
    }
}

pub(crate) fn mentions_lcd(name: &str) -> bool {
    let name = name.to_lowercase();
    ["lcd", "44780", "disp"].iter().any(|word| name.contains(word))
}

/// The role of one word in lower case.
pub(super) fn word_role(word: &str) -> Option<Role> {
    let prefixes = ["hd44780", "display", "disp", "lcd", "i2c", "twi", "pin"];
    let bare = prefixes.iter().fold(word, |word, prefix| word.strip_prefix(prefix).unwrap_or(word));
    let bare =
        ["pin", "out"].iter().fold(bare, |word, suffix| word.strip_suffix(suffix).unwrap_or(word));
    let stem = bare.trim_end_matches(|character: char| character.is_ascii_digit());
    Some(match (stem, &bare[stem.len()..]) {
        ("rs" | "regsel" | "regselect" | "registerselect", "") => Role::Line(Line::Rs),
        ("rw" | "rnw" | "rwn" | "readwrite", "") => Role::Line(Line::Rw),
        ("e" | "en" | "ena" | "enable", "" | "1") => Role::Line(Line::E),
        ("e" | "en" | "ena" | "enable", "2") => Role::Line(Line::E2),
        ("d" | "db" | "dat" | "data", number) => {
            Role::Line(*Line::DATA.get(number.parse::<usize>().ok()?)?)
        }
        ("bl" | "blon" | "backlight", "") => Role::Line(Line::Backlight),
        ("scl", _) => Role::Scl,
        ("sda", _) => Role::Sda,
        ("vcc" | "vdd", "") => Role::Power,
        _ => return None,
    })
}

/// The role in a name such as `LCD_RS`, `lcdE`, `R/W`, `DB4 Signal`, `top.lcd_data[7]` or `D1 (SDA)`.
pub(crate) fn role(name: &str) -> Option<Role> {
    let name = name.to_lowercase().replace("r/w", "rw").replace("r_w", "rw");
    let words: Vec<&str> = words(&name).collect();
    let indexed = words
        .windows(2)
        .filter(|pair| pair[1].bytes().all(|byte| byte.is_ascii_digit()))
        .map(|pair| pair.concat());
    let roles = words
        .iter()
        .map(|&word| word.to_owned())
        .chain(indexed)
        .filter_map(|word| word_role(&word));
    // An analyzer's own `D1` often stays in the name beside what the user added.
    roles.min_by_key(|role| matches!(role, Role::Line(line) if Line::DATA.contains(line)))
}

#[cfg(test)]
mod tests {
    use super::{Line::*, *};

    #[test]
    fn usual_names() {
        for (name, line) in [
            ("LCD_RS", Rs),
            ("lcdE", E),
            ("R/W", Rw),
            ("EN2", E2),
            ("DB4 Signal", D4),
            ("LCDData3", D3),
            ("top.lcd_data[7]", D7),
            ("D1 (RS)", Rs),
        ] {
            assert_eq!(role(name), Some(Role::Line(line)), "{name}");
        }
        assert_eq!(["i2c1_sda", "SCL0"].map(role), [Some(Role::Sda), Some(Role::Scl)]);
        assert_eq!(["reset", "D8", "LogAnStb", "Channel 1", "data[12]", ""].map(role), [None; 6]);
    }
}
