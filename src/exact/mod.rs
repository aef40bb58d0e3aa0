//! Exact counts: by kernels up to five vertices, and by enumeration above or with attributes.
//!
//! The kernels give each vertex or edge one *term* for each orbit. A term counts homomorphisms from
//! the orbit's graphlet into the graph, so it may include maps that send two vertices to the same
//! one. The terms of trees and of pendant parts are then plain products, and only the 2-connected
//! *cores* need loops. This is EVOKE's cutting of patterns, from Pashanasangi, *The Role of
//! Degeneracy in Real-World Subgraph Counting* (called "the thesis" in this module), sections 5.5
//! to 5.7.
//!
//! | files | job |
//! |---|---|
//! | `request` | what a job counts |
//! | `parts` | the pieces of the kernels' work, of which a job may need only some |
//! | `triangles` | the totals on three vertices, on a graph of any size |
//! | `oriented`, `gather`, `word` | the graph with numbered edges, passes over it, and wide numbers |
//! | `four` | triangles and the three cores on four vertices, for each edge |
//! | `matrix` | the sums of `four` for a small dense neighborhood |
//! | `five` | the ten cores on five vertices |
//! | `terms`, `table` | the terms that follow from those sums |
//! | `basis` | from terms to counts, by a matrix that is derived at run time |
//! | `enumeration` | all connected sets of more vertices, or of four and more with attributes |
//! | `columns`, `sums` | the bits of a set of vertices, and the counts by those bits and by class |
//! | `non_induced` | non-induced totals from induced ones |
//! | `forecast`, `loops`, `degeneracy` | what a job will cost |

mod basis;
#[cfg(test)]
mod class_tests;
mod columns;
mod degeneracy;
mod enumeration;
mod five;
mod forecast;
mod four;
mod gather;
mod loops;
mod matrix;
mod non_induced;
mod oriented;
mod parts;
mod request;
mod sums;
mod table;
mod terms;
#[cfg(test)]
pub(crate) mod tests;
mod triangles;
mod word;

use self::basis::Basis;
use self::columns::{AttributedCsr, Layout};
#[cfg(any(test, feature = "cli"))]
pub(crate) use self::degeneracy::degeneracy;
pub(crate) use self::degeneracy::peel;
pub(crate) use self::forecast::Forecast;
use self::oriented::Oriented;
pub(crate) use self::request::{KERNEL_ORDER, Request, Total, Unit};
use self::table::Table;
pub(crate) use self::triangles::EDGE_SECONDS;
pub(crate) use self::word::{Huge, Narrow, Wide, Word};
use crate::context::{Context, map_blocks};
use crate::error::Result;
use crate::graph::{Attributes, Csr};
use crate::graphlet::{Classes, Numbered};
use crate::simd::InstructionSet;

/// The orbit counts of each vertex or edge. Each row is computed on demand.
pub(crate) trait OrbitRows: Send + Sync {
    fn columns(&self) -> usize;

    /// The two ends of `edge`.
    fn ends(&self, edge: usize) -> [u32; 2];

    fn row(&self, index: usize, counts: &mut [u128]);
}

struct Counted<W> {
    table: Table<W>,
    basis: &'static Basis,
    request: Request,
}

impl<W: Word> Counted<W> {
    fn new(graph: Csr, forecast: &Forecast, workers: usize, context: &Context) -> Result<Self> {
        let (isa, request) = (InstructionSet::choose()?, forecast.request);
        let table =
            Table::new(Oriented::new(graph), request, forecast.parts, isa, workers, context)?;
        Ok(Counted { table, basis: Basis::of(request.k, request.unit), request })
    }

    /// The count of each of G0 to G29.
    fn totals(&self) -> Vec<u128> {
        let add = |a: table::Totals, b: table::Totals| std::array::from_fn(|at| a[at] + b[at]);
        let blocks = map_blocks(self.table.graph.vertices(), 1 << 12, &|block| {
            block.map(|v| self.table.totals(v)).fold(Default::default(), add)
        });
        let mut totals = blocks.into_iter().fold(Default::default(), add);
        self.basis.solve(&mut totals, self.request.induced);
        totals.iter().map(|total| total.0).collect()
    }
}

