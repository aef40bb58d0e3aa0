//! Exact counts for two or more anchors. The rows are never all in memory: each root's rows are
//! passed on when they are finished.

use hashbrown::HashMap;

use super::cliques::Counts;
use super::kernels::MAX_COLUMNS;
use super::plan::program::Id;
use super::share::Share;
use super::term::{Term, Width};
use super::{ExactPlan, Strategy};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exact::{Huge, Narrow, OrbitRows, Wide, Word};
use crate::graph::{EdgeNumbers, ranks};

/// A callback that receives the images of the anchors and each query's count for them.
type Visit<'v> = &'v mut dyn FnMut(&[u32], &[u128]) -> Result<()>;

/// The rows of one root.
struct Rows<S> {
    starts: HashMap<Box<[u32]>, usize>,
    counts: Vec<S>,
    width: usize,
    max_rows: usize,
    anchors_may_meet: bool,
}

impl<S: Word> Rows<S> {
    /// The row of counts for `images`, created if necessary. `None` if two of the images are the
    /// same vertex and must not be.
    fn at(&mut self, images: &[u32]) -> Result<Option<&mut [S]>> {
        if !self.anchors_may_meet && (1..images.len()).any(|at| images[..at].contains(&images[at]))
        {
            return Ok(None);
        }
        let start = match self.starts.get(images) {
            Some(&start) => start,
            None if self.starts.len() >= self.max_rows => {
                let problem = format!(
                    "one vertex has over {} rows, which outgrow the budget; raise `memory`, or \
                     give `per` fewer vertices",
                    self.max_rows
                );
                return Err(Error::Resources(problem));
            }
            None => {
                self.counts.resize(self.counts.len() + self.width, S::default());
                *self.starts.entry(images.into()).or_insert(self.counts.len() - self.width)
            }
        };
        Ok(Some(&mut self.counts[start..][..self.width]))
    }
}

/// The counts that are computed for all edges at once, before the first row. Pivoting and the
/// kernels both number the edges as `numbers` does.
struct EdgeCounts<'a> {
    numbers: EdgeNumbers<'a>,
    cliques: Option<Counts<'a>>,
    orbits: Option<Box<dyn OrbitRows>>,
}

impl EdgeCounts<'_> {
    /// Writes the counts of the edge between `a` and `b` to its `row`, for the strategies that have
    /// them.
    fn fill(&self, [a, b]: [u32; 2], strategies: &[Strategy], row: &mut [u128]) {
        let (edge, mut orbits) = (self.numbers.of(a, b), [0; MAX_COLUMNS]);
        if let Some(rows) = &self.orbits {
            rows.row(edge, &mut orbits);
        }
        for (count, strategy) in row.iter_mut().zip(strategies) {
            match (strategy, &self.cliques) {
                (&Strategy::Pivoted(size), Some(cliques)) => *count = cliques.get(edge, size),
                (&Strategy::Kernels { column, .. }, _) => *count = orbits[column],
                _ => {}
            }
        }
    }
}

