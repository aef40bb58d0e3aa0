//! Picks the root of each requested branch among a vertex's neighbors (Motivo, section 2.2).
//!
//! Each request has a random threshold, its *draw*. It picks the first neighbor at which the
//! running sum of its column exceeds the draw. One pass over the neighbors serves all draws of a
//! column and stops at the largest. That tends to be early, because hubs come first in a list. At a
//! hub, all columns share one pass, so that each row is fetched only once.
//!
//! The rows are processed in *windows*, which are ranges of vertices. If a column is not finished
//! in one window, its running sum is carried over to the next.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::request::{self, Request, Samples};
use crate::context::Context;
use crate::error::Result;
use crate::simd::prefetch;
use crate::urn::View;
use crate::urn::cell::Cell;
use crate::urn::coloring::sets::Absolute;
use crate::urn::table::layout::Table;
use crate::urn::tuning::UNIT;

/// Columns share a pass if the list has at least this many neighbors, for as long as at least
/// [`MANY_COLUMNS`] of them are unfinished.
const LONG_LIST: usize = 128;
const MANY_COLUMNS: usize = 3;

/// The number of neighbors that a shared pass adds up between two checks of the draws.
const BLOCK: usize = 32;

/// Replaces the running sum of a request whose root has been picked.
const SETTLED: f64 = -1.0;

type Fill<'a> = dyn FnMut(Range<usize>, &mut [Cell]) -> Result<()> + 'a;

/// The rows of all neighbors.
pub(crate) enum Rows<'a> {
    Kept(&'a [Cell]),
    /// The rows are recomputed. `fill` writes those of one range of vertices at a time into
    /// `window`.
    InWindows {
        window: &'a mut [Cell],
        fill: &'a mut Fill<'a>,
    },
}

/// Picks a root for each branch request, and turns it in place into a request for the forest below
/// that root. `requests` must be sorted by vertex. `spare` is scratch space of the same length.
pub(in crate::urn) fn pick_all(
    view: View,
    samples: Samples,
    table: &Table,
    requests: &mut [Request],
    spare: &mut [Request],
    mut rows: Rows,
    context: &Context,
) -> Result<()> {
    let _phase = context.phase("picking neighbors", None);
    let mut totals: &mut [f64] = bytemuck::cast_slice_mut(spare);
    let tasks = request::tasks(requests, view.graph).map(|requests| Waiting {
        totals: totals.split_off_mut(..requests.len()).unwrap_or_default(),
        requests,
    });
    let mut tasks: Vec<_> = tasks.collect();
    let vertices = view.neighbor_colors.len();
    let each = match &rows {
        Rows::Kept(_) => vertices,
        Rows::InWindows { window, .. } => window.len() / table.rows.stride,
    };
    for first in (0..vertices).step_by(each) {
        tasks.retain(|task| !task.requests.is_empty());
        if tasks.is_empty() {
            break;
        }
        let range = first..vertices.min(first + each);
        let rows = match &mut rows {
            Rows::Kept(rows) => &**rows,
            Rows::InWindows { window, fill } => fill(range.clone(), window).map(|()| &**window)?,
        };
        let picker = Picker { view, samples, table, window: range, rows };
        context.for_each(tasks.iter_mut(), |task| {
            picker.pick(task);
            Ok(())
        })?;
    }
    Ok(())
}

/// Picks the roots that lie in one window of rows.
struct Picker<'a> {
    view: View<'a>,
    samples: Samples<'a>,
    table: &'a Table,
    window: Range<usize>,
    rows: &'a [Cell],
}

/// The branch requests of one task that have no root yet, sorted by vertex.
struct Waiting<'a> {
    requests: &'a mut [Request],
    /// For each request, the sum of its column over the earlier windows. Unused if there is only
    /// one window.
    totals: &'a mut [f64],
}

/// The requests at one vertex for one tree in one set of colors.
struct Column<'a> {
    /// The requests that have no root yet, sorted by increasing draw.
    waiting: &'a mut [Request],
    /// The slice of [`Waiting::totals`] for all requests of this column.
    carried: &'a mut [f64],
    wanted: Absolute,
    /// For each color of a neighbor, the index of this column's cell in the neighbor's row.
    cells: [u32; 16],
    /// For each color of a neighbor, all ones if the color is in `wanted`, and zero otherwise.
    masks: [u16; 16],
    /// The sum over the neighbors so far.
    total: f64,
}

