//! Ordinary edge lists are read without options. The same graphs in other layouts are never
//! misread.

use std::collections::BTreeSet;

use super::options;
use crate::input::ReadOptions;
use crate::input::testing::{Edges, edge, read_bytes};
use crate::stats::Key;

struct Dice(Key);

impl Dice {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.at(1);
        self.0.below(end)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

const SHAPES: [&str; 9] =
    ["random", "power law", "star", "hub", "tree", "path", "grid", "clique", "bipartite"];

/// The edges of a graph on about `n` vertices, each once.
fn graph(shape: &str, n: usize, dice: &mut Dice) -> Vec<[usize; 2]> {
    let (side, degree) = (n.isqrt().max(2), 2 + dice.below(3));
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    for v in 1..n {
        match shape {
            "random" => pairs.extend((0..degree).map(|_| [dice.below(n), dice.below(n)])),
            "power law" if v > 1 => {
                let ends: Vec<_> = (0..degree).map(|_| dice.pick(pairs.as_flattened())).collect();
                pairs.extend(ends.into_iter().map(|u| [u, v]));
            }
            "star" | "power law" => pairs.push([0, v]),
            "hub" => pairs.extend([[0, v], [dice.below(n), dice.below(n)]]),
            "tree" => pairs.push([dice.below(v), v]),
            "path" => pairs.push([v - 1, v]),
            "grid" => {
                pairs.extend((v % side > 0).then_some([v - 1, v]));
                pairs.extend(v.checked_sub(side).map(|above| [above, v]));
            }
            "clique" => pairs.extend((0..v).filter(|_| v < 2 * side + 2).map(|u| [u, v])),
            _ => pairs.extend((0..degree).map(|_| [dice.below(n / 3), n / 3 + dice.below(n)])),
        }
    }
    let pairs = pairs.into_iter().filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]);
    Vec::from_iter(pairs.collect::<BTreeSet<_>>())
}

/// A cell of an extra column.
fn extra(kind: &str, row: usize, dice: &mut Dice) -> String {
    match kind {
        "one" => "1".to_owned(),
        "weight" => format!("{}.{:02}", dice.below(3), dice.below(100)),
        "count" => (1 + dice.below(100)).to_string(),
        "sign" => dice.pick(&["1", "-1"]).to_owned(),
        "rating" => (1 + dice.below(5)).to_string(),
        "time" => (1_700_000_000 + 60 * row + dice.below(60)).to_string(),
        "created" => (1_600_000_000 + dice.below(90_000_000)).to_string(),
        "step" => (row / 3).to_string(),
        "year" => (2000 + row / 5000).to_string(),
        "date" => format!("2024-{:02}-{:02}", 1 + dice.below(12), 1 + dice.below(28)),
        _ => dice.pick(&["friend", "family", "work"]).to_owned(),
    }
}

struct List {
    /// How it was made.
    recipe: String,
    rows: Vec<Vec<String>>,
    edges: Edges,
}

fn list(shape: &str, n: usize, dice: &mut Dice) -> List {
    let mut pairs = graph(shape, n, dice);
    let mut numbers = Vec::from_iter(0..2 * n);
    let renumbered = dice.below(4) == 0;
    if renumbered {
        dice.shuffle(&mut numbers[..n]);
    }
    let sides = dice.pick(&["as made", "as made", "reversed", "either", "both"]);
    for at in 0..pairs.len() {
        let [a, b] = pairs[at].map(|v| numbers[v]);
        let turned = sides == "reversed" || sides == "either" && dice.below(2) == 0;
        pairs[at] = if turned { [b, a] } else { [a, b] };
        pairs.extend((sides == "both").then_some([b, a]));
    }
    let order = dice.pick(&["shuffled", "by source", "by target", "with repeats"]);
    match order {
        "by source" => pairs.sort(),
        "by target" => pairs.sort_by_key(|&[a, b]| [b, a]),
        "shuffled" => dice.shuffle(&mut pairs),
        _ => pairs = (0..2 * pairs.len()).map(|_| dice.pick(&pairs)).collect(),
    }
    let ids = dice.pick(&["from 0", "from 1", "from 1", "sparse", "long", "names"]);
    let id = |v: usize| match ids {
        "from 0" => v.to_string(),
        "from 1" => (v + 1).to_string(),
        "sparse" => (100 + 37 * v + v * v % 29).to_string(),
        "long" => (1_000_000_000 + 1009 * v).to_string(),
        _ => format!("gene{}", v + 10),
    };
    let rows = pairs.iter().map(|pair| pair.map(id).to_vec()).collect();
    let edges = pairs.iter().map(|&[a, b]| edge(id(a), id(b))).collect();
    List { recipe: format!("{shape} {n}, {sides}, {order}, {ids}, {renumbered}"), rows, edges }
}

