//! Checks temporal motif counts against a brute-force search over all triples of events.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::stats::Key;
use crate::stats::seeded;

type Event = (usize, usize, i64);

fn counted(text: &str, options: &TemporalOptions, context: &Context) -> TemporalCounts {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), text).unwrap();
    temporal(file.path(), &ReadOptions::default(), options, context).unwrap()
}

/// For each vertex, the count of each triangle type.
fn naive(
    events: &[Event],
    [window, first, second]: [i64; 3],
    ties: Ties,
) -> BTreeMap<usize, Vec<u128>> {
    let mut counts: BTreeMap<_, _> =
        events.iter().flat_map(|event| [event.0, event.1]).map(|v| (v, vec![0; 8])).collect();
    let mut events: Vec<Event> =
        events.iter().copied().filter(|event| event.0 != event.1).collect();
    events.sort_by_key(|event| event.2);
    let follows = |a: Event, b: Event, gap: i64| {
        (a.2 < b.2 || ties == Ties::Order)
            && b.2 - a.2 <= gap
            && [a.0, a.1].iter().filter(|&&v| v == b.0 || v == b.1).count() == 1
    };
    for (i, &x) in events.iter().enumerate() {
        for (j, &y) in events.iter().enumerate().skip(i + 1).filter(|&(_, &y)| follows(x, y, first))
        {
            let vertices = [x.0, x.1, if [x.0, x.1].contains(&y.0) { y.1 } else { y.0 }];
            let closes = |z: &&Event| {
                follows(y, **z, second)
                    && follows(x, **z, window)
                    && vertices.contains(&z.0)
                    && vertices.contains(&z.1)
            };
            for &z in events[j + 1..].iter().filter(closes) {
                let letter = |v: usize| {
                    ["a", "b", "c"][vertices.iter().position(|&known| known == v).unwrap()]
                };
                let name = [x, y, z]
                    .map(|event| format!("{}>{}", letter(event.0), letter(event.1)))
                    .join(",");
                vertices.iter().for_each(|v| {
                    counts.get_mut(v).unwrap()
                        [TYPES.iter().position(|&known| known == name).unwrap()] += 1
                });
            }
        }
    }
    counts
}

