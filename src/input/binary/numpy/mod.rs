//! NumPy's `.npy`: an array of m × 2 or 2 × m ids. `archive` takes one out of an `.npz`.

mod dtype;

use std::io::{Read, Seek, Write};

use self::dtype::Dtype;
use crate::error::{Error, IoContext, Result};
use crate::input::files::npy_header::{EDGE_INDEX, Header, MAX_HEADER_BYTES};
use crate::input::{Batch, InputFormat, Reading, Report, Source};
use crate::mention::verbatim;

use InputFormat::{EdgeIndex, EdgeList, Npy};

/// If all sources are stored before all targets, the sources are kept in memory up to the budget
/// divided by this number, and else in a temporary file.
const BUDGET_SHARE: u64 = 32;

pub(super) fn read(mut source: Source, reading: &Reading, report: &mut Report) -> Result<()> {
    let file = source.name().to_owned();
    let header = Header::parse(source.peek(MAX_HEADER_BYTES)?)
        .map_err(|problem| Error::bad_input(&file, problem))?;
    let dtype = Dtype::parse(header.dtype.as_deref())
        .map_err(|problem| Error::bad_input(&file, problem))?;
    let (layout, edges) = choose_layout(&header.shape, &file, reading, report)?;
    report.say(match layout {
        EdgeList => "NumPy array with an edge in each row",
        _ => "NumPy array with an edge in each column",
    });

    let mut batch = Batch::default();
    batch.two_sided = reading.options.bipartite;
    let mut array = Array { source, dtype, reading, report, batch, edges_read: 0, largest_id: 0 };
    array.read_exactly(header.bytes)?;
    match (layout == EdgeList) != header.is_fortran_order {
        true => array.read_pairs(edges)?,
        false => array.read_halves(edges)?,
    }
    // Reading to the end also checks the checksum of any compression.
    if array.source.fill(&mut [0])? > 0 {
        let problem = "more data follows the NumPy array; save the edges alone in one file";
        return Err(Error::bad_input(file, problem));
    }
    let is_layout_given = reading.options.input_format.is_some_and(|told| told != Npy);
    if edges > 2 && array.largest_id <= 1 && !is_layout_given {
        report.guess(
            "the array holds only 0 and 1, so it may be a matrix and not a list of edges",
            "save numpy.argwhere(matrix) if it is a matrix, or else pass `input_format=edgelist` \
             for an edge in each row or `input_format=edgeindex` for one in each column",
        );
    }
    Ok(())
}

/// The layout of an array of this shape, and its number of edges. The layout is `EdgeList` if each
/// row is an edge, and `EdgeIndex` if each column is.
fn choose_layout(
    shape: &[u64],
    file: &str,
    reading: &Reading,
    report: &mut Report,
) -> Result<(InputFormat, u64)> {
    let told = reading.options.input_format.unwrap_or(Npy);
    match (shape, told) {
        ([2, 2], Npy) if file.trim_end_matches(')').ends_with(EDGE_INDEX) => Ok((EdgeIndex, 2)),
        ([2, 2], Npy) => {
            report.guess(
                "an array of 2 × 2 may have an edge in each row or in each column",
                "pass `input_format=edgelist` for rows, or `input_format=edgeindex` for columns",
            );
            Ok((EdgeList, 2))
        }
        (&[edges, 2], Npy | EdgeList) => Ok((EdgeList, edges)),
        (&[2, edges], Npy | EdgeIndex) => Ok((EdgeIndex, edges)),
        ([_, 2] | [2, _], _) => Err(Error::Usage(format!(
            "{} is a NumPy array of {} × {}; leave out `input_format={}`",
            verbatim(file),
            shape[0],
            shape[1],
            told.name()
        ))),
        _ => {
            let remedy = match shape {
                [rows, columns] if rows == columns => {
                    "if it is an adjacency matrix, save numpy.argwhere(matrix) instead"
                }
                _ => "save only the two ends of each edge, or numpy.argwhere(matrix) for a matrix",
            };
            let problem = format!(
                "expected a NumPy array of m × 2 or 2 × m ids, found the shape {shape:?}; {remedy}"
            );
            Err(Error::bad_input(file, problem))
        }
    }
}

