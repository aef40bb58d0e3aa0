//! The graphlet correlation matrix (Yaveroğlu and others, *Revealing the Hidden Language of Complex
//! Networks*): Spearman's correlations between the orbit counts, over all vertices and one dummy
//! vertex whose counts are all 1.

use super::Measure;
use crate::context::{Context, map_range};
use crate::error::{Error, Result};
use crate::exact::{self, Forecast, Request, Unit};
use crate::graph::Graph;
use crate::store::Bytes;

/// The non-redundant orbits on up to four vertices, which GCD-11 uses.
const GCD11_ORBITS: [usize; 11] = [0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11];

/// The entries of the correlation matrix above the diagonal, row by row.
pub(super) fn upper_triangle(
    graph: &Graph,
    measure: Measure,
    context: &Context,
) -> Result<Vec<f64>> {
    const ROWS_PER_TASK: usize = 1 << 9;
    let (k, orbits) = match measure {
        Measure::Gcd11 => (4, GCD11_ORBITS.to_vec()),
        _ => (5, (0..73).collect()),
    };
    let (csr, width) = (graph.csr()?, orbits.len());
    let rows = csr.vertices() + 1;
    let mut forecast = Forecast::new(csr, Request { k, unit: Unit::Vertex, induced: true })?;
    let bytes_per_row = width * (size_of::<u128>() + size_of::<f64>())
        + context.threads() * size_of::<(u128, usize)>();
    forecast.shared_bytes += graph.allocated_bytes() + (rows * bytes_per_row) as u64;
    if forecast.bytes(1) > context.memory() {
        return Err(Error::Resources(format!(
            "its orbits need more than the budget; give `memory={}`, or pass `measure=frequency`",
            Bytes(2 * forecast.bytes(1))
        )));
    }
    let counted = exact::orbits(csr, &forecast, context)?;

    // The last row is the dummy vertex, and keeps its counts of 1.
    let mut counts = vec![1; rows * width];
    let tasks = counts[..(rows - 1) * width]
        .chunks_mut(ROWS_PER_TASK * width)
        .zip((0..).step_by(ROWS_PER_TASK));
    context.for_each(tasks, |(rows, first)| {
        let mut all = vec![0; counted.columns()];
        for (row, v) in rows.chunks_exact_mut(width).zip(first..) {
            counted.row(v, &mut all);
            row.iter_mut().zip(&orbits).for_each(|(count, &orbit)| *count = all[orbit]);
        }
        Ok(())
    })?;
    let column = |at| context.check().map(|()| scores(counts[at..].iter().step_by(width).copied()));
    let columns = map_range(width, 1, column).into_iter().collect::<Result<Vec<_>>>()?;
    let row = |a: usize| {
        let column = &columns[a];
        columns[a + 1..]
            .iter()
            .map(move |other| column.iter().zip(other).map(|(x, y)| x * y).sum::<f64>())
            .collect::<Vec<_>>()
    };
    Ok(map_range(width, 1, row).concat())
}

/// The ranks of `counts`, centered and scaled to a unit vector, so that the dot product of two
/// results is Spearman's correlation. Ties get their mean rank. Constant counts give all zeros.
fn scores(counts: impl Iterator<Item = u128>) -> Vec<f64> {
    let mut sorted: Vec<(u128, usize)> = counts.zip(0..).collect();
    sorted.sort_unstable_by_key(|&(count, _)| count);
    let (mut scores, mut before, mut squares) = (vec![0.0; sorted.len()], 0, 0.0);
    for tie in sorted.chunk_by(|a, b| a.0 == b.0) {
        let score = (2 * before + tie.len()) as f64 - sorted.len() as f64;
        tie.iter().for_each(|&(_, row)| scores[row] = score);
        squares += score * score * tie.len() as f64;
        before += tie.len();
    }
    let length = f64::sqrt(squares).max(1.0);
    scores.iter_mut().for_each(|score| *score /= length);
    scores
}

#[cfg(test)]
mod tests {
    use super::scores;

    #[test]
    fn ties_share_their_rank_and_a_constant_column_has_no_direction() {
        // The ranks are 4, 1, 2.5 and 2.5.
        let half = 0.5f64.sqrt();
        let found = scores([u128::MAX, 0, 7, 7].into_iter());
        assert!(found.iter().zip([half, -half, 0.0, 0.0]).all(|(a, b)| (a - b).abs() < 1e-15));
        assert_eq!(scores([3; 5].into_iter()), [0.0; 5]);
    }
}
