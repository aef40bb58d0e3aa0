//! Draws occurrences of one graphlet by lifting, which keeps only the sets that can grow into that
//! graphlet.

use super::options::absent;
use super::search_state::{Query, SearchState};
use crate::census::collect::{Collector, GraphletId, Reservoir, Sample};
use crate::census::plan::policy;
use crate::census::run::color::Source;
use crate::census::run::lifting::pilots;
use crate::census::run::lifting_driver::LiftingDriver;
use crate::census::run::limits::{Goal, Standing};
use crate::census::run::sampler::Sampler;
use crate::census::schedule::Epoch;
use crate::census::tuning;
use crate::error::{Error, Result};
use crate::graphlet::Pattern;
use crate::lifting::{Allotment, Counted, Demand, Listing, Replicate, Split};
use crate::store::Bytes;

/// One replicate's estimate of the graphlet's count.
#[derive(Clone, Copy)]
struct Total {
    particles: f64,
    copies: f64,
    is_exact: bool,
}

/// The number of particles in each replicate, if the search has `in_all` particles.
fn replicate_size(k: usize, in_all: u64) -> u64 {
    policy::replicate(k, in_all).min(tuning::MAX_SEARCH_REPLICATE)
}

/// The number of sets that a replicate gives toward `n` occurrences. They fit into the memory of its
/// `particles`.
fn quota(n: u64, particles: u64) -> u64 {
    (4 * n).min(particles.div_ceil(2))
}

pub(super) struct Lifted<'a> {
    query: Query<'a>,
    pattern: &'a Pattern,
    graphlet: GraphletId,
    /// The work of a particle.
    price: f64,
    driver: LiftingDriver<'a>,
    /// The number of bytes by which the lifters exceed the budget.
    excess_bytes: u64,
    split: Split,
    /// The estimates of the replicates whose samples are in the search.
    totals: Vec<Total>,
    pub search: SearchState,
}

impl<'a> Lifted<'a> {
    /// Plans as many lifters as the threads and the memory allow.
    pub(super) fn new(
        query: Query<'a>,
        pattern: &'a Pattern,
        source: Source<'a>,
        price: f64,
    ) -> Lifted<'a> {
        let Query { graph, filter, options, context } = query;
        let (k, n) = (options.k, options.n);
        let default_particles = (tuning::DEFAULT_SEARCH_WORK / price) as u64;
        let max_particles = options.samples.unwrap_or(default_particles.max(8 * n));
        let particles = replicate_size(k, max_particles);
        let listing = Listing::most_copies(particles) * Listing::bytes_per_copy(k);
        let beside = quota(n, particles) * Reservoir::BYTES + filter.map_or(0, |_| listing);
        let demand = Demand { k, particles, replicates: max_particles.div_ceil(particles), beside };
        let budget = context.memory().saturating_sub(graph.allocated_bytes());
        let allotment = Allotment::new(graph, demand, budget, context.threads());
        Lifted {
            query,
            pattern,
            graphlet: source.catalog.enter(&[pattern.graph.canonical().bits()])[0],
            price,
            driver: LiftingDriver::new(graph, source.options, allotment),
            excess_bytes: allotment.bytes.saturating_sub(budget),
            split: Split::toward(pattern.graph),
            totals: Vec::new(),
            search: SearchState::new(n, tuning::FIRST_SEARCH_PARTICLES, max_particles),
        }
    }

    /// The estimated count of the graphlet.
    pub(super) fn copies(&self) -> f64 {
        let particles: f64 = self.totals.iter().map(|total| total.particles).sum();
        self.totals.iter().map(|total| total.particles * total.copies).sum::<f64>() / particles
    }

    /// The relative standard deviation of the estimated count.
    fn deviation(&self) -> f64 {
        let copies = self.copies();
        let particles: f64 = self.totals.iter().map(|total| total.particles).sum();
        let part =
            |total: &Total| (total.particles / particles * (total.copies / copies - 1.0)).powi(2);
        if copies > 0.0 { self.totals.iter().map(part).sum::<f64>().sqrt() } else { 1.0 }
    }

    /// Frees its memory for the other sampler.
    pub(super) fn pause(&mut self) {
        self.driver.pause();
        self.search.reservoir.shrink();
    }
}

