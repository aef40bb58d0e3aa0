use std::io::{self, Read};

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Decoder, Guess};
use crate::Result;
use crate::input::ReadOptions;
use crate::input::testing::{Edges, edge, read_bytes};

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    match encoding.name() {
        "UTF-16LE" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "UTF-16BE" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    }
}

fn read(bytes: &[u8], encoding: Option<&str>) -> Result<(Edges, String)> {
    let options = ReadOptions { encoding: encoding.map(str::to_owned), ..ReadOptions::default() };
    read_bytes("g", bytes, &options, 4096).map(|(_, edges, note)| (edges, note))
}

/// Decodes with reads of `step` bytes.
fn streamed(bytes: &[u8], known: Option<&'static Encoding>, step: usize) -> io::Result<String> {
    let bytes = Box::new(io::Cursor::new(bytes.to_vec()));
    let mut decoder = Decoder::new(bytes, known, Guess::default(), "g");
    let (mut text, mut piece) = (Vec::new(), vec![0; step]);
    while let length @ 1.. = decoder.read(&mut piece)? {
        text.extend_from_slice(&piece[..length]);
    }
    Ok(String::from_utf8(text).unwrap())
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn text_reads_back_in_pieces_of_any_size(
        text in "[a1 \né€東😀\u{feff}]{0,40}",
        step in 1..20_usize,
    ) {
        for known in [None, Some(UTF_8), Some(UTF_16LE), Some(UTF_16BE)] {
            let bytes = encoded(&text, known.unwrap_or(UTF_8));
            prop_assert_eq!(streamed(&bytes, known, step).unwrap(), text.replace('\u{feff}', ""));
        }
    }

    #[test]
    fn the_guess_is_that_of_looking_at_the_whole_file(
        bytes in prop::collection::vec(prop::sample::select(&b"aaa\n\xc3\xa9\xe2\x82\xfc"[..]), 0..12),
        step in 1..8_usize,
    ) {
        let expected = match std::str::from_utf8(&bytes) {
            Ok(text) => Some(text.to_owned()),
            Err(_) if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => None,
            Err(_) => Some(WINDOWS_1252.decode(&bytes).0.into_owned()),
        };
        prop_assert_eq!(streamed(&bytes, None, step).ok(), expected);
    }
}

#[test]
fn usual_encodings_need_no_flag() {
    for (encoding, mark, words) in [
        (UTF_8, "", "UTF-8"),
        (WINDOWS_1252, "", "Windows-1252"),
        (UTF_16LE, "\u{feff}", "UTF-16LE"),
        (UTF_16LE, "", "UTF-16LE"),
        (UTF_16BE, "\u{feff}", "UTF-16BE"),
        (UTF_16BE, "", "UTF-16BE"),
    ] {
        let text = format!("{mark}{}Müller\tx\r\n", "x\ty\r\n".repeat(30_000));
        let (edges, note) = read(&encoded(&text, encoding), None).unwrap();
        assert_eq!(edges, Edges::from([edge("x", "y"), edge("Müller", "x")]));
        assert!(note.contains(words), "{note}");
    }
}

#[test]
fn a_name_in_two_encodings_is_an_error() {
    let [utf8, windows] = [UTF_8, WINDOWS_1252].map(|encoding| encoded("Müller x\n", encoding));
    let between = b"x y\n".repeat(30_000);
    for parts in [[&utf8[..], &between, &windows], [&windows, &between, &utf8]] {
        let error = read(&parts.concat(), None).unwrap_err().to_string();
        assert!(
            ["line 30002", "line 1 ", "`encoding`"].iter().all(|w| error.contains(w)),
            "{error}"
        );
    }
}

#[test]
fn a_flag_or_a_declaration_names_the_encoding() {
    let expected = Edges::from([edge("東京", "表")]);
    assert_eq!(read(&encoded("東京 表\n", SHIFT_JIS), Some("CP932")).unwrap().0, expected);
    assert_eq!(read(&encoded("\u{feff}東京 表\n", UTF_16BE), Some("utf_16")).unwrap().0, expected);
    let xml = "<?xml version='1.0' encoding='Shift_JIS'?><graphml><graph><edge source='東京' \
               target='表'/></graph></graphml>";
    assert_eq!(read(&encoded(xml, SHIFT_JIS), None).unwrap().0, expected);
    assert_eq!(read(b"\xc3\xa9 x\n", Some("latin-1")).unwrap().0, Edges::from([edge("Ã©", "x")]));
}

#[test]
fn bytes_that_do_not_fit_are_errors() {
    for (bytes, encoding, words) in [
        (&b"1 2\nM\xfcller 3\n"[..], Some("utf8"), "line 2: the byte 0xFC is not UTF-8"),
        (b"\xff\xfe1\0 \x002\0\n", None, "truncated"),
        (b"\xff\xfe1\0 \0\0\xdc\n\0", None, "not UTF-16LE"),
        (b"1 2\n", Some("klingon"), "no encoding is called"),
    ] {
        let error = read(bytes, encoding).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
