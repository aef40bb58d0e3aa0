//! Estimates the number of induced or non-induced copies of any pattern by lifting.
//!
//! A *particle* is a partial match with a weight. Each level extends the particles by one more
//! pattern vertex, and then resamples the resulting *children* (see `strata`). The weights of the
//! complete matches add up to an unbiased estimate. One such run is a *replicate*. The method
//! follows no paper; docs/method.md explains its design.

mod cliques;
mod routes;
mod strata;

use std::ops::Range;

pub(super) use self::cliques::CliqueSampler;
pub(super) use self::routes::Routes;
use self::strata::{Child, role, stratum, thin};
use super::budget;
use super::host::Host;
use super::listing::{Images, Listing};
use super::query::Query;
use super::trials::Trial;
use crate::context::Context;
use crate::error::Result;
use crate::graphlet::{Wanted, Ways};
use crate::lifting::{ScanLimits, Tiers};
use crate::stats::Key;

/// The number of particles in the largest replicates, and in the largest pilots.
pub(super) const PARTICLES: usize = 1 << 11;
pub(super) const PILOT_PARTICLES: usize = 1 << 9;

/// The first entries of a neighbor list, its *front*, are all examined. After them, the list is cut
/// into ranges of doubling length, and half that number are sampled from each. This is the longest
/// front.
const FRONT: usize = 64;

/// The shortest fronts: for a step that follows one edge, and for a step that closes a cycle.
const MIN_FRONTS: [usize; 2] = [2, 4];

/// The front grows while a level has fewer children than this for each particle that it will keep.
const CHILDREN_PER_PARTICLE: usize = 2;

/// In a graph with at most this many arcs, a large replicate may well hold every partial match.
const SMALL_GRAPH_ARCS: usize = 1 << 12;

/// The approximate number of vertices that all particles of a level together examine in each tier
/// of twins.
const LOOKS_AMONG_TWINS: usize = 8 * PARTICLES;

#[derive(Clone, Copy)]
struct Particle {
    images: Images,
    weight: f64,
    /// The number of edges among the particle's vertices that the pattern does not require.
    further: u32,
    /// See [`Child::mark`].
    mark: u32,
}

/// The pattern edges that remain to be matched at one placed vertex.
#[derive(Clone, Copy)]
struct Need {
    /// The number of its pattern neighbors that are already placed.
    placed: usize,
    /// The number of unplaced neighbors for which it will be the only earlier neighbor.
    branches: usize,
    /// Whether it has any other unplaced neighbor, which will close a cycle.
    closes: bool,
}

impl Need {
    /// A heuristic estimate of the number of ways to match the remaining edges at a graph vertex of
    /// this `degree`. It is zero only if there is no way. If cycles are
    /// still to be closed, they contribute the free degree to the power 3/4.
    #[inline(always)]
    fn ways(self, degree: usize) -> f64 {
        let free = degree.saturating_sub(self.placed);
        if free < self.branches + usize::from(self.closes) {
            return 0.0;
        }
        let left = (free - self.branches) as u32 as f32;
        let closing = if self.closes { f64::from((left * left.sqrt()).sqrt()) } else { 1.0 };
        (0..self.branches).fold(closing, |ways, taken| ways * f64::from((free - taken) as u32))
    }
}

/// The step that places one pattern vertex.
struct Level {
    vertex: usize,
    /// Each earlier vertex, with the edges that it still needs after `vertex` is placed.
    earlier: Vec<(usize, Need)>,
    need: Need,
}

pub(super) struct Lifter<'a> {
    graph: Host<'a>,
    tiers: Tiers,
    listing: Listing,
    levels: Vec<Level>,
    /// The graph vertices with the label of the first pattern vertex. `None` if it requires no
    /// label.
    roots: Option<Vec<u32>>,
    /// The ends of the ranges of roots that are sampled separately.
    root_ends: Vec<usize>,
    is_thorough: bool,
    is_anchored: bool,
    is_induced: bool,
    context: &'a Context,
}

/// One thread's working memory. After a replicate, `children` holds the complete matches.
#[derive(Default)]
pub(super) struct Population {
    particles: Vec<Particle>,
    children: Vec<Child>,
}

