//! How many particles each order and each graphlet get.

use crate::graphlet::connected_graphs;
use crate::lifting::Count;
use crate::lifting::tuning::{
    LISTING_PARTS, MAX_BY_COUNT_FRACTION, MAX_ORDER_BUDGET_RATIO, MIN_BY_COUNT_FRACTION,
    MIN_SAMPLED_FRACTION, ORDER_BUDGET_POWER, ROOTED_BUDGET_GROWTH, WHOLE_BONUS, WHOLE_OVERDRAFT,
};

/// The quota of a graphlet that keeps all of its sets.
pub(crate) const ALL: f64 = f64::INFINITY;

/// Divides `particles` among the orders below k, and returns the budgets indexed by order. Early
/// orders have few graphlets, but their sampling error is passed on to all later orders. So the
/// budgets rise slowly, and none is far below the last.
pub(crate) fn budgets(k: usize, particles: u64) -> Vec<f64> {
    let size =
        |order| libm::pow(connected_graphs(order).unwrap_or(u64::MAX) as f64, ORDER_BUDGET_POWER);
    let part = |order| size(order).max(size(k - 1) / MAX_ORDER_BUDGET_RATIO);
    let parts: f64 = (1..k).map(part).sum();
    (0..k).map(|order| (particles as f64 * part(order) / parts).max(1.0)).collect()
}

/// Like [`budgets`], for rooted lifting. The root needs no budget.
pub(crate) fn rooted_budgets(k: usize, particles: u64) -> Vec<f64> {
    let part = |order: usize| ROOTED_BUDGET_GROWTH.powi(order as i32);
    let parts: f64 = (2..k).map(part).sum();
    (0..k).map(|order| (particles as f64 * part(order) / parts).max(1.0)).collect()
}

/// Divides `budget` evenly among `counts`, and passes what a rare graphlet cannot use on to the
/// others.
///
/// The choice of the exact graphlets that get [`ALL`] depends only on their counts and on
/// `expected`, the predicted number of graphlets. It must not depend on anything random, because it
/// decides the next order's shares and would bias them.
pub(crate) fn share(counts: &[Count], budget: f64, expected: usize) -> Vec<f64> {
    let available =
        |at: usize| if counts[at].is_exact { counts[at].copies } else { counts[at].pieces as f64 };
    let mut by_available: Vec<usize> = (0..counts.len()).collect();
    crate::sort::by(&mut by_available, |&a, &b| available(a).total_cmp(&available(b)));
    let mut quotas = vec![0.0; counts.len()];

    let mut left = budget;
    let mut open = expected.max(counts.iter().filter(|count| count.is_exact).count());
    for &at in by_available.iter().filter(|&&at| counts[at].is_exact) {
        if available(at) * open as f64 > WHOLE_BONUS * left
            || available(at) > left + WHOLE_OVERDRAFT * budget
        {
            break;
        }
        quotas[at] = ALL;
        left -= available(at);
        open -= 1;
    }

    // Part of the budget is divided by the square roots of the counts. That keeps the common
    // graphlets when there are more graphlets than particles.
    by_available.retain(|&at| quotas[at] != ALL);
    let left = left.max(budget * MIN_SAMPLED_FRACTION);
    let by_count = left
        * (by_available.len() as f64 / left).clamp(MIN_BY_COUNT_FRACTION, MAX_BY_COUNT_FRACTION);
    let roots: f64 = by_available.iter().map(|&at| counts[at].copies.sqrt()).sum();
    let mut left = left - by_count;
    for (done, &at) in by_available.iter().enumerate() {
        let even = (left / (by_available.len() - done) as f64).min(available(at));
        left -= even;
        let takes_all = even == available(at) && !counts[at].is_exact;
        quotas[at] =
            if takes_all { ALL } else { even + by_count * counts[at].copies.sqrt() / roots };
    }
    quotas
}

/// Divides `budget` among the `counts` of the last order, for listing copies that are then
/// classified by directions and labels. One part in [`LISTING_PARTS`] is divided in proportion to
/// the counts, and the rest as in [`share`].
pub(crate) fn for_listing(counts: &[Count], budget: f64) -> Vec<f64> {
    let mut quotas = share(counts, budget * (LISTING_PARTS - 1.0) / LISTING_PARTS, counts.len());
    let open = counts.iter().zip(&quotas).filter(|&(_, &quota)| quota != ALL);
    let copies: f64 = open.map(|(count, _)| count.copies).sum();
    for (count, quota) in counts.iter().zip(&mut quotas).filter(|(_, quota)| **quota != ALL) {
        *quota += budget / LISTING_PARTS * count.copies / copies;
        if *quota >= if count.is_exact { count.copies } else { count.pieces as f64 } {
            *quota = ALL;
        }
    }
    quotas
}
