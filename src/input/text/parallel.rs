//! Parses the lines of a text on all threads, for formats whose lines are independent.
//!
//! The threads take turns to read a chunk, so reading and unpacking overlap with parsing. A line's
//! number is known only once the chunks before it are counted. Outcomes are therefore merged in
//! the order of the file, and the first fault in that order is the one reported.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hashbrown::HashMap;

use super::lines::{Fault, Text};
use crate::context::in_parallel;
use crate::error::{Error, Result};
use crate::input::{Batch, Reading, Report, quoted};
use crate::store::lock;

/// The outcome of parsing the lines of one chunk.
#[derive(Default)]
pub(crate) struct Lines {
    /// How many lines have been processed, including comments and bad lines.
    pub done: u64,
    skip_bad: bool,
    skipped: u64,
    /// How many lines came before the first skipped one.
    first_skipped: Option<u64>,
    /// What stopped the chunk after `done` lines.
    fault: Option<Fault>,
}

impl Lines {
    /// Reports that the current line is bad. Parsing continues only if bad lines are skipped.
    #[cold]
    pub(crate) fn reject(&mut self, line: &[u8], expected: &str) -> ControlFlow<()> {
        if self.skip_bad {
            self.skipped += 1;
            self.first_skipped.get_or_insert(self.done);
            return ControlFlow::Continue(());
        }
        self.fault = Some(Fault::Line(expected_line(expected, line)));
        ControlFlow::Break(())
    }

    /// Stops at the current line with an error, even if bad lines are skipped.
    #[cold]
    pub(crate) fn fail(&mut self, problem: String) -> ControlFlow<()> {
        self.fault = Some(Fault::Line(problem));
        ControlFlow::Break(())
    }
}

/// The error message for a bad line that `skip_bad_lines` would skip.
pub(crate) fn expected_line(expected: &str, line: &[u8]) -> String {
    let found = quoted(line);
    format!("expected {expected}, found {found}; mend the line, or pass `skip_bad_lines=true`")
}

/// Merges the chunks' outcomes in file order.
struct Ledger<'a> {
    file: String,
    report: &'a mut Report,
    next_chunk: u64,
    next_line: u64,
    waiting: HashMap<u64, Lines>,
    error: Option<Error>,
}

impl Ledger<'_> {
    fn enter(&mut self, chunk: u64, lines: Lines) {
        self.waiting.insert(chunk, lines);
        while self.error.is_none()
            && let Some(lines) = self.waiting.remove(&self.next_chunk)
        {
            if let Some(before) = lines.first_skipped {
                let place = || format!("{}, line {}", self.file, self.next_line + before);
                self.report.first_skipped.get_or_insert_with(place);
            }
            self.report.skipped += lines.skipped;
            self.next_chunk += 1;
            self.next_line += lines.done;
            self.error = lines.fault.map(|fault| fault.at(&self.file, self.next_line));
        }
    }
}

/// Replaces `chunk` by the next whole records, which may span lines. `unfinished` returns the
/// offset of a record that may continue past the end of the chunk, if there is one.
pub(crate) fn next_records(
    text: &mut Text,
    chunk: &mut Vec<u8>,
    unfinished: &dyn Fn(&[u8]) -> Option<usize>,
) -> Result<(), Fault> {
    text.next_chunk(chunk)?;
    let mut more = Vec::new();
    while let Some(start) = unfinished(chunk) {
        if start > 0 {
            text.shorten_chunk(chunk, start);
            break;
        }
        // Doubling keeps the search for the record's end linear.
        let before = chunk.len();
        while chunk.len() < 2 * before {
            text.next_chunk(&mut more)?;
            if more.is_empty() {
                return Ok(());
            }
            chunk.extend_from_slice(&more);
        }
    }
    Ok(())
}

/// Replaces a chunk by the next lines of a text. It is called in file order, and returns a number
/// for the parser of that chunk, such as the count of the matrix cells before it.
type ReadChunk<'a> = dyn FnMut(&mut Text, &mut Vec<u8>) -> Result<u64, Fault> + Send + 'a;
/// Adds the lines of a chunk to a batch. It receives the number that [`ReadChunk`] returned.
type ParseChunk<'a> = dyn Fn(&[u8], u64, &mut Batch, &mut Lines) -> ControlFlow<()> + Sync + 'a;

/// Parses the chunks that `next` reads, up to the first empty one, into the sink.
pub(crate) fn parse_chunks(
    text: &mut Text,
    reading: &Reading,
    report: &mut Report,
    next: &mut ReadChunk,
    parse: &ParseChunk,
) -> Result<()> {
    let ledger = Mutex::new(Ledger {
        file: text.source().name().to_owned(),
        report,
        next_chunk: 0,
        next_line: text.line_number,
        waiting: HashMap::new(),
        error: None,
    });
    let reader = Mutex::new((text, 0, next));
    let stop = AtomicBool::new(false);
    in_parallel(reading.context.threads(), &|_| {
        let (mut chunk, mut batch) = (Vec::new(), Batch::default());
        while !stop.load(Relaxed) {
            let (number, read, progress) = {
                let (text, taken, next) = &mut *lock(&reader);
                *taken += 1;
                (*taken - 1, next(text, &mut chunk), text.source().take_progress())
            };
            let mut lines = Lines { skip_bad: reading.options.skip_bad_lines, ..Lines::default() };
            batch.clear();
            batch.place = number;
            match read.map(|place| parse(&chunk, place, &mut batch, &mut lines)) {
                Err(fault) => lines.fault = Some(fault),
                Ok(ControlFlow::Break(())) => {}
                Ok(ControlFlow::Continue(())) => {
                    let added =
                        reading.sink.add(&batch).and_then(|()| reading.phase.advance(progress));
                    lines.fault = added.err().map(Fault::Other);
                }
            }
            stop.fetch_or(chunk.is_empty() || lines.fault.is_some(), Relaxed);
            lock(&ledger).enter(number, lines);
        }
    });
    let mut ledger = lock(&ledger);
    lock(&reader).0.line_number = ledger.next_line;
    ledger.error.take().map_or(Ok(()), Err)
}

/// Sets a flag that threads share. It writes only if the flag is clear, to avoid contention.
pub(crate) fn raise(flag: &AtomicBool) {
    if !flag.load(Relaxed) {
        flag.store(true, Relaxed);
    }
}
