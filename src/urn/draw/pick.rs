//! Picks the root of each wanted branch among a vertex's neighbors (Motivo, section 2.2).
//!
//! A draw falls on the neighbor at which the running sum of its column passes it. One pass serves
//! all draws in a column, and stops at the largest, which tends to come early, as hubs stand first
//! in the list. At a hub, all columns share one pass, so that each row is fetched once.

use std::hint::select_unpredictable;

use super::request::Request;
use crate::simd::prefetch;
use crate::urn::Urn;
use crate::urn::coloring::sets::Absolute;
use crate::urn::table::layout::{PanelLayout, Table};

/// Columns share a pass from this degree on, while at least [`MANY_COLUMNS`] of them are open.
const LONG_LIST: usize = 128;
const MANY_COLUMNS: usize = 3;

/// The neighbors that a shared pass adds before it looks at the draws.
const BLOCK: usize = 32;

/// One panel of rows.
pub(crate) struct Picker<'a> {
    pub urn: &'a Urn<'a>,
    pub table: &'a Table,
    pub layout: &'a PanelLayout,
    pub rows: &'a [f32],
}

/// The requests at one vertex for one tree in one set of colors.
struct Column<'a> {
    /// Those that have no root yet, by rising draw.
    waiting: &'a mut [Request],
    wanted: Absolute,
    /// By a neighbor's color, the column's cell in its row, and all bits set if it has one.
    cells: [u32; 16],
    masks: [u32; 16],
    /// The sum over the neighbors so far.
    total: f64,
}

/// What a shared pass reads of a neighbor of one color.
#[derive(Default)]
struct Reads {
    /// Each cell, with its column.
    cells: Vec<[u32; 2]>,
    /// A cell in each cache line of those.
    lines: Vec<u32>,
}

impl Picker<'_> {
    /// Turns branch requests, sorted by vertex, into requests for the forests below their roots.
    pub(crate) fn pick(&self, requests: &mut [Request]) {
        let graph = self.urn.graph;
        let mut columns = Vec::new();
        let mut reads = Default::default();
        let mut groups = requests.chunk_by_mut(|a, b| a.vertex == b.vertex).peekable();
        while let Some(group) = groups.next() {
            if let Some(next) = groups.peek() {
                prefetch(graph.targets, graph.offsets[next[0].vertex as usize] as usize);
            }
            // Draws are not negative, so their bits sort as they do.
            group.sort_unstable_by_key(|r| {
                u64::from(r.column()) << 32 | u64::from(r.draw.to_bits())
            });
            let neighbors = graph.neighbors(group[0].vertex);
            let own = group.chunk_by_mut(|a, b| a.column() == b.column()).map(|r| self.column(r));
            if neighbors.len() < LONG_LIST {
                own.for_each(|mut column| self.finish(&mut column, neighbors, 0));
                continue;
            }
            columns.extend(own);
            let mut passed = 2 * BLOCK;
            columns.iter_mut().for_each(|column| self.scan(column, &neighbors[..passed]));
            loop {
                columns.retain(|column| !column.waiting.is_empty());
                if columns.len() < MANY_COLUMNS || passed == neighbors.len() {
                    break;
                }
                passed += self.scan_together(&mut columns, &neighbors[passed..], &mut reads);
            }
            columns.drain(..).for_each(|mut column| self.finish(&mut column, neighbors, passed));
        }
    }

    #[inline(always)]
    fn column<'a>(&self, waiting: &'a mut [Request]) -> Column<'a> {
        let treelets = self.urn.plan.treelets;
        let first = waiting[0];
        let wanted = first.colors().absolute(self.color(first.vertex), treelets.k);
        let (mut cells, mut masks) = ([0; 16], [0; 16]);
        for color in wanted.colors() {
            cells[color] =
                self.table.row_cell(treelets, self.layout, first.tree.into(), wanted, color) as u32;
            masks[color] = u32::MAX;
        }
        Column { waiting, wanted, cells, masks, total: 0.0 }
    }

    #[inline(always)]
    fn color(&self, vertex: u32) -> usize {
        usize::from(self.urn.colors[vertex as usize] & 15)
    }

    #[inline(always)]
    fn weight(&self, column: &Column, neighbor: u32) -> f64 {
        let color = self.color(neighbor);
        let (cell, mask) = (column.cells[color] as usize, column.masks[color]);
        // A neighbor of another color reads the panel's first cell, which is in the cache, as zero.
        let at = select_unpredictable(mask != 0, neighbor as usize * self.layout.stride + cell, 0);
        f64::from(f32::from_bits(self.rows[at].to_bits() & mask))
    }

    /// Makes `vertex` the root of the first waiting branch.
    #[inline(always)]
    fn settle(&self, column: &mut Column, vertex: u32) {
        let treelets = self.urn.plan.treelets;
        if let Some(request) = column.waiting.split_off_first_mut() {
            let tree = treelets.levels[self.table.size].below[usize::from(request.tree)];
            let below = column.wanted.seen_from(self.color(vertex), treelets.k);
            *request = Request { colors: below.0, tree, vertex, ..*request };
        }
    }

    /// Takes one column past `neighbors`, or as far as its draws go.
    #[inline(always)]
    fn scan(&self, column: &mut Column, neighbors: &[u32]) {
        let Some(first) = column.waiting.first() else { return };
        let (mut total, mut draw) = (column.total, f64::from(first.draw));
        for &neighbor in neighbors {
            total += self.weight(column, neighbor);
            while draw < total {
                self.settle(column, neighbor);
                let Some(next) = column.waiting.first() else { return };
                draw = f64::from(next.draw);
            }
        }
        column.total = total;
    }

    /// Serves the draws that are left after the first `passed` of all `neighbors`.
    #[inline(always)]
    fn finish(&self, column: &mut Column, neighbors: &[u32], passed: usize) {
        self.scan(column, &neighbors[passed..]);
        // The stored sum was rounded, so a draw can lie just past the end.
        while !column.waiting.is_empty() {
            let last = neighbors.iter().rfind(|&&neighbor| self.weight(column, neighbor) > 0.0);
            self.settle(column, *last.expect("a branch is wanted only where its sum is positive"));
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
        let (rows, stride) = (self.rows, self.layout.stride);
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
        let next_draw = |column: &Column| column.waiting.first().map_or(f32::INFINITY, |r| r.draw);
        let mut totals: Vec<f64> = columns.iter().map(|column| column.total).collect();
        let mut draws: Vec<f32> = columns.iter().map(next_draw).collect();
        let (mut passed, mut served) = (0, 0);
        for block in neighbors.chunks(BLOCK) {
            for (at, &neighbor) in (passed..).zip(block) {
                if let Some(&far) = neighbors.get(at + ahead + 16) {
                    prefetch(self.urn.colors, far as usize);
                }
                if let Some(&coming) = neighbors.get(at + ahead) {
                    for &line in &reads[self.color(coming)].lines {
                        prefetch(rows, coming as usize * stride + line as usize);
                    }
                }
                let row = &rows[neighbor as usize * stride..][..stride];
                for &[cell, column] in &reads[self.color(neighbor)].cells {
                    totals[column as usize] += f64::from(row[cell as usize]);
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
