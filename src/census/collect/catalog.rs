//! Gives a number to each graphlet that a run finds, so that all other data can be kept in arrays.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use hashbrown::{HashMap, HashTable};

use crate::context::lock;
use crate::error::Result;
use crate::graphlet::{Classes, SmallGraph};
use crate::stop::StoppedBy;

/// A graphlet's number. It depends on the timing of the threads, so no result may depend on it.
pub(crate) type GraphletId = u32;

pub(crate) struct Catalog {
    pub k: usize,
    pub classes: Arc<Classes>,
    entries: Mutex<Entries>,
    /// The catalog of the graphlets without directions and labels. It is `None` if the graph has
    /// neither.
    shapes: Option<Box<Catalog>>,
    /// The number of graphlets that the run has memory for.
    capacity: AtomicU64,
}

/// The numbers of a graphlet and of its shape.
#[derive(Clone, Copy, Default)]
pub(crate) struct GraphletIds {
    pub graphlet: GraphletId,
    /// The number in [`Catalog::shapes`].
    pub shape: GraphletId,
}

#[derive(Default)]
struct Entries {
    /// The canonical form of each graphlet, indexed by its number.
    forms: Vec<u128>,
    index: HashTable<GraphletId>,
}

fn hash(form: u128) -> u64 {
    let product = u128::from(form as u64 ^ 0x243f_6a88_85a3_08d3)
        * u128::from((form >> 64) as u64 ^ 0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

impl Catalog {
    /// Makes a catalog for graphlets without directions and labels.
    pub(crate) fn new(k: usize) -> Catalog {
        Catalog::of(Classes::plain(k))
    }

    pub(crate) fn of(classes: Classes) -> Catalog {
        let k = classes.encoding.k;
        Catalog {
            k,
            shapes: (!classes.encoding.is_plain()).then(|| Box::new(Catalog::new(k))),
            classes: Arc::new(classes),
            entries: Mutex::default(),
            capacity: AtomicU64::new(u64::MAX),
        }
    }

    /// The catalog of the *shapes*, which are the graphlets without directions and labels. A
    /// sample's weight depends only on its shape.
    pub(crate) fn shapes(&self) -> &Catalog {
        self.shapes.as_deref().unwrap_or(self)
    }

    /// The canonical forms of these graphlets' shapes.
    pub(crate) fn shape_forms(&self, ids: &[GraphletId]) -> Vec<u128> {
        self.shapes().forms(self.shape_ids(ids).into_iter())
    }

    /// The numbers of these graphlets' shapes in [`Catalog::shapes`].
    pub(crate) fn shape_ids(&self, ids: &[GraphletId]) -> Vec<GraphletId> {
        let Some(shapes) = &self.shapes else { return ids.to_vec() };
        let of = |ids| shapes.enter(&Vec::from_iter(self.graphs(ids).iter().map(SmallGraph::bits)));
        ids.chunks(Classifier::TASK).flat_map(of).collect()
    }

    /// Returns the distinct shapes of these graphlets in order of first appearance, and the index
    /// of each graphlet's shape in that list.
    pub(crate) fn by_shape(&self, ids: &[GraphletId]) -> (Vec<GraphletId>, Vec<u32>) {
        let mut places = self.shape_ids(ids);
        let (mut shapes, mut known) = (Vec::new(), vec![u32::MAX; self.shapes().len() as usize]);
        for place in &mut places {
            let known = &mut known[*place as usize];
            if *known == u32::MAX {
                *known = shapes.len() as u32;
                shapes.push(*place);
            }
            *place = *known;
        }
        (shapes, places)
    }

    pub(crate) fn len(&self) -> u64 {
        lock(&self.entries).forms.len() as u64
    }

    /// Sets the number of `graphlets` above which classification stops the run for lack of memory.
    pub(crate) fn set_capacity(&self, graphlets: u64) {
        self.capacity.store(graphlets, Relaxed);
    }

    pub(crate) fn is_full(&self) -> bool {
        self.len() > self.capacity.load(Relaxed).min(u64::from(Classifier::NEW / 2))
    }

    /// Returns the numbers of these canonical forms, and registers those that are new.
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

    /// The shapes of these graphlets.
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

/// One thread's cache, which maps the adjacency bits of a sample to the number of its graphlet.
#[derive(Default)]
pub(crate) struct Classifier {
    known: HashMap<u128, GraphletIds>,
}

impl Classifier {
    /// The number of patterns that are classified at one time.
    pub(crate) const TASK: usize = 1 << 12;

    /// The cache is cleared when it has more than this many patterns, which are the adjacency bits
    /// of samples. A larger cache would gain little, because samples that have this many different
    /// patterns seldom repeat one.
    pub(crate) const CAPACITY: usize = 40_000;
    /// The size of the cache with directions or labels, whose canonical forms cost more.
    pub(crate) const CAPACITY_WITH_ATTRIBUTES: usize = 110_000;

    /// Marks an index into the list of new patterns, which have no numbers yet.
    const NEW: GraphletId = 1 << 31;

    /// Finds the graphlet and the shape of each of the `patterns`. If the catalog is full, the run
    /// stops for lack of memory.
    pub(crate) fn classify(
        &mut self,
        patterns: &[u128],
        catalog: &Catalog,
        kinds: &mut [GraphletIds],
    ) -> Result<()> {
        let capacity =
            if catalog.shapes.is_some() { Self::CAPACITY_WITH_ATTRIBUTES } else { Self::CAPACITY };
        if self.known.len() > capacity {
            self.known.clear();
        }
        let mut new = Vec::new();
        for (kind, &pattern) in kinds.iter_mut().zip(patterns) {
            *kind = *self.known.entry(pattern).or_insert_with(|| {
                new.push(pattern);
                GraphletIds { graphlet: Self::NEW | (new.len() - 1) as GraphletId, shape: 0 }
            });
        }
        if new.is_empty() {
            return Ok(());
        }
        let canonical = |&pattern: &u128| catalog.classes.encoding.canonical(pattern);
        let ids = catalog.enter(&new.iter().map(canonical).collect::<Vec<_>>());
        let both = ids.iter().zip(catalog.shape_ids(&ids));
        let found: Vec<GraphletIds> =
            both.map(|(&graphlet, shape)| GraphletIds { graphlet, shape }).collect();
        self.known.extend(new.into_iter().zip(found.iter().copied()));
        for kind in kinds.iter_mut().filter(|kind| kind.graphlet >= Self::NEW) {
            *kind = found[(kind.graphlet - Self::NEW) as usize];
        }
        if catalog.is_full() { Err(StoppedBy::Memory.into()) } else { Ok(()) }
    }
}
