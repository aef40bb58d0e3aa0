//! The interface of a sampler, and the one loop that runs any sampler until a limit is reached.
//!
//! A run consists of *epochs*. The limits are checked between two epochs, and each check decides how many
//! samples the next epoch has. The census on one machine, both drivers for a cluster and the search for
//! occurrences use this loop.

use super::limits::{Check, Goal, Limits, Standing};
use crate::census::GraphletCount;
use crate::context::Context;
use crate::error::Result;
use crate::stop::StoppedBy;

/// Draws samples, one epoch at a time.
///
/// A sampler can end the run from any of its methods by returning a [`StoppedBy`] as the error, for
/// example when its memory is full.
pub(crate) trait Sampler {
    /// How far the sampler has come.
    fn standing(&self) -> Standing;

    /// Plans an epoch that ends at `goal`.
    fn plan_epoch(&mut self, goal: Goal) -> Result<()>;

    /// Draws all or some of the samples that are left of the epoch.
    fn draw(&mut self) -> Result<()>;
}

/// A sampler that estimates counts, so that the [`Limits`] of a census apply to it.
pub(crate) trait Estimator: Sampler {
    /// The estimates from the samples so far. It is called only if the error is limited.
    fn estimates(&self) -> Result<Vec<GraphletCount>>;

    /// Whether the graph may have a copy of some graphlet. It is called only if none was found.
    fn may_have_copies(&self) -> Result<bool>;
}

/// Lets `sampler` draw until it or `next_goal` stops the run, and returns the reason. `next_goal` returns
/// `None` to continue the current epoch. A run that is stopped before its first sample returns the stop
/// as an error, since it has no result.
pub(crate) fn draw_until_stopped<S: Sampler + ?Sized>(
    sampler: &mut S,
    next_goal: impl Fn(&S) -> Result<Option<Goal>>,
) -> Result<StoppedBy> {
    let step = |sampler: &mut S| {
        if let Some(goal) = next_goal(sampler)? {
            sampler.plan_epoch(goal)?;
        }
        sampler.draw()
    };
    loop {
        match step(sampler) {
            Ok(()) => {}
            Err(error) if sampler.standing().samples == 0 => return Err(error),
            Err(error) => return error.into_stop(),
        }
    }
}

/// Runs [`draw_until_stopped`] with the `limits` of a census.
pub(crate) fn draw_until_limit(
    sampler: &mut dyn Estimator,
    limits: &Limits,
    context: &Context,
) -> Result<StoppedBy> {
    draw_until_stopped(sampler, |sampler| {
        let standing = sampler.standing();
        if standing.is_exact && limits.ends_when_exact() {
            return Err(StoppedBy::Error.into());
        }
        if standing.is_within_epoch {
            return Ok(None);
        }
        Ok(Some(limits.next(standing, check_error(sampler, limits, context)?)?))
    })
}

/// How wide the intervals are, or `None` if the error is not limited or there are no samples yet.
fn check_error(
    sampler: &dyn Estimator,
    limits: &Limits,
    context: &Context,
) -> Result<Option<Check>> {
    let samples = sampler.standing().samples;
    if limits.options.error.is_none() || samples == 0 {
        return Ok(None);
    }
    let rows = sampler.estimates()?;
    if rows.is_empty() && !sampler.may_have_copies()? {
        return Err(StoppedBy::Error.into());
    }
    let check = Check::new(samples, &rows, limits.options);
    context.detail(&format!("±{:.2}% after {samples} samples", 100.0 * check.widest.error));
    Ok(Some(check))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::census::collect::overlap::Overlap;
    use crate::census::collect::{Catalog, Observation, Tallies};
    use crate::census::{CountOptions, Method, estimate};
    use crate::graph::{Csr, Graph};
    use crate::stats::Key;

    /// A third sampler, which tries random triples of vertices.
    struct RandomTriples<'a> {
        graph: Csr<'a>,
        options: &'a CountOptions,
        catalog: Catalog,
        tallies: Tallies,
        goal: Option<Goal>,
    }

    impl Estimator for RandomTriples<'_> {
        fn estimates(&self) -> Result<Vec<GraphletCount>> {
            estimate::graphlets(&self.tallies, &self.catalog, self.options, u64::MAX)
        }

        fn may_have_copies(&self) -> Result<bool> {
            Ok(self.graph.has_connected(3))
        }
    }

    impl Sampler for RandomTriples<'_> {
        fn standing(&self) -> Standing {
            let samples = self.tallies.samples();
            Standing {
                samples,
                is_within_epoch: self.goal.is_some_and(|goal| samples < goal.samples),
                last_check: self.goal.and_then(Goal::precision),
                ..Standing::default()
            }
        }

        fn plan_epoch(&mut self, goal: Goal) -> Result<()> {
            self.goal = Some(goal);
            Ok(())
        }

        fn draw(&mut self) -> Result<()> {
            const ROUND: u64 = 500;
            let (tally, vertices) = (&mut self.tallies.colors, self.graph.vertices());
            let mut observations = Vec::new();
            for sample in 0..ROUND {
                let key = Key::new(tally.trials).at(sample);
                let [a, b, c] = [0, 1, 2].map(|at| key.at(at).below(vertices) as u32);
                let triple = self.graph.induced(&[a, b, c]);
                if a != b && b != c && a != c && triple.is_connected() {
                    let graphlet = self.catalog.enter(&[triple.canonical().bits()])[0];
                    let (weight, overlap) = (vertices.pow(3) as f64 / 6.0, Overlap::default());
                    observations.push(Observation {
                        graphlet,
                        hits: 1,
                        weight,
                        overlap,
                        exact: None,
                    });
                }
            }
            tally.add(tally.trials, ROUND, observations);
            Ok(())
        }
    }

    #[test]
    fn a_new_sampler_needs_only_the_trait() {
        // A wheel with eight spokes has 8 triangles and 28 induced paths.
        let edges: Vec<_> = (0..8).flat_map(|v| [(8, v), (v, (v + 1) % 8)]).collect();
        let graph = Graph::from_edges(9, &edges);
        let defaults = CountOptions { method: Method::Uniform, ..CountOptions::new(3) };
        for (options, expected) in [
            (CountOptions { error: Some(0.03), ..defaults.clone() }, StoppedBy::Error),
            (CountOptions { samples: Some(50_000), ..defaults.clone() }, StoppedBy::Samples),
        ] {
            let options = &options;
            let (graph, catalog) = (graph.csr().unwrap(), Catalog::new(3));
            let mut sampler =
                RandomTriples { graph, options, catalog, tallies: Tallies::default(), goal: None };
            let limits = Limits { options, per_coloring: 1, fewest: 0 };
            assert_eq!(
                draw_until_limit(&mut sampler, &limits, &Context::plain()).unwrap(),
                expected
            );
            let rows = sampler.estimates().unwrap();
            assert_eq!(rows.len(), 2);
            for (row, truth) in rows.iter().zip([28.0, 8.0]) {
                assert!((row.count / truth - 1.0).abs() < 0.06, "{}", row.count);
            }
        }
    }
}
