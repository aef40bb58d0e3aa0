//! Counts the colorful maps of a pattern under one coloring, on one thread.

mod paths;

use super::blocks::{Blocks, Chain, Load, Split, Step};
use super::frontier::{Bounds, Frontier};
use super::sets::{Sets, add, is_zero, zeros};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::graphlet::SmallGraph;
use crate::pattern::listing::Listing;
use crate::pattern::passes::pilot_roots;
use crate::simd::InstructionSet;

pub(crate) struct Engine<'a> {
    plan: &'a Blocks,
    sets: &'a Sets,
    graph: Csr<'a>,
    pub isa: InstructionSet,
    context: &'a Context,
    /// By step: a vector for each vertex, or two for each arc, as its tail sees them.
    tables: Vec<Vec<f64>>,
    pool: Vec<Frontier>,
    scratch: [Vec<f64>; 2],
    /// About the nanoseconds that it has worked, counted and not timed.
    pub work: u64,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        plan: &'a Blocks,
        sets: &'a Sets,
        graph: Csr<'a>,
        context: &'a Context,
    ) -> Result<Engine<'a>> {
        let (isa, tables) = (InstructionSet::choose()?, vec![Vec::new(); plan.steps.len()]);
        Ok(Engine {
            plan,
            sets,
            graph,
            isa,
            context,
            tables,
            pool: Vec::new(),
            scratch: Default::default(),
            work: 0,
        })
    }

    fn cells(plan: &Blocks, sets: &Sets, graph: Csr, step: usize) -> usize {
        let rows = match plan.steps[step] {
            Step::Pair { is_edge, .. } => 2 * graph.targets.len() * usize::from(is_edge),
            _ => graph.vertices(),
        };
        rows * sets.width(plan.sizes[step])
    }

    /// The most that one engine allocates.
    pub(crate) fn bytes(plan: &Blocks, sets: &Sets, graph: Csr) -> u64 {
        let tables: usize =
            (0..plan.steps.len()).map(|step| Engine::cells(plan, sets, graph, step)).sum();
        let frontiers = |step: &Step| match step {
            Step::Pair { is_edge: false, .. } => 8,
            Step::Pair { .. } | Step::Cycle { .. } => 4,
            _ => 0,
        };
        let frontiers = plan.steps.iter().map(frontiers).max().unwrap_or(0);
        (8 * tables + graph.vertices() * (9 + frontiers * (8 + 8 * sets.width(sets.k / 2)))) as u64
    }

    /// For each vertex, its share of the colorful maps: with an anchor, those that put it there.
    pub(crate) fn count(&mut self, colors: &[u8]) -> Result<&[f64]> {
        self.run(colors, false)
    }

    /// Only adds to `work`: it visits a few roots, and takes all tables to be full.
    pub(super) fn pilot(&mut self, colors: &[u8]) -> Result<()> {
        self.run(colors, true).map(drop)
    }

    fn run(&mut self, colors: &[u8], is_pilot: bool) -> Result<&[f64]> {
        let (plan, sets, graph) = (self.plan, self.sets, self.graph);
        for (at, step) in plan.steps.iter().enumerate() {
            let (mut table, width) =
                (std::mem::take(&mut self.tables[at]), sets.width(plan.sizes[at]));
            zeros(&mut table, Engine::cells(plan, sets, graph, at));
            let listing = if let Step::Listed(piece, loads) = step {
                Some(listing_of(piece, loads))
            } else {
                None
            };
            let all =
                (0..if is_pilot { 0 } else { graph.vertices() as u32 }).map(|root| (root, 1.0));
            let roots = pilot_roots(graph).filter(|_| is_pilot).chain(all);
            for (root, share) in roots.take_while(|&(root, _)| graph.degree(root) > 0) {
                let before = self.work;
                let bounds = Bounds { graph, colors, root_color: colors[root as usize], first: 0 };
                let own = root as usize * width..(root as usize + 1) * width;
                match (step, &listing) {
                    (Step::Leaf(load), _) => self.leaf(*load, root, bounds, &mut table[own]),
                    (Step::Join(a, b), _) => {
                        sets.multiply(self.at(*a, root), self.at(*b, root), &mut table[own])
                    }
                    (Step::Cycle { splits, by_degree }, _) => {
                        let bounds =
                            Bounds { first: if *by_degree { root + 1 } else { 0 }, ..bounds };
                        splits
                            .iter()
                            .for_each(|split| self.cycle(split, root, bounds, (&mut table, width)));
                    }
                    (Step::Pair { chains, is_edge: true }, _) => {
                        self.arcs(&chains[0], root, bounds, &mut table)
                    }
                    (Step::Listed(_, loads), Some(listing)) => {
                        self.listed((listing, loads), root, bounds, &mut table[own])?
                    }
                    _ => break,
                }
                self.work =
                    before + ((self.work - before + 10 * width as u64) as f64 * share) as u64;
                self.context.check()?;
            }
            table.iter_mut().filter(|_| is_pilot).for_each(|cell| *cell = 1.0);
            self.tables[at] = table;
        }
        Ok(self.tables.last().map_or(&[], |table| table))
    }

    /// A step's vector in a row of its table, with its size.
    #[inline(always)]
    fn at(&self, step: usize, row: impl Into<u64>) -> (&[f64], usize) {
        let (size, width) = (self.plan.sizes[step], self.sets.width(self.plan.sizes[step]));
        (&self.tables[step][row.into() as usize * width..][..width], size)
    }

    /// Neighbors of one color are added up first, and passed on together.
    fn leaf(&mut self, load: Load, root: u32, bounds: Bounds, out: &mut [f64]) {
        let (size, mut sums) =
            (load.map_or(0, |load| self.plan.sizes[load]), std::mem::take(&mut self.scratch[0]));
        let (width, mut present) = (self.sets.width(size), 0u16);
        zeros(&mut sums, self.sets.k * width);
        for neighbor in bounds.onward(root).filter(|&neighbor| bounds.admits(neighbor)) {
            let distance = self.sets.distance(bounds.colors[neighbor as usize], bounds.root_color);
            add(
                &mut sums[distance * width..],
                load.map_or(&[1.0], |load| self.at(load, neighbor).0),
            );
            present |= 1 << distance;
        }
        for distance in crate::graphlet::members(present) {
            self.sets.pass_on((&sums[distance * width..], size), distance, true, out);
        }
        self.work += (self.graph.degree(root) * (4 + width / 2)) as u64;
        self.scratch[0] = sums;
    }

    /// Each arc from `root` gets the pair from its tail, and its reverse the same from its head.
    fn arcs(&mut self, chains: &[Chain; 2], root: u32, bounds: Bounds, table: &mut [f64]) {
        let (graph, ends) = (self.graph, self.pair(chains, root, bounds));
        for (head, cells) in ends.iter() {
            let arc = |from: u32, to: u32| {
                graph.offsets[from as usize] as usize
                    + graph.neighbors(from).partition_point(|&v| v < to)
            };
            table[2 * arc(root, head) * cells.len()..][..cells.len()].copy_from_slice(cells);
            let distance = self.sets.distance(bounds.root_color, bounds.colors[head as usize]);
            self.sets.pass_on(
                (cells, ends.size),
                distance,
                false,
                &mut table[(2 * arc(head, root) + 1) * cells.len()..],
            );
        }
        self.pool.push(ends);
    }

    fn cycle(
        &mut self,
        split: &Split,
        root: u32,
        bounds: Bounds,
        (table, width): (&mut [f64], usize),
    ) {
        let sets = self.sets;
        if bounds.onward(root).nth(1).is_none() && bounds.first > 0
            || split.root.is_some_and(|load| is_zero(self.at(load, root).0))
        {
            return;
        }
        // The other end's colors go into the shorter paths, or come with the table's row.
        let ends = if split.at_root {
            let [first, second] = self.both(&split.chains, root, bounds);
            let closed = self.close(&first, split.chains[0][split.chains[0].len() - 1].1, bounds);
            let mut total = self.frontier(closed.size + second.size);
            let sums = total.entry(root);
            for (vertex, cells) in second.iter() {
                closed.get(vertex).into_iter().for_each(|others| {
                    sets.multiply((cells, second.size), (others, closed.size), sums)
                });
            }
            self.work += (second.vertices.len() * 2 * sets.width(second.size)) as u64;
            self.pool.extend([first, second, closed]);
            total
        } else {
            self.pair(&split.chains, root, bounds)
        };
        let mut loaded = std::mem::take(&mut self.scratch[1]);
        for (vertex, cells) in ends.iter() {
            let (load, load_size) = split.root.map_or((&[1.0][..], 0), |load| self.at(load, root));
            let sums = zeros(&mut loaded, sets.width(ends.size + load_size));
            sets.multiply((cells, ends.size), (load, load_size), sums);
            sums.iter_mut().for_each(|sum| *sum *= split.times);
            let distance = sets.distance(bounds.root_color, bounds.colors[vertex as usize]);
            sets.pass_on(
                (sums, ends.size + load_size),
                distance,
                !split.at_root,
                &mut table[vertex as usize * width..],
            );
        }
        self.scratch[1] = loaded;
        self.pool.push(ends);
    }

    /// Each colorful copy of a piece at `root`, times the loads on its vertices.
    fn listed(
        &mut self,
        (listing, loads): (&Listing, &[Load]),
        root: u32,
        bounds: Bounds,
        out: &mut [f64],
    ) -> Result<()> {
        let (sets, color) = (self.sets, |vertex: u32| bounds.colors[vertex as usize]);
        let [mut product, mut next, mut seen] = [const { Vec::new() }; 3];
        let work = listing.walk(
            self.graph,
            root,
            &|a, b| color(a) == color(b),
            self.context,
            &mut |images| {
                let (colors, mut size) = (
                    images[..loads.len()].iter().fold(0, |set, &v| set | 1 << color(v)),
                    loads.len() - 1,
                );
                zeros(&mut product, sets.width(size))[sets.cell(colors, bounds.root_color)] =
                    listing.symmetries;
                for (&vertex, load) in images
                    .iter()
                    .zip(loads)
                    .filter_map(|(vertex, load)| Some((vertex, self.at((*load)?, *vertex))))
                {
                    sets.pass_on(
                        load,
                        sets.distance(color(vertex), bounds.root_color),
                        false,
                        zeros(&mut seen, load.0.len()),
                    );
                    sets.multiply(
                        (&product, size),
                        (&seen, load.1),
                        zeros(&mut next, sets.width(size + load.1)),
                    );
                    std::mem::swap(&mut product, &mut next);
                    size += load.1;
                }
                add(out, &product);
                Ok(())
            },
        )?;
        self.work += 20 * work;
        Ok(())
    }
}

/// Symmetries keep vertex 0 and the loads.
fn listing_of(piece: &SmallGraph, loads: &[Load]) -> Listing {
    Listing::new(piece, |v| if v == 0 { 0 } else { loads[v].map_or(1, |load| load + 2) }, false)
}
