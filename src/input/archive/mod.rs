//! Archives that hold one graph.

pub(super) mod collection;
pub(super) mod members;
mod npz;
pub(super) mod tar;
#[cfg(test)]
mod tests;
pub(super) mod zip;
