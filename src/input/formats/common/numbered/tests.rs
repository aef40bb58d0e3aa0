//! Tests of all formats that number their vertices, and of the choice among them.

mod faults;
mod spellings;

use crate::input::ReadOptions;
use crate::input::formats::testing::{check, check_with, read, refused};
use crate::input::testing::{Edges, edge, read_bytes};

const BANNER: &str = "%%MatrixMarket matrix coordinate";

#[test]
fn a_matrix_that_is_not_square_has_two_sides() {
    let expected = (6, "L:1-R:1 L:2-R:1 L:1-R:3", "2 rows and 4 columns");
    check("a", &format!("{BANNER} pattern general\n2 4 3\n1 1\n2 1\n1 3\n"), expected);
    check("a", "%%MatrixMarket matrix array real general\n2 4\n1\n2\n0\n0\n3\n0\n0\n0\n", expected);
}

#[test]
fn two_sides_of_a_symmetric_matrix_get_both_triangles() {
    let options = ReadOptions { bipartite: true, ..ReadOptions::default() };
    let text = |symmetry| format!("{BANNER} pattern {symmetry}\n2 2 2\n1 1\n2 1\n");
    check_with("a", &text("symmetric"), &options, (4, "L:1-R:1 L:2-R:1 L:1-R:2", "two sides"));
    check_with("a", &text("general"), &options, (4, "L:1-R:1 L:2-R:1", "two sides"));
}

#[test]
fn a_stored_zero_is_no_edge() {
    let text =
        |field| format!("{BANNER} {field} general\n3 3 3\n1 2 0.0 1\n2 3 1e-999 0\n1 3 0 0\n");
    check("a", &text("real"), (3, "2-3", "dropped 2 stored zeros"));
    check("a", &text("complex"), (3, "1-2 2-3", "dropped 1 stored zero"));
    check("a", &text("pattern"), (3, "1-2 2-3 1-3", "Matrix Market"));
}

#[test]
fn sizes_may_be_in_a_comment_or_missing() {
    check("a", &format!("{BANNER} integer\n% 4 4 2\n2 2 1\n3 2 1\n"), (4, "2-3", "from a comment"));
    check("a", &format!("{BANNER} integer\n% 9 9 2\n4 4 1\n3 2 1\n"), (4, "2-3", "Matrix Market"));
    check("a", &format!("{BANNER} pattern\n1 2\n3 2\n7 1\n"), (4, "1-2 2-3 1-7", "no sizes"));
}

#[test]
fn a_suffix_does_not_make_an_edge_list_another_format() {
    for name in ["a.graph", "a.mtx", "a.net", "a.gr", "a.gw", "a.g6", "a.txt"] {
        check(name, "1 2\n2 3\n3 1\n", (3, "1-2 2-3 1-3", "edge list"));
        check(name, "4 3\n1 2\n2 3\n3 4\n", (4, "1-2 2-3 3-4", "size line"));
        check(name, "3 2\n2 3\n1 3\n", (3, "2-3 1-3", "size line"));
        check(name, "5 4 1\n1 2 1\n2 3 1\n", (5, "4-5 1-2 2-3", "edge list"));
        let matching = "8 4\n1 2\n2 1\n3 4\n4 3\n5 6\n6 5\n7 8\n8 7\n";
        check(name, matching, (8, "1-2 3-4 5-6 7-8", "size line"));
    }
    assert!(!crate::input::formats::graph6::recognizes(b"D|C\n"));
    check("a", "c d\np q\n", (4, "c-d p-q", "edge list"));
}

#[test]
fn metis_of_cycles_is_an_edge_list_if_the_graph_is_the_same() {
    check("a", "3 3\n2 3\n1 3\n1 2\n", (3, "1-2 2-3 1-3", "edge list"));
    let square = "4 4\n2 4\n1 3\n2 4\n1 3\n";
    check("a.graph", square, (4, "1-2 2-3 3-4 1-4", "METIS"));
    check("a", square, (4, "1-2 2-3 3-4 1-4", "METIS"));
}

#[test]
fn large_files_are_told_apart_when_their_first_lines_name_only_later_ones() {
    const HALF: u64 = 20_000;
    let options = ReadOptions::default();
    // Vertex v of one half has neighbors from v on in the other.
    for degree in [|_| 3, |v| 1 + v % 5, |v| 2 + v % 2, |v| if v < HALF / 2 { 4 } else { 1 }]
        as [fn(u64) -> u64; 4]
    {
        let pairs: Vec<_> = (0..HALF)
            .flat_map(|v| (0..degree(v)).map(move |step| (v + 1, HALF + (v + step) % HALF + 1)))
            .collect();
        let mut lists = vec![String::new(); 2 * HALF as usize];
        for (a, b) in pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            lists[a as usize - 1] += &format!("{b} ");
        }
        let header = format!("{} {}\n", 2 * HALF, pairs.len());
        let edge_list: String = pairs.iter().map(|(a, b)| format!("{a} {b}\n")).collect();
        let expected: Edges = pairs.iter().map(|(a, b)| edge(a, b)).collect();
        for (name, body) in [("a.txt", lists.join("\n")), ("a.graph", edge_list)] {
            let text = header.clone() + &body;
            let (_, edges, _) = read_bytes(name, text.as_bytes(), &options, 1 << 14).unwrap();
            assert!(edges == expected, "{name}");
        }
    }
}

