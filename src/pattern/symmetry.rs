//! A pattern's automorphisms, as the orbits along a chain of stabilizers.

use crate::graphlet::Constrained;

/// For each vertex of `order`, its orbit under the automorphisms that preserve `color` and fix all
/// earlier vertices of `order`. The product of the orbits' sizes is the number of automorphisms.
pub(crate) fn orbit_chain(
    graph: &Constrained,
    color: &dyn Fn(usize) -> usize,
    order: &[usize],
) -> Vec<u16> {
    let orbit = |(at, &v): (usize, &usize)| {
        let marked = |chosen: usize| {
            let place = |u: usize| order[..at].iter().position(|&fixed| fixed == u);
            graph.canonical_by(|u| place(u).unwrap_or(if u == chosen { 16 } else { 17 + color(u) }))
        };
        let form = marked(v);
        let alike = order[at..].iter().filter(|&&u| color(u) == color(v) && marked(u) == form);
        alike.fold(0, |set, u| set | 1 << u)
    };
    order.iter().enumerate().map(orbit).collect()
}
