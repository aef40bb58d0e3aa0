//! Divides an exact count among machines, each of which has the whole graph.
//!
//! A term is a sum of products. If the result of an outermost loop is a factor of it exactly once,
//! the term is the sum of its values with that loop run over each share's roots. A term without
//! such a loop goes to one share whole. DISC (section 6.2) partitions the edges instead.

use super::plan::program::{Id, Op, Program, Scan, Yield};

/// One of several parts of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// Which one, from 0.
    pub index: u64,
    /// How many there are.
    pub count: u64,
}

impl Share {
    pub(crate) const WHOLE: Share = Share { index: 0, count: 1 };

    /// Roots are dealt in turn, since the hubs come first.
    pub(super) fn has(self, root: u32) -> bool {
        u64::from(root) % self.count == self.index
    }

    /// The terms' nodes that this share computes, and the loops that take only its roots.
    pub(super) fn divide(
        self,
        program: &Program,
        nodes: &[Option<Id>],
    ) -> (Vec<Option<Id>>, Vec<Id>) {
        if self == Share::WHOLE {
            return (nodes.to_vec(), Vec::new());
        }
        // A part of a symmetric table would not be symmetric.
        let can_split = |id: &Id| {
            let node = program.get(*id);
            node.level == 0
                && matches!(node.yields(), Some(Yield::Total | Yield::Each | Yield::Vector(_)))
        };
        let mut loops = program.closure(nodes.iter().flatten().copied());
        let mut split = Vec::new();
        loops.retain(can_split);
        loops.sort_by(|&a, &b| program.get(b).work.total_cmp(&program.get(a).work));
        for id in loops {
            split.push(id);
            let degrees = degrees(program, &split);
            split.pop_if(|_| nodes.iter().flatten().any(|&term| degrees[term as usize] > 1));
        }
        let degrees = degrees(program, &split);
        let own = nodes
            .iter()
            .zip(0..)
            .map(|(node, at)| node.filter(|&id| degrees[id as usize] == 1 || self.has(at)));
        (own.collect(), split)
    }
}

/// For each node, how often one of `loops` is a factor of it. Above 1, it is not linear in them.
fn degrees(program: &Program, loops: &[Id]) -> Vec<u8> {
    let mut degrees = vec![0u8; program.nodes.len()];
    loops.iter().for_each(|&id| degrees[id as usize] = 1);
    for (id, node) in program.nodes.iter().enumerate() {
        let factors = match &node.op {
            Op::Vector(Scan::Support(a)) | Op::Sum(Scan::Support(a)) => vec![*a; 2],
            Op::Vector(scan) | Op::Sum(scan) => scan.inputs(),
            Op::Loop(inner) => inner.results().chain([inner.domain]).collect(),
        };
        degrees[id] = factors
            .iter()
            .fold(degrees[id], |sum, &factor| sum.saturating_add(degrees[factor as usize]));
    }
    degrees
}
