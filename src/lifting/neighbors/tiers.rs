//! *Tiers* are ranges of vertices with similar degrees. Vertices are numbered by falling degree, so
//! tier 0 holds the hubs.

use std::ops::Range;

use super::twins;
use crate::graph::Csr;
use crate::lifting::tuning::{
    DEGREE_TIERS, HEAD_VERTICES, LAST_TIER_DEGREE, MAX_DEGREE_WITHOUT_TAILS, MAX_SHORT_LIST,
    MIN_TIER_RATIO, SMALL_TIER,
};

/// The largest number of tiers, including those of twins. [`Tiers::distinct`] has a bit for each.
pub(crate) const MAX_TIERS: usize = 16;

/// The number of tiers of [`Tiers::even`]. One vector of `f32` holds a number for each.
pub(crate) const EVEN_TIERS: usize = 8;

/// Decides which neighbor lists are scanned in full, and which are partly sampled.
#[derive(Clone, Copy)]
pub(crate) struct ScanLimits {
    /// If no degree exceeds this, all lists are scanned in full.
    pub all_up_to: usize,
    /// If some degree exceeds `all_up_to`, only the lists of up to this length are scanned in full.
    pub short: usize,
    /// In a list that is not scanned in full, only the vertices numbered below this are scanned.
    pub head: u32,
}

impl ScanLimits {
    /// The limits that a census uses.
    pub(crate) const USUAL: ScanLimits = ScanLimits {
        all_up_to: MAX_DEGREE_WITHOUT_TAILS,
        short: MAX_SHORT_LIST,
        head: HEAD_VERTICES,
    };

    /// Every list is read whole.
    pub(crate) const WHOLE: ScanLimits = ScanLimits { all_up_to: usize::MAX, ..ScanLimits::USUAL };
}

/// A short increasing list of cut points, stored inline.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cuts {
    all: [u32; MAX_TIERS],
    count: usize,
}

impl Cuts {
    #[inline(always)]
    pub(crate) fn new(numbers: &[u32]) -> Cuts {
        let mut cuts = Cuts { count: numbers.len(), ..Cuts::default() };
        cuts.all[..numbers.len()].copy_from_slice(numbers);
        cuts
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[u32] {
        &self.all[..self.count]
    }
}

/// A partition into tiers of the vertices that have edges.
#[derive(Clone, Copy)]
pub(crate) struct Tiers {
    /// The end of each tier. Unused entries are `u32::MAX`.
    ends: [u32; MAX_TIERS],
    pub count: usize,
    /// The number of tiers in the *head*: the first vertices, which are scanned in every list. The
    /// other tiers are the *tail*.
    pub in_head: usize,
    /// The vertices before this one are *long*: the tails of their lists are only sampled.
    pub long: u32,
    /// A bit for each tier whose sets must not share a stratum with those of a similar tier: the
    /// groups of twins, the vertices that those would hide, and the small tiers beside them.
    pub distinct: u16,
    /// The vertices at which the tail is cut into parts that are sampled separately. If the graph
    /// has twins, each tier is a part. Otherwise the tail is one part.
    pub(crate) cuts: Cuts,
}

impl Tiers {
    /// Tiers by degree, which are cut further around large groups of twins.
    pub(crate) fn new(graph: Csr, limits: ScanLimits) -> Tiers {
        let (mut twins, mut with_twins) = (Vec::new(), Vec::new());
        let without_head = Tiers::by_degree(graph, ScanLimits::WHOLE);
        for range in (0..without_head.count).map(|tier| without_head.range(tier)) {
            let runs = twins::runs_in(graph, range.clone());
            if !runs.is_empty() {
                twins.extend(runs);
                with_twins.push(range);
            }
        }
        let mut tiers = Tiers::by_degree(graph, limits);
        if twins.is_empty() {
            return tiers;
        }
        crate::sort::by_key(&mut twins, |run| std::cmp::Reverse(run.len()));
        twins.iter().flat_map(|run| [run.start, run.end]).for_each(|vertex| tiers.cut_at(vertex));
        for tier in 0..tiers.count {
            let range = tiers.range(tier);
            if range.len() <= SMALL_TIER || with_twins.iter().any(|all| all.contains(&range.start))
            {
                tiers.distinct |= 1 << tier;
            }
        }
        if tiers.in_head < tiers.count {
            tiers.cuts = Cuts::new(&tiers.ends[tiers.in_head..tiers.count - 1]);
        }
        tiers
    }

