//! Adjacency lists and SIF. Each line holds a vertex and then its neighbors. In SIF, a relation
//! stands between the two.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::records::{RecordParser, RowError, walk};
use crate::error::Result;
use crate::input::formats::common::{Reader, relations};
use crate::input::formats::edge_list::layout::{Layout, mostly};
use crate::input::formats::edge_list::meaning::line_kind;
use crate::input::formats::edge_list::meaning::line_kind::{Basis, Style};
use crate::input::formats::edge_list::syntax::{
    Dialect, Field, Quoting, id_text, is_integer, is_null,
};
use crate::input::{Batch, Id, ReadOptions};

const MAY_BE_EDGES: &str = "holds more than integer ids, so this may be no adjacency list; pass \
    `input_format=edgelist` to take the first two columns, or `input_format=adjlist`";

struct Lists<'a> {
    layout: &'a Layout,
    style: Style,
    /// Whether the guess rests on all ids being integers.
    integers: bool,
    /// Whether the SIF relation decides which edges are undirected.
    heeds_relations: bool,
    lines: AtomicU64,
    /// The options, if they ask for the SIF relation as the label of an edge.
    labelling: Option<&'a ReadOptions>,
}

impl Lists<'_> {
    fn ids<'r>(&self, record: &'r [u8]) -> Result<Vec<Cow<'r, str>>, &'static str> {
        if self.style == Style::Punctuated {
            let items = record.split(|byte| b":, \t[]".contains(byte));
            let items = items.filter(|item| !item.is_empty());
            return items.map(|bytes| id_text(Field { bytes, quoting: Quoting::None })).collect();
        }
        let mut fields = self.layout.dialect.fields(record);
        let first = fields.next().filter(|first| !first.bytes.is_empty());
        let first = first.ok_or("a vertex id in the first column")?;
        let related =
            self.style == Style::Sif && fields.next().is_some_and(|f| !f.bytes.is_empty());
        let others = fields.filter(|field| !field.bytes.is_empty());
        let mut ids: Vec<_> =
            [first].into_iter().chain(others).map(id_text).collect::<Result<_, _>>()?;
        if related && ids.len() == 1 {
            return Err("a vertex, a relation and at least one more vertex");
        }
        if let (Style::Plain, Some(bare @ [_, ..])) = (self.style, first.bytes.strip_suffix(b":"))
            && first.quoting == Quoting::None
        {
            ids[0] = id_text(Field { bytes: bare, ..first })?;
        }
        Ok(ids)
    }
}

impl RecordParser for Lists<'_> {
    fn take(&self, record: &[u8], batch: &mut Batch) -> Result<(), RowError> {
        let ids = self.ids(record)?;
        if self.integers && !ids.iter().all(|id| is_integer(id)) {
            return Err(RowError::Contradicts(MAY_BE_EDGES));
        }
        let whole = |_: &_| !ids.iter().any(|id| id.is_empty() || is_null(id));
        let (first, neighbors) = ids.split_first().filter(whole).ok_or("vertex ids")?;
        let first = Id::new(first);
        let relation = || self.layout.dialect.fields(record).nth(1);
        let label = self.labelling.and_then(|_| relation()?.text()).unwrap_or_default();
        let verdict =
            self.labelling.map(|options| options.judge(b"", label.as_bytes())).transpose()?;
        if neighbors.is_empty() {
            batch.vertex(first);
        }
        neighbors.iter().for_each(|neighbor| batch.edge(first, Id::new(neighbor)));
        if self.heeds_relations
            && relation().is_some_and(|field| relations::is_undirected(field.bytes))
        {
            neighbors.iter().for_each(|neighbor| batch.mark_undirected(first, Id::new(neighbor)));
        }
        verdict.inspect(|verdict| batch.judge(verdict));
        self.lines.fetch_add(1, Relaxed);
        Ok(())
    }
}

