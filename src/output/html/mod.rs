//! Results as self-contained HTML pages. All text that a user supplies is escaped by [`Text`].

pub(super) mod census;
pub(super) mod distances;
mod distribution;
pub(super) mod edges;
pub(super) mod layout;
pub(super) mod legend;
pub(super) mod motifs;
pub(super) mod occurrences;
pub(super) mod orbits;
pub(super) mod patterns;
pub(super) mod picture;
pub(super) mod shuffled;
pub(super) mod temporal;

use std::fmt::{self, Display, Write};

use super::shown;
use super::table::TABLE_ROWS;
use crate::graphlet::{Attributed, Classes};

const STYLE: &str = concat!(include_str!("picture.css"), include_str!("page.css"));

/// The number of items that are visible at first. `page.js` shows the others on request.
const PAGE: usize = 100;

/// How much of a result is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// A complete HTML document.
    Page,
    /// The first rows, without a script, for a notebook.
    Card,
}

impl Extent {
    /// The number of rows to show, if a complete page shows up to `on_page`.
    fn rows(self, on_page: usize) -> usize {
        if self == Extent::Page { on_page } else { TABLE_ROWS }
    }
}

/// Escapes its content for use in an HTML element or attribute.
pub(super) struct Text<T>(pub T);

impl<T: Display> Display for Text<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| match c {
            '&' | '<' | '>' | '"' | '\'' | '\n' | '\r' => write!(out, "&#{};", u32::from(c)),
            _ => out.write_char(c),
        })
    }
}

/// Puts `body` under the lines of a heading, the first of which is the title.
pub(super) fn frame(heading: &[String], body: &str, extent: Extent) -> String {
    let title = Text(heading.first().map_or("treelet", String::as_str));
    let facts: String = heading.iter().skip(1).map(|line| note(line)).collect();
    let content = format!(
        "<style>\n{STYLE}</style>\n<div class=treelet>\n<h1>{title}</h1>\n{facts}{body}</div>\n"
    );
    if extent == Extent::Card {
        return content;
    }
    format!(
        "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport \
         content=\"width=device-width\">\n<meta name=color-scheme content=\"light dark\">\n<meta \
         http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src \
         'unsafe-inline'; script-src \
         'unsafe-inline'\">\n<title>{title}</title>\n<body>\n{content}</html>\n"
    )
}

fn note(text: &str) -> String {
    format!("<p class=\"quiet text\">{}</p>\n", Text(text))
}

/// An HTML table. The `header` cells are escaped here, and the `rows` are already markup. The first
/// `words` columns hold text, and the others numbers.
fn table(header: &[impl Display], words: usize, rows: impl IntoIterator<Item = String>) -> String {
    let cell =
        |(at, name)| format!("<th{}>{}", if at < words { " class=text" } else { "" }, Text(name));
    let header: String = header.iter().enumerate().map(cell).collect();
    let rows: String = rows.into_iter().map(|row| format!("<tr>{row}\n")).collect();
    format!("<div class=scroll><table><thead><tr>{header}<tbody>\n{rows}</table></div>\n")
}

/// A cell for a user's id or pattern.
fn text_cell(text: impl Display) -> String {
    format!("<td class=text>{}", Text(text))
}

/// A graphlet's vertex labels and edge labels as a caption. It is empty if the graph has neither.
fn label_caption(graphlet: &Attributed, classes: &Classes) -> String {
    let line = |prefix: &str, labels: Option<Vec<&str>>| {
        let Some(labels) = labels else { return String::new() };
        format!("<small class=labels>{prefix}{}</small>", Text(shown::labels(&labels)))
    };
    line("", classes.labels(graphlet)) + &line("edges: ", classes.edge_labels(graphlet))
}

/// A table of graphlets. `step` is the distance between the grid lines in its last column, and
/// `header` has the titles that follow `graph6`. On a page it is [`browsable`] in these `orders`.
fn graphlet_table(
    rows: &[String],
    step: &str,
    header: &str,
    orders: &[[&str; 2]],
    extent: Extent,
) -> String {
    let id = if extent == Extent::Page { " id=list" } else { "" };
    let table = |rows: &str| {
        format!(
            "<div class=scroll><table class=census style=--step:{step}%><thead><tr><th><th \
             class=text>graph6{header}\n<tbody{id}>\n{rows}</table></div>\n"
        )
    };
    if extent == Extent::Page { browsable(rows, table, orders) } else { table(&rows.concat()) }
}

/// The attributes that `page.js` uses to filter an item.
fn item(words: &str, edges: usize) -> String {
    format!("data-words=\"{}\" data-edges=\"{edges}\"", Text(words))
}

/// A list with controls for searching, filtering and sorting. Each item is one line of markup.
/// `wrap` puts the initially visible items into an element with the id `list`. Each of the `orders`
/// is a label and a sort key, such as `edges -1`: a data attribute and a direction.
fn browsable(items: &[String], wrap: impl FnOnce(&str) -> String, orders: &[[&str; 2]]) -> String {
    let options: String =
        orders.iter().map(|[label, key]| format!("<option value=\"{key}\">{label}")).collect();
    let (first, rest) = items.split_at(items.len().min(PAGE));
    format!(
        "<form hidden autocomplete=off><label>Find <input type=search name=words \
         placeholder=\"name or graph6\"></label><span><label>Edges from <input type=number \
         name=least min=0></label> <label>to <input type=number name=most \
         min=0></label></span><label>Sort <select name=order>{options}</select></label><output \
         class=quiet></output></form>\n{}<button id=more hidden>Show \
         more</button>\n<noscript><p>Without scripts, only the first {PAGE} are \
         shown.</p></noscript>\n<script type=text/plain \
         id=rest>\n{}</script>\n<script>\n{}</script>\n",
        wrap(&first.concat()),
        rest.concat(),
        include_str!("page.js")
    )
}

/// Keeps the `capacity` rows with the largest keys among those offered. Ties go to the earlier row.
#[derive(Clone)]
struct Top<K, R> {
    rows: Vec<(K, R)>,
    capacity: usize,
}

impl<K: PartialOrd, R> Top<K, R> {
    fn new(capacity: usize) -> Top<K, R> {
        Top { rows: Vec::new(), capacity }
    }

    fn offer(&mut self, key: K, row: impl FnOnce() -> R) {
        if self.rows.get(self.capacity - 1).is_none_or(|last| last.0 < key) {
            self.rows.truncate(self.capacity - 1);
            self.rows.insert(self.rows.partition_point(|kept| kept.0 >= key), (key, row()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_top_keeps_the_first_of_equal_rows() {
        let mut top = Top::new(3);
        [2, 7, 5, 5, 1, 5].into_iter().zip(0..).for_each(|(key, row)| top.offer(key, || row));
        assert_eq!(top.rows, [(7, 1), (5, 2), (5, 3)]);
    }
}