impl Sampler for Lifted<'_> {
    fn standing(&self) -> Standing {
        self.search.standing()
    }

    fn plan_epoch(&mut self, goal: Goal) -> Result<()> {
        if self.excess_bytes > 0 {
            return Err(Error::Resources(format!(
                "the search for {:?} needs {} more than the budget has; raise `memory`, or lower \
                 `samples`",
                self.pattern.text,
                Bytes(self.excess_bytes)
            )));
        }
        let (done, used) = (self.search.samples, self.search.epoch.trials.end);
        let more =
            (goal.samples - done).div_ceil(replicate_size(self.query.options.k, goal.samples));
        self.search.epoch = Epoch::fresh(done..goal.samples, used..used + more);
        Ok(())
    }

    fn draw(&mut self) -> Result<()> {
        let Lifted { query, pattern, graphlet, .. } = *self;
        let Query { filter, options, context, .. } = query;
        let Lifted { driver, split, totals, search: SearchState { reservoir, epoch, .. }, .. } =
            self;
        let (done, end, horizon) = (epoch.samples.start, epoch.samples.end, reservoir.horizon);
        let particles = epoch.samples_per_trial();
        let quota = quota(options.n, particles);
        let phase = context.phase("lifting", Some(end - done));
        if done == 0 {
            // These pilots only learn the split. Unlike those of a census, they keep no tally.
            let forget_counts = |_: &mut Counted, pilot: &mut Replicate, _| {
                pilot.counts = Vec::new();
                Ok(())
            };
            let lifters = driver.lifters()?;
            pilots::teach(
                split,
                lifters,
                particles.div_ceil(2),
                options.seed,
                context,
                forget_counts,
            )?;
        }

        let form = pattern.graph.canonical().bits();
        let empty = |horizon| Reservoir::new(options.n as usize, horizon);
        driver.draw(
            epoch,
            done..end,
            split,
            context,
            |round, replicate, counted| {
                let mut total = Total { particles: particles as f64, copies: 0.0, is_exact: false };
                let Some(&count) = replicate.counts.iter().find(|count| count.form == form) else {
                    return match replicate.is_complete {
                        true => Err(absent(pattern)),
                        false => Ok((total, empty(horizon))),
                    };
                };
                // With a filter, about one copy for each particle is listed and then filtered.
                let mut sifted = None;
                if let Some(filter) = filter {
                    sifted
                        .insert(counted.list(&[count], particles)?)
                        .retain(|set| filter.admits(set));
                }
                (total.copies, total.is_exact) = match &sifted {
                    Some(list) => {
                        (list.copies.iter().map(|copy| copy.weight).sum(), list.is_whole[0])
                    }
                    None => (count.copies, count.is_exact),
                };
                if total.is_exact && total.copies == 0.0 {
                    return Err(absent(pattern));
                }
                let horizon = if total.is_exact { f64::INFINITY } else { horizon };
                let mut found = Query { filter: None, ..query }.collector(horizon);
                // If all copies are known, a copy can be drawn again without losing accuracy.
                let times = match total.is_exact {
                    true => (quota / (total.copies as u64).max(1)).max(1),
                    false => 1,
                };
                let mut numbers = round.trial << 24..;
                let mut add = |vertices: &[u32], copies: f64| {
                    let weight = copies * total.particles / times as f64;
                    for number in numbers.by_ref().take(times as usize) {
                        found.add(Sample {
                            trial: round.trial,
                            number,
                            vertices,
                            graphlet,
                            weight,
                        });
                    }
                };
                match sifted {
                    Some(Listing { copies, vertices, .. }) => {
                        let sets = vertices.chunks(options.k).zip(copies);
                        sets.for_each(|(set, copy)| add(set, copy.weight));
                    }
                    None => {
                        counted.draw(&[count], quota as f64, |set, _, copies| add(set, copies))?
                    }
                }
                Ok((total, found.finish(context)?))
            },
            |round, (total, found)| {
                // Once a replicate is exact, the smaller replicates before it only add noise.
                if total.is_exact && !totals.iter().any(|earlier| earlier.is_exact) {
                    totals.clear();
                    *reservoir = empty(f64::INFINITY);
                }
                totals.push(total);
                reservoir.merge(found);
                phase.advance(round.samples)
            },
        )?;
        self.search.samples = end;
        self.search.work = end as f64 * self.price;
        let different = self.search.reservoir.earliest().1 as f64;
        self.search.distinct = different * (tuning::SEARCH_DEVIATION / self.deviation()).min(1.0);
        Ok(())
    }
}
