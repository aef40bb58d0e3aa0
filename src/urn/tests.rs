//! Compares the urn with brute force.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::context::Context;
use crate::graph::tests::random_graph;
use crate::graph::{Csr, Graph};
use crate::graphlet::SmallGraph;
use crate::simd::InstructionSet;
use crate::stats::{Key, seeded};
use crate::urn::treelets::encoding::Treelet;
use crate::urn::treelets::{ForestId, Recipe};

struct Conditions {
    k: usize,
    isa: InstructionSet,
    memory: u64,
    threads: usize,
}

impl Conditions {
    fn roomy(k: usize) -> Conditions {
        Conditions { k, isa: InstructionSet::choose().unwrap(), memory: 1 << 32, threads: 2 }
    }

    fn with_urn<T>(
        &self,
        graph: &Graph,
        colors: &[u8],
        work: impl FnOnce(&Urn, &Context) -> T,
    ) -> T {
        let (treelets, context) =
            (Treelets::new(self.k), Context::default().with_threads(self.threads));
        let extent = Extent::of(graph);
        let budget =
            Budget { memory: self.memory, threads: self.threads, samples: 1 << 20, lent: 0 };
        let plan = MemoryPlan::new(&treelets, self.isa, extent, budget);
        let csr = graph.csr().unwrap();
        let urn = Tables::build(
            &plan,
            csr,
            colors.to_vec(),
            &mut Spares::default(),
            Storage::default(),
            &context,
        );
        work(&urn.unwrap().urn(&plan, csr), &context)
    }
}

/// Draws `count` samples, and returns the vertices and the pattern of each, or `None` if it was
/// rejected.
fn draw(urn: &Urn, shares: &[f64], count: u64, context: &Context) -> Vec<Option<(Vec<u32>, u128)>> {
    let (batch, quotas) = (urn.view.plan.batch, Quotas::new(Key::new(5), count, shares));
    let mut drawer = Drawer::new(urn.view.plan, batch).unwrap();
    let mut all = Vec::new();
    for first in (0..count).step_by(batch) {
        let end = count.min(first + batch as u64);
        let batch = drawer.draw(urn, &quotas, first..end, context).unwrap();
        let samples = batch.vertices.chunks(urn.view.plan.treelets.k).zip(batch.patterns);
        all.extend(samples.zip(batch.rejected).map(|((vertices, &pattern), rejected)| {
            (!rejected).then(|| (vertices.to_vec(), pattern))
        }));
        all.resize(end as usize, None);
    }
    all
}

fn equal_shares(urn: &Urn) -> Vec<f64> {
    let present = urn.totals().iter().filter(|&&total| total > 0.0).count();
    urn.totals().iter().map(|&total| if total > 0.0 { 1.0 / present as f64 } else { 0.0 }).collect()
}

fn branches(treelets: &Treelets, id: ForestId) -> Vec<Treelet> {
    match treelets.get(id).recipe {
        Recipe::Product { parts, .. } => {
            parts.iter().flat_map(|&part| branches(treelets, part)).collect()
        }
        Recipe::Branch(place) => {
            let below = treelets.levels[treelets.get(id).size].below.get(usize::from(place));
            vec![
                below.map_or(Treelet::LEAF, |&below| {
                    Treelet::from_branches(&branches(treelets, below))
                }),
            ]
        }
    }
}

/// Each shape as a canonical graph.
fn shape_graphs(treelets: &Treelets) -> Vec<SmallGraph> {
    let graph = |forest: ForestId| {
        let (mut edges, mut open) = (Vec::new(), vec![(0, branches(treelets, forest))]);
        while let Some((parent, children)) = open.pop() {
            for child in children {
                edges.push((parent, edges.len() + 1));
                open.push((edges.len(), child.branches()));
            }
        }
        SmallGraph::from_edges(treelets.k, edges).canonical()
    };
    treelets.shapes.iter().map(|shape| graph(shape.forest)).collect()
}

