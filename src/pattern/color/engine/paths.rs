//! Colorful paths from one vertex, along the chains of a cycle.

use super::Engine;
use crate::pattern::color::blocks::{Chain, Link, Load, Step};
use crate::pattern::color::frontier::{self, Bounds, Frontier};
use crate::pattern::color::sets::{is_zero, zeros};

impl Engine<'_> {
    pub(super) fn frontier(&mut self, size: usize) -> Frontier {
        let mut frontier = self.pool.pop().unwrap_or_default();
        frontier.reset(self.graph.vertices(), size, self.sets.width(size));
        frontier
    }

    /// The paths one link longer. The colors of their new ends are not in the sets yet.
    fn step(
        &mut self,
        from: &Frontier,
        link: Link,
        bounds: Bounds,
        wanted: Option<&Frontier>,
    ) -> Frontier {
        let Link::Step(step, backward) = link else {
            let mut to = self.frontier(from.size);
            let arcs = frontier::step(self.isa, bounds, from, wanted, &mut to);
            self.work += (arcs * (3 + self.sets.width(from.size) / 4)) as u64;
            return to;
        };
        let (sets, size) = (self.sets, self.plan.sizes[step]);
        let (mut to, mut seen) = (self.frontier(from.size + size), Vec::new());
        let is_wanted =
            |vertex: u32| bounds.admits(vertex) && wanted.is_none_or(|wanted| wanted.has(vertex));
        for (vertex, cells) in from.iter() {
            let (own, mut links) = (bounds.colors[vertex as usize], 0);
            let mut lengthen = |next: u32, link: &[f64]| {
                if is_wanted(next) && !is_zero(link) {
                    sets.pass_on(
                        (link, size),
                        sets.distance(own, bounds.root_color),
                        false,
                        zeros(&mut seen, link.len()),
                    );
                    sets.multiply((cells, from.size), (&seen, size), to.entry(next));
                    links += 1;
                }
            };
            match &self.plan.steps[step] {
                Step::Pair { chains, is_edge: false } => {
                    let ends = self.pair(
                        &chains[usize::from(backward)],
                        vertex,
                        Bounds { root_color: own, first: 0, ..bounds },
                    );
                    ends.iter().for_each(|(next, link)| lengthen(next, link));
                    self.pool.push(ends);
                }
                _ => {
                    let arcs = self
                        .graph
                        .neighbors(vertex)
                        .iter()
                        .zip(self.graph.offsets[vertex as usize]..);
                    let arcs = arcs.skip(
                        self.graph.neighbors(vertex).partition_point(|&next| next < bounds.first),
                    );
                    arcs.for_each(|(&next, arc)| {
                        lengthen(next, self.at(step, 2 * arc + u64::from(backward)).0)
                    });
                }
            }
            self.work += links * 4 * sets.width(to.size) as u64;
        }
        to
    }

    /// Puts the ends of the paths, and their loads, into the sets.
    pub(super) fn close(&mut self, open: &Frontier, load: Load, bounds: Bounds) -> Frontier {
        let (sets, mut seen) = (self.sets, std::mem::take(&mut self.scratch[0]));
        let mut closed =
            self.frontier(open.size + 1 + load.map_or(0, |load| self.plan.sizes[load]));
        for (vertex, cells) in open.iter() {
            let own = bounds.colors[vertex as usize];
            match load.map(|load| self.at(load, vertex)) {
                None => sets.add_color(
                    (cells, open.size),
                    sets.distance(bounds.root_color, own),
                    closed.entry(vertex),
                ),
                Some((load, _)) if is_zero(load) => continue,
                Some(load) => {
                    sets.pass_on(
                        load,
                        sets.distance(own, bounds.root_color),
                        true,
                        zeros(&mut seen, sets.width(load.1 + 1)),
                    );
                    sets.multiply((cells, open.size), (&seen, load.1 + 1), closed.entry(vertex));
                }
            }
            closed.drop_if_zero();
        }
        self.work += (open.vertices.len()
            * (10 + sets.width(closed.size) * if load.is_some() { 8 } else { 1 }))
            as u64;
        self.scratch[0] = seen;
        closed
    }

    /// The paths along a chain from `start`, to the vertices of `wanted`. They are left open.
    fn walk(
        &mut self,
        start: &Frontier,
        chain: &[(Link, Load)],
        bounds: Bounds,
        wanted: Option<&Frontier>,
    ) -> Frontier {
        let Some((&(last, _), before)) = chain.split_last() else {
            unreachable!("a chain has a link")
        };
        let Some(&(_, load)) = before.last() else { return self.step(start, last, bounds, wanted) };
        // Few vertices are beside a small goal, and only those are needed one link earlier.
        let near = wanted
            .filter(|wanted| {
                before.len() >= 3
                    && self.plan.is_edge(last)
                    && 16 * wanted.vertices.len() < self.graph.vertices()
            })
            .map(|wanted| {
                let mut near = self.frontier(0);
                wanted
                    .vertices
                    .iter()
                    .flat_map(|&vertex| bounds.onward(vertex))
                    .for_each(|vertex| near.entry(vertex)[0] = 1.0);
                near
            });
        let open = self.walk(start, before, bounds, near.as_ref());
        let closed = self.close(&open, load, bounds);
        self.pool.extend(near.into_iter().chain([open]));
        let longer = self.step(&closed, last, bounds, wanted);
        self.pool.push(closed);
        longer
    }

    /// The open paths along two chains from `root`, the second only where the first has some.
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
                first.iter().for_each(|(vertex, cells)| same.entry(vertex).copy_from_slice(cells));
                same
            }
            Some(rest) => {
                let closed = self.close(&first, short[short.len() - 1].1, bounds);
                self.pool.push(std::mem::replace(&mut start, closed));
                self.walk(&start, rest, bounds, Some(&first))
            }
            None => self.walk(&start, long, bounds, Some(&first)),
        };
        self.pool.push(start);
        [first, second]
    }

    /// The colors between `root` and each other end of two chains.
    pub(super) fn pair(&mut self, chains: &[Chain; 2], root: u32, bounds: Bounds) -> Frontier {
        let [first, second] = self.both(chains, root, bounds);
        let mut joined = self.frontier(first.size + second.size);
        for (vertex, cells) in second.iter() {
            if let Some(others) = first.get(vertex) {
                self.sets.multiply(
                    (cells, second.size),
                    (others, first.size),
                    joined.entry(vertex),
                );
                joined.drop_if_zero();
            }
        }
        self.work += (second.vertices.len() * 4 * self.sets.width(joined.size)) as u64;
        self.pool.extend([first, second]);
        joined
    }
}
