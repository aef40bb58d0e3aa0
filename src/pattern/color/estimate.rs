//! Averages colorings until a limit is reached. Each thread works on a coloring of its own.

use std::ops::Range;
use std::time::Instant;

use super::blocks::Blocks;
use super::engine::Engine;
use super::sets::Sets;
use crate::context::{Context, Phase};
use crate::error::{Error, Result};
use crate::graph::Csr;
use crate::pattern::PatternOptions;
use crate::pattern::shape::Shape;
use crate::readable::duration;
use crate::stats::Key;
use crate::stats::{StoppedBy, interval};
use crate::store::Bytes;
use crate::urn::Palette;

/// Fewer say too little about their spread to stop on.
const FIRST_COLORINGS: u64 = 16;

/// A coloring that takes this long is announced.
const LONG_SECONDS: f64 = 10.0;

/// Without a limit, a run aims at this error, for at most about so many nanoseconds of work.
const USUAL_ERROR: f64 = 0.05;
const USUAL_WORK: u64 = 60_000_000_000;

#[derive(Default)]
pub(crate) struct Estimate {
    pub count: f64,
    pub low: f64,
    pub high: f64,
    pub colorings: u64,
    pub stopped_by: Option<StoppedBy>,
    /// With an anchor, the estimate at each vertex.
    pub local: Vec<f64>,
}

/// One coloring's colorful maps, in total and at each vertex if there is an anchor, and its work.
type Outcome = (f64, Vec<f64>, u64);

fn palette(shape: Shape) -> Palette {
    Palette { k: shape.order(), bias: None }
}

/// The colorful maps of the colorings so far.
#[derive(Default)]
struct Tally {
    colorings: u64,
    mean: f64,
    /// Of the distances from the mean.
    squares: f64,
    local: Vec<f64>,
    work: u64,
}

impl Tally {
    fn add(&mut self, (total, local, work): Outcome) {
        (self.colorings, self.work) = (self.colorings + 1, self.work + work);
        let before = total - self.mean;
        self.mean += before / self.colorings as f64;
        self.squares += before * (total - self.mean);
        self.local.resize(local.len(), 0.0);
        super::sets::add(&mut self.local, &local);
    }

    fn estimate(&self, shape: Shape, confidence: f64) -> Estimate {
        let ([count, low, high], local) = (self.interval(shape, confidence), self.local(shape));
        Estimate { count, low, high, colorings: self.colorings, stopped_by: None, local }
    }

    fn local(&self, shape: Shape) -> Vec<f64> {
        let scale =
            1.0 / (palette(shape).colorful() * shape.symmetries() as f64 * self.colorings as f64);
        self.local.iter().map(|sum| sum * scale).collect()
    }

    /// The count and its interval.
    fn interval(&self, shape: Shape, confidence: f64) -> [f64; 3] {
        // A copy has so many maps, and a colorful map in one coloring stands for `worth` copies.
        let maps = Shape::new(&shape.graph, &[]).symmetries() as f64;
        let worth = 1.0 / (palette(shape).colorful() * maps);
        let (count, colorings) = (self.mean * worth, self.colorings as f64);
        if count == 0.0 {
            // The Poisson limit for no hit.
            return [0.0, 0.0, -libm::log((1.0 - confidence) / 2.0) * worth * maps / colorings];
        }
        let quantile = match self.colorings {
            1 => return [count, 1.0, f64::INFINITY],
            _ => interval::student_quantile(confidence, colorings - 1.0),
        };
        let variance = self.squares / (colorings - 1.0) / colorings / (self.mean * self.mean);
        // Colorings that happen to agree still leave the noise of the copies that they found.
        let [low, high] =
            interval::factors(variance.max(0.5 * maps / (self.mean * colorings)), quantile);
        [count, (low * count).max(1.0), (high * count).max(1.0)]
    }
}

/// The threads that the budget has room for.
fn workers(graph: Csr, plan: &Blocks, sets: &Sets, context: &Context) -> Result<u64> {
    let each = Engine::bytes(plan, sets, graph) + 48 * graph.vertices() as u64;
    let (least, budget) = (Bytes(each / 7 * 9), Bytes(context.memory()));
    match (context.memory() / each.max(1)).min(context.threads() as u64) {
        0 => Err(Error::Resources(format!(
            "color coding needs more than the budget of {budget} here; give --memory {least}"
        ))),
        workers => Ok(workers),
    }
}

fn engines<'a>(
    graph: Csr<'a>,
    plan: &'a Blocks,
    sets: &'a Sets,
    context: &'a Context,
) -> Result<Vec<Engine<'a>>> {
    (0..workers(graph, plan, sets, context)?)
        .map(|_| Engine::new(plan, sets, graph, context))
        .collect()
}

/// Runs these colorings side by side.
fn count(
    engines: &mut [Engine],
    (graph, shape): (Csr, Shape),
    seed: u64,
    colorings: Range<u64>,
    phase: &Phase,
    context: &Context,
) -> Result<Vec<Outcome>> {
    let (mut outcomes, single) =
        (vec![Outcome::default(); colorings.clone().count()], context.silenced().with_threads(1));
    context.work_through(
        engines,
        colorings.zip(&mut outcomes),
        |engine, (coloring, outcome)| {
            engine.work = 0;
            let local = engine.count(&palette(shape).color(
                Key::new(seed).at(coloring),
                graph.vertices(),
                &single,
            )?)?;
            let (total, local) =
                (local.iter().sum(), if shape.anchors > 0 { local.to_vec() } else { Vec::new() });
            *outcome = (total, local, engine.work);
            phase.advance(1)
        },
    )?;
    Ok(outcomes)
}

