//! Finds the graphlets for which lifting has missed some sets, by comparing the routes to each.
//!
//! Every parent graphlet gives an unbiased estimate of its child. An estimate that cannot be negative
//! is often too low, but it is seldom too high in one replicate after another. So if a route is
//! significantly higher than the main estimate, the interval must reach it.

use crate::census::collect::{Catalog, Entry, RouteSums, RouteTally, Tally};
use crate::census::tuning;
use crate::stats::interval;

/// A tally with one sample, whose sums are the numbers of copies that `lifting` may have missed. It
/// is a tally so that it can be converted to non-induced counts like the others.
pub(super) fn shortfalls(
    lifting: &Tally,
    routes: &RouteTally,
    catalog: &Catalog,
    confidence: f64,
) -> Tally {
    let mut shortfalls = Tally { samples: 1, ..Tally::default() };
    if routes.replicates < 2 || routes.sums.is_empty() {
        return shortfalls;
    }
    let freedom = (routes.replicates - 1) as f64;
    let particles = routes.particles as f64;
    // The mean and the standard error of each route's difference from the main estimate.
    let differences = |sums: &RouteSums| {
        let routes = sums.differences.into_iter().zip(sums.squares);
        routes.filter(|&(_, squares)| squares > 0.0).map(move |(difference, squares)| {
            let mean = difference / particles;
            (mean, ((squares / particles - mean * mean).max(0.0) / freedom).sqrt())
        })
    };
    let scores = routes.sums.values().flat_map(differences).map(|(mean, error)| mean / error);
    let threshold = threshold(scores.collect(), freedom);
    let quantile = interval::student_quantile(confidence, freedom);
    let relative_shortfall = |sums: &RouteSums| {
        let higher = differences(sums).filter(|(mean, error)| mean / error >= threshold);
        let largest = higher.map(|(mean, error)| mean + quantile * error).fold(0.0, f64::max);
        largest / (sums.copies / particles)
    };
    shortfalls.entries = vec![Entry::default(); lifting.entries.len()];
    let ids: Vec<_> = lifting.seen(catalog).into_iter().map(|(_, id)| id).collect();
    let shapes = catalog.shape_forms(&ids);
    for (id, shape) in ids.into_iter().zip(shapes) {
        let shortfall = routes.sums.get(&shape).map_or(0.0, relative_shortfall);
        if shortfall > 0.0 {
            let sum = shortfall * lifting.entry(id).sum / lifting.samples as f64;
            shortfalls.entries[id as usize] = Entry { hits: 1, sum, ..Entry::default() };
        }
    }
    shortfalls
}

/// The lowest of the routes' t-`scores` that counts as a disagreement, or infinity if none does.
///
/// Among thousands of routes, some pass any fixed level by chance, and a run with a limit on the
/// error would never end. So the false discovery rate is limited too (Benjamini and Hochberg, J. R.
/// Statist. Soc. B 57, 1995, section 3).
fn threshold(mut scores: Vec<f64>, freedom: f64) -> f64 {
    let routes = scores.len() as f64;
    let lowest = interval::student_quantile(tuning::ROUTE_DISAGREEMENT, freedom);
    scores.retain(|&score| score > lowest);
    scores.sort_unstable_by(f64::total_cmp);
    for (below, &score) in scores.iter().enumerate() {
        let chance = tuning::FALSE_DISAGREEMENTS * (scores.len() - below) as f64 / routes;
        if score >= interval::student_quantile(1.0 - 2.0 * chance, freedom) {
            return score;
        }
    }
    f64::INFINITY
}

#[cfg(test)]
mod tests {
    use super::threshold;

    #[test]
    fn a_few_high_scores_count_only_among_few_routes() {
        let among = |routes: usize, high: usize| {
            threshold([vec![0.0; routes], vec![3.8; high], vec![9.0]].concat(), 100.0)
        };
        assert_eq!([among(400, 3), among(70_000, 3), among(70_000, 500)], [3.8, 9.0, 3.8]);
        assert_eq!(threshold(vec![1.0, -8.0, 3.0], 100.0), f64::INFINITY);
    }
}
