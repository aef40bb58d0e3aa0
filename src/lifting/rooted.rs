//! Rooted lifting: estimates how often one vertex, the *root*, lies in each orbit.
//!
//! A replicate starts from the root alone, so every set holds it, and its graphlets are rooted. All
//! else is lifting as for a census, and the cost does not depend on the size of the graph.
//!
//! A vertex gets one replicate, because several small ones would be less precise. Its interval
//! comes from *groups* instead. A particle joins a group when it is first kept by chance, and
//! passes that group on to its descendants. The groups' totals then vary like independent
//! replicates, as in Chan and Lai, *A General Theory of Particle Filters in Hidden Markov Models
//! and Some Applications*, 2013, which estimates the variance from the particles' ancestors. The
//! groups do not show how much stratified sampling gains, so the intervals are wider than they need
//! be.

use hashbrown::HashMap;

use super::graphlets::LARGEST_TABULATED;
use super::lifter::{Lifter, Worker};
use super::listing::Counted;
use super::memory::lifter_bytes;
use super::neighbors::list_cache::Lists;
use super::neighbors::tail_sampler::Draw;
use super::neighbors::tiers::{ScanLimits, Tiers};
use super::resampling::particles::GROUPS;
use super::resampling::strata::Total;
use super::{Count, Replicate, Split, tuning};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Attributes, Csr};
use crate::graphlet::{Encoding, Orbit, SmallGraph, connected_graphs};
use crate::simd::InstructionSet;
use crate::stats::{Key, interval};
use crate::store::Buffer;

/// The tail draws that are stored for each particle, so that the second pass need not repeat them.
const STORED_DRAWS: usize = 32;

/// What all vertices of one job have in common.
#[derive(Clone, Copy)]
pub(crate) struct RootedSettings<'a> {
    pub graph: Csr<'a>,
    pub attributes: Attributes<'a>,
    /// The encoding of the classes. Its `k` is from 3 to [`RootedSettings::MAX_K`].
    pub encoding: Encoding,
    /// The approximate number of particles for each vertex, summed over all orders.
    pub particles: u64,
    pub confidence: f64,
}

impl RootedSettings<'_> {
    pub(crate) const MAX_K: usize = LARGEST_TABULATED;

    /// The number of particles if the user gives none. It grows with the number of orbits.
    pub(crate) fn default_particles(k: usize) -> u64 {
        match k {
            ..=6 => 4_000,
            7 => 10_000,
            _ => 40_000,
        }
    }

    /// An upper bound on the memory of one [`RootedLifter`].
    pub(crate) fn bytes(&self) -> u64 {
        let k = self.encoding.k;
        // A graphlet has at most one orbit for each of its vertices.
        let orbits = |order: usize| order as u64 * connected_graphs(order).unwrap_or(0);
        let tables = 2 * (1..k).map(|order| orbits(order) * (12 << order)).sum::<u64>()
            + orbits(k) * (400 + 2 * (GROUPS + 1) * size_of::<Total>()) as u64;
        let listed = if self.encoding.is_plain() { 0 } else { 600 };
        let each = (STORED_DRAWS * size_of::<Draw>() + listed) as u64;
        (tables + 2 * self.graph.vertices() as u64)
            .saturating_add(self.particles.saturating_mul(each))
            .saturating_add((3.0 * lifter_bytes(k, self.particles)) as u64)
    }
}

/// The estimated number of copies in which the root lies in `orbit`, and its interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OrbitEstimate {
    pub orbit: Orbit,
    pub count: f64,
    pub low: f64,
    pub high: f64,
}

/// One thread's state for estimating the orbits of one vertex after another.
pub(crate) struct RootedLifter<'a> {
    settings: RootedSettings<'a>,
    lifter: Lifter,
    /// The pilots need only the counts of the parents, so they stop one order earlier.
    pilot: Lifter,
    masks: Buffer<u16>,
    /// The orbit of each rooted graphlet on k vertices that has been met, by its class.
    orbits: Vec<Option<Orbit>>,
    quantile: f64,
}

/// The weights that make up one count.
#[derive(Clone, Copy, Default)]
struct Grouped {
    /// The weight of the particles without a group, and then the weight of each group.
    weights: [f64; GROUPS + 1],
    hits: u32,
    is_exact: bool,
}