/// The cells that a shared pass reads from the row of a neighbor of one color.
#[derive(Default)]
struct Reads {
    /// Pairs of an index in the row and the index of the column that it is added to.
    cells: Vec<[u32; 2]>,
    /// The cells to prefetch: one per half cache line, because a row may start in the middle of a
    /// line.
    lines: Vec<u32>,
}

impl Picker<'_> {
    /// Turns the requests whose roots are in the window into requests for the forests below those,
    /// and takes them out of `waiting`.
    fn pick(&self, waiting: &mut Waiting) {
        self.serve(waiting.requests, waiting.totals);
        if self.is_last() {
            return;
        }
        let Waiting { requests, totals } = waiting;
        let mut left = 0;
        for at in 0..requests.len() {
            if totals[at] != SETTLED {
                requests.swap(left, at);
                totals[left] = totals[at];
                left += 1;
            }
        }
        *requests = &mut std::mem::take(requests)[..left];
    }

    #[inline(always)]
    fn is_last(&self) -> bool {
        self.window.end == self.view.neighbor_colors.len()
    }

    /// The neighbors of `vertex` that lie in the window.
    #[inline(always)]
    fn neighbors(&self, vertex: u32) -> &[u32] {
        let mut list = self.view.graph.neighbors(vertex);
        let before = |list: &[u32], end| list.partition_point(|&other| (other as usize) < end);
        if self.window.start > 0 {
            list = &list[before(list, self.window.start)..];
        }
        if self.is_last() { list } else { &list[..before(list, self.window.end)] }
    }

    fn serve(&self, requests: &mut [Request], mut totals: &mut [f64]) {
        let graph = self.view.graph;
        let mut columns = Vec::new();
        let mut reads = Default::default();
        let mut groups = requests.chunk_by_mut(|a, b| a.vertex == b.vertex).peekable();
        while let Some(group) = groups.next() {
            if let Some(next) = groups.peek() {
                prefetch(graph.targets, graph.offsets[next[0].vertex as usize] as usize);
            }
            if self.window.start == 0 {
                // Draws are non-negative floats, so sorting their bits sorts their values.
                group.sort_unstable_by_key(|r| u64::from(r.column()) << 32 | u64::from(r.number));
            }
            let neighbors = self.neighbors(group[0].vertex);
            let of_vertex = group.chunk_by_mut(|a, b| a.column() == b.column()).map(|requests| {
                let carried = totals.split_off_mut(..requests.len()).unwrap_or_default();
                self.column(requests, carried)
            });
            if neighbors.len() < LONG_LIST {
                of_vertex.for_each(|mut column| self.finish(&mut column, neighbors));
                continue;
            }
            columns.extend(of_vertex);
            let mut passed = 2 * BLOCK;
            columns.iter_mut().for_each(|column| self.scan(column, &neighbors[..passed]));
            loop {
                let served = columns.extract_if(.., |column| column.waiting.is_empty());
                served.for_each(|mut column| self.finish(&mut column, &[]));
                if columns.len() < MANY_COLUMNS || passed == neighbors.len() {
                    break;
                }
                passed += self.scan_together(&mut columns, &neighbors[passed..], &mut reads);
            }
            columns.drain(..).for_each(|mut column| self.finish(&mut column, &neighbors[passed..]));
        }
    }

    #[inline(always)]
    fn column<'a>(&self, waiting: &'a mut [Request], carried: &'a mut [f64]) -> Column<'a> {
        let treelets = self.view.plan.treelets;
        let first = waiting[0];
        let vertex_color = usize::from(self.view.colors[first.vertex as usize] & 15);
        let wanted = first.colors().absolute(vertex_color, treelets.k);
        let (mut cells, mut masks) = ([0; 16], [0; 16]);
        for color in wanted.colors() {
            cells[color] = self.table.row_cell(treelets, first.tree.into(), wanted, color) as u32;
            masks[color] = u16::MAX;
        }
        let total = if self.window.start == 0 { 0.0 } else { carried[0] };
        Column { waiting, carried, wanted, cells, masks, total }
    }

    #[inline(always)]
    fn color(&self, neighbor: u32) -> usize {
        usize::from(self.view.neighbor_colors[neighbor as usize] & 15)
    }

    /// The index in `rows` at which the row of `vertex` starts.
    #[inline(always)]
    fn row(&self, vertex: u32) -> usize {
        (vertex as usize - self.window.start) * self.table.rows.stride
    }

    #[inline(always)]
    fn weight(&self, column: &Column, neighbor: u32) -> f64 {
        let color = self.color(neighbor);
        let (cell, mask) = (column.cells[color] as usize, column.masks[color]);
        // To avoid a branch, a neighbor whose color is not wanted reads the window's first cell,
        // which is in the cache, and masks it to zero.
        let at = select_unpredictable(mask != 0, self.row(neighbor) + cell, 0);
        f64::from(Cell(self.rows[at].0 & mask).value())
    }

    /// Makes `vertex`, which has this `weight`, the root of the first waiting branch.
    #[inline(always)]
    fn settle(&self, column: &mut Column, vertex: u32, weight: f64) {
        let treelets = self.view.plan.treelets;
        if let Some(request) = column.waiting.split_off_first_mut() {
            let tree = treelets.levels[self.table.rows.size].below[usize::from(request.tree)];
            let below = column.wanted.seen_from(self.color(vertex), treelets.k);
            let number = Request::of_bound(weight / UNIT);
            *request = Request { number, colors: below.0, tree, vertex, ..*request };
        }
    }

    /// Adds `neighbors` to the column's running sum and settles the draws that it passes. Stops
    /// early when no draw is left.
    #[inline(always)]
    fn scan(&self, column: &mut Column, neighbors: &[u32]) {
        let Some(first) = column.waiting.first() else { return };
        let (mut total, mut draw) = (column.total, f64::from(first.draw()));
        for &neighbor in neighbors {
            let weight = self.weight(column, neighbor);
            total += weight;
            while draw < total {
                self.settle(column, neighbor, weight);
                let Some(next) = column.waiting.first() else { return };
                draw = f64::from(next.draw());
            }
        }
        column.total = total;
    }

    /// Scans the window's remaining `neighbors` for one column. Then saves its running sum for the
    /// next window or, after the last window, rejects the draws that are left.
    #[inline(always)]
    fn finish(&self, column: &mut Column, neighbors: &[u32]) {
        self.scan(column, neighbors);
        if self.is_last() {
            // The stored sum was rounded up, so a draw can lie past the end.
            for request in column.waiting.iter_mut() {
                self.samples.reject(request.sample);
                request.tree = Request::VOID;
            }
        } else {
            let settled = column.carried.len() - column.waiting.len();
            column.carried[..settled].fill(SETTLED);
            column.carried[settled..].fill(column.total);
        }
    }

    /// Scans `neighbors` for all columns at once, until a quarter of the columns are finished.
    /// Returns the number of neighbors scanned. Each sum is added in the same order as in
    /// [`Picker::scan`].
    fn scan_together(
        &self,
        columns: &mut [Column],
        neighbors: &[u32],
        reads: &mut [Reads; 16],
    ) -> usize {
        let (rows, stride) = (self.rows, self.table.rows.stride);
        for (color, Reads { cells, lines }) in reads.iter_mut().enumerate() {
            let readers = columns.iter().zip(0..).filter(|(column, _)| column.masks[color] != 0);
            cells.clear();
            cells.extend(readers.map(|(column, at)| [column.cells[color], at]));
            lines.clear();
            lines.extend(cells.iter().map(|[cell, _]| cell & !15));
            lines.sort_unstable();
            lines.dedup();
        }
        let ahead = (96 / reads.iter().fold(1, |max, read| read.lines.len().max(max))).clamp(2, 32);
        let next_draw =
            |column: &Column| column.waiting.first().map_or(f32::INFINITY, Request::draw);
        let mut totals: Vec<f64> = columns.iter().map(|column| column.total).collect();
        let mut draws: Vec<f32> = columns.iter().map(next_draw).collect();
        let (mut passed, mut served) = (0, 0);
        for block in neighbors.chunks(BLOCK) {
            for (at, &neighbor) in (passed..).zip(block) {
                if let Some(&far) = neighbors.get(at + ahead + 16) {
                    prefetch(self.view.neighbor_colors, far as usize);
                }
                if let Some(&coming) = neighbors.get(at + ahead) {
                    for &line in &reads[self.color(coming)].lines {
                        prefetch(rows, self.row(coming) + line as usize);
                    }
                }
                let row = &rows[self.row(neighbor)..][..stride];
                for &[cell, column] in &reads[self.color(neighbor)].cells {
                    totals[column as usize] += f64::from(row[cell as usize].value());
                }
            }
            passed += block.len();
            for ((column, &total), draw) in columns.iter_mut().zip(&totals).zip(&mut draws) {
                if f64::from(*draw) < total {
                    self.scan(column, block);
                    *draw = next_draw(column);
                    served += usize::from(column.waiting.is_empty());
                }
                column.total = total;
            }
            if 4 * served >= columns.len() {
                break;
            }
        }
        passed
    }
}
