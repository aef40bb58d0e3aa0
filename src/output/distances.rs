//! The result of `compare`.

use std::io::{self, Write};

use serde_json::json;

use super::rows::{Cell, Rows, Syntax};
use super::table::{TABLE_ROWS, write_counts, write_heading, write_rest};
use super::{Extent, Report, html};
use crate::context::map_range;
use crate::distance::{Distances, Measure};
use crate::readable::{estimate, grouped};

const COLUMNS: [&str; 3] = ["first", "second", "distance"];

/// The distances between graphs, with the user's name for each graph.
pub struct Comparison {
    /// The name of each graph, in the order of `distances`.
    pub names: Vec<String>,
    /// The pairwise distances.
    pub distances: Distances,
}

impl Comparison {
    fn pairs(&self) -> usize {
        self.names.len() * (self.names.len() - 1) / 2
    }

    /// The indices of the two graphs in `row`. Rows are sorted by the first graph, then by the
    /// second.
    fn pair(&self, row: usize) -> [usize; 2] {
        // Going backwards, successive first graphs have 1, 2, 3, ... rows, so this inverts a
        // triangular number.
        let back = self.pairs() - 1 - row;
        let later = ((8 * back + 1).isqrt() - 1) / 2;
        let last = self.names.len() - 1;
        [last - 1 - later, last - (back - later * (later + 1) / 2)]
    }

    fn heading(&self) -> Vec<String> {
        let (k, noise) = (self.distances.k.unwrap_or(0), self.distances.noise());
        let measure = match self.distances.measure {
            Measure::Gcd11 => "Graphlet correlation distances (GCD-11)".to_owned(),
            Measure::Gcd73 => "Graphlet correlation distances (GCD-73)".to_owned(),
            Measure::Frequency => {
                format!("Distances of the frequencies of graphlets on {k} vertices")
            }
        };
        let mut lines =
            vec![format!("{measure} between {} graphs", grouped(self.names.len() as u64))];
        if noise > 0.0 {
            lines.push(format!("A distance below about {} may be sampling noise", estimate(noise)));
        }
        lines
    }
}

impl Report for Comparison {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        write_heading(out, &self.heading())?;
        let nearest = |mut pairs: Vec<(f64, [usize; 2])>| {
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            pairs.truncate(TABLE_ROWS);
            pairs
        };
        let from = |first: usize| {
            let later = first + 1..self.names.len();
            let pair = |second| (self.distances.between(first, second), [first, second]);
            nearest(later.map(pair).collect())
        };
        let shown = nearest(map_range(self.names.len(), 1, from).concat());
        let row = |&(distance, pair): &(f64, [usize; 2])| {
            let names = pair.map(|at| self.names[at].escape_debug().to_string());
            names.into_iter().chain([format!("{distance:.4}")]).collect()
        };
        let header = COLUMNS.map(String::from).to_vec();
        write_counts(out, 2, &Vec::from_iter([header].into_iter().chain(shown.iter().map(row))))?;
        let rest = self.pairs() - shown.len();
        write_rest(out, rest, "pair that is farther apart", "pairs that are farther apart")
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        let body = html::distances::body(&self.names, &self.distances, extent);
        Ok(html::frame(&self.heading(), &body, extent))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let (measure, k, noise) =
            (self.distances.measure.name(), self.distances.k, self.distances.noise());
        let summary = json!({"measure": measure, "k": k, "noise": noise, "graphs": self.names});
        let mut rows = Rows::begin(out, syntax, &summary, "distances", &COLUMNS)?;
        rows.extend(self.pairs(), &|row, _, cells| {
            let [first, second] = self.pair(row);
            cells.extend([first, second].map(|at| Cell::Text(&self.names[at])));
            cells.push(Cell::Float(self.distances.between(first, second)));
        })?;
        rows.finish()
    }
}
