//! A cluster within one process, which delivers the blocks out of order.

use std::path::PathBuf;
use std::sync::Mutex;

use super::{Cluster, Fate, Pile, Task};
use crate::context::{Context, lock};
use crate::error::Result;
use crate::stats::Key;

/// By part, its blocks.
type Blocks = Vec<Vec<Vec<u8>>>;

pub(crate) struct Pretend {
    file: Option<PathBuf>,
    /// Those that are released are gone.
    piles: Mutex<Vec<Option<Blocks>>>,
}

impl Pretend {
    pub(crate) fn new(file: Option<PathBuf>, source: Blocks) -> Pretend {
        Pretend { file, piles: Mutex::new(vec![Some(source)]) }
    }

    fn run(&self, order: &[u8], inputs: &[Pile], fate: Fate) -> Result<Blocks> {
        let piles = lock(&self.piles);
        let parts = piles[0].as_ref().unwrap().len();
        let mut sent = vec![Vec::new(); parts];
        for part in 0..parts {
            let threads = rayon::current_num_threads();
            let context =
                Context::plain().with_threads(threads).with_temp_dir(std::env::temp_dir());
            let mut task = Task::new(order, part as u32, self.file.clone(), context)?;
            let own = inputs.iter().flat_map(|pile| &piles[pile.0].as_ref().unwrap()[part]);
            let mut blocks = Vec::from_iter(own.zip(0..));
            blocks.sort_by_key(|&(_, at)| Key::new(piles.len() as u64).at(at).bits());
            blocks.into_iter().try_for_each(|(block, _)| task.receive(block))?;
            task.run(&mut |to, block| {
                assert!(fate == Fate::Sent || to as usize == part);
                sent[to as usize].push(block);
                Ok(())
            })?;
        }
        Ok(sent)
    }
}

impl Cluster for Pretend {
    fn step(&self, order: Vec<u8>, inputs: &[Pile], fate: Fate) -> Result<Pile> {
        let blocks = self.run(&order, inputs, fate)?;
        let mut piles = lock(&self.piles);
        piles.push(Some(blocks));
        Ok(Pile(piles.len() - 1))
    }

    fn collect(&self, order: Vec<u8>, inputs: &[Pile]) -> Result<Vec<Vec<u8>>> {
        self.run(&order, inputs, Fate::Kept).map(|blocks| blocks.concat())
    }

    fn release(&self, piles: &[Pile]) -> Result<()> {
        piles.iter().for_each(|pile| assert!(lock(&self.piles)[pile.0].take().is_some()));
        Ok(())
    }
}
