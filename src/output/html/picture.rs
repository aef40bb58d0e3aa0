//! Small graphs in SVG. `picture.css` gives the classes their look.

use super::edges::EdgeStyle;
use super::layout::layout;
use super::{Text, legend};
use crate::graphlet::{Attributed, Classes, Label, SmallGraph, members};

type Point = [f64; 2];

fn svg(label: &str, content: &str) -> String {
    format!(
        "<svg class=\"shape\" viewBox=\"0 0 100 100\" role=\"img\" \
         aria-label=\"{}\">{content}</svg>",
        Text(label)
    )
}

/// An SVG path with these drawing `commands`, or nothing if there are none.
fn path(class: &str, commands: String) -> String {
    if commands.is_empty() {
        commands
    } else {
        format!("<path class=\"{class}\" d=\"{commands}\"/>")
    }
}

/// An SVG path of straight line segments. A segment of length zero is drawn as a dot.
fn strokes(class: &str, strokes: impl IntoIterator<Item = [Point; 2]>) -> String {
    let stroke = |ends: [Point; 2]| {
        let [[x1, y1], [x2, y2]] = ends.map(|point| point.map(|x| x.round() as i32));
        format!("M{x1} {y1}l{} {}", x2 - x1, y2 - y1)
    };
    path(class, strokes.into_iter().map(stroke).collect())
}

fn text(class: &str, [x, y]: Point, text: &str) -> String {
    format!("<text class=\"{class}\" x=\"{x:.0}\" y=\"{:.0}\">{}</text>", y + 4.0, Text(text))
}

/// Moves and scales the points to fill the picture.
fn fitted(points: &[Point]) -> Vec<Point> {
    let extreme = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| points.iter().map(|point| point[axis]).fold(0.0, pick))
    };
    let (low, high) = (extreme(f64::min), extreme(f64::max));
    let scale = 82.0 / (high[0] - low[0]).max(high[1] - low[1]);
    let place = |point: &Point| {
        [0, 1].map(|axis| 50.0 + scale * (point[axis] - low[axis].midpoint(high[axis])))
    };
    points.iter().map(place).collect()
}

/// The highlights and annotations of a picture.
#[derive(Default)]
pub(super) struct Marks<'a> {
    pub vertices: &'a [usize],
    pub edge: Option<(usize, usize)>,
    /// The name of each vertex, or empty. Only the first two characters of a name are drawn.
    pub names: &'a [String],
    /// The out-neighbors of each vertex as a bit set, or empty.
    pub arcs: &'a [u16],
    /// The label of each vertex, or empty.
    pub labels: &'a [Option<Label>],
    /// The arcs that have a label, with its style. An undirected edge is listed in one direction or
    /// in both.
    pub edge_styles: &'a [((usize, usize), EdgeStyle)],
}

impl Marks<'_> {
    fn has_arc(&self, from: usize, to: usize) -> bool {
        self.arcs.get(from).is_some_and(|ends| ends >> to & 1 == 1)
    }

    fn style(&self, from: usize, to: usize) -> Option<EdgeStyle> {
        self.edge_styles.iter().find(|(arc, _)| *arc == (from, to)).map(|&(_, style)| style)
    }

    /// Whether two vertices have arcs both ways with different labels, which need a line each.
    fn is_split(&self, a: usize, b: usize) -> bool {
        self.has_arc(a, b) && self.has_arc(b, a) && self.style(a, b) != self.style(b, a)
    }
}

/// Moves a line sideways, so that it clears the line in the opposite direction.
fn beside([from, to]: [Point; 2]) -> [Point; 2] {
    let (x, y) = (to[0] - from[0], to[1] - from[1]);
    let shift = 4.0 / (x * x + y * y).sqrt().max(1.0);
    [from, to].map(|point| [point[0] - shift * y, point[1] + shift * x])
}

