//! Neighbor lists that are cut down to the neighbors of one root, also as rows of a bit matrix.
//!
//! Inside the loops at a root, most vectors are *near*: they are zero outside the root's neighbors.
//! A scan into or out of such a vector needs only the arcs that end at those neighbors, however
//! long the full lists are. If the vector is also a set, the sum over a list is the size of an
//! intersection, which takes one population count for each 64 neighbors of the root. GraphSet
//! counts chordal patterns from such sizes too.

use std::ops::Range;

use crate::graph::Csr;
use crate::simd::{InstructionSet, kernel};

/// The vertices that get a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// The root's neighbors.
    OneStep,
    /// Every vertex that is adjacent to a neighbor of the root.
    TwoSteps,
}

/// The lists of one [`Reach`]. Each vertex with a list has a *slot*. The root's neighbors take the
/// slots from 1 on, in their order, and slot 0 is the empty list of all other vertices.
#[derive(Default)]
pub(super) struct Neighborhood {
    root: Option<u32>,
    /// Whether the lists of `root` were within the capacity, and so have been built.
    is_built: bool,
    slots: Vec<u32>,
    /// The vertex in each slot, from slot 1 on.
    owners: Vec<u32>,
    /// The list in slot s is `starts[s]..starts[s + 1]`.
    starts: Vec<u32>,
    pub heads: Vec<u32>,
    /// For each entry of `heads`, twice the index of an arc between the owner and the head, plus
    /// one if that arc leaves the head. Empty unless the arcs were asked for.
    pub arcs: Vec<u64>,
    /// The length of the list that a random entry belongs to.
    pub typical_length: usize,
    /// The words in a row of `matrix`, or zero if there is no matrix.
    pub words: usize,
    matrix: Vec<u64>,
    /// The edges among the root's neighbors, as two slots and an arc from the first to the second.
    edges: Vec<(u32, u32, u64)>,
    set: Vec<u64>,
    sizes: Vec<u32>,
}

/// What the lists of every root must provide, and the limit on their size.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub with_arcs: bool,
    /// The maximum number of entries in all lists, and of words in the matrix.
    pub capacity: usize,
}

impl Neighborhood {
    /// The memory that both reaches take together for each unit of [`Needs::capacity`].
    pub(super) const ENTRY_BYTES: usize = 48;

    /// Builds the lists of `root`, unless that has been done or they would be too large. Returns
    /// whether they are available, and adds the cost in values read to `work`.
    #[inline(always)]
    pub(super) fn turn_to(
        &mut self,
        graph: Csr,
        root: u32,
        reach: Reach,
        needs: Needs,
        work: &mut u64,
    ) -> bool {
        if self.root != Some(root) {
            self.root = Some(root);
            self.is_built = self.build(graph, root, reach, needs, work).is_some();
        }
        self.is_built
    }

    fn build(
        &mut self,
        graph: Csr,
        root: u32,
        reach: Reach,
        needs: Needs,
        work: &mut u64,
    ) -> Option<()> {
        let neighbors = graph.neighbors(root);
        let capacity = needs.capacity.min(u32::MAX as usize);
        if neighbors.len() > capacity {
            return None;
        }
        if self.slots.is_empty() {
            self.slots = vec![0; graph.vertices()];
        }
        self.owners.drain(..).for_each(|v| self.slots[v as usize] = 0);
        self.owners.extend(neighbors);
        neighbors.iter().zip(1..).for_each(|(&v, slot)| self.slots[v as usize] = slot);
        // Until the lists are filled, the length of the list in slot s is at index s + 2.
        self.starts.clear();
        self.starts.resize(neighbors.len() + 3, 0);
        let read = match reach {
            Reach::OneStep => self.find_edges(graph, capacity)?,
            Reach::TwoSteps => self.find_owners(graph, neighbors, capacity)?,
        };
        let (mut entries, mut squares) = (0, 0);
        for start in &mut self.starts {
            squares += u64::from(*start) * u64::from(*start);
            entries += *start;
            *start = entries;
        }
        let entries = entries as usize;
        self.typical_length = squares as usize / entries.max(1);
        let words = neighbors.len().div_ceil(64);
        let cells = words * (self.owners.len() + 1);
        let has_matrix = words <= 2 * self.typical_length && cells <= capacity.min(16 * entries);
        self.words = if has_matrix { words } else { 0 };
        self.matrix.clear();
        self.matrix.resize(self.words * (self.owners.len() + 1), 0);
        self.heads.resize(entries, 0);
        self.arcs.resize(if needs.with_arcs { entries } else { 0 }, 0);
        self.fill(graph, neighbors, reach);
        *work += (2 * read + 6 * entries + 16 * self.owners.len() + self.matrix.len() / 2) as u64;
        Some(())
    }

