//! Stratified lifting: one unbiased estimate of every graphlet's count, with no colors and no
//! tables.
//!
//! A *particle* is a connected set of vertices with a weight, such that every connected set has an
//! expected weight of 1. Its *order* is its number of vertices, and its *children* are the
//! connected sets with one more vertex. A *replicate* starts from single vertices, and goes from
//! each order to the next in three steps:
//!
//! 1. *Extend.* All children of each particle are counted, by the members that their new vertex is
//!    adjacent to (`neighbors`, `extend`).
//! 2. *Split.* A child has a parent for each vertex that is no cut vertex, and takes its weight
//!    from them in shares that add up to 1 (`split`, `shares`). `routes` checks that step.
//! 3. *Resample.* Each graphlet keeps an equal quota of its children, however rare it is, and equal
//!    sets merge (`resampling`).
//!
//! If resampling has kept every set of a graphlet, the counts of its children are exact.
//!
//! That is the breadth-first way. Long runs learn their rates beforehand, and go `depth_first`.
//!
//! `rooted` runs the same steps from one vertex, to estimate its orbit counts.
//!
//! `lifter` takes one replicate through those steps, and `lifters` runs many. If the page cache
//! cannot hold the graph, replicates advance in groups that read the file sequentially (`sweeps`).
//! Sets of k vertices are only counted, but `listing` samples some on request. `tuning` holds the
//! constants that decide the results.
//!
//! The method follows no published paper. docs/method.md gives the reasons for each step.

mod depth_first;
mod extend;
mod graphlets;
mod lifter;
mod lifters;
mod listing;
mod memory;
mod neighbors;
mod requests;
mod resampling;
mod rooted;
mod routes;
mod shares;
mod split;
mod sweeps;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use self::depth_first::{ORDERS, Rates, allows_depth_first, favors_depth_first};
pub(crate) use self::lifters::{Batch, DepthFirst, Lifters};
pub(crate) use self::listing::{Counted, Listing};
pub(crate) use self::memory::{Allotment, Demand, wants_sweeps};
pub(crate) use self::neighbors::tiers::{ScanLimits, Tiers};
pub(crate) use self::rooted::{OrbitEstimate, RootedLifter, RootedSettings};
pub(crate) use self::routes::{MOST_ROUTES, Routes};
pub(crate) use self::split::Split;

use self::depth_first::Lesson;
use self::graphlets::Class;
use self::split::PilotStats;

/// The largest number of vertices in a graphlet. At this size, the neighbors of a particle can have
/// 2¹¹ different masks.
pub(crate) const LARGEST_K: usize = 12;

/// One replicate's estimate for one graphlet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    /// The graphlet's adjacency bits in canonical order.
    pub form: u128,
    pub copies: f64,
    /// The number of cells (see `neighborhood`), over all particles, that contributed to the
    /// estimate.
    pub hits: u32,
    pub is_exact: bool,
    /// The number of children of this graphlet that were counted, without weights. A set that was
    /// reached from several parents is counted once for each.
    pieces: u64,
    class: Class,
}

/// One independent estimate of all counts. Each list of counts is sorted by form.
#[derive(Default)]
pub(crate) struct Replicate {
    pub counts: Vec<Count>,
    /// For each count that is not exact, its estimates through each parent graphlet. Empty if `k`
    /// exceeds [`MOST_ROUTES`].
    pub routes: Vec<Routes>,
    /// The statistics that a pilot has recorded for [`Split::learn`], indexed by order.
    pilot_stats: Vec<PilotStats>,
    /// The counts of the graphlets with fewer than k vertices, indexed by order.
    smaller: Vec<Vec<Count>>,
    /// Whether no set was dropped. If so, a graphlet that was not found does not occur.
    pub is_complete: bool,
    /// The mean degree of the newest members of a breadth-first replicate's particles of order
    /// k − 1.
    mean_degree: f64,
    /// The copies that a depth-first replicate was asked to list.
    pub listing: Option<Listing>,
    /// What a depth-first replicate has recorded for [`Rates::learn`].
    lesson: Option<Lesson>,
}
