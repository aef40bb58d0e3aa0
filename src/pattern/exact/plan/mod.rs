//! Compiles a term into a program, following a tree decomposition that is found along the way.
//!
//! A leaf is summed into its neighbor. A part that is attached at one vertex becomes a vector, and
//! a part that is attached at an edge becomes a table of arc weights. Each is computed once. What
//! remains needs a loop over one of its vertices, and is decomposed further inside that loop.
//!
//! Adjacent twins are counted in one order only: each must be numbered below the vertex that the
//! loop binds. Cliques are therefore enumerated in degree order. A label becomes a weight on its
//! vertex, and a direction a weight on its edge. The weight is zero where the constraint is not
//! met, and loops skip zeros.
//!
//! Sums are pushed below joins as in DISC, section 6.1, and loops nest as in its section 6.3.

pub(super) mod program;
mod subquery;

use std::cmp::Reverse;

use hashbrown::HashMap;

use self::program::{Arcs, Id, Loop, Op, Program, Scan, Yield};
use self::subquery::{Factor, Subquery};
use crate::graphlet::{Ways, first, members};
use crate::pattern::query::Query;
use crate::sort;
use crate::stats::Key;

pub(super) struct Planner {
    pub program: Program,
    solved: HashMap<(Subquery, Option<usize>), Id>,
    /// If set, the estimated costs are multiplied by random factors, to get a different plan.
    distortion: Option<Key>,
}

impl Planner {
    pub(super) fn new(program: Program) -> Planner {
        Planner { program, solved: HashMap::new(), distortion: None }
    }

    /// The node that counts the homomorphisms of `term`: a scalar without anchors, a vector with
    /// one, and a loop of [`Yield::Rows`] with more.
    pub(super) fn plan(&mut self, term: &Query) -> Id {
        let mut subquery = Subquery::new(term.graph.shape);
        for v in 0..term.order() {
            if let Some(label) = term.graph.label(v).label() {
                subquery.add(v, 0, Factor::Label(self.scan(Scan::Labelled(label))));
            }
        }
        for (a, b) in term.graph.shape.edges().filter(|&(a, b)| term.graph.ways(a, b) != Ways::ANY)
        {
            subquery.set_arcs(a, b, Arcs::Joined(term.graph.ways(a, b)));
        }
        self.solved.clear();
        match term.anchors {
            0 => self.solve(subquery, None),
            _ => self.rows(subquery, 0, term.anchors),
        }
    }

    /// Like [`Planner::plan`], but each `key` gives another plausible plan.
    pub(super) fn plan_distorted(&mut self, term: &Query, key: Key) -> Id {
        self.distortion = Some(key);
        let id = self.plan(term);
        self.distortion = None;
        id
    }

    /// The factor by which the estimates for the node `id` are distorted.
    fn distortion(&self, id: Id) -> f64 {
        const LARGEST: f64 = 64.0;
        self.distortion.map_or(1.0, |key| libm::pow(LARGEST, key.at(id.into()).unit()))
    }

    fn rows(&mut self, mut subquery: Subquery, anchor: usize, anchors: usize) -> Id {
        if anchor + 1 == anchors {
            return self.solve(subquery, Some(anchor));
        }
        self.reduce(&mut subquery, first(anchors));
        if anchor > 0 && subquery.level(1 << anchor) == 0 {
            // No factor restricts this anchor yet. Restrict it to the vertices that the nearest
            // earlier anchor reaches in as many steps as in the pattern.
            let (distance, nearest) = (0..anchor)
                .map(|other| (subquery.graph.distance(anchor, 1 << other), other))
                .min()
                .unwrap_or_default();
            let variable = nearest as u8;
            let mut ball =
                self.scan(Scan::Neighbors { variable, arcs: None, earlier: false, mask: None });
            for _ in 1..distance {
                let wider = self.scan(Scan::NeighborSum { source: ball, arcs: None, mask: None });
                ball = self.scan(Scan::Support(wider));
            }
            subquery.add(anchor, variable + 1, Factor::Node(ball));
        }
        let domain = self.combine(&subquery, anchor);
        let variable = anchor as u8;
        let mut rest = bound(&subquery, anchor, variable, 0);
        let mut scalars = Vec::new();
        let parts = rest.graph.components(rest.left);
        for part in parts.into_iter().filter(|part| part & first(anchors) == 0) {
            scalars.push(self.solve(rest.part(part, 0), None));
            rest.remove(part);
        }
        let yields = Yield::Rows(self.rows(rest, anchor + 1, anchors));
        self.program.add(Op::Loop(Loop { variable, domain, factor: 1, scalars, yields }))
    }

