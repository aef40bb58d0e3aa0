//! The program that the planner builds and the evaluator runs: a DAG of operators on vectors that
//! are indexed by vertex.
//!
//! Nested loops bind *variables* 0, 1, … to vertices. A node's *level* is the number of loops that
//! must enclose it. Nodes of level 0 are dense and computed once, and all others are sparse. Equal
//! nodes are merged, so terms and patterns share common subexpressions (DISC, section 6).

use hashbrown::HashMap;

use crate::graphlet::{Label, Ways};
use crate::pattern::host::Host;

/// A node's index in its program. A node comes after the nodes that it reads.
pub(crate) type Id = u32;

/// A weight on each arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Arcs {
    Table {
        table: Id,
        /// Whether the table is read transposed. `None` if the table is symmetric.
        backward: Option<bool>,
    },
    /// One if the arc's ends are joined in one of these ways, and zero otherwise.
    Joined(Ways),
}

impl Arcs {
    pub(crate) fn reversed(self) -> Arcs {
        match self {
            Arcs::Table { table, backward } => {
                Arcs::Table { table, backward: backward.map(|backward| !backward) }
            }
            Arcs::Joined(ways) => Arcs::Joined(ways.reversed()),
        }
    }
}

/// A vector that is computed in one scan. If there is a `mask`, the result is multiplied by it
/// element by element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scan {
    Ones,
    /// One at the vertices with this label.
    Labelled(Label),
    /// The neighbors of the vertex that `variable` is bound to. If `earlier` is set, only those
    /// with a lower number.
    Neighbors {
        variable: u8,
        arcs: Option<Arcs>,
        earlier: bool,
        mask: Option<Id>,
    },
    /// The sum of `source` over each vertex's neighbors.
    NeighborSum {
        source: Id,
        arcs: Option<Arcs>,
        mask: Option<Id>,
    },
    /// The element-wise product of two vectors, of which the first is the sparser.
    Product(Id, Id),
    /// One where a sparse vector is not zero.
    Support(Id),
}

/// What a loop does with the weight of each iteration, which is the product of the domain's value
/// and the scalars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Yield {
    Total,
    /// Stores the weight at the vertex that the variable is bound to.
    Each,
    /// Sums this vector over the iterations, scaled by the weight.
    Vector(Id),
    /// Stores this vector, scaled by the weight, on the arcs that leave the bound vertex.
    Table(Id),
    /// Emits rows, because the variable is an anchor. The node is the next anchor's loop, or its
    /// vector if it is the last anchor.
    Rows(Id),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Loop {
    pub variable: u8,
    pub domain: Id,
    pub factor: u32,
    pub scalars: Vec<Id>,
    pub yields: Yield,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Vector(Scan),
    /// The sum of a vector that is never stored.
    Sum(Scan),
    Loop(Loop),
}

pub(crate) struct Node {
    pub op: Op,
    pub level: u8,
    /// The nodes that must be computed before this one, in order.
    pub needs: Vec<Id>,
    /// For a loop, the nodes that are computed in each iteration, in order.
    pub body: Vec<Id>,
    /// A node of [`Scan::Labelled`] outside which this dense vector is zero.
    pub label: Option<Id>,
    /// Whether this sparse vector is zero outside the neighbors of variable 0.
    pub is_near: bool,
    /// Whether every value is zero or one.
    pub is_set: bool,
    /// Whether this is a loop whose iterations depend on their vertex only through the first node
    /// of `body`, which is a set. Iterations with the same set then have the same scalars.
    pub can_repeat: bool,
    /// The estimated number of nonzero values. Like `work`, the estimated cost of computing the
    /// node once, it is a rough guess from the degrees and serves only to compare plans.
    pub size: f64,
    pub work: f64,
}

pub(crate) struct Program {
    pub nodes: Vec<Node>,
    ids: HashMap<Op, Id>,
    /// Whether no query has a constraint.
    pub is_plain: bool,
    /// Whether any scan has [`Arcs`].
    pub has_arc_weights: bool,
    vertices: f64,
    /// The number of vertices with each label.
    labelled: Vec<u32>,
    /// The mean degree at the end of a random edge. `near_degree` is the geometric mean of this and
    /// the mean degree of a vertex.
    far_degree: f64,
    near_degree: f64,
}

impl Yield {
    /// The node that the loop reads to produce its result, if any.
    fn body(self) -> Option<Id> {
        match self {
            Yield::Total | Yield::Each => None,
            Yield::Vector(id) | Yield::Table(id) | Yield::Rows(id) => Some(id),
        }
    }
}

