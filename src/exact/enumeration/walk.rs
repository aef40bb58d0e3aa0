//! One thread's walk through the sets.

use super::work::Work;
use crate::context::Phase;
use crate::error::Result;
use crate::exact::columns::AttributedCsr;
use crate::exact::sums::Sums;
use crate::graph::EdgeLabels;

#[derive(Clone, Copy)]
struct Mark {
    /// The vertex's label, and its links to the set.
    column: u32,
    /// The index in [`Walk::edges`] at which edges to this vertex are counted. For a vertex without
    /// links, this is its label. The number after the last label is for *closed* vertices, whose
    /// edges are ignored, and the open groups follow.
    group: u32,
}

/// The open vertices that have one column.
#[derive(Clone, Copy)]
struct Group {
    column: u32,
    size: u32,
    /// The position of the group's last vertex among the open vertices, counted from one.
    last: u32,
}

/// The number of edges from one group to another, by link. If there is only one link, the edges are
/// spread over all four cells, because each addition to a cell has to wait for the previous one.
type Edges = [u64; 4];

/// The kinds of links, for each of which the innermost loops are compiled. `LABELS` is for up to
/// three labels on undirected edges. `WIDE` links do not fit into [`Edges`], so each edge is added
/// to its pattern at once, and the first cell only has their number.
const PLAIN: u8 = 0;
const DIRECTIONS: u8 = 1;
const LABELS: u8 = 2;
const WIDE: u8 = 3;

/// The number of neighbors that are looked up together.
const CHUNK: usize = 4;

/// One thread's state. It is aligned so that it shares no cache line with another thread's.
#[repr(align(128))]
pub(super) struct Walk<'a> {
    pub graph: AttributedCsr<'a>,
    root: Option<u32>,
    marks: Vec<Mark>,
    /// The set's neighbors that come after the root. Those after the most recently added member are
    /// *open*: they can still join the set.
    pub stack: Vec<u32>,
    /// By column: the number of its open group, or zero.
    group_of: Vec<u32>,
    groups: Vec<Group>,
    /// For each open vertex, the position of the previous vertex of its group, or zero.
    previous: Vec<u32>,
    /// The edges from the current group, indexed by [`Mark::group`].
    edges: Vec<Edges>,
    /// The work that is done but not yet reported as progress, in predicted nanoseconds.
    work: f64,
}

impl<'a> Walk<'a> {
    pub(super) fn bytes(graph: AttributedCsr) -> u64 {
        let AttributedCsr { csr, layout, .. } = graph;
        let (vertices, place) = (csr.vertices() as u64, layout.encoding.k - 2);
        let open = if vertices > 0 { vertices.min((place * csr.degree(0)) as u64) } else { 0 };
        let groups = open.min(layout.linked_columns(place)) + layout.labels as u64;
        let growing = 8 * open + groups * (size_of::<Group>() + size_of::<Edges>()) as u64;
        size_of::<Mark>() as u64 * vertices + (4 << layout.column_bits(place)) + 2 * growing
    }

