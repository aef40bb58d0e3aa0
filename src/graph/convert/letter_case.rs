//! Finds ids that differ only in letter case, which are often one name that was spelled in two ways.

use rayon::slice::ParallelSliceMut;
use xxhash_rust::xxh3::xxh3_64;

use super::names::{BLOCK, IdType, Names};
use crate::context::{Context, for_each_chunk, map_blocks};
use crate::error::Result;
use crate::input::{Id, Report, counted};
use crate::sort;
use crate::store::Buffer;

/// Adds a clause with the number of such names and the first two spellings in the order of bytes.
///
/// The search takes 8 bytes for each vertex, before the larger arrays of the later steps exist.
pub(super) fn report_lookalikes(
    names: &Names,
    report: &mut Report,
    context: &Context,
) -> Result<()> {
    if names.kind != IdType::Text || !may_have_lookalikes(names) {
        return Ok(());
    }
    // Each entry has a hash in its high half, and the slot in its low half.
    let mut entries = Buffer::<u64>::zeroed(names.slots.count())?;
    for_each_chunk(&mut entries, BLOCK, &|first, entries| {
        let mut lower = Vec::new();
        for (entry, slot) in entries.iter_mut().zip(first..) {
            write_lowercase(names.id(slot as u32), &mut lower);
            *entry = xxh3_64(&lower) << 32 | slot as u64;
        }
    });
    context.check()?;
    entries.par_sort_unstable();
    let hash = |at: usize| entries.get(at).map(|entry| entry >> 32);
    let starts_run =
        |&at: &usize| hash(at) == hash(at + 1) && (at == 0 || hash(at - 1) != hash(at));
    let run = |start: usize| {
        let length = (start..).take_while(|&at| hash(at) == hash(start)).count();
        lookalikes(&mut entries[start..start + length].to_vec(), names)
    };
    let found = map_blocks(entries.len(), BLOCK, &|block| {
        let pairs: Vec<_> = block.filter(starts_run).flat_map(run).collect();
        Some((pairs.len() as u64, *pairs.iter().min()?))
    });
    let found = found.into_iter().flatten().reduce(|a, b| (a.0 + b.0, a.1.min(b.1)));
    if let Some((count, [one, other])) = found {
        report.say(format!(
            "kept apart the spellings of {} that differ only in case, such as {one:?} and {other:?}",
            counted(count, "id")
        ));
    }
    context.check()
}

/// False if the ids are ASCII and no letter occurs in both cases, as with most generated ids.
fn may_have_lookalikes(names: &Names) -> bool {
    // The low half has a bit for each capital, and the high half has one for each small letter.
    let letter = |byte: u8| match byte {
        b'A'..=b'Z' | b'a'..=b'z' => 1 << (byte - b'A'),
        0x80.. => u64::MAX,
        _ => 0,
    };
    let letters = |id: Id| match id {
        Id::Text(text) => text.bytes().fold(0, |all, byte| all | letter(byte)),
        Id::Number(_) => 0,
    };
    let letters = names.reduce_ids(letters, |a, b| a | b).unwrap_or(0);
    letters & (letters >> 32) != 0
}

fn write_lowercase(id: Id, lower: &mut Vec<u8>) {
    lower.clear();
    match id {
        Id::Text(text) if !text.is_ascii() => lower.extend(text.to_lowercase().bytes()),
        _ => lower.extend(id.spell(&mut [0; 20]).iter().map(u8::to_ascii_lowercase)),
    }
}

/// The first two spellings of each id that has several, among `entries` with equal hashes.
fn lookalikes<'a>(entries: &mut [u64], names: &Names<'a>) -> Vec<[&'a str; 2]> {
    let text = |entry: u64| match names.id(entry as u32) {
        Id::Text(text) => Some(text),
        Id::Number(_) => None,
    };
    let lower = |entry: u64| text(entry).map(str::to_lowercase);
    sort::by_key(entries, |&entry| (lower(entry), text(entry)));
    let spellings = entries.chunk_by(|&a, &b| lower(a) == lower(b));
    spellings.filter_map(|alike| Some([text(alike[0])?, text(*alike.get(1)?)?])).collect()
}
