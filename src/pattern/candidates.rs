//! The graph vertices to which each vertex of a pattern may be mapped.
//!
//! The candidates start as the vertices with the right label and a large enough degree. Each round
//! then removes those that have too few candidates among their neighbors. See Sun and Luo,
//! *In-Memory Subgraph Matching: An In-depth Study*, section 3.1. Only the conditions for a
//! non-induced match are used, and an induced match meets those too.

use super::host::Host;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Array;
use crate::graphlet::{Constrained, Wanted, Ways, members};

/// The refinement ends after this many rounds, or when a round removes less than one part in
/// `MIN_GAIN` of the candidates.
const MAX_ROUNDS: usize = 8;
const MIN_GAIN: u64 = 32;

/// Some neighbors of one pattern vertex, as a bit set for each direction that an edge of the graph
/// can have. The first set is for a graph without directions.
type Neighbors = [u16; 4];

pub(super) struct Candidates {
    /// For each graph vertex, the set of pattern vertices for which it is a candidate.
    masks: Array<u16>,
    /// For each pattern vertex, all of its neighbors.
    neighbors: Vec<Neighbors>,
    /// Whether some pattern vertex has no candidate, so that there is no match.
    pub is_empty: bool,
}

/// The members of `set`, which are neighbors of `vertex`, by the directions that they allow.
fn by_direction(pattern: &Constrained, vertex: usize, set: u16) -> Neighbors {
    std::array::from_fn(|direction| {
        let allows = |ways: Ways| direction == 0 || ways.admit(direction as u8);
        let allowing = members(set).filter(|&other| allows(pattern.ways(vertex, other)));
        allowing.fold(0, |set, other| set | 1 << other)
    })
}

/// Groups of the neighbors of `vertex`, each with its size: each neighbor alone, those with one
/// label, and all of them. An image of `vertex` needs that many neighbors among a group's
/// candidates.
fn groups(pattern: &Constrained, vertex: usize) -> Vec<(Neighbors, usize)> {
    let all = pattern.shape.rows()[vertex];
    let labelled = |label: Wanted| {
        members(all).filter(|&v| pattern.label(v) == label).fold(0, |set, v| set | 1 << v)
    };
    let sets = members(all).flat_map(|v| [1 << v, labelled(pattern.label(v))]);
    let mut sets: Vec<u16> = sets.chain([all]).collect();
    sets.sort_unstable();
    sets.dedup();
    let group = |set: u16| (by_direction(pattern, vertex, set), set.count_ones() as usize);
    sets.into_iter().map(group).collect()
}

/// Whether the arc at index `arc` leads to a candidate for one of `neighbors`.
#[inline(always)]
fn leads_to(graph: &Host, masks: &[u16], arc: usize, neighbors: &Neighbors) -> bool {
    let direction = if graph.directions.0.is_empty() { 0 } else { graph.directions.at(arc).0 };
    masks[graph.targets[arc] as usize] & neighbors[usize::from(direction)] != 0
}

/// The members of `set` that pass `test`.
#[inline(always)]
fn passing(set: u16, test: impl Fn(usize) -> bool) -> u16 {
    members(set).filter(|&v| test(v)).fold(0, |set, v| set | 1 << v)
}

impl Candidates {
    /// Finds the candidates. They stay in memory if they take at most `memory` bytes, and twice as
    /// much is needed during the call.
    pub(super) fn new(
        graph: Host,
        pattern: &Constrained,
        memory: u64,
        context: &Context,
    ) -> Result<Candidates> {
        let (rows, vertices) = (pattern.shape.rows(), 0..pattern.order());
        let all = u16::MAX >> (16 - pattern.order());
        let mut masks = Array::by_vertex(graph.csr, memory, context, |v| {
            passing(all, |p| {
                graph.has_label(v, pattern.label(p))
                    && graph.degree(v) >= rows[p].count_ones() as usize
            })
        })?;
        let groups: Vec<_> = vertices.clone().map(|p| groups(pattern, p)).collect();
        let size = |masks: &[u16]| masks.iter().map(|set| u64::from(set.count_ones())).sum::<u64>();
        for _ in 0..MAX_ROUNDS {
            let old = &masks[..];
            let refined = Array::by_vertex(graph.csr, memory, context, |v| {
                let is_met = |(neighbors, size): &(Neighbors, usize)| {
                    let mut arcs =
                        graph.arcs(v).filter(|&arc| leads_to(&graph, old, arc, neighbors));
                    arcs.nth(size - 1).is_some()
                };
                passing(old[v as usize], |p| groups[p].iter().all(is_met))
            })?;
            let [before, after] = [old, &refined].map(size);
            masks = refined;
            if (before - after) * MIN_GAIN <= before {
                break;
            }
        }
        let is_empty = masks.iter().fold(0, |union, set| union | set) != all;
        let neighbors = vertices.map(|p| by_direction(pattern, p, rows[p])).collect();
        Ok(Candidates { masks, neighbors, is_empty })
    }

    /// Returns a test of whether the arc at an index, which leaves the given vertex, can affect the
    /// count. For an induced count, every edge between two candidates can.
    pub(super) fn needs<'a>(
        &'a self,
        graph: Host<'a>,
        induced: bool,
    ) -> impl Fn(u32, usize) -> bool + Sync + 'a {
        let masks = &self.masks[..];
        move |v, arc| match induced {
            true => masks[v as usize] != 0 && masks[graph.targets[arc] as usize] != 0,
            false => {
                members(masks[v as usize]).any(|p| leads_to(&graph, masks, arc, &self.neighbors[p]))
            }
        }
    }
}
