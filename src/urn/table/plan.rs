//! Fits an urn into a memory budget: its panels, where they live, and the size of a batch.

use super::layout::{Columns, Table, cut_panels, follows, row_stride};
use super::roots::{self, BLOCK};
use super::store::{Content, KeptPanel};
use crate::graph::Graph;
use crate::simd::InstructionSet;
use crate::urn::cell::Cell;
use crate::urn::draw::Drawer;
use crate::urn::treelets::Treelets;
use crate::urn::treelets::convolution::Lanes;

/// What the sizes of an urn depend on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub vertices: u64,
    pub arcs: u64,
    pub max_degree: u64,
}

impl Extent {
    pub(crate) fn of(graph: &Graph) -> Extent {
        Extent {
            vertices: graph.vertices(),
            arcs: 2 * graph.edges(),
            max_degree: graph.max_degree(),
        }
    }

    /// The bytes of the offsets and the neighbor lists.
    pub(crate) fn graph_bytes(self) -> u64 {
        8 * (self.vertices + 1) + 4 * self.arcs
    }
}

/// What one urn may use, and what it is for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub memory: u64,
    pub threads: usize,
    /// The most samples that one round draws.
    pub samples: u64,
    /// The memory that others need between two rounds.
    pub lent: u64,
}

/// A batch is at least this large, where there are that many samples.
const LEAST_BATCH: u64 = 1 << 10;

const CELL: u64 = size_of::<Cell>() as u64;

/// The room for the rows that drawing makes again.
#[derive(Clone, Copy)]
struct Window {
    /// What it shares with a batch.
    shared_bytes: u64,
    /// The most that is of use.
    most_bytes: u64,
}

/// How every urn of a run is laid out. No count and no sample depends on it.
pub(crate) struct MemoryPlan<'a> {
    pub treelets: &'a Treelets,
    pub isa: InstructionSet,
    /// The samples that are drawn together.
    pub batch: usize,
    /// The bytes of the panels.
    pub panel_bytes: u64,
    /// How many of them are in files.
    pub disk_bytes: u64,
    /// The bytes of the rows, if they stay in memory. If not, each batch makes them again.
    pub row_bytes: u64,
    /// The most that is allocated at one time.
    pub memory_bytes: u64,
    /// The part of that which only building needs.
    pub slack: u64,
    /// What is allocated between two rounds, without the drawer.
    pub idle_bytes: u64,
    /// By size, from 1 to k/2.
    pub(in crate::urn) tables: Vec<Table>,
    /// The bytes of panels that may stay in memory.
    pub(in crate::urn) room: u64,
    /// The most counts in a row of a new panel.
    widest: usize,
    /// There is none where the rows are kept.
    window: Option<Window>,
    /// The most cells that a task writes, unless one record has more. They are still in the cache
    /// when they are flushed.
    pub(in crate::urn) task_cells: usize,
    /// Whether the graph is small enough to be read at random.
    pub(in crate::urn) graph_fits: bool,
}

