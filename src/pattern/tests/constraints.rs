//! Checks arcs and labels against a search that follows the definition in docs/patterns.md
//! literally.

use super::*;
use crate::graph::Directions;
use crate::graphlet::Label;
use crate::urn::Palette;

const NAMES: [&str; 3] = ["X", "Y", "Z"];

/// A graph of at most 11 vertices, with random directions and labels.
struct Network {
    graph: Graph,
    arcs: BTreeSet<(u32, u32)>,
    directions: Vec<u8>,
    labels: Vec<Label>,
}

impl Network {
    /// The first of [`NAMES`] is the commonest.
    fn new(key: Key, graph: Graph) -> Network {
        let csr = graph.csr().unwrap();
        let (mut arcs, mut directions) = (BTreeSet::new(), vec![0; csr.targets.len().div_ceil(4)]);
        let vertices = 0..csr.vertices() as u32;
        let ends = vertices.clone().flat_map(|v| csr.neighbors(v).iter().map(move |&u| (v, u)));
        for (at, (v, u)) in ends.enumerate() {
            let barred = key.at(v.min(u).into()).at(v.max(u).into()).below(3);
            let has = |from: u32, to: u32| barred != usize::from(from < to);
            arcs.extend(has(v, u).then_some((v, u)));
            directions[at / 4] |= (u8::from(has(v, u)) | u8::from(has(u, v)) << 1) << (at % 4 * 2);
        }
        let labels =
            vertices.map(|v| [0, 0, 0, 1, 1, 2][key.at(99).at(v.into()).below(6)]).collect();
        Network { graph, arcs, directions, labels }
    }

    fn host(&self) -> Host<'_> {
        let csr = self.graph.csr().unwrap();
        Host {
            csr,
            directions: Directions(&self.directions),
            labels: &self.labels,
            edge_labels: None,
        }
    }

    /// The arcs that a map covers, as a bit set, or `None` if the map is not a match.
    fn taken(&self, pattern: &Pattern, induced: bool, images: &[u32]) -> Option<u128> {
        for (label, &v) in pattern.labels.iter().zip(images) {
            if label.as_ref().is_some_and(|own| own != NAMES[usize::from(self.labels[v as usize])])
            {
                return None;
            }
        }
        let mut taken = 0;
        for (a, b) in pattern.graph.edges().flat_map(|(a, b)| [(a, b), (b, a)]) {
            let [asked, back] =
                [(a, b), (b, a)].map(|(from, to)| pattern.arcs[from] >> to & 1 == 1);
            let there = self.arcs.contains(&(images[a], images[b]));
            if asked && !there || induced && back && !asked && there {
                return None;
            }
            taken |= u128::from(asked || !back && there) << (11 * images[a] + images[b]);
        }
        Some(taken)
    }

    /// For each image of the anchors, the number of distinct arc sets that the matches cover.
    fn naive(
        &self,
        pattern: &Pattern,
        anchors: &[usize],
        induced: bool,
        clash: &dyn Fn(u32, u32) -> bool,
    ) -> BTreeMap<Vec<u32>, u128> {
        let mut copies = BTreeSet::new();
        maps(*self.host(), &pattern.graph, induced, clash, &mut Vec::new(), &mut |images| {
            let row = || anchors.iter().map(|&v| images[v]).collect::<Vec<_>>();
            copies.extend(self.taken(pattern, induced, images).map(|arcs| (row(), arcs)));
        });
        let mut counts = BTreeMap::new();
        copies.into_iter().for_each(|(row, _)| *counts.entry(row).or_default() += 1);
        counts
    }
}

/// A random pattern in which an edge is directed with probability `arcs` / 6, and a vertex is
/// labelled with probability `labels` / 6.
fn random_constraints(key: Key, order: usize, more: u64, arcs: usize, labels: usize) -> Pattern {
    let shape = random_pattern(key, order, more);
    let edge = |(a, b): (usize, usize)| match key.at(200 + a as u64).at(b as u64) {
        own if own.below(6) >= arcs => format!("{a}-{b}"),
        own => match own.at(1).below(5) {
            0 => format!("{a}>{b},{b}>{a}"),
            1 | 2 => format!("{a}>{b}"),
            _ => format!("{b}>{a}"),
        },
    };
    let pattern = shape.edges().map(edge).collect::<Vec<_>>().join(",").parse().unwrap();
    let labelled = (0..order as u64).filter(|&v| key.at(300 + v).below(6) < labels);
    labelled.fold(pattern, |own: Pattern, v| {
        own.with_label(&v.to_string(), NAMES[key.at(400 + v).below(3) / 2]).unwrap()
    })
}

