//! Reads a graph's labels, and attaches new labels to a graph that is already built.

use std::path::Path;
use std::sync::OnceLock;

use super::convert::{Assigner, IdOf, Labelling, Limits, Origin, Rows, fill_checksums};
use super::header::Header;
use super::{Graph, Overlay, Wanted};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::{self, Id, ReadOptions};
use crate::readable::quantity;
use crate::store::Canvas;

impl Graph {
    /// The distinct labels in ascending order, or `None` if the graph has no labels.
    #[cfg(feature = "cli")]
    pub(crate) fn label_names(&self) -> Result<Option<&[String]>> {
        self.is_labelled().then(|| Ok(&self.stored_labels()?.names[..])).transpose()
    }

    /// The distinct edge labels in ascending order, or `None` if the graph has none.
    #[cfg(feature = "cli")]
    pub(crate) fn edge_label_names(&self) -> Result<Option<&[String]>> {
        self.is_edge_labelled().then(|| Ok(&self.stored_edge_labels()?.names[..])).transpose()
    }

    /// Each vertex's id with its label, sorted by id, or `None` if the graph has no labels.
    pub fn vertex_labels(&self) -> Result<Option<impl Iterator<Item = (Id<'_>, &str)>>> {
        if !self.is_labelled() {
            return Ok(None);
        }
        let (labels, ids) = (self.stored_labels()?, self.ids()?);
        let label = move |v: u32| labels.names[usize::from(labels.numbers[v as usize])].as_str();
        let sorted = self.on_threads(|_| Ok(ids.sorted()))?;
        Ok(Some(sorted.into_iter().map(move |v| (ids.as_stored(v), label(v)))))
    }

    /// Returns this graph with `labels` in place of any that it has. Give one label for each
    /// vertex, in ascending order of ids. Ids compare as numbers if all are integers, and else as
    /// text. The edges are shared, not copied.
    pub fn with_labels(
        &self,
        labels: &[impl AsRef<str> + Sync],
        context: &Context,
    ) -> Result<Graph> {
        if labels.len() as u64 != self.vertices() {
            return Err(Error::Usage(format!(
                "`labels` has {} for {}; give one for each vertex",
                quantity(labels.len() as u64, "label", "labels"),
                quantity(self.vertices(), "vertex", "vertices"),
            )));
        }
        context.install(|| {
            let limits = Limits::new(context, None);
            let mut assigner = Assigner::new("the labels", self.header.sizes.vertices, &limits)?;
            for (vertex, label) in self.ids()?.sorted().into_iter().zip(labels) {
                assigner.assign(vertex, label.as_ref())?;
            }
            self.overlaid(assigner.finish()?, &limits, context)
        })
    }

    /// This graph with the labels of the file at `path`.
    pub(super) fn with_label_file(
        &self,
        path: &Path,
        options: &ReadOptions,
        limits: &Limits,
        context: &Context,
    ) -> Result<Graph> {
        let (ids, vertices) = (self.ids()?, self.header.sizes.vertices);
        let labelling = match_file(path, vertices, &|v| ids.get(v), options, limits, context)?;
        self.overlaid(labelling, limits, context)
    }

    fn overlaid(&self, labelling: Labelling, limits: &Limits, context: &Context) -> Result<Graph> {
        let mut header = Header::new(self.header.sizes, 0, labelling.entries(self.header.sizes));
        let memory = limits.image_bytes.saturating_sub(self.allocated_bytes());
        let canvas = Canvas::temporary(header.file_bytes(), memory, context.temp_dir())?;
        let phase = context.phase("writing labels", Some(header.file_bytes()));
        labelling.write(&canvas, &header)?;
        fill_checksums(&canvas, &mut header, &phase)?;
        let overlay = Overlay { header, image: canvas.finish()?, whole: OnceLock::new() };
        let wanted = Wanted { labelled: true, ..self.wanted };
        Ok(Graph { context: context.clone(), ..self.view(wanted, Some(overlay)) })
    }
}

/// The label that the file at `path` gives each of `ids`.
#[cfg(feature = "cli")]
pub fn labels_from_file(
    path: &Path,
    ids: &[String],
    options: &ReadOptions,
    context: &Context,
) -> Result<Vec<String>> {
    let (limits, id) = (Limits::new(context, None), |v: u32| Id::new(&ids[v as usize]));
    let Labelling { numbers, names } =
        context.install(|| match_file(path, ids.len() as u32, &id, options, &limits, context))?;
    Ok(numbers.iter().map(|&label| names[usize::from(label)].clone()).collect())
}

fn match_file<'i>(
    path: &Path,
    vertices: u32,
    id: IdOf<'_, 'i>,
    options: &ReadOptions,
    limits: &Limits,
    context: &Context,
) -> Result<Labelling> {
    let spill = limits.spill(context);
    let rows = Rows::new(&spill, context);
    input::read_labels(path, options, &rows, context)?;
    rows.match_to(vertices, id, Origin::File(path), options.ids, limits, context)
}
