//! The CRC-32 of a file whose parts are processed by several threads, in any order.

use std::sync::Mutex;

use crc32fast::Hasher;

use super::lock;
use crate::context::Context;
use crate::error::Result;
use crate::sort;

#[derive(Default)]
pub(crate) struct Checksum(Mutex<Vec<(u64, Hasher)>>);

impl Checksum {
    pub(crate) fn add(&self, bytes: &[u8], offset: u64) {
        let mut part = Hasher::new();
        part.update(bytes);
        lock(&self.0).push((offset, part));
    }

    /// Combines the parts into the file's checksum. The parts must cover the file.
    pub(crate) fn finish(self) -> u32 {
        let (mut parts, mut whole) = (lock(&self.0), Hasher::new());
        sort::by_key(&mut parts, |&(offset, _)| offset);
        parts.iter().for_each(|(_, part)| whole.combine(part));
        whole.finalize()
    }

    /// The checksum of `bytes`, which are read front to back on all threads.
    pub(crate) fn of(bytes: &[u8], context: &Context) -> Result<u32> {
        const PART: usize = 4 << 20;
        let checksum = Checksum::default();
        context.for_each(bytes.chunks(PART).zip((0..).step_by(PART)), |(part, offset)| {
            checksum.add(part, offset);
            Ok(())
        })?;
        Ok(checksum.finish())
    }
}