/// The lengths of the batches into which `edges` are divided.
fn batch_lengths(edges: u64) -> impl Iterator<Item = usize> {
    let starts = (0..edges).step_by(Batch::ENTRIES);
    starts.map(move |start| (edges - start).min(Batch::ENTRIES as u64) as usize)
}

/// An array whose values are being read.
struct Array<'a> {
    source: Source,
    dtype: Dtype,
    reading: &'a Reading<'a>,
    report: &'a mut Report,
    batch: Batch,
    edges_read: u64,
    largest_id: u64,
}

impl Array<'_> {
    /// Reads edges whose two ends are stored next to each other.
    fn read_pairs(&mut self, edges: u64) -> Result<()> {
        let width = self.dtype.bytes;
        for length in batch_lengths(edges) {
            let pairs = self.read_exactly(2 * length * width)?;
            self.hand_over(pairs.chunks_exact(2 * width).map(|pair| pair.split_at(width)))?;
        }
        Ok(())
    }

    /// Reads edges whose sources are all stored before their targets.
    fn read_halves(&mut self, edges: u64) -> Result<()> {
        let (width, context) = (self.dtype.bytes, self.reading.context);
        let dir = context.temp_dir();
        let in_memory = (context.memory() / BUDGET_SHARE) as usize;
        let mut kept = tempfile::spooled_tempfile_in(in_memory, &**dir);
        for length in batch_lengths(edges) {
            let sources = self.read_exactly(length * width)?;
            kept.write_all(&sources).during("write a temporary file in", dir)?;
        }
        kept.rewind().during("read a temporary file in", dir)?;
        for length in batch_lengths(edges) {
            let targets = self.read_exactly(length * width)?;
            let mut sources = vec![0; targets.len()];
            kept.read_exact(&mut sources).during("read a temporary file in", dir)?;
            self.hand_over(sources.chunks_exact(width).zip(targets.chunks_exact(width)))?;
        }
        Ok(())
    }

    fn read_exactly(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; count];
        if self.source.fill(&mut bytes)? < count {
            // If a failure cut the bytes short, the next read reports it.
            self.source.fill(&mut [0])?;
            let problem = "the NumPy array is truncated; save or copy the file again";
            return Err(Error::bad_input(self.source.name(), problem));
        }
        self.reading.phase.advance(self.source.take_progress())?;
        Ok(bytes)
    }

    fn hand_over<'b>(&mut self, edges: impl Iterator<Item = (&'b [u8], &'b [u8])>) -> Result<()> {
        for (source, target) in edges {
            self.edges_read += 1;
            match (self.dtype.id(source), self.dtype.id(target)) {
                (Ok(source), Ok(target)) => {
                    self.largest_id = self.largest_id.max(source).max(target);
                    self.batch.numbers.push([source, target]);
                }
                (Err(value), _) | (_, Err(value)) => self.skip_or_refuse(&value)?,
            }
        }
        self.reading.sink.add(&self.batch)?;
        self.batch.clear();
        self.batch.place += 1;
        Ok(())
    }

    /// Skips the current edge, or fails, because one of its ends is not an id. `value` describes
    /// that end.
    fn skip_or_refuse(&mut self, value: &str) -> Result<()> {
        let (file, edge) = (self.source.name(), self.edges_read);
        if !self.reading.options.skip_bad_lines {
            let problem = format!(
                "an end of edge {edge} is {value}; save the ids as integers from 0, or pass \
                 `skip_bad_lines=true` to leave such edges out"
            );
            return Err(Error::bad_input(file, problem));
        }
        self.report.skipped += 1;
        self.report.first_skipped.get_or_insert_with(|| format!("edge {edge}"));
        Ok(())
    }
}
