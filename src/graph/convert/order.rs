//! Numbers the vertices: by falling degree, ties by id.

use bytemuck::{Pod, Zeroable};
use rayon::slice::ParallelSliceMut;

use super::names::{BLOCK, IdType, Names};
use crate::context::{Context, for_each_chunk};
use crate::error::Result;
use crate::input::Id;
use crate::store::Buffer;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    pub slot: u32,
    pub degree: u32,
}

/// A vertex with a sort hint, for when slot order is not id order.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Hinted {
    /// A non-decreasing function of the id, which settles most ties without reading the id.
    hint: u64,
    vertex: Vertex,
}

impl Hinted {
    #[inline]
    fn rank(&self) -> u128 {
        u128::from(!self.vertex.degree) << 64 | u128::from(self.hint)
    }
}

/// The vertices in the order of the graph file.
pub(super) fn by_falling_degree(
    degrees: Buffer<u32>,
    names: &Names,
    context: &Context,
) -> Result<Buffer<Vertex>> {
    let _phase = context.phase("numbering vertices", None);
    let vertex = |slot: usize, degree| Vertex { slot: slot as u32, degree };
    if names.is_sorted() {
        let mut vertices = mapped(degrees, vertex)?;
        vertices.par_sort_unstable_by_key(|v| u64::from(!v.degree) << 32 | u64::from(v.slot));
        return context.check().map(|()| vertices);
    }

    let shared = if names.kind == IdType::Text { shared_prefix(names) } else { 0 };
    let mut hinted = mapped(degrees, |slot, degree| Hinted {
        hint: hint(names.id(slot as u32), names.kind, shared),
        vertex: vertex(slot, degree),
    })?;
    context.check()?;
    let by_id = if names.kind == IdType::Text { Id::cmp_as_text } else { Id::cmp_as_integer };
    let id = |hinted: &Hinted| names.id(hinted.vertex.slot);
    hinted.par_sort_unstable_by(|a, b| a.rank().cmp(&b.rank()).then_with(|| by_id(id(a), id(b))));
    context.check().and_then(|()| mapped(hinted, |_, hinted| hinted.vertex))
}

/// Applies `map` to each index and item, in parallel.
fn mapped<T: Pod + Sync, U: Pod + Send>(
    items: Buffer<T>,
    map: impl Fn(usize, T) -> U + Sync,
) -> Result<Buffer<U>> {
    let mut results = Buffer::zeroed(items.len())?;
    let items = &items[..];
    for_each_chunk(&mut results, BLOCK, &|first, results| {
        for (at, (result, &item)) in results.iter_mut().zip(&items[first..]).enumerate() {
            *result = map(first + at, item);
        }
    });
    Ok(results)
}

/// The length of the prefix that all ids share, such as `user_` or a site's address.
fn shared_prefix(names: &Names) -> usize {
    let digits = &mut [0; 20];
    let first = names.id(0).spell(digits);
    let alike =
        |id: Id| first.iter().zip(id.spell(&mut [0; 20])).take_while(|(a, b)| a == b).count();
    names.reduce_ids(alike, usize::min).unwrap_or(0)
}

fn hint(id: Id, kind: IdType, shared: usize) -> u64 {
    let signed = |value: i64| value.wrapping_sub(i64::MIN) as u64;
    match (kind, id) {
        (IdType::Numbers, Id::Number(number)) => number,
        (IdType::Integers, Id::Number(number)) => signed(number.try_into().unwrap_or(i64::MAX)),
        (IdType::Integers, Id::Text(text)) => {
            signed(text.parse().unwrap_or(if text.starts_with('-') { i64::MIN } else { i64::MAX }))
        }
        _ => {
            let (mut start, digits) = ([0; 8], &mut [0; 20]);
            start.iter_mut().zip(&id.spell(digits)[shared..]).for_each(|(to, &byte)| *to = byte);
            u64::from_be_bytes(start)
        }
    }
}
