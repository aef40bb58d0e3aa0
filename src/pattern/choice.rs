//! Decides which patterns of a call are counted exactly, and builds one shared plan for them.

use super::exact::ExactPlan;
use super::host::Host;
use super::options::{PatternMethod, PatternOptions};
use super::query::Query;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graphlet::Pattern;

/// `auto` counts a pattern exactly if that is predicted to take at most this much processor time.
const MAX_EXACT_SECONDS: f64 = 60.0;

/// The lower threshold that applies when `error` is set, since the user then accepts an estimate.
const MAX_EXACT_SECONDS_WITH_ERROR: f64 = 3.0;

pub(super) struct Choice<'a> {
    /// For each pattern, whether it is counted exactly.
    pub is_exact: Vec<bool>,
    pub plan: ExactPlan<'a>,
    /// A plan for the same queries without anchors. It is needed if copies contribute to different
    /// numbers of rows, so that the totals cannot be derived from the rows. `plan.seconds` includes
    /// the time of this plan.
    pub totals: Option<ExactPlan<'a>>,
}

impl<'a> Choice<'a> {
    pub(super) fn new(
        graph: Host<'a>,
        patterns: &[Pattern],
        queries: &[Query],
        options: &PatternOptions,
        context: &Context,
    ) -> Result<Choice<'a>> {
        let planned = |is_exact: Vec<bool>| -> Result<Choice<'a>> {
            let exact = queries.iter().zip(&is_exact).filter(|(_, is)| **is);
            let exact: Vec<Query> = exact.map(|(query, _)| query.clone()).collect();
            let mut plan = ExactPlan::new(graph, &exact, options.induced, context)?;
            let whole: Vec<Query> = exact.iter().map(Query::unanchored).collect();
            let totals = (plan.anchors > 0 && whole.iter().any(Query::is_ambiguous))
                .then(|| ExactPlan::new(graph, &whole, options.induced, context))
                .transpose()?;
            plan.seconds += totals.as_ref().map_or(0.0, |totals| totals.seconds);
            Ok(Choice { is_exact, plan, totals })
        };
        if options.wants_color() || options.method == PatternMethod::Lifting {
            if let Some(at) =
                queries.iter().position(|query| options.wants_color() && !has_cases(query))
            {
                return Err(too_many_cases(&patterns[at]));
            }
            return planned(queries.iter().map(|query| query.graph.is_void()).collect());
        }
        let all = planned(vec![true; queries.len()])?;
        let max_seconds =
            if options.error.is_some() { MAX_EXACT_SECONDS_WITH_ERROR } else { MAX_EXACT_SECONDS };
        let max_seconds =
            options.time.map_or(max_seconds, |time| time.as_secs_f64().min(max_seconds));
        if options.method != PatternMethod::Auto
            || options.per.len() > 1
            || all.plan.seconds <= max_seconds
        {
            return Ok(all);
        }
        let mut is_exact = Vec::new();
        for (at, query) in queries.iter().enumerate() {
            let alone = || planned((0..queries.len()).map(|other| other == at).collect());
            is_exact.push(
                query.graph.is_void() || queries.len() > 1 && alone()?.plan.seconds <= max_seconds,
            );
        }
        if is_exact == all.is_exact { Ok(all) } else { planned(is_exact) }
    }
}

fn has_cases(query: &Query) -> bool {
    query.cases().and(query.unanchored().cases()).is_some()
}

impl PatternOptions {
    /// The method to use if `pattern` is estimated. Returns `Auto` only if both estimators apply.
    pub(super) fn estimator(&self, pattern: &Pattern, query: &Query) -> PatternMethod {
        match self.method {
            _ if self.wants_color() => PatternMethod::Color,
            PatternMethod::Auto if self.color_obstacle(pattern).is_none() && has_cases(query) => {
                PatternMethod::Auto
            }
            _ => PatternMethod::Lifting,
        }
    }
}

fn too_many_cases(pattern: &Pattern) -> Error {
    Error::Usage(format!(
        "one subgraph can match {:?} in too many ways for color coding; give all its vertices \
         labels and all its edges arcs, or use `method=lifting` or `method=exact`",
        pattern.text
    ))
}
