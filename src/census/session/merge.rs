//! Merges several sessions into one result.

use std::path::PathBuf;

use super::manifest::attributes;
use super::{Manifest, Session};
use crate::census::collect::Tallies;
use crate::census::{Census, CountOptions, Method, StoppedBy, estimate};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::mention::verbatim;
use crate::sort;

/// The options of [`merge`]. An option that is not given is taken from the sessions, which must
/// agree on it.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MergeOptions {
    /// Whether to give induced counts. Either kind can come from any session.
    pub induced: Option<bool>,
    /// The probability that an interval holds the true count.
    pub confidence: Option<f64>,
}

/// Combines sessions that have the same graph, directions, labels, k and bias, and different seeds.
/// Each session is weighted by its samples, and their order makes no difference. The graph itself
/// is not needed.
pub fn merge(dirs: &[PathBuf], options: &MergeOptions, context: &Context) -> Result<Census> {
    let mut parts = Vec::new();
    for dir in dirs {
        parts.push((Session::open(dir, false)?.manifest(), dir));
    }
    sort::by_key(&mut parts, |(manifest, _)| manifest.seed);
    let Some((first, first_dir)) = parts.first() else {
        return Err(Error::Usage("there is nothing to merge; name at least one session".into()));
    };
    for pair in parts.windows(2) {
        if let Some(problem) = obstacle(&pair[0].0, &pair[1].0, options) {
            return Err(Error::Usage(format!(
                "cannot merge {} and {}: {problem}",
                verbatim(pair[0].1),
                verbatim(pair[1].1)
            )));
        }
    }
    let drawn = parts.iter().filter(|(manifest, _)| manifest.samples_done > 0);
    let samplers: Vec<Method> = drawn.map(|(manifest, _)| manifest.options().method).collect();
    // The sessions' limits and numbers of colorings no longer matter, and may be invalid for the
    // merged method.
    let options = CountOptions {
        method: sampler_of_all(&samplers),
        induced: options.induced.unwrap_or(first.induced),
        confidence: options.confidence.unwrap_or(first.options().confidence),
        bias: first.bias,
        seed: first.seed,
        ..CountOptions::new(first.k)
    };
    options.validate()?;
    context.install(|| {
        let catalog = Session::open(first_dir, false)?.catalog()?;
        let mut tallies = Tallies::default();
        for (manifest, dir) in &parts {
            // The sessions are opened one at a time, because there may be more than the limit on
            // open files.
            let own = Session::open(dir, false)?.tallies(&catalog, context)?;
            if manifest.stopped_by().is_none() {
                context.note(&format!(
                    "{} is unfinished, and gives the {} samples that it has",
                    verbatim(dir),
                    own.samples()
                ));
            }
            tallies.merge(own);
        }
        if tallies.samples() == 0 {
            return Err(Error::NotFound(
                "the sessions have no samples yet; finish them with `resume()`".into(),
            ));
        }
        let shared = first
            .stopped_by()
            .filter(|&limit| parts.iter().all(|part| part.0.stopped_by() == Some(limit)));
        let stopped_by = shared.or(Some(StoppedBy::Samples));
        let census = Census::new(first.graph.vertices, first.graph.edges, &options, stopped_by);
        estimate::census(census, &tallies, &catalog, &options, context)
    })
}

/// The method that is reported for a result merged from these `samplers`.
fn sampler_of_all(samplers: &[Method]) -> Method {
    match samplers.iter().any(|sampler| sampler.lifts()) {
        true if samplers.iter().all(|&sampler| sampler == Method::Lifting) => Method::Lifting,
        true => Method::Combined,
        false if samplers.contains(&Method::Adaptive) => Method::Adaptive,
        false => Method::Uniform,
    }
}

fn obstacle(a: &Manifest, b: &Manifest, options: &MergeOptions) -> Option<String> {
    let confidences = [a, b].map(|manifest| manifest.options().confidence);
    let [own, other] = [a.wanted(), b.wanted()].map(attributes);
    Some(match () {
        _ if own != other => format!("one has {own} and the other {other}; leave one out"),
        _ if a.edge_labels != b.edge_labels => {
            "they have different edge labels; leave one out".to_owned()
        }
        _ if a.labels != b.labels => "they have different labels; leave one out".to_owned(),
        _ if a.graph.hash != b.graph.hash && (a.labels.is_some() || a.edge_labels.is_some()) => {
            "their graphs differ, in edges or in the vertices' labels; leave one out".to_owned()
        }
        _ if a.graph.hash != b.graph.hash => {
            "they are on different graphs; leave one out".to_owned()
        }
        _ if a.k != b.k => format!("one has `k={}` and the other `k={}`; leave one out", a.k, b.k),
        _ if a.bias != b.bias => "they differ in `bias`; leave one out".to_owned(),
        _ if a.seed == b.seed => format!(
            "both have the seed {}, so the same samples would count twice; run each with its own \
             `seed`",
            a.seed
        ),
        _ if a.induced != b.induced && options.induced.is_none() => {
            "only one is induced; choose with `induced=true` or `induced=false`".to_owned()
        }
        _ if confidences[0] != confidences[1] && options.confidence.is_none() => {
            "they differ in their confidence; choose one with `confidence`".to_owned()
        }
        _ => return None,
    })
}
