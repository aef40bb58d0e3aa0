//! Random graphs from a null model of a real graph. They share its unchanged sections.

use std::sync::OnceLock;

use bytemuck::Pod;

use super::header::Header;
use super::section::Section;
use super::switching::{Switcher, Template};
use super::{Graph, Overlay, Sides};
use crate::context::Context;
use crate::error::Result;
use crate::graphlet::Label;
use crate::stats::Key;
use crate::store::{Buffer, Image};

/// What a random graph has in common with the real one. If the real graph was read as two-sided,
/// edges still join the two sides, and labels stay on their side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NullModel {
    /// Each vertex keeps its label and its degree. In a directed graph, it keeps its numbers of
    /// incoming arcs, outgoing arcs and mutual pairs.
    #[default]
    Degrees,
    /// The edges stay, and the labels are shuffled.
    Labels,
}

impl NullModel {
    /// The model's name in the output.
    pub fn name(self) -> &'static str {
        match self {
            NullModel::Degrees => "degrees",
            NullModel::Labels => "labels",
        }
    }

    /// The header of a random graph's overlay: the sections that this model randomizes, and those
    /// already in the overlay of `real`.
    fn header(self, real: &Graph) -> Header {
        let drawn = match self {
            NullModel::Degrees => [Section::Targets, Section::Directions],
            NullModel::Labels => Section::OF_LABELS,
        };
        let sections = real.sections_in_use().filter(|section| {
            drawn.contains(section) || real.overlay.iter().any(|laid| laid.header.has(*section))
        });
        let entries = sections.map(|section| *real.placed(section).entry).collect();
        Header::new(real.header.sizes, 0, entries)
    }

    /// The memory of a [`RandomGraph`], with a byte for the side of each vertex.
    pub(crate) fn bytes(self, real: &Graph) -> u64 {
        let workspace = match self {
            NullModel::Degrees => Switcher::bytes(real.vertices(), real.edges()),
            NullModel::Labels => real.vertices() * size_of::<Label>() as u64,
        };
        self.header(real).file_bytes() + workspace + real.vertices()
    }

    /// The estimated processor time to draw one graph, with `swaps` attempts per edge.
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

/// A random graph whose memory is reused for each draw.
pub(crate) struct RandomGraph<'a> {
    real: &'a Graph,
    sides: Option<&'a Sides>,
    /// The current random graph. It still has the real graph's checksums, so it must never be
    /// saved.
    pub graph: Graph,
    /// `None` if the model shuffles labels instead of edges.
    switcher: Option<Switcher>,
}

impl<'a> RandomGraph<'a> {
    pub(crate) fn new(
        real: &'a Graph,
        sides: Option<&'a Sides>,
        model: NullModel,
    ) -> Result<RandomGraph<'a>> {
        // Check the real graph now, so that the copy inherits the completed checks.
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
        Ok(RandomGraph { real, sides, graph, switcher })
    }

    /// Draws the random graph for `key`, starting from the real graph and making `swaps` attempts
    /// per edge. Returns the number of accepted attempts. `advance` gets the size of each finished
    /// batch of attempts.
    pub(crate) fn draw(
        &mut self,
        key: Key,
        swaps: u64,
        advance: impl FnMut(u64) -> Result<()>,
        context: &Context,
    ) -> Result<u64> {
        let (graph, attributes) = (self.real.csr()?, self.real.attributes()?);
        let Some(Overlay { header, image: Image::Memory(bytes), .. }) = &mut self.graph.overlay
        else {
            unreachable!("a random graph has its own sections in memory")
        };
        let Some(switcher) = &mut self.switcher else {
            let labels: &mut [Label] = content(header, Section::Labels, bytes, 0);
            labels.copy_from_slice(attributes.labels.map_or(&[], |labels| labels.numbers));
            match self.sides {
                Some(sides) => shuffle_each_side(labels, sides, key),
                None => shuffle(labels, key),
            }
            return Ok(0);
        };
        switcher.reset(Template { graph, directions: attributes.directions, sides: self.sides });
        let accepted = switcher.switch(key, swaps.saturating_mul(self.real.edges()), advance)?;
        let middle = header.entry(Section::Targets).padded().end;
        let (front, back) = bytes.split_at_mut(middle as usize);
        let targets = content(header, Section::Targets, front, 0);
        let directions = content(header, Section::Directions, back, middle);
        switcher.write(graph.offsets, targets, directions, context).map(|()| accepted)
    }
}

fn shuffle(labels: &mut [Label], key: Key) {
    (1..labels.len()).for_each(|v| labels.swap(v, key.at(v as u64).below(v + 1)));
}

fn shuffle_each_side(labels: &mut [Label], sides: &Sides, key: Key) {
    let mut side_labels = Vec::with_capacity(labels.len());
    for side in [0, 1] {
        let vertices = (0..labels.len()).filter(|&v| sides.of(v as u32) == side);
        side_labels.extend(vertices.clone().map(|v| labels[v]));
        shuffle(&mut side_labels, key.at(side as u64));
        vertices.zip(side_labels.drain(..)).for_each(|(v, label)| labels[v] = label);
    }
}

/// The content of `section`, or an empty slice if there is none. `bytes` begins at file offset
/// `start`.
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
