//! Graph files: writing them, and opening whole and damaged ones.

use std::io::Write;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use super::{Conversion, gzip, ids_of, write};
use crate::graph::header::Header;
use crate::graph::section::{Section, digest};
use crate::{Context, Error, Graph, ReadOptions, Result, convert, verify};

const TEXTS: [&str; 2] = ["1 2\n2 3\n3 1\n3 4\n", "a b\nb é\né a\né d\n"];

fn file_of(text: &str) -> Vec<u8> {
    Conversion::roomy().read(&[text]).unwrap().0.image.to_vec()
}

fn open_and_check(path: &Path, context: &Context) -> Result<Graph> {
    let graph = Graph::open(path, &ReadOptions::default(), context)?;
    graph.csr()?;
    graph.ids()?;
    Ok(graph)
}

fn name_of(pipe: &impl AsRawFd) -> PathBuf {
    format!("/dev/fd/{}", pipe.as_raw_fd()).into()
}

fn open_piped(bytes: &[u8], context: &Context) -> Result<Graph> {
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(bytes).unwrap();
    drop(writer);
    open_and_check(&name_of(&reader), context)
}

#[test]
fn text_and_graph_files_arrive_through_pipes() {
    let file = file_of(TEXTS[1]);
    for memory in [0, 1 << 30] {
        for bytes in [TEXTS[1].as_bytes(), &file, &gzip(&file)] {
            let graph = open_piped(bytes, &Context::default().with_memory(memory)).unwrap();
            assert_eq!(graph.image[..], file);
        }
    }
}

#[test]
fn every_flipped_bit_and_every_other_length_is_found() {
    let (dir, context) = (tempfile::tempdir().unwrap(), Context::default().with_threads(1));
    let open = |bytes: &[u8]| open_and_check(&write(dir.path(), "g.tlg", bytes), &context);
    for file in TEXTS.map(file_of) {
        context
            .install(|| {
                open(&file)?;
                for bit in 0..8 * file.len() {
                    let mut bytes = file.clone();
                    bytes[bit / 8] ^= 1 << (bit % 8);
                    match open(&bytes) {
                        Err(Error::NewerVersion { .. }) => assert!((8..12).contains(&(bit / 8))),
                        other => assert!(matches!(other, Err(Error::Damaged { .. })), "bit {bit}"),
                    }
                }
                let longer = [&file[..], &[0]].concat();
                for length in (1..=longer.len()).filter(|&length| length != file.len()) {
                    let bytes = &longer[..length];
                    for outcome in [open(bytes), open_piped(bytes, &context)] {
                        assert!(matches!(outcome, Err(Error::Damaged { .. })), "{length} bytes");
                    }
                }
                Ok(())
            })
            .unwrap();
    }
}

/// Makes the checksums of a changed file right again.
pub(super) fn reseal(header: &Header, bytes: &mut [u8]) {
    let mut header = header.clone();
    for entry in &mut header.entries {
        let block = |at: std::ops::Range<u64>| &bytes[at.start as usize..at.end as usize];
        entry.checksum = entry.find_checksum(&|_, range| Ok(digest(block(range)))).unwrap();
    }
    let start = header.to_bytes();
    bytes[..start.len()].copy_from_slice(&start);
}

#[test]
fn impossible_content_is_found_despite_right_checksums() {
    let file = file_of(TEXTS[1]);
    let header = Header::parse(&file, Path::new("")).unwrap();
    let changes = [
        (Section::Offsets, 0, 1),
        (Section::Offsets, 16, 2),
        (Section::Offsets, 16, 4),
        (Section::Offsets, 32, 9),
        (Section::Targets, 28, 4),
        (Section::Ids, 8, 1),
        (Section::Ids, 16, 99),
        (Section::IdText, 2, 0xff),
    ];
    for (section, at, value) in changes {
        let mut bytes = file.clone();
        bytes[header.entry(section).offset as usize + at] = value;
        reseal(&header, &mut bytes);
        let message = open_piped(&bytes, &Context::default()).unwrap_err().to_string();
        assert!(message.contains("impossible") || message.contains("not UTF-8"), "{message}");
    }
}

