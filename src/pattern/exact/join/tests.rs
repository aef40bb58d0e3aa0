//! Checks the scans within a root's neighborhood, and the distorted plans, against a search through
//! all homomorphisms. The graph has hubs, so that bit rows have several words and iterations
//! repeat.

use super::*;
use crate::exact::Narrow;
use crate::graph::{Csr, Graph};
use crate::graphlet::{Pattern, SmallGraph};
use crate::pattern::exact::plan::Planner;
use crate::pattern::query::Query;
use crate::stats::Key;

/// The number of homomorphisms that extend `images`. `order` lists the pattern's vertices so that
/// each has an earlier neighbor.
fn homomorphisms(graph: Csr, pattern: &SmallGraph, order: &[usize], images: &mut Vec<u32>) -> u64 {
    let Some(&next) = order.get(images.len()) else { return 1 };
    let joined = order.iter().zip(&*images).filter(|&(&v, _)| pattern.has_edge(v, next));
    let joined: Vec<u32> = joined.map(|(_, &image)| image).collect();
    let mut count = 0;
    for &v in graph.neighbors(*joined.iter().max().unwrap()) {
        if joined.iter().all(|u| graph.neighbors(v).binary_search(u).is_ok()) {
            images.push(v);
            count += homomorphisms(graph, pattern, order, images);
            images.pop();
        }
    }
    count
}

#[test]
fn every_plan_counts_the_homomorphisms_around_hubs() {
    let hubs = (1..90).map(|v| (0, v)).chain((20..90).step_by(3).map(|v| (1, v)));
    let end = |at: u64| 1 + Key::new(at).below(if at < 120 { 12 } else { 99 }) as u32;
    let others = (0..160).map(|at| (end(2 * at), end(2 * at + 1)));
    let graph = Graph::from_edges(100, &hubs.chain(others).collect::<Vec<_>>());
    let (graph, context) = (graph.csr().unwrap(), Context::plain());
    let mut repeating = 0;
    for text in [
        "0-3,0-4,0-5,1-3,1-4,1-5,2-3,2-4,2-5",
        "0-1,1-2,2-0,3-4,4-5,5-3,0-3,1-4,2-5",
        "0-1,0-2,0-3,0-4,0-5,1-2,2-3,3-4,4-5,5-1",
        "0-2,0-3,0-4,0-5,1-2,1-3,1-4,1-5,2-4,2-5,3-4,3-5",
        "1-0,2-0,2-1,3-0,3-2,4-0,4-2,4-3,5-0,5-2,5-4",
        "0-1,1-2,2-3,3-0,0-4,1-4,2-5,3-5,4-5,0-2",
    ] {
        let term = Query::new(&text.parse::<Pattern>().unwrap().graph.into(), &[1]);
        let (shape, mut order) = (term.graph.shape, vec![0]);
        while let Some(next) = (0..6)
            .filter(|v| !order.contains(v))
            .max_by_key(|&v| order.iter().filter(|&&u| shape.has_edge(u, v)).count())
        {
            order.push(next);
        }
        let expected = (0..100).map(|root| homomorphisms(graph, &shape, &order, &mut vec![root]));
        let expected: Vec<Narrow> = expected.map(Narrow::of).collect();
        let mut planner = Planner::new(Program::new(graph.into(), true));
        let mut plans = vec![planner.plan(&term)];
        plans.extend((0..5).map(|seed| planner.plan_distorted(&term, Key::new(seed))));
        let program = &planner.program;
        let all = program.closure(plans.iter().copied());
        let bodies = all.iter().flat_map(|&id| &program.get(id).body);
        repeating += bodies.filter(|&&id| program.get(id).can_repeat).count();
        // No neighborhood fits with 0 shared vectors, some do with 4, and all do with 200.
        for shared_vectors in [0, 4, 200] {
            let passes = Passes { shared_vectors, ..Passes::new(program, graph.into(), &context) };
            let globals = context.install(|| passes.run::<Narrow>(&all)).unwrap();
            for &plan in &plans {
                assert_eq!(globals.vector(plan), expected, "{text}, {shared_vectors}");
            }
        }
    }
    assert!(repeating > 0);
}
