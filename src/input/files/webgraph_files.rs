//! Finds `NAME.properties` from `NAME.graph`, and the reverse.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::compression::suffix_within;
use crate::error::{Error, Result};

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found == extension)
}

/// Where the properties of a graph belong. The graph may be compressed, as in `NAME.graph.gz`.
pub(crate) fn properties_path(graph: &Path) -> PathBuf {
    let inner = graph.with_extension("");
    let is_compressed = !has_extension(graph, "graph") && has_extension(&inner, "graph");
    if is_compressed { &inner } else { graph }.with_extension("properties")
}

/// Whether `path` is a `.graph` file with WebGraph's properties beside it.
pub(crate) fn has_properties(path: &Path) -> bool {
    suffix_within(&path.to_string_lossy()) == "graph" && recognizes(&properties_path(path))
}

fn is_properties(path: &Path) -> bool {
    has_extension(path, "properties") && recognizes(path)
}

/// The other file that is read, if `path` is one of the two files of a WebGraph.
pub(crate) fn companion(path: &Path) -> Option<PathBuf> {
    if is_properties(path) {
        return Some(path.with_extension("graph"));
    }
    has_properties(path).then(|| properties_path(path))
}

/// The file to read when the user names `path`. If that is WebGraph's `.properties` file, this is
/// the graph file beside it.
pub(crate) fn graph_file(path: &Path) -> Result<PathBuf> {
    if !is_properties(path) {
        return Ok(path.to_owned());
    }
    let graph = path.with_extension("graph");
    if !graph.exists() {
        let problem = format!(
            "it holds only the properties of a WebGraph, and {graph:?} is missing; download that \
             file too, or name it if it is compressed"
        );
        return Err(Error::bad_input(path.display(), problem));
    }
    Ok(graph)
}

pub(crate) const REMEDY: &str = "download the file again";

/// How much of the file is read. Real ones have one or two kilobytes.
const MAX_BYTES: u64 = 1 << 20;

/// The keys and values of a Java properties file.
pub(crate) struct Entries(HashMap<String, String>);

/// Whether `path` is a regular file with the properties of a WebGraph of any class.
fn recognizes(path: &Path) -> bool {
    path.is_file()
        && Entries::read(path)
            .is_ok_and(|entries| entries.get("graphclass").or(entries.get("windowsize")).is_some())
}

impl Entries {
    pub(crate) fn read(path: &Path) -> io::Result<Entries> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&bytes);
        let lines = text.trim_start_matches('\u{feff}').split(['\n', '\r']);
        // A comment gives a key that starts with `#` or `!`, which is never looked up.
        let pairs = lines.filter_map(|line| line.split_once(['=', ':']));
        Ok(Entries(pairs.map(|(key, value)| (key.trim().into(), value.trim().into())).collect()))
    }

    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub(crate) fn number(&self, key: &str, default: Option<u64>) -> Result<u64, String> {
        match self.get(key) {
            Some(value) => value
                .parse()
                .map_err(|_| format!("expected a number for {key:?}, found {value:?}; {REMEDY}")),
            None => default.ok_or_else(|| format!("the property {key:?} is missing; {REMEDY}")),
        }
    }
}