impl<W: Word> OrbitRows for Counted<W> {
    fn columns(&self) -> usize {
        self.basis.len() - usize::from(self.request.unit == Unit::Edge)
    }

    fn ends(&self, edge: usize) -> [u32; 2] {
        self.table.graph.ends(edge)
    }

    fn row(&self, index: usize, counts: &mut [u128]) {
        let mut terms = self.table.terms(index);
        self.basis.solve(&mut terms, self.request.induced);
        let own = &terms[self.basis.len() - self.columns()..];
        counts.iter_mut().zip(own).for_each(|(count, term)| *count = term.wide());
    }
}

/// Counts the orbits of `forecast`'s request, which is for at most five vertices.
pub(crate) fn orbits(
    graph: Csr,
    forecast: &Forecast,
    context: &Context,
) -> Result<Box<dyn OrbitRows>> {
    forecast.workers(context)?;
    orbits_unannounced(graph, forecast, context)
}

/// Like [`orbits`], for a caller that has checked the budget and reports the plan itself.
pub(crate) fn orbits_unannounced(
    graph: Csr,
    forecast: &Forecast,
    context: &Context,
) -> Result<Box<dyn OrbitRows>> {
    let workers = forecast.fitting_workers(context);
    Ok(match forecast.is_wide {
        false => Box::new(Counted::<Narrow>::new(graph, forecast, workers, context)?),
        true => Box::new(Counted::<Wide>::new(graph, forecast, workers, context)?),
    })
}

/// The totals of the graphlets on 3 to k vertices, indexed by their numbers. Attributes are
/// ignored. The caller must have checked the budget.
pub(crate) fn numbered_totals(
    graph: Csr,
    forecast: &Forecast,
    context: &Context,
) -> Result<Vec<u128>> {
    let workers = forecast.fitting_workers(context);
    if let Some(capacity) = forecast.triangle_bytes(context) {
        return triangles::totals(graph, forecast.request.induced, capacity, workers, context);
    }
    Ok(match forecast.is_wide {
        false => Counted::<Narrow>::new(graph, forecast, workers, context)?.totals(),
        true => Counted::<Wide>::new(graph, forecast, workers, context)?.totals(),
    })
}

/// Whether the `classes` are few enough to be counted exactly.
pub(crate) fn can_count(classes: &Classes) -> bool {
    Layout::new(classes).is_ok()
}

/// Counts each class on k vertices that occurs. The result is in no fixed order. `forecast` must
/// have been made for the same `attributes`.
pub(crate) fn totals(
    graph: Csr,
    attributes: Attributes,
    forecast: &Forecast,
    context: &Context,
) -> Result<Vec<Total>> {
    let (request, workers) = (forecast.request, forecast.workers(context)?);
    let line_bytes = forecast.triangle_bytes(context);
    if let Some(sums) = &forecast.sums {
        let graph = AttributedCsr::new(graph, attributes, request.k)?;
        let capacity = sums.capacity(forecast.sum_bytes(context), workers);
        let seconds = forecast.seconds - sums.seconds;
        let induced = match line_bytes {
            Some(line_bytes) => triangles::classes(graph, line_bytes, capacity, workers, context)?,
            None => enumeration::count(graph, seconds, capacity, workers, context)?,
        };
        return match request.induced {
            true => Ok(induced),
            false => non_induced::totals(graph.layout, induced, capacity, context),
        };
    }
    let totals = numbered_totals(graph, forecast, context)?;
    let counted = Numbered::up_to(request.k).iter().zip(totals);
    let own = counted.filter(|&(numbered, total)| numbered.graph.order() == request.k && total > 0);
    Ok(own.map(|(numbered, total)| (numbered.graph.canonical().bits(), total)).collect())
}
