use std::collections::{BTreeMap, BTreeSet};

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::*;
use crate::graph::{Graph, NullModel, RandomGraph, Sides};
use crate::input::ReadOptions;

/// A mutual pair is two, and so is an undirected edge.
type Arcs = BTreeSet<Pair>;

pub(super) fn graph(vertices: u64, pairs: &[[u64; 2]], directed: bool) -> Graph {
    let build = if directed { Graph::from_arcs } else { Graph::from_pairs };
    build(vertices, pairs, &Context::plain()).unwrap()
}

fn arcs(graph: &Graph) -> Arcs {
    let (csr, directions) = (graph.csr().unwrap(), graph.attributes().unwrap().directions);
    let way = |place| directions.map_or(Direction::MUTUAL, |all| all.at(place));
    let (mut out, mut into) = (Arcs::new(), Arcs::new());
    for v in 0..csr.vertices() as u32 {
        assert!(csr.neighbors(v).is_sorted_by(|a, b| a < b) && !csr.neighbors(v).contains(&v));
        for (place, &u) in (csr.offsets[v as usize] as usize..).zip(csr.neighbors(v)) {
            out.extend(way(place).has(Direction::OUT).then_some([v, u]));
            into.extend(way(place).has(Direction::IN).then_some([u, v]));
        }
    }
    assert_eq!(out, into);
    out
}

/// For each vertex, its one-way arcs out and in, and its mutual pairs.
fn degrees(arcs: &Arcs) -> BTreeMap<u32, [u32; 3]> {
    let mut degrees = BTreeMap::<u32, [u32; 3]>::new();
    for &[a, b] in arcs {
        let is_mutual = arcs.contains(&[b, a]);
        degrees.entry(a).or_default()[2 * usize::from(is_mutual)] += 1;
        degrees.entry(b).or_default()[1] += u32::from(!is_mutual);
    }
    degrees
}

/// Vertices 0 to 3 are on one side, and the others on the other.
fn two_sided(pairs: &[[u64; 2]], directed: bool) -> Graph {
    let id = |v: u64| format!("{}:{v}", if v < 4 { "L" } else { "R" });
    let text = String::from_iter(pairs.iter().map(|&[a, b]| format!("{} {}\n", id(a), id(b))));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let options = ReadOptions { directed, ..ReadOptions::default() };
    Graph::open(&file, &options, &Context::default()).unwrap()
}

/// All graphs that some trades lead to.
fn reachable(start: Arcs, sides: Option<&Sides>) -> BTreeSet<Arcs> {
    let may_join = |a, b| sides.map_or(a != b, |sides| sides.of(a) != sides.of(b));
    let (mut seen, mut open) = (BTreeSet::from([start.clone()]), vec![start]);
    while let Some(arcs) = open.pop() {
        let is_free = |a, b| may_join(a, b) && !arcs.contains(&[a, b]) && !arcs.contains(&[b, a]);
        for (&[a, b], &[c, d]) in arcs.iter().flat_map(|one| arcs.iter().map(move |two| (one, two)))
        {
            let is_mutual = arcs.contains(&[b, a]);
            if is_mutual == arcs.contains(&[d, c]) && is_free(a, d) && is_free(c, b) {
                let both = |pairs: [Pair; 2]| -> Arcs {
                    pairs
                        .iter()
                        .flat_map(|&[u, v]| [[u, v], if is_mutual { [v, u] } else { [u, v] }])
                        .collect()
                };
                let next = &(&arcs - &both([[a, b], [c, d]])) | &both([[a, d], [c, b]]);
                open.extend(seen.insert(next.clone()).then_some(next));
            }
        }
    }
    seen
}

