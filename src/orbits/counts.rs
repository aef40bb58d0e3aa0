//! Chooses a method for each group of exact columns, and runs it.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use hashbrown::HashMap;
use rayon::slice::ParallelSliceMut;

use super::OrbitOptions;
use super::catalog::{self, Column};
use super::enumeration::Enumeration;
use super::options::Selected;
use super::rows::{Block, Counts, Rows};
use crate::context::{Context, for_each_chunk, map_range};
use crate::error::{Error, Result};
use crate::exact::{self, EDGE_SECONDS, Forecast, KERNEL_ORDER, Request, Unit};
use crate::graph::{Attributes, Csr, ranks};
use crate::graphlet::{Classes, Deletions, Encoding, Orbit, SmallGraph};
use crate::pattern::{ExactPlan, Query};
use crate::readable::duration;
use crate::store::Bytes;

/// The time that the pattern engine takes to plan the orbits on up to `k` vertices. An enumeration
/// that is quicker starts at once.
fn planning_seconds(k: usize) -> f64 {
    if k == KERNEL_ORDER + 1 { 0.2 } else { 4.0 }
}

fn other_way(options: &OrbitOptions) -> &'static str {
    if options.induced && !options.edges {
        "use `method=lifting`, or lower `k`"
    } else {
        "lower `k`"
    }
}

impl Rows {
    /// Counts all columns. `is_whole` says that every vertex has a row, and `graph_bytes` is the
    /// share of the budget that the graph takes.
    pub(super) fn count(
        &mut self,
        graph: Csr,
        selected: &Selected,
        is_whole: bool,
        graph_bytes: u64,
        context: &Context,
    ) -> Result<()> {
        let OrbitOptions { k, edges, induced, .. } = self.options;
        let edge_rows = if edges { graph.targets.len() as u64 / 2 } else { 0 };
        let taken = graph_bytes + 8 * self.sorted.len() as u64 + 12 * edge_rows;
        // The kernels report a better figure, and need more than this anyway.
        if taken > context.memory() && (k > KERNEL_ORDER || !selected.is_plain()) {
            let (budget, needed) = (Bytes(context.memory()), Bytes(4 * taken));
            return Err(Error::TooLarge(format!(
                "the rows need more than the budget of {budget}; give at least `memory={needed}`"
            )));
        }
        let spare = &context.reserving(taken + selected.bytes());
        let job = |order| {
            let (attributes, encoding) = (Attributes::default(), Encoding::plain(order));
            Enumeration { graph, attributes, encoding, induced }
        };
        if !selected.is_plain() {
            let attributes = selected.attributes();
            let classes = attributes.classes(k)?;
            if !induced {
                Deletions::check(classes.encoding)?;
            }
            let job = Enumeration { graph, attributes, encoding: classes.encoding, induced };
            self.list_edges(graph, None);
            self.announce(job.seconds(&self.roots(is_whole)), context)?;
            self.blocks = vec![self.enumerate(job, Some(&classes), spare)?];
            return Ok(());
        }
        let small = k.min(KERNEL_ORDER);
        let roots = if is_whole && k == small { Vec::new() } else { self.roots(is_whole) };
        let seconds = |orders: RangeInclusive<usize>| -> f64 {
            orders.map(|order| job(order).seconds(&roots)).sum()
        };

        // The kernels count the whole graph, which may cost more than a few chosen vertices do.
        let around = if is_whole { f64::INFINITY } else { seconds(2..=small) };
        let mut kernels = None;
        if around > EDGE_SECONDS * (graph.targets.len() / 2) as f64 {
            let unit = if edges { Unit::Edge } else { Unit::Vertex };
            match Forecast::new(graph, Request { k: small, unit, induced }) {
                Err(error) if is_whole => return Err(error),
                forecast => kernels = forecast.ok(),
            }
        }
        let kernels = kernels.filter(|forecast| {
            is_whole || forecast.seconds < around && forecast.bytes(1) <= spare.memory()
        });

        let (larger, mut plan) = (small + 1..=k, None);
        let mut listing = seconds(larger.clone());
        if !edges && k > small && listing > planning_seconds(k) {
            // Chosen vertices may fit in memory when the columns of the whole graph do not.
            let queries = queries(larger.clone());
            if is_whole || (16 * queries.len() * graph.vertices()) as u64 <= spare.memory() {
                plan = ExactPlan::within(graph.into(), &queries, induced, listing, spare)?;
            }
        }
        let mut orders = Vec::from_iter((2..=small).filter(|_| kernels.is_none()));
        match &plan {
            Some(plan) => {
                plan.announce(other_way(&self.options), context)?;
                listing = 0.0;
            }
            None => orders.extend(larger.clone()),
        }
        if !orders.is_empty() {
            self.announce(listing + if kernels.is_none() { around } else { 0.0 }, context)?;
        }

        let mut planned = Vec::new();
        if let Some(plan) = plan {
            let mut counts = plan.columns(spare)?.into_iter();
            planned.extend(larger.map(|order| catalog::plain(order, false)).map(|columns| Block {
                counts: Counts::ByVertex(counts.by_ref().take(columns.len()).collect()),
                columns: columns.into(),
            }));
        }
        let mut held: u64 = planned.iter().map(Block::bytes).sum();
        if let Some(mut forecast) = kernels {
            let own = forecast.shared_bytes;
            forecast.shared_bytes += taken + held;
            let counted = exact::orbits(graph, &forecast, context)?;
            self.list_edges(graph, Some(&|edge| counted.ends(edge)));
            self.kernels = Some(counted);
            held += own;
        }
        for order in orders {
            let block = self.enumerate(job(order), None, &spare.reserving(held))?;
            held += block.bytes();
            self.blocks.push(block);
        }
        self.blocks.extend(planned);
        Ok(())
    }

