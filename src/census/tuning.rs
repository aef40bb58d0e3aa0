//! The constants of the census's policy that decide results.
//!
//! Changing one changes what a seed draws. Unless its comment gives a reason or a measurement, a value was
//! set by judgment, and is checked by the `accuracy` and `coverage` benchmarks. The prices of the samplers'
//! work are formulas, which are in `plan/policy.rs`.

// How samples are divided between color coding and lifting.

/// The shares of the work that are tried for color coding. Neither sampler gets all of it, because
/// each checks the other.
pub(super) const COLOR_SHARES: [f64; 11] =
    [0.08, 0.12, 0.16, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9];

/// With depth-first lifting, which is much more precise, this smaller share is also tried for color
/// coding.
pub(super) const DEPTH_FIRST_COLOR_SHARE: f64 = 0.03;

/// A run may leave out color coding if only the error or the time limits it, and its tables take at
/// least this many nanoseconds to build. It does so for as long as lifting alone is predicted to
/// give narrower intervals.
pub(super) const SLOW_BUILD_UP: f64 = 2e9;

/// The frequency-weighted width of the intervals may exceed that of color coding alone by this
/// factor. It is a policy, which keeps the common graphlets nearly as sharp.
pub(super) const WIDTH_TOLERANCE: f64 = 1.45;

/// A larger replicate has more strata and more exact parents. So each of its particles is worth
/// more than a pilot's, by about this power of the ratio of their sizes.
pub(super) const ECONOMY_OF_SCALE: f64 = 0.3;

/// A relative variance below this, which is an interval of about ±0.6%, is not worth any more work.
pub(super) const NEGLIGIBLE_VARIANCE: f64 = 1e-5;

// Pilots.

/// Pilots measure how much the copies overlap for this many of the commonest graphlets.
pub(super) const OVERLAP_GRAPHLETS: usize = 1 << 10;

/// For that, each of two pilots draws about this many copies of each graphlet.
pub(super) const OVERLAP_COPIES: f64 = 32.0;

// Depth-first lifting. These values were chosen on the graphs of the `sharp` benchmark.

/// A run goes depth first from this many samples on, or from half as many with lifting alone. A
/// shorter run would spend too much of its time on learning.
pub(super) const DEPTH_FIRST_SAMPLES: u64 = 1 << 20;

/// The number of particles in each breadth-first pilot from which the first rates are computed.
pub(super) const DEPTH_FIRST_PILOT: u64 = 1 << 12;

/// The number of particles for learning the first rates is the run's number of samples divided by
/// this constant, and clamped to [`TRAINING_PARTICLES`].
pub(super) const SAMPLES_PER_TRAINING_PARTICLE: u64 = 16;
pub(super) const TRAINING_PARTICLES: [u64; 2] = [1 << 18, 1 << 21];

/// The first rates are learned in `TRAINING_WAVES` waves of `TRAINING_WAVE` pilots each. A wave has
/// `TRAINING_GROWTH` times as many particles as the one before.
pub(super) const TRAINING_WAVES: usize = 7;
pub(super) const TRAINING_WAVE: usize = 4;
pub(super) const TRAINING_GROWTH: f64 = 1.5;

/// The work of listing and classifying one copy, in about nanoseconds.
pub(super) const LISTED_COPY_WORK: f64 = 1000.0;

/// The number of replicates that begin a stage, and from which its rates are learned.
pub(super) const STAGE_REPLICATES: usize = 8;

/// The next stage begins when the number of replicates has grown by this factor.
pub(super) const STAGE_GROWTH: f64 = 1.25;

/// If only the time is limited, a graphlet counts as sharp at this relative variance, which gives
/// an interval of about ±10%.
pub(super) const SHARP_VARIANCE: f64 = 8e-4;

/// When the work is focused, every graphlet also gets the same base importance. It is chosen so
/// that it raises the sum of importance times relative variance by this fraction.
pub(super) const UNFOCUSED_LOSS: f64 = 0.25;

