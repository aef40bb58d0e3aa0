//! Counts colorful paths from one vertex, along the two chains of a cycle.
//!
//! Paths start at the cycle's vertex of highest degree and visit only higher-numbered vertices, so
//! no path passes through a larger hub. This is the degree-based algorithm of Color Coding Beyond
//! Trees, section 5.1.

use super::Counter;
use crate::pattern::color::decomposition::{Block, Chain, Child, Link, Step};
use crate::pattern::color::frontier::{self, Bounds, Edge, Frontier};
use crate::pattern::color::sets::{Counts, is_zero};

impl Counter<'_> {
    pub(super) fn frontier(&mut self, size: usize) -> Frontier {
        let mut frontier = self.pool.pop().unwrap_or_default();
        frontier.reset(self.graph.vertices(), size, self.sets.width(size));
        frontier
    }

    /// Extends the paths in `from` by one link. The resulting paths are *open*: the color of their
    /// last vertex is not yet in their color sets.
    fn extend(
        &mut self,
        from: &Frontier,
        Step { link, label, .. }: Step,
        bounds: Bounds,
        wanted: Option<&Frontier>,
    ) -> Frontier {
        let (block, backward) = match link {
            Link::Block(block, backward) => (block, backward),
            Link::Edge(ways) => {
                let (mut to, edge) = (self.frontier(from.size), Edge { ways, label });
                let arcs = frontier::extend(self.isa, bounds, edge, from, wanted, &mut to);
                self.work += (arcs * (3 + self.sets.width(from.size) / 4)) as u64;
                return to;
            }
        };
        let sets = self.sets;
        let size = self.tree.sizes[block];
        let mut to = self.frontier(from.size + size);
        let mut seen = Vec::new();
        // The block's table has already checked the labels of both its ends.
        let is_wanted =
            |vertex: u32| bounds.admits(vertex) && wanted.is_none_or(|wanted| wanted.has(vertex));
        for (vertex, counts) in from.iter() {
            let own = bounds.colors[vertex as usize];
            let mut links = 0;
            let mut lengthen = |next: u32, link: Counts| {
                if is_wanted(next) && !is_zero(link.cells) {
                    let distance = sets.distance(own, bounds.root_color);
                    let link = sets.seen(link, distance, false, &mut seen);
                    sets.multiply(counts, link, to.entry(next));
                    links += 1;
                }
            };
            if let Block::Pair { chains, is_edge: false } = &self.tree.blocks[block] {
                let anywhere = Bounds { root_color: own, first: 0, ..bounds };
                let ends = self.pair(&chains[usize::from(backward)], vertex, anywhere);
                ends.iter().for_each(|(next, link)| lengthen(next, link));
                self.pool.push(ends);
            } else {
                for arc in self.graph.arc_to(vertex, bounds.first)..self.graph.arcs(vertex).end {
                    let row = 2 * arc as u64 + u64::from(backward);
                    lengthen(self.graph.targets[arc], self.at(block, row));
                }
            }
            self.work += links * 4 * sets.width(to.size) as u64;
        }
        to
    }

    /// Closes open paths: adds the color of each path's last vertex to its color sets, and
    /// multiplies by the table of `child` at that vertex.
    pub(super) fn close(&mut self, open: &Frontier, child: Child, bounds: Bounds) -> Frontier {
        let sets = self.sets;
        let mut seen = std::mem::take(&mut self.scratch[0]);
        let mut closed =
            self.frontier(open.size + 1 + child.map_or(0, |child| self.tree.sizes[child]));
        for (vertex, counts) in open.iter() {
            let own = bounds.colors[vertex as usize];
            match child.map(|child| self.at(child, vertex)) {
                None => {
                    let distance = sets.distance(bounds.root_color, own);
                    sets.add_color(counts, distance, closed.entry(vertex));
                }
                Some(below) if is_zero(below.cells) => continue,
                Some(below) => {
                    let distance = sets.distance(own, bounds.root_color);
                    let below = sets.seen(below, distance, true, &mut seen);
                    sets.multiply(counts, below, closed.entry(vertex));
                }
            }
            closed.drop_if_zero();
        }
        self.work += (open.vertices.len()
            * (10 + sets.width(closed.size) * if child.is_some() { 8 } else { 1 }))
            as u64;
        self.scratch[0] = seen;
        closed
    }

    /// The open paths that extend `start` along `chain`. If `wanted` is given, they must end at one
    /// of its vertices.
    fn walk(
        &mut self,
        start: &Frontier,
        chain: &[Step],
        bounds: Bounds,
        wanted: Option<&Frontier>,
    ) -> Frontier {
        let Some((&last, before)) = chain.split_last() else { unreachable!("a chain has a link") };
        let Some(&Step { child, .. }) = before.last() else {
            return self.extend(start, last, bounds, wanted);
        };
        // If the target set is small, restrict the previous step to its neighbors.
        let is_long = before.len() >= 3 && self.tree.is_edge(last.link);
        let goal =
            wanted.filter(|goal| is_long && 16 * goal.vertices.len() < self.graph.vertices());
        let near = goal.map(|goal| {
            let mut near = self.frontier(0);
            let beside = goal.vertices.iter().flat_map(|&vertex| bounds.onward(vertex));
            beside.for_each(|vertex| near.entry(vertex)[0] = 1.0);
            near
        });
        let open = self.walk(start, before, bounds, near.as_ref());
        let closed = self.close(&open, child, bounds);
        self.pool.extend(near.into_iter().chain([open]));
        let longer = self.extend(&closed, last, bounds, wanted);
        self.pool.push(closed);
        longer
    }

    /// The open paths from `root` along two chains. The second chain is followed only to the
    /// vertices that the first one reaches.
    pub(super) fn both(
        &mut self,
        [short, long]: &[Chain; 2],
        root: u32,
        bounds: Bounds,
    ) -> [Frontier; 2] {
        let mut start = self.frontier(0);
        start.entry(root)[0] = 1.0;
        let first = self.walk(&start, short, bounds, None);
        let second = match long.strip_prefix(&short[..]) {
            Some([]) => {
                let mut same = self.frontier(first.size);
                first.iter().for_each(|(v, counts)| same.entry(v).copy_from_slice(counts.cells));
                same
            }
            Some(rest) => {
                let closed = self.close(&first, short[short.len() - 1].child, bounds);
                self.pool.push(std::mem::replace(&mut start, closed));
                self.walk(&start, rest, bounds, Some(&first))
            }
            None => self.walk(&start, long, bounds, Some(&first)),
        };
        self.pool.push(start);
        [first, second]
    }

    /// For each vertex at which both chains from `root` end, the counts by the color set of the
    /// vertices between the two.
    pub(super) fn pair(&mut self, chains: &[Chain; 2], root: u32, bounds: Bounds) -> Frontier {
        let [first, second] = self.both(chains, root, bounds);
        let mut joined = self.frontier(first.size + second.size);
        for (vertex, counts) in second.iter() {
            if let Some(others) = first.get(vertex) {
                self.sets.multiply(counts, others, joined.entry(vertex));
                joined.drop_if_zero();
            }
        }
        self.work += (second.vertices.len() * 4 * self.sets.width(joined.size)) as u64;
        self.pool.extend([first, second]);
        joined
    }
}
