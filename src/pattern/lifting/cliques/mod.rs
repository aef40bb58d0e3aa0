//! Estimates the number of cliques of one size, after Ye, Li, Dai, Chen and Wang, *Lightning Fast
//! and Space Efficient k-clique Counting* (DPColorPath), section 4.
//!
//! The graph is colored greedily, so that the vertices of a clique all have different colors. A
//! clique belongs to its last vertex, its *root*. The colorful sets among a root's earlier
//! neighbors bound the number of its cliques, and their color-ordered paths give a tighter bound
//! (see `table`). A sample draws a root in proportion to its bound, and grows one clique there.
//! Every sample lies between zero and the sum of the bounds, which limits what a run can miss.

mod table;

use self::table::{Table, earlier};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::pattern::budget;
use crate::pattern::query::Query;
use crate::pattern::trials::Trial;
use crate::stats::Key;

struct Root {
    vertex: u32,
    /// An upper bound on the root's cliques.
    bound: f64,
    /// The sum of the bounds of this root and of all later ones.
    rest: f64,
}

pub(in crate::pattern) struct CliqueSampler<'a> {
    graph: Csr<'a>,
    size: usize,
    colors: Vec<u32>,
    /// The vertices that may be roots, by decreasing number of colorful sets.
    roots: Vec<Root>,
    /// An entry for each of the first roots, whose bounds have been tightened. It holds the root's
    /// table if that fits in the memory.
    tables: Vec<Option<Table>>,
    /// The memory that is left for `tables`.
    spare_bytes: u64,
    /// The number of threads that may sample at once.
    pub workers: u64,
    context: &'a Context,
}

/// One thread's working memory.
pub(in crate::pattern) struct Scratch {
    places: Vec<u32>,
    candidates: Vec<u64>,
}

/// The number of ways to take `count` vertices of different colors from color classes of these
/// `sizes`.
fn colorful_sets(sizes: impl Iterator<Item = u32>, count: usize) -> f64 {
    let mut sets = [0.0; 16];
    sets[0] = 1.0;
    for size in sizes {
        for taken in (1..=count).rev() {
            sets[taken] += sets[taken - 1] * f64::from(size);
        }
    }
    sets[count]
}

impl<'a> CliqueSampler<'a> {
    /// Whether the query is a clique without anchors or constraints.
    pub(in crate::pattern) fn applies_to(query: &Query) -> bool {
        let size = query.order();
        let is_complete = query.graph.shape.edge_count() == size * (size - 1) / 2;
        size >= 3 && is_complete && query.anchors == 0 && query.graph.is_plain()
    }

    /// The approximate nanoseconds that [`CliqueSampler::new`] takes.
    pub(in crate::pattern) fn setup_work(graph: Csr, size: usize) -> u64 {
        (40 * graph.vertices() + (4 + size / 2) * graph.targets.len()) as u64
    }