impl<'a> MemoryPlan<'a> {
    /// The fastest layout within the budget. If there is none, the smallest one: compare
    /// `memory_bytes` with the budget.
    pub(crate) fn new(
        treelets: &'a Treelets,
        isa: InstructionSet,
        extent: Extent,
        budget: Budget,
    ) -> MemoryPlan<'a> {
        let k = treelets.k;
        let vertices = extent.vertices.max(1);
        let fixed = fixed_bytes(treelets, extent, budget.threads);
        let per_sample = Drawer::bytes_per_sample(k);
        let least_batch = budget.samples.clamp(1, LEAST_BATCH);
        // Only larger graphs gain from larger batches; smaller ones gain from the cache.
        let best_batch = budget.samples.min((extent.arcs / 2).max(1 << 18)).max(1);
        let mut plan = MemoryPlan::with_rows_of(treelets, isa, usize::MAX / 2);
        plan.graph_fits = extent.graph_bytes() <= budget.memory;
        plan.panel_bytes = plan.panels(vertices).sum();
        let strides = plan.passes().skip(1).map(|stride| CELL * stride as u64);
        let (rows, longest_row) = (vertices * strides.clone().sum::<u64>(), strides.max());
        let whole = plan.panel_bytes + rows;
        let spare = budget.memory.saturating_sub(fixed);
        let (batch, drawing, working, tasks);
        if whole + (per_sample * (best_batch / 8).max(least_batch)).max(budget.lent) <= spare {
            batch = best_batch.min((spare - whole) / per_sample);
            (plan.room, plan.row_bytes) = (plan.panel_bytes, rows);
            drawing = batch * per_sample;
            (working, tasks) = (drawing, 0);
        } else {
            let longest_row = longest_row.unwrap_or(0);
            let least_window = longest_row * vertices.min(BLOCK as u64);
            let least = (CELL * vertices * row_stride(k / 2) as u64)
                .max(least_batch * per_sample + least_window);
            let threads = budget.threads as u64;
            plan.task_cells =
                (spare.saturating_sub(least) / 64 / threads).clamp(1 << 13, 1 << 18) as usize;
            tasks = CELL * threads * plan.task_cells as u64;
            let spare = spare.saturating_sub(tasks).max(least);
            plan.widest = widest_rows(spare, vertices);
            plan.cut(&[]);
            let building = CELL * vertices * plan.passes().skip(1).max().unwrap_or(0) as u64;
            // Each batch reads all tables, which costs more than a further window of rows does.
            let window = (spare / 4).clamp(least_window, longest_row * vertices);
            batch = best_batch.min(((spare - window) / per_sample).max(least_batch));
            let most_bytes = longest_row * vertices;
            drawing = spare.min(batch * per_sample + most_bytes);
            plan.window = Some(Window { shared_bytes: drawing, most_bytes });
            // The rows of the build-up are gone before drawing starts, and the other way round.
            working = building.max(drawing);
            plan.room = spare.saturating_sub(working.max(budget.lent));
        }
        let left = plan
            .panels(vertices)
            .fold(plan.room, |left, bytes| left.checked_sub(bytes).unwrap_or(left));
        let resident = plan.room - left;
        plan.batch = batch as usize;
        plan.disk_bytes = plan.panel_bytes - resident;
        plan.idle_bytes = fixed + resident + plan.row_bytes;
        plan.memory_bytes = plan.idle_bytes + tasks + working;
        plan.slack = tasks + working - drawing;
        plan
    }

    /// Only the panels, whose rows have up to `widest` counts. Nothing is sized yet.
    pub(in crate::urn) fn with_rows_of(
        treelets: &'a Treelets,
        isa: InstructionSet,
        widest: usize,
    ) -> MemoryPlan<'a> {
        let mut plan = MemoryPlan {
            treelets,
            isa,
            batch: 0,
            panel_bytes: 0,
            disk_bytes: 0,
            row_bytes: 0,
            memory_bytes: 0,
            slack: 0,
            idle_bytes: 0,
            tables: Vec::new(),
            room: 0,
            widest,
            window: None,
            task_cells: 1 << 18,
            graph_fits: true,
        };
        plan.cut(&[]);
        plan
    }

    /// Whether all tables stay in memory, with their rows.
    pub(crate) fn is_resident(&self) -> bool {
        self.window.is_none()
    }

    /// The tasks by which reading from the disk runs ahead of a pass: some tens of megabytes.
    pub(in crate::urn) fn lead(&self) -> usize {
        if self.graph_fits && self.disk_bytes == 0 { 0 } else { 256 }
    }

    /// The cells of rows that drawing makes at one time, beside a `batch` of so many samples.
    pub(in crate::urn) fn window_cells(&self, batch: usize) -> usize {
        let batch_bytes = batch as u64 * Drawer::bytes_per_sample(self.treelets.k);
        let bytes =
            |room: Window| room.shared_bytes.saturating_sub(batch_bytes).min(room.most_bytes);
        (self.window.map_or(0, bytes) / CELL) as usize
    }

    /// Lays out the panels, beginning with the `kept` ones, which may stem from another budget.
    pub(crate) fn cut(&mut self, kept: &[KeptPanel]) {
        let table = |size: usize| {
            let mut done: Vec<Columns> = Vec::new();
            for panel in kept {
                if let Content::Sums(of, columns) = &panel.content
                    && *of == size
                    && follows(self.treelets, size, done.last(), columns)
                {
                    done.push(columns.clone());
                }
            }
            Table::new(self.treelets, size, &cut_panels(self.treelets, size, self.widest, done))
        };
        self.tables = (1..=self.treelets.k / 2).map(table).collect();
    }

    /// The bytes of each panel, in the order in which they are built.
    pub(in crate::urn) fn panels(&self, vertices: u64) -> impl Iterator<Item = u64> {
        let panels = self.tables.iter().flat_map(|table| &table.panels);
        let sums = panels.map(move |panel| vertices * panel.sum_values.len() as u64);
        let weights = vertices.div_ceil(BLOCK as u64)
            * roots::record_width(self.treelets.shapes.len()) as u64;
        sums.chain([weights]).map(|cells| CELL * cells)
    }

    /// The length of each panel's rows: one pass over the edges reads that many counts for each.
    pub(crate) fn passes(&self) -> impl Iterator<Item = usize> + Clone {
        self.tables.iter().flat_map(|table| &table.panels).map(|panel| panel.rows.stride)
    }
}

/// The most counts in a row, if the rows of so many `vertices` are to fit into `bytes`.
pub(in crate::urn) fn widest_rows(bytes: u64, vertices: u64) -> usize {
    let cells = (bytes / CELL / vertices) as usize;
    // A short row that straddles cache lines costs more than the pass that it saves.
    if cells < 32 { 1 << cells.max(1).ilog2() } else { cells / 16 * 16 }
}

/// What every layout needs: colors, alias tables, and each thread's scratch space.
fn fixed_bytes(treelets: &Treelets, extent: Extent, threads: usize) -> u64 {
    let (k, shapes) = (treelets.k, treelets.shapes.len() as u64);
    let widest_row = treelets.row_widths().max().unwrap_or(0);
    let values = (treelets.width * size_of::<Lanes>() + 4 * k * widest_row) as u64;
    let scratch = values + 12 * BLOCK as u64 * shapes + 5 * extent.max_degree;
    extent.vertices + 8 * shapes * extent.vertices.div_ceil(BLOCK as u64) + threads as u64 * scratch
}
