//! Lifting against enumeration, on graphs of up to 64 vertices.

use std::collections::{BTreeMap, BTreeSet};

use super::neighborhood::{Neighborhood, Tail};
use super::tiers::Tiers;
use super::*;
use crate::graph::Graph;
use crate::graphlet::SmallGraph;
use crate::simd::kernel;

const SEEDS: u64 = 400;
const PLENTY: u64 = 1 << 20;

/// Gives the lists of [`with_hubs`] tails.
const NEAR: Horizon = Horizon { all_up_to: 0, short: 6, head: 3 };

/// Its degrees fall like a power, from about so many.
fn with_hubs(vertices: u32, most: f64) -> Graph {
    let key = Key::new(vertices.into());
    let chance = |a: u32, b: u32| most / f64::from((a + 1) * (b + 1)).sqrt();
    let pairs = (0..vertices).flat_map(|b| (0..b).map(move |a| (a, b)));
    let edges = pairs.filter(|&(a, b)| key.at(a.into()).at(b.into()).unit() < chance(a, b));
    Graph::from_edges(vertices, &edges.collect::<Vec<_>>())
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

fn lift(lifter: &mut Lifter, split: &Split, particles: u64, seed: u64) -> Replicate {
    lifter.replicate(split, particles, Key::new(seed), &Context::plain()).unwrap()
}

fn learnt(lifter: &mut Lifter, mut split: Split, particles: u64) -> Split {
    let pilots = [1, 2].map(|pilot| lift(lifter, &split, particles, SEEDS + pilot));
    split.learn(&pilots);
    split
}

fn copies(replicate: &Replicate) -> BTreeMap<u128, f64> {
    replicate.counts.iter().map(|count| (count.form, count.copies)).collect()
}

/// Independent estimates of something that is 1.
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

    /// Checks the mean of [`SEEDS`] estimates, and gives its standard error.
    fn check(self, what: impl std::fmt::Debug) -> f64 {
        let mean = self.sum / SEEDS as f64;
        let error = ((self.squares / SEEDS as f64 - mean * mean).max(0.0) / SEEDS as f64).sqrt();
        assert!((mean - 1.0).abs() <= 4.5 * error + 1e-6, "{what:?}: {mean} ± {error}");
        error
    }
}

/// Checks each thing that is `estimated` often enough for its mean to be about normal, and the mean
/// over all things, which shows a smaller bias.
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

fn assert_counts_unbiased(graph: &Graph, k: usize, horizon: Horizon, particles: u64) {
    let graph = graph.csr().unwrap();
    let mut lifter = Lifter::new(graph, k, horizon).unwrap();
    let split = learnt(&mut lifter, Split::default(), particles);
    assert_unbiased(&enumerate(graph, k), |seed| {
        copies(&lift(&mut lifter, &split, particles, seed))
    });
}

kernel! {
    fn survey(simd, neighborhood: &mut Neighborhood, set: &[u32], for_picking: bool, tail: Tail) {
        neighborhood.survey(simd, set, for_picking, tail);
    }
}

