//! Over many seeds, estimates have no bias and intervals hold the truth as often as they say.

use std::collections::{BTreeSet, HashMap};

use treelet::{
    Context, CountOptions, Graph, GraphletCount, Method, PatternMethod, PatternOptions,
    ReadOptions, StoppedBy, count, pattern,
};

use crate::common::{Folder, SAMPLERS, skewed_edges};
use crate::truth::{Counts, class_of, non_induced, public};

const LIFTERS: [Method; 2] = [Method::Lifting, Method::Combined];

/// In place of a public graph's file, for tests that run without `../shared`.
const GENERATED: &str = "a generated graph";

/// A hub so large that lifting only samples the tail of its list, and a few smaller ones.
const LONG_LISTS: &str = "a graph with long lists";

/// In each of these, most copies of some graphlets share a few vertices.
const TWO_HUBS: &str = "two hubs with 500 common neighbors, beside 20,000 squares";
const CLIQUE: &str = "a clique in a sparse graph";
const THREE_HUBS: &str = "three joined hubs in a sparse graph";

fn generated(name: &str) -> Option<Vec<(u64, u64)>> {
    let mut edges = Vec::new();
    match name {
        GENERATED => edges = skewed_edges(300, 2400),
        LONG_LISTS => {
            edges = skewed_edges(5000, 9000);
            for (hub, step) in [(0, 1), (1, 3), (2, 7), (3, 10)] {
                edges.extend((0..4500).step_by(step).map(|leaf| (hub, 400 + leaf)));
            }
        }
        TWO_HUBS => {
            edges.extend((0..80_000).map(|v| (v, v / 4 * 4 + (v + 1) % 4)));
            edges.extend((0..1000).map(|at| (80_000 + at % 2, 80_002 + at / 2)));
        }
        CLIQUE => {
            edges = skewed_edges(6000, 9000);
            edges.extend((5000..5014).flat_map(|b| (5000..b).map(move |a| (a, b))));
        }
        THREE_HUBS => {
            edges = skewed_edges(3000, 5000);
            edges.extend([(2000, 2001), (2001, 2002), (2002, 2000)]);
            edges.extend((0..360).filter(|at| at % 7 < 5).map(|at| (2000 + at % 3, 2003 + at / 3)));
        }
        _ => return None,
    }
    Some(edges)
}

/// A graph with its induced counts; or `None` if it is a public one and missing.
fn known(file: &str, k: usize, context: &Context) -> Option<(Graph, Counts)> {
    let Some(edges) = generated(file) else {
        let (path, exact) = public(file, k)?;
        return Some((Graph::open(path, &ReadOptions::default(), context).unwrap(), exact));
    };
    let folder = Folder::new();
    folder.write_edges("graph.txt", edges);
    let graph = Graph::open(folder.path("graph.txt"), &ReadOptions::default(), context).unwrap();
    let mut options = CountOptions::new(k);
    options.method = Method::Exact;
    let rows = count(&graph, &options, context).unwrap().graphlets;
    Some((graph, rows.iter().map(|row| (class_of(&row.graph6()), row.count)).collect()))
}

fn options(k: usize, method: Method, samples: u64, colorings: Option<u64>) -> CountOptions {
    let mut options = CountOptions::new(k);
    options.method = method;
    options.samples = Some(samples);
    options.colorings = colorings.filter(|_| method != Method::Lifting);
    options
}

struct Runs {
    /// For each graphlet that any seed found, its true count and its rows.
    graphlets: Vec<(f64, Vec<GraphletCount>)>,
    /// For each seed, the mean over all true graphlets of the estimate over the truth.
    ratios: Vec<f64>,
}

fn over_seeds(file: &str, mut options: CountOptions, seeds: u64) -> Option<Runs> {
    let context = Context::default().with_threads(1);
    let (graph, exact) = known(file, options.k, &context)?;
    let exact = if options.induced { exact } else { non_induced(&exact) };
    let mut found: HashMap<String, (f64, Vec<GraphletCount>)> = HashMap::new();
    let mut ratios = vec![0.0; seeds as usize];
    for (seed, ratio) in (0..).zip(&mut ratios) {
        options.seed = seed;
        for row in count(&graph, &options, &context).unwrap().graphlets {
            assert!(1.0 <= row.low && row.low <= row.count.max(1.0) && row.count <= row.high);
            assert!(row.exact.is_none() || row.low == row.high);
            let known = found.entry(row.graph6());
            let (truth, rows) = known.or_insert_with_key(|key| (exact[&class_of(key)], Vec::new()));
            *ratio += row.count / *truth / exact.len() as f64;
            rows.push(row);
        }
    }
    Some(Runs { graphlets: found.into_values().collect(), ratios })
}

/// The seeds of a test for bias.
const SEEDS: u64 = 200;

