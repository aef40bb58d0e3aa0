//! Exact counts with directions and labels.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use crate::common::{Folder, Outcome, shared, skewed_edges};
use crate::truth::{adjacency, read_table};

/// The least labels and matrix over all orders of the vertices.
type Class = (Vec<String>, u64);

type Counts = BTreeMap<Class, u64>;

/// Of a graph6 or a digraph6. It shares no code with the crate.
pub fn class_of(text: &str, labels: &[&str]) -> Class {
    let rows = match text.strip_prefix('&').map(str::as_bytes) {
        None => adjacency(text),
        Some(bytes) => {
            let k = usize::from(bytes[0] - 63);
            let bit = |at: usize| u16::from((bytes[1 + at / 6] - 63) >> (5 - at % 6) & 1);
            (0..k).map(|from| (0..k).map(|to| bit(k * from + to) << to).sum()).collect()
        }
    };
    let (labels, matrix) = least(&rows, labels, &mut Vec::new());
    (labels.into_iter().map(str::to_owned).collect(), matrix)
}

/// Over the orders that start with `order`.
fn least<'a>(rows: &[u16], labels: &[&'a str], order: &mut Vec<usize>) -> (Vec<&'a str>, u64) {
    let longer = (0..rows.len()).filter_map(|v| {
        if order.contains(&v) {
            return None;
        }
        order.push(v);
        let class = least(rows, labels, order);
        order.pop();
        Some(class)
    });
    longer.min().unwrap_or_else(|| {
        let arcs = order.iter().flat_map(|&from| order.iter().map(move |&to| rows[from] >> to & 1));
        let labels = order.iter().filter_map(|&v| labels.get(v).copied());
        (labels.collect(), arcs.fold(1, |matrix, arc| matrix << 1 | u64::from(arc)))
    })
}

pub fn rows(census: &Value) -> &[Value] {
    census["graphlets"].as_array().unwrap()
}

/// Each row by its class.
pub fn by_class(census: &Value) -> BTreeMap<Class, &Value> {
    let class = |row: &Value| {
        let labels = row["labels"].as_array().into_iter().flatten();
        let labels: Vec<_> = labels.map(|label| label.as_str().unwrap()).collect();
        class_of(row["graph6"].as_str().unwrap(), &labels)
    };
    let classes: BTreeMap<_, _> = rows(census).iter().map(|row| (class(row), row)).collect();
    assert_eq!(classes.len(), rows(census).len(), "a class is listed twice");
    classes
}

fn count(graph: &Path, k: &str, flags: &[&str]) -> Value {
    let call = format!("count -k {k} --method exact --format json");
    Outcome::of(Folder::new().command(&call).args(flags).arg(graph)).json()
}

fn counts(census: &Value) -> Counts {
    by_class(census)
        .into_iter()
        .map(|(class, row)| (class, row["count"].as_u64().unwrap()))
        .collect()
}

/// The rows of a file in truth/directed, without its header.
pub fn truth(name: &str) -> Option<Vec<Vec<String>>> {
    let text = read_table(&shared(&format!("truth/directed/{name}"))?);
    Some(text.lines().skip(1).map(|line| line.split('\t').map(str::to_owned).collect()).collect())
}

/// Compares each k of a file whose columns are k, the graphlet, perhaps its labels, and the count.
fn equals_truth(graph: &str, flags: &[&str], name: &str) {
    let (Some(graph), Some(rows)) = (shared(&format!("graphs/directed/{graph}")), truth(name))
    else {
        return;
    };
    let mut known = BTreeMap::<&str, Counts>::new();
    for row in &rows {
        let labels = if row.len() == 4 { row[2].split(',').collect() } else { Vec::new() };
        let count = row.last().unwrap().parse().unwrap();
        known.entry(&row[0]).or_default().insert(class_of(&row[1], &labels), count);
    }
    assert!(known.contains_key("3"), "{name}");
    for (k, known) in known {
        assert!(counts(&count(&graph, k, flags)) == known, "{name}, k = {k}");
    }
}

#[test]
fn directed_counts_equal_every_known_one() {
    let small = ["cora.txt", "florida-bay.txt", "prison.txt", "yeast.txt"];
    for graph in small.into_iter().chain(["email-Eu-core.txt", "wiki-Vote.txt.gz"]) {
        let name = graph.split('.').next().unwrap();
        equals_truth(graph, &["--directed"], &format!("{name}.digraphlets.tsv"));
    }
}

#[test]
fn labelled_counts_equal_every_known_one() {
    for (graph, labels, name) in [
        ("cora.txt", "cora-labels.txt", "cora.labelled.tsv"),
        (
            "email-Eu-core.txt",
            "email-Eu-core-department-labels.txt",
            "email-Eu-core.labelled.tsv.gz",
        ),
    ] {
        let Some(labels) = shared(&format!("graphs/directed/{labels}")) else { return };
        equals_truth(graph, &["--labels", labels.to_str().unwrap()], name);
    }
}

