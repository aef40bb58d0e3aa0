//! The output formats, and what a file's name says about its format.

use std::path::Path;

use crate::error::{Error, Result};
use crate::mention::verbatim;

/// How a result is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Table,
    Tsv,
    Csv,
    Json,
    Html,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    Gzip,
    Zstd,
}

/// Suffixes that promise a content which no result has.
const OTHER_FORMATS: [&str; 6] = ["xlsx", "xls", "parquet", "xml", "pdf", "tlg"];
const OTHER_COMPRESSIONS: [&str; 7] = ["bz2", "xz", "zip", "lz4", "7z", "tar", "tgz"];

impl Format {
    /// The format and compression for a file. A `chosen` format overrules the suffix.
    pub(super) fn of_file(path: &Path, chosen: Option<Format>) -> Result<(Format, Compression)> {
        let compression = compression_of(path);
        let suffix = match compression {
            Compression::None => suffix_of(path),
            _ => suffix_of(&path.with_extension("")),
        };
        let refuse = |remedy: &str| {
            let path = verbatim(path);
            Err(Error::Usage(format!(
                "cannot write {path}: results do not come as .{suffix}; {remedy}"
            )))
        };
        let format = match (suffix.as_str(), chosen) {
            (other, _) if OTHER_COMPRESSIONS.contains(&other) => {
                return refuse("end the name in .gz or .zst to compress");
            }
            (_, Some(chosen)) => chosen,
            (other, None) if OTHER_FORMATS.contains(&other) => {
                return refuse("end the name in .tsv, .csv, .json or .html");
            }
            ("csv", None) => Format::Csv,
            ("json", None) => Format::Json,
            ("html" | "htm", None) => Format::Html,
            (_, None) => Format::Tsv,
        };
        Ok((format, compression))
    }
}

/// Whether the name promises a compressed file or an archive.
pub(crate) fn is_compressed(path: &Path) -> bool {
    compression_of(path) != Compression::None
        || OTHER_COMPRESSIONS.contains(&suffix_of(path).as_str())
}

fn compression_of(path: &Path) -> Compression {
    match suffix_of(path).as_str() {
        "gz" => Compression::Gzip,
        "zst" => Compression::Zstd,
        _ => Compression::None,
    }
}

fn suffix_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_picks_format_and_compression() {
        let of = |name, chosen| Format::of_file(Path::new(name), chosen).ok();
        assert_eq!(of("out", None), Some((Format::Tsv, Compression::None)));
        assert_eq!(of("out.gz", None), Some((Format::Tsv, Compression::Gzip)));
        assert_eq!(of("a.json/OUT.CSV", None), Some((Format::Csv, Compression::None)));
        assert_eq!(of("out.json.zst", None), Some((Format::Json, Compression::Zstd)));
        assert_eq!(of("out.csv.gz", Some(Format::Json)), Some((Format::Json, Compression::Gzip)));
        assert_eq!(of("out.html", None), Some((Format::Html, Compression::None)));
        assert_eq!(of("out.xlsx.gz", None), None);
        assert_eq!(of("out.tsv.xz", Some(Format::Tsv)), None);
    }
}
