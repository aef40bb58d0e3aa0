//! Learns the rates of depth-first lifting in stages.
//!
//! The first rates come from pilots, which are not part of the estimate. Each later *stage* begins
//! with a few ordinary replicates that also record their particles, and [`focus`] can shift its
//! work to the graphlets with wide intervals. Each replicate uses rates that depend only on earlier
//! replicates, and its weight in the estimate is fixed beforehand, so none of this adds a bias.

use std::sync::Mutex;
use std::time::Instant;

use hashbrown::HashMap;

use super::pilots::Pilots;
use crate::census::collect::{Catalog, Tally};
use crate::census::estimate::Fold;
use crate::census::{CountOptions, schedule, tuning};
use crate::context::{Context, lock};
use crate::error::Result;
use crate::lifting::{DepthFirst, Lifters, Rates};

/// Learns the first rates from waves of growing pilots, which have this many `particles` in all.
/// Also returns how many particles the last wave processed in a second.
pub(crate) fn train(
    lifters: &mut Lifters,
    pilots: &Pilots,
    particles: u64,
    options: &CountOptions,
    context: &Context,
) -> Result<(Rates, f64)> {
    let (waves, size) = (tuning::TRAINING_WAVES as i32, tuning::TRAINING_WAVE);
    let part = |wave: i32| tuning::TRAINING_GROWTH.powi(wave);
    let phase = context.phase("learning", Some(waves as u64));
    let mut rates = Rates::from_pilots(lifters.graph()?, options.k, &pilots.replicates);
    let mut per_second = 0.0;
    for wave in 0..waves {
        let share = part(wave) / (0..waves).map(part).sum::<f64>() / size as f64;
        let each = ((share * particles as f64) as u64).max(1);
        let began = Instant::now();
        let replicates = Mutex::new(Vec::from_iter((0..size).map(|_| Default::default())));
        let key = |at: usize| schedule::training_key(options.seed, wave as u64, at as u64);
        let batch =
            DepthFirst { rates: &rates, particles: each, learns: true, lists: false, context };
        lifters.run_depth_first(batch, &Vec::from_iter((0..size).map(key)), &|at, replicate| {
            lock(&replicates)[at] = replicate;
            Ok(())
        })?;
        let turns = size.next_multiple_of(lifters.threads());
        per_second = (turns as u64 * each) as f64 / began.elapsed().as_secs_f64();
        rates.learn(&lock(&replicates), each);
        phase.advance(1)?;
    }
    Ok((rates, per_second))
}

/// Raises the importance of the graphlets whose intervals are still too wide, if the run has an
/// error target or only a time limit. `horizon` is the number of particles that lifting is expected
/// to have when the time is up.
pub(crate) fn focus(
    rates: &mut Rates,
    lifting: &Tally,
    catalog: &Catalog,
    horizon: u64,
    options: &CountOptions,
) {
    let has_goal = options.error.is_some() || options.only_time().is_some();
    // A non-induced count is a sum over many graphlets, so focusing on one of them would not narrow
    // its interval.
    if !has_goal || !options.induced || lifting.trials < tuning::STAGE_REPLICATES as u64 {
        return;
    }
    let all = Fold::new(lifting, 0, 1);
    let ids: Vec<_> = lifting.seen(catalog).into_iter().map(|(_, id)| id).collect();
    let copies: f64 = ids.iter().map(|&id| all.of(id).mean).sum();
    let shapes = catalog.shape_forms(&ids);

    // The rates minimize the sum of importance times relative variance. So to minimize a loss, the
    // importance must be the loss's derivative with respect to the variance. With an error target,
    // the loss is the cube of the variance.
    let (mut by_shape, mut loss, mut variances) = (HashMap::new(), 0.0, 0.0);
    for (id, shape) in ids.into_iter().zip(shapes) {
        let variance = all.of(id).relative_variance().min(1.0);
        let importance = if options.error.is_some() {
            let is_limited = 2.0 * all.of(id).mean >= options.min_frequency * copies;
            if is_limited { variance * variance } else { 0.0 }
        } else {
            // The importance is highest if the predicted final variance is `SHARP_VARIANCE`. It
            // falls above that, so that graphlets that cannot reach this precision in time do not
            // take all of the work.
            let at_end = variance * lifting.samples as f64 / horizon.max(lifting.samples) as f64;
            let relative = at_end / (tuning::SHARP_VARIANCE / 2.0);
            relative.powi(2) / (1.0 + relative).powi(3)
        };
        *by_shape.entry(shape).or_insert(0.0) += importance;
        loss += importance * variance;
        variances += variance;
    }
    if loss > 0.0 {
        let floor = tuning::UNFOCUSED_LOSS * loss / variances;
        rates.focus(|form| floor + by_shape.get(&form).copied().unwrap_or(0.0));
    }
}
