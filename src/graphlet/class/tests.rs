//! Checks the numbers of classes against known values, and that renumbering does not change a form.

use std::collections::HashSet;

use super::*;
use crate::stats::Key;

/// A random graph with attributes. The graphs range from sparse to dense and have few labels, so
/// that many are symmetric.
fn random(seed: u64, k: usize, directed: bool, labels: usize) -> Attributed {
    let key = Key::new(seed);
    let chance = key.at(0).unit();
    let mut arcs = [0; MAX_ORDER];
    for (i, j) in (0..k).flat_map(|i| (0..k).map(move |j| (i, j))).filter(|(i, j)| i != j) {
        arcs[i] |= u16::from(key.at(1).at((k * i + j) as u64).unit() < chance * chance) << j;
    }
    let mut graph = Attributed::from_arcs(k, arcs);
    graph.arcs = if directed { arcs } else { [0; MAX_ORDER] };
    (0..k).for_each(|v| graph.labels[v] = key.at(2).at(v as u64).below(labels) as Label);
    graph
}

fn classes(encoding: Encoding, bits: usize) -> HashSet<u128> {
    let connected = (0..1 << bits).filter(|&bits| encoding.shape(bits).is_connected());
    connected.map(|bits| encoding.canonical(bits)).collect()
}

#[test]
fn the_classes_have_their_known_numbers() {
    // The numbers of connected directed graphs are from OEIS A003085.
    for (k, expected) in [(3, 13), (4, 199)] {
        assert_eq!(classes(Encoding::new(k, true, 1).unwrap(), k * (k - 1)).len(), expected);
    }
    for (k, expected) in [(3, 10), (4, 50), (5, 354)] {
        assert_eq!(classes(Encoding::new(k, false, 2).unwrap(), k * (k + 1) / 2).len(), expected);
    }
}

#[test]
fn a_form_does_not_depend_on_the_numbering_and_never_changes() {
    let mut all = Key::new(0);
    for seed in 0..3000 {
        let (k, directed, labels) =
            (3 + seed as usize % 8, seed % 3 > 0, 1 + seed as usize % 5 / 2);
        let graph = random(seed, k, directed, labels);
        let encoding = Encoding::new(k, directed, labels).unwrap();
        assert_eq!(encoding.decode(encoding.encode(&graph)), graph);
        let mut places = std::array::from_fn(|v| v as u8);
        (1..k).for_each(|v| places.swap(v, Key::new(seed).at(3).at(v as u64).below(v + 1)));
        let form = graph.canonical();
        assert_eq!(graph.moved(&places).canonical(), form, "{graph:?}");
        assert_eq!(form.shape, graph.shape.canonical());
        if graph.is_directed() {
            assert_eq!(Attributed::from_digraph6(&graph.graph6()).unwrap().arcs, graph.arcs);
        }
        let bits = encoding.encode(&form);
        all = all.at(bits as u64).at((bits >> 64) as u64);
    }
    assert_eq!(all.bits(), 11376263801196162050);
}

#[test]
fn forms_with_edge_labels_separate_the_classes() {
    // With two edge labels, a pair has three states, or nine if it is directed. By Burnside's
    // lemma, there are 10, 66 and 138 such graphs, of which 3, 13 and 6 are not connected.
    for (k, directed, expected) in [(3, false, 7), (4, false, 53), (3, true, 132)] {
        let encoding = Encoding::new(k, directed, 1).unwrap().with_edge_labels(2).unwrap();
        let graphs =
            (0..1 << encoding.bits()).map(|bits| encoding.decode(bits).without_stale_labels());
        let forms =
            graphs.filter(|graph| graph.shape.is_connected()).map(|graph| graph.canonical());
        assert_eq!(forms.collect::<HashSet<_>>().len(), expected);
    }
}

#[test]
fn a_form_with_edge_labels_does_not_depend_on_the_numbering() {
    for seed in 0..2000 {
        let (k, directed, labels) =
            (3 + seed as usize % 5, seed % 2 > 0, 1 + seed as usize % 7 / 5);
        let (mut graph, key) = (random(seed, k, directed, labels), Key::new(seed).at(4));
        // Most edges have the same label, so that many graphs are symmetric.
        for ((from, to), at) in graph.links().into_iter().zip(0..) {
            graph.set_edge_label(from, to, u8::from(key.at(at).below(4) == 0));
        }
        let encoding = Encoding::new(k, directed, labels).unwrap().with_edge_labels(2).unwrap();
        assert_eq!(encoding.decode(encoding.encode(&graph)), graph);
        let mut places = std::array::from_fn(|v| v as u8);
        (1..k).for_each(|v| places.swap(v, Key::new(seed).at(3).at(v as u64).below(v + 1)));
        assert_eq!(graph.moved(&places).canonical(), graph.canonical(), "{graph:?}");
    }
}

#[test]
fn triads_have_their_names() {
    let feed_forward = Attributed::from_digraph6("&BCo").unwrap();
    assert_eq!(
        (feed_forward.name().unwrap(), feed_forward.mfinder_id()),
        ("030T".into(), Some(38))
    );
    let encoding = Encoding::new(3, true, 1).unwrap();
    for form in classes(encoding, 6) {
        let triad = encoding.decode(form);
        assert_eq!(Attributed::triad(&triad.name().unwrap()).unwrap().canonical(), triad);
    }
    for text in ["BW", "&", "&B", "&BCo?", "&B_?", "&B?@", "&Bé"] {
        assert_eq!(Attributed::from_digraph6(text), None, "{text}");
    }
}