#[test]
fn a_survey_finds_each_neighbor_by_its_mask_and_tier() {
    let graph = with_hubs(64, 3.0);
    let graph = graph.csr().unwrap();
    let horizons = [Horizon::USUAL, NEAR, Horizon { head: 20, short: 20, ..NEAR }];
    let all_tiers = horizons.map(|horizon| Tiers::new(graph, horizon));
    assert_eq!(all_tiers.map(|tiers| tiers.long > 0), [false, true, true]);
    for isa in InstructionSet::available() {
        for tiers in all_tiers {
            let mut neighborhood = Neighborhood::new(graph, tiers, LARGEST_K - 1).unwrap();
            let mut set = Vec::new();
            for step in 0..22 * 15 {
                // Each set has some first members of the one before.
                let key = Key::new(step);
                let size = 1 + (step / 30) as usize;
                let tiers = if step % 30 < 15 { tiers } else { tiers.coarse() };
                if step % 15 == 0 {
                    neighborhood.reset(tiers);
                }
                set.truncate(key.at(1).below(size + 1));
                let vertices = tiers.range(tiers.count - 1).end as usize;
                for vertex in (2..).map(|draw| key.at(draw).below(vertices) as u32) {
                    if set.len() == size {
                        break;
                    }
                    set.extend((!set.contains(&vertex)).then_some(vertex));
                }

                let mut naive: BTreeMap<(u16, usize), Vec<u32>> = BTreeMap::new();
                for vertex in (0..64).filter(|vertex| !set.contains(vertex)) {
                    let bit = |at: usize| u16::from(graph.neighbors(set[at]).contains(&vertex));
                    let mask = (0..size).map(|at| bit(at) << at).sum();
                    naive.entry((mask, tiers.of(vertex))).or_default().push(vertex);
                }
                naive.retain(|&(mask, _), _| mask != 0);

                let for_picking = key.unit() < 0.5;
                survey(isa, &mut neighborhood, &set, for_picking, Tail::Draws(64, key));
                if step % 3 == 0 {
                    let drawn = neighborhood.drawn().to_vec();
                    survey(isa, &mut neighborhood, &set, for_picking, Tail::Known(&drawn));
                }
                let mut found: BTreeMap<(u16, usize), Vec<u32>> = BTreeMap::new();
                for &cell in neighborhood.cells() {
                    assert!(cell.times == 1.0 && cell.count < 64);
                    let vertices = found.entry((cell.mask, cell.tier.into())).or_default();
                    if for_picking {
                        neighborhood.pick(cell, 0..cell.count, |vertex| vertices.push(vertex));
                    } else {
                        vertices.extend((0..cell.count).map(|_| 0));
                    }
                    vertices.sort_unstable();
                }
                if !for_picking {
                    naive.values_mut().for_each(|vertices| vertices.fill(0));
                }
                assert_eq!(found, naive, "{isa:?}, {set:?}");
            }
        }
    }
}

#[test]
fn with_room_for_all_sets_a_replicate_is_the_enumeration() {
    for (vertices, k) in [(64, 3), (40, 4), (24, 6), (15, 8), (14, 9), (13, 10), (14, 12)] {
        let graph = with_hubs(vertices, 2.0);
        let graph = graph.csr().unwrap();
        let truth = enumerate(graph, k);
        let mut lifter = Lifter::new(graph, k, Horizon::USUAL).unwrap();
        let split = learnt(&mut lifter, Split::default(), 200);
        let replicate = lift(&mut lifter, &split, PLENTY << (k.saturating_sub(8)), 0);
        assert!(truth.len() > 1 && replicate.is_complete, "k = {k}");
        assert!(replicate.counts.iter().all(|count| count.is_exact), "k = {k}");
        assert_eq!(copies(&replicate), truth, "k = {k}");
    }
}

#[test]
fn exact_counts_are_right_and_the_same_ones_for_every_key() {
    let graph = with_hubs(30, 2.0);
    let graph = graph.csr().unwrap();
    let truth = enumerate(graph, 6);
    let far = Horizon { short: 14, ..NEAR };
    for (horizon, particles) in [(Horizon::USUAL, 2000), (Horizon::USUAL, 5000), (far, 5000)] {
        let mut lifter = Lifter::new(graph, 6, horizon).unwrap();
        for split in [Split::default(), learnt(&mut lifter, Split::default(), particles)] {
            let exact = |seed| {
                let mut replicate = lift(&mut lifter, &split, particles, seed);
                assert!(!replicate.is_complete);
                replicate.counts.retain(|count| count.is_exact);
                copies(&replicate)
            };
            let exact: Vec<_> = (0..10).map(exact).collect();
            assert!(exact.iter().all(|other| *other == exact[0]));
            assert!(exact[0].iter().all(|(form, copies)| truth[form] == *copies));
            let is_mixed = (1..truth.len()).contains(&exact[0].len());
            assert!(is_mixed || lifter.tiers.long > 0, "{} of {}", exact[0].len(), truth.len());
        }
    }
}

