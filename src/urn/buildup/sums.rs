//! The sum over neighbors in Motivo's equation 1 (section 2.1): a sparse matrix times a dense one.
//! It waits on memory, so it fetches rows well ahead.
//!
//! Rows are added into one accumulator for each distance between the two colors, and each
//! accumulator is translated to the vertex's own color sets once. A sum is taken in `f32` over a
//! run of at most [`RUN`] neighbors, and in `f64` across runs. That order depends on the graph
//! alone, not on panels, tasks or vectors.

use std::ops::Range;

use wide::f32x4;

use crate::context::{Context, Phase};
use crate::error::Result;
use crate::graph::Csr;
use crate::simd::{InstructionSet, kernel, prefetch, prefetch_once};
use crate::store::read_ahead;
use crate::urn::MemoryPlan;
use crate::urn::cell::Cell;
use crate::urn::table::layout::PanelLayout;
use crate::urn::table::panel::Sink;
use crate::urn::tuning::{RUN, UNIT};

/// The cells of a cache line.
const LINE: usize = 32;

/// The number of cache lines that are being prefetched at any time.
const LINES_AHEAD: usize = 96;

/// From this many cells on, a row is rarely still in the cache when it is read again. Rows are then
/// prefetched as non-temporal, which leaves the cache to the page tables that every read waits for.
const FAR_CELLS: usize = 1 << 28;

/// The inputs for computing one panel of sums.
#[derive(Clone, Copy)]
pub(crate) struct Summands<'a> {
    pub graph: Csr<'a>,
    pub colors: &'a [u8],
    pub neighbor_colors: &'a [u8],
    pub k: usize,
    pub layout: &'a PanelLayout,
    pub rows: &'a [Cell],
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Line([f32; 16]);

/// One thread's scratch space.
#[derive(Default)]
struct Accumulators {
    by_distance: Vec<Line>,
    record: Vec<f32>,
    long: Vec<f64>,
}

impl Summands<'_> {
    /// Writes the records of all vertices.
    pub(crate) fn fill(
        &self,
        plan: &MemoryPlan,
        sink: Sink,
        phase: &Phase,
        context: &Context,
    ) -> Result<()> {
        let graph = self.graph;
        let mut scratch = context.per_thread(Accumulators::default);
        let load = |vertices: &Range<usize>| graph.preload(vertices.clone());
        read_ahead(graph.tasks(plan.task_cells / sink.width), plan.lead(), load, |tasks| {
            sink.fill(context, &mut scratch, tasks, |scratch, vertices, out| {
                let arcs = graph.offsets[vertices.end] - graph.offsets[vertices.start];
                self.add(plan.isa, vertices.clone(), scratch, out);
                phase.advance(arcs + vertices.len() as u64)
            })
        })
    }

    /// Writes the records of `vertices` to `out`.
    fn add(
        &self,
        isa: InstructionSet,
        vertices: Range<usize>,
        scratch: &mut Accumulators,
        out: &mut [Cell],
    ) {
        if self.layout.rows.size == 1 {
            return self.count_leaves(vertices, out);
        }
        let cells = self.k * self.layout.rows.stride + 3;
        scratch.by_distance.resize(cells.div_ceil(16), Line([0.0; 16]));
        scratch.record.resize(self.layout.sum_values.len(), 0.0);
        scratch.long.resize(self.layout.sum_values.len(), 0.0);
        add_panel(isa, self, vertices, scratch, out);
    }

    /// A leaf's row is one for its own color, so its sums count the neighbors of each color.
    fn count_leaves(&self, vertices: Range<usize>, out: &mut [Cell]) {
        for (vertex, record) in vertices.zip(out.chunks_exact_mut(self.k - 1)) {
            let mut counts = [0u32; 32];
            let arcs = self.arcs(vertex);
            for (arc, &neighbor) in arcs.clone().zip(&self.graph.targets[arcs]) {
                prefetch(self.neighbor_colors, self.target_or_last(arc + 64));
                counts[usize::from(self.neighbor_colors[neighbor as usize] & 15)] += 1;
            }
            let vertex_color = usize::from(self.colors[vertex]);
            for (sum, &distance) in record.iter_mut().zip(&self.layout.terms) {
                let color = vertex_color + distance as usize;
                let color = color.min(color.wrapping_sub(self.k));
                *sum = Cell::above(counts[color & 31] as f32 * UNIT as f32);
            }
        }
    }

    #[inline(always)]
    fn arcs(&self, vertex: usize) -> Range<usize> {
        self.graph.offsets[vertex] as usize..self.graph.offsets[vertex + 1] as usize
    }

    #[inline(always)]
    fn target_or_last(&self, arc: usize) -> usize {
        self.graph.targets.get(arc).map_or(0, |&target| target as usize)
    }

    /// Adds the rows of the targets of `arcs` to `sums`. A row is `VECTORS` vectors of `LANES`
    /// counts. `VECTORS` is 0 if the length is not known at compile time.
    #[inline(always)]
    fn add_rows<const LANES: usize, const VECTORS: usize>(
        &self,
        arcs: Range<usize>,
        vertex_color: usize,
        sums: &mut [f32],
    ) {
        let vectors = if VECTORS == 0 { self.layout.rows.stride / LANES } else { VECTORS };
        let stride = vectors * LANES;
        let ahead = (LINES_AHEAD / stride.div_ceil(LINE)).clamp(2, 48);
        let (rows, _) = self.rows.as_chunks::<LANES>();
        let (sums, _) = sums.as_chunks_mut::<LANES>();
        let is_far = self.rows.len() >= FAR_CELLS;
        let fetch =
            |cell| if is_far { prefetch_once(self.rows, cell) } else { prefetch(self.rows, cell) };
        for (arc, &neighbor) in arcs.clone().zip(&self.graph.targets[arcs]) {
            let coming = self.target_or_last(arc + ahead) * stride;
            (0..stride.div_ceil(LINE)).for_each(|line| fetch(coming + line * LINE));
            if stride == 24 {
                // Only rows of this length can straddle one more cache line.
                fetch(coming + stride - 1);
            }
            let row = &rows[neighbor as usize * vectors..][..vectors];
            let distance = Cell::color(&row[0]).wrapping_sub(vertex_color);
            let distance = distance.min(distance.wrapping_add(self.k));
            let sums = &mut sums[distance * vectors..][..vectors];
            if VECTORS == 0 {
                // An open-ended loop over vectors would be compiled into gathers across them.
                for (sum, count) in sums.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
                    *sum += count.value();
                }
            } else {
                for vector in 0..VECTORS {
                    add_vector(&mut sums[vector], row[vector]);
                }
            }
        }
    }

    /// The sums over one run of neighbors.
    #[inline(always)]
    fn add_run(
        &self,
        arcs: Range<usize>,
        vertex_color: usize,
        lines: &mut [Line],
        record: &mut [f32],
    ) {
        let sums: &mut [f32] = bytemuck::cast_slice_mut(lines);
        sums.fill(0.0);
        match self.layout.rows.stride {
            4 => self.add_rows::<4, 1>(arcs, vertex_color, sums),
            8 => self.add_rows::<8, 1>(arcs, vertex_color, sums),
            16 => self.add_rows::<16, 1>(arcs, vertex_color, sums),
            24 => self.add_rows::<8, 3>(arcs, vertex_color, sums),
            32 => self.add_rows::<16, 2>(arcs, vertex_color, sums),
            48 => self.add_rows::<16, 3>(arcs, vertex_color, sums),
            144 => self.add_rows::<16, 9>(arcs, vertex_color, sums),
            _ => self.add_rows::<16, 0>(arcs, vertex_color, sums),
        }
        // Constant arguments let the compiler specialize for the most common panels.
        let terms = &self.layout.terms;
        match (self.layout.rows.size, self.layout.columns.treelets.len()) {
            (2, 1) => translate(sums, terms, 2, 1, record),
            (3, 1) => translate(sums, terms, 3, 1, record),
            (3, 2) => translate(sums, terms, 3, 2, record),
            (4, 4) => translate(sums, terms, 4, 4, record),
            (5, 9) => translate(sums, terms, 5, 9, record),
            (6, 20) => translate(sums, terms, 6, 20, record),
            (size, treelets) => translate(sums, terms, size, treelets, record),
        }
    }
}