fn query(pattern: &Pattern, anchors: &[usize], induced: bool) -> Query {
    let names = NAMES.map(String::from);
    Query::new(&pattern.constrained(true, Some(&names), None, induced).unwrap(), anchors)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn lifting_has_no_bias(
        seed: u64,
        order in 2usize..=6,
        more in 0u64..6,
        arcs in 0usize..=4,
        labels in 0usize..=2,
        is_anchored: bool,
        induced: bool,
    ) {
        const REPLICATES: u64 = 100;
        let (key, context) = (Key::new(seed), Context::plain());
        let network = Network::new(key.at(8), dense_graph(seed, 8, if induced { 0.5 } else { 0.7 }));
        let anchors = &[key.below(order)][..usize::from(is_anchored)];
        let pattern = random_constraints(key, order, more, arcs, labels);
        let lifter = lifting::Lifter::new(network.host(), &query(&pattern, anchors, induced).rooted().0, induced, &context);
        let expected = network.naive(&pattern, anchors, induced, &|a, b| a == b);
        let population = &mut Default::default();
        // With enough particles for all partial matches, lifting is exact.
        let whole = lifter.replicate(population, 1 << 20, key).unwrap();
        let rows = if is_anchored { whole.local.clone() } else { vec![whole.total] };
        let rows = (0..).zip(rows).map(|(v, count)| (vec![v; anchors.len()], count.round() as u128));
        assert!(whole.is_exact && rows.filter(|row| row.1 > 0).eq(expected), "{pattern:?}");
        let mut trials = trials::Trials::default();
        (0..REPLICATES).for_each(|at| trials.add(lifter.replicate(population, 24, key.at(at)).unwrap()));
        let found = trials.estimate(trials::Noise::Lifting { particles: 24 }, 0.99999);
        assert!(found.low <= whole.total + 1e-9 && whole.total <= found.high + 1e-9, "{pattern:?}");
    }

    #[test]
    fn exact_counts_equal_the_definition(
        seed: u64,
        order in 2usize..=6,
        more in 0u64..9,
        arcs in 0usize..=6,
        labels in 0usize..=4,
        anchors in 0u64..4,
        induced: bool,
        shares in 1u64..3,
    ) {
        let (key, context) = (Key::new(seed), Context::plain().with_memory(1 << 30));
        let order = if induced { order.min(5) } else { order };
        let density = if induced { 0.4 + 0.04 * more as f64 } else { 0.75 };
        let network = Network::new(key.at(8), dense_graph(seed, 9, density));
        let anchors = BTreeSet::from_iter((0..anchors).map(|at| key.at(at + 50).below(order)));
        let anchors: Vec<usize> = anchors.into_iter().rev().collect();
        let patterns = [key, key.at(7)].map(|key| random_constraints(key, order, more, arcs, labels));
        let queries = patterns.each_ref().map(|pattern| query(pattern, &anchors, induced));
        let plan = plan_both_ways(network.host(), &queries, induced, &context);
        let naive = |pattern| network.naive(pattern, &anchors, induced, &|a, b| a == b);
        let expected = patterns.each_ref().map(naive);
        for (strategy, at) in [0, 1, 0].into_iter().enumerate() {
            let found = counts(&plan, strategy, shares, &context);
            assert_eq!(found, expected[at], "{strategy}: {:?} per {anchors:?}", patterns[at]);
        }
    }

    #[test]
    fn the_filter_keeps_every_copy(
        seed: u64,
        order in 2usize..=5,
        more in 0u64..4,
        arcs in 0usize..=4,
        labels in 1usize..=6,
        anchors in 0usize..3,
        induced: bool,
        memory in prop::sample::select(vec![0, 1 << 30]),
    ) {
        let (key, context) = (Key::new(seed), Context::plain().with_memory(1 << 30));
        let network = Network::new(key.at(8), dense_graph(seed, 11, 0.45));
        let anchors = Vec::from_iter(0..anchors);
        let patterns = [key, key.at(7)].map(|key| random_constraints(key, order, more, arcs, labels));
        let queries = patterns.iter().map(|pattern| query(pattern, &anchors, induced)).collect();
        let limited = Context::default().with_threads(1).with_memory(memory);
        let filtered = Filtered::run(network.host(), queries, induced, 1.0, &limited).unwrap();
        let host = filtered.host(network.host());
        let plan = ExactPlan::new(host, &filtered.queries, induced, &context).unwrap();
        let original = |v: u32| filtered.subgraph.as_ref().map_or(v, |part| part.originals()[v as usize]);
        for (at, pattern) in patterns.iter().enumerate() {
            let rows = counts(&plan, at, 1, &context).into_iter();
            let found: BTreeMap<Vec<u32>, u128> =
                rows.map(|(row, count)| (row.into_iter().map(original).collect(), count)).collect();
            assert_eq!(found, network.naive(pattern, &anchors, induced, &|a, b| a == b), "{pattern:?}");
        }
    }

    #[test]
    fn a_coloring_finds_its_colorful_copies(
        seed: u64,
        order in 2usize..=7,
        more in 0u64..7,
        arcs in 0usize..=6,
        labels in 0usize..=3,
        anchored: bool,
    ) {
        let (key, context) = (Key::new(seed), Context::plain().with_memory(1 << 30));
        let network = Network::new(key.at(8), dense_graph(seed, 11, 0.8));
        let pattern = random_constraints(key, order, more, arcs, labels);
        let anchors = &[key.below(order)][..usize::from(anchored)];
        let palette = Palette { k: order, bias: None };
        let colors = |seed| palette.color(Key::new(seed).at(0), 11, &context).unwrap();
        let has_all = |&seed: &u64| (0..order as u8).all(|color| colors(seed).contains(&color));
        let seed = (seed >> 1..).find(has_all).unwrap();
        let colors = colors(seed);
        let clash = |a: u32, b: u32| colors[a as usize] == colors[b as usize];
        let query = query(&pattern, anchors, false);
        let options = PatternOptions { colorings: Some(1), seed, ..PatternOptions::default() };
        let estimator = estimator::Estimator::new(network.host(), &query, PatternMethod::Color, &options, &context).unwrap();
        let found = trials::run(&mut estimator.sampler().unwrap(), estimator.noise(), &options, &context).unwrap();
        let copies = |estimate: &f64| (estimate * palette.colorful()).round() as u128;
        let total: u128 = network.naive(&pattern, &[], false, &clash).into_values().sum();
        assert_eq!(copies(&found.count), total, "{pattern:?}");
        if anchored {
            let rows = (0..).map(|v| vec![v]).zip(found.local.iter().map(copies));
            let rows: BTreeMap<_, _> = rows.filter(|row| row.1 > 0).collect();
            assert_eq!(rows, network.naive(&pattern, anchors, false, &clash), "{pattern:?}");
        }
    }
}

