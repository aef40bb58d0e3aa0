//! Chooses which of the counted children become the particles of the next order.

pub(super) mod particles;
pub(super) mod quotas;
pub(super) mod strata;
pub(super) mod stratifier;
