//! The constraints that a pattern puts on one vertex and on one edge.

use crate::graphlet::{EdgeLabel, Label};

/// The label that a vertex must have, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Wanted(pub(super) u32);

impl Wanted {
    pub(crate) const ANY: Wanted = Wanted(u32::MAX);
    /// A label that no vertex has.
    pub(crate) const ABSENT: Wanted = Wanted(u32::MAX - 1);

    #[inline(always)]
    pub(crate) fn only(label: Label) -> Wanted {
        Wanted(label.into())
    }

    pub(crate) fn label(self) -> Option<Label> {
        self.0.try_into().ok()
    }

    /// The requirement that satisfies both, or `None` if they require different labels.
    pub(super) fn and(self, other: Wanted) -> Option<Wanted> {
        (self == other || self.max(other) == Wanted::ANY).then(|| self.min(other))
    }
}

/// The ways in which a pair may be joined, as seen from one end: a set of the directions *out*,
/// *in* and *mutual*, and the label that each arc must have if it is there. An undirected edge
/// counts as a mutual pair whose arcs have the same label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ways {
    /// Bit `d` is set if the arcs `d` are allowed, where 1 is out, 2 is in and 3 is both.
    pub(super) directions: u8,
    /// For the outgoing and the incoming arc, its label plus one, or zero if any label will do.
    pub(super) labels: [u8; 2],
}

impl Ways {
    pub(crate) const OUT: Ways = Ways::of(1 << 1);
    pub(crate) const IN: Ways = Ways::of(1 << 2);
    pub(crate) const MUTUAL: Ways = Ways::of(1 << 3);
    pub(crate) const ANY: Ways = Ways::of(0b1110);

    /// The bits of `directions` that have the outgoing arc, and those that have the incoming one.
    const WITH_ARC: [u8; 2] = [0b1010, 0b1100];

    pub(super) const fn of(directions: u8) -> Ways {
        Ways { directions, labels: [0; 2] }
    }

    /// The set that admits only a pair with exactly these `arcs`, where bit 0 is the outgoing arc
    /// and bit 1 the incoming one. If `arcs` is zero, the edge is undirected, and every way is
    /// admitted.
    pub(crate) fn only(arcs: u8) -> Ways {
        if arcs == 0 { Ways::ANY } else { Ways::of(1 << arcs) }
    }

    /// These directions, with the labels that the outgoing and the incoming arc must have.
    pub(crate) fn with_labels(self, labels: [Option<EdgeLabel>; 2]) -> Ways {
        Ways { labels: labels.map(|label| label.map_or(0, |label| label + 1)), ..self }.tidied()
    }

    /// Drops the label of an arc that no direction has, so that equal constraints are equal values.
    fn tidied(mut self) -> Ways {
        for (label, with_arc) in self.labels.iter_mut().zip(Ways::WITH_ARC) {
            *label = if self.directions & with_arc == 0 { 0 } else { *label };
        }
        self
    }

    /// The number of arcs that must have a certain label.
    pub(crate) fn required_labels(self) -> usize {
        self.labels.iter().filter(|&&label| label > 0).count()
    }

    /// Whether a pair may have these `arcs`, if their labels are right.
    #[inline(always)]
    pub(crate) fn admit(self, arcs: u8) -> bool {
        self.directions >> arcs & 1 == 1
    }

    /// Whether these `arcs` may have these `labels`. The label of an absent arc is ignored.
    #[inline(always)]
    pub(crate) fn admit_labels(self, arcs: u8, labels: [EdgeLabel; 2]) -> bool {
        let fits = |arc: usize| {
            arcs >> arc & 1 == 0 || self.labels[arc] == 0 || self.labels[arc] - 1 == labels[arc]
        };
        fits(0) && fits(1)
    }

    pub(crate) fn or_mutual(self) -> Ways {
        Ways { directions: self.directions | Ways::MUTUAL.directions, ..self }
    }

    /// Returns the allowed ways as seen from the other end of the edge.
    #[inline(always)]
    pub(crate) fn reversed(self) -> Ways {
        let Ways { directions: all, labels: [out, back] } = self;
        let directions = all & Ways::MUTUAL.directions
            | (all & Ways::OUT.directions) << 1
            | (all & Ways::IN.directions) >> 1;
        Ways { directions, labels: [back, out] }
    }

    /// Whether a copy uses only one arc if this edge lies on a mutual pair. Otherwise it uses both.
    pub(crate) fn take_half(self) -> bool {
        Ways::WITH_ARC.contains(&self.directions)
    }

    /// The part of a pair that a copy uses if this edge lies on it. `pair` must admit only that
    /// pair.
    pub(crate) fn taken_from(self, pair: Ways) -> Ways {
        if pair.directions != Ways::MUTUAL.directions || !self.take_half() {
            return pair;
        }
        let [out, back] = pair.labels;
        let labels = if self.directions == Ways::WITH_ARC[0] { [out, 0] } else { [0, back] };
        Ways { labels, ..self }
    }

    /// The ways that both admit, or `None` if there are none.
    pub(super) fn and(self, other: Ways) -> Option<Ways> {
        let mut both = Ways::of(self.directions & other.directions);
        for (arc, with_arc) in Ways::WITH_ARC.into_iter().enumerate() {
            let (one, another) = (self.labels[arc], other.labels[arc]);
            both.labels[arc] = one.max(another);
            if one != another && one.min(another) > 0 {
                both.directions &= !with_arc;
            }
        }
        (both.directions != 0).then(|| both.tidied())
    }

    /// Like [`Ways::and`], but admits a mutual pair only if both would use the same arcs of it.
    pub(super) fn and_alike(self, mut other: Ways) -> Option<Ways> {
        if self.directions != other.directions && (self.take_half() || other.take_half()) {
            other.directions &= !Ways::MUTUAL.directions;
        }
        self.and(other)
    }

    /// All fields in one number.
    pub(super) fn bits(self) -> u64 {
        u32::from_le_bytes([self.directions, self.labels[0], self.labels[1], 0]).into()
    }

    /// The symbol for these directions between two vertex names. `>` also admits a mutual pair, and
    /// `|>` does not.
    #[cfg(any(test, feature = "cli"))]
    pub(crate) fn sign(self) -> &'static str {
        ["", "|>", "<|", "", "<>", ">", "<", "-"][usize::from(self.directions >> 1)]
    }
}
