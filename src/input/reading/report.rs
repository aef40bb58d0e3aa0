//! The note in which the readers tell the user what they decided and dropped.

use super::claim::{Candidate, Mark};
use crate::input::{Sink, counted};

/// See [`Report::guess`].
#[derive(Clone, PartialEq)]
pub(crate) struct Guess {
    pub what: String,
    pub remedy: String,
}

/// What the readers decided and dropped. Its clauses become one note to the user.
#[derive(Default)]
pub(crate) struct Report {
    pub clauses: Vec<String>,
    /// What is not certain about the reading of the current part.
    pub guesses: Vec<Guess>,
    pub skipped: u64,
    /// Where the first skipped line is.
    pub first_skipped: Option<String>,
    /// First lines that may be sizes or an edge, which can only be decided at the end of the input.
    pub undecided: Vec<Candidate>,
    /// The name of a part whose ids are local to it and only refer to its labels, if there is one.
    pub local_ids: Option<String>,
    pub keeps_directions: bool,
    /// Whether the times of events are dates.
    pub has_dates: bool,
    /// Whether the times are days that are written as numbers, such as `20240131`.
    pub counts_days: bool,
    /// Whether a part lists or counts its vertices, so that it is a graph even without edges.
    pub declares_vertices: bool,
    /// Whether the edges join two sides, so that each id got the prefix of its side in front.
    pub two_sided: bool,
}

impl Report {
    /// Adds a clause to the note, unless it is already there.
    pub(crate) fn say(&mut self, clause: impl Into<String>) {
        let clause = clause.into();
        if !self.clauses.contains(&clause) {
            self.clauses.push(clause);
        }
    }

    /// Records that the reading is not certain. `what` is a clause that says what was guessed, and
    /// `remedy` one that names the options which confirm or change it.
    pub(crate) fn guess(&mut self, what: impl Into<String>, remedy: impl Into<String>) {
        self.guesses.push(Guess { what: what.into(), remedy: remedy.into() });
    }

    /// Makes the day the unit of time.
    pub(crate) fn count_days(&mut self) {
        self.counts_days = true;
        self.say("took numbers of eight digits as dates, so the unit of time is the day");
    }

    /// Records that the file declares directed edges. The note says so if directions are ignored.
    pub(crate) fn say_directed(&mut self) {
        if !self.keeps_directions {
            self.say("ignored the directions");
        }
    }

    pub(crate) fn say_skipped(&mut self) {
        if let Some(first) = self.first_skipped.take() {
            let lines = counted(self.skipped, "bad line");
            self.say(format!("skipped {lines} (first: {first})"));
        }
    }

    /// The current totals of `sink`, in which skipped lines count as lines.
    pub(crate) fn mark(&self, sink: &dyn Sink) -> Mark {
        let totals = sink.totals();
        Mark { lines: totals.pairs + self.skipped, asymmetry: totals.asymmetry }
    }

    pub(crate) fn sentence(&self) -> String {
        self.clauses.join("; ")
    }
}
