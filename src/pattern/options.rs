//! The options for counting patterns, and their validation.

use std::time::Duration;

use super::query::Query;
use super::trials::DEFAULT_ERROR;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Graph, Outline};
use crate::graphlet::{Constrained, Pattern};
use crate::stats::validate_shares;

/// The maximum number of vertices in a pattern for color coding. At this size, a table has up to
/// C(11, 5) cells per vertex.
pub(super) const MAX_COLORED_ORDER: usize = 12;

/// How a pattern is counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternMethod {
    /// If `error` is set, uses the method that is predicted to be quickest. Otherwise counts
    /// exactly if that is predicted to take under a minute, or if no estimator applies.
    #[default]
    Auto,
    /// Counts every copy, mostly without listing them.
    Exact,
    /// Estimates non-induced counts by color coding.
    Color,
    /// Estimates induced or non-induced counts of any pattern by lifting.
    Lifting,
}

impl PatternMethod {
    /// The method's name as it appears in the output.
    pub fn name(self) -> &'static str {
        match self {
            PatternMethod::Auto => "auto",
            PatternMethod::Exact => "exact",
            PatternMethod::Color => "color",
            PatternMethod::Lifting => "lifting",
        }
    }
}

/// The options of [`pattern`](crate::pattern). If several limits are set, an estimate stops at the
/// first one reached. If none is set, it stops at ±5% or after about a minute of processor time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PatternOptions {
    /// Whether a copy must have no further edges among its vertices. The default is `false`.
    pub induced: bool,
    /// Names of pattern vertices. Copies are also counted separately for each tuple of graph
    /// vertices that these are mapped to.
    pub per: Vec<String>,
    /// Whether to also count, for each vertex, the copies that hold it in any place. These counts
    /// are always exact.
    pub per_vertex: bool,
    /// Whether to also count, for each unordered pair of vertices, the copies that hold both. These
    /// counts are always exact.
    pub per_pair: bool,
    /// Whether to count homomorphisms in place of copies. A homomorphism may map several pattern
    /// vertices to one graph vertex. These counts are always exact.
    pub homomorphisms: bool,
    /// How to count.
    pub method: PatternMethod,
    /// The maximum number of colorings for each pattern. If it is set, [`PatternMethod::Auto`] uses
    /// color coding.
    pub colorings: Option<u64>,
    /// The target relative error: an estimate stops when its interval is within this fraction of
    /// its total.
    pub error: Option<f64>,
    /// A limit on the wall time for all patterns together, including planning. With
    /// [`PatternMethod::Exact`], the call fails if the counts do not finish in time.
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
            per_vertex: false,
            per_pair: false,
            homomorphisms: false,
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
    /// The names of the columns that identify a row. There are none if only totals are counted.
    pub(crate) fn id_columns(&self) -> Vec<&str> {
        match (self.per_vertex, self.per_pair) {
            (true, _) => vec!["vertex"],
            (_, true) => vec!["first", "second"],
            _ => self.per.iter().map(String::as_str).collect(),
        }
    }

    /// The name of the option that needs a [`Tally`](super::tally::Tally), if one is set.
    pub(super) fn tally(&self) -> Option<&'static str> {
        let set = [self.per_vertex, self.per_pair, self.homomorphisms];
        Some(["`per_vertex`", "`per_pair`", "`homomorphisms`"][set.iter().position(|&is| is)?])
    }

    /// Rejects the options that conflict with the one that [`PatternOptions::tally`] names.
    fn validate_tally(&self) -> Result<()> {
        let Some(name) = self.tally() else { return Ok(()) };
        let in_any_place = self.per_vertex || self.per_pair;
        let problem = if self.per_vertex && self.per_pair {
            "`per_vertex` and `per_pair` give different rows; leave one out".to_owned()
        } else if in_any_place && !self.per.is_empty() {
            format!("{name} and `per` give different rows; leave one out")
        } else if in_any_place && self.homomorphisms {
            format!("{name} counts only copies; use `per` with `homomorphisms`")
        } else if self.wants_color() || self.method == PatternMethod::Lifting {
            let other = if self.per_vertex { ", or estimate one place with `per`" } else { "" };
            format!("{name} is only counted exactly; leave out `method` and `colorings`{other}")
        } else if self.time.is_some() {
            format!("`time` cannot limit a count with {name}; leave it out")
        } else if self.colorings.is_some() {
            format!("{name} is only counted exactly; leave out `colorings`")
        } else {
            return Ok(());
        };
        Err(Error::Usage(problem))
    }

    /// Why color coding cannot count this pattern, if it cannot.
    pub(super) fn color_obstacle(&self, pattern: &Pattern) -> Option<String> {
        match pattern.graph.order() {
            _ if self.induced => Some("counts only non-induced copies".to_owned()),
            _ if self.per.len() > 1 => Some("takes only one vertex for `per`".to_owned()),
            order if order > MAX_COLORED_ORDER => Some(format!(
                "takes up to {} vertices, and {:?} has {order}",
                MAX_COLORED_ORDER, pattern.text
            )),
            _ => None,
        }
    }

    /// The relative error at which an estimate stops. `None` if only other limits stop it.
    pub(super) fn target(&self) -> Option<f64> {
        self.error.or((self.colorings.is_none() && self.time.is_none()).then_some(DEFAULT_ERROR))
    }

    /// The relative error for which the estimators are compared.
    pub(super) fn planned_error(&self) -> f64 {
        self.error.unwrap_or(DEFAULT_ERROR)
    }

    pub(super) fn wants_color(&self) -> bool {
        self.method == PatternMethod::Color
            || self.method == PatternMethod::Auto && self.colorings.is_some()
    }

    /// The numbers in `pattern` of the vertices that `per` names.
    fn anchors(&self, pattern: &Pattern) -> Result<Vec<usize>> {
        self.per.iter().map(|name| pattern.vertex("`per`", name)).collect()
    }

    /// Turns each pattern into a query, with its anchors and with its constraints resolved against
    /// the labels and directions of `graph`.
    pub(super) fn queries(
        &self,
        patterns: &[Pattern],
        graph: &Graph,
        context: &Context,
    ) -> Result<Vec<Query>> {
        self.validate(patterns)?;
        self.queries_in(patterns, &graph.outline()?, context)
    }

    /// Like [`Self::queries`], from only the outline of the graph.
    pub(super) fn queries_in(
        &self,
        patterns: &[Pattern],
        graph: &Outline,
        context: &Context,
    ) -> Result<Vec<Query>> {
        let resolved = resolve(patterns, graph, self.induced, context)?;
        let query = |(pattern, graph)| Ok(Query::new(graph, &self.anchors(pattern)?));
        patterns.iter().zip(&resolved).map(query).collect()
    }

    /// Rejects options and patterns that are invalid whatever the graph is.
    pub(crate) fn validate(&self, patterns: &[Pattern]) -> Result<()> {
        validate_shares(self.error, self.confidence)?;
        self.validate_tally()?;
        let repeated =
            self.per.iter().enumerate().find(|(at, name)| self.per[..*at].contains(name));
        let obstacle = patterns.iter().find_map(|pattern| self.color_obstacle(pattern));
        let problem = match (repeated, obstacle.filter(|_| self.wants_color())) {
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
            _ if self.method == PatternMethod::Exact && self.colorings.is_some() => {
                "`colorings` is for estimates, not for `method=exact`; leave it out".to_owned()
            }
            _ if self.method == PatternMethod::Exact
                && self.time.is_some()
                && self.per.len() > 1 =>
            {
                "`time` cannot limit the rows for two or more vertices in `per`; leave it out"
                    .to_owned()
            }
            _ => return patterns.iter().try_for_each(|pattern| self.anchors(pattern).map(drop)),
        };
        Err(Error::Usage(problem))
    }
}

/// Resolves each pattern's constraints against the labels and directions of `graph`, and notes the
/// labels that no vertex has.
pub(super) fn resolve(
    patterns: &[Pattern],
    graph: &Outline,
    induced: bool,
    context: &Context,
) -> Result<Vec<Constrained>> {
    let [names, edge_names] = graph.names();
    Pattern::note_absent_labels(patterns, [names, edge_names], context);
    patterns
        .iter()
        .map(|pattern| pattern.constrained(graph.directed, names, edge_names, induced))
        .collect()
}
