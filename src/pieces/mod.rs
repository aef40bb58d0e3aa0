//! Exact counts on a graph that is too large to be held at once.
//!
//! The vertices are hashed into *parts*. A *piece* is the subgraph that a set of parts induces. A
//! copy on k vertices touches at most k parts, so its count is a signed sum of the counts in the
//! pieces of up to k parts. This is the one-round HCube join of Zhang, Yu, Zhang, Zhao and Cheng,
//! *Distributed Subgraph Counting: A General Approach* (DISC), section 6.2, with unordered sets of
//! parts as its cells. So any [`Job`] for a whole graph can run on a piece unchanged.
//!
//! | file | job |
//! |---|---|
//! | `cover` | the sets of parts, their weights, and the task that counts each |
//! | `hashing` | the part of each vertex |
//! | `bundles` | the vertices of each part, and the edges between each two parts |
//! | `piece` | the subgraph that is put together from some bundles |
//! | `sums`, `rows` | the signed sums of the counts, in total and in sorted rows |
//! | `machine` | runs all tasks on one machine; `distributed` runs them on a cluster |

mod bundles;
mod cover;
mod hashing;
mod machine;
mod piece;
mod rows;
mod sums;
#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
pub(crate) use self::bundles::Bundler;
pub(crate) use self::bundles::Need;
#[cfg(feature = "cli")]
pub(crate) use self::cover::Cover;
#[cfg(feature = "cli")]
pub(crate) use self::hashing::Hashing;
pub(crate) use self::machine::{Whole, count};
pub(crate) use self::piece::Piece;
#[cfg(feature = "cli")]
pub(crate) use self::rows::Row;
pub(crate) use self::rows::{Column, Run, Table, count_of};
pub(crate) use self::sums::Output;
#[cfg(feature = "cli")]
pub(crate) use self::sums::Sums;
use crate::context::Context;
use crate::error::Result;

/// An exact count over sets of vertices, in which each set's share depends only on the subgraph
/// that it induces.
pub(crate) trait Job: Sync {
    /// The largest number of vertices in a set.
    fn order(&self) -> usize;

    /// The number of vertices that identify a row of local counts. It is 0 if there are only
    /// totals.
    fn anchors(&self) -> usize {
        0
    }

    /// A vertex can be in a counted set only if it meets one of these.
    fn needs(&self) -> Vec<Need> {
        vec![Need { label: None, degree: 1 }]
    }

    /// Counts in one piece, which has at least one edge. Fails with `Error::TooLarge` if the piece
    /// does not fit in the budget.
    fn count(&self, piece: &Piece, output: &mut Output, context: &Context) -> Result<()>;
}

/// The memory of each tape that a count in parts keeps beside the piece that is being counted.
fn tape_bytes(context: &Context) -> u64 {
    (context.memory() / 64).min(256 << 20)
}