/// The totals of all 36 types, and then each vertex's counts.
fn naive_motifs(events: &[Event], window: i64, ties: Ties) -> Vec<Vec<u128>> {
    let ends = events.iter().flat_map(|event| [Some(event.0), Some(event.1)]);
    let mut counts: BTreeMap<_, _> = ends.chain([None]).map(|v| (v, vec![0; 36])).collect();
    let mut events: Vec<Event> =
        events.iter().copied().filter(|event| event.0 != event.1).collect();
    events.sort_by_key(|event| event.2);
    let pairs = (0..events.len()).flat_map(|k| (0..k).map(move |j| (j, k)));
    for triple in pairs.flat_map(|(j, k)| (0..j).map(move |i| [i, j, k])) {
        let [x, y, z] = triple.map(|at| events[at]);
        let mut vertices = Vec::new();
        if z.2 - x.2 > window || ties == Ties::Strict && (x.2 == y.2 || y.2 == z.2) {
            continue;
        }
        let mut letter = |v: usize| {
            vertices.extend((!vertices.contains(&v)).then_some(v));
            char::from(b'a' + vertices.iter().position(|&known| known == v).unwrap() as u8)
        };
        let name =
            [x, y, z].map(|event| format!("{}>{}", letter(event.0), letter(event.1))).join(",");
        if let Some(at) = ALL_TYPES.iter().position(|&known| known == name) {
            vertices
                .into_iter()
                .map(Some)
                .chain([None])
                .for_each(|v| counts.get_mut(&v).unwrap()[at] += 1);
        }
    }
    counts.into_values().collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn all_motifs_equal_brute_force(
        seed: u64,
        vertices in 2usize..7,
        times in 1usize..60,
        window in 0i64..30,
        in_order: bool,
        is_long: bool,
    ) {
        let event = |key: Key| (key.at(0).below(vertices), key.at(1).below(vertices), key.at(2).below(times) as i64);
        let events: Vec<Event> = (0..30).map(|at| event(Key::new(seed).at(at))).collect();
        // Long numbers need keys of 128 bits.
        let unit = if is_long { "e17" } else { "" };
        let text: String = events.iter().map(|(a, b, time)| format!("{a} {b} {time}{unit}\n")).collect();
        let windows = [window, window / 3];
        let mut options = TemporalOptions::new(windows.map(|own| format!("{own}{unit}").parse().unwrap()).to_vec());
        (options.motifs, options.per_vertex) = (TemporalMotifs::All, true);
        options.ties = if in_order { Ties::Order } else { Ties::Strict };
        let found = counted(&format!("from to time\n{text}"), &options, &Context::default().with_threads(2));
        let mut rows: Vec<_> = found.windows.iter().map(|window| window.counts.clone()).collect();
        found.for_each_row(|_, _, counts| {
            rows.push(counts.to_vec());
            Ok(())
        }).unwrap();
        for (at, window) in windows.into_iter().enumerate() {
            let expected = naive_motifs(&events, window, options.ties);
            assert!(rows.iter().skip(at).step_by(2).eq(&expected), "{rows:?} for {expected:?}");
        }
    }

    #[test]
    fn counts_equal_brute_force(
        seed: u64,
        times in prop_oneof![1usize..60, 200usize..900],
        limits in [0i64..40, 0..40, 0..40],
        in_order: bool,
        is_busy: bool,
        spelling in 0usize..4,
    ) {
        // Times have at most 19 digits.
        let times = if spelling == 2 { times.min(90) } else { times };
        let event = |at: u64| {
            let (key, vertices) = (
                Key::new(seed).at(at),
                if !is_busy {
                    6
                } else if at.is_multiple_of(40) {
                    4
                } else {
                    2
                },
            );
            (
                key.at(0).below(vertices),
                key.at(1).below(vertices),
                key.at(2).below(times) as i64 - 10,
            )
        };
        let events: Vec<Event> = (0..if is_busy { 560 } else { 90 }).map(event).collect();
        // Whole numbers, decimals, numbers that need keys of 128 bits, and text ids.
        let (unit, prefix) = [("", ""), ("e-2", ""), ("e17", ""), ("", "v")][spelling];
        let offset = if spelling == 0 { 10 } else { 0 };
        let text: String = events
            .iter()
            .map(|(a, b, time)| format!("{prefix}{a} {prefix}{b} {}{unit}\n", time + offset))
            .collect();
        let span = |length: i64| format!("{length}{unit}").parse().unwrap();
        let mut options = TemporalOptions::new(vec![span(limits[0]), span(limits[0] / 3)]);
        (options.ties, options.per_vertex) =
            (if in_order { Ties::Order } else { Ties::Strict }, true);
        let gaps = [1, 2].map(|at| (limits[at] < 25).then_some(limits[at]));
        [options.first_gap, options.second_gap] = gaps.map(|gap| gap.map(span));
        let found = counted(
            &format!("from to time\n{text}"),
            &options,
            &Context::default().with_threads(2),
        );
        for (at, window) in [limits[0], limits[0] / 3].into_iter().enumerate() {
            let (expected, mut rows) = (
                naive(
                    &events,
                    [window, gaps[0].unwrap_or(window), gaps[1].unwrap_or(window)],
                    options.ties,
                ),
                Vec::new(),
            );
            let keep = |_: Id, _: &WindowCounts, counts: &[u128]| {
                rows.push(counts.to_vec());
                Ok(())
            };
            found.for_each_row(keep).unwrap();
            assert!(
                rows.iter().skip(at).step_by(2).eq(expected.values()),
                "{rows:?} for {expected:?}"
            );
            assert!((0..8).all(|kind| 3 * found.windows[at].counts[kind]
                == expected.values().map(|row| row[kind]).sum::<u128>()));
        }
    }
}

