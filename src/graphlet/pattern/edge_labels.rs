//! The labels that a pattern requires of its edges and arcs.

use super::Pattern;
use crate::error::{Error, Result};
use crate::graphlet::{EdgeLabel, Ways};

#[derive(Clone, Debug)]
pub(crate) struct LabelledEdge {
    /// The edge or arc, as `a-b` or `a>b`.
    text: String,
    /// The arcs that must have the label if they are there. An edge stands for both of its arcs.
    arcs: Vec<(usize, usize)>,
    label: String,
}

impl Pattern {
    /// Returns this pattern with the requirement that an edge (`a-b`) or an arc (`a>b`) has
    /// `label`. In a directed graph, `a-b` requires it of every arc that a copy has between the
    /// two.
    ///
    /// ```
    /// let pattern = "a-b,b-c,c-a".parse::<treelet::Pattern>()?.with_edge_label("a-b", "-")?;
    /// assert!(pattern.edge_labels().eq([("a-b", "-")]));
    /// # Ok::<(), treelet::Error>(())
    /// ```
    pub fn with_edge_label(mut self, edge: &str, label: &str) -> Result<Pattern> {
        let lacking = || {
            Error::Usage(format!(
                "`where` names {edge:?}, which is not an edge or arc of the pattern {:?}; name one \
                 as the pattern does, such as a-b or a>b",
                self.text
            ))
        };
        let (tail, head) = edge.split_once(['-', '>']).ok_or_else(lacking)?;
        let (a, b) = (self.vertex("`where`", tail.trim())?, self.vertex("`where`", head.trim())?);
        let has_arc = |&(from, to): &(usize, usize)| self.arcs[from] >> to & 1 == 1;
        let is_arc = edge.contains('>');
        let mut arcs = if is_arc { vec![(a, b)] } else { vec![(a, b), (b, a)] };
        if is_arc || arcs.iter().any(has_arc) {
            arcs.retain(has_arc);
        }
        if arcs.is_empty() || !self.graph.has_edge(a, b) {
            return Err(lacking());
        }
        let text = format!("{}{}{}", self.names[a], if is_arc { '>' } else { '-' }, self.names[b]);
        let mut known = arcs.iter().filter_map(|&(from, to)| self.label_of_arc(from, to));
        if let Some(other) = known.find(|&other| other != label) {
            return Err(Error::Usage(format!(
                "`where` gives {text:?} both {other:?} and {label:?}, but an edge has one label; \
                 count them one by one"
            )));
        }
        self.edge_labels.retain(|known| known.text != text);
        self.edge_labels.push(LabelledEdge { text, arcs, label: label.to_owned() });
        Ok(self)
    }

    /// Each edge or arc that must have a label, with that label.
    pub fn edge_labels(&self) -> impl Iterator<Item = (&str, &str)> {
        self.edge_labels.iter().map(|edge| (edge.text.as_str(), edge.label.as_str()))
    }

    /// The label that the arc from `from` to `to` must have, if any.
    pub(crate) fn label_of_arc(&self, from: usize, to: usize) -> Option<&str> {
        let edge = self.edge_labels.iter().find(|edge| edge.arcs.contains(&(from, to)));
        edge.map(|edge| edge.label.as_str())
    }

    /// Adds the labels of the edge from `a` to `b` to its `ways`. `names` are the graph's sorted
    /// edge labels.
    pub(super) fn labelled_ways(&self, [a, b]: [usize; 2], ways: Ways, names: &[String]) -> Ways {
        let number = |label: &str| names.iter().position(|name| name == label);
        let label = |from, to| Some(number(self.label_of_arc(from, to)?)? as EdgeLabel);
        ways.with_labels([label(a, b), label(b, a)])
    }

    /// Refuses edge labels unless the graph is `edge_labelled`.
    pub(crate) fn check_edge_labels(&self, edge_labelled: bool) -> Result<()> {
        match self.edge_labels().next().filter(|_| !edge_labelled) {
            Some((_, label)) => Err(Error::Usage(format!(
                "`where` asks for the edge label {label:?}, but the graph is opened without edge \
                 labels; pass `edge_labels`, `signed=true` or `edge_labelled=true`"
            ))),
            None => Ok(()),
        }
    }
}
