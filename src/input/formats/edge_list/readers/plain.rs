//! The fast path: lines that start with a number, a one-byte delimiter and a number.

use crate::input::Batch;
use crate::input::formats::edge_list::syntax::{Dialect, is_blank, is_zero};
use crate::input::values::digits;
use crate::input::values::digits::LOOKAHEAD;
use crate::input::values::time::{ONE, Time};

#[derive(Clone, Copy)]
pub(crate) struct Plain {
    /// The bytes that separate columns: a space and a tab, or one delimiter twice.
    marks: [u8; 2],
    /// The maximum number of columns past the second. A line with more is left to the slow path.
    extra_columns: Option<usize>,
    /// The column of weights, where 0 is the third column.
    weights: Option<usize>,
}

/// What the lines held past their second column.
pub(crate) struct Seen {
    pub extra_columns: bool,
    pub zero_weight: bool,
}

impl Plain {
    pub(crate) fn new(
        dialect: &Dialect,
        width: Option<usize>,
        weights: Option<usize>,
    ) -> Option<Plain> {
        let marks = match *dialect.mark().as_bytes() {
            [b' '] => *b" \t",
            [mark] if !mark.is_ascii_digit() => [mark; 2],
            _ => return None,
        };
        let extra_columns = width.map(|width| width.saturating_sub(2));
        Some(Plain { marks, extra_columns, weights: weights.and_then(|at| at.checked_sub(2)) })
    }

    #[inline(always)]
    fn is_mark(self, byte: u8) -> bool {
        (byte == self.marks[0]) | (byte == self.marks[1])
    }

    /// Appends the edges of plain lines to `pairs`, and returns the unparsed rest. It stops at the
    /// first line that is not plain, or shortly before the end of the input.
    pub(crate) fn parse<'a>(
        self,
        mut rest: &'a [u8],
        pairs: &mut Vec<[u64; 2]>,
        seen: &mut Seen,
    ) -> &'a [u8] {
        while let Some(window) = rest.first_chunk::<{ 2 * LOOKAHEAD + 4 }>()
            && let Some((a, gap)) = window.first_chunk().and_then(digits::number)
            && self.is_mark(window[gap])
            && let Some((b, length)) = window[gap + 1..].first_chunk().and_then(digits::number)
        {
            let end = gap + 1 + length;
            rest = match window[end] {
                b'\n' => &rest[end + 1..],
                b'\r' => &rest[end + 1 + usize::from(window[end + 1] == b'\n')..],
                byte if self.is_mark(byte) => match self.skip_columns(&rest[end..], seen) {
                    Some(after) => after,
                    None => break,
                },
                _ => break,
            };
            pairs.push([a, b]);
        }
        rest
    }

    /// Like [`Plain::parse`], but for events: lines of exactly three numbers.
    pub(crate) fn parse_events<'a>(self, mut rest: &'a [u8], batch: &mut Batch) -> &'a [u8] {
        let number = |window: &[u8], at: usize| {
            window[at..]
                .first_chunk()
                .and_then(digits::number)
                .map(|(value, length)| (value, at + length))
        };
        while let Some(window) = rest.first_chunk::<{ 3 * LOOKAHEAD + 6 }>()
            && let Some((a, end)) = number(window, 0).filter(|&(_, end)| self.is_mark(window[end]))
            && let Some((b, end)) =
                number(window, end + 1).filter(|&(_, end)| self.is_mark(window[end]))
            && let Some((time, end)) = number(window, end + 1)
        {
            rest = match window[end..] {
                [b'\n', ..] => &rest[end + 1..],
                [b'\r', b'\n', ..] => &rest[end + 2..],
                _ => break,
            };
            batch.numbers.push([a, b]);
            batch.stamp(Time::from(time) * ONE);
        }
        rest
    }

    /// Skips the extra columns, and returns the text after the line. Returns `None` if the line has
    /// quotes, too many columns or no line break.
    #[inline]
    fn skip_columns<'a>(self, bytes: &'a [u8], seen: &mut Seen) -> Option<&'a [u8]> {
        let (columns, after) = bytes.split_at(memchr::memchr3(b'\n', b'\r', b'"', bytes)?);
        let after = match after {
            [b'"', ..] => return None,
            [b'\r', b'\n', after @ ..] => after,
            _ => &after[1..],
        };
        let filled = || columns.split(|&byte| self.is_mark(byte)).filter(|cell| !cell.is_empty());
        if self.extra_columns.is_some_and(|max| filled().count() > max) {
            return None;
        }
        let is_remark = |cell: &[u8]| is_blank(self.marks[0]) && matches!(cell, b"#" | b"%");
        seen.extra_columns =
            seen.extra_columns || filled().next().is_some_and(|cell| !is_remark(cell));
        if let Some(at) = self.weights
            && !seen.zero_weight
        {
            // Most weights show in their first bytes that they are not zero.
            let may_be = at > 0
                || !matches!(columns, [_, b'1'..=b'9', ..] | [_, b'0', b'.', b'1'..=b'9', ..]);
            seen.zero_weight = may_be && filled().nth(at).is_some_and(is_zero);
        }
        Some(after)
    }
}
