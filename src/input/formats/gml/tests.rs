use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::recognizes;
use crate::input::ReadOptions;
use crate::input::testing::{Edges, Vertices, edge, read_bytes, read_parts};

/// Names, and ways to spell them.
const NAMES: [(&str, [&str; 2]); 8] = [
    ("Björn", ["Bj&#246;rn", "Bj&ouml;rn"]),
    ("a & b", ["a &amp; b", "a & b"]),
    ("say \"hi\" now", ["say &quot;hi&#34; now", "say \\\"hi\\\" now"]),
    ("] # [", ["] # [", "&#x5D; # ["]),
    ("東京", ["東京", "&#x6771;&#20140;"]),
    ("&ÿ &x;", ["&&yuml; &x;", "&amp;ÿ &amp;x;"]),
    ("two lines", ["two\r\nlines", "two&#10;lines"]),
    ("7", ["7", " 7 "]),
];

fn read(text: &str) -> (Vertices, Edges, String) {
    read_bytes("g", text.as_bytes(), &ReadOptions::default(), 4096).unwrap()
}

fn refusal(text: &str) -> String {
    read_bytes("g", text.as_bytes(), &ReadOptions::default(), 4096).unwrap_err().to_string()
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_spelling_reads_back(
        pairs in prop::collection::vec((0..8_usize, 0..8_usize), 0..20),
        style: [bool; 6],
        gap in prop::sample::select(&[" ", "\n", "\r\n\t", "\r", " # a ] remark \"\n"][..]),
        chunk_bytes in 1..200_usize,
    ) {
        let [labelled, igraph, other_spelling, edges_first, quoted_ids, tight] = style;
        let id = |v: usize| if quoted_ids { format!("\"{v}\"") } else { v.to_string() };
        let pad = if tight { "" } else { gap };
        let nodes: String = NAMES.iter().enumerate().map(|(v, (_, spellings))| {
            let key = if !labelled { "comment" } else if igraph { "name" } else { "LABEL" };
            let (id, label) = (id(v), spellings[usize::from(other_spelling)]);
            format!("node{pad}[{pad}graphics [ id 99 label \"x\" ]{gap}id{gap}{id}{gap}{key}{pad}\"{label}\"{pad}]{pad}")
        }).collect();
        let edges: String = pairs.iter().map(|&(a, b)| {
            format!("edge{pad}[{pad}target {} id 5 weight -1.5E3{gap}source {}{pad}]{pad}", id(b), id(a))
        }).collect();
        let body = if edges_first { edges + &nodes } else { nodes + &edges };
        let text = format!("Creator \"graph [\"{gap}Version 1{gap}graph{pad}[{pad}directed 1 {body}]{pad}");
        let (vertices, edges, _) = read_bytes("g", text.as_bytes(), &ReadOptions::default(), chunk_bytes).unwrap();
        let name = |v: usize| if labelled { NAMES[v].0.to_owned() } else { v.to_string() };
        prop_assert_eq!(vertices, (0..8).map(name).collect::<Vertices>());
        let simple = pairs.iter().filter(|(a, b)| a != b).map(|&(a, b)| edge(name(a), name(b)));
        prop_assert_eq!(edges, simple.collect::<Edges>());
    }
}

#[test]
fn edge_lists_that_mention_graphs_are_not_gml() {
    for text in ["graph theory\n1 2\n", "graph [noun]\n", "1 2\ngraph [ a", "graphs [ a 1 ]", ""] {
        assert!(!recognizes(text.as_bytes()), "{text}");
    }
}

#[test]
fn a_backslash_may_end_a_string() {
    let text = "graph [ node [ id a label \"C:\\\"\n] node [ id b label \"D:\\\" ] edge [ source \
                a target b ] ]";
    assert_eq!(read(text).1, Edges::from([edge("C:\\", "D:\\")]));
}

