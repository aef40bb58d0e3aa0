//! `treelet compare`. The Python tests hold its correlations against SciPy's.

use std::collections::BTreeMap;

use crate::common::{Folder, skewed_edges};
use crate::exact_classes::rows;

/// Holds so many different `graphs` in the folder `all`.
fn folder(graphs: usize) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("all/deeper")).unwrap();
    folder.write("all/.hidden", "\0");
    for at in 0..graphs {
        folder.write_edges(&format!("all/{at:02}.txt"), skewed_edges(30 + 5 * at as u64, 90));
    }
    folder
}

#[test]
fn each_pair_has_one_row_whatever_the_threads_and_the_memory() {
    let folder = folder(12);
    let table = folder.run("compare all --threads 1").text();
    let pairs =
        (0..12).flat_map(|a| (a + 1..12).map(move |b| format!("all/{a:02}.txt\tall/{b:02}.txt")));
    let found = table.lines().map(|line| line.rsplit_once('\t').unwrap().0);
    assert!(found.eq(["first\tsecond".to_owned()].into_iter().chain(pairs)));
    assert_eq!(table, folder.run("compare all --threads 3 --memory 100M").text());
    let two = folder.run("compare all/03.txt all/07.txt").text();
    assert!(table.contains(two.lines().nth(1).unwrap()));
    let piped =
        folder.shell("cat all/03.txt | treelet compare all/03.txt - --measure gcd73").text();
    assert!(piped.ends_with("\t-\t0.0\n"), "{piped}");
}

#[test]
fn the_frequency_distance_is_that_of_the_censuses() {
    let folder = folder(1);
    folder.write_edges("path.txt", (0..9).map(|v| (v, v + 1)));
    for (other, flags) in [("path.txt", "-k 5"), ("all/00.txt", "-k 6 --samples 3k --seed 2")] {
        let mut gaps = BTreeMap::<String, f64>::new();
        for (graph, sign) in [("example.txt", 1.0), (other, -1.0)] {
            for row in rows(&folder.run(&format!("count {graph} {flags} --format json")).json()) {
                *gaps.entry(row["graph6"].to_string()).or_default() +=
                    sign * row["frequency"].as_f64().unwrap();
            }
        }
        let call = format!("compare example.txt {other} --measure frequency {flags} --format json");
        let result = folder.run(&call).json();
        let expected: f64 = gaps.values().map(|gap| gap.abs()).sum();
        assert!((result["distances"][0]["distance"].as_f64().unwrap() - expected).abs() < 1e-12);
        assert_eq!(result["noise"].as_f64().unwrap() > 0.0, flags.contains("samples"));
    }
}

#[test]
fn graphs_that_cannot_be_read_are_named_before_any_is_counted() {
    let folder = folder(3);
    folder.write("all/empty.txt", "");
    let outcome = folder.run("compare all gone.txt -v -o out.tsv");
    outcome.failed(1, &["all/empty.txt"]);
    assert!(
        outcome.stderr.contains("gone.txt") && !outcome.stderr.contains("counting"),
        "{outcome:?}"
    );
    folder.run("compare example.txt").failed(2, &["two or more"]);
    folder.run("compare all/deeper example.txt").failed(1, &["all/deeper", "no files"]);
    folder.run("compare all --measure frequency").failed(2, &["-k"]);
    folder.run("compare all -k 4").failed(2, &["--measure frequency"]);
    assert_eq!(folder.names(), ["all", "example.txt"]);
}
