//! The top rows of a result as a standalone SVG figure, for one column of a paper. Lengths are in
//! points. Color is never the only difference between two marks, so the figure works in gray.

mod axis;
pub(super) mod census;
mod legend;
pub(super) mod motifs;
mod sheet;

use self::axis::Axis;
use self::legend::Legend;
use self::sheet::{MARGIN, SMALL, Sheet, TEXT, WIDTH};
use crate::census::GraphletCount;

/// The height of a row.
const PITCH: f64 = 26.0;

/// The side of a drawing that fits into its row.
const SMALL_DRAWING: f64 = 22.0;

/// The side of a drawing with much detail, at which its letters have 6 points. Such drawings are
/// almost two rows high, and alternate between two columns.
const LARGE_DRAWING: f64 = 45.0;

struct Row<'a> {
    graphlet: &'a GraphletCount,
    /// The row's numbers as text.
    value: String,
    mark: Mark,
}

/// What is plotted in a row. Positions are fractions of the axis.
enum Mark {
    None,
    /// A dot with whiskers.
    Interval {
        low: f64,
        at: f64,
        high: f64,
    },
    Bar {
        from: f64,
        to: f64,
        is_filled: bool,
    },
}

impl Mark {
    /// Draws the mark at the height `y`. `x` maps a fraction of the axis to its position.
    fn svg(&self, x: impl Fn(f64) -> f64, y: f64) -> String {
        match *self {
            Mark::None => String::new(),
            Mark::Interval { low, at, high } => {
                let [low, at, high] = [low, at, high].map(x);
                let dot = format!("<circle cx=\"{at:.2}\" cy=\"{y}\" r=\"1.7\" fill=\"#17508f\"/>");
                if low == high {
                    return dot;
                }
                format!(
                    "<path stroke=\"#000\" stroke-width=\".6\" d=\"M{low:.2} {y}H{high:.2}m0 \
                     -3.5v7M{low:.2} {y}m0 -3.5v7\"/>{dot}"
                )
            }
            Mark::Bar { from, to, is_filled } => {
                let ([from, to], top) = ([from, to].map(x), y - 3.5);
                let fill = if is_filled { "#17508f" } else { "#fff" };
                format!(
                    "<path stroke=\"#17508f\" stroke-width=\".6\" fill=\"{fill}\" d=\"M{from:.2} \
                     {top}H{to:.2}v7H{from:.2}z\"/>"
                )
            }
        }
    }
}

/// The complete figure. The first of the `heading` lines is its title. The `key`, which explains
/// the marks, and the other lines go below the plot.
fn draw(heading: &[String], rows: &[Row], axis: &Axis, key: &str) -> String {
    let mut sheet = Sheet::new();
    let title = heading.first().map_or("treelet", String::as_str);
    sheet.paragraph(title, TEXT, "");
    sheet.y += 4.0;
    if rows.is_empty() {
        sheet.paragraph("No graphlet was found.", TEXT, "");
    } else {
        let legend = Legend::new(rows);
        legend.write(&mut sheet);
        plot(&mut sheet, rows, axis, &legend);
        sheet.paragraph(key, SMALL, "");
    }
    let facts: Vec<String> = heading.iter().skip(1).map(|line| format!("{line}.")).collect();
    sheet.paragraph(&facts.join(" "), SMALL, "fill=\"#444\"");
    sheet.finish(title)
}

fn plot(sheet: &mut Sheet, rows: &[Row], axis: &Axis, legend: &Legend) {
    let first = rows[0].graphlet.graph();
    let is_large = !legend.is_empty() || first.is_directed() || first.order() > 5;
    let (side, columns) = if is_large { (LARGE_DRAWING, 2) } else { (SMALL_DRAWING, 1) };
    let overhang = ((side - PITCH) / 2.0).max(0.0) + 2.0;
    let (left, right) = (MARGIN + (side + 3.0) * columns as f64 + 6.0, WIDTH - MARGIN - 7.0);
    let x = |fraction: f64| left + fraction * (right - left);
    sheet.y += overhang;
    for (at, Row { graphlet, value, mark }) in rows.iter().enumerate() {
        let (middle, corner) =
            (sheet.y + PITCH / 2.0, MARGIN + (side + 3.0) * (at % columns) as f64);
        sheet.drawing([corner, middle - side / 2.0], side / 100.0, &legend.drawing(graphlet));
        if is_large {
            // The frame shows which of the staggered drawings the row's line belongs to.
            let (frame_x, frame_y, frame) = (corner - 1.0, middle - side / 2.0 - 1.0, side + 2.0);
            sheet.push(&format!(
                "<rect x=\"{frame_x:.1}\" y=\"{frame_y:.1}\" width=\"{frame}\" \
                 height=\"{frame}\" rx=\"4\" fill=\"none\" stroke=\"#aaa\" stroke-width=\".4\"/>"
            ));
        }
        // The line leads from the drawing to its row, and carries the row's mark.
        let lane = middle + if is_large { 0.0 } else { 5.0 };
        sheet.rule([corner + side + 1.0, lane], [right, lane], "#aaa");
        for &(tick, _) in &axis.ticks {
            sheet.rule([x(tick), lane - 2.0], [x(tick), lane + 2.0], "#aaa");
        }
        sheet.text([left, lane - 6.0], SMALL, "fill=\"#444\"", &name(graphlet));
        sheet.text([right, lane - 6.0], TEXT, "text-anchor=\"end\"", value);
        sheet.push(&mark.svg(x, lane));
        sheet.y += PITCH;
    }
    sheet.y += overhang - 2.0;
    let y = sheet.y;
    sheet.rule([left, y], [right, y], "#000");
    for (tick, label) in &axis.ticks {
        sheet.rule([x(*tick), y], [x(*tick), y + 2.5], "#000");
        sheet.text([x(*tick), y + 10.0], SMALL, "text-anchor=\"middle\"", label);
    }
    sheet.text([x(0.5), y + 19.0], TEXT, "text-anchor=\"middle\"", axis.title);
    sheet.y += 24.0;
}

/// The graphlet's name, or else its graph6 string if that is short enough.
fn name(graphlet: &GraphletCount) -> String {
    let short = || Some(graphlet.graph6()).filter(|graph6| graph6.len() <= 8);
    graphlet.name().or_else(short).unwrap_or_default()
}

/// The graphlet's count, rounded if all its digits would not fit into a row.
fn count(graphlet: &GraphletCount) -> String {
    if graphlet.count < 1e12 {
        super::shown::count(graphlet)
    } else {
        crate::readable::estimate(graphlet.count)
    }
}
