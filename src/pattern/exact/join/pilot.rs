//! Measures the cost of a program's nodes in a *pilot run*, which executes a few iterations of each
//! loop at a sample of the roots. It counts steps and never reads the clock.

use super::evaluator::Evaluator;
use super::values::Globals;
use super::{Id, Op, Passes, Scan};
use crate::error::Result;
use crate::exact::Narrow;
use crate::graphlet::Wanted;
use crate::pattern::exact::plan::program::Node;
use crate::pattern::listing::{PilotSize, sample_roots};

/// The result of a pilot run, in processor seconds.
pub(in crate::pattern::exact) struct Costs {
    /// The predicted time for each node over the whole graph. A node inside an inner loop has
    /// none, because its time is part of that loop's.
    pub nodes: Vec<f64>,
    /// The predicted time for the roots' neighborhoods.
    shared: f64,
    /// The time that the pilot run took.
    pub spent: f64,
}

impl Costs {
    pub(in crate::pattern::exact) fn total(&self) -> f64 {
        self.nodes.iter().sum::<f64>() + self.shared
    }
}

impl Passes<'_> {
    /// Predicts the processor seconds for the nodes `ids`. A lower `max_seconds` makes the
    /// prediction quicker and rougher.
    pub(in crate::pattern::exact) fn predict(&self, ids: &[Id], max_seconds: f64) -> Result<f64> {
        if ids.is_empty() {
            return Ok(0.0);
        }
        let first = self.measure(ids, PilotSize::FIRST)?;
        match PilotSize::after(first.total(), first.spent, max_seconds) {
            Some(size) => Ok(self.measure(ids, size)?.total()),
            None => Ok(first.total()),
        }
    }

    /// The time to read one value. It grows as the vectors outgrow the caches.
    fn seconds_per_value(&self) -> f64 {
        const CACHED_VERTICES: f64 = 5e4;
        0.95e-9 * libm::pow(self.graph.vertices() as f64 / CACHED_VERTICES, 0.55).clamp(1.0, 8.0)
    }

    /// Runs a pilot for the nodes `ids`, which must include all their dependencies.
    pub(in crate::pattern::exact) fn measure(&self, ids: &[Id], size: PilotSize) -> Result<Costs> {
        const CAPACITY: usize = 1 << 21;
        let nodes = &self.program.nodes;
        let mut globals = Globals::<Narrow>::new(nodes.len());
        let mut labels = vec![None];
        let mut values = vec![0.0; nodes.len()];
        for &id in ids {
            values[id as usize] = match nodes[id as usize].op {
                Op::Vector(scan @ Scan::Labelled(label)) => {
                    globals.cells[id as usize] = self.dense(scan, &globals);
                    labels.push(Some((id, label)));
                    self.graph.vertices()
                }
                Op::Vector(Scan::NeighborSum { .. }) | Op::Sum(Scan::NeighborSum { .. }) => {
                    2 * self.graph.targets.len()
                }
                _ => 3 * Passes::cells(self.program, self.graph, id).max(self.graph.vertices()),
            } as f64;
        }
        globals.cells.push(self.dense(Scan::Ones, &globals));
        let stand_in = |node: &Node| node.label.map_or(nodes.len(), |id| id as usize);
        globals.stand_ins = Some(nodes.iter().map(stand_in).collect());
        let mut evaluator =
            Evaluator::new(self.program, self.graph, &globals, CAPACITY, self.context);
        let mut shared = 0.0;
        // A node that is released and computed again at one root is counted once, because the real
        // run keeps more vectors than the pilot.
        let mut counted_at = vec![None; nodes.len()];
        // Sample roots separately for each label, because one sample of all vertices could miss a
        // rare label.
        for label in labels {
            let is_over_it = |id: &Id| {
                matches!(&nodes[*id as usize].op, Op::Loop(inner)
                    if nodes[inner.domain as usize].label == label.map(|(id, _)| id))
            };
            let loops =
                self.root_loops(&ids.iter().copied().filter(is_over_it).collect::<Vec<_>>());
            let wanted = label.map_or(Wanted::ANY, |(_, label)| Wanted::only(label));
            for (root, share) in sample_roots(&self.graph, wanted, size) {
                let before = evaluator.scanner.shared_work;
                for outer in &loops {
                    evaluator.measure(outer, root, &mut |id, work| {
                        if counted_at[id as usize].replace(root) != Some(root) {
                            values[id as usize] += share * work;
                        }
                    })?;
                }
                shared += share * (evaluator.scanner.shared_work - before) as f64;
            }
        }
        let unit = self.seconds_per_value();
        Ok(Costs {
            nodes: values.into_iter().map(|values| unit * values).collect(),
            shared: unit * shared,
            spent: unit * (evaluator.work + evaluator.scanner.shared_work) as f64,
        })
    }
}
