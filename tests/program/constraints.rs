//! `treelet pattern` with arcs and labels.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::common::{Folder, Outcome, shared};
use crate::truth::{adjacency, read_table};

/// The rows of a file of known counts that are about `k` vertices, without that column.
fn known(name: &str, k: &str) -> Vec<Vec<String>> {
    let text = shared(&format!("truth/directed/{name}")).map(|path| read_table(&path));
    let rows = text.iter().flat_map(|text| text.lines());
    let rows = rows.filter_map(|line| line.strip_prefix(k)?.strip_prefix('\t'));
    rows.map(|line| line.split('\t').map(String::from).collect()).collect()
}

fn on(graph: &str, flags: &str) -> Option<Value> {
    let path = shared(&format!("graphs/directed/{graph}"))?;
    let folder = Folder::new();
    let mut command = folder.command("pattern --format json");
    command.current_dir(path.parent().unwrap()).arg(graph).args(flags.split(' '));
    Some(Outcome::of(&mut command).json())
}

fn counts(result: &Value) -> Vec<String> {
    result["patterns"].as_array().unwrap().iter().map(|row| row["count"].to_string()).collect()
}

/// A triangle with two X, in which x and y are a mutual pair, and a tail at z.
fn small() -> Folder {
    let folder = Folder::new();
    folder.write("arcs.txt", "x y\ny x\nx z\ny z\nz w\n");
    folder.write("labels.txt", "x X\ny X\nz a=b\nw <i>\n");
    folder
}

const SMALL: &str = "pattern arcs.txt --directed --labels labels.txt";

#[test]
fn induced_counts_equal_the_known_classes() {
    for (name, k) in [("yeast", "3"), ("yeast", "4"), ("florida-bay", "3"), ("prison", "4")] {
        let rows = known(&format!("{name}.digraphlets.tsv"), k);
        let [patterns, expected] =
            [0, 1].map(|at| Vec::from_iter(rows.iter().map(|row| &*row[at])));
        let flags = format!("--directed --induced {}", patterns.join(" "));
        let Some(result) = on(&format!("{name}.txt"), &flags) else { return };
        assert_eq!(counts(&result), expected, "{name}");
    }
}

#[test]
fn yeast_has_70_feed_forward_loops() {
    let Some(result) = on("yeast.txt", "--directed --induced a>b,b>c,a>c 030T") else { return };
    assert_eq!(counts(&result), ["70", "70"]);
    assert_eq!(result["patterns"][0]["graph6"], result["patterns"][1]["graph6"]);
    // Its 120D holds two more that are not induced, and its 120C one.
    let result = on("yeast.txt", "--directed 030T --method color --colorings 400").unwrap();
    let estimate = result["patterns"][0]["count"].as_f64().unwrap();
    assert!((estimate / 73.0 - 1.0).abs() < 0.1, "{result}");
    assert_eq!(counts(&on("yeast.txt", "--directed 030T").unwrap()), ["73"]);
}

#[test]
fn labelled_counts_equal_the_known_classes_and_their_sums() {
    const FLAGS: &str = "--induced --labels cora-labels.txt";
    let rows = known("cora.labelled.tsv", "4");
    for row in rows.iter().skip(7).step_by(300) {
        let labels = row[1].split(',').zip(0..).map(|(label, v)| format!(" --where {v}={label}"));
        let result = on("cora.txt", &format!("{FLAGS} {}{}", row[0], String::from_iter(labels)));
        assert_eq!(counts(&result.unwrap()), [&*row[2]], "{row:?}");
    }
    // In a cycle and a clique, any vertex can be the first.
    for (shape, degree) in [("cycle4", 2), ("clique4", 3)] {
        let Some(result) = on("cora.txt", &format!("{FLAGS} {shape} --where 0=Theory")) else {
            return;
        };
        let suits = |row: &&Vec<String>| {
            adjacency(&row[0]).iter().all(|own| own.count_ones() == degree)
                && row[1].split(',').any(|label| label == "Theory")
        };
        let sum: u64 = rows.iter().filter(suits).map(|row| row[2].parse::<u64>().unwrap()).sum();
        assert_eq!(counts(&result), [sum.to_string()], "{shape}");
    }
}

