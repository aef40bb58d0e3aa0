//! Gives each part the neighbor lists and the ids of the vertices that it owns.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Cluster, Dataset, Family, Running, Steps, Weights, decode, frame};
use crate::error::{Error, Result};
use crate::graph::parts::{Dealing, Lists, SharedFile};
use crate::graph::{Outline, Wanted};

/// The number of parts is limited because each task keeps a buffer for every other task.
const MAX_PARTS: u64 = 1 << 16;

/// Where the tasks find the graph.
#[derive(Clone, Debug)]
pub enum Edges {
    /// A graph file, by its path on the driver. The driver reads only its header and the names of
    /// its labels.
    File(PathBuf),
    /// The rows of a table, in [`Dataset::SOURCE`]. `frame` describes the blocks.
    Table(Weights),
}

/// How a graph is spread over a cluster.
#[derive(Clone, Debug)]
pub struct Partitioning {
    /// The graph.
    pub edges: Edges,
    /// Whether its arcs have directions.
    pub directed: bool,
    /// Whether to use its labels.
    pub labelled: bool,
    /// Whether to use its edge labels.
    pub edge_labelled: bool,
    /// The number of parts.
    pub parts: u64,
    /// The most memory that a task may allocate.
    pub memory: Option<u64>,
}

impl Partitioning {
    /// Rejects a number of parts that is out of range.
    pub fn check_parts(parts: u64) -> Result<()> {
        let problem = format!("`partitions` is {parts}, but must be from 1 to {MAX_PARTS}");
        (1..=MAX_PARTS).contains(&parts).then_some(()).ok_or(Error::Usage(problem))
    }
}

/// What a task needs to know to read its part.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub dealing: Dealing,
    pub wanted: Wanted,
    /// The identity of the graph file, or `None` for a table.
    identity: Option<[u8; 16]>,
}

/// A graph that is ready to be read.
pub(crate) struct Loaded {
    pub outline: Outline,
    pub origin: Origin,
    /// A step that reads the graph must have this among its inputs.
    pub dataset: Dataset,
}

impl Loaded {
    /// Has the tasks verify a graph file together, or number the vertices of a table.
    pub(crate) fn new(cluster: &dyn Cluster, partitioning: &Partitioning) -> Result<Loaded> {
        let Partitioning { ref edges, directed, labelled, edge_labelled, parts, .. } =
            *partitioning;
        Partitioning::check_parts(parts)?;
        let (wanted, parts) = (Wanted { directed, labelled, edge_labelled }, parts as u32);
        let origin = |outline: &Outline, identity| Origin {
            dealing: Dealing { vertices: outline.vertices as u32, parts },
            wanted,
            identity,
        };
        match edges {
            Edges::Table(weights) => {
                let (outline, dataset) = frame::number(cluster, parts, wanted, weights)?;
                Ok(Loaded { origin: origin(&outline, None), outline, dataset })
            }
            Edges::File(path) => {
                let file = SharedFile::open(path, wanted)?;
                let outline = file.outline()?;
                let origin = origin(&outline, Some(file.identity()));
                file.check(&Steps(cluster, Family::Check).collect(&origin, &[Dataset::SOURCE])?.0)?;
                Ok(Loaded { outline, origin, dataset: Dataset::SOURCE })
            }
        }
    }
}

/// Computes one part's checksums of the graph file.
pub(crate) fn run(spec: &[u8], task: Running) -> Result<()> {
    let (_, origin): (_, Origin) = decode(spec)?;
    task.guarded(|task| {
        let digests = |file: SharedFile| file.digests(origin.dealing, task.part);
        let digests = origin.file(task).transpose().map(|file| file.and_then(digests)).transpose();
        task.report(&digests.map_err(|error| {
            Error::Usage(format!(
                "on an executor, {error}. With `partitions`, each one must have the graph file at \
                 the same path; `shared=False` ships it"
            ))
        })?)
    })
}

impl Origin {
    fn file(&self, task: &Running) -> Result<Option<SharedFile>> {
        let open = |identity| SharedFile::reopen(task.file, self.wanted, identity);
        self.identity.map(open).transpose()
    }

    /// The lists of the task's part. A task can ask for either these or the ids.
    pub(crate) fn lists(&self, task: &mut Running) -> Result<Lists> {
        match self.file(task)? {
            Some(file) => file.lists(self.dealing, task.part),
            None => frame::lists(self.dealing, self.wanted, task),
        }
    }

    /// The ids of the vertices that the task's part owns, by place.
    pub(crate) fn ids(&self, task: &mut Running) -> Result<Vec<String>> {
        match self.file(task)? {
            Some(file) => file.ids(self.dealing, task.part),
            None => frame::ids(self.dealing, task),
        }
    }
}
