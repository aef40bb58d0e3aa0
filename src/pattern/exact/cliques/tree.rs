//! The succinct clique tree of one root vertex, computed on bit sets.
//!
//! Each vertex on a path of the tree is either *held* or a *pivot*. Every clique corresponds to
//! exactly one leaf: it consists of all held vertices on that leaf's path and a subset of its
//! pivots.

use crate::context::Context;
use crate::error::Result;
use crate::exact::peel;
use crate::graph::Csr;
use crate::simd::{InstructionSet, kernel};
use crate::stats::Key;

/// An orientation of the graph: for each vertex, its neighbors that come later in some order.
pub(super) enum Later<'a> {
    /// The later neighbors are those of higher degree, which are at the front of each list.
    ByDegree(Csr<'a>),
    Peeled {
        offsets: Vec<u64>,
        targets: Vec<u32>,
    },
}

impl Later<'_> {
    pub(super) fn peeled(graph: Csr) -> Later {
        let (mut ranks, mut next) = (vec![0u32; graph.vertices()], 0..);
        peel(graph, |v| ranks[v as usize] = next.next().unwrap_or_default());
        let (mut offsets, mut targets) = (vec![0], Vec::with_capacity(graph.targets.len() / 2));
        for (v, rank) in (0..).zip(&ranks) {
            targets.extend(graph.neighbors(v).iter().filter(|&&u| ranks[u as usize] > *rank));
            offsets.push(targets.len() as u64);
        }
        Later::Peeled { offsets, targets }
    }

    #[inline]
    pub(super) fn of(&self, v: u32) -> &[u32] {
        match self {
            Later::ByDegree(graph) => &graph.neighbors(v)[..graph.before(v, v)],
            Later::Peeled { offsets, targets } => Csr { offsets, targets }.neighbors(v),
        }
    }
}

/// Which cliques to count, and how to group the counts.
pub(super) struct Task {
    /// The clique sizes, in increasing order.
    pub sizes: Vec<usize>,
    /// 0 for the totals, 1 for vertices and 2 for edges.
    pub anchors: usize,
}

/// A vertex on the current path, identified by its index in `members`.
#[derive(Clone, Copy)]
struct Link {
    place: usize,
    is_pivot: bool,
}

/// The state of the traversal for one root. The *members* are the root's later neighbors, followed
/// by the root itself.
pub(super) struct Tree<'a> {
    task: &'a Task,
    pub members: Vec<u32>,
    /// For each graph vertex, its index in `members` plus one, or zero if it is not a member.
    places: Vec<u32>,
    /// The length of each bit set, in 64-bit words.
    words: usize,
    matrix: Vec<u64>,
    /// Two bit sets for each level: its candidates, and those candidates that remain to be branched
    /// on.
    sets: Vec<u64>,
    path: Vec<Link>,
    /// `binomials[n][k]` is n choose k.
    binomials: Vec<[u128; 16]>,
    /// The number of cliques found so far, by size. With anchors, further rows count the cliques
    /// that contain one given pivot of their leaf, and then two given pivots.
    pub sums: Vec<u128>,
    /// For each level of the path, the value of `sums` when it was entered.
    before: Vec<u128>,
    /// The counts for each member or pair of members, indexed by that and then by size.
    pub local: Vec<u128>,
}

/// The index of a pair in a triangular array. `a` must be greater than `b`.
pub(super) fn pair(a: usize, b: usize) -> usize {
    a * (a - 1) / 2 + b
}

#[inline(always)]
fn ones(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(at, &word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * at + rest.trailing_zeros() as usize)
    })
}

impl<'a> Tree<'a> {
    /// The memory that a tree needs for a root with the given number of `members`.
    pub(super) fn bytes(task: &Task, vertices: usize, members: usize) -> u64 {
        let cells = [0, members, members * members / 2][task.anchors] + 3 * members;
        (4 * vertices + members * (members / 2 + 300) + 16 * task.sizes.len() * cells) as u64
    }

