//! Random graphs with given degrees, by switching (Milo and others, *On the uniform generation of
//! random graphs with prescribed degree sequences*).
//!
//! An *attempt* picks two edges and swaps an end of one with an end of the other. It is rejected if
//! that would make a loop, or join a pair that is already joined in either direction. A rejected
//! attempt still counts as a step of the Markov chain. Repeating a swap undoes it, so in the long
//! run all reachable graphs are equally likely. Only edges of the same kind swap ends; see `kinds`.

mod kinds;
#[cfg(test)]
mod label_tests;
mod pairs;
#[cfg(test)]
mod tests;

use self::kinds::Group;
pub(super) use self::kinds::Template;
use self::pairs::{Matrix, Pair, Pairs, Table};
use super::{Csr, Direction};
use crate::context::Context;
use crate::error::Result;
use crate::graphlet::EdgeLabel;
use crate::simd::{InstructionSet, Portable, Simd, kernel, prefetch};
use crate::stats::Key;
use crate::store::Buffer;

/// The number of attempts between two checks for progress and cancellation.
const BATCH: u64 = 1 << 16;

/// The prefetch distance in a large graph, in attempts. Edges are prefetched twice as far ahead as
/// the set of pairs.
const AHEAD: usize = 6;

/// The edges of this many attempts are drawn together, so that no attempt waits for the search of
/// its group.
const DRAWN: usize = 256;

enum Joined {
    Matrix(Matrix),
    Table(Table),
}

/// The edges of a graph while they are switched.
pub(super) struct Switcher {
    /// The two ends of each edge, in the order of the groups.
    ends: Buffer<u32>,
    groups: Vec<Group>,
    joined: Joined,
}

/// Whether an adjacency bit matrix is small enough to use instead of a hash table.
fn takes_matrix(vertices: u64, edges: u64) -> bool {
    Matrix::bytes(vertices) <= (4 * Table::bytes(edges)).max(1 << 18)
}

fn joined_bytes(vertices: u64, edges: u64) -> u64 {
    if takes_matrix(vertices, edges) { Matrix::bytes(vertices) } else { Table::bytes(edges) }
}

impl Switcher {
    /// The memory of a switcher, including the scratch space of [`Switcher::write`]. The graph has
    /// at most this many `kinds` of edges.
    pub(super) fn bytes(vertices: u64, edges: u64, kinds: u64) -> u64 {
        let groups = kinds.min(edges) * 3 * size_of::<Group>() as u64;
        8 * edges + joined_bytes(vertices, edges) + 4 * vertices + groups
    }

    /// The estimated processor time of one attempt to swap the ends of two edges.
    pub(super) fn attempt_seconds(vertices: u64, edges: u64) -> f64 {
        let far = 1.0 - (3e7 / Switcher::bytes(vertices, edges, 0) as f64).min(1.0);
        1e-9 * (if takes_matrix(vertices, edges) { 12.0 } else { 35.0 } + 100.0 * far)
    }

    pub(super) fn new(real: Template) -> Result<Switcher> {
        let (vertices, edges) = (real.graph.vertices() as u64, real.graph.targets.len() as u64 / 2);
        let joined = match takes_matrix(vertices, edges) {
            true => Joined::Matrix(Matrix::new(vertices)?),
            false => Joined::Table(Table::new(edges)?),
        };
        Ok(Switcher { ends: Buffer::zeroed(2 * edges as usize)?, groups: real.groups(), joined })
    }

    /// Restarts from `real`, which must be the template that was passed to [`Switcher::new`].
    pub(super) fn reset(&mut self, real: Template) {
        let edges = self.ends.as_chunks_mut::<2>().0;
        real.sort_into(&self.groups, edges);
        match &mut self.joined {
            Joined::Matrix(matrix) => refill(matrix, edges),
            Joined::Table(table) => refill(table, edges),
        }
    }

    /// Makes `attempts` attempts, and returns how many were accepted. `advance` gets each batch's
    /// size.
    pub(super) fn switch(
        &mut self,
        key: Key,
        attempts: u64,
        mut advance: impl FnMut(u64) -> Result<()>,
    ) -> Result<u64> {
        let (isa, mut accepted) = (InstructionSet::choose()?, 0);
        for first in (0..attempts).step_by(BATCH as usize) {
            let count = BATCH.min(attempts - first);
            accepted += switch_batch(isa, self, key.at(first), count);
            advance(count)?;
        }
        Ok(accepted)
    }