/// How many standard errors the mean is from `exact`. The seeds that gave no estimate count as 0.
fn deviation(estimates: &[f64], exact: f64) -> f64 {
    let seeds = SEEDS as f64;
    let mean = estimates.iter().sum::<f64>() / seeds;
    let square = estimates.iter().map(|count| count * count).sum::<f64>() / seeds;
    (mean - exact) / ((square - mean * mean) / (seeds - 1.0)).sqrt()
}

fn assert_unbiased(file: &str, options: CountOptions) {
    let Some(Runs { mut graphlets, ratios }) = over_seeds(file, options.clone(), SEEDS) else {
        return;
    };
    if LIFTERS.contains(&options.method) {
        let off = deviation(&ratios, 1.0);
        let is_exact = ratios.iter().all(|ratio| (ratio - 1.0).abs() < 1e-9);
        assert!(
            is_exact || off.abs() <= 4.0,
            "{file}, {options:?}: all are {off} standard errors off"
        );
        // Lifting also sees a rare graphlet through its light parents, so most seeds finding it
        // does not make its mean normal. Those are tested together, above.
        graphlets.retain(|(_, rows)| rows.iter().map(|row| row.hits).sum::<u64>() >= 10 * SEEDS);
    }
    // The mean of fewer is too skewed for its standard error.
    graphlets.retain(|(_, rows)| rows.len() >= 100);
    assert!(graphlets.len() >= 5);
    for (exact, rows) in graphlets {
        if rows.iter().all(|row| (row.count / exact - 1.0).abs() < 1e-9) {
            continue;
        }
        let off = deviation(&rows.iter().map(|row| row.count).collect::<Vec<_>>(), exact);
        assert!(off.abs() <= 4.0, "{file}, {options:?}: {off} standard errors from {exact}");
    }
}

fn coverage(file: &str, options: CountOptions, seeds: u64) -> Option<f64> {
    let (mut held, mut all) = (0, 0);
    for (exact, rows) in over_seeds(file, options, seeds)?.graphlets {
        assert!(rows.iter().all(|row| row.exact.is_none() || row.count == exact));
        for row in rows.iter().filter(|row| row.hits >= 30 && row.exact.is_none()) {
            (held, all) = (held + u32::from(row.low <= exact && exact <= row.high), all + 1);
        }
    }
    assert!(all >= 300, "only {all} intervals");
    Some(f64::from(held) / f64::from(all))
}

fn assert_covers(file: &str, options: CountOptions, seeds: u64) {
    let Some(share) = coverage(file, options.clone(), seeds) else { return };
    assert!((0.90..=0.99).contains(&share), "{file}, {options:?}: {share}");
}

#[test]
fn no_sampler_has_a_bias() {
    for method in SAMPLERS {
        assert_unbiased("karate.graph", options(5, method, 4096, Some(1)));
        // Few colorings have any colorful copy at this k, so it takes more for a mean to be normal.
        assert_unbiased("karate.graph", options(7, method, 4096, Some(64)));
        assert_unbiased("lesmis.graph", options(6, method, 4096, Some(3)));
        assert_unbiased("out.opsahl-powergrid", options(5, method, 4096, Some(1)));
    }
}

#[test]
fn sampling_the_tails_of_lists_adds_no_bias() {
    for method in LIFTERS {
        assert_unbiased(LONG_LISTS, options(4, method, 4096, None));
        assert_covers(LONG_LISTS, options(5, method, 16_000, None), 25);
    }
}

#[test]
fn intervals_hold_where_copies_cluster() {
    let cases = [(TWO_HUBS, 4, 150), (CLIQUE, 5, 40), (THREE_HUBS, 5, 25)];
    for (graph, k, seeds) in cases {
        for (method, colorings) in
            [(Method::Lifting, None), (Method::Combined, None), (Method::Combined, Some(1))]
        {
            let share = coverage(graph, options(k, method, 12_000, colorings), seeds).unwrap();
            assert!(share >= 0.85, "{graph}, {method:?}, {colorings:?}: {share}");
        }
    }
}

#[test]
fn one_coloring_does_not_hide_the_squares_of_two_hubs() {
    let context = Context::default().with_threads(1);
    let (graph, _) = known(TWO_HUBS, 4, &context).unwrap();
    let farthest = |method| {
        let mut options = options(4, method, 50_000, Some(1));
        let squares = (0..12).map(|seed| {
            options.seed = seed;
            let rows = count(&graph, &options, &context).unwrap().graphlets;
            rows.into_iter().find(|row| row.edges() == 4).unwrap()
        });
        squares.map(|row| 144_750.0 / row.high).fold(0.0, f64::max)
    };
    assert!(farthest(Method::Adaptive) > 5.0);
    assert!(farthest(Method::Auto) < 1.1);
}

