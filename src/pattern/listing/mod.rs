//! Visits each copy of a pattern once. It serves where no decomposition is small, as for a large
//! induced pattern, and for the dense pieces of color coding, as in ParSE ("Overview of ParSE").
//!
//! The walk backtracks, and places the best joined vertex next. Of the maps that a symmetry turns
//! into each other, it admits the one in which each vertex has the latest image of its orbit.

mod cost;
mod symmetry;

pub(super) use self::cost::pilot_roots;
pub(super) use self::symmetry::orbit_chain;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::graphlet::{SmallGraph, first, members};

/// One vertex of the pattern, in the order of the walk. The sets hold earlier ones.
struct Place {
    vertex: usize,
    joined: u16,
    apart: u16,
    /// Those whose images must come after its own, so that symmetric maps are met once.
    after: u16,
}

pub(super) struct Listing {
    places: Vec<Place>,
    /// The maps that each one met stands for.
    pub symmetries: f64,
}

/// The image of each vertex of the pattern.
pub(super) type Images = [u32; 16];

impl Listing {
    /// The walk starts at vertex 0. Symmetries keep each vertex's `color`.
    pub(super) fn new(
        graph: &SmallGraph,
        color: impl Fn(usize) -> usize,
        induced: bool,
    ) -> Listing {
        let mut order = vec![0];
        let mut placed = 1u16;
        let rows = graph.rows();
        while let Some(next) = members(first(graph.order()) & !placed)
            .max_by_key(|&v| ((rows[v] & placed).count_ones(), rows[v].count_ones()))
        {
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
            let joined = set(&|before| graph.has_edge(order[before], vertex));
            Place {
                vertex,
                joined,
                apart: set(&|_| induced) & !joined,
                after: set(&|before| orbits[before] >> vertex & 1 == 1),
            }
        };
        let symmetries = orbits.iter().map(|orbit| f64::from(orbit.count_ones())).product();
        Listing { places: order.iter().enumerate().map(place).collect(), symmetries }
    }

    /// The vertices that can stand at `depth`, where `clash` says which two cannot be in one copy;
    /// and how many were looked at.
    fn candidates<'a>(
        &'a self,
        graph: Csr<'a>,
        depth: usize,
        images: Images,
        clash: &'a impl Fn(u32, u32) -> bool,
    ) -> (impl Iterator<Item = u32>, usize) {
        let Place { joined, apart, after, .. } = self.places[depth];
        // The latest neighbor has the shortest list.
        let parent = members(joined).map(|v| images[v]).max().unwrap_or(0);
        let list = graph.neighbors(parent);
        let end = members(after).map(|v| images[v]).min();
        let list = &list[..end.map_or(list.len(), |end| list.partition_point(|&v| v < end))];
        let fits = move |&v: &u32| {
            let has_edge = |u: u32| graph.neighbors(u.max(v)).binary_search(&u.min(v)).is_ok();
            !self.places[..depth].iter().any(|place| clash(images[place.vertex], v))
                && members(joined).all(|u| images[u] == parent || has_edge(images[u]))
                && !members(apart).any(|u| has_edge(images[u]))
        };
        (list.iter().copied().filter(fits), list.len())
    }

    /// Shows `visit` the copies that have vertex 0 at `root`. Returns the vertices looked at.
    pub(super) fn walk(
        &self,
        graph: Csr,
        root: u32,
        clash: &impl Fn(u32, u32) -> bool,
        context: &Context,
        visit: &mut impl FnMut(&Images) -> Result<()>,
    ) -> Result<u64> {
        self.extend(graph, 1, [root; 16], clash, context, visit)
    }

    fn extend(
        &self,
        graph: Csr,
        depth: usize,
        mut images: Images,
        clash: &impl Fn(u32, u32) -> bool,
        context: &Context,
        visit: &mut impl FnMut(&Images) -> Result<()>,
    ) -> Result<u64> {
        let Some(place) = self.places.get(depth) else { return visit(&images).map(|()| 0) };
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
