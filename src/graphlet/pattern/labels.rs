//! A pattern's labels, and the checks of its arcs and labels against a graph's.

use super::{Pattern, refusal};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graphlet::{Constrained, Label, Wanted, Ways};
use crate::sort;

impl Pattern {
    /// Returns this pattern with the requirement that the vertex named `vertex` has `label`. An
    /// edge or arc in place of a vertex calls [`Pattern::with_edge_label`].
    ///
    /// ```
    /// let pattern = "a>b,b>c".parse::<treelet::Pattern>()?.with_label("a", "regulator")?;
    /// assert!(pattern.labels().eq([("a", "regulator")]));
    /// # Ok::<(), treelet::Error>(())
    /// ```
    pub fn with_label(mut self, vertex: &str, label: &str) -> Result<Pattern> {
        if Pattern::is_edge_list(vertex) {
            return self.with_edge_label(vertex, label);
        }
        let v = self.vertex("`where`", vertex)?;
        match self.labels[v].replace(label.to_owned()) {
            Some(other) if other != label => Err(Error::Usage(format!(
                "`where` gives the vertex {vertex:?} both {other:?} and {label:?}, but a vertex has \
                 one label; count them one by one"
            ))),
            _ => Ok(self),
        }
    }

    /// The name of each vertex that must have a label, with that label.
    pub fn labels(&self) -> impl Iterator<Item = (&str, &str)> {
        let both = self.names.iter().zip(&self.labels);
        both.filter_map(|(name, label)| Some((name.as_str(), label.as_deref()?)))
    }

    /// The labels of the vertices, and then those of the edges.
    #[doc(hidden)]
    pub fn all_labels(&self) -> impl Iterator<Item = (&str, &str)> {
        self.labels().chain(self.edge_labels())
    }

    /// The label that each vertex of [`graph6`](Self::graph6) must have, if any.
    pub fn graph6_labels(&self) -> Vec<Option<&str>> {
        let mut labels = vec![None; self.labels.len()];
        if self.labels().next().is_some() {
            for (label, place) in self.labels.iter().zip(self.unlabelled().canonical_places()) {
                labels[usize::from(place)] = label.as_deref();
            }
        }
        labels
    }

    /// Refuses arcs unless the graph is `directed`, and labels unless it is `labelled`.
    pub(crate) fn check_against(&self, directed: bool, labelled: bool) -> Result<()> {
        if self.is_directed() && !directed {
            return Err(refusal(
                &self.text,
                "has an arc, but the graph is opened without directions; pass `directed=true`, or \
                 give edges such as a-b",
            ));
        }
        match self.labels().next().filter(|_| !labelled) {
            Some((_, label)) => Err(Error::Usage(format!(
                "`where` asks for the label {label:?}, but the graph is opened without labels; pass \
                 `labels`, `label_attribute` or `labelled=true`"
            ))),
            None => Ok(()),
        }
    }

    /// The pattern's constraints for a particular graph. `directed` tells whether that graph has
    /// directions, and `names` are its sorted label names, if it has labels. So are `edge_names`
    /// for its edge labels.
    pub(crate) fn constrained(
        &self,
        directed: bool,
        names: Option<&[String]>,
        edge_names: Option<&[String]>,
        induced: bool,
    ) -> Result<Constrained> {
        self.check_against(directed, names.is_some())?;
        self.check_edge_labels(edge_names.is_some())?;
        let edge_names = edge_names.unwrap_or_default();
        if self.edge_labels().any(|(_, label)| !edge_names.iter().any(|name| name == label)) {
            return Ok(Constrained::new(self.graph, |_| Wanted::ABSENT, |_, _| Ways::ANY));
        }
        let label = |v: usize| match (&self.labels[v], names) {
            (Some(label), Some(names)) => {
                names.binary_search(label).map_or(Wanted::ABSENT, |at| Wanted::only(at as Label))
            }
            _ => Wanted::ANY,
        };
        let ways = |a: usize, b: usize| {
            let ways = Ways::only((self.arcs[a] >> b & 1 | (self.arcs[b] >> a & 1) << 1) as u8);
            self.labelled_ways([a, b], if induced { ways } else { ways.or_mutual() }, edge_names)
        };
        Ok(Constrained::new(self.graph, label, ways))
    }

    /// Reports a note for each label of a vertex or an edge that `patterns` require, but that is
    /// not among the graph's `names` or `edge_names`.
    pub(crate) fn note_absent_labels(
        patterns: &[Pattern],
        [names, edge_names]: [Option<&[String]>; 2],
        context: &Context,
    ) {
        let of_vertices = patterns.iter().flat_map(Pattern::labels).map(|(_, label)| label);
        let of_edges = patterns.iter().flat_map(Pattern::edge_labels).map(|(_, label)| label);
        if let Some(names) = names {
            Pattern::note_absent("vertex", of_vertices.collect(), names, context);
        }
        if let Some(names) = edge_names {
            Pattern::note_absent("edge", of_edges.collect(), names, context);
        }
    }

    fn note_absent(owner: &str, mut asked: Vec<&str>, names: &[String], context: &Context) {
        const SHOWN: usize = 8;
        sort::by(&mut asked, Ord::cmp);
        asked.dedup();
        for label in asked.into_iter().filter(|&label| !names.iter().any(|name| name == label)) {
            // List first the names that differ from the label only in case or in surrounding
            // spaces.
            let mut shown: Vec<&String> = names.iter().collect();
            sort::by_key(&mut shown, |name| !name.trim().eq_ignore_ascii_case(label.trim()));
            let shown: Vec<_> = shown.iter().take(SHOWN).map(|name| format!("{name:?}")).collect();
            let more = match names.len().saturating_sub(SHOWN) {
                0 => String::new(),
                more => format!(" and {} more", crate::readable::grouped(more as u64)),
            };
            context.note(&format!(
                "no {owner} has the label {label:?}, so there is no copy; the labels are {}{more}",
                shown.join(", ")
            ));
        }
    }
}
