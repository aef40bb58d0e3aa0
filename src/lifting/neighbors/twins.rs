//! Finds large groups of near-twins, so that each can have a tier of its own.
//!
//! Twins are vertices with the same neighbors. They have the same degree, so they lie in one *run*
//! of consecutive vertices of equal degree. If such a run shares a tier with a few other vertices,
//! sampling seldom meets those others, although they may be part of every copy of some graphlet.

use std::ops::Range;

use crate::graph::Csr;
use crate::lifting::tuning::{
    COMPARED_NEIGHBORS, MIN_SHARE_OF_TIER, NEIGHBORS_PER_COMMON_NEIGHBOR, OUTNUMBERING,
    PAIRS_PER_TWIN_PAIR, SHORTEST_RUN, TESTED_PAIRS,
};

/// The runs of near-twins in `tier`. Returns none unless they make up most of the tier.
pub(crate) fn runs_in(graph: Csr, tier: Range<u32>) -> Vec<Range<u32>> {
    let mut runs = Vec::new();
    let mut start = tier.start;
    while start < tier.end {
        let end = graph.vertices_above(graph.degree(start) - 1).min(tier.end);
        runs.push(start..end);
        start = end;
    }
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    let mut others = tier.len();
    runs.retain(|run| {
        let is_large = run.len() >= SHORTEST_RUN.max((MIN_SHARE_OF_TIER * others as f64) as usize);
        let has_twins = is_large && has_near_twins(graph, run);
        if has_twins {
            others -= run.len();
        }
        has_twins
    });
    if tier.len() - others < OUTNUMBERING * others { Vec::new() } else { runs }
}

fn has_near_twins(graph: Csr, run: &Range<u32>) -> bool {
    let half = run.len() / 2;
    let pairs = half.min(TESTED_PAIRS);
    // Vertices that are close together often have related ids, so each pair is half of the run apart.
    let firsts = (0..pairs).map(|pair| run.start + (pair * half / pairs) as u32);
    let twins = firsts.filter(|&first| are_near_twins(graph, first, first + half as u32));
    PAIRS_PER_TWIN_PAIR * twins.count() >= pairs
}

fn are_near_twins(graph: Csr, a: u32, b: u32) -> bool {
    let compared = graph.degree(a).min(COMPARED_NEIGHBORS);
    let others = graph.neighbors(b);
    let common = graph.neighbors(a)[..compared].iter().filter(|v| others.binary_search(v).is_ok());
    NEIGHBORS_PER_COMMON_NEIGHBOR * common.count() > compared
}
