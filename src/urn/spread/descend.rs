//! Drawing in parts. A request goes to the part that owns its vertex, and each vertex that is drawn
//! goes to the task that puts its sample together.

use std::sync::atomic::AtomicBool;

use super::order::{CHUNK, Draw, Kind};
use super::task::Work;
use super::wants::Wants;
use crate::error::Result;
use crate::graph::parts::Home;
use crate::store::{Buffer, radix};
use crate::urn::View;
use crate::urn::cell::Cell;
use crate::urn::draw::descent::Descent;
use crate::urn::draw::pick::{self, Rows};
use crate::urn::draw::request::{Request, Samples, by_vertex};
use crate::urn::draw::{atomic, roots};
use crate::urn::table::Counts;

/// In place of a vertex: none was drawn, or the sample is rejected.
pub(super) const NOBODY: u32 = u32::MAX;

impl Draw {
    /// Its samples, without a place for their vertices.
    fn samples<'a>(&self, k: usize) -> Samples<'a> {
        Samples { k, key: self.key, first: self.first, numbers: None, vertices: &[], rejected: &[] }
    }
}

/// A part has requests of only some samples of a draw. So each request stands for a sample of its own.
struct StandIns {
    /// For each, the sample of the draw.
    numbers: Vec<u32>,
    rejected: Vec<AtomicBool>,
}

impl StandIns {
    fn new(requests: &mut [Request]) -> StandIns {
        let own = requests.iter_mut().zip(0..);
        let numbers = Vec::from_iter(own.map(|(one, at)| std::mem::replace(&mut one.sample, at)));
        StandIns { rejected: numbers.iter().map(|_| AtomicBool::new(false)).collect(), numbers }
    }

    fn samples(&self, draw: &Draw, k: usize) -> Samples<'_> {
        Samples { numbers: Some(&self.numbers), rejected: &self.rejected, ..draw.samples(k) }
    }

    /// The request with the draw's number for its sample.
    fn restored(&self, request: &Request) -> Request {
        Request { sample: self.numbers[request.sample as usize], ..*request }
    }
}

/// The vertices that a task has drawn for one draw, by chunk.
struct Placements(Vec<Vec<[u32; 2]>>);

impl Placements {
    /// It starts with the samples that were rejected.
    fn new(draw: &Draw, stand_ins: &mut StandIns) -> Placements {
        let mut placements = Placements(vec![Vec::new(); draw.samples.div_ceil(CHUNK) as usize]);
        for (rejected, &sample) in stand_ins.rejected.iter_mut().zip(&stand_ins.numbers) {
            if *rejected.get_mut() {
                placements.add(sample, NOBODY);
            }
        }
        placements
    }

    #[inline]
    fn add(&mut self, sample: u32, vertex: u32) {
        self.0[(sample / CHUNK) as usize].push([sample % CHUNK, vertex]);
    }
}

