//! Checks the patterns that the orbit kernels count against brute force, and plans with a limit.

use super::*;
use crate::graphlet::Numbered;

/// Every query on three to five vertices with this number of anchors.
fn small_queries(anchors: usize) -> BTreeSet<Query> {
    let mut queries = BTreeSet::new();
    for shape in Numbered::up_to(5)[1..].iter().map(|numbered| numbered.graph) {
        let pairs = (0..shape.order()).flat_map(|a| (0..shape.order()).map(move |b| [a, b]));
        let pairs = pairs.filter(|[a, b]| a != b);
        queries.extend(pairs.map(|pair| Query::new(&shape.into(), &pair[..anchors])));
    }
    queries
}

fn parsed(text: &str, anchors: &[usize]) -> Query {
    Query::new(&text.parse::<Pattern>().unwrap().graph.into(), anchors)
}

#[test]
fn each_small_query_alone_equals_brute_force() {
    let context = Context::plain().with_memory(1 << 30);
    for (induced, chance) in [(false, 0.8), (true, 0.5), (true, 0.75)] {
        let graph = dense_graph(3, if induced { 11 } else { 8 }, chance);
        let graph = graph.csr().unwrap();
        for anchors in 0..=2 {
            let mut by_kernels = 0;
            for query in small_queries(anchors) {
                let queries = std::slice::from_ref(&query);
                let plan = ExactPlan::new(graph.into(), queries, induced, &context).unwrap();
                if matches!(plan.strategies[0], Strategy::Kernels { .. }) {
                    by_kernels += 1;
                    let found = counts(&plan, 0, 1, &context);
                    assert_eq!(found, naive(graph, &query, induced), "{}", query.edge_list());
                }
            }
            // Non-induced stars need only the degrees, and are left to their terms.
            assert!(by_kernels >= [26, 66, 20][anchors], "{by_kernels} with {anchors} anchors");
        }
    }
}

#[test]
fn mixed_calls_agree_in_shares_and_in_little_memory() {
    let graph = dense_graph(5, 10, 0.7);
    let graph = graph.csr().unwrap();
    for (anchors, induced) in [0, 1, 2].into_iter().flat_map(|at| [(at, false), (at, true)]) {
        let queries = ["cycle5", "cycle6", "clique4", "triangle", "path4"]
            .map(|text| parsed(text, &[0, 1][..anchors]));
        let plan = ExactPlan::new(graph.into(), &queries, induced, &Context::plain()).unwrap();
        assert!(matches!(plan.strategies[0], Strategy::Kernels { .. }));
        for (at, query) in queries.iter().enumerate() {
            let expected = naive(graph, query, induced);
            // The matrix of the kernels on five vertices does not fit in the smaller budget.
            for (shares, memory) in [(1, 1 << 30), (3, 1 << 30), (1, 100_000)] {
                let context = Context::plain().with_memory(memory);
                assert_eq!(counts(&plan, at, shares, &context), expected, "{at} {anchors}");
            }
        }
    }
}

#[test]
fn a_plan_is_returned_only_within_its_limit() {
    let (graph, context) = (dense_graph(1, 300, 0.2), Context::plain());
    let host = Host::from(graph.csr().unwrap());
    for (text, induced) in
        [("cycle5", false), ("cycle7", false), ("path6", true), ("clique7", false)]
    {
        let queries = [parsed(text, &[])];
        let seconds = ExactPlan::new(host, &queries, induced, &context).unwrap().seconds;
        let within = |limit| ExactPlan::within(host, &queries, induced, limit, &context).unwrap();
        assert!(within(0.0).is_none(), "{text}");
        assert!(within(seconds / 2.0).is_none(), "{text}");
        assert_eq!(within(seconds + 10.0).map(|plan| plan.seconds), Some(seconds), "{text}");
    }
    let endless = [parsed("cycle16", &[])];
    assert!(ExactPlan::within(host, &endless, false, 0.1, &context).unwrap().is_none());
}
