//! Checks that each job in parts equals the count of the whole graph on one machine.

use std::time::Instant;

use tempfile::NamedTempFile;

use super::testing::{MockCluster, partitioning};
use super::*;
use crate::graph::Direction;
use crate::graph::tests::random_graph;
use crate::stats::Key;
use crate::{
    Context, Copies, CountOptions, Graph, Method, OrbitOptions, Pattern, PatternOptions,
    ReadOptions, Result,
};

/// A graph on a mock cluster.
struct Spread<'a> {
    graph: &'a Graph,
    cluster: MockCluster,
    partitioning: Partitioning,
    _file: Option<NamedTempFile>,
}

fn block(kind: &str, rows: &[Vec<String>]) -> Vec<u8> {
    format!("{kind}\0{}\0{}", rows.len(), rows.concat().join("\0")).into_bytes()
}

impl<'a> Spread<'a> {
    fn of_file(graph: &'a Graph, parts: u64) -> Spread<'a> {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, graph.verified().unwrap()).unwrap();
        let cluster = MockCluster::new(Some(file.path().into()), vec![Vec::new(); parts as usize]);
        let partitioning = partitioning(Edges::File(file.path().into()), graph, parts);
        Spread { graph, cluster, partitioning, _file: Some(file) }
    }

    fn of_blocks(
        graph: &'a Graph,
        parts: u64,
        blocks: Vec<Vec<u8>>,
        reading: &ReadOptions,
    ) -> Spread<'a> {
        let mut source = vec![Vec::new(); parts as usize];
        blocks.into_iter().zip(0..).for_each(|(block, at)| source[at % parts as usize].push(block));
        let partitioning = partitioning(Edges::Table(Weights::of(reading)), graph, parts);
        Spread { graph, cluster: MockCluster::new(None, source), partitioning, _file: None }
    }

    /// The table has every arc, so an undirected edge occurs twice, and a loop at each vertex.
    fn of_table(graph: &'a Graph, parts: u64) -> Spread<'a> {
        let (csr, has) = (graph.csr().unwrap(), graph.attributes().unwrap());
        let id = |v: u32| graph.ids().unwrap().get(v).to_string();
        let (mut rows, mut labels) = (Vec::new(), Vec::new());
        for v in 0..csr.vertices() as u32 {
            rows.push(vec![id(v), id(v), String::new(), String::new()]);
            let label =
                has.labels.map(|all| all.names[usize::from(all.numbers[v as usize])].clone());
            labels.extend(label.map(|label| vec![id(v), label]));
            let is_out =
                |&arc: &usize| has.directions.is_none_or(|all| all.at(arc).has(Direction::OUT));
            for arc in csr.arcs(v).filter(is_out) {
                let label =
                    has.edge_labels.map(|all| all.names[usize::from(all.at(arc)[0])].clone());
                rows.push(vec![
                    id(v),
                    id(csr.targets[arc]),
                    String::new(),
                    label.unwrap_or_default(),
                ]);
            }
        }
        let blocks = rows.chunks(50).map(|rows| block("values", rows));
        let blocks = blocks.chain(labels.chunks(9).map(|rows| block("labels", rows)));
        Spread::of_blocks(graph, parts, blocks.collect(), &ReadOptions::default())
    }

    /// Runs the last step. Returns the rows sorted, each as its ids and counts.
    fn rows(&self, counts: LocalCounts) -> Vec<Vec<String>> {
        let blocks = self.cluster.collect(counts.spec, &[counts.input]).unwrap();
        let parse = |block: &Vec<u8>| -> Vec<Vec<serde_json::Value>> {
            serde_json::from_slice(block).unwrap()
        };
        let text = |cell: &serde_json::Value| {
            cell.as_str().map_or_else(|| cell.to_string(), str::to_owned)
        };
        sorted(blocks.iter().flat_map(parse).map(|row| row.iter().map(text).collect()).collect())
    }

    fn census(&self, options: &CountOptions) -> Result<String> {
        let (began, context) = (Instant::now(), &Context::default());
        count(&self.cluster, &self.partitioning, options, began, context)
            .map(|own| format!("{own:?}"))
    }

    fn check_census(&self, options: &CountOptions) {
        let expected = crate::count(self.graph, options, &Context::default()).unwrap();
        assert!(!expected.graphlets.is_empty());
        assert!(self.census(options).unwrap() == format!("{expected:?}"), "{options:?}");
    }

    fn check_orbits(&self, k: usize, edges: bool, induced: bool) {
        let options = &OrbitOptions { edges, induced, attributes: true, ..OrbitOptions::new(k) };
        let context = &Context::default();
        let whole = crate::orbits(self.graph, options, context).unwrap();
        let found = orbits(&self.cluster, &self.partitioning, (options, false), context).unwrap();
        assert_eq!(found.columns, whole.columns());
        let mut counts = vec![0; found.columns.len()];
        let row = |row| {
            whole.counts(row, &mut counts);
            whole
                .ids(row)
                .map(|id| id.to_string())
                .chain(counts.iter().map(u128::to_string))
                .collect()
        };
        assert!(self.rows(found) == sorted((0..whole.rows()).map(row).collect()), "{options:?}");
    }

    fn check_patterns(&self, patterns: &[Pattern], options: PatternOptions) {
        let context = &Context::default();
        let whole = crate::pattern(self.graph, patterns, &options, context).unwrap();
        assert!(whole.patterns[0].count.to_f64() > 0.0);
        let mut expected = Vec::new();
        let add = |ids: &[crate::Id], counts: &[Copies]| {
            let counts = counts.iter().map(|count| count.to_f64().to_string());
            expected.push(ids.iter().map(ToString::to_string).chain(counts).collect());
            Ok(())
        };
        whole.for_each_row(add).unwrap();
        match pattern(&self.cluster, &self.partitioning, (patterns, &options), context).unwrap() {
            Found::Rows(rows) => assert!(self.rows(rows) == sorted(expected), "{options:?}"),
            Found::Totals(totals) => {
                assert!(expected.is_empty());
                assert_eq!(format!("{:?}", totals.patterns), format!("{:?}", whole.patterns));
            }
        }
    }
}

