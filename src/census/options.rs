//! The options of a census.

use std::path::PathBuf;
use std::time::Duration;

use crate::census::tuning;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::graphlet::Classes;
use crate::lifting::LARGEST_K;
use crate::stats::validate_shares;
use crate::urn::Palette;

/// This is more than any machine draws in years, and small enough that sums of samples stay exact.
pub(super) const MOST_SAMPLES: u64 = 1 << 50;

/// Above this k, a dense graphlet contains too many other graphlets to list them.
const LARGEST_NON_INDUCED: usize = 8;

/// Up to this k, counting each graphlet's spanning trees by shape takes little time.
pub(super) const LARGEST_BY_SHAPE: usize = 8;

/// Below this bias, no graph has a colorful copy, and squared probabilities underflow.
const LEAST_BIAS: f64 = 1e-7;

/// How graphlets are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Counts exactly if that is predicted to take seconds and no option asks for sampling.
    /// Otherwise it uses `Combined`. With a bias or above k = 10, it uses color coding alone. If
    /// the tables do not fit, it uses lifting alone.
    #[default]
    Auto,
    /// Counts every copy.
    Exact,
    /// Color coding that gives more samples to the shapes of tree that yield rare graphlets.
    Adaptive,
    /// Color coding that draws all colorful trees with equal probability.
    Uniform,
    /// Grows connected sets vertex by vertex, with the same effort for each graphlet. It works up
    /// to k = 12.
    Lifting,
    /// Runs color coding and lifting, and weights them for each graphlet by their noise. It works
    /// up to k = 12.
    Combined,
}

impl Method {
    /// The method's name, as the option `method` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Method::Auto => "auto",
            Method::Exact => "exact",
            Method::Adaptive => "adaptive",
            Method::Uniform => "uniform",
            Method::Lifting => "lifting",
            Method::Combined => "combined",
        }
    }

    pub(crate) fn lifts(self) -> bool {
        matches!(self, Method::Lifting | Method::Combined)
    }
}

/// The options of [`count`](crate::count). The run ends at the first limit that it reaches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CountOptions {
    /// The number of vertices of a graphlet, from 3 to 16.
    pub k: usize,
    /// How to count.
    pub method: Method,
    /// Whether to count induced copies, which have no further edges among their vertices. For
    /// non-induced counts, `k` is at most 8.
    pub induced: bool,
    /// Stops after this many samples, counting color coding's samples and lifting's particles
    /// together. If no limit at all is given, the default is a million, or more on a graph whose
    /// tables take long to build.
    pub samples: Option<u64>,
    /// Stops when each graphlet with a frequency of at least `min_frequency` has an interval within
    /// this fraction of its count.
    pub error: Option<f64>,
    /// `error` applies to the graphlets with at least this frequency. Zero means all that were
    /// found.
    pub min_frequency: f64,
    /// Stops after this wall time. The first round of samples is always finished.
    pub time: Option<Duration>,
    /// The number of colorings, or with `error` the number to start with. By default, building
    /// their tables takes about as long as drawing the samples.
    pub colorings: Option<u64>,
    /// Turns on biased coloring, and gives the probability of each color but one. It is at most
    /// 1/k. A bias makes the tables smaller and the intervals wider.
    pub bias: Option<f64>,
    /// The same graph, options and seed give the same result, unless `time` ends the run.
    pub seed: u64,
    /// The probability that an interval holds the true count.
    pub confidence: f64,
    /// A folder in which the run is saved, so that [`resume`](crate::resume) can finish or extend
    /// it. If the folder holds a session with the same graph and options, that session continues.
    pub session: Option<PathBuf>,
    /// How much of `time` was spent before the call.
    pub(crate) head_start: Duration,
    /// The number of samples if no limit is given.
    pub(crate) default_samples: u64,
    /// Whether the samplers ignore the graph's directions and labels, because the caller handles
    /// them.
    pub(crate) shapes_only: bool,
}

impl CountOptions {
    /// The defaults, for graphlets of `k` vertices.
    pub fn new(k: usize) -> CountOptions {
        CountOptions {
            k,
            method: Method::Auto,
            induced: true,
            samples: None,
            error: None,
            min_frequency: 0.001,
            time: None,
            colorings: None,
            bias: None,
            seed: 0,
            confidence: 0.95,
            session: None,
            head_start: Duration::ZERO,
            default_samples: tuning::DEFAULT_SAMPLES,
            shapes_only: false,
        }
    }

