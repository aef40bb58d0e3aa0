//! Lays a pattern on a small graph of its own shape, in each way that their constraints allow.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::{Constrained, Ways};
use crate::graphlet::{Attributed, MAX_ORDER, first, members};

/// The pattern's vertex at each vertex of the other graph.
type Vertices = [usize; MAX_ORDER];

pub(crate) struct Matcher {
    pattern: Constrained,
    /// So many first vertices stay in place.
    anchors: usize,
    /// Each vertex's twins before it. Those are placed first, since their order changes nothing.
    twins: [u16; MAX_ORDER],
}

/// One search.
struct Walk<'a> {
    target: &'a Constrained,
    /// Whether the pattern's ways may lie on the target's.
    fits: fn(Ways, Ways) -> bool,
    /// It ends when none are left.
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

    /// The pattern, numbered as it lies on the `copy` in its first match. The copy's ways take half
    /// where it has half of a mutual pair.
    pub(crate) fn first_layout(&self, copy: &Constrained) -> Option<Constrained> {
        Some(self.pattern.induced(&self.first_match(copy)?[..copy.order()]))
    }

    fn first_match(&self, copy: &Constrained) -> Option<Vertices> {
        let (mut found, mut steps) = (None, u64::MAX);
        let covers = |own: Ways, other: Ways| own.and_alike(other) == Some(other);
        self.search(copy, covers, &mut steps, &mut |vertices| {
            found = Some(*vertices);
            ControlFlow::Break(())
        });
        found
    }

    /// For each different way in which the pattern can lie on a subgraph that `other` matches, what
    /// the two ask of it together. There is no answer if that takes more than the `steps` left,
    /// or if the ways are too many to keep.
    pub(crate) fn overlays(
        &self,
        other: &Constrained,
        steps: &mut u64,
    ) -> Option<Vec<Constrained>> {
        const MOST_LAYOUTS: usize = 4_000;
        let mut layouts = BTreeSet::new();
        let overlaps = |own: Ways, other: Ways| own.and_alike(other).is_some();
        self.search(other, overlaps, steps, &mut |vertices| {
            layouts.insert(self.pattern.induced(&vertices[..other.order()]));
            if layouts.len() < MOST_LAYOUTS {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        let both = |own: &Constrained| {
            let label = |v| own.label(v).and(other.label(v)).expect("the search met the labels");
            let ways = |a, b| own.ways(a, b).and_alike(other.ways(a, b)).expect("and the ways");
            Constrained::new(other.shape, label, ways)
        };
        (*steps > 0 && layouts.len() < MOST_LAYOUTS).then(|| layouts.iter().map(both).collect())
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

    /// Goes on from the target's vertices that are `filled` with the pattern's `used` ones.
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
