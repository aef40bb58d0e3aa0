//! The horizontal axis of a figure.

use crate::output::html::census::Scale;

pub(super) struct Axis {
    pub title: &'static str,
    /// The position of each tick as a fraction of the axis, and its label.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    pub(super) fn logarithmic(title: &'static str, scale: &Scale) -> Axis {
        let is_plain = scale.exponent(0) >= -2 && scale.exponent(scale.steps) <= 4;
        let tick = |at: i32| {
            let label = match scale.exponent(at) {
                exponent if is_plain => 10f64.powi(exponent).to_string(),
                exponent => format!("1e{exponent}"),
            };
            (f64::from(at) / f64::from(scale.steps), label)
        };
        Axis { title, ticks: (0..=scale.steps).map(tick).collect() }
    }

    /// An axis with round ticks that includes zero and all `values`. The function maps a
    /// value to its fraction of the axis.
    pub(super) fn linear(
        title: &'static str,
        values: &[f64],
    ) -> (Axis, impl Fn(f64) -> f64 + use<>) {
        let low = values.iter().copied().fold(0.0, f64::min);
        let high = values.iter().copied().fold(0.0, f64::max).max(low + 1.0);
        let least_step = ((high - low) / 5.0).max(1.0);
        let exponent = libm::log10(least_step).floor();
        let unit = libm::pow(10.0, exponent);
        let factor = [1, 2, 5].into_iter().find(|&factor| factor as f64 * unit >= least_step);
        let factor: i64 = factor.unwrap_or(10);
        let step = factor as f64 * unit;
        let (first, last) = ((low / step).floor(), (high / step).ceil());
        let fraction = move |value: f64| (value / step - first) / (last - first);
        let tick = |at: i64| {
            let value = at as f64 * step;
            let label = match at != 0 && exponent > 3.0 {
                true => format!("{}e{exponent}", at * factor),
                false => value.to_string(),
            };
            (fraction(value), label.replace('-', "−"))
        };
        (Axis { title, ticks: (first as i64..=last as i64).map(tick).collect() }, fraction)
    }
}
