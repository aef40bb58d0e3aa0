//! Packs messages into blocks, and splits a message that does not fit in one.

use std::collections::BTreeMap;

use bytemuck::Pod;

use super::{Address, Header, Label};
use crate::error::Result;

/// The size at which a block is sent. It is large enough that the overhead per block is small
/// compared with copying it, and small enough that the block stays in the CPU cache.
const BLOCK_BYTES: usize = 240 << 10;

/// A callback that receives the number of the destination part and a finished block.
pub(crate) type SendBlock<'a> = &'a mut (dyn FnMut(u32, Vec<u8>) -> Result<()> + Send);

/// Packs the messages that one task sends, and emits each block as soon as it is full.
pub(crate) struct Outbox<'a> {
    from: u32,
    serial: u32,
    open: BTreeMap<u32, Vec<u8>>,
    send: SendBlock<'a>,
}

impl<'a> Outbox<'a> {
    pub(crate) fn new(from: u32, send: SendBlock<'a>) -> Outbox<'a> {
        Outbox { from, serial: 0, open: BTreeMap::new(), send }
    }

    /// The same outbox with a shorter lifetime, which the compiler does not infer for its callback.
    pub(crate) fn narrowed<'b>(self) -> Outbox<'b>
    where
        'a: 'b,
    {
        Outbox { from: self.from, serial: self.serial, open: self.open, send: self.send }
    }

    /// Sends `items` as one message to the part `to`. An empty message is not sent.
    pub(crate) fn put<T: Pod>(&mut self, to: u32, label: Label, items: &[T]) -> Result<()> {
        self.put_joined(to, label, size_of_val(items), [items])
    }

    /// Sends the concatenation of `slices` as one message. `bytes` must be their total size.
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
            let header = Header {
                address,
                bytes: length as u32,
                offset: offset as u64,
                total: bytes as u64,
            };
            block.reserve(size_of::<Header>() + length);
            block.extend_from_slice(bytemuck::bytes_of(&header));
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
                (self.send)(to, std::mem::take(block))?;
            }
        }
        Ok(())
    }

    /// Sends a block that holds no messages, for the front end to read.
    pub(crate) fn send_block(&mut self, to: u32, block: Vec<u8>) -> Result<()> {
        (self.send)(to, block)
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.flush()
    }

    /// Sends the blocks that are not full yet.
    pub(crate) fn flush(&mut self) -> Result<()> {
        let open = std::mem::take(&mut self.open);
        let mut begun = open.into_iter().filter(|(_, block)| !block.is_empty());
        begun.try_for_each(|(to, block)| (self.send)(to, block))
    }
}
