//! Classifies the text of one field as an id, a number or a missing value.

use std::borrow::Cow;

use super::dialect::{CELL_ERRORS, Field, Quoting};
use crate::input::values::{Id, MAX_ID_BYTES};

/// The id in `field`. If it is not a valid id, the error describes what was expected.
#[inline]
pub(crate) fn id_text(field: Field<'_>) -> Result<Cow<'_, str>, &'static str> {
    let text = field.text().filter(|_| !field.bytes.iter().any(u8::is_ascii_control));
    let text = text.ok_or("vertex ids in UTF-8 text without control characters")?;
    if field.quoting == Quoting::Unclosed {
        return Err("a closing quote");
    }
    if text.len() > MAX_ID_BYTES {
        return Err("vertex ids of at most 64K");
    }
    if field.quoting == Quoting::None {
        if text.strip_suffix([',', ';']).is_some_and(is_integer) {
            return Err("one kind of delimiter (`delimiter` names it)");
        }
        if text == "{}" || text.starts_with("{'") {
            return Err("a vertex id before the attributes");
        }
    }
    Ok(text)
}

pub(crate) fn is_integer(text: &str) -> bool {
    Id::Text(text).is_integer()
}

/// Whether `text` is a number. Its decimal separator may be a point or a comma.
pub(crate) fn is_number(text: &str) -> bool {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return !text.is_empty();
    }
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    whole.len() + fraction.len() > 0
        && !mantissa.ends_with(',')
        && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
        && is_integer(exponent)
}

/// The approximate value of a number. It is used only for guessing, so ids are never rounded.
pub(crate) fn value(text: &str) -> Option<f64> {
    let other = || is_number(text).then(|| text.replace(',', ".").parse().ok())?;
    text.parse::<u32>().ok().map(f64::from).or_else(other)
}

pub(crate) fn is_fraction(text: &str) -> bool {
    value(text).is_some_and(|value| value.fract() != 0.0)
}

/// Whether `text` is a null marker of a database or spreadsheet. These are unlikely to be real
/// names.
pub(crate) fn is_null(text: &str) -> bool {
    matches!(text, "\\N" | "NULL" | "<NA>" | "NaN") || CELL_ERRORS.contains(&text)
}

/// Whether `text` means "missing" in a column of numbers. It accepts more words than [`is_null`].
pub(crate) fn is_missing(text: &str) -> bool {
    let words = ["", "na", "n/a", "nan", "null", "none", "inf", "infinity", "-", ".", "?"];
    is_null(text) || words.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether `text` is the label of a row of totals below a table.
pub(crate) fn is_total(text: &[u8]) -> bool {
    ["total", "sum", "grand total"].iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether a cell is a spelling of zero.
#[inline]
pub(crate) fn is_zero(cell: &[u8]) -> bool {
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    let rest = digits.iter().find(|byte| !matches!(byte, b'0' | b'.' | b','));
    digits.first() == Some(&b'0') && matches!(rest, None | Some(b'e' | b'E'))
}
