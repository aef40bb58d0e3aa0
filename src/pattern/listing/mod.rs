//! Visits each copy of a pattern once. It serves where no decomposition is small, as for a large
//! induced pattern, and for the dense pieces of color coding, as in ParSE ("Overview of ParSE").
//!
//! The walk backtracks, and places the best joined vertex next. Of the maps that a symmetry turns
//! into each other, it admits the one in which each vertex has the latest image of its orbit. A copy
//! that has other matches too is visited at the first of them.

mod cost;
mod cursor;
mod symmetry;

use std::ops::Range;

pub(super) use self::cost::pilot_roots;
pub(super) use self::cursor::Cursor;
pub(super) use self::symmetry::orbit_chain;
use super::host::Host;
use super::query::Query;
use crate::context::Context;
use crate::error::Result;
use crate::graphlet::{Constrained, Matcher, Wanted, Ways, first, members};

/// One vertex of the pattern, in the order of the walk. The sets hold earlier ones.
struct Place {
    vertex: usize,
    label: Wanted,
    /// From each vertex that is joined to it.
    ways: [Ways; 16],
    joined: u16,
    apart: u16,
    /// Those whose images must come after its own, so that symmetric maps are met once.
    after: u16,
}

pub(super) struct Listing {
    places: Vec<Place>,
    /// The maps that each one met stands for.
    pub symmetries: f64,
    /// Only if copies are wanted, and one may have several matches.
    ambiguous: Option<Box<Ambiguous>>,
}

struct Ambiguous {
    query: Query,
    matcher: Matcher,
}

/// The arcs whose ends may stand at one depth.
pub(super) struct Choices {
    /// The vertex of the pattern from whose image they leave.
    pub beside: usize,
    pub arcs: Range<usize>,
}

/// The image of each vertex of the pattern.
pub(super) type Images = [u32; 16];

impl Listing {
    /// A walk through the copies of a query.
    pub(super) fn of_copies(query: &Query, induced: bool) -> Listing {
        let ambiguous = || Box::new(Ambiguous { query: query.clone(), matcher: query.matcher() });
        Listing {
            ambiguous: query.is_ambiguous().then(ambiguous),
            ..Listing::of_matches(&query.graph, |v| v.min(query.anchors), induced)
        }
    }

    /// A walk through the matches, which starts at vertex 0. Symmetries keep each vertex's `color`.
    pub(super) fn of_matches(
        graph: &Constrained,
        color: impl Fn(usize) -> usize,
        induced: bool,
    ) -> Listing {
        let mut order = vec![0];
        let mut placed = 1u16;
        let rows = graph.shape.rows();
        while let Some(next) = members(first(graph.order()) & !placed).max_by_key(|&v| {
            ((rows[v] & placed).count_ones(), graph.label(v) != Wanted::ANY, rows[v].count_ones())
        }) {
            order.push(next);
            placed |= 1 << next;
        }
        let orbits = orbit_chain(graph, color, &order);
        let place = |(at, &vertex): (usize, &usize)| {
            let set = |is_in: &dyn Fn(usize) -> bool| {
                (0..at)
                    .filter(|&before| is_in(before))
                    .fold(0, |set, before| set | 1 << order[before])
            };
            let joined = set(&|before| graph.shape.has_edge(order[before], vertex));
            Place {
                vertex,
                label: graph.label(vertex),
                ways: std::array::from_fn(|from| graph.ways(from, vertex)),
                joined,
                apart: set(&|_| induced) & !joined,
                after: set(&|before| orbits[before] >> vertex & 1 == 1),
            }
        };
        let symmetries = orbits.iter().map(|orbit| f64::from(orbit.count_ones())).product();
        Listing {
            places: order.iter().enumerate().map(place).collect(),
            symmetries,
            ambiguous: None,
        }
    }

    /// The same walk through all [`symmetries`](Listing::symmetries) maps of each match.
    pub(super) fn with_symmetric_maps(mut self) -> Listing {
        self.places.iter_mut().for_each(|place| place.after = 0);
        self
    }

    /// The pattern's vertices as they are placed.
    pub(super) fn order(&self) -> impl Iterator<Item = usize> {
        self.places.iter().map(|place| place.vertex)
    }

    pub(super) fn is_ambiguous(&self) -> bool {
        self.ambiguous.is_some()
    }

    /// Whether a whole match is the one at which its copy is visited.
    #[inline(always)]
    pub(super) fn is_new(&self, graph: &Host, images: &Images) -> bool {
        self.ambiguous.as_ref().is_none_or(|own| own.is_first(graph, images))
    }

