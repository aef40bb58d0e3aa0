//! Numbers the vertices: by falling degree, ties by id.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::names::{Kind, Names};
use crate::context::Context;
use crate::error::Result;
use crate::input::Id;
use crate::store::Buffer;

/// How many slots make one task.
const BLOCK: usize = 1 << 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    /// Never falls as the id rises, and so settles most ties without a look at the id.
    hint: u64,
    pub degree: u32,
    pub slot: u32,
}

impl Vertex {
    #[inline]
    fn rank(&self) -> u128 {
        u128::from(!self.degree) << 64 | u128::from(self.hint)
    }
}

/// The vertices in the order of the graph file.
pub(super) fn by_falling_degree(
    degrees: Buffer<u32>,
    names: &Names,
    context: &Context,
) -> Result<Buffer<Vertex>> {
    let _phase = context.phase("numbering vertices", None);
    let mut vertices = Buffer::<Vertex>::zeroed(names.vertices)?;
    let used = |start| (start..names.slots.min(start + BLOCK)).filter(|&at| names.is_vertex(at));
    let starts = (0..names.slots).into_par_iter().step_by(BLOCK);
    let counts: Vec<_> = starts.map(|start| (start, used(start).count())).collect();
    let mut rest = &mut vertices[..];
    let pieces = counts.into_iter().map(|(start, count)| (start, rest.split_off_mut(..count)));
    let degrees = &degrees[..];
    pieces.collect::<Vec<_>>().into_par_iter().for_each(|(start, piece)| {
        for (vertex, slot) in piece.into_iter().flatten().zip(used(start)) {
            let hint = hint(names.id(slot as u32), names.kind);
            *vertex = Vertex { hint, degree: degrees[slot], slot: slot as u32 };
        }
    });
    context.check()?;

    if names.kind == Kind::Numbers {
        vertices.par_sort_unstable_by_key(Vertex::rank);
    } else {
        let by_id = if names.kind == Kind::Text { Id::cmp_as_text } else { Id::cmp_as_integer };
        vertices.par_sort_unstable_by(|a, b| {
            a.rank().cmp(&b.rank()).then_with(|| by_id(names.id(a.slot), names.id(b.slot)))
        });
    }
    context.check().map(|()| vertices)
}

fn hint(id: Id, kind: Kind) -> u64 {
    let signed = |value: i64| value.wrapping_sub(i64::MIN) as u64;
    match (kind, id) {
        (Kind::Numbers, Id::Number(number)) => number,
        (Kind::Integers, Id::Number(number)) => signed(number.try_into().unwrap_or(i64::MAX)),
        (Kind::Integers, Id::Text(text)) => {
            signed(text.parse().unwrap_or(if text.starts_with('-') { i64::MIN } else { i64::MAX }))
        }
        _ => {
            let mut start = [0; 8];
            start.iter_mut().zip(id.spell(&mut [0; 20])).for_each(|(to, &byte)| *to = byte);
            u64::from_be_bytes(start)
        }
    }
}
