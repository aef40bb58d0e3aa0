//! The wording and the number formats that plain-text tables and HTML pages share.

use crate::census::{Census, GraphletCount};
use crate::graphlet::Pattern;
use crate::pattern::{PatternCount, PatternMethod};
use crate::readable::{a_graph, estimate, grouped, quantity};
use crate::significance::{Motif, Motifs};
use crate::sort;

/// The first word of a heading, which says whether the counts are induced.
pub(super) fn induced(is_induced: bool) -> &'static str {
    if is_induced { "Induced" } else { "Non-induced" }
}

/// The first line of the heading, which says what was counted.
pub(super) fn title(census: &Census) -> String {
    let kind = induced(census.induced);
    let directed = if census.directed { " directed" } else { "" };
    let labelled = if census.labels.is_some() { " labelled" } else { "" };
    let edges = if census.edge_labels.is_some() { " edge-labelled" } else { "" };
    let graph = a_graph(census.vertices, census.edges);
    format!("{kind}{directed}{labelled}{edges} graphlets on {} vertices, in {graph}", census.k)
}

/// Formats a graphlet's labels for display, on one line and in the order of its vertices. Labels
/// that would be ambiguous are quoted.
pub(super) fn labels(labels: &[&str]) -> String {
    let one = |label: &&str| {
        let needs_quotes =
            label.is_empty() || label.contains([',', '"']) || label.contains(char::is_control);
        if needs_quotes { format!("{label:?}") } else { (*label).to_owned() }
    };
    labels.iter().map(one).collect::<Vec<_>>().join(", ")
}

/// A graphlet's count, formatted for display.
pub(super) fn count(graphlet: &GraphletCount) -> String {
    graphlet.exact.map_or_else(|| estimate(graphlet.count), grouped)
}

/// A graphlet's relative error, formatted for display.
pub(super) fn error(graphlet: &GraphletCount) -> String {
    match 100.0 * graphlet.error() {
        _ if graphlet.exact.is_some() => "exact".to_owned(),
        // Rounded up, so that no estimate looks exact.
        error @ ..10.0 => format!("±{:.1}%", (error * 10.0).ceil() / 10.0),
        error => format!("±{}%", error.ceil()),
    }
}

/// The z-score, formatted for display.
pub(super) fn z(motif: &Motif) -> String {
    motif.z.map_or_else(|| "none".to_owned(), |z| format!("{z:+.1}"))
}

/// The mean, formatted for display. A large mean keeps all its integer digits, because the random
/// graphs may differ only in the last of them.
pub(super) fn mean(motif: &Motif) -> String {
    match motif.mean {
        mean @ 100.0..1e15 => grouped(mean.round() as u64),
        mean => estimate(mean),
    }
}

/// The `limit` most significant graphlets, in the order in which the result lists them.
pub(super) fn extremes(motifs: &Motifs, limit: usize) -> Vec<&Motif> {
    let mut places: Vec<usize> = (0..motifs.graphlets.len()).collect();
    let key = |&at: &usize| (motifs.graphlets[at].q, -motifs.graphlets[at].z.map_or(0.0, f64::abs));
    sort::by(&mut places, |a, b| key(a).partial_cmp(&key(b)).expect("no q or z is NaN"));
    places.truncate(limit);
    places.sort_unstable();
    places.into_iter().map(|at| &motifs.graphlets[at]).collect()
}

/// A pattern with its label constraints, formatted for display.
pub(super) fn pattern(pattern: &Pattern) -> String {
    let constraint = |(vertex, label)| format!("{vertex}={}", labels(&[label]));
    let wanted = Vec::from_iter(pattern.all_labels().map(constraint)).join(", ");
    let text = pattern.text();
    if wanted.is_empty() { text.to_owned() } else { format!("{text} where {wanted}") }
}

/// How a pattern was counted: "exact", or the number of colorings or replicates.
pub(super) fn effort(total: &PatternCount) -> String {
    match total.method {
        PatternMethod::Color => quantity(total.colorings, "coloring", "colorings"),
        PatternMethod::Lifting => quantity(total.replicates, "replicate", "replicates"),
        _ => "exact".to_owned(),
    }
}
