//! Sizes as people write them.

use std::fmt;

/// A size that prints the way users type it, rounded up: `512M`, `1.5G`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bytes(pub u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = (self.0.max(1).ilog2() / 10).clamp(1, 5);
        let unit = ["K", "M", "G", "T", "P"][power as usize - 1];
        let value = self.0 as f64 / (1u64 << (10 * power)) as f64;
        let steps = if value < 10.0 { 10.0 } else { 1.0 };
        write!(f, "{}{unit}", (value * steps).ceil() / steps)
    }
}

#[cfg(test)]
mod tests {
    use super::Bytes;

    #[test]
    fn sizes_round_up() {
        let shown = [0, 1, 1 << 20, (3 << 29) + 1, (512 << 20) + 1].map(|n| Bytes(n).to_string());
        assert_eq!(shown, ["0K", "0.1K", "1M", "1.6G", "513M"]);
    }
}
