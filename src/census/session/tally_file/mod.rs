//! Stores a run's tallies in a file. docs/formats.md describes each field.
//!
//! The types here define the format: their fields have fixed widths, and change only with the
//! version. Graphlets are identified by canonical form, because their numbers differ from run to
//! run.

mod assembly;
mod blocks;
mod rates;
mod routes;
#[cfg(test)]
mod tests;
mod version_1;

use std::num::NonZeroU64;
use std::path::Path;

use rkyv::{Archive, Deserialize, Serialize};

use self::assembly::{Assembly, require};
use self::blocks::{Reader, Writer};
use super::folder::impossible;
use super::header::{Magic, Version};
use crate::census::collect::overlap::Overlap;
use crate::census::collect::{Catalog, Entry, RouteTally, Tallies, Tally};
use crate::error::Result;
use crate::graphlet::Classes;
use crate::store::DataFile;

/// A tally of version 1 starts with its number of samples, which can never be as large as this
/// value.
const MAGIC: Magic = *b"\x89TLT\r\n\x1a\n";

/// The largest number of graphlets in one block.
const BLOCK: usize = 1 << 13;

/// The number of 64-bit words in a graphlet's key, which is its canonical form.
const KEY_WORDS: usize = 2;

fn key_of(form: u128) -> [u64; KEY_WORDS] {
    [(form >> 64) as u64, form as u64]
}

fn form_of(&[high, low]: &[u64; KEY_WORDS]) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// The first block. Color coding's tally follows it, then lifting's, its routes and its rates.
#[derive(Archive, Serialize, Deserialize)]
struct Summary {
    adaptive: u64,
    key_words: u32,
    is_complete: bool,
}

/// The first block of one tally. Its [`Graphlets`] follow, and then the [`Sums`] of each group.
#[derive(Archive, Serialize, Deserialize)]
struct Totals {
    samples: u64,
    trials: u64,
    latest_trial: u64,
    graphlets: u64,
    groups: Vec<GroupTotals>,
}

#[derive(Archive, Serialize, Deserialize)]
struct GroupTotals {
    samples: u64,
    graphlets: u64,
}

#[derive(Archive, Serialize, Deserialize)]
struct Graphlets {
    keys: Vec<u64>,
    records: Vec<Record>,
}

/// An [`Entry`].
#[derive(Archive, Serialize, Deserialize)]
struct Record {
    hits: u64,
    /// The exact count, or zero if it is not known.
    exact: u64,
    sum: f64,
    variance: f64,
    pairs: f64,
    losses: [f64; 2],
}

/// The sums of some graphlets in one group.
#[derive(Archive, Serialize, Deserialize)]
struct Sums {
    /// For each sum, the number of the tally's graphlets that are skipped before it.
    gaps: Vec<u32>,
    sums: Vec<f64>,
}

impl From<Entry> for Record {
    fn from(entry: Entry) -> Record {
        let Entry { hits, sum, variance, overlap: Overlap { pairs, losses }, exact } = entry;
        Record { hits, exact: exact.map_or(0, u64::from), sum, variance, pairs, losses }
    }
}

impl From<Record> for Entry {
    fn from(record: Record) -> Entry {
        let Record { hits, exact, sum, variance, pairs, losses } = record;
        let overlap = Overlap { pairs, losses };
        Entry { hits, sum, variance, overlap, exact: NonZeroU64::new(exact) }
    }
}

/// Returns the file's length and its CRC-32.
pub(super) fn write(tallies: &Tallies, catalog: &Catalog, file: &DataFile) -> Result<(u64, u32)> {
    let Tallies { ref colors, ref lifting, ref routes, ref learned, adaptive, is_complete } =
        *tallies;
    let mut out = Writer::new(file)?;
    out.put(&Summary { adaptive, key_words: KEY_WORDS as u32, is_complete })?;
    write_tally(colors, catalog, &mut out)?;
    write_tally(lifting, catalog, &mut out)?;
    if routes.replicates > 0 {
        routes::write(routes, &mut out)?;
        let Some(learned) = learned else { return out.finish(MAGIC, Version::Routes) };
        rates::write(learned, &mut out)?;
        return out.finish(MAGIC, Version::Rates);
    }
    out.finish(MAGIC, Version::of(*catalog.classes != Classes::plain(catalog.k)))
}

