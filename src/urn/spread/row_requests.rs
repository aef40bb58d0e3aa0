//! Fetches the cells of its neighbors' rows that a part needs to pick branches.
//!
//! Sending all rows again would cost as much as the build-up. So a part asks the owner of each
//! neighbor only for the columns that its requests use. The part goes through its halo one window
//! at a time. When the answers arrive, it recomputes the same bit masks to decode them.

use std::ops::Range;

use super::Layout;
use super::spec::MessageKind;
use super::work::Work;
use crate::error::Result;
use crate::graph::parts::{Halo, Home};
use crate::store::Buffer;
use crate::store::shuffle::Kind;
use crate::store::shuffle::{Message, garbled};
use crate::urn::View;
use crate::urn::cell::Cell;
use crate::urn::draw::request::Request;
use crate::urn::table::layout::Table;

/// The number of words in a mask that has one bit for each cell of a row.
fn mask_words(table: &Table) -> usize {
    table.rows.values.len().div_ceil(u32::BITS as usize)
}

/// Calls `visit` with the index of each bit that is set in `mask`.
#[inline(always)]
fn each_cell(mask: &[u32], mut visit: impl FnMut(usize)) {
    for (&word, first) in mask.iter().zip((0..).step_by(u32::BITS as usize)) {
        Halo::bits(word.into()).for_each(|bit| visit(first + bit as usize));
    }
}

/// The row cells that are needed to serve the requests for branches of one size.
pub(super) struct RowRequests<'a> {
    view: View<'a>,
    halo: &'a [u32],
    table: &'a Table,
    /// One request for each distinct pair of vertex and column, sorted by vertex.
    columns: Vec<Request>,
    /// The number of halo vertices in a window.
    window_len: usize,
    masks: Vec<u32>,
}

impl<'a> RowRequests<'a> {
    pub(super) fn new(
        view: View<'a>,
        halo: &'a [u32],
        size: usize,
        requests: &[Request],
        layout: Layout,
    ) -> RowRequests<'a> {
        let table = &view.plan.tables[size - 1];
        let key = |request: &Request| u64::from(request.vertex) << 32 | u64::from(request.column());
        let mut columns = requests.to_vec();
        columns.sort_unstable_by_key(key);
        columns.dedup_by_key(|request| key(request));
        let window_len = layout.window(table.rows.stride);
        RowRequests { view, halo, table, columns, window_len, masks: Vec::new() }
    }

    /// Iterates over the vertices in the range `places` of the halo from which cells are needed.
    /// Yields the offset within the range, the global vertex number and the mask of the cells.
    fn within(&mut self, places: Range<usize>) -> impl Iterator<Item = (usize, u32, &[u32])> {
        let View { plan, graph, colors, neighbor_colors, .. } = self.view;
        let (treelets, words) = (plan.treelets, mask_words(self.table));
        self.masks.clear();
        self.masks.resize(places.len() * words, 0);
        let mut by_color = vec![0; treelets.k * words];
        for columns in self.columns.chunk_by(|a, b| a.vertex == b.vertex) {
            let vertex = columns[0].vertex;
            let [start, end] = [places.start, places.end].map(|at| graph.before(vertex, at as u32));
            if start == end {
                continue;
            }
            by_color.fill(0);
            for column in columns {
                let wanted = column.colors().absolute(colors[vertex as usize].into(), treelets.k);
                for color in wanted.colors() {
                    let cell = self.table.row_cell(treelets, column.tree.into(), wanted, color);
                    by_color[color * words + cell / 32] |= 1 << (cell % 32);
                }
            }
            for &neighbor in &graph.neighbors(vertex)[start..end] {
                let needed = &by_color[usize::from(neighbor_colors[neighbor as usize]) * words..];
                let mask = &mut self.masks[(neighbor as usize - places.start) * words..][..words];
                mask.iter_mut().zip(needed).for_each(|(mask, needed)| *mask |= needed);
            }
        }
        let all = self.masks.chunks_exact(words).zip(&self.halo[places]).enumerate();
        let wanted = all.filter(|(_, (mask, _))| mask.iter().any(|&word| word != 0));
        wanted.map(|(at, (mask, &vertex))| (at, vertex, mask))
    }
}

