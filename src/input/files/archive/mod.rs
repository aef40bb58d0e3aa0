//! Archives that hold one graph.

pub(crate) mod collection;
pub(crate) mod members;
mod npz;
pub(crate) mod tar;
#[cfg(test)]
mod tests;
pub(crate) mod zip;
