//! The graph file, and conversion to it.

mod attributes;
mod cache;
mod check;
mod convert;
mod copy;
mod csr;
mod events;
mod guard;
mod halo;
mod header;
mod ids;
mod labels;
mod open;
mod outline;
#[cfg(feature = "cli")]
pub(crate) mod parts;
mod random;
mod section;
mod sides;
mod subgraph;
mod switching;
#[cfg(test)]
pub(crate) mod tests;
mod text_options;
mod wanted;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use bytemuck::Pod;

pub(crate) use attributes::{Attributes, Direction, Directions, EdgeLabels, Labels};
pub(crate) use convert::Numbering;
pub(crate) use csr::{Csr, EdgeNumbers};
pub(crate) use events::of_events;
pub(crate) use halo::{BLOCK, Halo};
use header::Header;
pub(crate) use ids::{Ids, ranks};

#[cfg(feature = "cli")]
pub use labels::labels_from_file;
pub use open::convert;
pub(crate) use outline::Outline;
pub use random::NullModel;
pub(crate) use random::RandomGraph;
use section::{Placed, Section};
pub(crate) use sides::Sides;
pub(crate) use subgraph::{Array, Selection, Subgraph};
pub(crate) use wanted::Wanted;

use crate::context::Context;
use crate::error::Result;
use crate::store::Image;

/// A simple graph, with the ids that its input gave the vertices.
///
/// A graph has directions and labels only if it was opened with them, and jobs then take them into
/// account.
///
/// A graph file is mapped, so it must not be truncated or overwritten while the graph lives. If it
/// is, a job fails with an error and saves no further checkpoint. But a job that is reading a part
/// that has been cut off gets SIGBUS, for which the library installs no handler.
pub struct Graph {
    /// The bytes of the graph file.
    image: Arc<Image>,
    header: Header,
    /// The attributes that are in use.
    wanted: Wanted,
    /// Sections that take the place of the file's own.
    overlay: Option<Overlay>,
    /// What messages call the graph.
    path: PathBuf,
    /// The path of the user's graph file, if the graph was opened from one.
    file: Option<PathBuf>,
    /// The context that the graph was opened with. Sections are checked under it on first use.
    context: Context,
    edges_checked: AtomicBool,
    ids_checked: AtomicBool,
    directions_checked: AtomicBool,
    /// Set once the labels are checked.
    label_names: OnceLock<Arc<[String]>>,
    edge_label_names: OnceLock<Arc<[String]>>,
}

/// Sections that add to or replace those of the graph's file: new labels, or the sections of a
/// random graph.
struct Overlay {
    /// A header that lists only the overlay's sections.
    header: Header,
    image: Image,
    /// A complete graph file that includes the overlay, built on first use.
    whole: OnceLock<Image>,
}

impl Graph {
    /// Checks the header and the length. Set `trusted` if this process has just written the
    /// sections, so that they need no check.
    fn new(
        image: Image,
        path: &Path,
        wanted: Wanted,
        trusted: bool,
        context: &Context,
    ) -> Result<Graph> {
        let header = Header::parse(&image, path)?;
        header.check_length(image.len() as u64, path)?;
        wanted.check_stored(&header, path)?;
        Ok(Graph {
            image: image.into(),
            header,
            wanted,
            overlay: None,
            path: path.to_owned(),
            file: None,
            context: context.clone(),
            edges_checked: trusted.into(),
            ids_checked: trusted.into(),
            directions_checked: trusted.into(),
            edge_label_names: OnceLock::new(),
            label_names: OnceLock::new(),
        })
    }

    /// Another view of the same file, with the sections of `overlay` if given. Completed checks
    /// carry over.
    fn view(&self, wanted: Wanted, overlay: Option<Overlay>) -> Graph {
        let copy = |checked: &AtomicBool| checked.load(Relaxed).into();
        Graph {
            image: self.image.clone(),
            header: self.header.clone(),
            wanted,
            overlay,
            path: self.path.clone(),
            file: self.file.clone(),
            context: self.context.clone(),
            edges_checked: copy(&self.edges_checked),
            ids_checked: copy(&self.ids_checked),
            directions_checked: copy(&self.directions_checked),
            edge_label_names: self.edge_label_names.clone(),
            label_names: OnceLock::new(),
        }
    }

    /// The same graph without directions or labels.
    pub(crate) fn plain(&self) -> Graph {
        self.view(Wanted::default(), None)
    }

    /// The number of vertices, including isolated ones.
    pub fn vertices(&self) -> u64 {
        self.header.sizes.vertices.into()
    }

    /// The number of pairs that are joined, in either direction or both. There are no loops.
    pub fn edges(&self) -> u64 {
        self.header.sizes.edges
    }

    /// The largest number of neighbors that a vertex has, whatever the directions.
    pub fn max_degree(&self) -> u64 {
        self.header.sizes.max_degree.into()
    }

    /// Whether the graph was opened with directions.
    pub fn is_directed(&self) -> bool {
        self.wanted.directed
    }

    /// Whether the graph was opened with labels, or was given labels later.
    pub fn is_labelled(&self) -> bool {
        self.wanted.labelled
    }

    /// Whether the graph was opened with edge labels or signs.
    pub fn is_edge_labelled(&self) -> bool {
        self.wanted.edge_labelled
    }

    /// The number of arcs. A mutual pair counts as two, and so does each edge of an undirected
    /// graph.
    pub fn arcs(&self) -> u64 {
        self.edges() + if self.is_directed() { self.header.mutual_pairs } else { self.edges() }
    }

