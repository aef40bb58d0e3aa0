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

/// What an output holds. Only a suffix can select a binary format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Text(Format),
    #[cfg(feature = "columnar")]
    Parquet,
    Npy,
    /// A figure of this many rows.
    Svg(usize),
}

/// The content that a result offers besides the formats that every result has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extra {
    None,
    /// The result is a matrix of numbers, so it can be written as `.npy`.
    Matrix,
    /// The result can be drawn as `.svg`. `top` is the number of rows, if the user chose one.
    Figure {
        top: Option<u64>,
    },
}

pub(super) const ONLY_FIGURES: &str = "an .svg figure shows only the result of count or motifs for \
    one graph; end the name in .html for a page with drawings";
const DEFAULT_FIGURE_ROWS: u64 = 20;
const MAX_FIGURE_ROWS: u64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Gzip,
    Zstd,
}

/// The suffixes of pictures, documents and binary data. Text is never written under such a name.
const BINARY_FORMATS: &str = "png jpg jpeg gif bmp tif tiff webp ico heic avif svg svgz eps ps emf \
    pdf doc docx odt rtf ppt pptx odp xlsx xlsm xlsb ods numbers parquet pq arrow arrows feather \
    ipc avro npy npz pkl pickle pt h5 hdf5 hdf nc rds rda rdata sav dta sas7bdat db sqlite sqlite3 \
    duckdb bson msgpack cbor gephi cys mp4";
/// The suffixes of unsupported text formats. They are refused unless the user chose a format
/// explicitly. `.xls` is here because spreadsheets open text files with that suffix.
const TEXT_FORMATS: &str = "xls xml yaml yml toml md tex ipynb jsonl ndjson graphml gml gexf dot \
    gv mtx sif gdf";
const OTHER_COMPRESSIONS: &str =
    "bz2 bz xz zip lz4 lz lzma lzo 7z rar tar tgz tbz2 txz br sz snappy z bgz gzip zstd";
/// The suffixes of results and of text graph formats. A binary graph file must not have one of
/// these, nor a suffix from the lists above.
const PLAIN_FORMATS: &str = "tsv csv json html htm txt text tab edges edgelist el adjlist net paj \
    metis dimacs g6 s6 d6 gw lgf lgl ncol tgf dl nt nq";
const GRAPH_FILE: &str = "tlg";

impl Content {
    /// The format and compression that a file's name implies. A `chosen` format overrides the
    /// suffix of any text format.
    pub(crate) fn of_file(
        path: &Path,
        chosen: Option<Format>,
        extra: Extra,
    ) -> Result<(Content, Compression)> {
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
        let written = "end the name in .tsv, .csv, .json or .html";
        let unusable =
            |cause: &str| Err(Error::Usage(format!("cannot write {}: {cause}", verbatim(path))));
        let format = match (suffix.as_str(), chosen) {
            ("svg", Some(_)) => {
                return unusable(
                    "a text format was chosen, but this is a figure; leave the format out",
                );
            }
            ("svg", None) => {
                let Extra::Figure { top } = extra else { return unusable(ONLY_FIGURES) };
                let top = top.unwrap_or(DEFAULT_FIGURE_ROWS);
                if top > MAX_FIGURE_ROWS {
                    return unusable(&format!(
                        "a figure has at most {MAX_FIGURE_ROWS} rows; lower `top`, or write an \
                         .html page"
                    ));
                }
                return Ok((Content::Svg(top as usize), compression));
            }
            ("parquet" | "npy", Some(_)) => {
                return unusable(
                    "a text format was chosen, but this suffix is binary; leave the format out",
                );
            }
            #[cfg(feature = "columnar")]
            ("parquet", None) => return Ok((Content::Parquet, compression)),
            ("npy", None) if extra == Extra::Matrix => return Ok((Content::Npy, compression)),
            ("npy", None) => return unusable(super::npy::ONLY_MATRICES),
            (other, _) if among(OTHER_COMPRESSIONS, other) => {
                return refuse("end the name in .gz or .zst to compress");
            }
            (other, _) if among(BINARY_FORMATS, other) || other == GRAPH_FILE => {
                return refuse(written);
            }
            (_, Some(chosen)) => chosen,
            (other, None) if among(TEXT_FORMATS, other) => return refuse(written),
            ("csv", None) => Format::Csv,
            ("json", None) => Format::Json,
            ("html" | "htm", None) => Format::Html,
            (_, None) => Format::Tsv,
        };
        Ok((Content::Text(format), compression))
    }
}

/// Refuses a name for a graph file that suggests a pipe, compression or another format.
pub(crate) fn check_graph_file_name(path: &Path) -> Result<()> {
    let suffix = suffix_of(path);
    let is_packed = compression_of(path) != Compression::None || among(OTHER_COMPRESSIONS, &suffix);
    let cause = if path.as_os_str() == "-" || is_packed {
        "it is read in place, so it can be neither piped nor compressed".to_owned()
    } else if [BINARY_FORMATS, TEXT_FORMATS, PLAIN_FORMATS].iter().any(|list| among(list, &suffix))
    {
        format!("it has a binary format of its own, and does not come as .{suffix}")
    } else {
        return Ok(());
    };
    Err(Error::Usage(format!(
        "cannot write a graph file to {}: {cause}; give a name that ends in .{GRAPH_FILE}",
        verbatim(path)
    )))
}

fn among(suffixes: &str, suffix: &str) -> bool {
    suffixes.split(' ').any(|known| known == suffix)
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
        let of = |name, chosen| match Content::of_file(Path::new(name), chosen, Extra::None) {
            Ok((Content::Text(format), compression)) => Some((format, compression)),
            _ => None,
        };
        assert_eq!(of("out", None), Some((Format::Tsv, Compression::None)));
        assert_eq!(of("out.gz", None), Some((Format::Tsv, Compression::Gzip)));
        assert_eq!(of("a.json/OUT.CSV", None), Some((Format::Csv, Compression::None)));
        assert_eq!(of("out.json.zst", None), Some((Format::Json, Compression::Zstd)));
        assert_eq!(of("out.csv.gz", Some(Format::Json)), Some((Format::Json, Compression::Gzip)));
        assert_eq!(of("out.html", None), Some((Format::Html, Compression::None)));
        assert!(Content::of_file(Path::new("out.npy"), None, Extra::None).is_err());
        assert_eq!(of("out.xlsx.gz", None), None);
        assert_eq!(of("out.tsv.xz", Some(Format::Tsv)), None);
    }
}
