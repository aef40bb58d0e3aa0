//! Splits delimited text into records, and records into fields.
//!
//! A record is one line, or several if a quoted field contains line breaks. A quote inside quotes
//! is either doubled or, as R writes it, escaped with a backslash.

use std::borrow::Cow;

use memchr::{memchr, memmem, memrchr};

use crate::input::text::split_line;

/// The maximum number of bytes by which a record may extend past its first line.
const MAX_QUOTED_BYTES: usize = 1 << 20;
/// The maximum length of a field that is enclosed in brackets or apostrophes, such as `(3, 4)`.
const MAX_GROUPED_BYTES: usize = 256;

/// How fields are separated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Any run of spaces and tabs.
    Blanks,
    /// Any run of tabs, which align the columns.
    Tabs,
    /// Exactly this string. Two in a row enclose an empty field.
    Mark(Cow<'static, str>),
    /// Pipes, with an optional one at the start of a row. An escaped pipe, `\|`, is not a
    /// delimiter.
    Markdown,
    /// Single tabs, except within the quotes that PSI-MITAB allows inside a field.
    Mitab,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quoting {
    None,
    Doubled,
    Backslash,
    /// A quote opens the field and none closes it.
    Unclosed,
}

/// A field without its quotes, and without the padding around them.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub bytes: &'a [u8],
    pub quoting: Quoting,
}

impl<'a> Field<'a> {
    /// The trimmed and unescaped text, or `None` if it is not UTF-8.
    #[inline]
    pub(crate) fn text(self) -> Option<Cow<'a, str>> {
        let text = std::str::from_utf8(self.bytes).ok()?;
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        Some(match self.quoting {
            Quoting::Doubled if text.contains('"') => text.replace("\"\"", "\"").into(),
            Quoting::Backslash => text.replace("\\\"", "\"").into(),
            _ => text.into(),
        })
    }
}

/// The error values of spreadsheets. A line that starts with one is not a comment.
pub(crate) const CELL_ERRORS: [&str; 7] =
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"];

pub(crate) struct Record<'a> {
    /// The record's text, without the final line break.
    pub bytes: &'a [u8],
    pub lines: u64,
    /// Whether a quote is still open at the end of the input, so the record may continue in the
    /// next chunk.
    unfinished: bool,
}

pub(crate) fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

pub(crate) fn is_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [b'#' | b'%', ..] | [b'/', b'/', ..] | [0x1a])
        && !CELL_ERRORS.iter().any(|error| line.starts_with(error.as_bytes()))
}

/// The position of the first quote that is not doubled.
fn closing_quote(bytes: &[u8]) -> Option<usize> {
    let mut at = memchr(b'"', bytes)?;
    while bytes.get(at + 1) == Some(&b'"') {
        at += 2 + memchr(b'"', &bytes[at + 2..])?;
    }
    Some(at)
}

impl Dialect {
    pub(crate) fn of(delimiter: char) -> Dialect {
        if delimiter == ' ' { Dialect::Blanks } else { Dialect::Mark(delimiter.to_string().into()) }
    }

    pub(crate) fn name(&self) -> String {
        match self.mark() {
            " " => "spaces or tabs".to_owned(),
            "\t" => "tabs".to_owned(),
            "," => "commas".to_owned(),
            ";" => "semicolons".to_owned(),
            "|" => "pipes".to_owned(),
            other => format!("{other:?}"),
        }
    }

    pub(crate) fn mark(&self) -> &str {
        match self {
            Dialect::Blanks => " ",
            Dialect::Tabs | Dialect::Mitab => "\t",
            Dialect::Markdown => "|",
            Dialect::Mark(mark) => mark,
        }
    }

    /// Whether quotes follow CSV's rules. With other delimiters, free text is often left unquoted.
    pub(crate) fn is_csv(&self) -> bool {
        matches!(self.mark(), "," | ";")
    }

