//! Exact pattern counts on a graph in parts. A count's column is the number of its pattern.

use std::time::Instant;

use super::result::{Local, VisitImages, visit_vertices};
use super::run::{self, Counted};
use super::{Copies, Host, PatternCount, PatternMethod, PatternOptions, Query};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Outline, ranks};
use crate::graphlet::Pattern;
use crate::pieces::{self, Column, Job, Need, Output, Piece, Run, Whole, count_of};

pub(crate) struct PatternJob {
    patterns: Vec<Pattern>,
    queries: Vec<Query>,
    options: PatternOptions,
}

impl PatternJob {
    pub(crate) fn new(
        patterns: &[Pattern],
        options: &PatternOptions,
        whole: &Outline,
        context: &Context,
    ) -> Result<PatternJob> {
        let method = PatternMethod::Exact;
        let options = PatternOptions { method, time: None, error: None, ..options.clone() };
        let queries = options.queries_in(patterns, whole, context)?;
        Ok(PatternJob { patterns: patterns.to_vec(), queries, options })
    }

    /// The total of each pattern, given the `totals` that are not zero.
    pub(crate) fn totals(&self, totals: &[(Column, u128)]) -> Vec<PatternCount> {
        let mut all = Vec::from_iter(self.patterns.iter().map(|own| PatternCount::exact(own, 0)));
        for &(column, total) in totals {
            let at: usize = column.wrapping_to();
            all[at] = PatternCount::exact(&self.patterns[at], total);
        }
        all
    }
}

fn add_cells(output: &mut Output, counts: impl Iterator<Item = Copies>) {
    for (at, count) in counts.enumerate() {
        let Copies::Exact(count) = count else { unreachable!("the method is exact") };
        output.cell(Column::from(at), count);
    }
}

impl Job for PatternJob {
    fn order(&self) -> usize {
        self.queries.iter().map(Query::order).fold(2, usize::max)
    }

    fn anchors(&self) -> usize {
        self.options.id_columns().len()
    }

    fn needs(&self) -> Vec<Need> {
        let need = |query: &Query, v: usize| Need {
            label: query.graph.label(v).label(),
            // A homomorphism may send all neighbors of a vertex to the same one.
            degree: match self.options.homomorphisms {
                true => 1,
                false => query.graph.shape.rows()[v].count_ones() as usize,
            },
        };
        let possible = self.queries.iter().filter(|query| !query.graph.is_void());
        possible.flat_map(|query| (0..query.order()).map(move |v| need(query, v))).collect()
    }

    fn count(&self, piece: &Piece, output: &mut Output, context: &Context) -> Result<()> {
        let PatternJob { patterns, queries, options } = self;
        let host = Host::new(piece.csr(), piece.attributes());
        let sorted = if self.anchors() > 0 { piece.sorted() } else { Vec::new() };
        let context = &context.reserving(size_of_val(&sorted[..]) as u64);
        let Counted { totals, local, .. } =
            run::count(host, patterns, queries, options, Instant::now(), context)?;
        add_cells(output, totals.iter().map(|total| total.count));
        output.end_totals();
        let visit: VisitImages = &mut |images, counts| {
            add_cells(output, counts.iter().copied());
            output.end_row(images)
        };
        match local {
            Local::Tuples(tally) => tally.rows(&sorted, context, visit),
            other => visit_vertices(&other.into_columns().unwrap_or_default(), &sorted, visit),
        }
    }
}

/// Counts in parts, because the whole graph got this `refusal`. The keys of the rows are the places
/// of their vertices in order of id.
pub(super) fn count(
    graph: &Graph,
    patterns: &[Pattern],
    options: &PatternOptions,
    refusal: String,
    context: &Context,
) -> Result<(Vec<PatternCount>, Run)> {
    let (csr, attributes) = (graph.csr()?, graph.attributes()?);
    let job = PatternJob::new(patterns, options, &graph.outline()?, &context.silenced())?;
    let keys = if job.anchors() > 0 { ranks(&graph.ids()?.sorted()) } else { Vec::new() };
    let context = &context.reserving(size_of_val(&keys[..]) as u64);
    let whole = Whole { csr, attributes, keys: Some(&keys[..]).filter(|keys| !keys.is_empty()) };
    let (totals, rows) = pieces::count(whole, &job, refusal, context)?;
    Ok((job.totals(&totals), rows))
}

/// Visits the `rows` that [`count`] gave for this many `patterns`. `sorted` has the vertices by id.
pub(super) fn visit_rows(
    rows: &Run,
    patterns: usize,
    sorted: &[u32],
    visit: VisitImages,
) -> Result<()> {
    let (mut images, mut counts) = (Vec::new(), vec![Copies::Exact(0); patterns]);
    rows.each(&mut |row| {
        images.clear();
        images.extend(row.keys.iter().map(|&key| sorted[key as usize]));
        counts.fill(Copies::Exact(0));
        for &(column, sum) in &row.cells {
            counts[column.wrapping_to::<usize>()] = Copies::Exact(count_of(sum)?);
        }
        visit(&images, &counts)
    })
}
