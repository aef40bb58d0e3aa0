//! How a combined run shares its work between color coding and lifting.
//!
//! The pilots foretell each graphlet's variance under any share. With a limit on the error, the
//! share narrows the widest intervals that it is about. Otherwise it narrows the typical graphlet's,
//! as far as that leaves the common ones about as sharp as color coding alone would have them.

use super::pilots::Pilots;
use crate::census::CountOptions;
use crate::census::collect::Catalog;
use crate::census::estimate::{Fold, Forecast, Forecaster};
use crate::census::plan::policy::{Prices, USUAL_SHARE};
use crate::error::Result;

/// Color coding's shares of the work that are tried. Neither sampler goes without, as each is the
/// other's check.
const SHARES: [f64; 9] = [0.08, 0.12, 0.18, 0.25, 0.35, 0.45, 0.6, 0.75, 0.9];

/// By this factor, the widths weighted by frequency may pass those of color coding alone.
const TOLERANCE: f64 = 1.3;

/// Nobody gains from a relative variance below this.
const SHARP: f64 = 1e-5;

/// What the pilots tell of one graphlet.
struct Prospect {
    frequency: f64,
    /// The relative variance from one particle.
    lifting: f64,
    colors: Forecast,
}

/// The share of so many `samples` that should be particles.
pub(crate) fn of_particles(
    pilots: &Pilots,
    samples: u64,
    prices: Prices,
    catalog: &Catalog,
    options: &CountOptions,
) -> Result<f64> {
    let all = Fold::new(&pilots.tally, 0, 1);
    let expected =
        Forecaster::new(&pilots.tally, f64::from(options.is_adaptive()), catalog)?.tally(&all);
    let seen = pilots.tally.seen(catalog);
    let total: f64 = seen.iter().map(|&(_, id)| all.of(id).mean).sum();
    let prospect = |&(_, id)| {
        let spread = all.of(id).relative_variance().min(1.0);
        let lifting = spread / (1.1 - spread) * pilots.tally.samples as f64;
        Some(Prospect {
            frequency: all.of(id).mean / total,
            lifting,
            colors: Forecast::of(&expected, id)?,
        })
    };
    let prospects: Vec<Prospect> = seen.iter().filter_map(prospect).collect();

    let work = samples as f64 * prices.mean(prices.of_particles(USUAL_SHARE));
    let variances = |share: f64| {
        let particles = (1.0 - share) * work / prices.particle;
        let samples = share * work / prices.sample;
        let colorings =
            options.colorings.unwrap_or(samples as u64 / prices.per_coloring).max(1) as f64;
        prospects.iter().map(move |own| {
            let of_colors = own.colors.drawing(samples) + own.colors.coloring(colorings);
            let of_lifting = if particles > 0.0 { own.lifting / particles } else { f64::INFINITY };
            (own.frequency, 1.0 / (1.0 / of_colors + 1.0 / of_lifting))
        })
    };
    let weighted_width = |share| {
        variances(share).map(|(frequency, variance)| frequency * variance.sqrt()).sum::<f64>()
    };
    let widest = TOLERANCE * weighted_width(1.0);
    let loss = |share: f64| match options.error {
        Some(_) => {
            let wanted =
                variances(share).filter(|&(frequency, _)| 2.0 * frequency >= options.min_frequency);
            wanted.map(|(_, variance)| variance * variance).sum()
        }
        None if weighted_width(share) > widest => f64::INFINITY,
        None => variances(share).map(|(_, variance)| libm::log(variance + SHARP)).sum(),
    };
    let losses = SHARES.into_iter().map(|share| (loss(share), share));
    let best = losses.filter(|_| !prospects.is_empty()).min_by(|a, b| a.0.total_cmp(&b.0));
    Ok(prices.of_particles(best.map_or(USUAL_SHARE, |(_, share)| share)))
}
