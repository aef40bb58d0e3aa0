//! The constants that decide lifting's results. Changing one changes seeded estimates, their
//! variance and their cost, but adds no bias.
//!
//! The constants under "Shares by stratum" and "Twins" were chosen on random blow-ups with seeds
//! below 40, and on cnr-2000 and wiki-crocodile. Most of them were set by judgment and only checked
//! there. For the other constants, a comment gives the reason where one is known, but there is no
//! record of how the exact value was chosen.
//!
//! Sizes of caches, prefetch distances and memory estimates stay beside their code, and so does
//! [`LARGEST_TABULATED`](super::graphlets::LARGEST_TABULATED), on which bit layouts depend.

use super::neighbors::tiers::ScanLimits;

// Budgets of the orders

/// An order's part of the particles is proportional to its number of graphlets to this power.
pub(super) const ORDER_BUDGET_POWER: f64 = 0.3;

/// The budget of order k - 1 is at most this many times that of any earlier order. The limit gives
/// the early orders of a large k more particles, because all later orders inherit their error.
pub(super) const MAX_ORDER_BUDGET_RATIO: f64 = 8.0;

// Quotas of the graphlets

/// A graphlet with an exact count keeps all of its sets even if they are this many times its fair
/// quota, because the counts of its children are then exact too.
pub(super) const WHOLE_BONUS: f64 = 3.0;

/// The graphlets that keep all of their sets may together exceed the order's budget by this
/// fraction of it.
pub(super) const WHOLE_OVERDRAFT: f64 = 0.65;

/// The fraction of an order's budget that the other graphlets get in any case.
pub(super) const MIN_SAMPLED_FRACTION: f64 = 1.0 / 8.0;

/// An order may exceed its budget by this factor, which covers 1 + [`WHOLE_OVERDRAFT`] +
/// [`MIN_SAMPLED_FRACTION`]. All vertices become particles if they fit within this factor.
pub(super) const MAX_BUDGET_FACTOR: f64 = 1.8;

/// The graphlets that are sampled share a budget of particles. One part of it is divided in
/// proportion to the square roots of their counts, and the rest is divided evenly. The first part
/// has as many particles as there are such graphlets, but its fraction of the budget is clamped
/// between these two bounds.
pub(super) const MIN_BY_COUNT_FRACTION: f64 = 0.05;
pub(super) const MAX_BY_COUNT_FRACTION: f64 = 0.5;

/// When copies are listed, one part in this many is divided in proportion to the counts, because
/// the common graphlets hold the common directed and labelled classes.
pub(super) const LISTING_PARTS: f64 = 3.0;

// Tiers and strata

/// The largest number of tiers by degree alone.
pub(super) const DEGREE_TIERS: usize = 8;

/// The degrees fall by at least this factor from one tier to the next.
pub(super) const MIN_TIER_RATIO: usize = 4;

/// A graphlet's quota is divided among its strata by their weights to one of these powers. The
/// first is for order k - 1, the second for k - 2, and the third for all earlier orders. A lower
/// power keeps more of the few sets at hubs, which matter more when more orders are still to come.
pub(super) const STRATUM_WEIGHT_POWERS: [f64; 3] = [0.6, 0.4, 0.25];

/// The step around the stratifier's circle per tier, for leaves, members with two edges and other
/// members. The values are about 2¹⁶ times the first three powers of 1/x, where x⁴ = x + 1, so that
/// sums of their small multiples lie far apart.
pub(super) const STEPS: [u16; 3] = [53_685, 43_978, 36_025];

/// The number of arcs of that circle for each particle of a graphlet's quota. Most stay empty.
pub(super) const ARCS_PER_PARTICLE: f64 = 2.0;

/// The largest number of arcs for one graphlet.
pub(super) const MAX_ARCS: usize = 1 << 10;

/// Members are told apart by their number of edges only if there are at least this many arcs for
/// each possible sum of their tiers. Otherwise that sum alone decides the stratum.
pub(super) const MIN_ARCS_PER_TIER_SUM: usize = 4;

// Scanning and sampling of neighbors

/// If no degree exceeds this, all neighbor lists are scanned in full. This limit and the next two
/// reflect that a draw from the tail costs as much as scanning a few dozen neighbors.
pub(super) const MAX_DEGREE_WITHOUT_TAILS: usize = 4096;

/// In a graph with a higher degree, lists of up to this length are still scanned in full.
pub(super) const MAX_SHORT_LIST: usize = 128;

/// The number of vertices in the head, which is scanned in every list.
pub(super) const HEAD_VERTICES: u32 = 1024;

/// The draws from each list's tail, per unit of a particle's multiplicity, if the children will be
/// resampled. This exceeds [`LAST_ORDER_DRAWS`], because a rare graphlet must find enough sets to
/// fill its quota.
pub(super) const INNER_ORDER_DRAWS: f32 = 6.0;

