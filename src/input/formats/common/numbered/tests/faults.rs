//! Damaged files and wrong calls get errors that say what is wrong.

use super::{BANNER, refused};
use crate::error::Error;
use crate::input::testing::{read_bytes, read_parts};
use crate::input::{InputFormat, ReadOptions};

const SAMPLES: [(InputFormat, &str); 9] = [
    (InputFormat::MatrixMarket, "%%MatrixMarket matrix coordinate real\n3 3 2\n1 2 1\n2 3 1\n"),
    (InputFormat::MatrixMarket, "%%MatrixMarket array skew-symmetric\n3 3\n1\n0\n1\n"),
    (InputFormat::Metis, "3 2 11 1\n1 2 1\n1 1 1 3 1\n1 2 1\n"),
    (InputFormat::Metis, "3 4 100\n2\n1 3\n2\n"),
    (InputFormat::Dimacs, "p edge 3 2\ne 1 2\ne 2 3\n"),
    (InputFormat::Pajek, "*Vertices 3\n1 \"a\"\n*Edges 1\n1 2\n*Matrix\n0 0 0 0 0 1 0 0 0\n"),
    (InputFormat::Leda, "LEDA.GRAPH\nvoid\nvoid\n-2\n2\n|{}|\n|{}|\n1\n1 2 0 |{}|\n"),
    (InputFormat::Graph6, "DQc\n"),
    (InputFormat::Graph6, ":Fa@x^\n"),
];

#[test]
fn sizes_that_disagree_give_both_numbers() {
    refused("a", &format!("{BANNER}\n3 3 9\n1 2\n"), "9 entries, but has 1");
    refused("a", &format!("{BANNER}\n%3 3 1\n1 2\n2 3\n"), "1 entries, but has 2");
    refused("a.mtx", "3 3 9\n1 2\n", "9 entries, but has 1");
    refused("a", "%%MatrixMarket matrix array\n2 2\n0\n1\n1\n", "4 values, but has 3");
    refused("a", &format!("{BANNER} symmetric\n2 3 1\n1 2\n"), "2 rows and 3 columns");
    refused("a", "5 4\n2 3\n1 3\n1 2 5\n", "5 vertices, but has lines for 3");
    refused("a", "3 3\n2\n1 3\n2\n", "3 edges, but lists 4 neighbors");
    refused("a.graph", "3 1\n2\n3\n\n", "only one of their ends");
    refused("a", "p edge 3 1\ne 1 2\ne 2 3\n", "1 edges, but has 2");
    refused("a", "*Vertices 3\n*Edges 2\n1 2\n", "2 edges, but has 1");
    refused("a", "*Vertices 2\n*Matrix\n0 1\n", "4 matrix cells, but has 2");
    refused("a", "LEDA.GRAPH\nvoid\nvoid\n3\n|{}|\n0\n", "3 vertices, but has 1");
    refused("a", "LEDA.GRAPH\nvoid\nvoid\n1\n|{}|\n", "ends before the number of edges");
    refused("a.g6", "DQ\n", "2 characters for 5 vertices, but there are 1");
    refused("a.g6", "DQd\n", "ends badly");
    refused("a", ":~?@c_\n", "truncated");
}

#[test]
fn a_bad_line_gives_its_number_and_content() {
    refused("a", &format!("{BANNER}\n%\n3 3 2\n1 2\n0 2\n"), "line 5: expected a row from 1 to 3");
    refused("a", &format!("{BANNER}\n3 3 1\n1 2 x\n"), "found \"1 2 x\"");
    refused("a.graph", "2 1\n2\n%\n1\n\n1\n", "line 6: expected no more lines");
    refused("a", "5 4\n1\n0 2\n1 3\n2 4\n3\n", "line 3: expected METIS neighbors from 1 to 5");
    refused("a.graph", "2 1 2\n2\n1\n", "line 1: expected a METIS header");
    refused("a.col", "c\ne 1 2\n", "line 2: expected a graph's problem line");
    refused("a", "p cnf 3 1\n1 -2 0\n", "line 1: expected a graph's problem line");
    refused("a", "*Vertices 2\n1 a\n*Arcs\n1 2\n\n*Edges\n1 3\n", "line 7: expected two vertices");
    refused("a", "*Vertices 2\n1 \"a\n", "line 2: expected a label's closing quote");
    refused("a", "*Vertices 2\n*Arcs\n1 2\n*Odd\n", "line 4: expected a heading");
    refused("a", "*Edges\n1 2\n", "line 1: expected \"*Vertices\"");
}