/// Counts the colorful trees by brute force. Maps each colorful set of vertices, in color order, to
/// its number of spanning trees of each shape.
fn brute_force(graph: Csr, colors: &[u8], treelets: &Treelets) -> BTreeMap<Vec<u32>, Vec<u64>> {
    let mut sets = vec![vec![]];
    for color in 0..treelets.k as u8 {
        let choices = || (0..colors.len() as u32).filter(|&v| colors[v as usize] == color);
        sets = sets.iter().flat_map(|set| choices().map(|v| [&set[..], &[v]].concat())).collect();
    }
    let shapes = shape_graphs(treelets);
    let trees = |set: &[u32]| {
        let whole = graph.induced(set);
        let mut counts = vec![0; shapes.len()];
        // Try every choice of a parent for each vertex but the first. The connected results are the
        // spanning trees.
        let mut choices = vec![vec![]];
        for child in 1..treelets.k {
            let parents = || (0..treelets.k).filter(|&parent| whole.has_edge(parent, child));
            choices = choices
                .iter()
                .flat_map(|e| parents().map(|p| [&e[..], &[(p, child)]].concat()))
                .collect();
        }
        for tree in choices.into_iter().map(|edges| SmallGraph::from_edges(treelets.k, edges)) {
            if tree.is_connected() {
                let tree = tree.canonical();
                counts[shapes.iter().position(|&shape| shape == tree).unwrap()] += 1;
            }
        }
        counts
    };
    sets.into_iter().map(|set| (set.clone(), trees(&set))).collect()
}

/// A random coloring that uses every color.
fn all_colors(seed: u64, k: usize, vertices: usize) -> Vec<u8> {
    let mut colors: Vec<u8> = (0..vertices).map(|v| (v % k) as u8).collect();
    (1..vertices).for_each(|v| colors.swap(v, Key::new(seed).at(v as u64).below(v + 1)));
    colors
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn totals_equal_brute_force(k in 3usize..=12, seed: u64, on_disk: bool) {
        let vertices = k + 4;
        let graph =
            random_graph(seed, vertices, 2 * vertices as u64 + 4 * 8u64.saturating_sub(k as u64));
        let colors = all_colors(seed, k, vertices);
        let conditions = Conditions { memory: if on_disk { 0 } else { 1 << 32 }, ..Conditions::roomy(k) };
        conditions.with_urn(&graph, &colors, |urn, _| {
            let expected = brute_force(urn.view.graph, &colors, urn.view.plan.treelets);
            for (shape, total) in urn.totals().iter().enumerate() {
                let exact = expected.values().map(|counts| counts[shape]).sum::<u64>() as f64;
                assert!(
                    (0.999_999 * exact..=1.01 * exact).contains(total),
                    "shape {shape}: {total} for {exact}"
                );
            }
        });
    }
}

#[test]
fn the_filter_loses_no_colorful_tree() {
    let (context, mut smaller) = (Context::default().with_threads(2), 0);
    for seed in 0..60 {
        let (k, graph) = (3 + seed as usize % 5, random_graph(seed, 400, 1500));
        let (csr, palette) =
            (graph.csr().unwrap(), Palette { k, bias: Some(0.002 * (1 + seed % 20) as f64) });
        let colors = palette.color(Key::new(seed), 400, &context).unwrap();
        let whole = Conditions::roomy(k).with_urn(&graph, &colors, |urn, _| urn.totals().to_vec());
        let survey = Survey::new(csr, colors, k, &context).unwrap();
        let (extent, treelets) = (survey.extent, Treelets::new(k));
        let (filtered, colors) = survey.filter(csr, (seed % 2) << 20, &context).unwrap();
        let (csr, budget) =
            (filtered.csr(), Budget { memory: 1 << 30, threads: 2, samples: 1, lent: 0 });
        assert_eq!(
            [csr.offsets[colors.len()], colors.len() as u64],
            [extent.arcs, extent.vertices]
        );
        let plan = MemoryPlan::new(&treelets, InstructionSet::Portable, extent, budget);
        let tables =
            Tables::build(&plan, csr, colors, &mut Spares::default(), Storage::default(), &context)
                .unwrap();
        for (found, whole) in tables.urn(&plan, csr).totals().iter().zip(&whole) {
            assert!((found - whole).abs() <= 2e-3 * whole, "seed {seed}: {found} for {whole}");
        }
        smaller += usize::from(whole.iter().any(|&trees| trees > 0.0) && extent.vertices < 200);
    }
    assert!(smaller > 20, "{smaller}");
}

