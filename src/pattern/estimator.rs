//! Chooses between color coding and lifting for one pattern, and sets up the sampler. A few pilot
//! replicates of lifting cross-check every estimate by color coding.

use super::color::Colorer;
use super::host::Host;
use super::lifting::{Lifter, PARTICLES, PILOT_PARTICLES, Population, Routes};
use super::options::{PatternMethod, PatternOptions};
use super::query::Query;
use super::trials::{
    DEFAULT_ERROR, Estimate, MIN_TRIALS, Noise, PilotEstimate, Sampler, Trial, TrialSpec, Trials,
    Worker,
};
use crate::context::Context;
use crate::error::Result;
use crate::readable::duration;
use crate::stats::Key;
use crate::urn::Palette;

const PILOTS: u64 = 8;

/// The number of copies drawn from each pilot to measure how much copies overlap.
const DRAWN: usize = 48;

pub(super) struct Estimator<'a> {
    /// The lifting routes that estimate the total.
    routes: Routes<'a>,
    /// Estimates the count at each vertex by lifting. `None` if the query has no anchor.
    anchored: Option<Lifter<'a>>,
    /// `None` if the method is lifting.
    colorer: Option<Colorer<'a>>,
    pub noise: Noise,
    /// The predicted processor time of one trial, if it is known.
    seconds: Option<f64>,
    vertices: u64,
    context: &'a Context,
}

/// Runs a few small replicates of lifting, to get a rough count and to predict the variance of both
/// methods. `order` is the pattern's number of vertices.
fn run_pilots(
    lifter: &Lifter,
    order: usize,
    options: &PatternOptions,
    context: &Context,
) -> Result<PilotEstimate> {
    let mut pilots = vec![(Trial::default(), Vec::new()); PILOTS as usize];
    let tasks = pilots.iter_mut().zip(0..);
    context.work_through(&mut lifter.populations(0)?, tasks, |population, (pilot, number)| {
        let key = Key::new(options.seed).at(u64::MAX).at(number);
        let trial = lifter.replicate(population, PILOT_PARTICLES, key.at(0))?;
        *pilot = (trial, lifter.draw(population, DRAWN, key.at(1)));
        Ok(())
    })?;
    // Only copies from different pilots are independent.
    let mut pairs = vec![0.0; order + 1];
    for (at, (one, copies)) in pilots.iter().enumerate() {
        for (other, others) in &pilots[..at] {
            for (a, b) in copies.iter().flat_map(|a| others.iter().map(move |b| (a, b))) {
                pairs[a.iter().filter(|v| b.contains(v)).count()] += one.total * other.total;
            }
        }
    }
    let palette = Palette { k: order, bias: None };
    let covariances =
        pairs.iter().enumerate().map(|(shared, pairs)| pairs * palette.covariance(shared));
    let coloring_variance =
        covariances.sum::<f64>() / pairs.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let mut trials = Trials::default();
    pilots.into_iter().for_each(|(trial, _)| trials.add(trial));
    let noise = Noise::Lifting { particles: PILOT_PARTICLES };
    let Estimate { count, low, high, .. } = trials.estimate(noise, options.confidence.max(0.99));
    let unit_work = if low == high {
        0.0
    } else if count > 0.0 {
        trials.relative_variance() * trials.work as f64 / PILOTS as f64
    } else {
        f64::INFINITY
    };
    Ok(PilotEstimate { count, low, high, coloring_variance, unit_work })
}

