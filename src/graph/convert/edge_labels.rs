//! Carries the labels of the edges through conversion.
//!
//! Each row is spilled with the keys of its ends. Once the vertices are numbered, the rows are
//! dealt into the same kind of ranges of source vertices as the arcs. Sorting a range puts the
//! labels of an arc next to each other, and the arcs in the order of the neighbor lists.

use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;

use super::arcs::{Span, cut};
use super::limits::Limits;
use super::names::Slots;
use super::order::Vertex;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::EdgeLabels;
use crate::graph::header::Header;
use crate::graph::section::{Entry, Section, join_names};
use crate::graphlet::EdgeLabel;
use crate::input::Batch;
use crate::sort;
use crate::store::{Buckets, Buffer, Canvas, Dealer, Spill, lock};

/// Stands for an arc that is absent. No label has this number.
const ABSENT: EdgeLabel = EdgeLabel::MAX;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Row {
    keys: [u32; 2],
    label: EdgeLabel,
}

/// Numbers the labels in the order in which they appear.
struct Dictionary<'a> {
    /// What messages call the input.
    source: &'a str,
    numbers: HashMap<String, EdgeLabel>,
}

impl Dictionary<'_> {
    fn number(&mut self, name: &str) -> Result<EdgeLabel> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        let number = self.numbers.len();
        if number == EdgeLabels::MAX_NAMES {
            let problem = format!(
                "the edges have more than {number} different labels, counting each combination on \
                 one edge; check that `edge_labels` names kinds of edges, or join rare ones"
            );
            return Err(Error::bad_input(self.source, problem));
        }
        self.numbers.insert(name.to_owned(), number as EdgeLabel);
        Ok(number as EdgeLabel)
    }

    /// The names in ascending order, and the rank of each number among them.
    fn sorted(&self) -> (Vec<String>, [EdgeLabel; 256]) {
        let mut names = Vec::from_iter(self.numbers.clone());
        sort::by(&mut names, Ord::cmp);
        let mut ranks = [0; 256];
        for (rank, &(_, number)) in names.iter().enumerate() {
            ranks[usize::from(number)] = rank as EdgeLabel;
        }
        (names.into_iter().map(|(name, _)| name).collect(), ranks)
    }
}

/// The labelled rows of the input, in no order.
pub(super) struct EdgeRows<'a> {
    spill: &'a Spill,
    rows: Buckets<'a, Row>,
    dictionary: Mutex<Dictionary<'a>>,
}

