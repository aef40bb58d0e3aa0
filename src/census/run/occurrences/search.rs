//! Which sampler the occurrences come from.
//!
//! Color coding's samples are independent within a coloring, so it is best wherever it meets the
//! graphlet often. Lifting finds the rare ones, and needs no tables. The choice goes by what each has
//! found for the work that the policy puts on it, and never by the clock.

use super::colored::{Colored, Setup};
use super::haul::{Haul, Seeker};
use super::lifted::Lifted;
use super::sieve::Sieve;
use super::{SampleOptions, described};
use crate::census::collect::Reservoir;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::graphlet::SmallGraph;
use crate::lifting::LARGEST_K;

/// Draws ever longer epochs, until hardly any sample is needed twice or the work is spent.
pub(super) fn search(
    graph: &Graph,
    sieve: Option<&Sieve>,
    options: &SampleOptions,
    context: &Context,
) -> Result<Reservoir> {
    let setup = Setup::new(options);
    let mut colored = Colored::new(&setup, graph, sieve, options, context)?;
    let Some(pattern) = options.graphlet.as_ref().filter(|_| options.k <= LARGEST_K) else {
        colored.finish()?;
        return judge(colored.haul, 0, options, context);
    };
    let mut lifted =
        Lifted::new(graph, pattern, sieve, colored.plan.work.prices.particle, options, context);
    take_turns(&mut colored, &mut lifted, pattern.graph)?;
    let is_lifted = lifted.haul.variety >= colored.haul.variety;
    let [best, other] =
        if is_lifted { [lifted.haul, colored.haul] } else { [colored.haul, lifted.haul] };
    let sampler = if is_lifted { "lifting" } else { "color coding" };
    context.detail(&format!("the occurrences are from {sampler}"));
    judge(best, other.samples, options, context)
}

/// Each has one epoch. Then the better one goes on, and after it the other if that may still win.
fn take_turns(colored: &mut Colored, lifted: &mut Lifted, graphlet: SmallGraph) -> Result<()> {
    let wanted = colored.haul.reservoir.wanted;
    if colored.goes_first(graphlet) {
        colored.draw_epoch()?;
        colored.pause();
        // Different samples may be the same few colorful copies.
        if colored.haul.is_enough() && 10 * colored.haul.reservoir.different_sets() >= 9 * wanted {
            return Ok(());
        }
    }
    lifted.draw_epoch()?;
    colored.expect(lifted.copies());
    if lifted.haul.is_enough() || colored.haul.is_enough() {
        return Ok(());
    }
    if colored.haul.rate() > lifted.haul.rate() {
        lifted.pause();
        colored.finish()?;
        if colored.haul.is_enough() || lifted.haul.prospect() <= colored.haul.variety {
            return Ok(());
        }
    }
    lifted.finish()?;
    colored.expect(lifted.copies());
    // Only twice the variety is worth the tables.
    while colored.haul.goes_on()
        && colored.prospect().min(wanted as f64) >= 2.0 * lifted.haul.variety
    {
        colored.draw_epoch()?;
    }
    Ok(())
}

/// Tells if the `haul` is empty or poor. The other sampler has looked through so many `others`.
fn judge(haul: Haul, others: u64, options: &SampleOptions, context: &Context) -> Result<Reservoir> {
    let Haul { mut reservoir, samples, variety, .. } = haul;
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
    } else if 2.0 * variety < different as f64 {
        context.note(
            "the graphlet was hard to find, so the occurrences may favor some parts of the graph; \
             a larger `samples` evens that out",
        );
    }
    Ok(reservoir)
}
