//! The state of a run on one machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::progress::{Clock, Progress};
use crate::census::plan::policy::{self, Prices};
use crate::census::plan::{RunPlan, Sharing};
use crate::census::run::color::{ColorDriver, Source};
use crate::census::run::lifting::{Observer, Pilots};
use crate::census::run::lifting_driver::LiftingDriver;
use crate::census::run::limits::Limits;
use crate::census::session::{Checkpoint, Session};
use crate::census::tuning;
use crate::context::Context;
use crate::error::Result;
use crate::lifting::{ScanLimits, Tiers};
use crate::stop::StoppedBy;

pub(in crate::census::run) struct Run<'a> {
    pub(super) state: RunState<'a>,
    pub(super) context: &'a Context,
    /// A context like `context`, whose work stops when the time is up.
    pub(super) timed: Context,
    pub(super) observer: Observer<'a>,
    pub(super) colors: ColorDriver<'a>,
    pub(super) lifting: LiftingDriver<'a>,
    /// It is `None` until the pilots have run.
    pub(super) pilots: Option<Pilots>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        plan: &'a RunPlan<'a>,
        source: Source<'a>,
        session: Option<&'a Session>,
        checkpoint: Checkpoint,
        clock: Clock,
        context: &'a Context,
    ) -> Run<'a> {
        // The time limit applies only once there is a finished round to report.
        let has_result = Arc::new(AtomicBool::new(checkpoint.tallies.samples() > 0));
        let timed = context.with_limit(StoppedBy::Time, {
            let has_result = has_result.clone();
            let time = source.options.time;
            move || time.is_some_and(|time| has_result.load(Relaxed) && clock.elapsed() >= time)
        });
        source.catalog.set_capacity(plan.max_classes(&checkpoint.tallies));
        let observer = Observer::new(source.catalog, source.inducer, plan.lifters.is_swept());
        let has_many_strata = source.options.method.lifts()
            && source.options.error.is_some()
            && Tiers::new(source.graph, ScanLimits::USUAL).has_twins();
        let fewest = if has_many_strata { tuning::MIN_SAMPLES_WITH_TWINS } else { 0 };
        let limits =
            Limits { options: source.options, per_coloring: plan.work.prices.per_coloring, fewest };
        let state = RunState {
            plan,
            source,
            session,
            checkpoint,
            clock,
            limits,
            has_result,
            progress: None,
        };
        let colors = ColorDriver::new(source, plan.concurrent);
        let lifting = LiftingDriver::new(plan.graph, source.options, plan.lifters);
        Run { state, context, timed, observer, colors, lifting, pilots: None }
    }

    /// Frees everything but the checkpoint.
    pub(crate) fn into_checkpoint(self) -> Checkpoint {
        self.state.checkpoint
    }

    /// Creates the lifters if needed, and runs pilots with this many `particles` unless that was
    /// done.
    pub(super) fn pilots(&mut self, particles: u64) -> Result<&Pilots> {
        let RunState { plan, source: Source { options, .. }, .. } = self.state;
        match plan.sharing {
            Sharing::SideBySide => {}
            Sharing::Turns => self.colors.samplers.iter_mut().for_each(|sampler| sampler.pause()),
            Sharing::Everything => self.colors.samplers.clear(),
        }
        let lifters = self.lifting.lifters()?;
        let pilots = match self.pilots.take().filter(|pilots| pilots.particles == particles) {
            Some(pilots) => pilots,
            None => Pilots::run(
                lifters,
                particles,
                plan.work.prices,
                &self.observer,
                options,
                &self.timed,
            )?,
        };
        Ok(self.pilots.insert(pilots))
    }
}

/// The run's checkpoint, with the session and the progress bar that are updated from it.
pub(super) struct RunState<'a> {
    pub plan: &'a RunPlan<'a>,
    pub source: Source<'a>,
    pub session: Option<&'a Session>,
    pub checkpoint: Checkpoint,
    pub clock: Clock,
    pub limits: Limits<'a>,
    pub has_result: Arc<AtomicBool>,
    pub progress: Option<Progress<'a>>,
}

impl RunState<'_> {
    /// The policy's prices. Depth-first lifting has measured the price of its particles.
    pub(super) fn prices(&self) -> Prices {
        let mut prices = self.plan.work.prices;
        if let Some(learned) = &self.checkpoint.tallies.learned {
            // With directions or labels, each particle also lists and classifies a copy.
            let listing = self.source.inducer.map_or(0.0, |_| tuning::LISTED_COPY_WORK);
            prices.particle = learned.rates.particle_work() + listing;
        }
        prices
    }

    /// The work that is left of the epoch, at the policy's prices.
    pub(super) fn work_left(&self) -> f64 {
        let Checkpoint { tallies, schedule, .. } = &self.checkpoint;
        let prices = self.prices();
        let before = |next| schedule.colors.work_before(next, prices.per_coloring);
        let samples = before(u64::MAX) - before(tallies.colors.samples);
        let particles = schedule.lifting.samples.end.saturating_sub(tallies.lifting.samples);
        samples as f64 * policy::sample_work(self.source.options.k)
            + particles as f64 * prices.particle
    }

    /// Records that the tallies have a new round. If `is_urgent` is true, the session is saved at
    /// once. The run stops if the tallies leave too little memory for the rest of the epoch.
    pub(super) fn report(&mut self, is_urgent: bool) -> Result<()> {
        self.checkpoint.spent = self.clock.elapsed();
        let work = self.work_left();
        if let Some(progress) = &mut self.progress {
            progress.update(work);
        }
        self.has_result.store(true, Relaxed);
        let session = self.session.filter(|session| is_urgent || session.is_due());
        let catalog = self.source.catalog;
        session.map_or(Ok(()), |session| session.save(&self.checkpoint, catalog, None))?;
        catalog.set_capacity(self.plan.max_classes(&self.checkpoint.tallies));
        if work > 0.0 && catalog.is_full() { Err(StoppedBy::Memory.into()) } else { Ok(()) }
    }
}