    pub(crate) fn fields<'a>(&self, record: &'a [u8]) -> Fields<'_, 'a> {
        let inner = match self {
            Dialect::Markdown => record.trim_ascii_start().strip_prefix(b"|").unwrap_or(record),
            _ => record,
        };
        Fields { dialect: self, rest: Some(inner) }
    }

    fn unpadded<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        let is_padding = |byte: u8| match self {
            Dialect::Mark(mark) => is_blank(byte) && mark.as_bytes() != [byte],
            Dialect::Mitab => byte == b' ',
            _ => is_blank(byte),
        };
        &bytes[bytes.iter().take_while(|&&byte| is_padding(byte)).count()..]
    }

    /// Checks whether a field can end just before `bytes`. Returns `None` if it cannot,
    /// `Some(None)` if the record ends there too, and otherwise the rest of the record.
    fn after_field<'a>(&self, bytes: &'a [u8]) -> Option<Option<&'a [u8]>> {
        let spaces = bytes.iter().take_while(|&&byte| byte == b' ').count();
        match (self, &bytes[spaces..]) {
            (_, [] | [b'\n' | b'\r', ..]) => Some(None),
            (Dialect::Blanks, _) => is_blank(bytes[0]).then_some(Some(bytes)),
            (_, rest) => rest.strip_prefix(self.mark().as_bytes()).map(Some),
        }
    }

    /// Splits `bytes`, which must not start with padding, into its first field and the rest of the
    /// record.
    #[inline]
    fn split_field<'a>(&self, bytes: &'a [u8]) -> (Field<'a>, Option<&'a [u8]>) {
        let mut quoting = Quoting::None;
        match bytes {
            [b'"', inner @ ..] => {
                let closed = |end: Option<usize>, quoting| {
                    let rest = self.after_field(&inner[end? + 1..])?;
                    Some((Field { bytes: &inner[..end?], quoting }, rest))
                };
                let end = closing_quote(inner);
                let doubled = closed(end, Quoting::Doubled);
                if inner[..end.unwrap_or(inner.len())].contains(&b'\\')
                    && (doubled.is_none() || *self == Dialect::Blanks)
                {
                    let bare = memchr::memchr_iter(b'"', inner).find(|&at| bytes[at] != b'\\');
                    if let Some(found) = closed(bare, Quoting::Backslash) {
                        return found;
                    }
                }
                if let Some(found) = doubled {
                    return found;
                }
                quoting = if end.is_none() { Quoting::Unclosed } else { Quoting::None };
            }
            [open @ (b'(' | b'[' | b'{' | b'\''), inner @ ..] => {
                let close = b")]}'"[b"([{".iter().take_while(|&other| other != open).count()];
                if let Some(end) = memchr(close, &inner[..inner.len().min(MAX_GROUPED_BYTES)])
                    && !inner[..end].contains(&b'\t')
                    && (close != b'\'' || *self == Dialect::Blanks)
                    && let Some(rest) = self.after_field(&inner[end + 1..])
                {
                    return (Field { bytes: &bytes[..end + 2], quoting }, rest);
                }
            }
            _ => {}
        }
        let mark = self.mark().as_bytes();
        let end = match mark {
            b" " => bytes.iter().position(|&byte| is_blank(byte)),
            b"|" if *self == Dialect::Markdown => {
                memchr::memchr_iter(b'|', bytes).find(|&at| !bytes[..at].ends_with(b"\\"))
            }
            b"\t" if *self == Dialect::Mitab => end_of_mitab_column(bytes),
            &[mark] => bytes.iter().position(|&byte| byte == mark),
            _ => memmem::find(bytes, mark),
        };
        let field = Field { bytes: bytes[..end.unwrap_or(bytes.len())].trim_ascii_end(), quoting };
        (field, end.map(|end| &bytes[end + mark.len()..]))
    }

    /// The first record, and what follows it.
    #[inline]
    pub(crate) fn split_record<'a>(&self, bytes: &'a [u8]) -> (Record<'a>, &'a [u8]) {
        let (line, mut after) = split_line(bytes);
        let mut record = Record { bytes: line, lines: 1, unfinished: false };
        if memchr(b'"', line).is_none() || is_comment(line) {
            return (record, after);
        }
        let reach = line.len() + MAX_QUOTED_BYTES;
        let mut fields = self.fields(line);
        while let Some(rest) = fields.rest
            && let Some(field) = fields.next()
        {
            if field.quoting != Quoting::Unclosed {
                continue;
            }
            let inner = record.bytes.len() - self.unpadded(rest).len() + 1;
            let Some(end) = bytes.get(inner..reach.min(bytes.len())).and_then(closing_quote) else {
                record.unfinished = bytes.len() < reach;
                break;
            };
            let end = inner + end + 1;
            if self.after_field(&bytes[end..]).is_none() {
                break;
            }
            let tail;
            (tail, after) = split_line(&bytes[end..]);
            let added = &bytes[record.bytes.len()..end];
            let ends = added.iter().filter(|byte| b"\r\n".contains(byte)).count();
            record.lines += (ends - memmem::find_iter(added, b"\r\n").count()) as u64;
            record.bytes = &bytes[..end + tail.len()];
            fields.rest = self.after_field(tail).flatten();
        }
        (record, after)
    }

    /// The offset of the first record in `chunk` that may continue in the next chunk.
    pub(crate) fn unfinished_record(&self, chunk: &[u8]) -> Option<usize> {
        // If a quoted field is still open, the chunk's last quote follows a delimiter, a line break
        // or another quote. This test rules out most chunks without parsing them.
        let before = chunk[..memrchr(b'"', chunk)?].last();
        if before.is_some_and(|byte| {
            !b" \t\r\n\"".contains(byte) && !self.mark().as_bytes().contains(byte)
        }) {
            return None;
        }
        let mut rest = chunk;
        while !rest.is_empty() {
            let (record, after) = self.split_record(rest);
            if record.unfinished {
                return Some(chunk.len() - rest.len());
            }
            rest = after;
        }
        None
    }
}

