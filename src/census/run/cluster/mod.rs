//! Runs a census on a cluster. The driver starts one *wave* of tasks at a time, and checks the
//! limits between waves.
//!
//! Either each task has a part of the graph (`partitioned`), or each task has the whole graph and
//! draws a share of the samples (`replicated`).

mod pace;
mod partitioned;
mod replicated;
#[cfg(test)]
mod tests;

pub use self::partitioned::check as check_partitioned;
pub(crate) use self::partitioned::count_in_parts;
pub use self::replicated::{Wave, count_in_waves};