    /// Tiers whose degrees fall by at least [`MIN_TIER_RATIO`] from one to the next.
    pub(crate) fn by_degree(graph: Csr, limits: ScanLimits) -> Tiers {
        let above = |degree: usize| graph.vertices_above(degree);
        let largest = if above(0) > 0 { graph.degree(0) } else { 0 };
        let has_tail = largest > limits.all_up_to && above(0) > limits.head;
        let head = if has_tail { limits.head } else { above(0) };
        let fits = |ratio: &usize| ratio.pow(DEGREE_TIERS as u32 - 1) >= largest;
        let ratio = (MIN_TIER_RATIO..).find(fits).unwrap_or(largest);
        let degrees = std::iter::successors(Some(largest / ratio), |degree| Some(degree / ratio));
        let mut ends: Vec<u32> = degrees.take_while(|&degree| degree > 1).map(above).collect();
        ends.extend([head, above(0)]);
        ends.sort_unstable();
        ends.dedup();
        Tiers {
            ends: std::array::from_fn(|tier| ends.get(tier).copied().unwrap_or(u32::MAX)),
            count: ends.len(),
            in_head: ends.partition_point(|&end| end <= head),
            long: if has_tail { above(limits.short) } else { 0 },
            distinct: 0,
            cuts: Cuts::default(),
        }
    }

    /// Exactly [`EVEN_TIERS`] tiers, whose degrees fall in equal ratios. Some may be empty, and all
    /// lists are scanned in full.
    pub(crate) fn even(graph: Csr) -> Tiers {
        let largest = if graph.vertices_above(0) > 0 { graph.degree(0) as f64 } else { 1.0 };
        let fall = (LAST_TIER_DEGREE / largest).min(0.5);
        let mut ends = [u32::MAX; MAX_TIERS];
        for (tier, end) in ends[..EVEN_TIERS].iter_mut().enumerate() {
            let degree = largest * libm::pow(fall, (tier + 1) as f64 / (EVEN_TIERS - 1) as f64);
            *end = graph.vertices_above(if tier + 1 < EVEN_TIERS { degree as usize } else { 0 });
        }
        let (count, cuts) = (EVEN_TIERS, Cuts::default());
        Tiers { ends, count, in_head: count, long: 0, distinct: 0, cuts }
    }

    /// Starts a new tier at `vertex`. Does nothing if a tier already starts there, or if there are
    /// already [`MAX_TIERS`].
    fn cut_at(&mut self, vertex: u32) {
        if vertex == 0 || self.count == MAX_TIERS || self.ends.contains(&vertex) {
            return;
        }
        let tier = self.of(vertex);
        self.ends.copy_within(tier..self.count, tier + 1);
        self.ends[tier] = vertex;
        self.count += 1;
        self.in_head += usize::from(tier < self.in_head);
    }

    pub(crate) fn has_twins(&self) -> bool {
        self.distinct != 0
    }

    /// The places in `list` where the parts of its tail meet.
    #[inline(always)]
    pub(crate) fn cuts_in(&self, list: &[u32]) -> Cuts {
        let mut cuts = self.cuts;
        for cut in &mut cuts.all[..cuts.count] {
            *cut = list.partition_point(|&vertex| vertex < *cut) as u32;
        }
        cuts
    }

    /// Merges the tiers into at most two: the head and the tail.
    pub(crate) fn coarse(self) -> Tiers {
        let count = 1 + usize::from(self.in_head < self.count);
        let mut ends = [u32::MAX; MAX_TIERS];
        ends[0] = self.ends[self.in_head - 1];
        ends[count - 1] = self.ends[self.count - 1];
        Tiers { ends, count, in_head: 1, ..self }
    }

    #[inline(always)]
    pub(crate) fn of(&self, vertex: u32) -> usize {
        self.ends.iter().map(|&end| usize::from(end <= vertex)).sum()
    }

    #[inline(always)]
    pub(crate) fn head_of<'a>(&self, list: &'a [u32]) -> &'a [u32] {
        let end = self.ends[self.in_head - 1];
        // Most heads are short, and a search of the whole list would miss the cache at each step.
        let reach = if list.get(15).is_some_and(|&x| x < end) { end as usize } else { 15 };
        &list[..list[..list.len().min(reach)].partition_point(|&x| x < end)]
    }

    #[inline(always)]
    pub(crate) fn range(&self, tier: usize) -> Range<u32> {
        tier.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[tier]
    }
}
