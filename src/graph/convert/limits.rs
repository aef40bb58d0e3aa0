//! How conversion divides the memory budget.
//!
//! | share | for |
//! |---|---|
//! | 7/16 | ids and arrays over the vertices |
//! | 1/4 | pairs, arcs and rows of labels, before they go to disk |
//! | 1/8 | the threads' workspaces |
//! | 1/8 | the result, if it stays in memory |
//! | 1/16 | the last block of each bucket |
//!
//! Shares that cannot spill have small floors, so a small graph converts under any budget.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::store::{Bytes, Spill};

/// About how many buckets of arcs are filled at once. More would not stay in the cache.
pub(super) const FAN_OUT: u64 = 1024;
/// Peak bytes per vertex: 8 for its entry in the sorted order, and 8 for its degree or, later, for
/// its number and bucket.
pub(super) const BYTES_PER_VERTEX: u64 = 8 + 8;
/// Peak bytes per vertex if some ids are not small numbers: 8 for its entry in the sorted order,
/// and 16 for the same entry with a sort hint.
pub(super) const BYTES_PER_LISTED_VERTEX: u64 = 8 + 16;
/// Bytes for a pair in a hash set, or for an arc in the sort's two arrays, with some slack.
const BYTES_PER_RECORD: u64 = 20;

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    /// The stored size of the input, if it is known.
    pub input_bytes: Option<u64>,
    /// How many bytes of text a thread parses at once.
    pub chunk_bytes: usize,
    /// Ids below this are their own keys, and need no hashing.
    pub dense_ids: u32,
    pub vertex_bytes: u64,
    /// The size at which the id tables stop accepting ids. It is below `vertex_bytes`, because a
    /// table may overshoot when it grows.
    pub table_bytes: u64,
    /// The memory for matching the late ids, or the labels.
    pub late_bytes: u64,
    pub spill_bytes: u64,
    pub block_bytes: usize,
    pub partitions: usize,
    /// How many pairs or arcs fit a thread's workspace.
    pub records: usize,
    /// The largest graph file that is kept in memory.
    pub image_bytes: u64,
}

impl Limits {
    pub(crate) fn new(context: &Context, input_bytes: Option<u64>) -> Limits {
        let memory = context.memory();
        let workspace = (memory / 8 / context.threads() as u64).clamp(1 << 20, 1 << 30);
        let vertex_bytes = (memory / 16 * 7).max(16 << 20);
        // The bit set of small numbers has a bit for every number up to the largest, so the limit
        // is lower for a small input. With its ranks, the set takes up to a sixth of
        // `vertex_bytes`.
        let plausible = match input_bytes {
            Some(bytes) => bytes.saturating_mul(2).max(1 << 22),
            None => (vertex_bytes / 4).max(1 << 29),
        };
        Limits {
            input_bytes,
            chunk_bytes: (workspace / 32).min(256 << 10) as usize,
            dense_ids: plausible.min(vertex_bytes / 3 * 2).min(1 << 31) as u32,
            vertex_bytes,
            table_bytes: vertex_bytes / 8 * 7,
            late_bytes: vertex_bytes,
            spill_bytes: memory / 4,
            block_bytes: 1 << (memory / 16 / FAN_OUT).clamp(4 << 10, 256 << 10).ilog2(),
            // A megabyte of text has about as many pairs as a hash set holds within the cache. The
            // size of a pipe is unknown, so the memory budget decides there.
            partitions: input_bytes.map_or(memory >> 18, |bytes| bytes >> 20).clamp(256, FAN_OUT)
                as usize,
            records: (workspace / BYTES_PER_RECORD) as usize,
            image_bytes: memory / 8,
        }
    }

    /// An empty spill within these limits.
    pub(in crate::graph) fn spill(&self, context: &Context) -> Spill {
        Spill::new(context.temp_dir(), self.spill_bytes, self.block_bytes)
    }

    /// Fails if `bytes` exceeds the vertices' share of the memory budget.
    pub(super) fn check_capacity(&self, bytes: u64) -> Result<()> {
        if bytes <= self.vertex_bytes {
            return Ok(());
        }
        let (share, least) =
            (Bytes(self.vertex_bytes), Bytes(bytes.div_ceil(7).saturating_mul(16)));
        Err(Error::Resources(format!(
            "the vertices outgrow their {share} of the memory budget; raise `memory` to {least} \
             for those read so far, and further if more follow"
        )))
    }
}