    pub(super) fn new(graph: AttributedCsr<'a>) -> Walk<'a> {
        let labels = (0..graph.csr.vertices() as u32).map(|v| graph.label(v));
        Walk {
            graph,
            root: None,
            marks: labels.map(|label| Mark { column: label, group: label }).collect(),
            stack: Vec::new(),
            group_of: vec![0; 1 << graph.layout.column_bits(graph.layout.encoding.k - 2)],
            groups: Vec::new(),
            previous: Vec::new(),
            edges: Vec::new(),
            work: 0.0,
        }
    }

    pub(super) fn column(&self, v: u32) -> u32 {
        self.marks[v as usize].column
    }

    /// Puts `v` at `place` of the set, and returns the previous length of the stack.
    #[inline(always)]
    pub(super) fn enter(&mut self, v: u32, place: usize) -> usize {
        let (graph, marks, stack) = (self.graph, &mut self.marks[..], &mut self.stack);
        let (length, closed) = (stack.len(), graph.layout.labels as u32);
        graph.after(self.root.unwrap_or(0), v, |u, link| {
            let mark = &mut marks[u];
            if mark.group < closed {
                mark.group = closed;
                stack.push(u as u32);
            }
            mark.column |= graph.layout.link(place, link);
        });
        length
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, v: u32, place: usize, length: usize) {
        let (graph, marks) = (self.graph, &mut self.marks[..]);
        graph.after(self.root.unwrap_or(0), v, |u, _| {
            marks[u].column = graph.layout.before(place, marks[u].column);
        });
        self.truncate(length);
    }

    #[inline(always)]
    fn truncate(&mut self, length: usize) {
        for u in self.stack.drain(length..) {
            let label = self.graph.layout.before(0, self.marks[u as usize].column);
            self.marks[u as usize] = Mark { column: label, group: label };
        }
    }

    pub(super) fn turn_to(&mut self, root: u32) {
        if self.root.replace(root) != Some(root) {
            self.truncate(0);
            self.enter(root, 0);
        }
    }

    /// Counts the sets that start with the vertices described by `pattern`, and have `stack[slot]`
    /// at `place`.
    pub(super) fn take(
        &mut self,
        slot: usize,
        place: usize,
        pattern: u128,
        sums: &mut Sums,
        phase: &Phase,
    ) -> Result<()> {
        let (v, layout) = (self.stack[slot], self.graph.layout);
        let pattern = layout.push(pattern, place, self.column(v));
        let length = self.enter(v, place);
        if place + 3 < layout.encoding.k {
            (slot + 1..self.stack.len())
                .try_for_each(|next| self.take(next, place + 1, pattern, sums, phase))?;
        } else if slot + 1 < self.stack.len() {
            self.form_groups(slot + 1);
            match (layout.link_bits, layout.encoding.directed) {
                (1, _) => self.last_two::<PLAIN>(slot + 1, pattern, sums, phase)?,
                (2, true) => self.last_two::<DIRECTIONS>(slot + 1, pattern, sums, phase)?,
                (2, false) => self.last_two::<LABELS>(slot + 1, pattern, sums, phase)?,
                _ => self.last_two::<WIDE>(slot + 1, pattern, sums, phase)?,
            }
        }
        self.leave(v, place, length);
        if self.work > 1e6 {
            phase.advance(std::mem::take(&mut self.work) as u64 / 1000)?;
        }
        Ok(())
    }

    /// Groups the vertices from slot `first` on by their columns.
    #[inline(always)]
    fn form_groups(&mut self, first: usize) {
        let Walk { marks, stack, group_of, groups, previous, edges, .. } = self;
        let first_open = self.graph.layout.labels + 1;
        groups.clear();
        previous.clear();
        previous.extend(stack[first..].iter().zip(1..).map(|(&u, place)| {
            let mark = &mut marks[u as usize];
            let number = &mut group_of[mark.column as usize];
            if *number == 0 {
                *number = (first_open + groups.len()) as u32;
                groups.push(Group { column: mark.column, size: 0, last: 0 });
            }
            mark.group = *number;
            let group = &mut groups[*number as usize - first_open];
            group.size += 1;
            std::mem::replace(&mut group.last, place)
        }));
        if edges.len() < first_open + groups.len() {
            edges.resize(first_open + groups.len(), Edges::default());
        }
    }

    /// Counts all choices of the last two vertices. Each open vertex in turn is closed and counts
    /// its edges, so each edge is counted once.
    #[inline(never)]
    fn last_two<const LINKS: u8>(
        &mut self,
        first: usize,
        pattern: u128,
        sums: &mut Sums,
        phase: &Phase,
    ) -> Result<()> {
        /// With more groups than this, one set takes so long that cancellation is checked after
        /// each group.
        const MANY_GROUPS: usize = 1 << 10;
        let AttributedCsr { directions, edge_labels, .. } = self.graph;
        let (directions, edge_labels) = match LINKS {
            PLAIN => (None, None),
            DIRECTIONS => (directions, None),
            LABELS => (None, edge_labels.map(|labels| EdgeLabels { is_directed: false, ..labels })),
            _ => (directions, edge_labels),
        };
        let graph = AttributedCsr { directions, edge_labels, ..self.graph };
        let (layout, root, open) = (graph.layout, self.root.unwrap_or(0), &self.stack[first..]);
        let (marks, edges, previous) = (&mut self.marks[..], &mut self.edges[..], &self.previous);
        let (place, labels) = (layout.encoding.k - 2, layout.labels);
        let links = [1, 2, 3].map(|link| layout.link(place, link));
        let mut all_degrees = 0;
        for (at, group) in self.groups.iter().enumerate() {
            self.group_of[group.column as usize] = 0;
            let members = || {
                let before = |&place: &u32| Some(previous[place as usize - 1]).filter(|&at| at > 0);
                std::iter::successors(Some(group.last), before).map(|at| open[at as usize - 1])
            };
            let pattern = layout.push(layout.push(pattern, place, group.column), place + 1, 0);
            let mut degrees = 0;
            for u in members() {
                marks[u as usize].group = labels as u32;
                degrees += graph.csr.degree(u);
                match LINKS {
                    WIDE => add_each_edge(graph, root, u, marks, edges, pattern, sums)?,
                    _ => count_edges::<LINKS>(graph, root, u, marks, edges),
                }
            }
            all_degrees += degrees;

            if labels <= 4 * degrees {
                for (label, edges) in (0..).zip(&mut edges[..labels]) {
                    add_joined::<LINKS>(sums, links, pattern | label, edges)?;
                }
            } else {
                let reached = members().flat_map(|u| graph.csr.neighbors(u));
                for label in reached.map(|&w| graph.label(w)) {
                    let edges = &mut edges[label as usize];
                    add_joined::<LINKS>(sums, links, pattern | u128::from(label), edges)?;
                }
            }
            let size = u64::from(group.size);
            for (other, edges) in self.groups[at..].iter().zip(&mut edges[labels + 1 + at..]) {
                let pairs = match other.column == group.column {
                    true => size * (size - 1) / 2,
                    false => size * u64::from(other.size),
                };
                let pattern = pattern | u128::from(other.column);
                let joined = add_joined::<LINKS>(sums, links, pattern, edges)?;
                sums.add(pattern, pairs - joined)?;
            }
            if self.groups.len() > MANY_GROUPS {
                phase.advance(0)?;
            }
        }
        let (open, groups) = (open.len() as f64, self.groups.len() as f64);
        self.work += Work::of_last_two(layout, open, groups, all_degrees as f64).nanoseconds;
        Ok(())
    }
}

/// Counts the edges from `u` to the vertices after `root`, by their groups.
#[inline(always)]
fn count_edges<const LINKS: u8>(
    graph: AttributedCsr,
    root: u32,
    u: u32,
    marks: &[Mark],
    edges: &mut [Edges],
) {
    let (mut list, first) = (graph.csr.neighbors(u), graph.csr.offsets[u as usize] as usize);
    let cells = edges.as_flattened_mut();
    let cell = |w: u32, at: usize| {
        let within = if LINKS == PLAIN { at % 4 } else { graph.link(first + at) as usize };
        4 * marks[w as usize].group as usize + within
    };
    // A load may have to wait for the addresses of all earlier stores, so several loads are done
    // before their stores.
    while let Some((rest, last)) = list.split_last_chunk::<CHUNK>()
        && last[0] > root
    {
        let mut found = [0; CHUNK];
        for (at, found) in found.iter_mut().enumerate() {
            *found = cell(last[at], rest.len() + at);
        }
        for cell in found {
            cells[cell] += 1;
        }
        list = rest;
    }
    while let Some((&w, rest)) = list.split_last()
        && w > root
    {
        cells[cell(w, rest.len())] += 1;
        list = rest;
    }
}

/// Like [`count_edges`], but also adds each edge to the count of its pattern. `pattern` lacks only
/// the bits of its last column.
#[inline(always)]
fn add_each_edge(
    graph: AttributedCsr,
    root: u32,
    u: u32,
    marks: &[Mark],
    edges: &mut [Edges],
    pattern: u128,
    sums: &mut Sums,
) -> Result<()> {
    let (layout, mut outcome) = (graph.layout, Ok(()));
    graph.after(root, u, |w, link| {
        let Mark { column, group } = marks[w];
        if group as usize != layout.labels && outcome.is_ok() {
            edges[group as usize][0] += 1;
            let column = column | layout.link(layout.encoding.k - 2, link);
            outcome = sums.add(pattern | u128::from(column), 1);
        }
    });
    outcome
}

/// Adds `edges` to the counts of their patterns, clears them, and returns their total. `links`
/// holds the link bits for each of the first three links.
#[inline(always)]
fn add_joined<const LINKS: u8>(
    sums: &mut Sums,
    links: [u32; 3],
    pattern: u128,
    edges: &mut Edges,
) -> Result<u64> {
    let edges = std::mem::take(edges);
    let all = edges.iter().sum();
    if LINKS == PLAIN {
        sums.add(pattern | u128::from(links[0]), all)?;
    } else if LINKS != WIDE && all > 0 {
        for (link, &count) in links.into_iter().zip(&edges[1..]) {
            sums.add(pattern | u128::from(link), count)?;
        }
    }
    Ok(all)
}
