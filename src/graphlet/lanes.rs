//! SIMD vectors with one 16-bit lane for each vertex, and branch-free operations on them.
//!
//! The vectors are explicit because, given plain arrays, the compiler vectorizes the loop over the
//! vertices instead of the lanes, which is several times slower. Arithmetic wraps, and a comparison
//! gives all ones where it holds.

/// The maximum number of vertices of a small graph, which is the number of lanes.
pub(crate) const MAX_ORDER: usize = 16;

pub(super) type Lanes = wide::u16x16;

/// Each vertex's own number.
pub(super) const VERTICES: [u16; MAX_ORDER] =
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// Each vertex as a set of one.
pub(super) const SINGLETONS: [u16; MAX_ORDER] =
    [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768];

#[inline(always)]
pub(super) fn splat(value: u16) -> Lanes {
    Lanes::splat(value)
}

/// Broadcasts lane `v` to all lanes.
#[inline(always)]
pub(super) fn spread(lanes: &Lanes, v: usize) -> Lanes {
    splat(lanes.as_array()[v])
}

/// All ones for the vertices in `set`.
#[inline(always)]
pub(super) fn mask(set: u16) -> Lanes {
    let singletons = Lanes::from(SINGLETONS);
    (splat(set) & singletons).simd_eq(singletons)
}

/// The inverse of [`mask`].
#[inline(always)]
pub(super) fn set(mask: Lanes) -> u16 {
    mask.to_bitmask() as u16
}

#[inline(always)]
pub(super) fn count_ones(sets: Lanes) -> Lanes {
    let twos = sets - (sets >> 1u32 & splat(0x5555));
    let fours = (twos & splat(0x3333)) + (twos >> 2u32 & splat(0x3333));
    let eights = (fours + (fours >> 4u32)) & splat(0x0f0f);
    (eights * splat(0x0101)) >> 8u32
}

/// The sum of `term(u)` for `u` in `0..order`.
#[inline(always)]
pub(super) fn sum_over(order: usize, term: impl Fn(usize) -> Lanes) -> Lanes {
    let mut sums = splat(0);
    for u in 0..order.min(MAX_ORDER) {
        sums += term(u);
    }
    sums
}

/// For each vertex `v`, the sum of `weight(u)` over the `u < order` whose row holds `v`.
#[inline(always)]
pub(super) fn neighbor_sums(
    rows: &[u16; MAX_ORDER],
    order: usize,
    weight: impl Fn(usize) -> u16,
) -> Lanes {
    sum_over(order, |u| mask(rows[u]) & splat(weight(u)))
}

/// For each lane, how many of the first `order` keys are smaller than its own.
#[inline(always)]
pub(super) fn ranks(keys: Lanes, order: usize) -> Lanes {
    // The keys are compared as signed numbers, since x86
    // before AVX-512 has no unsigned comparison.
    let keys = keys ^ splat(0x8000);
    let smaller = |u| keys.cast_signed().simd_gt(spread(&keys, u).cast_signed()).cast_unsigned();
    splat(0) - sum_over(order, smaller)
}

/// Each vertex's neighbors after each `u < order` is renamed to `places[u]`, a permutation.
#[inline(always)]
pub(super) fn rename(rows: &[u16; MAX_ORDER], order: usize, places: &[u16; MAX_ORDER]) -> Lanes {
    neighbor_sums(rows, order, |u| SINGLETONS[usize::from(places[u]) % MAX_ORDER])
}
