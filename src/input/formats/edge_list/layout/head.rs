//! The head: the start of a text, from which its layout is guessed. The head is the same however
//! the input is split into chunks.

use hashbrown::HashSet;

use crate::error::Result;
use crate::input::formats::edge_list::syntax::{Dialect, Quoting, is_comment, is_number};
use crate::input::text::{Text, lines_of};

const HEAD_BYTES: usize = 64 << 10;
/// The head grows up to this size if the lines are so long that it would hold too few of them.
const MAX_HEAD_BYTES: usize = 32 << 20;
const MIN_LINES: usize = 6;
const MAX_CELLS: usize = 4096;
const MAX_COMMENTS: usize = 64;

pub(crate) struct Head {
    /// The comments above the first row. If there are many, only the first ones and the last are
    /// kept.
    pub comments: Vec<String>,
    /// The delimiter that a line `sep=;` names.
    pub separator: Option<char>,
    /// Whether the head contains the whole text.
    pub whole: bool,
    bytes: Vec<u8>,
}

/// A record that is neither empty nor a comment.
#[derive(Default)]
pub(crate) struct Row {
    /// The leading cells, up to a fixed limit, without trailing empty ones.
    pub cells: Vec<String>,
    /// The number of cells up to the last that is not empty.
    pub width: usize,
    /// The number of cells, including trailing empty ones.
    pub span: usize,
    pub starts_quoted: bool,
    /// Whether an empty row follows.
    pub gap: bool,
    /// The number of lines in the head before this row.
    pub offset: u64,
}

impl Row {
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(crate) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    pub(crate) fn starts_with_numbers(&self) -> bool {
        self.filled().take(2).filter(|cell| is_number(cell)).count() == 2
    }

    /// The cells, if all are natural numbers.
    pub(crate) fn numbers(&self) -> Option<Vec<u64>> {
        let canonical = |cell: &String| cell.parse().ok().filter(|n: &u64| n.to_string() == *cell);
        self.cells.iter().map(canonical).collect()
    }

    pub(crate) fn new(dialect: &Dialect, record: &[u8], offset: u64) -> Row {
        let mut row = Row { offset, ..Row::default() };
        for field in dialect.fields(record) {
            row.starts_quoted |= row.span == 0 && field.quoting != Quoting::None;
            row.span += 1;
            if !field.bytes.is_empty() {
                row.width = row.span;
            }
            if row.span <= MAX_CELLS {
                let text = field.text().unwrap_or_else(|| String::from_utf8_lossy(field.bytes));
                row.cells.push(text.into_owned());
            }
        }
        row.cells.truncate(row.width);
        row
    }
}

impl Head {
    /// Consumes the comments and empty rows at the top of `text`, and copies what follows without
    /// consuming it.
    pub(crate) fn read(text: &mut Text) -> Result<Head> {
        let (mut comments, mut separator) = (Vec::new(), None);
        while let Some(line) = text.peek_line()? {
            let start = String::from_utf8_lossy(&line[..line.len().min(HEAD_BYTES)]);
            if let Some(named) = named_separator(&start) {
                separator = Some(named);
            } else if is_comment(line) {
                comments.truncate(MAX_COMMENTS);
                comments.push(start.trim_start().to_owned());
            } else if !line.iter().all(|byte| b" \t,;|".contains(byte)) {
                break;
            }
            text.skip_line();
        }
        let mut wanted = HEAD_BYTES;
        loop {
            let start = text.head(wanted)?;
            let (bytes, whole) = (start.bytes, start.complete);
            if whole || wanted == MAX_HEAD_BYTES || lines_of(bytes).count() >= MIN_LINES {
                return Ok(Head { comments, separator, whole, bytes: bytes.to_vec() });
            }
            wanted *= 2;
        }
    }

    /// The records that are not comments, each with the number of lines before it.
    pub(crate) fn records(&self, dialect: &Dialect) -> impl Iterator<Item = (&[u8], u64)> {
        let (mut rest, mut lines) = (&self.bytes[..], 0);
        let all = std::iter::from_fn(move || {
            let record;
            (record, rest) = dialect.split_record(Some(rest).filter(|rest| !rest.is_empty())?);
            lines += record.lines;
            Some((record.bytes, lines - record.lines))
        });
        all.filter(|(record, _)| !is_comment(record))
    }

    /// The comments above and among the rows.
    pub(crate) fn comment_lines(&self) -> impl Iterator<Item = &[u8]> {
        let among = lines_of(&self.bytes).filter(|line| is_comment(line));
        self.comments.iter().map(String::as_bytes).chain(among)
    }

    /// The first `max_rows` rows, or all if there are fewer.
    pub(crate) fn rows(&self, dialect: &Dialect, max_rows: usize) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::new();
        for (record, offset) in self.records(dialect) {
            let row = Row::new(dialect, record, offset);
            if rows.len() == max_rows {
                break;
            } else if row.width > 0 {
                rows.push(row);
            } else if let Some(last) = rows.last_mut() {
                last.gap = true;
            }
        }
        rows
    }
}

/// The delimiter in Excel's `sep=;`.
fn named_separator(line: &str) -> Option<char> {
    let (key, rest) = line.trim_matches('"').split_once('=')?;
    let named = rest.chars().next().filter(|named| !named.is_alphanumeric())?;
    let only = rest.trim_start_matches(named).trim().is_empty();
    (key.eq_ignore_ascii_case("sep") && only).then_some(named)
}

/// The most common row width. A tie goes to the larger width.
pub(crate) fn common_width(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().map(|row| row.width).collect();
    widths.sort_unstable();
    widths.chunk_by(usize::eq).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

/// The distinct nonempty cells of a column.
pub(crate) fn distinct(rows: &[Row], column: usize) -> HashSet<&str> {
    rows.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty()).collect()
}

/// How many distinct cells two columns share.
pub(crate) fn shared(rows: &[Row], [a, b]: [usize; 2]) -> usize {
    distinct(rows, a).intersection(&distinct(rows, b)).count()
}

/// Whether `rows` is not empty and at least 90% of them satisfy `passes`.
pub(crate) fn mostly(rows: &[Row], passes: impl Fn(&Row) -> bool) -> bool {
    !rows.is_empty() && 10 * rows.iter().filter(|row| passes(row)).count() >= 9 * rows.len()
}

/// Whether a column holds consecutive row numbers, starting at 0 or 1.
pub(crate) fn counts_rows(rows: &[Row], column: usize) -> bool {
    let from = |first: u64| rows.iter().zip(first..).all(|(r, n)| r.cell(column).parse() == Ok(n));
    !rows.is_empty() && (from(0) || from(1))
}