    fn scan(&mut self, scan: Scan) -> Id {
        self.program.add(Op::Vector(scan))
    }

    /// The node that counts a connected subquery's homomorphisms for each image of `output`, or in
    /// total if `output` is `None`.
    fn solve(&mut self, mut subquery: Subquery, output: Option<usize>) -> Id {
        let key = (subquery.clone(), output);
        if let Some(&id) = self.solved.get(&key) {
            return id;
        }
        self.reduce(&mut subquery, output.map_or(0, |v| 1 << v));
        let id = if subquery.left.count_ones() == 1 {
            let vector = self.combine(&subquery, subquery.left.trailing_zeros() as usize);
            if output.is_some() { vector } else { self.total(vector) }
        } else {
            let tried = candidates(&subquery, output).into_iter();
            let choices: Vec<Id> = tried.map(|v| self.condition(&subquery, v, output)).collect();
            self.cheapest(choices)
        };
        *self.solved.entry(key).or_insert(id)
    }

    fn cheapest(&self, choices: impl IntoIterator<Item = Id>) -> Id {
        let work = |id: Id| self.program.work(id) * self.distortion(id);
        let by_work = |a: &Id, b: &Id| work(*a).total_cmp(&work(*b)).then(a.cmp(b));
        choices.into_iter().min_by(by_work).expect("a connected subquery has a vertex to loop over")
    }

    fn total(&mut self, vector: Id) -> Id {
        let scan = match self.program.get(vector).op {
            Op::Vector(scan) => scan,
            _ => Scan::Product(vector, self.scan(Scan::Ones)),
        };
        self.program.add(Op::Sum(scan))
    }

    /// Builds a loop over the images of `v`, and solves the rest of the subquery inside it.
    fn condition(&mut self, subquery: &Subquery, v: usize, output: Option<usize>) -> Id {
        let variable = subquery.level(subquery.left);
        let domain = self.combine(subquery, v);
        let is_twin =
            |&u: &usize| Some(u) != output && Some(v) != output && subquery.are_twins(u, v);
        let twins =
            members(subquery.neighbors(v)).filter(is_twin).fold(0u16, |set, u| set | 1 << u);
        let rest = bound(subquery, v, variable, twins);
        let mut scalars = Vec::new();
        let mut yields = if output == Some(v) { Yield::Each } else { Yield::Total };
        for part in rest.graph.components(rest.left) {
            match output.filter(|output| part >> output & 1 == 1) {
                Some(output) => {
                    yields = Yield::Vector(self.solve(rest.part(part, 0), Some(output)))
                }
                None => scalars.push(self.solve(rest.part(part, 0), None)),
            }
        }
        scalars.sort_unstable();
        let factor = twins.count_ones() + 1;
        self.program.add(Op::Loop(Loop { variable, domain, factor, scalars, yields }))
    }

    /// Repeatedly eliminates leaves, and parts that are attached at a vertex or an edge. Vertices
    /// in `kept` are never eliminated.
    fn reduce(&mut self, subquery: &mut Subquery, kept: u16) {
        while self.take_leaf(subquery, kept)
            || self.take_at_cut_vertex(subquery, kept)
            || self.take_at_edge(subquery, kept)
        {}
    }

    fn take_leaf(&mut self, subquery: &mut Subquery, kept: u16) -> bool {
        let leaves =
            members(subquery.left & !kept).filter(|&v| subquery.neighbors(v).count_ones() == 1);
        let leaves: Vec<_> = leaves.map(|v| (self.combine(subquery, v), v)).collect();
        // Eliminate a path from its sparser end, so that the two halves meet in the middle.
        let order = |&(vector, _): &(Id, usize)| {
            let node = self.program.get(vector);
            let size = node.size * self.distortion(vector).sqrt();
            (node.level, size as u64, node.needs.len(), vector)
        };
        let Some((source, leaf)) = leaves.into_iter().min_by_key(order) else { return false };
        let parent = subquery.neighbors(leaf).trailing_zeros() as usize;
        let factor = Factor::NeighborSum { source, arcs: subquery.arcs(leaf, parent) };
        subquery.add(parent, self.program.get(source).level, factor);
        subquery.remove(1 << leaf);
        true
    }