    /// Finds each edge among the root's neighbors from its later end. Returns the arcs read.
    fn find_edges(&mut self, graph: Csr, capacity: usize) -> Option<usize> {
        let Neighborhood { slots, owners, starts, edges, .. } = self;
        let (slots, mut read, mut found) = (&slots[..], 0, 0);
        for (&v, slot) in owners.iter().zip(1..).skip(1) {
            // No neighbor of the root lies between `v` and the one before it.
            let (last, before) = (owners[slot as usize - 2], found);
            if edges.len() < found + slot as usize {
                edges.resize(found + slot as usize, (0, 0, 0));
            }
            let edges = &mut edges[..];
            // Each arc is written, and only an edge is kept, so that there is no branch.
            for (&u, arc) in graph.neighbors(v).iter().zip(graph.offsets[v as usize]..) {
                if u > last {
                    break;
                }
                let other = slots[u as usize];
                edges[found] = (slot, other, arc);
                found += usize::from(other > 0);
                read += 1;
            }
            starts[slot as usize + 2] += (found - before) as u32;
            edges[before..found].iter().for_each(|edge| starts[edge.1 as usize + 2] += 1);
            if 2 * found > capacity {
                return None;
            }
        }
        edges.truncate(found);
        Some(read)
    }

    /// Gives a slot to each vertex that is adjacent to one of `neighbors`. Returns the arcs read.
    fn find_owners(&mut self, graph: Csr, neighbors: &[u32], capacity: usize) -> Option<usize> {
        let Neighborhood { slots, owners, starts, .. } = self;
        let entries: usize = neighbors.iter().map(|&v| graph.degree(v)).sum();
        if entries > capacity {
            return None;
        }
        for &owner in neighbors.iter().flat_map(|&v| graph.neighbors(v)) {
            let slot = &mut slots[owner as usize];
            if *slot == 0 {
                owners.push(owner);
                starts.push(0);
                *slot = owners.len() as u32;
            }
            starts[*slot as usize + 2] += 1;
        }
        Some(entries)
    }

    /// Writes the lists, in increasing order, and the matrix.
    fn fill(&mut self, graph: Csr, neighbors: &[u32], reach: Reach) {
        let Neighborhood { slots, starts, heads, arcs, matrix, edges, words, .. } = self;
        let mut add = |slot: u32, place: usize, arc: u64| {
            let next = &mut starts[slot as usize + 1];
            heads[*next as usize] = neighbors[place];
            if let Some(cell) = arcs.get_mut(*next as usize) {
                *cell = arc;
            }
            *next += 1;
            if *words > 0 {
                matrix[slot as usize * *words + place / 64] |= 1 << (place % 64);
            }
        };
        match reach {
            Reach::OneStep => {
                for &(later, earlier, arc) in &*edges {
                    add(later, earlier as usize - 1, 2 * arc);
                    add(earlier, later as usize - 1, 2 * arc + 1);
                }
            }
            Reach::TwoSteps => {
                for (place, &v) in neighbors.iter().enumerate() {
                    for arc in graph.arcs(v) {
                        add(slots[graph.targets[arc] as usize], place, 2 * arc as u64 + 1);
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn has(&self, v: u32) -> bool {
        self.slots[v as usize] > 0
    }

    /// The indices in `heads` of the neighbors that `v` shares with the root.
    #[inline(always)]
    pub(super) fn list(&self, v: u32) -> Range<usize> {
        let slot = self.slots[v as usize] as usize;
        self.starts[slot] as usize..self.starts[slot + 1] as usize
    }

    /// For each of `vertices`, the number of its neighbors in `set`. There must be a matrix, and
    /// `set` must consist of neighbors of the root.
    #[inline(always)]
    pub(super) fn intersections(
        &mut self,
        isa: InstructionSet,
        set: &[u32],
        vertices: &[u32],
    ) -> &[u32] {
        intersect(isa, self, set, vertices);
        &self.sizes
    }
}

kernel! {
    fn intersect(_simd, around: &mut Neighborhood, members: &[u32], vertices: &[u32]) {
        let Neighborhood { slots, matrix, set, sizes, words, .. } = around;
        let (slots, words) = (&slots[..], *words);
        let slot = |v: &u32| slots[*v as usize] as usize;
        sizes.resize(vertices.len(), 0);
        if words == 1 {
            let set = members.iter().fold(0u64, |set, v| set | 1 << (slot(v) - 1));
            for (size, v) in sizes.iter_mut().zip(vertices) {
                *size = (matrix[slot(v)] & set).count_ones();
            }
            return;
        }
        set.clear();
        set.resize(words, 0);
        for place in members.iter().map(|v| slot(v) - 1) {
            set[place / 64] |= 1 << (place % 64);
        }
        let used = set.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        for (size, v) in sizes.iter_mut().zip(vertices) {
            let row = &matrix[slot(v) * words..][..used];
            *size = 0;
            for (a, b) in row.iter().zip(&set[..used]) {
                *size += (a & b).count_ones();
            }
        }
    }
}
