//! Runs a census from its plan to its result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::catalog::Catalog;
use super::crew::Crew;
use super::gauge::Gauge;
use super::limits::{Check, Course, Limits, Step};
use super::plan::Setup;
use super::round::Counter;
use super::sampler::Source;
use super::session::Session;
use super::spans::Spans;
use super::tally::Tally;
use super::{Census, CountOptions, Method, StoppedBy, estimate, exactly, focus, refusal, schedule};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::urn::{Scheme, Shelf, Spanner};

/// Counts or estimates how often each connected graph on `options.k` vertices occurs in `graph`.
///
/// If the job is cancelled after its first round, the result is the estimate so far, with
/// [`StoppedBy::Interrupt`].
pub fn count(graph: &Graph, options: &CountOptions, context: &Context) -> Result<Census> {
    options.validate()?;
    context.install(|| {
        if let Some(forecast) = exactly::choose(graph, options)? {
            return exactly::count(graph, &forecast, options, context);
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
pub(super) fn run(
    graph: &Graph,
    options: &CountOptions,
    session: Option<&Session>,
    context: &Context,
) -> Result<Census> {
    let (began, scheme, catalog) =
        (Instant::now(), Scheme::new(options.k), Catalog::new(options.k));
    let mut setup = Setup::new(&scheme, graph, options, context)?;
    let shelf = session.filter(|_| setup.is_worth_keeping(options));
    if let Some(session) = shelf {
        let all = setup.plan.disk_bytes.max(setup.plan.table_bytes);
        setup.plan.disk_bytes = all.saturating_sub(session.manifest().table_bytes());
    }
    refusal::check(&setup, &refusal::BIASES, (graph, options), shelf.map(Session::dir), context)?;
    setup.announce(context);
    let options = &CountOptions { method: setup.method, ..options.clone() };
    let (tally, course, spent) = match session {
        Some(session) => session.take_up(setup.method, &catalog, scheme.shapes.len(), context)?,
        None => Default::default(),
    };
    let (spans, spent) = (Spans::new(scheme.shapes.len()), spent + options.head_start);
    let mut run = Run {
        graph,
        options,
        setup: &setup,
        catalog: &catalog,
        session,
        spans,
        tally,
        course,
        began,
        spent,
    };
    let outcome = run.finish(shelf.map(|session| session as &dyn Shelf), context);
    if let (Some(session), Ok(_) | Err(Error::Interrupted)) = (session, &outcome) {
        let limit = outcome.as_ref().ok().copied().filter(|&limit| limit != StoppedBy::Interrupt);
        session.save((&run.tally, &catalog), &run.course, run.elapsed(), limit)?;
        session.say_where_it_stands(context);
    }
    let census = estimate::census(
        &run.tally,
        &catalog,
        options,
        [graph.vertices(), graph.edges()],
        outcome?,
        context,
    );
    if census.graphlets.is_empty() && context.check().is_ok() {
        context.note(&nothing_found(graph, options)?);
    }
    Ok(census)
}

fn nothing_found(graph: &Graph, options: &CountOptions) -> Result<String> {
    let cause = match (graph.csr()?.has_connected(options.k), options.bias) {
        (false, _) => &format!("the graph has no {} connected vertices", options.k),
        (true, None) => "there are so few that more --colorings are needed",
        (true, Some(_)) => "there are so few that a larger --bias or more --colorings are needed",
    };
    Ok(format!("no graphlet was found: {cause}"))
}

struct Run<'a> {
    graph: &'a Graph,
    options: &'a CountOptions,
    setup: &'a Setup<'a>,
    catalog: &'a Catalog,
    session: Option<&'a Session>,
    spans: Spans,
    tally: Tally,
    course: Course,
    began: Instant,
    /// The time before `began`.
    spent: Duration,
}

impl<'a> Run<'a> {
    fn elapsed(&self) -> Duration {
        self.spent + self.began.elapsed()
    }

    /// Draws until a limit is reached, and names it.
    fn finish(&mut self, shelf: Option<&'a dyn Shelf>, context: &Context) -> Result<StoppedBy> {
        if self.options.method == Method::Adaptive {
            let mut spanners =
                context.per_thread(|| Spanner::new(self.setup.frame.scheme, self.setup.frame.isa));
            self.spans.complete(
                0..self.tally.entries.len() as u32,
                self.catalog,
                &mut spanners,
                context,
            )?;
        }
        // The clock stops nothing until there is a round to show.
        let has_result = Arc::new(AtomicBool::new(self.tally.samples > 0));
        let deadline = self
            .options
            .time
            .and_then(|time| self.began.checked_add(time.saturating_sub(self.spent)));
        let timed = context.with_stop({
            let has_result = has_result.clone();
            move || deadline.is_some_and(|end| has_result.load(Relaxed) && Instant::now() >= end)
        });
        let source = Source { shelf, ..self.setup.source(self.graph, self.catalog, self.options)? };
        let mut crew = Crew::new(source, self.setup.abreast, &timed);
        loop {
            if self.tally.samples >= self.course.leg.samples.end
                && let Some(limit) = self.begin_leg(context)?
            {
                return Ok(limit);
            }
            match self.draw_leg(&mut crew, &has_result, shelf.is_some(), &timed) {
                Err(Error::Interrupted) if context.check().is_ok() => return Ok(StoppedBy::Time),
                Err(Error::Interrupted) if has_result.load(Relaxed) => {
                    return Ok(StoppedBy::Interrupt);
                }
                outcome => outcome?,
            }
        }
    }

    /// Plans the next leg, or names the limit that was reached.
    fn begin_leg(&mut self, context: &Context) -> Result<Option<StoppedBy>> {
        let (options, tally) = (self.options, &self.tally);
        let mut check = None;
        if options.error.is_some() && tally.samples > 0 {
            let rows = estimate::graphlets(tally, self.catalog, options);
            if rows.is_empty() && !self.graph.csr()?.has_connected(options.k) {
                return Ok(Some(StoppedBy::Error));
            }
            let Check { samples, error, .. } =
                *check.insert(Check::new(tally.samples, &rows, options.min_frequency));
            let (percent, colorings) = (100.0 * error, tally.colorings);
            context.detail(&format!(
                "±{percent:.2}% after {samples} samples of {colorings} colorings"
            ));
        }
        let limits = Limits { options, per_coloring: self.setup.per_coloring };
        match limits.next(tally, [self.course.check, check]) {
            Step::Stop(limit) => return Ok(Some(limit)),
            Step::Go(_) if self.setup.is_outgrown(tally, context) => {
                context.note(
                    "stopped early, as the graphlets that were found fill --memory; raise it to \
                     go on",
                );
                return Ok(Some(StoppedBy::Samples));
            }
            Step::Go(leg) => (self.course.leg, self.course.check) = (leg, check),
        }
        Ok(None)
    }

    /// `save_each` round is asked for where the next may take the kept tables away.
    fn draw_leg(
        &mut self,
        crew: &mut Crew<'a, Counter>,
        has_result: &AtomicBool,
        save_each: bool,
        context: &Context,
    ) -> Result<()> {
        let (adaptive, extent) = (self.options.method == Method::Adaptive, self.setup.frame.whole);
        let time_left = self.options.time.map(|time| time.saturating_sub(self.elapsed()));
        let Run { tally, course, catalog, spans, session, began, spent, setup, .. } = self;
        let work = |next| course.leg.work_before(next, setup.per_coloring);
        let mut gauge =
            Gauge::new(context, work(tally.samples)..work(course.leg.samples.end), time_left);
        while tally.samples < course.leg.samples.end {
            if tally.samples >= course.stage.end {
                course.stage = tally.samples..course.leg.samples.end;
                if adaptive {
                    course.stage.end = course.leg.stage_end(tally.samples, extent);
                    let samples = course.stage.end - tally.samples;
                    course.focus = focus::choose(tally, (catalog, spans), samples, self.options);
                }
            }
            let rounds = course.leg.rounds(
                course.stage.clone(),
                tally.samples,
                schedule::longest_round(extent),
            );
            let adaptive = adaptive.then_some((&course.focus[..], &*spans));
            crew.run(
                rounds,
                tally.samples,
                |counter, sampler, round| counter.count(sampler, round, adaptive),
                |outcome| {
                    tally.add(outcome);
                    gauge.reach(work(tally.samples));
                    has_result.store(true, Relaxed);
                    let session = session.filter(|session| save_each || session.is_due());
                    session.map_or(Ok(()), |session| {
                        session.save((tally, catalog), course, *spent + began.elapsed(), None)
                    })
                },
            )?;
        }
        Ok(())
    }
}