#[test]
fn several_graphs_are_refused() {
    refused("a", "DQc\nBw\n", "several graphs");
    refused("a", ">>sparse6<<:Fa@x^\n;Fa\n", "several graphs");
    refused("a", "*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 2\n", "line 5: a second network");
}

#[test]
fn huge_declared_sizes_are_refused_at_once() {
    let huge = 1_000_000_000_000u64;
    for text in [
        format!("{BANNER}\n{huge} {huge} 1\n1 2\n"),
        format!("{huge} 2\n2\n1 3\n2\n"),
        format!("p edge {huge} 1\ne 1 2\n"),
        format!("*Vertices {huge}\n"),
        format!("LEDA.GRAPH\nvoid\nvoid\n{huge}\n"),
        ":~~~~~~~~_\n".to_owned(),
    ] {
        refused("a", &text, "the limit is 4294967295");
    }
    refused("a", "p edge 4000000000 3\ne 1 2\n", "3 edges, but has 1");
    refused("a", "p edge 4000000000 1\ne 1 2\n", "too many vertices");
}

#[test]
fn flags_that_cannot_apply_are_refused() {
    let plain = ReadOptions::default;
    for (format, text) in SAMPLES {
        let sides = (format != InputFormat::MatrixMarket)
            .then(|| ReadOptions { bipartite: true, ..plain() });
        let others = [
            ReadOptions { header: Some(false), ..plain() },
            ReadOptions { delimiter: Some(','), ..plain() },
            ReadOptions { columns: Some(vec!["1".into(), "2".into()]), ..plain() },
        ];
        for options in others.into_iter().chain(sides) {
            let outcome = read_bytes("a", text.as_bytes(), &options, 64);
            assert!(matches!(outcome, Err(Error::Usage(_))), "{text} {outcome:?}");
        }
    }
}

#[test]
fn labelled_parts_are_not_mixed_up() {
    let labelled: &[u8] = b"*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n";
    let plain: &[u8] = b"p edge 3 1\ne 2 3\n";
    let read = |a, b| read_parts(&[("a", a), ("b", b)], &ReadOptions::default(), 64);
    for (a, b) in [(labelled, labelled), (labelled, plain), (plain, labelled)] {
        assert!(read(a, b).unwrap_err().to_string().contains("label"));
    }
    assert_eq!(read(plain, b"p edge 3 1\ne 1 2\n").unwrap().1.len(), 2);
}

#[test]
fn extreme_numbers_and_cuts_have_one_outcome_at_any_chunk_size() {
    for (format, text) in SAMPLES {
        let cuts = (0..text.len()).map(|length| text[..length].to_owned());
        let numbers = text.match_indices(|c: char| c.is_ascii_digit()).flat_map(|(at, _)| {
            let values = ["0", "18446744073709551615", "99999999999999999999999"];
            values.map(|value| format!("{}{value}{}", &text[..at], &text[at + 1..]))
        });
        for (text, input_format) in
            cuts.chain(numbers).zip([None, Some(format)].into_iter().cycle())
        {
            let options = ReadOptions { input_format, ..ReadOptions::default() };
            let read =
                |chunk_bytes| read_bytes("a.graph", text.as_bytes(), &options, chunk_bytes).ok();
            assert_eq!(read(1), read(4096), "{text}");
        }
    }
}
