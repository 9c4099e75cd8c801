//! Text from files, made safe to show.

/// Escapes control and bidirectional-text characters, so that the text cannot control a terminal.
///
/// ```
/// assert_eq!(hd44780_trace::printable("D0\x1b[2J"), "D0\\u{1b}[2J");
/// ```
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                safe.extend(character.escape_unicode())
            }
            control if control.is_control() => safe.extend(control.escape_default()),
            other => safe.push(other),
        }
    }
    safe
}

/// Whether bytes look binary: they contain a NUL, or over a quarter are control codes or invalid UTF-8.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let is_odd = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let invalid: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    bytes.contains(&0) || (bytes.iter().filter(is_odd).count() + invalid) * 4 > bytes.len().max(8)
}

/// Quotes the start of some bytes for an error message, or returns "binary data".
pub(crate) fn quoted(bytes: impl AsRef<[u8]>) -> String {
    let bytes = bytes.as_ref();
    let shown = &bytes[..bytes.len().min(48)];
    if is_binary(shown) {
        return "binary data".into();
    }
    let more = if shown.len() < bytes.len() { "…" } else { "" };
    format!("`{}{more}`", printable(&String::from_utf8_lossy(shown)))
}

/// The first few items with commas between them, and how many more there are.
pub(crate) fn listed(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(SHOWN).map(|item| printable(item.as_ref())).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// An option's value, quoted for a shell where it needs that.
pub(crate) fn for_shell(value: String) -> String {
    let is_plain = value.chars().all(|c| c.is_ascii_alphanumeric() || "=,_-.:/".contains(c));
    if is_plain { value } else { format!("'{value}'") }
}
