//! Data sets that hold many graphs, and that must not be read as one.
//!
//! OGB lists the edges of all graphs in one file, and each graph counts its vertices from 0. Only
//! the file with the graphs' sizes shows that there are several.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::{Error, IoContext, Result};
use crate::input::files::compression;
use crate::input::files::compression::Compression;
use crate::input::files::npy_header::{Header, MAX_HEADER_BYTES};
use crate::input::files::stored::broken;

/// OGB's files with one number for each graph. The arrays are members of its `data.npz`.
const SIZES: [&str; 6] = [
    "num-node-list.csv.gz",
    "num-node-list.csv",
    "num-edge-list.csv.gz",
    "num-edge-list.csv",
    "num_nodes_list.npy",
    "num_edges_list.npy",
];

/// Whether `path` is named like OGB's lists of the graphs' sizes.
pub(super) fn lists_sizes(path: &str) -> bool {
    SIZES.contains(&file_name(path))
}

/// Whether `path` is named like the file of a TU data set that gives each vertex its graph.
pub(super) fn assigns_graphs(path: &str) -> bool {
    path.ends_with("_graph_indicator.txt")
}

/// The error for `file`, which the file `evidence` shows to be a collection.
pub(super) fn refusal(file: &str, evidence: &str) -> Error {
    let problem = format!(
        "it holds several graphs, as {evidence:?} shows, and they cannot be read as one; give the \
         whole data set to a job that takes collections, or write one graph to a file of its own"
    );
    Error::bad_input(file, problem)
}

/// Refuses `file` if the list of sizes that is called `name` has more than one entry.
pub(super) fn check_sizes(sizes: impl Read, name: &str, file: &str) -> Result<()> {
    match has_several_entries(sizes) {
        Ok(true) => Err(refusal(file, name)),
        Ok(false) => Ok(()),
        Err(cause) => Err(broken(cause, file_name(name), file)),
    }
}

/// Whether `path` is named like any file of a TU or OGB data set.
pub(super) fn may_belong(path: &str) -> bool {
    let ends = ["_A.txt", "_labels.txt", "_attributes.txt", ".csv.gz", "edge.csv", "-feat.csv"];
    ends.iter().any(|end| path.ends_with(end))
}

/// Fails if the folder at `path` is a TU data set or an OGB collection.
pub(crate) fn check_folder(path: &Path) -> Result<()> {
    let file = path.display().to_string();
    for folder in [path.to_owned(), path.join("raw")] {
        let names =
            folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
        if let Some(name) =
            names.filter_map(|name| name.into_string().ok()).find(|name| assigns_graphs(name))
        {
            return Err(refusal(&file, &name));
        }
        check_unpacked(&folder.join("edge.csv"), &file)?;
    }
    Ok(())
}

/// Fails if `path` is the edge file of an unpacked OGB collection.
pub(crate) fn check_unpacked(path: &Path, file: &str) -> Result<()> {
    if !path.file_name().is_some_and(|name| name == "edge.csv" || name == "edge.csv.gz") {
        return Ok(());
    }
    for name in SIZES {
        let sizes = path.with_file_name(name);
        if sizes.is_file() {
            check_sizes(File::open(&sizes).during("read", &sizes)?, name, file)?;
        }
    }
    Ok(())
}

fn has_several_entries(mut sizes: impl Read) -> io::Result<bool> {
    let mut head = read_head(&mut sizes)?;
    if matches!(compression::detect(&head), Some(Compression::Gzip)) {
        head = read_head(MultiGzDecoder::new(head.as_slice().chain(sizes)))?;
    }
    if let Ok(header) = Header::parse(&head) {
        return Ok(header.shape.iter().any(|&length| length > 1));
    }
    let words = head.split(u8::is_ascii_whitespace);
    Ok(words.filter(|word| word.first().is_some_and(u8::is_ascii_digit)).count() > 1)
}

fn read_head(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    reader.take(MAX_HEADER_BYTES as u64).read_to_end(&mut head)?;
    Ok(head)
}

pub(super) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
