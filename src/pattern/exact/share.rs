//! Divides an exact count among machines, each of which has the whole graph.
//!
//! A term is a sum of products. If the result of an outermost loop occurs exactly once as a factor,
//! the term is linear in it. Each share then runs that loop over its own roots, and the results add
//! up. A term without such a loop is computed entirely by one share. DISC (section 6.2) partitions
//! the edges instead.

use super::plan::program::{Id, Op, Program, Scan, Yield};
use crate::sort;

/// One of several parts of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// The index of this share, from 0.
    pub index: u64,
    /// The total number of shares.
    pub count: u64,
}

impl Share {
    pub(crate) const WHOLE: Share = Share { index: 0, count: 1 };

    /// Whether `root` belongs to this share. Roots are assigned round-robin, to spread the hubs,
    /// which come first.
    pub(super) fn has(self, root: u32) -> bool {
        u64::from(root) % self.count == self.index
    }

    /// Returns the nodes of the terms that this share computes, and the loops that run only over
    /// its roots.
    pub(super) fn divide(
        self,
        program: &Program,
        nodes: &[Option<Id>],
    ) -> (Vec<Option<Id>>, Vec<Id>) {
        if self == Share::WHOLE {
            return (nodes.to_vec(), Vec::new());
        }
        // Tables are not split, because a part of a symmetric table would not be symmetric.
        let can_split = |id: &Id| {
            let node = program.get(*id);
            node.level == 0
                && matches!(node.yields(), Some(Yield::Total | Yield::Each | Yield::Vector(_)))
        };
        let mut loops = program.closure(nodes.iter().flatten().copied());
        let mut split = Vec::new();
        loops.retain(can_split);
        sort::by(&mut loops, |&a, &b| program.get(b).work.total_cmp(&program.get(a).work));
        for id in loops {
            split.push(id);
            let degrees = degrees(program, &split);
            split.pop_if(|_| nodes.iter().flatten().any(|&term| degrees[term as usize] > 1));
        }
        let degrees = degrees(program, &split);
        let kept = nodes
            .iter()
            .zip(0..)
            .map(|(node, at)| node.filter(|&id| degrees[id as usize] == 1 || self.has(at)));
        (kept.collect(), split)
    }
}

/// Each node's degree as a polynomial in the results of `loops`. A node of degree above 1 is not
/// linear in them.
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
