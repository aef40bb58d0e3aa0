//! The view of a graph that the algorithms use.

use std::ops::Range;

use crate::graphlet::SmallGraph;

/// Neighbor lists in compressed sparse rows.
///
/// Vertices are numbered by falling degree. Each list is strictly ascending and has no loop, and
/// each edge is in the lists of both its ends.
#[derive(Clone, Copy)]
pub(crate) struct Csr<'a> {
    /// Where each vertex's list starts in `targets`, followed by the total number of arcs.
    pub offsets: &'a [u64],
    pub targets: &'a [u32],
}

impl<'a> Csr<'a> {
    /// A parallel task ends with the vertex that brings it to this number of arcs.
    pub(crate) const TASK_ARCS: u64 = 1 << 15;

    #[inline]
    pub(crate) fn vertices(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub(crate) fn neighbors(&self, v: u32) -> &'a [u32] {
        &self.targets[self.offsets[v as usize] as usize..self.offsets[v as usize + 1] as usize]
    }

    /// The indices in `targets` of the list of `v`.
    #[inline(always)]
    pub(crate) fn arcs(&self, v: u32) -> Range<usize> {
        self.offsets[v as usize] as usize..self.offsets[v as usize + 1] as usize
    }

    /// The index in `targets` of the arc from `v` to `u`. If they are not adjacent, this is the
    /// index at which that arc would be inserted.
    #[inline(always)]
    pub(crate) fn arc_to(&self, v: u32, u: u32) -> usize {
        self.offsets[v as usize] as usize + self.before(v, u)
    }

    /// The vertex whose list holds the arc with this index.
    #[inline]
    pub(crate) fn source_of(&self, arc: u64) -> usize {
        self.offsets.partition_point(|&offset| offset <= arc) - 1
    }

    /// The number of neighbors of `v` below `end`. If `end` is a neighbor, this is its index in the
    /// list.
    #[inline]
    pub(crate) fn before(&self, v: u32, end: u32) -> usize {
        self.neighbors(v).partition_point(|&u| u < end)
    }

    /// Splits the vertices into ranges of about [`Csr::TASK_ARCS`] arcs and at most `max_vertices`
    /// vertices.
    pub(crate) fn tasks(self, max_vertices: usize) -> impl Iterator<Item = Range<usize>> + Send {
        let mut start = 0;
        (0..self.vertices()).map_while(move |_| {
            let offsets = &self.offsets[start..self.vertices().min(start + max_vertices.max(1))];
            let enough = offsets.first()? + Csr::TASK_ARCS;
            let task = start..start + offsets.partition_point(|&offset| offset < enough);
            start = task.end;
            Some(task)
        })
    }

    /// The graph that `vertices` induce, in their order.
    pub(crate) fn induced(&self, vertices: &[u32]) -> SmallGraph {
        let pairs = (0..vertices.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
        let joined = |&(i, j): &(usize, usize)| {
            self.neighbors(vertices[i]).binary_search(&vertices[j]).is_ok()
        };
        SmallGraph::from_edges(vertices.len(), pairs.filter(joined))
    }

    /// How many vertices have more than `degree` neighbors. They come first.
    pub(crate) fn vertices_above(&self, degree: usize) -> u32 {
        let (mut start, mut end) = (0, self.vertices() as u32);
        while start < end {
            let middle = start + (end - start) / 2;
            if self.degree(middle) > degree { start = middle + 1 } else { end = middle }
        }
        start
    }

    /// Whether some connected component has at least `count` vertices. `count` should be small.
    pub(crate) fn has_connected(&self, count: usize) -> bool {
        (0..self.vertices() as u32).any(|start| {
            let (mut reached, mut next) = (vec![start], 0);
            while next < reached.len() && reached.len() < count {
                for &neighbor in self.neighbors(reached[next]).iter().take(count) {
                    if !reached.contains(&neighbor) {
                        reached.push(neighbor);
                    }
                }
                next += 1;
            }
            reached.len() >= count
        })
    }

    #[inline]
    pub(crate) fn degree(&self, v: u32) -> usize {
        (self.offsets[v as usize + 1] - self.offsets[v as usize]) as usize
    }
}

/// Numbers the edges of a graph: by their higher-numbered end, and then by their other end.
pub(crate) struct EdgeNumbers<'a> {
    graph: Csr<'a>,
    /// For each vertex, the number of its first edge to a lower-numbered vertex. A final entry
    /// holds the total number of edges.
    pub firsts: Vec<usize>,
}

impl<'a> EdgeNumbers<'a> {
    pub(crate) fn new(graph: Csr<'a>) -> EdgeNumbers<'a> {
        let mut firsts = vec![0; graph.vertices() + 1];
        for v in 0..graph.vertices() {
            firsts[v + 1] = firsts[v] + graph.before(v as u32, v as u32);
        }
        EdgeNumbers { graph, firsts }
    }

    /// The number of the edge between `a` and `b`, which must be adjacent.
    #[inline]
    pub(crate) fn of(&self, a: u32, b: u32) -> usize {
        self.firsts[a.max(b) as usize] + self.graph.before(a.max(b), a.min(b))
    }
}
