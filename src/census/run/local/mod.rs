//! A census on one machine, by color coding, by lifting or by both.

mod drawing;
mod lifting;
mod planning;
mod progress;
mod state;

pub(super) use self::progress::Clock;
pub(super) use self::state::Run;
use super::color::Source;
use super::limits::{Goal, Standing};
use super::sampler::{Estimator, Sampler, draw_until_limit};
use crate::census::plan::OPEN_SAMPLES;
use crate::census::{GraphletCount, estimate};
use crate::error::{Error, Result};
use crate::readable::quantity;
use crate::stop::StoppedBy;
use crate::store::Bytes;

impl Run<'_> {
    /// Draws until a limit is reached, and returns that limit.
    pub(super) fn finish(&mut self) -> Result<StoppedBy> {
        let (limits, catalog, context) =
            (self.state.limits, self.state.source.catalog, self.context);
        match draw_until_limit(self, &limits, context) {
            Err(Error::Stopped(StoppedBy::Memory)) => {
                let labels =
                    if catalog.classes.has_labels() { ", or join some labels" } else { "" };
                Err(Error::Resources(format!(
                    "the first round of samples has met {}, which is more than a budget of {} holds; \
                     raise `memory`, or lower `samples` or `k`{labels}",
                    quantity(catalog.len(), "graphlet", "different graphlets"),
                    Bytes(context.memory()),
                )))
            }
            outcome => outcome,
        }
    }
}

impl Estimator for Run<'_> {
    fn estimates(&self) -> Result<Vec<GraphletCount>> {
        let Source { catalog, options, .. } = self.state.source;
        estimate::graphlets(&self.state.checkpoint.tallies, catalog, options, self.context.memory())
    }

    fn may_have_copies(&self) -> Result<bool> {
        let Source { graph, options, .. } = self.state.source;
        Ok(graph.has_connected(options.k))
    }
}

impl Sampler for Run<'_> {
    fn standing(&self) -> Standing {
        Standing::of(&self.state.checkpoint)
    }

    fn plan_epoch(&mut self, goal: Goal) -> Result<()> {
        let (plan, tallies) = (self.state.plan, &self.state.checkpoint.tallies);
        // A run that has drawn more samples than were planned may double the memory of its tallies
        // in the next epoch.
        if tallies.samples() > OPEN_SAMPLES && plan.is_outgrown(tallies, 2.0, self.context) {
            return Err(StoppedBy::Memory.into());
        }
        self.begin_epoch(goal)?;
        self.show_epoch(goal.check);
        Ok(())
    }

    fn draw(&mut self) -> Result<()> {
        if self.state.progress.is_none() {
            // The session was stopped within this epoch.
            self.show_epoch(None);
        }
        self.draw_epoch()
    }
}
