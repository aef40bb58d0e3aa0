//! Finds the isomorphisms between a pattern and a small *target* graph of the same shape that
//! respect the constraints of both.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::{Constrained, Ways};
use crate::graphlet::{Attributed, MAX_ORDER, first, members};

/// The pattern's vertex at each vertex of the target.
type Vertices = [usize; MAX_ORDER];

pub(crate) struct Matcher {
    pattern: Constrained,
    /// The first `anchors` vertices must map to themselves.
    anchors: usize,
    /// For each vertex, its twins with smaller numbers. They must be placed before it, because the
    /// order of twins makes no difference.
    twins: [u16; MAX_ORDER],
}

/// The state of one search.
struct Walk<'a> {
    target: &'a Constrained,
    /// Whether an edge of the pattern (first argument) may map to an edge of the target (second
    /// argument).
    fits: fn(Ways, Ways) -> bool,
    /// The remaining number of steps. The search stops when it reaches zero.
    steps: &'a mut u64,
    visit: &'a mut dyn FnMut(&Vertices) -> ControlFlow<()>,
    vertices: Vertices,
}

impl Matcher {
    pub(crate) fn new(pattern: Constrained, anchors: usize) -> Matcher {
        let twins = std::array::from_fn(|v| {
            let before = (anchors..v).filter(|&u| v < pattern.order() && pattern.are_twins(u, v));
            before.fold(0, |set, u| set | 1 << u)
        });
        Matcher { pattern, anchors, twins }
    }

    /// The place in `class` of each vertex of the pattern, if the whole class is a copy of it.
    pub(crate) fn places_in(&self, class: &Attributed) -> Option<[usize; MAX_ORDER]> {
        let vertices = self.first_match(&class.into())?;
        let mut places = [0; MAX_ORDER];
        (0..class.order()).for_each(|place| places[vertices[place]] = place);
        Some(places)
    }

    /// The pattern, renumbered by its first match onto `copy`. Where the copy uses only one arc of
    /// a mutual pair, its ways must say so (see [`Ways::take_half`]).
    pub(crate) fn first_layout(&self, copy: &Constrained) -> Option<Constrained> {
        Some(self.pattern.induced(&self.first_match(copy)?[..copy.order()]))
    }

    fn first_match(&self, copy: &Constrained) -> Option<Vertices> {
        let (mut found, mut steps) = (None, u64::MAX);
        let covers = |ways: Ways, other: Ways| ways.and_alike(other) == Some(other);
        self.search(copy, covers, &mut steps, &mut |vertices| {
            found = Some(*vertices);
            ControlFlow::Break(())
        });
        found
    }

    /// For each distinct way in which the pattern can match a subgraph that `other` also matches,
    /// the combined constraints of the two. Returns `None` if the search uses up `steps`, or if
    /// there are too many ways to keep.
    pub(crate) fn overlays(
        &self,
        other: &Constrained,
        steps: &mut u64,
    ) -> Option<Vec<Constrained>> {
        const MAX_LAYOUTS: usize = 4_000;
        let mut layouts = BTreeSet::new();
        let overlaps = |ways: Ways, other: Ways| ways.and_alike(other).is_some();
        self.search(other, overlaps, steps, &mut |vertices| {
            layouts.insert(self.pattern.induced(&vertices[..other.order()]));
            if layouts.len() < MAX_LAYOUTS {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        let both = |layout: &Constrained| {
            let label = |v| layout.label(v).and(other.label(v)).expect("the search met the labels");
            let ways = |a, b| layout.ways(a, b).and_alike(other.ways(a, b)).expect("and the ways");
            Constrained::new(other.shape, label, ways)
        };
        (*steps > 0 && layouts.len() < MAX_LAYOUTS).then(|| layouts.iter().map(both).collect())
    }

    fn search(
        &self,
        target: &Constrained,
        fits: fn(Ways, Ways) -> bool,
        steps: &mut u64,
        visit: &mut dyn FnMut(&Vertices) -> ControlFlow<()>,
    ) {
        if target.order() == self.pattern.order() {
            let mut walk = Walk { target, fits, steps, visit, vertices: [0; MAX_ORDER] };
            let _ = self.extend(&mut walk, 0, 0);
        }
    }

    /// Extends a partial match, in which the target's vertices in `filled` have been assigned the
    /// pattern's vertices in `used`.
    fn extend(&self, walk: &mut Walk, filled: u16, used: u16) -> ControlFlow<()> {
        let (pattern, target) = (&self.pattern, walk.target);
        let all = first(pattern.order());
        if filled == all {
            return (walk.visit)(&walk.vertices);
        }
        let Some(left) = walk.steps.checked_sub(1) else { return ControlFlow::Break(()) };
        *walk.steps = left;
        let choices = [first(self.anchors), target.shape.neighbors(filled), all];
        let open = choices.into_iter().map(|set| set & !filled).find(|&set| set != 0);
        let place = open.unwrap_or(all).trailing_zeros() as usize;
        let row = target.shape.rows()[place];
        for v in members(if place < self.anchors { 1 << place } else { all & !used }) {
            let suits = |at: usize| match row >> at & 1 {
                0 => !pattern.shape.has_edge(v, walk.vertices[at]),
                _ => {
                    pattern.shape.has_edge(v, walk.vertices[at])
                        && (walk.fits)(pattern.ways(v, walk.vertices[at]), target.ways(place, at))
                }
            };
            if self.twins[v] & !used == 0
                && pattern.shape.rows()[v].count_ones() == row.count_ones()
                && pattern.label(v).and(target.label(place)).is_some()
                && members(filled).all(suits)
            {
                walk.vertices[place] = v;
                self.extend(walk, filled | 1 << place, used | 1 << v)?;
            }
        }
        ControlFlow::Continue(())
    }
}
