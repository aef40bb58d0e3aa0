//! Compares conversion with a naive reader, and a naive writer that follows docs/formats.md.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::{Conversion, gzip};

fn naive_file(text: &str) -> Vec<u8> {
    naive_file_with(text, false, None)
}

/// `label` gives the label of an id.
pub(super) fn naive_file_with(
    text: &str,
    directed: bool,
    label: Option<fn(&str) -> String>,
) -> Vec<u8> {
    let mut arcs = BTreeSet::new();
    let mut lists: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for line in text.split(['\n', '\r']).filter(|line| !line.trim().starts_with(['#', '%'])) {
        if let [a, b, ..] = line.split_whitespace().collect::<Vec<_>>()[..] {
            arcs.extend((directed && a != b).then_some((a, b)));
            lists.entry(a).or_default().extend((a != b).then_some(b));
            lists.entry(b).or_default().extend((a != b).then_some(a));
        }
    }
    let integers = lists.keys().all(|id| id.parse::<i128>().is_ok());
    let numbers = lists.keys().all(|id| id.parse::<u64>().is_ok_and(|n| n.to_string() == *id));
    let mut ids: Vec<&str> = lists.keys().copied().collect();
    let value = |id: &str| id.parse::<i128>().ok().filter(|_| integers);
    ids.sort_by_cached_key(|&id| (Reverse(lists[id].len()), value(id), id));
    let number: BTreeMap<&str, u32> = ids.iter().copied().zip(0..).collect();

    let mut sections = [vec![0; 8], vec![], vec![0; if numbers { 0 } else { 8 }], vec![]];
    let [offsets, targets, id_words, id_text] = &mut sections;
    for id in &ids {
        let list: BTreeSet<u32> = lists[id].iter().map(|other| number[other]).collect();
        targets.extend(list.into_iter().flat_map(u32::to_le_bytes));
        offsets.extend((targets.len() as u64 / 4).to_le_bytes());
        id_text.extend(id.bytes().filter(|_| !numbers));
        let word = if numbers { id.parse().unwrap() } else { id_text.len() as u64 };
        id_words.extend(word.to_le_bytes());
    }
    let edges = targets.len() as u64 / 8;
    let mut sections = Vec::from_iter((1u32..).zip(sections));
    if directed {
        let mut ways = Vec::new();
        for &id in &ids {
            let list: BTreeMap<u32, &str> = lists[id].iter().map(|&to| (number[to], to)).collect();
            let has = |a, b| u8::from(arcs.contains(&(a, b)));
            ways.extend(list.into_values().map(|other| has(id, other) + 2 * has(other, id)));
        }
        let byte = |four: &[u8]| four.iter().rev().fold(0, |byte, way| 4 * byte + way);
        sections.push((5, ways.chunks(4).map(byte).collect()));
    }
    if let Some(label) = label {
        let names = Vec::from_iter(BTreeSet::from_iter(ids.iter().map(|id| label(id))));
        let own = |id: &&str| (names.binary_search(&label(id)).unwrap() as u16).to_le_bytes();
        sections.push((6, ids.iter().flat_map(own).collect()));
        let name = |name: &String| [&(name.len() as u64).to_le_bytes(), name.as_bytes()].concat();
        sections.push((7, names.iter().flat_map(name).collect()));
    }

    let mut file = b"\x89TLG\r\n\x1a\n".to_vec();
    let small = [2, u32::from(!numbers), ids.len() as u32, lists[ids[0]].len() as u32];
    file.extend(small.into_iter().flat_map(u32::to_le_bytes));
    let mutual = arcs.iter().filter(|&&(a, b)| a < b && arcs.contains(&(b, a))).count();
    file.extend([edges, mutual as u64, sections.len() as u64].map(u64::to_le_bytes).concat());
    let (start, mut body) = ((56 + 40 * sections.len()).next_multiple_of(64), Vec::new());
    for (kind, mut section) in sections {
        file.extend([kind, u32::from(kind <= 4)].map(u32::to_le_bytes).concat());
        file.extend([start + body.len(), section.len()].map(|n| (n as u64).to_le_bytes()).concat());
        section.resize(section.len().next_multiple_of(64), 0);
        let blocks = section.chunks(1 << 20).flat_map(|block| xxh3_128(block).to_le_bytes());
        file.extend(xxh3_128(&blocks.collect::<Vec<_>>()).to_le_bytes());
        body.extend(section);
    }
    file.resize(start - 8, 0);
    file.extend(xxh3_64(&file).to_le_bytes());
    [file, body].concat()
}

/// The first so many of these are all small, all 64-bit, all integers, or anything.
const SPELLINGS: [fn(u64) -> String; 11] = [
    |n| n.to_string(),
    |n| (n * 7_919_113).to_string(),
    |n| (u64::MAX - n).to_string(),
    |n| (n << 40).to_string(),
    |n| format!("-{n}"),
    |n| format!("{}{n}", ["00", "+", "-0"][n as usize % 3]),
    |n| (u128::from(u64::MAX) + u128::from(n)).to_string(),
    |n| format!("-9999999999999999999999{n}"),
    |n| format!("{n}.0"),
    |n| format!("protein_{n}"),
    |n| format!("é{n}"),
];

