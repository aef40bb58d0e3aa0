//! Evaluates the nodes inside the loops for one root, on one thread. As in DISC's Leapfrog join
//! (section 6.3), each loop binds one more variable. Unlike there, lists are intersected by means
//! of a mask.
//!
//! Every node in a loop's body is a factor of its result, so an iteration ends at the first node
//! that is zero.

use std::ops::Range;

use super::values::{Globals, Sink, Sparse, Total, Weights};
use crate::context::Context;
use crate::error::Result;
use crate::exact::Word;
use crate::pattern::exact::plan::program::{Arcs, Id, Loop, Op, Program, Scan, Yield};
use crate::pattern::host::Host;

/// The work between two checks for cancellation.
const WORK_BETWEEN_CHECKS: u64 = 1 << 24;

/// The cost of starting a node, in units of one value read.
const OVERHEAD: u64 = 24;

/// The cost of a binary search in a long list, in units of one value read.
const SEEK: usize = 24;

/// A pilot run, which only predicts the cost, executes at most this many iterations of each loop.
const PILOT_TURNS: usize = 3;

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
    /// The number of values read. In a pilot run, it is extrapolated to the full loops.
    pub work: u64,
    next_check: u64,
}

impl<'a, W: Word> Evaluator<'a, W> {
    pub(super) fn new(
        program: &'a Program,
        graph: Host<'a>,
        globals: &'a Globals<W>,
        context: &'a Context,
    ) -> Self {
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
            work: 0,
            next_check: WORK_BETWEEN_CHECKS,
        }
    }

    #[inline(always)]
    pub(super) fn vector(&self, id: Id) -> &Sparse<W> {
        &self.vectors[id as usize]
    }

    #[inline(always)]
    fn values(&self, id: Id) -> &[W] {
        if self.program.get(id).level == 0 {
            self.globals.vector(id)
        } else {
            &self.vector(id).values
        }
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
        match &self.program.get(id).op {
            Op::Sum(scan) => {
                let mut total = Total(scalar);
                self.work = self.work.saturating_add(self.scan(*scan, &mut total));
                scalar = total.0;
            }
            Op::Vector(scan) => {
                let own = vector.insert(self.blank(id));
                self.work = self.work.saturating_add(2 * own.fill(|sink| self.scan(*scan, sink)));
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
                                let body = evaluator.vector(body);
                                body.support()
                                    .iter()
                                    .for_each(|&v| sink.add(v, weight * body.values[v as usize]));
                            }
                            _ => sink.add(vertex, weight),
                        });
                        Ok(())
                    })?;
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
        let body = &self.program.get(id).body;
        let count = self.vector(inner.domain).support().len();
        let before = self.work;
        let turns = if self.globals.is_pilot() { count.min(PILOT_TURNS) } else { count };
        'turns: for turn in 0..turns {
            let domain = self.vector(inner.domain);
            let vertex = domain.support()
                [if turns < count { (2 * turn + 1) * count / (2 * turns) } else { turn }];
            let weight = domain.values[vertex as usize];
            self.bound[usize::from(inner.variable)] = vertex;
            for &node in body {
                if !self.run(node)? {
                    continue 'turns;
                }
            }
            take(self, vertex, self.weigh(inner, weight))?;
        }
        if turns < count {
            self.work = before
                .saturating_add(((self.work - before) / turns as u64).saturating_mul(count as u64));
        }
        self.release(body);
        Ok(())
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
        self.work = self.work.saturating_add(OVERHEAD * self.vector(next).support().len() as u64);
        Ok(())
    }

    /// Adds to `sink` the head of each of the `arcs`, with the product of `scale`, the arc's weight
    /// and the head's value in `mask`.
    #[inline(always)]
    fn along(
        &self,
        arcs: Range<usize>,
        scale: W,
        weights: Weights<W>,
        mask: Option<&[W]>,
        sink: &mut impl Sink<W>,
    ) {
        let heads = self.graph.targets[arcs.clone()].iter().copied();
        match (weights, mask) {
            (Weights::Ones, None) => heads.for_each(|v| sink.add(v, scale)),
            (Weights::Ones, Some(mask)) => sink.add_masked(&self.graph.targets[arcs], scale, mask),
            (Weights::Table(weights), _) => heads.zip(&weights[arcs]).for_each(|(v, &weight)| {
                sink.add(v, scale * mask.map_or(weight, |mask| weight * mask[v as usize]));
            }),
            (Weights::Joined(ways), _) => heads.zip(arcs).for_each(|(v, arc)| {
                let weight = W::of(ways.admit(self.graph.directions.at(arc).0));
                sink.add(v, scale * mask.map_or(weight, |mask| weight * mask[v as usize]));
            }),
        }
    }

    /// Evaluates `scan` into `sink`. Returns its cost, in values read.
    #[inline(always)]
    fn scan(&self, scan: Scan, sink: &mut impl Sink<W>) -> u64 {
        let read = match scan {
            Scan::Ones | Scan::Labelled(_) => 0,
            Scan::Neighbors { variable, arcs, earlier, mask } => {
                let vertex = self.bound[usize::from(variable)];
                let mut range = self.graph.arcs(vertex);
                let weights = self.globals.weights(arcs);
                if earlier {
                    range.end = self.graph.arc_to(vertex, vertex);
                }
                self.neighbors(range, weights, mask, sink)
            }
            Scan::NeighborSum { source, arcs, mask } => {
                self.neighbor_sum(self.vector(source), arcs, mask, sink)
            }
            Scan::Product(mut a, mut b) => {
                if self.program.get(b).level > 0
                    && self.vector(b).support().len() < self.vector(a).support().len()
                {
                    (a, b) = (b, a);
                }
                let a = self.vector(a);
                let b = self.values(b);
                a.support().iter().for_each(|&v| sink.add(v, a.values[v as usize] * b[v as usize]));
                a.support().len()
            }
            Scan::Support(a) => {
                self.vector(a).support().iter().for_each(|&v| sink.add(v, W::of(1u32)));
                self.vector(a).support().len()
            }
        };
        OVERHEAD + read as u64
    }

    /// Scans a neighbor list. If the mask is much smaller than the list, searches the list for the
    /// mask's vertices instead.
    #[inline(always)]
    fn neighbors(
        &self,
        arcs: Range<usize>,
        weights: Weights<W>,
        mask: Option<Id>,
        sink: &mut impl Sink<W>,
    ) -> usize {
        let sparse = mask.map(|mask| self.vector(mask));
        let Some(mask) = sparse.filter(|mask| SEEK * mask.support().len() < arcs.len()) else {
            let mask = mask.map(|mask| self.values(mask));
            self.along(arcs.clone(), W::of(1u32), weights, mask, sink);
            return arcs.len();
        };
        self.seek(arcs, W::of(1u32), weights, mask, sink)
    }

    /// Like [`along`](Self::along), but does a binary search for each vertex of the mask. Returns
    /// its cost, in values read.
    #[inline(always)]
    fn seek(
        &self,
        arcs: Range<usize>,
        scale: W,
        weights: Weights<W>,
        mask: &Sparse<W>,
        sink: &mut impl Sink<W>,
    ) -> usize {
        for &v in mask.support() {
            if let Ok(at) = self.graph.targets[arcs.clone()].binary_search(&v) {
                let weight = weights.at(&self.graph, arcs.start + at);
                sink.add(v, scale * mask.values[v as usize] * weight);
            }
        }
        SEEK * mask.support().len()
    }

    /// Pushes from the source or pulls into the mask, whichever has fewer arcs.
    #[inline(always)]
    fn neighbor_sum(
        &self,
        source: &Sparse<W>,
        arcs: Option<Arcs>,
        mask: Option<Id>,
        sink: &mut impl Sink<W>,
    ) -> usize {
        let mask = mask.map(|mask| self.vector(mask));
        // In a query without constraints, ordering the twins keeps loops out of the lists of hubs.
        // Constraints make twins differ, so long lists are searched instead of scanned.
        let longest = |other: Option<&Sparse<W>>| match other {
            Some(other) if !self.program.is_plain => SEEK * other.support().len(),
            _ => usize::MAX,
        };
        let volume = |vector: &Sparse<W>, longest: usize| {
            vector.support().iter().map(|&v| self.graph.degree(v).min(longest)).sum::<usize>()
        };
        let [pushing, pulling] = [longest(mask), longest(Some(source))];
        let pushed = volume(source, pushing);
        let pull = mask.filter(|mask| mask.support().len() < pushed);
        let pull = pull.map(|mask| (mask, volume(mask, pulling)));
        let Some((mask, pulled)) = pull.filter(|&(_, pulled)| pulled < pushed + pushed / 2) else {
            let weights = self.globals.weights(arcs);
            let values = mask.map(|mask| &mask.values[..]);
            for &v in source.support() {
                let (list, scale) = (self.graph.arcs(v), source.values[v as usize]);
                match mask.filter(|_| list.len() > pushing) {
                    Some(mask) => _ = self.seek(list, scale, weights, mask, sink),
                    None => self.along(list, scale, weights, values, sink),
                }
            }
            return pushed + 4 * source.support().len();
        };
        let weights = self.globals.weights(arcs.map(Arcs::reversed));
        for &v in mask.support() {
            let (list, mut total) = (self.graph.arcs(v), Total(W::default()));
            if list.len() > pulling {
                self.seek(list, W::of(1u32), weights, source, &mut total);
            } else {
                self.along(list, W::of(1u32), weights, Some(&source.values), &mut total);
            }
            sink.add(v, total.0 * mask.values[v as usize]);
        }
        pulled / 2 + 4 * mask.support().len()
    }
}
