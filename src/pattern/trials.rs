//! Averages *trials* until a limit is reached. A trial is one coloring or one replicate of lifting,
//! and gives an unbiased estimate. The confidence interval comes from the variance between trials.

use std::ops::Range;

use super::options::{PatternMethod, PatternOptions};
use crate::context::{Context, Phase};
use crate::error::Result;
use crate::stats::calibration::{self, CAUTIOUS_STRETCH};
use crate::stats::{Key, Precision, StoppedBy, interval};

/// The minimum number of trials before a run may stop on its error. Fewer give too poor an estimate
/// of the variance.
pub(super) const MIN_TRIALS: u64 = 16;

const GROUPS: usize = 64;

/// If no limit is set, a run stops at this relative error, or after about [`DEFAULT_WORK`]
/// nanoseconds of work.
pub(super) const DEFAULT_ERROR: f64 = 0.05;
pub(super) const DEFAULT_WORK: u64 = 60_000_000_000;

#[derive(Clone, Default)]
pub(super) struct Trial {
    pub total: f64,
    /// The estimate at each vertex. Empty if there is no anchor.
    pub local: Vec<f64>,
    /// The approximate time in nanoseconds, computed from a count of steps.
    pub work: u64,
    /// Whether the trial needed no sampling, so that `total` is exact.
    pub is_exact: bool,
    /// The lifting route that cross-checked this trial, and its estimate of the total.
    pub check: Option<(usize, f64)>,
}

/// Identifies a trial to run.
#[derive(Clone, Copy)]
pub(super) struct TrialSpec {
    pub key: Key,
    pub number: u64,
    /// The route of lifting that gives the estimate.
    pub lead: usize,
}

/// The running mean and variance of some estimates (Welford's algorithm).
#[derive(Clone, Copy, Default)]
struct RunningMoments {
    count: f64,
    mean: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
}

impl RunningMoments {
    fn add(&mut self, estimate: f64) {
        let before = estimate - self.mean;
        self.count += 1.0;
        self.mean += before / self.count;
        self.squares += before * (estimate - self.mean);
    }

    fn variance_of_mean(self) -> f64 {
        self.squares / (self.count - 1.0) / self.count
    }

    /// Whether this mean is significantly higher than the mean of `other`.
    fn exceeds(self, other: RunningMoments) -> bool {
        /// The level is high because a run repeats this test for several routes.
        const CONFIDENCE: f64 = 0.995;
        if self.count < 2.0 || other.count < 2.0 {
            return false;
        }
        let noise = (self.variance_of_mean() + other.variance_of_mean()).sqrt();
        let quantile = interval::student_quantile(CONFIDENCE, self.count.min(other.count) - 1.0);
        self.mean
            > (1.0 + 1e-9) * other.mean + if other.mean > 0.0 { quantile * noise } else { 0.0 }
    }
}

/// The accumulated results of the trials so far.
#[derive(Default)]
pub(super) struct Trials {
    pub count: u64,
    totals: RunningMoments,
    /// The size and the sum of each group. Trials are assigned to groups in turn, for calibrating
    /// the interval.
    groups: Vec<(f64, f64)>,
    /// For each lifting route, the estimates from its cross-checks.
    checks: Vec<RunningMoments>,
    /// For each vertex, the sum of the trials' estimates.
    pub local: Vec<f64>,
    pub work: u64,
    pub is_exact: bool,
}

/// What is known about a method's variance, apart from the variance observed between trials.
#[derive(Clone, Copy)]
pub(super) enum Noise {
    /// Each colorful copy adds `copy_weight` to a trial's estimate.
    Color {
        copy_weight: f64,
        pilot: PilotEstimate,
    },
    Lifting {
        particles: usize,
    },
    /// A trial is the mean of `particles` samples, each of which lies between zero and `bound`.
    Bounded {
        particles: usize,
        bound: f64,
    },
}

/// The results of a few pilot replicates of lifting, which cross-check color coding. A coloring
/// tends to lose overlapping copies all together, whereas lifting still finds them.
#[derive(Clone, Copy)]
pub(super) struct PilotEstimate {
    pub count: f64,
    pub low: f64,
    pub high: f64,
    /// The relative variance of one coloring, from how the copies overlap.
    pub coloring_variance: f64,
}

pub(super) struct Estimate {
    pub method: PatternMethod,
    pub count: f64,
    pub low: f64,
    pub high: f64,
    pub trials: u64,
    pub stopped_by: Option<StoppedBy>,
    /// The estimate at each vertex. Empty if there is no anchor.
    pub local: Vec<f64>,
}

/// The largest expected number of hits for which a run could plausibly have none: the Poisson upper
/// limit for zero events.
pub(super) fn missed_hits(confidence: f64) -> f64 {
    -libm::log((1.0 - confidence) / 2.0)
}

