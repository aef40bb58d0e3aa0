//! Computes the estimate from one coloring. Each thread works on a separate coloring.
//!
//! A copy is colorful with probability k!/kᵏ, so each coloring gives an unbiased estimate (Color
//! Coding Beyond Trees, section 2). All cases of a query use the same coloring. Their signed sum
//! therefore counts exactly the colorful copies, and the signs add no variance.

use std::sync::atomic::{AtomicU64, Ordering};

use super::counter::Counter;
use super::decomposition::Decomposition;
use super::sets::Sets;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::pattern::budget;
use crate::pattern::cases::Cases;
use crate::pattern::host::Host;
use crate::pattern::query::Query;
use crate::pattern::trials::Trial;
use crate::stats::{Key, StoppedBy};
use crate::urn::Palette;

fn palette(query: &Query) -> Palette {
    Palette { k: query.order(), bias: None }
}

fn cases(query: &Query) -> Cases {
    query.cases().expect("only a query with cases is estimated")
}

/// One case of the query, with its coefficients in the total and in the count at each vertex.
struct Term {
    tree: Decomposition,
    total: f64,
    local: f64,
}

/// Estimates the non-induced copies of a query with at most one anchor.
pub(crate) struct Colorer<'a> {
    graph: Host<'a>,
    query: &'a Query,
    terms: Vec<Term>,
    sets: Sets,
    /// The amount that one copy adds to the undivided total, and to the undivided count at a
    /// vertex.
    divisors: [f64; 2],
    context: &'a Context,
}

impl<'a> Colorer<'a> {
    /// [`Query::cases`] must succeed for the query, both with and without its anchor.
    pub(crate) fn new(graph: Host<'a>, query: &'a Query, context: &'a Context) -> Colorer<'a> {
        let by_degree = std::env::var_os("TREELET_WHOLE_CYCLES").is_none();
        let terms = |query: &Query, total: f64, local: f64| {
            cases(query).all.into_iter().map(move |case| Term {
                tree: Decomposition::new(&case.query, by_degree),
                total: total * case.factor as f64,
                local: local * case.factor as f64,
            })
        };
        let terms = match query.unanchored() {
            whole if query.anchors > 0 && whole.is_ambiguous() => {
                terms(query, 0.0, 1.0).chain(terms(&whole, 1.0, 0.0)).collect()
            }
            _ => terms(query, 1.0, query.anchors as f64).collect(),
        };
        let divisors = [&query.unanchored(), query].map(|own| cases(own).divisor as f64);
        Colorer { graph, query, terms, sets: Sets::new(query.order()), divisors, context }
    }

    /// Describes the blocks of the first term, as lines of text.
    #[cfg(feature = "cli")]
    pub(crate) fn describe(&self) -> Vec<String> {
        let others = (self.terms.len() > 1).then(|| {
            format!(
                "and similar steps for {} in total, since a copy can match in several ways",
                crate::readable::quantity(self.terms.len() as u64, "case", "cases")
            )
        });
        self.terms[0].tree.describe().into_iter().chain(others).collect()
    }

    /// Creates one counter per thread, or fewer if the memory budget requires it. A counter
    /// allocates its tables when it first counts.
    pub(in crate::pattern) fn counters(&self) -> Result<Vec<Counter<'_>>> {
        let Colorer { graph, ref terms, ref sets, context, .. } = *self;
        let largest = terms.iter().map(|term| Counter::bytes(&term.tree, sets, graph)).max();
        let tree = &terms[0].tree;
        let each = largest.unwrap_or(0) + 48 * graph.vertices() as u64;
        let workers = budget::workers("color coding needs", each, context)?;
        (0..workers).map(|_| Counter::new(tree, sets, graph, context)).collect()
    }

    /// The weight of one colorful copy in the estimate: the inverse of the probability that a copy
    /// is colorful.
    pub(crate) fn copy_weight(&self) -> f64 {
        1.0 / palette(self.query).colorful()
    }

    pub(in crate::pattern) fn trial<'c>(
        &'c self,
        counter: &mut Counter<'c>,
        key: Key,
    ) -> Result<Trial> {
        let (vertices, single) = (self.graph.vertices(), self.context.silenced().with_threads(1));
        let colors = palette(self.query).color(key, vertices, &single)?;
        let mut trial =
            Trial { local: vec![0.0; self.query.anchors * vertices], ..Trial::default() };
        counter.work = 0;
        for term in &self.terms {
            counter.turn_to(&term.tree);
            let maps = counter.count(&colors)?;
            trial.total += term.total * maps.iter().sum::<f64>();
            trial.local.iter_mut().zip(maps).for_each(|(sum, maps)| *sum += term.local * maps);
        }
        // Above 2⁵³, rounding can make a signed sum negative, so clamp it at zero.
        let [total, local] = self.divisors.map(|divisor| self.copy_weight() / divisor);
        trial.local.iter_mut().for_each(|sum| *sum = sum.max(0.0) * local);
        Ok(Trial { total: trial.total.max(0.0) * total, work: counter.work, ..trial })
    }

    /// The predicted processor seconds of one coloring, or `None` if they exceed `max_seconds`. The
    /// prediction gives up after about that much work of its own.
    pub(crate) fn predict(&self, max_seconds: f64) -> Result<Option<f64>> {
        /// A lower bound on the nanoseconds of work between two checks of the context.
        const CHECK_WORK: u64 = 20;
        let max_work = (max_seconds * 1e9) as u64;
        // A coloring reads every neighbor list at least once.
        if self.query.graph.is_plain() && 4 * self.graph.targets.len() as u64 > max_work {
            return Ok(None);
        }
        self.counters()?;
        // Enumerating a dense piece at one hub can take very long, so its steps are limited too.
        let (outer, checks) = (self.context.clone(), AtomicU64::new(0));
        let limited = self.context.with_limit(StoppedBy::Samples, move || {
            checks.fetch_add(CHECK_WORK, Ordering::Relaxed) > max_work || outer.check().is_err()
        });
        let mut counter = Counter::new(&self.terms[0].tree, &self.sets, self.graph, &limited)?;
        let colors = palette(self.query).color(Key::new(0), self.graph.vertices(), self.context)?;
        for term in &self.terms {
            counter.turn_to(&term.tree);
            match counter.pilot(&colors, max_work) {
                Err(Error::Stopped(_)) => return self.context.check().map(|()| None),
                outcome => outcome?,
            }
        }
        Ok(Some(counter.work as f64 / 1e9))
    }
}