    /// Writes the lists, which have these `offsets`, and their directions and edge labels. The
    /// slices for those are empty if the graph has none.
    pub(super) fn write(
        &self,
        offsets: &[u64],
        targets: &mut [u32],
        directions: &mut [u8],
        edge_labels: &mut [EdgeLabel],
        context: &Context,
    ) -> Result<()> {
        let edges = self.ends.as_chunks::<2>().0;
        let mut filled = vec![0u32; offsets.len() - 1];
        for batch in edges.chunks(BATCH as usize) {
            context.check()?;
            for [from, to] in batch.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
                let filled = &mut filled[from as usize];
                targets[offsets[from as usize] as usize + *filled as usize] = to;
                *filled += 1;
            }
        }
        for list in offsets.windows(2) {
            targets[list[0] as usize..list[1] as usize].sort_unstable();
        }
        // Mark all pairs as mutual, and then clear one bit at each end of every one-way arc.
        directions.fill(u8::MAX);
        let graph = Csr { offsets, targets };
        let one_way = self.groups.iter().filter(|group| !group.kind.is_mutual);
        for batch in one_way.flat_map(|group| edges[group.edges.clone()].chunks(BATCH as usize)) {
            context.check()?;
            for &[tail, head] in batch {
                for (v, u, lost) in [(tail, head, Direction::IN), (head, tail, Direction::OUT)] {
                    let place = graph.arc_to(v, u);
                    directions[place / 4] &= !(lost.0 << (place % 4 * 2));
                }
            }
        }
        if edge_labels.is_empty() {
            return Ok(());
        }
        for group in &self.groups {
            let [out, back] = group.kind.edge_labels();
            for batch in edges[group.edges.clone()].chunks(BATCH as usize) {
                context.check()?;
                for &edge in batch {
                    set_edge_labels(graph, edge_labels, edge, [out, back]);
                }
            }
        }
        Ok(())
    }
}

/// Stores the labels of the arcs from `a` to `b` and back, in the lists of both ends. `numbers` has
/// the layout of [`EdgeLabels`](super::EdgeLabels).
pub(super) fn set_edge_labels(
    graph: Csr,
    numbers: &mut [EdgeLabel],
    [a, b]: Pair,
    [out, back]: [EdgeLabel; 2],
) {
    let is_directed = numbers.len() > graph.targets.len();
    for (place, labels) in [(graph.arc_to(a, b), [out, back]), (graph.arc_to(b, a), [back, out])] {
        if is_directed {
            numbers.as_chunks_mut().0[place] = labels;
        } else {
            numbers[place] = out;
        }
    }
}

fn refill(joined: &mut impl Pairs, edges: &[Pair]) {
    joined.clear();
    for (at, &edge) in edges.iter().enumerate() {
        edges.get(at + 16).inspect(|&&coming| joined.prefetch(coming));
        joined.insert(Portable, edge);
    }
}

/// The indices of the two ends that an attempt would swap.
#[inline(always)]
fn places(key: Key, ends: usize, groups: &[Group]) -> [usize; 2] {
    let first = key.below(ends);
    let Group { is_oriented, edges, .. } =
        &groups[groups.partition_point(|group| 2 * group.edges.end <= first)];
    let second = 2 * edges.start + key.at(0).below(2 * (edges.end - edges.start));
    [first, second].map(|place| place | usize::from(*is_oriented))
}

/// The two edges with these ends, before and after the swap.
#[inline(always)]
fn trade(ends: &[u32], [p, q]: [usize; 2]) -> [[Pair; 2]; 2] {
    let [a, b, c, d] = [p ^ 1, p, q ^ 1, q].map(|place| ends[place]);
    [[[a, b], [c, d]], [[a, d], [c, b]]]
}

#[inline(always)]
fn attempt(
    simd: impl Simd,
    ends: &mut [u32],
    groups: &[Group],
    joined: &mut impl Pairs,
    key: Key,
    count: u64,
) -> u64 {
    let (exceeds_cache, length, mut accepted) = (joined.exceeds_cache(), ends.len(), 0);
    let mut drawn = [[0; 2]; DRAWN + 2 * AHEAD];
    for first in (0..count).step_by(DRAWN) {
        let drawn = &mut drawn[..DRAWN.min((count - first) as usize) + 2 * AHEAD];
        for (own, attempt) in drawn.iter_mut().zip(first..) {
            *own = places(key.at(attempt), length, groups);
        }
        for window in drawn.windows(2 * AHEAD + 1) {
            if exceeds_cache {
                window[2 * AHEAD].into_iter().for_each(|place| prefetch(ends, place));
                let coming = trade(ends, window[AHEAD]);
                coming.as_flattened().iter().for_each(|&pair| joined.prefetch(pair));
            }
            let [p, q] = window[0];
            let [old, new @ [[a, d], [c, b]]] = trade(ends, [p, q]);
            if (a == d) | (c == b) | joined.contains(simd, new[0]) | joined.contains(simd, new[1]) {
                continue;
            }
            ends.swap(p, q);
            joined.remove(simd, old[0]);
            joined.remove(simd, old[1]);
            joined.insert(simd, new[0]);
            joined.insert(simd, new[1]);
            accepted += 1;
        }
    }
    accepted
}

kernel! {
    fn switch_batch(simd, switcher: &mut Switcher, key: Key, count: u64) -> u64 {
        let Switcher { ends, groups, joined } = switcher;
        match joined {
            Joined::Matrix(matrix) => attempt(simd, ends, groups, matrix, key, count),
            Joined::Table(table) => attempt(simd, ends, groups, table, key, count),
        }
    }
}
