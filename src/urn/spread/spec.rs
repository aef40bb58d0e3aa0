//! The task specification that the driver sends for each step, and the kinds of message that tasks
//! exchange.

use serde::{Deserialize, Serialize};

use super::Layout;
use crate::cluster::Origin;
use crate::stats::Key;
use crate::store::shuffle::Kind;

/// The number of consecutive samples of a draw that one task assembles.
pub(super) const CHUNK: u32 = 1 << 15;

/// Everything that the driver tells the tasks of one step.
#[derive(Serialize, Deserialize)]
pub(super) struct TaskSpec {
    pub layout: Layout,
    /// The random keys of the colorings that are being built or sampled.
    pub colorings: Vec<Key>,
    pub draws: Vec<Draw>,
    pub step: Step,
}

/// Consecutive samples of one round, starting at sample `first`. The tasks number them from 0.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Draw {
    /// An index into [`TaskSpec::colorings`].
    pub coloring: usize,
    /// The random key of the round.
    pub key: Key,
    pub first: u64,
    pub samples: u32,
}

/// The steps, in the order in which they first run. [`super::run`] maps each one to a method
/// of `Work`.
#[derive(Serialize, Deserialize)]
pub(super) enum Step {
    Read(Origin),
    SendRows {
        size: usize,
    },
    Sum {
        size: usize,
    },
    Weigh,
    SendSlots,
    BuildAliases,
    TellTotals,
    /// `ends` has, for each draw and shape, the end of that shape's samples within the round.
    Begin {
        ends: Vec<Vec<u64>>,
    },
    Split {
        max_branch: usize,
    },
    Answer {
        size: usize,
    },
    Pick {
        size: usize,
    },
    Gather,
    Link,
    Join,
}

/// The kinds of message. "By x and y" means that the label's `unit` is x and its `index` is y.
#[derive(Clone, Copy)]
pub(super) enum MessageKind {
    Offsets,
    Targets,
    Directions,
    Labels,
    EdgeLabels,
    Halo,
    Readers,
    /// By coloring and panel: the rows of the sender's vertices that are in the receiver's halo.
    Rows,
    /// By coloring and panel: a panel of sums. Panels are numbered consecutively across all sizes.
    Sums,
    /// By coloring: the root weights of the part's blocks.
    Weights,
    /// By coloring and shape: the weights of the sender's blocks. After `BuildAliases`, the alias
    /// table over all blocks.
    Slots,
    /// By coloring and shape: the number of colorful copies.
    Total,
    /// By draw: forest requests, which name a local vertex of the receiver, or a local block before
    /// the root is drawn.
    Forests,
    /// By draw and branch size: the requests to sample a branch below one of the receiver's
    /// vertices. They are kept until the `Pick` step for that size.
    Branches,
    /// By draw and window: local vertices of the receiver, each followed by a bit mask of the
    /// requested cells of its row.
    RowRequests,
    /// By draw and window: the cells that `RowRequests` asked for.
    Cells,
    /// By draw and chunk: pairs of a sample and one of its vertices.
    Placed,
    /// By draw and chunk: the vertices of the samples that are not rejected.
    Samples,
    /// By draw and chunk: the samples that contain a vertex of the receiver, each preceded by its
    /// index in the chunk.
    Queries,
    /// By draw and chunk: an index into `Samples`, with that vertex's arcs within its sample and
    /// its label.
    Links,
    /// By draw and chunk: the adjacency pattern of each sample.
    Patterns,
}

impl MessageKind {
    /// Messages that can be far larger than a part. They are spilled to disk if they do not fit in
    /// memory.
    pub(super) const SPILLABLE: [MessageKind; 3] =
        [MessageKind::Rows, MessageKind::RowRequests, MessageKind::Cells];

    /// Messages that may be meant for a later step. A task forwards those that it has not consumed
    /// to its own part.
    pub(super) const FORWARDED: [MessageKind; 3] =
        [MessageKind::Branches, MessageKind::Placed, MessageKind::Samples];
}

impl Kind for MessageKind {
    fn number(self) -> u32 {
        self as u32
    }
}
