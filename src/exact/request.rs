//! What an exact job counts.

/// The largest k that the kernels can count.
pub(crate) const KERNEL_ORDER: usize = 5;

/// A class's form, and its count.
pub(crate) type Total = (u128, u128);

/// Whether there is one set of counts for the whole graph, for each vertex, or for each edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Graph,
    Vertex,
    Edge,
}

/// An exact job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub k: usize,
    pub unit: Unit,
    pub induced: bool,
}
