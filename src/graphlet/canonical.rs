//! The canonical form. Users store it, so its definition never changes.
//!
//! A *ranking* orders the vertices, with ties: a vertex's rank is the number of vertices strictly
//! before it. Two vertices are *twins* if they have the same neighbors apart from each other.
//!
//! 1. Rank the vertices by rising degree.
//! 2. *Refine*: rank them by (rank, sum of [`WEIGHTS`] at the neighbors' ranks modulo 4096), and
//!    repeat until nothing changes.
//! 3. If only twins are tied, number the vertices by rank; the order of twins makes no difference.
//!    This graph is a *candidate*.
//! 4. Otherwise take the first tied group that is not all twins. For each of its vertices in turn,
//!    put it and its twins before the rest of the group, and go on from step 2.
//!
//! The form is the candidate whose adjacency rows, read as a list of numbers, come first.
//!
//! No step looks at a vertex's number, so isomorphic graphs have the same candidates. Two equal
//! candidates reveal an automorphism, and the search skips the branches that it maps to earlier
//! ones.

use super::lanes::{self, Lanes, SINGLETONS, mask, splat, spread};
use super::{MAX_ORDER, SmallGraph, first, members};

/// These weights are arbitrary, but part of the definition. Sums that collide only leave more work
/// to step 4.
const WEIGHTS: [u16; MAX_ORDER] = [
    0x243, 0xf6a, 0x888, 0x5a3, 0x08d, 0x313, 0x198, 0xa2e, 0x037, 0x073, 0x44a, 0x409, 0x382,
    0x229, 0x9f3, 0x1d0,
];

/// The number of automorphisms that a search remembers. It affects only the speed of the search.
const KEPT_AUTOMORPHISMS: usize = 24;

impl SmallGraph {
    /// The canonical representative of all graphs isomorphic to this one.
    pub(crate) fn canonical(&self) -> SmallGraph {
        self.best_candidate().graph
    }

    /// The vertex of this graph at each place of [`canonical`](Self::canonical). Places past the
    /// order hold their own number.
    pub(crate) fn canonical_order(&self) -> [u8; MAX_ORDER] {
        self.best_candidate().vertices()
    }

    /// The canonical form under isomorphisms that preserve each vertex's `color`, a number below
    /// 4096. The vertices of the result are sorted by color.
    pub(crate) fn canonical_by(&self, color: impl Fn(usize) -> usize) -> SmallGraph {
        self.best_candidate_by(color).graph
    }

    /// The vertex of this graph at each place of [`canonical_by`](Self::canonical_by).
    pub(crate) fn canonical_order_by(&self, color: impl Fn(usize) -> usize) -> [u8; MAX_ORDER] {
        self.best_candidate_by(color).vertices()
    }

    fn best_candidate_by(&self, color: impl Fn(usize) -> usize) -> Candidate {
        let colors =
            Lanes::from(std::array::from_fn(
                |v| if v < self.order() { color(v) as u16 } else { 0 },
            ));
        self.search(Refiner::new(self, Some(colors)), colors << 4u32 | self.degrees())
    }

    fn best_candidate(&self) -> Candidate {
        self.search(Refiner::new(self, None), self.degrees())
    }

    #[inline(always)]
    fn search(&self, refiner: Refiner, keys: Lanes) -> Candidate {
        let mut ranks = refiner.rank_by(keys);
        if refiner.refine(&mut ranks) {
            return refiner.candidate(&ranks, [0; MAX_ORDER]);
        }
        let mut search = Search {
            refiner: &refiner,
            path: [0; MAX_ORDER],
            found: None,
            automorphisms: [Automorphism::default(); KEPT_AUTOMORPHISMS],
            automorphism_count: 0,
        };
        search.branch(&ranks, 0, 0);
        let [_, best] = search.found.expect("the first branch ends in a candidate");
        best
    }
}

/// Computes and refines rankings of one graph. Twins are tied in every ranking.
struct Refiner<'a> {
    graph: &'a SmallGraph,
    /// All ones for the graph's vertices. Rankings are zero in the other lanes.
    present: Lanes,
    /// Each vertex's twins, itself included. Being twins is an equivalence.
    twins: Lanes,
    /// The number of pairs that are not twins. The ranks add up to the number of pairs that are not
    /// tied, so their sum reaches this value when only twins are tied.
    separable_pairs: u16,
}

impl<'a> Refiner<'a> {
    #[inline(always)]
    fn new(graph: &'a SmallGraph, colors: Option<Lanes>) -> Self {
        let (order, rows) = (graph.order(), Lanes::from(graph.rows));
        let twins = lanes::sum_over(order, |u| {
            let single = splat(SINGLETONS[u]);
            let alike = colors.map_or(single, |colors| single & colors.simd_eq(spread(&colors, u)));
            alike & ((rows ^ spread(&rows, u)) & !(single | Lanes::from(SINGLETONS))).simd_eq(0)
        });
        let present = mask(first(order));
        let others = present & lanes::count_ones(twins ^ first(order));
        Self { graph, present, twins, separable_pairs: others.reduce_add() / 2 }
    }

    #[inline(always)]
    fn rank_by(&self, keys: Lanes) -> Lanes {
        lanes::ranks(keys, self.graph.order()) & self.present
    }

