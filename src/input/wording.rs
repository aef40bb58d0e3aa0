//! Small helpers for lists of words and for the text of messages.

/// Whether `word` is one of `words`, which have a space between them.
pub(crate) fn among(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

/// A user's text for a message: in quotes, shortened, and with control characters escaped.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 80;
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]);
    format!("{start:?}{}", if bytes.len() > SHOWN { "..." } else { "" })
}

/// A count with its noun, such as `1 loop` or `2 loops`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
