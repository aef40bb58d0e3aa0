//! McKay's graph6 text form: the order, then the upper triangle by columns, six bits a character
//! with the first bit highest, each plus 63.

use super::{MAX_ORDER, SmallGraph};

const OFFSET: u8 = b'?';

impl SmallGraph {
    pub(crate) fn graph6(&self) -> String {
        let bits = self.bits();
        let groups = (0..pair_count(self.order()).div_ceil(6)).map(|at| (bits >> (6 * at)) as u8);
        encode(self.order(), groups).collect()
    }

    /// Returns `None` unless `text` is exactly the graph6 of a graph with at most 16 vertices.
    pub(crate) fn from_graph6(text: &str) -> Option<SmallGraph> {
        let (order, groups) = decode(text, pair_count)?;
        let bits = groups.iter().rev().fold(0, |bits, &group| bits << 6 | u128::from(group));
        (bits >> pair_count(order) == 0).then(|| Self::from_bits(order, bits))
    }
}

/// The characters for `order` and for `groups` of six bits, in which the first bit is the lowest.
pub(super) fn encode(order: usize, groups: impl Iterator<Item = u8>) -> impl Iterator<Item = char> {
    let values = std::iter::once(order as u8).chain(groups.map(reverse_six));
    values.map(|value| char::from(value + OFFSET))
}

/// The inverse of [`encode`]. `bit_count` gives the number of bits that a graph of some order has.
pub(super) fn decode(text: &str, bit_count: fn(usize) -> usize) -> Option<(usize, Vec<u8>)> {
    let mut values = text.bytes().map(|byte| byte.checked_sub(OFFSET).filter(|&value| value < 64));
    let order = usize::from(values.next()??);
    let groups: Vec<u8> = values.map(|value| value.map(reverse_six)).collect::<Option<_>>()?;
    (order <= MAX_ORDER && groups.len() == bit_count(order).div_ceil(6)).then_some((order, groups))
}

fn pair_count(order: usize) -> usize {
    order * order.saturating_sub(1) / 2
}

/// The low six bits of `group`, in reverse order.
fn reverse_six(group: u8) -> u8 {
    group.reverse_bits() >> 2
}

#[cfg(test)]
mod tests {
    use super::super::testing::Random;
    use super::*;

    #[test]
    fn matches_the_example_in_the_specification() {
        assert_eq!(SmallGraph::from_edges(5, [(0, 2), (0, 4), (1, 3), (3, 4)]).graph6(), "DQc");
    }

    #[test]
    fn round_trips() {
        for graph in Random(4).graphs(0..=16, 50) {
            assert_eq!(SmallGraph::from_graph6(&graph.graph6()), Some(graph));
        }
    }

    #[test]
    fn refuses_other_text() {
        let seventeen_vertices = format!("P{}", "?".repeat(23));
        for text in ["", "B", "BWW", "B!", "B\x7f", "Bx", "Dé", "0-1", "~??", &seventeen_vertices]
        {
            assert_eq!(SmallGraph::from_graph6(text), None, "{text:?}");
        }
    }
}
