//! Rows of typed cells, streamed as TSV, CSV or JSON.

use std::io::{self, Write};
use std::path::Path;

use serde_json::Value;

use super::spool;
use crate::context::for_each_chunk;
use crate::error::{Error, IoContext, Result};
use crate::input::Id;

#[cfg(test)]
mod tests;

/// Rows are written out in blocks of about this many bytes.
const BLOCK: usize = 1 << 16;

/// A machine-readable output format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Tsv,
    Csv,
    Json,
    /// ORCA's format: spaces between the cells, and no header.
    Bare,
    /// The columns of TSV, with the type of each cell. The binary formats are made from it.
    Typed,
}

/// One value of a row.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cell<'a> {
    /// Written with all its digits.
    Integer(u128),
    /// Written with the fewest digits that read back the same, and always as a float.
    Float(f64),
    Flag(bool),
    /// A number or other JSON, which is written as it is.
    Raw(&'a str),
    /// A graph6 or digraph6 string. It has no separator or quote and starts with a letter or `&`,
    /// so TSV and CSV write it unescaped, including its backslashes.
    Graph6(&'a str),
    /// Any text, such as a user's id. It is escaped in TSV. In CSV it is guarded against being
    /// evaluated as a spreadsheet formula.
    Text(&'a str),
    /// A list of strings, written as a JSON array.
    List(&'a [&'a str]),
}

impl<'a> From<Id<'a>> for Cell<'a> {
    fn from(id: Id<'a>) -> Cell<'a> {
        match id {
            Id::Number(number) => Cell::Integer(number.into()),
            Id::Text(text) => Cell::Text(text),
        }
    }
}

/// Receives one row.
pub(super) type Push<'p> = &'p mut dyn FnMut(&[Cell]) -> Result<()>;

/// Computes rows, and pushes each as soon as it is ready.
pub(super) type Source<'s> = &'s dyn Fn(Push) -> Result<()>;

type Fill<'f, 'c> = dyn Fn(usize, &mut Vec<u128>, &mut Vec<Cell<'c>>) + Sync + 'f;

/// A stream of rows. Call [`Rows::finish`] after the last.
pub(super) struct Rows<'a> {
    out: &'a mut dyn Write,
    encoder: Encoder,
    block: Vec<u8>,
    any_rows: bool,
}

struct Encoder {
    syntax: Syntax,
    /// The bytes written before each column's cell: a separator, and in JSON also the key.
    leads: Vec<Vec<u8>>,
}

impl Encoder {
    fn new(syntax: Syntax, columns: &[&str]) -> Encoder {
        let leads =
            columns.iter().enumerate().map(|(at, name)| lead(syntax, at, name).into_bytes());
        Encoder { syntax, leads: leads.collect() }
    }

    fn put(&self, block: &mut Vec<u8>, cells: &[Cell<'_>], any_before: bool) -> io::Result<()> {
        assert_eq!(cells.len(), self.leads.len());
        if self.syntax == Syntax::Typed {
            return cells.iter().try_for_each(|&cell| spool::put_cell(block, cell));
        }
        let json = self.syntax == Syntax::Json;
        if json {
            block.extend_from_slice(if any_before { b",\n{" } else { b"\n{" });
        }
        for (lead, &cell) in self.leads.iter().zip(cells) {
            match lead[..] {
                [separator] => block.push(separator),
                _ => block.extend_from_slice(lead),
            }
            put_cell(block, self.syntax, cell)?;
        }
        block.push(if json { b'}' } else { b'\n' });
        Ok(())
    }
}

impl<'a> Rows<'a> {
    /// Writes the header. JSON is one object: the fields of `summary`, then the rows under `key`.
    /// TSV and CSV hold the columns alone.
    pub(super) fn begin(
        out: &'a mut dyn Write,
        syntax: Syntax,
        summary: &Value,
        key: &str,
        columns: &[&str],
    ) -> io::Result<Rows<'a>> {
        let encoder = Encoder::new(syntax, columns);
        let mut rows = Rows { out, encoder, block: Vec::new(), any_rows: false };
        if syntax == Syntax::Json {
            rows.block.push(b'{');
            for (name, value) in summary.as_object().into_iter().flatten() {
                write!(rows.block, "{}:{value},", Value::from(name.as_str()))?;
            }
            write!(rows.block, "\n{}:[", Value::from(key))?;
        } else if syntax == Syntax::Typed {
            spool::put_header(&mut rows.block, columns);
        } else if syntax != Syntax::Bare {
            // A name with a graph6 in it keeps its backslashes, as a cell does.
            let is_plain = |name: &str| {
                let name = name.strip_prefix('&').unwrap_or(name);
                name.starts_with(|c: char| c.is_ascii_uppercase())
                    && name.bytes().all(|byte| matches!(byte, b'-' | b'0'..=b':' | b'?'..=b'~'))
            };
            let cell = |&name| if is_plain(name) { Cell::Graph6(name) } else { Cell::Text(name) };
            rows.push(&columns.iter().map(cell).collect::<Vec<_>>())?;
        }
        Ok(rows)
    }

    /// Writes the header of rows that have no summary, in any syntax other than JSON.
    pub(super) fn plain(
        out: &'a mut dyn Write,
        syntax: Syntax,
        columns: &[&str],
    ) -> io::Result<Rows<'a>> {
        Rows::begin(out, syntax, &Value::Null, "", columns)
    }

    /// Adds a row, with a cell for each column.
    pub(super) fn push(&mut self, cells: &[Cell<'_>]) -> io::Result<()> {
        self.encoder.put(&mut self.block, cells, std::mem::replace(&mut self.any_rows, true))?;
        if self.block.len() >= BLOCK {
            self.out.write_all(&self.block)?;
            self.block.clear();
        }
        Ok(())
    }

    /// Adds `count` rows, which are computed in parallel. `fill` gets a row's index and a scratch
    /// buffer for numbers, and appends the row's cells.
    pub(super) fn extend(&mut self, count: usize, fill: &Fill<'_, '_>) -> io::Result<()> {
        let (encoder, any_before) = (&self.encoder, self.any_rows);
        let each = (BLOCK / 8).div_ceil(encoder.leads.len());
        let mut blocks =
            Vec::from_iter((0..8 * rayon::current_num_threads()).map(|_| (Vec::new(), Ok(()))));
        self.out.write_all(&std::mem::take(&mut self.block))?;
        for first in (0..count).step_by(each * blocks.len()) {
            for_each_chunk(&mut blocks, 1, &|at, chunk| {
                // The block is moved out while it is filled. Its length would otherwise share a
                // cache line with those that other threads are updating.
                let mut block = std::mem::take(&mut chunk[0].0);
                let (mut numbers, mut cells) = (Vec::new(), Vec::new());
                block.clear();
                let outcome = (first + at * each..count).take(each).try_for_each(|row| {
                    cells.clear();
                    fill(row, &mut numbers, &mut cells);
                    encoder.put(&mut block, &cells, any_before || row > 0)
                });
                chunk[0] = (block, outcome);
            });
            for (block, outcome) in &mut blocks {
                std::mem::replace(outcome, Ok(()))?;
                self.out.write_all(block)?;
            }
        }
        self.any_rows |= count > 0;
        Ok(())
    }

    /// Flushes the rows that [`Rows::extend`] has written.
    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// In JSON, ends these rows and begins others under another key.
    pub(super) fn then(mut self, key: &str, columns: &[&str]) -> io::Result<Rows<'a>> {
        write!(self.block, "],\n{}:[", Value::from(key))?;
        Ok(Rows { encoder: Encoder::new(self.encoder.syntax, columns), any_rows: false, ..self })
    }

    /// Adds the rows that `source` pushes, and finishes. If a write fails, `source` is stopped and
    /// the write error is returned.
    pub(super) fn finish_with(mut self, source: Source) -> io::Result<()> {
        /// Tells a failure of the output from one of the source. The caller knows the output's
        /// path.
        const WRITING: &str = "write a row of";
        match source(&mut |cells| self.push(cells).during(WRITING, Path::new("the result"))) {
            Ok(()) => {}
            Err(Error::Io { action: WRITING, source, .. }) => return Err(source),
            Err(other) => return Err(io::Error::other(other)),
        }
        self.finish()
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        if self.encoder.syntax == Syntax::Json {
            self.block.extend_from_slice(b"]}\n");
        }
        self.out.write_all(&self.block)
    }
}

