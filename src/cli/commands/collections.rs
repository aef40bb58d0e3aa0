//! `count`, `orbits` and `pattern`, when their input is a collection.

use std::path::Path;

use crate::cli::invocation::Invocation;
use crate::collection::patterns::totals;
use crate::output::{CollectionRows, Destination};
use crate::{
    Collection, CountOptions, Error, OrbitOptions, Pattern, PatternMethod, PatternOptions,
    ReadOptions, Result,
};

impl Invocation {
    /// The collection at `path`, or `None` if `path` holds something else.
    pub(super) fn collection(
        &self,
        path: &Path,
        reading: &ReadOptions,
    ) -> Result<Option<Collection>> {
        self.abandonable(|| Collection::at(path, reading, &self.context))
    }

    pub(super) fn count_each(
        &self,
        all: &Collection,
        options: &CountOptions,
        to: Destination,
    ) -> Result<()> {
        to.refuse_figures()?;
        let census = self.abandonable(|| crate::count_many(all, options, &self.context))?;
        self.write(to, &CollectionRows::of_census(all, &census, options.induced))
    }

    pub(super) fn orbits_of_each(
        &self,
        all: &Collection,
        options: &OrbitOptions,
        sparse: bool,
        to: Destination,
    ) -> Result<()> {
        let context = &self.context.reserving(all.bytes());
        let union = self.abandonable(|| all.union(0..all.graphs(), context))?;
        let orbits = self.abandonable(|| crate::orbits(&union, options, context))?;
        self.write(to, &CollectionRows::of_orbits(all, &orbits, sparse))
    }

    pub(super) fn patterns_in_each(
        &self,
        all: &Collection,
        patterns: &[Pattern],
        options: &PatternOptions,
        to: Destination,
    ) -> Result<()> {
        let context = &self.context.reserving(all.bytes());
        if options.id_columns().is_empty() {
            let totals = totals(all, patterns, options, context)?;
            return self
                .write(to, &CollectionRows::of_totals(all, patterns, totals, options.induced));
        }
        let union = all.union(0..all.graphs(), context)?;
        let counts = crate::pattern(&union, patterns, options, context)?;
        if counts.stopped_by.is_some() {
            return Err(Error::Interrupted);
        }
        if counts.patterns.iter().any(|total| total.method != PatternMethod::Exact) {
            context.note("some counts are estimates; `method=exact` counts all of them exactly");
        }
        self.write(to, &CollectionRows::of_images(all, &counts))
    }
}
