//! The driver of an exact count in parts. It sees the totals and the names of the columns, but no
//! edge and no row of local counts.

use std::collections::BTreeSet;
use std::time::Instant;

use super::steps::{self, Asked, Report, Step};
use crate::census::{self, Census, CensusJob, CountOptions, Method};
use crate::cluster::{Cluster, Dataset, Family, Loaded, Partitioning, Persistence, Steps, encode};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graphlet::Pattern;
use crate::orbits::{OrbitJob, OrbitOptions};
use crate::pattern::{PatternCounts, PatternJob, PatternMethod, PatternOptions};
use crate::pieces::{Column, Cover, Hashing, Job, count_of};
use crate::readable::{grouped, percent, quantity};

/// Local counts that are still on the cluster.
pub struct LocalCounts {
    /// The last step, and its input. Each block that it writes is a JSON array of rows. A row has
    /// its ids as strings, and then its counts. A sparse row has the number of one column before
    /// its count.
    pub spec: Vec<u8>,
    /// See `spec`.
    pub input: Dataset,
    /// The names of the columns of counts.
    pub columns: Vec<String>,
    /// Whether every id is a plain number below 2⁶³.
    pub has_long_ids: bool,
}

/// The result of [`pattern`].
pub enum Found {
    /// The options ask for no rows.
    Totals(Box<PatternCounts<'static>>),
    /// The options ask for rows.
    Rows(LocalCounts),
}

/// What the driver has collected of a finished count.
struct Counted {
    totals: Vec<(Column, u128)>,
    /// The columns that occur in the rows.
    columns: BTreeSet<Column>,
    rows: Dataset,
    are_integers: bool,
    has_long_ids: bool,
}

impl Counted {
    /// With `is_unordered`, the two ids of a row are put in ascending order.
    fn local(
        self,
        columns: Vec<(Column, String)>,
        [is_unordered, is_sparse]: [bool; 2],
    ) -> LocalCounts {
        let Counted { rows, are_integers, has_long_ids, .. } = self;
        let (keys, columns): (Vec<Column>, _) = columns.into_iter().unzip();
        let keys = keys.into_iter().map(Column::into_limbs).collect();
        let order = is_unordered.then_some(are_integers);
        let spec = encode(Family::Exact, &Step::Write { keys, order, is_sparse });
        LocalCounts { spec, input: rows, columns, has_long_ids }
    }
}

fn cover(parts: u64, order: usize) -> Result<Cover> {
    Partitioning::check_parts(parts)?;
    Cover::new(parts, order).ok_or_else(|| {
        let most = (1..parts).take_while(|&fewer| Cover::new(fewer, order).is_some()).last();
        Error::Usage(format!(
            "with {order} vertices, {parts} parts make more than {} subgraphs to count; lower \
             `partitions` to {} or less",
            grouped(Cover::MAX_PIECES),
            most.unwrap_or(1)
        ))
    })
}

/// Runs all steps but the last one for the rows.
fn run(
    cluster: &dyn Cluster,
    graph: &Loaded,
    cover: Cover,
    (asked, job): (Asked, &dyn Job),
    context: &Context,
) -> Result<Counted> {
    let (steps, &Loaded { ref outline, origin, dataset }) = (Steps(cluster, Family::Exact), graph);
    let (hubs, _) = steps.collect::<Vec<(u32, u64)>>(&Step::Survey(origin), &[dataset])?;
    let degrees = BTreeSet::from_iter(hubs.into_iter().flatten());
    let degrees = Vec::from_iter(degrees.into_iter().map(|(_, degree)| degree));
    let hashing = Hashing::new(cover.parts(), &degrees, 2 * outline.edges);
    let (outline, needs, anchors) = (|| outline.clone(), job.needs(), job.anchors());
    let deal = Step::Deal { origin, outline: outline(), cover, hashing, needs };
    let bundles = steps.define(&deal, &[dataset], Persistence::Scattered(cover.tasks()))?;
    let count = Step::Count { dealing: origin.dealing, outline: outline(), cover, asked };
    let sums = steps.define(&count, &[bundles], Persistence::Shuffled)?;
    // The graph is an input only if its ids are needed.
    let named = |step, rows| {
        steps.define(&step, &[rows, dataset][..1 + anchors.min(1)], Persistence::Shuffled)
    };
    let has_all_rows =
        matches!(count, Step::Count { asked: Asked::Orbits { edges: false, .. }, .. });
    let mut rows = named(Step::Add { origin, anchors, has_all_rows }, sums)?;
    for anchor in 1..anchors {
        rows = named(Step::Name { origin, anchor }, rows)?;
    }
    let (reports, mut inbox) = steps.collect(&Step::Finish, &[rows])?;

    let (mut most_edges, mut all_bytes) = (0, 0);
    let (mut columns, mut are_integers, mut has_long_ids) = (BTreeSet::new(), true, true);
    for report in reports {
        match report {
            Report::Task { edges, bytes } => {
                (most_edges, all_bytes) = (most_edges.max(edges), all_bytes + bytes)
            }
            Report::Rows { keys, integers, longs } => {
                columns.extend(keys.into_iter().map(Column::from_limbs));
                (are_integers, has_long_ids) = (are_integers && integers, has_long_ids && longs);
            }
        }
    }
    let edges = graph.outline.edges.max(1) as f64;
    context.detail(&format!(
        "counted in {}, of which the largest held {} of the edges; they were sent {:.1} bytes for \
         each edge",
        quantity(cover.tasks() as u64, "task", "tasks"),
        percent(most_edges as f64 / edges),
        all_bytes as f64 / edges,
    ));
    let totals = steps::totals(&mut inbox)?.cells.into_iter();
    let totals = totals.map(|(column, sum)| Ok((column, count_of(sum)?))).collect::<Result<_>>()?;
    Ok(Counted { totals, columns, rows, are_integers, has_long_ids })
}

/// Counts like [`count`](crate::count), exactly or by color coding. A time limit runs from the
/// instant `began`.
pub fn count(
    cluster: &dyn Cluster,
    partitioning: &Partitioning,
    options: &CountOptions,
    began: Instant,
    context: &Context,
) -> Result<Census> {
    if options.method != Method::Exact {
        return census::cluster::count_in_parts(cluster, partitioning, options, began, context);
    }
    options.validate()?;
    let CountOptions { k, induced, .. } = *options;
    let (cover, graph) = (cover(partitioning.parts, k)?, Loaded::new(cluster, partitioning)?);
    graph.outline.classes(k)?;
    let job = (Asked::Census { k, induced }, &CensusJob { k, induced } as &dyn Job);
    let Counted { totals, .. } = run(cluster, &graph, cover, job, context)?;
    context.install(|| CensusJob::census(totals, &graph.outline, options, context))
}

/// Counts like [`orbits`](crate::orbits), with all attributes that are in use. With `is_sparse`,
/// there is a row for each count that is not zero.
pub fn orbits(
    cluster: &dyn Cluster,
    partitioning: &Partitioning,
    (options, is_sparse): (&OrbitOptions, bool),
    context: &Context,
) -> Result<LocalCounts> {
    options.validate()?;
    let OrbitOptions { k, edges, induced, .. } = *options;
    let (cover, graph) = (cover(partitioning.parts, k)?, Loaded::new(cluster, partitioning)?);
    let job = OrbitJob::new(options, &graph.outline)?;
    let counted =
        run(cluster, &graph, cover, (Asked::Orbits { k, edges, induced }, &job), context)?;
    let columns = context.install(|| Ok(job.columns(&counted.columns)))?;
    let columns = columns.into_iter().map(|(key, (_, name))| (key, name)).collect();
    Ok(counted.local(columns, [edges, is_sparse]))
}

/// Rejects the options that a count in parts cannot have. Returns the largest order of the
/// patterns.
pub fn check_pattern(patterns: &[Pattern], options: &PatternOptions) -> Result<usize> {
    options.validate(patterns)?;
    if options.colorings.is_some()
        || !matches!(options.method, PatternMethod::Auto | PatternMethod::Exact)
    {
        let problem = "a graph in parts is only counted exactly; leave out `method` and \
                       `colorings`, or pass a path without `partitions`";
        return Err(Error::Usage(problem.to_owned()));
    }
    Ok(patterns.iter().map(|pattern| pattern.vertices().len()).fold(2, usize::max))
}

/// Counts like [`pattern`](crate::pattern) with the exact method.
pub fn pattern(
    cluster: &dyn Cluster,
    partitioning: &Partitioning,
    (patterns, options): (&[Pattern], &PatternOptions),
    context: &Context,
) -> Result<Found> {
    let cover = cover(partitioning.parts, check_pattern(patterns, options)?)?;
    let graph = Loaded::new(cluster, partitioning)?;
    let job = PatternJob::new(patterns, options, &graph.outline, context)?;
    let counted = run(cluster, &graph, cover, (Asked::patterns(patterns, options), &job), context)?;
    if job.anchors() == 0 {
        let totals =
            PatternCounts::new(job.totals(&counted.totals), graph.outline, options, context);
        return Ok(Found::Totals(Box::new(totals)));
    }
    let column = |(at, pattern): (usize, &Pattern)| (Column::from(at), pattern.text().to_owned());
    let columns = patterns.iter().enumerate().map(column).collect();
    Ok(Found::Rows(counted.local(columns, [options.per_pair, false])))
}
