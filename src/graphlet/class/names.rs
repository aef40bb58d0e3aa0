//! The names of directed graphs: McKay's digraph6, the triads' MAN names (Holland and Leinhardt) and
//! mfinder's ids (Milo and others).

use super::Attributed;
use crate::graphlet::{MAX_ORDER, graph6};

/// The connected triads, with their mfinder ids.
const TRIADS: [(&str, u32); 13] = [
    ("021D", 6),
    ("021U", 36),
    ("021C", 12),
    ("111D", 74),
    ("111U", 14),
    ("030T", 38),
    ("030C", 98),
    ("201", 78),
    ("120D", 108),
    ("120U", 46),
    ("120C", 102),
    ("210", 110),
    ("300", 238),
];

/// The most vertices of a graph that has an mfinder id.
pub(crate) const LARGEST_MFINDER: usize = 5;

impl Attributed {
    /// The graph in graph6, or in digraph6 if it is directed: `&`, the order, and the whole
    /// adjacency matrix by rows.
    pub(crate) fn graph6(&self) -> String {
        if !self.is_directed() {
            return self.shape.graph6();
        }
        let order = self.order();
        let mut groups = vec![0; (order * order).div_ceil(6)];
        for at in (0..order * order).filter(|at| self.has_arc(at / order, at % order)) {
            groups[at / 6] |= 1 << (at % 6);
        }
        std::iter::once('&').chain(graph6::encode(order, groups.into_iter())).collect()
    }

    /// Returns `None` unless `text` is exactly the digraph6 of a graph with at most 16 vertices and no loop.
    pub(crate) fn from_digraph6(text: &str) -> Option<Attributed> {
        let (order, groups) = graph6::decode(text.strip_prefix('&')?, |order| order * order)?;
        let ones = (0..6 * groups.len()).filter(|at| groups[at / 6] >> (at % 6) & 1 == 1);
        Attributed::from_matrix(order, ones)
    }

    /// Builds a graph from the row-major positions of the ones in its adjacency matrix. Returns
    /// `None` for a loop or a position outside the matrix.
    fn from_matrix(order: usize, ones: impl Iterator<Item = usize>) -> Option<Attributed> {
        let mut arcs = [0; MAX_ORDER];
        for at in ones {
            let (from, to) = (at / order, at % order);
            *arcs[..order].get_mut(from).filter(|_| from != to)? |= 1 << to;
        }
        Some(Attributed::from_arcs(order, arcs))
    }

    /// The triad of this MAN name.
    pub(crate) fn triad(name: &str) -> Option<Attributed> {
        let &(_, id) = TRIADS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        Attributed::from_matrix(3, (0..9).filter(|at| id >> at & 1 == 1))
    }

    /// The MAN name of a triad, or the name of the shape if the graph is undirected.
    pub(crate) fn name(&self) -> Option<String> {
        if !self.is_directed() {
            return self.shape.name();
        }
        let id = self.mfinder_id().filter(|_| self.order() == 3)?;
        TRIADS.iter().find(|&&(_, known)| known == id).map(|(name, _)| (*name).to_owned())
    }

    /// mfinder's id: the smallest adjacency matrix, read as a number, over all orders of the
    /// vertices. `None` if the graph is undirected or has more than [`LARGEST_MFINDER`] vertices.
    pub(crate) fn mfinder_id(&self) -> Option<u32> {
        (self.is_directed() && self.order() <= LARGEST_MFINDER)
            .then(|| self.least_matrix(&mut [0; LARGEST_MFINDER], 0, 0))
    }

    /// The smallest matrix over all orders that start with `vertices[..placed]`. `matrix` holds the
    /// arcs among those vertices.
    fn least_matrix(&self, vertices: &mut [usize], placed: usize, matrix: u32) -> u32 {
        let order = self.order();
        let mut least = if placed == order { matrix } else { u32::MAX };
        for v in 0..order {
            if vertices[..placed].contains(&v) {
                continue;
            }
            let arcs = vertices[..placed].iter().enumerate().map(|(at, &u)| {
                u32::from(self.has_arc(u, v)) << (order * at + placed)
                    | u32::from(self.has_arc(v, u)) << (order * placed + at)
            });
            let matrix = matrix | arcs.sum::<u32>();
            vertices[placed] = v;
            least = least.min(self.least_matrix(vertices, placed + 1, matrix));
        }
        least
    }
}
