//! The weights and labels of edges: where the options find them, and what they make of a row.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::input::values::label_text;
use crate::input::{ReadOptions, among, quoted};
use crate::mention::verbatim;

/// What becomes of a row. A reader passes it to [`Batch::judge`](crate::input::Batch::judge).
pub(crate) enum Verdict<'a> {
    /// The options ask for neither weights nor edge labels.
    Unasked,
    Dropped,
    /// The row is an edge with this label, which is empty if there is none.
    Kept(Cow<'a, str>),
}

/// A number with a decimal point, or with a decimal comma that cannot separate thousands.
fn weight_of(text: &[u8]) -> Option<f64> {
    let text = str::from_utf8(text).ok()?.trim();
    let with_comma = || {
        let (whole, decimals) = text.split_once(',')?;
        let is_clear = decimals.len() != 3 || whole.trim_start_matches('-') == "0";
        format!("{whole}.{decimals}").parse().ok().filter(|_| is_clear)
    };
    text.parse().ok().or_else(with_comma).filter(|weight: &f64| !weight.is_nan())
}

impl ReadOptions {
    /// The name of a given option that needs the weights or the labels of the input's edges.
    pub(crate) fn edge_option(&self) -> Option<&'static str> {
        self.weight_option().or(self.edge_labels.as_ref().map(|_| "`edge_labels`"))
    }

    /// The name of a given option that needs weights.
    #[inline]
    pub(crate) fn weight_option(&self) -> Option<&'static str> {
        let column = self.weight_column.as_ref().map(|_| "`weight_column`");
        self.min_weight.map(|_| "`min_weight`").or(self.signed.then_some("`signed`")).or(column)
    }

    /// Whether the edges get labels from the input's text.
    pub(crate) fn reads_edge_labels(&self) -> bool {
        self.signed || self.edge_labels.is_some()
    }

    /// Judges a row by its weight and its label. The error describes what was expected.
    pub(crate) fn judge<'a>(
        &self,
        weight: &[u8],
        label: &'a [u8],
    ) -> Result<Verdict<'a>, &'static str> {
        if self.weight_option().is_some() {
            let weight = weight_of(weight).ok_or("a number as the edge's weight")?;
            if self.min_weight.is_some_and(|min| weight < min) || self.signed && weight == 0.0 {
                return Ok(Verdict::Dropped);
            }
            if self.edge_labels.is_none() {
                let sign = if weight < 0.0 { "-" } else { "+" };
                return Ok(Verdict::Kept(if self.signed { sign } else { "" }.into()));
            }
        }
        Ok(if self.edge_labels.is_some() {
            Verdict::Kept(label_text(label)?)
        } else {
            Verdict::Unasked
        })
    }

    /// Judges an edge whose only `value` serves as its weight and as its label.
    #[inline]
    pub(crate) fn judge_value<'a>(
        &self,
        value: impl FnOnce() -> Option<&'a [u8]>,
    ) -> Result<Verdict<'a>, &'static str> {
        if self.edge_option().is_none() {
            return Ok(Verdict::Unasked);
        }
        let value = value().unwrap_or_default();
        self.judge(value, value)
    }

    /// Finds the columns of the weights and of the edge labels among `names`, as far as they are
    /// needed. `usual` is the column of the weights if the options name none.
    pub(crate) fn edge_columns(
        &self,
        file: &str,
        names: &[impl AsRef<str>],
        usual: Option<usize>,
    ) -> Result<[Option<usize>; 2]> {
        let names = || names.iter().map(AsRef::as_ref);
        let refusal = |problem: String, option: &str| {
            let named = names().filter(|name| !name.is_empty()).take(40);
            let named = String::from_iter(named.map(|name| quoted(name.as_bytes()) + ", "));
            if names().count() <= 2 {
                let file = verbatim(file);
                return Error::Usage(format!(
                    "{file} has {problem}, because it has only the ends of the edges; leave that \
                     option out"
                ));
            }
            Error::Usage(format!(
                "{} has {problem}; give {option} {named}{}a number from 1 to {}",
                verbatim(file),
                if named.is_empty() { "" } else { "or " },
                names().count()
            ))
        };
        let find = |wanted: &String, option| {
            let numbered = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            numbered
                .filter(|&column| column < names().count())
                .or_else(|| names().position(|name| name == wanted))
                .or_else(|| names().position(|name| name.eq_ignore_ascii_case(wanted)))
                .ok_or_else(|| refusal(format!("no column {wanted:?}"), option))
        };
        let weights = self.weight_option().map(|option| match &self.weight_column {
            Some(wanted) => find(wanted, "`weight_column`"),
            None => usual.ok_or_else(|| {
                refusal(format!("no plain column of weights for {option}"), "`weight_column`")
            }),
        });
        let labels = self.edge_labels.as_ref().map(|wanted| find(wanted, "`edge_labels`"));
        Ok([weights.transpose()?, labels.transpose()?])
    }

    /// Checks the options for a format whose edges have one value, which is called `name`.
    pub(crate) fn check_only_value(&self, file: &str, name: &str) -> Result<()> {
        let given =
            [(&self.weight_column, "`weight_column`"), (&self.edge_labels, "`edge_labels`")];
        for (wanted, option) in given {
            if let Some(wanted) = wanted.as_ref().filter(|&wanted| wanted != name) {
                return Err(Error::Usage(format!(
                    "the edges of {} have no attribute {wanted:?}; give {option} their only one, \
                     {name:?}",
                    verbatim(file)
                )));
            }
        }
        Ok(())
    }

    /// Whether the edge attribute `name` holds the weights, and whether it holds the edge labels.
    pub(crate) fn edge_roles(&self, name: &str) -> [bool; 2] {
        let is_weight = match &self.weight_column {
            Some(wanted) => wanted == name,
            None => self.weight_option().is_some() && among("weight value", &name.to_lowercase()),
        };
        [is_weight, self.edge_labels.as_deref() == Some(name)]
    }
}
