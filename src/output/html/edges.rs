//! The line styles of edge labels. They differ by dashes or by numbers, so they need no color.

use super::legend;
use crate::graphlet::Label;

/// The color and the dashes of each style, if a graph has no more edge labels than this.
const LINES: [&str; 3] = [
    "stroke:currentColor",
    "stroke:#d55e00;stroke-dasharray:6 4;stroke-linecap:butt",
    "stroke:#0072b2;stroke-dasharray:.1 5",
];

/// How the edges with one label are drawn.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::output) struct EdgeStyle {
    rank: usize,
    /// Whether the graph has too many edge labels to tell them apart by dashes.
    is_numbered: bool,
}

impl EdgeStyle {
    /// The style of the label at `index` of the graph's `names`. Unless the styles are numbered, a
    /// positive edge is solid and a negative edge is dashed.
    pub(in crate::output) fn new(names: &[String], index: usize) -> EdgeStyle {
        let sign = |name: &String| ["+", "-"].iter().position(|sign| sign == name);
        let others = |names: &[String]| names.iter().filter(|name| sign(name).is_none()).count();
        let reserved = if others(names) < names.len() { 2 } else { 0 };
        if reserved + others(names) > LINES.len() {
            return EdgeStyle { rank: index, is_numbered: true };
        }
        let rank = sign(&names[index]).unwrap_or_else(|| reserved + others(&names[..index]));
        EdgeStyle { rank, is_numbered: false }
    }

    /// An SVG path in this style.
    pub(super) fn line(self, [[x1, y1], [x2, y2]]: [[f64; 2]; 2]) -> String {
        let look = match self.is_numbered {
            true => format!("stroke:{}", legend::color(self.rank as Label)),
            false => LINES[self.rank].to_owned(),
        };
        format!("<path style=\"{look};stroke-width:2.6\" d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\"/>")
    }

    /// The style's number on a white disk, or nothing if it has no number.
    pub(super) fn badge(self, [x, y]: [f64; 2]) -> String {
        if !self.is_numbered {
            return String::new();
        }
        format!(
            "<circle cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"6.5\" fill=\"#fff\"/><text x=\"{x:.0}\" \
             y=\"{:.0}\" style=\"fill:#000\">{}</text>",
            y + 4.5,
            self.rank + 1
        )
    }

    /// A piece of line for a legend. It is 40 units wide and 20 high.
    pub(in crate::output) fn sample(self) -> String {
        self.line([[2.0, 10.0], [38.0, 10.0]]) + &self.badge([20.0, 10.0])
    }
}
