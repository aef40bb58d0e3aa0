//! Cliques of all wanted sizes in one pass, without listing them: Jain and Seshadhri, *The Power of
//! Pivoting for Exact Clique Counting* (Pivoter).
//!
//! Each clique belongs to its first vertex in the degeneracy order, which has few later neighbors.

mod tree;

use std::sync::Mutex;

use self::tree::{Later, Task, Tree, pair};
use super::share::Share;
use super::term::too_large;
use crate::context::{Context, lock};
use crate::error::Result;
use crate::graph::{Csr, EdgeNumbers};
use crate::graphlet::Wanted;
use crate::pattern::budget::over_budget;
use crate::pattern::listing::{PilotSize, interleaved, sample_roots};
use crate::pattern::query::Query;
use crate::simd::InstructionSet;
use crate::stats::Key;

impl Query {
    /// Whether the query is a clique that pivoting can count: it has no constraints and at most two
    /// anchors.
    pub(super) fn is_clique(&self) -> bool {
        let order = self.order();
        self.graph.is_plain()
            && order >= 3
            && self.anchors <= 2
            && self.graph.shape.edge_count() == order * (order - 1) / 2
    }
}

/// The clique queries of one call, which are counted together.
pub(super) struct Cliques<'a> {
    graph: Csr<'a>,
    task: Task,
}

/// Clique counts, with a single row for the totals or one row per vertex or edge.
pub(super) struct Counts<'a> {
    cliques: &'a Cliques<'a>,
    /// The row of each edge. `None` unless the counts are per edge.
    edges: Option<EdgeNumbers<'a>>,
    /// The counts, indexed by row and then by clique size.
    cells: Vec<u128>,
}