    /// The vertices of the rows, in ascending order. An enumeration around every edge costs about
    /// as much as one around every vertex.
    fn roots(&self, is_whole: bool) -> Vec<u32> {
        if is_whole {
            return (0..self.sorted.len() as u32).collect();
        }
        let mut roots = self.sorted.clone();
        roots.sort_unstable();
        roots
    }

    /// Makes a row for each edge, if edges are counted. `ends` gives the kernels' numbering.
    fn list_edges(&mut self, graph: Csr, ends: Option<&(dyn Fn(usize) -> [u32; 2] + Sync)>) {
        if !self.options.edges {
            return;
        }
        let (places, count) = (ranks(&self.sorted), graph.targets.len() / 2);
        let keyed = |ends: [u32; 2], edge: usize| {
            let [a, b] = ends.map(|v| places[v as usize]);
            [a.min(b), a.max(b), edge as u32]
        };
        if let Some(ends) = ends {
            self.edges = map_range(count, 1 << 12, |edge| keyed(ends(edge), edge));
        } else {
            self.edges.reserve_exact(count);
            for v in 0..graph.vertices() as u32 {
                let earlier = &graph.neighbors(v)[..graph.before(v, v)];
                self.edges.extend(earlier.iter().map(|&u| keyed([u, v], 0)));
            }
        }
        self.edges.par_sort_unstable();
    }

    /// Refuses an enumeration that would never finish, and gives a note on a long one.
    fn announce(&self, seconds: f64, context: &Context) -> Result<()> {
        const LONG_SECONDS: f64 = 60.0;
        const ENDLESS_SECONDS: f64 = 100.0 * 86_400.0;
        let time = duration(seconds / context.threads() as f64);
        let plan = format!("listing the connected sets is predicted to take {time}");
        let other_way = other_way(&self.options);
        match seconds {
            ..LONG_SECONDS => context.detail(&format!("{plan} ({seconds:.3} s of processor time)")),
            LONG_SECONDS..ENDLESS_SECONDS => {
                context.note(&format!("{plan}; if that is too long, {other_way}"))
            }
            _ => return Err(Error::Resources(format!("{plan}; {other_way}"))),
        }
        Ok(())
    }

    /// Runs `job`. With `classes`, the columns are the orbits that occur. Otherwise they are all
    /// orbits without attributes.
    fn enumerate(
        &self,
        job: Enumeration,
        classes: Option<&Classes>,
        context: &Context,
    ) -> Result<Block> {
        let (mut rows, orbits) = job.count(self.len(), &|row| self.ends(row), context)?;
        let columns: Cow<[Column]> = match classes {
            Some(classes) => catalog::sorted(classes, orbits.clone()).into(),
            None => catalog::plain(job.encoding.k, self.options.edges).into(),
        };
        let places: HashMap<Orbit, u32> = columns.iter().map(|column| column.0).zip(0..).collect();
        let places: Vec<u32> = orbits.iter().map(|orbit| places[orbit]).collect();
        for_each_chunk(&mut rows, 256, &|_, rows| {
            for row in rows {
                row.iter_mut().for_each(|entry| entry.column = places[entry.column as usize]);
                row.sort_unstable_by_key(|entry| entry.column);
            }
        });
        Ok(Block { columns, counts: Counts::ByRow(rows) })
    }
}

/// The pattern engine's query for each vertex orbit of these `orders`.
pub(super) fn queries(orders: RangeInclusive<usize>) -> Vec<Query> {
    let of_order = |order| {
        catalog::plain(order, false).iter().map(move |(orbit, _)| {
            Query::new(&SmallGraph::from_bits(order, orbit.form).into(), &[orbit.ends[0].into()])
        })
    };
    orders.flat_map(of_order).collect()
}