    #[inline(always)]
    pub(super) fn choices(&self, graph: &Host, depth: usize, images: &Images) -> Choices {
        let Place { joined, after, .. } = self.places[depth];
        // The latest neighbor has the shortest list.
        let beside = members(joined).max_by_key(|&v| images[v]).unwrap_or(0);
        let (list, start) =
            (graph.neighbors(images[beside]), graph.offsets[images[beside] as usize] as usize);
        let end = members(after).map(|v| images[v]).min();
        Choices {
            beside,
            arcs: start..start + end.map_or(list.len(), |end| list.partition_point(|&v| v < end)),
        }
    }

    /// Whether the end of one of the [`Choices`] can stand there, where `clash` says which two vertices
    /// cannot be in one copy.
    #[inline(always)]
    pub(super) fn fits(
        &self,
        graph: &Host,
        depth: usize,
        images: &Images,
        beside: usize,
        arc: usize,
        clash: &impl Fn(u32, u32) -> bool,
    ) -> bool {
        let (Place { label, ways, joined, apart, .. }, v) =
            (&self.places[depth], graph.targets[arc]);
        graph.admits(arc, ways[beside])
            && graph.has_label(v, *label)
            && !self.places[..depth].iter().any(|place| clash(images[place.vertex], v))
            && members(joined & !(1 << beside)).all(|u| graph.joins(images[u], v, ways[u]))
            && !members(*apart).any(|u| graph.joins(images[u], v, Ways::ANY))
    }

    /// The vertices that can stand at `depth`, and how many were looked at.
    fn candidates<'a>(
        &'a self,
        graph: &'a Host<'a>,
        depth: usize,
        images: Images,
        clash: &'a impl Fn(u32, u32) -> bool,
    ) -> (impl Iterator<Item = u32>, usize) {
        let Choices { beside, arcs } = self.choices(graph, depth, &images);
        let looked_at = arcs.len();
        let fitting = arcs.filter(move |&arc| self.fits(graph, depth, &images, beside, arc, clash));
        (fitting.map(|arc| graph.targets[arc]), looked_at)
    }

    /// Shows `visit` the copies that have vertex 0 at `root`. Returns the vertices looked at.
    pub(super) fn walk(
        &self,
        graph: &Host,
        root: u32,
        clash: &impl Fn(u32, u32) -> bool,
        context: &Context,
        visit: &mut impl FnMut(&Images) -> Result<()>,
    ) -> Result<u64> {
        if !graph.has_label(root, self.places[0].label) {
            return Ok(0);
        }
        self.extend(graph, 1, [root; 16], clash, context, visit)
    }

    fn extend(
        &self,
        graph: &Host,
        depth: usize,
        mut images: Images,
        clash: &impl Fn(u32, u32) -> bool,
        context: &Context,
        visit: &mut impl FnMut(&Images) -> Result<()>,
    ) -> Result<u64> {
        let Some(place) = self.places.get(depth) else {
            return if self.is_new(graph, &images) { visit(&images).map(|()| 0) } else { Ok(0) };
        };
        if depth + 2 < self.places.len() {
            context.check()?;
        }
        let (mut candidates, looked_at) = self.candidates(graph, depth, images, clash);
        candidates.try_fold(looked_at as u64, |work, vertex| {
            images[place.vertex] = vertex;
            Ok(work + self.extend(graph, depth + 1, images, clash, context, visit)?)
        })
    }
}

impl Ambiguous {
    /// Whether this match is its copy's first. The copy is numbered in a way that no match decides.
    fn is_first(&self, graph: &Host, images: &Images) -> bool {
        let Query { graph: ref pattern, anchors } = self.query;
        let mut vertices: [usize; 16] = std::array::from_fn(|v| v);
        let vertices = &mut vertices[..pattern.order()];
        vertices[anchors..].sort_unstable_by_key(|&v| images[v]);
        let laid = pattern.induced(vertices);
        let image = |place: usize| images[vertices[place]];
        let taken = |a: usize, b: usize| match graph.way(image(a), image(b)) {
            Ways::MUTUAL if laid.ways(a, b).take_half() => laid.ways(a, b),
            whole => whole,
        };
        let copy = Constrained::new(laid.shape, |place| graph.label(image(place)), taken);
        self.matcher.first_layout(&copy) == Some(laid)
    }
}
