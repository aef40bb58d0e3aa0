//! The results of counting patterns.

use super::filter::Filtered;
use super::host::Host;
use super::in_parts;
use super::options::{PatternMethod, PatternOptions};
use super::tally::Tally;
use super::trials::Estimate;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Graph, Ids, Outline};
use crate::graphlet::Pattern;
use crate::input::Id;
use crate::pieces::Run;
use crate::stats::StoppedBy;

/// A number of copies.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Copies {
    /// An exact count.
    Exact(u128),
    /// An estimate by color coding or by lifting.
    Estimated(f64),
}

impl Copies {
    /// The number, or the nearest float to it.
    pub fn to_f64(self) -> f64 {
        match self {
            Copies::Exact(count) => count as f64,
            Copies::Estimated(count) => count,
        }
    }

    /// The number, formatted for people to read.
    #[cfg(feature = "cli")]
    pub(crate) fn shown(self) -> String {
        match self {
            Copies::Exact(count) => crate::readable::grouped(count),
            Copies::Estimated(count) => crate::readable::estimate(count),
        }
    }
}

/// One pattern's copies in the whole graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PatternCount {
    /// The pattern.
    pub pattern: Pattern,
    /// The method that was used; never [`PatternMethod::Auto`].
    pub method: PatternMethod,
    /// The number of copies.
    pub count: Copies,
    /// The lower end of the interval.
    pub low: Copies,
    /// The upper end of the interval. It is infinite after a single trial, or if lifting found no
    /// copy.
    pub high: Copies,
    /// The number of colorings, or 0 if the method is not color coding.
    pub colorings: u64,
    /// The number of replicates, or 0 if the method is not lifting.
    pub replicates: u64,
}

impl PatternCount {
    pub(super) fn exact(pattern: &Pattern, count: u128) -> PatternCount {
        PatternCount::new(pattern, PatternMethod::Exact, [Copies::Exact(count); 3], 0)
    }

    pub(super) fn estimated(pattern: &Pattern, found: &Estimate) -> PatternCount {
        let counts = [found.count, found.low, found.high].map(Copies::Estimated);
        PatternCount::new(pattern, found.method, counts, found.trials)
    }

    fn new(pattern: &Pattern, method: PatternMethod, counts: [Copies; 3], trials: u64) -> Self {
        let [count, low, high] = counts;
        let colorings = if method == PatternMethod::Color { trials } else { 0 };
        let replicates = if method == PatternMethod::Lifting { trials } else { 0 };
        PatternCount { pattern: pattern.clone(), method, count, low, high, colorings, replicates }
    }
}

/// The counts for each image of the vertices in
/// [`PatternOptions::per`](crate::PatternOptions::per).
pub(super) enum Local<'a> {
    /// For each pattern, its count at each vertex. Unused if there is no anchor.
    Vertices(Vec<Vec<Copies>>),
    Tuples(Box<Tally<'a>>),
    /// The counts in a subgraph: the columns of `Vertices`, or `None` for tuples. A plan for tuples
    /// borrows the subgraph, so it is made again when the rows are read.
    Filtered(Box<Filtered>, Option<Vec<Vec<Copies>>>),
    /// The rows of a count in parts.
    Stored(Run),
}

impl Local<'_> {
    /// The columns, if the counts are by single vertices.
    pub(super) fn into_columns(self) -> Option<Vec<Vec<Copies>>> {
        if let Local::Vertices(columns) = self { Some(columns) } else { None }
    }
}

/// Receives the images of the anchors, and each pattern's count for them.
pub(super) type VisitImages<'v> = &'v mut dyn FnMut(&[u32], &[Copies]) -> Result<()>;

/// Visits the vertices of `sorted` that have a positive count in some column.
pub(super) fn visit_vertices(
    columns: &[Vec<Copies>],
    sorted: &[u32],
    visit: VisitImages,
) -> Result<()> {
    for &v in sorted {
        let row: Vec<Copies> = columns.iter().map(|column| column[v as usize]).collect();
        if row.iter().any(|count| count.to_f64() > 0.0) {
            visit(&[v], &row)?;
        }
    }
    Ok(())
}

type VisitRow<'v, 'a> = &'v mut dyn FnMut(Ids<'a>, &[u32], &[Copies]) -> Result<()>;

/// The result of [`pattern`](crate::pattern).
#[non_exhaustive]
pub struct PatternCounts<'a> {
    /// The totals, in the order of the patterns.
    pub patterns: Vec<PatternCount>,
    /// [`StoppedBy::Interrupt`] if the job was cancelled. The estimates then use the trials that
    /// had finished, and patterns without an estimate are left out.
    pub stopped_by: Option<StoppedBy>,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) outline: Outline,
    /// `None` if there are only totals, which a cluster has counted.
    pub(super) graph: Option<&'a Graph>,
    pub(crate) options: PatternOptions,
    pub(super) local: Local<'a>,
    pub(super) context: Context,
}

