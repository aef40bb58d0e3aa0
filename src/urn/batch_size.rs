//! The memory that drawing needs for each sample of a batch.

/// The size of one request of the descent.
pub(super) const REQUEST_BYTES: usize = 16;

/// The maximum number of requests per sample in each list. The lists hold the roots, scratch space
/// for sorting, and the branches of each size from 2 up. Branches of equal size are disjoint, which
/// bounds their number.
pub(super) fn list_lengths(k: usize) -> impl Iterator<Item = usize> {
    [1, (k - 1) / 2].into_iter().chain((2..=k / 2).map(move |size| (k - 1) / size))
}

/// The request slots per sample: enough for the lists, and for their later reuse as the scratch
/// space of `Inducer::patterns_in_order`.
pub(super) fn requests_per_sample(k: usize) -> usize {
    list_lengths(k).sum::<usize>().max(k)
}

/// The memory that each sample of a batch needs.
pub(super) fn bytes_per_sample(k: usize) -> u64 {
    (requests_per_sample(k) * REQUEST_BYTES + 6 * k + size_of::<u128>() + 1) as u64
}
