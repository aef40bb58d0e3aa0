//! Draws from the tails in steps, so that each step reads the graph in order.
//!
//! First each particle proposes its draws, of which those from long lists are only places. A sweep
//! finds the vertices at those places, and another finds each drawn vertex's mask in its list.

use std::ops::Range;

use super::draws::{Draw, Sought, Spot};
use super::extend::Draws;
use super::particles::Particles;
use super::stack::{MEMBER, Stack};
use super::tails::Tails;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::simd::{kernel, prefetch};
use crate::store::radix;

/// A draw that waits for the list of a vertex.
#[derive(Clone, Copy, Default)]
pub(super) struct Request {
    vertex: u32,
    /// Its place in the tails.
    draw: u32,
    /// In the first sweep the place in that list, and in the second the draw's particle.
    detail: u32,
}

#[derive(Default)]
pub(super) struct Requests(Vec<Request>);

/// The requests between a prefetch and its use.
const AHEAD: usize = 8;

impl Requests {
    /// Makes room for so many.
    pub(super) fn clear(&mut self, room: usize) {
        self.0.clear();
        self.0.reserve_exact(room);
    }

    /// Asks for the list of each drawn vertex.
    pub(super) fn ask_for_masks(&mut self, tails: &Tails) {
        self.0.clear();
        let mut draws = tails.draws.iter().zip(0..);
        tails.owners().for_each(|particle| {
            let request = |(own, draw): (&Draw, u32)| Request {
                vertex: own.vertex,
                draw,
                detail: particle as u32,
            };
            self.0.extend(draws.next().map(request));
        });
    }

    /// Sorts them by vertex, all of which are before `end`.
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
        let own = self.0.as_ptr();
        let (sorted, other) =
            radix::sort(&mut self.0, spare, end.into(), |request| request.vertex.into(), context)?;
        if sorted.as_ptr() != own {
            other.copy_from_slice(sorted);
        }
        Ok(())
    }

    /// Those for the lists of these `vertices`, once they are sorted.
    pub(super) fn within(&self, vertices: &Range<u32>) -> &[Request] {
        let before = |end| self.0.partition_point(|request| request.vertex < end);
        &self.0[before(vertices.start)..before(vertices.end)]
    }
}

kernel! {
    /// Enters the draws of `particles` in `tails` while there is room, and asks for their vertices.
    pub(super) fn propose(
        _simd,
        particles: &Particles,
        stack: &mut Stack,
        draws: Draws,
        tails: &mut Tails,
        requests: &mut Requests,
    ) {
        let mut own = Vec::new();
        let mut asked = Vec::new();
        for at in 0..particles.all.len() {
            stack.expect(particles.coming(at), true);
            own.clear();
            asked.clear();
            let set = particles.members(at);
            if set.iter().any(|&vertex| vertex < stack.tiers.long) {
                for &vertex in stack.rewind(set) {
                    stack.push_tail(vertex);
                }
                draws.of(particles, at).spots(stack, |spot, barred, times| match spot {
                    Spot::Vertex(vertex) => {
                        let draw = Draw { vertex, mask: stack.masks[vertex as usize], barred, times };
                        own.extend(Some(draw).filter(Draw::belongs));
                    }
                    Spot::InList { member, place } => {
                        let draw = (tails.draws.len() + own.len()) as u32;
                        asked.push(Request { vertex: member, draw, detail: place });
                        own.push(Draw { vertex: 0, mask: 0, barred, times });
                    }
                });
            }
            if !tails.remember(at, &own) {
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
