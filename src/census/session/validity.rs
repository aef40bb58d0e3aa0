//! Checks that a manifest describes a state that a run can have.
//!
//! A checksum detects accidental damage. These checks keep any other content from causing a panic,
//! a huge allocation or a run that never ends.

use super::Manifest;
use crate::census::Method;
use crate::census::options::MOST_SAMPLES;
use crate::census::plan::policy;
use crate::census::schedule::{self, Epoch, Schedule};
use crate::census::tuning;
use crate::graph::EdgeLabels;
use crate::graphlet::Label;
use crate::lifting::ORDERS;

/// This is more seconds, files or bytes than any session has, and small enough that their sums
/// cannot overflow.
const MOST: u64 = 1 << 60;

/// What one sampler has finished.
#[derive(Clone, Copy)]
struct Done {
    samples: u64,
    trials: u64,
}

impl Done {
    /// Whether `epoch` is empty, or can be continued from this point.
    fn is_within(self, epoch: &Epoch) -> bool {
        let Epoch { samples, trials, .. } = epoch;
        let has_place = match samples.end {
            0 => samples.start == 0 && *trials == (0..0),
            _ => (samples.start..=samples.end).contains(&self.samples),
        };
        self.trials <= self.samples
            && (self.trials == 0) == (self.samples == 0)
            && trials.start <= self.trials
            && has_place
            && epoch.is_possible()
    }
}

impl Manifest {
    pub(super) fn is_possible(&self) -> bool {
        let options = self.options();
        options.validate().is_ok()
            && options.method.name() == self.sampler
            && self.stopped_by.is_some() == self.stopped_by().is_some()
            && (0.0..MOST as f64).contains(&self.seconds)
            && self.has_possible_classes()
            && self.has_possible_files()
            && self.has_possible_epochs()
            && self.has_possible_stage()
            && self.has_possible_replicates()
    }

    fn has_possible_classes(&self) -> bool {
        let labels = self.labels.as_deref().unwrap_or_default();
        let edge_labels = self.edge_labels.as_deref().unwrap_or_default();
        labels.len() <= 1 << Label::BITS
            && edge_labels.len() <= EdgeLabels::MAX_NAMES
            && edge_labels.is_sorted_by(|a, b| a < b)
            && labels.is_sorted_by(|a, b| a < b)
            && self.classes().is_some()
    }

    fn has_possible_files(&self) -> bool {
        let files = || self.panels.iter().map(|panel| panel.file).chain(self.tally);
        self.tally.is_some() == (self.samples_done > 0)
            && self.next_file < MOST
            && files().all(|file| file.number < self.next_file)
            && files().map(|file| u128::from(file.bytes)).sum::<u128>() < u128::from(MOST)
    }

    /// Whether each sampler is within its epoch, and the two together are within the limit on the
    /// samples.
    fn has_possible_epochs(&self) -> bool {
        let Schedule { colors, lifting, .. } = &self.schedule;
        let Some(samples) = self.samples_done.checked_sub(self.particles_done) else {
            return false;
        };
        let colored = Done { samples, trials: self.colorings_done };
        let lifted = Done { samples: self.particles_done, trials: self.replicates_done };
        let colors_end = colors.samples.end.max(colored.samples);
        let lifting_end = lifting.samples.end.max(lifted.samples);
        let options = self.options();
        let suits_sampler = match options.method {
            Method::Combined => true,
            Method::Lifting => colors_end == 0,
            Method::Adaptive | Method::Uniform => lifting_end == 0,
            Method::Auto | Method::Exact => colors_end == 0 && lifting_end == 0,
        };
        suits_sampler
            && colors_end.saturating_add(lifting_end)
                <= options.most_samples().unwrap_or(MOST_SAMPLES)
            && colored.is_within(colors)
            && lifted.is_within(lifting)
    }

    /// Whether color coding's stage is over, or else one of its rounds comes next.
    fn has_possible_stage(&self) -> bool {
        let Schedule { colors, stage, allocation, .. } = &self.schedule;
        let next = self.samples_done - self.particles_done;
        let longest = self.schedule.longest_round(self.graph.edges.saturating_mul(2));
        let next_round = || colors.rounds(stage.clone(), next, longest).flatten().next();
        let is_within = || {
            (colors.samples.start..=next).contains(&stage.start)
                && stage.end <= colors.samples.end
                && allocation.iter().all(|share| (0.0..=1.0).contains(share))
                && next_round().is_some_and(|round| round.first == next)
        };
        schedule::ROUND_LENGTHS.contains(&longest) && (next >= stage.end || is_within())
    }

    /// Whether the remaining replicates and their pilots have sizes that a run could give them.
    fn has_possible_replicates(&self) -> bool {
        let Schedule { lifting, pilot, training, .. } = &self.schedule;
        let largest = policy::replicate(self.k, MOST_SAMPLES);
        self.particles_done >= lifting.samples.end
            || (1..=largest).contains(pilot)
                && (*training == 0 || ORDERS.contains(&self.k))
                && *training <= tuning::TRAINING_PARTICLES[1]
                && (lifting.samples.end - lifting.samples.start) / lifting.parts() <= largest
    }
}