#[test]
fn a_set_is_in_its_own_stratum_from_every_parent() {
    let graph = with_hubs(40, 2.5);
    let graph = graph.csr().unwrap();
    let mut lifter = Lifter::new(graph, 5, Horizon::USUAL).unwrap();
    lift(&mut lifter, &Split::default(), PLENTY, 0);
    lifter.prepare(&Split::default(), &[], Some(1e5));
    let isa = lifter.isa;
    lifter.pass(&Context::plain(), |extension, all, _| extend::count(isa, extension, all)).unwrap();

    let layering = lifter.strata.layering;
    let mut naive = vec![0; lifter.strata.totals[0].len()];
    for (set, form) in connected_sets(graph, 5) {
        let members = vertices_of(set);
        let induced = graph.induced(&members);
        let step = |(&member, row): (&u32, &u16)| {
            layering.step(lifter.tiers.of(member) as u16, row.count_ones() as usize)
        };
        let point = members.iter().zip(induced.rows()).map(step).fold(0, u16::wrapping_add);
        let parents = (0..5).filter(|&member| induced.without(member).is_connected()).count();
        naive[layering.stratum(lifter.graphlets[5].enter(form), point)] += parents as u32;
    }
    assert!(naive.iter().filter(|&&pieces| pieces > 0).count() > 100);
    assert!(lifter.strata.totals[0].iter().map(|total| total.pieces).eq(naive));
}

#[test]
fn each_vertex_is_a_seed_with_a_mean_weight_of_one() {
    let graph = with_hubs(64, 3.0);
    let graph = graph.csr().unwrap();
    let tiers = Tiers::new(graph, Horizon::USUAL);
    let vertices = (0..graph.vertices_above(0)).map(|vertex| (vertex, 1.0)).collect();
    let mut seeds = Particles::default();
    for most in [15, 33] {
        assert_unbiased(&vertices, |seed| {
            assert!(!seeds.seed(graph, &tiers, most, Key::new(seed)));
            seeds
                .all
                .iter()
                .zip(0..)
                .map(|(seed, at)| (seeds.members(at)[0], seed.weight))
                .collect()
        });
    }
}

#[test]
fn few_particles_have_no_bias() {
    let graph = with_hubs(36, 2.0);
    // The first samples even the single vertices, and the second mixes exact and sampled parents.
    assert_counts_unbiased(&graph, 5, Horizon::USUAL, 100);
    assert_counts_unbiased(&graph, 6, Horizon::USUAL, 1000);
}

#[test]
fn sampled_tails_have_no_bias() {
    assert_counts_unbiased(&with_hubs(64, 3.0), 5, NEAR, 300);
    assert_counts_unbiased(&with_hubs(36, 2.0), 6, NEAR, 400);
}

#[test]
fn thinned_cells_have_no_bias() {
    // Twins keep the graphlets few, while nine vertices have more cells than are kept.
    let kinds = with_hubs(9, 2.0);
    let kinds = kinds.csr().unwrap();
    let pairs = (0..9).flat_map(|a| kinds.neighbors(a).iter().map(move |&b| (a, b)));
    let edges: Vec<_> = pairs.flat_map(|(a, b)| [(a, b), (a + 9, b), (a + 9, b + 9)]).collect();
    let graph = Graph::from_edges(18, &edges);
    let graph = graph.csr().unwrap();
    let mut lifter = Lifter::new(graph, 10, Horizon::USUAL).unwrap();
    lifter.most_cells = 3;
    let split = learnt(&mut lifter, Split::default(), 600);
    let by_edges = |counts: BTreeMap<u128, f64>| {
        let mut sums = BTreeMap::new();
        counts.iter().for_each(|(form, n)| *sums.entry(form.count_ones()).or_default() += n);
        sums
    };
    assert_unbiased(&by_edges(enumerate(graph, 10)), |seed| {
        by_edges(copies(&lift(&mut lifter, &split, 600, seed)))
    });
}

#[test]
fn each_set_is_drawn_with_a_mean_weight_of_one() {
    let graph = with_hubs(18, 2.0);
    let graph = graph.csr().unwrap();
    let sets = connected_sets(graph, 4);
    for (horizon, particles) in [(Horizon::USUAL, 100), (Horizon::USUAL, 1000), (NEAR, 100)] {
        let mut lifter = Lifter::new(graph, 4, horizon).unwrap();
        let split = learnt(&mut lifter, Split::default(), particles);
        assert_unbiased(&sets.keys().map(|&set| (set, 1.0)).collect(), |seed| {
            let counts = lift(&mut lifter, &split, particles, seed).counts;
            let mut drawn = BTreeMap::new();
            let visit = |vertices: &[u32], place: usize, weight| {
                assert_eq!(sets[&set_of(vertices)], counts[place].form);
                assert_eq!(drawn.insert(set_of(vertices), weight), None);
            };
            lifter.draw(&counts, 40.0, &Context::plain(), visit).unwrap();
            drawn
        });
    }
}

