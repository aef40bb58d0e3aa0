//! The edge lines. Each is a function of its number alone, so any range can be made on its own.

use crate::power::ScaledPower;

/// A prime, so that multiplying by it modulo N scatters the hubs among the ids.
const SHUFFLE: u64 = 2_654_435_761;

/// SplitMix64's step.
const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// The decimal digits of each number below 10,000, the highest in the lowest byte.
static FOUR_DIGITS: [u32; 10_000] = {
    let (mut table, mut n) = ([0; 10_000], 0);
    while n < 10_000 {
        table[n as usize] = (n / 1000) | (n / 100 % 10) << 8 | (n / 10 % 10) << 16 | (n % 10) << 24;
        n += 1;
    }
    table
};

pub struct Generator {
    vertices: u64,
    seed: u64,
    spread: u64,
    rank: ScaledPower,
}

impl Generator {
    /// Neither `vertices` nor `spread` may be zero, and their product must fit 64 bits.
    pub fn new(vertices: u64, seed: u64, spread: u64) -> Self {
        Self { vertices, seed, spread, rank: ScaledPower::new(vertices) }
    }

    /// Each vertex has a random one of `spread` ids in a row, so the ids keep their order.
    #[inline]
    fn id(&self, vertex: u64) -> u64 {
        if self.spread == 1 {
            return vertex;
        }
        let offset = (u128::from(mix(vertex.wrapping_mul(GAMMA))) * u128::from(self.spread)) >> 64;
        vertex * self.spread + offset as u64
    }

    /// The text of `count` lines from line `start` on.
    pub fn lines(&self, start: u64, count: usize) -> Vec<u8> {
        let longest_id = (self.vertices * self.spread).ilog10() as usize + 1;
        let mut text = Vec::with_capacity(count * 2 * (longest_id + 1) + 8);
        let mut state = self.seed.wrapping_add(start.wrapping_mul(2).wrapping_mul(GAMMA));
        // Drawing and formatting in separate loops lets the CPU overlap more of each.
        let mut ends = [0; 256];
        for done in (0..2 * count).step_by(ends.len()) {
            let ends = &mut ends[..(2 * count - done).min(256)];
            for end in ends.iter_mut() {
                state = state.wrapping_add(GAMMA);
                *end = self.rank.floor(unit(state));
            }
            for (at, rank) in ends.iter().enumerate() {
                push_decimal(&mut text, self.id(rank.wrapping_mul(SHUFFLE) % self.vertices));
                text.push(b" \n"[at % 2]);
            }
        }
        text
    }
}

/// SplitMix64's output for `state`.
fn mix(state: u64) -> u64 {
    let z = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// The same as a number in [0, 1).
fn unit(state: u64) -> f64 {
    (mix(state) >> 11) as f64 / (1u64 << 53) as f64
}

/// Eight digits at a time, with no branch on how many of them are leading zeros.
#[inline]
fn push_decimal(text: &mut Vec<u8>, number: u64) {
    let (high, low) = (number / 100_000_000, (number % 100_000_000) as usize);
    let digits = u64::from(FOUR_DIGITS[low / 10_000]) | u64::from(FOUR_DIGITS[low % 10_000]) << 32;
    let zeros = if high == 0 {
        (digits | 1 << 56).trailing_zeros() as usize / 8
    } else {
        push_decimal(text, high);
        0
    };
    text.extend_from_slice(
        &((digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros)).to_le_bytes(),
    );
    text.truncate(text.len() - zeros);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_equal_the_plain_formula() {
        for vertices in [1, 10, 100_000, 100_000_007, 1 << 40, u64::MAX] {
            let mut state = u64::MAX - 3;
            let text = Generator::new(vertices, state, 1).lines(0, 50_001);
            let mut end = || {
                state = state.wrapping_add(GAMMA);
                ((unit(state).powf(2.4) * vertices as f64) as u64).wrapping_mul(SHUFFLE) % vertices
            };
            let plain: String = (0..50_001).map(|_| format!("{} {}\n", end(), end())).collect();
            assert!(text == plain.as_bytes(), "{vertices} vertices");
        }
    }

    #[test]
    fn decimals_are_right_around_each_power_of_ten() {
        for number in (0..20).map(|digits| 10u64.pow(digits)).flat_map(|n| [n - 1, n, n + 1]) {
            let mut text = Vec::new();
            push_decimal(&mut text, number);
            assert_eq!(text, number.to_string().as_bytes());
        }
    }
}
