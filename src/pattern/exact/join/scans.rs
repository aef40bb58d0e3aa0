//! Computes one sparse vector, or its sum, from others. Each scan takes the cheapest of several
//! ways: along the full neighbor lists, by searching them, or within the root's neighborhood.

use std::ops::Range;

use super::neighborhood::{Needs, Neighborhood, Reach};
use super::values::{Globals, Sink, Sparse, Total, Weights};
use crate::exact::Word;
use crate::pattern::exact::plan::program::{Arcs, Id, Node, Op, Program, Scan};
use crate::pattern::host::Host;
use crate::simd::InstructionSet;

/// The cost of starting a node, in units of one value read.
pub(super) const OVERHEAD: u64 = 24;

/// The cost of a binary search in a long list, in units of one value read.
const SEEK: usize = 24;

/// The cost of starting on a neighbor list, in units of one value read.
const LIST: usize = 10;

/// The node that is being computed, and the state of the loops around it.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'i, W> {
    pub node: &'i Node,
    pub vectors: &'i [Sparse<W>],
    pub bound: &'i [u32; 16],
}

pub(super) struct Scanner<'a, W> {
    program: &'a Program,
    graph: Host<'a>,
    globals: &'a Globals<W>,
    needs: Needs,
    isa: InstructionSet,
    /// The lists of each [`Reach`].
    neighborhoods: [Neighborhood; 2],
    /// The cost of building the neighborhoods so far, in values read.
    pub shared_work: u64,
}

impl<'a, W: Word> Scanner<'a, W> {
    pub(super) fn new(
        program: &'a Program,
        graph: Host<'a>,
        globals: &'a Globals<W>,
        needs: Needs,
        isa: InstructionSet,
    ) -> Self {
        let neighborhoods = Default::default();
        Scanner { program, graph, globals, needs, isa, neighborhoods, shared_work: 0 }
    }

    /// Evaluates `scan` into `sink`. Returns its cost, in values read.
    #[inline(always)]
    pub(super) fn scan(&mut self, scan: Scan, inputs: Inputs<W>, sink: &mut impl Sink<W>) -> u64 {
        let vector = |id: Id| &inputs.vectors[id as usize];
        let read = match scan {
            Scan::Ones | Scan::Labelled(_) => 0,
            Scan::Neighbors { variable, arcs, earlier, mask } => {
                let vertex = inputs.bound[usize::from(variable)];
                let near = mask.filter(|&mask| variable > 0 && self.program.get(mask).is_near);
                match near.and_then(|_| self.reach_of(vertex, inputs.bound[0])) {
                    Some(reach) => {
                        let around = &self.neighborhoods[reach as usize];
                        let mut list = around.list(vertex);
                        if earlier {
                            let heads = &around.heads[list.clone()];
                            list.end = list.start + heads.partition_point(|&v| v < vertex);
                        }
                        let mask = near.map_or(&[][..], |mask| &vector(mask).values);
                        self.near(around, list.clone(), W::of(1u32), arcs, mask, sink);
                        LIST + list.len()
                    }
                    None => self.neighbors(vertex, arcs, earlier, mask.map(vector), sink),
                }
            }
            Scan::NeighborSum { source, arcs, mask } => {
                let near = mask.and_then(|mask| self.near_sum([source, mask], arcs, inputs, sink));
                match near {
                    Some(read) => read,
                    None => self.neighbor_sum(vector(source), arcs, mask.map(vector), sink),
                }
            }
            Scan::Product(mut a, mut b) => {
                let is_dense = self.program.get(b).level == 0;
                if !is_dense && vector(b).support().len() < vector(a).support().len() {
                    (a, b) = (b, a);
                }
                let (a, b) =
                    (vector(a), if is_dense { self.globals.vector(b) } else { &vector(b).values });
                a.support().iter().for_each(|&v| sink.add(v, a.values[v as usize] * b[v as usize]));
                a.support().len()
            }
            Scan::Support(a) => {
                vector(a).support().iter().for_each(|&v| sink.add(v, W::of(1u32)));
                vector(a).support().len()
            }
        };
        OVERHEAD + read as u64
    }

    /// Builds the lists of `reach` if necessary, and returns `reach` if they are available.
    #[inline(always)]
    fn available(&mut self, reach: Reach, root: u32) -> Option<Reach> {
        let around = &mut self.neighborhoods[reach as usize];
        around
            .turn_to(self.graph.csr, root, reach, self.needs, &mut self.shared_work)
            .then_some(reach)
    }

    /// The smallest available neighborhood that has the list of `vertex`.
    #[inline(always)]
    fn reach_of(&mut self, vertex: u32, root: u32) -> Option<Reach> {
        let reach = self.available(Reach::OneStep, root)?;
        match self.neighborhoods[reach as usize].has(vertex) {
            true => Some(reach),
            false => self.available(Reach::TwoSteps, root),
        }
    }

    /// Like [`Self::along`], for a `list` of the neighborhood `around`.
    #[inline(always)]
    fn near(
        &self,
        around: &Neighborhood,
        list: Range<usize>,
        scale: W,
        arcs: Option<Arcs>,
        mask: &[W],
        sink: &mut impl Sink<W>,
    ) {
        if arcs.is_none() {
            return sink.add_masked(&around.heads[list], scale, mask);
        }
        let weights = [self.globals.weights(arcs), self.globals.weights(arcs.map(Arcs::reversed))];
        for (&v, &arc) in around.heads[list.clone()].iter().zip(&around.arcs[list]) {
            let weight = weights[arc as usize % 2].at(&self.graph, arc as usize / 2);
            sink.add(v, scale * weight * mask[v as usize]);
        }
    }

