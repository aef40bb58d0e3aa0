//! Small graphs with *constraints*: the label that a vertex must have, and the ways in which an
//! edge may be directed and labelled. A map that keeps the edges and meets the constraints is a
//! *match*.

mod canonical;
mod constraint;
mod matcher;

pub(crate) use self::constraint::{Wanted, Ways};
pub(crate) use self::matcher::Matcher;
use super::{Attributed, MAX_ORDER, SmallGraph};

/// A small graph with its constraints. Equality depends on the numbering of the vertices.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Constrained {
    pub shape: SmallGraph,
    /// `None` if nothing is constrained. That is true of most patterns, and keeps their many
    /// quotient graphs small in memory.
    constraints: Option<Box<Constraints>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Constraints {
    labels: [Wanted; MAX_ORDER],
    /// Bit `j` of row `i`: the edge must not be a single arc from `i` to `j`.
    not_single: [u16; MAX_ORDER],
    /// Bit `j` of row `i`: the edge between `i` and `j` must not be a mutual pair.
    not_mutual: [u16; MAX_ORDER],
    /// Entry `j` of row `i`: the label of the arc from `i` to `j` plus one, or zero for any label.
    edge_labels: [[u8; MAX_ORDER]; MAX_ORDER],
}

impl Constraints {
    const NONE: Constraints = Constraints {
        labels: [Wanted::ANY; MAX_ORDER],
        not_single: [0; MAX_ORDER],
        not_mutual: [0; MAX_ORDER],
        edge_labels: [[0; MAX_ORDER]; MAX_ORDER],
    };

    #[inline]
    fn ways(&self, from: usize, to: usize) -> Ways {
        let barred = (self.not_single[from] >> to & 1)
            | (self.not_single[to] >> from & 1) << 1
            | (self.not_mutual[from] >> to & 1) << 2;
        let labels = [self.edge_labels[from][to], self.edge_labels[to][from]];
        Ways { directions: Ways::ANY.directions & !((barred as u8) << 1), labels }
    }

    /// Forbids all ways for the edge from `a` to `b` that are not in `ways`, which must not admit
    /// anything that is already forbidden.
    fn narrow(&mut self, a: usize, b: usize, ways: Ways) {
        for (from, to, ways) in [(a, b, ways), (b, a, ways.reversed())] {
            self.not_single[from] |= u16::from(!ways.admit(1)) << to;
            self.not_mutual[from] |= u16::from(!ways.admit(3)) << to;
            self.edge_labels[from][to] = ways.labels[0];
        }
    }

    fn on(self, shape: SmallGraph) -> Constrained {
        Constrained { shape, constraints: (self != Constraints::NONE).then(|| Box::new(self)) }
    }
}

impl From<SmallGraph> for Constrained {
    fn from(shape: SmallGraph) -> Constrained {
        Constrained { shape, constraints: None }
    }
}

impl From<&Attributed> for Constrained {
    /// The constraints that only `graph` itself meets.
    fn from(graph: &Attributed) -> Constrained {
        let arcs = |a, b| u8::from(graph.has_arc(a, b)) | u8::from(graph.has_arc(b, a)) << 1;
        let label = |v: usize| Wanted::only(graph.labels[v]);
        let edge_labels = |a, b| [Some(graph.edge_label(a, b)), Some(graph.edge_label(b, a))];
        Constrained::new(graph.shape, label, |a, b| {
            Ways::only(arcs(a, b)).with_labels(edge_labels(a, b))
        })
    }
}

impl Constrained {
    /// `ways` is called once for each edge, with the smaller end first.
    pub(crate) fn new(
        shape: SmallGraph,
        label: impl Fn(usize) -> Wanted,
        ways: impl Fn(usize, usize) -> Ways,
    ) -> Constrained {
        let mut constraints = Constraints::NONE;
        (0..shape.order()).for_each(|v| constraints.labels[v] = label(v));
        shape.edges().for_each(|(a, b)| constraints.narrow(a, b, ways(a, b)));
        constraints.on(shape)
    }

    pub(crate) fn order(&self) -> usize {
        self.shape.order()
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.constraints.is_none()
    }

    /// Whether some vertex requires a label that no vertex of the graph has, so that there is no
    /// match.
    pub(crate) fn is_void(&self) -> bool {
        self.constraints
            .as_ref()
            .is_some_and(|constraints| constraints.labels.contains(&Wanted::ABSENT))
    }

    #[inline]
    pub(crate) fn label(&self, v: usize) -> Wanted {
        self.constraints.as_ref().map_or(Wanted::ANY, |constraints| constraints.labels[v])
    }

    /// The ways in which the edge may be directed, as seen from `from`.
    #[inline]
    pub(crate) fn ways(&self, from: usize, to: usize) -> Ways {
        self.constraints.as_ref().map_or(Ways::ANY, |constraints| constraints.ways(from, to))
    }

    /// The same constraints on a `shape` that has more edges, which may be joined in any way.
    pub(crate) fn within(&self, shape: SmallGraph) -> Constrained {
        Constrained { shape, constraints: self.constraints.clone() }
    }

    /// The graph on `order` vertices in which each vertex v has become `name(v)`. Vertices and
    /// edges that merge must meet all of their constraints. Returns `None` if those contradict each
    /// other.
    pub(crate) fn renamed(&self, order: usize, name: impl Fn(usize) -> usize) -> Option<Self> {
        let shape = self.shape.renamed(order, &name);
        let Some(constraints) = &self.constraints else { return Some(shape.into()) };
        let mut renamed = Constraints::NONE;
        for v in 0..self.order() {
            renamed.labels[name(v)] = renamed.labels[name(v)].and(constraints.labels[v])?;
        }
        for (a, b) in self.shape.edges() {
            renamed.narrow(
                name(a),
                name(b),
                renamed.ways(name(a), name(b)).and(constraints.ways(a, b))?,
            );
        }
        Some(renamed.on(shape))
    }

    /// The graph that `vertices` induce, in their order.
    pub(crate) fn induced(&self, vertices: &[usize]) -> Constrained {
        let pairs = (0..vertices.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let edges = pairs.filter(|&(a, b)| self.shape.has_edge(vertices[a], vertices[b]));
        Constrained::new(
            SmallGraph::from_edges(vertices.len(), edges),
            |v| self.label(vertices[v]),
            |a, b| self.ways(vertices[a], vertices[b]),
        )
    }

    /// Whether swapping `u` and `v` leaves the graph and its constraints unchanged.
    fn are_twins(&self, u: usize, v: usize) -> bool {
        let differ = |rows: &[u16; MAX_ORDER]| (rows[u] ^ rows[v]) & !(1 << u | 1 << v);
        let mut others = super::members(self.shape.rows()[u] & !(1 << v));
        differ(self.shape.rows()) == 0
            && self.label(u) == self.label(v)
            && self.ways(u, v) == self.ways(v, u)
            && others.all(|w| self.ways(u, w) == self.ways(v, w))
    }
}