#[test]
fn spanning_trees_by_shape_equal_brute_force_and_kirchhoff() {
    for k in 3..=12 {
        let (treelets, colors) = (Treelets::new(k), (0..k as u8).collect::<Vec<_>>());
        let all: Vec<u32> = (0..k as u32).collect();
        let graphs: Vec<_> = (0..11).map(|seed| random_graph(seed, k, 2 * k as u64 + 2)).collect();
        let small: Vec<_> = graphs.iter().map(|g| g.csr().unwrap().induced(&all)).collect();
        let rows =
            SpanningTreeCounter::new(&treelets, InstructionSet::choose().unwrap()).count(&small);
        for ((graph, small), row) in
            graphs.iter().zip(small).zip(rows.chunks(treelets.shapes.len()))
        {
            let row: Vec<u64> = row.iter().map(|&trees| trees as u64).collect();
            assert_eq!(row.iter().sum::<u64>() as f64, small.spanning_trees());
            if k <= 9 {
                assert_eq!(row, brute_force(graph.csr().unwrap(), &colors, &treelets)[&all]);
            }
        }
    }
}

#[test]
fn copies_of_each_shape_are_drawn_uniformly() {
    const DRAWS: u64 = 40_000;
    for k in 3..=9 {
        let (graph, colors) = (random_graph(k as u64, k + 7, 45), all_colors(1, k, k + 7));
        Conditions::roomy(k).with_urn(&graph, &colors, |urn, context| {
            let expected = brute_force(urn.view.graph, &colors, urn.view.plan.treelets);
            let present: Vec<usize> =
                (0..urn.totals().len()).filter(|&j| urn.totals()[j] > 0.0).collect();
            assert!(2 * present.len() > urn.totals().len());
            for shape in present {
                let shares: Vec<f64> =
                    (0..urn.totals().len()).map(|j| f64::from(j == shape)).collect();
                let mut seen: BTreeMap<&[u32], f64> = BTreeMap::new();
                let drawn = draw(urn, &shares, DRAWS, context);
                drawn.iter().flatten().for_each(|(set, _)| *seen.entry(set).or_default() += 1.0);
                assert!(seen.keys().all(|&set| expected[set][shape] > 0));
                let (mut chi_squared, mut cells) = (0.0, 0.0f64);
                for (set, counts) in expected.iter().filter(|(_, counts)| counts[shape] > 0) {
                    let mean = DRAWS as f64 * counts[shape] as f64 / urn.totals()[shape];
                    chi_squared += (seen.get(&set[..]).unwrap_or(&0.0) - mean).powi(2) / mean;
                    cells += 1.0;
                }
                assert!(chi_squared < cells + 6.0 * (2.0 * cells).sqrt(), "k = {k}, shape {shape}");
            }
        });
    }
}

#[test]
fn kernels_budgets_and_threads_change_no_bit() {
    // The first graph has hubs that are summed in several runs. The second has long lists of
    // earlier neighbors.
    for (k, vertices, edges) in [(8, 5000, 200_000), (7, 500, 200_000), (10, 300, 2000)] {
        let graph = random_graph(3, vertices, edges);
        assert!(k != 8 || graph.max_degree() > 4096);
        let colors = all_colors(2, k, vertices);
        let run = |conditions: Conditions| {
            conditions.with_urn(&graph, &colors, |urn, context| {
                let drawn = draw(urn, &equal_shares(urn), 3000, context);
                (
                    urn.totals().to_vec(),
                    drawn,
                    urn.view.plan.passes().count(),
                    urn.view.plan.disk_bytes,
                )
            })
        };
        let (totals, drawn, passes, disk) = run(Conditions::roomy(k));
        assert_eq!((passes, disk), (k / 2, 0));
        assert!(drawn.iter().flatten().count() > 2800);
        for &(ref set, pattern) in drawn.iter().flatten() {
            let naive = graph.csr().unwrap().induced(set);
            assert!(naive.is_connected());
            assert_eq!(SmallGraph::from_bits(k, pattern).canonical(), naive.canonical());
        }
        for isa in InstructionSet::available() {
            for (memory, threads) in [(0, 1), (2 << 20, 3), (4 << 20, 2), (1 << 30, 1)] {
                let other = run(Conditions { k, isa, memory, threads });
                assert!(other.0 == totals && other.1 == drawn, "k = {k}, {isa:?}, {memory}");
                assert!(memory > 0 || other.3 > 0 && (other.2 > passes || k == 7));
            }
        }
    }
}