impl Trials {
    pub(super) fn add(&mut self, trial: Trial) {
        self.is_exact = trial.is_exact && (self.is_exact || self.count == 0);
        self.groups.resize(GROUPS.min(self.count as usize + 1), (0.0, 0.0));
        let (size, sum) = &mut self.groups[self.count as usize % GROUPS];
        *size += 1.0;
        *sum += trial.total;
        self.count += 1;
        self.work += trial.work;
        self.totals.add(trial.total);
        if let Some((route, total)) = trial.check {
            self.checks.resize(self.checks.len().max(route + 1), RunningMoments::default());
            self.checks[route].add(total);
        }
        self.local.resize(trial.local.len(), 0.0);
        self.local.iter_mut().zip(trial.local).for_each(|(sum, more)| *sum += more);
    }

    pub(super) fn mean(&self) -> f64 {
        self.totals.mean
    }

    /// The relative variance of one trial, estimated from the trials so far.
    pub(super) fn relative_variance(&self) -> f64 {
        self.totals.variance_of_mean() * self.totals.count / self.totals.mean.powi(2)
    }

    /// Among the routes whose estimate is significantly higher than the lead route's, the one with
    /// the highest estimate.
    fn rival(&self) -> Option<usize> {
        let higher =
            (0..self.checks.len()).filter(|&route| self.checks[route].exceeds(self.totals));
        higher.max_by(|&a, &b| self.checks[a].mean.total_cmp(&self.checks[b].mean))
    }

    /// The factor by which the standard deviation is multiplied for the upper end of the interval.
    /// See [`calibration`].
    fn stretch(&self, confidence: f64) -> f64 {
        let (sizes, means): (Vec<f64>, Vec<f64>) =
            self.groups.iter().map(|&(size, sum)| (size, sum / size)).unzip();
        calibration::stretch(&sizes, &[means], confidence).unwrap_or(CAUTIOUS_STRETCH)
    }

    /// The total and its interval.
    pub(super) fn estimate(&self, noise: Noise, confidence: f64) -> Estimate {
        let (count, trials) = (self.totals.mean, self.count as f64);
        // A lower bound on the relative variance, since trials can agree by chance.
        let (method, min_variance) = match noise {
            Noise::Color { copy_weight, pilot } => {
                let overlapping = pilot.coloring_variance * (pilot.count / count).max(1.0).powi(2);
                (PatternMethod::Color, overlapping.max(0.5 * copy_weight / count))
            }
            Noise::Lifting { particles } | Noise::Bounded { particles, .. } => {
                (PatternMethod::Lifting, 0.5 / particles as f64)
            }
        };
        let [mut low, mut high] = match noise {
            _ if self.is_exact => [count; 2],
            Noise::Color { copy_weight, .. } if count == 0.0 => {
                [0.0, missed_hits(confidence) * copy_weight / trials]
            }
            Noise::Bounded { .. } if count == 0.0 => [0.0; 2],
            _ if count == 0.0 || self.count == 1 => [count.min(1.0), f64::INFINITY],
            _ => {
                let quantile = interval::student_quantile(confidence, trials - 1.0);
                let variance = self.relative_variance().max(min_variance) / trials;
                let shown = self.relative_variance() / trials;
                let stretched = match noise {
                    Noise::Lifting { .. } => variance.max(shown * self.stretch(confidence).powi(2)),
                    Noise::Color { .. } | Noise::Bounded { .. } => variance,
                };
                [
                    interval::factors(variance, quantile)[0],
                    interval::factors(stretched, quantile)[1],
                ]
                .map(|factor| (factor * count.max(1.0)).max(1.0))
            }
        };
        // Add the most that the copies which no sample has met could plausibly contribute.
        if let Noise::Bounded { particles, bound } = noise {
            high += missed_hits(confidence) * bound / (particles as f64 * trials);
        }
        if let Some(route) = self.rival() {
            let rival = self.checks[route];
            let quantile = interval::student_quantile(confidence, rival.count - 1.0);
            high = high.max(rival.mean + quantile * rival.variance_of_mean().sqrt());
        }
        // If the intervals of color coding and of the pilots are disjoint, widen the result to
        // cover both.
        if let Noise::Color { pilot, .. } = noise
            && (high < pilot.low || pilot.high < low)
        {
            [low, high] = [low.min(pilot.low), high.max(pilot.high)];
        }
        let local = self.local.iter().map(|sum| sum / trials).collect();
        Estimate { method, count, low, high, trials: self.count, stopped_by: None, local }
    }
}

/// Runs one trial. It owns one thread's working memory.
pub(super) type Worker<'a> = Box<dyn FnMut(TrialSpec) -> Result<Trial> + Send + 'a>;

/// Runs the trials of one method in parallel.
pub(super) struct Sampler<'a> {
    pub workers: Vec<Worker<'a>>,
    pub context: &'a Context,
}

