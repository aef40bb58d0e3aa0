//! What all readers of one graph share.

use crate::context::{Context, Phase};
use crate::error::{Error, Result};
use crate::input::{DateOrder, LabelSink, ReadOptions, Sink};
use crate::mention::verbatim;

/// What the readers of all parts of a graph share.
pub(crate) struct Reading<'a> {
    pub options: &'a ReadOptions,
    pub sink: &'a dyn Sink,
    /// The sink for the values of `label_attribute`.
    pub labels: Option<&'a dyn LabelSink>,
    pub context: &'a Context,
    /// The progress, in stored (compressed) bytes of input.
    pub phase: &'a Phase<'a>,
    /// The target size of the text that a thread parses at once.
    pub chunk_bytes: usize,
}

impl<'a> Reading<'a> {
    /// Refuses a number of vertices that `file` declares, if it is sure not to fit the budget.
    pub(crate) fn check_capacity(&self, file: &str, count: u64) -> Result<()> {
        self.sink.check_capacity(count).map_err(|error| {
            Error::Resources(format!("{} declares {count} vertices: {error}", verbatim(file)))
        })
    }

    /// The attribute to take from the graph's own file. `None` if there is a label file, because
    /// the option then names a column of that file.
    pub(crate) fn label_attribute(&self) -> Option<&'a str> {
        let is_wanted = self.labels.is_some() && self.options.labels.is_none();
        self.options.label_attribute.as_deref().filter(|_| is_wanted)
    }
}

/// What the rows of an input stand for.
#[derive(Clone, Copy)]
pub(crate) enum Content {
    Edges,
    /// Events, with the date order if the user gave one.
    Events(Option<DateOrder>),
}

#[cfg(any(feature = "cli", feature = "columnar"))]
impl Content {
    /// The number of columns that a table needs, and a clause that says so.
    pub(crate) fn fewest_columns(self) -> (usize, &'static str) {
        match self {
            Content::Edges => (2, "edges need two columns"),
            Content::Events(_) => (3, "events need a source, a target and a time"),
        }
    }
}
