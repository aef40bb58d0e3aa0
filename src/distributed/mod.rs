//! Exact counts on a cluster, and the task that runs any step of any job.
//!
//! | file | job |
//! |---|---|
//! | `task` | receives a task's blocks, and passes them to the module that has its step |
//! | `exact` | the driver of an exact count in parts, by the plan of `pieces` |
//! | `steps` | the steps of that count |

mod exact;
mod steps;
mod task;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;

pub use self::exact::{Found, LocalCounts, check_pattern, count, orbits, pattern};
pub use self::task::Task;
pub use crate::census::cluster::{Wave, check_partitioned, count_in_waves};
pub use crate::cluster::{Cluster, Dataset, Edges, Partitioning, Persistence, Weights};
