//! The last part of a tally of version 5: the rates that depth-first lifting has learned.

use rkyv::{Archive, Deserialize, Serialize};

use super::blocks::{Reader, Writer};
use crate::census::collect::Learned;
use crate::error::Result;
use crate::lifting::Rates;

/// The largest count of numbers in one block.
const BLOCK: usize = 1 << 15;

/// The first block. Blocks of numbers follow it.
#[derive(Archive, Serialize, Deserialize)]
struct Totals {
    next_stage: u64,
    numbers: u64,
}

pub(super) fn write(learned: &Learned, out: &mut Writer) -> Result<()> {
    let numbers = learned.rates.to_numbers();
    out.put(&Totals { next_stage: learned.next_stage, numbers: numbers.len() as u64 })?;
    numbers.chunks(BLOCK).try_for_each(|block| out.put(&block.to_vec()))
}

/// Returns `None` if no run for graphlets of `k` vertices can have written the blocks.
pub(super) fn read(blocks: &mut Reader, k: usize) -> Option<Learned> {
    let Totals { next_stage, numbers: count } = blocks.take()?;
    let mut numbers = Vec::new();
    while numbers.len() as u64 != count {
        numbers.extend(blocks.take::<Vec<f64>>()?);
    }
    Some(Learned { rates: Rates::from_numbers(k, &numbers)?, next_stage })
}