/// The predicted seconds of one coloring.
pub(crate) fn predict(graph: Csr, shape: Shape, plan: &Blocks, context: &Context) -> Result<f64> {
    let (palette, sets) = (palette(shape), Sets::new(shape.order()));
    let mut engine = workers(graph, plan, &sets, context)
        .and_then(|_| Engine::new(plan, &sets, graph, context))?;
    engine.pilot(&palette.color(Key::new(0), graph.vertices(), context)?)?;
    Ok(engine.work as f64 / 1e9)
}

/// Estimates the non-induced copies of `shape`, which has at most one anchor.
pub(crate) fn estimate(
    graph: Csr,
    shape: Shape,
    plan: &Blocks,
    options: &PatternOptions,
    context: &Context,
) -> Result<Estimate> {
    let (began, sets) = (Instant::now(), Sets::new(shape.order()));
    let seconds = predict(graph, shape, plan, context)?;
    match seconds {
        ..LONG_SECONDS => {
            context.detail(&format!("a coloring is predicted to take {seconds:.3} s"))
        }
        _ => context.note(&format!(
            "each coloring is predicted to take {}; --colorings or --time limits them",
            duration(seconds)
        )),
    }
    let mut engines = engines(graph, plan, &sets, context)?;
    let workers = engines.len() as u64;
    let is_usual = options.colorings.is_none() && options.error.is_none() && options.time.is_none();
    let (error, most) =
        (options.error.or(is_usual.then_some(USUAL_ERROR)), options.colorings.unwrap_or(u64::MAX));
    let (mut tally, mut earlier) = (Tally::default(), f64::INFINITY);
    let mut goal = if error.is_some() { FIRST_COLORINGS.min(most) } else { most };
    let stopped_by = 'run: loop {
        let phase = context.phase("coloring", (goal < u64::MAX).then(|| goal - tally.colorings));
        while tally.colorings < goal {
            if tally.colorings > 0 && options.time.is_some_and(|time| began.elapsed() >= time) {
                break 'run StoppedBy::Time;
            }
            // Quick colorings go in longer rows, so that threads rarely wait for each other.
            let is_quick = tally.work < tally.colorings * 20_000_000;
            let abreast = (goal - tally.colorings).min(workers * if is_quick { 4 } else { 1 });
            let colorings = tally.colorings..tally.colorings + abreast;
            count(&mut engines, (graph, shape), options.seed, colorings, &phase, context)?
                .into_iter()
                .for_each(|outcome| tally.add(outcome));
        }
        let Some(error) = error.filter(|_| goal < most) else { break StoppedBy::Samples };
        let [count, low, high] = tally.interval(shape, options.confidence);
        let now = if count > 0.0 { (high - count).max(count - low) / count } else { f64::INFINITY };
        // One narrow interval may be luck, so the check before must have promised it.
        if now.max(earlier) <= error || count == 0.0 && high < 1.0 {
            break StoppedBy::Error;
        }
        if is_usual && tally.work >= USUAL_WORK {
            break StoppedBy::Samples;
        }
        let growth = (1.1 * (now / error).powi(2)).clamp(1.25, if is_usual { 2.0 } else { 4.0 });
        (goal, earlier) = (((goal as f64 * growth) as u64).min(most), now / growth.sqrt());
    };
    Ok(Estimate { stopped_by: Some(stopped_by), ..tally.estimate(shape, options.confidence) })
}

/// Runs these of `all` colorings. Gives the colorful maps of each, and what they add to the
/// estimate at each vertex.
#[cfg(feature = "cli")]
pub(crate) fn some_colorings(
    graph: Csr,
    shape: Shape,
    plan: &Blocks,
    seed: u64,
    (own, all): (Range<u64>, u64),
    context: &Context,
) -> Result<(Vec<f64>, Vec<f64>)> {
    let (sets, phase) =
        (Sets::new(shape.order()), context.phase("coloring", Some(own.end - own.start)));
    let (mut engines, mut tally, mut totals) =
        (engines(graph, plan, &sets, context)?, Tally::default(), Vec::new());
    for first in own.clone().step_by(engines.len()) {
        let colorings = first..own.end.min(first + engines.len() as u64);
        for outcome in count(&mut engines, (graph, shape), seed, colorings, &phase, context)? {
            totals.push(outcome.0);
            tally.add(outcome);
        }
    }
    Ok((totals, Tally { colorings: all, ..tally }.local(shape)))
}

/// The estimate from the colorful maps of each coloring.
#[cfg(feature = "cli")]
pub(crate) fn from_totals(
    shape: Shape,
    totals: impl Iterator<Item = f64>,
    confidence: f64,
) -> Estimate {
    let mut tally = Tally::default();
    totals.for_each(|total| tally.add((total, Vec::new(), 0)));
    tally.estimate(shape, confidence)
}
