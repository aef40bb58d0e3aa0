//! Exact counts within the memory budget, for queries that all have the same number of anchors.
//!
//! A count is a signed sum of homomorphism counts, the *terms* (`basis`). `plan` compiles the terms
//! of all queries into one program, and `join` runs it: Zhang, Yu, Zhang, Zhao and Cheng,
//! *Distributed Subgraph Counting: A General Approach* (DISC), sections 4 to 6.
//!
//! `strategy` decides which queries are instead listed, or counted by `cliques` or by `kernels`.

mod basis;
mod cliques;
mod columns;
#[cfg(feature = "cli")]
mod describe;
mod holders;
mod join;
mod kernels;
mod plan;
pub(crate) mod share;
mod strategy;
mod term;
mod tuning;
mod tuples;

pub(super) use self::basis::Basis;
use self::basis::Sum;
use self::cliques::Cliques;
use self::holders::Holders;
use self::join::Passes;
use self::kernels::Kernels;
use self::plan::Planner;
use self::plan::program::{Id, Program};
pub(super) use self::term::{Width, too_large};
use super::budget::over_budget;
use super::host::Host;
use super::listing::Listing;
use super::query::Query;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::readable::duration;

/// The maximum number of vectors that a worker keeps for later terms, if the memory allows.
const SHARED_VECTORS: usize = 200;

/// A count that is predicted to take this long is refused.
const ENDLESS_SECONDS: f64 = 100.0 * 86_400.0;

/// How one query is counted.
pub(super) enum Strategy {
    /// A signed sum of homomorphism counts, and the divisor of the query's cases.
    Terms(Sum, u128),
    Listed(Listing),
    /// The copies that hold the anchors in any place, by listing them.
    Holders(Holders),
    /// A clique with this number of vertices, counted by pivoting.
    Pivoted(usize),
    /// A column of the orbit kernels. Like a sum of terms, it yields `symmetries` maps for each
    /// copy, so that the terms can take its place.
    Kernels {
        column: usize,
        symmetries: u128,
    },
}

pub(crate) struct ExactPlan<'a> {
    pub(super) graph: Host<'a>,
    pub(super) anchors: usize,
    /// Whether several anchors may have the same image.
    anchors_may_meet: bool,
    pub(super) strategies: Vec<Strategy>,
    #[cfg(feature = "cli")]
    terms: Vec<Query>,
    program: Program,
    /// The node of each term, or `None` if no query uses the term.
    nodes: Vec<Option<Id>>,
    cliques: Option<Cliques<'a>>,
    kernels: Option<Kernels>,
    pub(super) width: Width,
    /// The predicted processor time.
    pub seconds: f64,
}

