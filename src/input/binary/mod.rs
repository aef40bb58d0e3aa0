//! The binary formats. WebGraph's and NumPy's hold only pairs of numbers, and are detected here.
//! Parquet and Arrow are in `columnar`.

pub(crate) mod caught;
#[cfg_attr(not(feature = "columnar"), path = "columnar/absent.rs")]
pub(crate) mod columnar;
mod numpy;
mod webgraph;

use super::files::npy_header::MAGIC;
use super::files::webgraph_files::has_properties;
use super::options::refuse_option;
use super::reading::attributes;
use super::{Content, InputFormat, ReadOptions, Reading, Report, Source};
use crate::error::{Error, Result};

/// WebGraph or NumPy, if the options name that format or the input is detected to have it.
pub(super) fn format_of(source: &mut Source, options: &ReadOptions) -> Result<Option<InputFormat>> {
    let is_numpy = source.peek(MAGIC.len())? == MAGIC;
    let has_properties = source.path.as_deref().is_some_and(has_properties);
    Ok(match options.input_format {
        _ if is_numpy => Some(InputFormat::Npy),
        told @ Some(InputFormat::Npy | InputFormat::WebGraph) => told,
        None if has_properties => Some(InputFormat::WebGraph),
        _ => None,
    })
}

/// Reads an input for which [`format_of`] has returned `format`.
pub(super) fn read(
    source: Source,
    format: InputFormat,
    content: Content,
    reading: &Reading,
    report: &mut Report,
) -> Result<()> {
    let (options, is_webgraph) = (reading.options, format == InputFormat::WebGraph);
    let title = if is_webgraph { "WebGraph" } else { "a NumPy array" };
    if let Content::Events(_) = content {
        let problem = format!(
            "it is read as {title}, which has no times; give lines of a source, a target and a time"
        );
        return Err(Error::bad_input(source.name(), problem));
    }
    attributes::refuse(source.name(), title, reading)?;
    // A label file is text, so the general options for text still apply to it.
    let has_text = options.labels.is_some();
    let others = [
        (options.encoding.is_some() && !has_text, "`encoding`"),
        (options.skip_bad_lines && is_webgraph && !has_text, "`skip_bad_lines=true`"),
        (options.bipartite && is_webgraph, "`bipartite=true`"),
    ];
    let other = others.into_iter().find_map(|(is_given, option)| is_given.then_some(option));
    refuse_option(options.table_option().or(other), source.name(), title, "")?;
    let read = if is_webgraph { webgraph::read } else { numpy::read };
    read(source, reading, report)
}