/// The lines of the edges, and separately their numbers, which must be drawn over all lines.
fn edges(graph: &SmallGraph, marks: &Marks, points: &[Point]) -> (String, String) {
    let (mut plain, mut styled, mut badges) = (Vec::new(), String::new(), String::new());
    let mut add = |line: [Point; 2], style: Option<EdgeStyle>, along: f64| {
        let Some(style) = style else { return plain.push(line) };
        styled += &style.line(line);
        badges += &style.badge([0, 1].map(|i| line[0][i] + along * (line[1][i] - line[0][i])));
    };
    for (a, b) in graph.edges() {
        if marks.is_split(a, b) {
            add(beside([points[a], points[b]]), marks.style(a, b), 0.4);
            add(beside([points[b], points[a]]), marks.style(b, a), 0.4);
        } else {
            // A number is off center, because two edges often cross at their midpoints.
            let (from, to) = if marks.has_arc(b, a) { (b, a) } else { (a, b) };
            let along = if marks.has_arc(to, from) { 0.5 } else { 0.4 };
            add([points[from], points[to]], marks.style(a, b).or(marks.style(b, a)), along);
        }
    }
    (strokes("edge", plain) + &styled, badges)
}

/// An arrowhead for each arc. Its tip touches the target vertex, which is a disk of this `radius`.
fn arrowheads(arcs: impl Iterator<Item = [Point; 2]>, radius: f64) -> String {
    let head = |[from, to]: [Point; 2]| {
        let (x, y) = (from[0] - to[0], from[1] - to[1]);
        let distance = (x * x + y * y).sqrt().max(1.0);
        // The two heads of a short mutual pair must not meet.
        let length = (distance / 2.0 - radius - 1.0).clamp(4.0, 13.0);
        let [tip, left, right] = [(0.0, 0.0), (1.0, 0.36), (1.0, -0.36)].map(|(back, aside)| {
            let (back, aside) = ((radius + back * length) / distance, aside * length / distance);
            format!("{:.0} {:.0}", to[0] + back * x - aside * y, to[1] + back * y + aside * x)
        });
        format!("M{tip}L{left} {right}z")
    };
    path("head", arcs.map(head).collect())
}

/// A graphlet with its arcs, the colors of its vertex labels and the styles of its edge labels.
pub(super) fn class(class: &Attributed, classes: &Classes, names: &[String]) -> String {
    svg(&class.shape.graph6(), &class_drawing(class, classes, names))
}

/// The elements of the picture that [`class`] makes. They fill a square of 100 units.
pub(in crate::output) fn class_drawing(
    class: &Attributed,
    classes: &Classes,
    names: &[String],
) -> String {
    let labels = &class.labels.map(|label| classes.label_names.is_some().then_some(label));
    let mut edge_styles = Vec::new();
    if let Some(names) = &classes.edge_label_names {
        let style = |(a, b)| ((a, b), EdgeStyle::new(names, class.edge_label(a, b).into()));
        edge_styles.extend(class.links().into_iter().map(style));
    }
    let (arcs, edge_styles) = (&class.arcs, &edge_styles);
    drawing(&class.shape, &Marks { names, arcs, labels, edge_styles, ..Marks::default() })
}

pub(super) fn graph(graph: &SmallGraph, marks: &Marks) -> String {
    svg(&graph.graph6(), &drawing(graph, marks))
}

