//! The vector of numbers to which a graph is reduced, and the distances between two such vectors.

use std::cmp::Ordering;

use crate::census::{self, CountOptions};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::sort;
use crate::stats::StoppedBy;

#[derive(Clone, Debug, Default)]
pub(super) struct Signature {
    /// The orbit correlations, or for [`Measure::Frequency`] the frequencies of the graphlets.
    pub values: Vec<f64>,
    /// The canonical form of the graphlet of each frequency, in ascending order. Empty for
    /// correlations.
    pub forms: Vec<u128>,
    /// An estimate of the ℓ1 distance between the frequencies and the true ones.
    pub error: f64,
}

impl Signature {
    pub(super) fn of_census(
        graph: &Graph,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Signature> {
        let census = census::count(graph, options, context)?;
        match census.stopped_by {
            Some(StoppedBy::Interrupt) => return Err(Error::Interrupted),
            Some(StoppedBy::Memory) => {
                let problem = "its graphlets fill the budget; raise `memory`, or lower `k`";
                return Err(Error::Resources(problem.into()));
            }
            _ => {}
        }
        let mut rows = census.graphlets;
        sort::by_key(&mut rows, |row| row.form);
        Ok(Signature {
            values: rows.iter().map(|row| row.frequency).collect(),
            forms: rows.iter().map(|row| row.form).collect(),
            error: rows.iter().map(|row| row.frequency * row.error().min(1.0)).sum(),
        })
    }

    pub(super) fn bytes(&self) -> u64 {
        (size_of_val(&self.values[..]) + size_of_val(&self.forms[..])) as u64
    }

    pub(super) fn manhattan(&self, other: &Signature) -> f64 {
        let (mut i, mut j, mut sum) = (0, 0, 0.0);
        while i < self.forms.len() && j < other.forms.len() {
            let order = self.forms[i].cmp(&other.forms[j]);
            let (in_self, in_other) = (order != Ordering::Greater, order != Ordering::Less);
            sum +=
                (f64::from(in_self) * self.values[i] - f64::from(in_other) * other.values[j]).abs();
            (i, j) = (i + usize::from(in_self), j + usize::from(in_other));
        }
        self.values[i..].iter().chain(&other.values[j..]).fold(sum, |sum, rest| sum + rest)
    }

    pub(super) fn euclidean(&self, other: &Signature) -> f64 {
        const LANES: usize = 8;
        let ((left, left_rest), (right, right_rest)) =
            (self.values.as_chunks::<LANES>(), other.values.as_chunks::<LANES>());
        let mut sums = [0.0; LANES];
        let mut add = |left: &[f64], right: &[f64]| {
            for ((sum, a), b) in sums.iter_mut().zip(left).zip(right) {
                *sum += (a - b) * (a - b);
            }
        };
        left.iter().zip(right).for_each(|(left, right)| add(left, right));
        add(left_rest, right_rest);
        sums.iter().sum::<f64>().sqrt()
    }
}
