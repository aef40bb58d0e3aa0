//! Improves the rates from the particles of some replicates.

use super::fit::{self, Point, bounded};
use super::rates::{self, Model, Order, Rates};
use super::tables::Table;
use crate::context::map_range;
use crate::lifting::Replicate;
use crate::lifting::neighbors::tiers::EVEN_TIERS;
use crate::lifting::tuning;

/// One particle, as a replicate has recorded it.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub class: u32,
    /// The tiers of the particle's members in canonical order, with four bits for each.
    pub tiers: u32,
    /// The degree of its newest member.
    pub degree: u32,
    /// The particle's damped weight, which set the sampling rates of its children.
    pub weight: f32,
    /// The particle's value, estimated from its sampled descendants, times `weight`.
    pub value: f32,
}

/// What one replicate has recorded for learning. Both lists are indexed by order, below k.
pub(crate) struct Lesson {
    pub(super) samples: Vec<Vec<Sample>>,
    /// The estimated count of each graphlet, from order 3 on.
    pub(super) counts: Vec<Vec<f64>>,
}

impl Lesson {
    pub(super) fn new(k: usize) -> Lesson {
        let zeros = |order: usize| vec![0.0; Table::of(order.max(1)).forms.len()];
        Lesson { samples: vec![Vec::new(); k], counts: (0..k).map(zeros).collect() }
    }
}

/// The predicted number, work and variance of one order's particles, if the refitted models are
/// used and [`Order::scale`] is unchanged.
#[derive(Clone, Copy, Default)]
struct Forecast {
    particles: f64,
    work: f64,
    /// The variance that the particles would add, computed with the power 1.5 as in `fit`.
    variance: f64,
}

impl Rates {
    /// Updates the rates from `replicates`. Each must have a [`Lesson`], and must have been drawn
    /// at the current rates. `particles` is the planned size of each replicate.
    pub(crate) fn learn(&mut self, replicates: &[Replicate], particles: u64) {
        let k = self.k();
        let lessons: Vec<&Lesson> = replicates.iter().flat_map(|one| &one.lesson).collect();
        self.update_counts(replicates, &lessons, particles);
        let planned = (lessons.len() as u64 * particles) as f64;
        let refit = |order| refit(&mut self.orders[order], k, order, &lessons, planned);
        let forecasts: Vec<Forecast> = (1..k).map(refit).collect();
        if forecasts.iter().all(|forecast| forecast.particles > 0.0) {
            self.share_work(&forecasts, planned);
        }
    }

    fn update_counts(&mut self, replicates: &[Replicate], lessons: &[&Lesson], particles: u64) {
        let (k, number) = (self.k(), replicates.len() as f64);
        let mut sums = vec![0.0; self.variances.len()];
        let mut squares = sums.clone();
        for count in replicates.iter().flat_map(|replicate| &replicate.counts) {
            sums[count.class as usize] += count.copies;
            squares[count.class as usize] += count.copies * count.copies;
        }
        for ((variance, sum), squares) in self.variances.iter_mut().zip(&sums).zip(squares) {
            let relative = (number * squares / (sum * sum) - 1.0) * number / (number - 1.0);
            *variance = if relative > 0.0 { bounded(relative * particles as f64) } else { 0.0 };
        }

        // Later replicates have better rates, so their weight grows faster than their size.
        let weight = libm::pow(number * particles as f64, 1.5);
        self.evidence += weight;
        for order in 3..=k {
            for (class, count) in self.orders[order].counts.iter_mut().enumerate() {
                let smaller = || lessons.iter().map(|lesson| lesson.counts[order][class]).sum();
                let sum: f64 = if order == k { sums[class] } else { smaller() };
                let mean = *count + (sum / number - *count) * weight / self.evidence;
                *count = if mean > 0.0 { bounded(mean) } else { 0.0 };
            }
        }
    }