#[test]
fn a_sample_drawn_alone_is_the_same_as_in_a_batch() {
    // A sample that is drawn alone does not use the shared pass over a hub's neighbors.
    const SAMPLES: u64 = 4000;
    let graph = random_graph(4, 3000, 60_000);
    for k in [5, 8] {
        Conditions::roomy(k).with_urn(&graph, &all_colors(2, k, 3000), |urn, context| {
            let shares = equal_shares(urn);
            let together = draw(urn, &shares, SAMPLES, context);
            let quotas = Quotas::new(Key::new(5), SAMPLES, &shares);
            let mut drawer = Drawer::new(urn.view.plan, 1).unwrap();
            for (number, expected) in (0..).zip(together).step_by(7) {
                let alone = drawer.draw(urn, &quotas, number..number + 1, context).unwrap();
                assert_eq!(
                    alone.vertices,
                    expected.unwrap_or_default().0,
                    "k = {k}, sample {number}"
                );
            }
        });
    }
}

#[test]
fn a_hub_of_many_runs_has_its_exact_stars() {
    const LEAVES: u32 = 300_000;
    let graph =
        Graph::from_edges(LEAVES + 1, &(1..=LEAVES).map(|leaf| (0, leaf)).collect::<Vec<_>>());
    // The count for k = 8, about 42,857⁷, would fit an unscaled `f32`. The count for k = 10, about
    // 33,333⁹, would not.
    for k in [8, 10] {
        let colors = Palette { k, bias: None }
            .color(Key::new(0), LEAVES as usize + 1, &Context::default())
            .unwrap();
        let others = (0..k as u8).filter(|&color| color != colors[0]);
        let exact: f64 =
            others.map(|color| colors.iter().filter(|&&c| c == color).count() as f64).product();
        let found = Conditions::roomy(k).with_urn(&graph, &colors, |urn, context| {
            unrounded(urn, urn.totals().iter().position(|&total| total > 0.0).unwrap(), context)
        });
        assert!((found / exact - 1.0).abs() < UNROUNDED_ERROR, "{found} for {exact}");
    }
}

/// The tolerance for [`unrounded`]: over four standard deviations if 3% of the samples are
/// rejected.
const UNROUNDED_ERROR: f64 = 0.0016;

/// Estimates a shape's true total, as its stored total times the fraction of accepted samples.
fn unrounded(urn: &Urn, shape: usize, context: &Context) -> f64 {
    const DRAWS: u64 = 200_000;
    let shares: Vec<f64> = (0..urn.totals().len()).map(|j| f64::from(j == shape)).collect();
    let kept = draw(urn, &shares, DRAWS, context).iter().flatten().count();
    urn.totals()[shape] * kept as f64 / DRAWS as f64
}

#[test]
fn rejection_takes_away_what_rounding_has_added() {
    // The graph is complete k-partite by color, so every colorful set is a clique.
    for (k, each) in [(4, 259usize), (6, 47), (8, 23)] {
        let vertices = (k * each) as u32;
        let pairs = (0..vertices).flat_map(|b| (0..b).map(move |a| (a, b)));
        let edges: Vec<_> = pairs.filter(|(a, b)| (b - a) % k as u32 != 0).collect();
        let graph = Graph::from_edges(vertices, &edges);
        let colors: Vec<u8> = (0..k * each).map(|v| (v % k) as u8).collect();
        Conditions::roomy(k).with_urn(&graph, &colors, |urn, context| {
            let clique = urn.view.graph.induced(&(0..k as u32).collect::<Vec<_>>());
            assert_eq!(2 * clique.edge_count(), k * (k - 1));
            let trees = SpanningTreeCounter::new(urn.view.plan.treelets, urn.view.plan.isa)
                .count(&[clique]);
            let mut excess = 0.0f64;
            for (shape, &trees) in trees.iter().enumerate().step_by(k / 4) {
                let exact = f64::from(trees) * (each as f64).powi(k as i32);
                let found = unrounded(urn, shape, context);
                assert!((found / exact - 1.0).abs() < UNROUNDED_ERROR, "{found} for {exact}");
                excess = excess.max(urn.totals()[shape] / exact - 1.0);
            }
            assert!(excess > 3.0 * UNROUNDED_ERROR, "k = {k}: {excess}");
        });
    }
}