impl<'a> ExactPlan<'a> {
    /// Builds the plan for the given `strategies`. Its `seconds` exclude the queries that are
    /// counted by listing or by the kernels. `max_seconds` is the longest count that would be run.
    pub(super) fn with_strategies(
        graph: Host<'a>,
        queries: &[Query],
        basis: Basis,
        strategies: Vec<Strategy>,
        max_seconds: f64,
        context: &Context,
    ) -> Result<ExactPlan<'a>> {
        let mut planner =
            Planner::new(Program::new(graph, queries.iter().all(|query| query.graph.is_plain())));
        let mut nodes = vec![None; basis.queries.len()];
        for &(term, _) in strategies.iter().flat_map(Strategy::terms) {
            if nodes[term as usize].is_none() {
                nodes[term as usize] = Some(planner.plan(&basis.queries[term as usize]));
                context.check()?;
            }
        }
        tuning::improve(&mut planner, &basis.queries, &mut nodes, graph, max_seconds, context)?;
        // No connected pattern has more homomorphisms than the star (Sidorenko).
        let summed =
            || queries.iter().zip(&strategies).filter(|(_, strategy)| !strategy.terms().is_empty());
        let order = summed().map(|(query, _)| query.order()).max().unwrap_or(2);
        let stars: f64 = (0..graph.vertices() as u32)
            .map(|v| (graph.degree(v) as f64).powi(order as i32 - 1))
            .sum();
        let program = planner.program;
        let all = program.closure(nodes.iter().flatten().copied());
        let seconds = Passes::new(&program, graph, context).predict(&all, max_seconds)?;
        // The coefficient of each query's own term, which is the term with the most maps.
        let constrained = summed().filter(|(query, _)| !query.graph.is_plain());
        let factors = constrained.map(|(query, strategy)| strategy.divisor() / query.symmetries());
        let width = Width::of(stars, factors.fold(1, u128::max) as f64);
        let size = |strategy: &Strategy| match *strategy {
            Strategy::Pivoted(size) => Some(size),
            _ => None,
        };
        let anchors = queries.first().map_or(0, |query| query.anchors);
        let cliques = Cliques::of(graph.csr, strategies.iter().filter_map(size).collect(), anchors);
        let pivoting = cliques.as_ref().map_or(0.0, |cliques| cliques.predict(max_seconds));
        Ok(ExactPlan {
            graph,
            anchors,
            anchors_may_meet: basis.of_homomorphisms,
            strategies,
            #[cfg(feature = "cli")]
            terms: basis.queries,
            program,
            nodes,
            cliques,
            kernels: None,
            width,
            seconds: seconds * (width.bytes() / 8) as f64 + pivoting,
        })
    }

    fn bytes_of(&self, ids: &[Id]) -> u64 {
        let cells: usize = ids.iter().map(|&id| Passes::cells(&self.program, self.graph, id)).sum();
        (cells * self.width.bytes()) as u64
    }

    /// The memory that a worker needs if it keeps no vector between loops.
    fn min_worker_bytes(&self) -> u64 {
        Passes::worker_bytes(self.graph.vertices(), self.width.bytes(), 0)
    }

    /// Creates passes with as many workers as fit in the budget after `needed` bytes are reserved.
    /// Also returns the number of bytes left over.
    fn passes<'p>(&'p self, needed: u64, context: &'p Context) -> Result<(Passes<'p>, u64)> {
        let worker =
            |shared| Passes::worker_bytes(self.graph.vertices(), self.width.bytes(), shared).max(1);
        let Some(spare) = context.memory().checked_sub(needed + worker(0)) else {
            return Err(over_budget("these exact counts need", "", needed + worker(0), context));
        };
        let workers = (1 + spare / 2 / worker(0)).min(context.threads() as u64);
        let spare = spare - (workers - 1) * worker(0);
        let shared_vectors =
            ((spare / 2 / workers / (worker(1) - worker(0)).max(1)) as usize).min(SHARED_VECTORS);
        let alone = Passes::new(&self.program, self.graph, context);
        let passes = Passes { workers: workers as usize, shared_vectors, ..alone };
        Ok((passes, spare - workers * (worker(shared_vectors) - worker(0))))
    }

    /// Rejects a plan that would take too long ever to finish, and warns of a long one. `other_way`
    /// is the alternative that the message suggests.
    pub(crate) fn announce(&self, other_way: &str, context: &Context) -> Result<()> {
        const LONG_SECONDS: f64 = 60.0;
        let time = duration(self.seconds / context.threads() as f64);
        let plan = format!("exact counts are predicted to take {time}");
        match self.seconds {
            ..LONG_SECONDS => {
                context.detail(&format!("{plan} ({:.3} s of processor time)", self.seconds))
            }
            LONG_SECONDS..ENDLESS_SECONDS => {
                context.note(&format!("{plan}; if that is too long, {other_way}"))
            }
            _ => return Err(Error::Resources(format!("{plan}; {other_way}"))),
        }
        Ok(())
    }
}

impl Strategy {
    /// The amount that one copy adds to the undivided sum.
    pub(super) fn divisor(&self) -> u128 {
        if let Strategy::Terms(_, symmetries) = self { *symmetries } else { 1 }
    }

    fn terms(&self) -> &[(u32, i64)] {
        if let Strategy::Terms(terms, _) = self { terms } else { &[] }
    }
}
