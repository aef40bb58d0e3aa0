//! Which patterns of a call are counted exactly, and the plans that those share.

use super::exact::ExactPlan;
use super::host::Host;
use super::query::Query;
use super::{PatternMethod, PatternOptions};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graphlet::Pattern;

/// The most processor time for which `auto` counts a pattern exactly.
const MODEST_SECONDS: f64 = 60.0;

/// The same where an error is given, and so an estimate will do.
const QUICK_SECONDS: f64 = 3.0;

pub(super) struct Choice<'a> {
    /// By pattern.
    pub is_exact: Vec<bool>,
    pub plan: ExactPlan<'a>,
    /// The same without anchors, if copies differ in how many rows they count for. The other plan's
    /// `seconds` include this one's.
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
        let modest = if options.error.is_some() { QUICK_SECONDS } else { MODEST_SECONDS };
        let modest = options.time.map_or(modest, |time| time.as_secs_f64().min(modest));
        if options.method != PatternMethod::Auto
            || options.per.len() > 1
            || all.plan.seconds <= modest
        {
            return Ok(all);
        }
        let mut is_exact = Vec::new();
        for (at, query) in queries.iter().enumerate() {
            let alone = || planned((0..queries.len()).map(|other| other == at).collect());
            is_exact.push(
                query.graph.is_void() || queries.len() > 1 && alone()?.plan.seconds <= modest,
            );
        }
        if is_exact == all.is_exact { Ok(all) } else { planned(is_exact) }
    }
}

fn has_cases(query: &Query) -> bool {
    query.cases().and(query.unanchored().cases()).is_some()
}

impl PatternOptions {
    /// How a pattern is estimated if it is. `Auto` is left only where both estimators apply.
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