impl ExactPlan<'_> {
    /// Calls `visit` with each row that is not all zero, in lexicographic order. `sorted` gives the
    /// order of the vertices.
    pub(crate) fn rows(
        &self,
        sorted: &[u32],
        share: Share,
        context: &Context,
        visit: Visit,
    ) -> Result<()> {
        if let Some(kernels) = &self.kernels
            && (share != Share::WHOLE || !kernels.fit(&self.for_kernels(context)))
        {
            let (queries, induced) = (&kernels.queries, kernels.forecast.request.induced);
            let other = ExactPlan::without_kernels(self.graph, queries, induced, context)?;
            return other.rows(sorted, share, context, visit);
        }
        match self.width {
            Width::Narrow => self.rows_in::<Narrow>(sorted, share, context, visit),
            Width::Wide => self.rows_in::<Wide>(sorted, share, context, visit),
            Width::Huge => self.rows_in::<Huge>(sorted, share, context, visit),
        }
    }

    /// The context for the kernels, whose sums stay in memory while the rows are written. They get
    /// half of the memory that the other strategies do not need.
    fn for_kernels(&self, context: &Context) -> Context {
        let all = self.program.closure(self.nodes.iter().flatten().copied());
        let cliques = self.cliques.as_ref().map_or(0, |own| own.bytes());
        let spare = context.reserving(self.bytes_of(&all) + self.min_worker_bytes() + cliques);
        spare.reserving(spare.memory() / 2)
    }

    /// Runs pivoting and the kernels. Returns `None` if the plan uses neither.
    fn edge_counts(&self, context: &Context) -> Result<Option<EdgeCounts<'_>>> {
        if self.cliques.is_none() && self.kernels.is_none() {
            return Ok(None);
        }
        // A clique is found from its first vertex, which may belong to another share of the job.
        // So each share counts the cliques of the whole graph, to get full counts for its own
        // edges.
        let cliques =
            self.cliques.as_ref().map(|own| own.count(Share::WHOLE, 0, context)).transpose()?;
        let (graph, context) = (self.graph.csr, &self.for_kernels(context));
        let orbits = self.kernels.as_ref().map(|own| own.rows(graph, context)).transpose()?;
        Ok(Some(EdgeCounts { numbers: EdgeNumbers::new(graph), cliques, orbits }))
    }

    fn rows_in<W: Term>(
        &self,
        sorted: &[u32],
        share: Share,
        context: &Context,
        visit: Visit,
    ) -> Result<()> {
        let all = self.program.closure(self.nodes.iter().flatten().copied());
        let width = self.strategies.len();
        let edges = self.edge_counts(context)?;
        let taken = self.cliques.as_ref().map_or(0, |own| own.bytes())
            + self.kernels.as_ref().map_or(0, |own| own.forecast.bytes(1))
            + if edges.is_some() { 20 } else { 12 } * sorted.len() as u64;
        let (passes, spare) = self.passes(self.bytes_of(&all) + taken, context)?;
        let globals = passes.run::<W>(&all)?;
        let mut uses = HashMap::<Id, Vec<(usize, i64)>>::new();
        for (query, strategy) in self.strategies.iter().enumerate() {
            for &(term, factor) in strategy.terms() {
                let id = self.nodes[term as usize].expect("each term in a sum is planned");
                uses.entry(id).or_default().push((query, factor));
            }
        }
        let loops = passes.root_loops(
            &all.iter().copied().filter(|id| uses.contains_key(id)).collect::<Vec<_>>(),
        );
        let places = ranks(sorted);
        let mut evaluators = passes.evaluators(&globals);
        let batch = 4 * passes.workers;
        let row_bytes = 96 + (16 + 2 * size_of::<W::Sum>()) * width + 4 * self.anchors;
        let max_rows = (spare as usize / batch / row_bytes).max(1 << 10);
        let phase = context.phase("counting rows", Some(sorted.len() as u64));
        let own: Vec<u32> = sorted.iter().copied().filter(|&root| share.has(root)).collect();
        for roots in own.chunks(batch) {
            let mut finished: Vec<Finished> = roots.iter().map(|_| Default::default()).collect();
            let tasks = roots.iter().zip(&mut finished);
            context.work_through(&mut evaluators, tasks, |evaluator, (&root, finished)| {
                let mut rows = Rows {
                    starts: HashMap::new(),
                    counts: Vec::new(),
                    width,
                    max_rows,
                    anchors_may_meet: self.anchors_may_meet,
                };
                for outer in &loops {
                    let uses = &uses[&outer.id];
                    evaluator.rows_at_root(outer, root, &mut |images, value| {
                        if let Some(counts) = rows.at(images)? {
                            for &(query, factor) in uses {
                                value.add_to(&mut counts[query], factor);
                            }
                        }
                        Ok(())
                    })?;
                }
                *finished = self.finish::<W>(rows, edges.as_ref(), root, &places, context)?;
                Ok(())
            })?;
            for Finished { rows, counts } in &finished {
                rows.iter()
                    .try_for_each(|(images, start)| visit(images, &counts[*start..][..width]))?;
            }
            phase.advance(roots.len() as u64)?;
        }
        Ok(())
    }

    /// Completes the rows of `root`: adds the listed copies, divides maps by the divisors to get
    /// copies, fills in the counts of `edges`, and sorts.
    fn finish<W: Term>(
        &self,
        mut rows: Rows<W::Sum>,
        edges: Option<&EdgeCounts>,
        root: u32,
        places: &[u32],
        context: &Context,
    ) -> Result<Finished> {
        for (query, strategy) in self.strategies.iter().enumerate() {
            if let Strategy::Listed(listing) = strategy {
                listing.walk(&self.graph, root, &|a, b| a == b, context, &mut |images| {
                    let counts = rows.at(&images[..self.anchors])?;
                    if let Some(counts) = counts {
                        counts[query] += W::Sum::of(1u32);
                    }
                    Ok(())
                })?;
            } else if let Strategy::Holders(holders) = strategy {
                holders.walk(&self.graph, root, context, &mut |others| {
                    for &other in others {
                        if let Some(counts) = rows.at(&[root, other])? {
                            counts[query] += W::Sum::of(1u32);
                        }
                    }
                    Ok(())
                })?;
            }
        }
        let neighbors = edges.map_or(&[][..], |_| self.graph.neighbors(root));
        neighbors.iter().try_for_each(|&v| rows.at(&[root, v]).map(drop))?;
        let Rows { starts, counts, width, .. } = rows;
        let sums = counts.into_iter().zip(self.strategies.iter().cycle());
        let mut counts =
            sums.map(|(sum, own)| W::quotient(sum, own.divisor())).collect::<Result<Vec<_>>>()?;
        if let Some(edges) = edges {
            for &v in neighbors {
                edges.fill([root, v], &self.strategies, &mut counts[starts[&[root, v][..]]..]);
            }
        }
        let mut rows: Vec<_> = starts
            .into_iter()
            .filter(|(_, start)| counts[*start..][..width].iter().any(|&count| count > 0))
            .collect();
        rows.sort_unstable_by(|(a, _), (b, _)| {
            a.iter().map(|&v| places[v as usize]).cmp(b.iter().map(|&v| places[v as usize]))
        });
        Ok(Finished { rows, counts })
    }
}

#[derive(Default)]
struct Finished {
    /// Each row's images, and the index in `counts` at which its counts start.
    rows: Vec<(Box<[u32]>, usize)>,
    counts: Vec<u128>,
}