impl<'a> PatternCounts<'a> {
    /// A result without rows.
    pub(crate) fn new(
        patterns: Vec<PatternCount>,
        outline: Outline,
        options: &PatternOptions,
        context: &Context,
    ) -> PatternCounts<'a> {
        let (options, context) = (options.clone(), context.clone());
        let local = Local::Vertices(Vec::new());
        PatternCounts { patterns, stopped_by: None, outline, graph: None, options, local, context }
    }

    /// Calls `visit` for each image of the vertices of `per` that occurs in some copy, in order of
    /// ids, with each pattern's count for that image. If `per` names two or more vertices, this
    /// call does the counting. With `per_vertex` the rows are vertices, and with `per_pair` they
    /// are pairs, which this call counts.
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(&[Id<'a>], &[Copies]) -> Result<()> + Send,
    ) -> Result<()> {
        if self.options.id_columns().is_empty() {
            return Ok(());
        }
        self.context.install(|| {
            self.visit_rows(&mut |ids, images, counts| {
                visit(&images.iter().map(|&v| ids.get(v)).collect::<Vec<_>>(), counts)
            })
        })
    }

    /// The column names: first those of the ids, then the patterns.
    #[cfg(feature = "cli")]
    pub(crate) fn columns(&self) -> Vec<&str> {
        let patterns = self.patterns.iter().map(|total| total.pattern.text());
        self.options.id_columns().into_iter().chain(patterns).collect()
    }

    /// If the rows are single vertices, the position of each among all vertices in order of ids.
    #[cfg(feature = "cli")]
    pub(crate) fn row_positions(&self) -> Result<Option<Vec<u32>>> {
        let Some(graph) = self.graph.filter(|_| self.options.id_columns().len() == 1) else {
            return Ok(None);
        };
        self.context.install(|| {
            let (ranks, mut positions) = (crate::graph::ranks(&graph.ids()?.sorted()), Vec::new());
            self.visit_rows(&mut |_, images, _| {
                positions.push(ranks[images[0] as usize]);
                Ok(())
            })?;
            Ok(Some(positions))
        })
    }

    /// Like [`Self::for_each_row`], but with internal vertex numbers. Call this only on the
    /// context's threads.
    pub(crate) fn visit_rows(&self, visit: VisitRow<'_, 'a>) -> Result<()> {
        let Some(graph) = self.graph else { return Ok(()) };
        let (ids, mut has_begun) = (graph.ids()?, false);
        let outcome = self.visit_counted(ids.sorted(), &mut |images, counts| {
            has_begun = true;
            visit(ids, images, counts)
        });
        // The rows of several vertices are only counted now, so only now can they prove too large.
        let refusal = match outcome {
            Err(Error::TooLarge(refusal)) if !has_begun => refusal,
            outcome => return outcome.map_err(Error::into_final),
        };
        let patterns = Vec::from_iter(self.patterns.iter().map(|total| total.pattern.clone()));
        let (_, rows) = in_parts::count(graph, &patterns, &self.options, refusal, &self.context)?;
        let visit: VisitImages = &mut |images, counts| visit(ids, images, counts);
        in_parts::visit_rows(&rows, patterns.len(), &ids.sorted(), visit)
    }

    /// Visits the rows of `local`. `sorted` has the graph's vertices in order of id.
    fn visit_counted(&self, mut sorted: Vec<u32>, visit: VisitImages) -> Result<()> {
        let context = &self.context;
        let (filtered, columns) = match &self.local {
            Local::Vertices(columns) => return visit_vertices(columns, &sorted, visit),
            Local::Tuples(tally) => return tally.rows(&sorted, context, visit),
            Local::Filtered(filtered, columns) => (filtered, columns),
            Local::Stored(rows) => {
                return in_parts::visit_rows(rows, self.patterns.len(), &sorted, visit);
            }
        };
        let subgraph = filtered.subgraph.as_ref().expect("these counts are in a subgraph");
        sorted = sorted.into_iter().filter_map(|v| subgraph.number(v)).collect();
        let mut originals = Vec::new();
        let visit: VisitImages = &mut |images, counts| {
            originals.clear();
            originals.extend(images.iter().map(|&v| subgraph.originals()[v as usize]));
            visit(&originals, counts)
        };
        if let Some(columns) = columns {
            return visit_vertices(columns, &sorted, visit);
        }
        let tally = Tally::new(Host::from(subgraph), &filtered.queries, &self.options, context)?;
        tally.rows(&sorted, context, visit)
    }
}
