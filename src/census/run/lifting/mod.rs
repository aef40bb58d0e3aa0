//! Lifting as a source of estimates: its pilots, its replicates, and what each adds to a tally.

mod observer;
pub(super) mod pilots;
pub(super) mod replicates;
pub(super) mod share;
pub(super) mod stages;

pub(super) use self::observer::{Observed, Observer};
pub(super) use self::pilots::Pilots;
