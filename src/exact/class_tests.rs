//! Compares the counts with directions and labels with a naive check of every set of vertices and
//! of arcs.

use std::collections::BTreeMap;
use std::sync::Arc;

use proptest::prelude::*;

use super::sums::Capacity;
use super::tests::dense_graph;
use super::*;
use crate::Observer;
use crate::error::Error;
use crate::graph::tests::random_graph;
use crate::graph::{Direction, Directions, EdgeLabels, Graph, Labels};
use crate::graphlet::{Deletions, Encoding, Label, members};
use crate::stats::{Key, seeded};

type Counts = BTreeMap<u128, u128>;

/// A graph with random attributes.
struct Example<'a> {
    graph: Csr<'a>,
    directions: Option<Vec<u8>>,
    labels: Vec<Label>,
    names: Arc<[String]>,
    edge_labels: Option<(Vec<u8>, Arc<[String]>)>,
}

impl<'a> Example<'a> {
    fn new(graph: &'a Graph, seed: u64, directed: bool, labels: usize) -> Example<'a> {
        let (graph, key) = (graph.csr().unwrap(), Key::new(seed));
        let vertices = 0..graph.vertices() as u32;
        let arcs = vertices.clone().flat_map(|v| graph.neighbors(v).iter().map(move |&u| (v, u)));
        let mut directions = vec![0; graph.targets.len().div_ceil(4)];
        for (at, (v, u)) in arcs.enumerate() {
            let key = key.at(0).at(v.min(u).into()).at(v.max(u).into());
            let down = Direction(1 + key.below(3) as u8);
            directions[at / 4] |= (if v < u { down } else { down.reversed() }).0 << (at % 4 * 2);
        }
        Example {
            graph,
            directions: directed.then_some(directions),
            labels: vertices.map(|v| key.at(1).at(v.into()).below(labels) as Label).collect(),
            names: (0..labels).map(|label| format!("{label:05}")).collect(),
            edge_labels: None,
        }
    }

    fn with_edge_labels(self, labels: usize) -> Example<'a> {
        let label = |a: u32, b: u32| Key::new(5).at(a.into()).at(b.into()).below(labels) as u8;
        let mut numbers = Vec::new();
        for v in 0..self.graph.vertices() as u32 {
            for (arc, &u) in self.graph.arcs(v).zip(self.graph.neighbors(v)) {
                match self.directions.as_deref().map(|all| Directions(all).at(arc).0) {
                    Some(arcs) => {
                        numbers.extend([label(v, u) * (arcs & 1), label(u, v) * (arcs >> 1)])
                    }
                    None => numbers.push(label(v.min(u), v.max(u))),
                }
            }
        }
        let names = (0..labels).map(|label| format!("{label:03}")).collect();
        Example { edge_labels: Some((numbers, names)), ..self }
    }

    fn reverse(&mut self) {
        let bytes = self.directions.iter_mut().flatten();
        bytes.for_each(|byte| *byte = *byte >> 1 & 0x55 | (*byte & 0x55) << 1);
    }

    fn attributes(&self) -> Attributes<'_> {
        let labels = Labels { numbers: &self.labels, names: &self.names };
        let is_directed = self.directions.is_some();
        Attributes {
            edge_labels: self.edge_labels.as_ref().map(|(numbers, names)| EdgeLabels {
                numbers,
                is_directed,
                names,
            }),
            directions: self.directions.as_deref().map(Directions),
            labels: (self.names.len() > 1).then_some(labels),
        }
    }

    fn encoding(&self, k: usize) -> Encoding {
        self.attributes().classes(k).unwrap().encoding
    }

    fn count(&self, k: usize, induced: bool, context: &Context) -> Result<Counts> {
        let forecast = Forecast::of_classes(self.graph, self.attributes(), k, induced)?;
        let list = context.install(|| totals(self.graph, self.attributes(), &forecast, context))?;
        let counts: Counts = list.iter().copied().collect();
        assert_eq!(counts.len(), list.len());
        Ok(counts)
    }

    fn induced(&self, k: usize) -> Counts {
        self.count(k, true, &Context::plain().with_threads(2)).unwrap()
    }

    /// Counts by brute force. The graph must have at most 16 vertices.
    fn naive(&self, k: usize, induced: bool) -> Counts {
        let (encoding, mut counts) = (self.encoding(k), Counts::new());
        for set in (0..1u32 << self.graph.vertices()).filter(|set| set.count_ones() as usize == k) {
            let vertices: Vec<u32> = members(set as u16).map(|v| v as u32).collect();
            let bits = encoding.encode(&self.attributes().induced(self.graph, &vertices));
            let all = bits & ((1 << encoding.pair_bits()) - 1);
            let parts = std::iter::successors(Some(all), |&arcs| Some(arcs.checked_sub(1)? & all));
            for arcs in parts.take(if induced { 1 } else { usize::MAX }) {
                // A canonical form has no labels for absent arcs.
                let part = encoding.decode(bits & !all | arcs);
                if part.shape.is_connected() {
                    *counts.entry(encoding.encode(&part.canonical())).or_default() += 1;
                }
            }
        }
        counts
    }
}

