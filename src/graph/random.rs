//! Random graphs from a null model of a real graph. They share its unchanged sections.

use std::sync::OnceLock;

use super::header::Header;
use super::section::Section;
use super::switching::{Switcher, Template, set_edge_labels};
use super::{Csr, Direction, Directions, EdgeLabels, Graph, Overlay, Sides};
use crate::context::Context;
use crate::error::Result;
use crate::graphlet::{EdgeLabel, Label};
use crate::stats::Key;
use crate::store::{Buffer, Image};

/// The sections that switching rewrites.
const SWITCHED: [Section; 3] = [Section::Targets, Section::Directions, Section::EdgeLabels];

/// What a random graph has in common with the real one. If the real graph was read as two-sided,
/// edges still join the two sides, and labels stay on their side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NullModel {
    /// Each vertex keeps its label and its degree. In a directed graph, it keeps its numbers of
    /// incoming arcs, outgoing arcs and mutual pairs. If there are edge labels, it keeps these
    /// numbers for each of them.
    #[default]
    Degrees,
    /// The edges stay, and the labels are shuffled.
    Labels,
    /// Like `Degrees`, and each vertex also keeps its number of neighbors with each label.
    Types,
    /// The edges stay, and the edge labels are shuffled among the edges or arcs.
    EdgeLabels,
    /// The random graphs are the caller's own; see [`motifs_against`](crate::motifs_against).
    Against,
}

impl NullModel {
    /// The model's name in the output.
    pub fn name(self) -> &'static str {
        match self {
            NullModel::Degrees => "degrees",
            NullModel::Labels => "labels",
            NullModel::Types => "types",
            NullModel::EdgeLabels => "edge-labels",
            NullModel::Against => "against",
        }
    }

    /// Whether the random graphs are made by swapping the ends of edges.
    pub(crate) fn switches(self) -> bool {
        matches!(self, NullModel::Degrees | NullModel::Types)
    }

    /// The header of a random graph's overlay: the sections that this model randomizes, and those
    /// already in the overlay of `real`.
    fn header(self, real: &Graph) -> Header {
        let drawn: &[Section] = match self {
            NullModel::Degrees | NullModel::Types => &SWITCHED,
            NullModel::Labels => &Section::OF_LABELS,
            NullModel::EdgeLabels => &[Section::EdgeLabels],
            NullModel::Against => &[],
        };
        let sections = real.sections_in_use().filter(|section| {
            drawn.contains(section) || real.overlay.iter().any(|laid| laid.header.has(*section))
        });
        let entries = sections.map(|section| *real.placed(section).entry).collect();
        Header::new(real.header.sizes, 0, entries)
    }

    /// The memory of a [`RandomGraph`], with a byte for the side of each vertex.
    pub(crate) fn bytes(self, real: &Graph) -> Result<u64> {
        let workspace = match self {
            NullModel::Degrees | NullModel::Types => {
                let [labels, edge_labels] =
                    real.attributes()?.names().map(|names| names.map_or(1, <[_]>::len) as u64);
                let types = if self == NullModel::Types { labels } else { 1 };
                let kinds = 4 * (types * edge_labels).pow(2);
                Switcher::bytes(real.vertices(), real.edges(), kinds)
            }
            NullModel::Labels => real.vertices() * size_of::<Label>() as u64,
            NullModel::EdgeLabels => real.arcs(),
            NullModel::Against => 0,
        };
        Ok(self.header(real).file_bytes() + workspace + real.vertices())
    }

    /// The estimated processor time to draw one graph, with `swaps` attempts per edge.
    pub(crate) fn seconds(self, real: &Graph, swaps: u64) -> f64 {
        let (vertices, edges) = (real.vertices(), real.edges());
        match self {
            // Copying and writing an edge take about as long as three attempts.
            NullModel::Degrees | NullModel::Types => {
                (swaps as f64 + 3.0) * edges as f64 * Switcher::attempt_seconds(vertices, edges)
            }
            NullModel::Labels => 1e-8 * vertices as f64,
            NullModel::EdgeLabels => 1e-7 * edges as f64,
            NullModel::Against => 0.0,
        }
    }
}

