//! Estimates, sessions and occurrences with directions and labels.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::Value;
use treelet::{Context, CountOptions, Graph, GraphletCount, Method, ReadOptions, count};

use crate::common::{Folder, SAMPLERS, shared, skewed_edges};

const BOTH: &str = "--directed --labels labels.txt";

fn label(vertex: u64) -> &'static str {
    if vertex % 10 == 3 { "rare" } else { ["even", "odd"][vertex as usize % 2] }
}

/// Holds so many `arcs` as `arcs.txt`, and their vertices' labels as `labels.txt`.
fn folder(vertices: u64, arcs: usize) -> Folder {
    let folder = Folder::new();
    folder.write_edges("arcs.txt", skewed_edges(vertices, arcs));
    let labels = (0..vertices).map(|v| format!("{v} {}\n", label(v)));
    folder.write("labels.txt", labels.collect::<String>());
    folder
}

fn open(folder: &Folder, directed: bool, labelled: bool, context: &Context) -> Graph {
    let mut reading = ReadOptions::default();
    reading.directed = directed;
    reading.labels = labelled.then(|| folder.path("labels.txt"));
    Graph::open(folder.path("arcs.txt"), &reading, context).unwrap()
}

fn key(row: &GraphletCount) -> String {
    format!("{} {:?}", row.graph6(), row.labels())
}

/// What the estimates of many seeds come to, beside the exact counts.
struct Verdict {
    /// The share of the intervals on 30 hits or more that hold the truth.
    coverage: f64,
    /// How many standard errors from 1 the mean over all classes of estimate over truth is.
    bias: f64,
}

fn judge(graph: &Graph, mut options: CountOptions, seeds: u64, context: &Context) -> Verdict {
    let mut exactly = CountOptions::new(options.k);
    (exactly.method, exactly.induced) = (Method::Exact, options.induced);
    let rows = count(graph, &exactly, context).unwrap().graphlets;
    let truth: HashMap<String, f64> = rows.iter().map(|row| (key(row), row.count)).collect();
    let (mut held, mut all, mut ratios) = (0, 0, Vec::new());
    for seed in 0..seeds {
        options.seed = seed;
        let mut ratio = 0.0;
        for row in count(graph, &options, context).unwrap().graphlets {
            let truth = truth[&key(&row)];
            ratio += row.count / truth / rows.len() as f64;
            assert!(row.exact.is_none() || row.count == truth, "{options:?}: {row:?}");
            if row.hits >= 30 && row.exact.is_none() {
                (held, all) = (held + u32::from((row.low..=row.high).contains(&truth)), all + 1);
            }
        }
        ratios.push(ratio - 1.0);
    }
    assert!(all >= 300, "{options:?}: only {all} intervals");
    let mean = ratios.iter().sum::<f64>() / seeds as f64;
    let squares: f64 = ratios.iter().map(|ratio| (ratio - mean).powi(2)).sum();
    let error = (squares / (seeds * (seeds - 1)) as f64).sqrt();
    Verdict { coverage: f64::from(held) / f64::from(all), bias: mean / error }
}

fn assert_sound(graph: &Graph, options: CountOptions, context: &Context) {
    let Verdict { coverage, bias } = judge(graph, options.clone(), 20, context);
    assert!((0.90..=0.99).contains(&coverage), "{options:?}: {coverage} hold");
    assert!(bias.abs() < 4.0, "{options:?}: {bias} standard errors off");
}

fn options(k: usize, method: Method, samples: u64) -> CountOptions {
    let mut options = CountOptions::new(k);
    (options.method, options.samples) = (method, Some(samples));
    options
}

#[test]
fn directed_estimates_have_no_bias_and_their_intervals_hold() {
    let Some(path) = shared("graphs/directed/prison.txt") else { return };
    let (context, mut reading) = (&Context::default().with_threads(1), ReadOptions::default());
    reading.directed = true;
    let graph = Graph::open(path, &reading, context).unwrap();
    for method in SAMPLERS {
        assert_sound(&graph, options(5, method, 16_000), context);
    }
}

#[test]
fn so_have_labelled_and_biased_and_non_induced_ones() {
    let (folder, context) = (folder(200, 900), &Context::default().with_threads(1));
    let labelled = open(&folder, false, true, context);
    assert_sound(&labelled, options(4, Method::Lifting, 10_000), context);
    let both = open(&folder, true, true, context);
    assert_sound(&both, options(4, Method::Combined, 20_000), context);
    let mut biased = options(4, Method::Uniform, 20_000);
    (biased.bias, biased.colorings) = (Some(0.15), Some(40));
    assert_sound(&both, biased, context);
    let mut non_induced = options(4, Method::Lifting, 10_000);
    non_induced.induced = false;
    assert_sound(&open(&folder, true, false, context), non_induced, context);
}

