//! Finds the parts in a folder, and judges by their names whether they are one table.

use std::fs;
use std::path::{Path, PathBuf};

use super::compression::suffix_within;
use super::partition::Partition;
use crate::error::{Error, IoContext, Result};
use crate::input::among;
use crate::input::reading::report::Guess;
use crate::sort;

/// The files that a writer leaves beside a finished table.
const MARKERS: &str = "_SUCCESS _metadata _common_metadata";
/// The logs of Delta Lake and Hudi, whose folders also keep the files of deleted rows.
const LOGS: &str = "_delta_log .hoodie";
/// Words that may differ between the names of one table's parts.
const INCIDENTAL: &str = "snappy gz gzip bz xz zst zstd lz raw tid copy";

pub(crate) struct Folder {
    pub(crate) path: PathBuf,
    /// The parts that are not empty, in the order of their names.
    pub(crate) parts: Vec<Part>,
    pub(crate) guesses: Vec<Guess>,
    has_marker: bool,
}

pub(crate) struct Part {
    pub path: PathBuf,
    pub partitions: Vec<Partition>,
    bytes: u64,
}

impl Folder {
    /// Lists the parts, if `path` is a folder.
    pub(crate) fn at(path: &Path) -> Result<Option<Folder>> {
        if path.as_os_str() == "-" || !path.is_dir() {
            return Ok(None);
        }
        let mut folder =
            Folder { path: path.to_owned(), parts: vec![], guesses: vec![], has_marker: false };
        // The folder may itself be one partition of a larger table.
        let mut partitions: Vec<_> = path.ancestors().map_while(Partition::of).collect();
        partitions.reverse();
        folder.add(path, &partitions)?;
        folder.judge()?;
        Ok(Some(folder))
    }

    /// The stored size of all parts.
    pub(crate) fn bytes(&self) -> u64 {
        self.parts.iter().map(|part| part.bytes).sum()
    }

    /// The error for a folder that does not hold the parts of one table.
    pub(crate) fn refusal(&self, reason: &str) -> Error {
        let problem = format!(
            "the folder does not hold the parts of one table: {reason}; name the file with the \
             edges, or give the files of one graph to `convert()`"
        );
        Error::bad_input(self.path.display(), problem)
    }

    /// A path within the folder, in quotes.
    pub(crate) fn show(&self, path: &Path) -> String {
        format!("{:?}", path.strip_prefix(&self.path).unwrap_or(path).to_string_lossy())
    }

    fn guess(&mut self, what: &str, remedy: &str) {
        self.guesses.push(Guess { what: what.to_owned(), remedy: remedy.to_owned() });
    }

    fn add(&mut self, dir: &Path, partitions: &[Partition]) -> Result<()> {
        let mut names = Vec::new();
        for entry in dir.read_dir().during("read", dir)? {
            names.push(entry.during("read", dir)?.file_name());
        }
        sort::by_cached_key(&mut names, |name| (padded(&name.to_string_lossy()), name.clone()));
        for name in names {
            let (path, name) = (dir.join(&name), name.to_string_lossy());
            if among(LOGS, &name) {
                let problem = format!(
                    "only its {name:?} tells which of the files hold the table's rows, and treelet \
                     does not read that; write the table as plain Parquet"
                );
                return Err(Error::bad_input(dir.display(), problem));
            }
            if name == "_temporary" {
                self.guess(
                    "its writer has not finished, so parts may be missing",
                    "wait for the writer, or remove \"_temporary\" if all parts are there",
                );
            }
            self.has_marker |= among(MARKERS, &name);
            if is_no_part(&name) {
                continue;
            }
            let metadata = fs::metadata(&path).during("read", &path)?;
            if metadata.is_file() {
                if metadata.len() > 0 {
                    let partitions = partitions.to_vec();
                    self.parts.push(Part { path, partitions, bytes: metadata.len() });
                }
            } else if let Some(partition) = Partition::of(&path).filter(|_| metadata.is_dir()) {
                self.add(&path, &[partitions, &[partition]].concat())?;
            } else {
                let name = self.show(&path);
                return Err(self.refusal(&format!(
                    "{name} is neither a file nor a partition such as \"year=2024\""
                )));
            }
        }
        Ok(())
    }

    /// Refuses parts whose names do not follow one pattern. Unless a marker file or the names show
    /// that the files are one table, it records that as a guess.
    fn judge(&mut self) -> Result<()> {
        let Some(first) = self.parts.first() else {
            return Err(self.refusal("it has no file with data"));
        };
        let (suffix, words) = (first.suffix(), first.words());
        for part in &self.parts {
            let difference = if part.suffix() != suffix {
                "have different suffixes"
            } else if part.words() != words {
                "differ by more than a number in their names"
            } else if !part.columns().eq(first.columns()) {
                "are partitioned by different columns"
            } else {
                continue;
            };
            let [a, b] = [first, part].map(|part| self.show(&part.path));
            return Err(self.refusal(&format!("{a} and {b} {difference}")));
        }
        let is_partitioned = !first.partitions.is_empty();
        let has = |word: &str| words.iter().any(|known| known == word);
        // pyarrow, polars and DuckDB name the file of a partition by a number, or `data_0`.
        let is_anonymous = words.iter().all(|word| word == "data" || *word == suffix);
        if suffix == "tlg" {
            return Err(self.refusal("it holds graph files"));
        }
        if self.has_marker || has("part") || is_partitioned && is_anonymous {
            return Ok(());
        }
        if self.parts.len() == 1 && !is_partitioned {
            return Err(self.refusal(&format!("it has only {}", self.show(&first.path))));
        }
        self.guess(
            "took its files as the parts of one table, though each may be a graph of its own",
            "add an empty file \"_SUCCESS\" to the folder to confirm that, or name one of the files",
        );
        Ok(())
    }
}

impl Part {
    fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    fn columns(&self) -> impl Iterator<Item = &String> {
        self.partitions.iter().map(|partition| &partition.name)
    }

    /// The suffix, without the number that it may end with, as in `edges.001`.
    fn suffix(&self) -> String {
        suffix_within(&self.name()).replace(|letter: char| letter.is_ascii_digit(), "")
    }

    /// The words of the name, without its numbers, UUIDs and codec.
    fn words(&self) -> Vec<String> {
        self.name()
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .map(|word| word.replace(|letter: char| letter.is_ascii_digit(), ""))
            .filter(|word| !among(INCIDENTAL, word))
            .collect()
    }
}

/// Whether a name is that of a hidden file, a checksum, or a writer's own record.
fn is_no_part(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with('_') && !name.contains('=')
        || name.ends_with(".crc")
        || name.ends_with("_$folder$")
}

/// A sort key that pads numbers with zeros, so that `part.2` comes before `part.10`.
fn padded(name: &str) -> Vec<u8> {
    let mut padded = Vec::new();
    for run in name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            padded.resize(padded.len() + 20_usize.saturating_sub(run.len()), b'0');
        }
        padded.extend_from_slice(run);
    }
    padded
}

/// The files that reading `path` opens: the parts of a folder, or else `path` itself.
pub(crate) fn files_of(path: &Path) -> Vec<PathBuf> {
    match Folder::at(path) {
        Ok(Some(folder)) => folder.parts.into_iter().map(|part| part.path).collect(),
        // An error is reported later, when the input is read.
        Ok(None) | Err(_) => vec![path.to_owned()],
    }
}
