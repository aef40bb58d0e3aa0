//! Turns a replicate of lifting into observations for a tally.
//!
//! Lifting counts shapes. If graphlets differ by directions or labels, it then draws weighted
//! copies of each shape. A class's count is the total weight of the copies in that class.

use std::num::NonZeroU64;
use std::sync::Mutex;

use hashbrown::HashMap;

use crate::census::collect::overlap::Overlap;
use crate::census::collect::{Catalog, Classifier, GraphletId, GraphletIds, Observation};
use crate::context::{Context, lock};
use crate::error::Result;
use crate::lifting::{Count, Counted, Listing, Replicate};
use crate::urn::Inducer;

pub(crate) struct Observer<'a> {
    pub catalog: &'a Catalog,
    /// It is `None` if the graph has neither directions nor labels.
    inducer: Option<Inducer<'a>>,
    /// Whether the graph is read in the order of its file.
    in_order: bool,
    /// The classifiers that no thread is using.
    classifiers: Mutex<Vec<Classifier>>,
}

/// What one replicate has found.
pub(crate) struct Observed {
    pub observations: Vec<Observation>,
    /// Whether every count is exact, and no other graphlet occurs.
    pub is_complete: bool,
    /// The copies from which the classes were counted, if the graph has directions or labels.
    pub classified: Option<Classified>,
}

pub(crate) struct Classified {
    pub listing: Listing,
    /// The class and the shape of each copy.
    pub kinds: Vec<GraphletIds>,
}

/// The copies of one class so far.
struct Total {
    graphlet: GraphletId,
    copies: f64,
    hits: u32,
    /// The parent of the class's latest copy.
    parent: u32,
    is_exact: bool,
}

impl Total {
    fn observation(self, particles: u64) -> Observation {
        let Total { graphlet, copies, hits, is_exact, .. } = self;
        Observation {
            graphlet,
            hits,
            weight: copies * particles as f64 / f64::from(hits),
            overlap: Overlap::default(),
            exact: NonZeroU64::new(copies.round() as u64).filter(|_| is_exact),
        }
    }
}

impl<'a> Observer<'a> {
    pub(crate) fn new(
        catalog: &'a Catalog,
        inducer: Option<Inducer<'a>>,
        in_order: bool,
    ) -> Observer<'a> {
        Observer { catalog, inducer, in_order, classifiers: Mutex::default() }
    }

    /// Makes the observations of a `replicate` with this many `particles`. `counted` is the lifter
    /// of a breadth-first replicate.
    pub(crate) fn observe(
        &self,
        replicate: &mut Replicate,
        counted: Option<&mut Counted>,
        particles: u64,
        context: &Context,
    ) -> Result<Observed> {
        let Replicate { ref counts, is_complete, .. } = *replicate;
        let Some(inducer) = self.inducer else {
            let forms: Vec<u128> = counts.iter().map(|count| count.form).collect();
            let observation = |(&Count { copies, hits, is_exact, .. }, graphlet)| {
                Total { graphlet, copies, hits, parent: 0, is_exact }.observation(particles)
            };
            let observations = counts.iter().zip(self.catalog.enter(&forms)).map(observation);
            return Ok(Observed {
                observations: observations.collect(),
                is_complete,
                classified: None,
            });
        };
        let listing = match counted {
            Some(counted) => counted.list(counts, particles)?,
            None => replicate.listing.take().expect("a depth-first replicate lists as it counts"),
        };
        let kinds = self.classify(inducer, &listing, &context.silenced().with_threads(1))?;
        let totals = totals(counts, &listing, &kinds).into_iter();
        Ok(Observed {
            observations: totals.map(|total| total.observation(particles)).collect(),
            is_complete: is_complete && listing.is_whole.iter().all(|&is_whole| is_whole),
            classified: Some(Classified { listing, kinds }),
        })
    }

    fn classify(
        &self,
        inducer: Inducer,
        listing: &Listing,
        context: &Context,
    ) -> Result<Vec<GraphletIds>> {
        let vertices = &listing.vertices;
        let mut patterns = vec![0; listing.copies.len()];
        if self.in_order {
            let scratch = &mut vec![[0; 2]; 2 * vertices.len()];
            inducer.patterns_in_order(vertices, scratch, &mut patterns, context)?;
        } else {
            inducer.patterns(vertices, &mut patterns, context)?;
        }
        let mut kinds = vec![GraphletIds::default(); patterns.len()];
        let mut classifier = lock(&self.classifiers).pop().unwrap_or_default();
        let tasks = patterns.chunks(Classifier::TASK).zip(kinds.chunks_mut(Classifier::TASK));
        for (patterns, kinds) in tasks {
            context.check()?;
            classifier.classify(patterns, self.catalog, kinds)?;
        }
        lock(&self.classifiers).push(classifier);
        Ok(kinds)
    }
}

/// The copies of one sampled parent are kept or dropped together, so they count as one hit for each
/// class.
fn totals(counts: &[Count], listing: &Listing, kinds: &[GraphletIds]) -> Vec<Total> {
    let mut totals: Vec<Total> = Vec::new();
    let mut places: HashMap<GraphletId, u32> = HashMap::new();
    for (copy, &GraphletIds { graphlet, .. }) in listing.copies.iter().zip(kinds) {
        let shape = copy.place as usize;
        let place = *places.entry(graphlet).or_insert_with(|| {
            let is_exact = listing.is_whole[shape];
            totals.push(Total { graphlet, copies: 0.0, hits: 0, parent: u32::MAX, is_exact });
            totals.len() as u32 - 1
        });
        let total = &mut totals[place as usize];
        total.copies += copy.weight;
        total.hits += u32::from(counts[shape].is_exact || total.parent != copy.parent);
        total.parent = copy.parent;
    }
    totals
}