/// The draws from each list's tail, per unit of multiplicity, if the children are only counted.
pub(super) const LAST_ORDER_DRAWS: f32 = 3.0;

/// Upper bound on the factor by which a heavy particle increases its tail draws.
pub(super) const MAX_MULTIPLICITY: f32 = 5.0;

/// If an order has n times fewer particles than planned, each list gives at least n draws. This is
/// the upper bound on that n.
pub(super) const MAX_SHORTFALL: f64 = 1024.0;

/// `Stack::shared` lists the tail vertices that are adjacent to several of a particle's vertices
/// with short neighbor lists. `TailSampler` draws up to this factor times `max_draws` vertices from
/// that list, whereas it draws about `max_draws` from the tail of each neighbor list.
pub(super) const SHARED_DRAWS_FACTOR: usize = 2;

/// The number of consecutive particles that draw the same neighbors from a member's tail, so that
/// those are in the processor's cache. Such particles mostly have the same parent and belong to
/// different graphlets.
pub(super) const SHARING_DRAWS: usize = 32;

/// How much the draws prefer the start of a tail, from 0 (uniform) to 1. Earlier neighbors have
/// higher degrees, and so are more often adjacent to the other members.
pub(super) const TAIL_SKEW: f32 = 0.8;

/// The approximate number of cells that a sampled particle keeps at the orders that have no table
/// of children, where each cell costs a canonical form.
pub(super) const MAX_CELLS: usize = 16;

// Shares by graphlet

/// A graphlet's parent weight is its count to this power. `split` explains why the power lies
/// between -1 and 0.
pub(super) const PARENT_WEIGHT_POWER: f64 = -0.6;

// Shares by stratum

/// A stratum gets a boost only as far as its sampling rate exceeds that of its graphlet by more
/// than this factor. Smaller differences cost little, and the pilots cannot measure them well.
pub(super) const TOLERATED_RATIO: f64 = 30.0;

/// A parent whose boosted parent weight is below this fraction of the best parent's loses its share
/// very quickly.
pub(super) const CUTOFF: f64 = 0.1;

/// Below the cutoff, the parent weight is multiplied by its ratio to the cutoff to this power.
pub(super) const CUTOFF_POWER: i32 = 2;

/// A parent is *starved* if its share by stratum is below this fraction of its share by graphlet.
pub(super) const STARVED_SHARE: f64 = 0.01;

/// A graphlet is split by stratum if more than this fraction of its weight would otherwise go to
/// starved parents. Below that, the correction gains less on real graphs than it costs.
pub(super) const STARVED_PART: f64 = 0.1;

/// Splitting any graphlet of the last order by stratum slows that whole order by half, so it is
/// done only if at least this fraction of the graphlets need it. Otherwise, the comparison of
/// routes has to reveal the missing weight.
pub(super) const STARVED_GRAPHLETS: f64 = 0.02;

/// Up to this order, and at all orders of a graph with twins, a pilot measures starvation at every
/// particle. The strata are then few, so nearly every share is in the cache.
pub(super) const MAX_FULLY_MEASURED_ORDER: usize = 5;

/// At other orders, a pilot measures starvation at one particle in this many.
pub(super) const MEASURING_STRIDE: usize = 8;

// Twins

/// The shortest run of vertices of equal degree that is tested for twins. A shorter run cannot hide
/// other vertices.
pub(super) const SHORTEST_RUN: usize = 4;

/// A run is tested only if it is at least this fraction of its tier, not counting the larger runs
/// of twins.
pub(super) const MIN_SHARE_OF_TIER: f64 = 1.0 / 8.0;

/// The number of pairs of vertices that are compared in a run.
pub(super) const TESTED_PAIRS: usize = 16;

/// A run counts as twins if at least one in this many of the tested pairs are near-twins.
pub(super) const PAIRS_PER_TWIN_PAIR: usize = 4;

/// To compare two vertices, up to this many first neighbors of one are looked up in the other's
/// list.
pub(super) const COMPARED_NEIGHBORS: usize = 64;

/// Two vertices are near-twins if more than one in this many of the compared neighbors are common.
pub(super) const NEIGHBORS_PER_COMMON_NEIGHBOR: usize = 2;

/// Twins get their own tiers only if they outnumber the rest of their tier by this factor.
pub(super) const OUTNUMBERING: usize = 3;

/// In a graph with twins, a tier of up to this many vertices also gets its own strata.
pub(super) const SMALL_TIER: usize = 16;

/// Space is reserved for at least this many strata that are set apart by twins or small tiers.
pub(super) const MIN_MARKED_STRATA: usize = 1 << 13;

/// In a graph with twins, this fraction of each quota goes to all strata equally. There, a stratum
/// can be 10¹⁵ times lighter than another and still be the only ancestor of some graphlet.
pub(super) const EVEN_PART_WITH_TWINS: f64 = 0.3;

