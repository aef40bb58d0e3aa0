//! The color-ordered paths among one root's earlier neighbors, and the descent that samples from
//! them.

use crate::graph::Csr;
use crate::stats::Key;

/// The neighbors of `vertex` that have a lower number.
pub(super) fn earlier<'a>(graph: &Csr<'a>, vertex: u32) -> &'a [u32] {
    let neighbors = graph.neighbors(vertex);
    &neighbors[..neighbors.partition_point(|&neighbor| neighbor < vertex)]
}

/// The *members* of a table are the root's earlier neighbors, in the order of their colors.
pub(super) struct Table {
    members: usize,
    /// A bit matrix with a row for each member, which holds its later neighbors.
    rows: Vec<u64>,
    /// For each number of edges and each member, the number of paths that start there.
    paths: Vec<f64>,
    /// The approximate nanoseconds that building the table took.
    pub work: u64,
}

/// Calls `visit` with the index of each bit that is set.
#[inline(always)]
fn for_each_bit(words: &[u64], mut visit: impl FnMut(usize)) {
    for (at, &word) in words.iter().enumerate() {
        let mut rest = word;
        while rest != 0 {
            visit(64 * at + rest.trailing_zeros() as usize);
            rest &= rest - 1;
        }
    }
}

impl Table {
    /// The memory of a table with this many `members`, for cliques of `size` vertices.
    pub(super) fn bytes(members: usize, size: usize) -> u64 {
        (8 * members * (members.div_ceil(64) + size) + size_of::<Table>()) as u64
    }

    /// Builds the table for the cliques of `size` vertices whose last vertex is `root`. `places`
    /// has a zero for each vertex, both before and after the call.
    pub(super) fn new(
        graph: &Csr,
        colors: &[u32],
        root: u32,
        size: usize,
        places: &mut [u32],
    ) -> Table {
        let neighbors = earlier(graph, root);
        let (members, words) = (neighbors.len(), neighbors.len().div_ceil(64));
        let by_color = |&v: &u32| u64::from(colors[v as usize]) << 32 | u64::from(v);
        let mut sorted: Vec<u64> = neighbors.iter().map(by_color).collect();
        sorted.sort_unstable();
        for (&entry, place) in sorted.iter().zip(1..) {
            places[entry as u32 as usize] = place;
        }
        let mut rows = vec![0u64; members * words];
        let (mut scanned, mut edges) = (0, 0);
        for &vertex in neighbors {
            let (own, others) = (places[vertex as usize], earlier(graph, vertex));
            scanned += others.len();
            for place in others.iter().map(|&v| places[v as usize]).filter(|&place| place > 0) {
                let (from, to) = (own.min(place) as usize - 1, own.max(place) as usize - 1);
                rows[from * words + to / 64] |= 1 << (to % 64);
                edges += 1;
            }
        }
        for &vertex in neighbors {
            places[vertex as usize] = 0;
        }
        let mut paths = vec![1.0; members * (size - 1)];
        for length in 1..size - 1 {
            let (shorter, longer) = paths[(length - 1) * members..].split_at_mut(members);
            for (row, sum) in rows.chunks(words).zip(longer) {
                *sum = 0.0;
                for_each_bit(row, |next| *sum += shorter[next]);
            }
        }
        let work = 300 + (80 + 10 * size) * members + 3 * scanned + 2 * size * edges;
        Table { members, rows, paths, work: work as u64 }
    }

    /// The number of paths that have as many vertices as a clique without its root. This is an
    /// upper bound on the root's cliques, and on every result of [`Table::descend`].
    pub(super) fn bound(&self) -> f64 {
        self.paths[self.paths.len() - self.members..].iter().sum()
    }

    /// An unbiased estimate of the root's cliques. Each step chooses a common neighbor of the
    /// members so far, in proportion to its paths. Adds the approximate nanoseconds to `work`.
    pub(super) fn descend(&self, key: Key, candidates: &mut Vec<u64>, work: &mut u64) -> f64 {
        let words = self.members.div_ceil(64);
        candidates.clear();
        candidates.resize(words, u64::MAX);
        candidates[words - 1] >>= 64 * words - self.members;
        let mut weight = 1.0;
        for (paths, step) in self.paths.chunks(self.members).skip(1).rev().zip(0..) {
            let mut sum = 0.0;
            for_each_bit(candidates, |member| {
                sum += paths[member];
                *work += 4;
            });
            if sum == 0.0 {
                return 0.0;
            }
            let point = key.at(step).unit() * sum;
            let (mut passed, mut chosen) = (0.0, 0);
            for_each_bit(candidates, |member| {
                if passed <= point && paths[member] > 0.0 {
                    chosen = member;
                }
                passed += paths[member];
            });
            weight *= sum / paths[chosen];
            for (word, row) in candidates.iter_mut().zip(&self.rows[chosen * words..]) {
                *word &= row;
            }
            *work += 60;
        }
        weight * f64::from(candidates.iter().map(|word| word.count_ones()).sum::<u32>())
    }
}
