//! Tests of the plan itself. `distributed::tests` compares each job with the count of a whole
//! graph.

use std::collections::BTreeSet;

use super::bundles::Bundler;
use super::cover::Cover;
use super::hashing::Hashing;
use super::machine::count_with;
use super::*;
use crate::graph::Graph;
use crate::graph::tests::random_graph;

#[test]
fn the_weights_of_the_sets_that_hold_a_copy_add_up_to_one() {
    for (parts, order) in (1..=9).flat_map(|parts| (2..=6).map(move |order| (parts, order))) {
        let cover = Cover::new(parts, order).unwrap();
        let mask = |set: Vec<u16>| set.iter().map(|part| 1u32 << part).sum::<u32>();
        let served = (0..cover.tasks()).flat_map(|task| cover.served(task));
        let sets = Vec::from_iter(served.map(|(set, weight)| (mask(set), weight)));
        assert_eq!(BTreeSet::from_iter(sets.iter().map(|set| set.0)).len() as u64, cover.pieces());
        for copy in (1..1u32 << parts).filter(|copy| copy.count_ones() as usize <= order) {
            let holding = sets.iter().filter(|set| set.0 & copy == copy);
            assert_eq!(holding.map(|set| set.1).sum::<i64>(), 1, "{parts} parts, order {order}");
        }
    }
    assert!(Cover::new(0, 4).is_none() && Cover::new(60_000, 16).is_none());
}

/// The edges of each task's piece, for copies of four vertices in eight parts.
fn task_edges(graph: &Graph, needs: &[Need]) -> Vec<u64> {
    let (csr, context, cover) =
        (graph.csr().unwrap(), Context::default(), Cover::new(8, 4).unwrap());
    let degrees = Vec::from_iter((0..Hashing::HUBS as u32).map(|v| csr.degree(v) as u64));
    let (hashing, mut bundler) =
        (Hashing::new(8, &degrees, 2 * graph.edges()), Bundler::new(&context));
    let vertices = &mut (0..csr.vertices() as u32);
    bundler.deal((csr, Default::default()), vertices, &hashing, needs, &context).unwrap();
    let bundles = bundler.finish().unwrap();
    (0..cover.tasks()).map(|task| bundles.edges(&cover.set(task))).collect()
}

#[test]
fn neither_hubs_nor_a_grid_make_one_task_large() {
    // Five hubs have half of the edges.
    let spokes = (0..100_000).map(|at| (at % 5, 5 + at / 5));
    let others = (5..50_005).flat_map(|v| [(v, v + 8), (v, v + 256)]);
    let graph = Graph::from_edges(51_000, &Vec::from_iter(spokes.chain(others)));
    let sizes = task_edges(&graph, &[Need { label: None, degree: 1 }]);
    let largest = *sizes.iter().max().unwrap() as f64 / graph.edges() as f64;
    assert!(largest < 0.29, "{largest}");
}

#[test]
fn a_vertex_of_too_low_a_degree_is_not_sent() {
    let leaves = (0..5000).map(|v| (v % 10, 10 + v));
    let graph = Graph::from_edges(5010, &Vec::from_iter(leaves.chain([(0, 1), (1, 2), (2, 0)])));
    assert_eq!(task_edges(&graph, &[Need { label: None, degree: 2 }]).iter().max(), Some(&3));
}

/// Counts each edge this many times.
struct Edges(u128);

impl Job for Edges {
    fn order(&self) -> usize {
        4
    }

    fn count(&self, piece: &Piece, output: &mut Output, _: &Context) -> Result<()> {
        output.cell(Column::ZERO, self.0 * (piece.csr().targets.len() as u128 / 2));
        output.end_totals();
        Ok(())
    }
}

#[test]
fn the_largest_count_is_exact_and_a_larger_one_is_refused() {
    let (graph, context) = (random_graph(1, 200, 900), Context::default());
    let whole = Whole { csr: graph.csr().unwrap(), attributes: Default::default(), keys: None };
    let count = |each| count_with(whole, &Edges(each), Cover::new(12, 4).unwrap(), "", &context);
    let each = u128::MAX / u128::from(graph.edges());
    assert_eq!(count(each).unwrap().0, [(Column::ZERO, each * u128::from(graph.edges()))]);
    assert!(count(each + 1).err().unwrap().to_string().contains("more than 128 bits"));
}
