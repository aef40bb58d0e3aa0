//! Stands in for the readers of Parquet and Arrow in a build without them.

use crate::error::{Error, Result};
use crate::input::files::partition::Partition;
use crate::input::{Content, InputFormat, Reading, Report, Source};

pub(crate) struct Parts;

impl Parts {
    pub(crate) fn new(_: Content, _: &Reading) -> Parts {
        Parts
    }

    pub(crate) fn read(
        &mut self,
        source: Source,
        format: InputFormat,
        _: &[Partition],
        _: &mut Report,
    ) -> Result<()> {
        let problem = format!(
            "its format is {}, which this build of treelet does not read; build it with the cargo \
             feature \"columnar\", or write the edges as CSV",
            format.name()
        );
        Err(Error::bad_input(source.name(), problem))
    }
}
