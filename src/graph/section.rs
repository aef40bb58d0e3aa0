//! The sections of a graph file, their entries in its table, and their checksums.

use std::ops::Range;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};
use xxhash_rust::xxh3::xxh3_128;

use crate::context::{lock, try_in_parallel};
use crate::error::Result;

pub(super) const ALIGNMENT: u64 = 64;
/// Sections are hashed in blocks of this size, so that threads can share the work.
const BLOCK_BYTES: u64 = 1 << 20;

pub(crate) type Digest = [u8; 16];

type DigestBlock<'a> = dyn Fn(&mut Vec<u8>, Range<u64>) -> Result<Digest> + Sync + 'a;

pub(super) fn digest(bytes: &[u8]) -> Digest {
    xxh3_128(bytes).to_le_bytes()
}

/// The kinds of sections that this release knows, in the order in which it writes them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Offsets = 1,
    Targets = 2,
    /// Each vertex's id if all are numbers, and else where it starts in `IdText`.
    Ids = 3,
    IdText = 4,
    Directions = 5,
    Labels = 6,
    LabelNames = 7,
    /// An empty section, which says that the graph was read as two-sided.
    TwoSided = 8,
    /// See [`EdgeLabels`](super::EdgeLabels).
    EdgeLabels = 9,
    EdgeLabelNames = 10,
}

impl Section {
    /// The sections that every graph has.
    pub(super) const PLAIN: [Section; 4] =
        [Section::Offsets, Section::Targets, Section::Ids, Section::IdText];
    pub(super) const OF_LABELS: [Section; 2] = [Section::Labels, Section::LabelNames];
    pub(super) const OF_EDGE_LABELS: [Section; 2] = [Section::EdgeLabels, Section::EdgeLabelNames];
}

/// A row of the table of sections.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub kind: u32,
    /// 0 if a reader that does not know the kind may skip the section.
    pub required: u32,
    pub offset: u64,
    /// The length in bytes, without the padding.
    pub length: u64,
    pub checksum: Digest,
}

impl Entry {
    /// A new entry, whose offset and checksum are not yet set.
    pub(super) fn new(section: Section, length: u64) -> Entry {
        let required = Section::PLAIN.contains(&section).into();
        Entry { kind: section as u32, required, length, ..Entry::zeroed() }
    }

    pub(super) fn is(&self, section: Section) -> bool {
        self.kind == section as u32
    }

    pub(super) fn is_known(&self) -> bool {
        (Section::Offsets as u32..=Section::EdgeLabelNames as u32).contains(&self.kind)
    }

    /// The section's byte range in the file, including its padding.
    pub(super) fn padded(&self) -> Range<u64> {
        self.offset..self.offset + self.length.next_multiple_of(ALIGNMENT)
    }

    /// The byte ranges of the blocks that the section's checksum is computed from.
    pub(super) fn blocks(&self) -> impl Iterator<Item = Range<u64>> + Send + use<> {
        let Range { start, end } = self.padded();
        (start..end).step_by(BLOCK_BYTES as usize).map(move |at| at..end.min(at + BLOCK_BYTES))
    }

    /// Computes the section's checksum from the [`digest`] of each block. Threads take the blocks
    /// in order, and `digest_block` gets a reusable scratch buffer.
    pub(super) fn find_checksum(&self, digest_block: &DigestBlock) -> Result<Digest> {
        let Range { start, end } = self.padded();
        let mut digests = vec![[0; 16]; (end - start).div_ceil(BLOCK_BYTES) as usize];
        let workers = match digests.len() {
            0 | 1 => 1,
            blocks => blocks.min(rayon::current_num_threads()),
        };
        let blocks = Mutex::new(self.blocks().zip(&mut digests));
        let next = || lock(&blocks).next();
        try_in_parallel(workers, &|_| {
            let mut buffer = Vec::new();
            while let Some((block, digest)) = next() {
                *digest = digest_block(&mut buffer, block)?;
            }
            Ok(())
        })?;
        Ok(digest(digests.as_flattened()))
    }
}

/// A section, and the bytes of the file that holds it.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub entry: &'a Entry,
    pub file: &'a [u8],
}

impl<'a> Placed<'a> {
    pub(super) fn content<T: Pod>(self) -> &'a [T] {
        bytemuck::cast_slice(&self.padded()[..self.entry.length as usize])
    }

    pub(super) fn padded(self) -> &'a [u8] {
        let Range { start, end } = self.entry.padded();
        &self.file[start as usize..end as usize]
    }
}

/// The content of [`Section::LabelNames`]: each name after its length.
pub(super) fn join_names(names: &[String]) -> Vec<u8> {
    let with_length =
        |name: &String| [&(name.len() as u64).to_le_bytes(), name.as_bytes()].concat();
    names.iter().flat_map(with_length).collect()
}

/// The inverse of [`join_names`]. Returns `None` if `bytes` is malformed, or holds more than
/// `max_names` names.
pub(super) fn split_names(mut bytes: &[u8], max_names: usize) -> Option<Vec<String>> {
    let mut names = Vec::new();
    while !bytes.is_empty() && names.len() < max_names {
        let (length, rest) = bytes.split_first_chunk()?;
        let (name, rest) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        names.push(str::from_utf8(name).ok()?.to_owned());
        bytes = rest;
    }
    bytes.is_empty().then_some(names)
}
