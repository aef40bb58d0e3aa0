//! The predicted cost of a part of an enumeration.

use crate::exact::columns::Layout;

#[derive(Clone, Copy, Default)]
pub(in crate::exact) struct Work {
    pub nanoseconds: f64,
    /// The number of additions to the counts by pattern. Zero without attributes.
    pub additions: f64,
}

impl Work {
    /// The work for the last two vertices of a set, given the number of `open` candidates, the
    /// number of their `groups` and the sum of their `degrees`.
    #[inline(always)]
    pub(super) fn of_last_two(layout: Layout, open: f64, groups: f64, degrees: f64) -> Work {
        let (k, walk) = (layout.encoding.k as i32, 30.0 + 5.0 * open + degrees);
        if layout.encoding.is_plain() {
            let groups = open.min(1.7f64.powi(k - 2));
            return Work {
                nanoseconds: walk + 1.3f64.powi(k) * groups * groups / 2.0,
                additions: 0.0,
            };
        }
        let (pairs, labels) = (groups * (groups + 1.0) / 2.0, layout.labels as f64);
        let in_bulk = f64::from(layout.links()) * (pairs + groups * labels);
        let joined =
            if layout.has_wide_links() { degrees / 2.0 } else { in_bulk.min(degrees / 2.0) };
        Work { nanoseconds: walk + 3.0 * (pairs + joined), additions: pairs + joined }
    }

    pub(super) fn times(self, factor: f64) -> Work {
        Work { nanoseconds: self.nanoseconds * factor, additions: self.additions * factor }
    }
}
