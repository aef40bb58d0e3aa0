//! Turns the samples of a round into hits, and says what each hit is worth.

use super::catalog::GraphletId;
use super::focus;
use super::overlap::{ENOUGH_COLORINGS, Keeper, Overlap};
use super::sampler::{Drawn, Sampler};
use super::schedule::Round;
use super::spans::{self, Spans};
use super::tally::{Outcome, Sighting};
use crate::error::Result;
use crate::graphlet::SmallGraph;

const TASK: usize = 1 << 12;

/// One sampler's scratch space for counting hits.
#[derive(Default)]
pub(super) struct Counter {
    /// By graphlet.
    hits: Vec<u32>,
    /// The graphlets with hits, in the order of their first.
    seen: Vec<GraphletId>,
    keeper: Keeper,
}

impl Counter {
    /// Draws a round: adaptively with a focus and the table that goes with it, else uniformly.
    pub(super) fn count(
        &mut self,
        sampler: &mut Sampler,
        round: Round,
        adaptive: Option<(&[f64], &Spans)>,
    ) -> Result<Outcome> {
        let (catalog, overlaps) = (sampler.source.catalog, round.coloring < ENOUGH_COLORINGS);
        let choose = |totals: &[f64]| focus::shares(totals, adaptive.map(|(focus, _)| focus));
        let rates = sampler.draw(round, choose, |drawn, _| self.add(&drawn, overlaps))?;
        let (mut sightings, context) = (self.take(), &sampler.context);
        if overlaps {
            self.keeper.measure(
                (sampler.source.palette, sampler.source.frame.isa),
                &mut sightings,
                context,
            )?;
        }
        let _phase = context.phase("spanning trees", None);
        // A copy is hit through each of its spanning trees.
        if let Some((_, spans)) = adaptive {
            let ids = sightings.iter().map(|sighting| sighting.id);
            spans.complete(ids, catalog, &mut sampler.spanners, context)?;
            let table = spans.read();
            for sighting in &mut sightings {
                sighting.worth = 1.0 / spans::rate(&rates, table.of(sighting.id));
            }
        } else {
            let rate = rates.iter().copied().fold(0.0, f64::max);
            context.for_each(sightings.chunks_mut(TASK), |sightings| {
                let forms = catalog.forms(sightings.iter().map(|sighting| sighting.id));
                for (sighting, form) in sightings.iter_mut().zip(forms) {
                    let trees = SmallGraph::from_bits(catalog.k, form).spanning_trees();
                    sighting.worth = 1.0 / (rate * trees);
                }
                Ok(())
            })?;
        }
        Ok(Outcome { coloring: round.coloring, samples: round.samples, sightings })
    }

    fn add(&mut self, drawn: &Drawn, overlaps: bool) {
        let known = drawn.ids.iter().max().map_or(0, |&id| id as usize + 1);
        self.hits.resize(known.max(self.hits.len()), 0);
        let copies = drawn.vertices.chunks_exact(drawn.vertices.len() / drawn.ids.len());
        for (&id, copy) in drawn.ids.iter().zip(copies) {
            let hits = &mut self.hits[id as usize];
            if *hits == 0 {
                self.seen.push(id);
            }
            *hits += 1;
            if overlaps {
                self.keeper.offer(id, *hits, copy);
            }
        }
    }

    /// The hits so far, which start again from zero.
    fn take(&mut self) -> Vec<Sighting> {
        let sighting = |id| {
            let hits = std::mem::take(&mut self.hits[id as usize]);
            Sighting { id, hits, worth: 0.0, overlap: Overlap::default() }
        };
        self.seen.drain(..).map(sighting).collect()
    }
}
