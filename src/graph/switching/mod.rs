//! Random graphs with given degrees, by switching (Milo and others, *On the uniform generation of
//! random graphs with prescribed degree sequences*).
//!
//! An *attempt* takes two edges and trades an end of one for an end of the other. It is refused if
//! that makes a loop, or joins a pair that is joined in either direction. A refused attempt is a step
//! too. Each trade is undone by the same choice, so in the long run all graphs that can be reached
//! are equally likely. One-way arcs trade heads among themselves, and mutual pairs trade any ends.

mod pairs;
#[cfg(test)]
mod tests;

use self::pairs::{Matrix, Pair, Pairs, Table};
use super::{Csr, Direction, Directions};
use crate::context::Context;
use crate::error::Result;
use crate::simd::{InstructionSet, Portable, Simd, kernel, prefetch};
use crate::stats::Key;
use crate::store::Buffer;

/// The attempts between two looks at the context.
const BATCH: u64 = 1 << 16;

/// The attempts by which the pairs of a large graph are read ahead, and twice that for the edges.
const AHEAD: u64 = 6;

enum Joined {
    Matrix(Matrix),
    Table(Table),
}

/// The edges of a graph while they are switched.
pub(super) struct Switcher {
    /// Two for each edge. The one-way arcs come first, each with its head last.
    ends: Buffer<u32>,
    one_way: usize,
    joined: Joined,
}

/// Whether a bit for each pair is small enough.
fn takes_matrix(vertices: u64, edges: u64) -> bool {
    Matrix::bytes(vertices) <= (4 * Table::bytes(edges)).max(1 << 18)
}

fn joined_bytes(vertices: u64, edges: u64) -> u64 {
    if takes_matrix(vertices, edges) { Matrix::bytes(vertices) } else { Table::bytes(edges) }
}

impl Switcher {
    /// With what writing the lists needs.
    pub(super) fn bytes(vertices: u64, edges: u64) -> u64 {
        8 * edges + joined_bytes(vertices, edges) + 4 * vertices
    }

    /// About the processor time of one attempt.
    pub(super) fn attempt_seconds(vertices: u64, edges: u64) -> f64 {
        let far = 1.0 - (3e7 / Switcher::bytes(vertices, edges) as f64).min(1.0);
        1e-9 * (if takes_matrix(vertices, edges) { 12.0 } else { 35.0 } + 100.0 * far)
    }

    pub(super) fn new(vertices: u64, edges: u64) -> Result<Switcher> {
        let joined = match takes_matrix(vertices, edges) {
            true => Joined::Matrix(Matrix::new(vertices)?),
            false => Joined::Table(Table::new(edges)?),
        };
        Ok(Switcher { ends: Buffer::zeroed(2 * edges as usize)?, one_way: 0, joined })
    }

    /// Starts from this graph, which has the sizes that were given.
    pub(super) fn reset(&mut self, graph: Csr, directions: Option<Directions>) {
        let edges = self.ends.as_chunks_mut::<2>().0;
        let (mut front, mut back) = (0, edges.len());
        for v in 0..graph.vertices() as u32 {
            let places = graph.offsets[v as usize] as usize..;
            for (place, &u) in places.zip(graph.neighbors(v)).take_while(|&(_, &u)| u < v) {
                match directions.map_or(Direction::MUTUAL, |directions| directions.at(place)) {
                    Direction::MUTUAL => {
                        back -= 1;
                        edges[back] = [v, u];
                    }
                    way => {
                        edges[front] = if way == Direction::OUT { [v, u] } else { [u, v] };
                        front += 1;
                    }
                }
            }
        }
        self.one_way = front;
        match &mut self.joined {
            Joined::Matrix(matrix) => refill(matrix, edges),
            Joined::Table(table) => refill(table, edges),
        }
    }

    /// Makes so many `attempts`, and tells how many were accepted. `advance` sees each batch.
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

    /// Writes the lists, which have these `offsets`, and their directions unless that slice is empty.
    pub(super) fn write(
        &self,
        offsets: &[u64],
        targets: &mut [u32],
        directions: &mut [u8],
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
        // All pairs are mutual but the one-way arcs, which lose a bit at each end.
        directions.fill(u8::MAX);
        let graph = Csr { offsets, targets };
        for batch in edges[..self.one_way].chunks(BATCH as usize) {
            context.check()?;
            for &[tail, head] in batch {
                for (v, u, lost) in [(tail, head, Direction::IN), (head, tail, Direction::OUT)] {
                    let before = graph.before(v, u);
                    let place = offsets[v as usize] as usize + before;
                    directions[place / 4] &= !(lost.0 << (place % 4 * 2));
                }
            }
        }
        Ok(())
    }
}

fn refill(joined: &mut impl Pairs, edges: &[Pair]) {
    joined.clear();
    for (at, &edge) in edges.iter().enumerate() {
        edges.get(at + 16).inspect(|&&coming| joined.prefetch(coming));
        joined.insert(Portable, edge);
    }
}

/// The places of the two ends that an attempt would trade.
#[inline(always)]
fn places(key: Key, ends: usize, one_way: usize) -> [usize; 2] {
    let first = key.below(ends);
    let is_arc = first < 2 * one_way;
    let (start, end) = if is_arc { (0, 2 * one_way) } else { (2 * one_way, ends) };
    [first, start + key.at(0).below(end - start)].map(|place| place | usize::from(is_arc))
}

/// The two edges with these ends, before and after the trade.
#[inline(always)]
fn trade(ends: &[u32], [p, q]: [usize; 2]) -> [[Pair; 2]; 2] {
    let [a, b, c, d] = [p ^ 1, p, q ^ 1, q].map(|place| ends[place]);
    [[[a, b], [c, d]], [[a, d], [c, b]]]
}

#[inline(always)]
fn attempt(
    simd: impl Simd,
    ends: &mut [u32],
    one_way: usize,
    joined: &mut impl Pairs,
    key: Key,
    count: u64,
) -> u64 {
    let (is_far, length, mut accepted) = (joined.is_far(), ends.len(), 0);
    let places = |attempt: u64| places(key.at(attempt), length, one_way);
    for attempt in 0..count {
        if is_far {
            places(attempt + 2 * AHEAD).into_iter().for_each(|place| prefetch(ends, place));
            let coming = trade(ends, places(attempt + AHEAD));
            coming.as_flattened().iter().for_each(|&pair| joined.prefetch(pair));
        }
        let [p, q] = places(attempt);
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
    accepted
}

kernel! {
    fn switch_batch(simd, switcher: &mut Switcher, key: Key, count: u64) -> u64 {
        let Switcher { ends, one_way, joined } = switcher;
        match joined {
            Joined::Matrix(matrix) => attempt(simd, ends, *one_way, matrix, key, count),
            Joined::Table(table) => attempt(simd, ends, *one_way, table, key, count),
        }
    }
}
