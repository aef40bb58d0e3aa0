//! The flags for weights and edge labels.

use crate::common::{Folder, shared};

const TRUST: &str = include_str!("../fixtures/edge-labels/trust.csv");
const STORED: &[u8] = include_bytes!("../fixtures/edge-labels/trust.tlg");

#[test]
fn the_stored_file_opens_and_is_written_alike() {
    let folder = Folder::new();
    folder.write("g.csv", TRUST);
    folder.write("old.tlg", STORED);
    folder.run("convert g.csv --directed --signed -o new.tlg").succeeded();
    folder.run("convert old.tlg --directed --edge-labelled -o copy.tlg").succeeded();
    for name in ["new.tlg", "copy.tlg"] {
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), STORED);
    }
    let info = folder.run("info old.tlg --directed --edge-labelled --format json").json();
    assert_eq!([&info["arcs"], &info["edge_labels"]], [5, 3]);
    folder.run("info old.tlg --min-weight 2").failed(2, &["--min-weight", "graph file"]);
}

#[test]
fn a_threshold_cuts_the_larval_connectome() {
    let Some(larva) = shared("graphs/typed/larva.csv.xz") else { return };
    let command = format!("info {} --directed --min-weight 5 --format json", larva.display());
    assert_eq!(Folder::new().run(&command).json()["arcs"], 20_586);
}

#[test]
fn bad_weights_and_labels_are_refused() {
    let folder = Folder::new();
    folder.write("g.csv", TRUST);
    folder.write("bad.csv", format!("{TRUST}ann,eve,high\n"));
    folder.write("plain.g6", "Bw\n");
    folder.write("many.txt", String::from_iter((1..300).map(|v| format!("{v} {} k{v}\n", v + 1))));
    for (command, words) in [
        ("info bad.csv --signed", &["line 9", "a number as the edge's weight"][..]),
        ("info g.csv --edge-labels kind", &["no column \"kind\"", "\"rating\""]),
        ("info g.csv --min-weight 99", &["no edge is left", "--min-weight"]),
        ("info g.csv --signed --edge-labels 3", &["two sources"]),
        ("info g.csv --edge-labelled", &["not a graph file"]),
        ("info many.txt --edge-labels 3", &["more than 255"]),
        ("info plain.g6 --min-weight 1", &["does not apply"]),
        ("temporal g.csv --window 5 --min-weight 1", &["does not apply"]),
    ] {
        // Bad data has the exit status 1, and a wrong call has 2.
        let is_data = ["line 9", "no edge is left", "more than 255"].contains(&words[0]);
        folder.run(command).failed(if is_data { 1 } else { 2 }, words);
    }
}
