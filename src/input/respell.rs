//! Changes to ids that hold for every format: one spelling for a number, and a mark for each side.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::number::usual_spelling;
use super::{Batch, Id, IdKind, Sink, Totals};
use crate::error::Result;

/// What stands before the ids of the two sides of a bipartite graph.
const SIDES: [&str; 2] = ["L:", "R:"];

/// Passes batches on, with their ids as the options want them.
pub(super) struct Respell<'a> {
    pub sink: &'a dyn Sink,
    pub ids: Option<IdKind>,
    /// Whether edges came without sides, and with them.
    pub kinds: [AtomicBool; 2],
}

impl Respell<'_> {
    /// Whether some edges so far had sides and others had none.
    pub(super) fn is_mixed(&self) -> bool {
        self.kinds.iter().all(|kind| kind.load(Relaxed))
    }

    fn with_id<T>(&self, id: Id, side: Option<usize>, take: impl FnOnce(Id) -> T) -> T {
        let usual = match id {
            Id::Text(text) if self.ids == Some(IdKind::Number) => usual_spelling(text),
            _ => None,
        };
        let id = usual.as_deref().map_or(id, Id::new);
        match side {
            Some(side) => {
                let digits = &mut [0; 20];
                let text: Cow<str> = String::from_utf8_lossy(id.spell(digits));
                take(Id::Text(&[SIDES[side], &text].concat()))
            }
            None => take(id),
        }
    }
}

impl Sink for Respell<'_> {
    fn add(&self, batch: &Batch) -> Result<()> {
        if !batch.numbers.is_empty() || batch.other_ends().next().is_some() {
            self.kinds[usize::from(batch.two_sided)].store(true, Relaxed);
        }
        if !batch.two_sided && self.ids != Some(IdKind::Number) {
            return self.sink.add(batch);
        }
        let mut new = Batch::default();
        let sides = [0, 1].map(|side| batch.two_sided.then_some(side));
        let mut ends =
            batch.numbers.as_flattened().iter().map(|&n| Id::Number(n)).chain(batch.other_ends());
        let mut times = batch.times.iter();
        new.place = batch.place;
        while let (Some(a), Some(b)) = (ends.next(), ends.next()) {
            self.with_id(a, sides[0], |a| self.with_id(b, sides[1], |b| new.edge(a, b)));
            times.next().into_iter().for_each(|&time| new.stamp(time));
        }
        batch.vertices().for_each(|id| self.with_id(id, sides[0], |id| new.vertex(id)));
        batch.right_vertices().for_each(|id| self.with_id(id, sides[1], |id| new.vertex(id)));
        for [id, label] in batch.labels() {
            self.with_id(id, sides[0], |id| new.label(id, &label.to_string()));
        }
        self.sink.add(&new)
    }

    fn check_room(&self, vertices: u64) -> Result<()> {
        self.sink.check_room(vertices)
    }

    fn vertices(&self) -> Result<u64> {
        self.sink.vertices()
    }

    fn totals(&self) -> Totals {
        self.sink.totals()
    }
}

/// For an id that is a number in an unusual spelling, the id of the usual one.
pub(crate) fn respelled(id: &str) -> Option<String> {
    let side = SIDES.into_iter().find(|side| id.starts_with(side)).unwrap_or("");
    let usual = usual_spelling(&id[side.len()..]).filter(|usual| *usual != id[side.len()..])?;
    Some(side.to_owned() + &usual)
}
