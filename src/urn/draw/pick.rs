//! Picks the root of each wanted branch among a vertex's neighbors (Motivo, section 2.2).
//!
//! A draw falls on the neighbor at which the running sum of its column passes it. One pass serves
//! all draws in a column, and stops at the largest, which tends to come early, as hubs stand first
//! in the list. At a hub, all columns share one pass, so that each row is fetched once.
//!
//! Rows come in *windows*, ranges of vertices. A column that one window does not finish keeps its
//! running sum for the next.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::request::{self, Request, Samples};
use crate::context::Context;
use crate::error::Result;
use crate::simd::prefetch;
use crate::urn::cell::Cell;
use crate::urn::coloring::sets::Absolute;
use crate::urn::table::layout::Table;
use crate::urn::{UNIT, View};

/// Columns share a pass from this degree on, while at least [`MANY_COLUMNS`] of them are open.
const LONG_LIST: usize = 128;
const MANY_COLUMNS: usize = 3;

/// The neighbors that a shared pass adds before it looks at the draws.
const BLOCK: usize = 32;

/// In place of the running sum of a request that has its root.
const SETTLED: f64 = -1.0;

type Fill<'a> = dyn FnMut(Range<usize>, &mut [Cell]) -> Result<()> + 'a;

/// The rows of all neighbors.
pub(crate) enum Rows<'a> {
    Kept(&'a [Cell]),
    /// `fill` writes those of one range after the other, each as long as the `window` holds.
    InWindows {
        window: &'a mut [Cell],
        fill: &'a mut Fill<'a>,
    },
}

/// Turns `requests` for branches, which are sorted by vertex, into requests for the forests below
/// their roots. `spare` is as long.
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
        let own = first..vertices.min(first + each);
        let rows = match &mut rows {
            Rows::Kept(rows) => &**rows,
            Rows::InWindows { window, fill } => fill(own.clone(), window).map(|()| &**window)?,
        };
        let picker = Picker { view, samples, table, window: own, rows };
        context.for_each(tasks.iter_mut(), |task| {
            picker.pick(task);
            Ok(())
        })?;
    }
    Ok(())
}

/// One window of rows.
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
    /// For each, the sum of its column over the earlier windows. With one window, it is not used.
    totals: &'a mut [f64],
}

/// The requests at one vertex for one tree in one set of colors.
struct Column<'a> {
    /// Those that have no root yet, by rising draw.
    waiting: &'a mut [Request],
    /// The part of [`Waiting::totals`] for all of its requests.
    carried: &'a mut [f64],
    wanted: Absolute,
    /// By a neighbor's color, the column's cell in its row, and all bits set if it has one.
    cells: [u32; 16],
    masks: [u16; 16],
    /// The sum over the neighbors so far.
    total: f64,
}

/// What a shared pass reads of a neighbor of one color.
#[derive(Default)]
struct Reads {
    /// Each cell, with its column.
    cells: Vec<[u32; 2]>,
    /// A cell in each half of a cache line of those, as a row may start in the middle of one.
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

    /// The neighbors in the window.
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
                // Draws are not negative, so their bits sort as they do.
                group.sort_unstable_by_key(|r| u64::from(r.column()) << 32 | u64::from(r.number));
            }
            let neighbors = self.neighbors(group[0].vertex);
            let own = group.chunk_by_mut(|a, b| a.column() == b.column()).map(|requests| {
                let carried = totals.split_off_mut(..requests.len()).unwrap_or_default();
                self.column(requests, carried)
            });
            if neighbors.len() < LONG_LIST {
                own.for_each(|mut column| self.finish(&mut column, neighbors));
                continue;
            }
            columns.extend(own);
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
        let own = usize::from(self.view.colors[first.vertex as usize] & 15);
        let wanted = first.colors().absolute(own, treelets.k);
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

    /// Where the row of a vertex starts.
    #[inline(always)]
    fn row(&self, vertex: u32) -> usize {
        (vertex as usize - self.window.start) * self.table.rows.stride
    }

    #[inline(always)]
    fn weight(&self, column: &Column, neighbor: u32) -> f64 {
        let color = self.color(neighbor);
        let (cell, mask) = (column.cells[color] as usize, column.masks[color]);
        // A neighbor of another color reads the window's first cell, which is in the cache, as zero.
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

    /// Takes one column past `neighbors`, or as far as its draws go.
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

    /// Takes one column past the last `neighbors` of the window.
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

    /// Takes all columns on until a quarter of them are served, and tells past how many
    /// `neighbors`. Each sum is taken in the order of [`Picker::scan`].
    fn scan_together(
        &self,
        columns: &mut [Column],
        neighbors: &[u32],
        reads: &mut [Reads; 16],
    ) -> usize {
        let (rows, stride) = (self.rows, self.table.rows.stride);
        for (color, Reads { cells, lines }) in reads.iter_mut().enumerate() {
            let own = columns.iter().zip(0..).filter(|(column, _)| column.masks[color] != 0);
            cells.clear();
            cells.extend(own.map(|(column, at)| [column.cells[color], at]));
            lines.clear();
            lines.extend(cells.iter().map(|[cell, _]| cell & !15));
            lines.sort_unstable();
            lines.dedup();
        }
        let ahead = (96 / reads.iter().fold(1, |most, own| own.lines.len().max(most))).clamp(2, 32);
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
