//! The options of an orbit job, and the attributes that they select.

use std::sync::Arc;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Attributes, Graph, Labels};
use crate::graphlet::Label;
use crate::lifting::RootedSettings;

/// The largest graphlets whose orbits are counted exactly.
pub(super) const MAX_ORDER: usize = 7;

/// The options of [`orbits`](super::orbits) and [`estimate_orbits`](super::estimate_orbits).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OrbitOptions {
    /// The maximum number of vertices in a graphlet: from 3 to 7, or to 8 for estimates.
    pub k: usize,
    /// Whether to count for each edge instead of each vertex.
    pub edges: bool,
    /// Whether a copy must have no further edges among its vertices.
    pub induced: bool,
    /// Whether to use the graph's directions, labels and edge labels. If it has any, the columns
    /// are the orbits on exactly `k` vertices that occur.
    pub attributes: bool,
    /// Whether the sides of a two-sided graph act as the labels `left` and `right`.
    pub bipartite: bool,
    /// For estimates, the number of particles for each vertex. The default depends on `k`.
    pub samples: Option<u64>,
    /// For estimates, the random seed.
    pub seed: u64,
    /// For estimates, the confidence level of the intervals.
    pub confidence: f64,
}

impl OrbitOptions {
    /// Induced counts for each vertex, in graphlets of up to `k` vertices, without attributes.
    pub fn new(k: usize) -> OrbitOptions {
        OrbitOptions {
            k,
            edges: false,
            induced: true,
            attributes: false,
            bipartite: false,
            samples: None,
            seed: 0,
            confidence: 0.95,
        }
    }

    /// Rejects options that are invalid for exact counts, whatever the graph is.
    pub(crate) fn validate(&self) -> Result<()> {
        let (k, unit) = (self.k, if self.edges { "edge" } else { "vertex" });
        let problem = if !(3..=MAX_ORDER).contains(&k) {
            let lifts = k == RootedSettings::MAX_K && !self.edges;
            format!(
                "`k` is {k}, but {unit} orbits are counted for 3 to {MAX_ORDER} vertices; \
                 {}`pattern()` with `per` counts chosen ones",
                if lifts { "`method=lifting` estimates them, and " } else { "" }
            )
        } else if self.samples.is_some() {
            "`samples` is for estimates; add `method=lifting`, or leave it out".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::Usage(problem))
    }

    /// Rejects options that are invalid for estimates, whatever the graph is.
    pub(crate) fn validate_lifting(&self) -> Result<()> {
        let (k, max_k) = (self.k, RootedSettings::MAX_K);
        let problem = if !(3..=max_k).contains(&k) {
            &format!("`k` is {k}, but orbits are estimated for 3 to {max_k} vertices")
        } else if self.edges {
            "`method=lifting` estimates only vertex orbits; use `method=exact` for `edges=true`"
        } else if !self.induced {
            "`method=lifting` estimates only induced counts; use `method=exact` for `induced=false`"
        } else if self.samples == Some(0) {
            "`samples` must be at least 1"
        } else if !(self.confidence > 0.0 && self.confidence < 1.0) {
            "`confidence` must be between 0 and 1, such as 0.95"
        } else {
            return Ok(());
        };
        Err(Error::Usage(problem.to_owned()))
    }
}

/// The attributes that a job uses.
pub(super) struct Selected<'a> {
    stored: Attributes<'a>,
    /// The labels that take the place of the stored ones if the sides are used, and their names.
    sided: Option<(Vec<Label>, Arc<[String]>)>,
}

impl<'a> From<Attributes<'a>> for Selected<'a> {
    fn from(stored: Attributes<'a>) -> Selected<'a> {
        Selected { stored, sided: None }
    }
}

impl<'a> Selected<'a> {
    pub(super) fn new(graph: &'a Graph, options: &OrbitOptions, context: &Context) -> Result<Self> {
        let stored = if options.attributes { graph.attributes()? } else { Attributes::default() };
        if !options.bipartite {
            return Ok(stored.into());
        }
        let usage = |problem: &str| Error::Usage(problem.to_owned());
        let sides = graph.sides(context)?.ok_or_else(|| {
            usage("the graph has no sides; read or convert its text with `bipartite=true`")
        })?;
        let each = stored.labels.map_or(1, |labels| labels.names.len());
        let label = |v: u32| {
            let own = stored.labels.map_or(0, |labels| labels.numbers[v as usize]);
            Label::try_from(sides.of(v) * each + usize::from(own)).ok()
        };
        let numbers: Option<Vec<Label>> = (0..graph.vertices() as u32).map(label).collect();
        let numbers = numbers.ok_or_else(|| {
            usage("the graph has too many labels for `bipartite=true`; join some labels")
        })?;
        let names = ["left", "right"].into_iter().flat_map(|side| match stored.labels {
            Some(labels) => labels.names.iter().map(|name| format!("{side}/{name}")).collect(),
            None => vec![side.to_owned()],
        });
        Ok(Selected { stored, sided: Some((numbers, names.collect())) })
    }

    pub(super) fn attributes(&self) -> Attributes<'_> {
        let mut attributes = self.stored;
        if let Some((numbers, names)) = &self.sided {
            attributes.labels = Some(Labels { numbers, names });
        }
        attributes
    }

    pub(super) fn is_plain(&self) -> bool {
        let Attributes { directions, labels, edge_labels } = self.attributes();
        directions.is_none() && labels.is_none() && edge_labels.is_none()
    }

    pub(super) fn bytes(&self) -> u64 {
        self.sided.as_ref().map_or(0, |(numbers, _)| size_of_val(&numbers[..]) as u64)
    }
}
