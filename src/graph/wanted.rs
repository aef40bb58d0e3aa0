//! The attributes that a graph is opened with, and checks of the options that ask for them.

use std::path::Path;

use super::header::Header;
use super::section::Section;
use crate::error::{Error, Result};
use crate::input::ReadOptions;
use crate::mention::verbatim;

/// The attributes of a graph file that are in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Wanted {
    pub directed: bool,
    pub labelled: bool,
    #[serde(default)]
    pub edge_labelled: bool,
}

impl Wanted {
    /// The stored attributes that `options` ask for.
    pub(crate) fn of(options: &ReadOptions) -> Wanted {
        Wanted {
            directed: options.directed,
            labelled: options.labelled,
            edge_labelled: options.edge_labelled,
        }
    }

    /// The sections that hold these attributes, in file order.
    pub(super) fn sections(self) -> impl Iterator<Item = Section> {
        let labels = Section::OF_LABELS.into_iter().filter(move |_| self.labelled);
        let edge_labels = Section::OF_EDGE_LABELS.into_iter().filter(move |_| self.edge_labelled);
        self.directed.then_some(Section::Directions).into_iter().chain(labels).chain(edge_labels)
    }

    /// Fails if the file lacks any of these attributes.
    pub(super) fn check_stored(self, header: &Header, path: &Path) -> Result<()> {
        let problem = if self.directed && !header.has(Section::Directions) {
            "the graph file has no directions; convert its text again with `directed=true`"
        } else if self.labelled && !header.has(Section::Labels) {
            "the graph file has no labels; pass `labels` in place of `labelled=true`, or convert \
             its text again with `labels` or `label_attribute`"
        } else if self.edge_labelled && !header.has(Section::EdgeLabels) {
            "the graph file has no edge labels; convert its text again with `edge_labels` or \
             `signed=true`"
        } else if self.edge_labelled && header.has(Section::Directions) && !self.directed {
            "the graph file has a label for each arc; pass `directed=true` too, or convert its text \
             again without directions"
        } else {
            return Ok(());
        };
        Err(Error::bad_input(path.display(), problem))
    }
}

/// The attribute of the graph's input file that holds the labels. `None` if there is a label file,
/// because `label_attribute` then names a column of that file.
pub(super) fn input_attribute(options: &ReadOptions) -> Option<&str> {
    options.label_attribute.as_deref().filter(|_| options.labels.is_none())
}

/// The names of the given options that each provide labels.
pub(super) fn label_sources(options: &ReadOptions) -> impl Iterator<Item = &'static str> {
    let labels = options.labels.as_ref().map(|_| "`labels`");
    let attribute = input_attribute(options).map(|_| "`label_attribute`");
    [labels, attribute, options.labelled.then_some("`labelled`")].into_iter().flatten()
}

/// Refuses combinations of options that are invalid for any input.
pub(super) fn check_call(inputs: &[impl AsRef<Path>], options: &ReadOptions) -> Result<()> {
    if let [one, other, ..] = Vec::from_iter(label_sources(options))[..] {
        let problem = format!("{one} and {other} are two sources of labels; give one of them");
        return Err(Error::Usage(problem));
    }
    let edge_sources = [
        options.edge_labels.as_ref().map(|_| "`edge_labels`"),
        options.signed.then_some("`signed`"),
        options.edge_labelled.then_some("`edge_labelled`"),
    ];
    if let [one, other, ..] = Vec::from_iter(edge_sources.into_iter().flatten())[..] {
        let problem = format!("{one} and {other} are two sources of edge labels; give one of them");
        return Err(Error::Usage(problem));
    }
    if options.min_weight.is_some_and(f64::is_nan) {
        return Err(Error::Usage("`min_weight` is not a number; give one".to_owned()));
    }
    if options.label_columns.is_some() && options.labels.is_none() {
        let problem = "`label_columns` is for a file of labels; pass `labels` too, or leave it out";
        return Err(Error::Usage(problem.to_owned()));
    }
    let is_piped = |path: &Path| path.as_os_str() == "-";
    let both = |labels| is_piped(labels) && inputs.iter().any(|path| is_piped(path.as_ref()));
    if options.labels.as_deref().is_some_and(both) {
        let problem = "the graph and `labels` cannot both be standard input; put one in a file";
        return Err(Error::Usage(problem.to_owned()));
    }
    Ok(())
}

/// Refuses the options that only suit the other kind of input. `name` is the input's name.
pub(super) fn check_source(name: &str, is_text: bool, options: &ReadOptions) -> Result<()> {
    let name = verbatim(name);
    if is_text && options.labelled {
        return Err(Error::Usage(format!(
            "`labelled` is for the labels that a graph file has stored, and {name} is not a graph \
             file; pass `labels` with a file of labels, or `label_attribute` for those in {name} \
             itself"
        )));
    }
    if is_text && options.edge_labelled {
        return Err(Error::Usage(format!(
            "`edge_labelled` is for the edge labels that a graph file has stored, and {name} is \
             not a graph file; pass `edge_labels` or `signed=true`"
        )));
    }
    if let Some(option) = options.edge_option().filter(|_| !is_text) {
        return Err(Error::Usage(format!(
            "{option} cannot change {name}, which is a graph file; give it to `convert()` with the \
             graph's text, and pass `edge_labelled=true` for the edge labels that a file has stored"
        )));
    }
    if !is_text && input_attribute(options).is_some() {
        return Err(Error::Usage(format!(
            "{name} is a graph file, which has no attributes by name; pass `labelled=true` in \
             place of `label_attribute` for the labels that it has stored"
        )));
    }
    Ok(())
}

/// The clauses of a note on the stored attributes that `options` leave unused.
pub(super) fn ignored(header: &Header, options: &ReadOptions) -> Vec<&'static str> {
    let directions = (header.has(Section::Directions) && !options.directed)
        .then_some("ignored the stored directions, as `directed` is not given");
    let labels = (header.has(Section::Labels) && !options.labelled)
        .then_some("ignored the stored labels, as `labelled` is not given");
    let edge_labels = (header.has(Section::EdgeLabels) && !options.edge_labelled)
        .then_some("ignored the stored edge labels, as `edge_labelled` is not given");
    directions.into_iter().chain(labels).chain(edge_labels).collect()
}
