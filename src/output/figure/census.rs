//! The most frequent graphlets, with their counts and intervals on a log scale.

use super::{Axis, Mark, Row, count, draw};
use crate::census::Census;
use crate::output::html::census::Scale;
use crate::output::shown;
use crate::readable::grouped;

pub(in crate::output) fn svg(census: &Census, heading: &[String], top: usize) -> String {
    let all = &census.graphlets;
    let first = &all[..all.len().min(top)];
    let scale = Scale::new(first);
    let mut rows = Vec::new();
    for graphlet in first {
        let [low, at, high] =
            [graphlet.low, graphlet.count, graphlet.high].map(|end| scale.percent(end) / 100.0);
        let error = if census.is_exact() { String::new() } else { shown::error(graphlet) };
        let value = format!("{} {error}", count(graphlet)).trim_end().to_owned();
        rows.push(Row { graphlet, value, mark: Mark::Interval { low, at, high } });
    }
    let [kept, found] = [first.len(), all.len()].map(|rows| grouped(rows as u64));
    let key = match first.len() < all.len() {
        true => format!("The figure shows the {kept} most frequent of {found} graphlets."),
        false => String::new(),
    };
    draw(heading, &rows, &Axis::logarithmic("count (log scale)", &scale), &key)
}
