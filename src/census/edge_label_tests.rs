//! Checks estimates, occurrences and sessions on graphs with edge labels.

use std::collections::HashMap;

use super::*;
use crate::context::Context;
use crate::graph::Graph;
use crate::stats::Key;

fn example(directed: bool, edge_labels: &[&str]) -> Graph {
    let end = |at, of| Key::new(at).at(of).below(150) as u32;
    let arcs = Vec::from_iter((0..700).map(|at| (end(at, 0), end(at, 1))));
    Graph::with_attributes(150, &arcs, directed, None).with_random_edge_labels(edge_labels, 1)
}

fn options(k: usize, method: Method, seed: u64) -> CountOptions {
    CountOptions { method, seed, samples: Some(4000), ..CountOptions::new(k) }
}

fn exact(graph: &Graph, k: usize, induced: bool) -> Census {
    let options = CountOptions { method: Method::Exact, induced, ..CountOptions::new(k) };
    count(graph, &options, &Context::plain()).unwrap()
}

#[test]
fn estimates_have_no_bias_and_their_intervals_hold() {
    const RUNS: u64 = 12;
    let (mut held, mut intervals) = (0, 0);
    for (directed, k, method, induced) in [
        (false, 4, Method::Uniform, true),
        (false, 4, Method::Adaptive, false),
        (true, 4, Method::Uniform, true),
        (false, 5, Method::Lifting, true),
        (true, 4, Method::Lifting, true),
    ] {
        let graph = example(directed, &["+", "-"]);
        let truth = exact(&graph, k, induced);
        let common = Vec::from_iter(truth.graphlets.iter().filter(|row| row.frequency > 0.008));
        let mut ratios = HashMap::<u128, Vec<f64>>::new();
        for seed in 0..RUNS {
            let options = CountOptions { induced, ..options(k, method, seed) };
            let census = count(&graph, &options, &Context::plain()).unwrap();
            for known in &common {
                let row = census.graphlets.iter().find(|row| row.form == known.form).unwrap();
                ratios.entry(row.form).or_default().push(row.count / known.count);
                if row.exact.is_none() {
                    held += u32::from((row.low..=row.high).contains(&known.count));
                    intervals += 1;
                }
            }
        }
        assert!(ratios.len() >= 8);
        for ratios in ratios.values() {
            let mean = ratios.iter().sum::<f64>() / RUNS as f64;
            let squares: f64 = ratios.iter().map(|ratio| (ratio - mean).powi(2)).sum();
            let error = (squares / (RUNS * (RUNS - 1)) as f64).sqrt();
            assert!((mean - 1.0).abs() <= 5.5 * error + 1e-9, "{method:?}: {mean} ± {error}");
        }
    }
    let share = f64::from(held) / f64::from(intervals);
    assert!((0.9..=0.99).contains(&share), "{held} of {intervals}");
}

#[test]
fn a_single_label_is_on_every_edge() {
    let (graph, context) = (example(false, &["+"]), Context::plain());
    let sampled = count(&graph, &options(4, Method::Uniform, 1), &context).unwrap();
    for census in [exact(&graph, 4, true), sampled] {
        assert_eq!(census.edge_labels, Some(vec!["+".to_owned()]));
        assert!(census.graphlets.len() >= 4);
        for row in &census.graphlets {
            assert_eq!(row.edge_labels(), Some(vec!["+"; row.edges() as usize]));
        }
    }
}

#[test]
fn an_occurrence_has_the_edge_labels_of_its_vertices() {
    for directed in [false, true] {
        let graph = example(directed, &["a", "b", "c"]);
        let (csr, attributes) = (graph.csr().unwrap(), graph.attributes().unwrap());
        let drawn = sample(&graph, &SampleOptions::new(4, 50), &Context::plain()).unwrap();
        assert_eq!(drawn.iter().len(), 50);
        for one in drawn.iter() {
            let induced = attributes.induced(csr, one.vertices);
            assert_eq!(one.graphlet, induced);
            assert_eq!(one.edge_labels().unwrap().len(), induced.links().len());
        }
    }
}

#[test]
fn sessions_resume_and_merge() {
    let (folder, context) = (tempfile::tempdir().unwrap(), &Context::plain());
    let begin = |name: &str, edge_labels: &[&str], seed| {
        let session = folder.path().join(name);
        let options =
            CountOptions { session: Some(session.clone()), ..options(4, Method::Uniform, seed) };
        (session, count(&example(true, edge_labels), &options, context).unwrap())
    };
    let rows =
        |census: &Census| {
            Vec::from_iter(census.graphlets.iter().map(|row| {
                format!("{} {:?} {}", row.graph6(), row.edge_labels().unwrap(), row.count)
            }))
        };
    let (first, census) = begin("first", &["+", "-"], 1);
    let merged = |dirs: &[_]| merge(dirs, &MergeOptions::default(), context);
    assert_eq!(rows(&merged(std::slice::from_ref(&first)).unwrap()), rows(&census));

    let more = ResumeOptions { samples: Some(6000), ..ResumeOptions::default() };
    let resumed = resume(&first, &more, context).unwrap();
    assert_eq!((resumed.samples, &resumed.edge_labels), (6000, &census.edge_labels));
    let both = merged(&[first.clone(), begin("second", &["+", "-"], 2).0]).unwrap();
    assert_eq!((both.samples, &both.edge_labels), (10_000, &census.edge_labels));
    let refusal = merged(&[first, begin("third", &["a", "b"], 3).0]).unwrap_err();
    assert!(refusal.to_string().contains("different edge labels"));
}
