//! The graph file's header, with its table of sections. docs/formats.md gives it byte by byte.

use std::path::Path;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::xxh3_64;

use super::section::{ALIGNMENT, Digest, Entry, Section, digest};
use crate::error::{Error, Result};

const _: () = assert!(cfg!(target_endian = "little"), "graph files are mapped as little-endian");

pub(super) const MAGIC: [u8; 8] = *b"\x89TLG\r\n\x1a\n";
pub(super) const MAX_HEADER_BYTES: usize = header_bytes(MAX_SECTIONS);
pub(super) const MAX_VERTICES: u64 = u32::MAX as u64;
const VERSION: u32 = 2;
const MAX_SECTIONS: usize = 100;
/// A limit on section lengths that keeps file offsets from overflowing.
const MAX_SECTION_BYTES: u64 = 1 << 56;

/// The header fields that follow the version number, in every version of the format.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub has_text_ids: bool,
    pub vertices: u32,
    pub max_degree: u32,
    pub edges: u64,
}

#[derive(Clone)]
pub(super) struct Header {
    pub sizes: Sizes,
    /// The number of mutual pairs, or 0 if the file has no directions.
    pub mutual_pairs: u64,
    /// The table of sections, in file order.
    pub entries: Vec<Entry>,
}

/// The bytes with which every version starts.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Start {
    magic: [u8; 8],
    version: u32,
    /// 0 if the ids are numbers, 1 if they are text.
    id_kind: u32,
    vertices: u32,
    max_degree: u32,
    edges: u64,
}

/// The fixed part of a version 2 header, which precedes the table of sections.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Version2 {
    start: Start,
    mutual_pairs: u64,
    sections: u64,
}

/// A version 1 header without its last 24 bytes, which are the content hash and the checksum.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Version1 {
    start: Start,
    id_text_bytes: u64,
    checksums: [Digest; 4],
}

const VERSION_1_BYTES: usize = size_of::<Version1>() + size_of::<Digest>() + 8;

const fn header_bytes(sections: usize) -> usize {
    (size_of::<Version2>() + sections * size_of::<Entry>() + 8).next_multiple_of(ALIGNMENT as usize)
}

/// Whether `head` is the start of a graph file, even of one that is cut short or has a bad byte.
pub(super) fn is_graph_file(head: &[u8]) -> bool {
    let wrong = head.iter().zip(MAGIC).filter(|&(&found, wanted)| found != wanted).count();
    !head.is_empty() && wrong <= usize::from(head.len() >= MAGIC.len())
}

pub(super) fn damaged(path: &Path, problem: &str) -> Error {
    let problem = format!("{problem}; copy it again, or convert the original again");
    Error::Damaged { path: path.to_owned(), problem }
}

impl Sizes {
    fn start(self, version: u32) -> Start {
        let Sizes { has_text_ids, vertices, max_degree, edges } = self;
        Start { magic: MAGIC, version, id_kind: has_text_ids.into(), vertices, max_degree, edges }
    }

    /// The length of a section in bytes, or `None` if the sizes do not determine it.
    fn length(self, section: Section) -> Option<u64> {
        let vertices = u64::from(self.vertices);
        match section {
            Section::Offsets => Some(8 * (vertices + 1)),
            Section::Targets => Some(self.edges.saturating_mul(8)),
            Section::Ids => Some(8 * (vertices + u64::from(self.has_text_ids))),
            Section::Directions => Some(self.edges.div_ceil(2)),
            Section::Labels => Some(2 * vertices),
            Section::TwoSided => Some(0),
            // The length of the edge labels depends on whether the file has directions.
            Section::IdText
            | Section::LabelNames
            | Section::EdgeLabels
            | Section::EdgeLabelNames => None,
        }
    }

    /// The entry of a section, whose length is `text_bytes` if it holds text.
    pub(super) fn entry(self, section: Section, text_bytes: u64) -> Entry {
        Entry::new(section, self.length(section).unwrap_or(text_bytes))
    }
}

impl Header {
    /// The header of a new file with these sections. It assigns their offsets.
    pub(super) fn new(sizes: Sizes, mutual_pairs: u64, entries: Vec<Entry>) -> Header {
        let first = header_bytes(entries.len());
        Header { sizes, mutual_pairs, entries }.laid_out_from(first)
    }

