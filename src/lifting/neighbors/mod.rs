//! Counts the neighbors of a set by their tier and by the members that they are adjacent to.

pub(super) mod list_cache;
pub(super) mod neighborhood;
pub(super) mod stack;
pub(super) mod tail_sampler;
pub(super) mod tails;
pub(super) mod tiers;
mod twins;
