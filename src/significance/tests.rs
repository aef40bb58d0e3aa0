use super::*;
use crate::census::{CountOptions, Method, count};
use crate::graph::NullModel;

fn skewed(vertices: u64, edges: u64, directed: bool) -> Graph {
    let end = |key: Key| (key.unit().powi(2) * vertices as f64) as u64;
    let pairs =
        Vec::from_iter((0..edges).map(|at| [0, 1].map(|side| end(Key::new(9).at(at).at(side)))));
    let build = if directed { Graph::from_arcs } else { Graph::from_pairs };
    build(vertices, &pairs, &Context::plain()).unwrap()
}

/// The share of all `p_more` that are below 0.05, over this many `graphs` from the null model
/// itself.
fn false_alarms(model: &Graph, graphs: u64, options: MotifOptions) -> f64 {
    let (context, mut chances) = (Context::plain(), Vec::new());
    let mut random = RandomGraph::new(model, None, options.null).unwrap();
    for seed in 0..graphs {
        random.draw(Key::new(77).at(seed), 100, |_| Ok(()), &context).unwrap();
        let found =
            motifs(&random.graph, &MotifOptions { seed, ..options.clone() }, &context).unwrap();
        chances.extend(found.graphlets.iter().map(|row| row.p_more));
    }
    chances.iter().filter(|&&chance| chance < 0.05).count() as f64 / chances.len() as f64
}

#[test]
fn graphs_from_the_null_model_are_seldom_significant() {
    let exact = MotifOptions { random: Some(24), swaps: 15, ..MotifOptions::new(4) };
    let sampled = MotifOptions { method: Method::Uniform, samples: Some(240), ..exact.clone() };
    let labels = Vec::from_iter((0..40).map(|v| ["a", "b"][v % 2]));
    let labelled = skewed(40, 120, false).with_labels(&labels, &Context::plain()).unwrap();
    let shares = [
        false_alarms(&skewed(40, 120, false), 200, exact.clone()),
        false_alarms(&skewed(40, 120, true), 40, exact.clone()),
        false_alarms(&labelled, 60, MotifOptions { null: NullModel::Labels, ..exact }),
        false_alarms(&skewed(40, 120, false), 80, sampled),
    ];
    // Ties among small counts only lower them.
    assert!(shares.iter().all(|share| (0.005..0.07).contains(share)), "{shares:?}");
}