fn lines() -> impl Strategy<Value = Vec<String>> {
    (1..=SPELLINGS.len(), 2..40u64).prop_flat_map(|(spellings, n)| {
        let id = || (0..spellings, 0..n).prop_map(|(spelling, n)| SPELLINGS[spelling](n));
        let before = select(&["", "", "", "", " ", "\n", "# 1 2\n", " %\r", "\t\r\n"][..]);
        let gap = select(&[" ", " ", "\t", "  \t"][..]);
        let after = select(&["", "", "", " ", "\t0.5", " 3 4", " {'a': 1}", " # x"][..]);
        let end = select(&["\n", "\n", "\r\n", "\r"][..]);
        let line = (before, id(), gap, id(), after, end)
            .prop_map(|(before, a, gap, b, after, end)| format!("{before}{a}{gap}{b}{after}{end}"));
        let with_an_edge = |lines: Vec<String>| [lines, vec!["0 1\n".into()]].concat();
        prop::collection::vec(line, 0..250).prop_map(with_an_edge).prop_shuffle()
    })
}

fn as_bare_edges(mut conversion: Conversion) -> Conversion {
    conversion.options.header = Some(false);
    conversion.options.input_format = Some(crate::InputFormat::EdgeList);
    conversion.options.delimiter = Some(' ');
    conversion
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_order_threads_and_budget_give_the_naive_bytes(
        mut lines in lines(),
        directed: bool,
        threads in 1..4usize,
        chunk_bytes in 1..300usize,
    ) {
        let text = lines.concat();
        let expected = naive_file_with(&text, directed, None);
        let as_bare_edges = |mut conversion: Conversion| {
            conversion.options.directed = directed;
            as_bare_edges(conversion)
        };
        let (graph, _) = as_bare_edges(Conversion::roomy()).read(&[text.trim_end()]).unwrap();
        prop_assert!(graph.image[..] == expected);

        lines.reverse();
        let (first, second) = lines.split_at(lines.len() / 3);
        let second = second.concat().into_bytes();
        let members = second.split_at(second.len() / 2);
        let parts = [first.concat().into_bytes(), [gzip(members.0), gzip(members.1)].concat()];
        let (graph, _) = as_bare_edges(Conversion::cramped(threads, chunk_bytes)).read(&parts).unwrap();
        prop_assert!(graph.image[..] == expected);
    }

    #[test]
    fn the_first_bad_line_is_reported_however_the_work_is_cut(
        lines in lines(),
        at: prop::sample::Index,
        threads in 1..4usize,
        chunk_bytes in 1..300usize,
    ) {
        let (before, after) = lines.split_at(at.index(lines.len()));
        let (before, after) = (before.concat(), after.concat());
        let number = before.replace("\r\n", "\n").matches(['\r', '\n']).count() + 1;
        let text = format!("{before}12345\n{after}67\n");
        for mut conversion in [Conversion::roomy(), Conversion::cramped(threads, chunk_bytes)].map(as_bare_edges) {
            let message = conversion.read(&[&text]).unwrap_err().to_string();
            let expected = format!("part0, line {number}: expected two vertex ids");
            prop_assert!(message.contains(&expected) && message.contains("\"12345\""), "{message}");

            conversion.options.skip_bad_lines = true;
            let (graph, said) = conversion.read(&[&text]).unwrap();
            prop_assert!(graph.image[..] == naive_file(&text));
            let place = format!("part0, line {number})");
            prop_assert!(said.contains("skipped 2 bad lines") && said.contains(&place), "{said}");
        }
    }
}

/// Large enough for several checksum blocks, radix passes, full source ranges and a spilled hub.
#[test]
fn a_larger_graph_with_a_hub_gives_the_naive_bytes_under_real_budgets() {
    for (prefix, directed) in [("", true), ("v", false)] {
        let star = (1..150_000u64).map(|leaf| if leaf % 3 == 0 { (leaf, 0) } else { (0, leaf) });
        let others = (0..60_000u64).map(|n| (n * n % 1009, n * 7919 % 5003));
        let text: String = star.chain(others).map(|(a, b)| format!("{prefix}{a} {b}\n")).collect();
        let expected = naive_file_with(&text, directed, None);
        let options = crate::ReadOptions { directed, ..Conversion::roomy().options };
        for (memory, threads) in [(1, 3), (8 << 30, 2)] {
            let context = crate::Context::default().with_memory(memory).with_threads(threads);
            let limits = super::Limits::new(&context, Some(text.len() as u64));
            let (graph, said) =
                Conversion { threads, limits, options: options.clone() }.read(&[&text]).unwrap();
            assert!(graph.image[..] == expected);
            assert_eq!(said.contains("spilled"), memory == 1, "{said}");
            assert_eq!(graph.allocated_bytes() == 0, memory == 1);
            graph.check_edges().and_then(|()| graph.check_ids()).unwrap();
            assert!(!directed || graph.check_directions().is_ok());
        }
    }
}