fn joined(counts: &Counts, key: impl Fn(u128) -> u128) -> Counts {
    let mut joined = Counts::new();
    counts.iter().for_each(|(&form, count)| *joined.entry(key(form)).or_default() += count);
    joined
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn induced_classes_equal_brute_force(
        seed: u64,
        k in 3usize..=8,
        chance in 0.1..1.0,
        directed: bool,
        labels in prop::sample::select(vec![1, 1, 2, 5, 300]),
    ) {
        let graph = dense_graph(seed, 11, chance);
        let example = Example::new(&graph, seed, directed, labels);
        assert_eq!(example.induced(k), example.naive(k, true));
    }

    #[test]
    fn non_induced_classes_equal_brute_force(
        seed: u64,
        k in 3usize..=5,
        chance in 0.1..0.8,
        directed: bool,
        labels in 1usize..=3,
    ) {
        let graph = dense_graph(seed, if k < 5 { 7 } else { 6 }, chance);
        let example = Example::new(&graph, seed, directed, labels);
        prop_assume!(Deletions::check(example.encoding(k)).is_ok());
        let found = example.count(k, false, &Context::plain().with_threads(2)).unwrap();
        assert_eq!(found, example.naive(k, false));
    }

    #[test]
    fn classes_sum_to_their_graphlets_and_turn_with_the_arcs(
        seed: u64,
        k in 3usize..=5,
        labels in 1usize..=3,
    ) {
        let (vertices, edges) = [(150, 2500), (40, 100), (25, 35)][k - 3];
        let graph = random_graph(seed, vertices, edges);
        let mut example = Example::new(&graph, seed, true, labels);
        let (encoding, counts) = (example.encoding(k), example.induced(k));
        let graphlets = Example::new(&graph, seed, false, 1).induced(k);
        assert_eq!(joined(&counts, |form| encoding.shape(form).bits()), graphlets);
        example.reverse();
        let converse = |form| encoding.encode(&encoding.decode(form).converse().canonical());
        assert_eq!(joined(&counts, converse), example.induced(k));
    }
}

#[test]
fn classes_with_edge_labels_equal_brute_force() {
    let context = Context::plain().with_threads(2);
    let kinds = [(false, 1), (false, 3), (true, 1), (true, 2)];
    for (seed, (directed, labels)) in (0..).zip(kinds) {
        for (edge_labels, k) in
            [1, 2, 3, 4, 9].into_iter().flat_map(|labels| (3..=6).map(move |k| (labels, k)))
        {
            if directed && k == 6 && edge_labels > 4 {
                continue;
            }
            let graph = dense_graph(seed + k as u64, 10, 0.55);
            let example =
                Example::new(&graph, seed, directed, labels).with_edge_labels(edge_labels);
            assert_eq!(example.induced(k), example.naive(k, true), "{seed} {edge_labels} {k}");
            if k + usize::from(directed) <= 5 {
                let graph = dense_graph(seed, 6, 0.7);
                let example =
                    Example::new(&graph, seed, directed, labels).with_edge_labels(edge_labels);
                assert_eq!(example.count(k, false, &context).unwrap(), example.naive(k, false));
            }
        }
    }
}

