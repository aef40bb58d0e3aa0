//! All graphlets of up to eight vertices, and how each arises from the smaller ones.

use std::sync::OnceLock;

use crate::context::map_range;
use crate::graphlet::SmallGraph;
use crate::lifting::graphlets::{Class, LARGEST_TABULATED, NONE};

/// For each vertex of a set, its place in the canonical order of the set's graphlet.
pub(super) type Places = [u8; LARGEST_TABULATED];

/// The result of adding a vertex to a parent graphlet.
#[derive(Clone, Copy, Default)]
pub(super) struct Arrival {
    pub class: Class,
    /// Entry i is the child's canonical index of the parent's vertex i. The entry after those is
    /// the child's canonical index of the new vertex.
    pub places: Places,
}

/// The graphlets of one order. A graphlet's class is its index in `forms`.
pub(super) struct Table {
    /// The canonical forms, sorted.
    pub forms: Vec<u128>,
    /// The child for each parent and mask, at `parent << (order - 1) | mask`. The entries for the
    /// empty mask have no meaning.
    pub arrivals: Vec<Arrival>,
    /// For each graphlet and place, the parent that remains without that vertex, or [`NONE`].
    pub parents: Vec<[Class; LARGEST_TABULATED]>,
    /// For each graphlet and place, the first place of its orbit. It is empty for the largest order.
    pub orbits: Vec<Places>,
}

impl Table {
    /// The table of an `order` from 1 to [`LARGEST_TABULATED`]. It is built at the first call.
    pub(super) fn of(order: usize) -> &'static Table {
        static TABLES: [OnceLock<Table>; LARGEST_TABULATED + 1] = [const { OnceLock::new() }; _];
        if let Some(table) = TABLES[order].get() {
            return table;
        }
        // The table is built outside of the lock, because a waiting thread would block its pool.
        let table = Table::new(order);
        TABLES[order].get_or_init(|| table)
    }

    fn new(order: usize) -> Table {
        if order == 1 {
            let (parents, orbits) = (vec![[NONE; _]], vec![[0; _]]);
            return Table { forms: vec![0], arrivals: Vec::new(), parents, orbits };
        }
        let (smaller, size) = (&Table::of(order - 1).forms, order - 1);
        let is_connected = |slot: usize| !slot.is_multiple_of(1 << size);
        let grown = map_range(smaller.len() << size, 1 << 10, |slot| {
            let new_edges = (slot as u128 % (1 << size)) << (size * (size - 1) / 2);
            let graph = SmallGraph::from_bits(order, smaller[slot >> size] | new_edges);
            let mut places = [0; LARGEST_TABULATED];
            for (place, &vertex) in (0..).zip(&graph.canonical_order()[..order]) {
                places[usize::from(vertex)] = place;
            }
            (graph.renamed(order, |vertex| places[vertex].into()).bits(), places)
        });
        let connected = (0..grown.len()).filter(|&slot| is_connected(slot));
        let mut forms: Vec<u128> = connected.map(|slot| grown[slot].0).collect();
        forms.sort_unstable();
        forms.dedup();

        let arrival = |&(form, places): &(u128, Places)| Arrival {
            class: class_in(&forms, form).unwrap_or(0),
            places,
        };
        let graph = |class: usize| SmallGraph::from_bits(order, forms[class]);
        let parents = map_range(forms.len(), 1 << 8, |class| {
            let parent = |place| class_in(smaller, graph(class).without(place).canonical().bits());
            std::array::from_fn(|at| (at < order).then(|| parent(at)).flatten().unwrap_or(NONE))
        });
        let with_orbits = if order < LARGEST_TABULATED { forms.len() } else { 0 };
        let orbits = (0..with_orbits).map(|class| orbits(graph(class))).collect();
        Table { arrivals: grown.iter().map(arrival).collect(), forms, parents, orbits }
    }

    pub(super) fn class_of(&self, form: u128) -> Option<usize> {
        class_in(&self.forms, form).map(|class| class as usize)
    }
}

fn class_in(forms: &[u128], form: u128) -> Option<Class> {
    forms.binary_search(&form).ok().map(|class| class as Class)
}

fn orbits(graph: SmallGraph) -> Places {
    let rooted = |root| graph.canonical_by(|vertex| usize::from(vertex == root));
    let rooted: Vec<SmallGraph> = (0..graph.order()).map(rooted).collect();
    let mut orbits = [0; LARGEST_TABULATED];
    for (orbit, form) in orbits.iter_mut().zip(&rooted) {
        *orbit = rooted.iter().take_while(|&other| other != form).count() as u8;
    }
    orbits
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graphlet::connected_graphs;

    #[test]
    fn the_tables_have_all_graphlets_and_all_orbits() {
        // These are the numbers of rooted connected graphs (OEIS A126100).
        let rooted = [1, 1, 3, 11, 58, 407, 4306, 0];
        for (order, rooted) in (1..).zip(rooted) {
            let table = Table::of(order);
            assert_eq!(Some(table.forms.len() as u64), connected_graphs(order));
            let firsts = |orbits: &Places| (0..order).filter(|&at| orbits[at] == at as u8).count();
            assert_eq!(table.orbits.iter().map(firsts).sum::<usize>(), rooted);
        }
    }
}
