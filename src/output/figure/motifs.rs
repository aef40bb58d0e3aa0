//! The most significant graphlets, with their z-scores as bars.

use super::{Axis, Mark, Row, count, draw};
use crate::output::shown;
use crate::readable::{estimate, grouped};
use crate::significance::{LEVEL, Motifs};

pub(in crate::output) fn svg(motifs: &Motifs, heading: &[String], top: usize) -> String {
    let extremes = shown::extremes(motifs, top);
    let scores: Vec<f64> = extremes.iter().filter_map(|motif| motif.z).collect();
    let (axis, fraction) = Axis::linear("z-score", &scores);
    let mut rows = Vec::new();
    for motif in &extremes {
        let is_filled = motif.q < LEVEL;
        let bar = |z| Mark::Bar { from: fraction(0.0), to: fraction(z), is_filled };
        let score = match motif.z {
            None => "no z".to_owned(),
            Some(z) if z.abs() < 1000.0 => format!("z = {}", shown::z(motif)),
            Some(z) => format!("z = {}{}", if z < 0.0 { '-' } else { '+' }, estimate(z.abs())),
        };
        let star = if is_filled { "*" } else { "" };
        let value = format!("n = {}, {}{star}", count(&motif.graphlet), score.replace('-', "−"));
        rows.push(Row { graphlet: &motif.graphlet, value, mark: motif.z.map_or(Mark::None, bar) });
    }
    let mut key = format!("n is the count. A star and a filled bar mean q < {LEVEL}.");
    if scores.len() < rows.len() {
        key += " A graphlet has no z if its count is the same in all random graphs.";
    }
    if rows.len() < motifs.graphlets.len() {
        let [kept, found] = [rows.len(), motifs.graphlets.len()].map(|rows| grouped(rows as u64));
        key += &format!(" The figure shows the {kept} of {found} graphlets that deviate most.");
    }
    draw(heading, &rows, &axis, &key)
}
