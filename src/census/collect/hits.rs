//! Turns the samples of a round into one observation for each graphlet.

use super::keeper::Keeper;
use super::overlap::{ENOUGH_COLORINGS, Overlap};
use super::{Collector, Observation, Sample};
use crate::context::Context;
use crate::error::Result;
use crate::urn::Palette;

/// The collector that counts the hits of each graphlet.
pub(crate) struct Counter {
    palette: Palette,
    /// The observations, in the order of their first hits.
    observations: Vec<Observation>,
    /// For each graphlet, its index in `observations` plus one, or zero if it has no hit.
    places: Vec<u32>,
    keeper: Keeper,
}

impl Counter {
    pub(crate) fn new(palette: Palette) -> Counter {
        Counter { palette, observations: Vec::new(), places: Vec::new(), keeper: Keeper::default() }
    }
}

impl Collector for Counter {
    type Output = Vec<Observation>;

    /// Counts a sample. In the first colorings, some copies are also kept to measure how much they
    /// overlap.
    #[inline]
    fn add(&mut self, sample: Sample) {
        let Sample { trial, graphlet, weight, vertices, .. } = sample;
        if self.places.len() <= graphlet as usize {
            self.places.resize(graphlet as usize + 1, 0);
        }
        let place = &mut self.places[graphlet as usize];
        if *place == 0 {
            self.observations.push(Observation {
                graphlet,
                hits: 0,
                weight,
                overlap: Overlap::default(),
                exact: None,
            });
            *place = self.observations.len() as u32;
        }
        let observation = &mut self.observations[*place as usize - 1];
        observation.hits += 1;
        if weight != observation.weight {
            observation.weight += (weight - observation.weight) / f64::from(observation.hits);
        }
        if trial < ENOUGH_COLORINGS {
            self.keeper.offer(graphlet, observation.hits, vertices);
        }
    }

    fn finish(&mut self, context: &Context) -> Result<Vec<Observation>> {
        let mut observations = std::mem::take(&mut self.observations);
        observations.iter().for_each(|seen| self.places[seen.graphlet as usize] = 0);
        self.keeper.measure(self.palette, &mut observations, context).map(|()| observations)
    }
}
