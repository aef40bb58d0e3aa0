//! Estimates the orbit counts of many vertices by rooted lifting, on all threads.

use hashbrown::{HashMap, HashSet};

use super::options::Selected;
use super::{OrbitOptions, Vertices, catalog};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Graph, Ids};
use crate::graphlet::{Classes, Orbit};
use crate::input::Id;
use crate::lifting::{OrbitEstimate, RootedLifter, RootedSettings};
use crate::stats::Key;
use crate::store::Bytes;

/// The rows that are estimated for each worker before any of them is passed on.
const BATCH_ROWS: usize = 16;

/// The estimated count of one orbit at one vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OrbitCount {
    /// The orbit's index in [`OrbitEstimates::columns`].
    pub column: usize,
    /// The estimate, which has no bias.
    pub count: f64,
    /// The lower end of the confidence interval.
    pub low: f64,
    /// The upper end of the confidence interval.
    pub high: f64,
}

/// The result of [`estimate_orbits`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OrbitEstimates<'a> {
    /// The names of the orbits on exactly `k` vertices. With attributes, only those that were
    /// found.
    pub columns: Vec<String>,
    /// Each vertex in order of id, with the orbits in which it was found, in order of column.
    pub rows: Vec<(Id<'a>, Vec<OrbitCount>)>,
}

/// Estimates how often each of `vertices` lies in each induced orbit on exactly `k` vertices. A
/// vertex's result depends only on the graph and the options.
pub fn estimate_orbits<'a>(
    graph: &'a Graph,
    vertices: Vertices,
    options: &OrbitOptions,
    context: &Context,
) -> Result<OrbitEstimates<'a>> {
    let estimator = Estimator::new(graph, vertices, options, context)?;
    estimator.collect(estimator.sorted.len(), "estimate fewer `vertices` at a time")
}

/// A job whose rows are estimated on request.
pub(crate) struct Estimator<'a> {
    pub graph: &'a Graph,
    pub options: OrbitOptions,
    pub ids: Ids<'a>,
    /// The vertices, sorted by id.
    pub sorted: Vec<u32>,
    selected: Selected<'a>,
    classes: Classes,
    /// The column of each orbit. It is empty with attributes, where the orbits are not known ahead.
    places: HashMap<Orbit, usize>,
    context: Context,
}

