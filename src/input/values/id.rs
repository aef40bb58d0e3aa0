//! Users' names for vertices.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

/// The maximum length of an id or a label.
pub(crate) const MAX_ID_BYTES: usize = 64 << 10;

/// Normalizes a label: trims it, and replaces line ends and other control characters with spaces.
/// The error describes what was expected.
pub(crate) fn label_text(bytes: &[u8]) -> Result<Cow<'_, str>, &'static str> {
    let text = str::from_utf8(bytes).ok().filter(|text| text.len() <= MAX_ID_BYTES);
    let text = text.ok_or("a label in UTF-8 text of at most 64K")?;
    let text = text.trim_matches(|c: char| c.is_whitespace() || c.is_control());
    Ok(match text.contains(char::is_control) {
        true => text.replace("\r\n", " ").replace(char::is_control, " ").into(),
        false => text.into(),
    })
}

/// A user's id. Ids are text: two are equal only if they are spelled alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Id<'a> {
    /// An id that is this number in decimal, with no sign or leading zeros.
    Number(u64),
    /// Any other text, such as `007`, `-1` or `TP53`.
    Text(&'a str),
}

impl<'a> Id<'a> {
    pub(crate) fn new(text: &'a str) -> Id<'a> {
        match text.as_bytes() {
            [b'0'] | [b'1'..=b'9', ..] => text.parse().map_or(Id::Text(text), Id::Number),
            _ => Id::Text(text),
        }
    }

    /// The id's text. A number is spelled into `digits`.
    pub(crate) fn spell<'b>(self, digits: &'b mut [u8; 20]) -> &'b [u8]
    where
        'a: 'b,
    {
        let mut number = match self {
            Id::Number(number) => number,
            Id::Text(text) => return text.as_bytes(),
        };
        let length = number.max(1).ilog10() as usize + 1;
        for digit in digits[..length].iter_mut().rev() {
            *digit = b'0' + (number % 10) as u8;
            number /= 10;
        }
        &digits[..length]
    }

    /// Whether the id is an optional sign followed by digits, of any length.
    pub(crate) fn is_integer(self) -> bool {
        let Id::Text(text) = self else { return true };
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub(crate) fn cmp_as_text(self, other: Id) -> Ordering {
        self.spell(&mut [0; 20]).cmp(other.spell(&mut [0; 20]))
    }

    /// Orders integers by value, and two spellings of one value as text.
    pub(crate) fn cmp_as_integer(self, other: Id) -> Ordering {
        let (mut digits, mut other_digits) = ([0; 20], [0; 20]);
        let (a, b) = (self.spell(&mut digits), other.spell(&mut other_digits));
        let by_value = match (sign_and_size(a), sign_and_size(b)) {
            ((true, a), (true, b)) => b.cmp(&a),
            ((false, a), (false, b)) => a.cmp(&b),
            ((a_negative, _), (b_negative, _)) => b_negative.cmp(&a_negative),
        };
        by_value.then_with(|| a.cmp(b))
    }
}

/// Whether an integer is below zero, and a key that rises with its absolute value.
fn sign_and_size(integer: &[u8]) -> (bool, (usize, &[u8])) {
    let padding = integer.iter().take_while(|byte| b"+-0".contains(byte)).count();
    let digits = &integer[padding..];
    (integer.starts_with(b"-") && !digits.is_empty(), (digits.len(), digits))
}

impl fmt::Display for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Id::Number(number) => number.fmt(f),
            Id::Text(text) => text.fmt(f),
        }
    }
}
