//! The result of a search for motifs, and warnings about its weaknesses.

use super::MotifOptions;
use super::spread::{Spread, Spreads};
use crate::census::{Census, GraphletCount};
use crate::context::Context;
use crate::graph::NullModel;
use crate::readable::{estimate, grouped, quantity};
use crate::sort;
use crate::stats::{Differences, StoppedBy};

/// A graphlet is called significant if its `q` is below this.
pub(crate) const LEVEL: f64 = 0.05;

/// Each graphlet's count beside its counts in random graphs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Motifs {
    /// The real graph's own census, which also tells how each random graph was counted.
    pub census: Census,
    /// The properties of the real graph that the random graphs kept.
    pub null: NullModel,
    /// The number of random graphs that were counted.
    pub random: u64,
    /// The number of attempted switches for each edge.
    pub swaps: u64,
    /// The fraction of the attempted switches that were accepted, if any were attempted.
    pub accepted: Option<f64>,
    /// What ended the run before all random graphs were counted.
    pub stopped_by: Option<StoppedBy>,
    /// The graphlets of the real graph and of all random graphs, highest `z` first.
    pub graphlets: Vec<Motif>,
    sidedness: Sidedness,
}

/// Whether the real graph has two sides, and whether the random graphs keep them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sidedness {
    None,
    /// The graph is bipartite but was not read as two-sided, so switching may make odd cycles.
    Undeclared,
    Kept {
        /// Whether all vertices of a side have the same label.
        decide_labels: bool,
    },
}

/// One graphlet's significance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Motif {
    /// The graphlet with its count in the real graph, which may be 0.
    pub graphlet: GraphletCount,
    /// The mean of its counts in the random graphs.
    pub mean: f64,
    /// The standard deviation of those counts, including any sampling noise.
    pub sd: f64,
    /// (count − `mean`) / `sd`, or `None` if `sd` is 0.
    pub z: Option<f64>,
    /// The fraction of all graphs, including the real one, that have at least as many copies.
    pub p_more: f64,
    /// The fraction of all graphs, including the real one, that have at most as many copies.
    pub p_fewer: f64,
    /// Twice the smaller of `p_more` and `p_fewer`, adjusted for testing all graphlets by the
    /// method of Benjamini and Hochberg.
    pub q: f64,
    /// `z` divided by the length of the vector of all `z`.
    pub profile: Option<f64>,
    /// The approximate fraction of `sd`² that is sampling noise.
    pub noise: f64,
    /// The real count minus the mean, the minimum and the maximum of the random counts.
    pub(crate) excess: [f64; 3],
}

impl Motif {
    fn new(spread: Spread, random: u64) -> Motif {
        let Spread { real, differences, noise } = spread;
        let Differences { mean, min, max, .. } = differences;
        let (variance, [p_more, p_fewer]) = (differences.variance(), differences.p_values());
        // Subtracting from zero avoids a negative zero.
        let excess = [mean, min, max].map(|distance| 0.0 - distance);
        Motif {
            mean: (real.count + mean).max(0.0),
            sd: variance.sqrt(),
            z: differences.z(),
            p_more,
            p_fewer,
            q: (2.0 * p_more.min(p_fewer)).min(1.0),
            profile: None,
            noise: if noise > 0.0 { (noise / random as f64 / variance).min(1.0) } else { 0.0 },
            excess,
            graphlet: real,
        }
    }

    /// The sort key, which is `z`. A graphlet without a `z` comes first if it has more copies than
    /// the random graphs, and otherwise last.
    pub(crate) fn rank(&self) -> f64 {
        let excess = self.excess[0];
        self.z.unwrap_or(if excess == 0.0 { f64::MIN } else { excess * f64::INFINITY })
    }
}

/// Something that a reader should know before trusting the result.
pub(crate) struct Weakness {
    pub fact: String,
    /// The remedy, which names options in backticks.
    remedy: String,
}

impl Motifs {
    pub(super) fn new(
        real: &Census,
        spreads: Spreads,
        accepted: u64,
        stopped_by: Option<StoppedBy>,
        sidedness: Sidedness,
        options: &MotifOptions,
    ) -> Motifs {
        let MotifOptions { null, swaps, .. } = *options;
        let random = spreads.graphs;
        let mut rows =
            Vec::from_iter(spreads.finish().into_iter().map(|spread| Motif::new(spread, random)));
        sort::by(&mut rows, |a, b| a.q.total_cmp(&b.q));
        let (tests, mut least) = (rows.len() as f64, 1.0f64);
        for (before, row) in rows.iter_mut().enumerate().rev() {
            least = least.min(row.q * tests / (before + 1) as f64);
            row.q = least;
        }
        sort::by(&mut rows, |a, b| {
            b.rank().total_cmp(&a.rank()).then(a.graphlet.form.cmp(&b.graphlet.form))
        });
        let length = rows.iter().filter_map(|row| row.z).map(|z| z * z).sum::<f64>().sqrt();
        for row in &mut rows {
            row.profile = row.z.map(|z| if length > 0.0 { z / length } else { 0.0 });
        }
        let attempts = random as f64 * swaps as f64 * real.edges as f64;
        let has_attempts = null.switches() && attempts > 0.0;
        let accepted = has_attempts.then(|| accepted as f64 / attempts);
        Motifs {
            census: real.clone(),
            null,
            random,
            swaps,
            accepted,
            stopped_by,
            graphlets: rows,
            sidedness,
        }
    }

