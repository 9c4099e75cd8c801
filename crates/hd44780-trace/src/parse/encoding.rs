//! The encodings of text files.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding shown by a byte order mark, or by the zero bytes of unmarked UTF-16.
pub(super) fn marked_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let ascii_at = |parity: usize| {
        head.len() >= 8
            && head.chunks_exact(2).take(8).all(|pair| pair[parity] != 0 && pair[1 - parity] == 0)
    };
    let unmarked =
        || [UTF_16LE, UTF_16BE].into_iter().enumerate().find(|&(parity, _)| ascii_at(parity));
    Encoding::for_bom(head)
        .map(|(encoding, _)| encoding)
        .or_else(|| unmarked().map(|found| found.1))
}

/// Text that is not UTF-8 is taken as Windows-1252, unless parts of it are UTF-8.
fn is_windows_text(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
}

/// A whole text file as a string, or the number of the first line that is not valid.
pub(crate) fn decode_text(bytes: &[u8]) -> Result<String, usize> {
    let unmarked = if is_windows_text(bytes) { WINDOWS_1252 } else { UTF_8 };
    let (text, damaged) = marked_encoding(bytes).unwrap_or(unmarked).decode_with_bom_removal(bytes);
    match damaged {
        true => Err(1 + text
            .lines()
            .take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER))
            .count()),
        false => Ok(text.into_owned()),
    }
}

/// The start of a file as text, with LF for each kind of line end.
pub(super) fn text(head: &[u8]) -> String {
    let encoding = if is_windows_text(head) { WINDOWS_1252 } else { UTF_8 };
    encoding.decode_without_bom_handling(head).0.replace("\r\n", "\n").replace('\r', "\n")
}
