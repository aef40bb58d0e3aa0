//! Keeps some copies of each graphlet during a round, and measures their [overlap](super::overlap).

use super::overlap::losses;
use super::{GraphletId, Observation};
use crate::context::Context;
use crate::error::Result;
use crate::simd::{InstructionSet, kernel};
use crate::urn::Palette;

/// A round keeps this many copies of each graphlet. It keeps more as long as there are fewer than
/// about four pairs for each hit. The error of the overlap is then small beside the sampling noise.
const FIRST_COPIES: u64 = 64;
const MAX_COPIES: u64 = 1 << 20;

/// The memory for the copies that a round of `samples` keeps.
pub(crate) fn bytes(k: usize, samples: u64, graphlets: u64) -> u64 {
    let wanted = FIRST_COPIES * graphlets + 3 * graphlets.saturating_mul(samples).isqrt();
    wanted.min(samples).min(MAX_COPIES) * (4 * k as u64 + 8)
}

/// The copies that a round has kept.
#[derive(Default)]
pub(crate) struct Keeper {
    /// The graphlet of each copy.
    owners: Vec<GraphletId>,
    /// The vertices of each copy, in the order of their colors.
    vertices: Vec<u32>,
    /// The number of kept copies of each graphlet.
    kept: Vec<u32>,
}

impl Keeper {
    /// Decides whether to keep a copy. `hits` counts its graphlet's hits in this round, with this
    /// one.
    #[inline]
    pub(crate) fn offer(&mut self, id: GraphletId, hits: u32, copy: &[u32]) {
        if self.kept.len() <= id as usize {
            self.kept.resize(id as usize + 1, 0);
        }
        let kept = u64::from(self.kept[id as usize]);
        if (kept < FIRST_COPIES || kept * kept < 9 * u64::from(hits))
            && self.owners.len() < MAX_COPIES as usize
        {
            self.kept[id as usize] += 1;
            self.owners.push(id);
            self.vertices.extend_from_slice(copy);
        }
    }

    /// Sets the overlap of each of the round's `observations`, and discards the copies.
    pub(crate) fn measure(
        &mut self,
        palette: Palette,
        observations: &mut [Observation],
        context: &Context,
    ) -> Result<()> {
        let Keeper { owners, vertices, kept } = std::mem::take(self);
        if owners.is_empty() {
            return Ok(());
        }
        let mut starts = kept.clone();
        starts.iter_mut().fold(0, |sum, end| {
            *end += sum;
            *end
        });
        let mut places = vec![0; owners.len()];
        for (&id, place) in owners.iter().zip(0u32..) {
            starts[id as usize] -= 1;
            places[starts[id as usize] as usize] = place;
        }
        let k = palette.k;
        let isa = InstructionSet::choose()?;
        let mut scratch = context.per_thread(Vec::new);
        let losses: Vec<[f64; 2]> = (0..=k).map(|shared| losses(palette, shared)).collect();
        context.work_through(&mut scratch, observations.chunks_mut(64), |columns, observations| {
            for observation in observations {
                let id = observation.graphlet as usize;
                if kept[id] < 2 {
                    continue;
                }
                let copies = &places[starts[id] as usize..][..kept[id] as usize];
                columns.clear();
                for color in 0..k {
                    columns.extend(copies.iter().map(|&at| vertices[at as usize * k + color]));
                    columns.resize(columns.len().next_multiple_of(WIDTH), 0);
                }
                observation.overlap.pairs =
                    (copies.len() * copies.len().saturating_sub(1) / 2) as f64;
                for kind in 0..=usize::from(palette.bias.is_some()) {
                    let pairs = pairs_by_shared(isa, columns, copies.len(), kind == 1);
                    let terms = pairs
                        .iter()
                        .zip(&losses)
                        .map(|(&pairs, loss)| f64::from(pairs) * loss[kind]);
                    observation.overlap.losses[kind] = terms.sum();
                }
            }
            Ok(())
        })
    }
}

/// The number of copies that are compared with one other copy at once.
const WIDTH: usize = 16;

kernel! {
    /// Counts the pairs of `copies` by their number of shared vertices. Each column holds one
    /// color, and is padded to a multiple of [`WIDTH`]. If `only_common` is true, a pair counts
    /// only if it agrees in the first column.
    fn pairs_by_shared(_simd, columns: &[u32], copies: usize, only_common: bool) -> [u32; 17] {
        let columns = columns.as_chunks::<WIDTH>().0;
let blocks = copies.div_ceil(WIDTH);
        let k = columns.len() / blocks;
let mut pairs = [[0u32; WIDTH]; 17];
        for later in 1..copies {
            for block in 0..later.div_ceil(WIDTH) {
                // The lanes from `later` on start at a value that is too large to be counted.
                let earlier = (later - block * WIDTH) as u32;
                let mut shared: [u32; WIDTH] =
                    std::array::from_fn(|lane| 32 * u32::from(lane as u32 >= earlier));
                if only_common {
                    let (vertex, others) = (columns[later / WIDTH][later % WIDTH], columns[block]);
                    (0..WIDTH).for_each(|lane| shared[lane] += 32 * u32::from(others[lane] != vertex));
                }
                for color in 0..k {
                    // This keeps the compiler from vectorizing across the colors, with gathers.
                    std::hint::black_box(());
                    let column = &columns[color * blocks..];
                    let (vertex, others) = (column[later / WIDTH][later % WIDTH], column[block]);
                    for lane in 0..WIDTH {
                        shared[lane] += u32::from(others[lane] == vertex);
                    }
                }
                for (class, pairs) in (0..).zip(&mut pairs[..=k]) {
                    std::hint::black_box(());
                    let mut sums = *pairs;
                    for lane in 0..WIDTH {
                        sums[lane] += u32::from(shared[lane] == class);
                    }
                    *pairs = sums;
                }
            }
        }
        pairs.map(|lanes| lanes.iter().sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Key;

    #[test]
    fn pairs_are_classed_by_their_shared_vertices() {
        let vertex =
            |copy: usize, color: usize| Key::new(copy as u64).at(color as u64).below(3) as u32;
        for (copies, isa) in
            [2, 16, 17, 70].into_iter().zip(InstructionSet::available().into_iter().cycle())
        {
            let mut naive = [0; 17];
            for (a, b) in (0..copies).flat_map(|b| (0..b).map(move |a| (a, b))) {
                naive[(0..5).filter(|&color| vertex(a, color) == vertex(b, color)).count()] += 1;
            }
            let padded = copies.next_multiple_of(WIDTH);
            let columns: Vec<u32> =
                (0..5 * padded).map(|at| vertex(at % padded, at / padded)).collect();
            assert_eq!(pairs_by_shared(isa, &columns, copies, false), naive);
        }
    }

    #[test]
    fn a_lone_copy_has_the_variance_of_its_coin() {
        for (shared, expected) in
            [0.0, 0.0, 0.25, 0.625, 1.0 - 24.0 / 256.0].into_iter().enumerate()
        {
            assert!((losses(Palette { k: 4, bias: None }, shared)[0] - expected).abs() < 1e-12);
        }
    }
}
