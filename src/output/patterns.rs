//! The results of `pattern`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::classes::ClassColumns;
use super::rows::{Cell, Push, Rows, Syntax};
use super::table::Align::{Left, Right};
use super::table::{write_aligned, write_first_rows, write_heading};
use super::{Extent, Report, html, shown};
use crate::error::Result;
use crate::graphlet::Pattern;
use crate::pattern::explain::Explanation;
use crate::pattern::{Copies, PatternCount, PatternCounts, PatternMethod, PatternOptions};
use crate::readable::{a_graph, confidence, duration};

const COLUMNS: [&str; 8] =
    ["pattern", "graph6", "induced", "method", "count", "low", "high", "colorings"];

fn cell<'a>(copies: Copies) -> Cell<'a> {
    match copies {
        Copies::Exact(count) => Cell::Integer(count),
        Copies::Estimated(count) => Cell::Float(count),
    }
}

fn typed(text: &str) -> Cell<'_> {
    if Pattern::is_edge_list(text) { Cell::Text(text) } else { Cell::Graph6(text) }
}

impl PatternCounts<'_> {
    fn heading(&self) -> Vec<String> {
        let kind = shown::induced(self.options.induced);
        let things = if self.options.homomorphisms { "homomorphisms" } else { "copies" };
        let title =
            format!("{kind} {things}, in {}", a_graph(self.outline.vertices, self.outline.edges));
        let (chance, seed) = (confidence(self.options.confidence), self.options.seed);
        let used = [(PatternMethod::Color, "color coding"), (PatternMethod::Lifting, "lifting")];
        let used = used
            .iter()
            .filter(|(method, _)| self.patterns.iter().any(|total| total.method == *method));
        let methods = used.map(|&(_, name)| name).collect::<Vec<_>>().join(" and by ");
        let estimates =
            format!("Estimated by {methods}, with {chance} confidence intervals and seed {seed}");
        let end = self.stopped_by.map(|_| "Interrupted: these are the estimates so far".to_owned());
        [title].into_iter().chain(self.has_estimates().then_some(estimates)).chain(end).collect()
    }

    fn has_estimates(&self) -> bool {
        self.patterns.iter().any(|total| total.method != PatternMethod::Exact)
    }

    /// Whether `replicates` follows [`COLUMNS`].
    fn has_replicates(&self, syntax: Syntax) -> bool {
        let is_lifted = |total: &PatternCount| total.method == PatternMethod::Lifting;
        syntax == Syntax::Json && self.patterns.iter().any(is_lifted)
    }

    /// The last columns of the totals. There are none unless some pattern has a label
    /// constraint.
    fn label_columns(&self, syntax: Syntax) -> Vec<String> {
        let patterns = || self.patterns.iter().map(|total| &total.pattern);
        let labelled = patterns().any(|pattern| pattern.all_labels().next().is_some());
        let k = patterns().map(|pattern| pattern.graph.order()).max().unwrap_or(0);
        let by_vertex =
            ClassColumns { k, directed: false, labelled, edge_labelled: false, syntax }.names();
        labelled.then(|| "where".to_owned()).into_iter().chain(by_vertex).collect()
    }

    fn write_totals(&self, rows: &mut Rows, syntax: Syntax, width: usize) -> io::Result<()> {
        for PatternCount { pattern, method, count, low, high, colorings, replicates } in
            &self.patterns
        {
            let (graph6, by_vertex) = (pattern.graph6(), pattern.graph6_labels());
            let mut cells = vec![typed(pattern.text()), Cell::Graph6(&graph6)];
            cells.extend([Cell::Flag(self.options.induced), Cell::Text(method.name())]);
            cells.extend([*count, *low, *high].map(cell));
            cells.push(Cell::Integer((*colorings).into()));
            cells
                .extend(self.has_replicates(syntax).then_some(Cell::Integer((*replicates).into())));
            let json =
                [Value::from_iter(pattern.all_labels()), json!(by_vertex)].map(|v| v.to_string());
            let spelled = pattern.all_labels().map(|(vertex, label)| format!("{vertex}={label}"));
            let spelled = Vec::from_iter(spelled).join(",");
            if syntax == Syntax::Json {
                cells.extend(json.iter().map(|value| Cell::Raw(value)));
            } else {
                cells.push(Cell::Text(&spelled));
                cells.extend(by_vertex.iter().map(|label| Cell::Text(label.unwrap_or_default())));
            }
            cells.resize(width, Cell::Text(""));
            rows.push(&cells)?;
        }
        Ok(())
    }

    /// Computes the rows for the `per` option, and pushes each.
    fn push_rows(&self, push: Push) -> Result<()> {
        self.visit_rows(&mut |ids, images, counts| {
            let ids = images.iter().map(|&v| ids.as_stored(v).into());
            push(&ids.chain(counts.iter().copied().map(cell)).collect::<Vec<_>>())
        })
    }
}

