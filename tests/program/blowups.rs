//! Intervals on blow-ups, where hubs and twins let a few vertex sets carry a count.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use treelet::{
    Context, CountOptions, Graph, Method, Observer, PatternMethod, PatternOptions, ReadOptions,
    StoppedBy, count, pattern,
};
use treelet_tools::blowup::{Blowup, Class};

use crate::common::Folder;

/// Two hubs with 20,000 leaves each and two common neighbors.
fn two_hubs() -> Blowup {
    Blowup::new(&[1, 1, 2, 20_000, 20_000], &[(0, 2), (1, 2), (0, 3), (1, 4)])
}

/// A 4-cycle with a leaf on two opposite corners.
const CYCLE_WITH_LEAVES: &str = "E?]o";

fn open(blowup: &Blowup, has_attributes: bool) -> Graph {
    let folder = Folder::new();
    folder.write_edges("graph.txt", blowup.arcs());
    let mut options = ReadOptions::default();
    if has_attributes {
        let labels = blowup.labels().into_iter().map(|(vertex, label)| (vertex, label.into()));
        folder.write_edges("labels.txt", labels);
        options.directed = true;
        options.labels = Some(folder.path("labels.txt"));
    }
    Graph::open(folder.path("graph.txt"), &options, &Context::default()).unwrap()
}

/// The interval of each class that a census finds.
fn intervals(graph: &Graph, options: &CountOptions) -> BTreeMap<Class, [f64; 2]> {
    let rows = count(graph, options, &Context::default()).unwrap().graphlets;
    let interval = |row: &treelet::GraphletCount| {
        let labels = row.labels().unwrap_or_default().into_iter();
        let labels: Vec<u8> = labels.map(|label| label.parse().unwrap()).collect();
        (Class::parse(&row.graph6(), &labels), [row.low, row.high])
    };
    rows.iter().map(interval).collect()
}

/// How the intervals of some runs stand to the truth.
#[derive(Debug, Default)]
struct Coverage {
    all: u32,
    held: u32,
    /// The number of intervals that end more than a fifth below the truth.
    far_below: u32,
}

impl Coverage {
    fn add(&mut self, truth: u128, [low, high]: [f64; 2]) {
        let truth = truth as f64;
        self.all += 1;
        self.held += u32::from(low <= truth && truth <= high);
        self.far_below += u32::from(high < 0.8 * truth);
    }

    /// A graphlet that was not found is a miss.
    fn add_census(&mut self, blowup: &Blowup, graph: &Graph, options: &CountOptions) {
        let mut found = intervals(graph, options);
        for (class, truth) in blowup.counts(options.k) {
            self.add(truth, found.remove(&class).unwrap_or_default());
        }
        assert!(found.is_empty(), "these are not in the graph: {found:?}");
    }

    #[track_caller]
    fn assert_holds(&self) {
        assert!(10 * self.held >= 9 * self.all && 100 * self.far_below <= self.all, "{self:?}");
    }
}

fn sampled(k: usize, samples: u64, seed: u64) -> CountOptions {
    let mut options = CountOptions::new(k);
    options.samples = Some(samples);
    options.seed = seed;
    options
}

#[test]
fn the_formula_agrees_with_exact_counting() {
    let joins = [(0, 1), (1, 2), (2, 3), (0, 3), (0, 4), (1, 4), (4, 5)];
    let plain = Blowup::new(&[3, 1, 7, 2, 12, 5], &joins).with_noise(3);
    let with_attributes = plain.clone().with_labels(3).with_directions();
    let cliques = Blowup::disjoint_cliques(&[4, 9, 6]).with_noise(2);
    for (blowup, has_attributes) in [(plain, false), (with_attributes, true), (cliques, false)] {
        let mut options = CountOptions::new(5);
        options.method = Method::Exact;
        let formula = blowup.counts(5).into_iter().map(|(class, count)| (class, [count as f64; 2]));
        assert_eq!(intervals(&open(&blowup, has_attributes), &options), formula.collect());
    }
}

#[test]
fn no_half_of_the_cycles_between_two_hubs_goes_missing() {
    let graph = open(&two_hubs(), false);
    let class = Class::parse(CYCLE_WITH_LEAVES, &[]);
    assert_eq!(two_hubs().counts(6)[&class], 400_000_000);
    let mut held = 0;
    for seed in 0..10 {
        let [low, high] = intervals(&graph, &sampled(6, 100_000, seed))[&class];
        assert!(low > 3.6e8 && (3.96e8..4.4e8).contains(&high), "seed {seed}: {low} to {high}");
        held += u32::from(low <= 4e8 && 4e8 <= high);
    }
    assert!(held >= 8, "{held}");
}

#[test]
fn intervals_hold_on_random_blowups() {
    let mut coverage = Coverage::default();
    for seed in 0..6 {
        let (blowup, k) = match seed % 3 {
            0 => (Blowup::random(seed).with_noise(5), 5),
            _ => (Blowup::random(seed), 6),
        };
        coverage.add_census(&blowup, &open(&blowup, false), &sampled(k, 200_000, seed));
    }
    coverage.assert_holds();
}

