//! The copies of a query as a signed sum of the matches of some queries, its *cases*.
//!
//! A symmetry of the shape may turn the constraints into others that the same subgraph meets: with
//! one vertex labelled X, a triangle can have two. Let N be how many of those *layouts* a subgraph
//! meets. By inclusion and exclusion, F = [N > 0] is a sum over what several layouts ask together,
//! and isomorphic cases have one factor. The factors follow from F N = N, from the least strict case
//! on. So sets of layouts are never listed, and a clique of 16 with one label has 16 cases.

use std::collections::BTreeMap;

use super::query::Query;
use crate::graphlet::{Matcher, Wanted};

/// Past either, the cases are given up.
const MOST_CASES: usize = 2_000;
const MOST_STEPS: u64 = 2_000_000;

pub(super) struct Case {
    pub query: Query,
    pub factor: i64,
}

/// Each case's matches times its factor add up to the copies times the `divisor`.
pub(super) struct Cases {
    pub all: Vec<Case>,
    pub divisor: u128,
}

impl Query {
    /// Whether one copy may have two matches that no symmetry of the query turns into each other.
    pub(super) fn is_ambiguous(&self) -> bool {
        let overlays = || self.matcher().overlays(&self.graph, &mut { MOST_STEPS });
        !self.graph.is_plain()
            && !self.graph.is_void()
            && overlays().is_none_or(|all| all.len() > 1)
    }

    pub(super) fn matcher(&self) -> Matcher {
        Matcher::new(self.graph.clone(), self.anchors)
    }

    /// Its cases, unless they are too many. The first is the query itself.
    pub(super) fn cases(&self) -> Option<Cases> {
        if self.graph.is_void() {
            return Some(Cases { all: Vec::new(), divisor: 1 });
        }
        if !self.is_ambiguous() {
            let all = vec![Case { query: self.clone(), factor: 1 }];
            return Some(Cases { all, divisor: self.symmetries() });
        }
        let (matcher, mut steps) = (self.matcher(), MOST_STEPS);
        let divisor = self.like(&self.graph.shape.into()).symmetries();
        let layouts = (divisor / self.symmetries()) as i64;
        // What each case has in N, less what the cases so far give it in F N.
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
            if all.len() + owed.len() > MOST_CASES {
                return None;
            }
        }
        let common =
            all.iter().fold(divisor, |own, case| gcd(own, case.factor.unsigned_abs().into()));
        all.iter_mut().for_each(|case| case.factor /= common as i64);
        Some(Cases { all, divisor: divisor / common })
    }

    /// It rises with each label that is asked for, and each way that is barred.
    fn strictness(&self) -> usize {
        let graph = &self.graph;
        let barred = |(a, b)| (1..=3).filter(|&arcs| !graph.ways(a, b).admit(arcs)).count();
        let labels = (0..self.order()).filter(|&v| graph.label(v) != Wanted::ANY).count();
        labels + graph.shape.edges().map(barred).sum::<usize>()
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
