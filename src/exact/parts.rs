//! The parts of the kernels' work, which can be run separately. A job that wants only some of the
//! counts runs only the parts that their terms read.

use std::ops::BitOr;

use super::request::{Request, Unit};

/// A set of parts. The sums of a part that is not run are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Parts(u16);

impl BitOr for Parts {
    type Output = Parts;

    fn bitor(self, other: Parts) -> Parts {
        Parts(self.0 | other.0)
    }
}

impl Parts {
    pub(super) const NONE: Parts = Parts(0);

    /// The sums of `four`, for each edge of the graph.
    pub(super) const TRIANGLES: Parts = Parts(1);
    pub(super) const CLIQUES: Parts = Parts(1 << 1);
    pub(super) const SQUARES: Parts = Parts(1 << 2);
    pub(super) const DIAMONDS: Parts = Parts(1 << 3);

    /// The same sums within the neighborhood of each vertex.
    pub(super) const CONE_TRIANGLES: Parts = Parts(1 << 4);
    pub(super) const CONE_CLIQUES: Parts = Parts(1 << 5);
    pub(super) const CONE_SQUARES: Parts = Parts(1 << 6);
    pub(super) const CONE_DIAMONDS: Parts = Parts(1 << 7);

    /// The terms of `five::cones`. Some of them need only the degrees within a neighborhood.
    pub(super) const CONES: Parts = Parts(1 << 8);
    pub(super) const PENTAGONS: Parts = Parts(1 << 9);
    pub(super) const WEIGHTED_SQUARES: Parts = Parts(1 << 10);
    pub(super) const BICLIQUES: Parts = Parts(1 << 11);

    const COUNT: u32 = 12;

    /// The parts that give all the counts of `request`.
    pub(super) fn of(request: Request) -> Parts {
        let four = Parts::TRIANGLES | Parts::CLIQUES | Parts::SQUARES;
        let all = Parts((1 << Parts::COUNT) - 1);
        match (request.k, request.unit) {
            (3, _) => Parts::TRIANGLES,
            (4, Unit::Graph) => four,
            (4, _) => four | Parts::DIAMONDS,
            (_, Unit::Graph) => all.without(Parts::CONE_DIAMONDS).without(Parts::WEIGHTED_SQUARES),
            _ => all,
        }
    }

    /// Whether the set has any of `parts`.
    #[inline(always)]
    pub(super) fn has(self, parts: Parts) -> bool {
        self.0 & parts.0 != 0
    }

    /// Each part of the set by itself.
    pub(super) fn each(self) -> impl Iterator<Item = Parts> {
        (0..Parts::COUNT).map(|bit| Parts(1 << bit)).filter(move |&part| self.has(part))
    }

    /// The set without the single `part`, and without the parts that cannot run without it.
    pub(super) fn without(self, part: Parts) -> Parts {
        let on_cone_triangles = Parts::CONE_CLIQUES | Parts::CONE_DIAMONDS;
        let dependents = match part {
            Parts::TRIANGLES => Parts::CLIQUES | Parts::DIAMONDS,
            Parts::CONE_TRIANGLES => on_cone_triangles,
            Parts::CONES => Parts::CONE_TRIANGLES | Parts::CONE_SQUARES | on_cone_triangles,
            Parts::PENTAGONS => Parts::BICLIQUES,
            _ => Parts::NONE,
        };
        Parts(self.0 & !(part | dependents).0)
    }

    /// The sums of `four` that are wanted within each neighborhood.
    pub(super) fn within_cones(self) -> Parts {
        Parts(self.0 >> 4 & 0b1111)
    }

    /// Whether the wedges that lead down from each vertex must be grouped by their ends.
    pub(super) fn has_fans(self) -> bool {
        self.has(Parts::PENTAGONS | Parts::WEIGHTED_SQUARES)
    }

    /// Whether the pass of `five` is needed.
    pub(super) fn has_five(self) -> bool {
        self.has(Parts::CONES) || self.has_fans()
    }
}
