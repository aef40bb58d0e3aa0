//! Decomposes a pattern into a tree of *blocks*, first at its cut vertices and then cycle by cycle
//! (Color Coding Beyond Trees, section 4.1).
//!
//! A 2-connected piece of treewidth two always has two chains with the same ends. These are
//! contracted to one link, until a single cycle is left. A piece of higher treewidth is not
//! decomposed, and its copies are enumerated.

use crate::graphlet::{Constrained, Wanted, Ways, first, members};
use crate::pattern::query::Query;
use crate::sort;

/// The block that is attached at a vertex, if any. The paper calls this an *annotation*.
pub(super) type Child = Option<usize>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Link {
    Edge(Ways),
    /// A block that joins two vertices, and whether it is traversed from its second vertex to its
    /// first.
    Block(usize, bool),
}

/// A link, with the child and the label of the vertex that it leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Step {
    pub link: Link,
    pub child: Child,
    pub label: Wanted,
}

pub(super) type Chain = Vec<Step>;

/// One way to count a cycle: as two chains from a root, the shorter first.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Split {
    pub root: Child,
    pub label: Wanted,
    pub chains: [Chain; 2],
    /// Whether the cycle is attached to the rest of the pattern at the root. Otherwise it is
    /// attached at the far end of the chains.
    pub at_root: bool,
    /// The number of identical splits that this one represents.
    pub times: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Block {
    /// A single neighbor, with its child and its label.
    Leaf {
        ways: Ways,
        child: Child,
        label: Wanted,
    },
    Join(usize, usize),
    /// If `by_degree` is set, each split counts the cycles in which its root is mapped to the
    /// vertex of highest degree.
    Cycle {
        splits: Vec<Split>,
        by_degree: bool,
    },
    /// Two chains with the same ends, stored once from each end. If one chain is an edge, the
    /// counts are kept in a table indexed by arc. Otherwise the ends may be any two vertices, so
    /// the counts are recomputed for each use.
    Pair {
        chains: [[Chain; 2]; 2],
        is_edge: bool,
    },
    /// A piece that is counted by enumeration, and is attached at its vertex 0.
    Listed(Constrained, Vec<Child>),
}

/// A list of blocks in which each comes after the blocks that it reads. The last block counts the
/// maps of the whole pattern.
#[derive(Clone)]
pub(crate) struct Decomposition {
    pub(super) blocks: Vec<Block>,
    /// The number of vertices in each block, excluding those at which it is attached.
    pub(super) sizes: Vec<usize>,
    /// For each block, the label required of the vertex from which it is computed. For a cycle, the
    /// labels are in its splits instead.
    pub(super) labels: Vec<Wanted>,
    graph: Constrained,
    by_degree: bool,
    score: Score,
}

/// The cost of a decomposition, compared lexicographically. Lower is better (section 6 of the
/// paper).
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    longest_cycle: usize,
    /// The total number of vertices at which cycles are attached.
    boundary: usize,
    /// The total number of child blocks of cycles.
    annotations: usize,
}

impl Link {
    fn reversed(self) -> Link {
        match self {
            Link::Edge(ways) => Link::Edge(ways.reversed()),
            Link::Block(block, backward) => Link::Block(block, !backward),
        }
    }
}

/// A path through a piece: its vertices, and the links between them.
#[derive(Clone)]
struct Path {
    vertices: Vec<usize>,
    links: Vec<Link>,
}

impl Path {
    fn ends(&self) -> [usize; 2] {
        [self.vertices[0], self.vertices[self.links.len()]]
    }

    fn reversed(&self) -> Path {
        Path {
            vertices: self.vertices.iter().rev().copied().collect(),
            links: self.links.iter().rev().map(|link| link.reversed()).collect(),
        }
    }

    fn from(&self, start: usize) -> Path {
        if self.vertices[0] == start { self.clone() } else { self.reversed() }
    }