    pub(in crate::pattern) fn new(
        graph: Csr<'a>,
        size: usize,
        context: &'a Context,
    ) -> Result<CliqueSampler<'a>> {
        let vertices = graph.vertices_above(size - 2);
        let shared_bytes = u64::from(vertices) * (4 + size_of::<Root>() as u64);
        // A vertex has no more earlier neighbors than its number or its degree.
        let max_members =
            (0..vertices).find(|&v| graph.degree(v) <= v as usize).unwrap_or(vertices);
        let each = 4 * u64::from(vertices) + Table::bytes(max_members as usize, size);
        let workers = budget::workers("sampling cliques needs", shared_bytes + each, context)?;
        let mut colors = Vec::with_capacity(vertices as usize);
        let mut roots = Vec::with_capacity(vertices as usize);
        let mut class_sizes = vec![0u32; max_members as usize + 2];
        let mut present = Vec::new();
        for vertex in 0..vertices {
            if vertex % 1024 == 0 {
                context.check()?;
            }
            for &neighbor in earlier(&graph, vertex) {
                let color = colors[neighbor as usize] as usize;
                if class_sizes[color] == 0 {
                    present.push(color);
                }
                class_sizes[color] += 1;
            }
            colors.push(class_sizes.iter().take_while(|&&size| size > 0).count() as u32);
            if present.len() + 1 >= size {
                let sizes = present.iter().map(|&color| class_sizes[color]);
                roots.push(Root { vertex, bound: colorful_sets(sizes, size - 1), rest: 0.0 });
            }
            for color in present.drain(..) {
                class_sizes[color] = 0;
            }
        }
        // Positive floats have the same order as their bits.
        roots.sort_unstable_by_key(|root| (!root.bound.to_bits(), root.vertex));
        let spare_bytes = context.memory().saturating_sub(shared_bytes + workers * each) / 2;
        let tables = Vec::new();
        let mut sampler =
            CliqueSampler { graph, size, colors, roots, tables, spare_bytes, workers, context };
        sampler.sum_bounds();
        Ok(sampler)
    }

    fn sum_bounds(&mut self) {
        let mut rest = 0.0;
        for root in self.roots.iter_mut().rev() {
            rest += root.bound;
            root.rest = rest;
        }
    }

    /// An upper bound on the number of cliques, and on every sample.
    pub(in crate::pattern) fn bound(&self) -> f64 {
        self.roots.first().map_or(0.0, |root| root.rest)
    }

    pub(in crate::pattern) fn scratch(&self) -> Scratch {
        Scratch { places: vec![0; self.colors.len()], candidates: Vec::new() }
    }

    fn table(&self, root: &Root, scratch: &mut Scratch) -> Table {
        Table::new(&self.graph, &self.colors, root.vertex, self.size, &mut scratch.places)
    }

    /// Builds the table of each root that is expected to get at least one of this many `samples`,
    /// and lowers its bound to its number of paths. Stops after about `max_work` nanoseconds, and
    /// returns the nanoseconds used.
    pub(in crate::pattern) fn tighten(&mut self, samples: usize, max_work: u64) -> Result<u64> {
        let mut scratch = self.scratch();
        let mut tightened: f64 =
            self.roots[..self.tables.len()].iter().map(|root| root.bound).sum();
        let mut work = 0;
        while let Some(root) = self.roots.get(self.tables.len())
            && root.bound * samples as f64 >= tightened + root.rest
            && work < max_work
        {
            self.context.check()?;
            let table = self.table(root, &mut scratch);
            let bytes = Table::bytes(earlier(&self.graph, root.vertex).len(), self.size);
            let bound = table.bound();
            self.roots[self.tables.len()].bound = bound;
            tightened += bound;
            work += table.work;
            self.tables.push((bytes <= self.spare_bytes).then_some(table));
            self.spare_bytes = self.spare_bytes.saturating_sub(bytes);
        }
        self.sum_bounds();
        Ok(work)
    }

    /// Averages this many `samples`, one from each equal part of the bound.
    pub(in crate::pattern) fn replicate(
        &self,
        scratch: &mut Scratch,
        samples: usize,
        key: Key,
    ) -> Result<Trial> {
        let mut trial = Trial { is_exact: self.bound() == 0.0, ..Trial::default() };
        if trial.is_exact {
            return Ok(trial);
        }
        let step = self.bound() / samples as f64;
        for number in 0..samples {
            if number % 64 == 0 {
                self.context.check()?;
            }
            let key = key.at(number as u64);
            let point = (number as f64 + key.at(0).unit()) * step;
            let Some(at) = self.roots.partition_point(|root| root.rest > point).checked_sub(1)
            else {
                continue;
            };
            let (root, built) = (&self.roots[at], &mut None);
            let table = match self.tables.get(at) {
                Some(Some(table)) => table,
                _ => built.insert(self.table(root, scratch)),
            };
            // The work must not depend on the memory, so a tightened root's table is always free.
            trial.work += 100 + if at < self.tables.len() { 0 } else { table.work };
            let cliques = table.descend(key.at(1), &mut scratch.candidates, &mut trial.work);
            trial.total += step * cliques / root.bound;
        }
        Ok(trial)
    }
}
