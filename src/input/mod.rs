//! From bytes to text to edges.
//!
//! | layer | job |
//! |---|---|
//! | `stored`, `compression`, `archive`, `source` | a file or pipe, unpacked, as bytes |
//! | `folder` | a folder of parts, as one table |
//! | `caught` | the panics of other crates' decoders |
//! | `encoding`, `foreign`, `xml` | those bytes as UTF-8, or the name of what they are instead |
//! | `text`, `parallel` | whole lines: one at a time, or in chunks for all threads |
//! | `formats` | a file for each format, which turns lines into batches |
//! | `columnar` | Parquet and Arrow, which go from bytes to batches with no text between |
//! | `binary`, `webgraph`, `numpy` | WebGraph and NumPy, which do the same |
//! | `frame` | the choice of columns in a DataFrame |
//! | `time`, `dates` | the times of events |
//! | `directions`, `attributes` | undirected edges among arcs; the attribute that holds labels |
//! | `respell` | ids as numbers, and the sides of a bipartite graph |
//! | `guess` | the warning that a reading is not certain |
//! | `sink` | the batches, and what takes them |

mod adapter;
mod archive;
mod attributes;
mod binary;
mod caught;
mod claim;
#[cfg_attr(not(feature = "columnar"), path = "columnar/absent.rs")]
mod columnar;
mod compression;
mod dates;
mod digits;
mod directions;
mod encoding;
mod folder;
mod foreign;
mod format;
mod formats;
#[cfg(feature = "cli")]
mod frame;
mod guess;
mod id;
mod listing;
mod npy_header;
mod number;
mod numpy;
mod options;
mod parallel;
mod partition;
mod read;
mod reading;
mod report;
mod respell;
mod sink;
mod size_line;
mod source;
mod stored;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;
pub(crate) mod time;
mod webgraph;
mod webgraph_files;
mod wording;
mod xml;

pub use caught::silence_caught_panics;
pub use dates::DateOrder;
pub use format::InputFormat;
#[cfg(feature = "cli")]
pub(crate) use formats::lines::{for_each_line, read_orca};
#[cfg(feature = "cli")]
pub use frame::Frame;
pub use id::Id;
pub(crate) use listing::files_of;
pub use options::{IdKind, ReadOptions};
pub(crate) use respell::{SIDES, has_side, respelled};
pub(crate) use sink::{Batch, LabelIds, LabelSink, Sink, Totals};
pub(crate) use source::{Source, total_bytes};
pub(crate) use time::Time;
pub(crate) use webgraph_files::companion;

pub(crate) use read::{read, read_events, read_labels};
pub(crate) use reading::Content;
pub(crate) use reading::Reading;
pub(crate) use report::Report;
pub(crate) use wording::counted;
pub(crate) use wording::{among, quoted};