impl<'a> EdgeRows<'a> {
    pub(super) fn new(spill: &'a Spill, source: &'a str) -> EdgeRows<'a> {
        let dictionary = Mutex::new(Dictionary { source, numbers: HashMap::new() });
        EdgeRows { spill, rows: Buckets::new(spill, 1), dictionary }
    }

    /// Stores the edges of `batch`, whose ends have these `keys`.
    pub(super) fn add(&self, batch: &Batch, keys: &[[u32; 2]]) -> Result<()> {
        let mut dictionary = lock(&self.dictionary);
        let mut rows = Vec::with_capacity(keys.len());
        for (&keys, (label, _)) in keys.iter().zip(batch.verdicts()) {
            if keys[0] != keys[1] {
                rows.push(Row { keys, label: dictionary.number(label.unwrap_or_default())? });
            }
        }
        self.rows.append(0, &rows)
    }

    /// Finds the label of each entry of the neighbor lists.
    pub(super) fn join(
        &self,
        directed: bool,
        slots: &Slots,
        vertices: &[Vertex],
        limits: &Limits,
        context: &Context,
    ) -> Result<EdgeLabelling<'a>> {
        let phase = context.phase("joining edge labels", Some(3 * self.rows.total()));
        let spans = cut(vertices, limits.records as u64 / 2);
        let dictionary = &*lock(&self.dictionary);
        let source = dictionary.source;
        let (parts, ranks) = dictionary.sorted();
        let mut by_slot = Buffer::<u32>::zeroed(vertices.len())?;
        vertices.iter().zip(0..).for_each(|(vertex, v)| by_slot[vertex.slot as usize] = v);

        // From the top, a word holds the source's place in its span, the target, a byte that is 1
        // for an incoming arc, and the label's rank.
        let words = Buckets::<u64>::new(self.spill, spans.len());
        let mut dealer = Dealer::new(&words);
        self.rows.scan(0, &mut |rows| {
            for &Row { keys, label } in rows {
                let [a, b] = keys.map(|key| by_slot[slots.of(key) as usize] as usize);
                for (from, to, is_incoming) in [(a, b, false), (b, a, directed)] {
                    let bucket = spans.partition_point(|span| span.sources.end <= from);
                    let arc = ((from - spans[bucket].sources.start) as u64) << 32 | to as u64;
                    let rank = u64::from(ranks[usize::from(label)]);
                    dealer.deal(&words, bucket, arc << 16 | u64::from(is_incoming) << 8 | rank)?;
                }
            }
            phase.advance(rows.len() as u64)
        })?;
        dealer.finish(&words)?;
        self.rows.clear(0);
        drop(by_slot);

        let joined = Mutex::new(Dictionary { source, numbers: HashMap::new() });
        let (numbers, width) = (Buckets::new(self.spill, spans.len()), 1 + usize::from(directed));
        context.for_each(0..spans.len(), |bucket| {
            let sorted = distinct_words(&words, bucket, limits.records)?;
            let mut known = HashMap::<Vec<u8>, EdgeLabel>::new();
            let (mut labels, mut set) = (Vec::new(), Vec::new());
            for edge in sorted.chunk_by(|a, b| a >> 16 == b >> 16) {
                let mut both = [ABSENT; 2];
                for arc in edge.chunk_by(|a, b| a >> 8 == b >> 8) {
                    set.clear();
                    set.extend(arc.iter().map(|&word| word as u8));
                    if !known.contains_key(&set) {
                        let names = set.iter().map(|&rank| parts[usize::from(rank)].as_str());
                        let name = Vec::from_iter(names.filter(|name| !name.is_empty())).join("|");
                        known.insert(set.clone(), lock(&joined).number(&name)?);
                    }
                    both[(arc[0] >> 8 & 1) as usize] = known[&set];
                }
                labels.extend_from_slice(&both[..width]);
            }
            phase.advance(words.records(bucket) as u64)?;
            words.clear(bucket);
            numbers.append(bucket, &labels)
        })?;
        let (names, ranks) = lock(&joined).sorted();
        Ok(EdgeLabelling { numbers, spans, width: width as u64, names: join_names(&names), ranks })
    }
}

/// The words of a bucket, sorted. Repeats are dropped whenever the `room` is used up.
fn distinct_words(words: &Buckets<u64>, bucket: usize, mut room: usize) -> Result<Vec<u64>> {
    let mut kept = Vec::with_capacity(room.min(words.records(bucket)));
    let tidy = |kept: &mut Vec<u64>| {
        kept.sort_unstable();
        kept.dedup();
        kept.len()
    };
    words.scan(bucket, &mut |block| {
        if kept.len() + block.len() > room {
            room = room.max(2 * tidy(&mut kept));
        }
        kept.extend_from_slice(block);
        Ok(())
    })?;
    tidy(&mut kept);
    Ok(kept)
}

/// The labels of all edges, ready to be written.
pub(super) struct EdgeLabelling<'a> {
    /// The labels of each span, numbered in the order in which they appeared.
    numbers: Buckets<'a, EdgeLabel>,
    spans: Vec<Span>,
    /// How many labels an entry of a neighbor list has.
    width: u64,
    /// The content of [`Section::EdgeLabelNames`].
    names: Vec<u8>,
    /// The final label for each number. It is zero for [`ABSENT`].
    ranks: [EdgeLabel; 256],
}

impl EdgeLabelling<'_> {
    pub(super) fn entries(&self) -> [Entry; 2] {
        [
            Entry::new(Section::EdgeLabels, self.numbers.total()),
            Entry::new(Section::EdgeLabelNames, self.names.len() as u64),
        ]
    }

    pub(super) fn write(self, canvas: &Canvas, header: &Header) -> Result<()> {
        for (bucket, span) in self.spans.iter().enumerate() {
            let mut place = header.entry(Section::EdgeLabels).offset + self.width * span.arcs.start;
            self.numbers.scan(bucket, &mut |numbers| {
                let labels = Vec::from_iter(numbers.iter().map(|&n| self.ranks[usize::from(n)]));
                canvas.write_at(&labels, place).map(|()| place += labels.len() as u64)
            })?;
            self.numbers.clear(bucket);
        }
        canvas.write_at(&self.names, header.entry(Section::EdgeLabelNames).offset)
    }
}