#[test]
fn symmetric_shapes_have_few_cases() {
    let cases = |text: &str, vertex: &str| {
        let pattern = text.parse::<Pattern>().unwrap().with_label(vertex, "X").unwrap();
        query(&pattern, &[], false).cases().map(|cases| cases.all.len())
    };
    // There is one case for each way to label a nonempty set of vertices, up to symmetry.
    assert_eq!(cases("cycle6", "0"), Some(12));
    assert_eq!(cases("cycle10", "0"), Some(77));
    assert_eq!(cases("clique16", "0"), Some(16));
    assert_eq!(cases("star16", "1"), Some(15));
    assert_eq!(cases("star16", "0"), Some(1));
    assert_eq!(cases("a>b,b>c", "a"), Some(1));
}

#[test]
fn a_rare_label_saves_most_of_the_work() {
    let (graph, context) = (dense_graph(1, 200, 0.2), Context::plain().with_memory(1 << 30));
    let labels: Vec<Label> = (0..200).map(|v| Label::from(v % 50 != 7)).collect();
    let host = Host { labels: &labels, ..graph.csr().unwrap().into() };
    let plain: Pattern = "a-b,b-c,c-d,d-e,e-a,a-f".parse().unwrap();
    let queries =
        [plain.clone(), plain.with_label("a", "X").unwrap()].map(|own| query(&own, &[], false));
    let work = |query: &Query| {
        let (tree, sets) = (Decomposition::new(query, true), Sets::new(6));
        let mut counter = Counter::new(&tree, &sets, host, &context).unwrap();
        counter.count(&Vec::from_iter((0..200).map(|v| v % 6))).unwrap();
        let plan =
            ExactPlan::without_kernels(host, std::slice::from_ref(query), false, &context).unwrap();
        [counter.work as f64, plan.seconds]
    };
    let [all, few] = queries.each_ref().map(work);
    assert!(few[0] < all[0] / 3.0 && few[1] < all[1] / 3.0, "{few:?} of {all:?}");
}
