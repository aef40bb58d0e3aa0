//! A graph file from which each task reads only its own pieces. It is not mapped, because the
//! operating system would then read far ahead around each piece.

use std::ops::Range;
use std::path::Path;

use bytemuck::Pod;

use super::{Dealing, Lists};
use crate::error::{Error, Result};
use crate::graph::header::{Header, MAX_HEADER_BYTES, Sizes, damaged};
use crate::graph::section::{Digest, Entry, Section, digest, split_names};
use crate::graph::{Directions, EdgeLabels, Outline, Wanted};
use crate::graphlet::Label;
use crate::store::DataFile;

pub(crate) struct SharedFile {
    file: DataFile,
    header: Header,
    wanted: Wanted,
}

impl SharedFile {
    /// Checks the header and the length.
    pub(crate) fn open(path: &Path, wanted: Wanted) -> Result<SharedFile> {
        let (file, length) = DataFile::open(path)?;
        let mut start = vec![0; length.min(MAX_HEADER_BYTES as u64) as usize];
        file.read_at(&mut start, 0)?;
        let header = Header::parse(&start, path)?;
        header.check_length(length, path)?;
        wanted.check_stored(&header, path)?;
        Ok(SharedFile { file, header, wanted })
    }

    /// Opens the file, and fails unless it has this [`identity`](Self::identity).
    pub(crate) fn reopen(path: &Path, wanted: Wanted, identity: Digest) -> Result<SharedFile> {
        let file = SharedFile::open(path, wanted)?;
        let problem = "an executor has another graph at this path than the driver had; give all \
                       the same file, and do not replace it during a count";
        (file.identity() == identity)
            .then_some(file)
            .ok_or_else(|| Error::bad_input(path.display(), problem))
    }

    pub(crate) fn identity(&self) -> Digest {
        digest(&self.header.to_bytes())
    }

    pub(crate) fn outline(&self) -> Result<Outline> {
        let Sizes { vertices, edges, max_degree, .. } = self.header.sizes;
        Ok(Outline {
            vertices: vertices.into(),
            edges,
            max_degree: max_degree.into(),
            directed: self.wanted.directed,
            labels: self.label_names()?.map(Into::into),
            edge_labels: self.edge_label_names()?.map(Into::into),
        })
    }

    fn damaged(&self, problem: &str) -> Error {
        damaged(self.file.path(), problem)
    }

    /// Appends to `to` the items of `section` at the indices `places`.
    fn read<T: Pod>(&self, section: Section, places: Range<u64>, to: &mut Vec<T>) -> Result<()> {
        let (before, size) = (to.len(), size_of::<T>() as u64);
        to.resize(before + (places.end - places.start) as usize, T::zeroed());
        let offset = self.header.entry(section).offset + places.start * size;
        self.file.read_at(bytemuck::cast_slice_mut(&mut to[before..]), offset)
    }

    /// The distinct labels, or `None` if the file was opened without labels.
    fn label_names(&self) -> Result<Option<Vec<String>>> {
        self.wanted.labelled.then(|| self.names(Section::LabelNames, 1 << Label::BITS)).transpose()
    }

    /// The distinct edge labels, or `None` if the file was opened without edge labels.
    fn edge_label_names(&self) -> Result<Option<Vec<String>>> {
        let names = || self.names(Section::EdgeLabelNames, EdgeLabels::MAX_NAMES);
        self.wanted.edge_labelled.then(names).transpose()
    }

    fn names(&self, section: Section, most: usize) -> Result<Vec<String>> {
        let mut bytes = Vec::new();
        self.read(section, 0..self.header.entry(section).length, &mut bytes)?;
        split_names(&bytes, most).ok_or_else(|| self.damaged("its labels are impossible"))
    }

    /// The sections that a count reads.
    fn entries(&self) -> impl Iterator<Item = &Entry> {
        let sections = Section::PLAIN.into_iter();
        sections.chain(self.wanted.sections()).map(|section| self.header.entry(section))
    }

    /// One part's share of checking the file: the digests of the blocks whose index is `part`
    /// modulo the number of parts.
    pub(crate) fn digests(&self, dealing: Dealing, part: u32) -> Result<Vec<Digest>> {
        let blocks = self.entries().flat_map(Entry::blocks);
        let mut bytes = Vec::new();
        let digest_of = |block: Range<u64>| {
            bytes.resize((block.end - block.start) as usize, 0);
            self.file.read_at(&mut bytes, block.start).map(|()| digest(&bytes))
        };
        blocks.skip(part as usize).step_by(dealing.parts as usize).map(digest_of).collect()
    }

