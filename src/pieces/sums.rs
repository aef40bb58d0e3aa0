//! Counts pieces, and adds up their weighted counts.

use std::ops::Range;

use ruint::aliases::U256;

use super::bundles::Bundles;
use super::cover::Part;
use super::rows::{self, Cell, Column, Row, Run};
use super::{Job, Piece, tape_bytes};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Outline;
#[cfg(feature = "cli")]
use crate::store::shuffle::Delivery;
use crate::store::varint::Reader;
use crate::store::{Bytes, Tape};

/// This many runs are merged into one, which bounds the disk space.
const MAX_RUNS: usize = 64;

pub(crate) struct Sums {
    anchors: usize,
    /// A row without keys.
    pub totals: Row,
    tape: Tape,
    runs: Vec<Range<usize>>,
}

/// Receives the counts of one piece.
pub(crate) struct Output<'a> {
    sums: &'a mut Sums,
    keys: &'a [u32],
    /// In two's complement.
    weight: U256,
    row: Row,
}

impl Output<'_> {
    /// Adds a count to the totals or to the row that are written next.
    #[inline]
    pub(crate) fn cell(&mut self, column: Column, count: u128) {
        if count > 0 {
            self.row.cells.push((column, self.weight.wrapping_mul(U256::from(count))));
        }
    }

    fn sort(&mut self) {
        if !self.row.cells.is_sorted_by_key(|cell| cell.0) {
            crate::sort::by_key(&mut self.row.cells, |cell: &Cell| cell.0);
        }
    }

    /// Adds the pending cells to the totals.
    pub(crate) fn end_totals(&mut self) {
        self.sort();
        self.sums.totals.add(self.row.cells.drain(..), &mut Vec::new());
    }

    /// Writes the pending cells as the row of the piece's `vertices`. The rows must come in the
    /// lexicographic order that [`Piece::sorted`] gives.
    pub(crate) fn end_row(&mut self, vertices: &[u32]) -> Result<()> {
        self.sort();
        self.row.keys.clear();
        self.row.keys.extend(vertices.iter().map(|&v| self.keys[v as usize]));
        self.sums.tape.append(|bytes| self.row.write(bytes))?;
        self.row.cells.clear();
        Ok(())
    }
}

fn new_tape(context: &Context) -> Tape {
    Tape::new(tape_bytes(context), context.temp_dir())
}

impl Sums {
    pub(crate) fn new(anchors: usize, context: &Context) -> Sums {
        Sums { anchors, totals: Row::default(), tape: new_tape(context), runs: Vec::new() }
    }

    /// Counts the piece of `set`, and adds its counts `weight` times. For `keys`, see
    /// [`Piece::new`].
    pub(crate) fn add_piece(
        &mut self,
        job: &dyn Job,
        (bundles, whole, keys): (&Bundles, &Outline, Option<&[u32]>),
        (set, weight): &(Vec<Part>, i64),
        context: &Context,
    ) -> Result<()> {
        let totals = (self.totals.cells.len() * size_of::<Cell>()) as u64;
        if totals > context.memory() / 4 {
            return Err(Error::Resources(format!(
                "the classes that were found fill the budget of {}; raise `memory`, or lower `k`",
                Bytes(context.memory())
            )));
        }
        let spare = context.silenced().reserving(2 * tape_bytes(context) + 2 * totals);
        let (piece, start) = (Piece::new(bundles, set, whole, keys, &spare)?, self.tape.len());
        if piece.csr().vertices() > 0 {
            let size = U256::from(weight.unsigned_abs());
            let weight = if *weight < 0 { size.wrapping_neg() } else { size };
            let mut output = Output { sums: self, keys: &piece.keys, weight, row: Row::default() };
            job.count(&piece, &mut output, &spare.reserving(piece.allocated_bytes()))?;
        }
        self.end_run(start, context)
    }

    /// Adds rows that are in ascending order of their keys.
    #[cfg(feature = "cli")]
    pub(crate) fn add_run(&mut self, rows: &[Delivery], context: &Context) -> Result<()> {
        let start = self.tape.len();
        for delivery in rows {
            let mut bytes = vec![0; delivery.bytes];
            delivery.read(0, &mut bytes)?;
            self.tape.append(|tape| tape.extend_from_slice(&bytes))?;
        }
        self.end_run(start, context)
    }

    fn end_run(&mut self, start: usize, context: &Context) -> Result<()> {
        self.runs.extend(Some(start..self.tape.len()).filter(|run| !run.is_empty()));
        if self.runs.len() == MAX_RUNS { self.merge(context) } else { Ok(()) }
    }

    fn merge(&mut self, context: &Context) -> Result<()> {
        let bytes = std::mem::replace(&mut self.tape, new_tape(context)).finish()?;
        let runs = self.runs.drain(..).map(|run| Reader(&bytes[run])).collect();
        rows::merge(runs, self.anchors, &mut self.tape, context)?;
        self.runs.push(0..self.tape.len());
        Ok(())
    }

    /// The totals, and the rows as one run.
    pub(crate) fn finish(mut self, context: &Context) -> Result<(Row, Run)> {
        if self.runs.len() > 1 {
            self.merge(context)?;
        }
        Ok((self.totals, Run { bytes: self.tape.finish()?, anchors: self.anchors }))
    }
}