/// The fraction of each quota that goes to all strata equally when the copies in a graph with twins
/// are listed.
pub(super) const LISTING_EVEN_PART_WITH_TWINS: f64 = 0.5;

/// The factor on the number of tail draws in a graph with twins.
pub(super) const DRAWS_FACTOR_WITH_TWINS: f32 = 2.0;

// Rooted lifting. These values were chosen on syeast0, twitch-ENGB and github.

/// A root's particles are few and share the same hubs, so they scan more and draw more than those
/// of a census.
pub(super) const ROOTED_SCAN_LIMITS: ScanLimits =
    ScanLimits { all_up_to: 1 << 14, short: 512, head: 4096 };
pub(super) const ROOTED_DRAWS_FACTOR: f32 = 4.0;

/// Each order gets this many times the particles of the one before.
pub(super) const ROOTED_BUDGET_GROWTH: f64 = 2.5;

/// A vertex's pilot has this fraction of its particles.
pub(super) const ROOTED_PILOT_FRACTION: f64 = 0.05;

/// In a graph with twins, a vertex has this many pilots, each of which learns from the one before.
pub(super) const ROOTED_PILOTS_WITH_TWINS: u64 = 3;

/// The factor on the standard deviation for the upper end of an interval. The estimates are skewed,
/// and one vertex has too few groups to measure this factor.
pub(super) const ROOTED_STRETCH: f64 = 1.4;

/// The relative variance of a count that is not exact is at least this, divided by its hits.
pub(super) const ROOTED_MIN_VARIANCE: f64 = 0.1;

// Depth-first lifting. These values were chosen on the graphs of the `sharp` benchmark.

/// The degree thresholds between tiers form a geometric sequence, from the largest degree down to
/// this degree.
pub(super) const LAST_TIER_DEGREE: f64 = 3.0;

/// These five constants give the work of a particle, in about nanoseconds (see `rates::work`).
/// `LEAF_*` apply to order k - 1, and `INNER_*` to the earlier orders.
pub(super) const LEAF_WORK: f64 = 200.0;
pub(super) const LEAF_WORK_PER_NEIGHBOR: f64 = 0.6;
pub(super) const INNER_WORK: f64 = 300.0;
pub(super) const INNER_WORK_PER_MASK: f64 = 8.0;
pub(super) const INNER_WORK_PER_NEIGHBOR: f64 = 1.1;

/// This fraction of the work is divided among the orders by their measured variance and work.
pub(super) const MEASURED_WORK_FRACTION: f64 = 0.25;

/// The rest is divided so that each order gets this many times as much as the one before.
pub(super) const ORDER_WORK_GROWTH: f64 = 1.5;

/// Children with different masks partly have the same descendants. This is the correlation that a
/// set's value assumes between them.
pub(super) const CHILD_CORRELATION: f64 = 0.1;

/// When a particle's value is computed, its contribution to a graphlet is capped at this fraction
/// of the graphlet's estimated count, because that estimate may be far too low.
pub(super) const MAX_SHARE_OF_VALUE: f32 = 0.3;

/// The children that a particle of weight w picks may use a fraction of their order's budget. That
/// fraction is at most 1 / w plus this constant.
pub(super) const MAX_SHARE_OF_BUDGET: f64 = 0.05;

/// Once an order has used this many times its budget, its rates fall.
pub(super) const MAX_OVERDRAFT: f64 = 3.0;

/// This fraction of an order's particles is reserved for all of its graphlets equally.
pub(super) const EVEN_PARTICLE_FRACTION: f64 = 0.1;

/// After the importances are normalized to sum to 1, each graphlet's frequency times this constant
/// is added to its importance. That keeps the intervals of the common graphlets narrow.
pub(super) const IMPORTANCE_BY_FREQUENCY: f64 = 0.3;

/// The number of imaginary particles that hold each factor of a model at its earlier value.
pub(super) const PRIOR_PARTICLES: f64 = 10.0;

/// The imaginary particles have this many times their predicted value. So if no set of some kind is
/// sampled, its rate keeps rising until some are.
pub(super) const OPTIMISM: f64 = 1.5;

/// The number of times that a fit adjusts each factor.
pub(super) const FITTING_ROUNDS: usize = 2;

/// The rates of a whole order grow by at most this factor from one stage to the next.
pub(super) const MAX_RATE_GROWTH: f64 = 16.0;

/// Depth-first lifting reads all lists whole. It is used only if the newest members of the pilots'
/// particles have at most this mean degree, beyond which sampling the tails is faster.
pub(super) const MAX_DEPTH_FIRST_MEAN_DEGREE: f64 = 2500.0;

/// It is not tried on a graph with a degree above this.
pub(super) const MAX_DEPTH_FIRST_DEGREE: usize = 1 << 17;

/// It also needs this many sets of order k - 1. With fewer, a breadth-first replicate gains much
/// from merging equal sets, and many of its counts are exact.
pub(super) const MIN_DEPTH_FIRST_SETS: f64 = 3e7;
