//! Runs an exact census, and decides when `auto` chooses one.

use std::sync::Arc;

use super::{Census, CountOptions, GraphletCount, Method};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exact::{self, Forecast, KERNEL_ORDER, Total};
use crate::graph::{Graph, Outline};
use crate::graphlet::Deletions;
use crate::pieces::{self, Column, Job, Output, Piece, Whole};
use crate::sort;

/// The most processor time and memory for which `auto` counts exactly. Neither depends on the
/// threads or the budget, so the output does not either.
const MAX_SECONDS: f64 = 5.0;
const MAX_BYTES: u64 = 512 << 20;

/// The forecast of an exact count, or `None` if the census is to be sampled.
/// `auto` counts exactly in up to `seconds` if that is above the default limit.
pub(super) fn choose(
    graph: &Graph,
    options: &CountOptions,
    seconds: f64,
) -> Result<Option<Forecast>> {
    let CountOptions { k, induced, method, .. } = *options;
    let attributes = graph.attributes()?;
    let classes = attributes.classes(k)?;
    let encoding = classes.encoding;
    if !induced {
        Deletions::check(encoding)?;
    }
    let is_enumerated = k > KERNEL_ORDER || !encoding.is_plain();
    let default_seconds =
        options.time.map_or(MAX_SECONDS, |time| time.as_secs_f64().min(MAX_SECONDS));
    let seconds = seconds.max(default_seconds);
    // An enumeration visits at least the stars of k − 2 vertices at the largest hub.
    let stars: f64 = (0..k - 3)
        .map(|i| (graph.max_degree() as f64 - i as f64).max(0.0) / (i + 1) as f64)
        .product();
    let hopeless = match k {
        3 => graph.edges() as f64 * exact::EDGE_SECONDS > seconds,
        _ => 20 * graph.edges() > MAX_BYTES || is_enumerated && stars > seconds * 1e8,
    };
    let is_open = method == Method::Auto
        && options.sampling_option().is_none()
        && !hopeless
        && exact::can_count(&classes);
    if method != Method::Exact && !is_open {
        return Ok(None);
    }
    let mut forecast = Forecast::of_classes(graph.csr()?, attributes, k, induced)?;
    let is_modest = forecast.seconds <= seconds && forecast.likely_bytes() <= MAX_BYTES;
    forecast.shared_bytes += graph.allocated_bytes();
    Ok((method == Method::Exact || is_modest).then_some(forecast))
}

/// Counts exactly if [`choose`] says so, and in parts if the whole graph does not fit in the
/// budget.
pub(super) fn count_if_chosen(
    graph: &Graph,
    options: &CountOptions,
    context: &Context,
) -> Result<Option<Census>> {
    let whole = choose(graph, options, 0.0).and_then(|forecast| {
        forecast.map(|forecast| count(graph, &forecast, options, context)).transpose()
    });
    let Err(Error::TooLarge(refusal)) = whole else { return whole };
    let (job, outline) = (CensusJob { k: options.k, induced: options.induced }, graph.outline()?);
    let whole = Whole { csr: graph.csr()?, attributes: graph.attributes()?, keys: None };
    let spare = context.reserving(graph.allocated_bytes());
    let (totals, _) = pieces::count(whole, &job, refusal, &spare)?;
    CensusJob::census(totals, &outline, options, context).map(Some)
}

/// Counts the whole graph at once.
pub(super) fn count(
    graph: &Graph,
    forecast: &Forecast,
    options: &CountOptions,
    context: &Context,
) -> Result<Census> {
    let totals = exact::totals(graph.csr()?, graph.attributes()?, forecast, context)?;
    census(totals, &graph.outline()?, options, context)
}

/// The census of a graph in parts. A count's column is the form of its class.
pub(crate) struct CensusJob {
    pub k: usize,
    pub induced: bool,
}

impl Job for CensusJob {
    fn order(&self) -> usize {
        self.k
    }

    fn count(&self, piece: &Piece, output: &mut Output, context: &Context) -> Result<()> {
        let (csr, attributes) = (piece.csr(), piece.attributes());
        let forecast = Forecast::of_classes(csr, attributes, self.k, self.induced)?;
        for (form, total) in exact::totals(csr, attributes, &forecast, context)? {
            output.cell(Column::from(form), total);
        }
        output.end_totals();
        Ok(())
    }
}

impl CensusJob {
    /// The result, from the job's `totals` in the `whole` graph.
    pub(crate) fn census(
        totals: Vec<(Column, u128)>,
        whole: &Outline,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Census> {
        let totals = totals.into_iter().map(|(form, total)| (form.wrapping_to(), total));
        census(totals.collect(), whole, options, context)
    }
}

fn census(
    mut totals: Vec<Total>,
    graph: &Outline,
    options: &CountOptions,
    context: &Context,
) -> Result<Census> {
    let (k, classes) = (options.k, Arc::new(graph.classes(options.k)?));
    sort::by_key(&mut totals, |&(form, total)| (std::cmp::Reverse(total), form));
    if totals.is_empty() {
        context.note(&format!("no graphlet was found: the graph has no {k} connected vertices"));
    }
    let all = totals.iter().map(|&(_, total)| total).sum::<u128>() as f64;
    let row = |(form, total): (u128, u128)| {
        let count = total as f64;
        GraphletCount {
            form,
            classes: classes.clone(),
            coloring_variance: 0.0,
            count,
            exact: Some(total),
            low: count,
            high: count,
            frequency: count / all,
            hits: 0,
        }
    };
    let graphlets = totals.into_iter().map(row).collect();
    Ok(Census {
        method: Method::Exact,
        graphlets,
        ..Census::new(graph.vertices, graph.edges, options, None).of_classes(&classes)
    })
}
