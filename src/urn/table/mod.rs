//! The count tables: how their records are laid out, and where they live.

pub(super) mod layout;
pub(super) mod panel;
pub(super) mod plan;
pub(super) mod roots;
pub(super) mod rows;
pub(super) mod store;

use std::ops::Range;

use self::panel::Panel;
use self::plan::MemoryPlan;
use super::cell::Cell;
use super::treelets::convolution::{LANES, Values};
use crate::simd::prefetch;
use crate::store::{Buffer, preload};

#[derive(Default)]
pub(super) struct Counts {
    /// The copies of each treelet that are rooted at a vertex, for each size from 2 up. It is empty
    /// unless the plan keeps them.
    pub rows: Vec<Buffer<Cell>>,
    /// Those that are rooted at its neighbors: the panels of each size, from 1 up.
    pub sums: Vec<Vec<Panel>>,
}

impl Counts {
    /// The panels of sums for branches of up to `widest` vertices, with what their counts are.
    fn sums_up_to<'s>(
        &'s self,
        plan: &'s MemoryPlan,
        widest: usize,
    ) -> impl Iterator<Item = (&'s [Cell], &'s [u32])> {
        let layouts = plan.tables[..widest].iter().flat_map(|table| &table.panels);
        layouts
            .zip(self.sums.iter().flatten())
            .map(|(layout, sums)| (&sums[..], &layout.sum_values[..]))
    }

    pub(super) fn load(
        &self,
        plan: &MemoryPlan,
        widest: usize,
        vertices: &[u32; LANES],
        values: &mut Values,
    ) {
        self.sums_up_to(plan, widest).for_each(|(sums, cells)| values.load(sums, cells, vertices));
    }

    /// Reads what [`Counts::load`] needs of these `vertices` into the page cache.
    pub(super) fn preload(&self, plan: &MemoryPlan, widest: usize, vertices: Range<usize>) {
        for (sums, cells) in self.sums_up_to(plan, widest) {
            preload(&sums[vertices.start * cells.len()..vertices.end * cells.len()]);
        }
    }

    pub(super) fn prefetch(&self, plan: &MemoryPlan, widest: usize, vertex: u32) {
        for (sums, cells) in self.sums_up_to(plan, widest) {
            let start = vertex as usize * cells.len();
            (start..start + cells.len().min(512) + 31)
                .step_by(32)
                .for_each(|cell| prefetch(sums, cell));
        }
    }
}