impl Report for PatternCounts<'_> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        write_heading(out, &self.heading())?;
        let interval = if self.has_estimates() { "interval" } else { "" };
        let mut rows = vec![["pattern", "count", interval, "method"].map(String::from).to_vec()];
        for total @ PatternCount { pattern, method, count, low, high, .. } in &self.patterns {
            let is_exact = *method == PatternMethod::Exact;
            let range = if is_exact {
                String::new()
            } else {
                format!("{} to {}", low.shown(), high.shown())
            };
            rows.push(vec![shown::pattern(pattern), count.shown(), range, shown::effort(total)]);
        }
        write_aligned(out, &[Left, Right, Right, Left], &rows)?;
        if self.options.id_columns().is_empty() {
            return Ok(());
        }
        write_first_rows(out, &self.columns(), self.options.id_columns().len(), &|push| {
            self.push_rows(push)
        })
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        let body = html::patterns::body(self, extent).map_err(io::Error::other)?;
        Ok(html::frame(&self.heading(), &body, extent))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let push_rows = |push: Push| self.push_rows(push);
        if syntax != Syntax::Json && !self.options.id_columns().is_empty() {
            return Rows::plain(out, syntax, &self.columns())?.finish_with(&push_rows);
        }
        let PatternOptions { per, seed, confidence, .. } = &self.options;
        let size = json!({"vertices": self.outline.vertices, "edges": self.outline.edges});
        let mut summary =
            json!({"graph": size, "per": per, "seed": seed, "confidence": confidence});
        let PatternOptions { per_vertex, per_pair, homomorphisms, .. } = self.options;
        let switches =
            [("per_vertex", per_vertex), ("per_pair", per_pair), ("homomorphisms", homomorphisms)];
        for (key, _) in switches.into_iter().filter(|&(_, is_set)| is_set) {
            summary[key] = true.into();
        }
        let further = self.label_columns(syntax);
        let columns: Vec<&str> = COLUMNS
            .into_iter()
            .chain(self.has_replicates(syntax).then_some("replicates"))
            .chain(further.iter().map(|name| &**name))
            .collect();
        let mut rows = Rows::begin(out, syntax, &summary, "patterns", &columns)?;
        self.write_totals(&mut rows, syntax, columns.len())?;
        if self.options.id_columns().is_empty() {
            return rows.finish();
        }
        rows.then("rows", &self.columns())?.finish_with(&push_rows)
    }
}

impl Report for Vec<Explanation> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        for Explanation { pattern, method, seconds, steps } in self {
            let what = match method {
                PatternMethod::Color => "each coloring",
                PatternMethod::Lifting => "each replicate",
                _ => "all exact counts of this call",
            };
            writeln!(out, "{}: {}", shown::pattern(pattern), method.name())?;
            writeln!(out, "  predicted processor time for {what}: {}", duration(*seconds))?;
            steps.iter().try_for_each(|step| writeln!(out, "  {step}"))?;
        }
        Ok(())
    }

    /// A plan is prose, so TSV and CSV get the same text as the table. Only JSON is structured.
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
