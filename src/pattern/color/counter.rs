//! Counts the colorful maps of a pattern under one coloring, on one thread.
//!
//! The blocks of the decomposition are processed bottom-up. Each block's *projection table* is
//! computed from the tables of its children (Color Coding Beyond Trees, sections 4.2 and 5.2). The
//! copies of a dense piece are enumerated, as in ParSE.

mod paths;

use super::decomposition::{Block, Chain, Child, Decomposition, Split};
use super::frontier::{Bounds, Edge, Frontier};
use super::sets::{Counts, Sets, add, is_zero, zeros};
use crate::context::Context;
use crate::error::Result;
use crate::graphlet::Constrained;
use crate::pattern::host::Host;
use crate::pattern::listing::{Listing, pilot_roots};
use crate::simd::InstructionSet;
use crate::stats::StoppedBy;

pub(crate) struct Counter<'a> {
    tree: &'a Decomposition,
    sets: &'a Sets,
    graph: Host<'a>,
    pub isa: InstructionSet,
    context: &'a Context,
    /// The table of each block. It has one vector per vertex or, for a pair, one per arc and
    /// direction of the block. An arc's color sets are relative to the color of its tail.
    tables: Vec<Vec<f64>>,
    pool: Vec<Frontier>,
    scratch: [Vec<f64>; 2],
    /// The approximate time spent in nanoseconds, computed from a count of steps.
    pub work: u64,
}