    /// Computes a [`Scan::NeighborSum`] within the root's neighborhood, and returns its cost. Does
    /// nothing and returns `None` if that is impossible or slower.
    fn near_sum(
        &mut self,
        mut ids: [Id; 2],
        mut arcs: Option<Arcs>,
        inputs: Inputs<W>,
        sink: &mut impl Sink<W>,
    ) -> Option<usize> {
        let program = self.program;
        let is_near_set = |id: Id| program.get(id).is_near && program.get(id).is_set;
        // A total is symmetric in the two vectors, and only a source can be a bit set.
        if matches!(inputs.node.op, Op::Sum(_)) && !is_near_set(ids[0]) && is_near_set(ids[1]) {
            (ids, arcs) = ([ids[1], ids[0]], arcs.map(Arcs::reversed));
        }
        let [source, mask] = [&inputs.vectors[ids[0] as usize], &inputs.vectors[ids[1] as usize]];
        let [can_pull, can_push] = [program.get(ids[0]).is_near, program.get(ids[1]).is_near];
        let reach = match (can_pull, can_push) {
            (true, true) => Reach::OneStep,
            // Outside the inner loops, one scan would not repay building the larger lists.
            (true, false) | (false, true) if inputs.node.level > 1 => Reach::TwoSteps,
            _ => return None,
        };
        let around = &self.neighborhoods[self.available(reach, inputs.bound[0])? as usize];
        let [sources, masks] = [source.support().len(), mask.support().len()];
        let pulls = if can_pull && can_push { masks < sources } else { can_pull };
        let (listed, other) = if pulls { (mask, source) } else { (source, mask) };
        let length = if reach == Reach::OneStep { around.typical_length } else { 2 };
        let by_lists = listed.support().len() * (LIST + length);
        let by_bits = match is_near_set(ids[0]) && arcs.is_none() && around.words > 0 {
            true => 2 * sources + masks * (2 + around.words),
            false => usize::MAX,
        };
        if reach == Reach::TwoSteps {
            let full = other.support().iter().map(|&v| LIST + self.graph.degree(v)).sum::<usize>();
            if full < by_lists.min(by_bits) {
                return None;
            }
        }
        if by_bits < by_lists {
            let around = &mut self.neighborhoods[reach as usize];
            let sizes = around.intersections(self.isa, source.support(), mask.support());
            for (&v, &size) in mask.support().iter().zip(sizes) {
                sink.add(v, W::of(size) * mask.values[v as usize]);
            }
            return Some(by_bits);
        }
        let mut read = 0;
        for &v in listed.support() {
            let (list, scale) = (around.list(v), listed.values[v as usize]);
            read += LIST + list.len();
            if pulls {
                let mut total = Total(W::default());
                self.near(around, list, scale, arcs.map(Arcs::reversed), &other.values, &mut total);
                sink.add(v, total.0);
            } else {
                self.near(around, list, scale, arcs, &other.values, sink);
            }
        }
        Some(read)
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
                let weight = W::of(self.graph.admits(arc, ways));
                sink.add(v, scale * mask.map_or(weight, |mask| weight * mask[v as usize]));
            }),
        }
    }

    /// Scans the full list of `vertex`. If the mask is much smaller than the list, searches the
    /// list for the mask's vertices instead.
    #[inline(always)]
    fn neighbors(
        &self,
        vertex: u32,
        arcs: Option<Arcs>,
        earlier: bool,
        mask: Option<&Sparse<W>>,
        sink: &mut impl Sink<W>,
    ) -> usize {
        let (mut list, weights) = (self.graph.arcs(vertex), self.globals.weights(arcs));
        if earlier {
            list.end = self.graph.arc_to(vertex, vertex);
        }
        if let Some(mask) = mask.filter(|mask| SEEK * mask.support().len() < list.len()) {
            return self.seek(list, W::of(1u32), weights, mask, sink);
        }
        self.along(list.clone(), W::of(1u32), weights, mask.map(|mask| &mask.values[..]), sink);
        LIST + list.len()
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

    /// Pushes from the source or pulls into the mask along the full lists, whichever has fewer
    /// arcs.
    fn neighbor_sum(
        &self,
        source: &Sparse<W>,
        arcs: Option<Arcs>,
        mask: Option<&Sparse<W>>,
        sink: &mut impl Sink<W>,
    ) -> usize {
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
        // A push writes at random, so it takes about three times as long for each arc as a pull.
        let everything = self.graph.targets.len() + LIST * self.graph.vertices();
        if mask.is_none() && 3 * pushed > everything {
            let weights = self.globals.weights(arcs.map(Arcs::reversed));
            for v in 0..self.graph.vertices() as u32 {
                let mut total = Total(W::default());
                self.along(
                    self.graph.arcs(v),
                    W::of(1u32),
                    weights,
                    Some(&source.values),
                    &mut total,
                );
                sink.add(v, total.0);
            }
            return everything;
        }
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
            return 2 * pushed + LIST * source.support().len();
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
        pulled + LIST * (mask.support().len() + source.support().len() / 4)
    }
}
