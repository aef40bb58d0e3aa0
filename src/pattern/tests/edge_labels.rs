//! Checks edge labels against a search that follows the definition in docs/patterns.md literally.

use super::*;
use crate::graph::Attributes;

const NAMES: [&str; 2] = ["+", "-"];

/// A random pattern in which about half of the edges have a label.
fn signed_pattern(key: Key, order: usize, more: u64, is_directed: bool) -> Pattern {
    let mut edges = Vec::new();
    for (a, b) in random_pattern(key, order, more).edges() {
        match key.at(200 + a as u64).at(b as u64).below(if is_directed { 5 } else { 1 }) {
            0 | 1 => edges.push(format!("{a}-{b}")),
            2 => edges.push(format!("{a}>{b}")),
            3 => edges.push(format!("{b}>{a}")),
            _ => edges.extend([format!("{a}>{b}"), format!("{b}>{a}")]),
        }
    }
    let mut pattern: Pattern = edges.join(",").parse().unwrap();
    for (edge, at) in edges.iter().zip(300..) {
        if let Some(label) = NAMES.get(key.at(at).below(4)) {
            pattern = pattern.with_edge_label(edge, label).unwrap();
        }
    }
    pattern
}

/// The arcs that a map covers, as a bit set, or `None` if the map is not a match.
fn covered(
    graph: Csr,
    attributes: Attributes,
    pattern: &Pattern,
    induced: bool,
    images: &[u32],
) -> Option<u128> {
    let (copy, mut covered) = (attributes.induced(graph, images), 0);
    if pattern.labels().next().is_some() && copy.labels[0] != 0 {
        return None;
    }
    for (a, b) in pattern.graph.edges().flat_map(|(a, b)| [(a, b), (b, a)]) {
        let [asked, back] = [(a, b), (b, a)].map(|(from, to)| pattern.arcs[from] >> to & 1 == 1);
        let there = !copy.is_directed() || copy.has_arc(a, b);
        let is_taken = asked || !back && there;
        let label = NAMES[usize::from(copy.edge_label(a, b))];
        let is_wrong = is_taken && pattern.label_of_arc(a, b).is_some_and(|wanted| wanted != label);
        if asked && !there || induced && back && !asked && there || is_wrong {
            return None;
        }
        covered |= u128::from(is_taken) << (11 * images[a] + images[b]);
    }
    Some(covered)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn counts_with_edge_labels_equal_the_definition(
        seed: u64,
        order in 2usize..=5,
        more in 0u64..5,
        is_directed: bool,
        has_label: bool,
        anchors in 0usize..3,
        induced: bool,
    ) {
        let (key, context) = (Key::new(seed), Context::plain().with_memory(1 << 30));
        let end = |at: u64| key.at(at).below(9) as u32;
        let arcs: Vec<_> = (0..if induced { 25 } else { 50 }).map(|at| (end(2 * at), end(2 * at + 1))).collect();
        let labels = ["X", "Y", "X", "Y", "Y", "X", "Y", "Y", "Y"];
        let graph = Graph::with_attributes(9, &arcs, is_directed, Some(&labels));
        let graph = graph.with_random_edge_labels(&NAMES, seed);
        let (host, attributes) = (Host::of(&graph).unwrap(), graph.attributes().unwrap());
        let mut pattern = signed_pattern(key.at(999), order, more, is_directed);
        if has_label {
            let first = pattern.names[0].clone();
            pattern = pattern.with_label(&first, "X").unwrap();
        }
        let mut copies = BTreeSet::new();
        maps(*host, &pattern.graph, induced, &|a, b| a == b, &mut Vec::new(), &mut |images| {
            let arcs = covered(*host, attributes, &pattern, induced, images);
            copies.extend(arcs.map(|arcs| (images[..anchors].to_vec(), arcs)));
        });
        let mut expected = BTreeMap::<Vec<u32>, u128>::new();
        copies.into_iter().for_each(|(row, _)| *expected.entry(row).or_default() += 1);

        let [names, edge_names] = attributes.names();
        let constrained = pattern.constrained(is_directed, names, edge_names, induced).unwrap();
        let queries = [Query::new(&constrained, &[0, 1][..anchors])];
        let plan = plan_both_ways(host, &queries, induced, &context);
        for strategy in [0, 1] {
            assert_eq!(counts(&plan, strategy, 1, &context), expected, "{strategy}: {pattern:?}");
        }
        // On so small a graph, lifting keeps every partial match. With a vertex label, it runs on
        // the filtered graph.
        if anchors == 0 {
            let options = PatternOptions { induced, method: PatternMethod::Lifting, ..Default::default() };
            let found = &super::super::pattern(&graph, &[pattern], &options, &context).unwrap().patterns[0];
            let total = expected.values().sum::<u128>() as f64;
            assert!((found.count.to_f64() - total).abs() <= 0.15 * total, "{found:?} for {total}");
        }
    }
}
