//! The census: how often each graphlet occurs, from many rounds of sampling or exactly.
//!
//! | folder | job |
//! |---|---|
//! | `plan` | the defaults, and the memory, disk and time that a run needs |
//! | `schedule` | the order in which samples are drawn |
//! | `run` | the samplers, and the loop that runs them until a limit is reached |
//! | `collect` | the stream of weighted samples, and its consumers |
//! | `estimate` | from a tally to counts with intervals |
//! | `session` | a run on disk |
//! | `tuning` | the constants that decide results |
//! | `effort` | one way of counting for many like graphs |

mod collect;
#[cfg(test)]
mod edge_label_tests;
mod effort;
mod estimate;
mod exact;
mod options;
mod plan;
mod result;
mod run;
mod schedule;
mod session;
mod tuning;

pub(crate) use effort::Effort;
#[cfg(feature = "cli")]
pub(crate) use exact::CensusJob;
pub use options::{CountOptions, Method};
pub use plan::{Plan, plan};
pub use result::{Census, GraphletCount};
#[cfg(feature = "cli")]
pub use run::cluster;
pub use run::{Occurrence, Occurrences, ResumeOptions, SampleOptions, count, resume, sample};
#[cfg(feature = "cli")]
pub(crate) use session::{Manifest, check_session, describe_session, is_session};
pub use session::{MergeOptions, merge, verify};

pub(crate) use crate::stats::StoppedBy;