    pub(super) fn new(task: &'a Task, vertices: usize) -> Tree<'a> {
        Tree {
            task,
            members: Vec::new(),
            places: vec![0; vertices],
            words: 0,
            matrix: Vec::new(),
            sets: Vec::new(),
            path: Vec::new(),
            binomials: vec![std::array::from_fn(|chosen| u128::from(chosen == 0))],
            sums: Vec::new(),
            before: Vec::new(),
            local: Vec::new(),
        }
    }

    /// Builds the adjacency matrix of the later neighbors of `root`. Returns the number of arcs
    /// examined.
    pub(super) fn turn_to(&mut self, graph: &Later, root: u32) -> usize {
        let Tree { members, places, matrix, sets, binomials, .. } = self;
        let later = graph.of(root);
        let (words, mut looked_at) = (later.len().div_ceil(64), 0);
        later.iter().zip(1..).for_each(|(&v, place)| places[v as usize] = place);
        matrix.clear();
        matrix.resize(later.len() * words, 0);
        for (a, &v) in later.iter().enumerate() {
            let list = graph.of(v);
            looked_at += list.len();
            for b in list.iter().filter_map(|&u| (places[u as usize] as usize).checked_sub(1)) {
                matrix[a * words + b / 64] |= 1 << (b % 64);
                matrix[b * words + a / 64] |= 1 << (a % 64);
            }
        }
        later.iter().for_each(|&v| places[v as usize] = 0);
        members.clear();
        members.extend(later.iter().chain([&root]));
        sets.resize(2 * (members.len() + 1) * words, 0);
        sets[..words].fill(0);
        (0..later.len()).for_each(|at| sets[at / 64] |= 1 << (at % 64));
        while binomials.len() <= later.len() {
            let last = binomials[binomials.len() - 1];
            let ways = |chosen: usize| {
                last[chosen].saturating_add(chosen.checked_sub(1).map_or(0, |fewer| last[fewer]))
            };
            binomials.push(std::array::from_fn(ways));
        }
        self.words = words;
        looked_at
    }

    /// Counts the cliques of the current root. Sums saturate at `u128::MAX`.
    pub(super) fn count(&mut self, isa: InstructionSet, context: &Context) -> Result<()> {
        let (sizes, members) = (self.task.sizes.len(), self.members.len());
        self.sums.clear();
        self.sums.resize((1 + self.task.anchors) * sizes, 0);
        self.local.clear();
        self.local.resize([0, members, pair(members, 0)][self.task.anchors] * sizes, 0);
        self.path.clear();
        self.before.clear();
        self.enter(Link { place: members - 1, is_pivot: false });
        walk(isa, self, context)
    }

    #[inline(always)]
    fn level(&self, level: usize) -> &[u64] {
        &self.sets[2 * level * self.words..][..self.words]
    }

    #[inline(always)]
    fn row(&self, place: usize) -> &[u64] {
        &self.matrix[place * self.words..][..self.words]
    }

    #[inline(always)]
    fn enter(&mut self, link: Link) {
        self.path.push(link);
        if self.task.anchors > 0 {
            self.before.extend_from_slice(&self.sums);
        }
    }

    /// Pops the last vertex of the path. The cliques found below it are credited to that vertex, or
    /// to its pairs with the rest of the path.
    #[inline(always)]
    fn leave(&mut self) -> Option<Link> {
        let Tree { task, path, sums, before, local, .. } = self;
        let (last, sizes) = (path.pop()?, task.sizes.len());
        let start = before.len().saturating_sub(sums.len());
        let mut credit = |cell: usize, pivots: usize| {
            let found = sums[pivots * sizes..].iter().zip(&before[start + pivots * sizes..]);
            for (count, (now, then)) in local[cell * sizes..][..sizes].iter_mut().zip(found) {
                *count = count.saturating_add(now - then);
            }
        };
        match task.anchors {
            0 => {}
            1 => credit(last.place, last.is_pivot.into()),
            _ => path.iter().for_each(|other| {
                let cell = pair(last.place.max(other.place), last.place.min(other.place));
                credit(cell, usize::from(last.is_pivot) + usize::from(other.is_pivot));
            }),
        }
        before.truncate(start);
        Some(last)
    }

    #[inline(always)]
    fn add_leaf(&mut self, held: usize, pivots: usize) {
        let rows = self.sums.chunks_exact_mut(self.task.sizes.len()).enumerate();
        for (given, sums) in rows.take(pivots + 1) {
            let ways = &self.binomials[pivots - given];
            for (sum, size) in sums.iter_mut().zip(&self.task.sizes) {
                *sum = sum.saturating_add(
                    size.checked_sub(held + given).map_or(0, |chosen| ways[chosen]),
                );
            }
        }
    }

    /// Chooses the branches of the node at `level`, whose path has `held` held vertices. Returns
    /// the pivot, or `None` if the node is a leaf.
    #[inline(always)]
    fn open(&mut self, level: usize, held: usize) -> Option<usize> {
        let (sizes, words) = (&self.task.sizes, self.words);
        let count = self.level(level).iter().map(|word| word.count_ones() as usize).sum::<usize>();
        if level + 1 + count < sizes[0] {
            return None;
        }
        // At most one more vertex can be added, so the candidates act as pivots whether or not they
        // are adjacent.
        if count == 0 || held + 1 >= sizes[sizes.len() - 1] && self.task.anchors == 0 {
            self.add_leaf(held, level + 1 - held + count);
            return None;
        }
        if held == sizes[sizes.len() - 1] {
            self.add_leaf(held, 0);
            return None;
        }
        let (mut pivot, mut max_reach) = (0, 0);
        for place in ones(self.level(level)) {
            let common =
                self.row(place).iter().zip(self.level(level)).map(|(a, b)| (a & b).count_ones());
            let reach = 1 + common.sum::<u32>() as usize;
            if reach > max_reach {
                (pivot, max_reach) = (place, reach);
                if max_reach == count {
                    break;
                }
            }
        }
        for word in 0..words {
            self.sets[(2 * level + 1) * words + word] =
                self.level(level)[word] & !self.row(pivot)[word];
        }
        Some(pivot)
    }

    /// Removes `place` from the candidates and branches of `level`, and computes the candidates of
    /// the next level.
    #[inline(always)]
    fn branch(&mut self, level: usize, place: usize) {
        let words = self.words;
        for set in [2 * level, 2 * level + 1] {
            self.sets[set * words + place / 64] &= !(1 << (place % 64));
        }
        for word in 0..words {
            self.sets[2 * (level + 1) * words + word] =
                self.level(level)[word] & self.row(place)[word];
        }
    }

    #[inline(always)]
    fn branches(&self, level: usize) -> impl Iterator<Item = usize> {
        ones(&self.sets[(2 * level + 1) * self.words..][..self.words])
    }

    /// Follows one random path (Knuth's estimator). Returns the estimated nanoseconds for the
    /// root's whole tree, and those for the path.
    pub(super) fn probe(&mut self, key: Key) -> [f64; 2] {
        let start = self.level(0).to_vec();
        self.sums.resize((1 + self.task.anchors) * self.task.sizes.len(), 0);
        let (mut held, mut nodes, mut tree, mut path) = (1, 1.0, 0.0, 0.0);
        for level in 0.. {
            let candidates = ones(self.level(level)).count();
            let pivot = self.open(level, held);
            let looks = if pivot.is_some() { candidates * (1 + self.words) } else { 0 };
            let credits = self.sums.len() * (1 + level * (self.task.anchors / 2));
            let work = (20 + looks + 2 * credits) as f64;
            tree += nodes * work;
            path += 4.0 * work;
            let Some(pivot) = pivot else { break };
            let others = self.branches(level).filter(|&place| place != pivot);
            let all: Vec<usize> = [pivot].into_iter().chain(others).collect();
            // A branch with more candidates has a far larger subtree, so it is chosen more often.
            path += (100 + 20 * all.len()) as f64;
            let before = self.level(level).to_vec();
            let mut weights = Vec::new();
            for &place in &all {
                self.branch(level, place);
                let left: u32 = self.level(level + 1).iter().map(|word| word.count_ones()).sum();
                weights.push(f64::from(left + 1).powi(3));
            }
            self.sets[2 * level * self.words..][..self.words].copy_from_slice(&before);
            let total: f64 = weights.iter().sum();
            let mut left = total * key.at(level as u64).unit();
            let is_reached = |weight: &f64| {
                left -= weight;
                left < 0.0
            };
            let chosen = weights.iter().position(is_reached).unwrap_or(0);
            all[..=chosen].iter().for_each(|&place| self.branch(level, place));
            held += usize::from(chosen > 0);
            nodes *= total / weights[chosen];
        }
        self.sets[..start.len()].copy_from_slice(&start);
        [tree, path]
    }
}

kernel! {
    fn walk(_simd, tree: &mut Tree, context: &Context) -> Result<()> {
        let (mut held, mut nodes) = (1, 0u32);
        loop {
            nodes = nodes.wrapping_add(1);
            if nodes % (1 << 14) == 0 {
                context.check()?;
            }
            let pivot = tree.open(tree.path.len() - 1, held);
            let mut next = pivot.map(|place| Link { place, is_pivot: true });
            let link = loop {
                if let Some(link) = next {
                    break link;
                }
                held -= usize::from(tree.leave().is_some_and(|left| !left.is_pivot));
                let Some(level) = tree.path.len().checked_sub(1) else { return Ok(()) };
                next = tree.branches(level).next().map(|place| Link { place, is_pivot: false });
            };
            tree.branch(tree.path.len() - 1, link.place);
            tree.enter(link);
            held += usize::from(!link.is_pivot);
        }
    }
}
