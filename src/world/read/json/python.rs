//! Accepting `NaN` and `Infinity`, which Python's `json` writes although JSON does not allow them.

use std::borrow::Cow;

/// Each of Python's words, and the JSON that replaces it. `NaN` becomes null because data frames
/// use it for a missing value of any type.
const WORDS: [(&str, &str); 3] = [
    ("NaN", "null"),
    ("-Infinity", "\"-inf\""),
    ("Infinity", "\"inf\""),
];

/// `text` with the `WORDS` replaced wherever they stand outside a string.
pub(super) fn as_strict_json(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
    let mut strict = String::with_capacity(text.len());
    let (mut rest, mut is_quoted, mut is_escaped) = (text, false, false);
    while let Some(character) = rest.chars().next() {
        let mut words = WORDS.iter().filter(|_| !is_quoted);
        if let Some((word, json)) = words.find(|(word, _)| rest.starts_with(word)) {
            strict.push_str(json);
            rest = &rest[word.len()..];
            continue;
        }
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        strict.push(character);
        rest = &rest[character.len_utf8()..];
    }
    strict.into()
}
