//! Counts spanning trees by Kirchhoff's theorem, as the determinant of the Laplacian without one
//! vertex's row and column.

use super::{MAX_ORDER, SmallGraph, members};

/// Below this count, floating-point elimination is off by far less than one half: it never
/// subtracts, so its relative error is under 16³ roundings, or 2⁻⁴¹. Every graph on 12 vertices has
/// fewer spanning trees than this.
const ROUNDS_EXACTLY: f64 = (1u64 << 38) as f64;

/// Four bits of an adjacency row, as edge weights.
const NIBBLES: [[f64; 4]; 16] = {
    let (mut table, mut at) = ([[0.0; 4]; 16], 0);
    while at < 64 {
        table[at / 4][at % 4] = ((at / 4) >> (at % 4) & 1) as f64;
        at += 1;
    }
    table
};

impl SmallGraph {
    /// The number of spanning trees, or past 2⁵³ the nearest `f64`. It is zero if the graph is not
    /// connected.
    pub(crate) fn spanning_trees(&self) -> f64 {
        let estimate = match self.order() {
            0 => 0.0,
            1..=8 => self.eliminate::<8>(),
            9..=10 => self.eliminate::<10>(),
            11..=12 => self.eliminate::<12>(),
            _ => self.eliminate::<16>(),
        };
        if estimate < ROUNDS_EXACTLY {
            (estimate + 0.5) as i64 as f64
        } else {
            self.integer_determinant() as f64
        }
    }

    /// Gaussian elimination on at most `N` vertices. No branch depends on the edges, which gains
    /// more than stripping the leaves first would.
    fn eliminate<const N: usize>(&self) -> f64 {
        let mut weights = [[0.0; N]; N];
        for (weights, row) in weights.iter_mut().zip(self.rows) {
            for (at, four) in weights.chunks_mut(4).enumerate() {
                four.copy_from_slice(&NIBBLES[usize::from(row >> (4 * at) & 15)][..four.len()]);
            }
        }
        let mut trees = 1.0;
        // The steps are written out, so that each step's loops have constant lengths.
        macro_rules! remove {
            ($($last:literal)*) => {$(
                if $last < N && $last < self.order() {
                    trees *= remove_vertex(&mut weights, $last);
                }
            )*};
        }
        remove!(15 14 13 12 11 10 9 8 7 6 5 4 3 2 1);
        trees
    }

    /// Bareiss's elimination, for a connected graph. Each entry is a minor of the Laplacian, below
    /// 2⁶⁰, so products fit.
    fn integer_determinant(&self) -> i128 {
        let mut minors = [[0; MAX_ORDER]; MAX_ORDER];
        for (i, row) in minors.iter_mut().enumerate() {
            members(self.rows[i]).for_each(|j| row[j] = -1);
            row[i] = i128::from(self.rows[i].count_ones());
        }
        let mut previous = 1;
        for last in (1..self.order()).rev() {
            let pivots = minors[last];
            for i in 1..last {
                for j in 1..=i {
                    minors[i][j] = (minors[i][j] * pivots[last] - pivots[i] * pivots[j]) / previous;
                }
            }
            previous = pivots[last];
        }
        previous
    }
}

/// Removes the vertex `last` by the star-mesh transform. The edges among the vertices up to `last`
/// are stored below the diagonal of `weights`. Returns the weighted degree `d` of `last`, which is
/// the factor by which the removal divides the count. Each two neighbors, with edge weights `a` and
/// `b`, gain an edge of weight `a b / d`.
#[inline(always)]
fn remove_vertex<const N: usize>(weights: &mut [[f64; N]; N], last: usize) -> f64 {
    let star = weights[last];
    let degree: f64 = star[..last].iter().sum();
    // A degree of zero makes the count zero; the rest only has to stay finite.
    let inverse = 1.0 / degree.max(f64::MIN_POSITIVE);
    for i in 1..last {
        let share = star[i] * inverse;
        // An even length lets the loop vectorize. The values written to the diagonal are never
        // used.
        for j in 0..i.next_multiple_of(2) {
            weights[i][j] += share * star[j];
        }
    }
    degree
}

#[cfg(test)]
mod tests {
    use super::super::testing::{Random, clique, cycle, multipartite, path, symmetric};
    use super::*;

    #[test]
    fn equals_the_number_of_connected_subsets_of_edges() {
        for graph in Random(6).graphs(1..=6, 60) {
            let (order, edges) = (graph.order(), graph.bits());
            let trees = (0..=edges)
                .filter(|subset| subset & !edges == 0 && subset.count_ones() as usize == order - 1)
                .filter(|&subset| SmallGraph::from_bits(order, subset).is_connected());
            assert_eq!(graph.spanning_trees(), trees.count() as f64, "{}", graph.graph6());
        }
    }

    #[test]
    fn equals_the_integer_determinant() {
        let graphs = Random(7).graphs(1..=16, 500).into_iter().chain(symmetric());
        for graph in graphs {
            let exact = if graph.is_connected() { graph.integer_determinant() as f64 } else { 0.0 };
            assert_eq!(graph.spanning_trees(), exact, "{}", graph.graph6());
        }
    }

    #[test]
    fn follows_the_formulas_for_known_families() {
        for order in 3..=16 {
            let n = order as u64;
            assert_eq!(path(order).spanning_trees(), 1.0);
            assert_eq!(cycle(order).spanning_trees(), n as f64);
            assert_eq!(clique(order).spanning_trees(), n.pow(order as u32 - 2) as f64);
            for a in 1..n {
                let trees = a.pow((n - a - 1) as u32) * (n - a).pow(a as u32 - 1);
                let graph = multipartite(&[a as usize, order - a as usize]);
                assert_eq!(graph.spanning_trees(), trees as f64);
            }
        }
    }
}
