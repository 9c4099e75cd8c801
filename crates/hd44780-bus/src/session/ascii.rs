//! Text as character codes, without a ROM table.

/// The code of a byte of UTF-8 text: itself for ASCII and the glyph slots, and `?` once for each
/// other character.
pub const fn code(byte: u8) -> Option<u8> {
    match byte {
        0x00..=0x07 | 0x20..=0x7E => Some(byte),
        0xC0.. => Some(b'?'),
        _ => None,
    }
}
