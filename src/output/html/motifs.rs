//! The page for `motifs`: each significant graphlet's count beside its counts in the random graphs,
//! and then the significance profile.

use super::census::Drawn;
use super::{Extent, graphlet_table, legend, note};
use crate::context::map_range;
use crate::output::shown;
use crate::readable::{estimate, grouped, quantity};
use crate::significance::{LEVEL, Motif, Motifs};
use crate::sort;

const MAX_ROWS: usize = 5_000;

const ORDERS: [[&str; 2]; 5] = [
    ["fewest edges", "place 1"],
    ["most edges", "place -1"],
    ["highest z", "rank 1"],
    ["lowest z", "rank -1"],
    ["lowest q", "q 1"],
];

/// A plot of the range of the random counts, their mean ± one standard deviation, and the real
/// count.
fn spread(motif: &Motif) -> String {
    let [mean, min, max] = motif.excess.map(|excess| -excess);
    let (low, high) = (min.min(0.0), max.max(0.0));
    let x = |distance: f64| match high > low {
        true => 10.0 + 180.0 * (distance.clamp(low, high) - low) / (high - low),
        false => 100.0,
    };
    let label = |distance: f64, y: u32, text: String| {
        let class = match x(distance) {
            ..50.0 => "start",
            150.0.. => "end",
            _ => "middle",
        };
        format!("<text class={class} x={:.0} y={y}>{text}</text>", x(distance))
    };
    format!(
        "<svg class=\"plot spread\" viewBox=\"0 0 200 52\" role=img aria-label=\"the count beside \
         those of the random graphs\"><path class=axis d=\"M0 25H200\"/><path class=range \
         d=\"M{:.1} 25H{:.1}\"/><path class=band d=\"M{:.1} 25H{:.1}\"/><path class=real \
         d=\"M{:.1} 17v16\"/>{}{}</svg>",
        x(min),
        x(max),
        x(mean - motif.sd) - 0.5,
        x(mean + motif.sd) + 0.5,
        x(0.0),
        label(0.0, 11, shown::count(&motif.graphlet)),
        label(mean, 46, format!("random: {} ± {}", shown::mean(motif), estimate(motif.sd))),
    )
}

fn card(motif: &Motif) -> String {
    let Drawn { picture, caption, .. } = Drawn::new(&motif.graphlet);
    let side = if motif.excess[0] > 0.0 { "Commoner" } else { "Rarer" };
    let z = if motif.z.is_some() { format!("z = {}, ", shown::z(motif)) } else { String::new() };
    format!(
        "<section>{picture}<div><b>{side} than by chance</b><p>{z}q = {}</p>{caption}</div>{}</section>\n",
        estimate(motif.q),
        spread(motif)
    )
}

fn significant(motifs: &Motifs, max: usize) -> String {
    let all = motifs.graphlets.iter().filter(|row| row.q < LEVEL).count();
    let cards: String = shown::extremes(motifs, all.min(max)).into_iter().map(card).collect();
    let text = match all {
        0 => format!("None has q < {LEVEL}."),
        _ if all > max => format!("These are the first {max} of {}.", grouped(all as u64)),
        _ => String::new(),
    };
    let key = "The orange line is the real count. The random graphs span the thin bar, and the thick \
               one is their mean ± sd. ";
    let key = if all > 0 { key } else { "" };
    format!(
        "<h2>Significant graphlets</h2>\n{}<div class=cards>\n{cards}</div>\n",
        note(&(key.to_owned() + &text))
    )
}

/// One row of the profile. `rank` is the motif's rank by z-score, and `longest` is the profile
/// value that gets a bar of full length.
fn row(motif: &Motif, rank: usize, longest: f64) -> String {
    let Drawn { picture, caption, item } = Drawn::new(&motif.graphlet);
    let end = 50.0 + 50.0 * motif.profile.unwrap_or(0.0) / longest;
    format!(
        "<tr data-rank=\"{rank}\" data-q=\"{:.3e}\" {item}><td>{picture}<td class=text>{caption}<td \
         class=extra>{}<td class=extra>{}<small>± {}</small><td>{}<small>q = {}</small><td \
         class=\"scale bar{}\" style=--l:{:.1}%;--h:{:.1}%>\n",
        motif.q,
        shown::count(&motif.graphlet),
        shown::mean(motif),
        estimate(motif.sd),
        shown::z(motif),
        estimate(motif.q),
        if motif.q < LEVEL { " significant" } else { "" },
        end.min(50.0),
        end.max(50.0),
    )
}

fn profile(shown: &[&Motif], extent: Extent) -> String {
    let longest =
        shown.iter().filter_map(|row| row.profile).fold(1e-9f64, |max, value| max.max(value.abs()));
    let mut ranked: Vec<(usize, &Motif)> = shown.iter().copied().enumerate().collect();
    // The order is the same for every graph, so that two profiles can be compared side by side.
    sort::by_key(&mut ranked, |(_, row)| (row.graphlet.edges(), row.graphlet.form));
    let rows: Vec<String> = map_range(ranked.len(), 1, |at| {
        let (rank, motif) = ranked[at];
        row(motif, rank, longest)
    });
    let header = format!(
        "<th class=extra>count<th class=extra>random<th>z<th class=\"scale bar\">profile, \
         −{longest:.2} to {longest:.2}"
    );
    graphlet_table(&rows, "50", &header, &ORDERS, extent)
}

pub(in crate::output) fn body(motifs: &Motifs, extent: Extent) -> String {
    if motifs.graphlets.is_empty() {
        return note("No graphlet was found.");
    }
    let shown = shown::extremes(motifs, extent.rows(MAX_ROWS));
    let graphlets = shown.iter().map(|motif| motif.graphlet.graph());
    let legend = legend::of_graphlets(&motifs.graphlets[0].graphlet.classes, graphlets);
    let cards = significant(motifs, if extent == Extent::Page { 60 } else { 6 });
    let rest = (motifs.graphlets.len() - shown.len()) as u64;
    let what = quantity(rest, "less significant graphlet is", "less significant graphlets are");
    let left_out = if rest > 0 { note(&format!("{what} left out.")) } else { String::new() };
    format!("{legend}{cards}<h2>Significance profile</h2>\n{left_out}{}", profile(&shown, extent))
}
