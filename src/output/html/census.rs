//! Graphlets with their counts and intervals on a log scale.

use super::{Extent, Text, graphlet_table, item, label_caption, legend, note, picture};
use crate::census::{Census, GraphletCount};
use crate::context::map_range;
use crate::output::shown;
use crate::readable::{estimate, grouped, percent};

/// The maximum number of rows on a page. It is enough for all graphlets on eight vertices, and many
/// more would make a browser slow.
const MAX_ROWS: usize = 20_000;

const ORDERS: [[&str; 2]; 6] = [
    ["most copies", "place 1"],
    ["fewest copies", "place -1"],
    ["most edges", "edges -1"],
    ["fewest edges", "edges 1"],
    ["surest", "error 1"],
    ["least sure", "error -1"],
];

/// A logarithmic axis that starts at 10^`first`. It has `steps` grid lines, `step` powers of ten
/// apart.
pub(in crate::output) struct Scale {
    first: i32,
    step: i32,
    pub steps: i32,
}

impl Scale {
    pub(in crate::output) fn new(graphlets: &[GraphletCount]) -> Scale {
        let ends = graphlets
            .iter()
            .flat_map(|graphlet| [graphlet.low, graphlet.count, graphlet.high])
            .map(libm::log10)
            .filter(|end| end.is_finite());
        let (min, max) =
            ends.fold((f64::MAX, 0.0f64), |(min, max), end| (min.min(end), max.max(end)));
        let first = min.min(max).floor() as i32;
        let span = max.floor() as i32 + 1 - first;
        let step = (span + 7) / 8;
        Scale { first, step, steps: (span + step - 1) / step }
    }

    /// The power of ten at grid line `at`.
    pub(in crate::output) fn exponent(&self, at: i32) -> i32 {
        self.first + at * self.step
    }

    pub(in crate::output) fn percent(&self, count: f64) -> f64 {
        (100.0 * (libm::log10(count) - f64::from(self.first)) / f64::from(self.step * self.steps))
            .clamp(0.0, 100.0)
    }

    fn labels(&self) -> String {
        let label = |at: i32| {
            let left = f64::from(100 * at) / f64::from(self.steps);
            format!("<span style=left:{left:.1}%>10<sup>{}</sup></span>", self.exponent(at))
        };
        (0..self.steps).map(label).collect()
    }
}

/// The markup that identifies a graphlet in a row.
pub(super) struct Drawn {
    pub picture: String,
    pub caption: String,
    /// The attributes that `page.js` uses to filter the row.
    pub item: String,
}

impl Drawn {
    pub(super) fn new(graphlet: &GraphletCount) -> Drawn {
        let (graph6, name) = (graphlet.graph6(), graphlet.name().unwrap_or_default());
        let (graph, classes) = (graphlet.graph(), &graphlet.classes);
        let labels = [classes.labels(&graph), classes.edge_labels(&graph)];
        let labels = Vec::from_iter(labels.iter().flatten().map(|labels| shown::labels(labels)));
        let picture = picture::class(&graph, classes, &[]);
        let words = format!("{graph6} {name} {}", labels.join(" "));
        let labels = label_caption(&graph, classes);
        let caption = format!("<code>{}</code><small>{name}</small>{labels}", Text(&graph6));
        Drawn { picture, caption, item: item(words.trim_end(), graphlet.edges() as usize) }
    }
}

/// The header of the column of relative errors. They have a log scale of their own, because an
/// interval of a few percent is invisible on the scale of the counts.
const ERROR_HEADER: &str = "<th>error<th class=\"scale error extra\" aria-label=\"relative error, \
    log scale\"><span></span><span style=left:25%>0.1%</span><span style=left:50%>1%</span><span \
    style=left:75%>10%</span>";

/// The cells with a graphlet's relative error, as a number and as a bar from 0.01% to 100%.
fn error_cells(graphlet: &GraphletCount) -> String {
    let (text, length) = match graphlet.exact {
        Some(_) => (String::new(), 0.0),
        None => (shown::error(graphlet), 100.0 + 25.0 * libm::log10(graphlet.error())),
    };
    let length = length.clamp(0.0, 100.0);
    format!("<td>{text}<td class=\"scale bar error extra\" style=--h:{length:.1}%>")
}

/// The table row of one graphlet. `is_exact` means that the whole census is exact, so the row needs
/// neither the mark "exact" nor cells for its error and hits.
fn row(graphlet: &GraphletCount, scale: &Scale, is_exact: bool) -> String {
    let Drawn { picture, caption, item } = Drawn::new(graphlet);
    let [l, c, h] = [graphlet.low, graphlet.count, graphlet.high].map(|count| scale.percent(count));
    let count = match graphlet.exact {
        Some(count) if is_exact => grouped(count),
        Some(count) => format!("{}<small>exact</small>", grouped(count)),
        None => {
            let [low, count, high] = [graphlet.low, graphlet.count, graphlet.high].map(estimate);
            format!("{count}<small>{low} to {high}</small>")
        }
    };
    let error = if is_exact { String::new() } else { error_cells(graphlet) };
    let hits = if is_exact {
        String::new()
    } else {
        format!("<td class=extra>{}", grouped(graphlet.hits))
    };
    format!(
        "<tr data-error=\"{:.3e}\" {item}><td>{picture}<td class=text>{caption}<td \
         class=extra>{}<td>{count}{error}<td class=extra>{}{hits}<td class=scale \
         style=--l:{l:.1}%;--c:{c:.1}%;--h:{h:.1}%>\n",
        graphlet.error().min(1e300),
        graphlet.edges(),
        percent(graphlet.frequency),
    )
}

pub(in crate::output) fn body(census: &Census, extent: Extent) -> String {
    let all = census.graphlets.len();
    let max = extent.rows(MAX_ROWS);
    if all == 0 {
        return note("No graphlet was found.");
    }
    let shown = &census.graphlets[..all.min(max)];
    let is_exact = census.is_exact();
    let scale = Scale::new(shown);
    let rows: Vec<String> = map_range(shown.len(), 1, |at| row(&shown[at], &scale, is_exact));
    let header = format!(
        "<th class=extra>edges<th>count{}<th class=extra>frequency{}<th class=scale \
         aria-label=\"log scale\">{}",
        if is_exact { "" } else { ERROR_HEADER },
        if is_exact { "" } else { "<th class=extra>hits" },
        scale.labels(),
    );
    let step = format!("{:.3}", 100.0 / f64::from(scale.steps));
    let table =
        graphlet_table(&rows, &step, &header, &ORDERS[..if is_exact { 4 } else { 6 }], extent);
    let [kept, found] = [max, all].map(|count| grouped(count as u64));
    let left_out = format!("These are the {kept} most frequent of {found} graphlets.");
    let left_out = if all > max { note(&left_out) } else { String::new() };
    let legend = legend::of_graphlets(&shown[0].classes, shown.iter().map(GraphletCount::graph));
    match extent {
        Extent::Page => legend + &left_out + &table,
        Extent::Card => legend + &table + &left_out,
    }
}
