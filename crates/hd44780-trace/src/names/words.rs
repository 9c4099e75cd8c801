//! Splits names into their parts.

/// The runs of letters and digits in a name.
pub(super) fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// Whether a name has one of these words, in any case.
pub(crate) fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).any(|word| wanted.iter().any(|own| own.eq_ignore_ascii_case(word)))
}

/// Whether `end` is a path or its last parts, in any case.
pub(crate) fn ends_path(path: &str, end: &str) -> bool {
    let parts = path.len().checked_sub(end.len()).and_then(|at| path.split_at_checked(at));
    parts.is_some_and(|(scopes, rest)| {
        rest.eq_ignore_ascii_case(end) && (scopes.is_empty() || scopes.ends_with('.'))
    })
}

/// The vector and the index of `data[7]`.
pub(crate) fn indexed(name: &str) -> Option<(&str, i64)> {
    let (vector, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((vector, index.parse().ok()?))
}
