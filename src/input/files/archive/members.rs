//! Archives that hold one graph, and the choice of the member that is the graph.

use super::collection;
use super::collection::file_name;
use crate::error::{Error, Result};
use crate::input::among;
use crate::input::files::compression::suffix_within;
use crate::input::files::stored::Reader;

/// How many names a message lists.
pub(super) const LISTED: usize = 12;

/// Suffixes that only graphs have.
const GRAPHS: &str = "adjlist edgelist edges el g6 gml graph graphml gw mtx net sif tlg";
/// Suffixes of papers, pictures, scripts and checksums, and of Network Repository's attributes.
const EXTRAS: &str = "bib cff doc docx htm html md pdf rst rtf tex gif jpeg jpg png svg ipynb m \
                      py r sh md5 sha1 sha256 graph_idx graph_labels graph_attrs link_attrs \
                      link_labels node_attrs node_labels";
/// The stems (the part before the first dot) of documentation files and of KONECT's attribute
/// files.
const NOTES: &str =
    "changelog copying copyright licence license md5sums notice sha256sums meta ent rel";

/// The names of the tables that come with a table of edges.
const TABLES: &str = "nodes vertices gprops";

/// The member of an archive that holds the graph.
pub(crate) struct Member {
    pub name: String,
    pub reader: Reader,
}

/// The first few names of an archive's files.
#[derive(Default)]
pub(super) struct Listing {
    pub candidates: Vec<String>,
    /// The number of candidates that did not fit in `candidates`.
    more: u64,
    others: Vec<String>,
    /// The file that shows the archive to be a TU data set.
    graph_indicator: Option<String>,
}

impl Listing {
    /// Records a file, and returns whether it was added to `candidates`.
    pub(super) fn add(&mut self, path: &str, bytes: u64) -> bool {
        if collection::assigns_graphs(path) {
            self.graph_indicator = Some(path.to_owned());
        }
        let candidate = bytes > 0 && !is_extra(path);
        let list = if candidate { &mut self.candidates } else { &mut self.others };
        if list.len() == LISTED {
            if candidate {
                self.more += 1;
            }
            return false;
        }
        list.push(path.to_owned());
        candidate
    }

    /// The index of the graph among the candidates, or `None` if there is no clear choice.
    pub(super) fn choice(&self) -> Option<usize> {
        match &self.candidates[..] {
            [_] => Some(0),
            [graph, text] if describes(text, graph) => Some(0),
            [text, graph] if describes(text, graph) => Some(1),
            _ if self.more > 0 => None,
            all => {
                let mut graphs = all
                    .iter()
                    .enumerate()
                    .filter(|(_, path)| names_edges(path) || among(GRAPHS, &suffix_within(path)));
                let only = graphs.next().filter(|_| graphs.next().is_none());
                only.filter(|(_, path)| names_edges(path)).map(|(place, _)| place)
            }
        }
    }

    /// The error for the archive `file` when no member could be chosen.
    pub(super) fn refusal(&self, file: &str) -> Error {
        if let Some(indicator) = &self.graph_indicator {
            return collection::refusal(file, indicator);
        }
        let list = |names: &[String]| {
            names.iter().map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ")
        };
        let problem = match (&self.candidates[..], &self.others[..]) {
            ([], []) => "the archive is empty; check that it is the right file".to_owned(),
            ([], others) => format!(
                "no file in the archive looks like a graph ({}); unpack it and name the file to \
                 read",
                list(others)
            ),
            (candidates, _) => format!(
                "the archive holds several files that may be the graph: {}{}; unpack it and name \
                 the one to read",
                list(candidates),
                if self.more > 0 { format!(" and {} more", self.more) } else { String::new() }
            ),
        };
        Error::bad_input(file, problem)
    }

    /// Returns the name and the item of the chosen candidate. `things` has an item for each
    /// candidate.
    pub(super) fn choose<T>(&self, things: Vec<Option<T>>, file: &str) -> Result<(String, T)> {
        let take = |at| Some((String::clone(&self.candidates[at]), things.into_iter().nth(at)??));
        self.choice().and_then(take).ok_or_else(|| self.refusal(file))
    }
}

/// Whether a file's name shows that it accompanies a graph, as a README does, and is not the graph.
pub(super) fn is_extra(path: &str) -> bool {
    let path = path.to_ascii_lowercase().replace('\\', "/");
    let name = path.rsplit('/').next().unwrap_or(&path);
    let is_hidden =
        |part: &str| part == "__macosx" || part.starts_with('.') && part != "." && part != "..";
    if path.split('/').any(is_hidden) || among("thumbs.db desktop.ini citation", name) {
        return true;
    }
    let (stem, suffix) = (name.split('.').next().unwrap_or(name), suffix_within(name));
    // In KONECT's `out.NAME`, the last part is the network's name and not a suffix.
    if stem == "out" || among(GRAPHS, &suffix) && !among("readme meta ent", stem) {
        return false;
    }
    among(EXTRAS, &suffix)
        || among(NOTES, stem)
        || among(TABLES, stem)
        || stem.split(['-', '_', ' ']).any(|word| word == "readme")
        || suffix.is_empty() && (stem.starts_with("license") || stem.starts_with("licence"))
}

/// Whether a file's name is like `edges.csv`, `musae_ENGB_edges.csv` or `karate.edges`.
fn names_edges(path: &str) -> bool {
    let name = file_name(path).to_ascii_lowercase();
    let name = name.replace("edge_list", "edgelist");
    let mut last_words = name.split('.').filter_map(|piece| piece.rsplit(['-', '_', ' ']).next());
    last_words.any(|word| among("edges edge edgelist links", word))
}

/// Whether `text` is a description of `graph`, as `karate.txt` is of `karate.gml`.
fn describes(text: &str, graph: &str) -> bool {
    let suffix = text.strip_suffix("txt").and_then(|stem| graph.strip_prefix(stem));
    text.ends_with(".txt") && suffix.is_some_and(|suffix| among(GRAPHS, suffix))
}
