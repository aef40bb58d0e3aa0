//! A tally as a file of 64-bit words. docs/formats.md gives them one by one.

use crate::census::collect::Catalog;
use crate::census::collect::overlap::Overlap;
use crate::census::collect::{Entry, GROUPS, Group, Tallies, Tally};
use crate::error::Result;
use crate::graphlet::SmallGraph;
use crate::store::DataFile;

const BLOCK_WORDS: usize = 1 << 16;

struct Writer<'a> {
    file: &'a DataFile,
    words: Vec<u64>,
    bytes: u64,
    checksum: crc32fast::Hasher,
}

impl Writer<'_> {
    fn put(&mut self, words: &[u64]) -> Result<()> {
        self.words.extend_from_slice(words);
        if self.words.len() >= BLOCK_WORDS { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let bytes = bytemuck::cast_slice(&self.words);
        self.file.write_at(bytes, self.bytes)?;
        self.checksum.update(bytes);
        self.bytes += bytes.len() as u64;
        self.words.clear();
        Ok(())
    }
}

/// Returns the file's length and its CRC-32.
pub(super) fn write(tallies: &Tallies, catalog: &Catalog, file: &DataFile) -> Result<(u64, u32)> {
    let tally = &tallies.colors;
    let mut out = Writer { file, words: Vec::new(), bytes: 0, checksum: Default::default() };
    let seen = tally.seen(catalog);
    let mut places = vec![0; tally.entries.len()];
    out.put(&[tally.samples, tally.trials, tally.latest_trial, seen.len() as u64])?;
    for (&(form, id), place) in seen.iter().zip(0..) {
        let Entry { hits, sum, variance, overlap: Overlap { pairs, losses }, .. } =
            tally.entries[id as usize];
        out.put(&[form as u64, (form >> 64) as u64, hits])?;
        out.put(&[sum, variance, pairs, losses[0], losses[1]].map(f64::to_bits))?;
        places[id as usize] = place;
    }
    for group in &tally.groups {
        let mut sums: Vec<[u64; 2]> =
            group.sums.iter().map(|(&id, sum)| [places[id as usize], sum.to_bits()]).collect();
        sums.sort_unstable();
        out.put(&[group.samples, sums.len() as u64])?;
        out.put(sums.as_flattened())?;
    }
    out.flush()?;
    file.sync().map(|()| (out.bytes, out.checksum.finalize()))
}

/// Enters the graphlets in `catalog`. Gives nothing if the content is impossible.
pub(super) fn read(bytes: &[u8], catalog: &Catalog) -> Option<Tallies> {
    let mut words: &[u64] = bytemuck::try_cast_slice(bytes).ok()?;
    let mut take = |count: u64, each: usize| {
        words.split_off(..usize::try_from(count).ok()?.checked_mul(each)?)
    };
    let &[samples, colorings, latest_coloring, graphlets] = take(1, 4)? else { return None };
    let records = take(graphlets, 8)?.as_chunks::<8>().0;
    let forms: Vec<u128> =
        records.iter().map(|words| u128::from(words[1]) << 64 | u128::from(words[0])).collect();
    let is_graphlet = |&form: &u128| {
        let graph = SmallGraph::from_bits(catalog.k, form);
        graph.bits() == form && graph.is_connected()
    };
    let ids = forms.iter().all(is_graphlet).then(|| catalog.enter(&forms))?;
    let mut entries = vec![Entry::default(); ids.iter().max().map_or(0, |&id| id as usize + 1)];
    for (&id, &[_, _, hits, floats @ ..]) in ids.iter().zip(records) {
        let [sum, variance, pairs, loss, second] = floats.map(f64::from_bits);
        entries[id as usize] = Entry {
            hits,
            sum,
            variance,
            overlap: Overlap { pairs, losses: [loss, second] },
            exact: None,
        };
    }
    let group = |_| {
        let &[samples, count] = take(1, 2)? else { return None };
        let sums = take(count, 2)?.as_chunks().0.iter();
        let sums = sums.map(|&[place, sum]| Some((*ids.get(place as usize)?, f64::from_bits(sum))));
        Some(Group { samples, sums: sums.collect::<Option<_>>()? })
    };
    let groups = (0..colorings.min(GROUPS as u64)).map(group).collect::<Option<_>>()?;
    let colors =
        Tally { samples, trials: colorings, latest_trial: latest_coloring, entries, groups };
    words.is_empty().then_some(Tallies { colors, ..Tallies::default() })
}
