//! Checks all methods against a brute-force search over all injective maps.

mod cliques;
mod constraints;
mod edge_labels;
mod kernels;

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::color::{Counter, Decomposition, Sets};
use super::exact::share::Share;
use super::exact::{Basis, Strategy, Width};
use super::listing::Listing;
use super::*;
use crate::exact::tests::dense_graph;
use crate::graph::Csr;
use crate::graphlet::SmallGraph;
use crate::simd::InstructionSet;
use crate::stats::Key;
use crate::stats::seeded;

/// A random tree with `more` random edges.
fn random_pattern(key: Key, order: usize, more: u64) -> SmallGraph {
    let tree = (1..order).map(|v| (v - 1 - key.at(v as u64).below(v.min(3)), v));
    let others =
        (100..100 + more).map(|at| (key.at(at).at(0).below(order), key.at(at).at(1).below(order)));
    SmallGraph::from_edges(order, tree.chain(others))
}

/// Calls `visit` with each map that preserves the edges and in which no two images clash.
fn maps(
    graph: Csr,
    pattern: &SmallGraph,
    induced: bool,
    clash: &dyn Fn(u32, u32) -> bool,
    images: &mut Vec<u32>,
    visit: &mut dyn FnMut(&[u32]),
) {
    if images.len() == pattern.order() {
        return visit(images);
    }
    for v in 0..graph.vertices() as u32 {
        let fits = |(at, &u): (usize, &u32)| {
            let wanted = pattern.has_edge(at, images.len());
            let there = graph.neighbors(u).contains(&v);
            !clash(u, v) && (wanted == there || there && !induced)
        };
        if images.iter().enumerate().all(fits) {
            images.push(v);
            maps(graph, pattern, induced, clash, images, visit);
            images.pop();
        }
    }
}

/// For each image of the anchors, the number of distinct edge sets that the maps cover.
fn naive(graph: Csr, query: &Query, induced: bool) -> BTreeMap<Vec<u32>, u128> {
    let mut copies = BTreeSet::new();
    maps(graph, &query.graph.shape, induced, &|a, b| a == b, &mut Vec::new(), &mut |images| {
        let bit = |(a, b): (usize, usize)| {
            1u128 << (11 * images[a].min(images[b]) + images[a].max(images[b]))
        };
        copies.insert((
            images[..query.anchors].to_vec(),
            query.graph.shape.edges().map(bit).sum::<u128>(),
        ));
    });
    let mut counts = BTreeMap::new();
    copies.into_iter().for_each(|(images, _)| *counts.entry(images).or_default() += 1);
    counts
}

/// The counts of one query, computed in several shares and then combined.
fn counts(
    plan: &ExactPlan,
    query: usize,
    count: u64,
    context: &Context,
) -> BTreeMap<Vec<u32>, u128> {
    let mut found = BTreeMap::<_, u128>::new();
    for share in (0..count).map(|index| Share { index, count }) {
        if plan.anchors <= 1 {
            for (&maps, v) in plan.maps(share, context).unwrap()[query].iter().zip(0..) {
                let sum = found.entry(vec![v; plan.anchors]).or_default();
                *sum = sum.wrapping_add(maps);
            }
            continue;
        }
        let sorted = Vec::from_iter(0..plan.graph.vertices() as u32);
        let mut last = Vec::new();
        let mut keep = |images: &[u32], counts: &[u128]| {
            assert!(std::mem::replace(&mut last, images.to_vec()) < last);
            assert!(found.insert(images.to_vec(), counts[query] * plan.divisor(query)).is_none());
            Ok(())
        };
        plan.rows(&sorted, share, context, &mut keep).unwrap();
    }
    found.retain(|_, count| *count > 0);
    found.values_mut().for_each(|maps| *maps /= plan.divisor(query));
    found
}

