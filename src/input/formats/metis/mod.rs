//! METIS: `n m [fmt [ncon]]`, and then a line of neighbors for each vertex, which may be empty.
//!
//! The digits of `fmt` tell whether a line starts with a size, whether `ncon` weights follow, and
//! whether each neighbor has a weight. The tenth DIMACS challenge gives `100` another meaning:
//! there are loops or repeats, and m counts the neighbors.

mod guess;
mod header;
pub(super) mod motivo;

pub(super) use self::guess::recognizes;
use xxhash_rust::xxh3::xxh3_64;

use self::header::Header;
use super::common::{Counts, Reader, Section, Words};
use crate::error::Result;
use crate::input::Batch;

/// The number of bytes that are examined to choose between the two meanings of `100`.
const AHEAD_BYTES: usize = 1 << 20;

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("METIS", false)?;
    reader.is_undirected = true;
    reader.reading.options.check_only_value(reader.name(), "weight")?;
    let options = reader.reading.options;
    let expected = "a METIS header \"n m [fmt [ncon]]\", where fmt has up to three digits 0 or 1";
    let mut header = reader.expect(expected, Header::parse)?;
    reader.check_limit(header.vertices)?;
    if header.two_meanings {
        header = guess::likelier_meaning(header, reader.text.head(AHEAD_BYTES)?);
    }
    let (last, expected) = (header.vertices, header.expected_line());
    let end = format!("no more lines after the {last} vertices that the METIS header declares");
    let section = Section { ends: None, places: Some(|_| 1) };
    let counts = reader.section(section, |line, before, batch, sums| {
        let vertex = before + 1;
        if vertex > last {
            return if Words(line).is_done() { Ok(()) } else { Err(&*end) };
        }
        let visit = |other: u64, weight: Option<&[u8]>| {
            add_neighbor(batch, sums, vertex, other);
            if weight.is_some() {
                batch.judge(&options.judge_value(|| weight).ok()?);
            }
            (1..=last).contains(&other).then_some(())
        };
        header.weighted_neighbors(line, visit).ok_or(&*expected)
    })?;
    check(&header, counts).map_err(|problem| {
        reader.bad_input(format!("{problem}; if it is not METIS, pass `input_format`"))
    })?;
    reader.declare(1..last + 1, 0..0)
}

#[inline]
fn add_neighbor(batch: &mut Batch, sums: &mut [u64; 3], vertex: u64, other: u64) {
    let [neighbors, loops, balance] = sums;
    // Each edge is added from its lower endpoint. Its hash is added to `balance` there and
    // subtracted at the other endpoint, so symmetric lists sum to zero.
    let hash = xxh3_64(&(vertex.min(other) << 32 | vertex.max(other)).to_le_bytes());
    if other == vertex {
        *loops += 1;
    } else {
        *balance = balance.wrapping_add(if vertex < other { hash } else { hash.wrapping_neg() });
    }
    if vertex <= other {
        batch.numbers.push([vertex, other]);
    }
    *neighbors += 1;
}

fn check(header: &Header, counts: Counts<3>) -> Result<(), String> {
    let (Header { vertices, edges, .. }, lines) = (header, counts.places);
    let [neighbors, loops, balance] = counts.sums;
    if !header.has_all(lines) {
        Err(format!(
            "it declares {vertices} vertices, but has lines for {lines}; if the file is truncated, \
             get it again, else add an empty line for each vertex without neighbors"
        ))
    } else if !header.counts(neighbors, loops) {
        Err(format!(
            "it declares {edges} edges, but lists {neighbors} neighbors, which make {} edges; if \
             the file is truncated, get it again, else correct the number",
            neighbors / 2
        ))
    } else if balance != 0 {
        Err("some edges are listed at only one of their ends; list each at both".to_owned())
    } else {
        Ok(())
    }
}
