//! Runs the kernels that a request needs, and keeps the sums from which its terms are computed.

use std::num::Wrapping;

use super::five::{self, Known};
use super::four::Sums;
use super::gather::Passes;
use super::oriented::Oriented;
use super::parts::Parts;
use super::request::{Request, Unit};
use super::terms::{self, Near, VertexFour};
use super::word::{Wide, Word};
use crate::context::{Context, map_range};
use crate::error::Result;
use crate::graphlet::Numbered;
use crate::simd::InstructionSet;

/// A term for each of G0 to G29.
pub(super) type Totals = [Wide; 30];

pub(super) struct Table<W> {
    pub graph: Oriented,
    request: Request,
    sums: Sums,
    near: Vec<Near>,
    /// `four` is empty if k is less than 5, and `five` is empty if no part fills it.
    four: Vec<VertexFour<W>>,
    five: Vec<W>,
    /// For each graphlet, the orbit whose terms stand for it in a total.
    last_orbits: Vec<usize>,
}

/// Computes `value` for each vertex. Small graphs do not use the thread pool.
fn by_vertex<T: Send>(graph: &Oriented, value: impl Fn(u32) -> T + Sync + Send) -> Vec<T> {
    const TASK: usize = 1 << 10;
    let min_block = if graph.vertices() <= TASK { TASK } else { TASK / 8 };
    map_range(graph.vertices(), min_block, |v| value(v as u32))
}

impl<W: Word> Table<W> {
    pub(super) fn new(
        graph: Oriented,
        request: Request,
        parts: Parts,
        isa: InstructionSet,
        workers: usize,
        context: &Context,
    ) -> Result<Table<W>> {
        let passes = Passes { graph: &graph, workers, context };
        let sums = Sums::new(passes, parts, isa)?;
        let near = by_vertex(&graph, |v| terms::near(&graph, &sums, v));
        let (mut four, mut five) = (Vec::new(), Vec::new());
        if parts.has_five() {
            let known = Known { graph: &graph, sums: &sums, near: &near, parts, isa };
            five = five::gather(passes, known, request.unit)?;
        }
        if request.k == 5 {
            four = by_vertex(&graph, |v| terms::vertex_four(&graph, &sums, &near, v));
        }
        let last = |numbered: &Numbered| numbered.vertex_orbits.iter().copied().fold(0, usize::max);
        let last_orbits = Numbered::up_to(request.k).iter().map(last).collect();
        Ok(Table { graph, request, sums, near, four, five, last_orbits })
    }

    /// The terms of the vertex or edge `index`, by orbit. An edge's terms are preceded by a 1,
    /// which stands for the edge itself.
    pub(super) fn terms(&self, index: usize) -> [W; 73] {
        let Table { graph, request: Request { k, unit, .. }, sums, near, four, .. } = self;
        let (mut all, v) = ([W::default(); 73], index as u32);
        let terms = match (unit, k) {
            (Unit::Edge, _) => {
                let ends = graph.ends(index).map(|end| end as usize);
                all[0] = W::of(1u32);
                all[1..13].copy_from_slice(&terms::edge_four(sums, v, ends.map(|end| near[end])));
                if *k == 5 {
                    terms::edge_five(ends.map(|end| &four[end]), &mut all[1..]);
                }
                &mut all[1..]
            }
            (_, 3) => {
                let [d, p, x] = near[index].map(W::of);
                all[..4].copy_from_slice(&[d, p, d * d, x]);
                return all;
            }
            (_, 4) => {
                all[..15].copy_from_slice(&terms::vertex_four(graph, sums, near, v));
                return all;
            }
            _ => {
                all[..15].copy_from_slice(&four[index]);
                terms::vertex_five(graph, sums, four, v, &mut all);
                &mut all[..]
            }
        };
        let orbits = five::orbits(*unit);
        let gathered = self.five.get(index * orbits.len()..).unwrap_or_default();
        orbits.iter().zip(gathered).for_each(|(&orbit, &term)| terms[orbit] = term);
        all
    }

    /// What one vertex adds to the totals' terms.
    pub(super) fn totals(&self, v: usize) -> Totals {
        let terms = self.terms(v);
        std::array::from_fn(|at| {
            Wrapping(self.last_orbits.get(at).map_or(0, |&orbit| terms[orbit].wide()))
        })
    }
}