#[test]
fn lifting_that_drops_nothing_is_exact() {
    let context = Context::default();
    let (graph, induced) = known(GENERATED, 4, &context).unwrap();
    for (method, is_induced) in LIFTERS.into_iter().zip([false, true]) {
        let mut options = CountOptions::new(4);
        options.method = method;
        options.induced = is_induced;
        options.error = Some(1e-6);
        let census = count(&graph, &options, &context).unwrap();
        assert_eq!(census.stopped_by, Some(StoppedBy::Error));
        assert!(
            census
                .graphlets
                .iter()
                .all(|row| row.low == row.high && row.exact == Some(row.count as u128))
        );
        let found: Counts =
            census.graphlets.iter().map(|row| (class_of(&row.graph6()), row.count)).collect();
        assert_eq!(found, if is_induced { induced.clone() } else { non_induced(&induced) });
    }
}

#[test]
fn an_error_can_be_asked_of_every_graphlet() {
    let context = Context::default();
    let (graph, exact) = known(THREE_HUBS, 5, &context).unwrap();
    let mut options = CountOptions::new(5);
    options.method = Method::Combined;
    options.error = Some(0.2);
    options.min_frequency = 0.0;
    let rows = count(&graph, &options, &context).unwrap().graphlets;
    assert_eq!(rows.len(), exact.len());
    assert!(rows.iter().all(|row| row.high <= 1.2 * row.count && row.low >= 0.8 * row.count));
}

#[test]
fn non_induced_counts_of_lifting_have_no_bias_and_are_covered() {
    for method in LIFTERS {
        let mut options = options(5, method, 4096, Some(2));
        options.induced = false;
        assert_unbiased(GENERATED, options.clone());
        assert_covers(GENERATED, options, 100);
    }
}

#[test]
fn non_induced_counts_have_no_bias_and_are_covered() {
    let mut options = options(5, Method::Adaptive, 8192, Some(32));
    options.induced = false;
    assert_unbiased("lesmis.graph", options.clone());
    assert_covers("lesmis.graph", options.clone(), 100);
    options.colorings = Some(1);
    assert!(coverage("ca-GrQc.txt", options, 60).is_none_or(|share| share >= 0.9));
}

#[test]
fn biased_coloring_has_no_bias_and_its_intervals_hold() {
    for (file, k, bias, colorings) in
        [("out.opsahl-powergrid", 4, 0.1, 1), ("ca-GrQc.txt", 5, 0.05, 8)]
    {
        let mut options = options(k, Method::Adaptive, 4096, Some(colorings));
        options.bias = Some(bias);
        assert_unbiased(file, options.clone());
        let share = coverage(file, options, 150);
        assert!(share.is_none_or(|share| share >= 0.9), "{file}: {share:?}");
    }
}

#[test]
fn intervals_from_one_coloring_hold() {
    assert_covers("web-spam.txt", options(5, Method::Adaptive, 100_000, Some(1)), 40);
    assert_covers("as-caida20070917.txt", options(5, Method::Uniform, 100_000, Some(1)), 60);
}

#[test]
fn intervals_of_the_default_sampler_hold() {
    assert_covers("ca-GrQc.txt", options(6, Method::Auto, 100_000, None), 8);
    assert_covers("out.opsahl-powergrid", options(8, Method::Auto, 300_000, None), 1);
}

#[test]
fn intervals_from_many_colorings_hold() {
    assert_covers("ca-GrQc.txt", options(6, Method::Adaptive, 200_000, None), 12);
    assert_covers("out.opsahl-powergrid", options(8, Method::Adaptive, 300_000, None), 2);
}

#[test]
fn intervals_hold_on_a_generated_graph() {
    for method in SAMPLERS {
        // From the overlaps of one coloring's copies, and from the spread of many colorings.
        for colorings in [1, 24].into_iter().take(if method == Method::Lifting { 1 } else { 2 }) {
            assert_covers(GENERATED, options(5, method, 20_000, Some(colorings)), 60);
        }
    }
}

#[test]
fn stopping_at_an_error_adds_no_bias() {
    for method in SAMPLERS {
        let mut options = CountOptions::new(4);
        options.method = method;
        options.error = Some(0.1);
        options.min_frequency = 0.01;
        assert_unbiased(GENERATED, options.clone());
        assert_covers(GENERATED, options, 100);
    }
}

#[test]
fn stopping_a_pattern_at_an_error_adds_no_bias() {
    let context = Context::default().with_threads(1);
    let folder = Folder::new();
    let graph = Graph::open(folder.path("example.txt"), &ReadOptions::default(), &context).unwrap();
    let patterns = ["cycle5".parse().unwrap()];
    let total = |options: &PatternOptions| {
        pattern(&graph, &patterns, options, &context).unwrap().patterns.remove(0)
    };
    let mut options = PatternOptions::default();
    let exact = total(&options).count.to_f64();
    options.method = PatternMethod::Color;
    options.error = Some(0.15);
    let mut estimates = Vec::new();
    let mut lengths = BTreeSet::new();
    for seed in 0..SEEDS {
        options.seed = seed;
        let found = total(&options);
        estimates.push(found.count.to_f64());
        lengths.insert(found.colorings);
    }
    assert!(lengths.len() > 10, "the intervals must decide when a run ends: {lengths:?}");
    let off = deviation(&estimates, exact);
    assert!(off.abs() <= 4.0, "{off} standard errors from {exact}");
}
