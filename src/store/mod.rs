//! Memory and files: large buffers, mappings, scratch files, spills, sorts and atomic publishing.

mod buffer;
mod checksum;
pub(crate) mod fault;
mod image;
mod mapped;
mod publish;
pub(crate) mod radix;
mod read_ahead;
mod scratch;
#[cfg(feature = "cli")]
pub(crate) mod shuffle;
mod size;
mod spill;
mod stamp;
mod tape;
mod target;
pub(crate) mod varint;

pub(crate) use crate::context::lock;
pub(crate) use buffer::{Buffer, ask_for_huge_pages};
pub(crate) use checksum::Checksum;
pub(crate) use image::{Canvas, Image};
pub(crate) use mapped::Mapped;
pub(crate) use publish::Pending;
pub(crate) use read_ahead::{preload, read_ahead};
pub(crate) use scratch::{DataFile, free_disk};
pub(crate) use size::Bytes;
pub(crate) use spill::{Buckets, Dealer, Spill};
pub(crate) use stamp::Stamp;
pub(crate) use tape::{Recording, Tape};