fn lead(syntax: Syntax, column: usize, name: &str) -> String {
    let separator = match (column, syntax) {
        (0, _) | (_, Syntax::Typed) => "",
        (_, Syntax::Tsv) => "\t",
        (_, Syntax::Bare) => " ",
        (_, Syntax::Csv | Syntax::Json) => ",",
    };
    match syntax {
        Syntax::Json => format!("{separator}{}:", Value::from(name)),
        _ => separator.to_owned(),
    }
}

#[inline]
fn put_cell(block: &mut Vec<u8>, syntax: Syntax, cell: Cell<'_>) -> io::Result<()> {
    match (cell, syntax) {
        (Cell::Integer(digit @ ..10), _) => block.push(b'0' + digit as u8),
        (Cell::Integer(n @ ..100_000_000), _) => put_short_integer(block, n as u32),
        (Cell::Integer(n), _) if n >> 64 == 0 => {
            block.extend_from_slice(itoa::Buffer::new().format(n as u64).as_bytes())
        }
        (Cell::Integer(n), _) => block.extend_from_slice(itoa::Buffer::new().format(n).as_bytes()),
        (Cell::Flag(flag), _) => write!(block, "{flag}")?,
        (Cell::Float(x), Syntax::Json) if !x.is_finite() => block.extend_from_slice(b"null"),
        (Cell::Float(x), _) => block.extend_from_slice(ryu::Buffer::new().format(x).as_bytes()),
        (Cell::Graph6(text) | Cell::Text(text), Syntax::Json) => {
            serde_json::to_writer(block, text)?
        }
        (Cell::List(texts), _) => serde_json::to_writer(block, texts)?,
        (Cell::Graph6(text) | Cell::Raw(text), _) => block.extend_from_slice(text.as_bytes()),
        (Cell::Text(text), Syntax::Tsv | Syntax::Bare | Syntax::Typed) => put_tsv_text(block, text),
        (Cell::Text(text), Syntax::Csv) => put_csv_text(block, text),
    }
    Ok(())
}

