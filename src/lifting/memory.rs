//! What lifting allocates, and whether it reads the graph at random or in sweeps.

use super::Rates;
use super::graphlets::LARGEST_TABULATED;
use super::neighbors::list_cache::ListCache;
use super::neighbors::tail_sampler::Draw;
use super::neighbors::tiers::ScanLimits;
use super::requests::Request;
use super::resampling::particles::Particles;
use super::resampling::quotas;
use super::resampling::strata::{Strata, Total};
use super::resampling::stratifier::{Stratifier, StratumNumbering};
use super::routes::{MOST_ROUTES, Routes};
use super::shares::Shares;
use super::sweeps::Switch;
use super::tuning::{MAX_BUDGET_FACTOR, MAX_CELLS};
use crate::context::cache_memory;
use crate::graph::Graph;
use crate::graphlet::connected_graphs;

/// The work for which memory is needed.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub k: usize,
    /// The largest number of particles in one replicate.
    pub particles: u64,
    /// The approximate number of replicates that are requested at once.
    pub replicates: u64,
    /// The bytes that the caller allocates for each thread.
    pub beside: u64,
}

/// The threads and the memory that lifting takes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Allotment {
    pub threads: usize,
    /// The bytes needed. If this exceeds the memory that was offered, it is the minimum with which
    /// lifting can run.
    pub bytes: u64,
    /// The part of `bytes` that is for a group of replicates, or `None` if the graph is not swept.
    pub(super) for_group: Option<u64>,
}

impl Allotment {
    /// Chooses how many of the `available` bytes and of the `threads` to use.
    pub(crate) fn new(graph: &Graph, demand: Demand, available: u64, threads: usize) -> Allotment {
        let Demand { k, particles, replicates, beside } = demand;
        let for_thread = 2 * graph.vertices() + beside;
        if wants_sweeps(graph) {
            let load = Load::swept(graph, k, particles);
            let shared = ListCache::bytes(graph.vertices(), 0) + load.for_sorting();
            let available = available.saturating_sub(shared);
            let threads = (available / (for_thread + load.bytes)).min(threads as u64);
            if threads > 0 {
                let all = replicates.max(threads).saturating_mul(load.bytes);
                let for_group = all.min(available - threads * for_thread);
                let bytes = shared + threads * for_thread + for_group;
                return Allotment { threads: threads as usize, bytes, for_group: Some(for_group) };
            }
        }
        let each = for_thread + Load::direct(graph, k, particles).bytes;
        let threads = (available / each).clamp(1, threads as u64);
        Allotment { threads: threads as usize, bytes: threads * each, for_group: None }
    }

    pub(crate) fn is_swept(&self) -> bool {
        self.for_group.is_some()
    }
}

/// Whether the page cache cannot hold the graph, so that it should be read in sweeps. Sweeps get
/// faster with any extra memory, because larger groups share them.
pub(crate) fn wants_sweeps(graph: &Graph) -> bool {
    Switch::get().is_some() || graph.file_bytes() - graph.allocated_bytes() > cache_memory() / 4 * 3
}

/// The memory that one replicate needs.
#[derive(Clone, Copy)]
pub(super) struct Load {
    /// The number of tail draws that can be stored.
    pub draws: usize,
    /// The number of 32-bit words in the list cache.
    pub words: usize,
    pub bytes: u64,
}

impl Load {
    pub(super) fn direct(graph: &Graph, k: usize, particles: u64) -> Load {
        /// The draws to store for each particle of order k - 1. Only the orders before the last
        /// store their draws.
        const DRAWS: f64 = 20.0;
        let last_budget = quotas::budgets(k, particles)[k - 1];
        let has_tails = graph.vertices() > ScanLimits::USUAL.all_up_to as u64;
        let draws = if has_tails { DRAWS * last_budget } else { 0.0 };
        let tails = draws * (size_of::<Draw>() as f64 + 32.0 / DRAWS);
        Load { draws: draws as usize, words: 0, bytes: (tails + lifter_bytes(k, particles)) as u64 }
    }

    pub(super) fn swept(graph: &Graph, k: usize, particles: u64) -> Load {
        let last_budget = quotas::budgets(k, particles)[k - 1];
        let ScanLimits { all_up_to, short, .. } = ScanLimits::USUAL;
        let largest = graph.max_degree() as f64;
        let (draws, words) = if largest > all_up_to as f64 {
            // A particle adds less than one new list to the cache, and keeps 3 or 4 draws for each
            // member.
            (4.0 * k as f64 * last_budget, short as f64 / 2.0 * last_budget)
        } else {
            // Members are met along edges, so their degrees are above the mean.
            let mean = 2.0 * graph.edges() as f64 / graph.vertices().max(1) as f64;
            (0.0, (16.0 + 2.0 * (mean * largest).sqrt()) * last_budget)
        };
        let tails = draws * (size_of::<Draw>() + size_of::<Request>()) as f64 + 32.0 * last_budget;
        let bytes = (tails + lifter_bytes(k, particles)) as u64 + ListCache::bytes(0, words as u64);
        Load { draws: draws as usize, words: words as usize, bytes }
    }

    /// The load of a depth-first replicate in sweeps, which holds the whole list of every member.
    pub(super) fn depth_first(graph: &Graph, rates: &Rates, particles: u64) -> Load {
        // A particle's work in nanoseconds is about the length of its list, and many lists repeat.
        let words = (rates.particle_work() / 4.0 * particles as f64) as u64;
        let words = words.min(2 * graph.edges() + 8 * graph.vertices());
        Load { draws: 0, words: words as usize, bytes: 8 * words + 8 * particles + 1 }
    }

    fn for_sorting(&self) -> u64 {
        (self.draws * size_of::<Request>()) as u64
    }
}

/// An approximate upper bound on the bytes that a lifter allocates for its particles, strata and
/// graphlets.
pub(super) fn lifter_bytes(k: usize, particles: u64) -> f64 {
    let budgets = quotas::budgets(k, particles);
    // Always leave space to draw a few dozen sets of each of a thousand graphlets.
    let to_draw = 16.0 * connected_graphs(k).unwrap_or(u64::MAX).min(1 << 10) as f64;
    let sets = 2.0 * MAX_BUDGET_FACTOR * budgets[k - 1].max(to_draw) * Particles::bytes(k) as f64;
    let of_order = |order: usize| {
        let all = connected_graphs(order).unwrap_or(u64::MAX) as f64;
        let (met, row) = match order {
            // These tables are kept between replicates, so they eventually hold every graphlet.
            _ if order < k && order <= LARGEST_TABULATED => (all, (8 << order) + 48 * 8 * order),
            _ if order <= LARGEST_TABULATED + 1 => (all, 0),
            _ => (all.min(budgets[order - 1] * MAX_CELLS as f64), 0),
        };
        met * (row + 220 + 4 * order) as f64
    };
    let plain = |order| {
        connected_graphs(order).unwrap_or(0) as usize * Stratifier::fine_arcs(order, budgets[order])
    };
    let strata =
        (2..k).map(plain).max().unwrap_or(0) + StratumNumbering::capacity_for(budgets[k - 1]);
    let strata = strata * Strata::BYTES;
    let routes = match [k - 1, k].map(connected_graphs) {
        [Some(parents), Some(children)] if k <= MOST_ROUTES => {
            (parents << (k - 1)) * size_of::<Total>() as u64
                + 2 * children * size_of::<Routes>() as u64
        }
        _ => 0,
    };
    let strata = (strata + Shares::BYTES) as f64 + routes as f64;
    sets + strata + (2..=k).map(of_order).sum::<f64>()
}
