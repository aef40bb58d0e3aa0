//! How many particles each order and each graphlet get.

use super::Count;
use crate::graphlet::connected_graphs;

/// The quota of a graphlet that keeps all of its sets.
pub(super) const ALL: f64 = f64::INFINITY;

/// A graphlet whose count is exact is kept whole even at this many times its fair quota, as its
/// children's counts are then exact too.
const WHOLE_BONUS: f64 = 3.0;

/// An order may pass its budget by this factor, for those graphlets.
pub(super) const MOST_OVERDRAWN: f64 = 1.8;

/// Shares `particles` among the orders below k. Early orders have few graphlets, but their luck is
/// handed down to all later ones, so the shares rise slowly, and none is far below the last.
pub(super) fn budgets(k: usize, particles: u64) -> Vec<f64> {
    let own = |order| libm::pow(connected_graphs(order).unwrap_or(u64::MAX) as f64, 0.3);
    let part = |order| own(order).max(own(k - 1) / 8.0);
    let parts: f64 = (1..k).map(part).sum();
    (0..k).map(|order| (particles as f64 * part(order) / parts).max(1.0)).collect()
}

/// Shares `budget` among `counts` evenly, and hands on what a rare one cannot use.
///
/// Which exact ones get [`ALL`] depends on nothing random: only on their counts and on how many
/// graphlets are `expected`. That choice decides the next order's shares, and would bias them.
pub(super) fn share(counts: &[Count], budget: f64, expected: usize) -> Vec<f64> {
    let room =
        |at: usize| if counts[at].is_exact { counts[at].copies } else { counts[at].pieces as f64 };
    let mut by_room: Vec<usize> = (0..counts.len()).collect();
    by_room.sort_by(|&a, &b| room(a).total_cmp(&room(b)));
    let mut quotas = vec![0.0; counts.len()];

    let mut left = budget;
    let mut open = expected.max(counts.iter().filter(|count| count.is_exact).count());
    for &at in by_room.iter().filter(|&&at| counts[at].is_exact) {
        if room(at) * open as f64 > WHOLE_BONUS * left || room(at) > left + 0.65 * budget {
            break;
        }
        quotas[at] = ALL;
        left -= room(at);
        open -= 1;
    }

    // Some go by count, which keeps the common graphlets where there are more than particles.
    by_room.retain(|&at| quotas[at] != ALL);
    let left = left.max(budget / 8.0);
    let by_count = left * (by_room.len() as f64 / left).clamp(0.05, 0.5);
    let roots: f64 = by_room.iter().map(|&at| counts[at].copies.sqrt()).sum();
    let mut left = left - by_count;
    for (done, &at) in by_room.iter().enumerate() {
        let even = (left / (by_room.len() - done) as f64).min(room(at));
        left -= even;
        let takes_all = even == room(at) && !counts[at].is_exact;
        quotas[at] =
            if takes_all { ALL } else { even + by_count * counts[at].copies.sqrt() / roots };
    }
    quotas
}

/// Shares `budget` among the `counts` of the last order, for telling their copies apart. A third goes
/// by count, as the common graphlets hold the common classes. The rest goes as in [`share`].
pub(super) fn for_listing(counts: &[Count], budget: f64) -> Vec<f64> {
    let mut quotas = share(counts, budget * 2.0 / 3.0, counts.len());
    let open = counts.iter().zip(&quotas).filter(|&(_, &quota)| quota != ALL);
    let copies: f64 = open.map(|(count, _)| count.copies).sum();
    for (count, quota) in counts.iter().zip(&mut quotas).filter(|(_, quota)| **quota != ALL) {
        *quota += budget / 3.0 * count.copies / copies;
        if *quota >= if count.is_exact { count.copies } else { count.pieces as f64 } {
            *quota = ALL;
        }
    }
    quotas
}
