//! Evaluates the nodes inside the loops for one root, on one thread. As in DISC's Leapfrog join
//! (section 6.3), each loop binds one more variable. Unlike there, lists are intersected by means
//! of a mask or of bit sets (see `scans`).
//!
//! Every node in a loop's body is a factor of its result, so an iteration ends at the first node
//! that is zero.

use hashbrown::HashMap;

use super::neighborhood::Needs;
use super::scans::{Inputs, OVERHEAD, Scanner};
use super::values::{Globals, Sink, Sparse, Total};
use crate::context::Context;
use crate::error::Result;
use crate::exact::Word;
use crate::pattern::exact::plan::program::{Id, Loop, Op, Program, Yield};
use crate::pattern::host::Host;
use crate::simd::InstructionSet;
use crate::stats::Key;

/// The work between two checks for cancellation.
const WORK_BETWEEN_CHECKS: u64 = 1 << 24;

/// The cost of adding to one row of the result, in values read.
const ROW: u64 = 80;

/// A pilot run, which only predicts the cost, executes at most this many iterations of each loop.
const PILOT_TURNS: usize = 4;

/// An iteration's result is remembered if its set has at most this many vertices, and if it read at
/// least this many values. One loop remembers a limited number of results.
const REPEATED_SET: usize = 4;
const REPEATED_WORK: u64 = 400;
const MAX_REMEMBERED: usize = 1 << 10;

/// The product of a loop's scalars for some sets. See `Node::can_repeat`.
type Remembered<W> = HashMap<[u32; REPEATED_SET], W>;

/// A callback that receives the images of the anchors and a term's count for them.
type Emit<'e, W> = &'e mut dyn FnMut(&[u32], W) -> Result<()>;

/// An outermost loop of a pass. `last_reads` lists the nodes to release after it.
pub(crate) struct RootLoop<'a> {
    pub id: Id,
    pub inner: &'a Loop,
    pub last_reads: Vec<Id>,
}

pub(crate) struct Evaluator<'a, W> {
    program: &'a Program,
    graph: Host<'a>,
    globals: &'a Globals<W>,
    context: &'a Context,
    /// The vertex that each variable is bound to.
    bound: [u32; 16],
    /// The vector of each node, until the node is released.
    vectors: Vec<Sparse<W>>,
    scalars: Vec<W>,
    /// For each node of level 1, whether it is nonzero. `None` until it is computed for the current
    /// root.
    known: Vec<Option<bool>>,
    /// Cleared vectors, kept for reuse.
    pool: Vec<Sparse<W>>,
    pub(super) scanner: Scanner<'a, W>,
    /// The cost so far, in values read.
    pub(super) work: u64,
    /// In a pilot run, the estimated cost of the iterations that were left out.
    skipped: f64,
    next_check: u64,
}

impl<'a, W: Word> Evaluator<'a, W> {
    pub(super) fn new(
        program: &'a Program,
        graph: Host<'a>,
        globals: &'a Globals<W>,
        capacity: usize,
        context: &'a Context,
    ) -> Self {
        let needs = Needs { with_arcs: program.has_arc_weights, capacity };
        // A wrong `TREELET_KERNEL` changes no result, and other kernels report it.
        let isa = InstructionSet::choose().unwrap_or(InstructionSet::Portable);
        let count = program.nodes.len();
        Evaluator {
            program,
            graph,
            globals,
            context,
            bound: [0; 16],
            vectors: (0..count).map(|_| Sparse::default()).collect(),
            scalars: vec![W::default(); count],
            known: vec![None; count],
            pool: Vec::new(),
            scanner: Scanner::new(program, graph, globals, needs, isa),
            work: 0,
            skipped: 0.0,
            next_check: WORK_BETWEEN_CHECKS,
        }
    }

    #[inline(always)]
    pub(super) fn vector(&self, id: Id) -> &Sparse<W> {
        &self.vectors[id as usize]
    }

    /// Frees nodes, which are then computed anew when they are next needed.
    pub(super) fn release(&mut self, ids: &[Id]) {
        for &id in ids {
            self.known[id as usize] = None;
            if !self.vectors[id as usize].values.is_empty() {
                let mut vector = std::mem::take(&mut self.vectors[id as usize]);
                vector.clear();
                self.pool.push(vector);
            }
        }
    }

    /// Returns a cleared vector for node `id`, reusing the node's own vector or one from the pool.
    fn blank(&mut self, id: Id) -> Sparse<W> {
        let mut vector = std::mem::take(&mut self.vectors[id as usize]);
        vector.clear();
        if vector.values.is_empty() {
            self.pool.pop().unwrap_or_else(|| Sparse::new(self.graph.vertices()))
        } else {
            vector
        }
    }

