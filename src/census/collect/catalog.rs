//! Numbers the graphlets that a run meets, so that all else is kept in plain arrays.

use std::sync::{Arc, Mutex};

use hashbrown::{HashMap, HashTable};

use crate::context::lock;
use crate::graphlet::{Classes, SmallGraph};

/// A graphlet's number. It depends on how threads happen to run, so no result may depend on it.
pub(crate) type GraphletId = u32;

pub(crate) struct Catalog {
    pub k: usize,
    pub classes: Arc<Classes>,
    entries: Mutex<Entries>,
}

#[derive(Default)]
struct Entries {
    /// Canonical bits, by number.
    forms: Vec<u128>,
    index: HashTable<GraphletId>,
}

fn hash(form: u128) -> u64 {
    let product = u128::from(form as u64 ^ 0x243f_6a88_85a3_08d3)
        * u128::from((form >> 64) as u64 ^ 0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

impl Catalog {
    /// For graphlets without attributes.
    pub(crate) fn new(k: usize) -> Catalog {
        Catalog::of(Classes::plain(k))
    }

    pub(crate) fn of(classes: Classes) -> Catalog {
        Catalog { k: classes.encoding.k, classes: Arc::new(classes), entries: Mutex::default() }
    }

    /// The numbers of these canonical forms.
    pub(crate) fn enter(&self, new: &[u128]) -> Vec<GraphletId> {
        let Entries { forms, index } = &mut *lock(&self.entries);
        let number = |&form: &u128| {
            let entry = index.entry(
                hash(form),
                |&id| forms[id as usize] == form,
                |&id| hash(forms[id as usize]),
            );
            let id = *entry.or_insert(forms.len() as GraphletId).get();
            if id as usize == forms.len() {
                forms.push(form);
            }
            id
        };
        new.iter().map(number).collect()
    }

    /// Their shapes.
    pub(crate) fn graphs(&self, ids: &[GraphletId]) -> Vec<SmallGraph> {
        let forms = self.forms(ids.iter().copied()).into_iter();
        forms.map(|form| self.classes.encoding.shape(form)).collect()
    }

    /// The canonical forms of these graphlets.
    pub(crate) fn forms(&self, ids: impl Iterator<Item = GraphletId>) -> Vec<u128> {
        let entries = lock(&self.entries);
        ids.map(|id| entries.forms[id as usize]).collect()
    }
}

/// One thread's memory of the patterns that it has put in canonical form.
#[derive(Default)]
pub(crate) struct Classifier {
    known: HashMap<u128, GraphletId>,
}

impl Classifier {
    /// Patterns are forgotten past this many. Where there are more, few come twice.
    pub(crate) const MOST: usize = 40_000;

    /// Marks a place in the list of new patterns, until they have numbers.
    const NEW: GraphletId = 1 << 31;

    pub(crate) fn classify(
        &mut self,
        patterns: &[u128],
        catalog: &Catalog,
        ids: &mut [GraphletId],
    ) {
        if self.known.len() > Self::MOST {
            self.known.clear();
        }
        let mut new = Vec::new();
        for (id, &pattern) in ids.iter_mut().zip(patterns) {
            *id = *self.known.entry(pattern).or_insert_with(|| {
                new.push(pattern);
                Self::NEW | (new.len() - 1) as GraphletId
            });
        }
        if new.is_empty() {
            return;
        }
        let canonical = |&pattern: &u128| catalog.classes.encoding.canonical(pattern);
        let numbers = catalog.enter(&new.iter().map(canonical).collect::<Vec<_>>());
        self.known.extend(new.into_iter().zip(numbers.iter().copied()));
        for id in ids.iter_mut().filter(|id| **id >= Self::NEW) {
            *id = numbers[(*id - Self::NEW) as usize];
        }
    }
}
