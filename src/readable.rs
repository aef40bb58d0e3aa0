//! Formats numbers for human readers.

/// An integer with thousands separators: `1,234,567`.
pub(crate) fn grouped(number: impl Into<u128>) -> String {
    let number = number.into();
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A number with its noun: `1 edge`, `1,200 edges`.
pub(crate) fn quantity(number: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(number), if number == 1 { one } else { many })
}

/// An estimate to three significant digits: `4.57`, `45,700`, `4.57e12`.
pub(crate) fn estimate(value: f64) -> String {
    let scientific = format!("{value:.2e}");
    let rounded = scientific.parse().unwrap_or(value);
    match rounded {
        0.0 => "0".to_owned(),
        0.001..100.0 => {
            let decimals = 2 - rounded.log10().floor() as i32;
            format!("{rounded:.*}", decimals as usize)
        }
        100.0..1e9 => grouped(rounded as u64),
        _ => scientific,
    }
}

/// A fraction as a percentage with three significant digits: `45.7%`.
pub(crate) fn percent(share: f64) -> String {
    format!("{}%", estimate(100.0 * share))
}

/// A confidence level as a percentage, with as many digits as the user gave: `99.9%`.
#[cfg(feature = "cli")]
pub(crate) fn confidence(chance: f64) -> String {
    // Rounding hides the binary noise in products such as 0.57 · 100.
    format!("{}%", (chance * 1e8).round() / 1e6)
}

/// A phrase that gives a graph's size: `a graph of 34 vertices and 78 edges`.
#[cfg(feature = "cli")]
pub(crate) fn a_graph(vertices: u64, edges: u64) -> String {
    format!(
        "a graph of {} and {}",
        quantity(vertices, "vertex", "vertices"),
        quantity(edges, "edge", "edges")
    )
}

/// A rough length of time: `40 s`, `12 min`, `3.5 h`.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => "under 1 s".to_owned(),
        1.0..120.0 => format!("{seconds:.0} s"),
        120.0..7200.0 => format!("{:.0} min", seconds / 60.0),
        7200.0..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{} days", estimate(seconds / 86_400.0)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_grouped() {
        assert_eq!([0u64, 999, 1000, 12_005_067].map(grouped), ["0", "999", "1,000", "12,005,067"]);
        assert_eq!([1, 2].map(|n| quantity(n, "edge", "edges")), ["1 edge", "2 edges"]);
    }

    #[test]
    fn estimates_keep_three_digits() {
        let values = [0.0, 2e-5, 0.04567, 1.0, 9.996, 99.96, 45_678.0, 999_999_999.0, 1.984e45];
        let shown =
            ["0", "2.00e-5", "0.0457", "1.00", "10.0", "100", "45,700", "1.00e9", "1.98e45"];
        assert_eq!(values.map(estimate), shown);
        assert_eq!(percent(0.4567), "45.7%");
    }

    #[test]
    fn durations_take_a_fitting_unit() {
        let shown = [0.2, 40.4, 720.0, 12_600.0, 864_000.0].map(duration);
        assert_eq!(shown, ["under 1 s", "40 s", "12 min", "3.5 h", "10.0 days"]);
    }
}
