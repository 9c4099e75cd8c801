//! Text from files, made safe to show.

/// The text with control and direction characters spelled out, so that it cannot drive a terminal.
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

/// The start of some bytes in quotes, for an error message.
pub(crate) fn quoted(bytes: impl AsRef<[u8]>) -> String {
    let bytes = bytes.as_ref();
    let shown = &bytes[..bytes.len().min(48)];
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
