//! McKay's graph6 text form: the order, then the upper triangle by columns, six bits a character
//! with the first bit highest, each plus 63.

use super::{MAX_ORDER, SmallGraph};

pub(super) const OFFSET: u8 = b'?';

impl SmallGraph {
    pub(crate) fn graph6(&self) -> String {
        let bits = self.bits();
        let groups = (0..pair_count(self.order()).div_ceil(6)).map(|at| (bits >> (6 * at)) as u8);
        let values = std::iter::once(self.order).chain(groups.map(reverse_six));
        values.map(|value| char::from(value + OFFSET)).collect()
    }

    /// `None` unless `text` is exactly the graph6 of a graph with at most 16 vertices.
    pub(crate) fn from_graph6(text: &str) -> Option<SmallGraph> {
        let value = |byte: u8| byte.checked_sub(OFFSET).filter(|&value| value < 64);
        let (&head, groups) = text.as_bytes().split_first()?;
        let order = usize::from(value(head)?);
        if order > MAX_ORDER || groups.len() != pair_count(order).div_ceil(6) {
            return None;
        }
        let mut bits = 0;
        for &group in groups.iter().rev() {
            bits = bits << 6 | u128::from(reverse_six(value(group)?));
        }
        (bits >> pair_count(order) == 0).then(|| Self::from_bits(order, bits))
    }
}

fn pair_count(order: usize) -> usize {
    order * order.saturating_sub(1) / 2
}

/// The low six bits of `group`, in reverse order.
pub(super) fn reverse_six(group: u8) -> u8 {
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