fn write_tally(tally: &Tally, catalog: &Catalog, out: &mut Writer) -> Result<()> {
    let Tally { samples, trials, latest_trial, ref entries, ref groups } = *tally;
    let seen = tally.seen(catalog);
    let totals = groups
        .iter()
        .map(|group| GroupTotals { samples: group.samples, graphlets: group.sums.len() as u64 });
    let graphlets = seen.len() as u64;
    out.put(&Totals { samples, trials, latest_trial, graphlets, groups: totals.collect() })?;

    for block in seen.chunks(BLOCK) {
        out.put(&Graphlets {
            keys: block.iter().flat_map(|&(form, _)| key_of(form)).collect(),
            records: block.iter().map(|&(_, id)| entries[id as usize].into()).collect(),
        })?;
    }

    let mut places = vec![0u32; entries.len()];
    seen.into_iter().zip(0..).for_each(|((_, id), place)| places[id as usize] = place);
    for group in groups {
        let mut sums: Vec<(u32, f64)> =
            group.sums.iter().map(|(&id, &sum)| (places[id as usize], sum)).collect();
        sums.sort_unstable_by_key(|&(place, _)| place);
        let mut next = 0;
        for block in sums.chunks(BLOCK) {
            let gap = |&(place, _): &(u32, f64)| place - std::mem::replace(&mut next, place + 1);
            out.put(&Sums {
                gaps: block.iter().map(gap).collect(),
                sums: block.iter().map(|&(_, sum)| sum).collect(),
            })?;
        }
    }
    Ok(())
}

/// Reads the `bytes` of the file at `path`, and adds their graphlets to `catalog`. `is_adaptive` is
/// needed for version 1, which does not store it.
pub(super) fn read(
    bytes: &[u8],
    path: &Path,
    is_adaptive: bool,
    catalog: &Catalog,
) -> Result<Tallies> {
    let tallies = if bytes.starts_with(&MAGIC) {
        read_tallies(&mut Reader::new(bytes, MAGIC, path)?, catalog)
    } else {
        version_1::read(bytes, catalog).map(|colors| Tallies {
            adaptive: if is_adaptive { colors.samples } else { 0 },
            colors,
            ..Tallies::default()
        })
    };
    tallies.ok_or_else(|| impossible(path.to_owned()))
}

fn read_tallies(blocks: &mut Reader, catalog: &Catalog) -> Option<Tallies> {
    let Summary { adaptive, key_words, is_complete } = blocks.take()?;
    require(key_words as usize == KEY_WORDS)?;
    let colors = read_tally(blocks, catalog)?;
    let lifting = read_tally(blocks, catalog)?;
    let routes = if blocks.version < Version::Routes as u32 {
        RouteTally::default()
    } else {
        routes::read(blocks, &lifting)?
    };
    let has_rates = blocks.version >= Version::Rates as u32;
    let learned = if has_rates { Some(rates::read(blocks, catalog.k)?) } else { None };
    require(blocks.is_done() && adaptive <= colors.samples)?;
    require(lifting.samples > 0 || !is_complete)?;
    Some(Tallies { colors, lifting, routes, learned, adaptive, is_complete })
}

fn read_tally(blocks: &mut Reader, catalog: &Catalog) -> Option<Tally> {
    let Totals { samples, trials, latest_trial, graphlets, groups } = blocks.take()?;
    let mut tally =
        Assembly::new(Tally { samples, trials, latest_trial, ..Tally::default() }, catalog);
    while tally.graphlets() != graphlets {
        let Graphlets { keys, records } = blocks.take()?;
        require(keys.len() == KEY_WORDS * records.len())?;
        let forms: Vec<u128> = keys.as_chunks().0.iter().map(form_of).collect();
        tally.add_graphlets(&forms, records.into_iter().map(Entry::from))?;
    }
    for GroupTotals { samples, graphlets } in groups {
        tally.add_group(samples, graphlets)?;
        let mut left = graphlets;
        let mut next = 0;
        while left > 0 {
            let Sums { gaps, sums } = blocks.take()?;
            require(gaps.len() == sums.len())?;
            left = left.checked_sub(sums.len() as u64)?;
            for (gap, sum) in gaps.into_iter().zip(sums) {
                let place = next + u64::from(gap);
                tally.add_sum(place, sum)?;
                next = place + 1;
            }
        }
    }
    tally.finish()
}
