//! The part of a count that one machine does, and the totals from all parts.

use super::color::{Estimate, Estimator};
use super::exact::share::Share;
use super::result::Local;
use super::{Choice, Copies, Host, PatternCount, PatternCounts, PatternOptions, Query};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::graphlet::Pattern;
use crate::input::Id;

/// Parts cannot tell each other when an interval is narrow enough.
const USUAL_COLORINGS: u64 = 64;

/// What a share found of one pattern.
#[derive(Debug)]
pub enum Part {
    /// The sum over all shares, modulo 2¹²⁸, is the count times the divisor. That holds for the
    /// total, which is there only without anchors, and for each row.
    #[expect(missing_docs)]
    Exact { total: u128, divisor: u128 },
    /// The colorful maps of each of its colorings. Rows add up as they are.
    Color(Vec<f64>),
}

/// Does one share of the work, and shows `visit` what that adds to the rows of `per`.
pub fn count(
    graph: &Graph,
    patterns: &[Pattern],
    options: &PatternOptions,
    share: Share,
    context: &Context,
    mut visit: impl FnMut(Vec<Id>, Vec<Copies>) + Send,
) -> Result<Vec<Part>> {
    let queries = options.queries(patterns, graph, context)?;
    context.install(|| {
        let host = Host::of(graph)?;
        let ids = graph.ids()?;
        let Choice { is_exact, plan, .. } =
            Choice::new(host, patterns, &queries, options, context)?;
        if options.per.len() > 1 {
            plan.rows(&ids.sorted(), share, context, &mut |images, counts| {
                visit(
                    images.iter().map(|&v| ids.as_stored(v)).collect(),
                    counts.iter().copied().map(Copies::Exact).collect(),
                );
                Ok(())
            })?;
            return Ok(queries.iter().map(|_| Part::Exact { total: 0, divisor: 1 }).collect());
        }
        let all = options.colorings.unwrap_or(USUAL_COLORINGS);
        let [first, end] = [share.index, share.index + 1]
            .map(|at| (u128::from(all) * u128::from(at) / u128::from(share.count)) as u64);
        let mut exact = plan.maps(share, context)?.into_iter().zip(&plan.strategies);
        let mut parts = Vec::new();
        let mut columns = Vec::<Vec<Copies>>::new();
        for (query, is_exact) in queries.iter().zip(is_exact) {
            if let Some((maps, strategy)) = is_exact.then(|| exact.next()).flatten() {
                parts.push(Part::Exact {
                    total: if query.anchors == 0 { maps[0] } else { 0 },
                    divisor: strategy.divisor(),
                });
                columns.push(maps.into_iter().map(Copies::Exact).collect());
            } else {
                let estimator = Estimator::new(host, query, context);
                let (totals, mut local) =
                    estimator.some_colorings(options.seed, first..end, all)?;
                local.resize(query.anchors * host.vertices(), 0.0);
                parts.push(Part::Color(totals));
                columns.push(local.into_iter().map(Copies::Estimated).collect());
            }
        }
        for v in 0..options.per.len() * host.vertices() {
            if columns.iter().any(|column| column[v].to_f64() > 0.0) {
                visit(
                    vec![ids.as_stored(v as u32)],
                    columns.iter().map(|column| column[v]).collect(),
                );
            }
        }
        Ok(parts)
    })
}

/// The totals, from the parts of all shares in their order. There must be no anchors.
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
        let mut colorings = Vec::new();
        for part in shares.iter().filter_map(|parts| parts.get(at)) {
            match part {
                Part::Exact { total, divisor } => {
                    sum = sum.wrapping_add(*total);
                    divisors.push(*divisor);
                }
                Part::Color(totals) => colorings.extend(totals),
            }
        }
        match divisors[..] {
            [] => Ok(PatternCount::estimated(
                pattern,
                &Estimate::from_totals(&query, &colorings, options.confidence),
            )),
            [divisor, ..] if divisors == vec![divisor; shares.len()] => {
                Ok(PatternCount::exact(pattern, sum / divisor))
            }
            _ => Err(Error::Usage(
                "the tasks chose different plans; install the same treelet on all machines".into(),
            )),
        }
    };
    let patterns = patterns
        .iter()
        .zip(options.queries(patterns, graph, context)?)
        .enumerate()
        .map(total)
        .collect::<Result<_>>()?;
    Ok(PatternCounts {
        patterns,
        graph,
        options: options.clone(),
        local: Local::Vertices(Vec::new()),
        context: context.clone(),
    })
}
