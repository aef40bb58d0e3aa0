//! Predicts processor time, in nanoseconds.
//!
//! The figures were fitted on two cores of an AMD EPYC with AVX2. They only inform the user, so
//! they may be refitted at any time. The figures that decide results are in `policy`.

use super::Plan;
use crate::context::cache_memory;
use crate::urn::{Extent, Treelets};

/// A table of up to this size is assumed to stay in the cache.
const CACHE_BYTES: f64 = 24e6;

/// Above this size, a random read also misses the TLB.
const MAPPED_BYTES: f64 = 300e6;

/// Above this size, the reads of the page table miss the cache too.
const UNMAPPED_BYTES: f64 = 1e9;

/// The wall time to touch one byte for the first time.
const TOUCH: f64 = 0.3;

/// The wall time to read one byte from the disk.
const DISK: f64 = 0.8;

/// The fraction of random reads in a table of `bytes` that miss a cache of `near` bytes.
fn beyond(near: f64, bytes: f64) -> f64 {
    1.0 - (near / bytes).min(1.0)
}

/// The time to build one coloring's tables, with one pass over the edges for each of these row
/// lengths.
pub(crate) fn build(
    treelets: &Treelets,
    extent: Extent,
    passes: impl Iterator<Item = usize>,
) -> f64 {
    let (vertices, arcs) = (extent.vertices as f64, extent.arcs as f64);
    let pass = |cells: usize| {
        // A row that starts in the middle of a cache line may need one more line.
        let lines = 1.0 + (cells - (1 << cells.trailing_zeros().min(5))) as f64 / 32.0;
        let bytes = 2.0 * cells as f64 * vertices;
        let missed = beyond(CACHE_BYTES, bytes)
            + 1.2 * beyond(MAPPED_BYTES, bytes)
            + 2.0 * beyond(UNMAPPED_BYTES, bytes);
        arcs * (1.0 + lines + missed * (2.0 + 7.0 * lines)) + vertices * (10.0 + 1.5 * cells as f64)
    };
    50e3 + passes.map(pass).sum::<f64>() + vertices * 0.1 * treelets.products() as f64
}

/// The time to draw and classify one sample.
pub(crate) fn sample(k: usize) -> f64 {
    6.0 * (k * k) as f64 * 1.5f64.powi(k.saturating_sub(8) as i32)
}

/// The time to extend one particle of lifting.
pub(crate) fn particle(k: usize, extent: Extent) -> f64 {
    let bytes = extent.graph_bytes() as f64;
    let missed = beyond(CACHE_BYTES, bytes) + 0.22 * k as f64 * beyond(MAPPED_BYTES, bytes);
    let classifying = if k <= 8 { 1.2 * (k * k * k) as f64 } else { 11e3 * (k - 8) as f64 };
    classifying + 1.4 * extent.max_degree.min(1400) as f64 + 2e3 * missed
}

/// The time of one particle of depth-first lifting, including its part of the learning.
pub(crate) fn depth_first_particle(k: usize, extent: Extent) -> f64 {
    let missed = beyond(CACHE_BYTES, extent.graph_bytes() as f64);
    350.0 + 2.0 * (1 << k) as f64 + 0.12 * extent.max_degree.min(3000) as f64 + 1500.0 * missed
}

/// The time that drawing takes beyond [`sample`] if the graph does not fit the cache. It is spent
/// on cache misses, and on the long neighbor lists that each batch scans once.
pub(crate) fn reading(treelets: &Treelets, extent: Extent, samples: u64, batches: u64) -> f64 {
    let missed = beyond(CACHE_BYTES, extent.graph_bytes() as f64);
    let k = treelets.k as f64;
    let degree = extent.arcs as f64 / extent.vertices.max(1) as f64;
    let columns = treelets.row_widths().max().unwrap_or(1) as f64;
    let scanned = (samples as f64 * k * 20.0 * degree)
        .min(batches as f64 * extent.arcs as f64 * columns / 8.0);
    missed * (samples as f64 * 60.0 * k + 3.0 * scanned)
}

/// The time that biased coloring takes to make the `filtered` graph from the `whole` one.
pub(crate) fn filter(whole: Extent, filtered: Option<Extent>) -> f64 {
    filtered.map_or(0.0, |left| {
        let share = left.vertices as f64 / whole.vertices as f64;
        20.0 * whole.vertices as f64 + 25.0 * share * whole.arcs as f64 + 12.0 * left.arcs as f64
    })
}

/// The wall time to touch a run's data: its memory, the graph, and the files that each coloring
/// writes and then reads `passes` times.
pub(crate) fn bytes(extent: Extent, plan: &Plan, passes: u64) -> f64 {
    let on_disk = (extent.graph_bytes() + plan.disk_bytes) as f64;
    let page_cache = cache_memory().saturating_sub(plan.memory_bytes) as f64;
    // Reading ahead hides about half of the time of the disk.
    let reads = 0.5 * (on_disk - page_cache).max(0.0) * passes as f64;
    let written = plan.disk_bytes as f64 * plan.colorings as f64;
    opening(extent) + TOUCH * (plan.memory_bytes as f64 + written) + DISK * reads
}

/// The wall time to map and check a graph.
pub(crate) fn opening(extent: Extent) -> f64 {
    TOUCH * extent.graph_bytes() as f64
}

/// The wall time that lifting waits for the disk when it sweeps a graph with a budget of `memory`.
pub(crate) fn sweeps(k: usize, extent: Extent, particles: u64, memory: u64) -> f64 {
    const PARTICLE_BYTES: f64 = 500.0;
    // The pilots count as two groups.
    let groups = 2.0 + (particles as f64 * PARTICLE_BYTES / memory as f64).ceil();
    DISK * groups * 2.5 * (k - 1) as f64 * extent.graph_bytes() as f64
}

/// The time to count one graphlet's spanning trees by shape.
pub(crate) fn spanning_trees(treelets: &Treelets) -> f64 {
    0.08 * (treelets.k * treelets.products()) as f64
}