#[test]
fn a_subgraph_is_one_copy_and_counts_in_each_row_that_it_suits() {
    let folder = small();
    let run = |flags: &str| folder.run(&format!("{SMALL} {flags}"));
    let totals = |flags: &str| counts(&run(&format!("{flags} --format json")).json());
    assert_eq!(totals("a-b a>b a>b,b>a a>b,b>c,a>c a>b,b-c"), ["4", "5", "1", "2", "5"]);
    assert_eq!(totals("a-b a>b a>b,b>c,a>c --induced"), ["4", "3", "0"]);
    for per in ["", " --per a", " --per a,b"] {
        assert_eq!(totals(&format!("a-b,b-c,c-a --where a=X{per}")), ["1"]);
    }
    assert_eq!(run("triangle --where 0=X --per 0").text(), "0\ttriangle\nx\t1\ny\t1\n");
    let result = run("a>b --where b=a=b --where b=a=b --format json").json();
    assert_eq!(result["patterns"][0]["where"], json!({"b": "a=b"}));
    let labels = result["patterns"][0]["labels"].as_array().unwrap();
    assert_eq!(labels.iter().filter(|label| !label.is_null()).collect::<Vec<_>>(), ["a=b"]);
    assert_eq!(counts(&result), ["2"]);
    assert!(run("a>b,b>c --where a=X --format csv").text().contains("\n\"a>b,b>c\",&B"));
    let page = run("a>b --where b=<i> --per b --format html").text();
    assert!(page.contains("class=\"head\"") && page.contains("class=legend"));
    assert!(page.contains("where b=&#60;i&#62;") && !page.contains("</i><i>"));
}

#[test]
fn a_label_that_no_vertex_has_gives_zero_and_a_note() {
    for method in ["exact", "color"] {
        let outcome =
            small().run(&format!("{SMALL} a-b --where a=x --method {method} --format json"));
        assert!(outcome.stderr.contains("label \"x\"") && outcome.stderr.contains("are \"X\", "));
        let result = outcome.json();
        assert_eq!([&result["patterns"][0]["count"], &result["patterns"][0]["high"]], [0, 0]);
    }
}

#[test]
fn a_wrong_call_is_told_its_cause() {
    let folder = small();
    folder.run("pattern arcs.txt a>b,b-c").failed(2, &["has an arc", "--directed"]);
    folder.run("pattern arcs.txt 030T").failed(2, &["has an arc", "--directed"]);
    folder.run("pattern arcs.txt a-b --where a=X").failed(2, &["--where", "--labels"]);
    let run = |flags: &str| folder.run(&format!("{SMALL} {flags}"));
    run("a-b --where c=X").failed(2, &["--where", "\"c\"", "a, b"]);
    run("a-b --where a=X --where a=Y").failed(2, &["\"X\" and \"Y\""]);
    run("a-b --where a").failed(2, &["a=kinase"]);
    // A path of arcs through a clique.
    run("0>1,0-2,1>2,0-3,1-3,2>3,0-4,1-4,2-4,3>4,0-5,1-5,2-5,3-5,4>5 --colorings 1")
        .failed(2, &["too many ways", "--method exact"]);
}

#[test]
fn the_filter_changes_no_row() {
    let folder = Folder::new();
    let edges = (0..4000u64).map(|at| format!("{} {}\n", at * at % 211, at * 7919 % 307));
    folder.write("arcs.txt", String::from_iter(edges));
    folder.write("labels.txt", String::from_iter((0..307).map(|v| format!("{v} L{}\n", v % 4))));
    let call = format!("{SMALL} a>b,b-c,c-a,c-d --where a=L0 --where b=L1 --where c=L2");
    assert!(folder.run(&format!("{call} -v")).stderr.contains("the labels leave"));
    // `list` searches the whole graph.
    for induced in ["", " --induced"] {
        let listed =
            folder.run(&format!("{}{induced}", call.replacen("pattern", "list", 1))).text();
        let copies: Vec<Vec<u32>> = (listed.lines().skip(1))
            .map(|line| line.split('\t').map(|id| id.parse().unwrap()).collect())
            .collect();
        assert!(!copies.is_empty());
        for (per, columns) in [("c", &[2][..]), ("d,a", &[3, 0])] {
            let mut expected = BTreeMap::<Vec<u32>, u64>::new();
            for copy in &copies {
                *expected.entry(columns.iter().map(|&at| copy[at]).collect()).or_default() += 1;
            }
            let line = |(row, count): (Vec<u32>, u64)| {
                row.iter().rev().fold(count.to_string(), |rest, id| format!("{id}\t{rest}"))
            };
            let found = folder.run(&format!("{call}{induced} --per {per}")).text();
            assert!(found.lines().skip(1).eq(expected.into_iter().map(line)), "{per}{induced}");
        }
    }
}
