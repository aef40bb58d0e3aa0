//! Checks that a partitioned census equals the census of one machine.

use std::path::Path;
use std::time::{Duration, Instant};

use super::partitioned::count_laid_out;
use super::*;
use crate::census::{Census, CountOptions, Method, StoppedBy, count};
use crate::cluster::{Edges, Partitioning};
use crate::context::Context;
use crate::distributed::testing::{MockCluster, partitioning};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::tests::random_graph;
use crate::stats::Key;
use crate::urn::spread::Layout;

fn options(k: usize, method: Method, samples: u64, colorings: Option<u64>) -> CountOptions {
    CountOptions { method, samples: Some(samples), colorings, seed: 7, ..CountOptions::new(k) }
}

fn from_file(
    path: &Path,
    graph: &Graph,
    parts: u64,
    options: &CountOptions,
    change: fn(Layout) -> Layout,
) -> Result<Census> {
    let cluster = MockCluster::new(Some(path.to_owned()), vec![Vec::new(); parts as usize]);
    let spread = partitioning(Edges::File(path.to_owned()), graph, parts);
    count_laid_out(&cluster, &spread, options, Instant::now(), &Context::default(), change)
}

fn in_parts(
    graph: &Graph,
    parts: u64,
    options: &CountOptions,
    change: fn(Layout) -> Layout,
) -> Census {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, graph.verified().unwrap()).unwrap();
    from_file(file.path(), graph, parts, options, change).unwrap()
}

#[test]
fn edge_labels_reach_the_parts() {
    let arcs = Vec::from_iter((0..900).map(|at| {
        let end = |of| Key::new(at).at(of).below(200) as u32;
        (end(0), end(1))
    }));
    for directed in [false, true] {
        let graph = Graph::with_attributes(200, &arcs, directed, None)
            .with_random_edge_labels(&["a", "b", "c"], 1);
        let options = options(4, Method::Uniform, 1000, None);
        assert_same(&in_parts(&graph, 3, &options, |layout| layout), &alone(&graph, &options));
    }
}

/// Asserts that all counts and intervals agree to the last digit.
fn assert_same(found: &Census, expected: &Census) {
    assert!(!expected.graphlets.is_empty());
    assert!(format!("{found:?}") == format!("{expected:?}"), "{:?}", found.graphlets.first());
}

fn alone(graph: &Graph, options: &CountOptions) -> Census {
    count(graph, options, &Context::default()).unwrap()
}

#[test]
fn any_number_of_parts_gives_one_machines_census() {
    let graph = random_graph(1, 700, 2500);
    for (k, method) in [(3, Method::Uniform), (5, Method::Adaptive), (8, Method::Adaptive)] {
        let options = options(k, method, 4200, Some(3));
        let expected = alone(&graph, &options);
        // With 13 parts, some are empty.
        for parts in [1, 3, 13] {
            assert_same(&in_parts(&graph, parts, &options, |layout| layout), &expected);
        }
        assert_same(&in_parts(&graph, 4, &options, Layout::cramped), &expected);
    }
}

#[test]
fn long_lists_and_long_rounds_change_nothing() {
    // The hubs have enough neighbors to be summed in several runs, and the round spans several
    // chunks.
    let edge = |at: u32| (at % 3, 3 + Key::new(2).at(at.into()).below(9000) as u32);
    let ring = (3..9000).map(|v| (v, v + 1 + v % 3));
    let graph = Graph::from_edges(9003, &Vec::from_iter((0..27_000).map(edge).chain(ring)));
    assert!(graph.max_degree() > 4096);
    let options = options(6, Method::Uniform, 70_000, Some(1));
    assert_same(&in_parts(&graph, 5, &options, |layout| layout), &alone(&graph, &options));
}

#[test]
fn the_limits_are_one_machines() {
    let graph = random_graph(3, 300, 900);
    let open = CountOptions { method: Method::Adaptive, ..CountOptions::new(4) };
    let sharp = CountOptions { error: Some(0.1), induced: false, ..open.clone() };
    let found = in_parts(&graph, 2, &sharp, |layout| layout);
    assert_eq!(found.stopped_by, Some(StoppedBy::Error));
    assert_same(&found, &alone(&graph, &sharp));

    let hurried = CountOptions { time: Some(Duration::from_nanos(1)), ..open };
    let found = in_parts(&graph, 2, &hurried, |layout| layout);
    assert_eq!(found.stopped_by, Some(StoppedBy::Time));
    assert!(!found.graphlets.is_empty());

    let pairs = Graph::from_edges(200, &Vec::from_iter((0..100).map(|v| (v, v + 100))));
    let found = in_parts(&pairs, 2, &sharp, |layout| layout);
    assert!(found.graphlets.is_empty() && found.stopped_by == Some(StoppedBy::Error));
}

#[test]
fn directions_and_labels_reach_the_parts() {
    let end = |at: u64, of: u64, bound| Key::new(4).at(at).at(of).below(bound) as u32;
    let arcs = (0..2000).map(|at| (end(at, 0, 40), end(at, 1, 300)));
    let arcs = Vec::from_iter(arcs.map(|(a, b)| if b % 3 == 0 { (b, a) } else { (a, b) }));
    let labels = Vec::from_iter((0..300).map(|v| ["x", "y", "z"][v % 5 % 3]));
    let graph = Graph::with_attributes(300, &arcs, true, Some(&labels));
    let options = options(5, Method::Adaptive, 3000, None);
    let expected = alone(&graph, &options);
    assert_same(&in_parts(&graph, 3, &options, Layout::cramped), &expected);
}

#[test]
fn a_bad_file_or_a_bad_call_is_refused() {
    let (graph, dir) = (random_graph(5, 200, 500), tempfile::tempdir().unwrap());
    let [path, other] = ["graph", "other"].map(|name| dir.path().join(name));
    let options = options(4, Method::Uniform, 100, None);
    let mut bytes = graph.verified().unwrap().to_vec();
    bytes[3000] ^= 1;
    std::fs::write(&path, bytes).unwrap();
    let problem = from_file(&path, &graph, 3, &options, |layout| layout).unwrap_err().to_string();
    assert!(problem.contains("fail their checksum"), "{problem}");

    std::fs::write(&other, random_graph(6, 200, 500).verified().unwrap()).unwrap();
    let refusal = |seen: &Path, memory, options: &CountOptions| {
        let spread = Partitioning { memory, ..partitioning(Edges::File(other.clone()), &graph, 2) };
        let cluster = MockCluster::new(Some(seen.to_owned()), vec![Vec::new(); 2]);
        let outcome =
            count_in_parts(&cluster, &spread, options, Instant::now(), &Context::default());
        outcome.unwrap_err().to_string()
    };
    assert!(refusal(&path, None, &options).contains("another graph"));
    assert!(refusal(&dir.path().join("missing"), None, &options).contains("on an executor"));
    assert!(refusal(&other, Some(1000), &options).contains("raise `partitions` or `memory`"));
    let lifting = CountOptions { method: Method::Lifting, ..options };
    assert!(refusal(&other, None, &lifting).contains("whole graph"));
}
