//! Writes what surrounds the neighbor lists: offsets, ids, checksums and the header.

use super::distinct::Edges;
use super::edge_labels::EdgeLabelling;
use super::labels::Labelling;
use super::names::{IdType, Names};
use super::order::Vertex;
use crate::context::{Context, Phase, map_blocks, try_in_parallel};
use crate::error::Result;
use crate::graph::header::{Header, Sizes};
use crate::graph::section::{Section, digest};
use crate::input::Id;
use crate::store::Canvas;

/// How many vertices make one task.
const BLOCK: usize = 1 << 14;

fn id_bytes(id: Id) -> u64 {
    id.spell(&mut [0; 20]).len() as u64
}

/// The header, still without checksums.
pub(super) fn header(
    vertices: &[Vertex],
    edges: &Edges,
    labelling: Option<&Labelling>,
    edge_labelling: Option<&EdgeLabelling>,
    names: &Names,
    two_sided: bool,
) -> Header {
    let sizes = Sizes {
        has_text_ids: names.kind != IdType::Numbers,
        vertices: vertices.len() as u32,
        max_degree: vertices.first().map_or(0, |vertex| vertex.degree),
        edges: edges.count(),
    };
    let text_bytes =
        if sizes.has_text_ids { names.reduce_ids(id_bytes, |a, b| a + b).unwrap_or(0) } else { 0 };
    let sections = Section::PLAIN.into_iter().chain(edges.directed.then_some(Section::Directions));
    let mut entries = Vec::from_iter(sections.map(|section| sizes.entry(section, text_bytes)));
    entries.extend(labelling.into_iter().flat_map(|labelling| labelling.entries(sizes)));
    entries.extend(two_sided.then(|| sizes.entry(Section::TwoSided, 0)));
    entries.extend(edge_labelling.into_iter().flat_map(EdgeLabelling::entries));
    Header::new(sizes, edges.mutual.total(), entries)
}

/// Completes a file whose neighbor lists and attributes are written.
pub(super) fn finish(
    canvas: &Canvas,
    mut header: Header,
    vertices: &[Vertex],
    names: &Names,
    context: &Context,
) -> Result<()> {
    let phase = context.phase("writing ids and checksums", Some(header.file_bytes()));
    let start = |section| header.entry(section).offset;
    write_running_sums(canvas, start(Section::Offsets), vertices, |vertex| vertex.degree.into())?;
    let (ids_start, starts) = if header.sizes.has_text_ids {
        let length = |vertex: &Vertex| id_bytes(names.id(vertex.slot));
        (start(Section::IdText), write_running_sums(canvas, start(Section::Ids), vertices, length)?)
    } else {
        (start(Section::Ids), (0..8 * vertices.len() as u64).step_by(8 * BLOCK).collect())
    };
    context.for_each(vertices.chunks(BLOCK).zip(starts), |(block, start)| {
        let mut bytes = Vec::with_capacity(8 * block.len());
        for vertex in block {
            match names.id(vertex.slot) {
                Id::Number(number) if !header.sizes.has_text_ids => {
                    bytes.extend(number.to_le_bytes())
                }
                id => bytes.extend_from_slice(id.spell(&mut [0; 20])),
            }
        }
        canvas.write_at(&bytes, ids_start + start)
    })?;

    fill_checksums(canvas, &mut header, &phase)?;
    canvas.write_at(&header.to_bytes(), 0)
}

/// Computes the checksum of each section in `canvas`, and stores it in `header`.
pub(in crate::graph) fn fill_checksums(
    canvas: &Canvas,
    header: &mut Header,
    phase: &Phase,
) -> Result<()> {
    for entry in &mut header.entries {
        entry.checksum = entry.find_checksum(&|bytes, block| {
            bytes.resize((block.end - block.start) as usize, 0);
            canvas.read_at(bytes, block.start)?;
            phase.advance(bytes.len() as u64).map(|()| digest(bytes))
        })?;
    }
    Ok(())
}

/// Writes the n + 1 prefix sums of `size` over the vertices at offset `at`. Returns the sum before
/// each block of vertices.
fn write_running_sums(
    canvas: &Canvas,
    at: u64,
    vertices: &[Vertex],
    size: impl Fn(&Vertex) -> u64 + Sync,
) -> Result<Vec<u64>> {
    let mut starts: Vec<u64> =
        map_blocks(vertices.len(), BLOCK, &|block| vertices[block].iter().map(&size).sum());
    starts.iter_mut().fold(0, |start, sum| start + std::mem::replace(sum, start));
    try_in_parallel(starts.len(), &|index| {
        let mut sum = starts[index];
        let ends = vertices[index * BLOCK..].iter().take(BLOCK).map(|vertex| {
            sum += size(vertex);
            sum
        });
        // The first sum is zero, and the canvas starts out zeroed.
        let place = at + 8 * (1 + index * BLOCK) as u64;
        canvas.write_at(bytemuck::cast_slice(&ends.collect::<Vec<_>>()), place)
    })?;
    Ok(starts)
}
