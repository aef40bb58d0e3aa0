//! An event as one number, which rises with its time.
//!
//! From the top: the time in ticks since the first event; with `Ties::Order`, the event's number
//! in the file; two bits that a triangle uses for its pair; and the direction.

use std::ops::{Add, BitAnd, BitOr, Shr};

use bytemuck::Pod;

/// The bits below which two events are at the same moment.
pub(super) const LABEL_BITS: u32 = 3;

pub(super) trait Key:
    Pod
    + Default
    + Ord
    + Send
    + Sync
    + From<u8>
    + Add<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Shr<u32, Output = Self>
{
    const LAST: Self;

    /// The number must fit.
    fn narrowed(number: u128) -> Self;

    fn widened(self) -> u128;
}

macro_rules! key {
    ($name:ty) => {
        impl Key for $name {
            const LAST: Self = <$name>::MAX;

            #[inline(always)]
            fn narrowed(number: u128) -> Self {
                number as $name
            }

            #[inline(always)]
            fn widened(self) -> u128 {
                self.into()
            }
        }
    };
}

key!(u64);
key!(u128);
