//! Exact counts that are sums of anchored counts: the copies that hold a vertex or a pair in any
//! place, and homomorphisms.
//!
//! If all matches of a copy are related by symmetries, a vertex of the copy lies in exactly one
//! orbit of the pattern. The copies that hold it are then the sum of one query for each orbit, and
//! likewise for ordered pairs. The counts for pairs form the motif adjacency matrix of Benson,
//! Gleich and Leskovec, *Higher-order organization of complex networks* (supplement, section S1).

use super::exact::share::Share;
use super::exact::too_large;
use super::result::Local;
use super::run::Counted;
use super::{Copies, ExactPlan, Host, PatternCount, PatternOptions, Query};
use crate::context::Context;
use crate::error::Result;
use crate::exact::Huge;
use crate::graph::ranks;
use crate::graphlet::Pattern;

/// An exact plan whose counts are added up for each pattern.
pub(super) struct Tally<'a> {
    pub plan: ExactPlan<'a>,
    /// For each query of the plan, the pattern that it adds to. The numbers never decrease.
    pub owners: Vec<usize>,
    /// Whether the rows are pairs, of which only one order is wanted.
    is_unordered: bool,
}

impl<'a> From<ExactPlan<'a>> for Tally<'a> {
    fn from(plan: ExactPlan<'a>) -> Tally<'a> {
        Tally { owners: (0..plan.strategies.len()).collect(), plan, is_unordered: false }
    }
}

impl<'a> Tally<'a> {
    /// Plans the rows that `options` ask for, or the totals if they ask for none.
    pub(super) fn new(
        host: Host<'a>,
        queries: &[Query],
        options: &PatternOptions,
        context: &Context,
    ) -> Result<Tally<'a>> {
        let (induced, anchors) = (options.induced, options.id_columns().len());
        if options.homomorphisms {
            return Ok(ExactPlan::of_homomorphisms(host, queries, induced, context)?.into());
        }
        if !options.per_vertex && !options.per_pair {
            return Ok(ExactPlan::new(host, queries, induced, context)?.into());
        }
        let is_unordered = options.per_pair;
        if queries.iter().any(Query::is_ambiguous) {
            let plan = ExactPlan::of_holders(host, queries, anchors, induced, context)?;
            return Ok(Tally { is_unordered, ..plan.into() });
        }
        let (mut owners, mut orbits) = (Vec::new(), Vec::new());
        for (at, query) in queries.iter().enumerate() {
            orbits.extend(query.orbits(anchors).into_keys());
            owners.resize(orbits.len(), at);
        }
        Ok(Tally { plan: ExactPlan::new(host, &orbits, induced, context)?, owners, is_unordered })
    }

    /// For at most one anchor: each pattern's total, or its count at each vertex.
    fn columns(&self, context: &Context) -> Result<Vec<Vec<u128>>> {
        let mut sums = Vec::<Vec<u128>>::new();
        for (column, &owner) in self.plan.columns(context)?.into_iter().zip(&self.owners) {
            match sums.get_mut(owner) {
                Some(sum) => sum.iter_mut().zip(column).try_for_each(|(to, own)| add(to, own))?,
                None => sums.push(column),
            }
        }
        Ok(sums)
    }

    /// For two or more anchors: counts and visits the rows, with the vertices in the order of
    /// `sorted`.
    pub(super) fn rows(
        &self,
        sorted: &[u32],
        context: &Context,
        visit: super::result::VisitImages,
    ) -> Result<()> {
        let places = if self.is_unordered { ranks(sorted) } else { Vec::new() };
        let context = &context.reserving(4 * places.len() as u64);
        let (mut sums, mut row) = (vec![0; self.owners.last().map_or(0, |at| at + 1)], Vec::new());
        self.plan.rows(sorted, Share::WHOLE, context, &mut |images, counts| {
            if self.is_unordered && places[images[0] as usize] > places[images[1] as usize] {
                return Ok(());
            }
            sums.fill(0);
            self.owners.iter().zip(counts).try_for_each(|(&at, &own)| add(&mut sums[at], own))?;
            row.clear();
            row.extend(sums.iter().copied().map(Copies::Exact));
            visit(images, &row)
        })
    }
}

fn add(sum: &mut u128, count: u128) -> Result<()> {
    *sum = sum.checked_add(count).ok_or_else(too_large)?;
    Ok(())
}

/// Counts `queries`, which are the resolved `patterns`, if [`PatternOptions::tally`] is set.
pub(super) fn count<'a>(
    host: Host<'a>,
    patterns: &[Pattern],
    queries: &[Query],
    options: &PatternOptions,
    context: &Context,
) -> Result<Counted<'a>> {
    let tally = Tally::new(host, queries, options, context)?;
    tally.plan.announce("choose a smaller pattern", context)?;
    let (totals, local) = if options.id_columns().len() > 1 {
        let whole: Vec<Query> = queries.iter().map(Query::unanchored).collect();
        let in_total = PatternOptions { per: Vec::new(), per_pair: false, ..options.clone() };
        let totals = Tally::new(host, &whole, &in_total, context)?.columns(context)?;
        (totals.concat(), Local::Tuples(Box::new(tally)))
    } else {
        let columns = tally.columns(context)?;
        let total = |(query, column): (&Query, &Vec<u128>)| {
            let places = if options.per_vertex { query.order() } else { 1 };
            let sum: Huge = column.iter().map(|&count| Huge::from(count)).sum();
            (sum / Huge::from(places)).try_into().map_err(|_| too_large())
        };
        let totals = queries.iter().zip(&columns).map(total).collect::<Result<Vec<u128>>>()?;
        let exact = |column: Vec<u128>| column.into_iter().map(Copies::Exact).collect();
        (totals, Local::Vertices(columns.into_iter().map(exact).collect()))
    };
    let totals = patterns.iter().zip(totals).map(|(own, total)| PatternCount::exact(own, total));
    Ok(Counted { totals: totals.collect(), stopped_by: None, local })
}
