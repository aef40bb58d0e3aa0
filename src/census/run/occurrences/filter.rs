//! Decides which copies of a graphlet's shape have the wanted arcs and labels.
//!
//! The samplers know only shapes. So the graph is first reduced to the vertices that can be in a
//! match, and the copies that the samplers then draw are filtered.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Attributes, Csr, Graph, Ids};
use crate::graphlet::{Constrained, Matcher, Wanted, first, members};
use crate::input::Id;
use crate::store::{Buffer, Canvas};

pub(super) struct OccurrenceFilter<'a> {
    graph: Csr<'a>,
    attributes: Attributes<'a>,
    matcher: Matcher,
    /// The original vertex numbers, if the samplers work on a [`part`] of the graph.
    originals: Option<Ids<'a>>,
}

impl<'a> OccurrenceFilter<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        part: Option<&'a Graph>,
        pattern: Constrained,
    ) -> Result<OccurrenceFilter<'a>> {
        Ok(OccurrenceFilter {
            graph: graph.csr()?,
            attributes: graph.attributes()?,
            matcher: Matcher::new(pattern, 0),
            originals: part.map(Graph::ids).transpose()?,
        })
    }

    /// Converts a sampler's `vertices` into the vertex numbers of the whole graph.
    pub(super) fn originals(&self, vertices: &[u32]) -> [u32; 16] {
        let mut originals = [0; 16];
        for (original, &vertex) in originals.iter_mut().zip(vertices) {
            *original = match self.originals.map(|ids| ids.get(vertex)) {
                Some(Id::Number(number)) => number as u32,
                _ => vertex,
            };
        }
        originals
    }

    pub(super) fn admits(&self, vertices: &[u32]) -> bool {
        let originals = &self.originals(vertices)[..vertices.len()];
        self.matcher.places_in(&self.attributes.induced(self.graph, originals)).is_some()
    }
}

/// The subgraph that is induced by the vertices that can be in a match of `pattern`. Its ids are
/// the original vertex numbers. It is `None` if it would be most of the graph.
pub(super) fn part(
    whole: &Graph,
    pattern: &Constrained,
    context: &Context,
) -> Result<Option<Graph>> {
    const PIECE: usize = 1 << 12;
    let graph = whole.csr()?;
    let roles = &roles(graph, whole.attributes()?, pattern, context)?[..];
    let staying = (0..graph.vertices() as u32).filter(|&v| roles[v as usize] != 0);
    let mut edges = staying.flat_map(|v| {
        let earlier = graph.neighbors(v).iter().take_while(move |&&u| u < v);
        earlier.filter(|&&u| roles[u as usize] != 0).map(move |&u| [u, v].map(u64::from))
    });
    let count = edges.clone().count();
    if 2 * count as u64 > whole.edges() {
        return Ok(None);
    }
    if count == 0 {
        return Graph::from_pairs(1, &[], context).map(Some);
    }
    let bytes = size_of::<[u64; 2]>();
    let capacity = context.memory() / 4;
    let canvas = Canvas::temporary((count * bytes) as u64, capacity, context.temp_dir())?;
    for first in (0..count).step_by(PIECE) {
        context.check()?;
        let piece: Vec<[u64; 2]> = edges.by_ref().take(PIECE).collect();
        canvas.write_at(bytemuck::cast_slice(&piece), (first * bytes) as u64)?;
    }
    let rest = (context.memory() - capacity).saturating_sub(size_of_val(roles) as u64);
    let context = &context.silenced().with_memory(rest);
    Graph::from_pairs(0, bytemuck::cast_slice(&canvas.finish()?[..count * bytes]), context)
        .map(Some)
}

/// For each vertex of the graph, a superset of the pattern's vertices (*roles*) that a match can
/// map to it.
///
/// A vertex keeps a role as long as, for each adjacent role, it has a neighbor with that role along
/// an edge of the right direction.
fn roles(
    graph: Csr,
    attributes: Attributes,
    pattern: &Constrained,
    context: &Context,
) -> Result<Buffer<u16>> {
    let k = pattern.order();
    let mut roles = Buffer::<u16>::zeroed(graph.vertices())?;
    for (v, roles) in roles.iter_mut().enumerate() {
        let label = Wanted::only(attributes.labels.map_or(0, |labels| labels.numbers[v]));
        let suits = |&role: &usize| [Wanted::ANY, label].contains(&pattern.label(role));
        *roles = members(first(k)).filter(suits).fold(0, |set, role| set | 1 << role);
    }
    let phase = context.phase("pruning", None);
    for _ in 0..k {
        let (mut before, mut lost) = (0u64, 0u64);
        for v in 0..graph.vertices() {
            if v % (1 << 12) == 0 {
                phase.advance(0)?;
            }
            let current = roles[v];
            if current == 0 {
                continue;
            }
            // This is indexed by the arcs that lead to the neighbor. An undirected edge counts as a
            // mutual pair.
            let mut near = [0u16; 4];
            for (&u, place) in graph.neighbors(v as u32).iter().zip(graph.offsets[v] as usize..) {
                let arcs = attributes.directions.map_or(3, |directions| directions.at(place).0);
                near[usize::from(arcs)] |= roles[u as usize];
            }
            let has = |role: usize, other: usize| {
                let ways = pattern.ways(role, other);
                (1..4).any(|arcs| ways.admit(arcs) && near[usize::from(arcs)] >> other & 1 == 1)
            };
            let lacks =
                |&role: &usize| !members(pattern.shape.rows()[role]).all(|other| has(role, other));
            roles[v] = members(current).filter(lacks).fold(current, |set, role| set & !(1 << role));
            before += u64::from(current.count_ones());
            lost += u64::from((current ^ roles[v]).count_ones());
        }
        if 16 * lost <= before {
            break;
        }
    }
    Ok(roles)
}
