//! Exact counts and orbits.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use serde_json::json;

use crate::common::{Folder, Outcome, shared, skewed_edges};
use crate::truth::{public, read_table, reported};

/// Each public graph with the name that its files in truth/ have.
pub fn public_graphs() -> Vec<(String, PathBuf)> {
    let (Some(graphs), Some(sizes)) = (shared("graphs"), shared("truth/sizes.tsv")) else {
        return vec![];
    };
    let sizes = fs::read_to_string(sizes).unwrap();
    let files = sizes.lines().skip(1).map(|line| line.split('\t').next().unwrap());
    files
        .map(|file| {
            (
                file.trim_start_matches("out.").split('.').next().unwrap().to_owned(),
                graphs.join(file),
            )
        })
        .collect()
}

/// The rows of a table by their first `ids` cells, in either order.
pub fn by_ids(table: &str, ids: usize) -> BTreeMap<Vec<&str>, Vec<&str>> {
    let split = |line| {
        let mut cells: Vec<&str> = str::split(line, '\t').collect();
        let counts = cells.split_off(ids);
        cells.sort();
        (cells, counts)
    };
    table.lines().map(split).collect()
}

#[test]
fn totals_equal_every_known_count() {
    for (name, path) in public_graphs() {
        for k in 3..=10 {
            let (_, exact) = public(path.file_name().unwrap().to_str().unwrap(), k).unwrap();
            if !exact.is_empty() {
                let call = format!("count -k {k} --method exact --format json");
                let counts =
                    reported(&Outcome::of(Folder::new().command(&call).arg(&path)).json(), "count");
                assert!(counts == exact, "{name}, k = {k}");
            }
        }
    }
}

#[test]
fn orbits_equal_every_known_table() {
    let mut compared = 0;
    for (name, path) in public_graphs() {
        for (kind, flag, ids) in [("vertex", "", 1), ("edge", "--edges", 2)] {
            let truth = shared(&format!("truth/{name}.{kind}-orbits.tsv.gz")).unwrap();
            if truth.exists() {
                let found =
                    Outcome::of(Folder::new().command(&format!("orbits -k 5 {flag}")).arg(&path))
                        .text();
                assert!(by_ids(&found, ids) == by_ids(&read_table(&truth), ids), "{name}, {kind}");
                compared += 1;
            }
        }
    }
    assert!(compared == 10 || public_graphs().is_empty(), "{compared}");
}

#[test]
fn rows_are_sorted_by_id_and_renaming_changes_no_count() {
    let (folder, edges) = (Folder::new(), skewed_edges(120, 700));
    folder.write_edges("numbers.txt", edges.iter().copied().chain([(500, 500)]));
    folder.write(
        "names.txt",
        edges.iter().map(|(a, b)| format!("n{} n{}\n", 999 - b, 999 - a)).collect::<String>(),
    );
    let [numbers, names] =
        ["numbers", "names"].map(|file| folder.run(&format!("orbits {file}.txt -k 5")).text());
    let rows = |text: &str| -> Vec<(String, String)> {
        text.lines()
            .skip(1)
            .map(|line| line.split_once('\t').unwrap())
            .map(|(id, rest)| (id.into(), rest.into()))
            .collect()
    };
    let (mut numbers, names) = (rows(&numbers), rows(&names));
    assert_eq!(numbers.pop().unwrap(), ("500".into(), ["0"; 73].join("\t")));
    assert!(numbers.is_sorted_by_key(|row| row.0.parse::<u32>().unwrap()) && names.is_sorted());
    assert!(numbers.iter().map(|row| &row.1).eq(names.iter().rev().map(|row| &row.1)));
    for (flags, last) in [("-k 3", "o3"), ("", "o14"), ("-k 3 --edges", "e1"), ("--edges", "e11")] {
        assert!(
            folder
                .run(&format!("orbits names.txt {flags}"))
                .text()
                .lines()
                .next()
                .unwrap()
                .ends_with(last)
        );
    }
    let first = &folder.run("orbits example.txt --edges -k 3 --non-induced --format json").json()["orbits"]
        [0];
    assert_eq!([&first["source"], &first["target"]], ["Anzelma", "Eponine"]);
    folder.run("orbits example.txt -k 2").failed(2, &["3 to"]);
}

