//! Lifting against enumeration, on graphs of up to 64 vertices.

mod depth_first;
mod replicates;
mod rooted;
mod shares;
mod surveys;
mod sweeps;

use std::collections::{BTreeMap, BTreeSet};

use super::lifter::{Lifter, Worker};
use super::neighbors::list_cache::Lists;
use super::resampling::particles::Particles;
use super::*;
use crate::context::Context;
use crate::graph::{Csr, Graph};
use crate::graphlet::SmallGraph;
use crate::simd::InstructionSet;
use crate::stats::Key;

const SEEDS: u64 = 400;
const PLENTY: u64 = 1 << 20;

/// Limits that are low enough for the lists of [`with_hubs`] to have tails.
const NEAR: ScanLimits = ScanLimits { all_up_to: 0, short: 6, head: 3 };

/// A random graph whose degrees follow a power law. `density` scales the probability of every edge.
fn with_hubs(vertices: u32, density: f64) -> Graph {
    let key = Key::new(vertices.into());
    let chance = |a: u32, b: u32| density / f64::from((a + 1) * (b + 1)).sqrt();
    let pairs = (0..vertices).flat_map(|b| (0..b).map(move |a| (a, b)));
    let edges = pairs.filter(|&(a, b)| key.at(a.into()).at(b.into()).unit() < chance(a, b));
    Graph::from_edges(vertices, &edges.collect::<Vec<_>>())
}

/// A small graph from [`with_hubs`], with two large groups of twins attached to some of its
/// vertices.
fn with_twins() -> Graph {
    let core = with_hubs(12, 2.8);
    let core = core.csr().unwrap();
    let mut edges: Vec<(u32, u32)> =
        (0..12).flat_map(|a| core.neighbors(a).iter().map(move |&b| (a, b))).collect();
    edges.extend((12..40).map(|leaf| (0, leaf)));
    edges.extend((40..58).flat_map(|twin| [(0, twin), (1, twin), (3, twin)]));
    Graph::from_edges(58, &edges)
}

fn vertices_of(set: u64) -> Vec<u32> {
    (0..64).filter(|vertex| set >> vertex & 1 == 1).collect()
}

fn set_of(vertices: &[u32]) -> u64 {
    vertices.iter().fold(0, |set, vertex| set | 1 << vertex)
}

/// Each connected set of k vertices, with its graphlet.
fn connected_sets(graph: Csr, k: usize) -> BTreeMap<u64, u128> {
    let mut sets: Vec<u64> = (0..graph.vertices()).map(|vertex| 1 << vertex).collect();
    let rows: Vec<u64> = (0..sets.len() as u32).map(|v| set_of(graph.neighbors(v))).collect();
    for _ in 1..k {
        let children = |set: u64| {
            let around = vertices_of(set).iter().fold(0, |all, &v| all | rows[v as usize]);
            vertices_of(around & !set).into_iter().map(move |vertex| set | 1 << vertex)
        };
        sets = sets.into_iter().flat_map(children).collect();
        sets.sort_unstable();
        sets.dedup();
    }
    sets.into_iter().map(|set| (set, graph.induced(&vertices_of(set)).canonical().bits())).collect()
}

fn enumerate(graph: Csr, k: usize) -> BTreeMap<u128, f64> {
    let mut counts = BTreeMap::new();
    connected_sets(graph, k).into_values().for_each(|form| *counts.entry(form).or_default() += 1.0);
    counts
}

/// One lifter that reads the graph directly.
struct Rig<'a> {
    graph: Csr<'a>,
    lifter: Lifter,
    split: Split,
    masks: Vec<u16>,
    context: Context,
}

