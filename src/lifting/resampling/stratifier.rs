//! Assigns each set to a stratum of its graphlet.
//!
//! A set with a hub as a leaf is rare, but it has most of the children that attach to that leaf. So
//! the tiers of the members are summed separately for leaves, for members with two edges and for
//! the others. The three sums give a point on a circle, and each stratum is an arc of that circle.
//!
//! Beside large groups of twins, strata differ in size by many orders of magnitude, and a small one
//! must not share an arc with a large one. So the members in such tiers also add up to a *mark*,
//! and sets with different marks are in different strata.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::particles::GROUPS;
use crate::graphlet::connected_graphs;
use crate::lifting::graphlets::{Class, LARGEST_TABULATED};
use crate::lifting::neighbors::tiers::{MAX_TIERS, Tiers};
use crate::lifting::tuning::{
    ARCS_PER_PARTICLE, MAX_ARCS, MIN_ARCS_PER_TIER_SUM, MIN_MARKED_STRATA, STEPS,
};
use crate::stats::Key;

const POINTS_OF_CIRCLE: usize = 1 << 16;

/// The sum of the members' steps. Its high half is the point on the circle, and its low half the
/// mark.
pub(crate) type Point = u32;

#[derive(Clone, Copy)]
pub(crate) struct Stratifier {
    pub arcs: usize,
    /// Whether a set's arc is its group (see `Particle::group`), whatever its members are.
    pub is_by_group: bool,
    /// `steps[tier][edges - 1]` is the amount that a vertex adds to its set's [`Point`], where
    /// `edges` is the vertex's degree within the set, capped at 3.
    steps: [[Point; 3]; MAX_TIERS],
}

/// By default, each graphlet is a single stratum.
impl Default for Stratifier {
    fn default() -> Stratifier {
        Stratifier { arcs: 1, is_by_group: false, steps: Default::default() }
    }
}

impl Stratifier {
    /// The stratifier for keeping about `budget` sets of this order. If the quotas are small, it
    /// uses only the sum of all members' tiers.
    pub(crate) fn new(tiers: &Tiers, order: usize, budget: f64) -> Stratifier {
        let sums = (tiers.count - 1) * order + 1;
        let arcs = Stratifier::fine_arcs(order, budget);
        if order > LARGEST_TABULATED || sums == 1 {
            Stratifier::default()
        } else if arcs >= MIN_ARCS_PER_TIER_SUM * sums {
            Stratifier::with_steps(tiers, arcs, STEPS)
        } else {
            Stratifier::with_steps(tiers, sums, [POINTS_OF_CIRCLE.div_ceil(sums) as u16; 3])
        }
    }

    /// The stratifier for the last order of rooted lifting.
    pub(crate) fn by_group() -> Stratifier {
        Stratifier { arcs: GROUPS + 1, is_by_group: true, ..Stratifier::default() }
    }

    /// The stratifier in which each point is a stratum.
    pub(crate) fn finest(tiers: &Tiers) -> Stratifier {
        Stratifier::with_steps(tiers, POINTS_OF_CIRCLE, STEPS)
    }

    fn with_steps(tiers: &Tiers, arcs: usize, unit: [u16; 3]) -> Stratifier {
        let step = |tier: usize, role: usize| {
            // The marks of all members must not carry into the high half.
            let largest = usize::from(u16::MAX) / LARGEST_TABULATED;
            let mark = 1 + Key::new(tier as u64).at(role as u64).below(largest) as Point;
            let is_distinct = tiers.distinct >> tier & 1 == 1;
            Point::from(unit[role].wrapping_mul(tier as u16)) << 16
                | if is_distinct { mark } else { 0 }
        };
        Stratifier {
            arcs,
            is_by_group: false,
            steps: std::array::from_fn(|tier| [0, 1, 2].map(|role| step(tier, role))),
        }
    }

