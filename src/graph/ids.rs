//! The users' ids in a graph file.

use rayon::slice::ParallelSliceMut;

use crate::input::Id;
use crate::sort;

/// The id that the input gave each vertex.
#[derive(Clone, Copy)]
pub(crate) enum Ids<'a> {
    Numbers(&'a [u64]),
    /// Vertex v is `text[starts[v]..starts[v + 1]]`.
    Text {
        starts: &'a [u64],
        text: &'a str,
    },
}

impl<'a> Ids<'a> {
    pub(crate) fn get(&self, v: u32) -> Id<'a> {
        match self.as_stored(v) {
            Id::Text(text) => Id::new(text),
            number => number,
        }
    }

    /// The vertices sorted by id. Ids compare as numbers if all are integers, and else as text.
    pub(crate) fn sorted(&self) -> Vec<u32> {
        match *self {
            Ids::Numbers(numbers) => {
                let mut vertices: Vec<u32> = (0..numbers.len() as u32).collect();
                vertices.par_sort_unstable_by_key(|&v| numbers[v as usize]);
                vertices
            }
            Ids::Text { starts, .. } => {
                let count = starts.len() - 1;
                let integers = (0..count as u32).all(|v| self.as_stored(v).is_integer());
                let by_id = if integers { Id::cmp_as_integer } else { Id::cmp_as_text };
                sort::parallel_indices(count, &|a, b| by_id(self.as_stored(a), self.as_stored(b)))
            }
        }
    }

    /// The id of `v`. It is a number only if all ids are numbers, so that an output column has one
    /// type.
    #[inline(always)]
    pub(crate) fn as_stored(&self, v: u32) -> Id<'a> {
        let v = v as usize;
        match *self {
            Ids::Numbers(numbers) => Id::Number(numbers[v]),
            Ids::Text { starts, text } => {
                Id::Text(&text[starts[v] as usize..starts[v + 1] as usize])
            }
        }
    }
}

/// The position of each vertex in `order`, which lists every vertex once.
pub(crate) fn ranks(order: &[u32]) -> Vec<u32> {
    let mut ranks = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&v, rank)| ranks[v as usize] = rank);
    ranks
}
