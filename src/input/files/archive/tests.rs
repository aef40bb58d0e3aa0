//! Archives and compression, alone and inside each other.

use std::io::{self, Write};

use zip::CompressionMethod::{Deflated, Stored};

use super::members::is_extra;
use super::tar::HELD_BYTES;
use crate::Context;
use crate::input::testing::{Edges, edge, read_bytes};
use crate::input::{ReadOptions, Source};

const GRAPH: &[u8] = b"10 20\n20 30\n";
const PACKERS: [Packer; 4] = [gzip, bzip2, xz, zstd];

type Packer = fn(&[u8]) -> Vec<u8>;
type Files<'a> = [(&'a str, &'a [u8])];

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer.write_all(bytes).and_then(|()| packer.finish()).unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    liblzma::encode_all(bytes, 0).unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

fn tar(files: &Files) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, content).unwrap();
    }
    archive.into_inner().unwrap()
}

fn zip_by(method: zip::CompressionMethod, files: &Files) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_method(method);
    for &(name, content) in files {
        archive.start_file(name, options).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn zip(files: &Files) -> Vec<u8> {
    zip_by(Deflated, files)
}

/// The note, once the graph is found right.
fn note(bytes: &[u8]) -> String {
    let (_, edges, note) = read_bytes("g", bytes, &ReadOptions::default(), 4096).unwrap();
    assert_eq!(edges, Edges::from([edge(10, 20), edge(20, 30)]), "{note}");
    note
}

fn refusal(bytes: &[u8]) -> String {
    read_bytes("g", bytes, &ReadOptions::default(), 4096).unwrap_err().to_string()
}

fn large_graph() -> Vec<u8> {
    GRAPH.repeat(HELD_BYTES as usize / GRAPH.len() + 1)
}

#[test]
fn all_members_are_read() {
    for (pack, name) in PACKERS.into_iter().zip(["gzip", "bzip2", "xz", "zstd"]) {
        assert!(
            note(&[pack(&GRAPH[..7]), pack(b""), pack(&GRAPH[7..])].concat()).starts_with(name)
        );
        assert!(
            refusal(&[&pack(GRAPH)[..], b"30 40\n40 50\n50 60\n"].concat()).contains("damaged")
        );
    }
    note(&[gzip(GRAPH), vec![0; 999]].concat());
    assert!(refusal(&[gzip(GRAPH), vec![0; 9], gzip(GRAPH)].concat()).contains("damaged"));
}

#[test]
fn a_cut_anywhere_is_an_error() {
    let files = [("g.txt", GRAPH), ("README", b"text")];
    let cut = |whole: &[u8], start: usize, end: usize| {
        for length in start..end {
            let error = refusal(&whole[..length]);
            assert!(error.contains("truncated"), "{length}: {error}");
        }
    };
    for pack in PACKERS {
        let (one, archive) = (pack(GRAPH), pack(&tar(&files)));
        cut(&one, 5, one.len());
        cut(&one.repeat(2), one.len() + 1, 2 * one.len());
        cut(&archive, 5, archive.len());
    }
    cut(&zip(&files), 4, zip(&files).len());
    for start in [265, 510, 1020, 1535, 2045, 2555] {
        cut(&tar(&files), start, start + 5);
    }
    let large = gzip(&tar(&[("g.txt", &large_graph())]));
    cut(&large, large.len() - 2, large.len());
}

#[test]
fn a_changed_byte_in_a_zip_is_an_error() {
    let mut bytes = zip_by(Stored, &[("g.txt", GRAPH)]);
    let at = memchr::memmem::find(&bytes, GRAPH).unwrap();
    bytes[at] = b'7';
    assert!(refusal(&bytes).contains("wrong checksum"));
}

#[test]
fn the_graph_is_found_among_extras() {
    let name = format!("{}/out.net-work", "long".repeat(40));
    for graph in [GRAPH, &large_graph()] {
        let extras = ["a/README.x", "a/meta.x", "a/._out.x", "a/ent.x.person.name", "LICENSE.txt"];
        let mut files = extras.map(|extra| (extra, &b"1 2\n"[..])).to_vec();
        files.insert(2, (&name, graph));
        for bytes in [tar(&files), zip(&files), gzip(&tar(&files)), zstd(&zip(&files))] {
            assert!(note(&bytes).contains(&name));
        }
    }
    for archive in [tar, zip] {
        assert!(note(&archive(&[("k.txt", b"About"), ("k.edges", GRAPH)])).contains("k.edges"));
    }
}

#[test]
fn graphs_with_names_like_extras_are_candidates() {
    for name in
        ["citations.txt", "license.edges", "out.html", "./a.csv", "metabolic.txt", "relations"]
    {
        assert!(!is_extra(name), "{name}");
    }
}

#[test]
fn several_candidates_or_none_are_listed() {
    for archive in [tar, zip] {
        for first in [GRAPH, &large_graph()] {
            let error = refusal(&archive(&[("a.txt", first), ("b.csv", GRAPH)]));
            assert!(error.contains("several") && error.contains("\"a.txt\", \"b.csv\""), "{error}");
        }
        assert!(refusal(&archive(&[("readme.html", GRAPH)])).contains("readme.html"));
        let names: Vec<_> = (0..20).map(|n| n.to_string()).collect();
        let files: Vec<_> = names.iter().map(|name| (&**name, GRAPH)).collect();
        assert!(refusal(&archive(&files)).contains("and 8 more"));
    }
}

#[test]
fn documents_that_are_zips_are_named() {
    for (name, words) in [("xl/workbook.xml", "xlsx"), ("content.xml", "ods")] {
        assert!(refusal(&zip(&[("a", GRAPH), (name, GRAPH)])).contains(words));
    }
}

#[test]
fn wrappings_nest_to_a_limit() {
    let nested = bzip2(&tar(&[("a.zip", &zip(&[("v1.0/G.SIF.gz", &gzip(GRAPH))]))]));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, nested).unwrap();
    let mut source = Source::open(file.path(), &Context::default()).unwrap();
    assert_eq!(source.peek(99).unwrap(), GRAPH);
    assert_eq!(source.suffix.as_str(), "sif");
    let packed = |times| (0..times).fold(GRAPH.to_vec(), |bytes, _| gzip(&bytes));
    note(&packed(6));
    assert!(refusal(&packed(7)).contains("more than 6 times"));
}

#[test]
fn a_file_of_edges_is_taken_from_among_other_tables() {
    let other = &b"1 2\n"[..];
    for archive in [tar, zip] {
        for name in ["edges.csv", "d/x_Edges.tsv", "x.edges", "raw/edge.csv"] {
            let files = [
                ("nodes.csv", &large_graph()[..]),
                ("target.csv", other),
                (name, GRAPH),
                ("edge-feat.csv", other),
            ];
            assert!(note(&archive(&files)).contains(name));
        }
        for rival in ["test_edges.csv", "b.gml"] {
            assert!(refusal(&archive(&[("edges.csv", GRAPH), (rival, other)])).contains("several"));
        }
    }
}
