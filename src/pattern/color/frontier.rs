//! The paths from one root: for each vertex at which some end, a vector over their colors as the
//! root sees them.

use super::sets::{Counts, add, is_zero};
use crate::graphlet::{Wanted, Ways};
use crate::pattern::host::Host;
use crate::simd::kernel;

#[derive(Default)]
pub(super) struct Frontier {
    /// The colors in each set, and the cells of each vector.
    pub size: usize,
    width: usize,
    pub vertices: Vec<u32>,
    cells: Vec<f64>,
    /// By vertex, its place in `vertices` plus one, or zero.
    slots: Vec<u32>,
}

impl Frontier {
    pub(super) fn reset(&mut self, vertices: usize, size: usize, width: usize) {
        self.slots.resize(vertices, 0);
        self.vertices.drain(..).for_each(|v| self.slots[v as usize] = 0);
        self.cells.clear();
        self.size = size;
        self.width = width;
    }

    #[inline(always)]
    pub(super) fn has(&self, vertex: u32) -> bool {
        self.slots[vertex as usize] > 0
    }

    #[inline(always)]
    pub(super) fn get(&self, vertex: u32) -> Option<Counts<'_>> {
        let slot = (self.slots[vertex as usize] as usize).checked_sub(1)?;
        Some(Counts { cells: &self.cells[slot * self.width..][..self.width], size: self.size })
    }

    /// A vertex's vector, which starts as zeros.
    #[inline(always)]
    pub(super) fn entry(&mut self, vertex: u32) -> &mut [f64] {
        if !self.has(vertex) {
            self.vertices.push(vertex);
            self.slots[vertex as usize] = self.vertices.len() as u32;
            self.cells.resize(self.cells.len() + self.width, 0.0);
        }
        &mut self.cells[(self.slots[vertex as usize] as usize - 1) * self.width..][..self.width]
    }

    /// Takes back the newest vertex if no path ends there.
    #[inline(always)]
    pub(super) fn drop_if_zero(&mut self) {
        let start = self.cells.len() - self.width;
        if is_zero(&self.cells[start..]) {
            self.cells.truncate(start);
            self.vertices.pop().into_iter().for_each(|v| self.slots[v as usize] = 0);
        }
    }

    #[inline(always)]
    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, Counts<'_>)> {
        let rows = self.cells.chunks_exact(self.width.max(1));
        self.vertices.iter().copied().zip(rows.map(|cells| Counts { cells, size: self.size }))
    }
}

/// Where the paths from one root may go.
#[derive(Clone, Copy)]
pub(super) struct Bounds<'a> {
    pub graph: Host<'a>,
    pub colors: &'a [u8],
    pub root_color: u8,
    /// No vertex is before this one.
    pub first: u32,
}

impl Bounds<'_> {
    #[inline(always)]
    pub(super) fn admits(&self, vertex: u32) -> bool {
        vertex >= self.first && self.colors[vertex as usize] != self.root_color
    }

    /// The neighbors that are not before `first`, from the end of the list.
    #[inline(always)]
    pub(super) fn onward(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.graph.neighbors(vertex).iter().rev().copied().take_while(|&v| v >= self.first)
    }
}

/// What an edge asks of the arc that a path takes, and of its head.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Edge {
    pub ways: Ways,
    pub label: Wanted,
}

impl Edge {
    const FREE: Edge = Edge { ways: Ways::ANY, label: Wanted::ANY };
}

kernel! {
    /// Lengthens the paths by an edge, to the vertices of `wanted` if that is given. Returns the
    /// arcs that it read.
    pub(super) fn extend(
        _simd,
        bounds: Bounds,
        edge: Edge,
        from: &Frontier,
        wanted: Option<&Frontier>,
        to: &mut Frontier,
    ) -> usize {
        // The constant leaves no test of a constraint in the loops.
        if edge == Edge::FREE {
            lengthen(bounds, Edge::FREE, from, wanted, to)
        } else {
            lengthen(bounds, edge, from, wanted, to)
        }
    }
}

#[inline(always)]
fn lengthen(
    bounds: Bounds,
    Edge { ways, label }: Edge,
    from: &Frontier,
    wanted: Option<&Frontier>,
    to: &mut Frontier,
) -> usize {
    let (graph, mut arcs) = (bounds.graph, 0);
    let admits = |vertex: u32| bounds.admits(vertex) && graph.has_label(vertex, label);
    if let Some(wanted) = wanted.filter(|wanted| wanted.vertices.len() < 2 * from.vertices.len()) {
        for &vertex in wanted.vertices.iter().filter(|&&vertex| admits(vertex)) {
            let sums = to.entry(vertex);
            // The root itself may be before `first`.
            let latest_first = graph.neighbors(vertex).iter().rev();
            let mut arc = graph.offsets[vertex as usize + 1] as usize;
            for &before in latest_first.take_while(|&&v| v + 1 >= bounds.first) {
                arc -= 1;
                if graph.admits(arc, ways.reversed()) {
                    from.get(before).into_iter().for_each(|counts| add(sums, counts.cells));
                }
                arcs += 1;
            }
            to.drop_if_zero();
        }
        return arcs;
    }
    for (vertex, counts) in from.iter() {
        let mut arc = graph.offsets[vertex as usize + 1] as usize;
        for next in bounds.onward(vertex) {
            arc -= 1;
            if graph.admits(arc, ways) && admits(next) && wanted.is_none_or(|own| own.has(next)) {
                add(to.entry(next), counts.cells);
            }
            arcs += 1;
        }
    }
    arcs
}