/// A plan that counts each query by its terms, and then the first query again by listing.
fn plan_both_ways<'a>(
    graph: Host<'a>,
    queries: &[Query],
    induced: bool,
    context: &Context,
) -> ExactPlan<'a> {
    let mut basis = Basis::default();
    let terms = |query: &Query| {
        let cases = query.cases().unwrap();
        Strategy::Terms(basis.expand(&cases, induced, usize::MAX).unwrap(), cases.divisor)
    };
    let mut strategies: Vec<Strategy> = queries.iter().map(terms).collect();
    strategies.push(Strategy::Listed(Listing::of_copies(&queries[0], induced)));
    ExactPlan::with_strategies(graph, queries, basis, strategies, f64::INFINITY, context).unwrap()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn exact_counts_equal_brute_force(
        seed: u64,
        order in 2usize..=8,
        more in 0u64..14,
        anchors in 0usize..5,
        induced: bool,
        width in 0usize..3,
        shares in 1u64..4,
    ) {
        let key = Key::new(seed);
        let induced = induced && order <= 6;
        let graph = dense_graph(seed, if order <= 6 { 10 } else { 9 }, 0.35 + 0.03 * more as f64);
        let graph = graph.csr().unwrap();
        let context = Context::plain().with_memory(if width == 1 { 60_000 } else { 1 << 30 });
        let mut anchors: Vec<usize> = (0..anchors as u64)
            .map(|at| key.at(at + 50).below(order))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        anchors.reverse();
        let context =
            if anchors.len() > 1 { Context::plain().with_memory(1 << 30) } else { context };
        let queries =
            [key, key.at(7)].map(|key| Query::new(&random_pattern(key, order, more).into(), &anchors));
        let mut plan = plan_both_ways(graph.into(), &queries, induced, &context);
        plan.width = [Width::Narrow, Width::Wide, Width::Huge][width];
        let expected = queries.each_ref().map(|query| naive(graph, query, induced));
        for (strategy, query) in [0, 1, 0].into_iter().enumerate() {
            assert_eq!(
                counts(&plan, strategy, shares, &context),
                expected[query],
                "{strategy}: {}",
                queries[query].edge_list()
            );
        }
    }

    #[test]
    fn colorful_maps_equal_brute_force(
        seed: u64,
        order in 2usize..=10,
        more in 0u64..8,
        anchored: bool,
        by_degree: bool,
    ) {
        let key = Key::new(seed);
        let vertices = order as u32 + 4;
        let graph = dense_graph(seed, vertices, if order <= 7 { 0.6 } else { 0.42 });
        let graph = graph.csr().unwrap();
        let context = Context::plain();
        let colors: Vec<u8> =
            (0..u64::from(vertices)).map(|v| ((v * 11 + seed % 97) % order as u64) as u8).collect();
        let query = Query::new(
            &random_pattern(key, order, more).into(),
            &[key.below(order)][..usize::from(anchored)],
        );
        let plan = Decomposition::new(&query, by_degree);
        let sets = Sets::new(order);
        let mut expected = vec![0.0; vertices as usize];
        // Give each vertex an earlier neighbor, so that the brute-force search is fast enough.
        let mut names = vec![0];
        while let Some(next) = (0..order)
            .find(|&v| !names.contains(&v) && names.iter().any(|&u| query.graph.shape.has_edge(u, v)))
        {
            names.push(next);
        }
        let walked =
            query.graph.shape.renamed(order, |v| names.iter().position(|&name| name == v).unwrap());
        maps(
            graph,
            &walked,
            false,
            &|a, b| colors[a as usize] == colors[b as usize],
            &mut Vec::new(),
            &mut |images| expected[images[0] as usize] += 1.0,
        );
        for isa in InstructionSet::available() {
            let mut counter = Counter::new(&plan, &sets, graph.into(), &context).unwrap();
            counter.isa = isa;
            let found = counter.count(&colors).unwrap();
            assert_eq!(
                found.iter().sum::<f64>(),
                expected.iter().sum::<f64>(),
                "{}",
                query.edge_list()
            );
            assert!(!anchored || found == expected, "{}", query.edge_list());
        }
    }
}
