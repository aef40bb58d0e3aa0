//! From bytes to text to edges.
//!
//! Each module uses only those above it in this table.
//!
//! | module | job |
//! |---|---|
//! | `wording`, `values` | text for messages; ids, numbers, times and dates |
//! | `format`, `options` | the table of formats, and the user's options |
//! | `reading` | the batches, the sink that takes them, and the report for the user |
//! | `files` | a file, pipe or folder, unpacked, as bytes |
//! | `text` | those bytes as whole lines of UTF-8 |
//! | `formats` | the text formats, which turn lines into batches |
//! | `binary` | Parquet, Arrow, WebGraph and NumPy, which turn bytes into batches |
//! | `folder`, `frame` | a folder of parts as one table; the choice of columns in a DataFrame |
//! | `collection` | a data set of many small graphs, as flat arrays |
//! | `read` | the entry points |

mod binary;
mod collection;
mod files;
mod folder;
mod format;
mod formats;
#[cfg(feature = "cli")]
mod frame;
mod options;
mod read;
mod reading;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;
mod values;
mod wording;

pub use binary::caught::silence_caught_panics;
#[cfg(feature = "cli")]
pub(crate) use collection::Builder;
pub use collection::Collection;
pub(crate) use files::listing::files_of;
pub(crate) use files::source::{Source, total_bytes};
pub(crate) use files::webgraph_files::companion;
pub use format::InputFormat;
pub(crate) use formats::lines::for_each_line;
#[cfg(feature = "cli")]
pub(crate) use formats::orca::read_orca;
#[cfg(feature = "cli")]
pub use frame::Frame;
pub use options::{IdKind, ReadOptions};
pub(crate) use read::{read, read_events, read_labels};
pub(crate) use reading::edge_values::Verdict;
pub(crate) use reading::report::Report;
pub(crate) use reading::respell::{SIDES, has_side, respelled};
pub(crate) use reading::sink::{Batch, LabelIds, LabelSink, Sink, Totals};
pub(crate) use reading::state::{Content, Reading};
pub use values::dates::DateOrder;
pub use values::id::Id;
#[cfg(feature = "cli")]
pub(crate) use values::label_text;
pub(crate) use values::time;
pub(crate) use values::time::Time;
pub(crate) use wording::{among, counted, quoted};
