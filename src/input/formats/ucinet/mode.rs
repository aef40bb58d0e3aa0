//! The rows or the columns of a DL file, and their labels.

use hashbrown::HashMap;

use super::tokens::Tokens;
use crate::error::{Error, Result};
use crate::input::Id;
use crate::input::formats::common::{Words, id_text};

/// The memory that a label needs in addition to its text, which is stored twice.
const LABEL_BYTES: u64 = 96;

#[derive(Default)]
pub(super) struct Mode {
    pub count: u64,
    /// The labels so far, in vertex order. There may be fewer than `count`.
    pub labels: Vec<String>,
    /// The index of each label, keyed in upper case because DL ignores case.
    places: HashMap<String, u64>,
    bytes: u64,
}

impl Mode {
    /// Labels the next vertex.
    pub(super) fn push(&mut self, word: &[u8], tokens: &Tokens) -> Result<u64> {
        let place = self.labels.len() as u64;
        let label = id_text(word).filter(|_| place < self.count).ok_or_else(|| {
            tokens.unexpected(word, &format!("one of no more than {} labels", self.count))
        })?;
        self.bytes += 2 * label.len() as u64 + LABEL_BYTES;
        if self.bytes > tokens.reader.reading.context.memory() / 4 {
            let problem = "the labels of the vertices outgrow the memory budget; raise `memory`";
            return Err(Error::Resources(problem.to_owned()));
        }
        self.places.insert(label.to_uppercase(), place);
        self.labels.push(label.to_owned());
        Ok(place)
    }

    /// The index of the vertex that a word of the data stands for.
    pub(super) fn find(&mut self, word: &[u8], is_label: bool, tokens: &Tokens) -> Result<u64> {
        let labelled = || self.places.get(&id_text(word)?.to_uppercase()).copied();
        if is_label {
            return labelled().map_or_else(|| self.push(word, tokens), Ok);
        }
        let numbered = Words(word).vertex(self.count).map(|number| number - 1);
        numbered
            .or_else(labelled)
            .ok_or_else(|| tokens.unexpected(word, &format!("a vertex from 1 to {}", self.count)))
    }

    pub(super) fn has_repeats(&self) -> bool {
        self.places.len() < self.labels.len()
    }

    pub(super) fn id(&self, place: u64) -> Id<'_> {
        let label = self.labels.get(place as usize).filter(|_| !self.has_repeats());
        label.map_or(Id::Number(place + 1), |label| Id::new(label))
    }

    /// Names the vertices that are declared, but that the labels in the data leave out.
    pub(super) fn name_the_rest(&mut self, tokens: &Tokens) -> Result<()> {
        let mut names = (1_u64..).map(|number| format!("unnamed {number}"));
        while (1..self.count).contains(&(self.labels.len() as u64)) {
            self.find(names.next().unwrap_or_default().as_bytes(), true, tokens)?;
        }
        Ok(())
    }
}
