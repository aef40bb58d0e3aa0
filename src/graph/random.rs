//! Random graphs that are like a real one. Each shares its vertices and all that stays the same.

use std::sync::OnceLock;

use bytemuck::Pod;

use super::Graph;
use super::header::Header;
use super::labels::Overlay;
use super::section::Section;
use super::switching::Switcher;
use crate::context::Context;
use crate::error::Result;
use crate::graphlet::Label;
use crate::stats::Key;
use crate::store::{Buffer, Image};

/// What a random graph has in common with the real one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NullModel {
    /// Each vertex keeps its label and its degree; if directed, its arcs in, its arcs out and its
    /// mutual pairs.
    #[default]
    Degrees,
    /// The edges stay, and the labels are shuffled.
    Labels,
}

impl NullModel {
    /// The word that the output uses.
    pub fn name(self) -> &'static str {
        match self {
            NullModel::Degrees => "degrees",
            NullModel::Labels => "labels",
        }
    }

    /// The sections that it draws anew, and those that lie over the `real` graph's file already.
    fn header(self, real: &Graph) -> Header {
        let drawn = match self {
            NullModel::Degrees => [Section::Targets, Section::Directions],
            NullModel::Labels => Section::OF_LABELS,
        };
        let own = real.sections_in_use().filter(|section| {
            drawn.contains(section) || real.overlay.iter().any(|laid| laid.header.has(*section))
        });
        Header::new(real.header.sizes, 0, own.map(|section| *real.placed(section).entry).collect())
    }

    /// The memory of a [`RandomGraph`].
    pub(crate) fn bytes(self, real: &Graph) -> u64 {
        let switching = Switcher::bytes(real.vertices(), real.edges());
        self.header(real).file_bytes() + if self == NullModel::Degrees { switching } else { 0 }
    }

    /// About the processor time of one graph, with so many `swaps` for each edge.
    pub(crate) fn seconds(self, real: &Graph, swaps: u64) -> f64 {
        let (vertices, edges) = (real.vertices(), real.edges());
        match self {
            // Copying and writing an edge take about as long as three attempts.
            NullModel::Degrees => {
                (swaps as f64 + 3.0) * edges as f64 * Switcher::attempt_seconds(vertices, edges)
            }
            NullModel::Labels => 1e-8 * vertices as f64,
        }
    }
}

/// The memory in which one random graph after another is drawn.
pub(crate) struct RandomGraph<'a> {
    real: &'a Graph,
    /// Its checksums are those of the real graph, so it is never stored.
    pub graph: Graph,
    /// Unless it is the labels that are drawn.
    switcher: Option<Switcher>,
}

impl<'a> RandomGraph<'a> {
    pub(crate) fn new(real: &'a Graph, model: NullModel) -> Result<RandomGraph<'a>> {
        // What is checked now need not be in the copy.
        real.csr().and(real.attributes())?;
        let header = model.header(real);
        let mut bytes = Buffer::zeroed(header.file_bytes() as usize)?;
        for section in real.sections_in_use().filter(|&section| header.has(section)) {
            let content = real.section::<u8>(section);
            bytes[header.entry(section).offset as usize..][..content.len()]
                .copy_from_slice(content);
        }
        let overlay = Overlay { header, image: Image::Memory(bytes), whole: OnceLock::new() };
        let graph = Graph {
            label_names: real.label_names.clone(),
            ..real.view(real.wanted, Some(overlay))
        };
        let switcher = (model == NullModel::Degrees)
            .then(|| Switcher::new(real.vertices(), real.edges()))
            .transpose()?;
        Ok(RandomGraph { real, graph, switcher })
    }

    /// Draws the graph of this `key`, from the real one. Tells how many of the attempts at `swaps` for
    /// each edge were accepted. `advance` is told of them as they are made.
    pub(crate) fn draw(
        &mut self,
        key: Key,
        swaps: u64,
        advance: impl FnMut(u64) -> Result<()>,
        context: &Context,
    ) -> Result<u64> {
        let (csr, attributes) = (self.real.csr()?, self.real.attributes()?);
        let Some(Overlay { header, image: Image::Memory(bytes), .. }) = &mut self.graph.overlay
        else {
            unreachable!("a random graph has its own sections in memory")
        };
        let Some(switcher) = &mut self.switcher else {
            let labels: &mut [Label] = content(header, Section::Labels, bytes, 0);
            labels.copy_from_slice(attributes.labels.map_or(&[], |labels| labels.numbers));
            (1..labels.len()).for_each(|v| labels.swap(v, key.at(v as u64).below(v + 1)));
            return Ok(0);
        };
        switcher.reset(csr, attributes.directions);
        let accepted = switcher.switch(key, swaps.saturating_mul(self.real.edges()), advance)?;
        let middle = header.entry(Section::Targets).padded().end;
        let (front, back) = bytes.split_at_mut(middle as usize);
        let targets = content(header, Section::Targets, front, 0);
        let directions = content(header, Section::Directions, back, middle);
        switcher.write(csr.offsets, targets, directions, context).map(|()| accepted)
    }
}

/// A section, if there is one, among the `bytes` that stand from `start` on.
fn content<'a, T: Pod>(
    header: &Header,
    section: Section,
    bytes: &'a mut [u8],
    start: u64,
) -> &'a mut [T] {
    if !header.has(section) {
        return &mut [];
    }
    let entry = header.entry(section);
    bytemuck::cast_slice_mut(&mut bytes[(entry.offset - start) as usize..][..entry.length as usize])
}
