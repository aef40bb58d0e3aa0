//! Divides the colors of each requested forest among its branches, at one vertex.
//!
//! Each split of a color set is drawn with a probability proportional to its term in the
//! convolution (Motivo, section 2.2). The vertex was drawn with a weight that was rounded up, so
//! the sample is rejected here with the probability that cancels the excess.

use super::request::{Appender, Choice, Dice, Request, Samples};
use crate::simd::{kernel, prefetch};
use crate::urn::View;
use crate::urn::cell::Cell;
use crate::urn::coloring::sets::{Absolute, Relative};
use crate::urn::treelets::convolution::{LANES, Values};
use crate::urn::treelets::{ForestId, Recipe};
use crate::urn::tuning::UNIT;

/// One thread's scratch space for splitting.
pub(crate) struct Splitter<'a> {
    view: View<'a>,
    pub values: Values<'a>,
    /// The cumulative weights of the splits of the requested forest. Consecutive requests for the
    /// same forest and colors reuse them.
    outer: Vec<f64>,
    /// The cumulative weights of the splits of a smaller forest within the requested one.
    inner: Vec<f64>,
    /// New branch requests, by size.
    branches: Vec<Vec<Request>>,
    neighbors: ByColor,
}

/// The sample and the vertex that a forest belongs to.
#[derive(Clone, Copy)]
struct Place {
    request: Request,
    dice: Dice,
    lane: usize,
    color: usize,
}

