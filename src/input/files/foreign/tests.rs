use super::{refuse_binary, refuse_signature, refuse_text};
use crate::input::ReadOptions;
use crate::input::testing::read_bytes;

#[test]
fn other_things_are_named() {
    let numbers: Vec<u8> = (0..200_u32).flat_map(u32::to_le_bytes).collect();
    let noise: Vec<u8> = (1..999_u32).map(|n| (n.wrapping_mul(0x9e37_79b9) >> 24) as u8).collect();
    let cases: [(&[u8], &str); _] = [
        (b"PARE\x40\0\0\0", "encrypted Parquet"),
        (b"FEA1\0\0\0\0", "Feather 1"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Excel"),
        (b"%PDF-1.7\n1 0 obj\n", "PDF"),
        (b"\x80\x04\x95", "pickle"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (b"MATLAB 5.0 MAT-file, Platform", "MATLAB"),
        (b"RDX3\nX\n\0\0\0\x03", "RData"),
        (b"SQLite format 3\0", "SQLite"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (b"Rar!\x1a\x07\x01\0", "RAR"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 12\n", "git lfs pull"),
        (b"\xef\xbb\xbf\n<!-- a -->\n<HTML lang=en>", "HTML"),
        (b"<!doctype html><title>404</title>", "HTML"),
        (b"<?xml version='1.0'?>\n<gexf>", "GEXF"),
        (b"<network><a/></network>", "XML"),
        (b"{\n \"nodes\": []}", "JSON"),
        (b"[[1, 2], [2, 3]]", "JSON"),
        (b"[1, 2]\n[2, 3]\n", "JSON"),
        (b"[\n  [\n    1,\n", "JSON"),
        (b"/* a */ strict graph \"a b\" {\na -- b\n}", "DOT"),
        (b"// a\ndigraph{a->b}", "DOT"),
        (&numbers, "binary data"),
        (&noise, "binary data"),
    ];
    for (bytes, words) in cases {
        let error = read_bytes("g", bytes, &ReadOptions::default(), 64).unwrap_err().to_string();
        assert!(error.contains(words) && error.contains("does not read"), "{words}: {error}");
    }
}

#[test]
fn names_that_look_like_signatures_are_not_refused() {
    for text in [
        "PAR1\tF2R\n",
        "MATLAB Octave\n",
        "[2Fe-2S] iron\n",
        "[1] [2]\n",
        "[[Paris]]\t[[France]]\n",
        "graph theory {}\n",
        "graph theory {'weight': 1}\n",
        "<http://a/b> <http://a/c/>\n",
        "<a> <b>\n",
        "{??~~}\n",
        "1\x012\n2\x013\n",
    ] {
        for refuse in [refuse_signature, refuse_binary, refuse_text] {
            assert!(refuse(text.as_bytes(), "g").is_ok(), "{text}");
        }
    }
}