impl<'a> Work<'a> {
    /// Each coloring that is drawn from, and its draws with their numbers.
    pub(super) fn by_coloring(&self) -> Vec<(usize, Vec<(usize, &'a Draw)>)> {
        let numbered = Vec::from_iter(self.draws.iter().enumerate());
        let groups = numbered.chunk_by(|a, b| a.1.coloring == b.1.coloring);
        groups.map(|group| (group[0].1.coloring, group.to_vec())).collect()
    }

    /// Sends each request to the part of its `home`, with its place there as its vertex.
    fn route(
        &mut self,
        unit: usize,
        requests: impl Iterator<Item = Request>,
        home: impl Fn(u32) -> Home,
    ) -> Result<()> {
        let mut by_part = vec![Vec::new(); self.layout.dealing.parts as usize];
        for request in requests {
            let Home { part, place } = home(request.vertex);
            by_part[part as usize].push(Request { vertex: place, ..request });
        }
        let mut all = by_part.iter().zip(0..);
        all.try_for_each(|(requests, to)| self.outbox.put(to, Kind::Forests.of(unit, 0), requests))
    }

    fn send_placements(&mut self, unit: usize, placements: Placements) -> Result<()> {
        placements.0.iter().enumerate().try_for_each(|(chunk, placed)| {
            let to = (unit + chunk) as u32 % self.layout.dealing.parts;
            self.outbox.put(to, Kind::Placed.of(unit, chunk), placed)
        })
    }

    /// Draws the block of each sample whose shape this part keeps.
    pub(super) fn begin(&mut self, ends: &[Vec<u64>]) -> Result<()> {
        let (dealing, k) = (self.layout.dealing, self.layout.encoding.k);
        for (coloring, draws) in self.by_coloring() {
            for shape in self.shapes_of(self.part) {
                let slots = self.inbox.one(Kind::Slots.of(coloring, shape))?;
                for &(unit, draw) in &draws {
                    let within = |end: u64| end.saturating_sub(draw.first).min(draw.samples.into());
                    let start = shape.checked_sub(1).map_or(0, |before| ends[unit][before]);
                    let own = within(start) as u32..within(ends[unit][shape]) as u32;
                    let (samples, slots) = (draw.samples(k), slots.items());
                    let requests = own.map(|sample| roots::in_block(samples, sample, shape, slots));
                    self.route(unit, requests, |block| dealing.home_of_block(block))?;
                }
            }
        }
        Ok(())
    }

    /// Splits the forests that have come, and asks for the cells that the largest branches need.
    pub(super) fn split(&mut self, widest: usize) -> Result<()> {
        let Work { plan, part: own, .. } = *self;
        let part = self.take_part()?;
        let halo = &part.halo.vertices();
        for (coloring, draws) in self.by_coloring() {
            let counts = &self.take_counts(coloring, widest)?;
            let weights = self.inbox.one(Kind::Weights.of(coloring, 0))?;
            let (colors, neighbor_colors) =
                (&self.own_colors(coloring), &self.colors_of(coloring, halo));
            let view = View { plan, graph: part.csr(), colors, neighbor_colors, counts };
            for (unit, draw) in draws {
                let mut branches =
                    self.split_draw(unit, draw, view, weights.items(), halo, widest)?;
                branches.extend(self.inbox.joined::<Request>(Kind::Branches.of(unit, widest))?);
                if !branches.is_empty() {
                    self.outbox.put(own, Kind::Branches.of(unit, widest), &branches)?;
                    self.ask(unit, Wants::new(view, halo, widest, &branches, self.layout))?;
                }
            }
        }
        Ok(())
    }

    /// Gives the new branches of `widest` vertices. `weights` are there if the forests are whole
    /// trees, which are still in their blocks.
    fn split_draw(
        &mut self,
        unit: usize,
        draw: &Draw,
        view: View,
        weights: &[Cell],
        halo: &[u32],
        widest: usize,
    ) -> Result<Vec<Request>> {
        let Work { layout, context, part, .. } = *self;
        let k = layout.encoding.k;
        let mut requests: Vec<Request> = self.inbox.joined(Kind::Forests.of(unit, 0))?;
        if requests.is_empty() {
            return Ok(requests);
        }
        let mut stand_ins = StandIns::new(&mut requests);
        let mut drawn = vec![NOBODY; requests.len() * k];
        let samples = Samples { vertices: atomic(&mut drawn), ..stand_ins.samples(draw, k) };
        let mut below = widest;
        if widest == k / 2 {
            roots::find(&mut requests, weights, view.plan.treelets, samples, context)?;
            below = k - 1;
        }
        let places = Vec::from_iter(requests.iter().map(|request| request.vertex));
        let room = |size| Buffer::zeroed(below / size * requests.len());
        let mut lists = (2..=widest).map(room).collect::<Result<Vec<Buffer<Request>>>>()?;
        let mut descent = Descent::new(view, samples, lists.iter_mut().map(|l| &mut **l), context);
        descent.split(&mut requests, &mut Buffer::zeroed(places.len())?, widest)?;
        drop(requests);
        let mut branches = Vec::new();
        for (size, (list, length)) in descent.lists.iter().enumerate().skip(2) {
            branches = list[..*length].iter().map(|branch| stand_ins.restored(branch)).collect();
            if size < widest {
                self.outbox.put(part, Kind::Branches.of(unit, size), &branches)?;
            }
        }
        drop(descent);
        drop(lists);

        let mut placements = Placements::new(draw, &mut stand_ins);
        for ((drawn, &sample), place) in
            drawn.chunks_exact_mut(k).zip(&stand_ins.numbers).zip(places)
        {
            placements.add(sample, layout.dealing.vertex(Home { part, place }));
            drawn[usize::from(view.colors[place as usize])] = NOBODY;
            let leaves = drawn.iter().filter(|&&leaf| leaf != NOBODY);
            leaves.for_each(|&leaf| placements.add(sample, halo[leaf as usize]));
        }
        self.send_placements(unit, placements).map(|()| branches)
    }

    /// Picks the roots of the branches of this `size`, from the cells that were asked for.
    pub(super) fn pick(&mut self, size: usize) -> Result<()> {
        let Work { layout, plan, context, .. } = *self;
        let (part, table) = (self.take_part()?, &plan.tables[size - 1]);
        let (halo, counts, stride) = (&part.halo.vertices(), &Counts::default(), table.rows.stride);
        let window = &mut Buffer::zeroed(layout.window(stride).min(halo.len()) * stride)?;
        for (coloring, draws) in self.by_coloring() {
            let (colors, neighbor_colors) =
                (&self.own_colors(coloring), &self.colors_of(coloring, halo));
            let view = View { plan, graph: part.csr(), colors, neighbor_colors, counts };
            for (unit, draw) in draws {
                let mut requests: Vec<Request> =
                    self.inbox.joined(Kind::Branches.of(unit, size))?;
                if requests.is_empty() {
                    continue;
                }
                let mut wants = Wants::new(view, halo, size, &requests, layout);
                let mut stand_ins = StandIns::new(&mut requests);
                let mut spare = Buffer::zeroed(requests.len())?;
                let (requests, spare) = radix::sort(
                    &mut requests,
                    &mut spare,
                    colors.len() as u64,
                    by_vertex,
                    context,
                )?;
                let fill =
                    &mut |places, rows: &mut [Cell]| self.unpack(unit, &mut wants, places, rows);
                let samples = stand_ins.samples(draw, plan.treelets.k);
                let rows = Rows::InWindows { window, fill };
                pick::pick_all(view, samples, table, requests, spare, rows, context)?;
                let picked = requests.iter().filter(|request| request.tree != Request::VOID);
                let forests = picked.map(|request| stand_ins.restored(request));
                self.route(unit, forests, |root| layout.dealing.home(halo[root as usize]))?;
                self.send_placements(unit, Placements::new(draw, &mut stand_ins))?;
            }
        }
        Ok(())
    }
}
