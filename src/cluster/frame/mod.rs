//! Turns the rows of a distributed table into neighbor lists, with the vertices numbered as in a
//! graph file: by falling degree, with ties broken by id.
//!
//! Until it has its number, a vertex is *held* by the part that its id hashes to. The numbers come
//! from a sample sort (Blelloch et al., *A Comparison of Sorting Algorithms for the Connection
//! Machine CM-2*, section 5). The driver sees only the sample, the sizes and the distinct labels.
//!
//! | file | job |
//! |---|---|
//! | `rows` | parses the rows, and sends each arc to the holder of its first end |
//! | `held` | a holder's vertices, with repeated arcs merged |
//! | `numbers` | the sample sort |
//! | `lists` | renames the neighbors, and sends each list to the part that owns its vertex |

mod held;
mod lists;
mod numbers;
mod rows;

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use self::held::{Held, Summary};
pub(super) use self::lists::{ids, lists};
use self::numbers::Order;
pub use self::rows::Weights;
pub(crate) use self::rows::scatter;
use super::{Cluster, Dataset, Family, Persistence, Running, Steps, decode};
use crate::error::{Error, Result};
use crate::graph::{EdgeLabels, Outline, Wanted};
use crate::graphlet::Label;
use crate::store::shuffle::Kind;

const MAX_LABELS: usize = 1 << Label::BITS;

#[derive(Clone, Copy)]
enum MessageKind {
    /// Records of a direction, two ids and a label.
    Arcs = 200,
    /// The arrays of [`Held`], by their index.
    Held,
    /// Records of a degree and an id.
    Degrees,
    /// How many of the sender's vertices come before the receiver's range.
    Earlier,
    /// Records of an id and its number.
    Numbers,
    /// The records that `lists` describes.
    Lists,
}

impl Kind for MessageKind {
    fn number(self) -> u32 {
        self as u32
    }
}

#[derive(Serialize, Deserialize)]
enum Step {
    Hold,
    Summarize,
    SendDegrees(Order),
    Number { are_integers: bool },
    TellNeighbors,
    SendLists(Outline),
}

/// The part that holds the vertex with this id.
#[inline]
fn holder(id: &[u8], parts: u32) -> u32 {
    (((xxh3_64(id) >> 32) * u64::from(parts)) >> 32) as u32
}

fn refusal(problem: impl Into<String>) -> Error {
    Error::bad_input("the DataFrame", problem)
}

/// The error for steps that disagree, which they can only if a retry has read other rows.
fn unsteady() -> Error {
    refusal(
        "its rows changed while they were read; write them to a table first, and count from that",
    )
}

/// Defines all steps. Returns the dataset from which [`lists`] and [`ids`] read.
pub(super) fn number(
    cluster: &dyn Cluster,
    parts: u32,
    wanted: Wanted,
    weights: &Weights,
) -> Result<(Outline, Dataset)> {
    let (steps, source) = (Steps(cluster, Family::Frame), [Dataset::SOURCE]);
    let send =
        |step: Step, inputs: &[_]| steps.define(&(parts, step), inputs, Persistence::Shuffled);
    let spec = (parts, wanted, weights);
    let arcs = Steps(cluster, Family::Scatter).define(&spec, &source, Persistence::Shuffled)?;
    let held = steps.define(&(parts, Step::Hold), &[arcs], Persistence::Cached)?;
    let (summaries, _) = steps.collect::<Summary>(&(parts, Step::Summarize), &[held])?;
    let outline = outline(&summaries, wanted, weights)?;
    let order = Order::new(summaries, parts);
    let are_integers = order.are_integers;
    let degrees = send(Step::SendDegrees(order), &[held])?;
    let own = send(Step::Number { are_integers }, &[degrees])?;
    let known = send(Step::TellNeighbors, &[held, own])?;
    Ok((outline.clone(), send(Step::SendLists(outline), &[held, known])?))
}

fn outline(summaries: &[Summary], wanted: Wanted, weights: &Weights) -> Result<Outline> {
    let names = |of: fn(&Summary) -> &Vec<String>| -> Arc<[String]> {
        BTreeSet::from_iter(summaries.iter().flat_map(of)).into_iter().cloned().collect()
    };
    let (labels, edge_labels) = (names(|own| &own.labels), names(|own| &own.edge_labels));
    let vertices = summaries.iter().map(|own| own.vertices).sum();
    let edges = summaries.iter().map(|own| own.arcs).sum::<u64>() / 2;
    let problem = if edges == 0 && weights.min_weight.is_some() {
        "no edge is left; lower `min_weight`, or check `weight_column`"
    } else if edges == 0 {
        "it has no edges; check that it is the right one"
    } else if vertices > u32::MAX.into() {
        "it has more than 4294967295 vertices; count a part of it"
    } else if labels.len() > MAX_LABELS {
        "a graph has at most 65,536 different labels; join some"
    } else if edge_labels.len() > EdgeLabels::MAX_NAMES {
        "the edges have more than 255 different labels, counting each combination on one edge; \
         check that `edge_labels` names kinds of edges, or join rare ones"
    } else if wanted.labelled && labels.iter().all(String::is_empty) {
        "no vertex of the edges has a label; check the first column of `labels`"
    } else {
        return Ok(Outline {
            vertices,
            edges,
            max_degree: summaries.iter().map(|own| own.max_degree).fold(0, u64::max),
            directed: wanted.directed,
            labels: wanted.labelled.then_some(labels),
            edge_labels: wanted.edge_labelled.then_some(edge_labels),
        });
    };
    Err(refusal(problem))
}

pub(crate) fn run(spec: &[u8], task: Running) -> Result<()> {
    let (_, (parts, step)): (_, (u32, Step)) = decode(spec)?;
    task.guarded(|task| match step {
        Step::Hold => Held::gather(task)?.keep(task),
        Step::Summarize => Held::take(task).and_then(|held| task.report(&held.summary())),
        Step::SendDegrees(order) => order.send_degrees(&Held::take(task)?, parts, task),
        Step::Number { are_integers } => numbers::number(are_integers, parts, task),
        Step::TellNeighbors => lists::tell_neighbors(&Held::take(task)?, parts, task),
        Step::SendLists(outline) => lists::send(&Held::take(task)?, &outline, parts, task),
    })
}
