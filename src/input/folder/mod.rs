//! A folder that holds one table in parts, as Spark, Hive, Dask and pyarrow write it.

mod joined;

use super::binary::columnar;
use super::files::listing::Folder;
use super::reading::attributes;
use super::{Content, Reading, Report, Source, counted};
use crate::error::{Error, Result};

pub(super) fn read(
    folder: &Folder,
    content: Content,
    reading: &Reading,
    report: &mut Report,
) -> Result<()> {
    report.say(format!("a folder of {}", counted(folder.parts.len() as u64, "part")));
    report.guesses.extend(folder.guesses.iter().cloned());
    let mut tables = columnar::Parts::new(content, reading);
    for (number, part) in folder.parts.iter().enumerate() {
        let mut source = Source::open(&part.path, reading.context)?;
        let Some(format) = source.columnar_format(reading.options)? else {
            if number == 0 {
                return joined::read(folder, content, reading, report);
            }
            let problem = "it is neither Parquet nor Arrow, unlike the parts before it; move it \
                           out of the folder, or copy it again";
            return Err(Error::bad_input(source.name(), problem));
        };
        attributes::refuse(source.name(), format.name(), reading)?;
        tables.read(source, format, &part.partitions, report)?;
    }
    Ok(())
}
