//! Sets of colors, and the ways to split a set in two.
//!
//! A vertex identifies each other color by its distance from the vertex's own color, modulo k. All
//! vertices then have the same table layout, whatever their color.

use std::sync::OnceLock;

use crate::graphlet::members;

/// A set of colors in which bit `c` stands for color `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Absolute(pub u16);

/// A set of colors relative to a vertex of color `origin`: bit `d - 1` stands for color
/// `(origin + d) % k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Relative(pub u16);

impl Absolute {
    /// Converts the set to be relative to the color `origin`, which is itself left out.
    #[inline(always)]
    pub(crate) fn seen_from(self, origin: usize, k: usize) -> Relative {
        let twice = u64::from(self.0) << k | u64::from(self.0);
        Relative((twice >> (origin + 1)) as u16 & Relative::all(k).0)
    }

    #[inline(always)]
    pub(crate) fn colors(self) -> impl Iterator<Item = usize> {
        members(self.0)
    }
}

impl Relative {
    #[inline(always)]
    pub(crate) fn all(k: usize) -> Relative {
        Relative((1 << (k - 1)) - 1)
    }

    /// Converts a set that is relative to the color `origin` back to absolute colors.
    #[inline(always)]
    pub(crate) fn absolute(self, origin: usize, k: usize) -> Absolute {
        let turned = u32::from(self.0) << (origin + 1);
        Absolute(((turned | turned >> k) & ((1 << k) - 1)) as u16)
    }
}

/// The ranks of the two parts of a set.
pub(crate) type Split = [u16; 2];

/// All relative sets for k colors. A set's *rank* is its index among the sets of its size.
pub(crate) struct ColorSets {
    k: usize,
    by_size: Vec<Vec<Relative>>,
    rank: Vec<u16>,
    splits: Vec<OnceLock<Vec<Split>>>,
}

impl ColorSets {
    pub(crate) fn new(k: usize) -> ColorSets {
        let (mut by_size, mut rank) = (vec![Vec::new(); k], Vec::new());
        for set in 0..=Relative::all(k).0 {
            let peers = &mut by_size[set.count_ones() as usize];
            rank.push(peers.len() as u16);
            peers.push(Relative(set));
        }
        ColorSets { k, by_size, rank, splits: (0..k * k).map(|_| OnceLock::new()).collect() }
    }

    #[inline(always)]
    pub(crate) fn of_size(&self, size: usize) -> &[Relative] {
        &self.by_size[size]
    }

    #[inline(always)]
    pub(crate) fn rank(&self, set: Relative) -> usize {
        usize::from(self.rank[usize::from(set.0)])
    }

    /// For each set of `left + right` colors in order of rank, all ways to split it into parts of
    /// `left` and `right` colors. Each set has C(left + right, left) splits.
    #[inline]
    pub(crate) fn splits(&self, left: usize, right: usize) -> &[Split] {
        self.splits[left * self.k + right].get_or_init(|| {
            let mut splits = Vec::new();
            for &Relative(set) in &self.by_size[left + right] {
                let parts =
                    std::iter::successors(Some(set), |&part| Some(part.checked_sub(1)? & set));
                let parts = parts.filter(|part| part.count_ones() as usize == left);
                splits.extend(parts.map(|part| [part, set ^ part].map(|p| self.rank[p as usize])));
            }
            splits
        })
    }
}

/// C(n, k), for the small numbers of colors and branches.
pub(crate) fn binomial(n: usize, k: usize) -> usize {
    (0..k).fold(1, |product, i| product * n.saturating_sub(i) / (i + 1))
}

/// One cell of a subset convolution, for `N` vertices at once: `Σ left[A] · right[C \ A]` over the
/// `splits` of the cell's color set C.
#[inline(always)]
pub(crate) fn convolved<const N: usize>(
    [left, right]: [&[[f64; N]]; 2],
    splits: &[Split],
) -> [f64; N] {
    let mut sum = [0.0; N];
    for &[a, b] in splits {
        let (a, b) = (&left[usize::from(a)], &right[usize::from(b)]);
        for lane in 0..N {
            sum[lane] += a[lane] * b[lane];
        }
    }
    sum
}