impl Work<'_> {
    /// Sends the masks of the needed cells to the parts that own the rows.
    pub(super) fn ask(&mut self, unit: usize, mut row_requests: RowRequests) -> Result<()> {
        let (dealing, window_len, all) =
            (self.layout.dealing, row_requests.window_len, row_requests.halo.len());
        let mut by_part = vec![Vec::new(); dealing.parts as usize];
        for first in (0..all).step_by(window_len) {
            for (_, vertex, mask) in row_requests.within(first..all.min(first + window_len)) {
                let Home { part, place } = dealing.home(vertex);
                by_part[part as usize].push(place);
                by_part[part as usize].extend_from_slice(mask);
            }
            for (records, to) in by_part.iter_mut().zip(0..) {
                self.outbox.put(
                    to,
                    MessageKind::RowRequests.of(unit, first / window_len),
                    records,
                )?;
                records.clear();
            }
        }
        Ok(())
    }

    /// Recomputes this part's rows of `size`, and replies with the requested cells.
    pub(super) fn answer(&mut self, size: usize) -> Result<()> {
        let table = &self.plan.tables[size - 1];
        let (stride, words) = (table.rows.stride, mask_words(table));
        let (mut rows, mut cells) = (Buffer::zeroed(0)?, Vec::new());
        for (coloring, draws) in self.by_coloring() {
            let mut asked = Vec::new();
            for (unit, _) in draws {
                asked.extend(self.inbox.take(MessageKind::RowRequests.within(unit))?);
            }
            if !asked.is_empty() {
                let counts = self.take_counts(coloring, size - 1)?;
                self.make_rows(&table.rows, &counts, &self.local_colors(coloring), &mut rows)?;
            }
            let rows = &rows[..];
            for delivery in asked {
                let (label, to) = (delivery.label, delivery.from);
                cells.clear();
                for record in delivery.open()?.items::<u32>().chunks_exact(1 + words) {
                    let row = &rows[record[0] as usize * stride..][..stride];
                    each_cell(&record[1..], |cell| cells.push(row[cell]));
                }
                self.outbox.put(to, MessageKind::Cells.like(label), &cells)?;
            }
        }
        Ok(())
    }

    /// Writes the received cells for the window `places` into `rows`. The other cells keep stale
    /// values, which picking never reads.
    pub(super) fn unpack(
        &mut self,
        unit: usize,
        row_requests: &mut RowRequests,
        places: Range<usize>,
        rows: &mut [Cell],
    ) -> Result<()> {
        let (dealing, stride) = (self.layout.dealing, row_requests.table.rows.stride);
        let mut messages = Vec::from_iter((0..dealing.parts).map(|_| Message::default()));
        for delivery in
            self.inbox.take(MessageKind::Cells.at(unit, places.start / row_requests.window_len))?
        {
            let from = delivery.from as usize;
            messages[from] = delivery.open()?;
        }
        let mut by_part = Vec::from_iter(messages.iter().map(Message::items::<Cell>));
        for (at, vertex, mask) in row_requests.within(places) {
            let count = mask.iter().map(|word| word.count_ones() as usize).sum::<usize>();
            let cells = by_part[dealing.home(vertex).part as usize].split_off(..count);
            let (mut cells, row) = (cells.ok_or_else(garbled)?.iter(), &mut rows[at * stride..]);
            each_cell(mask, |cell| row[cell] = cells.next().copied().unwrap_or(Cell(0)));
        }
        if by_part.iter().all(|left| left.is_empty()) { Ok(()) } else { Err(garbled()) }
    }
}