/// The fields of one record, up to any trailing comment.
pub(crate) struct Fields<'d, 'a> {
    dialect: &'d Dialect,
    rest: Option<&'a [u8]>,
}

impl<'a> Iterator for Fields<'_, 'a> {
    type Item = Field<'a>;

    #[inline]
    fn next(&mut self) -> Option<Field<'a>> {
        let bytes = self.dialect.unpadded(self.rest.take()?);
        // `#tag` can be an id, but a `#` or `%` on its own starts a trailing comment.
        let is_remark =
            |bytes: &[u8]| matches!(bytes, [b'#' | b'%'] | [b'#' | b'%', b' ' | b'\t', ..]);
        if matches!(self.dialect, Dialect::Blanks | Dialect::Tabs)
            && (bytes.is_empty() || is_remark(bytes))
        {
            return None;
        }
        let mut field;
        (field, self.rest) = self.dialect.split_field(bytes);
        let digits = field.bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if let (1.., Quoting::None, [b' ' | b'\t', after @ ..]) =
            (digits, field.quoting, &field.bytes[digits..])
            && is_remark(after.trim_ascii_start())
        {
            (field.bytes, self.rest) = (&field.bytes[..digits], None);
        }
        Some(field)
    }
}

/// The position of the first tab outside quotes in PSI-MITAB. Quotes count only if they surround a
/// whole part of `database:value(description)`, since free text has stray ones.
fn end_of_mitab_column(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr::memchr2(b'\t', b'"', &bytes[at..])?;
        if bytes[at] == b'\t' {
            return Some(at);
        }
        let starts_part = bytes[..at].last().is_none_or(|before| b":(|".contains(before));
        at += 1;
        if starts_part {
            at += quoted_length(&bytes[at..]).unwrap_or(0);
        }
    }
}

/// The length of a quoted part with its closing quote, given the bytes after the opening one.
fn quoted_length(bytes: &[u8]) -> Option<usize> {
    let end = memchr::memchr_iter(b'"', bytes).find(|&at| !bytes[..at].ends_with(b"\\"))?;
    bytes.get(end + 1).is_none_or(|after| b":()|\t".contains(after)).then_some(end + 1)
}