/// A systematic sample of `all`: every `stride`-th index from a random start, each with weight
/// `stride`.
#[inline(always)]
fn every(all: Range<usize>, stride: usize, key: Key) -> impl Iterator<Item = (usize, f64)> {
    (all.start + key.below(stride)..all.end).step_by(stride).map(move |at| (at, stride as f64))
}

/// The vertex at which each tier ends. Empty if the graph has no large groups of twins.
fn twin_cuts(tiers: &Tiers) -> impl Iterator<Item = u32> {
    let count = if tiers.has_twins() { tiers.count } else { 0 };
    (0..count).map(|tier| tiers.range(tier).end)
}

impl<'a> Lifter<'a> {
    /// Creates a lifter that starts at vertex 0 of the query. The query must have at most one
    /// anchor, and all its labels must occur in the graph.
    pub(super) fn new(
        graph: Host<'a>,
        query: &Query,
        induced: bool,
        context: &'a Context,
    ) -> Lifter<'a> {
        Lifter::with_tiers(graph, Tiers::new(graph.csr, ScanLimits::WHOLE), query, induced, context)
    }

    fn with_tiers(
        graph: Host<'a>,
        tiers: Tiers,
        query: &Query,
        induced: bool,
        context: &'a Context,
    ) -> Lifter<'a> {
        let listing = Listing::of_copies(query, induced).with_symmetric_maps();
        let (order, rows): (Vec<usize>, _) = (listing.order().collect(), query.graph.shape.rows());
        let before = |depth: usize| order[..depth].iter().fold(0u16, |set, v| set | 1 << v);
        let need = |u: usize, depth: usize| {
            let coming = (depth + 1..order.len()).filter(|&at| rows[u] >> order[at] & 1 == 1);
            let branches =
                coming.clone().filter(|&at| rows[order[at]] & before(at) == 1 << u).count();
            let placed = (rows[u] & before(depth + 1)).count_ones() as usize;
            Need { placed, branches, closes: coming.count() > branches }
        };
        let level = |(depth, &vertex): (usize, &usize)| Level {
            vertex,
            earlier: order[..depth].iter().map(|&u| (u, need(u, depth))).collect(),
            need: need(vertex, depth),
        };
        let label = query.graph.label(0);
        let all = 0..graph.vertices() as u32;
        let roots: Option<Vec<u32>> =
            (label != Wanted::ANY).then(|| all.filter(|&v| graph.has_label(v, label)).collect());
        let roots_before = |end: u32| {
            roots.as_ref().map_or(end as usize, |roots| roots.partition_point(|&v| v < end))
        };
        let cuts = (0..=32).map(|tier| graph.vertices_above((1 << tier) - 1));
        let mut root_ends: Vec<usize> = cuts.chain(twin_cuts(&tiers)).map(roots_before).collect();
        root_ends.sort_unstable();
        root_ends.dedup();
        Lifter {
            graph,
            tiers,
            levels: order.iter().enumerate().map(level).collect(),
            listing,
            roots,
            root_ends,
            is_thorough: tiers.has_twins() || graph.targets.len() <= SMALL_GRAPH_ARCS,
            is_anchored: query.anchors > 0,
            is_induced: induced,
            context,
        }
    }

    /// The pattern's number of vertices.
    pub(super) fn order(&self) -> usize {
        self.levels.len()
    }

    /// Whether this lifter always uses the longest front, and should get the largest replicates.
    /// Groups of twins need that, because they let a few partial matches carry much of a count.
    pub(super) fn is_thorough(&self) -> bool {
        self.is_thorough
    }

    /// Creates one population per thread, or fewer if the memory budget requires it. Each trial
    /// needs `extra_bytes` in addition to its population.
    pub(super) fn populations(&self, extra_bytes: u64) -> Result<Vec<Population>> {
        let max_degree = if self.graph.vertices() > 0 { self.graph.degree(0) } else { 0 };
        let longest = max_degree.clamp(FRONT, 1 << 12);
        let in_stretches = FRONT * (2 + (longest / FRONT).ilog2() as usize) / 2;
        let looked_at = (in_stretches + FRONT * twin_cuts(&self.tiers).count()).min(max_degree);
        let particle_bytes = 2 * size_of::<Particle>() + looked_at.max(16) * size_of::<Child>();
        let each = (PARTICLES * particle_bytes) as u64 + extra_bytes;
        let workers = budget::workers("lifting needs", each, self.context)?;
        Ok((0..workers).map(|_| Population::default()).collect())
    }

    /// A rough estimate of the number of copies, which takes a few milliseconds.
    pub(super) fn guess(&self) -> Result<f64> {
        self.replicate(&mut Population::default(), PILOT_PARTICLES, Key::new(0))
            .map(|trial| trial.total)
    }

    #[inline(always)]
    fn child(
        &self,
        level: &Level,
        vertex: u32,
        parent: u32,
        from: &Particle,
        weight: f64,
        ways: f64,
    ) -> Option<Child> {
        let degree = self.graph.degree(vertex);
        let score = weight * ways * level.need.ways(degree);
        (score > 0.0).then(|| Child {
            weight,
            score,
            parent,
            vertex,
            stratum: stratum(degree, from.further),
            mark: match role(&self.graph, &self.tiers, vertex) {
                Some(role) => from.mark.wrapping_add(role.at(level.vertex as u64).bits() as u32),
                None => from.mark,
            },
        })
    }

    /// Divides the `arcs` of one neighbor list into ranges, each with its sampling stride, and
    /// writes them to `stretches`. The stride restarts at each of the [`twin_cuts`], so
    /// that no small tier is skipped. About `among_twins` arcs are sampled from each tier of twins.
    fn stretches(
        &self,
        arcs: Range<usize>,
        front: usize,
        among_twins: usize,
        stretches: &mut Vec<(Range<usize>, usize)>,
    ) {
        let list = &self.graph.targets[arcs.clone()];
        let cuts =
            twin_cuts(&self.tiers).map(|cut| arcs.start + list.partition_point(|&v| v < cut));
        let mut start = arcs.start;
        stretches.clear();
        for (tier, end) in cuts.chain([arcs.end]).enumerate() {
            if start < end && self.tiers.distinct >> tier & 1 == 1 {
                stretches.push((start..end, (end - start).div_ceil(among_twins)));
            } else {
                let (mut range, mut stride) = (start..end.min(start + front), 1);
                while !range.is_empty() {
                    stretches.push((range.clone(), stride));
                    (range, stride) = (range.end..end.min(2 * range.end - start), 2 * stride);
                }
            }
            start = end;
        }
    }

    /// Samples images of the first pattern vertex from each degree tier. Returns whether every
    /// candidate was taken.
    fn begin(&self, population: &mut Population, particles: usize, key: Key) -> bool {
        let empty = Particle { images: [0; 16], weight: 1.0, further: 0, mark: 0 };
        population.particles = vec![empty];
        let root = |at: usize| self.roots.as_ref().map_or(at as u32, |roots| roots[at]);
        let mut is_whole = true;
        population.children.clear();
        for (range, tier) in self.root_ends.windows(2).map(|ends| ends[0]..ends[1]).zip(0..) {
            let stride = range.len().div_ceil(particles).max(1);
            is_whole &= stride == 1;
            let children = every(range, stride, key.at(tier));
            let children = children.filter_map(|(at, weight)| {
                self.child(&self.levels[0], root(at), 0, &empty, weight, 1.0)
            });
            population.children.extend(children);
        }
        is_whole
    }

    /// Turns the children, which were created at `depth`, into the next particles.
    fn grow(&self, population: &mut Population, depth: usize) {
        let level = &self.levels[depth];
        let grown = |child: &Child| {
            let mut particle = Particle {
                weight: child.weight,
                mark: child.mark,
                ..population.particles[child.parent as usize]
            };
            particle.images[level.vertex] = child.vertex;
            if !self.is_induced {
                let is_joined = |&&(u, _): &&(usize, Need)| {
                    self.graph.joins(particle.images[u], child.vertex, Ways::ANY)
                };
                particle.further +=
                    (level.earlier.iter().filter(is_joined).count() - level.need.placed) as u32;
            }
            particle
        };
        population.particles = population.children.iter().map(grown).collect();
    }

    /// Creates the children at `depth`, of which about `kept` will be kept. Returns the number of
    /// vertices examined, and whether every candidate was examined.
    fn extend(
        &self,
        population: &mut Population,
        depth: usize,
        kept: usize,
        key: Key,
    ) -> (usize, bool) {
        let (graph, level) = (&self.graph, &self.levels[depth]);
        let Population { particles, children } = population;
        let (mut looks, mut is_whole) = (0, true);
        let among_twins = LOOKS_AMONG_TWINS.div_ceil(particles.len().max(1));
        let min_front =
            if self.is_thorough { FRONT } else { MIN_FRONTS[usize::from(level.need.placed > 1)] };
        let wanted = (CHILDREN_PER_PARTICLE * kept).div_ceil(particles.len().max(1));
        // A particle's front depends only on the particles before it, so it adds no bias.
        let mut shortfall = 0;
        let mut stretches = Vec::new();
        children.clear();
        for (particle, parent) in particles.iter().zip(0..) {
            let images = &particle.images;
            let needs = level.earlier.iter().map(|&(u, need)| need.ways(graph.degree(images[u])));
            let (ways, choices) =
                (needs.product::<f64>(), self.listing.choices(graph, depth, images));
            shortfall = (shortfall + wanted).min(FRONT);
            let (key, before) = (key.at(parent.into()), children.len());
            self.stretches(choices.arcs, shortfall.max(min_front), among_twins, &mut stretches);
            for (range, stride) in stretches.drain(..) {
                is_whole &= stride == 1;
                let key = key.at(range.start as u64);
                for (arc, stands_for) in every(range, stride, key) {
                    looks += 1;
                    if self.listing.fits(graph, depth, images, choices.beside, arc, &|a, b| a == b)
                    {
                        let (vertex, weight) = (graph.targets[arc], particle.weight * stands_for);
                        children.extend(self.child(level, vertex, parent, particle, weight, ways));
                    }
                }
            }
            shortfall = shortfall.saturating_sub(children.len() - before);
        }
        (looks, is_whole)
    }

    /// Runs one replicate. It estimates the total and, if the query has an anchor, the count at
    /// each vertex.
    pub(super) fn replicate(
        &self,
        population: &mut Population,
        particles: usize,
        key: Key,
    ) -> Result<Trial> {
        let mut trial =
            Trial { is_exact: self.begin(population, particles, key.at(0)), ..Trial::default() };
        for depth in 1..self.levels.len() {
            self.context.check()?;
            let key = key.at(depth as u64);
            trial.is_exact &= thin(&mut population.children, particles, key.at(0));
            self.grow(population, depth - 1);
            let (looks, is_whole) = self.extend(population, depth, particles, key.at(1));
            trial.is_exact &= is_whole;
            let tests = if self.is_induced { depth } else { self.levels[depth].need.placed };
            trial.work +=
                (looks * (5 + 15 * tests) + population.particles.len() * 60 * depth) as u64;
        }
        // Testing whether a match is the first of its copy is expensive, so resample before
        // testing.
        if self.listing.is_ambiguous() {
            trial.is_exact &= thin(&mut population.children, particles, key.at(16));
            let Population { particles, children } = population;
            trial.work += 1000 * children.len() as u64;
            children
                .retain(|child| self.listing.is_new(&self.graph, &self.images(particles, child)));
        }
        if self.is_anchored {
            trial.local = vec![0.0; self.graph.vertices()];
        }
        for child in &population.children {
            trial.total += child.weight;
            let root = population.particles[child.parent as usize].images[0];
            if let Some(sum) = trial.local.get_mut(root as usize) {
                *sum += child.weight;
            }
        }
        trial.total /= self.listing.symmetries;
        for sum in &mut trial.local {
            *sum /= self.listing.symmetries;
        }
        Ok(trial)
    }

    fn images(&self, particles: &[Particle], child: &Child) -> Images {
        let mut images = particles[child.parent as usize].images;
        images[self.levels[self.levels.len() - 1].vertex] = child.vertex;
        images
    }

    /// Draws `count` copies from the last replicate in proportion to their weights, and returns
    /// their vertices.
    pub(super) fn draw(&self, population: &Population, count: usize, key: Key) -> Vec<Vec<u32>> {
        let Population { particles, children } = population;
        let step = children.iter().map(|child| child.weight).sum::<f64>() / count as f64;
        let (mut drawn, mut passed) = (Vec::new(), 0.0);
        for child in children {
            passed += child.weight;
            while (drawn.len() as f64 + key.unit()) * step < passed {
                drawn.push(self.images(particles, child)[..self.levels.len()].to_vec());
            }
        }
        drawn
    }
}
