//! The files were written by pyarrow, with `write.py` in their folder.

use crate::error::{Error, Result};
use crate::input::testing::{Edges, edge, read_bytes, read_parts};
use crate::input::{InputFormat, ReadOptions};

const EDGES: [[u64; 2]; 7] = [[1, 2], [2, 3], [3, 1], [3, 4], [4, 100], [100, 2], [7, 1]];
const TYPES: [&str; 3] = ["types.parquet", "types.arrow", "types.arrows"];
const SMALL: [&str; 3] = ["edges.parquet", "edges.arrow", "edges.arrows"];

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/inputs/columnar/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn with_target(column: &str) -> ReadOptions {
    ReadOptions { columns: Some(vec!["a".into(), column.into()]), ..ReadOptions::default() }
}

/// Reads in blocks of three rows, so that blocks, pages and groups end in different places.
fn read(bytes: &[u8], options: &ReadOptions) -> Result<Edges> {
    read_bytes("g", bytes, options, 48).map(|(_, edges, _)| edges)
}

fn edges(target: impl Fn(u64) -> String) -> Edges {
    EDGES.iter().map(|&[a, b]| edge(a, target(b))).collect()
}

fn plain() -> Edges {
    edges(|b| b.to_string())
}

#[track_caller]
fn assert_refused(bytes: &[u8], options: &ReadOptions, words: &str) {
    let error = read(bytes, options).unwrap_err().to_string();
    assert!(error.contains(words), "{words}: {error}");
}

#[test]
fn ids_of_each_type_are_those_of_their_text() {
    let alike = "int8 int16 int32 uint8 uint16 uint32 uint64 float double string large_string \
                 string_view binary large_binary binary_view decimal coded_text coded_number 4";
    let others = [
        ("long", edges(|b| format!("a long name for {b}"))),
        ("negative", edges(|b| format!("-{b}"))),
        ("high32", edges(|b| ((1 << 32) - b).to_string())),
        ("high64", edges(|b| b.wrapping_neg().to_string())),
        ("hash", edges(|b| format!("0xff{b:02x}"))),
        ("uuid", edges(|b| format!("00000000-0000-0000-0000-{b:012x}"))),
    ];
    for name in TYPES {
        let alike = alike.split_whitespace().map(|column| (column, plain()));
        for (column, expected) in alike.chain(others.clone()) {
            let found = read(&file(name), &with_target(column));
            assert_eq!(found.unwrap(), expected, "{name} {column}");
        }
        assert_refused(&file(name), &with_target("lists"), "holds lists or records");
        assert_refused(&file(name), &with_target("flags"), "holds booleans");
        assert_refused(&file(name), &with_target("gone"), "has no column \"gone\"");
    }
}

#[test]
fn each_codec_and_encoding() {
    for bytes in ["encodings-1.parquet", "encodings-2.parquet"].map(file) {
        for column in ["gzip", "zstd", "lz4", "snappy"] {
            assert_eq!(read(&bytes, &with_target(column)).unwrap(), plain(), "{column}");
        }
        assert_refused(&bytes, &with_target("brotli"), "write it again with snappy");
    }
}

#[test]
fn a_null_or_a_float_that_is_no_id_makes_a_bad_row() {
    let rest: Edges = [0, 1, 2, 3, 5].map(|row| edge(EDGES[row][0], EDGES[row][1])).into();
    for bytes in TYPES.map(file) {
        for column in ["null_number", "null_text", "null_coded", "not_whole", "rounded"] {
            assert_refused(&bytes, &with_target(column), "row 5: expected a");
            let options = ReadOptions { skip_bad_lines: true, ..with_target(column) };
            let (_, edges, note) = read_bytes("g", &bytes, &options, 48).unwrap();
            assert_eq!(edges, rest, "{column}");
            assert!(note.contains("skipped 2 bad") && note.contains("row 5"), "{note}");
        }
    }
}

#[test]
fn the_ends_are_found_as_in_text() {
    let options = &ReadOptions::default();
    for name in SMALL.into_iter().chain(["int96.parquet", "indexed.parquet"]) {
        assert_eq!(read(&file(name), options).unwrap(), plain(), "{name}");
    }
    assert_refused(&file("one-column.parquet"), options, "edges need two columns");
    assert_refused(&file("matrix.parquet"), options, "adjacency matrix");
    assert_refused(&file("events.arrow"), &with_target("ns"), "holds dates");
}

#[test]
fn parts_may_be_empty_or_text() {
    let (empty, full) = (file("empty.parquet"), file("edges.parquet"));
    let parts = [("_SUCCESS", &b""[..]), ("0", &empty), ("1", &full), ("2", b"100 8\n")];
    let (_, edges, _) = read_parts(&parts, &ReadOptions::default(), 48).unwrap();
    assert_eq!(edges, plain().into_iter().chain([edge(100, 8)]).collect());
}

#[test]
fn options_apply_or_are_refused() {
    let (bytes, none) = (&file("edges.parquet"), ReadOptions::default);
    let sides = EDGES.map(|[a, b]| edge(format!("L:{a}"), format!("R:{b}")));
    assert_eq!(read(bytes, &ReadOptions { bipartite: true, ..none() }).unwrap(), sides.into());
    assert_refused(bytes, &ReadOptions { delimiter: Some(','), ..none() }, "does not apply");
    let told = |format| ReadOptions { input_format: Some(format), ..none() };
    assert_eq!(read(bytes, &told(InputFormat::Parquet)).unwrap(), plain());
    assert_refused(bytes, &told(InputFormat::Arrow), "is parquet");
    assert_refused(b"1 2\n", &told(InputFormat::Parquet), "does not start as parquet");
}

#[test]
fn a_file_that_is_cut_or_joined_is_never_read_in_silence() {
    let options = &ReadOptions::default();
    for bytes in SMALL.map(file) {
        for length in (8..bytes.len()).step_by(bytes.len() / 40) {
            let told = read_bytes("g", &bytes[..length], options, 48)
                .map_or_else(|error| error.to_string(), |(.., note)| note);
            assert!(told.contains("truncated") || told.contains("cut short"), "{length}: {told}");
        }
        assert_refused(&bytes.repeat(2), options, "joined");
    }
}

/// Values have no checksum, so some of these are sound files of another graph.
#[test]
fn a_flipped_byte_causes_no_panic_and_asks_for_no_memory() {
    for mut bytes in SMALL.map(file) {
        let mut refused = 0;
        let places = (8..bytes.len()).step_by(bytes.len() / 160);
        for (at, mask) in places.zip([0xff, 0x80, 0x01].into_iter().cycle()) {
            bytes[at] ^= mask;
            match read(&bytes, &ReadOptions::default()) {
                Ok(edges) => assert!(edges.len() <= EDGES.len()),
                Err(Error::BadInput { .. }) => refused += 1,
                Err(other) => panic!("byte {at}: {other}"),
            }
            bytes[at] ^= mask;
        }
        assert!(refused > 40, "{refused}");
    }
}

#[test]
fn a_page_must_have_its_checksum() {
    let mut bytes = file("encodings-1.parquet");
    let value = bytes.windows(8).position(|word| word == 100_u64.to_le_bytes()).unwrap();
    bytes[value] = 101;
    assert_refused(&bytes, &with_target("gzip"), "checksum");
}
