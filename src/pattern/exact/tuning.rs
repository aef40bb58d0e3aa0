//! Replaces the plans of a long count's most expensive terms by ones that measure cheaper.
//!
//! The planner's cost model knows only the degrees, and can be far off on a clustered graph. So the
//! planner makes further plans with randomly distorted costs, and a pilot run compares them.

use super::ENDLESS_SECONDS;
use super::join::Passes;
use super::plan::Planner;
use super::plan::program::{Id, Program};
use crate::context::Context;
use crate::error::Result;
use crate::pattern::host::Host;
use crate::pattern::listing::PilotSize;
use crate::pattern::query::Query;
use crate::sort;
use crate::stats::Key;

/// The fraction of a count's predicted time that one round may take, and an upper bound on the
/// time of a round.
const ROUND_SHARE: f64 = 0.02;
const MAX_ROUND_SECONDS: f64 = 10.0;
const ROUNDS: u64 = 3;

/// A shorter count leaves no time for a round.
const MIN_COUNT_SECONDS: f64 = 1.0;

/// Better plans are not expected to make a count faster by more than this factor.
const MAX_GAIN: f64 = 10.0;

/// The number of plans that a round tries for one term, and the time to make one of them for a
/// term of six vertices.
const TRIES: u64 = 8;
const PLAN_SECONDS: f64 = 3e-4;

/// Improves `nodes`, which has the node of each of `terms` that is in use. A count that is
/// predicted to take more than `max_seconds` will not be run.
pub(super) fn improve(
    planner: &mut Planner,
    terms: &[Query],
    nodes: &mut [Option<Id>],
    graph: Host,
    max_seconds: f64,
    context: &Context,
) -> Result<()> {
    if max_seconds < MIN_COUNT_SECONDS {
        return Ok(());
    }
    for round in 0..ROUNDS {
        let in_use = planner.program.closure(nodes.iter().flatten().copied());
        // No pilot is worth its time if even the rough model predicts a short count.
        if in_use.iter().map(|&id| planner.program.get(id).work).sum::<f64>() < 1e8 {
            break;
        }
        let costs =
            Passes::new(&planner.program, graph, context).measure(&in_use, PilotSize::FIRST)?;
        if costs.total() > MAX_GAIN * max_seconds.min(ENDLESS_SECONDS) {
            break;
        }
        let own_cost = |term: usize| -> f64 {
            let parts = nodes[term].map_or(Vec::new(), |id| measured_nodes(&planner.program, id));
            parts.iter().map(|&id| costs.nodes[id as usize]).sum()
        };
        let mut expensive: Vec<(usize, f64)> =
            (0..terms.len()).map(|term| (term, own_cost(term))).collect();
        sort::by(&mut expensive, |a, b| b.1.total_cmp(&a.1));
        let used = nodes.iter().flatten().count() as f64;
        let mut seconds_left =
            (ROUND_SHARE * costs.total().min(max_seconds)).min(MAX_ROUND_SECONDS);
        let mut plans = Vec::new();
        for (term, _) in
            expensive.into_iter().take_while(|term| term.1 > costs.total() / used / 4.0)
        {
            let planning = PLAN_SECONDS * 3f64.powi(terms[term].order() as i32 - 6);
            seconds_left -= TRIES as f64 * (planning + 2.0 * costs.spent / used);
            if seconds_left < 0.0 {
                break;
            }
            for attempt in 0..TRIES {
                context.check()?;
                let key = Key::new(round).at(term as u64).at(attempt);
                plans.push((term, planner.plan_distorted(&terms[term], key)));
            }
        }
        if plans.is_empty() {
            break;
        }
        let program = &planner.program;
        let all = program.closure(in_use.into_iter().chain(plans.iter().map(|plan| plan.1)));
        let costs = Passes::new(program, graph, context).measure(&all, PilotSize::FIRST)?;
        choose(program, &costs.nodes, &plans, nodes);
    }
    Ok(())
}

/// The nodes among which a pilot run divides the cost of the term `id`.
fn measured_nodes(program: &Program, id: Id) -> Vec<Id> {
    let mut all = program.closure([id]);
    let bodies = all.iter().flat_map(|&id| program.get(id).body.iter().copied());
    all.extend(bodies.collect::<Vec<_>>());
    all.sort_unstable();
    all.dedup();
    all
}

/// Gives each term the cheapest of its `plans`. A node's cost is divided among the terms that use
/// it.
fn choose(program: &Program, costs: &[f64], plans: &[(usize, Id)], nodes: &mut [Option<Id>]) {
    /// The pilot is noisy, so a plan must be clearly cheaper to replace another.
    const MARGIN: f64 = 0.8;
    let mut users = vec![0u32; costs.len()];
    for node in nodes.iter().flatten().flat_map(|&id| measured_nodes(program, id)) {
        users[node as usize] += 1;
    }
    for &(term, plan) in plans {
        let Some(current) = &mut nodes[term] else { continue };
        measured_nodes(program, *current).iter().for_each(|&node| users[node as usize] -= 1);
        let cost = |id: Id| -> f64 {
            let share = |&node: &Id| costs[node as usize] / f64::from(users[node as usize] + 1);
            measured_nodes(program, id).iter().map(share).sum()
        };
        if cost(plan) < MARGIN * cost(*current) {
            *current = plan;
        }
        measured_nodes(program, *current).iter().for_each(|&node| users[node as usize] += 1);
    }
}