impl<'a> Rig<'a> {
    fn new(graph: Csr<'a>, k: usize, limits: ScanLimits) -> Rig<'a> {
        let lifter = Lifter::new(k, Tiers::new(graph, limits), InstructionSet::choose().unwrap());
        Rig {
            graph,
            lifter,
            split: Split::default(),
            masks: vec![0; graph.vertices()],
            context: Context::plain(),
        }
    }

    /// The lifter, with the split of its last replicate.
    fn counted(&mut self) -> Counted<'_> {
        let lists = Lists { graph: self.graph, cache: None };
        let worker =
            Worker { lists, split: &self.split, masks: &mut self.masks, context: &self.context };
        Counted { lifter: &mut self.lifter, worker }
    }
}

fn lift(rig: &mut Rig, split: &Split, particles: u64, seed: u64) -> Replicate {
    rig.split = split.clone();
    let Counted { lifter, mut worker } = rig.counted();
    lifter.begin(worker.lists.graph, particles, Key::new(seed));
    lifter.complete(1000, &mut worker).unwrap()
}

fn learnt(rig: &mut Rig, mut split: Split, particles: u64) -> Split {
    learn(rig, &mut split, particles);
    split
}

/// Teaches `split` with two waves of pilots, and returns the second wave.
fn learn(rig: &mut Rig, split: &mut Split, particles: u64) -> [Replicate; 2] {
    split.is_learning = true;
    let [_, last] = [SEEDS, SEEDS + 2].map(|first| {
        let pilots = [1, 2].map(|pilot| lift(rig, split, particles, first + pilot));
        split.learn(&pilots);
        pilots
    });
    split.is_learning = false;
    last
}

fn copies(replicate: &Replicate) -> BTreeMap<u128, f64> {
    replicate.counts.iter().map(|count| (count.form, count.copies)).collect()
}

/// Sums over independent estimates of a ratio whose true value is 1.
#[derive(Clone, Copy, Default)]
struct Ratio {
    sum: f64,
    squares: f64,
}

impl Ratio {
    fn add(&mut self, estimate: f64) {
        self.sum += estimate;
        self.squares += estimate * estimate;
    }

    /// Asserts that the mean of [`SEEDS`] estimates is close to 1, and returns its standard error.
    fn check(self, what: impl std::fmt::Debug) -> f64 {
        let mean = self.sum / SEEDS as f64;
        let error = ((self.squares / SEEDS as f64 - mean * mean).max(0.0) / SEEDS as f64).sqrt();
        assert!((mean - 1.0).abs() <= 4.5 * error + 1e-6, "{what:?}: {mean} ± {error}");
        error
    }
}

/// Asserts that the estimates match `truth`. This checks each key that is estimated often enough
/// for its mean to be about normal, and also the mean over all keys, which reveals a smaller bias.
fn assert_unbiased<T: Ord + std::fmt::Debug>(
    truth: &BTreeMap<T, f64>,
    mut estimated: impl FnMut(u64) -> BTreeMap<T, f64>,
) {
    let mut each: BTreeMap<T, Ratio> = BTreeMap::new();
    let mut all = Ratio::default();
    for seed in 0..SEEDS {
        let mut sum = 0.0;
        for (thing, estimate) in estimated(seed) {
            let ratio = estimate / truth[&thing];
            each.entry(thing).or_default().add(ratio);
            sum += ratio;
        }
        all.add(sum / truth.len() as f64);
    }
    let error = all.check("all");
    assert!(error < 0.02, "the test is blind, with an error of {error}");
    each.retain(|_, ratio| ratio.sum * ratio.sum > 60.0 * ratio.squares);
    assert!(each.len() >= 20, "only {} are met often", each.len());
    let errors = each.into_iter().map(|(thing, ratio)| ratio.check(thing));
    assert!(errors.fold(0.0, f64::max) > 1e-3, "nothing was sampled");
}

fn assert_counts_unbiased(graph: &Graph, k: usize, limits: ScanLimits, particles: u64) {
    let graph = graph.csr().unwrap();
    let mut rig = Rig::new(graph, k, limits);
    let split = learnt(&mut rig, Split::default(), particles);
    assert_unbiased(&enumerate(graph, k), |seed| copies(&lift(&mut rig, &split, particles, seed)));
}
