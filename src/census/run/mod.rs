//! Runs a census from its plan to its result.

mod allocation;
mod color_coding;
mod limits;
mod occurrences;
mod progress;
mod resume;
pub(super) mod schedule;
mod spanning;
mod workers;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub use self::occurrences::{Occurrence, Occurrences, SampleOptions, sample};
pub use self::resume::{ResumeOptions, resume};

use self::allocation::Allocation;
use self::color_coding::Source;
use self::limits::{Check, Decision, Limits};
use self::progress::Progress;
use self::spanning::SpanningTrees;
use self::workers::Workers;
use super::collect::overlap::ENOUGH_COLORINGS;
use super::collect::{Catalog, Counter};
use super::plan::{RunPlan, refusal};
use super::session::{Checkpoint, Session};
use super::{Census, CountOptions, Method, estimate, exact};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::stats::{Precision, StoppedBy};
use crate::urn::{PanelStore, SpanningTreeCounter, Treelets};

/// Counts or estimates how often each connected graph on `options.k` vertices occurs in `graph`.
///
/// If the job is cancelled after its first round, the result is the estimate so far, with
/// [`StoppedBy::Interrupt`].
pub fn count(graph: &Graph, options: &CountOptions, context: &Context) -> Result<Census> {
    options.validate()?;
    context.install(|| {
        if let Some(forecast) = exact::choose(graph, options)? {
            return exact::count(graph, &forecast, options, context);
        }
        let Some(dir) = &options.session else { return run(graph, options, None, context) };
        let session = Session::begin(dir, graph, options, context)?;
        let options =
            CountOptions { head_start: options.head_start, ..session.manifest().options() };
        match session.manifest().stopped_by() {
            Some(_) => session.census(&options, context),
            None => run(graph, &options, Some(&session), context),
        }
    })
}

/// Draws until a limit is reached: from the start, or from where `session` stands.
fn run(
    graph: &Graph,
    options: &CountOptions,
    session: Option<&Session>,
    context: &Context,
) -> Result<Census> {
    let began = Instant::now();
    let treelets = Treelets::new(options.k);
    let mut plan = RunPlan::new(&treelets, graph, options, context)?;
    let keeper = session.filter(|_| plan.is_worth_keeping(options));
    if let Some(session) = keeper {
        let all = plan.needs.disk_bytes.max(plan.needs.table_bytes);
        plan.needs.disk_bytes = all.saturating_sub(session.manifest().table_bytes());
    }
    refusal::check(&plan, &refusal::BIASES, graph, options, keeper.map(Session::dir), context)?;
    plan.announce(context);
    let options = &CountOptions { method: plan.work.method, ..options.clone() };
    let catalog = &Catalog::new(options.k);
    let spanning = &SpanningTrees::new(treelets.shapes.len());
    let state = match session {
        Some(session) => session.take_up(options.method, catalog, spanning.shapes(), context)?,
        None => Checkpoint::default(),
    };
    let store = keeper.map(|session| session as &dyn PanelStore);
    let source = Source { urn: plan.urn, graph: graph.csr()?, options, catalog, spanning, store };
    let clock = Clock { began, earlier: state.spent + options.head_start };
    let mut run = Run { plan: &plan, source, session, state, clock };
    let outcome = run.finish(context);
    if let (Some(session), Ok(_) | Err(Error::Interrupted)) = (session, &outcome) {
        let limit = outcome.as_ref().ok().copied().filter(|&limit| limit != StoppedBy::Interrupt);
        run.state.spent = clock.elapsed();
        session.save(&run.state, catalog, limit)?;
        session.say_where_it_stands(context);
    }
    let census = Census::new(graph.vertices(), graph.edges(), options, Some(outcome?));
    let census = estimate::census(census, &run.state.tally, catalog, options, context);
    if census.graphlets.is_empty() && context.check().is_ok() {
        context.note(&nothing_found(graph, options)?);
    }
    Ok(census)
}

fn nothing_found(graph: &Graph, options: &CountOptions) -> Result<String> {
    let cause = match (graph.csr()?.has_connected(options.k), options.bias) {
        (false, _) => &format!("the graph has no {} connected vertices", options.k),
        (true, None) => "there are so few that more `colorings` are needed",
        (true, Some(_)) => "there are so few that a larger `bias` or more `colorings` are needed",
    };
    Ok(format!("no graphlet was found: {cause}"))
}

/// The time of a run, over all the calls that worked on it.
#[derive(Clone, Copy)]
struct Clock {
    began: Instant,
    earlier: Duration,
}

impl Clock {
    fn elapsed(self) -> Duration {
        self.earlier + self.began.elapsed()
    }
}

struct Run<'a> {
    plan: &'a RunPlan<'a>,
    source: Source<'a>,
    session: Option<&'a Session>,
    state: Checkpoint,
    clock: Clock,
}