impl<'a> Splitter<'a> {
    pub(in crate::urn) fn new(view: View<'a>) -> Splitter<'a> {
        let treelets = view.plan.treelets;
        let values = Values::new(treelets, view.plan.isa);
        let branches = vec![Vec::new(); treelets.levels.len()];
        Splitter {
            view,
            values,
            outer: vec![],
            inner: vec![],
            branches,
            neighbors: ByColor::default(),
        }
    }

    /// Splits `requests`, which are sorted by vertex and have branches of up to `max_branch`
    /// vertices. Leaves are drawn immediately. Requests for larger branches are appended to
    /// `lists`, by size.
    pub(crate) fn split(
        &mut self,
        requests: &[Request],
        max_branch: usize,
        samples: Samples,
        lists: &[Appender],
    ) {
        split_all(self.view.plan.isa, self, requests, max_branch, samples);
        lists.iter().zip(&mut self.branches).for_each(|(list, branches)| list.append(branches));
    }

    #[inline(always)]
    fn serve_all(&mut self, requests: &[Request], max_branch: usize, samples: Samples) {
        let view = self.view;
        let mut groups = requests.chunk_by(|a, b| a.vertex == b.vertex);
        let mut eight = || {
            let groups: [&[Request]; LANES] =
                std::array::from_fn(|_| groups.next().unwrap_or_default());
            let first = groups[0].first()?;
            let vertices = groups.map(|group| group.first().unwrap_or(first).vertex);
            for vertex in vertices {
                prefetch(view.graph.targets, view.graph.offsets[vertex as usize] as usize);
                if max_branch > 1 {
                    view.counts.prefetch(view.plan, max_branch, vertex);
                }
            }
            Some((groups, vertices))
        };
        let mut next = eight();
        let mut coming = requests.iter().skip(16);
        while let Some((groups, vertices)) = next {
            next = eight();
            if max_branch > 1 {
                view.counts.load(view.plan, max_branch, &vertices, &mut self.values);
            }
            for (lane, group) in groups.into_iter().enumerate() {
                let color = usize::from(view.colors[vertices[lane] as usize]);
                let mut last = None;
                self.neighbors.sorted = false;
                for &request in group {
                    coming.next().inspect(|coming| samples.prefetch(coming.sample));
                    if request.tree == Request::VOID {
                        continue;
                    }
                    let place = Place { request, dice: samples.dice(request.sample), lane, color };
                    let fresh = last.replace(request.column()) != Some(request.column());
                    self.serve(place, fresh, samples);
                }
            }
        }
    }

    /// Splits one request. `fresh` is false if the previous request had the same vertex, forest and
    /// colors, so that `self.outer` is still valid.
    #[inline(always)]
    fn serve(&mut self, place: Place, fresh: bool, samples: Samples) {
        let view = self.view;
        let treelets = view.plan.treelets;
        let Place { request, .. } = place;
        let k = samples.k;
        samples.place(request.sample, place.color, request.vertex);
        let mut leaves = 0;
        // The forest's count before rounding, which is computed below. For a single branch it
        // equals the bound, because that count is a stored cell.
        let mut count = request.bound();
        let mut open = [(0, Relative(0)); 8];
        let mut depth = 0;
        let (mut id, mut colors) = (request.tree, request.colors());
        loop {
            let forest = treelets.get(id);
            match forest.recipe {
                _ if forest.only_leaves => leaves |= colors.0,
                Recipe::Branch(tree) => {
                    let sum =
                        self.values.cells()[forest.at + treelets.sets.rank(colors)].0[place.lane];
                    let draw =
                        place.dice.roll(Choice::Pick, colors.absolute(place.color, k)).unit() * sum;
                    let number = (draw as f32).to_bits();
                    let branch = Request { number, colors: colors.0, tree, ..request };
                    self.branches[forest.size].push(branch);
                }
                Recipe::Product { parts, ways, share } => {
                    let outermost = id == request.tree;
                    let left =
                        self.choose(place, parts, ways, colors, outermost, fresh || !outermost);
                    if outermost {
                        count = self.outer[ways - 1] * share;
                    }
                    open[depth] = (parts[1], Relative(colors.0 ^ left.0));
                    (id, colors, depth) = (parts[0], left, depth + 1);
                    continue;
                }
            }
            let Some(above) = depth.checked_sub(1) else { break };
            ((id, colors), depth) = (open[above], above);
        }
        if leaves != 0 && !self.neighbors.sorted {
            self.neighbors.sort(view.graph.neighbors(request.vertex), view.neighbor_colors);
        }
        let mut stars = 1.0;
        for color in Relative(leaves).absolute(place.color, k).colors() {
            let choices = self.neighbors.of(color);
            let stored = Cell::above(choices.len() as f32).value();
            stars *= f64::from(stored) * UNIT;
            let key = place.dice.roll(Choice::Pick, Absolute(1 << color));
            match choices.get(key.below(stored as usize)) {
                Some(&leaf) => samples.place(request.sample, color, leaf),
                None => samples.reject(request.sample),
            }
        }
        if leaves == request.colors {
            count = stars;
        }
        let key = place.dice.roll(Choice::Keep, Absolute(1 << place.color));
        if key.unit() * request.bound() >= count {
            samples.reject(request.sample);
        }
    }

    /// Draws the colors of the first of two forests. Each split is weighted by its number of
    /// copies.
    #[inline(always)]
    fn choose(
        &mut self,
        place: Place,
        parts: [ForestId; 2],
        ways: usize,
        colors: Relative,
        outermost: bool,
        weigh: bool,
    ) -> Relative {
        let treelets = self.view.plan.treelets;
        let (left, right) = (treelets.get(parts[0]), treelets.get(parts[1]));
        let splits = treelets.sets.splits(left.size, right.size);
        let splits = &splits[treelets.sets.rank(colors) * ways..][..ways];
        let running = if outermost { &mut self.outer } else { &mut self.inner };
        if weigh {
            self.values.compute(parts[0]);
            self.values.compute(parts[1]);
            let cells = self.values.cells();
            let lane = place.lane % LANES;
            let mut total = 0.0;
            running.clear();
            running.extend(splits.iter().map(|&[a, b]| {
                total += cells[left.at + usize::from(a)].0[lane]
                    * cells[right.at + usize::from(b)].0[lane];
                total
            }));
        }
        let key = place.dice.roll(Choice::Split, colors.absolute(place.color, treelets.k));
        let draw = key.unit() * running[ways - 1];
        // For short lists, count instead of using binary search, whose steps depend on each other.
        let passed = match ways {
            ..=128 => running.iter().map(|&total| usize::from(total <= draw)).sum(),
            _ => running.partition_point(|&total| total <= draw),
        };
        let [rank, _] = splits[passed];
        treelets.sets.of_size(left.size)[usize::from(rank)]
    }
}

kernel! {
    fn split_all(
        _simd,
        splitter: &mut Splitter,
        requests: &[Request],
        max_branch: usize,
        samples: Samples,
    ) {
        splitter.serve_all(requests, max_branch, samples);
    }
}

/// One vertex's neighbors, sorted by color.
#[derive(Default)]
struct ByColor {
    sorted: bool,
    ends: [u32; 17],
    colors: Vec<u8>,
    vertices: Vec<u32>,
}

impl ByColor {
    fn sort(&mut self, neighbors: &[u32], colors: &[u8]) {
        if self.vertices.len() < neighbors.len() {
            (self.colors, self.vertices) = (vec![0; neighbors.len()], vec![0; neighbors.len()]);
        }
        let mut next = [0; 16];
        for (color, &neighbor) in self.colors.iter_mut().zip(neighbors) {
            *color = colors[neighbor as usize];
            next[usize::from(*color & 15)] += 1;
        }
        for (color, next) in next.iter_mut().enumerate() {
            self.ends[color + 1] = self.ends[color] + *next;
            *next = self.ends[color];
        }
        for (&color, &neighbor) in self.colors.iter().zip(neighbors) {
            let next = &mut next[usize::from(color & 15)];
            self.vertices[*next as usize] = neighbor;
            *next += 1;
        }
        self.sorted = true;
    }

    #[inline(always)]
    fn of(&self, color: usize) -> &[u32] {
        &self.vertices[self.ends[color] as usize..self.ends[color + 1] as usize]
    }
}
