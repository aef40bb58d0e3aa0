//! Texts whose lines matter in their order, such as lists of patterns or of vertices.

use std::path::Path;

use super::common::Comments;
use crate::context::Context;
use crate::error::Result;
use crate::input::text::{Text, encoding};
use crate::input::{ReadOptions, Report, Source};

/// Calls `visit` with the number and the text of each line that is neither empty nor a comment.
pub(crate) fn for_each_line(
    path: &Path,
    context: &Context,
    mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
) -> Result<()> {
    let mut source = Source::open(path, context)?;
    encoding::decode(&mut source, &ReadOptions::default(), &mut Report::default())?;
    let mut text = Text::new(source, 1 << 16);
    loop {
        let number = text.line_number;
        let Some(line) = text.peek_line()? else { return Ok(()) };
        if Comments::DEFAULT.is_content(line) {
            visit(number, line)?;
        }
        text.skip_line();
        context.check()?;
    }
}