impl<'a> Estimator<'a> {
    pub(crate) fn new(
        graph: &'a Graph,
        vertices: Vertices,
        options: &OrbitOptions,
        context: &Context,
    ) -> Result<Estimator<'a>> {
        options.validate_lifting()?;
        graph.install(context, || {
            let selected = Selected::new(graph, options, context)?;
            let classes = selected.attributes().classes(options.k)?;
            let sorted = vertices.sorted(graph, context)?;
            let known = if selected.is_plain() { catalog::plain(options.k, false) } else { &[] };
            let places = known.iter().map(|column| column.0).zip(0..).collect();
            let taken = (4 * sorted.len() + 200 * known.len()) as u64 + selected.bytes();
            let context = context.reserving(graph.allocated_bytes() + taken);
            let (ids, options) = (graph.ids()?, *options);
            let estimator =
                Estimator { graph, options, ids, sorted, selected, classes, places, context };
            estimator.workers(estimator.context.memory())?;
            Ok(estimator)
        })
    }

    pub(crate) fn particles(&self) -> u64 {
        self.options.samples.unwrap_or(RootedSettings::default_particles(self.options.k))
    }

    /// The names of the columns, unless they depend on the orbits that are found.
    #[cfg(feature = "cli")]
    pub(crate) fn columns(&self) -> Option<Vec<&'static str>> {
        let all = || catalog::plain(self.options.k, false).iter().map(|column| &*column.1);
        self.selected.is_plain().then(|| all().collect())
    }

    /// The column of `orbit`, if [`Estimator::columns`] has one.
    pub(crate) fn column(&self, orbit: Orbit) -> Option<usize> {
        self.places.get(&orbit).copied()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn name(&self, orbit: Orbit) -> String {
        match self.column(orbit) {
            Some(column) => catalog::plain(self.options.k, false)[column].1.clone(),
            None => catalog::name(&self.classes, orbit),
        }
    }

    fn settings(&self) -> Result<RootedSettings<'_>> {
        Ok(RootedSettings {
            graph: self.graph.csr()?,
            attributes: self.selected.attributes(),
            encoding: self.classes.encoding,
            particles: self.particles(),
            confidence: self.options.confidence,
        })
    }

    /// The number of workers that fit in `room` bytes, and the bytes of each.
    fn workers(&self, room: u64) -> Result<(usize, u64)> {
        let orbits =
            if self.places.is_empty() { self.particles() } else { self.places.len() as u64 };
        let batch = orbits.saturating_mul((BATCH_ROWS * size_of::<OrbitEstimate>()) as u64);
        let bytes = self.settings()?.bytes().saturating_add(batch);
        match self.context.workers_within(room, bytes) {
            0 => Err(Error::Resources(format!(
                "estimating one vertex needs {}, but only {} of the budget is left; raise \
                 `memory`, or lower `samples` or `k`",
                Bytes(bytes),
                Bytes(room)
            ))),
            workers => Ok((workers as usize, bytes)),
        }
    }

    /// Passes every vertex and its estimates to `visit`, in order of id. It must be called on the
    /// context's threads.
    #[cfg(feature = "cli")]
    pub(crate) fn stream(&self, visit: Visit) -> Result<()> {
        self.run(&self.sorted, self.workers(self.context.memory())?.0, visit)
    }

    fn run(&self, vertices: &[u32], workers: usize, visit: Visit) -> Result<()> {
        let (settings, context) = (self.settings()?, &self.context);
        let lifters = (0..workers.min(vertices.len())).map(|_| RootedLifter::new(settings));
        let mut lifters = lifters.collect::<Result<Vec<_>>>()?;
        let phase = context.phase("estimating orbits", Some(vertices.len() as u64));
        let (key, silent) = (Key::new(self.options.seed), &context.silenced());
        for batch in vertices.chunks(BATCH_ROWS * workers) {
            let mut rows = vec![Vec::new(); batch.len()];
            context.work_through(
                &mut lifters,
                batch.iter().zip(&mut rows),
                |lifter, (&v, row)| {
                    *row = lifter.estimate(v, key.at(v.into()), silent)?;
                    row.sort_by_cached_key(|estimate| self.column(estimate.orbit));
                    phase.advance(1)
                },
            )?;
            batch.iter().zip(rows).try_for_each(|(&v, row)| visit(v, row))?;
        }
        Ok(())
    }

    /// Estimates the first `rows` rows and keeps them. `remedy` is for when they do not fit.
    pub(crate) fn collect(&self, rows: usize, remedy: &str) -> Result<OrbitEstimates<'a>> {
        let memory = self.context.memory();
        let (workers, bytes) = self.workers(memory / 2).or(self.workers(memory))?;
        // Rows get the same room whatever the number of threads is.
        let (room, mut taken) = (memory - bytes.max(memory / 2), 0);
        let (mut found, mut orbits) = (Vec::new(), HashSet::new());
        self.graph.install(&self.context, || {
            self.run(&self.sorted[..rows], workers, &mut |v, mut row| {
                row.shrink_to_fit();
                let new = row.iter().filter(|estimate| orbits.insert(estimate.orbit)).count();
                taken += (size_of_val(&row[..]) + 320 * new + 80) as u64;
                found.push((v, row));
                if taken <= room {
                    return Ok(());
                }
                let problem =
                    format!("the estimates do not fit in memory; raise `memory`, or {remedy}");
                Err(Error::Resources(problem))
            })
        })?;
        let columns = match self.selected.is_plain() {
            true => catalog::plain(self.options.k, false).to_vec(),
            false => catalog::sorted(&self.classes, orbits.into_iter().collect()),
        };
        let places: HashMap<Orbit, usize> = columns.iter().map(|own| own.0).zip(0..).collect();
        let placed = |&OrbitEstimate { orbit, count, low, high }: &OrbitEstimate| OrbitCount {
            column: places[&orbit],
            count,
            low,
            high,
        };
        let row = |(v, row): (u32, Vec<OrbitEstimate>)| {
            let mut counts: Vec<OrbitCount> = row.iter().map(placed).collect();
            counts.sort_unstable_by_key(|count| count.column);
            (self.ids.as_stored(v), counts)
        };
        let rows = found.into_iter().map(row).collect();
        Ok(OrbitEstimates { columns: columns.into_iter().map(|column| column.1).collect(), rows })
    }
}

type Visit<'v> = &'v mut dyn FnMut(u32, Vec<OrbitEstimate>) -> Result<()>;