impl<'a> RootedLifter<'a> {
    pub(crate) fn new(settings: RootedSettings<'a>) -> Result<RootedLifter<'a>> {
        RootedLifter::with_limits(settings, tuning::ROOTED_SCAN_LIMITS)
    }

    pub(super) fn with_limits(settings: RootedSettings<'a>, limits: ScanLimits) -> Result<Self> {
        let (k, tiers) = (settings.encoding.k, Tiers::new(settings.graph, limits));
        let isa = InstructionSet::choose()?;
        Ok(RootedLifter {
            settings,
            lifter: Lifter::rooted(k, tiers, isa),
            pilot: Lifter::rooted(k - 1, tiers, isa),
            masks: Buffer::zeroed(settings.graph.vertices())?,
            orbits: Vec::new(),
            quantile: interval::student_quantile(settings.confidence, (GROUPS - 1) as f64),
        })
    }

    /// The induced orbits on k vertices in which `root` was found, sorted. The result depends only
    /// on the settings, `root` and `key`.
    pub(crate) fn estimate(
        &mut self,
        root: u32,
        key: Key,
        context: &Context,
    ) -> Result<Vec<OrbitEstimate>> {
        let RootedSettings { graph, encoding, particles, .. } = self.settings;
        if graph.degree(root) == 0 {
            return Ok(Vec::new());
        }
        let split = &self.learn(root, key.at(0), context)?;
        let lists = Lists { graph, cache: None };
        let mut worker = Worker { lists, split, masks: &mut self.masks, context };
        let replicate = lift(&mut self.lifter, root, particles, key.at(1), &mut worker)?;
        let found = if encoding.is_plain() {
            replicate.counts.iter().map(|count| self.shape(count)).collect()
        } else {
            let mut counted = Counted { lifter: &mut self.lifter, worker };
            let quotas = counted.keep(&replicate.counts, particles)?;
            self.classes(&replicate.counts, &quotas)
        };
        let estimate = |(orbit, grouped): (Orbit, Grouped)| grouped.estimate(orbit, self.quantile);
        let mut estimates: Vec<OrbitEstimate> = found.into_iter().map(estimate).collect();
        estimates.sort_unstable_by_key(|estimate| estimate.orbit);
        Ok(estimates)
    }

    /// Runs the pilots of `root`, which decide how a set's weight is split among its parents.
    fn learn(&mut self, root: u32, key: Key, context: &Context) -> Result<Split> {
        let RootedSettings { graph, particles, .. } = self.settings;
        let (lists, masks) = (Lists { graph, cache: None }, &mut self.masks[..]);
        let mut split = Split::default();
        if self.lifter.tiers.has_twins() {
            // Only pilots that reach the last order find the parents that are starved there.
            for round in 0..tuning::ROOTED_PILOTS_WITH_TWINS {
                split.is_learning = true;
                let worker = &mut Worker { lists, split: &split, masks, context };
                let pilot = lift(&mut self.lifter, root, particles, key.at(round), worker)?;
                split.learn(&[pilot]);
            }
            split.is_learning = false;
        } else {
            let particles = (tuning::ROOTED_PILOT_FRACTION * particles as f64) as u64;
            let worker = &mut Worker { lists, split: &split, masks, context };
            let mut pilot = lift(&mut self.pilot, root, particles, key, worker)?;
            pilot.smaller.push(std::mem::take(&mut pilot.counts));
            split.learn(&[pilot]);
        }
        Ok(split)
    }

    /// The orbit and the groups of one `count` of the latest replicate.
    fn shape(&mut self, count: &Count) -> (Orbit, Grouped) {
        let (encoding, class) = (self.settings.encoding, count.class as usize);
        self.orbits.resize(self.orbits.len().max(class + 1), None);
        let orbit = *self.orbits[class].get_or_insert_with(|| {
            encoding.orbit(&SmallGraph::from_bits(encoding.k, count.form).into(), [0, 0])
        });
        let Count { copies, hits, is_exact, .. } = *count;
        let mut grouped = Grouped { hits, is_exact, ..Grouped::default() };
        if is_exact {
            grouped.weights[0] = copies;
            return (orbit, grouped);
        }
        let strata = &self.lifter.strata;
        let totals = &strata.totals[0][strata.numbering.len(class)..];
        for (weight, total) in grouped.weights.iter_mut().zip(totals) {
            *weight = total.weight * strata.children[class].scale;
        }
        (orbit, grouped)
    }

    /// Classifies the copies that the lifter has kept by their directions and labels. `quotas` are
    /// those with which the copies of `counts` were sampled.
    fn classes(&self, counts: &[Count], quotas: &[f64]) -> Vec<(Orbit, Grouped)> {
        let RootedSettings { graph, attributes, encoding, .. } = self.settings;
        let mut is_whole = vec![false; self.lifter.strata.children.len()];
        for (count, quota) in counts.iter().zip(quotas) {
            is_whole[count.class as usize] = count.is_exact && quota.is_infinite();
        }
        let mut orbits = HashMap::<u128, Orbit>::new();
        let mut found = HashMap::<Orbit, Grouped>::new();
        for (at, copy) in self.lifter.kept.all.iter().enumerate() {
            let induced = attributes.induced(graph, self.lifter.kept.members(at));
            let orbit = orbits.entry(encoding.encode(&induced));
            let orbit = *orbit.or_insert_with(|| encoding.orbit(&induced, [0, 0]));
            let grouped = found.entry(orbit).or_default();
            grouped.weights[copy.group()] += copy.weight;
            grouped.hits += 1;
            grouped.is_exact = is_whole[copy.class as usize];
        }
        found.into_iter().collect()
    }
}

/// Runs one replicate from `root`.
fn lift(
    lifter: &mut Lifter,
    root: u32,
    particles: u64,
    key: Key,
    worker: &mut Worker,
) -> Result<Replicate> {
    let draws = if lifter.tiers.long > 0 { STORED_DRAWS * particles as usize } else { 0 };
    lifter.begin_at(root, particles, key);
    lifter.complete(draws, worker)
}

impl Grouped {
    fn estimate(self, orbit: Orbit, quantile: f64) -> OrbitEstimate {
        let count: f64 = self.weights.iter().sum();
        if self.is_exact {
            let count = count.round();
            return OrbitEstimate { orbit, count, low: count, high: count };
        }
        let (groups, size) = (&self.weights[1..], GROUPS as f64);
        let mean = groups.iter().sum::<f64>() / size;
        let squares: f64 = groups.iter().map(|weight| (weight - mean).powi(2)).sum();
        let floor = tuning::ROOTED_MIN_VARIANCE / f64::from(self.hits);
        let variance = (squares * size / (size - 1.0) / (count * count)).max(floor);
        let stretched = variance * tuning::ROOTED_STRETCH.powi(2);
        // A copy was found, so the true count is at least 1, even if the estimate is lower.
        let low = (count * interval::factors(variance, quantile)[0]).max(1.0).min(count);
        let high = count.max(1.0) * interval::factors(stretched, quantile)[1];
        OrbitEstimate { orbit, count, low, high }
    }
}
