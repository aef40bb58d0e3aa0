//! Weighted connected sets of one size.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::graph::Csr;
use crate::lifting::graphlets::Class;
use crate::lifting::neighbors::tiers::Tiers;
use crate::lifting::tuning::MAX_BUDGET_FACTOR;
use crate::stats::Key;

/// The number of groups from whose spread rooted lifting computes its intervals.
pub(crate) const GROUPS: usize = 15;

const GROUP_SHIFT: u32 = 56;

#[derive(Clone, Copy)]
pub(crate) struct Particle {
    /// The expected weight of every connected set is 1, where a set that is no particle has weight
    /// 0.
    pub weight: f64,
    pub class: Class,
    /// The number of particles that the stratum's sampling rate would give to this weight, if a set
    /// could be kept more than once. It is at least 1.
    pub multiplicity: f32,
    /// Four bits for each member: its place in the graphlet's canonical order. The top byte is the
    /// particle's [group](Particle::group).
    places: u64,
    /// A hash of the members that does not depend on their order.
    hash: u64,
}

impl Particle {
    #[inline(always)]
    pub(crate) fn place(&self, member: usize) -> usize {
        (self.places >> (4 * member) & 15) as usize
    }

    /// In rooted lifting, the group of the particle's first ancestor that was kept by chance, from
    /// 1 to [`GROUPS`]. It is 0 if the particle and all its ancestors were certain to be kept.
    #[inline(always)]
    pub(crate) fn group(&self) -> usize {
        (self.places >> GROUP_SHIFT) as usize
    }

    /// Puts the particle into `group`, unless it already has one.
    #[inline(always)]
    pub(crate) fn join(&mut self, group: usize) {
        if self.group() == 0 {
            self.places |= (group as u64) << GROUP_SHIFT;
        }
    }

    /// Makes a child for [`Particles::add`]. `size` is the number of members of this particle.
    /// `order` has four bits for each canonical place of this particle, and then four for the new
    /// vertex. They give that vertex's canonical place in the child.
    #[inline(always)]
    pub(crate) fn grown(&self, size: usize, order: u64, class: Class, weight: f64) -> Particle {
        let moved = |member| (order >> (4 * self.place(member)) & 15) << (4 * member);
        let places = (0..size).map(moved).sum::<u64>() | order & 15 << (4 * size);
        let places = places | (self.group() as u64) << GROUP_SHIFT;
        Particle { weight, class, multiplicity: 1.0, places, hash: self.hash }
    }
}

/// The particles of one order. Children of the same parent are adjacent, and follow the order of
/// their parents. The members of each particle are stored in the order in which they were added.
#[derive(Default)]
pub(crate) struct Particles {
    pub size: usize,
    pub all: Vec<Particle>,
    members: Vec<u32>,
    index: HashTable<u32>,
}

fn hash(vertex: u32) -> u64 {
    Key::new(0).at(vertex.into()).bits()
}

impl Particles {
    /// The bytes needed for each particle of `size` members.
    pub(crate) fn bytes(size: usize) -> usize {
        size_of::<Particle>() + 4 * size + 10
    }

    /// Removes all particles, and reserves space for `capacity` particles of `size` members, so
    /// that no array has to double.
    pub(crate) fn clear(&mut self, size: usize, capacity: usize) {
        self.size = size;
        self.all.clear();
        self.all.reserve_exact(capacity);
        self.members.clear();
        self.members.reserve_exact(capacity * size);
        self.index.clear();
    }

    fn add_vertex(&mut self, vertex: u32, weight: f64, multiplicity: f32) {
        self.members.push(vertex);
        self.all.push(Particle { weight, class: 0, multiplicity, places: 0, hash: hash(vertex) });
    }

    /// Makes `root` the only particle.
    pub(crate) fn seed_with(&mut self, root: u32) {
        self.clear(1, 1);
        self.add_vertex(root, 1.0, 1.0);
    }

    /// Fills the list with about `budget` single vertices, and returns whether all vertices with
    /// edges were taken. If they do not fit, each tier gets an equal share of the budget, and is
    /// sampled systematically in proportion to degree.
    pub(crate) fn seed(&mut self, graph: Csr, tiers: &Tiers, budget: usize, key: Key) -> bool {
        self.clear(1, budget);
        let vertices = tiers.range(tiers.count - 1).end;
        if f64::from(vertices) <= MAX_BUDGET_FACTOR * budget as f64 {
            (0..vertices).for_each(|vertex| self.add_vertex(vertex, 1.0, 1.0));
            return true;
        }
        let mut left = budget as f64;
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
                // Find the first sample point at or after the first arc of the next vertex.
                let point = (((offsets[next] - offsets[0]) as f64 - start) / stride).ceil();
                let arc = (offsets[0] + (start + point * stride) as u64).max(offsets[next]);
                next += offsets[next..].partition_point(|&offset| offset <= arc);
                if next > range.len() {
                    break;
                }
                let vertex = range.start + next as u32 - 1;
                let degree = graph.degree(vertex) as f64;
                self.add_vertex(
                    vertex,
                    (stride / degree).max(1.0),
                    (per_arc * degree).max(1.0) as f32,
                );
            }
        }
        false
    }

    #[inline(always)]
    pub(crate) fn members(&self, at: usize) -> &[u32] {
        &self.members[at * self.size..][..self.size]
    }

    /// The members of all particles, one particle after another.
    pub(crate) fn all_members(&self) -> &[u32] {
        &self.members
    }

    /// The last members of the particles that are 1, 3 and 8 places after `at`, for prefetching.
    #[inline(always)]
    pub(crate) fn coming(&self, at: usize) -> [u32; 3] {
        let last = |at: usize| self.members(at.min(self.all.len() - 1))[self.size - 1];
        [last(at + 1), last(at + 3), last(at + 8)]
    }

    /// Adds `child`, which consists of its parent's `members` and `vertex`. If that set is already
    /// a particle, the two are merged by adding their weights and multiplicities.
    #[inline]
    pub(crate) fn add(&mut self, child: Particle, members: &[u32], vertex: u32) {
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
                same.multiplicity += child.multiplicity;
                same.join(child.group());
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
