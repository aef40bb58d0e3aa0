//! The tokenizers and the reader state that several text formats share.

mod cells;
mod elements;
mod numbered;
pub(crate) mod relations;
mod stream;
mod words;

pub(crate) use self::cells::{Cell, Cells, Syntax, id, id_text};
pub(crate) use self::elements::{Elements, compare_nodes, second_graph, second_value, too_long};
pub(crate) use self::numbered::{Counts, Reader, Section, label, unexpected};
pub(crate) use self::stream::{MAX_DEPTH, Stream};
pub(crate) use self::words::{Comments, Words, is_any, is_nonzero};