    fn laid_out_from(mut self, first: usize) -> Header {
        let mut offset = first as u64;
        for entry in &mut self.entries {
            entry.offset = offset;
            offset = entry.padded().end;
        }
        self
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let (start, sections) = (self.sizes.start(VERSION), self.entries.len() as u64);
        let fixed = Version2 { start, mutual_pairs: self.mutual_pairs, sections };
        let mut bytes = [bytemuck::bytes_of(&fixed), bytemuck::cast_slice(&self.entries)].concat();
        bytes.resize(header_bytes(self.entries.len()) - 8, 0);
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    /// Reads and checks the header at the start of `bytes`.
    pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<Header> {
        let first = |length: usize| {
            bytes.get(..length).ok_or_else(|| damaged(path, "it is truncated inside its header"))
        };
        let impossible = || damaged(path, "its header is impossible");
        let fixed: Version2 = bytemuck::pod_read_unaligned(first(size_of::<Version2>())?);
        let Start { magic, version, id_kind, vertices, max_degree, edges } = fixed.start;
        let newer = || Error::NewerVersion { path: path.to_owned(), version };
        let length = match version {
            1 => VERSION_1_BYTES,
            _ if magic == MAGIC && version > VERSION => return Err(newer()),
            _ if fixed.sections > MAX_SECTIONS as u64 => return Err(impossible()),
            _ => header_bytes(fixed.sections as usize),
        };
        let (body, checksum) = first(length)?.split_at(length - 8);
        if xxh3_64(body).to_le_bytes() != checksum {
            return Err(damaged(path, "its header fails its checksum"));
        }

        let sizes = Sizes { has_text_ids: id_kind == 1, vertices, max_degree, edges };
        let stored = if version == 1 {
            let old: Version1 = bytemuck::pod_read_unaligned(&body[..size_of::<Version1>()]);
            let entry =
                |(section, checksum)| Entry { checksum, ..sizes.entry(section, old.id_text_bytes) };
            let entries = Section::PLAIN.into_iter().zip(old.checksums).map(entry).collect();
            Header { sizes, mutual_pairs: 0, entries }
        } else {
            let table = body[size_of::<Version2>()..].chunks_exact(size_of::<Entry>());
            let entries = table.take(fixed.sections as usize).map(bytemuck::pod_read_unaligned);
            Header { sizes, mutual_pairs: fixed.mutual_pairs, entries: entries.collect() }
        };
        if stored.entries.iter().any(|entry| !entry.is_known() && entry.required != 0) {
            return Err(newer());
        }
        if magic != MAGIC || version == 0 || id_kind > 1 || !stored.is_possible() {
            return Err(impossible());
        }
        // Sections leave no gaps, so that a checksum covers every byte.
        let header = stored.clone().laid_out_from(length);
        let mut both = header.entries.iter().zip(&stored.entries);
        let is_tight = version == 1 || both.all(|(due, found)| due.offset == found.offset);
        if is_tight { Ok(header) } else { Err(impossible()) }
    }

    fn is_possible(&self) -> bool {
        let sizes = self.sizes;
        let is_there = |section: Section, times: usize| {
            let matching = || self.entries.iter().filter(|entry| entry.is(section));
            let fits = |entry: &Entry| sizes.length(section).is_none_or(|due| due == entry.length);
            matching().count() == times && matching().all(fits)
        };
        let (directed, labelled) = (self.has(Section::Directions), self.has(Section::Labels));
        let edge_labelled = self.has(Section::EdgeLabels);
        let edge_label_bytes = sizes.edges.saturating_mul(if directed { 4 } else { 2 });
        Section::PLAIN.into_iter().all(|section| is_there(section, 1))
            && Section::OF_EDGE_LABELS
                .into_iter()
                .all(|section| is_there(section, edge_labelled.into()))
            && (!edge_labelled || self.entry(Section::EdgeLabels).length == edge_label_bytes)
            && is_there(Section::Directions, directed.into())
            && is_there(Section::TwoSided, self.has(Section::TwoSided).into())
            && Section::OF_LABELS.into_iter().all(|section| is_there(section, labelled.into()))
            && self.entries.iter().all(|entry| entry.length < MAX_SECTION_BYTES)
            && self.mutual_pairs <= if directed { sizes.edges } else { 0 }
            && sizes.max_degree < sizes.vertices.max(1)
    }

    pub(super) fn check_length(&self, length: u64, path: &Path) -> Result<()> {
        let expected = self.file_bytes();
        if length == expected {
            return Ok(());
        }
        let problem = if length < expected {
            format!("it is truncated to {length} of {expected} bytes")
        } else {
            format!("it is longer than the {expected} bytes that its header declares")
        };
        Err(damaged(path, &problem))
    }

    pub(super) fn has(&self, section: Section) -> bool {
        self.entries.iter().any(|entry| entry.is(section))
    }

    /// The entry of a section that the file has.
    pub(super) fn entry(&self, section: Section) -> &Entry {
        self.entries.iter().find(|entry| entry.is(section)).expect("the file has this section")
    }

    pub(super) fn file_bytes(&self) -> u64 {
        self.entries.last().map_or(0, |last| last.padded().end)
    }

    /// A hash of the edges and ids. Saved sessions identify their graph by it, so it is still
    /// computed from a version 1 header.
    pub(super) fn plain_hash(&self) -> Digest {
        digest(bytemuck::bytes_of(&Version1 {
            start: self.sizes.start(1),
            id_text_bytes: self.entry(Section::IdText).length,
            checksums: Section::PLAIN.map(|section| self.entry(section).checksum),
        }))
    }
}
