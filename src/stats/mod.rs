//! What every sampler needs: keyed random numbers, alias tables, intervals and the stopping rule.

pub(crate) mod alias;
pub(crate) mod calibration;
mod differences;
pub(crate) mod interval;
mod random;
mod stopping;

pub use crate::stop::StoppedBy;
pub(crate) use differences::Differences;
pub(crate) use random::Key;
pub(crate) use stopping::{Precision, validate_shares};

/// A configuration that runs a property test on `cases` inputs, which are the same in every run.
#[cfg(test)]
pub(crate) fn seeded(cases: u32) -> proptest::prelude::ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::prelude::ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
