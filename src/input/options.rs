//! The options for reading an input. Each one overrides a guess.

use super::InputFormat;
use crate::error::{Error, Result};
use crate::mention::verbatim;

/// How to read a text input. The default guesses everything from the content.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The file's format.
    pub input_format: Option<InputFormat>,
    /// The columns that hold an edge's ends: their names, or their numbers from 1.
    pub columns: Option<Vec<String>>,
    /// Whether the first line that is not a comment is a header or a size line, and not an edge.
    pub header: Option<bool>,
    /// What stands between columns. A space stands for any run of spaces and tabs.
    pub delimiter: Option<char>,
    /// The text's encoding, by a name such as `utf-8`, `utf-16le` or `windows-1252`.
    pub encoding: Option<String>,
    /// Whether two spellings of one number are one vertex. If not given, finding two such spellings
    /// is an error.
    pub ids: Option<IdKind>,
    /// The two ends of an edge are from different sets, even where their ids are equal.
    pub bipartite: bool,
    /// Skips and counts the lines that cannot be read, instead of stopping at the first.
    pub skip_bad_lines: bool,
    /// Fails if the input's layout has to be guessed. Otherwise, a guess gives a warning.
    pub strict: bool,
    /// Keeps each arc's direction. An edge that the format calls undirected is a mutual pair.
    pub directed: bool,
    /// A file whose rows hold a vertex and its label.
    pub labels: Option<std::path::PathBuf>,
    /// The columns of the id and of the label in that file: their names, or their numbers from 1.
    /// `last` is the last column. As the id, `line` gives the i-th row to the i-th vertex by id.
    pub label_columns: Option<Vec<String>>,
    /// The attribute that holds the vertices' labels in the graph's own file.
    pub label_attribute: Option<String>,
    /// Uses the labels that a graph file has stored.
    pub labelled: bool,
    /// The column or edge attribute that holds the weights: its name, or its number from 1.
    pub weight_column: Option<String>,
    /// Keeps only the rows whose weight is at least this.
    pub min_weight: Option<f64>,
    /// The column or edge attribute that holds the edge labels: its name, or its number from 1.
    pub edge_labels: Option<String>,
    /// Takes the edge labels `+` and `-` from the signs of the weights. A weight of zero is no
    /// edge.
    pub signed: bool,
    /// Uses the edge labels that a graph file has stored.
    pub edge_labelled: bool,
}

impl ReadOptions {
    /// The names of the given options that control how text is read.
    pub(crate) fn text_options(&self) -> Vec<&'static str> {
        let options = [
            (self.input_format.is_some(), "`input_format`"),
            (self.columns.is_some(), "`columns`"),
            (self.header == Some(true), "`header=true`"),
            (self.header == Some(false), "`header=false`"),
            (self.delimiter.is_some(), "`delimiter`"),
            (self.encoding.is_some(), "`encoding`"),
            (self.ids.is_some(), "`ids`"),
            (self.bipartite, "`bipartite`"),
            (self.skip_bad_lines, "`skip_bad_lines`"),
        ];
        options.into_iter().filter_map(|(is_given, name)| is_given.then_some(name)).collect()
    }

    /// The name of a given option that only applies to delimited text, if there is one.
    pub(super) fn table_option(&self) -> Option<&'static str> {
        let header =
            self.header.map(|header| if header { "`header=true`" } else { "`header=false`" });
        let columns = self.columns.as_ref().map(|_| "`columns`");
        header.or(columns).or(self.delimiter.map(|_| "`delimiter`"))
    }
}

/// When two ids are the same vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IdKind {
    /// Ids are equal only if their text is: `7` and `007` differ.
    Text,
    /// Ids are also equal if they are the same number: `7`, `007` and `7.0`. No digit is ever
    /// rounded away.
    Number,
}

/// Fails if there is an `option`, because it does not apply to a file that is read as `format`.
/// `advice` is appended to the message.
pub(super) fn refuse_option(
    option: Option<&str>,
    file: &str,
    format: &str,
    advice: &str,
) -> Result<()> {
    let Some(option) = option else { return Ok(()) };
    let file = verbatim(file);
    Err(Error::Usage(format!(
        "{option} does not apply to {file}, which is read as {format}; leave it out{advice}"
    )))
}
