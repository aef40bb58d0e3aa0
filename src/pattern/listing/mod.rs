//! Visits each copy of a pattern once, by backtracking. This is used for patterns that have no
//! small decomposition, such as large induced patterns, and for the dense pieces in color coding,
//! as in ParSE ("Overview of ParSE").
//!
//! The search always places next the vertex with the most placed neighbors. To break symmetries, it
//! accepts only the map in which each vertex has a higher-numbered image than the rest of its
//! orbit. If a copy has several matches that no symmetry relates, it is visited only at the first.

mod cost;
mod cursor;
mod roots;

use std::ops::Range;

pub(super) use self::cursor::Cursor;
pub(super) use self::roots::{PilotSize, interleaved, pilot_roots, sample_roots};
use super::host::Host;
use super::query::Query;
use super::symmetry::orbit_chain;
use crate::context::Context;
use crate::error::Result;
use crate::graphlet::{Constrained, Matcher, Wanted, Ways, first, members};

/// One pattern vertex and its constraints. The bit sets contain vertices that are placed earlier.
struct Place {
    vertex: usize,
    label: Wanted,
    /// The allowed directions of the edge from each pattern neighbor.
    ways: [Ways; 16],
    joined: u16,
    apart: u16,
    /// The vertices whose images must be greater than this vertex's image. This breaks symmetries.
    after: u16,
}

pub(super) struct Listing {
    places: Vec<Place>,
    /// The number of symmetric maps that each visited map represents.
    pub symmetries: f64,
    /// Set only if copies are listed, not matches, and one copy may have several matches.
    ambiguous: Option<Box<Ambiguous>>,
}

struct Ambiguous {
    query: Query,
    matcher: Matcher,
}

/// The candidates at one depth of the search: the targets of a range of arcs.
pub(super) struct Choices {
    /// The pattern vertex whose image is the source of the arcs.
    pub beside: usize,
    pub arcs: Range<usize>,
}

/// The image of each vertex of the pattern.
pub(super) type Images = [u32; 16];

impl Listing {
    /// Creates a search for the copies of `query`.
    pub(super) fn of_copies(query: &Query, induced: bool) -> Listing {
        let ambiguous = || Box::new(Ambiguous { query: query.clone(), matcher: query.matcher() });
        Listing {
            ambiguous: query.is_ambiguous().then(ambiguous),
            ..Listing::of_matches(&query.graph, &|v| v.min(query.anchors), induced)
        }
    }

    /// Creates a search for the matches of `graph`, starting at vertex 0. Only symmetries that
    /// preserve each vertex's `color` are broken.
    pub(super) fn of_matches(
        graph: &Constrained,
        color: &dyn Fn(usize) -> usize,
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
        let places = order.iter().enumerate().map(place).collect();
        Listing { places, symmetries, ambiguous: None }
    }

    /// Turns off symmetry breaking, so that the search visits all
    /// [`symmetries`](Listing::symmetries) maps of each match.
    pub(super) fn with_symmetric_maps(mut self) -> Listing {
        self.places.iter_mut().for_each(|place| place.after = 0);
        self
    }

    /// The pattern's vertices in the order in which they are placed.
    pub(super) fn order(&self) -> impl Iterator<Item = usize> {
        self.places.iter().map(|place| place.vertex)
    }

    pub(super) fn is_ambiguous(&self) -> bool {
        self.ambiguous.is_some()
    }

    /// Whether this complete match is the one that represents its copy.
    #[inline(always)]
    pub(super) fn is_new(&self, graph: &Host, images: &Images) -> bool {
        self.ambiguous.as_ref().is_none_or(|ambiguous| ambiguous.is_first(graph, images))
    }

    #[inline(always)]
    pub(super) fn choices(&self, graph: &Host, depth: usize, images: &Images) -> Choices {
        let Place { joined, after, .. } = self.places[depth];
        // Vertices are numbered by decreasing degree, so the highest image has the shortest list.
        let beside = members(joined).max_by_key(|&v| images[v]).unwrap_or(0);
        let mut arcs = graph.arcs(images[beside]);
        if let Some(end) = members(after).map(|v| images[v]).min() {
            arcs.end = graph.arc_to(images[beside], end);
        }
        Choices { beside, arcs }
    }

    /// Whether the target of `arc`, one of the [`Choices`], can be placed at `depth`. `clash` tells
    /// whether two graph vertices are forbidden to be in the same copy.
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

    /// The vertices that can be placed at `depth`, and the number of vertices examined to find
    /// them.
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

    /// Calls `visit` for each copy that maps vertex 0 to `root`. Returns the number of vertices
    /// examined.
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
    /// Whether this match is the first of its copy. The copy's vertices other than the anchors are
    /// sorted by image, so that all its matches agree on which is first.
    fn is_first(&self, graph: &Host, images: &Images) -> bool {
        let Query { graph: ref pattern, anchors } = self.query;
        let mut vertices: [usize; 16] = std::array::from_fn(|v| v);
        let vertices = &mut vertices[..pattern.order()];
        vertices[anchors..].sort_unstable_by_key(|&v| images[v]);
        let laid = pattern.induced(vertices);
        let image = |place: usize| images[vertices[place]];
        let taken = |a: usize, b: usize| laid.ways(a, b).taken_from(graph.way(image(a), image(b)));
        let copy = Constrained::new(laid.shape, |place| graph.label(image(place)), taken);
        self.matcher.first_layout(&copy) == Some(laid)
    }
}
