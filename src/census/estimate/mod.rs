//! Computes counts with intervals from the tallies.
//!
//! Each sampler's count is the mean weight of its samples (Motivo, section 2.2). `noise` gives the
//! variance of color coding, `folds` gives that of lifting, and `blend` combines the two estimates.
//! `stretch` and `routes` raise the upper end where lifting may have missed heavy sets.

mod blend;
mod folds;
mod forecast;
mod noise;
mod non_induced;
mod routes;
mod stretch;

use self::blend::Blend;
pub(super) use self::folds::Fold;
pub(super) use self::forecast::{Forecast, Forecaster};
use self::noise::Noise;
use super::collect::{Catalog, GraphletId, Tallies, Tally, seen};
use super::{Census, CountOptions, GraphletCount};
use crate::context::{Context, map_range};
use crate::error::Result;
use crate::lifting::MOST_ROUTES;
use crate::sort;
use crate::stats::calibration::CAUTIOUS_STRETCH;

/// One graphlet's count and interval.
struct Estimate {
    count: f64,
    low: f64,
    high: f64,
    /// See [`GraphletCount::coloring_variance`].
    coloring_variance: f64,
}

impl Estimate {
    /// Makes an estimate whose interval ends at `count` times each of the `factors`.
    fn new(count: f64, factors: [f64; 2], coloring_variance: f64) -> Estimate {
        // A graphlet that was seen has at least one copy, so an estimate below 1 gets the interval
        // of 1.
        let [low, high] = factors.map(|factor| (factor * count.max(1.0)).max(1.0));
        Estimate { count, low, high, coloring_variance }
    }
}

/// Fills an empty `census` with the estimates from `tallies`.
pub(super) fn census(
    census: Census,
    tallies: &Tallies,
    catalog: &Catalog,
    options: &CountOptions,
    context: &Context,
) -> Result<Census> {
    let graphlets = graphlets(tallies, catalog, options, context.memory())?;
    // This warns if the colorings alone give a typical occurrence's graphlet an error of a third or
    // more.
    let variance: f64 =
        graphlets.iter().map(|row| row.frequency * f64::from(row.coloring_variance)).sum();
    if options.bias.is_some() && variance > 0.1 {
        context.note(
            "warning: most sampled copies share a few vertices, so with `bias` the estimates \
             are usually too low and now and then far too high; raise `bias` or leave it out",
        );
    }
    if lacks_routes(tallies, options.k) {
        context.note(&format!(
            "an earlier release drew many of these samples, and did not record what is needed to \
             check their intervals; so the intervals reach at least {CAUTIOUS_STRETCH} times as far \
             upward as the spread of the replicates suggests, until `resume()` has drawn four \
             times as many samples"
        ));
    }
    Ok(Census {
        colorings: tallies.colors.trials,
        samples: tallies.samples(),
        particles: tallies.lifting.samples,
        replicates: tallies.lifting.trials,
        graphlets,
        ..census.of_classes(&catalog.classes)
    })
}

/// The graphlets of `tallies`, largest count first.
pub(super) fn graphlets(
    tallies: &Tallies,
    catalog: &Catalog,
    options: &CountOptions,
    memory: u64,
) -> Result<Vec<GraphletCount>> {
    let CountOptions { induced, confidence, .. } = *options;
    let palette = options.palette();
    let Tallies { colors, lifting, routes, adaptive, is_complete, .. } = tallies;
    let mut folds = Fold::both(lifting);
    let mut forecasts = <[Tally; 2]>::default();
    if colors.samples > 0 && lifting.samples > 0 && !is_complete {
        let forecaster = Forecaster::new(lifting, *adaptive > 0, catalog)?;
        let adaptive = *adaptive as f64 / colors.samples as f64;
        forecasts = folds.each_ref().map(|fold| forecaster.tally(fold, adaptive));
    }
    let shortfalls = routes::shortfalls(lifting, routes, catalog, confidence);
    let mut parts = [colors, lifting, &forecasts[0], &forecasts[1], &shortfalls];
    let held =
        (!induced).then(|| non_induced::tallies(parts, catalog, palette, memory)).transpose()?;
    if let Some(held) = &held {
        parts = held.each_ref();
        folds = Fold::both(parts[1]);
    }
    let [colors, lifting, even, odd, shortfalls] = parts;

    let trusts_exact = induced || *is_complete;
    let findings = Findings { colors, lifting, trusts_exact, catalog };
    if lifting.samples == 0 {
        let noise = Noise::new(colors, palette, confidence);
        return Ok(findings.rows(|id| noise.estimate(id)));
    }
    let mut stretches = stretch::stretches(lifting, catalog, confidence);
    if lacks_routes(tallies, options.k) {
        stretches.iter_mut().for_each(|stretch| *stretch = stretch.max(CAUTIOUS_STRETCH as f32));
    }
    let mut blend = Blend::new(lifting, folds, stretches, shortfalls, confidence);
    if colors.samples > 0 {
        blend = blend.with_colors(colors, [even, odd], palette, confidence);
    }
    Ok(findings.rows(|id| blend.estimate(id)))
}

/// Whether a good part of the replicates are from a release that did not compare their routes.
fn lacks_routes(tallies: &Tallies, k: usize) -> bool {
    let Tallies { lifting, routes, is_complete, .. } = tallies;
    k <= MOST_ROUTES && !is_complete && 4 * (lifting.samples - routes.particles) > lifting.samples
}

/// The tallies of both samplers, for induced or for non-induced copies.
struct Findings<'a> {
    colors: &'a Tally,
    lifting: &'a Tally,
    trusts_exact: bool,
    catalog: &'a Catalog,
}

impl Findings<'_> {
    fn rows(&self, estimate: impl Fn(GraphletId) -> Estimate + Sync) -> Vec<GraphletCount> {
        let row = |(form, id): (u128, GraphletId)| {
            let exact = self.lifting.entry(id).exact.filter(|_| self.trusts_exact).map(u64::from);
            let Estimate { count, low, high, coloring_variance } = match exact {
                Some(count) => Estimate::new(count as f64, [1.0; 2], 0.0),
                None => estimate(id),
            };
            GraphletCount {
                form,
                classes: self.catalog.classes.clone(),
                coloring_variance: coloring_variance as f32,
                count,
                exact: exact.map(u128::from),
                low,
                high,
                // The frequency is normalized below. For color coding alone, the sum is used,
                // because it is not rounded.
                frequency: if self.lifting.samples > 0 { count } else { self.colors.entry(id).sum },
                hits: self.colors.entry(id).hits + self.lifting.entry(id).hits,
            }
        };
        let seen = seen(&[self.colors, self.lifting], self.catalog);
        let mut rows: Vec<GraphletCount> = map_range(seen.len(), 1, |at| row(seen[at]));
        drop(seen);
        sort::parallel_by(&mut rows, |a, b| {
            b.frequency.total_cmp(&a.frequency).then(a.form.cmp(&b.form))
        });
        let total: f64 = rows.iter().map(|row| row.frequency).sum();
        rows.iter_mut().for_each(|row| row.frequency /= total);
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::Estimate;

    #[test]
    fn an_estimate_below_one_does_not_look_exact() {
        let Estimate { low, high, .. } = Estimate::new(0.125, [0.03, 5.5], 0.0);
        assert_eq!([low, high], [1.0, 5.5]);
    }
}
