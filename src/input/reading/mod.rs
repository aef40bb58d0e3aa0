//! What all readers share: the sink that takes their batches, and the report for the user.

pub(crate) mod adapter;
pub(crate) mod attributes;
pub(crate) mod claim;
mod directions;
pub(crate) mod edge_values;
pub(crate) mod guess;
pub(crate) mod report;
pub(crate) mod respell;
mod sieve;
pub(crate) mod sink;
pub(crate) mod size_line;
pub(crate) mod state;

pub(crate) use self::attributes::Attributes;
pub(crate) use self::directions::Direction;