/// One column by class.
pub fn column(census: &Value, name: &str) -> BTreeMap<String, f64> {
    let rows = census["graphlets"].as_array().unwrap().iter();
    rows.map(|row| (format!("{} {}", row["graph6"], row["labels"]), row[name].as_f64().unwrap()))
        .collect()
}

#[test]
fn lifting_is_exact_only_where_it_has_listed_every_copy() {
    let folder = folder(30, 60);
    let json =
        |flags| folder.run(&format!("count arcs.txt -k 4 {BOTH} {flags} --format json")).json();
    let all = json("--method lifting --samples 100k --error 0.01");
    assert_eq!(all["stopped_by"], "error");
    for name in ["count", "low", "high"] {
        assert_eq!(column(&all, name), column(&json("--method exact"), "count"));
    }
    // A star's paths are counted exactly from its few edges, and are too many to be listed.
    folder.write_edges("star.txt", (1..300).map(|v| if v % 3 == 0 { (0, v) } else { (v, 0) }));
    let call = "count star.txt -k 3 --method lifting --samples 20k --error 1e-6 --format json";
    assert_eq!(folder.run(call).json()["stopped_by"], "error");
    let directed = folder.run(&format!("{call} --directed")).json();
    assert_eq!(directed["stopped_by"], "samples");
    assert!(directed["graphlets"].as_array().unwrap().iter().all(|row| row["low"] != row["high"]));
}

#[test]
fn no_estimate_depends_on_the_threads_or_on_how_the_graph_is_read() {
    let folder = folder(500, 3000);
    for flags in ["-k 8 --samples 6k", "-k 5 --samples 6k --bias 0.1 --method adaptive"] {
        let call = format!("count arcs.txt {BOTH} {flags} --format json");
        let expected = folder.run(&format!("{call} --threads 1")).text();
        assert!(folder.run(&format!("{call} --threads 3")).text() == expected);
        assert!(folder.shell(&format!("TREELET_SWEEPS=warm treelet {call}")).text() == expected);
    }
}

#[test]
fn classes_that_fill_the_memory_end_the_run_until_there_is_more() {
    let folder = folder(300, 4000);
    let count = format!("count arcs.txt -k 6 {BOTH} --samples 60k --threads 1");
    for (method, flags) in [("uniform", "--colorings 60"), ("lifting", "")] {
        let call = format!("{count} --method {method} {flags}");
        let cut = folder.run(&format!("{call} --memory 16M --session {method} --format json"));
        assert!(cut.stderr.contains("stopped by --memory"), "{}", cut.stderr);
        let cut = cut.json();
        assert!(cut["stopped_by"] == "memory" && cut["samples"].as_u64() < Some(60_000));
        assert!(folder.run(&format!("resume {method}")).text() == folder.run(&call).text());
    }
    let one_round = folder.run(&format!("{count} --method uniform --colorings 1 --memory 16M"));
    one_round.failed(1, &["first round", "--memory"]);
}

#[test]
fn sessions_keep_their_attributes_and_name_a_difference() {
    let folder = folder(60, 200);
    folder.run(&format!("convert arcs.txt -o graph.tlg {BOTH}")).succeeded();
    folder.write("other.txt", "1 a\n2 b\n");
    let count = "count graph.tlg -k 4 --samples 3k";
    let runs = [
        ("both", "--directed --labelled"),
        ("again", "--directed --labelled --seed 1"),
        ("arcs", "--directed --seed 2"),
        ("other", "--directed --labels other.txt --seed 3"),
        ("plain", "--seed 4"),
    ];
    for (session, flags) in runs {
        let expected = folder.run(&format!("{count} {flags}")).text();
        assert_eq!(folder.run(&format!("{count} {flags} --session {session}")).text(), expected);
        assert_eq!(folder.run(&format!("resume {session}")).text(), expected);
        let more = folder.run(&format!("resume {session} --samples 4k --format json")).json();
        assert_eq!(more["samples"], 4000);
        assert_eq!(more["directed"] == true, flags.contains("directed"));
        assert_eq!(more["labelled"] == true, flags.contains("label"));
        folder.run(&format!("verify {session}")).succeeded();
        let manifest = std::fs::read(folder.path(&format!("{session}/treelet-manifest"))).unwrap();
        assert_eq!(manifest[8], if session == "plain" { 2 } else { 3 });
    }
    let mut hits = BTreeMap::<String, f64>::new();
    for session in ["both", "again"] {
        let own = column(&folder.run(&format!("resume {session} --format json")).json(), "hits");
        own.into_iter().for_each(|(class, more)| *hits.entry(class).or_default() += more);
    }
    assert_eq!(column(&folder.run("merge both again --format json").json(), "hits"), hits);

    folder.run("merge both arcs").failed(2, &["directions and labels", "but no labels"]);
    folder.run("merge both other").failed(2, &["different labels"]);
    folder.run(&format!("{count} --session both")).failed(2, &["neither", "--directed"]);
    folder.run("resume arcs --graph graph.tlg").failed(2, &["directions but no labels"]);
    folder.run("resume arcs --directed").failed(2, &["keeps its directions", "--graph"]);
    std::fs::rename(folder.path("graph.tlg"), folder.path("moved.tlg")).unwrap();
    let moved = folder.run("resume arcs --graph moved.tlg --directed --samples 5k --format json");
    assert_eq!(moved.json()["samples"], 5000);
}

