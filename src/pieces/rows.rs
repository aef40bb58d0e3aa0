//! Rows of signed counts, in runs that are sorted by the rows' vertices.
//!
//! A count has at most 128 bits, and the weights of all pieces together have fewer than 64. So no
//! sum reaches 2²⁵⁵, and 256 bits in two's complement hold each one exactly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ruint::aliases::U256;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Array;
use crate::store::varint::{self, Reader};
use crate::store::{Recording, Tape};

/// Says what a count is of. Each job has its own meaning for it.
pub(crate) type Column = U256;

/// A column and its signed sum.
pub(crate) type Cell = (Column, U256);

/// The count that a complete sum stands for.
pub(crate) fn count_of(sum: U256) -> Result<u128> {
    sum.try_into().map_err(|_| {
        Error::Resources("a count needs more than 128 bits; estimate it instead".to_owned())
    })
}

#[derive(Clone, Default)]
pub(crate) struct Row {
    pub keys: Vec<u32>,
    /// The sums that are not zero, in order of column.
    pub cells: Vec<Cell>,
}

fn read_keys(reader: &mut Reader, anchors: usize, keys: &mut Vec<u32>) {
    keys.clear();
    keys.extend((0..anchors).map(|_| reader.number()));
}

/// The cells of a row whose keys have been read. The caller must take them all. In the bytes, a
/// sum's sign is its lowest bit.
#[inline(always)]
fn read_cells(reader: &mut Reader) -> impl Iterator<Item = Cell> {
    (0..reader.number()).map(move |_| {
        let (column, code) = (reader.wide(), reader.wide());
        (column, if code.bit(0) { !(code >> 1usize) } else { code >> 1usize })
    })
}

impl Row {
    pub(crate) fn write(&self, bytes: &mut Vec<u8>) {
        self.keys.iter().for_each(|&key| varint::put(bytes, key));
        varint::put(bytes, self.cells.len() as u64);
        for &(column, sum) in &self.cells {
            varint::put_wide(bytes, column);
            varint::put_wide(bytes, if sum.bit(255) { !(sum << 1usize) } else { sum << 1usize });
        }
    }

    /// Replaces this row by the next one of `reader`.
    pub(crate) fn read(&mut self, reader: &mut Reader, anchors: usize) {
        read_keys(reader, anchors, &mut self.keys);
        self.cells.clear();
        self.cells.extend(read_cells(reader));
    }

    /// Adds `cells`, which must be in order of column. `spare` is working space.
    #[inline]
    pub(crate) fn add(&mut self, cells: impl Iterator<Item = Cell>, spare: &mut Vec<Cell>) {
        std::mem::swap(&mut self.cells, spare);
        self.cells.clear();
        let mut earlier = spare.iter().peekable();
        for (column, mut sum) in cells {
            while let Some(&cell) = earlier.next_if(|cell| cell.0 < column) {
                self.cells.push(cell);
            }
            if let Some(cell) = earlier.next_if(|cell| cell.0 == column) {
                sum = sum.wrapping_add(cell.1);
            }
            if !sum.is_zero() {
                self.cells.push((column, sum));
            }
        }
        self.cells.extend(earlier);
    }
}

/// Writes one run to `merged`, in which the rows of `runs` with equal keys are added up.
pub(super) fn merge(
    mut runs: Vec<Reader>,
    anchors: usize,
    merged: &mut Tape,
    context: &Context,
) -> Result<()> {
    let mut next = BinaryHeap::new();
    let advance = |next: &mut BinaryHeap<_>, reader: &mut Reader, mut keys: Vec<u32>, run| {
        if !reader.is_done() {
            read_keys(reader, anchors, &mut keys);
            next.push(Reverse((keys, run)));
        }
    };
    for (run, reader) in runs.iter_mut().enumerate() {
        advance(&mut next, reader, Vec::new(), run);
    }
    let (mut row, mut spare) = (Row::default(), Vec::new());
    while let Some(Reverse((keys, run))) = next.pop() {
        row.keys.clone_from(&keys);
        row.add(read_cells(&mut runs[run]), &mut spare);
        advance(&mut next, &mut runs[run], keys, run);
        if next.peek().is_none_or(|Reverse((keys, _))| *keys != row.keys) {
            merged.append(|bytes| row.write(bytes))?;
            row.cells.clear();
            context.check()?;
        }
    }
    Ok(())
}

/// Rows in ascending order of their keys.
pub(crate) struct Run {
    pub(super) bytes: Recording,
    pub(super) anchors: usize,
}

impl Run {
    /// Calls `visit` with each row.
    pub(crate) fn each(&self, visit: &mut dyn FnMut(&Row) -> Result<()>) -> Result<()> {
        let (mut reader, mut row) = (Reader(&self.bytes), Row::default());
        while !reader.is_done() {
            row.read(&mut reader, self.anchors);
            visit(&row)?;
        }
        Ok(())
    }
}

/// A run of complete sums, whose rows can be read in any order.
pub(crate) struct Table {
    run: Run,
    starts: Array<u64>,
}

impl Table {
    /// `see` is called with the column of every cell. Fails if a count is too large.
    pub(crate) fn new(run: Run, see: &mut dyn FnMut(Column), context: &Context) -> Result<Table> {
        let mut rows = 0;
        run.each(&mut |row| {
            rows += 1;
            row.cells.iter().try_for_each(|&(column, sum)| count_of(sum).map(|_| see(column)))?;
            context.check()
        })?;
        let (mut reader, mut row) = (Reader(&run.bytes), Row::default());
        let starts = (0..rows).map(|_| {
            let start = run.bytes.len() - reader.0.len();
            row.read(&mut reader, run.anchors);
            start as u64
        });
        let starts = Array::collect(rows, starts, context.memory() / 8, context)?;
        Ok(Table { run, starts })
    }

    pub(crate) fn rows(&self) -> usize {
        self.starts.len()
    }

    fn reader(&self, start: u64) -> Reader<'_> {
        Reader(&self.run.bytes[start as usize..])
    }

    pub(crate) fn keys(&self, row: usize) -> impl Iterator<Item = u32> {
        let mut reader = self.reader(self.starts[row]);
        (0..self.run.anchors).map(move |_| reader.number())
    }

    /// The row that has these keys.
    pub(crate) fn find(&self, keys: &[u32]) -> Option<usize> {
        let compare = |&start: &u64| {
            let mut reader = self.reader(start);
            keys.iter().map(|_| reader.number()).cmp(keys.iter().copied())
        };
        self.starts.binary_search_by(compare).ok()
    }

    /// Calls `visit` with each count of `row` that is not zero, in order of column.
    pub(crate) fn counts(&self, row: usize, mut visit: impl FnMut(Column, u128)) {
        let mut reader = self.reader(self.starts[row]);
        (0..self.run.anchors).for_each(|_| _ = reader.number());
        read_cells(&mut reader).for_each(|(column, sum)| visit(column, sum.wrapping_to()));
    }
}
