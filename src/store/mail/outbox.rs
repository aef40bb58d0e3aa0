//! Cuts parcels into blocks.

use std::collections::BTreeMap;

use bytemuck::Pod;

use super::{Address, Head, Label};
use crate::error::Result;

/// Large enough that handling a block costs little beside copying it, and small enough to stay in
/// the cache on the way.
const BLOCK_BYTES: usize = 240 << 10;

/// Takes a block for the task of that number.
pub(crate) type Post<'a> = &'a mut (dyn FnMut(u32, Vec<u8>) -> Result<()> + Send);

/// Packs one task's parcels, and posts each block as soon as it is full.
pub(crate) struct Outbox<'a> {
    from: u32,
    serial: u32,
    open: BTreeMap<u32, Vec<u8>>,
    post: Post<'a>,
}

impl<'a> Outbox<'a> {
    pub(crate) fn new(from: u32, post: Post<'a>) -> Outbox<'a> {
        Outbox { from, serial: 0, open: BTreeMap::new(), post }
    }

    /// An empty parcel is not sent.
    pub(crate) fn put<T: Pod>(&mut self, to: u32, label: Label, items: &[T]) -> Result<()> {
        self.put_joined(to, label, size_of_val(items), [items])
    }

    /// One parcel of all `slices`, which have so many `bytes` together.
    pub(crate) fn put_joined<'s, T: Pod>(
        &mut self,
        to: u32,
        label: Label,
        bytes: usize,
        slices: impl IntoIterator<Item = &'s [T]>,
    ) -> Result<()> {
        self.serial += 1;
        let address = Address { label, from: self.from, serial: self.serial };
        let mut slices = slices.into_iter().map(bytemuck::cast_slice::<T, u8>);
        let (mut offset, mut slice) = (0, &[][..]);
        while offset < bytes {
            let block = self.open.entry(to).or_default();
            let length = (bytes - offset).min(BLOCK_BYTES - block.len());
            let head =
                Head { address, bytes: length as u32, offset: offset as u64, total: bytes as u64 };
            block.reserve(size_of::<Head>() + length);
            block.extend_from_slice(bytemuck::bytes_of(&head));
            let end = block.len() + length;
            while block.len() < end {
                if slice.is_empty() {
                    slice = slices.next().expect("the slices have the bytes that were named");
                }
                let (now, rest) = slice.split_at(slice.len().min(end - block.len()));
                block.extend_from_slice(now);
                slice = rest;
            }
            offset += length;
            if block.len() >= BLOCK_BYTES {
                (self.post)(to, std::mem::take(block))?;
            }
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<()> {
        let mut begun = self.open.into_iter().filter(|(_, block)| !block.is_empty());
        begun.try_for_each(|(to, block)| (self.post)(to, block))
    }
}