#[test]
fn verify_finds_an_arc_without_its_reverse_despite_right_checksums() {
    let dir = tempfile::tempdir().unwrap();
    let context = Context::default();
    let file = file_of(TEXTS[0]);
    let header = Header::parse(&file, Path::new("")).unwrap();
    let with = |targets: [u32; 8]| {
        let mut bytes = file.clone();
        let start = header.entry(Section::Targets).offset as usize;
        bytes[start..][..32].copy_from_slice(bytemuck::bytes_of(&targets));
        reseal(&header, &mut bytes);
        verify(write(dir.path(), "g.tlg", &bytes), &context)
    };
    // The lists have 3, 2, 2 and 1 neighbors.
    with([1, 2, 3, 0, 2, 0, 1, 0]).unwrap();
    let cases = [
        ("3 → 1 in place of 3 → 0", [1, 2, 3, 0, 2, 0, 1, 1]),
        ("one-way arcs that keep all degrees", [1, 2, 3, 0, 3, 0, 1, 2]),
        ("loops", [1, 2, 3, 0, 1, 0, 2, 0]),
        ("a list out of order", [2, 1, 3, 0, 2, 0, 1, 0]),
        ("a repeated edge", [1, 1, 2, 0, 0, 0, 3, 2]),
    ];
    for (fault, targets) in cases {
        let error = with(targets).expect_err(fault);
        assert!(matches!(error, Error::Damaged { .. }), "{fault}: {error}");
        assert!(error.to_string().contains("simple undirected"), "{fault}: {error}");
    }
}

#[test]
fn converting_writes_the_file_whole_or_not_at_all() {
    let dir = tempfile::tempdir().unwrap();
    let context = Context::default().with_temp_dir(dir.path()).with_memory(0);
    let run = |input: &Path, output: &Path| {
        convert(&[input.to_owned()], output, &ReadOptions::default(), &context)
    };
    let (good, bad) =
        (write(dir.path(), "good", TEXTS[1].as_bytes()), write(dir.path(), "bad", b"1"));
    let (output, copy) = (dir.path().join("g.tlg"), dir.path().join("copy.tlg"));
    let hash = run(&good, &output).unwrap().content_hash();
    run(&output, &copy).unwrap();
    run(&good, Path::new("/dev/null")).unwrap();
    assert!(matches!(run(&bad, &output), Err(Error::BadLine { .. })));
    assert!(matches!(run(&good, &good), Err(Error::Usage(_))));
    assert!(matches!(run(&dir.path().join("missing"), &output), Err(Error::Io { .. })));
    context.cancel();
    assert!(matches!(run(&good, &output), Err(Error::Interrupted)));

    assert_eq!(std::fs::read_dir(dir.path()).unwrap().count(), 4);
    for path in [output, copy] {
        assert_eq!(std::fs::read(&path).unwrap(), file_of(TEXTS[1]));
        let graph = open_and_check(&path, &Context::default()).unwrap();
        assert_eq!((graph.vertices(), graph.edges(), graph.max_degree()), (4, 4, 3));
        assert_eq!(ids_of(&graph), ["é", "a", "b", "d"]);
        assert_eq!(graph.content_hash(), hash);
    }
    assert_ne!(Conversion::roomy().read(&[TEXTS[0]]).unwrap().0.content_hash(), hash);
}

#[test]
fn cancelling_ends_the_wait_for_a_silent_pipe() {
    let (reader, _writer) = std::io::pipe().unwrap();
    let context = Context::default();
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| open_and_check(&name_of(&reader), &context));
        std::thread::sleep(std::time::Duration::from_millis(20));
        context.cancel();
        assert!(matches!(waiting.join().unwrap(), Err(Error::Interrupted)));
    });
}
