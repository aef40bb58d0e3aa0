//! Splits lines into whitespace-separated words, and parses words as numbers.

use crate::input::text::lines_of;

/// The words of a line.
#[derive(Clone)]
pub(crate) struct Words<'a>(pub &'a [u8]);

/// Ctrl-Z ends old DOS files.
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x1a)
}

impl<'a> Words<'a> {
    /// What is left, from the next word on.
    #[inline]
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.0[self.0.iter().take_while(|&&byte| is_blank(byte)).count()..]
    }

    /// Consumes the next word if it is all digits. A number too large for `u64` becomes `u64::MAX`.
    #[inline]
    pub(crate) fn number(&mut self) -> Option<u64> {
        let rest = self.rest();
        let (mut value, mut length) = (0u64, 0);
        while let Some(digit) = rest.get(length).filter(|byte| byte.is_ascii_digit()) {
            value = value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
            length += 1;
        }
        if length == 0 || rest.get(length).is_some_and(|&byte| !is_blank(byte)) {
            return None;
        }
        if length > u64::MAX.ilog10() as usize {
            value = str::from_utf8(&rest[..length]).ok()?.parse().unwrap_or(u64::MAX);
        }
        self.0 = &rest[length..];
        Some(value)
    }

    /// The next word as a number from 1 to `last`.
    #[inline]
    pub(crate) fn vertex(&mut self, last: u64) -> Option<u64> {
        self.number().filter(|vertex| (1..=last).contains(vertex))
    }

    /// All words as numbers, if there are one to four. A comment may follow them.
    pub(crate) fn sizes(mut self) -> Option<Vec<u64>> {
        let sizes: Vec<_> = std::iter::from_fn(|| self.number()).take(4).collect();
        (self.is_done() && !sizes.is_empty()).then_some(sizes)
    }

    /// Whether nothing but a comment is left.
    #[inline]
    pub(crate) fn is_done(&self) -> bool {
        matches!(self.rest(), [] | [b'%' | b'#', ..])
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let (rest, word) = (self.rest(), |byte: &&u8| !is_blank(**byte));
        let (word, after) = rest.split_at(rest.iter().take_while(word).count());
        self.0 = after;
        (!word.is_empty()).then_some(word)
    }
}

/// Whether a decimal number is nonzero, or `None` if `word` is not a number. Only the digits are
/// examined, so `1e-999` is not rounded to zero. Fortran's `1D0` and a decimal comma are accepted.
pub(crate) fn is_nonzero(word: &[u8]) -> Option<bool> {
    fn unsigned(word: &[u8]) -> &[u8] {
        if let [b'+' | b'-', rest @ ..] = word { rest } else { word }
    }
    let word = unsigned(word);
    let (mut digits, mut points, mut nonzero) = (0, 0, false);
    for &byte in word {
        match byte {
            b'0'..=b'9' => (digits, nonzero) = (digits + 1, nonzero | (byte != b'0')),
            b'.' | b',' if points == 0 => points = 1,
            _ => break,
        }
    }
    match &word[digits + points..] {
        _ if digits == 0 => is_any(word, &["inf", "infinity"]).then_some(true),
        [] => Some(nonzero),
        [b'e' | b'E' | b'd' | b'D', exponent @ ..] => {
            let exponent = unsigned(exponent);
            (!exponent.is_empty() && exponent.iter().all(u8::is_ascii_digit)).then_some(nonzero)
        }
        _ => None,
    }
}

/// Whether `word` is one of `keywords`, in any case.
pub(crate) fn is_any(word: &[u8], keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword.as_bytes()))
}

/// The characters that start a format's comment lines.
#[derive(Clone, Copy)]
pub(crate) struct Comments(pub &'static [u8]);

impl Comments {
    pub(crate) const DEFAULT: Comments = Comments(b"%#");
    pub(crate) const NONE: Comments = Comments(b"");

    #[inline]
    pub(crate) fn is_comment(self, line: &[u8]) -> bool {
        Words(line).rest().first().is_some_and(|first| self.0.iter().any(|mark| mark == first))
    }

    /// The lines that are neither empty nor comments.
    pub(crate) fn lines(self, bytes: &[u8]) -> impl Iterator<Item = Words<'_>> + Clone {
        lines_of(bytes).filter(move |line| self.is_content(line)).map(Words)
    }

    /// Whether a line is neither empty nor a comment. Spreadsheets write empty rows as `,,` or `;;`.
    #[inline]
    pub(crate) fn is_content(self, line: &[u8]) -> bool {
        !line.iter().all(|&byte| is_blank(byte) || matches!(byte, b',' | b';'))
            && !self.is_comment(line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_neither_wrap_nor_round() {
        let mut words = Words(b" 007\t18446744073709551617 0000000000000000000000005 1x");
        let numbers = [(); 4].map(|()| words.number());
        assert_eq!(numbers, [Some(7), Some(u64::MAX), Some(5), None]);
        for (text, expected) in [
            ("0 -0.0 0e5 .0 0,00 +0.D+00", Some(false)),
            ("1 -.5 1e-999 0,5 2D3 -Inf", Some(true)),
            ("- . e5 1e 1.2.3 nan x 0x1", None),
        ] {
            Words(text.as_bytes()).for_each(|word| assert_eq!(is_nonzero(word), expected));
        }
    }
}
