//! Estimates non-induced counts without bias, by color coding: Chakaravarthy, Kapralov, Murali,
//! Petrini, Que, Sabharwal and Schieber, *Subgraph Counting: Color Coding Beyond Trees*.
//!
//! Each block of the pattern becomes a table over the colors of its inner vertices, at the vertex
//! or the edge by which it hangs on the rest. Maps in which all colors differ are injective. No path
//! takes a step that breaks a constraint, and a block is only worked out where its label is met.

mod colorer;
mod counter;
mod decomposition;
mod frontier;
mod sets;

pub(super) use self::colorer::Colorer;
#[cfg(test)]
pub(super) use self::{counter::Counter, decomposition::Decomposition, sets::Sets};

/// The most vertices of a pattern. Its tables have up to C(11, 5) cells for each vertex.
pub(super) const LARGEST: usize = 12;
