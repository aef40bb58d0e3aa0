//! The results of `pattern`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::rows::{Cell, Rows, Syntax};
use super::table::Align::{Left, Right};
use super::table::{FirstRows, write_aligned, write_heading};
use super::{Extent, Report, html};
use crate::error::Error;
use crate::input::Id;
use crate::pattern::explain::Explanation;
use crate::pattern::{Copies, PatternCount, PatternCounts, PatternMethod};
use crate::readable::{a_graph, confidence, duration, quantity};

const COLUMNS: [&str; 8] =
    ["pattern", "graph6", "induced", "method", "count", "low", "high", "colorings"];

fn cell<'a>(copies: Copies) -> Cell<'a> {
    match copies {
        Copies::Exact(count) => Cell::Integer(count),
        Copies::Estimated(count) => Cell::Float(count),
    }
}

fn typed(text: &str) -> Cell<'_> {
    if text.contains('-') { Cell::Text(text) } else { Cell::Graph6(text) }
}

impl PatternCounts<'_> {
    fn heading(&self) -> Vec<String> {
        let kind = if self.options.induced { "Induced" } else { "Non-induced" };
        let title =
            format!("{kind} copies, in {}", a_graph(self.graph.vertices(), self.graph.edges()));
        let (chance, seed) = (confidence(self.options.confidence), self.options.seed);
        let estimates = format!(
            "Estimated by color coding, with {chance} confidence intervals and seed {seed}"
        );
        [title].into_iter().chain(self.has_estimates().then_some(estimates)).collect()
    }

    fn has_estimates(&self) -> bool {
        self.patterns.iter().any(|total| total.method == PatternMethod::Color)
    }

    /// Runs `write` on each row. Counting the rows can fail as well as writing them.
    fn write_rows(
        &self,
        mut write: impl FnMut(Vec<Id>, &[Copies]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut written = Ok(());
        let counted = self.visit_rows(|ids, images, counts| {
            written = write(images.iter().map(|&v| ids.as_stored(v)).collect(), counts);
            if written.is_ok() { Ok(()) } else { Err(Error::Interrupted) }
        });
        written.and(counted.map_err(io::Error::other))
    }

    fn write_totals(
        &self,
        syntax: Syntax,
        summary: &[(&str, Value)],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut rows = Rows::begin(out, syntax, summary, "patterns", &COLUMNS)?;
        for PatternCount { pattern, method, count, low, high, colorings } in &self.patterns {
            let (graph6, [count, low, high]) = (pattern.graph6(), [*count, *low, *high].map(cell));
            let (induced, method) = (Cell::Flag(self.options.induced), Cell::Text(method.name()));
            rows.push(&[
                typed(pattern.text()),
                Cell::Graph6(&graph6),
                induced,
                method,
                count,
                low,
                high,
                Cell::Integer((*colorings).into()),
            ])?;
        }
        if syntax != Syntax::Json || self.options.per.is_empty() {
            return rows.finish();
        }
        self.write_local(rows.then("rows", &self.columns())?)
    }

    fn write_local(&self, mut rows: Rows) -> io::Result<()> {
        self.write_rows(|ids, counts| {
            let counts = counts.iter().copied().map(cell);
            rows.push(&ids.into_iter().map(Cell::from).chain(counts).collect::<Vec<_>>())
        })?;
        rows.finish()
    }
}

impl Report for PatternCounts<'_> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        write_heading(out, &self.heading())?;
        let interval = if self.has_estimates() { "interval" } else { "" };
        let mut rows = vec![["pattern", "count", interval, "method"].map(String::from)];
        for PatternCount { pattern, method, count, low, high, colorings } in &self.patterns {
            let [interval, method] = match method {
                PatternMethod::Color => [
                    format!("{} to {}", low.shown(), high.shown()),
                    quantity(*colorings, "coloring", "colorings"),
                ],
                _ => [String::new(), "exact".to_owned()],
            };
            rows.push([pattern.text().to_owned(), count.shown(), interval, method]);
        }
        write_aligned(out, &[Left, Right, Right, Left], &rows)?;
        if self.options.per.is_empty() {
            return Ok(());
        }
        let mut first = FirstRows::new(&self.columns(), self.options.per.len());
        self.write_rows(|ids, counts| {
            first.offer(ids.iter().map(Id::to_string).chain(counts.iter().map(|one| one.shown())));
            Ok(())
        })?;
        first.write(out)
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        let body = html::patterns::body(self, extent).map_err(io::Error::other)?;
        Ok(html::frame(&self.heading(), &body, extent))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        if syntax != Syntax::Json && !self.options.per.is_empty() {
            return self.write_local(Rows::begin(out, syntax, &[], "", &self.columns())?);
        }
        let summary = [
            ("graph", json!({"vertices": self.graph.vertices(), "edges": self.graph.edges()})),
            ("per", json!(self.options.per)),
            ("seed", json!(self.options.seed)),
            ("confidence", json!(self.options.confidence)),
        ];
        self.write_totals(syntax, &summary, out)
    }
}

impl Report for Vec<Explanation> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        for Explanation { pattern, method, seconds, steps } in self {
            let what = if *method == PatternMethod::Color {
                "each coloring"
            } else {
                "all exact counts of this call"
            };
            writeln!(
                out,
                "{}: {}\n  predicted processor time for {what}: {}",
                pattern.text(),
                method.name(),
                duration(*seconds)
            )?;
            steps.iter().try_for_each(|step| writeln!(out, "  {step}"))?;
        }
        Ok(())
    }

    /// A plan is prose, so only JSON has a form of its own.
    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let plan = |Explanation { pattern, method, seconds, steps }: &Explanation| {
            let (pattern, method) = (pattern.text(), method.name());
            json!({"pattern": pattern, "method": method, "seconds": seconds, "plan": steps})
        };
        match syntax {
            Syntax::Json => {
                writeln!(out, "{}", json!({"patterns": self.iter().map(plan).collect::<Vec<_>>()}))
            }
            _ => self.write_table(out),
        }
    }
}