#[test]
fn every_graph_that_can_be_reached_comes_equally_often() {
    let plain = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [3, 5], [0, 5]];
    let mixed = [[0, 1], [0, 2], [3, 1], [2, 4], [5, 0], [1, 4], [4, 1], [3, 5], [5, 3]];
    let across = [[0, 4], [0, 5], [1, 4], [2, 6], [3, 5], [1, 6]];
    let both_ways =
        [[0, 4], [1, 5], [2, 6], [7, 0], [8, 3], [1, 7], [7, 1], [3, 9], [9, 3], [2, 8], [8, 2]];
    let graphs = [
        (graph(6, &plain, false), false),
        (graph(6, &mixed, true), false),
        (two_sided(&across, false), true),
        (two_sided(&both_ways, true), true),
    ];
    for (real, has_sides) in graphs {
        let sides = real.sides(&Context::plain()).unwrap();
        assert_eq!(sides.is_some(), has_sides);
        let all = reachable(arcs(&real), sides.as_ref());
        assert!(all.len() > 10, "{}", all.len());
        let mut random = RandomGraph::new(&real, sides.as_ref(), NullModel::Degrees).unwrap();
        let mut visits = BTreeMap::<Arcs, f64>::new();
        for number in 0..100 * all.len() as u64 {
            random.draw(Key::new(1).at(number), 100, |_| Ok(()), &Context::plain()).unwrap();
            *visits.entry(arcs(&random.graph)).or_default() += 1.0;
        }
        assert!(visits.keys().eq(&all));
        let squares: f64 = visits.values().map(|visits| (visits - 100.0).powi(2) / 100.0).sum();
        let chance = ChiSquared::new(all.len() as f64 - 1.0).unwrap().sf(squares);
        assert!(chance > 0.001, "χ² is {squares} for {} graphs", all.len());
    }
}

#[test]
fn degrees_stay_whichever_set_holds_the_pairs() {
    // The largest graph has sets that are read ahead.
    for (vertices, edges, directed) in [(9, 30, true), (60, 500, false), (4200, 140_000, true)] {
        let end = |key: Key| (key.unit().powi(2) * vertices as f64) as u64;
        let pair = |at| [0, 1].map(|side| end(Key::new(vertices).at(at).at(side)));
        let real = graph(vertices, &Vec::from_iter((0..edges).map(pair)), directed);
        let (csr, directions) = (real.csr().unwrap(), real.attributes().unwrap().directions);
        let mut outcomes = Vec::new();
        let sets = [
            Joined::Matrix(Matrix::new(vertices).unwrap()),
            Joined::Table(Table::new(real.edges()).unwrap()),
        ];
        for joined in sets {
            let template =
                Template { graph: csr, directions, edge_labels: None, sides: None, types: None };
            let mut switcher = Switcher { joined, ..Switcher::new(template).unwrap() };
            switcher.reset(template);
            let accepted = switcher.switch(Key::new(2), 200_000, |_| Ok(())).unwrap();
            outcomes.push((accepted, switcher.ends.to_vec()));
        }
        assert!(outcomes[0] == outcomes[1] && outcomes[0].0 > 0);

        let mut random = RandomGraph::new(&real, None, NullModel::Degrees).unwrap();
        random.draw(Key::new(3), 2, |_| Ok(()), &Context::plain()).unwrap();
        let (before, after) = (arcs(&real), arcs(&random.graph));
        assert!(before != after && degrees(&before) == degrees(&after));
    }
}

#[test]
fn shuffled_labels_come_in_every_order_equally_often() {
    let context = Context::plain();
    let real =
        graph(4, &[[0, 1], [1, 2]], true).with_labels(&["a", "b", "c", "c"], &context).unwrap();
    let mut random = RandomGraph::new(&real, None, NullModel::Labels).unwrap();
    let mut visits = BTreeMap::<Vec<u16>, u32>::new();
    for number in 0..2400 {
        random.draw(Key::new(4).at(number), 0, |_| Ok(()), &context).unwrap();
        let labels = random.graph.attributes().unwrap().labels.unwrap().numbers;
        *visits.entry(labels.to_vec()).or_default() += 1;
    }
    assert_eq!((visits.len(), arcs(&random.graph)), (12, arcs(&real)));
    assert!(visits.values().all(|&visits| visits.abs_diff(200) < 50), "{visits:?}");
}
