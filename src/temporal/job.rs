//! The inputs that the two walks over the events share.

use super::events::Sorted;
use super::triangle::Limits;
use crate::context::Context;
use crate::graph::{Csr, EdgeNumbers};

/// The sorted events with their graph, and what to count among them. `walk` adds the method that
/// counts triangles, and `centers` the one that counts pairs and stars.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub graph: Csr<'a>,
    pub edges: &'a EdgeNumbers<'a>,
    pub sorted: &'a Sorted,
    /// The number of bits of a key that are below its time.
    pub time_shift: u32,
    pub limits: &'a [Limits],
    pub per_vertex: bool,
    pub context: &'a Context,
}
