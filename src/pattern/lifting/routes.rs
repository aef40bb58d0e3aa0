//! Several orders in which lifting can place a pattern's vertices.
//!
//! Each order is a *route*, and gives its own unbiased estimate. One route, the *lead*, gives the
//! reported count. Each of its replicates is cross-checked by a small replicate of another route,
//! because copies that one order rarely finds are often easy to reach from another vertex.

use super::{Lifter, Population};
use crate::context::Context;
use crate::error::Result;
use crate::lifting::{ScanLimits, Tiers};
use crate::pattern::host::Host;
use crate::pattern::query::Query;
use crate::pattern::trials::{Trial, TrialSpec};

const MAX_ROUTES: usize = 4;

/// A replicate of the lead route is this many times as large as its cross-check.
const CHECK_RATIO: usize = 4;

pub(in crate::pattern) struct Routes<'a>(Vec<Lifter<'a>>);

impl<'a> Routes<'a> {
    /// Creates the routes of a `query` without anchors. Each starts in a different orbit of the
    /// pattern. `is_thorough` asks for [thorough](Lifter::is_thorough) lifters on any graph.
    pub(in crate::pattern) fn new(
        graph: Host<'a>,
        query: &Query,
        induced: bool,
        is_thorough: bool,
        context: &'a Context,
    ) -> Routes<'a> {
        let mut orbits = Vec::new();
        let mut roots = query.roots();
        roots.retain(|&root| {
            let orbit = Query::new(&query.graph, &[root]);
            let is_new = !orbits.contains(&orbit);
            orbits.push(orbit);
            is_new
        });
        // The least promising root is kept, as it differs most from the first.
        let surplus = roots.len().saturating_sub(MAX_ROUTES);
        roots.drain(roots.len() - 1 - surplus..roots.len() - 1);
        let tiers = Tiers::new(graph.csr, ScanLimits::WHOLE);
        let lifter = |root| {
            let mut lifter =
                Lifter::with_tiers(graph, tiers, &query.rooted_at(root).0, induced, context);
            lifter.is_thorough |= is_thorough;
            lifter
        };
        Routes(roots.into_iter().map(lifter).collect())
    }

    /// The initial lead route. It is replaced if another route finds significantly more copies.
    pub(in crate::pattern) fn first(&self) -> &Lifter<'a> {
        &self.0[0]
    }

    /// Runs a replicate of the lead route, and a cross-check by one of the other routes.
    pub(in crate::pattern) fn trial(
        &self,
        population: &mut Population,
        particles: usize,
        spec: TrialSpec,
    ) -> Result<Trial> {
        let TrialSpec { key, number, lead } = spec;
        let mut trial = self.0[lead].replicate(population, particles, key)?;
        let routes = self.0.len();
        if routes > 1 && !trial.is_exact {
            let route = (lead + 1 + number as usize % (routes - 1)) % routes;
            let check = self.0[route].replicate(population, particles / CHECK_RATIO, key.at(18))?;
            trial.work += check.work;
            trial.check = Some((route, check.total));
        }
        Ok(trial)
    }
}
