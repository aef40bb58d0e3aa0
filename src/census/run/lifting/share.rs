//! Decides how a combined run divides its work between color coding and lifting.
//!
//! The pilots predict each graphlet's variance for any share, with uniform and with adaptive
//! samples. With a limit on the error, the share is chosen to narrow the widest intervals to which
//! the limit applies. Otherwise it narrows the typical graphlet's interval, while the common
//! graphlets stay about as sharp as with color coding alone.

use super::pilots::Pilots;
use crate::census::CountOptions;
use crate::census::collect::{Catalog, Tallies};
use crate::census::estimate::{Fold, Forecast, Forecaster};
use crate::census::plan::policy::{self, Prices, Share};
use crate::census::tuning;
use crate::error::Result;
use crate::lifting::Rates;

/// What the pilots tell of one graphlet.
struct Prospect {
    frequency: f64,
    /// The relative variance from one particle.
    lifting: f64,
    uniform: Forecast,
    adaptive: Forecast,
}

/// One graphlet's predicted noise under a share.
struct Outcome {
    frequency: f64,
    variance: f64,
}

/// The best share for a run of about this many `samples`.
pub(crate) fn choose(
    pilots: &Pilots,
    tallies: &Tallies,
    samples: u64,
    prices: Prices,
    catalog: &Catalog,
    options: &CountOptions,
) -> Result<Share> {
    let rates = tallies.learned.as_ref().map(|learned| &learned.rates);
    let prospects = &prospects(pilots, rates, catalog, options)?;
    let work = samples as f64 * prices.mean(Share::USUAL);
    // An open-ended run may be too short to repay the tables of its first coloring.
    let building = prices.per_coloring as f64 * policy::sample_work(options.k);
    let may_skip_colors = options.most_samples().is_none()
        && options.colorings.is_none()
        && tallies.colors.trials == 0
        && building >= tuning::SLOW_BUILD_UP;
    let unpaid = |share: Share| match may_skip_colors && share.colors > 0.0 {
        true => (building - share.colors * work / 2.0).max(0.0),
        false => 0.0,
    };
    let outcomes = |share: Share| {
        let particles = ((1.0 - share.colors) * work - unpaid(share)) / prices.particle;
        let replicate = policy::replicate(options.k, particles as u64);
        let economy = if rates.is_some() { 0.0 } else { tuning::ECONOMY_OF_SCALE };
        let particles = particles * libm::pow(replicate as f64 / pilots.particles as f64, economy);
        let samples = share.colors * work / prices.sample(share);
        let colorings = options.colorings.unwrap_or(samples as u64 / prices.per_coloring).max(1);
        prospects.iter().map(move |own| {
            let colors = if share.is_adaptive { own.adaptive } else { own.uniform };
            let of_colors = colors.likely(samples, colorings as f64);
            let of_colors = if samples > 0.0 { of_colors } else { f64::INFINITY };
            let of_lifting = if particles > 0.0 { own.lifting / particles } else { f64::INFINITY };
            Outcome {
                frequency: own.frequency,
                variance: 1.0 / (1.0 / of_colors + 1.0 / of_lifting),
            }
        })
    };
    let weighted_width =
        |share| outcomes(share).map(|one| one.frequency * one.variance.sqrt()).sum::<f64>();
    let widest = tuning::WIDTH_TOLERANCE
        * weighted_width(Share { colors: 1.0, is_adaptive: options.may_adapt() });
    // A run that is to make many graphlets sharp in a given time need not favor the common ones.
    let is_focused = may_skip_colors || rates.is_some() && options.only_time().is_some();
    let loss = |share: Share| match options.error {
        Some(_) => {
            let wanted = outcomes(share).filter(|one| 2.0 * one.frequency >= options.min_frequency);
            wanted.map(|one| one.variance * one.variance).sum()
        }
        None if !is_focused && weighted_width(share) > widest => f64::INFINITY,
        None => {
            outcomes(share).map(|one| libm::log(one.variance + tuning::NEGLIGIBLE_VARIANCE)).sum()
        }
    };
    let kinds =
        [false, true].into_iter().filter(|&is_adaptive| !is_adaptive || options.may_adapt());
    let shares = kinds
        .flat_map(|is_adaptive| tuning::COLOR_SHARES.map(|colors| Share { colors, is_adaptive }));
    let least =
        rates.map(|_| Share { colors: tuning::DEPTH_FIRST_COLOR_SHARE, is_adaptive: false });
    let shares = shares.chain(least);
    let is_unpaid = unpaid(Share { colors: tuning::COLOR_SHARES[0], is_adaptive: false }) > 0.0;
    let shares = shares.chain(is_unpaid.then_some(Share { colors: 0.0, is_adaptive: false }));
    let losses = shares.filter(|_| !prospects.is_empty()).map(|share| (loss(share), share));
    Ok(losses.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Share::USUAL, |(_, share)| share))
}

fn prospects(
    pilots: &Pilots,
    rates: Option<&Rates>,
    catalog: &Catalog,
    options: &CountOptions,
) -> Result<Vec<Prospect>> {
    let all = Fold::new(&pilots.tally, 0, 1);
    let forecaster = Forecaster::new(&pilots.tally, options.may_adapt(), catalog)?;
    let [uniform, adaptive] = [0.0, 1.0].map(|adaptive| forecaster.tally(&all, adaptive));
    let seen = pilots.tally.seen(catalog);
    let total: f64 = seen.iter().map(|&(_, id)| all.of(id).mean).sum();
    // The rates know the variances of shapes, but not those of classes.
    let rates = rates.filter(|_| std::ptr::eq(catalog, catalog.shapes()));
    let prospect = |&(form, id)| {
        let breadth_first = all.of(id).likely_relative_variance() * pilots.tally.samples as f64;
        Some(Prospect {
            frequency: all.of(id).mean / total,
            lifting: rates.and_then(|rates| rates.variance(form)).unwrap_or(breadth_first),
            uniform: Forecast::of(&uniform, id)?,
            adaptive: Forecast::of(&adaptive, id)?,
        })
    };
    Ok(seen.iter().filter_map(prospect).collect())
}