fn sorted(mut rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
    rows.sort();
    rows
}

fn exact(k: usize, induced: bool) -> CountOptions {
    CountOptions { method: Method::Exact, induced, ..CountOptions::new(k) }
}

fn per(names: &[&str]) -> PatternOptions {
    PatternOptions { per: names.iter().map(|&name| name.into()).collect(), ..Default::default() }
}

fn parsed(texts: &[&str]) -> Vec<Pattern> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

#[test]
fn every_number_of_parts_gives_one_machines_counts() {
    let patterns = parsed(&["a-b,b-c,c-d,d-a,a-e,b-e", "a-b,b-c,c-a"]);
    for parts in 1..=9 {
        let graph = random_graph(parts, 150, 330);
        let spread = [Spread::of_file, Spread::of_table][parts as usize % 2](&graph, parts);
        (3..=5).for_each(|k| spread.check_census(&exact(k, k != 3 + parts as usize % 3)));
        spread.check_orbits(4, false, true);
        spread.check_orbits(4, true, parts % 2 == 0);
        spread.check_patterns(&patterns, per(&["a", "b"][..parts as usize % 3]));
    }
}

#[test]
fn every_kind_of_row_is_one_machines() {
    let graph = random_graph(3, 70, 160);
    let spread = Spread::of_file(&graph, 7);
    spread.check_census(&exact(6, true));
    spread.check_orbits(5, false, true);
    spread.check_orbits(6, false, true);
    let patterns = parsed(&["a-b,b-c,c-d,d-a", "a-b,b-c,c-a,c-d"]);
    spread.check_patterns(&patterns, PatternOptions { induced: true, ..per(&["c", "a", "b"]) });
    spread.check_patterns(&patterns, PatternOptions { per_vertex: true, ..per(&[]) });
    spread.check_patterns(&patterns, PatternOptions { per_pair: true, ..per(&[]) });
    spread.check_patterns(&patterns, PatternOptions { homomorphisms: true, ..per(&["a", "c"]) });
}

