//! Counts plain queries of up to five vertices by the orbit kernels of [`crate::exact`]. Such a
//! query is a graphlet, a vertex orbit or an edge orbit.

use crate::context::{Context, for_each_chunk};
use crate::error::Result;
use crate::exact::{self, Forecast, KERNEL_ORDER, OrbitRows, Request, Unit};
use crate::graph::Csr;
use crate::graphlet::Numbered;
use crate::pattern::query::Query;

/// The largest number of counts in a row of the kernels.
pub(super) const MAX_COLUMNS: usize = 73;

impl Query {
    /// The number of the graphlet or orbit that this query counts, if the kernels count it. Two
    /// anchors form an edge orbit if they are adjacent and a symmetry swaps them.
    fn column(&self) -> Option<usize> {
        if !self.graph.is_plain() || !(3..=KERNEL_ORDER).contains(&self.order()) {
            return None;
        }
        let (numbered, images) = Numbered::of(&self.graph.shape)?;
        match self.anchors {
            0 => Some(numbered.number),
            1 => Some(numbered.vertex_orbits[images[0]]),
            2 if Query::new(&self.graph, &[1, 0]) == Query::new(&self.graph, &[0, 1]) => {
                numbered.edge_orbit(images[0], images[1])
            }
            _ => None,
        }
    }
}

/// The queries of one call that one run of the kernels counts.
pub(super) struct Kernels {
    /// All queries of the call. They are planned again if the kernels cannot run.
    pub queries: Vec<Query>,
    /// For each query, its column in the kernels' rows, or `None` if it is counted in another way.
    pub columns: Vec<Option<usize>>,
    pub forecast: Forecast,
}

impl Kernels {
    /// Returns `None` if the kernels count none of the queries, or if the degrees alone give those
    /// that they count.
    pub(super) fn of(graph: Csr, queries: &[Query], induced: bool) -> Option<Kernels> {
        // The pass that pivoting makes for a large clique also counts the small ones.
        let is_pivoted = queries.iter().any(|own| own.is_clique() && own.order() > KERNEL_ORDER);
        let column = |query: &Query| query.column().filter(|_| !(is_pivoted && query.is_clique()));
        let columns: Vec<_> = queries.iter().map(column).collect();
        let counted = queries.iter().zip(&columns).filter(|(_, column)| column.is_some());
        let k = counted.map(|(query, _)| query.order()).max()?;
        let unit = [Unit::Graph, Unit::Vertex, Unit::Edge][queries[0].anchors];
        let wanted: Vec<usize> = columns.iter().flatten().copied().collect();
        let forecast = Forecast::of_columns(graph, Request { k, unit, induced }, &wanted)?;
        Some(Kernels { queries: queries.to_vec(), columns, forecast })
    }

    /// The queries that the kernels count.
    pub(super) fn counted(&self) -> Vec<Query> {
        let counted = self.queries.iter().zip(&self.columns).filter(|(_, own)| own.is_some());
        counted.map(|(query, _)| query.clone()).collect()
    }

    /// The predicted processor time, including the time to put the rows of edges in order.
    pub(super) fn seconds(&self, graph: Csr) -> f64 {
        const ROW_SECONDS: f64 = 4e-7;
        let rows = if self.forecast.request.unit == Unit::Edge { graph.targets.len() } else { 0 };
        self.forecast.seconds + ROW_SECONDS * rows as f64
    }

    /// Whether the kernels can run within the memory budget of `context`.
    pub(super) fn fit(&self, context: &Context) -> bool {
        self.forecast.bytes(1) <= context.memory()
    }

    /// The rows of all vertices or edges.
    pub(super) fn rows(&self, graph: Csr, context: &Context) -> Result<Box<dyn OrbitRows>> {
        exact::orbits_unannounced(graph, &self.forecast, context)
    }

    /// For queries with at most one anchor: writes the total, or the count at each vertex, to the
    /// entry of `results` of each query that the kernels count.
    pub(super) fn count(
        &self,
        graph: Csr,
        results: &mut [Vec<u128>],
        context: &Context,
    ) -> Result<()> {
        const BLOCK: usize = 1 << 10;
        let results = self.columns.iter().zip(results);
        let results = results.filter_map(|(&column, result)| Some((column?, result)));
        if self.forecast.request.unit == Unit::Graph {
            let totals = exact::numbered_totals(graph, &self.forecast, context)?;
            results.for_each(|(column, result)| result[0] = totals[column]);
            return Ok(());
        }
        let rows = self.rows(graph, context)?;
        // Each block of vertices gets its piece of every result.
        let mut blocks: Vec<Vec<(usize, &mut [u128])>> = Vec::new();
        blocks.resize_with(graph.vertices().div_ceil(BLOCK), Vec::new);
        for (column, result) in results {
            for (block, piece) in blocks.iter_mut().zip(result.chunks_mut(BLOCK)) {
                block.push((column, piece));
            }
        }
        for_each_chunk(&mut blocks, 1, &|block, pieces| {
            let mut row = [0; MAX_COLUMNS];
            for v in block * BLOCK..graph.vertices().min((block + 1) * BLOCK) {
                rows.row(v, &mut row);
                pieces[0].iter_mut().for_each(|(column, piece)| piece[v % BLOCK] = row[*column]);
            }
        });
        Ok(())
    }
}
