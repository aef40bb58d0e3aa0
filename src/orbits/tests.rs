use std::collections::BTreeMap;

use super::*;
use crate::exact::tests::dense_graph;
use crate::graph::Attributes;
use crate::graphlet::{Classes, members};
use crate::pattern::ExactPlan;
use crate::stats::Key;

type Table = BTreeMap<(Vec<u32>, String), u128>;

fn context() -> Context {
    Context::default().with_threads(1)
}

fn table(orbits: &Orbits) -> Table {
    let (names, mut table) = (orbits.columns(), Table::new());
    let mut dense = vec![1; names.len()];
    for row in 0..orbits.rows() {
        let mut ends: Vec<u32> = orbits.vertices(row).collect();
        ends.sort_unstable();
        orbits.counts(row, &mut dense);
        orbits.nonzero(row, |column, count| {
            assert_eq!(std::mem::take(&mut dense[column]), count);
            table.insert((ends.clone(), names[column].clone()), count);
        });
        assert!(dense.iter().all(|&count| count == 0));
    }
    table
}

/// Tries every set of vertices, and for non-induced counts every subset of its edges or arcs.
fn brute_force(graph: &Graph, classes: &Classes, options: &OrbitOptions) -> Table {
    let (csr, encoding) = (graph.csr().unwrap(), classes.encoding);
    let (attributes, k) = (graph.attributes().unwrap(), encoding.k);
    let name = |orbit| match encoding.is_plain() {
        true => {
            catalog::plain(k, options.edges).iter().find(|own| own.0 == orbit).unwrap().1.clone()
        }
        false => catalog::name(classes, orbit),
    };
    let mut table = Table::new();
    for set in (0..1u16 << csr.vertices()).filter(|set| set.count_ones() as usize == k) {
        let vertices: Vec<u32> = members(set).map(|v| v as u32).collect();
        let bits = encoding.encode(&attributes.induced(csr, &vertices));
        let optional = if options.induced { 0 } else { bits & ((1 << encoding.pair_bits()) - 1) };
        let subsets =
            std::iter::successors(Some(optional), |&s| Some(s.checked_sub(1)? & optional));
        for copy in subsets.map(|deleted| encoding.decode(bits ^ deleted).without_stale_labels()) {
            let places: Vec<(usize, usize)> = match options.edges {
                _ if !copy.shape.is_connected() => continue,
                true => copy.shape.edges().collect(),
                false => (0..k).map(|v| (v, v)).collect(),
            };
            for (a, b) in places {
                let mut ends = vec![vertices[a.min(b)], vertices[a.max(b)]];
                ends.dedup();
                *table.entry((ends, name(encoding.orbit(&copy, [a, b])))).or_default() += 1;
            }
        }
    }
    table
}

fn variants(k: usize) -> impl Iterator<Item = OrbitOptions> {
    let switches = [(false, true), (true, true), (false, false), (true, false)].into_iter();
    let options = OrbitOptions { attributes: true, ..OrbitOptions::new(k) };
    switches.map(move |(edges, induced)| OrbitOptions { edges, induced, ..options })
}

fn attributed(seed: u64, directed: bool, labelled: bool) -> Graph {
    let pairs = (0..8).flat_map(|a| (0..8).map(move |b| (a, b))).zip(0..);
    let arcs = pairs.filter(|&((a, b), at)| a != b && Key::new(seed).at(at).unit() < 0.27);
    let arcs: Vec<_> = arcs.map(|(arc, _)| arc).collect();
    let labels = ["a", "b", "a", "c", "a", "b", "a", "a"];
    Graph::with_attributes(8, &arcs, directed, labelled.then_some(&labels[..]))
}

#[test]
fn orbits_with_attributes_equal_brute_force() {
    for (seed, directed, labelled) in [(1, true, false), (2, false, true), (3, true, true)] {
        let graph = attributed(seed, directed, labelled);
        for options in variants(3).chain(variants(4)).chain(variants(7).take(2)) {
            let classes = graph.attributes().unwrap().classes(options.k).unwrap();
            let expected = brute_force(&graph, &classes, &options);
            assert!(options.k == 7 || !expected.is_empty());
            assert_eq!(table(&orbits(&graph, &options, &context()).unwrap()), expected);
        }
    }
}

