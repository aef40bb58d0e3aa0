//! The sums of `four` for a small dense graph, from its adjacency matrix A and from C = A². They
//! equal those from the lists, and follow from counting walks:
//!
//! | for the edge uv | sum over all w |
//! |---|---|
//! | squares | A(u, w) C(v, w), less the d(u) + d(v) − 1 walks that turn back |
//! | wings | A(u, w) A(v, w) (C(u, w) + C(v, w)) |
//! | apexes | A(u, w) A(v, w) d(w) |
//! | twice the cliques | A(u, w) A(v, w) times the common neighbors of u, v and w |

use super::oriented::Oriented;
use crate::simd::kernel;

/// Up to this many vertices, an entry of C fits in a byte, and the sum of a row in 16 bits.
const MAX_VERTICES: usize = 256;

/// The matrices of one graph. Rows are padded to a multiple of 64 vertices.
#[derive(Default)]
pub(super) struct Matrix {
    bits: Vec<u64>,
    /// The matrix A, with a byte of all ones for each edge.
    masks: Vec<u8>,
    /// The matrix C: the number of common neighbors of each pair.
    shared: Vec<u8>,
}

/// The output arrays, indexed by edge. `squares` and `diamonds` are empty if they are not wanted.
pub(super) struct Cells<'a> {
    /// Whether the first and the second entry of `cliques` are wanted.
    pub with_triangles: bool,
    pub with_cliques: bool,
    pub cliques: &'a mut [[u32; 2]],
    pub squares: &'a mut [u32],
    pub diamonds: &'a mut [[u32; 2]],
}

impl Matrix {
    pub(super) const MAX_BYTES: u64 = (MAX_VERTICES * MAX_VERTICES * 17 / 8) as u64;

    /// Whether the graph is small enough for a matrix, and dense enough that looking at all pairs
    /// of vertices pays.
    pub(super) fn suits(graph: &Oriented) -> bool {
        let (vertices, edges) = (graph.vertices(), graph.edges());
        vertices <= MAX_VERTICES && edges >= 8.max(vertices * vertices / 64)
    }

    #[inline(always)]
    fn count<const WORDS: usize, const WIDTH: usize>(&mut self, graph: &Oriented, cells: Cells) {
        let (Matrix { bits, masks, shared }, vertices) = (self, graph.vertices());
        bits.clear();
        bits.resize(WIDTH * WORDS, 0);
        masks.clear();
        masks.resize(vertices * WIDTH, 0);
        shared.resize(shared.len().max(vertices * WIDTH), 0);
        let bits = &mut bits.as_chunks_mut::<WORDS>().0[..WIDTH];
        let (masks, shared) = (masks.as_chunks_mut::<WIDTH>().0, shared.as_chunks_mut::<WIDTH>().0);
        let mut degrees = [0; WIDTH];
        for v in 0..vertices {
            let mut row = [0; WORDS];
            graph.each_neighbor(v as u32, |link| {
                let w = link.vertex as usize;
                // With a constant index, one word stays in a register.
                row[if WORDS == 1 { 0 } else { w / 64 }] |= 1 << (w % 64);
                masks[v][w] = u8::MAX;
            });
            (bits[v], degrees[v]) = (row, graph.degree(v as u32) as u8);
        }
        // Cells past the last vertex keep what they held, since the masks hide them.
        let with_shared = !cells.squares.is_empty() || !cells.diamonds.is_empty();
        for v in (0..vertices).filter(|&v| with_shared && degrees[v] > 0) {
            let own = bits[v];
            for (cell, other) in shared[v].iter_mut().zip(&bits[..vertices]) {
                *cell = in_both(&own, other) as u8;
            }
        }
        for v in 0..vertices {
            for link in graph.ups(v as u32) {
                let (u, edge) = (link.vertex as usize, link.edge as usize);
                let common: [u64; WORDS] = std::array::from_fn(|at| bits[u][at] & bits[v][at]);
                let triangles = if cells.with_triangles { in_both(&common, &common) } else { 0 };
                let mut cliques = 0;
                if cells.with_cliques {
                    for (mut word, rows) in common.into_iter().zip(bits.as_chunks::<64>().0) {
                        while word != 0 {
                            cliques += in_both(&common, &rows[word.trailing_zeros() as usize]);
                            word &= word - 1;
                        }
                    }
                }
                cells.cliques[edge] = [triangles, cliques];
                if let Some(cell) = cells.squares.get_mut(edge) {
                    let turning = u32::from(degrees[u]) + u32::from(degrees[v]) - 1;
                    *cell = masked_sum(&masks[u], &shared[v]) - turning;
                }
                if let Some(cell) = cells.diamonds.get_mut(edge) {
                    let both = std::array::from_fn(|w| masks[u][w] & masks[v][w]);
                    let wings = masked_sum(&both, &shared[u]) + masked_sum(&both, &shared[v]);
                    *cell = [wings, masked_sum(&both, &degrees)];
                }
            }
        }
    }
}

