//! Picks the columns of a file of labels that hold the vertex and its label.

use crate::error::{Error, Result};
use crate::input::formats::edge_list::layout::{Row, common_width, counts_rows, mostly, names};
use crate::input::formats::edge_list::syntax::{is_missing, is_number};
use crate::input::reading::attributes;
use crate::input::{ReadOptions, Report};
use crate::mention::verbatim;

/// If a row has at least this many numbers between its id and a final word, the numbers are taken
/// as features and the word as the label.
const MIN_FEATURES: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Columns {
    /// The column of vertex ids, or `None` if the i-th row belongs to the i-th vertex.
    pub vertex: Option<usize>,
    /// The column that holds the ids if those in `vertex` match none of the graph's.
    pub fallback: Option<usize>,
    pub label: usize,
}

impl Columns {
    /// Picks the columns. `names` holds the header's column names, and is empty without a header.
    pub(super) fn find(
        names: &[&str],
        body: &[Row],
        file: &str,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<Columns> {
        let width = common_width(body).max(names.len());
        if let Some(wanted) = &options.label_columns {
            return Columns::given(wanted, names, width, file, options);
        }
        let wanted = options.label_attribute.as_deref();
        let wanted = wanted.map(|wanted| named_column(wanted, names, file)).transpose()?;
        if names.len() <= 1 && body.iter().all(|row| row.span == 1) {
            return Ok(Columns { vertex: None, fallback: None, label: 0 });
        }
        let is_label = |at: usize| wanted.map_or(names::is_class(names[at]), |wanted| wanted == at);
        let is_vertex = |at: usize| !is_label(at) && names::is_vertex(names[at]);
        let later_id = (1..names.len()).find(|&at| is_vertex(at) && names::is_id(names[at]));
        let vertex = match names {
            [_, _, ..] if is_label(0) && (wanted.is_some() || !names::is_id(names[0])) => {
                (1..names.len()).find(|&at| is_vertex(at)).unwrap_or(usize::from(wanted.is_some()))
            }
            [first, _, _, ..] if names::is_row_number(first) && is_vertex(1) => 1,
            [first, second, _, ..]
                if names::is_row_number(first) && counts_rows(body, 0) && !is_label(1) =>
            {
                let problem = format!(
                    "the vertices may be the row numbers or the column {second:?}; name the columns \
                     of the id and the label with `label_columns=ID,LABEL`"
                );
                return Err(Error::bad_input(file, problem));
            }
            [first, _, _, ..] if names::describes(first) => later_id.unwrap_or(0),
            _ => 0,
        };
        let named: Vec<usize> =
            (0..names.len()).filter(|&at| at != vertex && is_label(at)).collect();
        let unnamed = if has_features(body, width) { width - 1 } else { vertex + 1 };
        let label = named.first().copied().unwrap_or(unnamed);
        let fallback = later_id.filter(|&at| at != vertex && at != label);
        let is_named = named.len() == 1 && is_vertex(vertex) && (vertex == 0 || fallback.is_none());
        if width > 2 && !is_named {
            let [vertex, label] = [vertex + 1, label + 1];
            report.guess(
                format!(
                    "of {width} columns, {vertex} was taken as the id and {label} as the label"
                ),
                format!(
                    "pass `label_columns={vertex},{label}` to confirm that, or the right columns"
                ),
            );
        }
        Ok(Columns { vertex: Some(vertex), fallback, label })
    }

    fn given(
        wanted: &[String],
        names: &[&str],
        width: usize,
        file: &str,
        options: &ReadOptions,
    ) -> Result<Columns> {
        if options.label_attribute.is_some() {
            return Err(Error::Usage(
                "`label_columns` and `label_attribute` both choose the label's column; give one of them".into(),
            ));
        }
        let [vertex, label] = wanted else {
            return Err(Error::Usage(format!(
                "`label_columns` takes two columns, as in 1,2 or id,last, not {}",
                wanted.len()
            )));
        };
        let column = |wanted: &str| {
            let by_name = names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
            let found = match wanted.parse::<usize>() {
                Ok(number) => number.checked_sub(1),
                Err(_) if wanted == "last" => by_name.or(width.checked_sub(1)),
                Err(_) => by_name,
            };
            found.filter(|&column| column < width).ok_or_else(|| {
                let names = if names.is_empty() { String::new() } else { format!(", or some of {names:?}") };
                Error::Usage(format!(
                    "{} has no column {wanted:?}; give `label_columns` numbers from 1 to {width}{names}",
                    verbatim(file)
                ))
            })
        };
        let by_line = vertex == "line" && !names.contains(&"line");
        let (vertex, label) = (if by_line { None } else { Some(column(vertex)?) }, column(label)?);
        if vertex == Some(label) {
            return Err(Error::Usage(
                "`label_columns` names one column twice; give two different ones".into(),
            ));
        }
        Ok(Columns { vertex, fallback: None, label })
    }
}

fn named_column(wanted: &str, names: &[&str], file: &str) -> Result<usize> {
    names.iter().position(|&name| name == wanted).ok_or_else(|| match names {
        [] => {
            let problem = format!(
                "it has no header, and so no column {wanted:?}; leave out `label_attribute`"
            );
            Error::bad_input(file, problem)
        }
        _ => attributes::missing(file, wanted, names),
    })
}

/// Whether the rows have an id, then numbers, and then a word, as the `.content` files of Cora do.
fn has_features(body: &[Row], width: usize) -> bool {
    let fits = |row: &Row| match &row.cells[..] {
        [_, features @ .., last] if row.width == width => {
            features.iter().all(|cell| is_number(cell)) && !is_number(last) && !is_missing(last)
        }
        _ => false,
    };
    width >= MIN_FEATURES + 2 && mostly(body, fits)
}
