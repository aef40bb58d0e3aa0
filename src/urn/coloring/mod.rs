//! Colors: how vertices get them, sets of them, and what a biased coloring leaves of a graph.

pub(super) mod filter;
pub(super) mod palette;
pub(super) mod sets;