impl<'a> Estimator<'a> {
    /// Creates an estimator that uses `method`. [`PatternMethod::Auto`] picks the method that is
    /// predicted to be faster, so pass it only if both apply.
    pub(super) fn new(
        graph: Host<'a>,
        query: &'a Query,
        method: PatternMethod,
        options: &PatternOptions,
        context: &'a Context,
    ) -> Result<Estimator<'a>> {
        /// If lifting needs at most this many nanoseconds, use it without predicting the cost of
        /// color coding.
        const QUICK: f64 = 2e9;
        let lifting = Estimator {
            routes: Routes::new(graph, &query.unanchored(), options.induced, context),
            anchored: (query.anchors > 0)
                .then(|| Lifter::new(graph, query, options.induced, context)),
            colorer: None,
            noise: Noise::Lifting { particles: PARTICLES },
            seconds: None,
            vertices: graph.vertices() as u64,
            context,
        };
        if method == PatternMethod::Lifting {
            return Ok(lifting);
        }
        let pilot = run_pilots(lifting.routes.first(), query.order(), options, context)?;
        let inverse_target_variance = (2.0 / options.error.unwrap_or(DEFAULT_ERROR)).powi(2);
        // For counts per vertex, prefer color coding: a coloring covers every vertex, but a
        // replicate covers only a few.
        let by_lifting = if query.anchors > 0 {
            f64::INFINITY
        } else {
            pilot.unit_work * inverse_target_variance
        };
        if method == PatternMethod::Auto && by_lifting <= QUICK {
            return Ok(lifting);
        }
        let colorer = Colorer::new(graph, query, context);
        let seconds = colorer.predict()?;
        let by_color = 1e9
            * seconds
            * (pilot.coloring_variance * inverse_target_variance).max(1.25 * MIN_TRIALS as f64);
        if method == PatternMethod::Auto && by_lifting < by_color {
            return Ok(lifting);
        }
        let noise = Noise::Color { copy_weight: colorer.copy_weight(), pilot };
        Ok(Estimator { colorer: Some(colorer), noise, seconds: Some(seconds), ..lifting })
    }

    /// Reports the predicted time of one coloring: as a note if it is long, and otherwise as a
    /// detail.
    pub(super) fn announce(&self) {
        const LONG_SECONDS: f64 = 10.0;
        match self.seconds {
            None => {}
            Some(seconds @ ..LONG_SECONDS) => {
                self.context.detail(&format!("a coloring is predicted to take {seconds:.3} s"))
            }
            Some(seconds) => self.context.note(&format!(
                "each coloring is predicted to take {}; `colorings` or `time` limits them, and \
                 `method=lifting` may be quicker",
                duration(seconds)
            )),
        }
    }

    /// Returns the method, the processor seconds of one trial, and a description of each step.
    #[cfg(feature = "cli")]
    pub(super) fn describe(&self) -> Result<(PatternMethod, f64, Vec<String>)> {
        if let Some((colorer, seconds)) = self.colorer.as_ref().zip(self.seconds) {
            return Ok((PatternMethod::Color, seconds, colorer.describe()));
        }
        let spec = TrialSpec { key: Key::new(0), number: 0, lead: 0 };
        let work = self.routes.trial(&mut Population::default(), spec)?.work;
        let step = format!("grows about {PARTICLES} partial matches, one vertex at a time");
        Ok((PatternMethod::Lifting, work as f64 / 1e9, vec![step]))
    }

    /// Builds the sampler for the chosen method.
    pub(super) fn sampler(&self) -> Result<Sampler<'_>> {
        let mut workers = Vec::<Worker>::new();
        if let Some(colorer) = &self.colorer {
            for mut counter in colorer.counters()? {
                workers.push(Box::new(move |spec| colorer.trial(&mut counter, spec.key)));
            }
        } else {
            let extra_bytes = self.anchored.as_ref().map_or(0, |_| 48 * self.vertices);
            for mut population in self.routes.first().populations(extra_bytes)? {
                workers.push(Box::new(move |spec| self.lift(&mut population, spec)));
            }
        }
        Ok(Sampler { workers, context: self.context })
    }

    /// Runs one trial of lifting: for the total and, if the query has an anchor, for each vertex.
    fn lift(&self, population: &mut Population, spec: TrialSpec) -> Result<Trial> {
        let mut trial = self.routes.trial(population, spec)?;
        if let Some(anchored) = &self.anchored {
            let by_vertex = anchored.replicate(population, PARTICLES, spec.key.at(17))?;
            trial.work += by_vertex.work;
            trial.is_exact &= by_vertex.is_exact;
            trial.local = by_vertex.local;
        }
        Ok(trial)
    }
}