#[test]
fn intervals_of_classes_hold_on_random_blowups() {
    let mut coverage = Coverage::default();
    for seed in 0..4 {
        let blowup = Blowup::random(seed).with_labels(3).with_directions();
        coverage.add_census(&blowup, &open(&blowup, true), &sampled(5, 300_000, seed));
    }
    coverage.assert_holds();
}

#[test]
fn a_limit_on_the_error_does_not_stop_on_a_lucky_interval() {
    let sizes: Vec<u64> = (0..30).map(|at| if at < 28 { 6 + at % 9 } else { 3 * at }).collect();
    let blowups = [Blowup::disjoint_cliques(&sizes), two_hubs(), Blowup::random(1)];
    let mut coverage = Coverage::default();
    for blowup in blowups {
        let graph = open(&blowup, false);
        for seed in 0..4 {
            let mut options = CountOptions::new(5);
            options.method = Method::Combined;
            options.error = Some(0.05);
            options.min_frequency = 0.0;
            options.seed = seed;
            coverage.add_census(&blowup, &graph, &options);
        }
    }
    coverage.assert_holds();
}

#[test]
fn lifting_along_a_pattern_holds_on_blowups() {
    let mut options = PatternOptions::default();
    options.method = PatternMethod::Lifting;
    options.induced = true;
    options.error = Some(0.05);
    let mut coverage = Coverage::default();
    for (blowup, k) in [(two_hubs(), 6), (Blowup::random(1), 5)] {
        let graph = open(&blowup, false);
        for (class, truth) in blowup.counts(k) {
            let patterns = [class.graph6().parse().unwrap()];
            let found = pattern(&graph, &patterns, &options, &Context::default()).unwrap();
            coverage.add(truth, [found.patterns[0].low.to_f64(), found.patterns[0].high.to_f64()]);
        }
    }
    coverage.assert_holds();
}

#[test]
fn one_bar_shows_a_whole_run_and_its_sharp_graphlets() {
    #[derive(Default)]
    struct Bars(Mutex<(u32, Vec<String>)>);
    impl Observer for Bars {
        fn begin(&self, phase: &str, _: Option<u64>) {
            self.0.lock().unwrap().0 += u32::from(phase == "counting");
        }
        fn revise(&self, _: u64, status: &str) {
            self.0.lock().unwrap().1.push(status.to_owned());
        }
    }
    let bars = Arc::new(Bars::default());
    let context = Context::default().with_observer(bars.clone());
    let mut options = CountOptions::new(5);
    options.method = Method::Combined;
    options.error = Some(0.02);
    options.min_frequency = 0.0;
    let census = count(&open(&two_hubs(), false), &options, &context).unwrap();
    assert_eq!(census.stopped_by, Some(StoppedBy::Error));
    let (begun, statuses) = &*bars.0.lock().unwrap();
    assert_eq!(*begun, 1);
    let ending = format!(" of {} graphlets within ±2%", census.graphlets.len());
    assert!(statuses[statuses.len() - 1].ends_with(&ending), "{statuses:?}");
}

#[test]
fn orbit_estimates_hold_on_blowups() {
    let mut coverage = Coverage::default();
    for blowup in [two_hubs(), Blowup::random(1), Blowup::random(2).with_noise(5)] {
        let (folder, arcs) = (Folder::new(), blowup.arcs());
        let mut degrees = BTreeMap::<u64, usize>::new();
        arcs.iter().for_each(|&(tail, _)| *degrees.entry(tail).or_default() += 1);
        // One vertex of each degree stands for its group of twins.
        let chosen: BTreeMap<_, _> = degrees.into_iter().map(|(v, degree)| (degree, v)).collect();
        folder.write_edges("graph.txt", arcs);
        folder.write("chosen.txt", chosen.values().map(|v| format!("{v}\n")).collect::<String>());
        let rows = |flags: &str| {
            let call = format!("orbits graph.txt -k 5 --sparse --vertices chosen.txt {flags}");
            let row = |line: &str| {
                let cells: Vec<&str> = line.split('\t').collect();
                let key = [cells[0], &cells[1][1..]].map(|cell| cell.parse::<u64>().unwrap());
                (key, Vec::from_iter(cells[2..].iter().map(|cell| cell.parse::<f64>().unwrap())))
            };
            BTreeMap::from_iter(folder.run(&call).text().lines().skip(1).map(row))
        };
        let truth = rows("");
        for seed in 0..3 {
            let found = rows(&format!("--method lifting --seed {seed}"));
            // The orbits on five vertices start at number 15.
            for (key, exact) in truth.iter().filter(|([_, orbit], _)| *orbit >= 15) {
                let interval = found.get(key).map_or([0.0; 2], |row| [row[1], row[2]]);
                coverage.add(exact[0] as u128, interval);
            }
        }
    }
    coverage.assert_holds();
}