    /// Step 2. Returns whether only twins are left tied.
    #[inline(always)]
    fn refine(&self, ranks: &mut Lanes) -> bool {
        let mut separated = ranks.reduce_add();
        while separated != self.separable_pairs {
            let weight = |u| WEIGHTS[usize::from(ranks.as_array()[u]) % MAX_ORDER];
            let sums = lanes::neighbor_sums(&self.graph.rows, self.graph.order(), weight);
            *ranks = self.rank_by(*ranks << 12u32 | sums & splat(0xfff));
            let before = std::mem::replace(&mut separated, ranks.reduce_add());
            if separated == before {
                return false;
            }
        }
        true
    }

    /// Step 3. Twins keep their order.
    #[inline(always)]
    fn candidate(&self, ranks: &Lanes, path: Path) -> Candidate {
        let places = *ranks + lanes::count_ones(self.twins & (Lanes::from(SINGLETONS) - splat(1)));
        let (order, places) = (self.graph.order(), places.to_array());
        let renamed = lanes::rename(&self.graph.rows, order, &places);
        let mut graph = SmallGraph { rows: [0; MAX_ORDER], ..*self.graph };
        for (&place, &row) in places.iter().zip(renamed.as_array()).take(order) {
            graph.rows[usize::from(place) % MAX_ORDER] = row;
        }
        Candidate { graph, places, path }
    }

    /// The first tied group that is not all twins. There must be one.
    fn first_open_group(&self, ranks: &Lanes) -> u16 {
        let mut rank = 0;
        loop {
            let group = lanes::set(self.present & ranks.simd_eq(rank));
            if group != self.twins.as_array()[group.trailing_zeros() as usize] {
                return group;
            }
            rank += group.count_ones() as u16;
        }
    }
}

/// The vertex chosen in step 4 at each depth.
type Path = [u8; MAX_ORDER];

#[derive(Clone, Copy)]
struct Candidate {
    graph: SmallGraph,
    /// The new number of each vertex.
    places: [u16; MAX_ORDER],
    path: Path,
}

impl Candidate {
    /// The inverse of `places`.
    fn vertices(&self) -> [u8; MAX_ORDER] {
        let mut vertices = std::array::from_fn(|place| place as u8);
        for (v, &place) in self.places[..self.graph.order()].iter().enumerate() {
            vertices[usize::from(place)] = v as u8;
        }
        vertices
    }
}

#[derive(Clone, Copy, Default)]
struct Automorphism {
    images: [u8; MAX_ORDER],
    /// The vertices that are not their own image.
    moved: u16,
}

impl Automorphism {
    /// The map between two numberings that give the same graph.
    fn between(from: &Candidate, to: &Candidate) -> Self {
        let (vertices, mut map) = (to.vertices(), Self::default());
        for (v, &place) in from.places[..from.graph.order()].iter().enumerate() {
            map.images[v] = vertices[usize::from(place)];
            map.moved |= u16::from(usize::from(map.images[v]) != v) << v;
        }
        map
    }

    /// `set` and its image.
    fn extend(&self, set: u16) -> u16 {
        members(set & self.moved).fold(set, |set, v| set | 1 << self.images[v])
    }
}

/// Step 4, depth first.
struct Search<'a> {
    refiner: &'a Refiner<'a>,
    path: Path,
    /// The first candidate, and the best so far.
    found: Option<[Candidate; 2]>,
    automorphisms: [Automorphism; KEPT_AUTOMORPHISMS],
    automorphism_count: usize,
}

impl Search<'_> {
    /// Explores a refined ranking reached by `depth` choices, which put the vertices `chosen`
    /// first. Returns the depth at which the search goes on.
    fn branch(&mut self, ranks: &Lanes, depth: usize, chosen: u16) -> usize {
        let group = self.refiner.first_open_group(ranks);
        let mut covered = 0;
        loop {
            let vertex = (group & !covered).trailing_zeros() as usize;
            let twins = self.refiner.twins.as_array()[vertex];
            let mut split = *ranks + (mask(group & !twins) & splat(twins.count_ones() as u16));
            self.path[depth] = vertex as u8;
            let resume = if self.refiner.refine(&mut split) {
                self.offer(self.refiner.candidate(&split, self.path), depth)
            } else {
                self.branch(&split, depth + 1, chosen | twins)
            };
            if resume < depth {
                return resume;
            }
            covered = self.orbits_of(covered | twins, chosen, group);
            if covered == group {
                return depth;
            }
        }
    }

    /// Records a candidate that was found at `depth`. Returns the depth at which the search
    /// continues.
    fn offer(&mut self, candidate: Candidate, depth: usize) -> usize {
        let Some(found) = &mut self.found else {
            self.found = Some([candidate; 2]);
            return depth;
        };
        if let Some(equal) = found.iter().find(|known| known.graph == candidate.graph) {
            if let Some(slot) = self.automorphisms.get_mut(self.automorphism_count) {
                *slot = Automorphism::between(equal, &candidate);
                self.automorphism_count += 1;
            }
            // From the depth where the two paths diverge, this branch is the image of a finished
            // one.
            return equal.path.iter().zip(&candidate.path).take_while(|(a, b)| a == b).count();
        }
        if candidate.graph < found[1].graph {
            found[1] = candidate;
        }
        depth
    }

    /// Closes `set`, a part of `group`, under the known automorphisms that leave `fixed` in place.
    fn orbits_of(&self, mut set: u16, fixed: u16, group: u16) -> u16 {
        let known = &self.automorphisms[..self.automorphism_count];
        while set != group {
            let usable = known.iter().filter(|map| map.moved & fixed == 0);
            let grown = usable.fold(set, |set, map| map.extend(set));
            if grown == set {
                break;
            }
            set = grown;
        }
        set
    }
}

#[cfg(test)]
mod tests;