impl<'a> Cliques<'a> {
    /// Groups the queries for cliques of these `sizes`. Returns `None` if there are none.
    pub(super) fn of(graph: Csr<'a>, mut sizes: Vec<usize>, anchors: usize) -> Option<Cliques<'a>> {
        sizes.sort_unstable();
        sizes.dedup();
        (!sizes.is_empty()).then_some(Cliques { graph, task: Task { sizes, anchors } })
    }

    /// The predicted seconds of processor time. The seed is fixed. A lower `max_seconds` makes the
    /// prediction quicker and rougher.
    pub(super) fn predict(&self, max_seconds: f64) -> f64 {
        const PROBES: u64 = 8;
        /// The nanoseconds for each arc of the graph, and for each arc that a root examines.
        const ARC: f64 = 20.0;
        const LOOK: f64 = 2.0;
        let (graph, later) = (self.graph, Later::ByDegree(self.graph));
        let mut tree = Tree::new(&self.task, graph.vertices());
        let roots = PilotSize::predict(max_seconds, |size| {
            let (mut predicted, mut spent) = (0.0, 0.0);
            for (root, share) in sample_roots(&graph.into(), Wanted::ANY, size) {
                if later.of(root).len() + 1 < self.task.sizes[0] {
                    continue;
                }
                let matrix = LOOK * tree.turn_to(&later, root) as f64;
                predicted += share * matrix;
                spent += matrix;
                for at in 0..PROBES {
                    let [all, path] = tree.probe(Key::new(root.into()).at(at));
                    predicted += share * all / PROBES as f64;
                    spent += path;
                }
            }
            [predicted / 1e9, spent / 1e9]
        });
        ARC * graph.targets.len() as f64 / 1e9 + roots
    }

    fn rows(&self) -> usize {
        [1, self.graph.vertices(), self.graph.targets.len() / 2][self.task.anchors]
    }

    /// The memory that the counts need.
    pub(super) fn bytes(&self) -> u64 {
        let firsts = self.task.anchors / 2 * self.graph.vertices();
        (16 * self.rows() * self.task.sizes.len() + 8 * firsts) as u64
    }

    /// Counts the cliques whose root belongs to `share`. `taken` is the number of bytes of the
    /// memory budget that are already in use.
    pub(super) fn count(&self, share: Share, taken: u64, context: &Context) -> Result<Counts<'_>> {
        const TASK: usize = 4;
        let Cliques { graph, ref task } = *self;
        let (vertices, sizes) = (graph.vertices(), task.sizes.len());
        let taken = taken + self.bytes();
        let copy = (24 * vertices + 2 * graph.targets.len()) as u64;
        // The degeneracy order needs a copy of the graph, so it depends on the free memory. The
        // shares of a distributed job may have different budgets, but must agree on the order to
        // count each clique once. So they always use the degree order.
        let is_peeled = share == Share::WHOLE && 2 * copy <= context.memory().saturating_sub(taken);
        let later = if is_peeled { Later::peeled(graph) } else { Later::ByDegree(graph) };
        let taken = taken + u64::from(is_peeled) * copy;
        let max_later = (0..vertices as u32).map(|v| later.of(v).len()).max().unwrap_or(0);
        let each = Tree::bytes(task, vertices, max_later + 1);
        let workers = context.workers_within(context.memory().saturating_sub(taken), each);
        if workers == 0 {
            return Err(over_budget("these cliques need", "", taken + each, context));
        }
        let edges = (task.anchors == 2).then(|| EdgeNumbers::new(graph));
        let mut counts = Counts { cliques: self, edges, cells: Vec::new() };
        let cells = Mutex::new(vec![0u128; self.rows() * sizes]);
        let isa = InstructionSet::choose()?;
        let phase = context.phase("counting cliques", Some(vertices as u64));
        let mut trees: Vec<_> =
            (0..workers).map(|_| (Tree::new(task, vertices), Vec::new())).collect();
        let tasks = interleaved(vertices.div_ceil(TASK) as u32).map(|task| task as usize * TASK);
        context.work_through(&mut trees, tasks, |(tree, found), first| {
            let roots = first as u32..vertices.min(first + TASK) as u32;
            for root in roots
                .clone()
                .filter(|&root| share.has(root) && later.of(root).len() + 1 >= task.sizes[0])
            {
                tree.turn_to(&later, root);
                tree.count(isa, context)?;
                if tree.sums.contains(&u128::MAX) {
                    return Err(too_large());
                }
                counts.rows_of(tree, found);
                let (tree_counts, cells) =
                    (if task.anchors == 0 { &tree.sums } else { &tree.local }, &mut *lock(&cells));
                for &[from, to] in &*found {
                    let sums =
                        cells[to * sizes..][..sizes].iter_mut().zip(&tree_counts[from * sizes..]);
                    sums.for_each(|(sum, more)| *sum = sum.saturating_add(*more));
                }
            }
            phase.advance(roots.len() as u64)
        })?;
        counts.cells = std::mem::take(&mut *lock(&cells));
        // The sum over all shares must also fit in 128 bits.
        let fits = |count: &u128| count.saturating_mul(share.count.into()) < u128::MAX;
        if counts.cells.iter().all(fits) { Ok(counts) } else { Err(too_large()) }
    }
}

impl Counts<'_> {
    /// Fills `rows` with pairs of a row in the counts of `tree` and the corresponding row in
    /// `self`.
    fn rows_of(&self, tree: &Tree, rows: &mut Vec<[usize; 2]>) {
        let Task { sizes, anchors } = &self.cliques.task;
        let members = &tree.members;
        rows.clear();
        match anchors {
            0 => rows.push([0, 0]),
            1 => rows.extend(members.iter().enumerate().map(|(place, &v)| [place, v as usize])),
            _ => {
                let pairs = (1..members.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
                // Only a pair that is joined can be in a clique.
                let joined = pairs.filter(|&(a, b)| tree.local[pair(a, b) * sizes.len()] > 0);
                rows.extend(joined.map(|(a, b)| [pair(a, b), self.edge(members[a], members[b])]));
            }
        }
    }

    /// The row of an edge.
    pub(super) fn edge(&self, a: u32, b: u32) -> usize {
        self.edges.as_ref().expect("the counts are per edge").of(a, b)
    }

    /// The number of cliques of `size` vertices in `row`. The size must be one that was counted.
    pub(super) fn get(&self, row: usize, size: usize) -> u128 {
        let sizes = &self.cliques.task.sizes;
        self.cells[row * sizes.len() + sizes.partition_point(|&smaller| smaller < size)]
    }
}
