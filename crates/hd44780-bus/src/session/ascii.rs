//! Text as character codes, without a ROM table.

/// The character code for a byte of UTF-8 text. Printable ASCII and the CGRAM slots map to
/// themselves, and each non-ASCII character gives one `?`.
pub const fn code(byte: u8) -> Option<u8> {
    match byte {
        0x00..=0x07 | 0x20..=0x7E => Some(byte),
        0xC0.. => Some(b'?'),
        _ => None,
    }
}
