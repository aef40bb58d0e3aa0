//! A graph as the bytes of a graph file.

use super::Graph;
use super::header::Header;
use super::section::Section;
use crate::context::Context;
use crate::error::Result;
use crate::store::Canvas;

pub(super) const COPY_BYTES: usize = 1 << 20;

impl Graph {
    /// The bytes of a graph file that has all sections in use, after they have been checked.
    pub(crate) fn verified(&self) -> Result<&[u8]> {
        self.on_threads(Graph::check_all)?;
        let Some(overlay) = &self.overlay else { return Ok(&self.image) };
        if let Some(whole) = overlay.whole.get() {
            return Ok(whole);
        }
        // This copy is not part of any memory plan, so it goes to disk unless it is tiny.
        let bytes = self.header_in_use().file_bytes();
        let canvas = Canvas::temporary(bytes, COPY_BYTES as u64, self.context.temp_dir())?;
        let mut written = 0;
        self.copy(&self.context, &mut |piece| {
            canvas.write_at(piece, written).map(|()| written += piece.len() as u64)
        })?;
        let whole = canvas.finish()?;
        Ok(overlay.whole.get_or_init(|| whole))
    }

    /// Calls `write` with consecutive pieces of a graph file that has only the sections in use.
    pub(super) fn copy(
        &self,
        context: &Context,
        write: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let header = self.header_in_use();
        let phase = context.phase("copying the graph", Some(header.file_bytes()));
        let start = header.to_bytes();
        let sections = self.sections_in_use().map(|section| self.placed(section).padded());
        let parts = std::iter::once(&start[..]).chain(sections);
        self.guard(|| {
            parts.flat_map(|part| part.chunks(COPY_BYTES)).try_for_each(|piece| {
                write(piece)?;
                phase.advance(piece.len() as u64)
            })
        })
    }

    pub(super) fn sections_in_use(&self) -> impl Iterator<Item = Section> + use<> {
        let two_sided = self.header.has(Section::TwoSided).then_some(Section::TwoSided);
        let mut sections = Vec::from_iter(
            Section::PLAIN.into_iter().chain(self.wanted.sections()).chain(two_sided),
        );
        sections.sort_unstable_by_key(|&section| section as u32);
        sections.into_iter()
    }

    fn header_in_use(&self) -> Header {
        let entries = self.sections_in_use().map(|section| *self.placed(section).entry);
        let mutual_pairs = if self.is_directed() { self.header.mutual_pairs } else { 0 };
        Header::new(self.header.sizes, mutual_pairs, entries.collect())
    }
}