fn drawing(graph: &SmallGraph, marks: &Marks) -> String {
    // Arrowheads and dashes need longer edges than plain lines do.
    let is_plain = marks.edge_styles.is_empty() && marks.arcs.iter().all(|&ends| ends == 0);
    let points = fitted(&layout(graph, if is_plain { 0.0 } else { 1.1 }));
    let (line, dot) = (|(a, b): (usize, usize)| [points[a], points[b]], |v: usize| [points[v]; 2]);
    let vertex = if marks.names.is_empty() { "vertex" } else { "vertex named" };
    let name = |(name, &point): (&String, &Point)| {
        text("name", point, &name.chars().take(2).collect::<String>())
    };
    let arcs = marks.arcs.iter().enumerate();
    let arcs = arcs.flat_map(|(from, &ends)| members(ends).map(move |to| (from, to)));
    let colored = |(label, [x, y]): (&Option<Label>, &Point)| {
        let color = legend::color((*label)?);
        Some(format!(
            "<path class=\"{vertex} labelled\" style=\"stroke:{color}\" d=\"M{x:.0} {y:.0}l0 0\"/>"
        ))
    };
    // If labels are shown as colors, an unlabelled vertex is gray and a marked vertex gets a ring.
    let has_colors = marks.labels.iter().any(Option::is_some);
    let is_free = |&v: &usize| has_colors && marks.labels[v].is_none();
    let marked = || marks.vertices.iter().copied().map(dot);
    let arc = |(a, b)| if marks.is_split(a, b) { beside(line((a, b))) } else { line((a, b)) };
    let (lines, badges) = edges(graph, marks, &points);
    let parts = [
        lines,
        strokes("edge marked", marks.edge.map(line)),
        arrowheads(arcs.map(arc), if marks.names.is_empty() { 6.5 } else { 9.5 }),
        badges,
        strokes("marked ring", marked().filter(|_| has_colors)),
        strokes(vertex, (0..graph.order()).map(dot)),
        strokes(&format!("{vertex} marked"), marked().filter(|_| !has_colors)),
        strokes(&format!("{vertex} free"), (0..graph.order()).filter(is_free).map(dot)),
        marks.labels.iter().zip(&points).filter_map(colored).collect(),
        marks.names.iter().zip(&points).map(name).collect(),
    ];
    parts.concat()
}

/// Draws a type of temporal motif such as `a>b,b>c,c>a`, with its arrows numbered in time order.
pub(in crate::output) fn temporal(name: &str) -> String {
    const CORNERS: [Point; 3] = [[11.0, 78.0], [89.0, 78.0], [50.0, 11.0]];
    let ends = |event: &str| [0, 2].map(|at| usize::from(event.as_bytes()[at] - b'a'));
    let events: Vec<[usize; 2]> = name.split(',').map(ends).collect();
    let mut parts = Vec::new();
    for (order, (&[tail, head], number)) in events.iter().zip(["1", "2", "3"]).enumerate() {
        let [from, to] = [CORNERS[tail], CORNERS[head]];
        let (x, y) = (to[0] - from[0], to[1] - from[1]);
        // The events of one pair lie side by side, each with its number on it.
        let on_pair = |events: &[[usize; 2]]| {
            events.iter().filter(|&&[a, b]| a + b == tail + head).count() as f64
        };
        let shared = on_pair(&events) - 1.0;
        let lane = (0.15 * on_pair(&events[..order]) - 0.075 * shared)
            * if tail < head { 1.0 } else { -1.0 };
        let at = |along: f64, aside: f64| {
            [from[0] + along * x - (lane + aside) * y, from[1] + along * y + (lane + aside) * x]
        };
        let tip = at(0.84, 0.0);
        let start = if shared > 0.0 { 0.52 } else { 0.0 };
        let mut lines =
            [at(start, 0.0), at(0.72, 0.06), at(0.72, -0.06)].map(|tail| [tail, tip]).to_vec();
        lines.extend((shared > 0.0).then(|| [at(0.16, 0.0), at(0.32, 0.0)]));
        parts.push(strokes("edge", lines));
        let [x, y] = at(0.5, 0.0);
        let outside = [50.0 + 1.5 * (x - 50.0), 55.7 + 1.5 * (y - 55.7)];
        parts.push(text("order", if shared > 0.0 { at(0.42, 0.0) } else { outside }, number));
    }
    let corners = &CORNERS[..2 + usize::from(name.contains('c'))];
    parts.push(strokes("vertex named", corners.iter().map(|&corner| [corner; 2])));
    parts.extend(
        corners.iter().zip(["a", "b", "c"]).map(|(&corner, name)| text("name", corner, name)),
    );
    svg(name, &parts.concat())
}