    /// The directions and labels by which the samplers distinguish graphlets in `graph`.
    pub(super) fn classes(&self, graph: &Graph) -> Result<Classes> {
        if self.shapes_only {
            Ok(Classes::plain(self.k))
        } else {
            graph.attributes()?.classes(self.k)
        }
    }

    pub(super) fn has_limit(&self) -> bool {
        self.samples.is_some() || self.error.is_some() || self.time.is_some()
    }

    /// The name of an option that is set and applies only to sampling, if there is one.
    pub(crate) fn sampling_option(&self) -> Option<&'static str> {
        let samples = self.samples.map(|_| "`samples`");
        let session = self.session.as_ref().map(|_| "`session`");
        samples
            .or(self.colorings.map(|_| "`colorings`"))
            .or(self.bias.map(|_| "`bias`"))
            .or(session)
    }

    pub(super) fn palette(&self) -> Palette {
        Palette { k: self.k, bias: self.bias }
    }

    /// Whether color coding may be adaptive. In a combined run, the pilots decide.
    pub(super) fn may_adapt(&self) -> bool {
        self.method == Method::Adaptive
            || self.method == Method::Combined && self.k <= LARGEST_BY_SHAPE
    }

    /// The time limit, if it is the only limit.
    pub(super) fn only_time(&self) -> Option<Duration> {
        self.time.filter(|_| self.samples.is_none() && self.error.is_none())
    }

    /// The limit on the number of samples, if there is one.
    pub(super) fn most_samples(&self) -> Option<u64> {
        self.samples.or((!self.has_limit()).then_some(self.default_samples))
    }

    /// Rejects options that are invalid for every graph.
    pub(crate) fn validate(&self) -> Result<()> {
        let CountOptions { k, method, min_frequency, .. } = *self;
        let samples = self.most_samples().unwrap_or(MOST_SAMPLES);
        validate_shares(self.error, self.confidence)?;
        if self.method == Method::Exact
            && let Some(option) = self.sampling_option().or(self.time.map(|_| "`time`"))
        {
            return Err(Error::Usage(format!(
                "{option} is for sampling, not for `method=exact`; leave one of them out"
            )));
        }
        let problem = match self.colorings {
            _ if !(3..=16).contains(&k) => {
                format!("`k` is {k}, but graphlets have 3 to 16 vertices; up to 12 is practical")
            }
            _ if !self.induced && k > LARGEST_NON_INDUCED => format!(
                "`induced=false` goes up to `k={LARGEST_NON_INDUCED}`, not {k}; `pattern()` \
                 counts the non-induced copies of larger patterns one by one"
            ),
            _ if method.lifts() && k > LARGEST_K => format!(
                "`method={}` goes up to `k={LARGEST_K}`, not {k}; take `method=uniform`", method.name()),
            _ if method.lifts() && self.bias.is_some() => format!(
                "`bias` is for color coding alone, not for `method={}`; leave one of them out", method.name()),
            Some(_) if method == Method::Lifting => "`method=lifting` has no colorings; leave out `colorings`, or take `method=combined`".to_owned(),
            _ if !(1..=MOST_SAMPLES).contains(&samples) => {
                format!("`samples` is {samples}, but must be from 1 to 10^15; try 1M")
            }
            _ if !(0.0..=1.0).contains(&min_frequency) => format!(
                "`min_frequency` is {min_frequency}, but must be from 0 to 1; 0.001 is one \
                 occurrence in a thousand, and 0 is every graphlet that is found"
            ),
            _ if self.bias.is_some_and(|bias| !(LEAST_BIAS..=1.0 / k as f64).contains(&bias)) => {
                format!(
                    "`bias` is {}, but must be from {LEAST_BIAS:e} to 1/{k}, which is no bias; \
                     try 0.01",
                    self.bias.unwrap_or_default()
                )
            }
            _ if self.time == Some(Duration::ZERO) => {
                "`time` is 0, but must be longer; try 90s or 10m".to_owned()
            }
            Some(0) => "`colorings` is 0, but must be at least 1; or leave it out".to_owned(),
            Some(colorings) if colorings > samples => format!(
                "{colorings} colorings cannot share {samples} samples; raise `samples` to \
                 {colorings} or more, or lower `colorings`"
            ),
            _ => return Ok(()),
        };
        Err(Error::Usage(problem))
    }
}