#[test]
fn threads_and_budgets_change_nothing() {
    let event = |at: u64| {
        let key = Key::new(3).at(at);
        let vertices = if at.is_multiple_of(2) { 2 } else { 150 };
        format!(
            "{} {} {}\n",
            key.at(0).below(vertices),
            key.at(1).below(vertices),
            key.at(2).below(500)
        )
    };
    let (text, mut options) = (
        (0..120_000).map(event).collect::<String>(),
        TemporalOptions::new(vec!["20".parse().unwrap()]),
    );
    options.motifs = TemporalMotifs::All;
    for ties in [Ties::Order, Ties::Strict] {
        options.ties = ties;
        let [roomy, tight] = [(1, 1 << 30), (3, 1 << 20)].map(|(threads, memory)| {
            counted(&text, &options, &Context::default().with_threads(threads).with_memory(memory))
        });
        assert!(roomy.windows[0].counts == tight.windows[0].counts);
        assert!(roomy.windows[0].counts.iter().all(|&count| count > 100));
    }
}

#[test]
fn a_count_past_64_bits_is_exact() {
    const EACH: usize = 2_700_000;
    let text = ["1 2 0\n", "2 3 1\n", "3 1 2\n"].map(|line| line.repeat(EACH)).concat();
    let context = Context::default().with_threads(1).with_memory(4 << 30);
    let found = counted(&text, &TemporalOptions::new(vec!["2".parse().unwrap()]), &context);
    assert_eq!(found.windows[0].counts, [0, 0, 0, (EACH as u128).pow(3), 0, 0, 0, 0]);
}

#[test]
fn shuffled_times_agree_with_a_naive_shuffle() {
    const SHUFFLES: u64 = 500;
    let event = |key: Key| (key.at(0).below(4), key.at(1).below(4), key.at(2).below(12) as i64);
    let events = (0..24).map(|at| event(Key::new(8).at(at))).filter(|event| event.0 != event.1);
    let mut events = Vec::from_iter(events);
    let text: String = events.iter().map(|(a, b, time)| format!("{a} {b} {time}\n")).collect();
    let mut options = TemporalOptions::new(vec!["0".parse().unwrap(), "5".parse().unwrap()]);
    (options.motifs, options.random) = (TemporalMotifs::All, Some(SHUFFLES));
    for ties in [Ties::Strict, Ties::Order] {
        options.ties = ties;
        let [found, other] = [1, 3].map(|threads| {
            let context = Context::default().with_threads(threads);
            counted(&format!("from to time\n{text}"), &options, &context).windows.remove(1)
        });
        assert_eq!(found.significance, other.significance);
        let shuffle = |number: u64| {
            for at in 1..events.len() {
                let other = Key::new(9).at(number).at(at as u64).below(at + 1);
                (events[at].2, events[other].2) = (events[other].2, events[at].2);
            }
            naive_motifs(&events, 5, ties).remove(0)
        };
        let (naive, n) = (Vec::from_iter((0..SHUFFLES).map(shuffle)), SHUFFLES as f64);
        for (at, (of, &real)) in found.significance.iter().zip(&found.counts).enumerate() {
            let average = |value: &dyn Fn(f64) -> f64| {
                naive.iter().map(|counts| value(counts[at] as f64)).sum::<f64>() / n
            };
            let (mean, real) = (average(&|count| count), real as f64);
            let sd = average(&|count| (count - mean).powi(2)).sqrt();
            assert!((of.mean - mean).abs() <= 4.5 * sd * (2.0 / n).sqrt(), "{of:?} for {mean}");
            assert!((of.sd - sd).abs() <= 0.3 * sd, "{of:?} for {sd}");
            assert!((of.p_more - average(&|count| f64::from(count >= real))).abs() < 0.13);
            assert!((of.p_fewer - average(&|count| f64::from(count <= real))).abs() < 0.13);
            assert!(of.z.is_none_or(|z| (z * of.sd + of.mean - real).abs() < 1e-9));
        }
    }
}
