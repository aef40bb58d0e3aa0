//! The batches that readers produce, and the sinks that consume them.

use std::ops::Range;

use crate::error::Result;
use crate::input::values::label_text;
use crate::input::{Id, Time, Verdict};

/// Takes a graph in batches, from any thread and in any order.
pub(crate) trait Sink: Sync {
    fn add(&self, batch: &Batch) -> Result<()>;

    /// Fails if this number of vertices, numbered from 1, certainly does not fit the memory budget.
    fn check_capacity(&self, _vertices: u64) -> Result<()> {
        Ok(())
    }

    /// The number of distinct ids so far. If the ids have spilled to disk, this takes a pass over
    /// them.
    fn vertices(&self) -> Result<u64>;

    /// Sums up the batches so far, for comparing with the sizes that a file declares.
    fn totals(&self) -> Totals;
}

/// Takes the labels of vertices, from any thread and in any order. No label is empty.
pub(crate) trait LabelSink: Sync {
    fn label(&self, vertex: Id, label: &str) -> Result<()>;

    /// Takes a label under an alternative id. These ids are used only if no id that was passed to
    /// `label` matches a vertex.
    fn fallback_label(&self, _vertex: Id, _label: &str) -> Result<()> {
        Ok(())
    }

    /// Declares what kind of ids the labels have.
    fn set_ids(&self, _ids: LabelIds) {}
}

/// How the rows of a label file identify their vertices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LabelIds {
    /// The ids of the graph.
    Certain,
    /// The first column of a table without a header, which may hold something else.
    Guessed,
    /// The numbers of the rows, from 0. Row i belongs to the i-th vertex by id.
    Rows,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Totals {
    /// The number of edges as given, including loops and repeats.
    pub pairs: u64,
    /// A wrapping sum of hashes, in which a pair and its reverse cancel. It stays the same over
    /// batches that give each edge in both directions.
    pub asymmetry: u64,
}

/// A batch of edges, vertices and labels. Pass it to the sink and clear it after about
/// [`Batch::ENTRIES`] entries.
#[derive(Default)]
pub(crate) struct Batch {
    /// Edges between two [`Id::Number`]s.
    pub numbers: Vec<[u64; 2]>,
    /// Whether each edge goes from a left side to a right one, whose ids have nothing in common.
    /// Declared vertices are then on the left. Clearing the batch leaves this as it is.
    pub two_sided: bool,
    /// Whether the format declares all its edges undirected. Clearing the batch leaves this as it
    /// is. Only `input` reads it: if directions are kept, the graph's sink gets both arcs of such
    /// an edge.
    pub(crate) is_undirected: bool,
    /// For events, the time of each edge. `numbers` is then empty, so that the edges keep their
    /// order.
    pub times: Vec<Time>,
    /// The batch's sequence number within its file, from 0.
    pub place: u64,
    edges: Vec<[Kept; 2]>,
    vertices: Vec<Kept>,
    right_vertices: Vec<Kept>,
    labels: Vec<[Kept; 2]>,
    /// Copies of the undirected edges, in a file that mixes them with directed ones.
    undirected: Vec<[Kept; 2]>,
    /// Vertices with their values of `label_attribute`: for the left or only side, and for the
    /// right side.
    values: [Vec<[Kept; 2]>; 2],
    /// What [`Batch::judge`] has recorded for each of `edges`.
    verdicts: Vec<Judged>,
    text: String,
}

#[derive(Clone, Copy)]
struct Judged {
    /// The label's range of the batch's `text`, or `None` if the edge is dropped.
    label: Option<(usize, usize)>,
    is_undirected: bool,
}

/// An id whose text, if it has any, is a range of the batch's `text`.
#[derive(Clone, Copy)]
enum Kept {
    Number(u64),
    Text(usize, usize),
}

impl Batch {
    /// The size of a batch, for readers that do not make one batch per chunk of text.
    pub(crate) const ENTRIES: usize = 1 << 15;

    /// Calls `take` with batches that declare the vertices in `left` (the left or only side) and
    /// `right`.
    pub(crate) fn declare(
        [left, right]: [Range<u64>; 2],
        two_sided: bool,
        take: &dyn Fn(&mut Batch) -> Result<()>,
    ) -> Result<()> {
        let mut batch = Batch { two_sided, ..Batch::default() };
        let sides = [(left, Batch::vertex as fn(&mut Batch, Id)), (right, Batch::right_vertex)];
        for (mut side, add) in sides {
            while !side.is_empty() {
                batch.clear();
                side.by_ref().take(Batch::ENTRIES).for_each(|v| add(&mut batch, Id::Number(v)));
                take(&mut batch)?;
            }
        }
        Ok(())
    }

    pub(crate) fn edge(&mut self, a: Id, b: Id) {
        if let (Id::Number(a), Id::Number(b)) = (a, b) {
            return self.numbers.push([a, b]);
        }
        let edge = [self.keep(a), self.keep(b)];
        self.edges.push(edge);
    }

    /// Marks an edge that was already added as undirected. This only matters if directions are
    /// kept.
    pub(crate) fn mark_undirected(&mut self, a: Id, b: Id) {
        let edge = [self.keep(a), self.keep(b)];
        self.undirected.push(edge);
    }

