//! The order and the names of the columns.

use std::sync::OnceLock;

use crate::context::map_range;
use crate::exact::KERNEL_ORDER;
use crate::graphlet::{Classes, Deletions, Encoding, Numbered, Orbit, SmallGraph};
use crate::lifting::RootedSettings;
use crate::sort;

/// An orbit without attributes, and its name.
pub(super) type Column = (Orbit, String);

/// The orbits of the graphlets on exactly `order` vertices, in the order of their columns. Each
/// list is made once for the whole process.
pub(super) fn plain(order: usize, edges: bool) -> &'static [Column] {
    const ORDERS: usize = RootedSettings::MAX_K + 1;
    static LISTS: [OnceLock<Vec<Column>>; 2 * ORDERS] = [const { OnceLock::new() }; 2 * ORDERS];
    let list = &LISTS[2 * order + usize::from(edges)];
    // The list is made outside the lock, because a thread that waits for its parallel tasks may
    // take up another task that needs the same list.
    list.get().unwrap_or_else(|| {
        let made = if order <= KERNEL_ORDER { numbered(order, edges) } else { named(order, edges) };
        list.get_or_init(|| made)
    })
}

/// The vertices or edges of `graph`, as pairs of ends.
fn places(graph: &SmallGraph, edges: bool) -> Vec<[usize; 2]> {
    match edges {
        true => graph.edges().map(Into::into).collect(),
        false => (0..graph.order()).map(|v| [v; 2]).collect(),
    }
}

/// The orbits in ORCA's numbering.
fn numbered(order: usize, edges: bool) -> Vec<Column> {
    let mut found = std::collections::BTreeMap::new();
    for numbered in Numbered::up_to(KERNEL_ORDER).iter().filter(|own| own.graph.order() == order) {
        for [a, b] in places(&numbered.graph, edges) {
            let number =
                if edges { numbered.edge_orbit(a, b) } else { Some(numbered.vertex_orbits[a]) };
            let orbit = || Encoding::plain(order).orbit(&numbered.graph.into(), [a, b]);
            if let Some(number) = number {
                found.entry(number).or_insert_with(orbit);
            }
        }
    }
    let letter = if edges { 'e' } else { 'o' };
    found.into_iter().map(|(number, orbit)| (orbit, format!("{letter}{number}"))).collect()
}

fn named(order: usize, edges: bool) -> Vec<Column> {
    let classes = Classes::plain(order);
    let clique = (1 << (order * (order - 1) / 2)) - 1;
    let all = Deletions::new(classes.encoding, [clique].into_iter());
    let forms = all.forms();
    let orbits = map_range(forms.len(), 16, |at| {
        let graph = SmallGraph::from_bits(order, forms[at]);
        let orbit = |ends| classes.encoding.orbit(&graph.into(), ends);
        let mut orbits: Vec<Orbit> = places(&graph, edges).into_iter().map(orbit).collect();
        orbits.sort_unstable();
        orbits.dedup();
        orbits
    });
    sorted(&classes, orbits.into_iter().flatten().collect())
}

/// Names `orbits`, and sorts them by number of edges, graph6 string, labels and place.
pub(super) fn sorted(classes: &Classes, mut orbits: Vec<Orbit>) -> Vec<Column> {
    sort::by_cached_key(&mut orbits, |orbit| {
        let class = classes.encoding.decode(orbit.form);
        (class.shape.edge_count(), class.graph6(), class.labels, class.edge_labels, orbit.ends)
    });
    orbits.into_iter().map(|orbit| (orbit, name(classes, orbit))).collect()
}

/// The class in graph6 or digraph6, then the vertex or edge, and then any labels of the vertices
/// and of the edges.
pub(super) fn name(classes: &Classes, Orbit { form, ends: [a, b] }: Orbit) -> String {
    let class = classes.encoding.decode(form);
    let place = if a == b { a.to_string() } else { format!("{a}-{b}") };
    let (graph6, labels) = (class.graph6(), classes.labels(&class).map(|labels| labels.join(",")));
    match (labels, classes.edge_labels(&class)) {
        (labels, Some(edge_labels)) => {
            format!("{graph6}:{place}:{}:{}", labels.unwrap_or_default(), edge_labels.join(","))
        }
        (Some(labels), None) => format!("{graph6}:{place}:{labels}"),
        (None, None) => format!("{graph6}:{place}"),
    }
}