impl<'a> Run<'a> {
    /// Draws until a limit is reached, and names it.
    fn finish(&mut self, context: &Context) -> Result<StoppedBy> {
        let Source { urn, options, catalog, spanning, .. } = self.source;
        if options.method == Method::Adaptive {
            let mut counters =
                context.per_thread(|| SpanningTreeCounter::new(urn.treelets, urn.isa));
            let known = 0..self.state.tally.entries.len() as u32;
            spanning.complete(known, catalog, &mut counters, context)?;
        }
        // The clock stops nothing until there is a round to show.
        let has_result = Arc::new(AtomicBool::new(self.state.tally.samples > 0));
        let timed = context.with_stop({
            let (has_result, clock, time) = (has_result.clone(), self.clock, options.time);
            move || time.is_some_and(|time| has_result.load(Relaxed) && clock.elapsed() >= time)
        });
        let mut workers = Workers::new(self.source, self.plan.abreast, &timed);
        loop {
            if self.state.tally.samples >= self.state.schedule.epoch.samples.end
                && let Some(limit) = self.begin_epoch(context)
            {
                return Ok(limit);
            }
            match self.draw_epoch(&mut workers, &has_result, &timed) {
                Err(Error::Interrupted) if context.check().is_ok() => return Ok(StoppedBy::Time),
                Err(Error::Interrupted) if has_result.load(Relaxed) => {
                    return Ok(StoppedBy::Interrupt);
                }
                outcome => outcome?,
            }
        }
    }

    /// Plans the next epoch, or names the limit that was reached.
    fn begin_epoch(&mut self, context: &Context) -> Option<StoppedBy> {
        let Source { graph, options, catalog, .. } = self.source;
        let Checkpoint { tally, schedule, .. } = &mut self.state;
        let mut check = None;
        if options.error.is_some() && tally.samples > 0 {
            let rows = estimate::graphlets(tally, catalog, options);
            if rows.is_empty() && !graph.has_connected(options.k) {
                return Some(StoppedBy::Error);
            }
            let latest = check.insert(Check::new(tally.samples, &rows, options.min_frequency));
            let Precision { samples, error } = latest.widest;
            context.detail(&format!("±{:.2}% after {samples} samples", 100.0 * error));
        }
        let limits = Limits { options, per_coloring: self.plan.work.per_coloring };
        match limits.next(tally, schedule.check, check) {
            Decision::Stop(limit) => return Some(limit),
            Decision::Go(_) if self.plan.is_outgrown(tally, context) => {
                context.note(
                    "stopped early, as the graphlets that were found fill `memory`; raise it to \
                     go on",
                );
                return Some(StoppedBy::Samples);
            }
            Decision::Go(epoch) => schedule.epoch = epoch,
        }
        schedule.check = check.map(|check| check.widest);
        None
    }

    fn draw_epoch(
        &mut self,
        workers: &mut Workers<'a, Counter>,
        has_result: &AtomicBool,
        context: &Context,
    ) -> Result<()> {
        let Run { plan, source, session, clock, ref mut state } = *self;
        let Source { urn, options, catalog, spanning, store, .. } = source;
        let epoch = state.schedule.epoch.clone();
        let work = |next| epoch.work_before(next, plan.work.per_coloring);
        let time_left = options.time.map(|time| time.saturating_sub(clock.elapsed()));
        let mut progress =
            Progress::new(context, work(state.tally.samples)..work(epoch.samples.end), time_left);
        let is_adaptive = options.method == Method::Adaptive;
        while state.tally.samples < epoch.samples.end {
            let Checkpoint { tally, schedule, .. } = state;
            let next = tally.samples;
            if next >= schedule.stage.end {
                schedule.stage = next..epoch.samples.end;
                if is_adaptive {
                    schedule.stage.end = epoch.stage_end(next, urn.whole);
                    let samples = schedule.stage.end - next;
                    schedule.allocation =
                        allocation::adapt(tally, catalog, spanning, samples, options);
                }
            }
            let parts = schedule.allocation.clone();
            let allocation =
                if is_adaptive { Allocation::Adaptive(&parts) } else { Allocation::Uniform };
            workers.run(
                epoch.rounds(schedule.stage.clone(), next, schedule::longest_round(urn.whole)),
                next,
                |counter, sampler, round| {
                    let overlaps = round.coloring < ENOUGH_COLORINGS;
                    sampler.draw(round, allocation, |sample| counter.add(sample, overlaps))?;
                    counter.finish(options.palette(), &sampler.context)
                },
                |round, observations| {
                    state.tally.add(round.coloring, round.samples, observations);
                    state.spent = clock.elapsed();
                    progress.reach(work(state.tally.samples));
                    has_result.store(true, Relaxed);
                    // The next round may take the kept tables away.
                    let session = session.filter(|session| store.is_some() || session.is_due());
                    session.map_or(Ok(()), |session| session.save(state, catalog, None))
                },
            )?;
        }
        Ok(())
    }
}
