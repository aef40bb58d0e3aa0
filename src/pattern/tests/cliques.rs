//! Checks pivoting against an enumeration of all cliques.

use super::*;

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn pivoting_equals_listing(seed: u64, is_large: bool, anchors in 0usize..=2, shares in 1u64..3) {
        // The large graphs need bit sets of several words.
        let graph = if is_large { dense_graph(seed, 170, 0.45) } else { dense_graph(seed, 15, 0.85) };
        let (host, context) = (Host::from(graph.csr().unwrap()), Context::plain().with_memory(1 << 30));
        let size = |at: u64| 3 + Key::new(seed).at(at).below(if is_large { 2 } else { 8 });
        let mut shapes = [0, 1].map(|at| format!("clique{}", size(at))).to_vec();
        shapes.insert(1, "path3".to_owned());
        let query = |name: &String| Query::new(&name.parse::<Pattern>().unwrap().graph.into(), &[0, 1][..anchors]);
        let queries: Vec<Query> = shapes.iter().map(query).collect();
        let plan = ExactPlan::without_kernels(host, &queries, false, &context).unwrap();
        assert!(matches!(plan.strategies[0], Strategy::Pivoted(_)));
        for at in [0, 2] {
            let mut expected = BTreeMap::new();
            let listing = Listing::of_copies(&queries[at], false);
            for root in 0..host.vertices() as u32 {
                listing.walk(&host, root, &|a, b| a == b, &context, &mut |images| {
                    *expected.entry(images[..anchors].to_vec()).or_default() += 1;
                    Ok(())
                }).unwrap();
            }
            assert!(counts(&plan, at, shares, &context) == expected, "{shapes:?}");
        }
    }
}