/// Writes a number of two to eight digits. Most ids and counts are that short, and this computes
/// all of their digits at once in the bytes of one word.
fn put_short_integer(block: &mut Vec<u8>, number: u32) {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    let digits = tens | (pairs - 10 * tens) << 8;
    let zeros = digits.trailing_zeros() as usize / 8;
    block.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    block.truncate(block.len() - zeros);
}

fn put_tsv_text(block: &mut Vec<u8>, text: &str) {
    // Most readers take a leading quote to open a field that runs on over tabs and lines.
    if text.starts_with('"') {
        block.push(b'\\');
    }
    for byte in text.bytes() {
        match byte {
            b'\t' => block.extend_from_slice(b"\\t"),
            b'\n' => block.extend_from_slice(b"\\n"),
            b'\r' => block.extend_from_slice(b"\\r"),
            b'\\' => block.extend_from_slice(b"\\\\"),
            _ => block.push(byte),
        }
    }
}

fn put_csv_text(block: &mut Vec<u8>, text: &str) {
    // Spreadsheets in many locales split at semicolons, and some at tabs.
    let quoted = text.bytes().any(|byte| b",;\t\"\n\r".contains(&byte));
    block.extend(quoted.then_some(b'"'));
    block.extend(is_formula(text).then_some(b'\''));
    for byte in text.bytes() {
        block.extend((byte == b'"').then_some(b'"'));
        block.push(byte);
    }
    block.extend(quoted.then_some(b'"'));
}

/// Whether a spreadsheet would evaluate the text. A signed number is only a number.
fn is_formula(text: &str) -> bool {
    match text.trim_start().as_bytes() {
        [b'=' | b'@', ..] => true,
        [b'+' | b'-', rest @ ..] => !rest.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.')),
        _ => false,
    }
}
