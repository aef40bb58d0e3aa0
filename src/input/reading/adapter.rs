//! The sink between the readers and the graph. It rewrites ids as the options ask, and adds the
//! second arc of each undirected edge if directions are kept.

use std::borrow::Cow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use xxhash_rust::xxh3::xxh3_64;

use super::guess::SHOWN;
use super::sieve::Sieve;
use crate::context::lock;
use crate::error::Result;
use crate::input::values::canonical_spelling;
use crate::input::{
    Batch, Id, IdKind, LabelSink, Reading, Report, SIDES, Sink, Totals, Verdict, counted, quoted,
};

/// Forwards batches and their labels to the sinks of `reading`. Its totals leave out the arcs that
/// it adds.
pub(crate) struct Adapter<'a> {
    pub reading: &'a Reading<'a>,
    pub seen: Seen,
}

/// What an [`Adapter`] has recorded about the batches so far.
#[derive(Default)]
pub(crate) struct Seen {
    /// Whether a label was passed on.
    pub has_labels: AtomicBool,
    /// Whether any edges had no sides (index 0), and whether any had sides (index 1).
    pub kinds: [AtomicBool; 2],
    /// The current file's first edges in file order, each with the sequence number of its batch.
    first_edges: Mutex<Vec<(u64, String)>>,
    /// In use if the options ask for weights or edge labels.
    pub sieve: Mutex<Sieve>,
    undirected: AtomicU64,
    /// The number of reverse arcs that were added: one for each undirected edge that is not a loop.
    reverses: AtomicU64,
    /// The [`Totals::asymmetry`] of the undirected edges, which the added arcs cancel in the inner
    /// sink.
    asymmetry: AtomicU64,
}

impl Adapter<'_> {
    /// Returns the first edges, and resets the list for the next file.
    pub(crate) fn take_first_edges(&self) -> Vec<String> {
        lock(&self.seen.first_edges).drain(..).map(|(_, edge)| edge).collect()
    }

    /// Adds a note on the edges that were taken both ways.
    pub(crate) fn say(&self, report: &mut Report) {
        match self.seen.undirected.load(Relaxed) {
            0 => {}
            all if all == self.totals().pairs => {
                report.say("the file is undirected, so every edge is a mutual pair");
            }
            some => report.say(format!("took {} both ways", counted(some, "undirected edge"))),
        }
    }

    /// Keeps the file's first edges, in whatever order the batches arrive.
    fn record_first_edges(&self, batch: &Batch) {
        let mut edges = lock(&self.seen.first_edges);
        let earlier = edges.partition_point(|&(place, _)| place <= batch.place);
        let added = batch.edges().take(SHOWN - earlier).map(|ends| {
            let [a, b] = ends.map(|id| quoted(id.to_string().as_bytes()));
            (batch.place, format!("({a}, {b})"))
        });
        edges.splice(earlier..earlier, added);
        edges.truncate(SHOWN);
    }

    /// Forwards a batch. If directions are kept, the reverse arcs of its undirected edges follow.
    fn forward(&self, batch: &Batch) -> Result<()> {
        self.reading.sink.add(batch)?;
        if !self.reading.options.directed {
            return Ok(());
        }
        let mut reversed = Batch::default();
        let [mut undirected, mut reverses, mut asymmetry] = [0_u64; 3];
        let mut reverse = |[a, b]: [Id; 2]| {
            undirected += 1;
            if a != b {
                reversed.edge(b, a);
                reverses += 1;
                asymmetry = asymmetry.wrapping_add(hash(a, b)).wrapping_sub(hash(b, a));
            }
        };
        match batch.is_undirected {
            true => batch.edges().for_each(&mut reverse),
            false => batch.undirected_edges().for_each(&mut reverse),
        }
        self.seen.undirected.fetch_add(undirected, Relaxed);
        self.seen.reverses.fetch_add(reverses, Relaxed);
        self.seen.asymmetry.fetch_add(asymmetry, Relaxed);
        if reverses > 0 { self.reading.sink.add(&reversed) } else { Ok(()) }
    }

    fn with_id<T>(&self, id: Id, side: Option<usize>, take: impl FnOnce(Id) -> T) -> T {
        let canonical = match id {
            Id::Text(text) if self.reading.options.ids == Some(IdKind::Number) => {
                canonical_spelling(text)
            }
            _ => None,
        };
        let id = canonical.as_deref().map_or(id, Id::new);
        match side {
            Some(side) => {
                let digits = &mut [0; 20];
                let text: Cow<str> = String::from_utf8_lossy(id.spell(digits));
                take(Id::Text(&[SIDES[side], &text].concat()))
            }
            None => take(id),
        }
    }

    fn add_labels(&self, batch: &Batch, labels: &dyn LabelSink) -> Result<()> {
        for side in [0, 1] {
            for [id, value] in batch.values(side) {
                let (side, label) = (batch.two_sided.then_some(side), value.to_string());
                self.with_id(id, side, |id| labels.label(id, &label))?;
                self.seen.has_labels.store(true, Relaxed);
            }
        }
        Ok(())
    }

    /// A copy of `batch` with its final ids. Its verdicts are applied, with both arcs of an
    /// undirected edge if directions are kept.
    fn respelled(&self, batch: &Batch) -> Batch {
        let mut new = Batch::default();
        let sides = [0, 1].map(|side| batch.two_sided.then_some(side));
        let mut times = batch.times.iter();
        (new.place, new.is_undirected) = (batch.place, batch.is_undirected);
        let mut verdicts = batch.verdicts();
        for [a, b] in batch.edges() {
            let verdict = verdicts.next();
            if let Some((_, true)) = verdict
                && self.reading.options.directed
            {
                self.seen.undirected.fetch_add(1, Relaxed);
            }
            self.with_id(a, sides[0], |a| {
                self.with_id(b, sides[1], |b| match verdict {
                    None => new.edge(a, b),
                    Some((None, _)) => {}
                    Some((Some(label), is_undirected)) => {
                        new.edge(a, b);
                        if is_undirected && self.reading.options.directed && a != b {
                            new.edge(b, a);
                        }
                        new.judge(&Verdict::Kept(label.into()));
                    }
                })
            });
            if let Some(&time) = times.next() {
                new.stamp(time);
            }
        }
        for [a, b] in batch.undirected_edges() {
            self.with_id(a, sides[0], |a| self.with_id(b, sides[1], |b| new.mark_undirected(a, b)));
        }
        batch.vertices().for_each(|id| self.with_id(id, sides[0], |id| new.vertex(id)));
        batch.right_vertices().for_each(|id| self.with_id(id, sides[1], |id| new.vertex(id)));
        for [id, label] in batch.labels() {
            self.with_id(id, sides[0], |id| new.label(id, &label.to_string()));
        }
        new
    }
}

