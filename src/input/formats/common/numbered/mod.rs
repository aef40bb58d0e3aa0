//! The state of the reader of any text format, and what the formats share that have sections of
//! lines, declare their sizes, or number their vertices.

#[cfg(test)]
mod tests;

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::words::Comments;
use crate::error::{Error, Result};
use crate::input::options::refuse_option;
use crate::input::reading::Attributes;
use crate::input::text::{Text, parse_chunks, split_line};
use crate::input::values::MAX_ID_BYTES;
use crate::input::{Batch, Id, Reading, Report, quoted};

const MAX_VERTICES: u64 = u32::MAX as u64;

/// Reads a file's header lines one at a time, and the sections between them in parallel.
pub(crate) struct Reader<'a> {
    pub text: Text,
    pub reading: &'a Reading<'a>,
    pub report: &'a mut Report,
    pub comments: Comments,
    /// Whether the graph is bipartite, with separate ids for sources (rows) and targets (columns).
    pub two_sided: bool,
    /// Whether the format calls the edges of the next sections undirected.
    pub is_undirected: bool,
}

/// A run of lines of one kind. Comments are skipped, and so are empty lines unless `places` counts
/// them.
pub(crate) struct Section {
    /// Tests whether a line is the first after the section. If `None`, the section runs to the end
    /// of the file.
    pub ends: Option<fn(&[u8]) -> bool>,
    /// For sections in which position matters: returns how many places (vertices, matrix cells or
    /// the like) a line fills. A bad line in such a section cannot be skipped.
    pub places: Option<fn(&[u8]) -> u64>,
}

impl Section {
    /// Independent lines, up to the end of the file.
    pub(crate) const REST: Section = Section { ends: None, places: None };

    /// Independent lines, up to one that `ends` accepts.
    pub(crate) const fn until(ends: fn(&[u8]) -> bool) -> Section {
        Section { ends: Some(ends), places: None }
    }

    /// How many bytes of `chunk` are in the section, and how many places they fill.
    fn scan(&self, chunk: &[u8], comments: Comments) -> (usize, u64) {
        if self.ends.is_none() && self.places.is_none() {
            return (chunk.len(), 0);
        }
        let (mut rest, mut places) = (chunk, 0);
        while !rest.is_empty() {
            let (line, after) = split_line(rest);
            if self.ends.is_some_and(|ends| ends(line) && comments.is_content(line)) {
                break;
            }
            places += self.places.filter(|_| !comments.is_comment(line)).map_or(0, |of| of(line));
            rest = after;
        }
        (chunk.len() - rest.len(), places)
    }
}

/// What a section held.
pub(crate) struct Counts<const N: usize> {
    /// The total of [`Section::places`] over all lines.
    pub places: u64,
    /// The number of bad lines that were skipped.
    pub skipped: u64,
    /// The totals of the format's counters. They wrap on overflow.
    pub sums: [u64; N],
}

