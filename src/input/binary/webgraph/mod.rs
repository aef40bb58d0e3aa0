//! WebGraph's BVGraph: a stream of bits in `NAME.graph`, which `NAME.properties` describes.
//!
//! The lists of successors are decoded in order, so `NAME.offsets` is not needed. The format is that
//! of Boldi and Vigna, "The WebGraph framework I: compression techniques", WWW 2004.
//!
//! | file | job |
//! |---|---|
//! | `properties` | parses the sizes and the choice of codes |
//! | `bits` | decodes numbers |
//! | `lists` | decodes lists of successors |

mod bits;
mod lists;
mod properties;

use self::bits::Bits;
use self::lists::Lists;
use self::properties::Properties;
use crate::input::files::webgraph_files::properties_path;
use crate::input::{Batch, Reading, Report, Source};
use std::path::PathBuf;

use crate::error::{Error, Result};

pub(super) fn read(source: Source, reading: &Reading, report: &mut Report) -> Result<()> {
    let properties = Properties::read(&properties_file(&source)?)?;
    let nodes = properties.nodes;
    // Each node takes at least one bit.
    let metadata = source.plain_file().and_then(|file| file.metadata().ok());
    if metadata.is_some_and(|metadata| metadata.len() < nodes.div_ceil(8)) {
        return Err(bits::truncated(source.name()));
    }
    reading.check_capacity(source.name(), nodes)?;
    report.say("WebGraph");

    let asymmetry = reading.sink.totals().asymmetry;
    let bits = Bits::new(source, properties.is_little_endian, reading.phase);
    let mut lists = Lists::new(bits, &properties, reading.context.memory());
    let mut batch = Batch::default();
    for node in 0..nodes {
        for &successor in lists.decode(node)? {
            batch.numbers.push([node, u64::from(successor)]);
            if batch.is_full() {
                reading.context.check()?;
                reading.sink.add(&batch)?;
                batch.clear();
                batch.place += 1;
            }
        }
    }
    lists.finish()?;
    reading.sink.add(&batch)?;
    if reading.sink.totals().asymmetry != asymmetry {
        report.say_directed();
    }
    report.declares_vertices = true;
    Batch::declare([0..nodes, 0..0], false, &|batch| {
        reading.context.check()?;
        reading.sink.add(batch)
    })
}

/// The properties of an input that is to be read as WebGraph.
fn properties_file(source: &Source) -> Result<PathBuf> {
    let problem = match source.path.as_deref().map(properties_path) {
        Some(path) if path.is_file() => return Ok(path),
        Some(path) => format!(
            "a WebGraph cannot be decoded without its properties, and {path:?} is missing; \
             download that file too"
        ),
        None => "a WebGraph cannot be read from standard input or an archive; save NAME.graph and \
                 NAME.properties in one folder, and name the first"
            .to_owned(),
    };
    Err(Error::bad_input(source.name(), problem))
}
