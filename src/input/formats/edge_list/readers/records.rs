//! Walks the records of a text on all threads, for any reader of delimited text.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use crate::error::Result;
use crate::input::formats::common::Reader;
use crate::input::formats::edge_list::layout::Layout;
use crate::input::formats::edge_list::syntax::{Dialect, is_comment};
use crate::input::text::{Text, next_records, parse_chunks, raise};
use crate::input::{Batch, quoted};

/// Why a record is rejected.
pub(crate) enum RowError {
    /// A bad line, which may be skipped. The string says what was expected.
    Bad(String),
    /// The record shows that the guessed format of the file is wrong. The string is advice for the
    /// user.
    Contradicts(&'static str),
}

impl From<&str> for RowError {
    fn from(expected: &str) -> RowError {
        RowError::Bad(expected.to_owned())
    }
}

/// Converts records into the edges or events of a batch.
pub(crate) trait RecordParser: Sync {
    /// Adds a record that is neither empty nor a comment to `batch`. On an error, nothing is added.
    fn take(&self, record: &[u8], batch: &mut Batch) -> Result<(), RowError>;

    /// The fast path: adds leading lines in bulk, each as one edge or event, and returns the rest.
    fn take_plain<'a>(&self, lines: &'a [u8], _batch: &mut Batch) -> &'a [u8] {
        lines
    }

    /// Called on each batch before it goes to the sink.
    fn finish(&self, _batch: &Batch) {}
}

fn is_empty(dialect: &Dialect, record: &[u8]) -> bool {
    let filled = record.first().is_some_and(u8::is_ascii_alphanumeric);
    !filled && dialect.fields(record).all(|field| field.bytes.is_empty())
}

/// Parses the rest of the text with `parser`, in parallel.
pub(crate) fn walk(reader: &mut Reader, layout: &Layout, parser: &impl RecordParser) -> Result<()> {
    let dialect = &layout.dialect;
    let (spanning, marked) = (AtomicBool::new(false), AtomicBool::new(false));
    let unfinished = |chunk: &[u8]| dialect.unfinished_record(chunk);
    let next = &mut |text: &mut Text, chunk: &mut Vec<u8>| {
        next_records(text, chunk, &unfinished).map(|()| 0)
    };
    let Reader { reading, two_sided, is_undirected, .. } = *reader;
    parse_chunks(&mut reader.text, reading, reader.report, next, &|mut rest, _, batch, lines| {
        (batch.two_sided, batch.is_undirected) = (two_sided, is_undirected);
        loop {
            let before = batch.numbers.len() + batch.times.len();
            rest = parser.take_plain(rest, batch);
            lines.done += (batch.numbers.len() + batch.times.len() - before) as u64;
            if rest.is_empty() {
                parser.finish(batch);
                return ControlFlow::Continue(());
            }
            let record;
            (record, rest) = dialect.split_record(rest);
            if is_comment(record.bytes) {
                if record.bytes.get(1).is_some_and(u8::is_ascii_alphanumeric) {
                    raise(&marked);
                }
            } else if !is_empty(dialect, record.bytes) {
                match parser.take(record.bytes, batch) {
                    Ok(()) => {}
                    Err(RowError::Bad(expected)) => lines.reject(record.bytes, &expected)?,
                    Err(RowError::Contradicts(advice)) => {
                        lines.fail(format!("{} {advice}", quoted(record.bytes)))?;
                    }
                }
            }
            if record.lines > 1 {
                raise(&spanning);
            }
            lines.done += record.lines;
        }
    })?;
    if spanning.into_inner() {
        reader.report.say("some quoted text spans several lines");
    }
    if marked.into_inner() {
        reader.report.say("took lines that start with # or % as comments (quote such ids)");
    }
    Ok(())
}
