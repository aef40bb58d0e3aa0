//! Exact counts that do not fit in the budget as a whole.

use crate::common::{Folder, shared, skewed_edges};

/// Asserts that `job` is counted in parts within `memory`, with the output of a run without a
/// budget.
fn assert_same_in_parts(folder: &Folder, job: &str, memory: &str) {
    let whole = folder.run(&format!("{job} --format tsv")).succeeded();
    let parts = folder.run(&format!("{job} --format tsv --memory {memory}")).succeeded();
    assert!(!whole.stderr.contains("counting in"));
    let note = &parts.stderr;
    assert!(note.contains("counting in") && note.contains("predicted time"), "{job}: {note}");
    assert!(whole.stdout.lines().count() > 1 && whole.stdout == parts.stdout, "{job}");
}

#[test]
fn every_exact_job_falls_back_to_parts() {
    let folder = Folder::new();
    // The graph has text ids, and a vertex without an edge.
    let edges = skewed_edges(40_000, 70_000).into_iter().chain([(50_000, 50_000)]);
    folder.write("edges.txt", String::from_iter(edges.map(|(a, b)| format!("v{a} v{b}\n"))));
    folder.run("convert edges.txt -o graph.tlg").succeeded();
    for (job, memory) in JOBS {
        assert_same_in_parts(&folder, job, memory);
    }
}

const JOBS: [(&str, &str); 7] = [
    ("count graph.tlg -k 4 --method exact", "2M"),
    ("orbits graph.tlg -k 4", "2M"),
    ("orbits graph.tlg -k 4 --edges --sparse", "3M"),
    ("orbits edges.txt -k 3 --directed", "4M"),
    ("pattern graph.tlg cycle4 clique3 --method exact", "1M"),
    ("pattern graph.tlg cycle4 --per-vertex", "2M"),
    ("pattern graph.tlg cycle4 --per 0,1", "2M"),
];

#[test]
fn a_real_graph_has_the_same_counts_with_every_budget() {
    let Some(path) = shared("graphs/email-Enron.txt.gz") else { return };
    let folder = Folder::new();
    folder.run(&format!("convert {} -o graph.tlg", path.display())).succeeded();
    for memory in ["5M", "3M"] {
        assert_same_in_parts(&folder, "count graph.tlg -k 4 --method exact", memory);
        assert_same_in_parts(&folder, "orbits graph.tlg -k 4", memory);
    }
}