// Adaptive color coding.

/// The fraction of an adaptive round that goes to the shapes by their numbers of trees. It keeps
/// the frequent graphlets sharp.
pub(super) const UNIFORM_PART: f64 = 0.25;

/// The fraction that goes to all shapes equally. It gives a chance to graphlets that have not been
/// seen.
pub(super) const EVEN_PART: f64 = 0.2;

/// Further hits matter little to a graphlet that has this many, which give it about ±6%.
pub(super) const ENOUGH_HITS: f64 = 1000.0;

/// The number of steps by which an allocation is improved.
pub(super) const ALLOCATION_STEPS: usize = 12;

/// A forecast cannot know the allocations of a run. It assumes that this fraction of the adaptive
/// samples goes to the shapes by their numbers of trees.
pub(super) const FORECAST_UNIFORM_PART: f64 = 0.4;

/// It also assumes that this fraction goes to all shapes equally.
pub(super) const FORECAST_EVEN_PART: f64 = 0.5;

// Estimates and intervals.

/// The weight of color coding for a graphlet that no independent part of the run has seen. Without
/// any information, the two samplers count equally.
pub(super) const DEFAULT_COLOR_WEIGHT: f64 = 0.5;

/// The two samplers disagree if they differ by this many standard deviations. That happens by
/// chance to one graphlet in a thousand.
pub(super) const SAMPLER_DISAGREEMENT: f64 = 3.3;

/// A route disagrees if its difference from the main estimate is positive at this confidence. The
/// level is high because thousands of routes are compared.
pub(super) const ROUTE_DISAGREEMENT: f64 = 0.998;

/// Of the routes that are found to disagree, at most this fraction is expected to do so by chance.
pub(super) const FALSE_DISAGREEMENTS: f64 = 0.1;

/// Graphlets whose relative variances differ by less than this factor get the same stretch.
pub(super) const NOISE_BAND: f64 = 4.0;

/// Their pool reaches this many bands further on each side. On cnr-2000 at k = 7, pools of a sixth
/// of the graphlets let 91% of the intervals hold, and pools this wide 95%.
pub(super) const POOL_REACH: i32 = 2;

/// A pool has at least this many graphlets, unless there are fewer in all.
pub(super) const SMALLEST_POOL: usize = 24;

/// At most this many graphlets of a pool are subsampled, which bounds the time.
pub(super) const TESTED_IN_POOL: usize = 400;

// The length of a run.

/// The number of samples if no limit is given, unless the graph is large. It takes about a second
/// on a graph that fits in the cache.
pub(super) const DEFAULT_SAMPLES: u64 = 1_000_000;

/// Beside large groups of twins, a replicate needs a particle for each of many strata. With fewer
/// samples than this, the common graphlets of a blow-up can be sharp while the rare ones are narrow
/// and wrong. So a limit on the error is first checked here.
pub(super) const MIN_SAMPLES_WITH_TWINS: u64 = 1 << 19;

/// The number of replicates in each wave of pilots. The first wave learns the counts, and the
/// second also measures the variances, which takes several.
pub(super) const PILOT_WAVES: [usize; 2] = [2, 6];

// Occurrences.

/// Unless `samples` is given, a search for occurrences ends after this much work, in nanoseconds at
/// the policy's prices.
pub(super) const DEFAULT_SEARCH_WORK: f64 = 5e9;

/// The number of particles in the first epoch of a search by lifting.
pub(super) const FIRST_SEARCH_PARTICLES: u64 = 1 << 17;

/// The largest number of particles in one of its replicates.
pub(super) const MAX_SEARCH_REPLICATE: u64 = 1 << 16;

/// Sets are picked by their share of the estimated total. Their chances are about equal once that
/// total has this relative standard deviation.
pub(super) const SEARCH_DEVIATION: f64 = 0.05;