impl Loop {
    /// The nodes that each iteration reads.
    pub(crate) fn results(&self) -> impl Iterator<Item = Id> {
        self.scalars.iter().copied().chain(self.yields.body())
    }
}

impl Node {
    pub(crate) fn yields(&self) -> Option<Yield> {
        if let Op::Loop(inner) = &self.op { Some(inner.yields) } else { None }
    }
}

impl Scan {
    pub(crate) fn inputs(self) -> Vec<Id> {
        let table = |arcs: Option<Arcs>| match arcs {
            Some(Arcs::Table { table, .. }) => Some(table),
            _ => None,
        };
        let inputs = match self {
            Scan::Ones | Scan::Labelled(_) => [None; 3],
            Scan::Neighbors { arcs, mask, .. } => [table(arcs), mask, None],
            Scan::NeighborSum { source, arcs, mask } => [Some(source), table(arcs), mask],
            Scan::Product(a, b) => [Some(a), Some(b), None],
            Scan::Support(a) => [Some(a), None, None],
        };
        inputs.into_iter().flatten().collect()
    }
}

impl Program {
    pub(crate) fn new(graph: Host, is_plain: bool) -> Program {
        let vertices = graph.vertices().max(1) as f64;
        let arcs = graph.targets.len().max(1) as f64;
        let squares: f64 =
            (0..graph.vertices() as u32).map(|v| (graph.degree(v) as f64).powi(2)).sum();
        let far_degree = (squares / arcs).max(6.0);
        let near_degree = (far_degree * arcs / vertices).sqrt().max(4.0);
        let mut labelled = Vec::new();
        for label in graph.labels.iter().filter(|_| !is_plain).map(|&label| usize::from(label)) {
            labelled.resize(labelled.len().max(label + 1), 0);
            labelled[label] += 1;
        }
        Program {
            nodes: Vec::new(),
            ids: HashMap::new(),
            is_plain,
            has_arc_weights: false,
            labelled,
            vertices,
            far_degree,
            near_degree,
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    /// The nodes `ids` and all their dependencies, in evaluation order.
    pub(crate) fn closure(&self, ids: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut all: Vec<Id> =
            ids.into_iter().flat_map(|id| self.get(id).needs.iter().copied().chain([id])).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    pub(crate) fn add(&mut self, op: Op) -> Id {
        if let Some(&id) = self.ids.get(&op) {
            return id;
        }
        let node = match &op {
            Op::Vector(scan) | Op::Sum(scan) => self.scan(op.clone(), *scan),
            Op::Loop(inner) => self.looping(inner),
        };
        if let Op::Vector(scan) | Op::Sum(scan) = op {
            self.has_arc_weights |= matches!(
                scan,
                Scan::Neighbors { arcs: Some(_), .. } | Scan::NeighborSum { arcs: Some(_), .. }
            );
        }
        self.nodes.push(node);
        *self.ids.entry(op).or_insert(self.nodes.len() as Id - 1)
    }

    fn level_of(&self, ids: &[Id]) -> u8 {
        ids.iter().map(|&id| self.get(id).level).max().unwrap_or(0)
    }

    fn scan(&self, op: Op, scan: Scan) -> Node {
        let needs = self.closure(scan.inputs());
        let mut level = self.level_of(&needs);
        let all = self.vertices;
        let size = |id: Id| self.get(id).size;
        let masked = |own: f64, mask: Option<Id>, kept: f64| match mask {
            Some(mask) if self.get(mask).level > 0 => kept * own.min(size(mask)),
            _ => own,
        };
        let is_near = |id: Id| self.get(id).is_near;
        let is_set = |id: Id| self.get(id).is_set;
        // The assumed length of a list within the root's neighborhood.
        let inner_degree = self.near_degree / 2.0;
        let (size, work) = match scan {
            Scan::Ones => (all, all),
            Scan::Labelled(label) => {
                (self.labelled.get(usize::from(label)).map_or(0.0, |&count| count.into()), all)
            }
            Scan::Neighbors { variable, earlier, mask, .. } => {
                level = level.max(variable + 1);
                let degree = match variable {
                    0 => self.near_degree,
                    _ if mask.is_some_and(is_near) => inner_degree,
                    _ => self.far_degree,
                };
                let degree = if earlier { 0.3 * degree } else { degree };
                (masked(degree, mask, 0.5), degree)
            }
            Scan::NeighborSum { .. } if level == 0 => (all, all * self.near_degree),
            Scan::NeighborSum { source, mask, arcs } => {
                let reached = (0.6 * size(source) * self.far_degree).min(all);
                let by_full_lists = masked(size(source), mask, 1.0) * self.far_degree;
                let work = match mask.map(|mask| (is_near(source), is_near(mask), size(mask))) {
                    Some((true, true, masks)) if is_set(source) && arcs.is_none() => {
                        size(source) + 2.0 * masks
                    }
                    Some((true, true, masks)) => size(source).min(masks) * inner_degree,
                    Some((true, false, masks)) if level > 1 => 3.0 * masks,
                    Some((false, true, _)) if level > 1 => 3.0 * size(source),
                    _ => by_full_lists,
                };
                (masked(reached, mask, 0.8), work.min(by_full_lists))
            }
            Scan::Product(a, b) if level > 0 && self.get(b).label.is_some() => {
                (size(a) * size(b) / all, size(a))
            }
            Scan::Product(a, b) => (masked(size(a), Some(b), 0.8), size(a)),
            Scan::Support(a) => (size(a), size(a)),
        };
        let work = if matches!(op, Op::Sum(_)) { 0.6 * work } else { work };
        let label = match scan {
            Scan::Labelled(_) => Some(self.nodes.len() as Id),
            Scan::Product(a, b) if level == 0 => self.get(a).label.or(self.get(b).label),
            _ => None,
        };
        let (is_near, is_set) = match scan {
            Scan::Ones | Scan::Labelled(_) => (false, true),
            Scan::Neighbors { variable, arcs, mask, .. } => (
                variable == 0 || mask.is_some_and(is_near),
                !matches!(arcs, Some(Arcs::Table { .. })) && mask.is_none_or(is_set),
            ),
            Scan::NeighborSum { mask, .. } => (mask.is_some_and(is_near), false),
            Scan::Product(a, b) => (is_near(a) || is_near(b), is_set(a) && is_set(b)),
            Scan::Support(a) => (is_near(a), true),
        };
        let (body, size, work) = (Vec::new(), size.max(1.0), work + 10.0);
        Node { op, level, needs, label, body, is_near, is_set, can_repeat: false, size, work }
    }

    fn looping(&self, inner: &Loop) -> Node {
        let result = inner.yields.body();
        let all = self.closure(inner.results());
        let (body, outer): (Vec<Id>, Vec<Id>) =
            all.into_iter().partition(|&id| self.get(id).level > inner.variable);
        let needs = self.closure(outer.into_iter().chain([inner.domain]));
        let turns = self.get(inner.domain).size;
        let each = result.map_or(1.0, |id| self.get(id).size);
        let work = turns * (each + body.iter().map(|&id| self.get(id).work).sum::<f64>());
        // An anchor's loop stays inside that of the anchor before it.
        let level = match inner.yields {
            Yield::Rows(_) => inner.variable,
            _ => self.level_of(&needs),
        };
        let size =
            if level == 0 { self.vertices } else { (0.7 * turns * each).clamp(1.0, self.vertices) };
        let is_near = level > 0
            && match inner.yields {
                Yield::Each => self.get(inner.domain).is_near,
                Yield::Vector(body) => self.get(body).is_near,
                _ => false,
            };
        let can_repeat = matches!(inner.yields, Yield::Total | Yield::Each)
            && body.len() > 1
            && self.get(body[0]).is_set
            && !self.reads_variable(&body[1..], inner.variable);
        let op = Op::Loop(inner.clone());
        Node { op, level, needs, body, label: None, is_near, is_set: false, can_repeat, size, work }
    }

    /// Whether any of the nodes `ids`, or of those in their loops, scans the list of `variable`.
    fn reads_variable(&self, ids: &[Id], variable: u8) -> bool {
        ids.iter().map(|&id| self.get(id)).any(|node| match node.op {
            Op::Vector(scan) | Op::Sum(scan) => {
                matches!(scan, Scan::Neighbors { variable: read, .. } if read == variable)
            }
            Op::Loop(_) => self.reads_variable(&node.body, variable),
        })
    }

    /// The estimated cost of a node and all its dependencies, over the whole graph.
    pub(crate) fn work(&self, id: Id) -> f64 {
        let times = |level: u8| match level {
            0 => 1.0,
            _ => self.vertices * self.near_degree.powi(i32::from(level) - 1),
        };
        let nodes = self.get(id).needs.iter().chain([&id]).map(|&id| self.get(id));
        nodes.map(|node| node.work * times(node.level)).sum()
    }

    /// The maximum nesting depth of the loops in a node and its dependencies.
    #[cfg(feature = "cli")]
    pub(crate) fn depth(&self, id: Id) -> u8 {
        let node = self.get(id);
        let inner = node.body.iter().chain(node.needs.iter().filter(|_| node.level == 0));
        inner.map(|&id| self.depth(id)).fold(node.level, u8::max)
    }
}
