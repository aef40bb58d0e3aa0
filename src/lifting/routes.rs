//! The estimates that a replicate gives of each graphlet through each of its parent graphlets alone.
//!
//! Each of those *routes* is unbiased by itself. If one is higher than the main estimate in replicate
//! after replicate, then the main estimate is missing some sets.

use super::Count;
use super::graphlets::{Class, Graphlets, LARGEST_TABULATED, NONE};
use super::resampling::strata::Total;

/// The largest number of routes to a graphlet. It is also the largest k for which routes are
/// computed.
pub(crate) const MOST_ROUTES: usize = LARGEST_TABULATED;

/// One graphlet's estimates in one replicate.
#[derive(Clone, Copy)]
pub(crate) struct Routes {
    pub form: u128,
    /// The main estimate.
    pub copies: f64,
    /// The estimate through each parent graphlet, at the first vertex whose removal gives that parent.
    /// The other places hold `copies`.
    pub by_parent: [f64; MOST_ROUTES],
}

impl Routes {
    /// `parents` has the parent that remains without each vertex. At the first vertex that gives a
    /// parent, `sums` has the total weight of the children of that parent.
    pub(super) fn new(
        form: u128,
        copies: f64,
        parents: &[Class],
        sums: [f64; MOST_ROUTES],
    ) -> Routes {
        let mut by_parent = [copies; MOST_ROUTES];
        for (place, &parent) in parents.iter().enumerate() {
            if parent != NONE && !parents[..place].contains(&parent) {
                let ways = parents.iter().filter(|&&other| other == parent).count();
                by_parent[place] = sums[place] / ways as f64;
            }
        }
        Routes { form, copies, by_parent }
    }
}

/// Computes the routes for each of `counts` that is not exact. `by_mask` holds the totals of the
/// children for each graphlet in `smaller` and each mask, before their weight is split.
pub(super) fn routes(
    counts: &[Count],
    by_mask: &[Total],
    smaller: &mut Graphlets,
    larger: &mut Graphlets,
) -> Vec<Routes> {
    let order = smaller.order;
    let mut sums = vec![[0.0; MOST_ROUTES]; larger.len()];
    for (cell, total) in by_mask.iter().enumerate().filter(|(_, total)| total.hits > 0) {
        let parent = (cell >> order) as Class;
        let child = smaller.child(parent, cell % (1 << order), larger);
        let first = larger.parents(child, smaller).iter().position(|&other| other == parent);
        sums[child as usize][first.expect("a child has its parent")] += total.weight;
    }
    let routes = |&Count { form, class, copies, .. }: &Count| {
        Routes::new(form, copies, larger.parents(class, smaller), sums[class as usize])
    };
    counts.iter().filter(|count| !count.is_exact).map(routes).collect()
}
