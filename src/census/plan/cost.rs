//! Predicted processor time, in nanoseconds.
//!
//! The figures were fitted on two cores of an AMD EPYC with AVX2. They only inform the user, so
//! they may be fitted anew at any time: what decides a result is in `policy`.

use super::Plan;
use crate::context::cache_memory;
use crate::urn::{Extent, Treelets};

/// A table of up to this size is taken to stay in the cache.
const CACHE_BYTES: f64 = 24e6;

/// Past this size, a read at random also misses the cache of addresses.
const MAPPED_BYTES: f64 = 300e6;

/// Past this size, so do the reads that find its address.
const UNMAPPED_BYTES: f64 = 1e9;

/// Touching one byte for the first time, in wall time.
const TOUCH: f64 = 0.3;

/// Reading one byte from the disk, in wall time.
const DISK: f64 = 0.8;

/// The share of random reads that fall outside `near` of so many `bytes`.
fn beyond(near: f64, bytes: f64) -> f64 {
    1.0 - (near / bytes).min(1.0)
}

/// One coloring's build-up, with one pass over the edges for each of these row lengths.
pub(crate) fn build(
    treelets: &Treelets,
    extent: Extent,
    passes: impl Iterator<Item = usize>,
) -> f64 {
    let (vertices, arcs) = (extent.vertices as f64, extent.arcs as f64);
    let pass = |cells: usize| {
        // A row that starts in the middle of a cache line may reach into a further one.
        let lines = 1.0 + (cells - (1 << cells.trailing_zeros().min(5))) as f64 / 32.0;
        let bytes = 2.0 * cells as f64 * vertices;
        let missed = beyond(CACHE_BYTES, bytes)
            + 1.2 * beyond(MAPPED_BYTES, bytes)
            + 2.0 * beyond(UNMAPPED_BYTES, bytes);
        arcs * (1.0 + lines + missed * (2.0 + 7.0 * lines)) + vertices * (10.0 + 1.5 * cells as f64)
    };
    50e3 + passes.map(pass).sum::<f64>() + vertices * 0.1 * treelets.products() as f64
}

/// Drawing and classifying one sample.
pub(crate) fn sample(k: usize) -> f64 {
    6.0 * (k * k) as f64 * 1.5f64.powi(k.saturating_sub(8) as i32)
}

/// Extending one particle of lifting.
pub(crate) fn particle(k: usize, extent: Extent) -> f64 {
    let bytes = extent.graph_bytes() as f64;
    let missed = beyond(CACHE_BYTES, bytes) + 0.4 * k as f64 * beyond(MAPPED_BYTES, bytes);
    let classifying = if k <= 8 { 1.2 * (k * k * k) as f64 } else { 11e3 * (k - 8) as f64 };
    classifying + 1.4 * extent.max_degree.min(1400) as f64 + 2e3 * missed
}

/// What drawing spends beyond [`sample`] on a graph past the cache: on misses, and on the long
/// lists that each batch scans once.
pub(crate) fn reading(treelets: &Treelets, extent: Extent, samples: u64, batches: u64) -> f64 {
    let missed = beyond(CACHE_BYTES, extent.graph_bytes() as f64);
    let k = treelets.k as f64;
    let degree = extent.arcs as f64 / extent.vertices.max(1) as f64;
    let columns = treelets.row_widths().max().unwrap_or(1) as f64;
    let scanned = (samples as f64 * k * 20.0 * degree)
        .min(batches as f64 * extent.arcs as f64 * columns / 8.0);
    missed * (samples as f64 * 60.0 * k + 3.0 * scanned)
}

/// Biased coloring's pass from the `whole` graph to the `filtered` one.
pub(crate) fn filter(whole: Extent, filtered: Option<Extent>) -> f64 {
    filtered.map_or(0.0, |left| {
        let share = left.vertices as f64 / whole.vertices as f64;
        20.0 * whole.vertices as f64 + 25.0 * share * whole.arcs as f64 + 12.0 * left.arcs as f64
    })
}

/// The wall time for the bytes that a run touches: its memory, the graph, and the files that each
/// coloring writes and that are read in so many `passes`.
pub(crate) fn bytes(extent: Extent, plan: &Plan, passes: u64) -> f64 {
    let on_disk = (extent.graph_bytes() + plan.disk_bytes) as f64;
    let page_cache = cache_memory().saturating_sub(plan.memory_bytes) as f64;
    let reads = (on_disk - page_cache).max(0.0) * passes as f64;
    let written = plan.disk_bytes as f64 * plan.colorings as f64;
    opening(extent) + TOUCH * (plan.memory_bytes as f64 + written) + DISK * reads
}

/// The wall time in which a graph is mapped and checked.
pub(crate) fn opening(extent: Extent) -> f64 {
    TOUCH * extent.graph_bytes() as f64
}

/// The wall time that lifting waits for a graph that it sweeps with so much `memory`.
pub(crate) fn sweeps(k: usize, extent: Extent, particles: u64, memory: u64) -> f64 {
    const PARTICLE_BYTES: f64 = 500.0;
    // The pilots are two groups.
    let groups = 2.0 + (particles as f64 * PARTICLE_BYTES / memory as f64).ceil();
    DISK * groups * 2.5 * (k - 1) as f64 * extent.graph_bytes() as f64
}

/// Counting one graphlet's spanning trees by shape.
pub(crate) fn spanning_trees(treelets: &Treelets) -> f64 {
    0.08 * (treelets.k * treelets.products()) as f64
}
