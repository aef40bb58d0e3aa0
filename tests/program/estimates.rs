//! Estimates of one pattern: stopping early, large cliques, the choice of method, and time limits.

use std::time::Duration;

use treelet::{Context, Graph, PatternCount, PatternMethod, PatternOptions, ReadOptions, pattern};

use crate::common::{Folder, skewed_edges};

const HOUSE: &str = "a-b,b-c,c-d,d-a,a-e,b-e";

fn open(edges: Vec<(u64, u64)>) -> Graph {
    let folder = Folder::new();
    folder.write_edges("graph.txt", edges);
    Graph::open(folder.path("graph.txt"), &ReadOptions::default(), &Context::default()).unwrap()
}

fn options(method: PatternMethod, error: Option<f64>) -> PatternOptions {
    let mut options = PatternOptions::default();
    options.method = method;
    options.error = error;
    options
}

fn total(graph: &Graph, text: &str, options: &PatternOptions, context: &Context) -> PatternCount {
    pattern(graph, &[text.parse().unwrap()], options, context).unwrap().patterns.remove(0)
}

fn exact(graph: &Graph, text: &str) -> f64 {
    total(graph, text, &options(PatternMethod::Exact, None), &Context::default()).count.to_f64()
}

/// The edges among `vertices` whose ends are in different ones of this many `parts`.
fn multipartite(vertices: std::ops::Range<u64>, parts: u64) -> Vec<(u64, u64)> {
    let pairs = vertices.clone().flat_map(|b| (vertices.start..b).map(move |a| (a, b)));
    pairs.filter(|(a, b)| a % parts != b % parts).collect()
}

/// Asserts that lifting to ±10% has no bias, and that most of its intervals hold the `truth`.
#[track_caller]
fn assert_sound(graph: &Graph, text: &str, truth: f64, seeds: u64) {
    let context = Context::default().with_threads(1);
    let mut options = options(PatternMethod::Lifting, Some(0.1));
    let (mut held, mut sum, mut squares) = (0, 0.0, 0.0);
    for seed in 0..seeds {
        options.seed = seed;
        let found = total(graph, text, &options, &context);
        let [count, low, high] = [found.count, found.low, found.high].map(|end| end.to_f64());
        assert!(0.9 * count <= low && high <= 1.1 * count, "{found:?}");
        held += u64::from(low <= truth && truth <= high);
        sum += count / truth - 1.0;
        squares += (count / truth - 1.0).powi(2);
    }
    assert!(10 * held >= 9 * seeds, "{text}: {held} of {seeds} intervals hold");
    assert!(sum.abs() <= 4.0 * squares.sqrt() + 1e-9, "{text}: a bias of {}", sum / seeds as f64);
}

/// The first step that `--explain` gives for lifting.
fn lifting_plan(edges: Vec<(u64, u64)>, flags: &str) -> String {
    let folder = Folder::new();
    folder.write_edges("graph.txt", edges);
    folder.run(&format!("pattern graph.txt {flags} --method lifting --explain")).text()
}

#[test]
fn estimates_that_stop_early_are_sound() {
    let edges = skewed_edges(800, 9000);
    let plan = lifting_plan(edges.clone(), &format!("{HOUSE} --error 0.1"));
    assert!(plan.contains("about 128 partial matches"), "{plan}");
    let plan = lifting_plan(edges.clone(), &format!("{HOUSE} --error 0.002"));
    assert!(plan.contains("about 2048 partial matches"), "{plan}");
    let graph = open(edges);
    for text in [HOUSE, "cycle5"] {
        assert_sound(&graph, text, exact(&graph, text), 60);
    }
}

#[test]
fn estimates_of_cliques_are_sound() {
    let dense = skewed_edges(150, 5000);
    // The clique's vertices have lower degrees than those of the decoy, which has no 7-clique.
    let planted =
        [skewed_edges(2000, 6000), multipartite(1000..1016, 16), multipartite(3000..3120, 6)];
    for (edges, text) in [(dense, "clique6"), (planted.concat(), "clique7")] {
        let plan = lifting_plan(edges.clone(), &format!("{text} --error 0.1"));
        assert!(plan.contains("color-ordered paths"), "{plan}");
        let graph = open(edges);
        assert_sound(&graph, text, exact(&graph, text), 60);
    }
}

#[test]
fn a_decoy_with_many_colorful_paths_hides_no_clique() {
    // Each part of the decoy is joined to all but the two parts beside it in a ring of 11. It needs
    // six colors, but its largest cliques have five vertices.
    let mut edges = multipartite(0..66, 11);
    edges.retain(|(a, b)| ![1, 10].contains(&((b - a) % 11)));
    // The apexes make cliques of six, and paths with seven colors.
    edges.extend((0..66).flat_map(|v| [(v, 100), (v, 101)]));
    edges.extend(multipartite(200..216, 16));
    assert_sound(&open(edges), "clique7", 11_440.0, 20);
}

#[test]
fn too_few_colors_prove_that_there_is_no_clique() {
    let options = options(PatternMethod::Lifting, Some(0.05));
    let found = total(&open(multipartite(0..200, 5)), "clique6", &options, &Context::default());
    assert_eq!(found.high.to_f64(), 0.0);
}

#[test]
fn the_quickest_method_depends_on_the_error_but_not_on_the_threads() {
    let graph = open(skewed_edges(600, 12_000));
    let run = |text, error, threads| {
        let context = Context::default().with_threads(threads);
        let found = total(&graph, text, &options(PatternMethod::Auto, Some(error)), &context);
        (found.method, found.count)
    };
    assert_eq!(run("cycle5", 1e-5, 2).0, PatternMethod::Exact);
    assert_eq!(run("cycle8", 0.1, 1).0, PatternMethod::Lifting);
    for text in ["cycle8", "clique6"] {
        assert_eq!(run(text, 0.1, 1), run(text, 0.1, 3));
    }
}

#[test]
fn with_no_time_the_pilots_give_the_estimate() {
    let graph = open(skewed_edges(800, 9000));
    let truth = exact(&graph, HOUSE);
    for method in [PatternMethod::Auto, PatternMethod::Color, PatternMethod::Lifting] {
        let mut options = options(method, None);
        options.time = Some(Duration::ZERO);
        options.per = vec!["e".to_owned()];
        let patterns = [HOUSE, HOUSE].map(|text| text.parse().unwrap());
        let counts = pattern(&graph, &patterns, &options, &Context::default()).unwrap();
        for found in &counts.patterns {
            assert_eq!(found.method, PatternMethod::Lifting);
            assert!(found.low.to_f64() <= truth && truth <= found.high.to_f64(), "{found:?}");
        }
        let mut sum = 0.0;
        let add = |_: &[_], row: &[treelet::Copies]| {
            sum += row[0].to_f64();
            Ok(())
        };
        counts.for_each_row(add).unwrap();
        assert!((0.5..2.0).contains(&(sum / truth)), "{sum} of {truth}");
    }
}

#[test]
fn an_exact_count_fails_if_it_does_not_finish_in_time() {
    let folder = Folder::new();
    folder.write_edges("graph.txt", skewed_edges(800, 9000));
    let run = |flags: &str| folder.run(&format!("pattern graph.txt {flags} --method exact"));
    assert_eq!(run("cycle5 --time 10m").text(), run("cycle5").text());
    run("cycle8 --time 0.001s").failed(1, &["did not finish within --time", "--method auto"]);
}