impl Sampler<'_> {
    /// The number of trials that can run in parallel.
    pub(super) fn width(&self) -> u64 {
        self.workers.len() as u64
    }

    /// Runs the trials with the given `numbers`. For lifting, route `lead` gives the estimate.
    pub(super) fn trials(
        &mut self,
        key: Key,
        numbers: Range<u64>,
        lead: usize,
        phase: &Phase,
    ) -> Result<Vec<Trial>> {
        let Sampler { workers, context } = self;
        let mut trials = vec![Trial::default(); numbers.clone().count()];
        context.work_through(workers, numbers.zip(&mut trials), |worker, (number, trial)| {
            context.check()?;
            *trial = worker(TrialSpec { key: key.at(number), number, lead })?;
            phase.report(1);
            Ok(())
        })?;
        Ok(trials)
    }
}

/// Runs trials until `options.error` or `options.colorings` is reached. The time limit must be
/// part of the sampler's context. If that stops the run, or the job is cancelled, after some trials
/// have finished, returns the estimate from those.
pub(super) fn run(
    sampler: &mut Sampler,
    noise: Noise,
    options: &PatternOptions,
    context: &Context,
) -> Result<Estimate> {
    /// If one coloring has a relative variance above this, most copies lie in a few small parts of
    /// the graph.
    const CLUSTERED: f64 = 4.0;
    let is_open = options.colorings.is_none() && options.time.is_none();
    let has_no_limit = is_open && options.error.is_none();
    let wanted = options.target();
    let max_trials = options.colorings.unwrap_or(u64::MAX);
    let name = if matches!(noise, Noise::Color { .. }) { "coloring" } else { "lifting" };
    let (mut trials, mut earlier) = (Trials::default(), None);
    let mut dropped: Option<Trials> = None;
    let mut goal = if wanted.is_some() { MIN_TRIALS.min(max_trials) } else { max_trials };
    let (mut key, mut leads) = (Key::new(options.seed), vec![0]);
    let stopped_by = 'run: loop {
        let phase = context.phase(name, (goal < u64::MAX).then(|| goal - trials.count));
        while trials.count < goal {
            let done = trials.count;
            // Quick trials go in longer batches, so that threads rarely wait for each other.
            let each = if trials.work < done * 20_000_000 { 4 } else { 1 };
            let batch = done..goal.min(done + each * sampler.width());
            let batch = match sampler.trials(key, batch, leads[leads.len() - 1], &phase) {
                Err(error) if done > 0 || dropped.is_some() => break 'run error.into_stop()?,
                outcome => outcome?,
            };
            for trial in batch {
                trials.add(trial);
                if trials.is_exact {
                    break 'run StoppedBy::Error;
                }
            }
        }
        let Some(wanted) = wanted.filter(|_| goal < max_trials) else { break StoppedBy::Samples };
        // A lead route that misses copies would not converge. If another route finds significantly
        // more, restart with that one as the lead. Each route leads at most once.
        if let Some(rival) = trials.rival().filter(|rival| !leads.contains(rival)) {
            leads.push(rival);
            key = key.at(u64::MAX - 1);
            dropped = Some(std::mem::take(&mut trials));
            earlier = None;
            continue;
        }
        let Estimate { count, low, high, .. } = trials.estimate(noise, options.confidence);
        // If no copy was found, the relative error is infinite.
        let now = Precision { samples: goal, error: (high - count).max(count - low) / count };
        if now.meets(wanted, earlier) || count == 0.0 && high < 1.0 {
            break StoppedBy::Error;
        }
        let is_hopeless = match noise {
            Noise::Color { pilot, .. } => {
                let needed = pilot.coloring_variance * (2.0 / wanted).powi(2) / goal as f64;
                pilot.coloring_variance > CLUSTERED
                    && needed * trials.work as f64 > DEFAULT_WORK as f64
            }
            _ => count == 0.0 && trials.work >= DEFAULT_WORK,
        };
        if has_no_limit && trials.work >= DEFAULT_WORK || is_open && is_hopeless {
            break StoppedBy::Samples;
        }
        // At most double the trials here, since a larger step could far exceed `DEFAULT_WORK`.
        let growth =
            now.growth(wanted).min(if has_no_limit || count == 0.0 { 2.0 } else { f64::INFINITY });
        goal = ((goal as f64 * growth) as u64).min(max_trials);
        earlier = Some(now);
    };
    // If the new lead route was stopped before it had two trials, and so has no variance, use the
    // trials of the previous one.
    let trials = dropped.filter(|_| trials.count < 2 && !trials.is_exact).unwrap_or(trials);
    Ok(Estimate { stopped_by: Some(stopped_by), ..trials.estimate(noise, options.confidence) })
}
