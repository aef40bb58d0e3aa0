//! `treelet sample`.

use std::collections::{BTreeMap, BTreeSet};

use crate::common::{Folder, skewed_edges};
use crate::truth::{adjacency, class_of};

fn rows(text: &str) -> Vec<Vec<&str>> {
    text.lines().skip(1).map(|line| line.split('\t').collect()).collect()
}

#[test]
fn each_row_induces_its_graph6_in_its_order() {
    let folder = Folder::new();
    let example = folder.read("example.txt");
    let edges: BTreeSet<BTreeSet<&str>> =
        example.lines().map(|line| line.split_whitespace().collect()).collect();
    for flags in ["-k 7", "-k 7 --graphlet cycle7 --samples 1M", "-k 4 --graphlet a-b,b-c,c-a,c-d"]
    {
        let text = folder.run(&format!("sample example.txt -n 300 {flags}")).text();
        assert!(text.starts_with("graph6\tv0\tv1\t"));
        assert_eq!(rows(&text).len(), 300);
        for row in rows(&text) {
            let (graph, ids) = (adjacency(row[0]), &row[1..]);
            for (i, j) in (0..ids.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
                assert_ne!(ids[i], ids[j]);
                assert_eq!(edges.contains(&[ids[i], ids[j]].into()), graph[i] >> j & 1 == 1);
            }
            assert!(!flags.contains("cycle") || graph.iter().all(|row| row.count_ones() == 2));
            assert!(!flags.contains("a-b") || class_of(row[0]) == class_of("CN"));
        }
        assert_eq!(
            folder.run(&format!("sample example.txt -n 300 {flags} --threads 1")).text(),
            text
        );
    }
}

#[test]
fn dense_and_sparse_occurrences_are_equally_likely() {
    // A clique with a tail has 5 + 4 + 1 + 1 + 6 connected sets of four: its own, and those with
    // two, three, four and one vertices of the tail.
    let folder = Folder::new();
    let clique = (0..5).flat_map(|b| (0..b).map(move |a| (a, b)));
    folder.write_edges("graph.txt", clique.chain((4..8).map(|v| (v, v + 1))));
    for (flags, sets) in [("", 17), ("--graphlet path4", 6)] {
        let text = folder.run(&format!("sample graph.txt -k 4 -n 34000 {flags}")).text();
        let mut seen: BTreeMap<BTreeSet<&str>, f64> = BTreeMap::new();
        rows(&text)
            .iter()
            .for_each(|row| *seen.entry(row[1..].iter().copied().collect()).or_default() += 1.0);
        assert_eq!(seen.len(), sets);
        assert!(
            seen.values().all(|count| (count * sets as f64 / 34_000.0 - 1.0).abs() < 0.35),
            "{seen:?}"
        );
    }
}

#[test]
fn a_rare_dense_graphlet_is_drawn_evenly_beside_a_large_sparse_rest() {
    // Cliques of 9, 8 and 7 vertices hold 84 + 28 + 7 cliques of six. Their vertices differ in degree.
    let folder = Folder::new();
    let mut edges = skewed_edges(10_000, 30_000);
    let mut copies = BTreeSet::new();
    for (first, size) in [(0, 9), (100, 8), (5000, 7)] {
        edges.extend((0..size).flat_map(|b| (0..b).map(move |a| (first + a, first + b))));
        let sets = (0u32..1 << size).filter(|set| set.count_ones() == 6);
        let members =
            |set: u32| (0..size).filter(move |v| set >> v & 1 == 1).map(move |v| first + v);
        copies.extend(sets.map(|set| members(set).collect::<BTreeSet<u64>>()));
    }
    folder.write_edges("graph.txt", edges);
    // With the fewer samples, no replicate has room for all vertices.
    for (samples, tolerance) in [("100k", 0.6), ("1M", 0.3)] {
        let call = format!("sample graph.txt -k 6 -n 11900 --graphlet clique6 --samples {samples}");
        let outcome = folder.run(&format!("{call} -v")).succeeded();
        assert!(outcome.stderr.contains("are from lifting"), "{}", outcome.stderr);
        let mut seen: BTreeMap<BTreeSet<u64>, f64> = BTreeMap::new();
        for row in rows(&outcome.stdout) {
            *seen.entry(row[1..].iter().map(|id| id.parse().unwrap()).collect()).or_default() +=
                1.0;
        }
        assert!(seen.keys().eq(&copies), "{seen:?}");
        assert!(seen.values().all(|count| (count / 100.0 - 1.0).abs() < tolerance), "{seen:?}");
        assert!(folder.run(&format!("{call} --threads 1 --memory 32M")).text() == outcome.stdout);
    }
}

#[test]
fn repeats_of_a_few_colorful_copies_do_not_pass_for_variety() {
    let folder = Folder::new();
    let cliques = [0, 3000]
        .map(|first| (first..first + 6).flat_map(move |b| (first..b).map(move |a| (a, b))));
    let strip = (0..12_000).map(|at| (at / 2, at / 2 + at % 2 + 1));
    folder.write_edges("graph.txt", strip.chain(cliques.into_iter().flatten()));
    let outcome = folder.run("sample graph.txt -k 6 -n 1000 --graphlet clique6 -v").succeeded();
    let first = rows(&outcome.stdout).iter().filter(|row| row.contains(&"0")).count();
    assert!(outcome.stderr.contains("are from lifting") && first.abs_diff(500) < 50, "{first}");
}

#[test]
fn a_common_graphlet_comes_from_color_coding() {
    let outcome =
        Folder::new().run("sample example.txt -k 6 -n 100 --graphlet star6 -v").succeeded();
    assert!(outcome.stderr.contains("are from color coding"), "{}", outcome.stderr);
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let folder = Folder::new();
    folder.write_edges("path.txt", (0..6).map(|v| (v, v + 1)));
    folder
        .run("sample path.txt -k 4 -n 5 --graphlet star4")
        .failed(1, &["has no induced \"star4\""]);
    folder.write_edges("long.txt", (0..5000).map(|v| (v, v + 1)));
    folder
        .run("sample long.txt -k 4 -n 5 --graphlet star4 --samples 1000")
        .failed(1, &["star4", "very few", "--samples"]);
    folder.run("sample path.txt -k 8 -n 5").failed(1, &["no 8 connected vertices"]);
    folder.run("sample path.txt -k 4 -n 5 --graphlet cycle5").failed(2, &["-k 5"]);
    folder.run("sample path.txt -k 4 -n 5 --graphlet a-b,c-d").failed(2, &["not connected"]);
    folder.run("sample path.txt -k 4 -n 1e18").failed(1, &["--memory", "lower -n"]);
}