    /// Converts the path to a chain whose last vertex has the child `last`.
    fn chain(&self, graph: &Constrained, children: &[Child], last: Child) -> Chain {
        let step = |(at, &link): (usize, &Link)| {
            let v = self.vertices[at + 1];
            let child = if at + 1 < self.links.len() { children[v] } else { last };
            Step { link, child, label: graph.label(v) }
        };
        self.links.iter().enumerate().map(step).collect()
    }
}

impl Decomposition {
    /// Finds the decomposition with the best score. If the query has an anchor, the last table is
    /// indexed by the anchor's image.
    pub(crate) fn new(query: &Query, by_degree: bool) -> Decomposition {
        let empty = Decomposition {
            blocks: Vec::new(),
            sizes: Vec::new(),
            labels: Vec::new(),
            graph: query.graph.clone(),
            by_degree,
            score: Score::default(),
        };
        let rooted = |root: usize| {
            let mut tree = empty.clone();
            tree.hanging(root, first(query.order()) & !(1 << root), query.anchors == 0);
            tree
        };
        let widest = |tree: &Decomposition| tree.sizes.iter().rev().skip(1).max().copied();
        let roots = 0..if query.anchors == 0 { query.order() } else { 1 };
        roots.map(rooted).min_by_key(|tree| (tree.score, widest(tree))).unwrap_or(empty)
    }

    /// Adds a block that is computed from the vertex `root`, unless an equal block exists. Returns
    /// its index.
    fn add(&mut self, block: Block, size: usize, root: usize) -> usize {
        let is_cycle = matches!(block, Block::Cycle { .. });
        let label = if is_cycle { Wanted::ANY } else { self.graph.label(root) };
        let is_same = |&at: &usize| self.blocks[at] == block && self.labels[at] == label;
        let known = (0..self.blocks.len()).find(is_same);
        known.unwrap_or_else(|| {
            self.blocks.push(block);
            self.sizes.push(size);
            self.labels.push(label);
            self.blocks.len() - 1
        })
    }

    fn join(&mut self, a: Child, b: usize, root: usize) -> Child {
        Some(a.map_or(b, |a| self.add(Block::Join(a, b), self.sizes[a] + self.sizes[b], root)))
    }

    /// Builds the block for the vertices in `below`, attached at `root`. If `only_total` is set and
    /// the last part is a cycle, the other parts become its child at `root`. Parts with a cycle
    /// come last, ordered by size.
    fn hanging(&mut self, root: usize, below: u16, only_total: bool) -> Child {
        let mut parts = self.graph.shape.components(below);
        sort::by_key(&mut parts, |&part| {
            ((part & self.graph.shape.rows()[root]).count_ones() > 1, part.count_ones())
        });
        let mut child = None;
        for (at, &part) in parts.iter().enumerate() {
            // The piece consists of the vertices that no other single vertex separates from the
            // root.
            let cut_off = |v: usize| {
                let rests = self.graph.shape.components(part & !(1 << v)).into_iter();
                rests.filter(|rest| rest & self.graph.shape.rows()[root] == 0).sum::<u16>()
            };
            let behind: Vec<u16> =
                (0..16).map(|v| if part >> v & 1 == 1 { cut_off(v) } else { 0 }).collect();
            let piece = behind.iter().fold(part, |piece, behind| piece & !behind);
            let mut children = vec![None; 16];
            members(piece).for_each(|v| children[v] = self.hanging(v, behind[v], false));
            let size = part.count_ones() as usize;
            let is_last = only_total && at + 1 == parts.len();
            if piece.count_ones() == 1 {
                let v = piece.trailing_zeros() as usize;
                let (ways, label) = (self.graph.ways(root, v), self.graph.label(v));
                let leaf = self.add(Block::Leaf { ways, child: children[v], label }, size, root);
                child = self.join(child, leaf, root);
            } else if is_last && let Some(cycle) = self.as_cycle(root, piece, &children) {
                children[root] = child;
                let block = self.cycle(&cycle, &children, false);
                child =
                    Some(self.add(block, size + child.map_or(0, |child| self.sizes[child]), root));
            } else {
                let block = self.piece(root, piece, &children);
                let block = self.add(block, size, root);
                child = self.join(child, block, root);
            }
        }
        child
    }

