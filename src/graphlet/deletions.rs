//! Which connected graphs a graphlet holds on all of its vertices, and how often.
//!
//! With directions, it is single arcs that are deleted, so a mutual pair holds each of its halves.
//! Labels stay where they are.

use hashbrown::HashMap;
use rayon::prelude::*;

use super::Encoding;
use crate::error::{Error, Result};

/// Some graphlets of one order with all that they hold, joined by the deletion of single edges.
pub(crate) struct Deletions {
    /// The bits of a form that are edges or arcs.
    edge_bits: u128,
    /// By falling number of edges.
    forms: Vec<u128>,
    places: HashMap<u128, usize>,
    /// For each, what is left without each edge that is no bridge.
    children: Vec<Vec<u32>>,
}

impl Deletions {
    /// Fails where one class with attributes may hold too many others to list them.
    pub(crate) fn check(encoding: Encoding) -> Result<()> {
        let (what, largest) = match (encoding.directed, encoding.label_bits > 0) {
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

    /// Parts `items`, which start with a form, by the labels that they have. A class holds only
    /// classes of its own *family*, and those are few. Within one, the order stays.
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
        items.sort_by_cached_key(family);
        items.chunk_by(move |a, b| family(a) == family(b))
    }

    /// `forms` are those of connected graphs, best of one family.
    pub(crate) fn new(encoding: Encoding, forms: impl Iterator<Item = u128>) -> Deletions {
        /// Fewer forms are not worth a thread.
        const TASK: usize = 32;
        let edge_bits = u128::MAX >> (128 - encoding.pair_bits());
        let mut by_edges = vec![Vec::new(); encoding.pair_bits() + 1];
        forms.for_each(|form| by_edges[(form & edge_bits).count_ones() as usize].push(form));
        let without_an_edge = |&form: &u128| -> Vec<u128> {
            let fewer = (0..encoding.pair_bits()).map(|bit| form & !(1 << bit));
            let fewer = fewer.filter(|&bits| bits != form && encoding.shape(bits).is_connected());
            fewer.map(|bits| encoding.canonical(bits)).collect()
        };
        let (mut forms, mut children) = (Vec::new(), Vec::<Vec<u128>>::new());
        while let Some(mut level) = by_edges.pop() {
            level.sort_unstable();
            level.dedup();
            children.par_extend(level.par_iter().with_min_len(TASK).map(without_an_edge));
            if let Some(below) = by_edges.last_mut() {
                below.extend(children[forms.len()..].iter().flatten());
            }
            forms.extend(level);
        }
        let places: HashMap<u128, usize> = forms.iter().copied().zip(0..).collect();
        let placed = |forms: Vec<u128>| forms.iter().map(|form| places[form] as u32).collect();
        let children = children.into_iter().map(placed).collect();
        Deletions { edge_bits, forms, places, children }
    }

    pub(crate) fn forms(&self) -> &[u128] {
        &self.forms
    }

    /// The place of each graph that `form` holds, itself included, with its copies.
    pub(crate) fn inside(&self, form: u128) -> Vec<(usize, u64)> {
        // A copy that lacks d edges is reached from the d copies that have one of them back.
        let (first, mut reached) = (self.places[&form], vec![0; self.forms.len()]);
        reached[first] = 1;
        let edges = |form: u128| (form & self.edge_bits).count_ones();
        let mut found = Vec::new();
        for at in first..self.forms.len() {
            if reached[at] > 0 {
                let lacking = edges(form) - edges(self.forms[at]);
                let copies = reached[at] / u64::from(lacking.max(1));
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