    /// Runs the iteration of an outermost loop for `root`. Returns its weight, or `None` if that is
    /// zero. Reuses the nodes that an earlier loop computed for this root and did not release.
    pub(super) fn turn_at_root(&mut self, outer: &RootLoop, root: u32) -> Result<Option<W>> {
        let RootLoop { id, inner, .. } = *outer;
        let weight = self.globals.vector(inner.domain)[root as usize];
        if weight == W::default() {
            return Ok(None);
        }
        self.bound[0] = root;
        for &node in &self.program.get(id).body {
            if self.known[node as usize].is_none() {
                self.known[node as usize] = Some(self.run(node)?);
            }
            if self.known[node as usize] == Some(false) {
                return Ok(None);
            }
        }
        Ok(Some(self.weigh(inner, weight)))
    }

    /// Like [`Self::rows_at_root`] in a pilot run. Calls `report` with the estimated cost of each
    /// node that is computed, and of the loop itself.
    pub(super) fn measure(
        &mut self,
        outer: &RootLoop,
        root: u32,
        report: &mut dyn FnMut(Id, f64),
    ) -> Result<()> {
        self.bound[0] = root;
        for &node in &self.program.get(outer.id).body {
            if self.known[node as usize].is_none() {
                let before = self.full_work();
                self.known[node as usize] = Some(self.run(node)?);
                report(node, self.full_work() - before);
            }
            if self.known[node as usize] == Some(false) {
                break;
            }
        }
        let before = self.full_work();
        let stored = match outer.inner.yields {
            Yield::Vector(body) => self.vector(body).support().len(),
            Yield::Table(_) => self.graph.degree(root),
            _ => 0,
        };
        self.rows_at_root(outer, root, &mut |_, _| Ok(()))?;
        report(outer.id, self.full_work() - before + (2 * OVERHEAD + 2 * stored as u64) as f64);
        Ok(())
    }

    fn full_work(&self) -> f64 {
        self.work as f64 + self.skipped
    }

    #[inline(always)]
    fn weigh(&self, inner: &Loop, weight: W) -> W {
        inner
            .scalars
            .iter()
            .fold(weight * W::of(inner.factor), |product, &id| product * self.scalars[id as usize])
    }

    /// Computes a node, and returns whether it is nonzero.
    fn run(&mut self, id: Id) -> Result<bool> {
        if self.work >= self.next_check {
            self.next_check = self.work.saturating_add(WORK_BETWEEN_CHECKS);
            self.context.check()?;
        }
        let mut scalar = W::default();
        let mut vector = None;
        let node = self.program.get(id);
        match &node.op {
            Op::Sum(scan) => {
                let mut total = Total(scalar);
                let inputs = Inputs { vectors: &self.vectors, bound: &self.bound, node };
                self.work += self.scanner.scan(*scan, inputs, &mut total);
                scalar = total.0;
            }
            Op::Vector(scan) => {
                let own = vector.insert(self.blank(id));
                let inputs = Inputs { vectors: &self.vectors, bound: &self.bound, node };
                self.work += own.fill(|sink| self.scanner.scan(*scan, inputs, sink));
                self.work += OVERHEAD + 3 * own.support().len() as u64;
            }
            Op::Loop(inner) => match inner.yields {
                // `rows` runs this loop later, after all the surrounding nodes are computed.
                Yield::Rows(_) => return Ok(true),
                Yield::Total => self.turns(id, inner, |_, _, weight| {
                    scalar += weight;
                    Ok(())
                })?,
                Yield::Each | Yield::Vector(_) | Yield::Table(_) => {
                    let own = vector.insert(self.blank(id));
                    self.turns(id, inner, |evaluator, vertex, weight| {
                        own.fill(|sink| match inner.yields {
                            Yield::Vector(body) => {
                                evaluator.work += 3 * evaluator.vector(body).support().len() as u64;
                                let body = evaluator.vector(body);
                                body.support()
                                    .iter()
                                    .for_each(|&v| sink.add(v, weight * body.values[v as usize]));
                            }
                            _ => sink.add(vertex, weight),
                        });
                        Ok(())
                    })?;
                    // Later nodes would seem too cheap if they saw only the pilot's few vertices.
                    if self.globals.is_pilot() && inner.yields == Yield::Each {
                        let all = self.vector(inner.domain).support();
                        own.fill(|sink| all.iter().for_each(|&v| sink.add(v, W::of(1u32))));
                    }
                }
            },
        }
        self.scalars[id as usize] = scalar;
        let Some(vector) = vector else { return Ok(scalar != W::default()) };
        self.vectors[id as usize] = vector;
        Ok(!self.vector(id).support().is_empty())
    }

