//! Exact counts for queries with at most one anchor. The results are kept in memory, as one column
//! per query.

use super::join::Passes;
use super::kernels::Kernels;
use super::plan::program::Id;
use super::share::Share;
use super::term::{Term, Width};
use super::{ExactPlan, Strategy};
use crate::context::{Context, for_each_chunk, lock};
use crate::error::Result;
use crate::exact::{Huge, Narrow, Wide, Word};
use crate::pattern::budget::over_budget;

impl ExactPlan<'_> {
    /// One column per query: its total if it has no anchor, or else its count at each vertex.
    pub(crate) fn columns(&self, context: &Context) -> Result<Vec<Vec<u128>>> {
        let mut columns = self.maps(Share::WHOLE, context)?;
        for (at, column) in columns.iter_mut().enumerate() {
            let divisor = self.divisor(at);
            column.iter_mut().for_each(|maps| *maps /= divisor);
        }
        Ok(columns)
    }

    /// The amount that one copy of the query at index `place` adds to its [`ExactPlan::maps`].
    pub(in crate::pattern) fn divisor(&self, place: usize) -> u128 {
        match &self.strategies[place] {
            Strategy::Kernels { symmetries, .. } => *symmetries,
            _ if self.width == Width::Huge => 1,
            strategy => strategy.divisor(),
        }
    }

    /// The undivided counts of one share. Summed over all shares modulo 2¹²⁸, they equal the
    /// columns times their divisors.
    pub(in crate::pattern) fn maps(
        &self,
        share: Share,
        context: &Context,
    ) -> Result<Vec<Vec<u128>>> {
        let unwrapped = |sums: Vec<Wide>| sums.into_iter().map(Word::wide).collect();
        let mut columns: Vec<Vec<u128>> = match self.width {
            _ if self.nodes.iter().all(Option::is_none) && self.kernels.is_some() => {
                self.zeros(context)?
            }
            Width::Narrow => {
                self.sums::<Narrow>(share, context)?.into_iter().map(unwrapped).collect()
            }
            Width::Wide => self.sums::<Wide>(share, context)?.into_iter().map(unwrapped).collect(),
            // Only a complete sum can be divided, so the first share computes all of it.
            Width::Huge if share.index > 0 => {
                vec![vec![0; self.column_length()]; self.strategies.len()]
            }
            Width::Huge => {
                let divided = |(sums, strategy): (Vec<Huge>, &Strategy)| {
                    sums.into_iter().map(|sum| Huge::quotient(sum, strategy.divisor())).collect()
                };
                let sums = self.sums::<Huge>(Share::WHOLE, context)?;
                sums.into_iter().zip(&self.strategies).map(divided).collect::<Result<_>>()?
            }
        };
        let taken = (16 * self.column_length() * columns.len()) as u64;
        if let Some(kernels) = &self.kernels {
            self.by_kernels(kernels, share, &mut columns, &context.reserving(taken))?;
        }
        let cliques =
            self.cliques.as_ref().map(|own| own.count(share, taken, context)).transpose()?;
        for (column, strategy) in columns.iter_mut().zip(&self.strategies) {
            match (strategy, &cliques) {
                (Strategy::Listed(_) | Strategy::Holders(_), _) => {
                    self.list(strategy, share, column, context)?
                }
                (&Strategy::Pivoted(size), Some(counts)) => column
                    .iter_mut()
                    .enumerate()
                    .for_each(|(row, count)| *count = counts.get(row, size)),
                _ => {}
            }
        }
        Ok(columns)
    }

    /// A column of zeros for each query.
    fn zeros(&self, context: &Context) -> Result<Vec<Vec<u128>>> {
        let bytes = (16 * self.column_length() * self.strategies.len()) as u64;
        if bytes > context.memory() {
            return Err(over_budget("these exact counts need", "", bytes, context));
        }
        Ok(self.strategies.iter().map(|_| vec![0; self.column_length()]).collect())
    }

    /// Fills in the maps of the queries of `kernels`. The kernels cannot be split into shares and
    /// may not fit in memory. In those cases, another plan counts these queries.
    fn by_kernels(
        &self,
        kernels: &Kernels,
        share: Share,
        columns: &mut [Vec<u128>],
        context: &Context,
    ) -> Result<()> {
        let places = (0..columns.len()).filter(|&at| kernels.columns[at].is_some());
        let scale = |column: &mut [u128], factor: u128| {
            column.iter_mut().for_each(|count| *count = count.wrapping_mul(factor))
        };
        if share == Share::WHOLE && kernels.fit(context) {
            kernels.count(self.graph.csr, columns, context)?;
            places.for_each(|at| scale(&mut columns[at], self.divisor(at)));
            return Ok(());
        }
        // The other plan allocates these columns again.
        let freed: usize =
            places.clone().map(|at| 16 * std::mem::take(&mut columns[at]).len()).sum();
        let context = &context.clone().with_memory(context.memory().saturating_add(freed as u64));
        let induced = kernels.forecast.request.induced;
        let other = ExactPlan::without_kernels(self.graph, &kernels.counted(), induced, context)?;
        if share == Share::WHOLE {
            other.announce("raise `memory` so that a faster method fits", context)?;
        }
        for ((place, maps), at) in other.maps(share, context)?.into_iter().enumerate().zip(places) {
            columns[at] = maps;
            scale(&mut columns[at], self.divisor(at) / other.divisor(place));
        }
        Ok(())
    }

    fn column_length(&self) -> usize {
        if self.anchors == 0 { 1 } else { self.graph.vertices() }
    }

    /// Computes the signed sum of each query's terms. The terms are evaluated in groups that fit in
    /// memory together.
    fn sums<W: Term>(&self, share: Share, context: &Context) -> Result<Vec<Vec<W::Sum>>> {
        let rows = self.column_length();
        let (nodes, split) = share.divide(&self.program, &self.nodes);
        let used: Vec<Id> = nodes.iter().flatten().copied().collect();
        let largest =
            used.iter().map(|&id| self.bytes_of(&self.program.closure([id]))).max().unwrap_or(0);
        let sum_bytes = (size_of::<W::Sum>() * rows * self.strategies.len()) as u64;
        let (passes, spare) = self.passes(largest + sum_bytes, context)?;
        let passes = Passes { split: &split, share, ..passes };
        let mut columns = vec![vec![W::Sum::default(); rows]; self.strategies.len()];
        let mut next = 0;
        while next < nodes.len() {
            let closure =
                |end: usize| self.program.closure(nodes[next..end].iter().flatten().copied());
            let ends: Vec<usize> = (next + 1..=nodes.len()).collect();
            let fits = |&end: &usize| self.bytes_of(&closure(end)) <= largest + spare;
            let group = next..next + ends.partition_point(fits).max(1);
            let globals = passes.run::<W>(&closure(group.end))?;
            let values = |term: u32| match nodes[term as usize] {
                Some(id) if group.contains(&(term as usize)) => globals.vector(id),
                _ => &[],
            };
            for_each_chunk(&mut columns, 1, &|at, column| {
                for &(term, factor) in self.strategies[at].terms() {
                    for (sum, value) in column[0].iter_mut().zip(values(term)) {
                        value.add_to(sum, factor);
                    }
                }
            });
            next = group.end;
        }
        Ok(columns)
    }

    fn list(
        &self,
        strategy: &Strategy,
        share: Share,
        column: &mut [u128],
        context: &Context,
    ) -> Result<()> {
        let phase = context.phase("listing copies", Some(self.graph.vertices() as u64));
        let column = std::sync::Mutex::new(column);
        let roots = (0..self.graph.vertices() as u32).filter(|&root| share.has(root));
        context.for_each(roots, |root| {
            let mut copies = 0;
            let mut count = || {
                copies += 1;
                Ok(())
            };
            if let Strategy::Listed(listing) = strategy {
                listing.walk(&self.graph, root, &|a, b| a == b, context, &mut |_| count())?;
            } else if let Strategy::Holders(holders) = strategy {
                holders.walk(&self.graph, root, context, &mut |_| count())?;
            }
            lock(&column)[if self.anchors == 0 { 0 } else { root as usize }] += copies;
            phase.advance(1)
        })
    }
}
