//! Parses the rows of a table, and sends each arc to the holder of its first end.
//!
//! A block is text, which any engine can write. Its fields are separated by NUL bytes. The first
//! two are the kind of its rows and their number, and the rows' fields follow:
//!
//! | kind | fields of a row |
//! |---|---|
//! | `edges` | two ids |
//! | `values` | two ids, a weight and an edge label, of which those that are not needed are empty |
//! | `labels` | an id and its label |

use serde::{Deserialize, Serialize};

use super::{MessageKind, holder, refusal};
use crate::cluster::{Running, Streams, decode};
use crate::error::Result;
use crate::graph::{Direction, Wanted};
use crate::input::{ReadOptions, Verdict, label_text, quoted};
use crate::store::shuffle::{Kind, garbled};
use crate::store::varint;

/// In place of a direction, these mark a vertex that has a loop, and the label of a vertex.
pub(super) const LOOP: u8 = 0;
pub(super) const LABEL: u8 = 4;

/// What the weights of a table's rows are for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Weights {
    /// The bits of the least weight of an edge, since JSON has no infinite numbers.
    pub(super) min_weight: Option<u64>,
    signed: bool,
}

impl Weights {
    /// The use that `options` make of the weights.
    pub fn of(options: &ReadOptions) -> Weights {
        Weights { min_weight: options.min_weight.map(f64::to_bits), signed: options.signed }
    }
}

/// Runs the first step on its `blocks`.
pub(crate) fn scatter(spec: &[u8], blocks: Vec<Vec<u8>>, task: Running) -> Result<()> {
    let (_, (parts, wanted, weights)): (_, (u32, Wanted, Weights)) = decode(spec)?;
    let options = ReadOptions {
        min_weight: weights.min_weight.map(f64::from_bits),
        signed: weights.signed,
        edge_labels: (wanted.edge_labelled && !weights.signed).then(String::new),
        ..ReadOptions::default()
    };
    let forth = if wanted.directed { Direction::OUT } else { Direction::MUTUAL };
    task.guarded(|task| {
        let mut streams = Streams::new(MessageKind::Arcs.only(), parts);
        let mut send = |way: u8, id: &[u8], other: &[u8], label: &str| {
            streams.add(holder(id, parts), &mut task.outbox, |bytes| {
                bytes.push(way);
                [id, other, label.as_bytes()].iter().for_each(|text| varint::put_text(bytes, text));
            })
        };
        let unexpected = |expected: &str, row: &[&[u8]]| {
            let found = Vec::from_iter(row.iter().map(|field| quoted(field))).join(", ");
            refusal(format!("expected {expected} in the row {found}; correct or drop that row"))
        };
        for block in blocks {
            let fields = Vec::from_iter(block.split(|&byte| byte == 0));
            let [kind, rows, fields @ ..] = &fields[..] else { return Err(garbled()) };
            let width = if *kind == b"values" { 4 } else { 2 };
            if *rows != (fields.len() as f64 / width as f64).to_string().as_bytes() {
                return Err(refusal("an id or a label holds a NUL character; replace it"));
            }
            for row in fields.chunks(width) {
                let [a, b] = [row[0].trim_ascii(), row[1].trim_ascii()];
                if *kind == b"labels" {
                    let label = label_text(b).map_err(|expected| unexpected(expected, row))?;
                    send(LABEL, a, &[], &label)?;
                    continue;
                }
                if a.is_empty() || b.is_empty() {
                    let problem = "some rows lack an id; drop them, as with `dropna`, or fill them";
                    return Err(refusal(problem));
                }
                let verdict = match *row {
                    [_, _, weight, label] => options.judge(weight, label),
                    _ => Ok(Verdict::Unasked),
                };
                let label = match verdict.map_err(|expected| unexpected(expected, row))? {
                    Verdict::Dropped => continue,
                    Verdict::Unasked => "".into(),
                    Verdict::Kept(label) => label,
                };
                if a == b {
                    send(LOOP, a, &[], "")?;
                } else {
                    send(forth.0, a, b, &label)?;
                    send(forth.reversed().0, b, a, &label)?;
                }
            }
            task.context.check()?;
        }
        streams.finish(&mut task.outbox)
    })
}
