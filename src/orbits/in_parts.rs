//! Exact orbits on a graph in parts.
//!
//! Without attributes, a count's key is the number of its column. With them, the pieces find
//! different columns, so the key is the orbit itself.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::OrbitOptions;
use super::catalog::{self, Column};
use super::options::Selected;
use super::rows::{Block, Counts, Rows};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, Outline, Wanted, ranks};
use crate::graphlet::{Classes, Deletions, Orbit};
use crate::pieces::{self, Job, Output, Piece, Table, Whole};

type Key = pieces::Column;

pub(crate) struct OrbitJob {
    options: OrbitOptions,
    /// `None` if no attributes are in use.
    classes: Option<Classes>,
}

fn key_of(Orbit { form, ends }: Orbit) -> Key {
    Key::from(form) << 16usize | Key::from(u16::from_le_bytes(ends))
}

fn orbit_of(key: Key) -> Orbit {
    Orbit { form: (key >> 16usize).wrapping_to(), ends: key.wrapping_to::<u16>().to_le_bytes() }
}

impl OrbitJob {
    /// The job uses all attributes of the `whole` graph.
    pub(crate) fn new(options: &OrbitOptions, whole: &Outline) -> Result<OrbitJob> {
        options.validate()?;
        let has_attributes = whole.wanted() != Wanted::default();
        let classes = has_attributes.then(|| whole.classes(options.k)).transpose()?;
        if let Some(classes) = classes.as_ref().filter(|_| !options.induced) {
            Deletions::check(classes.encoding)?;
        }
        Ok(OrbitJob { options: *options, classes })
    }

    /// The columns of the result with their keys, given the keys that were `found`.
    pub(crate) fn columns(&self, found: &BTreeSet<Key>) -> Vec<(Key, Column)> {
        let Some(classes) = &self.classes else {
            let OrbitOptions { k, edges, .. } = self.options;
            let all = (2..=k).flat_map(|order| catalog::plain(order, edges)).cloned();
            return all.enumerate().map(|(at, column)| (Key::from(at), column)).collect();
        };
        let sorted = catalog::sorted(classes, found.iter().copied().map(orbit_of).collect());
        sorted.into_iter().map(|column| (key_of(column.0), column)).collect()
    }
}

impl Job for OrbitJob {
    fn order(&self) -> usize {
        self.options.k
    }

    fn anchors(&self) -> usize {
        1 + usize::from(self.options.edges)
    }

    fn count(&self, piece: &Piece, output: &mut Output, context: &Context) -> Result<()> {
        let mut rows = Rows::new(self.options, piece.sorted());
        rows.count(piece.csr(), &Selected::from(piece.attributes()), true, 0, context)?;
        let keys: Vec<Key> = match self.classes {
            Some(_) => rows.blocks[0].columns.iter().map(|column| key_of(column.0)).collect(),
            None => (0..rows.width()).map(Key::from).collect(),
        };
        (0..rows.len()).try_for_each(|row| {
            rows.nonzero(row, |column, count| output.cell(keys[column], count));
            output.end_row(&rows.ends(row)[..self.anchors()])?;
            context.check()
        })
    }
}

/// The rows of a count in parts. Their keys are the places of the vertices in order of id.
pub(super) struct Stored {
    pub table: Table,
    /// The number of each key's column.
    places: HashMap<Key, usize>,
}

impl Stored {
    pub(super) fn nonzero(&self, row: usize, edges: bool, visit: &mut dyn FnMut(usize, u128)) {
        // An isolated vertex is in no piece, so the table lacks its row.
        let Some(row) = (if edges { Some(row) } else { self.table.find(&[row as u32]) }) else {
            return;
        };
        let mut counts = Vec::new();
        self.table.counts(row, |key, count| counts.push((self.places[&key], count)));
        counts.sort_unstable();
        counts.into_iter().for_each(|(column, count)| visit(column, count));
    }
}

/// Counts in parts, because the whole graph got this `refusal`. `sorted` has all vertices, by id.
pub(super) fn count(
    csr: Csr,
    selected: &Selected,
    options: &OrbitOptions,
    (sorted, refusal): (Vec<u32>, String),
    context: &Context,
) -> Result<Rows> {
    let context = &context.reserving(8 * sorted.len() as u64 + selected.bytes());
    let attributes = selected.attributes();
    let job = OrbitJob::new(options, &Outline::new(csr, attributes))?;
    let whole = Whole { csr, attributes, keys: Some(&ranks(&sorted)) };
    let (run, mut found) = (pieces::count(whole, &job, refusal, context)?.1, BTreeSet::new());
    let table = Table::new(run, &mut |key| _ = found.insert(key), context)?;
    let (keys, columns): (Vec<Key>, Vec<Column>) = job.columns(&found).into_iter().unzip();
    let stored = Stored { table, places: keys.into_iter().zip(0..).collect() };
    let blocks = vec![Block { columns: columns.into(), counts: Counts::Stored(stored) }];
    Ok(Rows { blocks, ..Rows::new(*options, sorted) })
}
