//! Evaluates a program's nodes of level 0. All loops whose inputs are ready run together in one
//! *pass* over the roots, so that they share intermediate results at each root (DISC, section 6.3:
//! join with aggregation).

mod evaluator;
mod neighborhood;
mod pilot;
mod scans;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Mutex;

use hashbrown::HashMap;

use self::evaluator::{Evaluator, RootLoop};
use self::neighborhood::Neighborhood;
use self::values::Globals;
use super::plan::program::{Id, Op, Program, Scan, Yield};
use super::share::Share;
use crate::context::{Context, lock, map_range};
use crate::error::Result;
use crate::exact::Word;
use crate::pattern::host::Host;
use crate::pattern::listing::interleaved;
use crate::sort;

/// The maximum number of vectors that the inner loops of one term hold at once.
const INNER_VECTORS: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Passes<'a> {
    pub program: &'a Program,
    pub graph: Host<'a>,
    pub workers: usize,
    /// The number of vectors that a worker may keep from one loop to the next.
    pub shared_vectors: usize,
    /// The loops that run only over the roots of `share`.
    pub split: &'a [Id],
    pub share: Share,
    pub context: &'a Context,
}

impl<'a> Passes<'a> {
    /// Creates passes with one worker that covers all roots.
    pub(super) fn new(program: &'a Program, graph: Host<'a>, context: &'a Context) -> Passes<'a> {
        let share = Share::WHOLE;
        Passes { program, graph, workers: 1, shared_vectors: 8, split: &[], share, context }
    }

    pub(super) fn evaluators<W: Word>(&self, globals: &'a Globals<W>) -> Vec<Evaluator<'a, W>> {
        let capacity = self.shared_vectors * self.graph.vertices() / 2;
        (0..self.workers)
            .map(|_| Evaluator::new(self.program, self.graph, globals, capacity, self.context))
            .collect()
    }

    /// The memory of one worker that keeps `shared_vectors` vectors between loops, where each value
    /// takes `word` bytes. Each such vector also gives the root's neighborhood room for half an
    /// entry per vertex.
    pub(super) fn worker_bytes(vertices: usize, word: usize, shared_vectors: usize) -> u64 {
        let neighborhood = shared_vectors * Neighborhood::ENTRY_BYTES / 2;
        (((INNER_VECTORS + shared_vectors) * (word + 4) + neighborhood) * vertices) as u64
    }

    /// The number of values that a node of level 0 stores.
    pub(super) fn cells(program: &Program, graph: Host, id: Id) -> usize {
        match (&program.get(id).op, program.get(id).yields()) {
            (Op::Sum(_), _) | (_, Some(Yield::Total | Yield::Rows(_))) => 1,
            (_, Some(Yield::Table(_))) => 2 * graph.targets.len(),
            _ => graph.vertices(),
        }
    }

    /// The loops among `ids`, in the order in which they should run.
    pub(super) fn root_loops(&self, ids: &[Id]) -> Vec<RootLoop<'a>> {
        let loops = ids.iter().filter_map(|&id| match &self.program.get(id).op {
            Op::Loop(inner) => Some(RootLoop { id, inner, last_reads: Vec::new() }),
            _ => None,
        });
        let mut loops: Vec<RootLoop> = loops.collect();
        // Put loops with a common prefix next to each other, so that shared vectors are released
        // sooner.
        sort::by_key(&mut loops, |outer| &self.program.get(outer.id).body);
        let bodies: Vec<&[Id]> =
            loops.iter().map(|outer| &self.program.get(outer.id).body[..]).collect();
        let mut last = HashMap::<Id, usize>::new();
        for (at, body) in bodies.iter().enumerate() {
            last.extend(body.iter().map(|&id| (id, at)));
        }
        let mut held = Vec::new();
        for (at, (outer, body)) in loops.iter_mut().zip(bodies).enumerate() {
            held.retain(|id| !body.contains(id));
            for &id in body {
                if last[&id] > at && held.len() < self.shared_vectors {
                    held.push(id)
                } else {
                    outer.last_reads.push(id)
                }
            }
        }
        loops
    }

    /// Computes the nodes `ids`, which must include all their dependencies. Loops that yield rows
    /// are left to the caller.
    pub(super) fn run<W: Word>(&self, ids: &[Id]) -> Result<Globals<W>> {
        let mut globals = Globals::new(self.program.nodes.len());
        let mut waiting = ids.to_vec();
        waiting.retain(|&id| !matches!(self.program.get(id).yields(), Some(Yield::Rows(_))));
        let mut done = vec![false; globals.cells.len()];
        while !waiting.is_empty() {
            let mut ready = Vec::new();
            for &id in &waiting {
                match &self.program.get(id).op {
                    _ if !self.program.get(id).needs.iter().all(|&need| done[need as usize]) => {
                        continue;
                    }
                    Op::Loop(_) => {
                        ready.push(id);
                        continue;
                    }
                    Op::Vector(scan) => globals.cells[id as usize] = self.dense(*scan, &globals),
                    Op::Sum(scan) => {
                        globals.cells[id as usize] =
                            vec![self.dense(*scan, &globals).into_iter().sum()]
                    }
                }
                done[id as usize] = true;
                self.context.check()?;
            }
            let loops = self.root_loops(&ready);
            for (outer, cells) in loops.iter().zip(self.pass(&loops, &globals)?) {
                if matches!(outer.inner.yields, Yield::Table(_)) {
                    globals.backward[outer.id as usize] = self.reversed(&cells);
                }
                globals.cells[outer.id as usize] = cells;
                done[outer.id as usize] = true;
            }
            waiting.retain(|&id| !done[id as usize]);
        }
        Ok(globals)
    }

    fn dense<W: Word>(&self, scan: Scan, globals: &Globals<W>) -> Vec<W> {
        let targets = self.graph.targets;
        let value = |v: usize| match scan {
            Scan::Labelled(label) => W::of(self.graph.labels[v] == label),
            Scan::Product(a, b) => globals.vector(a)[v] * globals.vector(b)[v],
            Scan::NeighborSum { source, arcs, .. } => {
                let source = globals.vector(source);
                let weights = globals.weights(arcs.map(|arcs| arcs.reversed()));
                let term =
                    |arc: usize| weights.at(&self.graph, arc) * source[targets[arc] as usize];
                self.graph.arcs(v as u32).map(term).sum()
            }
            _ => W::of(1u32),
        };
        map_range(self.graph.vertices(), 1 << 12, value)
    }

    /// Transposes a table of arc weights: each weight moves to the index of the reverse arc.
    fn reversed<W: Word>(&self, weights: &[W]) -> Vec<W> {
        let mut next = self.graph.offsets.to_vec();
        let mut reversed = vec![W::default(); weights.len()];
        for (&head, &weight) in self.graph.targets.iter().zip(weights) {
            reversed[next[head as usize] as usize] = weight;
            next[head as usize] += 1;
        }
        reversed
    }

    fn pass<W: Word>(&self, loops: &[RootLoop], globals: &Globals<W>) -> Result<Vec<Vec<W>>> {
        let Passes { program, graph, split, share, context, .. } = *self;
        if loops.is_empty() {
            return Ok(Vec::new());
        }
        let length = |outer: &RootLoop| {
            Passes::cells(program, graph, outer.id)
                / if matches!(outer.inner.yields, Yield::Table(_)) { 2 } else { 1 }
        };
        let results: Vec<Mutex<Vec<W>>> =
            loops.iter().map(|outer| Mutex::new(vec![W::default(); length(outer)])).collect();
        let phase = context.phase("joining", Some(graph.targets.len() as u64));
        let roots = interleaved(graph.vertices_above(0));
        context.work_through(&mut self.evaluators(globals), roots, |evaluator, root| {
            let is_own = share.has(root);
            for (outer, result) in loops.iter().zip(&results) {
                if (is_own || !split.contains(&outer.id))
                    && let Some(weight) = evaluator.turn_at_root(outer, root)?
                {
                    let cells = &mut lock(result)[..];
                    match outer.inner.yields {
                        Yield::Total | Yield::Rows(_) => cells[0] += weight,
                        Yield::Each => cells[root as usize] = weight,
                        Yield::Vector(body) => {
                            let body = evaluator.vector(body);
                            body.support().iter().for_each(|&v| {
                                cells[v as usize] += weight * body.values[v as usize]
                            });
                        }
                        Yield::Table(body) => {
                            let arcs = &mut cells[graph.offsets[root as usize] as usize..];
                            for (cell, &head) in arcs.iter_mut().zip(graph.neighbors(root)) {
                                *cell = weight * evaluator.vector(body).values[head as usize];
                            }
                        }
                    }
                }
                evaluator.release(&outer.last_reads);
            }
            phase.advance(graph.degree(root) as u64)
        })?;
        Ok(results.iter().map(|result| std::mem::take(&mut *lock(result))).collect())
    }
}
