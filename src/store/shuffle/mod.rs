//! Labelled messages between tasks, packed into blocks of bytes for a cluster to shuffle.
//!
//! A block is a sequence of message fragments, each preceded by a header. Blocks may arrive in any
//! order, but an [`Inbox`] always returns their messages in the same order.

mod inbox;
mod outbox;

use std::ops::RangeInclusive;

use bytemuck::{Pod, Zeroable};

pub(crate) use self::inbox::{Delivery, Inbox, Overflow};
pub(crate) use self::outbox::{Outbox, SendBlock};
use super::ask_for_huge_pages;
use crate::error::Error;

/// Says what a message contains. The meaning of `unit` and `index` depends on `kind`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Label {
    pub kind: u32,
    pub unit: u32,
    pub index: u32,
}

/// A kind of message, which makes the labels of that kind.
pub(crate) trait Kind: Copy {
    /// A number that no other kind in the same inbox has.
    fn number(self) -> u32;

    fn of(self, unit: usize, index: usize) -> Label {
        Label { kind: self.number(), unit: unit as u32, index: index as u32 }
    }

    /// The label of this kind that has the same unit and index as `other`.
    fn like(self, other: Label) -> Label {
        Label { kind: self.number(), ..other }
    }

    fn only(self) -> Label {
        self.of(0, 0)
    }

    fn at(self, unit: usize, index: usize) -> RangeInclusive<Label> {
        self.of(unit, index)..=self.of(unit, index)
    }

    fn within(self, unit: usize) -> RangeInclusive<Label> {
        self.of(unit, 0)..=self.of(unit, usize::MAX)
    }

    fn all(self) -> RangeInclusive<Label> {
        self.only()..=self.of(usize::MAX, usize::MAX)
    }
}

/// Identifies a message uniquely within one inbox.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Address {
    label: Label,
    from: u32,
    serial: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    address: Address,
    /// The length of this fragment in bytes.
    bytes: u32,
    /// Where this fragment starts in the message.
    offset: u64,
    /// The length of the whole message.
    total: u64,
}

/// The error for blocks that no task of this job can have sent.
pub(crate) fn garbled() -> Error {
    let problem = "the tasks' blocks do not fit together; install the same version of treelet on \
                   the driver and on every executor";
    Error::bad_input("the cluster", problem)
}

/// The body of a message: bytes that are aligned for any numeric type.
#[derive(Default)]
pub(crate) struct Message {
    words: Vec<u128>,
    bytes: usize,
}

impl Message {
    fn zeroed(bytes: usize) -> Message {
        let mut words = vec![0; bytes.div_ceil(size_of::<u128>())];
        ask_for_huge_pages(bytemuck::cast_slice_mut(&mut words));
        Message { words, bytes }
    }

    #[inline]
    pub(crate) fn items<T: Pod>(&self) -> &[T] {
        bytemuck::cast_slice(&bytemuck::cast_slice::<_, u8>(&self.words)[..self.bytes])
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.words)[..self.bytes]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_arrive_whole_in_any_order_or_are_refused() {
        let label = |kind| Label { kind, unit: 3, index: 0 };
        let items = |length: u32| Vec::from_iter((0..length).map(|at| at ^ length));
        let lengths = [1, 200_000, 0, 61_430, 7];
        let mut blocks = Vec::new();
        let mut send = |_, block| {
            blocks.push(block);
            Ok(())
        };
        let mut outbox = Outbox::new(5, &mut send);
        for (kind, length) in (0..).zip(lengths) {
            let all = items(length);
            outbox.put_joined(0, label(kind), 4 * all.len(), all.chunks(999)).unwrap();
        }
        outbox.finish().unwrap();
        let temp_dir = crate::context::TempFolder::new(std::env::temp_dir());
        let mut inbox = Inbox::new(Overflow { kinds: vec![1, 4], capacity: 100, temp_dir });
        blocks.iter().rev().for_each(|block| inbox.receive(block).unwrap());
        assert!(inbox.file.is_some());
        for (kind, length) in (0..).zip(lengths) {
            assert!(inbox.joined::<u32>(label(kind)).unwrap() == items(length));
        }

        inbox.receive(&blocks[1]).unwrap();
        assert!(inbox.one(label(1)).is_err());
        assert!(inbox.receive(&blocks[0][..50]).is_err());
    }
}