/// Whether the format is unmistakable, because of NetworkX's comments, SIF's standard relations, or
/// a colon after each vertex.
fn has_signature(layout: &Layout, style: Style) -> bool {
    match style {
        Style::Plain => line_kind::is_from_networkx(layout),
        Style::Punctuated => layout
            .head
            .records(&Dialect::Blanks)
            .all(|(line, _)| line.is_empty() || line.contains(&b':')),
        Style::Sif => layout.body().iter().all(|row| {
            // Graphviz also writes `a -> b`, but with attributes and semicolons.
            let is_dot = row.filled().any(|cell| cell.starts_with('[') || cell.ends_with(';'));
            row.width == 1 || line_kind::RELATIONS.contains(&row.cell(1)) && !is_dot
        }),
    }
}

pub(crate) fn read(mut reader: Reader, layout: &Layout, style: Style, basis: Basis) -> Result<()> {
    let reading = reader.reading;
    let (body, guessed) = (layout.body(), basis != Basis::Told);
    let (name, looks, format) = match style {
        Style::Sif => ("SIF", "SIF", "sif"),
        _ => ("adjacency list", "an adjacency list", "adjlist"),
    };
    reader.report.say(name);
    let options = reading.options;
    let labelling =
        (style == Style::Sif && options.edge_labels.is_some() && options.weight_option().is_none())
            .then_some(options);
    if labelling.is_some() && options.edge_labels.as_deref() != Some("2") {
        options.check_only_value(&layout.file, "relation")?;
    }
    if guessed && !has_signature(layout, style) {
        let remedy = format!(
            "pass `input_format={format}` to confirm that, or `input_format=edgelist` to take the \
             first two columns"
        );
        reader.report.guess(format!("the lines look like {looks}"), remedy);
    }
    if style != Style::Punctuated {
        layout.say(reader.report);
    }
    reader.report.declares_vertices |= !guessed;
    let two_sided = reading.options.bipartite;
    reader.two_sided = two_sided;
    if two_sided {
        reader.report.say("bipartite");
    }
    let numbers = style == Style::Punctuated || mostly(body, |row| row.filled().all(is_integer));
    let integers = guessed && style != Style::Sif && numbers;
    if style == Style::Sif && body.iter().any(|row| matches!(row.cell(1), "pd" | "->")) {
        reader.report.say_directed();
    }
    let heeds_relations = style == Style::Sif && reading.options.directed;
    let lists =
        Lists { layout, style, integers, heeds_relations, labelling, lines: AtomicU64::new(0) };
    let may_be_sizes =
        style == Style::Plain && reading.options.header.is_none() && !layout.has_header;
    let held = body.first().filter(|row| may_be_sizes && row.width <= 2);
    let held = held.and_then(|row| Some((row, row.numbers()?)));
    layout.skip_rows(&mut reader.text, layout.top() + usize::from(held.is_some()))?;

    let before = reading.sink.totals();
    walk(&mut reader, layout, &lists)?;
    let (after, mut lines) = (reading.sink.totals(), lists.lines.into_inner());
    let mut pairs = after.pairs - before.pairs;
    if let Some((row, numbers)) = held {
        let counts_pairs = |&m: &u64| m == pairs || m.checked_mul(2) == Some(pairs);
        if lines == numbers[0]
            && reading.sink.vertices()? == lines
            && numbers.get(1).is_none_or(counts_pairs)
        {
            reader
                .report
                .say(format!("took {} as a size line (`header=false` keeps it)", layout.show(row)));
        } else {
            let mut batch = Batch::default();
            batch.two_sided = two_sided;
            batch.vertex(Id::Number(numbers[0]));
            batch.numbers.extend(numbers.get(1).map(|&neighbor| [numbers[0], neighbor]));
            reading.sink.add(&batch)?;
            (lines, pairs) = (lines + 1, pairs + batch.numbers.len() as u64);
        }
    }
    let totals = reading.sink.totals();
    let one_way = basis == Basis::Symmetric && !two_sided && totals.asymmetry != before.asymmetry;
    if guessed && style == Style::Plain && (lines > reading.sink.vertices()? || one_way) {
        return Err(layout.refusal(format!(
            "the first lines look like an adjacency list, but the rest do not ({lines} lines, {} \
             vertices, {pairs} neighbors); pass `input_format=edgelist` or `input_format=adjlist`",
            reading.sink.vertices()?
        )));
    }
    Ok(())
}