    fn take_at_cut_vertex(&mut self, subquery: &mut Subquery, kept: u16) -> bool {
        let parts_at = |cut: usize| {
            let own = subquery.graph.components(subquery.left & !(1 << cut)).into_iter();
            let own: Vec<u16> = own.filter(|part| part & subquery.neighbors(cut) != 0).collect();
            // Do not split off the whole subquery, unless the cut vertex depends on a loop that the
            // part does not depend on, or another vertex must be kept.
            let is_proper = own.len() > 1
                || subquery.level(1 << cut) > 0
                    && subquery.level(own.first().copied().unwrap_or(0)) == 0
                || kept & subquery.left & !(1 << cut) != 0;
            own.into_iter()
                .filter(move |part| is_proper && part & kept == 0)
                .map(move |part| (part, cut))
        };
        let parts = members(subquery.left).flat_map(parts_at);
        let Some((part, cut)) =
            parts.min_by_key(|&(part, _)| (subquery.level(part), part.count_ones()))
        else {
            return false;
        };
        let vector = self.solve(subquery.part(part, 1 << cut), Some(cut));
        subquery.add(cut, self.program.get(vector).level, Factor::Node(vector));
        subquery.remove(part);
        true
    }

    fn take_at_edge(&mut self, subquery: &mut Subquery, kept: u16) -> bool {
        let hanging_on = |(a, b): (usize, usize)| {
            let edge = 1u16 << a | 1 << b;
            let fits = |part: &u16| {
                part & kept == 0
                    && subquery.graph.neighbors(*part) & edge == edge
                    && subquery.level(*part) == 0
            };
            let mut parts: Vec<u16> =
                subquery.graph.components(subquery.left & !edge).into_iter().filter(fits).collect();
            if parts.iter().sum::<u16>() | edge == subquery.left && subquery.level(edge) == 0 {
                sort::by_key(&mut parts, |part| part.count_ones());
                parts.truncate(if kept == 0 { parts.len().saturating_sub(1) } else { 0 });
            }
            (!parts.is_empty()).then(|| (parts.iter().sum::<u16>(), a, b))
        };
        let edges = subquery
            .graph
            .edges()
            .filter(|&(a, b)| subquery.left >> a & subquery.left >> b & 1 == 1);
        let Some((part, a, b)) =
            edges.filter_map(hanging_on).min_by_key(|found| found.0.count_ones())
        else {
            return false;
        };
        let mut piece = subquery.part(part, 1 << a | 1 << b);
        self.reduce(&mut piece, 1 << a | 1 << b);
        let [forward, backward] = [(a, b), (b, a)].map(|(tail, head)| {
            let domain = self.combine(&piece, tail);
            let rest = bound(&piece, tail, 0, 0);
            let yields = Yield::Table(self.solve(rest, Some(head)));
            let scalars = Vec::new();
            self.program.add(Op::Loop(Loop { variable: 0, domain, factor: 1, scalars, yields }))
        });
        let table = self.cheapest([forward, backward]);
        let backward = (forward != backward).then_some(table == backward);
        subquery.set_arcs(a, b, Arcs::Table { table, backward });
        subquery.remove(part);
        true
    }

