//! Finds the edges among the vertices of each sample.
//!
//! Each pair is looked up in the neighbor list of its later (higher-numbered) vertex. That vertex
//! has the lower degree, and its earlier neighbors are at the front of its list, so most lookups
//! read one cache line.

use crate::graph::Csr;
use crate::graphlet::SmallGraph;
use crate::simd::{Simd, kernel, prefetch};

/// Beyond this many neighbors, a binary search for each vertex is faster than a linear scan.
const LONGEST_SCAN: usize = 512;

/// Pads a sample to `N` entries with `u32::MAX`, which is never a vertex.
#[inline(always)]
pub(super) fn padded<const N: usize>(sample: &[u32]) -> [u32; N] {
    std::array::from_fn(|at| sample.get(at).copied().unwrap_or(u32::MAX))
}

/// The members of `sample` that are in `list`, the neighbor list of `vertex`, as a bit set. All
/// neighbors below `vertex` are found. Those above it may be missed.
#[inline(always)]
pub(super) fn links<const N: usize>(
    simd: impl Simd,
    list: &[u32],
    sample: &[u32; N],
    vertex: u32,
) -> u16 {
    // The scan can stop after the largest member that is below `vertex`.
    let end =
        sample.iter().fold(0, |end, &other| end.max(if other < vertex { other + 1 } else { 0 }));
    if list.get(LONGEST_SCAN).is_some_and(|&far| far < end) {
        return search(list, sample, end);
    }
    simd.find(list, sample, end)
}

#[inline(never)]
fn search(list: &[u32], sample: &[u32], end: u32) -> u16 {
    let has = |other: &u32| *other < end && list.binary_search(other).is_ok();
    sample.iter().rev().fold(0, |found, other| found << 1 | u16::from(has(other)))
}

/// Writes the pattern of each sample of `k` `vertices`, in a graph without directions and labels.
/// `N` must be at least `k`.
#[inline(always)]
fn look_up_plain<const N: usize>(
    simd: impl Simd,
    graph: Csr,
    k: usize,
    vertices: &[u32],
    out: &mut [u128],
) {
    let ahead = |sample: usize| vertices.get(sample * k..(sample + 1) * k).unwrap_or_default();
    // The links are used only after all lookups of a group of eight samples. By then they have left
    // the store buffer, and can be loaded as vectors without a stall.
    for (group, out) in out.chunks_mut(8).enumerate() {
        let mut found = [[0; 16]; 8];
        for (at, found) in (8 * group..).zip(&mut found[..out.len()]) {
            for &vertex in ahead(at + 4) {
                prefetch(graph.offsets, vertex as usize);
            }
            for &vertex in ahead(at + 2) {
                let start = graph.offsets[vertex as usize] as usize;
                prefetch(graph.targets, start);
                prefetch(graph.targets, start + 16);
            }
            let sample = padded::<N>(ahead(at));
            for (found, &vertex) in found.iter_mut().zip(ahead(at)) {
                *found = links(simd, graph.neighbors(vertex), &sample, vertex);
            }
        }
        for (out, found) in out.iter_mut().zip(&found) {
            *out = SmallGraph::from_links(k, found).presorted();
        }
    }
}

kernel! {
    /// Runs [`look_up_plain`] with the shortest array length that holds `k` vertices.
    pub(super) fn look_up_plain_samples(
        simd,
        graph: Csr,
        k: usize,
        vertices: &[u32],
        out: &mut [u128],
    ) {
        match k {
            ..=5 => look_up_plain::<5>(simd, graph, k, vertices, out),
            6..=8 => look_up_plain::<8>(simd, graph, k, vertices, out),
            9..=12 => look_up_plain::<12>(simd, graph, k, vertices, out),
            _ => look_up_plain::<16>(simd, graph, k, vertices, out),
        }
    }
}