    /// Divides the work among the orders. The sum of their variances is least if each order gets
    /// work in proportion to √(variance × work) of its forecast.
    fn share_work(&mut self, forecasts: &[Forecast], planned: f64) {
        let (k, measured) = (self.k(), tuning::MEASURED_WORK_FRACTION);
        let need = |forecast: &Forecast| (forecast.variance * forecast.work).sqrt();
        let needs = forecasts.iter().map(need).sum::<f64>().max(f64::MIN_POSITIVE);
        let particles = |(order, forecast): (usize, &Forecast)| {
            let work = measured * need(forecast) / needs
                + (1.0 - measured) * rates::default_work_fraction(k, order);
            work * forecast.particles / forecast.work
        };
        let particles: Vec<f64> = (1..).zip(forecasts).map(particles).collect();
        let all: f64 = particles.iter().sum();
        self.work = 1.0 / all;
        for ((order, particles), forecast) in
            self.orders[1..].iter_mut().zip(particles).zip(forecasts)
        {
            order.fraction = (particles / all).max(1e-6);
            let change = order.fraction * planned / forecast.particles;
            order.scale = bounded(order.scale * change.min(tuning::MAX_RATE_GROWTH));
        }
    }
}

fn predicted(model: &Model, order: usize, sample: &Sample) -> f64 {
    let tier = |place: usize| (sample.tiers >> (4 * place)) as usize % EVEN_TIERS;
    let factors = (0..order).map(|place| f64::from(model.factors[place][tier(place)]));
    f64::from(sample.weight) * model.base * factors.product::<f64>()
}

/// Fits the models of one `order`. `planned` is the number of particles of all `lessons` together.
fn refit(
    learned: &mut Order,
    k: usize,
    order: usize,
    lessons: &[&Lesson],
    planned: f64,
) -> Forecast {
    let mut by_class: Vec<Vec<&Sample>> = vec![Vec::new(); learned.models.len()];
    for sample in lessons.iter().flat_map(|lesson| &lesson.samples[order]) {
        if sample.weight.is_normal() && sample.value.is_finite() {
            by_class[sample.class as usize].push(sample);
        }
    }
    let point = |sample: &Sample| {
        let predicted = predicted(&learned.models[sample.class as usize], order, sample);
        Point::new(sample.tiers, predicted, sample.value.into())
    };
    let (mut observed, mut predicted, mut samples) = (0.0, 0.0, 0.0);
    for point in by_class.iter().flatten().map(|sample| point(sample)) {
        observed += point.observed;
        predicted += point.predicted;
        samples += 1.0;
    }
    if !(observed > 0.0 && observed.is_finite()) {
        learned.scale = bounded(learned.scale * tuning::MAX_RATE_GROWTH.sqrt());
        return Forecast::default();
    }
    // The models predict values only up to one factor for the whole order.
    let root = fit::root_of_correction(observed, predicted);
    let typical = predicted * root * root / samples;
    let found = learned.counts.iter().filter(|&&count| count > 0.0).count().max(1);
    let fewest =
        tuning::EVEN_PARTICLE_FRACTION * samples.min(learned.fraction * planned) / found as f64;

    let orbits = &Table::of(order).orbits;
    let fitted = map_range(by_class.len(), 1, |class| {
        let (samples, mut model) = (&by_class[class], learned.models[class]);
        let mut before: Vec<Point> = samples.iter().map(|sample| point(sample)).collect();
        before.iter_mut().for_each(|point| point.rescale(root));
        let mut points = before.clone();
        if !points.is_empty() {
            model = fit::fit(&model, &orbits[class][..order], &mut points, typical);
        }
        let growth = |at: usize| points[at].predicted / before[at].predicted;
        let particles: f64 = (0..points.len()).map(growth).sum();
        // Every graphlet that occurs keeps a few particles, in case its value is underrated.
        let mut boost = 1.0;
        if learned.counts[class] > 0.0 && particles < fewest {
            boost = fewest / particles.max(fewest / tuning::MAX_RATE_GROWTH.sqrt());
        }
        model.base = bounded(model.base * boost);
        let work = |at: usize| growth(at) * rates::work(k, order, samples[at].degree.into());
        let variance = |point: &Point| point.observed * typical / boost;
        let forecast = Forecast {
            particles: boost * particles,
            work: boost * (0..points.len()).map(work).sum::<f64>(),
            variance: points.iter().map(variance).sum(),
        };
        (model, forecast)
    });

    let mut all = Forecast::default();
    for (model, (fitted, forecast)) in learned.models.iter_mut().zip(fitted) {
        *model = fitted;
        all.particles += forecast.particles;
        all.work += forecast.work;
        all.variance += forecast.variance;
    }
    all
}