#[test]
fn the_figures_follow_from_the_counts_of_the_random_graphs() {
    let (real, context, graphs) = (skewed(12, 30, true), Context::plain(), 30);
    let options = MotifOptions { random: Some(graphs), seed: 5, ..MotifOptions::new(3) };
    let found = motifs(&real, &options, &context.clone().with_threads(3)).unwrap();
    let mut random = RandomGraph::new(&real, None, NullModel::Degrees).unwrap();
    let census = |number| {
        random.draw(random_key(5, number).at(0), 30, |_| Ok(()), &context).unwrap();
        count(&random.graph, &CountOptions::new(3), &context).unwrap().graphlets
    };
    let censuses: Vec<_> = (0..graphs).map(census).collect();
    assert!(
        censuses
            .iter()
            .flatten()
            .all(|row| found.graphlets.iter().any(|own| own.graphlet.form == row.form))
    );
    assert!(found.graphlets.iter().any(|row| row.graphlet.exact == Some(0)));
    let two_sided = |row: &Motif| (2.0 * row.p_more.min(row.p_fewer)).min(1.0);
    let rank = |p: f64| found.graphlets.iter().filter(|row| two_sided(row) <= p).count() as f64;
    for row in &found.graphlets {
        let own = |census: &Vec<crate::GraphletCount>| {
            census
                .iter()
                .find(|other| other.form == row.graphlet.form)
                .map_or(0.0, |other| other.count)
        };
        let (counts, real): (Vec<f64>, _) =
            (censuses.iter().map(own).collect(), row.graphlet.count);
        let mean = counts.iter().sum::<f64>() / 30.0;
        let sd = (counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 29.0).sqrt();
        let chance = |holds: &dyn Fn(f64) -> bool| {
            (1 + counts.iter().filter(|&&count| holds(count)).count()) as f64 / 31.0
        };
        let larger = found.graphlets.iter().map(two_sided).filter(|&p| p >= two_sided(row));
        let q = larger.map(|p| p * found.graphlets.len() as f64 / rank(p)).fold(1.0, f64::min);
        let z = if sd > 0.0 { (real - mean) / sd } else { 0.0 };
        let expected =
            [mean, sd, z, chance(&|count| count >= real), chance(&|count| count <= real), q];
        let figures = [row.mean, row.sd, row.z.unwrap_or(0.0), row.p_more, row.p_fewer, row.q];
        assert!(figures.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{row:?}");
    }
    let length: f64 =
        found.graphlets.iter().filter_map(|row| row.profile).map(|part| part * part).sum();
    assert!((length - 1.0).abs() < 1e-12);
}

#[test]
fn keeping_the_types_explains_a_block_model() {
    let is_edge = |&[a, b]: &[u64; 2]| {
        Key::new(3).at(a).at(b).unit() < if a % 3 == b % 3 { 0.25 } else { 0.04 }
    };
    let pairs = Vec::from_iter((0..150).flat_map(|a| (0..a).map(move |b| [a, b])).filter(is_edge));
    let (context, blocks) =
        (Context::plain(), Vec::from_iter((0..150).map(|v| ["a", "b", "c"][v % 3])));
    let graph = Graph::from_pairs(150, &pairs, &context).unwrap();
    let graph = graph.with_labels(&blocks, &context).unwrap();
    let [types, degrees] = [NullModel::Types, NullModel::Degrees].map(|null| {
        let options = MotifOptions { null, random: Some(40), swaps: 10, ..MotifOptions::new(3) };
        let found = motifs(&graph, &options, &context).unwrap();
        let common = found.graphlets.iter().filter(|row| row.graphlet.count > 50.0);
        common.filter(|row| row.z.map_or(row.excess[0] != 0.0, |z| z.abs() >= 4.0)).count()
    });
    assert!(types == 0 && degrees >= 10, "{types} and {degrees} false motifs");
}

#[test]
fn a_null_model_is_refused_without_its_labels() {
    for null in [NullModel::Labels, NullModel::Types, NullModel::EdgeLabels] {
        let options = MotifOptions { null, ..MotifOptions::new(3) };
        let error = motifs(&skewed(12, 30, false), &options, &Context::plain()).unwrap_err();
        assert!(error.to_string().contains("opened without any"), "{error}");
    }
}

#[test]
fn given_graphs_are_matched_by_the_names_of_their_labels() {
    let context = Context::plain();
    for directed in [false, true] {
        let make = |edges: u64, labels: &[&str], edge_labels: &[&str]| {
            let labels = Vec::from_iter((0..14).map(|v| labels[v % labels.len()]));
            let graph = skewed(14, edges, directed).with_random_edge_labels(edge_labels, edges);
            graph.with_labels(&labels, &context).unwrap()
        };
        let graphs = [
            make(40, &["b", "d"], &["x", "y"]),
            make(41, &["d"], &["y"]),
            make(42, &["a", "b", "d"], &["x", "y"]),
            make(43, &["b", "d"], &["w", "x", "y"]),
        ];
        // This key does not depend on any numbering: it is the least description over all orders.
        let key = |row: &crate::GraphletCount| {
            let (graph, labels) = (row.graph(), row.labels().unwrap());
            let links = Vec::from_iter(graph.links().into_iter().zip(row.edge_labels().unwrap()));
            let describe = |order: [usize; 3]| {
                let link = |a, b| {
                    let matches = |pair| pair == (a, b) || !directed && pair == (b, a);
                    links.iter().find(|link| matches(link.0)).map(|link| link.1)
                };
                format!("{:?}", order.map(|a| (labels[a], order.map(|b| link(a, b)))))
            };
            let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
            orders.map(describe).into_iter().min().unwrap()
        };
        let mut expected = std::collections::BTreeMap::<String, [f64; 4]>::new();
        for (at, graph) in graphs.iter().enumerate() {
            for row in count(graph, &CountOptions::new(3), &context).unwrap().graphlets {
                expected.entry(key(&row)).or_default()[at] = row.count;
            }
        }
        let (reading, options) = (crate::ReadOptions::default(), MotifOptions::new(3));
        let others = Vec::from_iter(graphs[1..].iter().map(crate::GraphSource::Graph));
        let found = motifs_against(&graphs[0], &others, &reading, &options, &context).unwrap();
        assert_eq!((found.random, found.graphlets.len()), (3, expected.len()));
        for row in &found.graphlets {
            let [real, a, b, c] = expected[&key(&row.graphlet)];
            assert!(row.graphlet.count == real && (row.mean - (a + b + c) / 3.0).abs() < 1e-9);
        }
        let plain = skewed(14, 40, directed);
        let error = motifs_against(&plain, &others, &reading, &options, &context).unwrap_err();
        assert!(error.to_string().contains("the real graph has none"), "{error}");
    }
}