impl<'a> Reader<'a> {
    pub(crate) fn new(text: Text, reading: &'a Reading<'a>, report: &'a mut Report) -> Reader<'a> {
        let comments = Comments::DEFAULT;
        Reader { text, reading, report, comments, two_sided: false, is_undirected: false }
    }

    /// The next line that is neither empty nor a comment. The line is not consumed.
    pub(crate) fn peek(&mut self) -> Result<Option<Vec<u8>>> {
        while let Some(line) = self.text.peek_line()? {
            if self.comments.is_content(line) {
                return Ok(Some(line.to_vec()));
            }
            self.text.skip_line();
        }
        Ok(None)
    }

    /// Consumes and parses the line that [`Reader::peek`] returns. Fails if `parse` rejects it.
    pub(crate) fn expect<T>(
        &mut self,
        expected: &str,
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T> {
        let line = self.peek()?.ok_or_else(|| self.ends_before(expected))?;
        let value = parse(&line).ok_or_else(|| self.bad_line(unexpected(&line, expected)))?;
        self.text.skip_line();
        Ok(value)
    }

    /// Consumes and returns the line that [`Reader::peek`] returns, if `is_wanted` accepts it.
    pub(crate) fn take_if(
        &mut self,
        is_wanted: impl FnOnce(&[u8]) -> bool,
    ) -> Result<Option<Vec<u8>>> {
        Ok(self.peek()?.filter(|line| is_wanted(line)).inspect(|_| self.text.skip_line()))
    }

    /// Parses a section in parallel. `parse` receives a line, the number of places before it, the
    /// batch to add to, and `N` counters. For a bad line, it returns what it expected.
    pub(crate) fn section<'e, const N: usize>(
        &mut self,
        section: Section,
        parse: impl Fn(&[u8], u64, &mut Batch, &mut [u64; N]) -> Result<(), &'e str> + Sync,
    ) -> Result<Counts<N>> {
        let Reader { comments, two_sided, is_undirected, .. } = *self;
        let (mut places, skipped_before) = (0, self.report.skipped);
        let totals = [const { AtomicU64::new(0) }; N];
        let next = &mut |text: &mut Text, chunk: &mut Vec<u8>| {
            text.next_chunk(chunk)?;
            let (length, more) = section.scan(chunk, comments);
            text.shorten_chunk(chunk, length);
            places += more;
            Ok(places - more)
        };
        let (text, report) = (&mut self.text, &mut *self.report);
        parse_chunks(text, self.reading, report, next, &|mut rest, mut place, batch, lines| {
            let mut sums = [0; N];
            (batch.two_sided, batch.is_undirected) = (two_sided, is_undirected);
            while !rest.is_empty() {
                let line;
                (line, rest) = split_line(rest);
                let taken =
                    section.places.filter(|_| !comments.is_comment(line)).map(|of| of(line));
                let before = batch.numbers.len();
                if taken.map_or_else(|| comments.is_content(line), |places| places > 0)
                    && let Err(expected) = parse(line, place, batch, &mut sums)
                {
                    batch.numbers.truncate(before);
                    match taken {
                        Some(_) => lines.fail(unexpected(line, expected))?,
                        None => lines.reject(line, expected)?,
                    }
                }
                place += taken.unwrap_or(0);
                lines.done += 1;
            }
            for (total, sum) in totals.iter().zip(sums) {
                total.fetch_add(sum, Relaxed);
            }
            ControlFlow::Continue(())
        })?;
        let skipped = self.report.skipped - skipped_before;
        Ok(Counts { places, skipped, sums: totals.map(AtomicU64::into_inner) })
    }

    /// Refuses a declared number of vertices that no graph can have.
    pub(crate) fn check_limit(&self, vertices: u64) -> Result<()> {
        if vertices <= MAX_VERTICES {
            return Ok(());
        }
        let more = if vertices == u64::MAX { " or more" } else { "" };
        Err(self.bad_input(format!(
            "it declares {vertices}{more} vertices, but the limit is {MAX_VERTICES}; correct the \
             number, or split the graph"
        )))
    }

    /// Checks a `declared` count against the number `found`. Each `skipped` line may account for
    /// one missing item.
    pub(crate) fn check_count(
        &self,
        things: &str,
        declared: u64,
        found: u64,
        skipped: u64,
    ) -> Result<()> {
        if (found..=found + skipped).contains(&declared) {
            return Ok(());
        }
        let remedy = match found < declared {
            true => "if the file is truncated, get it again, else correct the number",
            false => "correct the number, or remove what does not belong",
        };
        Err(self.bad_input(format!("it declares {declared} {things}, but has {found}; {remedy}")))
    }

    /// Declares the vertices of the left (or only) side and of the right side. Call it after all
    /// checks, because its time depends on the declared number and not on the file's length.
    pub(crate) fn declare(&mut self, left: Range<u64>, right: Range<u64>) -> Result<()> {
        self.check_capacity((left.end - left.start) + (right.end - right.start))?;
        self.report.declares_vertices = true;
        Batch::declare([left, right], self.two_sided, &|batch| self.flush(batch))
    }

    /// Refuses a declared number of vertices that is sure not to fit the budget.
    pub(crate) fn check_capacity(&self, count: u64) -> Result<()> {
        self.reading.check_capacity(self.name(), count)
    }

    pub(crate) fn note_directions(&mut self, is_directed: bool) {
        if is_directed {
            self.report.say_directed();
        }
    }

    /// The index of the `label_attribute` among the attribute `names`, or `None` if that option is
    /// not set.
    pub(crate) fn attribute(
        &mut self,
        names: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Option<usize>> {
        let mut attributes = Attributes::new(self.reading);
        let place = names.into_iter().position(|name| attributes.meet(name.as_ref()));
        attributes.say(self.report);
        attributes.check(self.name()).map(|()| place)
    }

    /// If the file gave any labels, records that its vertex numbers have no meaning outside it.
    pub(crate) fn note_labels(&mut self, labels: u64) {
        if labels > 0 {
            self.report.local_ids = Some(self.name().to_owned());
        }
    }

    /// Gives a batch to the sink, and clears it.
    pub(crate) fn flush(&self, batch: &mut Batch) -> Result<()> {
        self.reading.sink.add(batch)?;
        batch.clear();
        self.reading.phase.advance(self.text.source().take_progress())
    }

    pub(crate) fn flush_if_full(&self, batch: &mut Batch) -> Result<()> {
        if batch.is_full() { self.flush(batch) } else { Ok(()) }
    }

    pub(crate) fn ends_before(&self, expected: &str) -> Error {
        self.bad_input(format!("the file ends before {expected}; check that it is complete"))
    }

    /// An error about the next line.
    pub(crate) fn bad_line(&self, problem: String) -> Error {
        Error::BadLine { file: self.name().to_owned(), line: self.text.line_number, problem }
    }

    /// Counts the next line as skipped if the options allow that, and else fails with `problem`.
    pub(crate) fn skip_or_refuse(&mut self, problem: String) -> Result<()> {
        if !self.reading.options.skip_bad_lines {
            return Err(self.bad_line(problem));
        }
        let place = format!("{}, line {}", self.name(), self.text.line_number);
        self.report.first_skipped.get_or_insert(place);
        self.report.skipped += 1;
        Ok(())
    }

    pub(crate) fn bad_input(&self, problem: impl Into<String>) -> Error {
        Error::bad_input(self.name(), problem)
    }

    /// Adds the format's name to the report, and refuses the options that do not apply to it.
    pub(crate) fn begin(&mut self, format: &str, can_be_two_sided: bool) -> Result<()> {
        self.report.say(format);
        let options = self.reading.options;
        let sides = (options.bipartite && !can_be_two_sided).then_some("`bipartite=true`");
        let advice = ", or pass `input_format=edgelist` if the file is an edge list";
        refuse_option(options.table_option().or(sides), self.name(), format, advice)
    }

    pub(crate) fn name(&self) -> &str {
        self.text.source().name()
    }
}

/// Gives `vertex` a label and increments `count`, unless the label is empty or has control
/// characters.
pub(crate) fn label(
    batch: &mut Batch,
    count: &mut u64,
    vertex: u64,
    label: &[u8],
) -> Result<(), &'static str> {
    let text = str::from_utf8(label).ok().filter(|text| text.len() <= MAX_ID_BYTES);
    let text = text.ok_or("a label in UTF-8 text of at most 64K")?;
    if !text.is_empty() && !label.iter().any(u8::is_ascii_control) {
        batch.label(Id::Number(vertex), text);
        *count += 1;
    }
    Ok(())
}

pub(crate) fn unexpected(line: &[u8], expected: &str) -> String {
    format!(
        "expected {expected}, found {}; mend the line, or name another format with `input_format`",
        quoted(line)
    )
}
