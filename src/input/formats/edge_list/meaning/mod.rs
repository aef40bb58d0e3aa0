//! Decides what the rows and columns of a table mean, and whether that is certain.

pub(crate) mod certainty;
pub(crate) mod directions;
pub(crate) mod ends;
pub(crate) mod grid;
pub(crate) mod ignored;
pub(crate) mod line_kind;
mod plausibility;
pub(crate) mod sizes;
pub(crate) mod time_column;
