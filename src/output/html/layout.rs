//! Where the vertices of a small graph go in a picture.

use crate::graphlet::SmallGraph;
use crate::stats::Key;

type Point = [f64; 2];

const STARTS: u64 = 12;
const STEPS: usize = 25;

/// The penalty for a circular layout. A path has edges of equal length on a circle too, but it is
/// clearer when drawn straight.
const CIRCLE_COST: f64 = 0.1;

/// The penalty for each unit by which the shortest edge is shorter than wanted.
const SHORTFALL_COST: f64 = 6.0;

/// Positions within the unit circle, chosen to avoid crossings and vertices that lie on an edge.
/// The candidates are layouts that approximate the graph's distances, from several random starts,
/// and a circular version of each. Layouts whose edges are at least `min_length` long are
/// preferred.
pub(in crate::output) fn layout(graph: &SmallGraph, min_length: f64) -> Vec<Point> {
    let order = graph.order();
    let from = |a: usize| (0..order).map(|b| graph.distance(a, 1 << b) as f64).collect();
    let distances: Vec<Vec<f64>> = (0..order).map(from).collect();
    let relaxed = (0..STARTS).map(|start| {
        let random = |v: usize| [0, 1].map(|axis| Key::new(start).at(v as u64).at(axis).unit());
        relax((0..order).map(random).collect(), &distances)
    });
    let candidates = relaxed.flat_map(|points| [(CIRCLE_COST, on_circle(&points)), (0.0, points)]);
    let scored = candidates
        .map(|(cost, points)| (cost, upright(points)))
        .map(|(cost, points)| (cost + layout_cost(graph, &points, min_length), points));
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, points)| points).unwrap_or_default()
}

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn length(a: Point) -> f64 {
    dot(a, a).sqrt().max(1e-9)
}

/// Moves the points so that their distances approach `distances` (stress majorization), and centers
/// them on the origin.
fn relax(mut points: Vec<Point>, distances: &[Vec<f64>]) -> Vec<Point> {
    for v in (0..points.len()).cycle().take(STEPS * points.len()) {
        let (mut sum, mut weights) = ([0.0; 2], 0.0);
        for (&other, &wanted) in
            points.iter().zip(&distances[v]).filter(|(_, wanted)| **wanted > 0.0)
        {
            let (away, weight) = (minus(points[v], other), 1.0 / (wanted * wanted));
            let stretch = wanted / length(away);
            sum = [0, 1].map(|axis| sum[axis] + weight * (other[axis] + stretch * away[axis]));
            weights += weight;
        }
        points[v] = sum.map(|sum| sum / weights);
    }
    let center = [0, 1]
        .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    points.iter().map(|&point| minus(point, center)).collect()
}

/// Places the points evenly on the unit circle, in the order of their angles around the origin.
fn on_circle(points: &[Point]) -> Vec<Point> {
    let angles: Vec<f64> = points.iter().map(|point| libm::atan2(point[1], point[0])).collect();
    let place = |v: usize| (0..points.len()).filter(|&u| (angles[u], u) < (angles[v], v)).count();
    let angle = |v: usize| std::f64::consts::TAU * place(v) as f64 / points.len() as f64;
    (0..points.len()).map(|v| [libm::cos(angle(v)), libm::sin(angle(v))]).collect()
}

/// Rotates and scales the points so that the one farthest from the origin is at the top of the unit
/// circle.
fn upright(points: Vec<Point>) -> Vec<Point> {
    let far = points.iter().copied().fold([0.0, 1e-9], |far, point| {
        if length(point) > length(far) + 1e-6 { point } else { far }
    });
    let turned =
        |point: Point| [dot(point, [-far[1], far[0]]), -dot(point, far)].map(|x| x / dot(far, far));
    points.into_iter().map(turned).collect()
}

/// The cost of a layout. It penalizes vertices near edges, crossings, uneven edge lengths and
/// edges shorter than `min_length`.
fn layout_cost(graph: &SmallGraph, points: &[Point], min_length: f64) -> f64 {
    const CLEARANCE: f64 = 0.24;
    let side = |a: usize, b: usize, v: usize| {
        let (along, to) = (minus(points[b], points[a]), minus(points[v], points[a]));
        along[0] * to[1] - along[1] * to[0]
    };
    let (mut total, mut lengths) = (0.0, Vec::new());
    for (a, b) in graph.edges() {
        let along = minus(points[b], points[a]);
        lengths.push(length(along));
        for v in (0..points.len()).filter(|&v| v != a && v != b) {
            let to = minus(points[v], points[a]);
            let share = (dot(to, along) / dot(along, along)).clamp(0.0, 1.0);
            total += 40.0 * (CLEARANCE - length(minus(to, along.map(|x| x * share)))).max(0.0);
        }
        let crosses = |&(c, d): &(usize, usize)| {
            side(a, b, c) * side(a, b, d) < -1e-9 && side(c, d, a) * side(c, d, b) < -1e-9
        };
        total += 0.25 * graph.edges().filter(crosses).count() as f64;
    }
    total += SHORTFALL_COST * (min_length - lengths.iter().copied().fold(min_length, f64::min));
    let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
    total + lengths.iter().map(|length| (length / mean - 1.0).abs()).sum::<f64>() / 2.0
}
