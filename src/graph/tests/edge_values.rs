//! Weights and edge labels, from text to the graph, against a naive reading.

use std::collections::{BTreeMap, BTreeSet};

use super::{Conversion, ids_of};
use crate::graph::{Direction, Graph};
use crate::stats::Key;
use crate::{IdKind, ReadOptions};

/// The label of each arc, by the ids of its ends.
type Arcs = BTreeMap<[String; 2], String>;

fn arcs_of(graph: &Graph) -> Arcs {
    let (csr, attributes, ids) = (graph.csr().unwrap(), graph.attributes().unwrap(), ids_of(graph));
    let (labels, mut arcs) = (attributes.edge_labels.unwrap(), Arcs::new());
    for v in 0..csr.vertices() as u32 {
        for (place, &u) in csr.arcs(v).zip(csr.neighbors(v)) {
            let [out, back] = labels.at(place);
            assert_eq!(labels.at(csr.arc_to(u, v)), [back, out]);
            if attributes.directions.is_none_or(|all| all.at(place).has(Direction::OUT)) {
                let ends = [v, u].map(|end| ids[end as usize].clone());
                arcs.insert(ends, labels.names[usize::from(out)].clone());
            } else {
                assert_eq!(out, 0);
            }
        }
    }
    arcs
}

#[test]
fn edge_labels_equal_a_naive_reading_under_any_limits() {
    for seed in 0..8 {
        let (directed, signed) = (seed & 1 == 1, seed & 2 == 2);
        let prefix = if seed & 4 == 4 { "v" } else { "" };
        let mut text = "source,target,weight,kind\n".to_owned();
        let mut sets = BTreeMap::<_, BTreeSet<_>>::new();
        for key in (0..900).map(|row| Key::new(seed).at(row)) {
            let hub = (key.at(0).unit().powi(3) * 40.0) as usize;
            let [a, b] = [hub, key.at(1).below(40)].map(|v| format!("{prefix}{v}"));
            let weight = key.at(2).below(7) as i32 - 3;
            let kind = ["gap", "axon", "é"][key.at(3).below(3)];
            text += &format!("{a},{b},{weight},{kind}\n");
            if a != b && weight >= -2 && !(signed && weight == 0) {
                let label = if signed { ["+", "-"][usize::from(weight < 0)] } else { kind };
                for ends in [[&a, &b], [&b, &a]].iter().take(if directed { 1 } else { 2 }) {
                    sets.entry(ends.map(String::clone)).or_default().insert(label);
                }
            }
        }
        let joined = sets.into_iter().map(|(ends, set)| (ends, Vec::from_iter(set).join("|")));
        let expected: Arcs = joined.collect();
        let options = ReadOptions {
            directed,
            signed,
            min_weight: Some(-2.0),
            edge_labels: (!signed).then(|| "kind".to_owned()),
            ids: Some(IdKind::Text),
            ..ReadOptions::default()
        };
        let mut cramped = Conversion::cramped(3, 200);
        // With edge labels, the ids must fit the memory.
        cramped.limits.table_bytes = 1 << 20;
        let headers = [Conversion::roomy(), cramped].map(|conversion| {
            let conversion = Conversion { options: options.clone(), ..conversion };
            let (graph, said) = conversion.read(&[&text]).unwrap();
            assert_eq!(arcs_of(&graph), expected);
            assert!(said.contains("some pairs repeat"), "{said}");
            graph.header.to_bytes()
        });
        assert_eq!(headers[0], headers[1]);
    }
}

#[test]
fn each_format_gives_its_edge_values() {
    let gml = "graph [ edge [ weight 2 source 1 target 2 ] edge [ source 2 target 3 weight -1 ] \
               edge [ source 1 target 3 weight -9 ] ]";
    let graphml = r#"<graphml><key id="d" for="edge" attr.name="weight"><default>2</default></key>
        <graph edgedefault="undirected"><edge source="1" target="2"/>
        <edge source="2" target="3"><data key="d">-1</data></edge>
        <edge source="1" target="3"><data key="d">-9</data></edge></graph></graphml>"#;
    let undirected = [
        gml,
        graphml,
        "0 2 -9\n2 0 -1\n-9 -1 0\n",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n2 1 2\n3 2 -1\n3 1 -9\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n2\n-9\n0\n-1\n0\n",
        "*Vertices 3\n*Edges\n1 2\n2 3 -1\n1 3 -9\n",
        "*Vertices 3\n*Matrix\n0 2 -9\n2 0 -1\n-9 -1 0\n",
        "3 3 1\n2 2 3 -9\n1 2 3 -1\n1 -9 2 -1\n",
        "p edge 3 3\ne 1 2 2\ne 2 3 -1\ne 1 3 -9\n",
        "edgedef>node1,node2,weight DOUBLE default 2\n1,2,\n2,3,-1\n1,3,-9\n",
        "# 1\n2 2.0\n3 -9.0\n# 2\n3 -1.0\n",
        "dl n=3 format=lowerhalf\ndata:\n0\n2 0\n-9 -1 0\n",
    ];
    let expected = [["1", "2", "+"], ["2", "1", "+"], ["2", "3", "-"], ["3", "2", "-"]];
    let arcs = |rows: &[[&str; 3]]| -> Arcs {
        rows.iter().map(|&[a, b, label]| ([a, b].map(String::from), label.to_owned())).collect()
    };
    let read = |text: &str, options: ReadOptions| {
        let read = Conversion { options, ..Conversion::roomy() }.read(&[text]);
        arcs_of(&read.unwrap_or_else(|error| panic!("{text}: {error}")).0)
    };
    for (text, directed) in undirected.into_iter().flat_map(|text| [(text, false), (text, true)]) {
        let options =
            ReadOptions { directed, signed: true, min_weight: Some(-5.0), ..Default::default() };
        assert_eq!(read(text, options), arcs(&expected), "{text}");
    }
    let labelled =
        |name: &str| ReadOptions { edge_labels: Some(name.into()), ..Default::default() };
    let tve = "t # 0\nv 1 a\nv 2 a\nv 3 a\ne 1 2 +\ne 2 3 -\n";
    assert_eq!(read(tve, labelled("label")), arcs(&expected));
    let sif = ReadOptions { input_format: Some(crate::InputFormat::Sif), ..labelled("relation") };
    assert_eq!(read("1 + 2\n2 - 3\n", sif), arcs(&expected));
}