    /// Runs an inner loop, and calls `take` with each vertex whose weight is nonzero.
    fn turns(
        &mut self,
        id: Id,
        inner: &Loop,
        mut take: impl FnMut(&mut Self, u32, W) -> Result<()>,
    ) -> Result<()> {
        let node = self.program.get(id);
        let mut remembered = Remembered::new();
        let count = self.vector(inner.domain).support().len();
        let sample = match self.globals.is_pilot() && count > PILOT_TURNS {
            true => self.sample_turns(inner),
            false => Vec::new(),
        };
        for turn in 0..if sample.is_empty() { count } else { sample.len() } {
            let (turn, stands_for) = sample.get(turn).copied().unwrap_or((turn, 1.0));
            let domain = self.vector(inner.domain);
            let vertex = domain.support()[turn];
            let weight = domain.values[vertex as usize];
            self.bound[usize::from(inner.variable)] = vertex;
            let before = if sample.is_empty() { 0.0 } else { self.full_work() };
            if node.can_repeat {
                let product =
                    self.repeatable_turn(inner, &node.body, &mut remembered, stands_for)?;
                take(self, vertex, weight * product)?;
            } else if self.run_all(&node.body)? {
                take(self, vertex, self.weigh(inner, weight))?;
            }
            if !sample.is_empty() {
                self.skipped += (stands_for - 1.0) * (self.full_work() - before);
            }
        }
        self.release(&node.body);
        Ok(())
    }

    /// Runs one iteration of a loop that can repeat, and returns its weight apart from the domain's
    /// value. Around a hub, most iterations have one of a few small sets, and each would scan the
    /// hub's list again.
    #[inline(always)]
    fn repeatable_turn(
        &mut self,
        inner: &Loop,
        body: &[Id],
        remembered: &mut Remembered<W>,
        stands_for: f64,
    ) -> Result<W> {
        if !self.run(body[0])? {
            return Ok(W::default());
        }
        let set = self.vector(body[0]).support();
        let size = set.len();
        let key = (size <= REPEATED_SET)
            .then(|| std::array::from_fn(|at| set.get(at).copied().unwrap_or(u32::MAX)));
        if let Some(&product) = key.and_then(|key| remembered.get(&key)) {
            return Ok(product);
        }
        let before = self.work;
        let product =
            if self.run_all(&body[1..])? { self.weigh(inner, W::of(1u32)) } else { W::default() };
        let work = self.work - before;
        if let Some(key) = key.filter(|_| work >= REPEATED_WORK) {
            if remembered.len() < MAX_REMEMBERED {
                remembered.insert(key, product);
            }
            // A pilot sees too few iterations to observe the repeats. The smaller a set is, the
            // more of the iterations that it stands for are assumed to repeat it.
            if stands_for > 1.0 {
                let distinct = libm::pow(stands_for, size as f64 / (REPEATED_SET + 1) as f64);
                self.skipped -= work as f64 * (1.0 - distinct / stands_for);
            }
        }
        Ok(product)
    }

    /// Computes `nodes` in order, until one is zero. Returns whether none was.
    #[inline(always)]
    fn run_all(&mut self, nodes: &[Id]) -> Result<bool> {
        for &node in nodes {
            if !self.run(node)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A systematic sample of a loop's iterations, each with the number of iterations that it
    /// stands for. Half of the sample is drawn evenly, and half by degree.
    #[cold]
    fn sample_turns(&self, inner: &Loop) -> Vec<(usize, f64)> {
        let vertices = self.vector(inner.domain).support();
        let volume: usize = vertices.iter().map(|&v| self.graph.degree(v)).sum();
        let half = PILOT_TURNS as f64 / 2.0;
        let (even, by_degree) = (half / vertices.len() as f64, half / volume.max(1) as f64);
        let outer = &self.bound[..usize::from(inner.variable)];
        let mut position = outer.iter().fold(Key::new(0), |key, &v| key.at(v.into())).unit();
        let mut sample = Vec::new();
        for (turn, &v) in vertices.iter().enumerate() {
            let chance = (even + by_degree * self.graph.degree(v) as f64).min(1.0);
            position += chance;
            if position >= 1.0 {
                position -= 1.0;
                sample.push((turn, 1.0 / chance));
            }
        }
        sample
    }

    /// Like [`Self::turn_at_root`], but passes the loop's rows to `emit`, and then releases the
    /// nodes in `outer.last_reads`.
    pub(crate) fn rows_at_root(
        &mut self,
        outer: &RootLoop,
        root: u32,
        emit: Emit<W>,
    ) -> Result<()> {
        if let (Some(weight), Yield::Rows(next)) =
            (self.turn_at_root(outer, root)?, outer.inner.yields)
        {
            self.rows(next, 0, weight, emit)?;
        }
        self.release(&outer.last_reads);
        Ok(())
    }

    /// Calls `emit` with each row that extends the anchors bound so far. `next` is the loop or the
    /// vector of the anchor after `variable`.
    fn rows(&mut self, next: Id, variable: u8, weight: W, emit: Emit<W>) -> Result<()> {
        if let Op::Loop(inner @ Loop { yields: Yield::Rows(after), .. }) =
            &self.program.get(next).op
        {
            return self.turns(next, inner, |evaluator, _, own| {
                evaluator.rows(*after, inner.variable, weight * own, emit)
            });
        }
        let mut images = self.bound;
        let last = usize::from(variable) + 1;
        let vector = self.vector(next);
        for &vertex in vector.support() {
            images[last] = vertex;
            emit(&images[..=last], weight * vector.values[vertex as usize])?;
        }
        self.work += ROW * self.vector(next).support().len() as u64;
        Ok(())
    }
}
