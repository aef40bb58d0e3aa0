//! Splits a count across machines: each computes one share, and the results are combined into
//! totals.

use super::choice::{Choice, Job};
use super::estimator::Estimator;
use super::exact::share::Share;
use super::trials::{Trial, Trials};
use super::{Copies, Host, PatternCount, PatternCounts, PatternMethod, PatternOptions, Query};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::graphlet::Pattern;
use crate::input::Id;
use crate::stats::Key;

/// The number of trials if `colorings` is not set. It is fixed in advance because the machines
/// cannot tell each other when an interval is narrow enough.
const DEFAULT_TRIALS: u64 = 64;

/// The result of one share for one pattern.
#[derive(Debug)]
pub enum Part {
    /// A partial exact count. The sum of `total` over all shares, modulo 2¹²⁸, is the count times
    /// `divisor`, and the same holds for each row. `total` is 0 if the query has anchors.
    #[expect(missing_docs)]
    Exact { total: u128, divisor: u128 },
    /// For each trial, its estimate and, if another lifting route checked it, that route and its
    /// estimate. The rows of the shares are added without a divisor.
    Trials(Vec<(f64, Option<(usize, f64)>)>),
}

/// Creates the estimator for a distributed count. All machines must use the same method, so `auto`
/// means color coding wherever that applies.
fn estimator<'a>(
    graph: Host<'a>,
    pattern: &Pattern,
    query: &'a Query,
    options: &PatternOptions,
    context: &'a Context,
) -> Result<Estimator<'a>> {
    let method = match options.estimator(pattern, query) {
        PatternMethod::Auto => PatternMethod::Color,
        chosen => chosen,
    };
    // The number of trials is fixed, so they get the full size whatever the error target is.
    let colorings = options.colorings.or(Some(DEFAULT_TRIALS));
    let options = PatternOptions { error: None, colorings, ..options.clone() };
    Estimator::new(graph, query, method, &options, context)
}

/// Computes one share of the count, and calls `visit` with its contribution to each row of `per`.
pub fn count(
    graph: &Graph,
    patterns: &[Pattern],
    options: &PatternOptions,
    share: Share,
    context: &Context,
    visit: &mut (dyn FnMut(Vec<Id>, Vec<Copies>) + Send),
) -> Result<Vec<Part>> {
    if let Some(name) = options.tally() {
        return Err(Error::Usage(format!(
            "{name} cannot be split into tasks; count on one machine"
        )));
    }
    let queries = options.queries(patterns, graph, context)?;
    graph.install(context, || {
        let host = Host::of(graph)?;
        let ids = graph.ids()?;
        let job = Job { graph: host, patterns, queries: &queries, options };
        let Choice { is_exact, plan, .. } = job.choose(context, context)?;
        if let Some(plan) = plan.as_ref().filter(|_| options.per.len() > 1) {
            plan.rows(&ids.sorted(), share, context, &mut |images, counts| {
                let images = images.iter().map(|&v| ids.as_stored(v)).collect();
                visit(images, counts.iter().copied().map(Copies::Exact).collect());
                Ok(())
            })?;
            return Ok(queries.iter().map(|_| Part::Exact { total: 0, divisor: 1 }).collect());
        }
        let all = options.colorings.unwrap_or(DEFAULT_TRIALS);
        let [first, end] = [share.index, share.index + 1]
            .map(|at| (u128::from(all) * u128::from(at) / u128::from(share.count)) as u64);
        let mut exact = Vec::new();
        if let Some(plan) = &plan {
            exact.extend(
                plan.maps(share, context)?
                    .into_iter()
                    .zip(0..)
                    .map(|(maps, place)| (plan.divisor(place), maps)),
            );
        }
        let mut exact = exact.into_iter();
        let mut parts = Vec::new();
        let mut columns = Vec::<Vec<Copies>>::new();
        for ((pattern, query), is_exact) in patterns.iter().zip(&queries).zip(is_exact) {
            if let Some((divisor, maps)) = is_exact.then(|| exact.next()).flatten() {
                parts.push(Part::Exact {
                    total: if query.anchors == 0 { maps[0] } else { 0 },
                    divisor,
                });
                columns.push(maps.into_iter().map(Copies::Exact).collect());
            } else {
                let (mut trials, mut totals) = (Trials::default(), Vec::new());
                let phase = context.phase("estimating", Some(end - first));
                let estimator = estimator(host, pattern, query, options, context)?;
                let mut sampler = estimator.sampler()?;
                for start in (first..end).step_by(sampler.width() as usize) {
                    let batch = start..end.min(start + sampler.width());
                    for trial in sampler.trials(Key::new(options.seed), batch, 0, &phase)? {
                        totals.push((trial.total, trial.check));
                        trials.add(trial);
                    }
                }
                let mut local: Vec<f64> = trials.local.iter().map(|sum| sum / all as f64).collect();
                local.resize(query.anchors * host.vertices(), 0.0);
                parts.push(Part::Trials(totals));
                columns.push(local.into_iter().map(Copies::Estimated).collect());
            }
        }
        for v in 0..options.per.len() * host.vertices() {
            if columns.iter().any(|column| column[v].to_f64() > 0.0) {
                let row = columns.iter().map(|column| column[v]).collect();
                visit(vec![ids.as_stored(v as u32)], row);
            }
        }
        Ok(parts)
    })
}

/// Combines the results of all `shares`, given in order, into totals. `options.per` must be empty.
pub fn combine<'a>(
    graph: &'a Graph,
    patterns: &[Pattern],
    options: &PatternOptions,
    shares: &[Vec<Part>],
    context: &Context,
) -> Result<PatternCounts<'a>> {
    let total = |(at, (pattern, query)): (usize, (&Pattern, Query))| {
        let mut sum = 0u128;
        let mut divisors = Vec::new();
        let mut trials = Trials::default();
        for part in shares.iter().filter_map(|parts| parts.get(at)) {
            match part {
                Part::Exact { total, divisor } => {
                    sum = sum.wrapping_add(*total);
                    divisors.push(*divisor);
                }
                Part::Trials(totals) => {
                    for &(total, check) in totals {
                        trials.add(Trial { total, check, ..Trial::default() });
                    }
                }
            }
        }
        match divisors[..] {
            [] => context.install(|| {
                let noise = estimator(Host::of(graph)?, pattern, &query, options, context)?.noise();
                Ok(PatternCount::estimated(pattern, &trials.estimate(noise, options.confidence)))
            }),
            [divisor, ..] if divisors == vec![divisor; shares.len()] => {
                Ok(PatternCount::exact(pattern, sum / divisor))
            }
            _ => Err(Error::Usage(
                "the tasks chose different plans; install the same treelet on all machines".into(),
            )),
        }
    };
    let queries = options.queries(patterns, graph, context)?;
    let patterns = patterns.iter().zip(queries).enumerate().map(total).collect::<Result<_>>()?;
    Ok(PatternCounts::new(patterns, graph.outline()?, options, context))
}