#[test]
fn triads_have_their_names_and_yeast_has_70_feed_forward_loops() {
    let (Some(graphs), Some(triads)) = (shared("graphs/directed"), truth("triads.tsv")) else {
        return;
    };
    let census = count(&graphs.join("email-Eu-core.txt"), "3", &["--directed"]);
    let found = by_class(&census);
    assert_eq!([found.len(), triads.len()], [13; 2]);
    for triad in triads {
        let row = found[&class_of(&triad[0], &[])];
        assert_eq!([row["name"].as_str().unwrap(), &row["mfinder_id"].to_string()], triad[1..]);
    }
    let yeast = count(&graphs.join("yeast.txt"), "3", &["--directed"]);
    assert_eq!(rows(&yeast).iter().find(|row| row["name"] == "030T").unwrap()["count"], 70);
}

/// With a directed graph.txt, and a labels.txt.
fn folder(vertices: u64, arcs: usize, labels: u64) -> Folder {
    let folder = Folder::new();
    folder.write_edges("graph.txt", skewed_edges(vertices, arcs));
    let rows = (0..vertices).map(|v| format!("{v} type{}\n", v % labels));
    folder.write("labels.txt", rows.collect::<String>());
    folder
}

#[test]
fn auto_is_exact_where_that_is_quick_and_info_says_so() {
    let folder = folder(300, 3000, 40);
    for (flags, method) in [
        ("-k 3 --directed --labels labels.txt", "exact"),
        ("-k 4 --directed", "exact"),
        ("-k 7 --directed", "combined"),
        ("-k 5 --labels labels.txt", "combined"),
    ] {
        for limits in ["--threads 1 --memory 1G", "--threads 3 --memory 8G"] {
            let plan = folder.run(&format!("info graph.txt {flags} {limits} --format json")).json();
            assert_eq!(plan["plan"]["method"], method, "{flags}");
        }
    }
    assert_eq!(
        folder.run("count graph.txt -k 4 --directed --format json").json()["method"],
        "exact"
    );
}

#[test]
fn many_classes_fit_the_budget_or_stop_the_run() {
    let folder = folder(100, 560, 100);
    let call = "count graph.txt -k 4 --directed --labels labels.txt --method exact";
    let least = crate::large::proposed(&folder.run(&format!("{call} --memory 2M")), "--memory");
    let roomy = folder.run(&format!("{call} --threads 1")).text();
    assert!(roomy.lines().count() > 50_000);
    folder.run(&format!("{call} --memory {least}")).failed(1, &["different graphlets", "--memory"]);
    assert!(folder.run(&format!("{call} --threads 3 --memory 48M")).text() == roomy);
}

#[test]
fn non_induced_copies_are_sets_of_arcs() {
    let folder = folder(30, 120, 2);
    folder.write("pair.txt", "a b\nb a\nb c\n");
    let census = folder.run("count pair.txt -k 3 --directed --non-induced --format json").json();
    let mut found: Vec<_> =
        rows(&census).iter().map(|row| json!([row["name"], row["count"]])).collect();
    found.sort_by_key(Value::to_string);
    assert_eq!(json!(found), json!([["021C", 1], ["021D", 1], ["111U", 1]]));
    for (flags, most) in [("-k 6 --directed", "5"), ("-k 5 --directed --labels labels.txt", "4")] {
        for method in ["exact", "uniform"] {
            let call = format!("count graph.txt {flags} --non-induced --method {method}");
            folder.run(&call).failed(2, &["--non-induced", &format!("-k {most}"), "pattern"]);
        }
    }
}

#[test]
fn non_induced_estimates_are_near_the_exact_counts() {
    let folder = folder(60, 500, 2);
    for flags in
        ["-k 4 --directed", "-k 4 --labels labels.txt", "-k 3 --directed --labels labels.txt"]
    {
        let call = format!("count graph.txt {flags} --non-induced --format json");
        let exact = counts(&folder.run(&call).json());
        for method in ["uniform --colorings 100", "lifting"] {
            let census = folder.run(&format!("{call} --samples 50k --method {method}")).json();
            let (mut error, found) = (0.0, by_class(&census));
            assert!(found.keys().all(|class| exact.contains_key(class)), "{flags}, {method}");
            for (class, &count) in &exact {
                let estimate = found.get(class).map_or(0.0, |row| row["count"].as_f64().unwrap());
                error += (estimate - count as f64).abs();
            }
            let share = error / exact.values().sum::<u64>() as f64;
            assert!(share < 0.08, "{flags}, {method}: {share}");
        }
    }
}