#[test]
fn long_comments_do_not_hide_the_format() {
    let text = "c a remark\n".repeat(10_000) + "p edge 3 1\ne 1 2\n";
    check("a", &text, (3, "1-2", "DIMACS"));
}

#[test]
fn pajek_has_two_modes_labels_and_projects() {
    check(
        "a",
        "*Vertices 5 2\n*Matrix\n1 0 1\n0 1 0\n",
        (5, "1-3 1-5 2-4", "two modes of 2 and 3"),
    );
    let labels = "*Vertices 3\n1 \"a\"b\" c \"red\"\n2 \"\\\"x\\\"\"\n3 z 0.1\n*Edges\n1 2\n2 3\n";
    check("a", labels, (3, "a\"b-\"x\" \"x\"-z", "Pajek"));
    let project = "*Partition p\n*Vertices 2\n1\n1\n*Network n\n*Vertices 2\n*Arcs\n1 2\n\
                   *Vector v\n*Vertices 2\n0.5\n0.5\n";
    check("a", project, (2, "1-2", "ignored the partitions"));
}

#[test]
fn the_examples_of_the_graph6_specification_are_read() {
    check("a", "DQc\n", (5, "0-2 0-4 1-3 3-4", "graph6"));
    check("a", ":Fa@x^\n", (7, "0-1 0-2 1-2 5-6", "sparse6"));
    check("a", "&DI?AO?\n", (5, "0-2 0-4 1-3 3-4", "digraph6"));
}

#[test]
fn bad_lines_that_stand_alone_can_be_skipped() {
    let options = ReadOptions { skip_bad_lines: true, ..ReadOptions::default() };
    for text in [
        "%%MatrixMarket\n3 3 2\n1 2\n1 x\n",
        "p edge 3 1\ne 1 2\nc\nf 2 3\n",
        "*Vertices 3\n*Edgeslist\n1 2\n2 3 4\n",
    ] {
        check_with("a", text, &options, (3, "1-2", "line 4"));
    }
}

#[test]
fn pajek_may_start_with_prose() {
    for top in ["A title\n\n", "*Network n\n*Description of it,\nin 2 lines\n"] {
        check(
            "a",
            &format!("{top}*Vertices 3\n*Edges\n1 2\n"),
            (3, "1-2", "skipped the text above"),
        );
    }
    refused("a", "1 2\n*Vertices 3\n*Edges\n1 3\n", "line 1: expected a heading");
}

#[test]
fn a_value_that_is_not_finite_is_an_edge() {
    let text = format!("{BANNER} real\n4 4 3\n1 2 NaN\n2 3 -nan(ind)\n3 4 -inf\n");
    check("a", &text, (4, "1-2 2-3 3-4", "NaN"));
    check("a", "%%MatrixMarket matrix array\n2 2\n0\nnan\n0\n0\n", (2, "1-2", "NaN"));
}

#[test]
fn dimacs_may_count_each_edge_at_both_ends() {
    check("a", "p edge 3 4\ne 1 2\ne 2 3\n", (3, "1-2 2-3", "counts each edge twice"));
    refused("a", "p sp 3 4\na 1 2 1\na 2 3 1\n", "4 edges, but has 2");
    refused("a", "p edge 3 4\ne 1 2\ne 2 1\n", "4 edges, but has 2");
}

#[test]
fn the_note_tells_of_directions_only_where_a_file_has_them() {
    for (text, [directed, undirected]) in [
        ("*Vertices 2\n*Arcs\n*@\n1 2\n", ["Arcs", "Edges"]),
        ("*Vertices 2\n*@list\n1 2\n", ["Arcs", "Edges"]),
        ("p edge 2 1\n@ 1 2\n", ["a", "e"]),
        ("LEDA.GRAPH\nvoid\nvoid\n@\n2\n|{}|\n|{}|\n1\n1 2 0 |{}|\n", ["-1", "-2"]),
        ("%%MatrixMarket matrix coordinate pattern @\n2 2 1\n2 1\n", ["general", "symmetric"]),
        ("@\n", ["&DI?AO?", "DQc"]),
        ("graph [ directed @ edge [ source 1 target 2 ] ]", ["1", "0"]),
        (
            "<graphml><graph edgedefault='@'><edge source='a' target='b'/></graph></graphml>",
            ["directed", "undirected"],
        ),
        (
            "<graphml><graph><edge source='a' target='b' directed='@'/></graph></graphml>",
            ["true", "false"],
        ),
    ] {
        let tells = |word| {
            let (_, _, note) = read("a", &text.replace('@', word), &ReadOptions::default());
            note.contains("ignored the directions")
        };
        assert!(tells(directed) && !tells(undirected), "{text}");
    }
}
