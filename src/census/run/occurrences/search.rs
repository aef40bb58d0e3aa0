//! Chooses the sampler from which the occurrences come.
//!
//! Color coding's samples are independent within a coloring, so it is the best choice if it finds
//! the graphlet often. Lifting finds rare graphlets, and needs no tables. The choice depends on
//! what each sampler has found for its work at the policy's prices. It never depends on the clock.

use super::colored::{Colored, default_samples};
use super::lifted::Lifted;
use super::options::{SampleOptions, described};
use super::search_state::{Query, SearchState};
use crate::census::collect::{Catalog, Reservoir};
use crate::census::plan::RunPlan;
use crate::census::run::color::Source;
use crate::census::run::color::spanning::SpanningTrees;
use crate::census::run::limits::Goal;
use crate::census::run::sampler::{Sampler, draw_until_stopped};
use crate::census::{CountOptions, Method};
use crate::error::{Error, Result};
use crate::graphlet::SmallGraph;
use crate::lifting::LARGEST_K;
use crate::stop::StoppedBy;
use crate::urn::Treelets;

/// Draws ever longer epochs, until hardly any sample is needed twice or the allowed work is spent.
pub(super) fn search(query: Query) -> Result<Reservoir> {
    let Query { graph, options: &SampleOptions { k, n, seed, samples, .. }, context, .. } = query;
    let max_samples = samples.unwrap_or(default_samples(k).max(50 * n));
    let first_samples = (4 * n).max(1 << 18).min(max_samples);
    // Color coding is planned like a census that does the work of the first epoch.
    let options = &CountOptions {
        method: Method::Uniform,
        samples: Some(first_samples),
        seed,
        shapes_only: true,
        ..CountOptions::new(k)
    };
    let (treelets, catalog) = (&Treelets::new(k), &Catalog::new(k));
    let spanning = &SpanningTrees::new(treelets.shapes.len());
    let plan = &RunPlan::new(treelets, graph, options, context)?;
    let (urn, graph) = (plan.urn, graph.csr()?);
    let source = Source { urn, graph, inducer: None, options, catalog, spanning, store: None };
    let search = SearchState::new(n, first_samples, max_samples);
    let mut colored = Colored::new(query, plan, source, search);
    let Some(pattern) = query.options.graphlet.as_ref().filter(|_| k <= LARGEST_K) else {
        draw_epochs(&mut colored, |colored| colored.search.next_end())?;
        colored.pause();
        return judge(colored.search, 0, query);
    };
    let mut lifted = Lifted::new(query, pattern, source, plan.work.prices.particle);
    take_turns(&mut colored, &mut lifted, pattern.graph)?;
    let is_lifted = lifted.search.distinct >= colored.search.distinct;
    let [best, other] =
        if is_lifted { [lifted.search, colored.search] } else { [colored.search, lifted.search] };
    let sampler = if is_lifted { "lifting" } else { "color coding" };
    context.detail(&format!("the occurrences are from {sampler}"));
    judge(best, other.samples, query)
}

/// Lets `sampler` draw as long as `next_end` gives the end of another epoch. Any other stop is an
/// error, because a search that is cut short has no result.
fn draw_epochs<S: Sampler>(sampler: &mut S, next_end: impl Fn(&S) -> Option<u64>) -> Result<()> {
    let outcome = draw_until_stopped(sampler, |sampler| {
        let samples = next_end(sampler).ok_or(StoppedBy::Samples)?;
        Ok(Some(Goal { samples, colorings: 0, check: None }))
    });
    match outcome.or_else(Error::into_stop)? {
        StoppedBy::Samples => Ok(()),
        stop => Err(stop.into()),
    }
}

/// Each sampler runs one epoch. Then the better one continues, and after it the other one if that
/// may still win.
fn take_turns(colored: &mut Colored, lifted: &mut Lifted, graphlet: SmallGraph) -> Result<()> {
    let wanted = colored.search.reservoir.wanted;
    if colored.goes_first(graphlet) {
        draw_epochs(colored, |colored| colored.search.first_end())?;
        colored.pause();
        // Distinct samples may be repeats of the same few colorful copies.
        if colored.search.is_enough()
            && 10 * colored.search.reservoir.different_sets() >= 9 * wanted
        {
            return Ok(());
        }
    }
    draw_epochs(lifted, |lifted| lifted.search.first_end())?;
    colored.expect(lifted.copies());
    if lifted.search.is_enough() || colored.search.is_enough() {
        return Ok(());
    }
    if colored.search.rate() > lifted.search.rate() {
        lifted.pause();
        draw_epochs(colored, |colored| colored.search.next_end())?;
        colored.pause();
        if colored.search.is_enough() || lifted.search.prospect() <= colored.search.distinct {
            return Ok(());
        }
    }
    draw_epochs(lifted, |lifted| lifted.search.next_end())?;
    lifted.pause();
    colored.expect(lifted.copies());
    // Building the tables is worthwhile only if it can double the number of distinct occurrences.
    draw_epochs(colored, |colored| {
        let may_double = colored.prospect().min(wanted as f64) >= 2.0 * lifted.search.distinct;
        colored.search.next_end().filter(|_| may_double)
    })
}

/// Reports an empty or poor `search`. `others` is the number of samples that the other sampler has
/// examined.
fn judge(search: SearchState, others: u64, query: Query) -> Result<Reservoir> {
    let Query { options, context, .. } = query;
    let SearchState { mut reservoir, samples, distinct, .. } = search;
    let samples = samples + others;
    let n = options.n;
    let different = reservoir.earliest().1 as u64;
    if different == 0 {
        let what = options.graphlet.as_ref().map_or("graphlet".into(), described);
        return Err(Error::NotFound(format!(
            "no {what} was found in {samples} samples, so the graph has none or very few; a larger \
             `samples` looks further"
        )));
    }
    if 10 * different < 9 * n {
        context.note(&format!(
            "the {n} occurrences repeat {different} of the {samples} samples; a larger `samples` \
             gives more variety"
        ));
    } else if 2.0 * distinct < different as f64 {
        context.note(
            "the graphlet was hard to find, so the occurrences may favor some parts of the graph; \
             a larger `samples` evens that out",
        );
    }
    Ok(reservoir)
}