    /// Records the value of `label_attribute` for a vertex on `side` 0 or 1. The error describes
    /// what was expected.
    pub(crate) fn value(&mut self, id: Id, side: usize, value: &[u8]) -> Result<(), &'static str> {
        let value = label_text(value)?;
        if !value.is_empty() {
            let entry = [self.keep(id), self.keep(Id::Text(&value))];
            self.values[side].push(entry);
        }
        Ok(())
    }

    /// Gives the edge that was just added its `time`. Does nothing if no edge was added.
    pub(crate) fn stamp(&mut self, time: Time) {
        self.edges.extend(self.numbers.pop().map(|ends| ends.map(Kept::Number)));
        self.times.resize(self.edges.len(), time);
    }

    /// Records the `verdict` on the edges that were added since the last one. Call it after any
    /// [`Batch::mark_undirected`] for them.
    #[inline]
    pub(crate) fn judge(&mut self, verdict: &Verdict) {
        let start = self.text.len();
        let label = match verdict {
            Verdict::Unasked => return,
            Verdict::Dropped => None,
            Verdict::Kept(label) => {
                self.text.push_str(label);
                Some((start, self.text.len()))
            }
        };
        self.edges.extend(self.numbers.drain(..).map(|ends| ends.map(Kept::Number)));
        let is_undirected = !self.undirected.is_empty();
        self.undirected.clear();
        self.verdicts.resize(self.edges.len(), Judged { label, is_undirected });
    }

    /// For each judged edge, its label (`None` if it is dropped) and whether it is undirected.
    pub(crate) fn verdicts(&self) -> impl Iterator<Item = (Option<&str>, bool)> {
        self.verdicts.iter().map(|judged| {
            let label = judged.label.map(|(start, end)| &self.text[start..end]);
            (label, judged.is_undirected || self.is_undirected)
        })
    }

    /// Declares a vertex, which need not have an edge.
    pub(crate) fn vertex(&mut self, id: Id) {
        let vertex = self.keep(id);
        self.vertices.push(vertex);
    }

    /// Declares a vertex on the right side of a two-sided batch.
    pub(crate) fn right_vertex(&mut self, id: Id) {
        let vertex = self.keep(id);
        self.right_vertices.push(vertex);
    }

    /// Declares a vertex and labels it. Labels replace the ids if each vertex has a distinct label.
    pub(crate) fn label(&mut self, id: Id, label: &str) {
        let labelled = [self.keep(id), self.keep(Id::Text(label))];
        self.labels.push(labelled);
    }

    /// Whether the batch has reached about [`Batch::ENTRIES`] entries.
    pub(crate) fn is_full(&self) -> bool {
        let vertices = self.vertices.len() + self.right_vertices.len() + self.labels.len();
        self.numbers.len() + self.edges.len() + vertices + self.text.len() / 16 >= Batch::ENTRIES
    }

    pub(crate) fn clear(&mut self) {
        self.numbers.clear();
        self.times.clear();
        self.verdicts.clear();
        self.edges.clear();
        self.vertices.clear();
        self.right_vertices.clear();
        self.labels.clear();
        self.undirected.clear();
        self.values.iter_mut().for_each(Vec::clear);
        self.text.clear();
    }

    /// The ends of the edges that are not in `numbers`, two by two.
    pub(crate) fn other_ends(&self) -> impl Iterator<Item = Id<'_>> {
        self.edges.as_flattened().iter().map(|&end| self.id(end))
    }

    /// All edges, those in `numbers` first.
    pub(crate) fn edges(&self) -> impl Iterator<Item = [Id<'_>; 2]> {
        self.numbers.iter().map(|ends| ends.map(Id::Number)).chain(self.pairs(&self.edges))
    }

    /// The edges that were passed to [`Batch::mark_undirected`].
    pub(crate) fn undirected_edges(&self) -> impl Iterator<Item = [Id<'_>; 2]> {
        self.pairs(&self.undirected)
    }

    /// The vertices of a side that have a value of `label_attribute`, and those values.
    pub(crate) fn values(&self, side: usize) -> impl Iterator<Item = [Id<'_>; 2]> {
        self.pairs(&self.values[side])
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = Id<'_>> {
        self.vertices.iter().map(|&vertex| self.id(vertex))
    }

    pub(crate) fn right_vertices(&self) -> impl Iterator<Item = Id<'_>> {
        self.right_vertices.iter().map(|&vertex| self.id(vertex))
    }

    /// Vertices and their labels.
    pub(crate) fn labels(&self) -> impl Iterator<Item = [Id<'_>; 2]> {
        self.pairs(&self.labels)
    }

    fn pairs<'a>(&'a self, pairs: &'a [[Kept; 2]]) -> impl Iterator<Item = [Id<'a>; 2]> {
        pairs.iter().map(|pair| pair.map(|kept| self.id(kept)))
    }

    fn keep(&mut self, id: Id) -> Kept {
        match id {
            Id::Number(number) => Kept::Number(number),
            Id::Text(text) => {
                self.text.push_str(text);
                Kept::Text(self.text.len() - text.len(), self.text.len())
            }
        }
    }

    fn id(&self, kept: Kept) -> Id<'_> {
        match kept {
            Kept::Number(number) => Id::Number(number),
            Kept::Text(start, end) => Id::Text(&self.text[start..end]),
        }
    }
}
