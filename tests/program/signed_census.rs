//! The census of a graph with signs.

use serde_json::json;

use crate::common::{Folder, Outcome, shared};
use crate::exact_classes::rows;

#[test]
fn the_triangles_of_a_trust_network_have_their_known_signs() {
    let Some(graph) = shared("graphs/soc-sign-bitcoinotc.csv") else { return };
    let call = "count --signed --weight-column 3 -k 3 --format json";
    let census = Outcome::of(Folder::new().command(call).arg(graph)).json();
    let (mut all, mut by_negative_edges) = (0, [0; 4]);
    for row in rows(&census).iter().filter(|row| row["edges"] == 3) {
        let count = row["count"].as_u64().unwrap();
        let signs = row["edge_labels"].as_array().unwrap();
        let edges = |sign: &str| signs.iter().filter(|&own| own == sign).count();
        all += count;
        if edges("+") + edges("-") == 3 {
            by_negative_edges[edges("-")] += count;
        }
    }
    assert_eq!((all, by_negative_edges), (33_493, [22_859, 2_616, 4_821, 181]));
}

#[test]
fn each_format_has_the_edge_labels() {
    let folder = Folder::new();
    folder.write("signs.txt", "a b -1\nb c -2\na c -1\n");
    for command in ["count", "sample -n 1 --samples 1000"] {
        let run = |format: &str| {
            folder.run(&format!(
                "{command} signs.txt -k 3 --signed --weight-column 3 --format {format}"
            ))
        };
        let result = run("json").json();
        let key = if command == "count" { "graphlets" } else { "occurrences" };
        assert_eq!(result["edge_labelled"], true);
        assert_eq!(result[key][0]["edge_labels"], json!(["-", "-", "-"]));
        for (format, column, cell) in [
            ("tsv", "edge_labels", "-;-;-"),
            ("csv", "edge_labels", "-;-;-"),
            ("table", "edge labels", "-, -, -"),
        ] {
            let text = run(format).text();
            assert!(text.contains(column) && text.contains(cell), "{text}");
        }
    }
}
