//! Many colorings: rounds of drawing, their tally, and the estimates that follow from it.
//!
//! | files | job |
//! |---|---|
//! | `options`, `plan`, `fit`, `cost`, `refusal` | what is asked for, and what that needs |
//! | `limits`, `schedule`, `focus` | how many samples come next, from which colorings and shapes |
//! | `crew`, `sampler`, `round` | drawing them |
//! | `catalog`, `spans`, `overlap`, `tally` | what is kept of them |
//! | `contained`, `estimate`, `interval` | counts with intervals |
//! | `exactly` | the way round all of that |
//! | `session` | a run on disk |
//! | `run`, `resume`, `merge`, `occurrences` | the jobs |

mod catalog;
mod contained;
mod cost;
mod crew;
mod estimate;
mod exactly;
mod fit;
mod focus;
mod gauge;
mod limits;
mod merge;
mod occurrences;
mod options;
mod overlap;
mod plan;
mod refusal;
mod reservoir;
mod result;
mod resume;
mod round;
mod run;
mod sampler;
mod schedule;
mod session;
mod spans;
mod tally;

pub(crate) use crate::stats::StoppedBy;
pub use merge::{MergeOptions, merge};
pub use occurrences::{Occurrence, Occurrences, SampleOptions, sample};
pub use options::{CountOptions, Method};
pub use plan::{Plan, plan};
pub use result::{Census, GraphletCount};
pub use resume::{ResumeOptions, resume};
pub use run::count;
pub use session::verify;
#[cfg(feature = "cli")]
pub(crate) use session::{Manifest, check_session, describe_session};
