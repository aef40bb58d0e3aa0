//! Warns when the interpretation of an input is a guess.
//!
//! An input is read silently only if its layout is on a short list of unambiguous ones, which
//! docs/input.md gives. Any other input is still read, but a warning shows its first edges and the
//! option that removes the doubt.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::{ReadOptions, Report};
use crate::mention::verbatim;

/// The number of edges or labels that a warning shows.
pub(crate) const SHOWN: usize = 3;

/// Turns the guesses about each part of an input into a warning, or under `strict` into an error.
pub(crate) struct Warnings<'a> {
    is_strict: bool,
    context: &'a Context,
    /// The remedies that earlier warnings named, so that many parts with one layout get one
    /// warning.
    named: Vec<String>,
}

impl<'a> Warnings<'a> {
    pub(crate) fn new(options: &ReadOptions, context: &'a Context) -> Warnings<'a> {
        Warnings { is_strict: options.strict, context, named: Vec::new() }
    }

    /// Removes the guesses about `file` from `report`, and gives one warning or error for them.
    /// `examples` show how `things`, such as "the first edges", were read.
    pub(crate) fn give(
        &mut self,
        file: &str,
        report: &mut Report,
        things: &str,
        examples: Vec<String>,
    ) -> Result<()> {
        let mut guesses = std::mem::take(&mut report.guesses);
        guesses.retain(|guess| !self.named.contains(&guess.remedy));
        if guesses.is_empty() {
            return Ok(());
        }
        let whats: Vec<&str> = guesses.iter().map(|guess| guess.what.as_str()).collect();
        let mut remedies: Vec<String> = guesses.iter().map(|guess| guess.remedy.clone()).collect();
        remedies.dedup();
        let shown = match examples.join(", ") {
            none if none.is_empty() => none,
            examples => format!("; {things} were read as {examples}"),
        };
        let problem =
            format!("the reading is a guess: {}{shown}; {}", whats.join("; "), remedies.join("; "));
        if self.is_strict {
            return Err(Error::bad_input(file, problem));
        }
        self.context.note(&format!("warning: {}: {problem}", verbatim(file)));
        self.named.append(&mut remedies);
        Ok(())
    }
}