    pub(crate) fn wanted(&self) -> Wanted {
        self.wanted
    }

    pub(crate) fn outline(&self) -> Result<Outline> {
        Ok(Outline::new(self.csr()?, self.attributes()?))
    }

    /// The neighbor lists. The first call reads and checks them all.
    pub(crate) fn csr(&self) -> Result<Csr<'_>> {
        self.check_once(&self.edges_checked, Graph::check_edges)?;
        Ok(Csr { offsets: self.section(Section::Offsets), targets: self.section(Section::Targets) })
    }

    /// The directions and labels that the graph was opened with. The first call reads and checks
    /// them.
    pub(crate) fn attributes(&self) -> Result<Attributes<'_>> {
        Ok(Attributes {
            directions: self.wanted.directed.then(|| self.stored_directions()).transpose()?,
            labels: self.wanted.labelled.then(|| self.stored_labels()).transpose()?,
            edge_labels: self
                .wanted
                .edge_labelled
                .then(|| self.stored_edge_labels())
                .transpose()?,
        })
    }

    fn stored_directions(&self) -> Result<Directions<'_>> {
        self.check_once(&self.directions_checked, Graph::check_directions)?;
        Ok(Directions(self.section(Section::Directions)))
    }

    fn stored_labels(&self) -> Result<Labels<'_>> {
        self.check_unchanged()?;
        let names = match self.label_names.get() {
            Some(names) => names,
            None => {
                let names = self.on_threads(Graph::check_labels)?;
                self.label_names.get_or_init(|| names.into())
            }
        };
        Ok(Labels { numbers: self.section(Section::Labels), names })
    }

    fn stored_edge_labels(&self) -> Result<EdgeLabels<'_>> {
        self.check_unchanged()?;
        let names = match self.edge_label_names.get() {
            Some(names) => names,
            None => {
                let names = self.on_threads(Graph::check_edge_labels)?;
                self.edge_label_names.get_or_init(|| names.into())
            }
        };
        let is_directed = self.header.has(Section::Directions);
        Ok(EdgeLabels { numbers: self.section(Section::EdgeLabels), is_directed, names })
    }

    /// The users' ids. The first call reads and checks them all. Text ids are also checked for
    /// valid UTF-8 on every call.
    pub(crate) fn ids(&self) -> Result<Ids<'_>> {
        self.check_once(&self.ids_checked, Graph::check_ids)?;
        if !self.header.sizes.has_text_ids {
            return Ok(Ids::Numbers(self.section(Section::Ids)));
        }
        let text = std::str::from_utf8(self.section(Section::IdText))
            .map_err(|_| header::damaged(&self.path, "its ids are not UTF-8"))?;
        Ok(Ids::Text { starts: self.section(Section::Ids), text })
    }

    /// A hash of the edges, the ids and the attributes in use. It does not depend on the input's
    /// format or on the order of its lines.
    pub(crate) fn content_hash(&self) -> String {
        let hash = self.wanted.sections().fold(self.header.plain_hash(), |hash, section| {
            let entry = self.placed(section).entry;
            section::digest(&[&hash[..], &entry.kind.to_le_bytes(), &entry.checksum].concat())
        });
        hash.iter().map(|byte| format!("{byte:02x}")).collect()
    }

    fn images(&self) -> impl Iterator<Item = &Image> {
        std::iter::once(&*self.image).chain(self.overlay.iter().map(|overlay| &overlay.image))
    }

    /// The bytes that the graph takes from the memory budget: none if it is a mapped file, and else
    /// at most an eighth of the budget.
    pub(crate) fn allocated_bytes(&self) -> u64 {
        let allocated = self.images().filter(|image| matches!(image, Image::Memory(_)));
        allocated.map(|image| image.len() as u64).sum()
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The absolute path of the graph file. `None` if the graph came from text or a pipe, or has an
    /// overlay.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.file.as_deref().filter(|_| self.overlay.is_none())
    }

    pub(crate) fn file_bytes(&self) -> u64 {
        self.images().map(|image| image.len() as u64).sum()
    }

    fn placed(&self, section: Section) -> Placed<'_> {
        match self.overlay.as_ref().filter(|overlay| overlay.header.has(section)) {
            Some(overlay) => Placed { entry: overlay.header.entry(section), file: &overlay.image },
            None => Placed { entry: self.header.entry(section), file: &self.image },
        }
    }

    fn section<T: Pod>(&self, section: Section) -> &[T] {
        self.placed(section).content()
    }

    /// Runs `check` unless it has already passed. Threads that arrive together each run it, because
    /// waiting for one of them could deadlock the pool.
    fn check_once(&self, checked: &AtomicBool, check: fn(&Graph) -> Result<()>) -> Result<()> {
        self.check_unchanged()?;
        if !checked.load(Relaxed) {
            self.on_threads(check)?;
            checked.store(true, Relaxed);
        }
        Ok(())
    }

    /// Runs `work` in the caller's thread pool, or else in that of the context that opened the
    /// graph.
    fn on_threads<T: Send>(&self, work: impl FnOnce(&Graph) -> Result<T> + Send) -> Result<T> {
        match rayon::current_thread_index() {
            Some(_) => work(self),
            None => self.context.install(|| work(self)),
        }
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut graph = f.debug_struct("Graph");
        graph.field("vertices", &self.vertices()).field("edges", &self.edges());
        graph.finish_non_exhaustive()
    }
}