fn text(rows: &[Vec<String>], mark: &str) -> String {
    rows.iter().map(|row| row.join(mark) + "\n").collect()
}

#[test]
fn a_thousand_ordinary_lists_are_read_as_they_are() {
    const EXTRAS: [&str; 11] = [
        "one", "weight", "count", "sign", "rating", "time", "created", "step", "year", "date",
        "label",
    ];
    let mut faults = Vec::new();
    for seed in 0..1000 {
        let dice = &mut Dice(Key::new(seed));
        // The head holds only a part of the largest.
        let n = if seed % 100 == 0 { 6000 } else { dice.pick(&[8, 12, 20, 40, 100]) };
        let List { recipe, mut rows, edges } = list(SHAPES[seed as usize % 9], n, dice);
        let kinds: Vec<_> =
            (0..dice.pick(&[0, 1, 1, 1, 2, 2])).map(|_| dice.pick(&EXTRAS)).collect();
        for (at, row) in rows.iter_mut().enumerate() {
            row.extend(kinds.iter().map(|kind| extra(kind, at, dice)));
        }
        let headers = [["source", "target"], ["user", "friend"], ["id1", "id2"]];
        let header = (dice.below(3) == 0).then(|| dice.pick(&headers));
        if let Some(ends) = header {
            rows.insert(0, ends.iter().chain(&kinds).map(|&name| name.to_owned()).collect());
        }
        let text = text(&rows, dice.pick(&[" ", "\t", ","]));
        let fault = match read_bytes("graph", text.as_bytes(), &ReadOptions::default(), 1 << 16) {
            Ok((_, found, _)) if found == edges => continue,
            Ok((_, _, note)) => format!("misread: {note}"),
            Err(error) => error.to_string(),
        };
        faults.push(format!("{seed}: {recipe}, {kinds:?}, {header:?}: {fault}"));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn ends_in_other_columns_are_found_or_offered() {
    let layouts = [
        "time u v",
        "time u v label label",
        "date u v",
        "tick u v",
        "row u v",
        "weight u v",
        "layer u v one",
        "u layer v step",
        "u class v class",
        "e u v",
        "label u v",
        "row label u v",
    ];
    let mut faults = Vec::new();
    for seed in 0..10 * layouts.len() {
        let (dice, layout) = (&mut Dice(Key::new(seed as u64)), layouts[seed % layouts.len()]);
        let n = if seed < layouts.len() { 3000 } else { dice.pick(&[50, 40, 100]) };
        let List { recipe, rows, edges } = list(dice.pick(&SHAPES[..2]), n, dice);
        let cells = |(at, ends): (usize, &Vec<String>)| {
            let mut last = "";
            let cell = |kind| match kind {
                "u" | "v" => {
                    last = &ends[usize::from(kind == "v")];
                    last.to_owned()
                }
                "class" => (last.bytes().map(usize::from).sum::<usize>() % 3).to_string(),
                "layer" => (1 + dice.below(3)).to_string(),
                "tick" => (20 * (at / 2)).to_string(),
                "row" => (at + 1).to_string(),
                "e" => "e".to_owned(),
                _ => extra(kind, at, dice),
            };
            layout.split(' ').map(cell).collect()
        };
        let text = text(&Vec::from_iter(rows.iter().enumerate().map(cells)), " ");
        let read = |flags: &str| read_bytes("graph", text.as_bytes(), &options(flags), 1 << 16);
        let outcome = read("").or_else(|error| {
            let message = error.to_string();
            read(message.split('`').find(|part| part.starts_with("columns=")).ok_or(error)?)
        });
        if !outcome.as_ref().is_ok_and(|(_, found, _)| *found == edges) {
            faults.push(format!("{seed}: {layout}: {recipe}: {:?}", outcome.map(|read| read.2)));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
