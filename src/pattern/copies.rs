//! Lists each copy of a pattern once, in constant memory and in an order that does not depend on
//! the threads.
//!
//! The arcs at which copies begin are divided into tasks. Several tasks run in parallel, each until
//! its buffer is full. Rows are returned in task order, so a task's rows wait until all earlier
//! tasks have finished.

use std::collections::VecDeque;

use super::host::Host;
use super::lifting::Lifter;
use super::listing::{Cursor, Listing};
use super::options::resolve;
use super::query::Query;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graphlet::Pattern;
use crate::input::Id;
use crate::readable::estimate;
use crate::store::Bytes;

/// The options of [`copies`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct CopyOptions {
    /// Whether a copy must have no further edges among its vertices. The default is `false`.
    pub induced: bool,
    /// The maximum number of copies to list.
    pub limit: Option<u64>,
}

const TASK_ARCS: usize = 256;

/// The number of vertices that a task examines before it pauses. This takes a few milliseconds.
const LOOKS: usize = 1 << 18;

/// The state of a listing in progress. It does not borrow the graph, so every call must pass the
/// same graph.
pub struct Lister {
    listing: Listing,
    /// For each vertex of the user's pattern, its number in the query that is searched.
    columns: Vec<usize>,
    /// The active tasks in order, each with the rows that it has found but not yet returned.
    tasks: VecDeque<(Cursor, Vec<u32>)>,
    next_arc: usize,
    left: u64,
    /// The batch of rows that was returned last.
    rows: Vec<u32>,
}

impl Lister {
    /// Starts a listing, and warns the user if it is predicted to have very many rows.
    pub fn new(
        graph: &Graph,
        pattern: &Pattern,
        options: &CopyOptions,
        context: &Context,
    ) -> Result<Lister> {
        const MANY: f64 = 1e8;
        let CopyOptions { induced, limit } = *options;
        let host = Host::of(graph)?;
        let constrained =
            resolve(std::slice::from_ref(pattern), &graph.outline()?, induced, context)?.remove(0);
        let (query, columns) = Query { graph: constrained, anchors: 0 }.rooted();
        let left = if query.graph.is_void() { 0 } else { limit.unwrap_or(u64::MAX) };
        if left as f64 > MANY {
            let rows = Lifter::new(host, &query, induced, context).guess()?.min(left as f64);
            let bytes =
                rows * columns.len() as f64 * f64::from(graph.vertices().max(1).ilog10() + 2);
            if rows > MANY {
                let size = if bytes < 1e18 {
                    format!(", or {} of text", Bytes(bytes as u64))
                } else {
                    String::new()
                };
                context.note(&format!(
                    "warning: there are about {} copies{size}; pass `limit` to list fewer, or use `pattern()` to count them",
                    estimate(rows)
                ));
            }
        }
        let listing = Listing::of_copies(&query, induced);
        Ok(Lister { listing, columns, tasks: VecDeque::new(), next_arc: 0, left, rows: Vec::new() })
    }

    /// The next batch of copies, as one row of vertices after another. It is empty at the end. Call
    /// this only on the context's threads.
    pub(crate) fn next_rows(&mut self, graph: &Graph, context: &Context) -> Result<&[u32]> {
        let Lister { listing, columns, tasks, next_arc, left, rows } = self;
        let (host, width, max_tasks) = (Host::of(graph)?, columns.len(), 8 * context.threads());
        // The buffers are copied once, and grow by doubling.
        let capacity = (context.memory() / 32 / max_tasks as u64)
            .clamp(1 << 8, 1 << 17)
            .min(left.saturating_mul(width as u64));
        rows.clear();
        while rows.is_empty() && *left > 0 {
            while tasks.len() < max_tasks && *next_arc < host.targets.len() {
                let end = host.targets.len().min(*next_arc + TASK_ARCS);
                tasks.push_back((Cursor::new(std::mem::replace(next_arc, end)..end), Vec::new()));
            }
            if tasks.is_empty() {
                break;
            }
            let open = tasks
                .iter_mut()
                .filter(|(cursor, buffer)| !cursor.is_done() && buffer.len() < capacity as usize);
            context.for_each(open, |(cursor, buffer)| {
                cursor.advance(listing, &host, LOOKS, |images| {
                    buffer.extend(columns.iter().map(|&v| images[v]));
                    buffer.len() < capacity as usize
                });
                Ok(())
            })?;
            while let Some((cursor, buffer)) = tasks.front_mut() {
                rows.append(buffer);
                if !cursor.is_done() {
                    break;
                }
                tasks.pop_front();
            }
        }
        rows.truncate(left.saturating_mul(width as u64).min(rows.len() as u64) as usize);
        *left -= (rows.len() / width) as u64;
        graph.check_unchanged()?;
        Ok(rows)
    }

    /// The next batch of copies, as one row of ids after another. It is empty at the end.
    pub fn next_ids<'g>(&mut self, graph: &'g Graph, context: &Context) -> Result<Vec<Id<'g>>> {
        graph.install(context, || {
            let ids = graph.ids()?;
            Ok(self.next_rows(graph, context)?.iter().map(|&v| ids.as_stored(v)).collect())
        })
    }
}

/// Calls `visit` once for each copy of `pattern`, with the id that each of the pattern's
/// [vertices](Pattern::vertices) is mapped to. An error from `visit` ends the listing.
///
/// The copies are those that [`pattern`](crate::pattern) counts. Their order depends only on the
/// graph and the pattern.
pub fn copies(
    graph: &Graph,
    pattern: &Pattern,
    options: &CopyOptions,
    context: &Context,
    mut visit: impl FnMut(&[Id]) -> Result<()> + Send,
) -> Result<()> {
    graph.install(context, || {
        let mut lister = Lister::new(graph, pattern, options, context)?;
        loop {
            let ids = lister.next_ids(graph, context)?;
            if ids.is_empty() {
                return Ok(());
            }
            ids.chunks_exact(pattern.vertices().len()).try_for_each(&mut visit)?;
        }
    })
}