impl<'a> Counter<'a> {
    pub(crate) fn new(
        tree: &'a Decomposition,
        sets: &'a Sets,
        graph: Host<'a>,
        context: &'a Context,
    ) -> Result<Counter<'a>> {
        Ok(Counter {
            tree,
            sets,
            graph,
            isa: InstructionSet::choose()?,
            context,
            tables: vec![Vec::new(); tree.blocks.len()],
            pool: Vec::new(),
            scratch: Default::default(),
            work: 0,
        })
    }

    /// Switches to the decomposition of another pattern with the same number of vertices.
    pub(super) fn turn_to(&mut self, tree: &'a Decomposition) {
        if !std::ptr::eq(self.tree, tree) {
            (self.tree, self.tables) = (tree, vec![Vec::new(); tree.blocks.len()]);
        }
    }

    fn cells(tree: &Decomposition, sets: &Sets, graph: Host, block: usize) -> usize {
        let rows = match tree.blocks[block] {
            Block::Pair { is_edge, .. } => 2 * graph.targets.len() * usize::from(is_edge),
            _ => graph.vertices(),
        };
        rows * sets.width(tree.sizes[block])
    }

    /// An upper bound on the memory that one counter allocates.
    pub(crate) fn bytes(tree: &Decomposition, sets: &Sets, graph: Host) -> u64 {
        let tables: usize =
            (0..tree.blocks.len()).map(|block| Counter::cells(tree, sets, graph, block)).sum();
        let frontiers = |block: &Block| match block {
            Block::Pair { is_edge: false, .. } => 8,
            Block::Pair { .. } | Block::Cycle { .. } => 4,
            _ => 0,
        };
        let frontiers = tree.blocks.iter().map(frontiers).max().unwrap_or(0);
        (8 * tables + graph.vertices() * (9 + frontiers * (8 + 8 * sets.width(sets.k / 2)))) as u64
    }

    /// The number of colorful maps, divided among the vertices. If the query has an anchor, each
    /// map is counted at the anchor's image.
    pub(crate) fn count(&mut self, colors: &[u8]) -> Result<&[f64]> {
        self.run(colors, false, u64::MAX)
    }

    /// Adds the predicted cost of [`Self::count`] to `work`. It visits only a few roots, and
    /// assumes that no table cell is zero. It stops as soon as `work` exceeds `max_work`.
    pub(super) fn pilot(&mut self, colors: &[u8], max_work: u64) -> Result<()> {
        self.run(colors, true, max_work).map(drop)
    }

    fn run(&mut self, colors: &[u8], is_pilot: bool, max_work: u64) -> Result<&[f64]> {
        let tree = self.tree;
        let sets = self.sets;
        let graph = self.graph;
        for (at, block) in tree.blocks.iter().enumerate() {
            let mut table = std::mem::take(&mut self.tables[at]);
            let width = sets.width(tree.sizes[at]);
            zeros(&mut table, Counter::cells(tree, sets, graph, at));
            let listing = match block {
                Block::Listed(piece, children) => Some(listing_of(piece, children)),
                _ => None,
            };
            let all =
                (0..if is_pilot { 0 } else { graph.vertices() as u32 }).map(|root| (root, 1.0));
            let label = tree.labels[at];
            let few = is_pilot.then(|| pilot_roots(&graph, label)).into_iter().flatten();
            let roots = few.chain(all.filter(|&(root, _)| graph.has_label(root, label)));
            for (root, share) in roots.take_while(|&(root, _)| graph.degree(root) > 0) {
                let before = self.work;
                let bounds = Bounds { graph, colors, root_color: colors[root as usize], first: 0 };
                let own = root as usize * width..(root as usize + 1) * width;
                match (block, &listing) {
                    (&Block::Leaf { ways, child, label }, _) => {
                        self.leaf(Edge { ways, label }, child, root, bounds, &mut table[own])
                    }
                    (Block::Join(a, b), _) => {
                        sets.multiply(self.at(*a, root), self.at(*b, root), &mut table[own])
                    }
                    (Block::Cycle { splits, by_degree }, _) => {
                        let bounds =
                            Bounds { first: if *by_degree { root + 1 } else { 0 }, ..bounds };
                        for split in splits.iter().filter(|own| graph.has_label(root, own.label)) {
                            self.cycle(split, root, bounds, &mut table, width);
                        }
                    }
                    (Block::Pair { chains, is_edge: true }, _) => {
                        self.arcs(&chains[0], root, bounds, &mut table)
                    }
                    (Block::Listed(_, children), Some(listing)) => {
                        self.listed(listing, children, root, bounds, &mut table[own])?
                    }
                    _ => break,
                }
                self.work =
                    before + ((self.work - before + 10 * width as u64) as f64 * share) as u64;
                self.context.check()?;
                if self.work > max_work {
                    return Err(StoppedBy::Samples.into());
                }
            }
            table.iter_mut().filter(|_| is_pilot).for_each(|cell| *cell = 1.0);
            self.tables[at] = table;
        }
        Ok(self.tables.last().map_or(&[], |table| table))
    }

    /// A row of a block's table.
    #[inline(always)]
    fn at(&self, block: usize, row: impl Into<u64>) -> Counts<'_> {
        let size = self.tree.sizes[block];
        let width = self.sets.width(self.tree.sizes[block]);
        Counts { cells: &self.tables[block][row.into() as usize * width..][..width], size }
    }

    /// The table row of `child` at `vertex`. Without a child, this is a count of 1 for the empty
    /// color set.
    #[inline(always)]
    fn below(&self, child: Child, vertex: u32) -> Counts<'_> {
        child.map_or(Counts { cells: &[1.0], size: 0 }, |child| self.at(child, vertex))
    }

    /// Computes the row of a leaf block at `root`. Neighbors of the same color are summed first, so
    /// that their color sets are converted only once.
    fn leaf(&mut self, edge: Edge, child: Child, root: u32, bounds: Bounds, out: &mut [f64]) {
        let size = child.map_or(0, |child| self.tree.sizes[child]);
        let mut sums = std::mem::take(&mut self.scratch[0]);
        let width = self.sets.width(size);
        let mut present = 0u16;
        zeros(&mut sums, self.sets.k * width);
        let graph = self.graph;
        let mut arc = graph.arcs(root).end;
        for neighbor in bounds.onward(root) {
            arc -= 1;
            if !(graph.admits(arc, edge.ways)
                && graph.has_label(neighbor, edge.label)
                && bounds.admits(neighbor))
            {
                continue;
            }
            let distance = self.sets.distance(bounds.colors[neighbor as usize], bounds.root_color);
            add(&mut sums[distance * width..], self.below(child, neighbor).cells);
            present |= 1 << distance;
        }
        for distance in crate::graphlet::members(present) {
            let counts = Counts { cells: &sums[distance * width..], size };
            self.sets.pass_on(counts, distance, true, out);
        }
        self.work += (self.graph.degree(root) * (4 + width / 2)) as u64;
        self.scratch[0] = sums;
    }

    /// Fills in the table of a pair block for each arc from `root`. The reverse arc gets the same
    /// counts, relative to the color of the other end.
    fn arcs(&mut self, chains: &[Chain; 2], root: u32, bounds: Bounds, table: &mut [f64]) {
        let graph = self.graph;
        let ends = self.pair(chains, root, bounds);
        let width = self.sets.width(ends.size);
        for (head, counts) in ends.iter() {
            table[2 * graph.arc_to(root, head) * width..][..width].copy_from_slice(counts.cells);
            let distance = self.sets.distance(bounds.root_color, bounds.colors[head as usize]);
            let reverse = &mut table[(2 * graph.arc_to(head, root) + 1) * width..];
            self.sets.pass_on(counts, distance, false, reverse);
        }
        self.pool.push(ends);
    }

    fn cycle(&mut self, split: &Split, root: u32, bounds: Bounds, table: &mut [f64], width: usize) {
        let sets = self.sets;
        if bounds.onward(root).nth(1).is_none() && bounds.first > 0
            || is_zero(self.below(split.root, root).cells)
        {
            return;
        }
        // If the cycle is attached at the root, the far end's colors are added to the paths of the
        // shorter chain. Otherwise the far end is the vertex whose table row is written.
        let ends = if split.at_root {
            let [first, second] = self.both(&split.chains, root, bounds);
            let closed =
                self.close(&first, split.chains[0][split.chains[0].len() - 1].child, bounds);
            let mut total = self.frontier(closed.size + second.size);
            let sums = total.entry(root);
            for (vertex, counts) in second.iter() {
                closed.get(vertex).into_iter().for_each(|other| sets.multiply(counts, other, sums));
            }
            self.work += (second.vertices.len() * 2 * sets.width(second.size)) as u64;
            self.pool.extend([first, second, closed]);
            total
        } else {
            self.pair(&split.chains, root, bounds)
        };
        let mut product = std::mem::take(&mut self.scratch[1]);
        for (vertex, counts) in ends.iter() {
            let below = self.below(split.root, root);
            let size = counts.size + below.size;
            let cells = zeros(&mut product, sets.width(size));
            sets.multiply(counts, below, cells);
            cells.iter_mut().for_each(|cell| *cell *= split.times);
            let distance = sets.distance(bounds.root_color, bounds.colors[vertex as usize]);
            let row = &mut table[vertex as usize * width..];
            sets.pass_on(Counts { cells, size }, distance, !split.at_root, row);
        }
        self.scratch[1] = product;
        self.pool.push(ends);
    }

    /// Enumerates the colorful copies of a dense piece at `root`, and adds to `out` the product of
    /// the children's rows at each copy's vertices.
    fn listed(
        &mut self,
        listing: &Listing,
        children: &[Child],
        root: u32,
        bounds: Bounds,
        out: &mut [f64],
    ) -> Result<()> {
        let sets = self.sets;
        let color = |vertex: u32| bounds.colors[vertex as usize];
        let [mut product, mut next, mut seen] = [const { Vec::new() }; 3];
        let clash = |a, b| color(a) == color(b);
        let work = listing.walk(&self.graph, root, &clash, self.context, &mut |images| {
            let colors = images[..children.len()].iter().fold(0, |set, &v| set | 1 << color(v));
            let mut size = children.len() - 1;
            let cell = sets.cell(colors, bounds.root_color);
            zeros(&mut product, sets.width(size))[cell] = listing.symmetries;
            for (&vertex, &child) in images.iter().zip(children) {
                let Some(child) = child else { continue };
                let distance = sets.distance(color(vertex), bounds.root_color);
                let below = sets.seen(self.at(child, vertex), distance, false, &mut seen);
                let so_far = Counts { cells: &product, size };
                size += below.size;
                sets.multiply(so_far, below, zeros(&mut next, sets.width(size)));
                std::mem::swap(&mut product, &mut next);
            }
            add(out, &product);
            Ok(())
        })?;
        self.work += 20 * work;
        Ok(())
    }
}

/// A search for `piece` that breaks only the symmetries that fix vertex 0 and preserve the
/// children.
fn listing_of(piece: &Constrained, children: &[Child]) -> Listing {
    let color = |v: usize| if v == 0 { 0 } else { children[v].map_or(1, |child| child + 2) };
    Listing::of_matches(piece, &color, false)
}