#[test]
fn a_result_depends_on_neither_earlier_work_nor_the_instruction_set() {
    let graph = with_hubs(40, 2.0);
    let graph = graph.csr().unwrap();
    for (k, horizon, particles) in [(6, Horizon::USUAL, 4000), (7, NEAR, 500), (11, NEAR, 500)] {
        let new = || Lifter::new(graph, k, horizon).unwrap();
        let result = |lifter: &mut Lifter, split: &Split, seed: u64| {
            let counts = lift(lifter, split, particles, seed).counts;
            let mut drawn = Vec::new();
            let visit = |set: &[u32], place, weight| drawn.push((set.to_vec(), place, weight));
            lifter.draw(&counts, 2.0, &Context::plain(), visit).unwrap();
            let told = |count: &Count| (count.form, count.copies, count.hits, count.is_exact);
            (counts.iter().map(told).collect::<Vec<_>>(), drawn)
        };
        let mut used = new();
        for split in [learnt(&mut used, Split::default(), 3 * particles), Split::default()] {
            let first = result(&mut new(), &split, 0);
            assert!(result(&mut used, &split, 1) != first);
            for isa in InstructionSet::available() {
                used.isa = isa;
                assert!(result(&mut used, &split, 0) == first, "k = {k}, {isa:?}");
            }
        }
    }
}

#[test]
fn without_k_connected_vertices_nothing_is_found() {
    let triangles = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)];
    for (vertices, edges) in [(0, &[][..]), (5, &[]), (2, &[(0, 1)]), (7, &triangles)] {
        let graph = Graph::from_edges(vertices, edges);
        for (k, horizon) in [(4, Horizon::USUAL), (LARGEST_K, Horizon::USUAL), (4, NEAR)] {
            let mut lifter = Lifter::new(graph.csr().unwrap(), k, horizon).unwrap();
            let split = learnt(&mut lifter, Split::default(), 1);
            let replicate = lift(&mut lifter, &split, PLENTY, 0);
            assert!(replicate.counts.is_empty() && replicate.is_complete, "{edges:?}, k = {k}");
            lifter.draw(&[], 1.0, &Context::plain(), |_, _, _| panic!("there is none")).unwrap();
        }
    }
}

#[test]
fn a_split_toward_a_graphlet_spends_nothing_on_others() {
    let graph = with_hubs(30, 2.0);
    let graph = graph.csr().unwrap();
    let truth = enumerate(graph, 6);
    let mut lifter = Lifter::new(graph, 6, Horizon::USUAL).unwrap();
    let rarest = truth.iter().min_by(|a, b| a.1.total_cmp(b.1)).unwrap();
    let rarest = SmallGraph::from_bits(6, *rarest.0);
    let parents: BTreeSet<_> = (0..6).map(|vertex| rarest.without(vertex).canonical()).collect();
    for (split, is_aimed) in [(Split::toward(rarest), true), (Split::default(), false)] {
        lift(&mut lifter, &split, 400, 0);
        let last = &lifter.particles;
        let is_parent = |at| parents.contains(&graph.induced(last.members(at)).canonical());
        assert!(!last.all.is_empty() && (0..last.all.len()).all(is_parent) == is_aimed);
    }

    // Only its own count is unbiased, as other graphlets lack some of their parents.
    let wanted: BTreeSet<u128> = truth.keys().copied().step_by(5).collect();
    let splits: Vec<Split> = (wanted.iter())
        .map(|&form| learnt(&mut lifter, Split::toward(SmallGraph::from_bits(6, form)), 150))
        .collect();
    assert_unbiased(&wanted.iter().map(|form| (*form, truth[form])).collect(), |seed| {
        let estimate = |(&form, split): (&u128, &Split)| {
            let key = seed << 32 | form as u64;
            Some((form, *copies(&lift(&mut lifter, split, 150, key)).get(&form)?))
        };
        wanted.iter().zip(&splits).filter_map(estimate).collect()
    });
}
