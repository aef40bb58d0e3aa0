//! Weighted connected sets of one size.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::graphlets::Class;
use super::quotas::MOST_OVERDRAWN;
use super::tiers::Tiers;
use crate::graph::Csr;
use crate::stats::Key;

#[derive(Clone, Copy)]
pub(super) struct Particle {
    /// Over all random choices, its mean is 1 for every connected set.
    pub weight: f64,
    pub class: Class,
    /// How many particles its stratum would have spent on its weight, if sets could be cut up.
    pub worth: f32,
    /// Four bits for each member: its place in the graphlet's canonical order.
    places: u64,
    /// The same for equal sets.
    hash: u64,
}

impl Particle {
    #[inline(always)]
    pub(super) fn place(&self, member: usize) -> usize {
        (self.places >> (4 * member) & 15) as usize
    }

    /// A child of this particle, which has `size` members, for [`Particles::add`]. `order` tells
    /// where each of its places goes, and last the new vertex.
    #[inline(always)]
    pub(super) fn grown(&self, size: usize, order: u64, class: Class, weight: f64) -> Particle {
        let moved = |member| (order >> (4 * self.place(member)) & 15) << (4 * member);
        let places = (0..size).map(moved).sum::<u64>() | order & 15 << (4 * size);
        Particle { weight, class, worth: 1.0, places, hash: self.hash }
    }
}

/// They stand in the order of their descent, each with its members in the order of their joining.
#[derive(Default)]
pub(super) struct Particles {
    pub size: usize,
    pub all: Vec<Particle>,
    members: Vec<u32>,
    index: HashTable<u32>,
}

fn hash(vertex: u32) -> u64 {
    Key::new(0).at(vertex.into()).bits()
}

impl Particles {
    /// The memory for each particle of so many members.
    pub(super) fn bytes(size: usize) -> usize {
        size_of::<Particle>() + 4 * size + 10
    }

    /// Makes room for about `most`, so that no array doubles.
    pub(super) fn clear(&mut self, size: usize, most: usize) {
        self.size = size;
        self.all.clear();
        self.all.reserve_exact(most);
        self.members.clear();
        self.members.reserve_exact(most * size);
        self.index.clear();
    }

    /// Takes single vertices, and tells whether there was room for all. If not, each tier gets an
    /// equal share, and is sampled systematically along its arcs.
    pub(super) fn seed(&mut self, graph: Csr, tiers: &Tiers, most: usize, key: Key) -> bool {
        self.clear(1, most);
        let mut add = |vertex: u32, weight: f64, worth: f32| {
            self.members.push(vertex);
            self.all.push(Particle { weight, class: 0, worth, places: 0, hash: hash(vertex) });
        };
        let vertices = tiers.range(tiers.count - 1).end;
        if f64::from(vertices) <= MOST_OVERDRAWN * most as f64 {
            (0..vertices).for_each(|vertex| add(vertex, 1.0, 1.0));
            return true;
        }
        let mut left = most as f64;
        for tier in 0..tiers.count {
            let range = tiers.range(tier);
            let offsets = &graph.offsets[range.start as usize..=range.end as usize];
            let quota = (left / (tiers.count - tier) as f64).max(1.0);
            left -= quota.min(range.len() as f64);
            let stride = (offsets[range.len()] - offsets[0]) as f64 / quota;
            let per_arc = 1.0 / stride;
            let stride = if range.len() as f64 <= quota { 1.0 } else { stride };
            let start = key.at(tier as u64).unit() * stride;
            let mut next = 0;
            loop {
                // The first point that is not before the next vertex's arcs.
                let point = (((offsets[next] - offsets[0]) as f64 - start) / stride).ceil();
                let arc = (offsets[0] + (start + point * stride) as u64).max(offsets[next]);
                next += offsets[next..].partition_point(|&offset| offset <= arc);
                if next > range.len() {
                    break;
                }
                let vertex = range.start + next as u32 - 1;
                let degree = graph.degree(vertex) as f64;
                add(vertex, (stride / degree).max(1.0), (per_arc * degree).max(1.0) as f32);
            }
        }
        false
    }

    #[inline(always)]
    pub(super) fn members(&self, at: usize) -> &[u32] {
        &self.members[at * self.size..][..self.size]
    }

    /// The members of all, one particle after another.
    pub(super) fn all_members(&self) -> &[u32] {
        &self.members
    }

    /// The last members of three particles after this one, each further ahead.
    #[inline(always)]
    pub(super) fn coming(&self, at: usize) -> [u32; 3] {
        let last = |at: usize| self.members(at.min(self.all.len() - 1))[self.size - 1];
        [last(at + 1), last(at + 3), last(at + 8)]
    }

    /// Adds the `child` whose parent has these `members`, or only its weight if the set is there.
    #[inline]
    pub(super) fn add(&mut self, child: Particle, members: &[u32], vertex: u32) {
        let hash = child.hash.wrapping_add(hash(vertex));
        let Particles { size, all, members: known, index } = self;
        let is_same = |&at: &u32| {
            let others = &known[at as usize * *size..][..*size];
            all[at as usize].hash == hash
                && others.iter().all(|other| *other == vertex || members.contains(other))
        };
        match index.entry(hash, is_same, |&at| all[at as usize].hash) {
            Entry::Occupied(same) => {
                let same = &mut all[*same.get() as usize];
                same.weight += child.weight;
                same.worth += child.worth;
            }
            Entry::Vacant(free) => {
                free.insert(all.len() as u32);
                all.push(Particle { hash, ..child });
                known.extend_from_slice(members);
                known.push(vertex);
            }
        }
    }
}