    fn piece(&mut self, root: usize, piece: u16, children: &[Child]) -> Block {
        if let Some(cycle) = self.as_cycle(root, piece, children) {
            return self.cycle(&cycle, children, true);
        }
        let vertices: Vec<usize> = std::iter::once(root).chain(members(piece)).collect();
        let graph = self.graph.induced(&vertices);
        self.score.boundary += 1;
        Block::Listed(graph, vertices.iter().map(|&v| children[v]).collect())
    }

    /// Contracts a piece to one cycle through `root`. If its treewidth is above two, returns `None`
    /// and leaves `self` unchanged.
    fn as_cycle(&mut self, root: usize, piece: u16, children: &[Child]) -> Option<Path> {
        let mut tried = self.clone();
        let cycle = tried.contract(root, piece, children)?;
        *self = tried;
        Some(cycle)
    }

    fn contract(&mut self, root: usize, piece: u16, children: &[Child]) -> Option<Path> {
        let all = piece | 1 << root;
        let edges = self.graph.shape.edges().filter(|&(a, b)| all >> a & all >> b & 1 == 1);
        let path =
            |(a, b)| Path { vertices: vec![a, b], links: vec![Link::Edge(self.graph.ways(a, b))] };
        let mut paths: Vec<Path> = edges.map(path).collect();
        loop {
            let at = |v: usize| {
                (0..paths.len()).filter(|&path| paths[path].ends().contains(&v)).collect::<Vec<_>>()
            };
            if let Some((v, [a, b])) =
                members(piece).find_map(|v| Some((v, <[usize; 2]>::try_from(at(v)).ok()?)))
            {
                let second = paths.remove(b).from(v);
                let mut first = paths.remove(a).from(v).reversed();
                first.vertices.extend(&second.vertices[1..]);
                first.links.extend(second.links);
                if paths.is_empty() {
                    return Some(first);
                }
                paths.push(first);
                continue;
            }
            let pairs = (0..paths.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let parallel = pairs
                .filter(|&(a, b)| paths[a].ends().iter().all(|end| paths[b].ends().contains(end)));
            let is_edge = |path: &Path| matches!(path.links[..], [link] if self.is_edge(link));
            let length = |(a, b): (usize, usize)| paths[a].links.len() + paths[b].links.len();
            let (a, b) = parallel.min_by_key(|&(a, b)| {
                (!is_edge(&paths[a]) && !is_edge(&paths[b]), length((a, b)))
            })?;
            let is_edge = is_edge(&paths[a]) || is_edge(&paths[b]);
            let length = length((a, b));
            let both = [paths.remove(b), paths.remove(a)];
            let ends = both[0].ends();
            let chains = ends.map(|start| {
                shorter_first(
                    both.each_ref().map(|path| path.from(start).chain(&self.graph, children, None)),
                )
            });
            let size = chains[0].iter().map(|chain| self.size_of(chain) - 1).sum();
            self.count_cycle(length, 2, &chains[0]);
            let block = self.add(Block::Pair { chains, is_edge }, size, ends[0]);
            paths.push(Path { vertices: ends.to_vec(), links: vec![Link::Block(block, false)] });
        }
    }

    fn count_cycle(&mut self, length: usize, boundary: usize, chains: &[Chain; 2]) {
        let children = chains.iter().flatten().map(|step| {
            usize::from(matches!(step.link, Link::Block(..))) + usize::from(step.child.is_some())
        });
        self.score.longest_cycle = self.score.longest_cycle.max(length);
        self.score.boundary += boundary;
        self.score.annotations += children.sum::<usize>();
    }

    pub(super) fn is_edge(&self, link: Link) -> bool {
        let Link::Block(block, _) = link else { return true };
        !matches!(self.blocks[block], Block::Pair { is_edge: false, .. })
    }

    /// The number of vertices that a chain adds, including its last vertex.
    fn size_of(&self, chain: &Chain) -> usize {
        let inner =
            |link: Link| if let Link::Block(block, _) = link { self.sizes[block] } else { 0 };
        chain
            .iter()
            .map(|&Step { link, child, .. }| {
                1 + inner(link) + child.map_or(0, |child| self.sizes[child])
            })
            .sum()
    }

    /// Builds the block for a cycle that starts and ends at its first vertex. If `hangs` is set,
    /// the cycle is attached to the rest of the pattern there.
    ///
    /// There is one split for each choice of the vertex of highest degree. The two chains go from
    /// that vertex to the opposite one, or to the vertex of attachment. A link without a table is
    /// cheap only at the start of a chain, so a cycle with such a link has a single split, next to
    /// that link.
    fn cycle(&mut self, cycle: &Path, children: &[Child], hangs: bool) -> Block {
        let length = cycle.links.len();
        let lazy = |at: usize| usize::from(!self.is_edge(cycle.links[at % length]));
        let by_degree = self.by_degree && (0..length).all(|at| lazy(at) == 0);
        let best =
            (0..length).rev().max_by_key(|&at| lazy(at) + lazy(at + length - 1)).unwrap_or(0);
        let mut splits: Vec<Split> = Vec::new();
        for root in if by_degree { 0..length } else { best..best + 1 } {
            let far = if hangs && root > 0 { length } else { root + length / 2 };
            let path = |range: std::ops::Range<usize>| Path {
                vertices: (range.start..=range.end).map(|at| cycle.vertices[at % length]).collect(),
                links: range.map(|at| cycle.links[at % length]).collect(),
            };
            let paths = [path(root..far), path(far..root + length).reversed()];
            let chains = shorter_first(paths.map(|path| {
                path.chain(&self.graph, children, children[cycle.vertices[far % length]])
            }));
            let split = Split {
                root: children[cycle.vertices[root]],
                label: self.graph.label(cycle.vertices[root]),
                chains,
                at_root: !hangs || root == 0,
                times: 1.0,
            };
            match splits.iter_mut().find(|known| Split { times: 1.0, ..(*known).clone() } == split)
            {
                Some(known) => known.times += 1.0,
                None => splits.push(split),
            }
        }
        self.count_cycle(length, hangs.into(), &splits[0].chains);
        Block::Cycle { splits, by_degree }
    }

    /// Describes the blocks, as lines of text.
    #[cfg(feature = "cli")]
    pub(crate) fn describe(&self) -> Vec<String> {
        let line = |(at, (block, size)): (usize, (&Block, &usize))| {
            let length = |chains: &[Chain; 2]| chains[0].len() + chains[1].len();
            let what = match block {
                Block::Leaf { .. } => "a leaf".to_owned(),
                Block::Join(a, b) => format!("steps {} and {} at one vertex", a + 1, b + 1),
                Block::Cycle { splits, by_degree } => format!(
                    "a cycle of {}{}",
                    length(&splits[0].chains),
                    if *by_degree { ", split at its highest degree" } else { "" }
                ),
                Block::Pair { chains, is_edge } => format!(
                    "a cycle of {}, contracted to {}",
                    length(&chains[0]),
                    if *is_edge { "an edge" } else { "two of its vertices" }
                ),
                Block::Listed(graph, _) => format!(
                    "a dense piece of {} vertices, listed around each vertex",
                    graph.order()
                ),
            };
            format!("{}. {what}, over sets of {size} colors", at + 1)
        };
        self.blocks.iter().zip(&self.sizes).enumerate().map(line).collect()
    }
}

fn shorter_first(mut chains: [Chain; 2]) -> [Chain; 2] {
    sort::by(&mut chains, |a, b| (a.len(), a).cmp(&(b.len(), b)));
    chains
}
