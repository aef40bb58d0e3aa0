//! Gives each vertex its label.
//!
//! The label `rows` wait in a spill until the vertices are numbered. Then each row is matched to
//! its vertex through an `index` of the ids. Only labels that some vertex gets are kept in memory.

mod assigner;
mod index;
mod rows;

pub(in crate::graph) use assigner::{Assigner, Labelling};
pub(in crate::graph) use index::IdOf;
pub(in crate::graph) use rows::{Origin, Rows};
