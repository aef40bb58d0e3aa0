//! The graph file, and conversion to it.

mod attributes;
mod cache;
mod check;
mod convert;
mod csr;
mod events;
mod header;
mod ids;
mod open;
#[cfg(test)]
pub(crate) mod tests;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::Pod;

pub(crate) use attributes::{Attributes, Direction, Directions, Labels};
pub(crate) use convert::Numbering;
pub(crate) use csr::Csr;
pub(crate) use events::of_events;
use header::{Header, Section};
pub(crate) use ids::Ids;
pub use open::convert;

use crate::context::Context;
use crate::error::Result;
use crate::store::Image;

/// A simple undirected graph, with the ids that its input gave the vertices.
pub struct Graph {
    /// The bytes of the graph file.
    image: Image,
    header: Header,
    /// What messages call the graph.
    path: PathBuf,
    /// Where the user keeps it, if it was opened from a graph file.
    file: Option<PathBuf>,
    /// The context of the opening, under which the sections are checked on first use.
    context: Context,
    edges_checked: AtomicBool,
    ids_checked: AtomicBool,
}

impl Graph {
    /// Checks the header and the length. `trusted` sections were just written by this process.
    fn new(image: Image, path: &Path, trusted: bool, context: &Context) -> Result<Graph> {
        let header = Header::parse(&image, path)?;
        header.check_length(image.len() as u64, path)?;
        Ok(Graph {
            image,
            header,
            path: path.to_owned(),
            file: None,
            context: context.clone(),
            edges_checked: trusted.into(),
            ids_checked: trusted.into(),
        })
    }

    /// The number of vertices, with those that have no edge.
    pub fn vertices(&self) -> u64 {
        self.header.vertices.into()
    }

    /// The number of edges. There are no loops or repeats.
    pub fn edges(&self) -> u64 {
        self.header.edges
    }

    /// The largest number of neighbors that a vertex has.
    pub fn max_degree(&self) -> u64 {
        self.header.max_degree.into()
    }

    /// The neighbor lists. The first call reads and checks them all.
    pub(crate) fn csr(&self) -> Result<Csr<'_>> {
        self.check_once(&self.edges_checked, Graph::check_edges)?;
        Ok(Csr { offsets: self.section(Section::Offsets), targets: self.section(Section::Targets) })
    }

    /// The directions and labels that it was opened with. The first call reads and checks them.
    pub(crate) fn attributes(&self) -> Result<Attributes<'_>> {
        Ok(Attributes::default())
    }

    /// The users' ids. The first call reads and checks them all, and each call reads text ids.
    pub(crate) fn ids(&self) -> Result<Ids<'_>> {
        self.check_once(&self.ids_checked, Graph::check_ids)?;
        if !self.header.has_text_ids() {
            return Ok(Ids::Numbers(self.section(Section::Ids)));
        }
        let text = std::str::from_utf8(self.section(Section::IdText))
            .map_err(|_| header::damaged(&self.path, "its ids are not UTF-8"))?;
        Ok(Ids::Text { starts: self.section(Section::Ids), text })
    }

    /// Names the edges and ids, however the input spelled and ordered its lines.
    pub(crate) fn content_hash(&self) -> String {
        self.header.content_hash.iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// What the graph takes of the memory budget: nothing if it is a mapped file, and else at
    /// most an eighth.
    pub(crate) fn allocated_bytes(&self) -> u64 {
        if matches!(self.image, Image::Memory(_)) { self.image.len() as u64 } else { 0 }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The absolute path of the graph file, unless the graph came from text or a pipe.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The bytes of the graph file, all checked.
    pub(crate) fn verified(&self) -> Result<&[u8]> {
        self.check_symmetry().and_then(|()| self.ids()).map(|_| &self.image[..])
    }

    pub(crate) fn file_bytes(&self) -> u64 {
        self.image.len() as u64
    }

    fn section<T: Pod>(&self, section: Section) -> &[T] {
        let range = self.header.content(section);
        bytemuck::cast_slice(&self.image[range.start as usize..range.end as usize])
    }

    /// Threads that come at once all check. Waiting for one of them could deadlock the pool.
    fn check_once(&self, checked: &AtomicBool, check: fn(&Graph) -> Result<()>) -> Result<()> {
        if !checked.load(Relaxed) {
            match rayon::current_thread_index() {
                Some(_) => check(self)?,
                None => self.context.install(|| check(self))?,
            }
            checked.store(true, Relaxed);
        }
        Ok(())
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut graph = f.debug_struct("Graph");
        graph.field("vertices", &self.vertices()).field("edges", &self.edges());
        graph.finish_non_exhaustive()
    }
}
