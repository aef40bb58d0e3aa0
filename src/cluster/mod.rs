//! What all jobs on a partitioned graph share: their steps, and the loading of the graph.
//!
//! A job is a sequence of *steps*. A step runs one task for each part of its input. The tasks read
//! some *datasets* of byte blocks and together write a new one. A [`Cluster`] runs the tasks and
//! moves the blocks.
//!
//! | file | job |
//! |---|---|
//! | `step` | a step's specification, a running task, and the way of its errors to the driver |
//! | `load` | gives each part its neighbor lists and ids, from a file or from a table |
//! | `frame` | cleans and numbers the edges of a table |

mod frame;
mod load;
mod step;

pub use self::frame::Weights;
pub(crate) use self::frame::{run as run_frame, scatter};
pub use self::load::{Edges, Partitioning};
pub(crate) use self::load::{Loaded, Origin, run as run_check};
pub(crate) use self::step::{Family, Running, Steps, Streams, decode, encode};
use crate::error::Result;

/// A handle to the blocks that the tasks of one step have written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dataset(pub usize);

impl Dataset {
    /// The initial dataset. It holds the rows of a table, or is empty if the graph is in a file.
    pub const SOURCE: Dataset = Dataset(0);
}

/// What the cluster does with the blocks that a step writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Persistence {
    /// The blocks stay in the part that wrote them, and are cached for repeated reading.
    Cached,
    /// Each block is shuffled to the part that it is addressed to.
    Shuffled,
    /// Like `Shuffled`, but the dataset has this number of parts and not that of the source.
    Scattered(usize),
}

/// The execution engine, such as Spark. For each step it runs one task per part, which gets the
/// serialized specification `spec` and that part's blocks of the `inputs`. The blocks may arrive in
/// any order, and a task may be retried at any time.
pub trait Cluster: Sync {
    /// Defines a step and returns its output. The step may be evaluated lazily, when a
    /// [`collect`](Cluster::collect) depends on it.
    fn step(&self, spec: Vec<u8>, inputs: &[Dataset], persistence: Persistence) -> Result<Dataset>;
    /// Runs a step and returns its blocks to the driver.
    fn collect(&self, spec: Vec<u8>, inputs: &[Dataset]) -> Result<Vec<Vec<u8>>>;
    /// Frees datasets that no later step reads.
    fn release(&self, datasets: &[Dataset]) -> Result<()>;
}
