//! The letters and line styles that stand for labels in a figure.

use std::collections::{BTreeMap, BTreeSet};

use super::Row;
use super::sheet::{MARGIN, Sheet, TEXT, WIDTH, shortened, width};
use crate::census::GraphletCount;
use crate::graphlet::{Classes, Label};
use crate::output::html::edges::EdgeStyle;
use crate::output::html::legend::{color, edge_styles};
use crate::output::html::picture;

/// The labels that occur in the rows of a figure.
pub(super) struct Legend<'a> {
    /// The letter and the name of each vertex label.
    vertices: BTreeMap<Label, (String, &'a str)>,
    edges: Vec<(EdgeStyle, &'a str)>,
}

impl<'a> Legend<'a> {
    /// The legend for `rows`, which must not be empty.
    pub(super) fn new(rows: &[Row<'a>]) -> Legend<'a> {
        let classes: &'a Classes = &rows[0].graphlet.classes;
        let graphs = Vec::from_iter(rows.iter().map(|row| row.graphlet.graph()));
        let mut vertices = BTreeMap::new();
        if let Some(names) = &classes.label_names {
            let used = graphs.iter().flat_map(|graph| &graph.labels[..graph.order()]);
            let used: BTreeSet<Label> = used.copied().collect();
            let names: Vec<&str> = used.iter().map(|&at| &*names[usize::from(at)]).collect();
            vertices.extend(used.into_iter().zip(letters(&names).into_iter().zip(names)));
        }
        Legend { vertices, edges: edge_styles(classes, &graphs) }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.vertices.is_empty() && self.edges.is_empty()
    }

    /// The drawing of a graphlet, with the letter of its label in each vertex.
    pub(super) fn drawing(&self, graphlet: &GraphletCount) -> String {
        let graph = graphlet.graph();
        let letter = |label| Some(self.vertices.get(label)?.0.clone());
        let letters: Vec<String> =
            graph.labels[..graph.order()].iter().filter_map(letter).collect();
        picture::class_drawing(&graph, &graphlet.classes, &letters)
    }

    pub(super) fn write(&self, sheet: &mut Sheet) {
        let vertices = self.vertices.iter().map(|(&label, (letter, name))| {
            let disk = format!(
                "<circle cx=\"10\" cy=\"10\" r=\"9.5\" fill=\"{}\" fill-opacity=\".45\"/><text \
                 x=\"10\" y=\"14.5\">{letter}</text>",
                color(label)
            );
            (disk, *name)
        });
        write_entries(sheet, 20.0, vertices);
        write_entries(sheet, 40.0, self.edges.iter().map(|&(style, name)| (style.sample(), name)));
    }
}

/// A short, distinct symbol for each of `names`: their initials if those differ, and otherwise the
/// letters of the alphabet followed by numbers.
fn letters(names: &[&str]) -> Vec<String> {
    let initial = |name: &&str| name.chars().next().filter(char::is_ascii_alphanumeric);
    let initials: Vec<char> = names.iter().filter_map(initial).collect();
    if BTreeSet::from_iter(&initials).len() == names.len() {
        return initials.into_iter().map(String::from).collect();
    }
    let alphabet = ('A'..='Z').chain('a'..='z').filter(|&letter| letter != 'l').map(String::from);
    alphabet.chain((2..=names.len()).map(|number| number.to_string())).take(names.len()).collect()
}

/// Writes symbols with their names, as many on a line as fit. A symbol is `units` wide and 20 high.
fn write_entries<'a>(
    sheet: &mut Sheet,
    units: f64,
    entries: impl Iterator<Item = (String, &'a str)>,
) {
    const SCALE: f64 = super::LARGE_DRAWING / 100.0;
    const LINE: f64 = 11.0;
    let indent = SCALE * units + 2.5;
    let mut x = MARGIN;
    for (symbol, name) in entries {
        let name = match name {
            "-" => "−",
            "+|-" => "+|−",
            "" => "(no label)",
            name => name,
        };
        let name = shortened(name, TEXT, WIDTH - 2.0 * MARGIN - indent);
        let length = indent + width(&name, TEXT);
        if x > MARGIN && x + length > WIDTH - MARGIN {
            x = MARGIN;
            sheet.y += LINE;
        }
        sheet.drawing([x, sheet.y], SCALE, &symbol);
        sheet.text([x + indent, sheet.y + 7.0], TEXT, "", &name);
        x += length + 7.0;
    }
    if x > MARGIN {
        sheet.y += LINE;
    }
}
