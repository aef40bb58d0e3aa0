//! Fits one coloring into its share of the memory, with or without the filter of biased coloring.

use super::cost;
use crate::simd::InstructionSet;
use crate::urn::{Blueprint, Budget, Extent, Scheme, Survey};

/// What is the same for every coloring of a run.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub scheme: &'a Scheme,
    pub isa: InstructionSet,
    pub whole: Extent,
    pub budget: Budget,
}

/// One coloring's layout, and all that it needs.
pub(super) struct Fit<'a> {
    pub blueprint: Blueprint<'a>,
    pub memory_bytes: u64,
    pub disk_bytes: u64,
    /// Its processor time, in nanoseconds.
    pub cost: f64,
}

impl<'a> Frame<'a> {
    /// The largest filtered graph that stays in memory.
    pub(super) fn filtered_memory(&self) -> u64 {
        self.budget.memory / 4
    }

    /// The layout for the whole graph, or for what the filter leaves of it.
    pub(super) fn fit(&self, filtered: Option<Extent>) -> Fit<'a> {
        let Frame { scheme, isa, whole, budget } = *self;
        let graph = filtered.map_or(0, Extent::graph_bytes);
        let resident = if graph <= self.filtered_memory() { graph } else { 0 };
        let (extent, memory) = (filtered.unwrap_or(whole), budget.memory - resident);
        let blueprint = Blueprint::new(scheme, isa, extent, Budget { memory, ..budget });
        let surveying = filtered.map_or(0, |_| Survey::BYTES_PER_VERTEX * whole.vertices);
        Fit {
            memory_bytes: resident + blueprint.memory_bytes.max(surveying),
            disk_bytes: graph - resident + blueprint.disk_bytes,
            cost: cost::filter(whole, filtered) + cost::build(scheme, extent, blueprint.passes()),
            blueprint,
        }
    }
}
