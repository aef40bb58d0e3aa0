//! A mock cluster that runs in one process and delivers the blocks out of order.

use std::path::PathBuf;
use std::sync::Mutex;

use super::{Cluster, Dataset, Edges, Partitioning, Persistence, Task};
use crate::context::{Context, lock};
use crate::error::Result;
use crate::graph::Graph;
use crate::stats::Key;

/// The blocks of each part.
type Blocks = Vec<Vec<Vec<u8>>>;

pub(crate) struct MockCluster {
    file: Option<PathBuf>,
    /// The budget of each task.
    pub memory: u64,
    /// A released dataset is `None`.
    datasets: Mutex<Vec<Option<Blocks>>>,
}

/// A partitioning that uses all attributes of `graph`.
pub(crate) fn partitioning(edges: Edges, graph: &Graph, parts: u64) -> Partitioning {
    let (directed, labelled) = (graph.is_directed(), graph.is_labelled());
    let edge_labelled = graph.is_edge_labelled();
    Partitioning { edges, directed, labelled, edge_labelled, parts, memory: None }
}

impl MockCluster {
    pub(crate) fn new(file: Option<PathBuf>, source: Blocks) -> MockCluster {
        MockCluster { file, memory: 1 << 30, datasets: Mutex::new(vec![Some(source)]) }
    }

    fn run(&self, spec: &[u8], inputs: &[Dataset], persistence: Persistence) -> Result<Blocks> {
        let datasets = lock(&self.datasets);
        let parts = |dataset: Dataset| datasets[dataset.0].as_ref().unwrap().len();
        let receivers = match persistence {
            Persistence::Cached => parts(inputs[0]),
            Persistence::Shuffled => parts(Dataset::SOURCE),
            Persistence::Scattered(tasks) => tasks,
        };
        let mut sent = vec![Vec::new(); receivers];
        for part in 0..parts(inputs[0]) {
            let threads = rayon::current_num_threads();
            let context = Context::plain().with_threads(threads).with_memory(self.memory);
            let context = context.with_temp_dir(std::env::temp_dir());
            let mut task = Task::new(spec, part as u32, self.file.clone(), context)?;
            let own =
                inputs.iter().flat_map(|dataset| &datasets[dataset.0].as_ref().unwrap()[part]);
            let mut blocks = Vec::from_iter(own.zip(0..));
            blocks.sort_by_key(|&(_, at)| Key::new(datasets.len() as u64).at(at).bits());
            blocks.into_iter().try_for_each(|(block, _)| task.receive(block))?;
            task.run(&mut |to, block| {
                let to = if persistence == Persistence::Cached { part } else { to as usize };
                sent[to].push(block);
                Ok(())
            })?;
        }
        Ok(sent)
    }
}

impl Cluster for MockCluster {
    fn step(&self, spec: Vec<u8>, inputs: &[Dataset], persistence: Persistence) -> Result<Dataset> {
        let blocks = self.run(&spec, inputs, persistence)?;
        let mut datasets = lock(&self.datasets);
        datasets.push(Some(blocks));
        Ok(Dataset(datasets.len() - 1))
    }

    fn collect(&self, spec: Vec<u8>, inputs: &[Dataset]) -> Result<Vec<Vec<u8>>> {
        self.run(&spec, inputs, Persistence::Cached).map(|blocks| blocks.concat())
    }

    fn release(&self, datasets: &[Dataset]) -> Result<()> {
        datasets
            .iter()
            .for_each(|dataset| assert!(lock(&self.datasets)[dataset.0].take().is_some()));
        Ok(())
    }
}
