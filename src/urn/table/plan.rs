//! Fits an urn into a memory budget: its panels, where they live, and the size of a batch.

use super::layout::{Columns, Table, cut_panels, follows, row_stride};
use super::roots::{self, BLOCK};
use super::store::Content;
use crate::graph::Graph;
use crate::simd::InstructionSet;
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
}

/// A batch is at least this large, where there are that many samples.
const LEAST_BATCH: u64 = 1 << 10;

/// How every urn of a run is laid out. No count and no sample depends on it.
pub(crate) struct MemoryPlan<'a> {
    pub treelets: &'a Treelets,
    pub isa: InstructionSet,
    /// The samples that are drawn together.
    pub batch: usize,
    /// The bytes of all panels.
    pub table_bytes: u64,
    /// How many of them are in files.
    pub disk_bytes: u64,
    /// The most that is allocated at one time.
    pub memory_bytes: u64,
    /// The part of that which only building needs.
    pub slack: u64,
    /// By size, from 1 to k/2.
    pub(in crate::urn) tables: Vec<Table>,
    /// The bytes of panels that may stay in memory.
    pub(in crate::urn) room: u64,
    /// The most counts in a row of a new panel.
    widest: usize,
    /// The same for the working copy of rows that live in a file.
    pub(in crate::urn) working_width: usize,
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
        let mut plan = MemoryPlan {
            treelets,
            isa,
            batch: 0,
            table_bytes: 0,
            disk_bytes: 0,
            memory_bytes: 0,
            slack: 0,
            tables: Vec::new(),
            room: 0,
            widest: usize::MAX / 2,
            working_width: 0,
            task_cells: 1 << 17,
            graph_fits: extent.graph_bytes() <= budget.memory,
        };
        plan.cut(&[]);
        let whole: u64 = plan.panel_bytes(vertices).sum();
        let spare = budget.memory.saturating_sub(fixed);
        let (batch, working, tasks);
        if whole + per_sample * (best_batch / 8).max(least_batch) <= spare {
            batch = best_batch.min((spare - whole) / per_sample);
            plan.room = whole;
            (working, tasks) = (batch * per_sample, 0);
        } else {
            let least = (4 * vertices * row_stride(k / 2) as u64).max(least_batch * per_sample);
            let threads = budget.threads as u64;
            plan.task_cells =
                (spare.saturating_sub(least) / 128 / threads).clamp(1 << 12, 1 << 17) as usize;
            tasks = 4 * threads * plan.task_cells as u64;
            let spare = spare.saturating_sub(tasks).max(least);
            let cells = (spare / 4 / vertices) as usize;
            plan.widest = if cells < 16 { 1 << cells.ilog2() } else { cells / 16 * 16 };
            plan.cut(&[]);
            plan.working_width = plan.passes().skip(1).max().unwrap_or(0);
            // The rows' working copy is gone before drawing starts, and the other way round.
            batch = best_batch.min(spare / per_sample);
            working = (4 * vertices * plan.working_width as u64).max(batch * per_sample);
            plan.room = spare - working;
        }
        let (mut left, mut total) = (plan.room, 0);
        for bytes in plan.panel_bytes(vertices) {
            (left, total) = (left.checked_sub(bytes).unwrap_or(left), total + bytes);
        }
        let resident = plan.room - left;
        plan.batch = batch as usize;
        (plan.table_bytes, plan.disk_bytes) = (total, total - resident);
        plan.memory_bytes = fixed + tasks + working + resident;
        plan.slack = tasks + working - batch * per_sample;
        plan
    }

    /// Lays out the panels, beginning with the `kept` ones, which may stem from another budget.
    pub(crate) fn cut(&mut self, kept: &[Content]) {
        let table = |size: usize| {
            let mut done: Vec<Columns> = Vec::new();
            for content in kept {
                if let Content::Rows(of, columns) | Content::Sums(of, columns) = content
                    && *of == size
                    && follows(self.treelets, size, done.last(), columns)
                {
                    done.push(columns.clone());
                }
            }
            Table::new(self.treelets, size, &cut_panels(self.treelets, size, self.widest, &done))
        };
        self.tables = (1..=self.treelets.k / 2).map(table).collect();
    }

    /// The panels in the order in which they are built.
    fn panel_bytes(&self, vertices: u64) -> impl Iterator<Item = u64> {
        let widths = self.tables.iter().flat_map(|table| {
            let rows = usize::from(table.size > 1);
            table.panels.iter().flat_map(move |panel| [rows * panel.stride, panel.sum_values.len()])
        });
        let weights = vertices.div_ceil(BLOCK as u64)
            * roots::record_width(self.treelets.shapes.len()) as u64;
        widths.map(move |width| vertices * width as u64).chain([weights]).map(|cells| 4 * cells)
    }

    /// The length of each panel's rows: one pass over the edges reads that many counts for each.
    pub(crate) fn passes(&self) -> impl Iterator<Item = usize> {
        self.tables.iter().flat_map(|table| &table.panels).map(|panel| panel.stride)
    }
}

/// What every layout needs: colors, alias tables, and each thread's scratch space.
fn fixed_bytes(treelets: &Treelets, extent: Extent, threads: usize) -> u64 {
    let (k, shapes) = (treelets.k, treelets.shapes.len() as u64);
    let widest_row = treelets.row_widths().max().unwrap_or(0);
    let values = (treelets.width * size_of::<Lanes>() + 4 * k * widest_row) as u64;
    let scratch = values + 12 * BLOCK as u64 * shapes + 5 * extent.max_degree;
    extent.vertices + 8 * shapes * extent.vertices.div_ceil(BLOCK as u64) + threads as u64 * scratch
}