kernel! {
    /// Sets every cell, for a graph of at most [`MAX_VERTICES`].
    pub(super) fn count(_simd, graph: &Oriented, matrix: &mut Matrix, cells: Cells) {
        match graph.vertices() {
            ..=64 => matrix.count::<1, 64>(graph, cells),
            65..=128 => matrix.count::<2, 128>(graph, cells),
            129..=192 => matrix.count::<3, 192>(graph, cells),
            _ => matrix.count::<4, 256>(graph, cells),
        }
    }
}

#[inline(always)]
fn in_both<const WORDS: usize>(one: &[u64; WORDS], other: &[u64; WORDS]) -> u32 {
    (0..WORDS).map(|at| (one[at] & other[at]).count_ones()).sum()
}

/// The sum of the `values` that `mask` selects. It adds two bytes at a time, which vectorizes
/// without widening.
#[inline(always)]
fn masked_sum<const WIDTH: usize>(mask: &[u8; WIDTH], values: &[u8; WIDTH]) -> u32 {
    let mut sum = 0u16;
    for (mask, values) in mask.as_chunks().0.iter().zip(values.as_chunks().0) {
        let pair = u16::from_ne_bytes(*mask) & u16::from_ne_bytes(*values);
        sum = sum.wrapping_add((pair & 0xff) + (pair >> 8));
    }
    sum.into()
}

#[cfg(test)]
mod tests {
    use crate::context::Context;
    use crate::exact::four::{Scratch, Sums};
    use crate::exact::gather::Passes;
    use crate::exact::parts::Parts;
    use crate::exact::tests::dense_graph;
    use crate::simd::InstructionSet;

    use super::*;

    #[test]
    fn the_matrix_gives_the_sums_of_the_lists() {
        let (context, mut scratch, mut found) =
            (Context::plain(), Scratch::default(), Sums::default());
        // The smallest and the largest size for each width, in an order that leaves stale cells
        // behind.
        for vertices in [256, 7, 193, 64, 192, 65, 129, 128, 30, 257] {
            for chance in [1.0, 0.6, 0.07] {
                let graph = dense_graph(vertices.into(), vertices, chance);
                let graph = &Oriented::new(graph.csr().unwrap());
                assert!(chance < 0.5 || Matrix::suits(graph) == (vertices <= 256));
                let all = Parts::TRIANGLES | Parts::CLIQUES | Parts::SQUARES | Parts::DIAMONDS;
                for parts in
                    [all, all.without(Parts::SQUARES).without(Parts::DIAMONDS), Parts::SQUARES]
                {
                    let passes = Passes { graph, workers: 1, context: &context };
                    let listed = Sums::new(passes, parts, InstructionSet::Portable).unwrap();
                    for isa in InstructionSet::available() {
                        found.refill(graph, parts, isa, &mut scratch);
                        assert!(found == listed, "{vertices} {chance} {}", isa.name());
                    }
                }
            }
        }
    }
}