    /// Returns the program node that multiplies all weights (factors) on the pattern vertex `v`.
    /// Each factor is computed in the outermost loop possible, so that inner loops do not repeat
    /// the work. Where it can, a scan skips the graph vertices at which the product so far is
    /// zero.
    fn combine(&mut self, subquery: &Subquery, v: usize) -> Id {
        let mut dense = None;
        let mut product = None;
        let mut factors = subquery.factors(v).peekable();
        while let Some((level, factor)) = factors.next() {
            let is_repeated = subquery.factors(v).filter(|&(_, other)| other == factor).count() > 1;
            let target = if level == 0 { &mut dense } else { &mut product };
            let own = match (factor, *target) {
                (Factor::Neighbors { variable, arcs, earlier }, mask) => {
                    *target = None;
                    self.scan(Scan::Neighbors { variable, arcs, earlier, mask })
                }
                (Factor::NeighborSum { source, arcs }, Some(product))
                    if level > 1 || level == 1 && self.pays_to_mask(source, product) =>
                {
                    // Masking by a set changes no value, so the result can be used several times.
                    let mask = if is_repeated || level == 1 && self.program.get(product).is_near {
                        self.enclosing_set(product)
                    } else {
                        product
                    };
                    target.take_if(|product| *product == mask);
                    self.scan(Scan::NeighborSum { source, arcs, mask: Some(mask) })
                }
                (Factor::NeighborSum { source, arcs }, _) => {
                    self.scan(Scan::NeighborSum { source, arcs, mask: None })
                }
                (Factor::Label(id) | Factor::Node(id), _) => id,
            };
            *target = Some(self.product(*target, own));
            if level > 0 && factors.peek().is_none_or(|next| next.0 > level) {
                product = Some(self.product(dense.take(), product.unwrap_or(own)));
            }
        }
        product.or(dense).unwrap_or_else(|| self.scan(Scan::Ones))
    }

    /// Whether a sum over the neighbors of `source` that is computed once for each root should be
    /// restricted to `mask`. Other terms are more likely to share the unrestricted sum.
    fn pays_to_mask(&self, source: Id, mask: Id) -> bool {
        let [source, mask] = [source, mask].map(|id| self.program.get(id));
        mask.size < source.size || mask.is_near
    }

    /// A node that is one wherever the sparse vector `id` is nonzero, and at most one elsewhere.
    fn enclosing_set(&mut self, id: Id) -> Id {
        match self.program.get(id).op {
            _ if self.program.get(id).is_set => id,
            Op::Vector(Scan::Product(inner, _) | Scan::NeighborSum { mask: Some(inner), .. }) => {
                self.enclosing_set(inner)
            }
            Op::Vector(Scan::Neighbors { variable, earlier, mask, .. }) => {
                let mask = mask.map(|mask| self.enclosing_set(mask));
                self.scan(Scan::Neighbors { variable, arcs: None, earlier, mask })
            }
            _ => self.scan(Scan::Support(id)),
        }
    }

    fn product(&mut self, first: Option<Id>, second: Id) -> Id {
        let Some(first) = first else { return second };
        let mut both = [first, second];
        sort::by_key(&mut both, |&id| {
            (Reverse(self.program.get(id).level), self.program.get(id).size as u64, id)
        });
        self.scan(Scan::Product(both[0], both[1]))
    }
}

/// The subquery that remains once `variable` is bound to the image of `v`. The images of `twins`
/// must be numbered below that image.
fn bound(subquery: &Subquery, v: usize, variable: u8, twins: u16) -> Subquery {
    let mut rest = subquery.clone();
    for u in members(subquery.neighbors(v)) {
        let earlier = twins >> u & 1 == 1;
        rest.add(
            u,
            variable + 1,
            Factor::Neighbors { variable, arcs: subquery.arcs(v, u), earlier },
        );
    }
    rest.remove(1 << v);
    rest
}

/// The vertices to try for the next loop. Inside a loop, only vertices that the enclosing loops
/// restrict qualify. The best-connected come first, and fewer are tried at deeper levels.
fn candidates(subquery: &Subquery, output: Option<usize>) -> Vec<usize> {
    let level = subquery.level(subquery.left);
    let is_first_twin = |&v: &usize| {
        Some(v) == output
            || !members(subquery.left & first(v))
                .any(|u| Some(u) != output && subquery.are_twins(u, v))
    };
    let confined = members(subquery.left).filter(|&v| level == 0 || subquery.level(1 << v) > 0);
    let mut all: Vec<usize> = confined.filter(is_first_twin).collect();
    sort::by_key(&mut all, |&v| {
        Reverse(subquery.neighbors(v).count_ones() as usize + subquery.factors(v).count())
    });
    let widths: &[usize] = if subquery.graph.order() <= 7 { &[7, 4, 2, 2] } else { &[4, 2] };
    all.truncate(widths.get(usize::from(level)).copied().unwrap_or(1));
    all
}
