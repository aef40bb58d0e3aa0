//! Cuts a pattern into a tree of *blocks*: at its cut vertices, and then cycle by cycle (Color
//! Coding Beyond Trees, section 4.1).
//!
//! In a 2-connected piece of treewidth two, some two chains between the same two vertices can
//! always be contracted to one link, until a single cycle is left. Any other piece is listed whole.

use crate::graphlet::{Constrained, Wanted, Ways, first, members};
use crate::pattern::Query;

/// The block that hangs on a vertex, if any: the paper's *annotation*.
pub(super) type Child = Option<usize>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Link {
    Edge(Ways),
    /// A block that joins two vertices, and whether it is taken from its second to its first.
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
    /// Whether the cycle hangs on the root, or else on the chains' other end.
    pub at_root: bool,
    /// The equal ways that it stands for.
    pub times: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Block {
    /// A neighbor with its child and its label.
    Leaf {
        ways: Ways,
        child: Child,
        label: Wanted,
    },
    Join(usize, usize),
    /// If `by_degree`, a split counts the cycles in which its root comes first.
    Cycle {
        splits: Vec<Split>,
        by_degree: bool,
    },
    /// Two chains, as seen from each of their ends. If one is an edge, there is a table of arcs;
    /// otherwise the ends may be any two vertices, so it is worked out anew for each use.
    Pair {
        chains: [[Chain; 2]; 2],
        is_edge: bool,
    },
    /// A piece that hangs on its vertex 0.
    Listed(Constrained, Vec<Child>),
}

/// Blocks, each after those that it reads. The last has the maps of the whole pattern.
#[derive(Clone)]
pub(crate) struct Decomposition {
    pub(super) blocks: Vec<Block>,
    /// By block, its vertices other than those by which it hangs.
    pub(super) sizes: Vec<usize>,
    /// By block, the label of the vertex that it is worked out from. A cycle has those of its splits.
    pub(super) labels: Vec<Wanted>,
    graph: Constrained,
    by_degree: bool,
    score: Score,
}

/// The lower the better, and an earlier field decides (section 6).
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    longest_cycle: usize,
    /// The vertices by which cycles hang.
    boundary: usize,
    /// The children of cycles.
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

    /// Its last vertex has `last` as its child.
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
    /// The one with the best score. With an anchor, the last table is at that vertex.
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

    /// A block that is worked out from the vertex `root`.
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

    /// The block that the vertices in `below` make at `root`. If only the total is wanted, the
    /// largest part comes last and takes the others as a child.
    fn hanging(&mut self, root: usize, below: u16, only_total: bool) -> Child {
        let mut parts = self.graph.shape.components(below);
        parts.sort_by_key(|&part| {
            ((part & self.graph.shape.rows()[root]).count_ones() > 1, part.count_ones())
        });
        let mut child = None;
        for (at, &part) in parts.iter().enumerate() {
            // The piece is what no other single vertex cuts off from the root.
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

    /// Contracts a piece to one cycle through `root`. Above treewidth two, nothing changes.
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

    /// The vertices that a chain adds, its last one included.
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

    /// A cycle that starts and ends at its first vertex, and hangs on that if `hangs`.
    ///
    /// Each of its vertices in turn is the one of highest degree, from which the chains go down to
    /// the opposite vertex, or to the one on which it hangs. A link without a table is cheap only
    /// at the start of a chain, so such a cycle is split just once, beside that link.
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

    /// The blocks, in lines for people.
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
    chains.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    chains
}