kernel! {
    fn add_panel(
        _simd,
        summands: &Summands,
        vertices: Range<usize>,
        scratch: &mut Accumulators,
        out: &mut [Cell],
    ) {
        let Accumulators { by_distance, record, long } = scratch;
        for (vertex, cells) in vertices.zip(out.chunks_exact_mut(long.len())) {
            let mut arcs = summands.arcs(vertex);
            let vertex_color = usize::from(summands.colors[vertex]);
            let several = arcs.len() > RUN;
            (0..cells.len()).step_by(LINE).for_each(|at| prefetch(cells, 4 * cells.len() + at));
            loop {
                let end = arcs.end.min(arcs.start + RUN);
                summands.add_run(arcs.start..end, vertex_color, by_distance, record);
                arcs.start = end;
                if !several {
                    break;
                }
                long.iter_mut().zip(&*record).for_each(|(total, &run)| *total += f64::from(run));
                if arcs.is_empty() {
                    record
                        .iter_mut()
                        .zip(long.iter_mut())
                        .for_each(|(sum, total)| *sum = std::mem::take(total) as f32);
                    break;
                }
            }
            for (cell, &sum) in cells.iter_mut().zip(&*record) {
                *cell = Cell::above(sum);
            }
        }
    }
}

#[inline(always)]
fn add_vector<const LANES: usize>(sum: &mut [f32; LANES], term: [Cell; LANES]) {
    let mut total = *sum;
    for lane in 0..LANES {
        total[lane] += term[lane].value();
    }
    *sum = total;
}

/// Writes to `record` the sum of each color set's `size` terms. `sums` must have three cells of
/// padding, because it is read four cells at a time.
#[inline(always)]
fn translate(sums: &[f32], terms: &[u32], size: usize, treelets: usize, record: &mut [f32]) {
    for (out, terms) in record.chunks_exact_mut(treelets).zip(terms.chunks_exact(size)) {
        let total = |first: usize| {
            let mut total = f32x4::ZERO;
            for &term in terms {
                let counts = &sums[term as usize + first..term as usize + first + 4];
                total += f32x4::from([counts[0], counts[1], counts[2], counts[3]]);
            }
            total.to_array()
        };
        let (whole, rest) = out.as_chunks_mut::<4>();
        for (vector, out) in whole.iter_mut().enumerate() {
            *out = total(4 * vector);
        }
        if !rest.is_empty() {
            rest.iter_mut().zip(total(4 * whole.len())).for_each(|(out, sum)| *out = sum);
        }
    }
}