#[test]
fn directions_and_labels_come_from_a_file_or_a_table() {
    let end = |at: u64, of: u64, bound| Key::new(4).at(at).at(of).below(bound) as u32;
    let arcs = (0..300).map(|at| (end(at, 0, 20), end(at, 1, 90)));
    let arcs = Vec::from_iter(arcs.map(|(a, b)| if b % 3 == 0 { (b, a) } else { (a, b) }));
    let labels = Vec::from_iter((0..90).map(|v| ["x", "y", "z"][v % 5 % 3]));
    for directed in [false, true] {
        let graph = Graph::with_attributes(90, &arcs, directed, Some(&labels))
            .with_random_edge_labels(&["+", "-"], 1);
        let text = if directed { "a>b,b-c,c-d" } else { "a-b,b-c,c-d" };
        let wanted = [("a", "x"), ("b", "y"), ("c", "x"), ("d", "x"), ("b-c", "-")];
        let label = |own: Pattern, (of, label)| own.with_label(of, label).unwrap();
        let patterns = [wanted.into_iter().fold(text.parse().unwrap(), label)];
        for spread in [Spread::of_file(&graph, 6), Spread::of_table(&graph, 5)] {
            spread.check_census(&exact(3, false));
            spread.check_census(&exact(4, true));
            let samples = Some(2000);
            spread.check_census(&CountOptions {
                method: Method::Uniform,
                samples,
                ..exact(4, true)
            });
            spread.check_orbits(3, directed, true);
            spread.check_patterns(&patterns, per(&["b"]));
        }
    }
}

#[test]
fn a_table_is_read_as_a_file_is() {
    let spellings: [fn(u64) -> String; 2] =
        [|v| (3 * v as i64 - 90).to_string(), |v| format!("é {v}")];
    for (spell, signed) in spellings.into_iter().zip([true, false]) {
        let row = |at: u64| {
            let draw = |of, bound| Key::new(at).at(of).below(bound) as u64;
            let weight = (draw(2, 9) as i64 - 4).to_string();
            vec![
                spell(draw(0, 25)),
                spell(draw(1, 90)),
                weight,
                ["p", "q", ""][draw(3, 3) as usize].into(),
            ]
        };
        let rows = Vec::from_iter((0..700).map(row));
        let file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
        let lines = String::from_iter(rows.iter().map(|row| row.join(",") + "\n"));
        std::fs::write(&file, format!("source,target,weight,kind\n{lines}")).unwrap();
        let edge_labels = (!signed).then(|| "kind".to_owned());
        let reading = ReadOptions {
            signed,
            directed: signed,
            min_weight: Some(-2.0),
            edge_labels,
            ..Default::default()
        };
        let graph = Graph::open(file.path(), &reading, &Context::default()).unwrap();
        let blocks = rows.chunks(64).map(|rows| block("values", rows)).collect();
        let spread = Spread::of_blocks(&graph, 4, blocks, &reading);
        // A sample depends on the number of every vertex.
        spread.check_census(&CountOptions {
            method: Method::Uniform,
            samples: Some(900),
            ..exact(4, true)
        });
        spread.check_orbits(3, true, true);
    }
}

#[test]
fn a_bad_table_or_a_small_budget_is_explained_on_the_driver() {
    let graph = random_graph(1, 3000, 20_000);
    let refusal = |kind, row: &[&str], reading: &ReadOptions| {
        let blocks = vec![block(kind, &[row.iter().map(|&field| field.into()).collect()])];
        Spread::of_blocks(&graph, 3, blocks, reading)
            .census(&exact(3, true))
            .unwrap_err()
            .to_string()
    };
    let (plain, cut) =
        (ReadOptions::default(), ReadOptions { min_weight: Some(2.0), ..Default::default() });
    assert!(refusal("edges", &["a", " "], &plain).contains("dropna"));
    assert!(refusal("edges", &["a", "b\0c"], &plain).contains("NUL"));
    assert!(refusal("edges", &["a", "a"], &plain).contains("no edges"));
    assert!(
        refusal("values", &["a", "b", "heavy", ""], &cut).contains("a number as the edge's weight")
    );
    assert!(refusal("values", &["a", "b", "1", ""], &cut).contains("lower `min_weight`"));

    let mut spread = Spread::of_file(&graph, 5);
    spread.cluster.memory = 200_000;
    assert!(spread.census(&exact(4, true)).unwrap_err().to_string().contains("raise `partitions`"));
    spread.partitioning.parts = 500;
    assert!(
        spread
            .census(&exact(4, true))
            .unwrap_err()
            .to_string()
            .contains("lower `partitions` to 47")
    );
}
