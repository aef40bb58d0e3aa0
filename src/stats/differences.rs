//! Compares an observed count with the counts in random data.

/// Sums over the differences of random counts from the observed count. The differences stay exact
/// even if the counts are too large for a float.
#[derive(Clone)]
pub(crate) struct Differences {
    /// The number of differences so far.
    pub len: u64,
    pub mean: f64,
    /// The sum of the squared deviations from the mean.
    pub squares: f64,
    pub min: f64,
    pub max: f64,
    /// The number of random counts that are at least the observed one, and that are at most it.
    pub more: u64,
    pub fewer: u64,
}

impl Differences {
    pub(crate) fn new() -> Differences {
        let (min, max) = (f64::INFINITY, f64::NEG_INFINITY);
        Differences { len: 0, mean: 0.0, squares: 0.0, min, max, more: 0, fewer: 0 }
    }

    /// `random` − `observed`, rounded only after the subtraction.
    pub(crate) fn between(random: u128, observed: u128) -> f64 {
        let gap = random.abs_diff(observed) as f64;
        if random < observed { -gap } else { gap }
    }

    /// Adds `difference` this many `times`, by the update of Chan, Golub and LeVeque.
    pub(crate) fn add(&mut self, difference: f64, times: u64) {
        if times == 0 {
            return;
        }
        let (before, step) = (self.len as f64, difference - self.mean);
        self.len += times;
        let share = times as f64 / self.len as f64;
        self.mean += step * share;
        self.squares += step * step * before * share;
        (self.min, self.max) = (self.min.min(difference), self.max.max(difference));
        self.more += times * u64::from(difference >= 0.0);
        self.fewer += times * u64::from(difference <= 0.0);
    }

    /// The sample variance of the random counts, of which there must be at least two.
    pub(crate) fn variance(&self) -> f64 {
        self.squares / (self.len - 1) as f64
    }

    /// The z-score of the observed count, or `None` if all random counts are equal.
    pub(crate) fn z(&self) -> Option<f64> {
        // Subtracting from zero avoids a negative zero.
        (self.variance() > 0.0).then(|| (0.0 - self.mean) / self.variance().sqrt())
    }

    /// The p-values for the observed count being high, and for its being low.
    pub(crate) fn p_values(&self) -> [f64; 2] {
        [self.more, self.fewer].map(|counts| (1 + counts) as f64 / (1 + self.len) as f64)
    }
}