    /// The number of arcs that a graphlet's quota can support, if `budget` is divided among all
    /// graphlets of this order.
    pub(crate) fn fine_arcs(order: usize, budget: f64) -> usize {
        let quota = budget / connected_graphs(order).unwrap_or(u64::MAX) as f64;
        ((ARCS_PER_PARTICLE * quota) as usize).min(MAX_ARCS)
    }

    /// Whether a set's stratum depends on the tiers of its members.
    #[inline(always)]
    pub(crate) fn is_stratified(&self) -> bool {
        self.arcs > 1 && !self.is_by_group
    }

    /// The step of a member of `tier` that has `edges` edges in its set.
    #[inline(always)]
    pub(crate) fn step(&self, tier: usize, edges: usize) -> Point {
        self.steps[tier % MAX_TIERS][edges.clamp(1, 3) - 1]
    }

    /// The arc that holds `point`, and the mark.
    #[inline(always)]
    fn place(&self, point: Point) -> (usize, u16) {
        (((point >> 16) as usize * self.arcs) >> 16, point as u16)
    }
}

/// Assigns an index to each stratum of the sets with a given number of vertices. The strata with a
/// nonzero mark (see the module's documentation) get the lowest indices, in order of first
/// appearance. The other strata follow, sorted by graphlet and then by their arc of the circle.
#[derive(Default)]
pub(crate) struct StratumNumbering {
    pub stratifier: Stratifier,
    /// The class and the label of each marked stratum. `numbers` is the inverse map.
    marked: Vec<(Class, u32)>,
    numbers: HashMap<(Class, u32), u32>,
    /// How many numbers are reserved for marked strata. Once they are used up, further marks are
    /// ignored.
    capacity: usize,
}

impl StratumNumbering {
    /// The maximum number of marked strata when `budget` sets are kept.
    pub(crate) fn capacity_for(budget: f64) -> usize {
        (budget as usize).max(MIN_MARKED_STRATA)
    }

    pub(crate) fn clear(&mut self, stratifier: Stratifier, budget: f64) {
        let has_marks =
            stratifier.steps.as_flattened().iter().any(|&step| stratifier.place(step).1 != 0);
        self.stratifier = stratifier;
        self.capacity = if has_marks { StratumNumbering::capacity_for(budget) } else { 0 };
        self.marked.clear();
        self.numbers.clear();
    }

    /// The number of strata of `classes` graphlets, including all that are reserved for marks.
    #[inline(always)]
    pub(crate) fn len(&self, classes: usize) -> usize {
        self.capacity + classes * self.stratifier.arcs
    }

    /// The stratum of a set of `class` that has this `point`.
    #[inline(always)]
    pub(crate) fn number(&mut self, class: Class, point: Point) -> usize {
        let (arc, mark) = self.stratifier.place(point);
        if mark != 0
            && let Some(number) = self.number_marked(class, u32::from(mark) << 16 | arc as u32)
        {
            return number;
        }
        self.len(class as usize) + arc
    }

    #[inline(never)]
    fn number_marked(&mut self, class: Class, label: u32) -> Option<usize> {
        match self.numbers.entry((class, label)) {
            Entry::Occupied(known) => Some(*known.get() as usize),
            Entry::Vacant(_) if self.marked.len() == self.capacity => None,
            Entry::Vacant(new) => {
                new.insert(self.marked.len() as u32);
                self.marked.push((class, label));
                Some(self.marked.len() - 1)
            }
        }
    }

    /// The number, the class and the label of each stratum of `classes` graphlets, by increasing
    /// number. A label holds the mark and the arc.
    pub(crate) fn strata(&self, classes: usize) -> impl Iterator<Item = (usize, Class, u32)> {
        let marked =
            self.marked.iter().enumerate().map(|(number, &(class, label))| (number, class, label));
        let of_class = move |class: usize| {
            (0..self.stratifier.arcs)
                .map(move |arc| (self.len(class) + arc, class as Class, arc as u32))
        };
        marked.chain((0..classes).flat_map(of_class))
    }
}