#[test]
fn orca_keeps_the_order_of_its_input() {
    let folder = Folder::new();
    folder.write("paw.in", "5 4\r\n3 2\r\n1 0\r\n2 0\r\n1 2\r\n");
    folder.run("orca node 4 paw.in node.out").succeeded();
    let zeros = |count| " 0".repeat(count);
    let side = format!("2 1 0 1{} 1{}\n", zeros(6), zeros(4));
    let rest = format!(
        "3 0 2 1{} 1{}\n1 2{} 1{}\n0{}\n",
        zeros(7),
        zeros(3),
        zeros(7),
        zeros(5),
        zeros(14)
    );
    assert_eq!(folder.read("node.out"), format!("{side}{side}{rest}"));
    folder.run("orca edge 4 paw.in edge.out").succeeded();
    let lines = [
        "2 0 0 0 0 0 1 0 0 0 0 0",
        "0 1 0 0 0 0 0 1 0 0 0 0",
        "1 1 0 0 0 0 0 0 1 0 0 0",
        "1 1 0 0 0 0 0 0 1 0 0 0",
    ];
    assert_eq!(folder.read("edge.out"), lines.join("\n") + "\n");
    let faults = [
        ("3 2\n0 1\n1 3\n", "from 0 to 2"),
        ("3 2\n0 1\n1 1\n", "line 3"),
        ("3 2\n0 1\n1 0\n", "1 0 is there twice"),
        ("3 2\n0 1\n", "declares 2 edges"),
        ("3 1\n0 1\n1 2\n", "no more than the 1"),
        ("a b\n", "numbers of vertices"),
        ("1000000000000 0\n", "--memory"),
    ];
    for (text, words) in faults {
        folder.write("bad.in", text);
        folder.run("orca node 5 bad.in node.out").failed(1, &[words]);
    }
    assert!(folder.read("node.out").starts_with(&side));
}

#[test]
fn auto_is_exact_where_that_is_quick_and_no_flag_asks_for_samples() {
    let folder = Folder::new();
    let census = folder.run("count example.txt -k 3 --error 0.1 --format json").json();
    let triangles = json!({"graph6": "Bw", "name": "G2", "edges": 3, "count": 467, "low": 467, "high": 467, "frequency": 467.0 / 1874.0, "hits": 0});
    assert_eq!(census["graphlets"][1], triangles);
    assert_eq!(
        json!([census["method"], census["samples"], census["stopped_by"]]),
        json!(["exact", 0, null])
    );
    folder.write_edges("large.txt", skewed_edges(3000, 30_000));
    for (flags, method) in [
        ("example.txt -k 7", "exact"),
        ("example.txt -k 4 --colorings 2", "combined"),
        ("large.txt -k 5", "exact"),
        ("large.txt -k 8 --time 1s", "combined"),
    ] {
        assert_eq!(
            folder.run(&format!("count {flags} --format json")).json()["method"],
            method,
            "{flags}"
        );
    }
    folder
        .run("count example.txt -k 4 --method exact --samples 9")
        .failed(2, &["--samples", "--method exact"]);
    let slow = folder.shell(&format!(
        "timeout -s INT 1 {} count large.txt -k 12 --method exact",
        crate::common::PROGRAM
    ));
    assert!(slow.stderr.contains("days") && slow.stderr.contains("--method adaptive"), "{slow:?}");
}

#[test]
fn a_large_star_keeps_every_digit() {
    let folder = Folder::new();
    folder.write_edges("star.txt", (1..=400_000).map(|leaf| (0, leaf)));
    let text = folder.run("count star.txt -k 5 --method exact").text();
    assert!(
        text.ends_with(&format!("\tG11\t4{}\t1.0\t0\n", "\t1066650666739999900000".repeat(3))),
        "{text}"
    );
}

#[test]
fn three_vertices_are_counted_in_a_budget_below_the_graph() {
    let folder = Folder::new();
    folder.write_edges("graph.txt", skewed_edges(30_000, 200_000));
    folder.run("convert graph.txt -o graph.tlg").succeeded();
    let call = "graph.tlg -k 3 --method exact --format json";
    let planned = |budget: &str| {
        folder.run(&format!("info {call} --memory {budget}")).json()["plan"]["memory_bytes"]
            .as_u64()
    };
    assert!(planned("1M").unwrap() <= 1 << 20 && planned("1G").unwrap() > 2 << 20);
    let tight = folder.run(&format!("count {call} --memory 1M")).json();
    assert_eq!(tight, folder.run(&format!("count {call}")).json());
    let orbits = folder.run("orbits graph.tlg -k 3").text();
    let at_vertex = |line: &str| line.rsplit('\t').next().unwrap().parse::<u64>().unwrap();
    let corners: u64 = orbits.lines().skip(1).map(at_vertex).sum();
    assert_eq!(tight["graphlets"][1]["count"], corners / 3);
}

#[test]
fn a_budget_that_is_too_small_is_refused_with_one_that_works() {
    let folder = Folder::new();
    // With 8 bytes for each vertex, no number of parts fits.
    folder.write_edges("edges.txt", (0..70_000).map(|edge| (2 * edge, 2 * edge + 1)));
    folder.run("convert edges.txt -o graph.tlg").succeeded();
    let call = "orbits graph.tlg -k 5";
    let least = crate::large::proposed(&folder.run(&format!("{call} --memory 1M")), "--memory");
    assert_eq!(folder.run(&format!("{call} --memory {least}")).text(), folder.run(call).text());
}
