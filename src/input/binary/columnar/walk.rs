//! Reads a table's rows on all threads.
//!
//! Several row groups are open at once, each in a *lane*, and the memory budget sets how many. A
//! thread locks a lane only while it decodes a block of rows, so all threads can share one large
//! group. If there are several errors, the one in the earliest row is reported.

use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::cells::Cells;
use super::frame::Frame;
use super::rows::Rows;
use super::table::Column;
use crate::context::in_parallel;
use crate::error::{Error, Result};
use crate::input::{Batch, Reading, Report};
use crate::store::lock;

/// The unread part of an open row group.
#[derive(Default)]
struct Lane {
    columns: Vec<Column>,
    /// The remaining rows, numbered from 0 in the whole table.
    rows: std::ops::Range<u64>,
}

/// A block of decoded rows.
struct Block {
    first_row: u64,
    /// The block's sequence number.
    place: u64,
}

struct Walk<'a> {
    table: &'a Frame,
    rows: &'a Rows,
    reading: &'a Reading<'a>,
    block_rows: u64,
    next_group: AtomicUsize,
    next_place: AtomicU64,
    /// The first fault so far, and its row.
    fault: Mutex<Option<(u64, Error)>>,
    skipped: AtomicU64,
    first_skipped: AtomicU64,
}

/// Reads all rows into the sink. Batches are numbered from `first_place`, and the next unused
/// number is returned.
pub(super) fn walk(
    table: &Frame,
    rows: &Rows,
    first_place: u64,
    reading: &Reading,
    report: &mut Report,
) -> Result<u64> {
    let row_bytes: usize = rows.columns().map(|chosen| chosen.cell_bytes).sum();
    let walk = Walk {
        table,
        rows,
        reading,
        block_rows: (reading.chunk_bytes / row_bytes).max(1) as u64,
        next_group: AtomicUsize::new(0),
        next_place: AtomicU64::new(first_place),
        fault: Mutex::new(None),
        skipped: AtomicU64::new(0),
        first_skipped: AtomicU64::new(u64::MAX),
    };
    let threads = reading.context.threads();
    // A decoder holds a dictionary and a page, and for a moment the page as it is stored.
    let lane_bytes: u64 = rows.columns().map(|chosen| 3 * chosen.piece + (64 << 10)).sum();
    let affordable = (reading.context.memory() / 8 / lane_bytes).clamp(1, threads as u64);
    // Events use one lane, so that blocks are numbered in file order, which breaks ties in time.
    let count = if rows.are_events() { 1 } else { affordable as usize };
    let lanes: Vec<Mutex<Lane>> = (0..count).map(|_| Mutex::default()).collect();
    in_parallel(threads, &|thread| {
        let mut cells: Vec<_> = rows.columns().map(|_| Cells::default()).collect();
        let mut batch = Batch::default();
        for lane in lanes.iter().cycle().skip(thread % count).take(count) {
            while let Some(block) = walk.next_block(lane, &mut cells) {
                walk.hand_over(&block, &cells, &mut batch);
            }
        }
    });
    if let Some((_, error)) = lock(&walk.fault).take() {
        return Err(error);
    }
    if let skipped @ 1.. = walk.skipped.into_inner() {
        report.skipped += skipped;
        let row = walk.first_skipped.into_inner() + 1;
        report.first_skipped.get_or_insert_with(|| format!("{}, row {row}", table.file.name));
    }
    Ok(walk.next_place.into_inner())
}

impl Walk<'_> {
    fn fail(&self, row: u64, error: Error) {
        let mut fault = lock(&self.fault);
        if fault.as_ref().is_none_or(|&(first, _)| row < first) {
            *fault = Some((row, error));
        }
    }

    /// Decodes a lane's next rows. Returns `None` at the end of the table or after an error.
    fn next_block(&self, lane: &Mutex<Lane>, cells: &mut [Cells]) -> Option<Block> {
        let lane = &mut *lock(lane);
        let mut opened = None;
        while lane.rows.is_empty() {
            lane.columns.clear();
            let group = self.next_group.fetch_add(1, Relaxed);
            lane.rows = *self.table.starts.get(group)?..*self.table.starts.get(group + 1)?;
            opened = Some(group);
        }
        let first_row = lane.rows.start;
        if lock(&self.fault).as_ref().is_some_and(|&(row, _)| row <= first_row) {
            return None;
        }
        match self.decode(lane, opened, cells) {
            Ok(()) => Some(Block { first_row, place: self.next_place.fetch_add(1, Relaxed) }),
            Err(error) => {
                self.fail(first_row, self.table.file.explain(error));
                None
            }
        }
    }

    fn decode(
        &self,
        lane: &mut Lane,
        opened: Option<usize>,
        cells: &mut [Cells],
    ) -> io::Result<()> {
        if let Some(group) = opened {
            let open = self.rows.columns().map(|chosen| self.table.column(group, chosen.column));
            lane.columns = open.collect::<io::Result<_>>()?;
        }
        let count = self.block_rows.min(lane.rows.end - lane.rows.start);
        for (column, cells) in lane.columns.iter_mut().zip(cells) {
            cells.clear();
            column(count as usize, cells)?;
        }
        lane.rows.start += count;
        Ok(())
    }

    fn hand_over(&self, block: &Block, cells: &[Cells], batch: &mut Batch) {
        let mut skipped = 0;
        for row in self.rows.take_plain(cells, batch) {
            let Err(bad) = self.rows.take(cells, row, batch) else { continue };
            let number = block.first_row + row as u64;
            if !self.reading.options.skip_bad_lines {
                let problem = self.rows.describe(&bad, cells, row);
                let place = format!("{}, row {}", self.table.file.name, number + 1);
                return self.fail(number, Error::bad_input(place, problem));
            }
            if skipped == 0 {
                self.first_skipped.fetch_min(number, Relaxed);
            }
            skipped += 1;
        }
        self.skipped.fetch_add(skipped, Relaxed);
        batch.place = block.place;
        let Frame { starts, file, .. } = self.table;
        let all = u128::from(starts[starts.len() - 1]);
        let bytes_before = |row: u64| u128::from(row) * u128::from(file.unreported) / all;
        let end = block.first_row + cells[0].len() as u64;
        let progress = (bytes_before(end) - bytes_before(block.first_row)) as u64;
        let added = self.reading.sink.add(batch);
        if let Err(error) = added.and_then(|()| self.reading.phase.advance(progress)) {
            self.fail(0, error);
        }
    }
}