#[test]
fn many_edge_labels_are_counted_or_refused() {
    let graph = dense_graph(1, 12, 0.6);
    for (k, directed) in [(3, true), (3, false), (5, false)] {
        let example = Example::new(&graph, 1, directed, 1).with_edge_labels(255);
        assert_eq!(example.induced(k), example.naive(k, true), "{k}");
    }
    let example = Example::new(&graph, 1, true, 1).with_edge_labels(255);
    let refusal = example.count(4, true, &Context::plain()).unwrap_err();
    assert!(refusal.to_string().contains("too varied to count exactly"));
}

#[test]
fn the_largest_classes_keep_all_their_bits() {
    let graph = dense_graph(1, 13, 0.4);
    for (k, directed, labels) in [(11, true, 2), (6, true, 65_536), (12, false, 32)] {
        let example = Example::new(&graph, 1, directed, labels);
        assert_eq!(example.induced(k), example.naive(k, true), "{k}");
    }
}

#[test]
fn triples_equal_a_look_at_each_wedge_in_any_room() {
    // The first graph has lists of several lines. The second needs several ranges when it gets the
    // minimum memory.
    for graph in [dense_graph(1, 60, 0.7), random_graph(2, 3000, 6000)] {
        let example = Example::new(&graph, 3, true, 9);
        let (graph, encoding, mut naive) = (example.graph, example.encoding(3), Counts::new());
        for center in 0..graph.vertices() as u32 {
            for (at, &a) in graph.neighbors(center).iter().enumerate() {
                for &b in &graph.neighbors(center)[..at] {
                    let triple = example.attributes().induced(graph, &[center, a, b]);
                    if !triple.shape.has_edge(1, 2) || center < b {
                        *naive.entry(encoding.encode(&triple)).or_default() += 1;
                    }
                }
            }
        }
        let naive = joined(&naive, |bits| encoding.canonical(bits));
        assert_eq!(example.induced(3), naive);
        let graph = AttributedCsr::new(graph, example.attributes(), 3).unwrap();
        let (context, capacity) = (Context::plain(), Capacity { patterns: 100, classes: u64::MAX });
        assert_eq!(
            Counts::from_iter(triangles::classes(graph, 0, capacity, 1, &context).unwrap()),
            naive
        );
    }
}

#[test]
fn classes_that_outgrow_their_room_stop_the_job() {
    let (graph, context) = (dense_graph(1, 20, 0.5), Context::plain());
    let example = Example::new(&graph, 1, true, 20);
    for k in [3, 4] {
        let graph = AttributedCsr::new(example.graph, example.attributes(), k).unwrap();
        let all = example.induced(k);
        let count = |classes: usize| {
            let capacity = Capacity { patterns: 10, classes: classes as u64 };
            match k {
                3 => triangles::classes(graph, 0, capacity, 1, &context),
                _ => enumeration::count(graph, 0.0, capacity, 1, &context),
            }
        };
        assert_eq!(Counts::from_iter(count(4 * all.len()).unwrap()), all);
        for classes in [10, all.len() - 1] {
            assert!(count(classes).unwrap_err().to_string().contains("outgrow the budget"));
        }
        let capacity = Capacity { patterns: 10, classes: all.len() as u64 };
        let held = non_induced::totals(graph.layout, Vec::from_iter(all), capacity, &context);
        assert!(held.unwrap_err().to_string().contains("outgrow the budget"));
    }
}

#[test]
fn a_job_reports_its_progress_and_stops_when_it_is_cancelled() {
    struct Canceller(Context);

    impl Observer for Canceller {
        fn advance(&self, _: u64) {
            self.0.cancel();
        }
    }

    let graph = dense_graph(1, 100, 0.5);
    for k in [3, 4, 7] {
        let context = Context::plain();
        let context = context.clone().with_observer(Arc::new(Canceller(context)));
        let outcome = Example::new(&graph, 1, true, 2).count(k, true, &context);
        assert!(matches!(outcome, Err(Error::Interrupted)));
    }
}