impl Sink for Adapter<'_> {
    fn add(&self, batch: &Batch) -> Result<()> {
        self.record_first_edges(batch);
        if !batch.numbers.is_empty() || batch.other_ends().next().is_some() {
            self.seen.kinds[usize::from(batch.two_sided)].store(true, Relaxed);
        }
        let options = self.reading.options;
        if let Some(option) = options.edge_option() {
            lock(&self.seen.sieve).count(batch, option, options.directed)?;
            self.reading.sink.add(&self.respelled(batch))?;
        } else if batch.two_sided || options.ids == Some(IdKind::Number) {
            self.forward(&self.respelled(batch))?;
        } else {
            self.forward(batch)?;
        }
        self.reading.labels.map_or(Ok(()), |labels| self.add_labels(batch, labels))
    }

    fn check_capacity(&self, vertices: u64) -> Result<()> {
        self.reading.sink.check_capacity(vertices)
    }

    fn vertices(&self) -> Result<u64> {
        self.reading.sink.vertices()
    }

    fn totals(&self) -> Totals {
        if self.reading.options.edge_option().is_some() {
            return lock(&self.seen.sieve).totals;
        }
        let mut totals = self.reading.sink.totals();
        totals.pairs -= self.seen.reverses.load(Relaxed);
        totals.asymmetry = totals.asymmetry.wrapping_add(self.seen.asymmetry.load(Relaxed));
        totals
    }
}

pub(super) fn hash(source: Id, target: Id) -> u64 {
    let bytes = [source, target].map(|id| match id {
        Id::Number(number) => number.to_le_bytes(),
        Id::Text(text) => xxh3_64(text.as_bytes()).to_le_bytes(),
    });
    xxh3_64(bytes.as_flattened())
}