    /// Compares the checksums with the [`digests`](Self::digests) of all parts.
    pub(crate) fn check(&self, by_part: &[Vec<Digest>]) -> Result<()> {
        let parts = by_part.len();
        let mut digests = (0..).map_while(|block| by_part[block % parts].get(block / parts));
        let is_sound = |entry: &Entry| {
            let block_digests =
                Vec::from_iter(digests.by_ref().take(entry.blocks().count()).copied());
            digest(block_digests.as_flattened()) == entry.checksum
        };
        let is_whole = self.entries().all(is_sound);
        is_whole.then_some(()).ok_or_else(|| self.damaged("its sections fail their checksums"))
    }

    /// The ids of one part's vertices, by place.
    pub(crate) fn ids(&self, dealing: Dealing, part: u32) -> Result<Vec<String>> {
        let (mut ids, has_text) = (Vec::new(), self.header.sizes.has_text_ids);
        for members in dealing.blocks(part).map(|block| dealing.members(block)) {
            let (mut stored, mut text) = (Vec::<u64>::new(), Vec::new());
            let end = u64::from(members.end) + u64::from(has_text);
            self.read(Section::Ids, members.start.into()..end, &mut stored)?;
            if !has_text {
                ids.extend(stored.iter().map(u64::to_string));
                continue;
            }
            let (first, last) = (stored[0], stored[stored.len() - 1]);
            if !stored.is_sorted() || last > self.header.entry(Section::IdText).length {
                return Err(self.damaged("its ids are impossible"));
            }
            self.read(Section::IdText, first..last, &mut text)?;
            let id = |ends: &[u64]| &text[(ends[0] - first) as usize..(ends[1] - first) as usize];
            ids.extend(
                stored.windows(2).map(|ends| String::from_utf8_lossy(id(ends)).into_owned()),
            );
        }
        Ok(ids)
    }

    /// Reads the lists of one part, and checks that they cannot cause an index out of range.
    pub(crate) fn lists(&self, dealing: Dealing, part: u32) -> Result<Lists> {
        let Sizes { vertices, edges, .. } = self.header.sizes;
        let mut lists = Lists { offsets: vec![0], ..Lists::default() };
        for block in dealing.blocks(part) {
            let members = dealing.members(block);
            let members = u64::from(members.start)..u64::from(members.end);
            let mut offsets: Vec<u64> = Vec::new();
            self.read(Section::Offsets, members.start..members.end + 1, &mut offsets)?;
            let arcs = offsets[0]..offsets[offsets.len() - 1];
            if !offsets.is_sorted() || arcs.end > 2 * edges {
                return Err(self.damaged("its offsets are impossible"));
            }
            let first = lists.targets.len();
            lists.offsets.extend(offsets[1..].iter().map(|end| end - arcs.start + first as u64));
            self.read(Section::Targets, arcs.clone(), &mut lists.targets)?;
            if self.wanted.directed {
                let mut bytes = Vec::new();
                self.read(Section::Directions, arcs.start / 4..arcs.end.div_ceil(4), &mut bytes)?;
                for (to, from) in (first..lists.targets.len()).zip((arcs.start % 4) as usize..) {
                    lists.set_direction(to, Directions(&bytes).at(from));
                }
            }
            if self.wanted.edge_labelled {
                let each = 1 + u64::from(self.wanted.directed);
                self.read(
                    Section::EdgeLabels,
                    each * arcs.start..each * arcs.end,
                    &mut lists.edge_labels,
                )?;
            }
            if self.wanted.labelled {
                self.read(Section::Labels, members, &mut lists.labels)?;
            }
        }
        let is_possible = |ends: &[u64]| {
            let list = &lists.targets[ends[0] as usize..ends[1] as usize];
            list.is_sorted_by(|a, b| a < b) && list.last().is_none_or(|&last| last < vertices)
        };
        if !lists.offsets.windows(2).all(is_possible) {
            return Err(self.damaged("its neighbor lists are impossible"));
        }
        let names = self.label_names()?.map_or(0, |names| names.len());
        if lists.labels.iter().any(|&label| usize::from(label) >= names) {
            return Err(self.damaged("its labels are impossible"));
        }
        let names = self.edge_label_names()?.map_or(0, |names| names.len());
        if lists.edge_labels.iter().any(|&label| usize::from(label) >= names) {
            return Err(self.damaged("its edge labels are impossible"));
        }
        Ok(lists)
    }
}
