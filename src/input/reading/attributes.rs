//! The attributes that a file gives its vertices, of which one may be wanted as their labels.

use crate::error::{Error, Result};
use crate::input::{Reading, Report, among, quoted};

/// How many names are kept for messages, and how many of them a note shows.
const MAX_NAMES: usize = 40;
const NOTED_NAMES: usize = 4;
/// Attributes that only name or draw a vertex. The note on ignored attributes leaves them out.
const NO_CLASSES: &str = "id label name participant description url x y z r g b size width height \
    title color coordinates visible labelvisible";

pub(crate) struct Attributes<'a> {
    pub wanted: Option<&'a str>,
    /// The first [`MAX_NAMES`] distinct attribute names that were seen.
    names: Vec<Vec<u8>>,
    is_found: bool,
}

impl<'a> Attributes<'a> {
    pub(crate) fn new(reading: &Reading<'a>) -> Attributes<'a> {
        Attributes { wanted: reading.label_attribute(), names: Vec::new(), is_found: false }
    }

    /// Records an attribute's name, and returns whether it is the wanted attribute.
    pub(crate) fn meet(&mut self, name: &[u8]) -> bool {
        let start = &name[..name.len().min(256)];
        if self.names.len() < MAX_NAMES && !self.names.iter().any(|known| known == start) {
            self.names.push(start.to_vec());
        }
        self.is_wanted(name)
    }

    /// Like [`Attributes::meet`], but does not record the name for messages. Use it for aliases.
    pub(crate) fn is_wanted(&mut self, name: &[u8]) -> bool {
        let is_wanted = self.wanted.is_some_and(|wanted| wanted.as_bytes() == name);
        self.is_found |= is_wanted;
        is_wanted
    }

    /// Fails if the wanted attribute was never seen.
    pub(crate) fn check(&self, file: &str) -> Result<()> {
        match self.wanted {
            Some(wanted) if !self.is_found => Err(missing(file, wanted, &self.names)),
            _ => Ok(()),
        }
    }

    /// If no attribute is wanted, notes the ones that could have served as labels.
    pub(crate) fn say(&self, report: &mut Report) {
        let is_class =
            |name: &&Vec<u8>| !among(NO_CLASSES, &String::from_utf8_lossy(name).to_lowercase());
        let classes: Vec<_> = self.names.iter().filter(is_class).collect();
        if self.wanted.is_none() && !classes.is_empty() {
            let shown = listed(&classes[..classes.len().min(NOTED_NAMES)]);
            let more = if classes.len() > NOTED_NAMES { " and more" } else { "" };
            report.say(format!("ignored the vertices' {shown}{more}"));
        }
    }
}

fn listed(names: &[impl AsRef<[u8]>]) -> String {
    names.iter().map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ")
}

/// The error for an attribute that is not among the `names` of a file.
pub(crate) fn missing(file: &str, wanted: &str, names: &[impl AsRef<[u8]>]) -> Error {
    let remedy = match listed(&names[..names.len().min(MAX_NAMES)]) {
        none if none.is_empty() => ", nor any other; give a file of labels with `labels`".into(),
        names => format!("; give `label_attribute` one of {names}"),
    };
    Error::bad_input(file, format!("its vertices have no attribute {wanted:?}{remedy}"))
}

/// Fails if `label_attribute` is given, for a `format` that has no vertex attributes.
pub(crate) fn refuse(file: &str, format: &str, reading: &Reading) -> Result<()> {
    reading.label_attribute().map_or(Ok(()), |wanted| {
        let problem = format!(
            "it is read as {format}, whose vertices have no attributes, so {wanted:?} cannot be \
             the `label_attribute`; give a file of labels with `labels`"
        );
        Err(Error::bad_input(file, problem))
    })
}
