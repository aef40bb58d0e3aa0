//! Drops the rows that a reader has judged to be no edges, and keeps the totals of all rows.

use std::collections::BTreeMap;

use super::adapter::hash;
use crate::error::{Error, Result};
use crate::input::{Batch, ReadOptions, Report, Totals, counted};
use crate::mention::verbatim;

/// Repeats are looked for among this many pairs: those with the smallest hashes.
const WATCHED_PAIRS: usize = 1 << 15;

#[derive(Default)]
pub(crate) struct Sieve {
    /// The name of the part that is being read.
    pub file: String,
    pub totals: Totals,
    dropped: u64,
    /// The hashes of the watched pairs, and whether each has occurred twice.
    watched: BTreeMap<u64, bool>,
}

impl Sieve {
    /// Counts the rows of `batch`. Fails if its reader has not judged them, as `option` needs.
    pub(super) fn count(&mut self, batch: &Batch, option: &str, directed: bool) -> Result<()> {
        let unjudged = batch.edges().count() - batch.verdicts().count();
        // A first line that might have held sizes is added later, and a loop needs no verdict.
        if unjudged > 0 && (batch.two_sided || batch.edges().any(|[a, b]| a != b)) {
            return Err(Error::Usage(format!(
                "{option} does not apply to {}, where edges come without weights or labels that \
                 can be read; leave it out, or write the graph as an edge list",
                verbatim(&self.file)
            )));
        }
        self.dropped += batch.verdicts().filter(|(label, _)| label.is_none()).count() as u64;
        for [a, b] in batch.edges() {
            let [forth, back] = [hash(a, b), hash(b, a)];
            self.totals.pairs += 1;
            self.totals.asymmetry = self.totals.asymmetry.wrapping_add(forth).wrapping_sub(back);
            let pair = if directed || batch.two_sided { forth } else { forth.min(back) };
            let is_late = self.watched.len() == WATCHED_PAIRS
                && self.watched.last_key_value().is_some_and(|(&last, _)| pair > last);
            if !is_late && (a != b || batch.two_sided) {
                self.watched.entry(pair).and_modify(|twice| *twice = true).or_insert(false);
                if self.watched.len() > WATCHED_PAIRS {
                    self.watched.pop_last();
                }
            }
        }
        Ok(())
    }

    /// Adds notes on the dropped rows. Fails if no row is left.
    pub(crate) fn finish(&self, options: &ReadOptions, report: &mut Report) -> Result<()> {
        let weight = match (options.min_weight, options.signed) {
            (None, _) => "a weight of zero".to_owned(),
            (Some(min), false) => format!("a weight below {min}"),
            (Some(min), true) => format!("a weight of zero or below {min}"),
        };
        if self.dropped > 0 && self.dropped == self.totals.pairs {
            let remedy = if options.min_weight.is_some() { "lower `min_weight`, or " } else { "" };
            let problem =
                format!("no edge is left, since each has {weight}; {remedy}check `weight_column`");
            return Err(Error::bad_input(&self.file, problem));
        }
        if self.dropped > 0 {
            report.say(format!("dropped {} with {weight}", counted(self.dropped, "row")));
        }
        if options.min_weight.is_some() && self.watched.values().any(|&twice| twice) {
            report.say("some pairs repeat, and `min_weight` judged each row alone, not their sum");
        }
        Ok(())
    }
}