#[test]
fn the_note_tells_of_ids_that_nodes_lack_or_share() {
    assert!(
        read("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]").2.contains("1 id that no node")
    );
    assert!(read("graph [ node [ id 1 ] node [ id 1 ] ]").2.contains("merged 1 node"));
    assert_eq!(read("graph [ edge [ source a target b ] ]").2, "GML");
}

#[test]
fn a_file_cut_anywhere_is_truncated() {
    let text = "graph [ node [ id 1 label \"a b\" ] edge [ source 1 target 2 ] ]";
    for length in 7..text.len() {
        assert!(refusal(&text[..length]).contains("truncated"), "{length}");
    }
}

#[test]
fn faults_are_named() {
    let deep = format!("graph [ {}", "a [ ".repeat(300));
    let long_id = format!("graph [ node [ id {} ] ]", "a".repeat(70_000));
    let long_string = format!("graph [ a \"{}", "a".repeat(17 << 20));
    for (text, words) in [
        ("graph [ a 1 ]\r\ngraph [ a 1 ]", "line 2: a second graph"),
        ("graph [\rnode [ id 1 id 2 ] ]", "line 2: a node needs one `id`, but this has 2"),
        ("graph [ node [ ] node [ ] edge [ source 0 target 1 ] ]", "some nodes have no `id`"),
        ("graph [ edge [ source 1 target 2 target 3 ] ]", "but this has 2"),
        ("graph [ node [ id 1 node [ id 2 ] ] ]", "missing `]`"),
        ("graph [ a 1 ] edge [ source 1 target 2 ]", "outside"),
        ("graph [ a 1 ] ]", "expected a key, found \"]\""),
        ("graph [ node [ id 1 label New York ] ]", "in quotes"),
        ("graph [ node [ id \"\" ] ]", "not empty"),
        (&deep, "256 deep"),
        (&long_id, "at most"),
        (&long_string, "longer than"),
    ] {
        assert!(refusal(text).contains(words), "{words}: {}", refusal(text));
    }
}

#[test]
fn parts_with_their_own_numbering_are_refused() {
    let labelled = ("a", &b"graph [ node [ id 0 label \"x\" ] edge [ source 0 target 1 ] ]"[..]);
    let plain = ("b", &b"graph [ edge [ source 0 target 2 ] ]"[..]);
    for parts in [[labelled, plain], [plain, labelled]] {
        let error = read_parts(&parts, &ReadOptions::default(), 64).unwrap_err();
        assert!(error.to_string().contains("parts"), "{error}");
    }
    assert_eq!(read_parts(&[plain, plain], &ReadOptions::default(), 64).unwrap().1.len(), 1);
}

#[test]
fn only_a_graph_of_whole_edges_may_be_left_open() {
    let (_, edges, note) = read("graph [ edge [ source a target b ]\n");
    assert_eq!(edges, Edges::from([edge("a", "b")]));
    assert!(note.contains("never closed"), "{note}");
    for end in ["edge [ source a target c", "] a [", "node [ id a ]"] {
        assert!(
            refusal(&format!("graph [ edge [ source a target b ] {end}")).contains("truncated")
        );
    }
}

#[test]
fn flags_for_tables_are_refused() {
    let options = ReadOptions { bipartite: true, ..ReadOptions::default() };
    for text in ["graph [ edge [ source 1 target 2 ] ]", "<graphml/>"] {
        let error = read_bytes("g", text.as_bytes(), &options, 64).unwrap_err();
        assert!(
            matches!(&error, crate::Error::Usage(why) if why.contains("`bipartite=true`")),
            "{error}"
        );
    }
}

#[test]
fn a_node_needs_no_id() {
    use crate::input::formats::testing::check;
    let text = "graph [ node [ id 1 ] node [ label \"1\" ] node [ ] node [ label \"a\" ] \
                edge [ source 1 target \"a\" ] ]";
    check("a", text, (4, "1-a", "GML"));
}
