//! The number of copies of patterns in each graph of a collection.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graphlet::Pattern;
use crate::input::Collection;
use crate::pattern::{Copies, PatternCounts, PatternMethod, PatternOptions, pattern};

fn exact(copies: Copies) -> u128 {
    let Copies::Exact(count) = copies else { unreachable!("the exact method does not estimate") };
    count
}

/// For each pattern, its exact count in each graph.
pub(crate) fn totals(
    all: &Collection,
    patterns: &[Pattern],
    options: &PatternOptions,
    context: &Context,
) -> Result<Vec<Vec<u128>>> {
    if !matches!(options.method, PatternMethod::Auto | PatternMethod::Exact) {
        let problem = "the totals of a collection are counted exactly; leave out `method`";
        return Err(Error::Usage(problem.into()));
    }
    let options = &PatternOptions { method: PatternMethod::Exact, ..options.clone() };
    let union = all.union(0..all.graphs(), context)?;
    let column = |one: &Pattern| {
        let per = one.vertices()[..1].to_vec();
        let options_per = &PatternOptions { per, ..options.clone() };
        let counts = pattern(&union, std::slice::from_ref(one), options_per, context)?;
        let Some(total) = counts.patterns.first().filter(|_| counts.stopped_by.is_none()) else {
            return Err(Error::Interrupted);
        };
        let mut sums = sums_by_graph(all, &counts)?;
        // A pattern that leaves some labels or directions open can match one copy in several ways.
        let is_open = all.directed || (1..one.vertices().len()).contains(&one.labels().count());
        if is_open {
            count_separately(all, one, options, &mut sums, context)?;
        } else if let Some(each) = sums.iter().sum::<u128>().checked_div(exact(total.count)) {
            // Every copy is counted at the same number of vertices.
            sums.iter_mut().for_each(|sum| *sum /= each);
        }
        Ok(sums)
    };
    patterns.iter().map(column).collect()
}

/// The sum of the counts at the vertices of each graph.
fn sums_by_graph(all: &Collection, counts: &PatternCounts) -> Result<Vec<u128>> {
    let (mut sums, mut total) = (vec![0; all.graphs()], 0_u128);
    counts.for_each_row(|ids, counts| {
        total = total.checked_add(exact(counts[0])).ok_or_else(|| {
            Error::Resources("the counts exceed 128 bits; count the graphs one by one".into())
        })?;
        sums[all.locate(ids[0])[0]] += exact(counts[0]);
        Ok(())
    })?;
    Ok(sums)
}

/// Replaces each of `counts` that is not zero by the number of copies in its graph.
fn count_separately(
    all: &Collection,
    one: &Pattern,
    options: &PatternOptions,
    counts: &mut [u128],
    context: &Context,
) -> Result<()> {
    let tasks = counts.iter_mut().enumerate().filter(|(_, count)| **count > 0);
    let share = context.memory() / 2 / context.threads() as u64;
    context.install(|| {
        context.side_by_side(&mut context.per_thread(|| ()), share, tasks, |(), task, context| {
            let graph = all.graph(task.0, context)?;
            let found = pattern(&graph, std::slice::from_ref(one), options, context)?;
            *task.1 = exact(found.patterns.first().ok_or(Error::Interrupted)?.count);
            Ok(())
        })
    })
}
