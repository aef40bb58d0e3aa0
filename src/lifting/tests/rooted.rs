//! Rooted lifting against the enumeration of the sets around each root.

use std::sync::Arc;

use super::*;
use crate::graph::{Attributes, Labels};
use crate::graphlet::{Label, Orbit};

/// The count of each orbit of `root`.
fn enumerated(settings: RootedSettings, sets: &[u64], root: u32) -> BTreeMap<Orbit, f64> {
    let RootedSettings { graph, attributes, encoding, .. } = settings;
    let (mut counts, mut known) = (BTreeMap::new(), BTreeMap::new());
    for &set in sets.iter().filter(|&&set| set >> root & 1 == 1) {
        let vertices = [vec![root], vertices_of(set & !(1 << root))].concat();
        let induced = attributes.induced(graph, &vertices);
        let orbit = known.entry(induced).or_insert_with(|| encoding.orbit(&induced, [0, 0]));
        *counts.entry(*orbit).or_default() += 1.0;
    }
    counts
}

/// Calls `check` with the settings and the connected sets of each kind of test graph.
fn for_each_case(particles: u64, check: impl Fn(RootedSettings, ScanLimits, &[u64])) {
    let labels: Vec<Label> = (0..64).map(|v| Label::from(v % 3 == 0)).collect();
    let names: Arc<[String]> = ["a", "b"].map(String::from).into();
    let labelled = Attributes {
        directions: None,
        edge_labels: None,
        labels: Some(Labels { numbers: &labels, names: &names }),
    };
    for (graph, k, limits, attributes) in [
        (with_hubs(30, 2.5), 6, ScanLimits::WHOLE, Attributes::default()),
        (with_hubs(50, 2.5), 5, NEAR, Attributes::default()),
        (with_twins(), 5, ScanLimits::WHOLE, Attributes::default()),
        (with_hubs(40, 2.5), 4, ScanLimits::WHOLE, labelled),
    ] {
        let (graph, encoding) = (graph.csr().unwrap(), attributes.classes(k).unwrap().encoding);
        let settings = RootedSettings { graph, attributes, encoding, particles, confidence: 0.95 };
        check(settings, limits, &Vec::from_iter(connected_sets(graph, k).into_keys()));
    }
}

#[test]
fn enough_particles_give_the_exact_orbit_counts() {
    for_each_case(PLENTY, |settings, _, sets| {
        let mut lifter = RootedLifter::with_limits(settings, ScanLimits::WHOLE).unwrap();
        for root in [2, settings.graph.vertices() as u32 - 1] {
            let found = lifter.estimate(root, Key::new(0), &Context::plain()).unwrap();
            assert!(found.iter().all(|one| one.low == one.count && one.count == one.high));
            let found: BTreeMap<_, _> = found.iter().map(|one| (one.orbit, one.count)).collect();
            assert_eq!(found, enumerated(settings, sets, root));
        }
    });
}

#[test]
fn orbit_estimates_have_no_bias_and_their_intervals_hold() {
    const RUNS: u64 = 200;
    for_each_case(100, |settings, limits, sets| {
        let mut lifter = RootedLifter::with_limits(settings, limits).unwrap();
        let (mut sampled, mut held) = (0, 0);
        for root in [0, 5, 20] {
            let truth = enumerated(settings, sets, root);
            let mut sums = BTreeMap::<Orbit, [f64; 2]>::new();
            for seed in 0..RUNS {
                for one in lifter.estimate(root, Key::new(seed), &Context::plain()).unwrap() {
                    let holds = (one.low..=one.high).contains(&truth[&one.orbit]);
                    assert!(holds || one.low < one.high, "{one:?}");
                    sampled += u32::from(one.low < one.high);
                    held += u32::from(one.low < one.high && holds);
                    let [sum, squares] = sums.entry(one.orbit).or_default();
                    *sum += one.count;
                    *squares += one.count * one.count;
                }
            }
            for (orbit, &count) in truth.iter().filter(|&(_, &count)| count >= 20.0) {
                let [mean, square] = sums[orbit].map(|sum| sum / RUNS as f64);
                let error = ((square - mean * mean).max(0.0) / RUNS as f64).sqrt();
                let allowed = 5.0 * error + 0.01 * count;
                assert!((mean - count).abs() <= allowed, "{orbit:?}: {mean} for {count}");
            }
        }
        assert!(sampled > 1000 && 10 * held >= 9 * sampled, "{held} of {sampled}");
    });
}