    /// Whether the random graphs kept the two sides of the real one.
    #[cfg(feature = "cli")]
    pub(crate) fn keeps_sides(&self) -> bool {
        matches!(self.sidedness, Sidedness::Kept { .. })
    }

    /// Whether the counts are estimates.
    #[cfg(feature = "cli")]
    pub(crate) fn is_sampled(&self) -> bool {
        self.census.method != crate::Method::Exact
    }

    pub(crate) fn weaknesses(&self) -> impl Iterator<Item = Weakness> {
        [
            self.lost_sides(),
            self.few_swaps(),
            self.one_label(),
            self.one_edge_label(),
            self.few_graphs(),
            self.much_noise(),
        ]
        .into_iter()
        .flatten()
    }

    fn lost_sides(&self) -> Option<Weakness> {
        let has_switched = self.accepted.is_some_and(|share| share > 0.0);
        (self.sidedness == Sidedness::Undeclared && has_switched).then(|| Weakness {
            fact: "the graph is bipartite, but it was not read as two-sided, so the random graphs \
                   may have triangles and other odd cycles"
                .into(),
            remedy: "to keep the sides, read it with `bipartite=true` from an edge list that has \
                     one side in each column"
                .into(),
        })
    }

    fn few_swaps(&self) -> Option<Weakness> {
        /// The least number of accepted switches for each edge. Each switch moves two edges, so one
        /// edge in 400 has then never moved.
        const ENOUGH: f64 = 3.0;
        let share = self.accepted.filter(|share| share * (self.swaps as f64) < ENOUGH)?;
        Some(if share == 0.0 {
            Weakness {
                fact: "no swap was accepted, so each random graph is the real one".into(),
                remedy: match self.null {
    NullModel::Types => "its degrees and labels may allow no other; join some labels, or raise `swaps`",
    _ => "its degrees may allow no other, or else raise `swaps`",
}.into(),
            }
        } else {
            Weakness {
                fact: format!(
                    "only {} swaps were accepted for each edge, so the random graphs are still \
                     like the real one",
                    estimate(share * self.swaps as f64)
                ),
                remedy: format!("pass `swaps={}`", (2.0 * ENOUGH / share).ceil()),
            }
        })
    }

    fn one_label(&self) -> Option<Weakness> {
        let is_single = self.census.labels.as_ref().is_some_and(|labels| labels.len() < 2);
        let is_by_side = self.sidedness == Sidedness::Kept { decide_labels: true };
        let vertices = if is_single { "all vertices" } else { "all vertices of a side" };
        (self.null == NullModel::Labels && (is_single || is_by_side)).then(|| Weakness {
            fact: format!("{vertices} have one label, so each random graph is the real one"),
            remedy: "check the labels, or pass `null=degrees`".into(),
        })
    }

    fn one_edge_label(&self) -> Option<Weakness> {
        let is_single = self.census.edge_labels.as_ref().is_some_and(|labels| labels.len() < 2);
        (self.null == NullModel::EdgeLabels && is_single).then(|| Weakness {
            fact: "all edges have one label, so each random graph is the real one".into(),
            remedy: "check the edge labels, or pass `null=degrees`".into(),
        })
    }

    /// Warns of too few random graphs: a count lies outside those of all random graphs and is still
    /// not significant, or no count could be significant.
    fn few_graphs(&self) -> Option<Weakness> {
        let floor = 1.0 / (1 + self.random) as f64;
        let beyond = || self.graphlets.iter().filter(|row| row.p_more.min(row.p_fewer) == floor);
        let is_weak = 2.0 * floor >= LEVEL || beyond().any(|row| row.q >= LEVEL);
        let needed = 2.0 / LEVEL * self.graphlets.len() as f64 / beyond().count().max(1) as f64;
        (is_weak && !self.graphlets.is_empty()).then(|| Weakness {
            fact: format!(
                "{} random graphs show no p below {}, so among {} even a count beyond all of theirs \
                 misses q < {LEVEL}",
                grouped(self.random),
                estimate(floor),
                quantity(self.graphlets.len() as u64, "graphlet", "graphlets"),
            ),
            remedy: match self.null {
    NullModel::Against => format!("give {} or more in `against`", needed.ceil()),
    _ => format!("pass `random={}` or more", needed.ceil()),
},
        })
    }

    fn much_noise(&self) -> Option<Weakness> {
        let noisy = self.graphlets.iter().filter(|row| row.noise > 0.5).count() as u64;
        (noisy > 0).then(|| Weakness {
            fact: format!(
                "sampling noise is over half of the variance for {} of {}, whose z is then too \
                 near 0",
                grouped(noisy),
                quantity(self.graphlets.len() as u64, "graphlet", "graphlets"),
            ),
            remedy: "raise `samples`, or pass `method=exact`".into(),
        })
    }

    /// Reports an early end and each weakness as notes.
    pub(super) fn tell(&self, context: &Context) {
        let after = format!("after {} random graphs", grouped(self.random));
        match self.stopped_by {
            Some(StoppedBy::Time) => context.note(&format!("stopped by `time` {after}")),
            Some(StoppedBy::Memory) => context.note(&format!(
                "stopped by `memory` {after}, as their graphlets fill it; raise it to go further"
            )),
            _ => {}
        }
        for Weakness { fact, remedy } in self.weaknesses() {
            context.note(&format!("warning: {fact}; {remedy}"));
        }
    }
}