/// A random graph whose memory is reused for each draw.
pub(crate) struct RandomGraph<'a> {
    real: &'a Graph,
    model: NullModel,
    template: Template<'a>,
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
        let (csr, attributes) = (real.csr()?, real.attributes()?);
        let types = attributes.labels.filter(|_| model == NullModel::Types);
        let template = Template {
            graph: csr,
            directions: attributes.directions,
            edge_labels: attributes.edge_labels,
            sides,
            types: types.map(|labels| labels.numbers),
        };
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
        let switcher = model.switches().then(|| Switcher::new(template)).transpose()?;
        Ok(RandomGraph { real, model, template, graph, switcher })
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
        let Template { graph, directions, edge_labels, sides, .. } = self.template;
        let Some(Overlay { header, image: Image::Memory(bytes), .. }) = &mut self.graph.overlay
        else {
            unreachable!("a random graph has its own sections in memory")
        };
        if let Some(switcher) = &mut self.switcher {
            switcher.reset(self.template);
            let accepted =
                switcher.switch(key, swaps.saturating_mul(self.real.edges()), advance)?;
            let [targets, directions, edge_labels] = contents(header, SWITCHED, bytes);
            let targets = bytemuck::cast_slice_mut(targets);
            switcher.write(graph.offsets, targets, directions, edge_labels, context)?;
            return Ok(accepted);
        }
        match (self.model, self.real.attributes()?.labels, edge_labels) {
            (NullModel::Labels, Some(real), _) => {
                let [labels] = contents(header, [Section::Labels], bytes);
                let labels: &mut [Label] = bytemuck::cast_slice_mut(labels);
                labels.copy_from_slice(real.numbers);
                match sides {
                    Some(sides) => shuffle_each_side(labels, sides, key),
                    None => shuffle(labels, key),
                }
            }
            (NullModel::EdgeLabels, _, Some(real)) => {
                let [numbers] = contents(header, [Section::EdgeLabels], bytes);
                shuffle_edge_labels(graph, directions, real, numbers, key);
            }
            _ => unreachable!("the options were checked against the graph"),
        }
        Ok(0)
    }
}

/// Writes the `real` labels to `numbers`, shuffled among the edges or, with `directions`, the arcs.
fn shuffle_edge_labels(
    graph: Csr,
    directions: Option<Directions>,
    real: EdgeLabels,
    numbers: &mut [EdgeLabel],
    key: Key,
) {
    let edges = || {
        (0..graph.vertices() as u32).flat_map(move |v| {
            let lower = graph.arcs(v).take_while(move |&place| graph.targets[place] < v);
            lower.map(move |place| (v, place))
        })
    };
    // Which of an edge's two labels are shuffled. An undirected edge has only the first.
    let present = |place: usize| {
        let direction = directions.map_or(Direction::OUT, |all| all.at(place));
        [Direction::OUT, Direction::IN].map(|way| direction.has(way))
    };
    let mut labels = Vec::with_capacity(graph.targets.len());
    for (_, place) in edges() {
        let own = real.at(place).into_iter().zip(present(place));
        labels.extend(own.filter_map(|(label, is_present)| is_present.then_some(label)));
    }
    shuffle(&mut labels, key);
    for (v, place) in edges() {
        let own = present(place).map(|is_present| is_present.then(|| labels.pop()).flatten());
        let own = own.map(Option::unwrap_or_default);
        set_edge_labels(graph, numbers, [v, graph.targets[place]], own);
    }
}

fn shuffle<T>(labels: &mut [T], key: Key) {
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

/// The content of each of `sections`, or an empty slice for one that the header lacks.
fn contents<'a, const N: usize>(
    header: &Header,
    sections: [Section; N],
    bytes: &'a mut [u8],
) -> [&'a mut [u8]; N] {
    let range = |section| {
        if !header.has(section) {
            return 0..0;
        }
        let entry = header.entry(section);
        entry.offset as usize..(entry.offset + entry.length) as usize
    };
    bytes.get_disjoint_mut(sections.map(range)).expect("sections do not overlap")
}
