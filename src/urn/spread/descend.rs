//! Distributed sampling. A request is sent to the part that owns its vertex, and each drawn vertex
//! is sent to the task that assembles its sample.

use std::sync::atomic::AtomicBool;

use super::row_requests::RowRequests;
use super::spec::{CHUNK, Draw, MessageKind};
use super::work::Work;
use crate::error::Result;
use crate::graph::parts::Home;
use crate::store::shuffle::Kind;
use crate::store::{Buffer, radix};
use crate::urn::View;
use crate::urn::cell::Cell;
use crate::urn::draw::descent::Descent;
use crate::urn::draw::pick::{self, Rows};
use crate::urn::draw::request::{Request, Samples, atomic, by_vertex};
use crate::urn::draw::roots;
use crate::urn::table::Counts;

/// A placeholder for a vertex that has not been drawn. It also marks a rejected sample.
pub(super) const NO_VERTEX: u32 = u32::MAX;

impl Draw {
    /// The random keys of this draw's samples, without storage for vertices or rejections.
    fn samples<'a>(&self, k: usize) -> Samples<'a> {
        Samples { k, key: self.key, first: self.first, numbers: None, vertices: &[], rejected: &[] }
    }
}

/// Local sample numbers. A part holds requests for only some samples of a draw, so each request is
/// renumbered as a separate sample, which keeps the arrays of samples dense.
struct LocalSamples {
    /// For each request, the number of its sample within the draw.
    numbers: Vec<u32>,
    rejected: Vec<AtomicBool>,
}

impl LocalSamples {
    fn new(requests: &mut [Request]) -> LocalSamples {
        let numbered = requests.iter_mut().zip(0..);
        let numbers =
            Vec::from_iter(numbered.map(|(one, at)| std::mem::replace(&mut one.sample, at)));
        LocalSamples { rejected: numbers.iter().map(|_| AtomicBool::new(false)).collect(), numbers }
    }

    fn samples(&self, draw: &Draw, k: usize) -> Samples<'_> {
        Samples { numbers: Some(&self.numbers), rejected: &self.rejected, ..draw.samples(k) }
    }

    /// A copy of `request` with its original sample number.
    fn restored(&self, request: &Request) -> Request {
        Request { sample: self.numbers[request.sample as usize], ..*request }
    }
}

/// The pairs of sample and vertex that a task has drawn for one draw, grouped by chunk.
struct Placements(Vec<Vec<[u32; 2]>>);

impl Placements {
    /// Starts with one `NO_VERTEX` entry for each rejected request.
    fn new(draw: &Draw, local_samples: &mut LocalSamples) -> Placements {
        let mut placements = Placements(vec![Vec::new(); draw.samples.div_ceil(CHUNK) as usize]);
        for (rejected, &sample) in local_samples.rejected.iter_mut().zip(&local_samples.numbers) {
            if *rejected.get_mut() {
                placements.add(sample, NO_VERTEX);
            }
        }
        placements
    }

    #[inline]
    fn add(&mut self, sample: u32, vertex: u32) {
        self.0[(sample / CHUNK) as usize].push([sample % CHUNK, vertex]);
    }
}

