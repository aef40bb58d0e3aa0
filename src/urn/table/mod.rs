//! The count tables: how their records are laid out, and where they live.

pub(super) mod layout;
pub(super) mod panel;
pub(super) mod plan;
pub(super) mod roots;
pub(super) mod store;

use self::panel::Panel;
use self::plan::MemoryPlan;
use super::treelets::convolution::{LANES, Values};
use crate::simd::prefetch;

/// The panels of each size, from 1 up.
#[derive(Default)]
pub(super) struct Counts {
    /// The copies of each treelet that are rooted at a vertex.
    pub rows: Vec<Vec<Panel>>,
    /// Those that are rooted at its neighbors.
    pub sums: Vec<Vec<Panel>>,
}

impl Counts {
    /// The panels of sums for branches of up to `widest` vertices, with what their counts are.
    fn sums_up_to<'s>(
        &'s self,
        plan: &'s MemoryPlan,
        widest: usize,
    ) -> impl Iterator<Item = (&'s [f32], &'s [u32])> {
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

    pub(super) fn prefetch(&self, plan: &MemoryPlan, widest: usize, vertex: u32) {
        for (sums, cells) in self.sums_up_to(plan, widest) {
            let start = vertex as usize * cells.len();
            (start..start + cells.len().min(256)).step_by(16).for_each(|cell| prefetch(sums, cell));
        }
    }
}
