//! What a count of patterns is asked for.

use std::time::Duration;

use super::color;
use super::query::Query;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::graphlet::Pattern;
use crate::stats::validate_shares;

/// How a pattern is counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternMethod {
    /// Exact where that is predicted to take under a minute (or a few seconds, with an `error`) or is the
    /// only way, and else by the estimator that is sooner.
    #[default]
    Auto,
    /// Counts every copy, mostly without listing them.
    Exact,
    /// Estimates non-induced counts by color coding.
    Color,
    /// Estimates either kind of count, of any pattern, by lifting.
    Lifting,
}

impl PatternMethod {
    /// The word that the output uses.
    pub fn name(self) -> &'static str {
        match self {
            PatternMethod::Auto => "auto",
            PatternMethod::Exact => "exact",
            PatternMethod::Color => "color",
            PatternMethod::Lifting => "lifting",
        }
    }
}

/// The options of [`pattern`](crate::pattern). Of several limits, the first one reached ends an
/// estimate; without any, it aims at ±5% for about a minute of processor time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PatternOptions {
    /// Whether a copy must have no further edges among its vertices. Not by default.
    pub induced: bool,
    /// The names of the vertices around whose images the copies are counted.
    pub per: Vec<String>,
    /// How to count.
    pub method: PatternMethod,
    /// A limit on the colorings of each pattern. With it, [`PatternMethod::Auto`] estimates.
    pub colorings: Option<u64>,
    /// A limit: each total has an interval within this share of its count.
    pub error: Option<f64>,
    /// A limit on the wall time of all estimates together. It is looked at between colorings or replicates.
    pub time: Option<Duration>,
    /// The chance that an interval holds the true count.
    pub confidence: f64,
    /// The same graph, options and seed give the same result, unless `time` ends the run.
    pub seed: u64,
}

impl Default for PatternOptions {
    fn default() -> PatternOptions {
        PatternOptions {
            induced: false,
            per: Vec::new(),
            method: PatternMethod::Auto,
            colorings: None,
            error: None,
            time: None,
            confidence: 0.95,
            seed: 0,
        }
    }
}

impl PatternOptions {
    /// Why color coding cannot count this pattern, if it cannot.
    pub(super) fn color_obstacle(&self, pattern: &Pattern) -> Option<String> {
        match pattern.graph.order() {
            _ if self.induced => Some("counts only non-induced copies".to_owned()),
            _ if self.per.len() > 1 => Some("takes only one vertex for `per`".to_owned()),
            order if order > color::LARGEST => Some(format!(
                "takes up to {} vertices, and {:?} has {order}",
                color::LARGEST,
                pattern.text
            )),
            _ => None,
        }
    }

    pub(super) fn wants_color(&self) -> bool {
        self.method == PatternMethod::Color
            || self.method == PatternMethod::Auto && self.colorings.is_some()
    }

    /// The vertices of `per`.
    fn anchors(&self, pattern: &Pattern) -> Result<Vec<usize>> {
        self.per.iter().map(|name| pattern.vertex("`per`", name)).collect()
    }

    /// The patterns with their anchors, and with their constraints on this `graph`.
    pub(super) fn queries(
        &self,
        patterns: &[Pattern],
        graph: &Graph,
        context: &Context,
    ) -> Result<Vec<Query>> {
        self.validate(patterns)?;
        let attributes = graph.attributes()?;
        let names = attributes.labels.map(|labels| &labels.names[..]);
        names.into_iter().for_each(|names| Pattern::note_absent_labels(patterns, names, context));
        let query = |pattern: &Pattern| {
            let own = pattern.constrained(attributes.directions.is_some(), names, self.induced)?;
            Ok(Query::new(&own, &self.anchors(pattern)?))
        };
        patterns.iter().map(query).collect()
    }

    /// Refuses a call that no graph could satisfy.
    pub(crate) fn validate(&self, patterns: &[Pattern]) -> Result<()> {
        validate_shares(self.error, self.confidence)?;
        let repeated =
            self.per.iter().enumerate().find(|(at, name)| self.per[..*at].contains(name));
        let obstacle = patterns
            .iter()
            .find_map(|pattern| self.color_obstacle(pattern))
            .filter(|_| self.wants_color());
        let problem = match (repeated, obstacle) {
            _ if patterns.is_empty() => {
                "there is no pattern; give one such as cycle5 or a-b,b-c,c-a".to_owned()
            }
            (Some((_, name)), _) => {
                format!("`per` names the vertex {name:?} twice; name each once")
            }
            _ if self.method == PatternMethod::Lifting && self.per.len() > 1 => {
                "lifting takes only one vertex for `per`; use `method=exact`".to_owned()
            }
            _ if self.method == PatternMethod::Lifting && self.colorings.is_some() => {
                "`method=lifting` has no colorings; limit it by `error` or `time`".to_owned()
            }
            (_, Some(obstacle)) => {
                let other = if self.per.len() > 1 { "" } else { "`method=lifting` or " };
                format!("color coding {obstacle}; use {other}`method=exact`")
            }
            _ if self.colorings == Some(0) => {
                "`colorings` is 0, but must be at least 1; or leave it out".to_owned()
            }
            _ if self.method == PatternMethod::Exact
                && (self.colorings.is_some() || self.time.is_some()) =>
            {
                "`colorings` and `time` are for estimates, not for `method=exact`; leave them out"
                    .to_owned()
            }
            _ => return patterns.iter().try_for_each(|pattern| self.anchors(pattern).map(drop)),
        };
        Err(Error::Usage(problem))
    }
}
