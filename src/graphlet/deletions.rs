//! Finds the connected spanning subgraphs of a graphlet, and how often it contains each.
//!
//! In a directed graph, arcs are deleted one at a time, so a mutual pair contains each of its two
//! arcs. Labels do not change, and an edge's label is deleted with the edge.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::Encoding;
use crate::context::map_range;
use crate::error::{Error, Result};
use crate::sort;

/// Some graphlets of one order and all their connected spanning subgraphs, linked by the deletion
/// of single edges.
pub(crate) struct Deletions {
    /// The bits of a form that are edges or arcs.
    edge_bits: u128,
    /// Whether a form contains only a tiny share of `forms`, as it does with edge labels.
    is_sparse: bool,
    /// The forms of all those graphs, by decreasing number of edges.
    forms: Vec<u128>,
    places: HashMap<u128, usize>,
    /// For each form, the indices of the forms that remain after deleting one edge that is not a
    /// bridge.
    children: Vec<Vec<u32>>,
}

impl Deletions {
    /// Fails if k is so large that a class with these attributes may have too many subgraphs to
    /// list.
    pub(crate) fn check(encoding: Encoding) -> Result<()> {
        let has_labels = encoding.label_bits + encoding.edge_label_bits > 0;
        let (what, largest) = match (encoding.directed, has_labels) {
            (false, false) => return Ok(()),
            (true, false) => ("directions", 5),
            (false, true) => ("labels", 5),
            (true, true) => ("directions and labels", 4),
        };
        match encoding.k {
            k if k <= largest => Ok(()),
            k => Err(Error::Usage(format!(
                "with {what}, `induced=false` goes up to `k={largest}`, not {k}; `pattern()` \
                 counts the non-induced copies of larger patterns one by one"
            ))),
        }
    }

    /// Groups `items` into *families* whose forms have the same multiset of vertex labels. A class
    /// contains only classes of its own family, and without edge labels those are few. The order
    /// within a family is preserved.
    pub(crate) fn families<T>(
        encoding: Encoding,
        items: &mut [(u128, T)],
    ) -> impl Iterator<Item = &[(u128, T)]> {
        let family = move |&(form, _): &(u128, T)| {
            let mut labels = encoding.decode(form).labels;
            labels[..encoding.k].sort_unstable();
            let labels = labels[..encoding.k].iter();
            labels.fold(0, |bits, &label| bits << encoding.label_bits | u128::from(label))
        };
        sort::by_cached_key(items, family);
        items.chunk_by(move |a, b| family(a) == family(b))
    }

    /// `forms` must be those of connected graphs. It is most efficient to pass one family at a
    /// time.
    pub(crate) fn new(encoding: Encoding, forms: impl Iterator<Item = u128>) -> Deletions {
        Deletions::within(encoding, forms, u64::MAX).expect("there is no limit")
    }

    /// Like [`Deletions::new`], but returns `None` as soon as there are more than `most` forms.
    pub(crate) fn within(
        encoding: Encoding,
        forms: impl Iterator<Item = u128>,
        most: u64,
    ) -> Option<Deletions> {
        /// The minimum number of forms in a parallel task.
        const TASK: usize = 32;
        let edge_bits = u128::MAX >> (128 - encoding.pair_bits());
        let mut by_edges = vec![Vec::new(); encoding.pair_bits() + 1];
        forms.for_each(|form| by_edges[(form & edge_bits).count_ones() as usize].push(form));
        let without_an_edge = |form: u128| -> Vec<u128> {
            let fewer = (0..encoding.pair_bits()).map(|bit| encoding.without(form, bit));
            let fewer = fewer.filter(|&bits| bits != form && encoding.shape(bits).is_connected());
            fewer.map(|bits| encoding.canonical(bits)).collect()
        };
        let (mut forms, mut children) = (Vec::new(), Vec::<Vec<u128>>::new());
        while let Some(mut level) = by_edges.pop() {
            level.sort_unstable();
            level.dedup();
            if (forms.len() + level.len()) as u64 > most {
                return None;
            }
            children.extend(map_range(level.len(), TASK, |at| without_an_edge(level[at])));
            if let Some(below) = by_edges.last_mut() {
                below.extend(children[forms.len()..].iter().flatten());
            }
            forms.extend(level);
        }
        let places: HashMap<u128, usize> = forms.iter().copied().zip(0..).collect();
        let placed = |forms: Vec<u128>| forms.iter().map(|form| places[form] as u32).collect();
        let children = children.into_iter().map(placed).collect();
        let is_sparse = encoding.edge_label_bits > 0;
        Some(Deletions { edge_bits, is_sparse, forms, places, children })
    }

    pub(crate) fn forms(&self) -> &[u128] {
        &self.forms
    }

    /// For each graph that `form` contains, including itself: its index in [`Deletions::forms`],
    /// and its number of copies.
    pub(crate) fn inside(&self, form: u128) -> Vec<(usize, u64)> {
        let edges = |form: u128| (form & self.edge_bits).count_ones();
        // A copy that lacks d edges is reached from the d copies that have one of them back.
        let copies =
            |at: usize, ways: u64| ways / u64::from((edges(form) - edges(self.forms[at])).max(1));
        let (first, mut found) = (self.places[&form], Vec::new());
        if self.is_sparse {
            let mut reached = BTreeMap::from([(first, 1)]);
            while let Some((at, ways)) = reached.pop_first() {
                let copies = copies(at, ways);
                for &child in &self.children[at] {
                    *reached.entry(child as usize).or_default() += copies;
                }
                found.push((at, copies));
            }
            return found;
        }
        let mut reached = vec![0; self.forms.len()];
        reached[first] = 1;
        for at in first..self.forms.len() {
            if reached[at] > 0 {
                let copies = copies(at, reached[at]);
                self.children[at].iter().for_each(|&child| reached[child as usize] += copies);
                found.push((at, copies));
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::super::SmallGraph;
    use super::super::testing::graphlets;
    use super::*;

    #[test]
    fn contents_equal_a_walk_over_all_sets_of_edges() {
        let all: Vec<u128> = graphlets(6).iter().map(SmallGraph::bits).collect();
        let deletions = Deletions::new(Encoding::plain(6), [(1 << 15) - 1].into_iter());
        assert_eq!(deletions.forms().len(), all.len());
        for form in all {
            let mut naive = HashMap::new();
            for bits in std::iter::successors(Some(form), |&bits| Some(bits.checked_sub(1)? & form))
            {
                let graph = SmallGraph::from_bits(6, bits);
                if graph.is_connected() {
                    *naive.entry(graph.canonical().bits()).or_insert(0) += 1;
                }
            }
            let found =
                deletions.inside(form).into_iter().map(|(at, n)| (deletions.forms()[at], n));
            assert_eq!(found.collect::<HashMap<_, _>>(), naive);
        }
    }
}
