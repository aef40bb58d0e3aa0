//! Expresses the number of copies of a query as a signed sum of the match counts of other queries,
//! its *cases*.
//!
//! An automorphism of the unconstrained graph can move the constraints to other vertices and edges.
//! Each such arrangement is a *layout*, and one subgraph can satisfy several. For example, if a
//! triangle pattern asks for one vertex labelled X, a triangle with two such vertices satisfies two
//! layouts.
//!
//! Let N be the number of layouts that a subgraph satisfies, and let F be 1 if N > 0 and 0
//! otherwise. By inclusion and exclusion, F is a signed sum over conjunctions of layouts, and
//! isomorphic conjunctions are merged into one case with one factor. The factors are solved from
//! the identity F N = N, starting with the least strict case. This avoids enumerating sets of
//! layouts: a clique of 16 vertices with one label has 16 cases.

use std::collections::BTreeMap;

use super::query::Query;
use crate::graphlet::{Matcher, Wanted};

/// [`Query::cases`] gives up if it exceeds either of these two limits.
const MAX_CASES: usize = 2_000;
const MAX_STEPS: u64 = 2_000_000;

pub(super) struct Case {
    pub query: Query,
    pub factor: i64,
}

/// The sum over the cases of `factor` times the number of matches equals `divisor` times the number
/// of copies.
pub(super) struct Cases {
    pub all: Vec<Case>,
    pub divisor: u128,
}

impl Query {
    /// Whether one copy may have two matches that no symmetry of the query turns into each other.
    pub(super) fn is_ambiguous(&self) -> bool {
        let overlays = || self.matcher().overlays(&self.graph, &mut { MAX_STEPS });
        !self.graph.is_plain()
            && !self.graph.is_void()
            && overlays().is_none_or(|all| all.len() > 1)
    }

    pub(super) fn matcher(&self) -> Matcher {
        Matcher::new(self.graph.clone(), self.anchors)
    }

    /// The query's cases, or `None` if there are too many. The first case is the query itself.
    pub(super) fn cases(&self) -> Option<Cases> {
        if self.graph.is_void() {
            return Some(Cases { all: Vec::new(), divisor: 1 });
        }
        if !self.is_ambiguous() {
            let all = vec![Case { query: self.clone(), factor: 1 }];
            return Some(Cases { all, divisor: self.symmetries() });
        }
        let (matcher, mut steps) = (self.matcher(), MAX_STEPS);
        let divisor = self.like(&self.graph.shape.into()).symmetries();
        let layouts = (divisor / self.symmetries()) as i64;
        // For each pending case, its coefficient in N minus what the cases solved so far contribute
        // to its coefficient in F N.
        let mut owed = BTreeMap::from([((self.strictness(), self.clone()), layouts)]);
        let mut all = Vec::new();
        while let Some(((_, query), rest)) = owed.pop_first() {
            if rest == 0 {
                continue;
            }
            let mut stricter = matcher.overlays(&query.graph, &mut steps)?;
            let overlays = stricter.len();
            stricter.retain(|overlay| *overlay != query.graph);
            let factor = rest / (overlays - stricter.len()) as i64;
            for case in stricter.iter().map(|overlay| self.like(overlay)) {
                let rest = owed.entry((case.strictness(), case)).or_default();
                *rest = rest.checked_sub(factor)?;
            }
            all.push(Case { query, factor });
            if all.len() + owed.len() > MAX_CASES {
                return None;
            }
        }
        let common =
            all.iter().fold(divisor, |common, case| gcd(common, case.factor.unsigned_abs().into()));
        all.iter_mut().for_each(|case| case.factor /= common as i64);
        Some(Cases { all, divisor: divisor / common })
    }

    /// The number of required labels plus three times the number of forbidden edge directions.
    /// Forbidding a direction can make two labels needless, and must still count as stricter.
    fn strictness(&self) -> usize {
        let graph = &self.graph;
        let barred = |(a, b)| {
            let ways = graph.ways(a, b);
            3 * (1..=3).filter(|&arcs| !ways.admit(arcs)).count() + ways.required_labels()
        };
        let labels = (0..self.order()).filter(|&v| graph.label(v) != Wanted::ANY).count();
        labels + graph.shape.edges().map(barred).sum::<usize>()
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
