//! Draws from the tails in steps, so that each step reads the graph in order.
//!
//! First each particle proposes its draws. A draw from a long list is at this point only a position
//! in that list. One sweep finds the vertices at those positions, and a second sweep reads each
//! drawn vertex's own list to find its mask.

use std::ops::Range;

use super::extend::Draws;
use super::neighbors::stack::{MEMBER, Stack};
use super::neighbors::tail_sampler::{Draw, Sought, Spot};
use super::neighbors::tails::Tails;
use super::resampling::particles::Particles;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::simd::{kernel, prefetch};
use crate::store::radix;

/// A draw that needs the neighbor list of `vertex`.
#[derive(Clone, Copy, Default)]
pub(super) struct Request {
    vertex: u32,
    /// The index of the draw in [`Tails::draws`].
    draw: u32,
    /// In the sweep for vertices, the position in the list. In the sweep for masks, the index of
    /// the draw's particle.
    detail: u32,
}

#[derive(Default)]
pub(super) struct Requests(Vec<Request>);

/// The prefetch distance, in requests.
const AHEAD: usize = 8;

impl Requests {
    /// Removes all requests, and reserves space for `capacity` new ones.
    pub(super) fn clear(&mut self, capacity: usize) {
        self.0.clear();
        self.0.reserve_exact(capacity);
    }

    /// Asks for the list of each drawn vertex.
    pub(super) fn ask_for_masks(&mut self, tails: &Tails) {
        self.0.clear();
        let mut draws = tails.draws.iter().zip(0..);
        tails.owners().for_each(|particle| {
            let request = |(drawn, draw): (&Draw, u32)| Request {
                vertex: drawn.vertex,
                draw,
                detail: particle as u32,
            };
            self.0.extend(draws.next().map(request));
        });
    }

    /// Sorts the requests by vertex. All their vertices must be less than `end`.
    pub(super) fn sort(
        &mut self,
        spare: &mut Vec<Request>,
        end: u32,
        context: &Context,
    ) -> Result<()> {
        if spare.len() < self.0.len() {
            *spare = Vec::new();
            *spare = vec![Request::default(); self.0.capacity()];
        }
        let start = self.0.as_ptr();
        let (sorted, other) =
            radix::sort(&mut self.0, spare, end.into(), |request| request.vertex.into(), context)?;
        if sorted.as_ptr() != start {
            other.copy_from_slice(sorted);
        }
        Ok(())
    }

    /// The requests for the lists of `vertices`. The requests must be sorted.
    pub(super) fn within(&self, vertices: &Range<u32>) -> &[Request] {
        let before = |end| self.0.partition_point(|request| request.vertex < end);
        &self.0[before(vertices.start)..before(vertices.end)]
    }
}

kernel! {
    /// Stores the draws of `particles` in `tails` until that is full, and adds a request for each
    /// draw from a long list.
    pub(super) fn propose(
        _simd,
        particles: &Particles,
        stack: &mut Stack,
        draws: Draws,
        tails: &mut Tails,
        requests: &mut Requests,
    ) {
        let mut proposed = Vec::new();
        let mut asked = Vec::new();
        for at in 0..particles.all.len() {
            stack.expect(particles.coming(at), true);
            proposed.clear();
            asked.clear();
            let set = particles.members(at);
            if set.iter().any(|&vertex| vertex < stack.tiers.long) {
                for &vertex in stack.rewind(set) {
                    stack.push_tail(vertex);
                }
                draws.of(particles, at).spots(stack, |spot, barred, times| match spot {
                    Spot::Vertex(vertex) => {
                        let draw = Draw { vertex, mask: stack.masks[vertex as usize], barred, times };
                        proposed.extend(Some(draw).filter(Draw::belongs));
                    }
                    Spot::InList { member, place } => {
                        let draw = (tails.draws.len() + proposed.len()) as u32;
                        asked.push(Request { vertex: member, draw, detail: place });
                        proposed.push(Draw { vertex: 0, mask: 0, barred, times });
                    }
                });
            }
            if !tails.remember(at, &proposed) {
                return;
            }
            requests.0.extend_from_slice(&asked);
        }
    }
}

pub(super) fn find_vertices(graph: Csr, requests: &[Request], draws: &mut [Draw]) {
    for (at, request) in requests.iter().enumerate() {
        if let Some(soon) = requests.get(at + 2 * AHEAD) {
            prefetch(graph.neighbors(soon.vertex), soon.detail as usize);
            prefetch(draws, soon.draw as usize);
        }
        draws[request.draw as usize].vertex =
            graph.neighbors(request.vertex)[request.detail as usize];
    }
}

kernel! {
    pub(super) fn find_masks(
        simd,
        graph: Csr,
        requests: &[Request],
        particles: &Particles,
        draws: &mut [Draw],
    ) {
        for (at, request) in requests.iter().enumerate() {
            if let Some(later) = requests.get(at + 2 * AHEAD) {
                prefetch(graph.offsets, later.vertex as usize);
                prefetch(particles.members(later.detail as usize), 0);
                prefetch(draws, later.draw as usize);
                let soon = graph.neighbors(requests[at + AHEAD].vertex);
                (0..4).for_each(|line| prefetch(soon, 16 * line));
            }
            let set = particles.members(request.detail as usize);
            let mask = Sought::new(set.iter().copied().map(Some)).find(simd, graph.neighbors(request.vertex));
            let is_member = set.iter().fold(false, |is, &member| is | (member == request.vertex));
            draws[request.draw as usize].mask = if is_member { MEMBER } else { mask };
        }
    }
}