impl Work<'_> {
    /// Sends each request to the part that `home` names for its vertex, and replaces the vertex by
    /// its local index in that part.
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
        all.try_for_each(|(requests, to)| {
            self.outbox.put(to, MessageKind::Forests.of(unit, 0), requests)
        })
    }

    fn send_placements(&mut self, unit: usize, placements: Placements) -> Result<()> {
        placements.0.iter().enumerate().try_for_each(|(chunk, placed)| {
            let to = (unit + chunk) as u32 % self.layout.dealing.parts;
            self.outbox.put(to, MessageKind::Placed.of(unit, chunk), placed)
        })
    }

    /// Draws the block that contains the root, for each sample whose shape belongs to this part.
    pub(super) fn begin(&mut self, ends: &[Vec<u64>]) -> Result<()> {
        let (dealing, k) = (self.layout.dealing, self.layout.encoding.k);
        for (coloring, draws) in self.by_coloring() {
            for shape in self.shapes_of(self.part) {
                let slots = self.inbox.one(MessageKind::Slots.of(coloring, shape))?;
                for &(unit, draw) in &draws {
                    let within = |end: u64| end.saturating_sub(draw.first).min(draw.samples.into());
                    let start = shape.checked_sub(1).map_or(0, |before| ends[unit][before]);
                    let numbers = within(start) as u32..within(ends[unit][shape]) as u32;
                    let (samples, slots) = (draw.samples(k), slots.items());
                    let requests =
                        numbers.map(|sample| roots::in_block(samples, sample, shape, slots));
                    self.route(unit, requests, |block| dealing.home_of_block(block))?;
                }
            }
        }
        Ok(())
    }

    /// Splits the colors of the received forests among their branches, and requests the row cells
    /// that are needed to pick the branches of `max_branch` vertices.
    pub(super) fn split(&mut self, max_branch: usize) -> Result<()> {
        let Work { plan, part: part_number, .. } = *self;
        let part = self.take_part()?;
        let halo = &part.halo.vertices();
        for (coloring, draws) in self.by_coloring() {
            let counts = &self.take_counts(coloring, max_branch)?;
            let weights = self.inbox.one(MessageKind::Weights.of(coloring, 0))?;
            let (colors, neighbor_colors) =
                (&self.local_colors(coloring), &self.colors_of(coloring, halo));
            let view = View { plan, graph: part.csr(), colors, neighbor_colors, counts };
            for (unit, draw) in draws {
                let mut branches =
                    self.split_draw(unit, draw, view, weights.items(), halo, max_branch)?;
                branches.extend(
                    self.inbox.joined::<Request>(MessageKind::Branches.of(unit, max_branch))?,
                );
                if !branches.is_empty() {
                    self.outbox.put(
                        part_number,
                        MessageKind::Branches.of(unit, max_branch),
                        &branches,
                    )?;
                    self.ask(
                        unit,
                        RowRequests::new(view, halo, max_branch, &branches, self.layout),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Splits the forests of one draw, and returns the new requests for branches of `max_branch`
    /// vertices. In the first split, each request names only a block of vertices, and its root is
    /// drawn here from `weights`. Later splits do not use `weights`.
    fn split_draw(
        &mut self,
        unit: usize,
        draw: &Draw,
        view: View,
        weights: &[Cell],
        halo: &[u32],
        max_branch: usize,
    ) -> Result<Vec<Request>> {
        let Work { layout, context, part, .. } = *self;
        let k = layout.encoding.k;
        let mut requests: Vec<Request> = self.inbox.joined(MessageKind::Forests.of(unit, 0))?;
        if requests.is_empty() {
            return Ok(requests);
        }
        let mut local_samples = LocalSamples::new(&mut requests);
        let mut drawn = vec![NO_VERTEX; requests.len() * k];
        let samples = Samples { vertices: atomic(&mut drawn), ..local_samples.samples(draw, k) };
        let mut below = max_branch;
        if max_branch == k / 2 {
            roots::find(&mut requests, weights, view.plan.treelets, samples, context)?;
            below = k - 1;
        }
        let places = Vec::from_iter(requests.iter().map(|request| request.vertex));
        let allocate = |size| Buffer::zeroed(below / size * requests.len());
        let mut lists = (2..=max_branch).map(allocate).collect::<Result<Vec<Buffer<Request>>>>()?;
        let mut descent = Descent::new(view, samples, lists.iter_mut().map(|l| &mut **l), context);
        descent.split(&mut requests, &mut Buffer::zeroed(places.len())?, max_branch)?;
        drop(requests);
        let mut branches = Vec::new();
        for (size, (list, length)) in descent.lists.iter().enumerate().skip(2) {
            branches =
                list[..*length].iter().map(|branch| local_samples.restored(branch)).collect();
            if size < max_branch {
                self.outbox.put(part, MessageKind::Branches.of(unit, size), &branches)?;
            }
        }
        drop(descent);
        drop(lists);

        let mut placements = Placements::new(draw, &mut local_samples);
        for ((drawn, &sample), place) in
            drawn.chunks_exact_mut(k).zip(&local_samples.numbers).zip(places)
        {
            placements.add(sample, layout.dealing.vertex(Home { part, place }));
            drawn[usize::from(view.colors[place as usize])] = NO_VERTEX;
            let leaves = drawn.iter().filter(|&&leaf| leaf != NO_VERTEX);
            leaves.for_each(|&leaf| placements.add(sample, halo[leaf as usize]));
        }
        self.send_placements(unit, placements)?;
        Ok(branches)
    }

    /// Picks the roots of the branches of `size` vertices, using the cells that `split` requested.
    pub(super) fn pick(&mut self, size: usize) -> Result<()> {
        let Work { layout, plan, context, .. } = *self;
        let (part, table) = (self.take_part()?, &plan.tables[size - 1]);
        let (halo, counts, stride) = (&part.halo.vertices(), &Counts::default(), table.rows.stride);
        let window = &mut Buffer::zeroed(layout.window(stride).min(halo.len()) * stride)?;
        for (coloring, draws) in self.by_coloring() {
            let (colors, neighbor_colors) =
                (&self.local_colors(coloring), &self.colors_of(coloring, halo));
            let view = View { plan, graph: part.csr(), colors, neighbor_colors, counts };
            for (unit, draw) in draws {
                let mut requests: Vec<Request> =
                    self.inbox.joined(MessageKind::Branches.of(unit, size))?;
                if requests.is_empty() {
                    continue;
                }
                let mut row_requests = RowRequests::new(view, halo, size, &requests, layout);
                let mut local_samples = LocalSamples::new(&mut requests);
                let mut spare = Buffer::zeroed(requests.len())?;
                let (requests, spare) = radix::sort(
                    &mut requests,
                    &mut spare,
                    colors.len() as u64,
                    by_vertex,
                    context,
                )?;
                let fill = &mut |places, rows: &mut [Cell]| {
                    self.unpack(unit, &mut row_requests, places, rows)
                };
                let samples = local_samples.samples(draw, plan.treelets.k);
                let rows = Rows::InWindows { window, fill };
                pick::pick_all(view, samples, table, requests, spare, rows, context)?;
                let picked = requests.iter().filter(|request| request.tree != Request::VOID);
                let forests = picked.map(|request| local_samples.restored(request));
                self.route(unit, forests, |root| layout.dealing.home(halo[root as usize]))?;
                self.send_placements(unit, Placements::new(draw, &mut local_samples))?;
            }
        }
        Ok(())
    }
}