/// The arcs of a digraph6 string.
fn arcs_of(digraph6: &str) -> BTreeSet<(usize, usize)> {
    let bytes = digraph6.as_bytes();
    let k = usize::from(bytes[1] - 63);
    let ones = (0..k * k).filter(|at| (bytes[2 + at / 6] - 63) >> (5 - at % 6) & 1 == 1);
    ones.map(|at| (at / k, at % k)).collect()
}

/// The vertices of each occurrence that `sample` draws, after a check of its class.
fn occurrences(
    folder: &Folder,
    arcs: &BTreeSet<(u64, u64)>,
    k: usize,
    flags: &str,
) -> Vec<Vec<u64>> {
    let drawn = folder.run(&format!("sample arcs.txt -k {k} {BOTH} {flags} --format json")).json();
    let checked = |row: &Value| {
        let ids: Vec<u64> = (0..k).map(|v| row[&format!("v{v}")].as_u64().unwrap()).collect();
        let pairs = (0..k).flat_map(|i| (0..k).map(move |j| (i, j)));
        let induced = pairs.filter(|&(i, j)| i != j && arcs.contains(&(ids[i], ids[j])));
        assert_eq!(arcs_of(row["graph6"].as_str().unwrap()), induced.collect());
        assert_eq!(row["labels"], Value::from_iter(ids.iter().map(|&v| label(v))));
        assert_eq!(row["mfinder_id"].is_u64(), k <= 5);
        ids
    };
    drawn["occurrences"].as_array().unwrap().iter().map(checked).collect()
}

#[test]
fn occurrences_have_their_class_and_come_evenly_from_the_one_that_is_sought() {
    let folder = folder(60, 400);
    let arcs: BTreeSet<(u64, u64)> = skewed_edges(60, 400).into_iter().collect();
    assert_eq!(occurrences(&folder, &arcs, 6, "-n 50 --samples 5k").len(), 50);

    let is_single = |a, b| a != b && arcs.contains(&(a, b)) && !arcs.contains(&(b, a));
    let triples = (0..60 * 60 * 60).map(|at| [at / 3600, at / 60 % 60, at % 60]);
    let loops: Vec<[u64; 3]> = triples
        .filter(|&[a, b, c]| is_single(a, b) && is_single(b, c) && is_single(a, c))
        .collect();
    for wanted in [None, Some("rare")] {
        let own = loops.iter().filter(|[a, ..]| wanted.is_none_or(|wanted| label(*a) == wanted));
        let expected: BTreeSet<BTreeSet<u64>> = own.map(|&set| set.into()).collect();
        let flags = format!(
            "-n {} --samples 30k --graphlet a>b,b>c,a>c {}",
            60 * expected.len(),
            wanted.map_or(String::new(), |label| format!("--where a={label}"))
        );
        let mut seen = BTreeMap::<BTreeSet<u64>, u32>::new();
        for ids in occurrences(&folder, &arcs, 3, &flags) {
            *seen.entry(ids.into_iter().collect()).or_default() += 1;
        }
        assert!(expected.len() > 5 && seen.keys().eq(&expected));
        assert!(seen.values().all(|times| (25..=110).contains(times)), "{seen:?}");
    }

    let sample = "sample arcs.txt -k 3 -n 5 --samples 30k";
    folder.run(&format!("{sample} --graphlet a>b,b>c")).failed(2, &["--directed"]);
    folder.run(&format!("{sample} {BOTH} --where a=rare")).failed(2, &["--graphlet"]);
    folder.write("cycle.txt", "1 2\n2 3\n3 1\n");
    let absent = folder.run("sample cycle.txt -k 3 -n 5 --samples 2k --directed --graphlet 030T");
    absent.failed(1, &["has no induced"]);
    folder.run(&format!("{sample} {BOTH} -o page.html")).succeeded();
    assert!(
        ["class=legend", "class=\"head\""]
            .iter()
            .all(|&part| folder.read("page.html").contains(part))
    );
}
