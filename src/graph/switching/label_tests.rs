//! Checks the null models that keep or shuffle types and edge labels.

use std::collections::{BTreeMap, BTreeSet};

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::tests::graph;
use super::*;
use crate::graph::{Graph, NullModel, RandomGraph};

/// The label of each arc. An undirected edge is two arcs.
type Arcs = BTreeMap<Pair, EdgeLabel>;

fn arcs(graph: &Graph) -> Arcs {
    let (csr, attributes) = (graph.csr().unwrap(), graph.attributes().unwrap());
    let (mut out, mut into) = (Arcs::new(), Arcs::new());
    for v in 0..csr.vertices() as u32 {
        assert!(csr.neighbors(v).is_sorted_by(|a, b| a < b) && !csr.neighbors(v).contains(&v));
        for (place, &u) in csr.arcs(v).zip(csr.neighbors(v)) {
            let way = attributes.directions.map_or(Direction::MUTUAL, |all| all.at(place));
            let [there, back] = attributes.edge_labels.map_or([0; 2], |all| all.at(place));
            assert!(way.has(Direction::OUT) || there == 0);
            out.extend(way.has(Direction::OUT).then_some(([v, u], there)));
            into.extend(way.has(Direction::IN).then_some(([u, v], back)));
        }
    }
    assert_eq!(out, into);
    out
}

/// What `model` promises to keep, as a sorted list.
fn invariant(real: &Graph, model: NullModel, arcs: &Arcs) -> Vec<[u32; 4]> {
    let types = real.attributes().unwrap().labels.filter(|_| model == NullModel::Types);
    let label = |pair: Pair| arcs.get(&pair).map_or(u32::MAX, |&label| label.into());
    let mut list = Vec::new();
    for (&[a, b], &own) in arcs {
        if model == NullModel::EdgeLabels {
            list.extend([[0, a, b, 0], [1, own.into(), 0, 0]]);
            continue;
        }
        for [v, u] in [[a, b], [b, a]] {
            let neighbor = types.map_or(0, |types| types.numbers[u as usize]);
            list.push([v, neighbor.into(), label([v, u]), label([u, v])]);
        }
    }
    list.sort_unstable();
    list
}

fn typed(graph: Graph, types: usize) -> Graph {
    let labels = (0..graph.vertices() as usize).map(|v| ["a", "b", "c"][v % types]);
    graph.with_labels(&Vec::from_iter(labels), &Context::plain()).unwrap()
}

#[test]
fn each_model_keeps_what_it_promises_in_every_graph() {
    let pair = |at| [0, 1].map(|side| Key::new(5).at(at).at(side).below(40) as u64);
    let pairs = Vec::from_iter((0..300).map(pair));
    for directed in [false, true] {
        let real =
            typed(graph(40, &pairs, directed).with_random_edge_labels(&["x", "y", "z"], 1), 3);
        for model in [NullModel::Degrees, NullModel::Types, NullModel::EdgeLabels] {
            let (before, mut random) = (arcs(&real), RandomGraph::new(&real, None, model).unwrap());
            for number in 0..20 {
                random.draw(Key::new(6).at(number), 5, |_| Ok(()), &Context::plain()).unwrap();
                let after = arcs(&random.graph);
                assert!(after != before);
                assert_eq!(invariant(&real, model, &after), invariant(&real, model, &before));
                let labels =
                    |graph: &Graph| graph.attributes().unwrap().labels.unwrap().numbers.to_vec();
                assert_eq!(labels(&random.graph), labels(&real));
            }
        }
    }
}

/// Lists all graphs with the invariant of `real`, by trying each label on each free pair.
fn all_outcomes(real: &Graph, model: NullModel) -> BTreeSet<Arcs> {
    let (start, vertices) = (arcs(real), real.vertices() as u32);
    let is_listed = |&[a, b]: &Pair| a < b || a != b && real.is_directed();
    let pairs = (0..vertices).flat_map(|a| (0..vertices).map(move |b| [a, b])).filter(is_listed);
    let pairs = Vec::from_iter(pairs.filter(|pair| model.switches() || start.contains_key(pair)));
    let degree = |arcs: &Arcs, v: u32| arcs.range([v, 0]..[v + 1, 0]).count();
    let mut partial = BTreeSet::from([Arcs::new()]);
    for (_, &label) in start.iter().filter(|(pair, _)| is_listed(pair)) {
        let mut longer = BTreeSet::new();
        for arcs in &partial {
            for &[a, b] in pairs.iter().filter(|&pair| !arcs.contains_key(pair)) {
                let mut arcs = arcs.clone();
                arcs.insert([a, b], label);
                arcs.extend((!real.is_directed()).then_some(([b, a], label)));
                if [a, b].iter().all(|&v| degree(&arcs, v) <= degree(&start, v)) {
                    longer.insert(arcs);
                }
            }
        }
        partial = longer;
    }
    partial.retain(|arcs| invariant(real, model, arcs) == invariant(real, model, &start));
    partial
}

#[test]
fn each_model_is_uniform_over_all_its_outcomes() {
    let signed = |graph: Graph| {
        let with = |seed| graph.with_random_edge_labels(&["+", "-"], seed);
        let is_even = |graph: &Graph| {
            let arcs = arcs(graph);
            2 * arcs.values().filter(|&&label| label == 0).count() == arcs.len()
        };
        (0..).map(with).find(is_even).unwrap()
    };
    let paths = [[0, 1], [1, 2], [3, 4], [5, 6]];
    let cases = [
        (typed(graph(7, &[[0, 1], [2, 3], [4, 5], [0, 2], [4, 6]], false), 2), NullModel::Types),
        (signed(graph(7, &paths, false)), NullModel::Degrees),
        (signed(graph(7, &paths, false)), NullModel::EdgeLabels),
        (signed(graph(3, &[[0, 1], [1, 0], [1, 2], [2, 0]], true)), NullModel::EdgeLabels),
    ];
    for (real, model) in cases {
        let all = all_outcomes(&real, model);
        assert!(all.len() > 2, "{model:?} has {} outcomes", all.len());
        let mut random = RandomGraph::new(&real, None, model).unwrap();
        let mut visits = BTreeMap::<Arcs, f64>::new();
        for number in 0..100 * all.len() as u64 {
            random.draw(Key::new(7).at(number), 50, |_| Ok(()), &Context::plain()).unwrap();
            *visits.entry(arcs(&random.graph)).or_default() += 1.0;
        }
        assert!(visits.keys().eq(&all), "{model:?}: {} of {}", visits.len(), all.len());
        let squares: f64 = visits.values().map(|visits| (visits - 100.0).powi(2) / 100.0).sum();
        let chance = ChiSquared::new(all.len() as f64 - 1.0).unwrap().sf(squares);
        assert!(chance > 0.001, "{model:?}: χ² is {squares} for {} graphs", all.len());
    }
}
