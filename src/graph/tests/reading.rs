//! The rules for text: size lines, ids, labels and faults.

use super::{Conversion, from_batch, gzip, ids_of};
use crate::input::{Batch, Id};
use crate::{Error, Graph};

fn refusal(text: impl AsRef<[u8]>) -> String {
    Conversion::cramped(2, 64).read(&[text]).unwrap_err().to_string()
}

#[test]
fn a_first_line_gives_the_sizes_only_if_the_rest_agrees() {
    let cases: [(&[&str], Option<bool>, u64); 12] = [
        (&["# sizes\n9 2\n5 6\n6 7\n"], None, 2),
        (&["9 2\n5 6\n6 7\n"], Some(false), 3),
        (&["9 3\n5 6\n6 7\n"], None, 3),
        (&["9 3\n5 6\n6 7\n"], Some(true), 2),
        (&["3 2\n5 6\n7 8\n"], None, 3),
        (&["9 2 0.5\n5 6\n6 7\n"], None, 3),
        (&["9 1\n5 6\n6 5\n"], None, 1),
        (&["9 1\n5 6\n6 7\n"], None, 3),
        (&["3 2\na b\nb c\n"], None, 2),
        (&["9 3\n5 6\n", "6 7\n7 8\n"], None, 3),
        (&["9 1\n5 6\n", "9 2\n6 7\n7 8\n"], None, 3),
        (&["from to\n5 6\n", "from to\n6 7\n"], Some(true), 2),
    ];
    for (parts, header, edges) in cases {
        let mut conversion = Conversion::cramped(2, 5);
        conversion.options.header = header;
        assert_eq!(conversion.read(parts).unwrap().0.edges(), edges, "{parts:?} {header:?}");
    }
}

#[test]
fn one_note_says_what_was_decided_and_dropped() {
    let text = gzip(b"\xef\xbb\xbf4 4\n7 007 0.5\n007 7\n1 1\n7 2\n");
    let (graph, said) = Conversion::roomy().read(&[text]).unwrap();
    assert_eq!(ids_of(&graph), ["7", "2", "007", "1"]);
    let expected = "part0: gzip; edge list; ignored the columns after the second; took \"4 4\" as \
        a size line (`header=false` makes it an edge); integer ids; \
        dropped 1 loop; dropped 1 repeated edge";
    assert!(said.ends_with(expected), "{said}");
}

#[test]
fn faults_are_named() {
    for empty in ["", "\n\n", "# nothing\n", "3 3\n"] {
        assert!(refusal(empty).contains("no edges"), "{empty:?}");
    }
    assert!(refusal("1 2\n3 # three\n").contains("line 2: expected two vertex ids"));
    assert!(refusal("1 2\n3 4\0\x1b\n").contains(r#"found "3 4\0\u{1b}""#));
    let endless = format!("1 2\n2 3\n{}", "x".repeat(17 << 20));
    assert!(refusal(endless).contains("line 3: expected a line shorter than 16M"));
}

#[test]
fn gzip_cut_anywhere_or_damaged_is_an_error() {
    let mut packed = gzip(b"10 20\n20 30\n30 40\n40 50\n");
    for length in 2..packed.len() {
        assert!(refusal(&packed[..length]).contains("gzip data is truncated"), "{length}");
    }
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    assert!(refusal(packed).contains("gzip data is damaged"));
}

#[test]
fn vertices_that_outgrow_the_budget_are_refused() {
    let mut conversion = Conversion::roomy();
    conversion.limits.vertex_bytes = 10_000;
    let text: String = (0..1000).map(|n| format!("a{n} b{n}\n")).collect();
    let error = conversion.read(&[text]).unwrap_err();
    assert!(matches!(&error, Error::Resources(why) if why.contains("`memory`")), "{error}");
}

#[test]
fn labels_replace_the_ids_only_if_each_vertex_has_its_own() {
    let cases: [(&[(u64, &str)], _); 5] = [
        (&[(1, "z"), (2, "y"), (3, "x"), (1, "z")], ["y", "z", "x"]),
        (&[(1, "10"), (2, "9"), (3, "8")], ["9", "10", "8"]),
        (&[(1, "z"), (2, "y"), (2, "y")], ["1", "2", "3"]),
        (&[(1, "z"), (2, "y"), (3, "z")], ["1", "2", "3"]),
        (&[(1, "z"), (2, "y"), (3, "x"), (1, "w")], ["1", "2", "3"]),
    ];
    for (labels, expected) in cases {
        let mut batch = Batch::default();
        batch.edge(Id::Number(1), Id::Number(2));
        batch.vertex(Id::Number(3));
        labels.iter().for_each(|&(id, label)| batch.label(Id::Number(id), label));
        let (graph, said) = from_batch(&batch);
        assert_eq!(ids_of(&graph), expected);
        assert_eq!(said.contains("kept the ids"), expected[0] == "1");
    }
}

#[test]
fn graphs_from_edges_keep_their_lone_vertices() {
    let graph = Graph::from_edges(4, &[(0, 2), (2, 3), (3, 2)]);
    assert_eq!(ids_of(&graph), ["2", "0", "3", "1"]);
    let csr = graph.csr().unwrap();
    assert_eq!((csr.vertices(), csr.neighbors(0), csr.degree(3)), (4, &[1, 2][..], 0));
    assert_eq!(Graph::from_edges(0, &[]).csr().unwrap().vertices(), 0);
}

#[test]
fn a_size_line_and_two_spellings_are_found_among_ids_on_disk() {
    let ids = || (1..=300u64).map(|n| (n << 40, (n % 300 + 1) << 40));
    let both_ways: String = ids().map(|(a, b)| format!("{a} {b}\n{b} {a}\n")).collect();
    let mut conversion = Conversion::cramped(2, 50);
    for (first, edges) in [("300 300", 300), ("299 300", 301), ("300 299", 301)] {
        let (graph, said) = conversion.read(&[format!("{first}\n{both_ways}")]).unwrap();
        assert!(graph.edges() == edges && said.contains("matched on disk"), "{first}: {said}");
    }
    conversion.options.ids = None;
    let error = conversion.read(&[format!("{both_ways}1 0{}\n", 299u64 << 40)]).unwrap_err();
    assert!(error.to_string().contains("same number"), "{error}");
}