#[test]
fn orbits_with_edge_labels_equal_brute_force() {
    for (seed, directed, labelled) in [(1, false, false), (2, true, false), (3, true, true)] {
        let graph =
            attributed(seed, directed, labelled).with_random_edge_labels(&["x", "y", "z"], seed);
        for options in variants(3).chain(variants(4).take(3)).chain(variants(6).take(2)) {
            let classes = graph.attributes().unwrap().classes(options.k).unwrap();
            let expected = brute_force(&graph, &classes, &options);
            assert!(!expected.is_empty());
            assert_eq!(table(&orbits(&graph, &options, &context()).unwrap()), expected);
        }
        // Lifting keeps every set of so small a graph.
        let options = OrbitOptions { attributes: true, ..OrbitOptions::new(4) };
        let lifted = estimate_orbits(&graph, Vertices::All, &options, &context()).unwrap();
        let exact = orbits(&graph, &options, &context()).unwrap();
        assert_eq!(lifted.columns, exact.columns());
        for (row, (_, estimates)) in lifted.rows.iter().enumerate() {
            let mut counts = Vec::new();
            exact.nonzero(row, |column, count| counts.push((column, count as f64)));
            assert_eq!(Vec::from_iter(estimates.iter().map(|one| (one.column, one.count))), counts);
        }
    }
}

#[test]
fn plain_orbits_equal_brute_force() {
    let graph = dense_graph(5, 8, 0.45);
    for options in variants(6).chain(variants(7).take(2)) {
        let orders = 2 + usize::from(options.edges)..=options.k;
        let expected: Table =
            orders.flat_map(|k| brute_force(&graph, &Classes::plain(k), &options)).collect();
        assert!(expected.keys().any(|(_, name)| name.starts_with('E')));
        assert_eq!(table(&orbits(&graph, &options, &context()).unwrap()), expected);
    }
    assert_eq!([6, 7].map(|k| catalog::plain(k, false).len()), [407, 4306]);
}

#[test]
fn enumeration_agrees_with_the_pattern_engine() {
    let (graph, context) = (dense_graph(6, 9, 0.5), context());
    let counted = orbits(&graph, &OrbitOptions::new(6), &context).unwrap();
    let queries = counts::queries(6..=6);
    let plan = ExactPlan::new(graph.csr().unwrap().into(), &queries, true, &context).unwrap();
    let (columns, mut counts) = (plan.columns(&context).unwrap(), [0; 480]);
    for row in 0..counted.rows() {
        counted.counts(row, &mut counts);
        assert_eq!(
            counts[73..],
            Vec::from_iter(columns.iter().map(|own| own[counted.rows.sorted[row] as usize]))
        );
    }
}

#[test]
fn the_orbits_of_a_class_sum_to_k_times_its_count() {
    let (graph, context) = (attributed(4, true, true), context());
    let (csr, attributes): (_, Attributes) = (graph.csr().unwrap(), graph.attributes().unwrap());
    let options = OrbitOptions { attributes: true, ..OrbitOptions::new(5) };
    let (counted, mut sums) = (orbits(&graph, &options, &context).unwrap(), BTreeMap::new());
    for row in 0..counted.rows() {
        let form = |column: usize| counted.rows.blocks[0].columns[column].0.form;
        counted.nonzero(row, |column, count| *sums.entry(form(column)).or_default() += count);
    }
    let forecast = crate::exact::Forecast::of_classes(csr, attributes, 5, true).unwrap();
    let totals = crate::exact::totals(csr, attributes, &forecast, &context).unwrap();
    assert!(!totals.is_empty());
    assert_eq!(
        sums,
        BTreeMap::from_iter(totals.into_iter().map(|(form, count)| (form, 5 * count)))
    );
}

#[test]
fn chosen_vertices_get_their_rows_of_the_whole_graph() {
    let (graph, ids) = (dense_graph(7, 600, 0.004), ["31", "4", "31", "250"].map(String::from));
    for induced in [true, false] {
        let options = OrbitOptions { induced, ..OrbitOptions::new(5) };
        let chosen = orbits_at(&graph, Vertices::Ids(&ids), &options, &context()).unwrap();
        assert!(chosen.rows.kernels.is_none());
        assert_eq!(
            Vec::from_iter((0..3).flat_map(|row| chosen.ids(row))),
            [4, 31, 250].map(Id::Number)
        );
        let whole = orbits(&graph, &options, &context()).unwrap();
        assert_eq!(chosen.columns(), whole.columns());
        let mut expected = table(&whole);
        expected.retain(|(ends, _), _| chosen.rows.sorted.contains(&ends[0]));
        assert_eq!(table(&chosen), expected);
    }
}

#[test]
fn an_estimate_depends_on_neither_the_threads_nor_the_other_vertices() {
    let (graph, ids) = (dense_graph(8, 40, 0.3), ["5", "33"].map(String::from));
    let options = OrbitOptions { samples: Some(100), ..OrbitOptions::new(5) };
    let all = estimate_orbits(&graph, Vertices::All, &options, &context().with_threads(3)).unwrap();
    let chosen = estimate_orbits(&graph, Vertices::Ids(&ids), &options, &context()).unwrap();
    assert!(chosen.rows[0].1.iter().any(|own| own.low < own.high));
    assert_eq!(chosen.rows, [all.rows[5].clone(), all.rows[33].clone()]);
}
