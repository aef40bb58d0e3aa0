//! Depth-first replicates against enumeration.

use std::sync::Mutex;

use super::*;
use crate::lifting::depth_first::{Plan, TieredMasks, Walk};

/// Enough particles that every child of every particle is picked.
const ALL: u64 = 1 << 50;

fn first_rates(graph: Csr, k: usize) -> Rates {
    let mut rig = Rig::new(graph, k, ScanLimits::USUAL);
    Rates::from_pilots(graph, k, &learn(&mut rig, &mut Split::default(), 200))
}

fn walk(graph: Csr, plan: &Plan, isa: InstructionSet, key: Key) -> Replicate {
    let (mut masks, context) = (vec![0; graph.vertices()], Context::plain());
    let states = &mut TieredMasks::new(&mut masks, &plan.tiers);
    Walk::new(isa, plan, Lists { graph, cache: None }, states, &context)
        .replicate(key, true)
        .unwrap()
}

/// Draws `number` replicates at `rates`.
fn stage(graph: Csr, rates: &Rates, particles: u64, number: u64, key: Key) -> Vec<Replicate> {
    let (plan, isa) =
        (Plan::new(graph, rates, particles, false), InstructionSet::choose().unwrap());
    (0..number).map(|at| walk(graph, &plan, isa, key.at(at))).collect()
}

fn train(graph: Csr, rates: &mut Rates, particles: u64) {
    for wave in 0..6 {
        rates.learn(&stage(graph, rates, particles, 4, Key::new(SEEDS + wave)), particles);
    }
}

#[test]
fn a_walk_that_picks_everything_counts_exactly() {
    let cases = [
        (with_twins(), 4),
        (with_twins(), 5),
        (with_hubs(16, 2.5), 6),
        (with_hubs(11, 2.4), 7),
        (with_hubs(10, 2.4), 8),
    ];
    for (file, k) in cases {
        let graph = file.csr().unwrap();
        let (truth, rates) = (enumerate(graph, k), first_rates(graph, k));
        let plan = Plan::new(graph, &rates, ALL, false);
        assert!(truth.len() >= 5, "k = {k}");
        for isa in InstructionSet::available() {
            let replicate = walk(graph, &plan, isa, Key::new(0));
            assert!(copies(&replicate).keys().eq(truth.keys()), "k = {k}");
            for Routes { form, copies, by_parent } in replicate.routes {
                for estimate in by_parent.into_iter().chain([copies]) {
                    assert!((estimate / truth[&form] - 1.0).abs() < 1e-9, "k = {k}, {isa:?}");
                }
            }
        }
    }
}

#[test]
fn stages_that_learn_and_focus_have_no_bias() {
    const PARTICLES: u64 = 250;
    let file = with_hubs(40, 3.0);
    let graph = file.csr().unwrap();
    let first = first_rates(graph, 6);
    assert_unbiased(&enumerate(graph, 6), |seed| {
        let (mut rates, mut means) = (first.clone(), BTreeMap::new());
        for number in 0..3 {
            let replicates = stage(graph, &rates, PARTICLES, 2, Key::new(seed).at(number));
            for count in replicates.iter().flat_map(|replicate| &replicate.counts) {
                *means.entry(count.form).or_default() += count.copies / 6.0;
            }
            rates.learn(&replicates, PARTICLES);
            let learned = rates.clone();
            rates.focus(|form| learned.variance(form).map_or(0.0, |variance| variance * variance));
        }
        means
    });
}

#[test]
fn listed_copies_are_real_and_have_no_bias() {
    let file = with_hubs(16, 2.5);
    let graph = file.csr().unwrap();
    let (sets, mut rates) = (connected_sets(graph, 5), first_rates(graph, 5));
    train(graph, &mut rates, 300);
    let plan = Plan::new(graph, &rates, 300, true);
    assert_unbiased(&sets.keys().map(|&set| (set, 1.0)).collect(), |seed| {
        let replicate = walk(graph, &plan, InstructionSet::choose().unwrap(), Key::new(seed));
        let (listing, mut weights) = (replicate.listing.unwrap(), BTreeMap::new());
        for (copy, vertices) in listing.copies.iter().zip(listing.vertices.chunks(5)) {
            assert_eq!(sets[&set_of(vertices)], replicate.counts[copy.place as usize].form);
            *weights.entry(set_of(vertices)).or_default() += copy.weight;
        }
        weights
    });
}

#[test]
fn learning_and_focus_lower_the_variance() {
    const PARTICLES: u64 = 2000;
    let file = with_hubs(400, 9.0);
    let graph = file.csr().unwrap();
    let variances = |rates: &Rates| {
        let (mut measured, replicates) =
            (rates.clone(), stage(graph, rates, PARTICLES, 60, Key::new(0)));
        measured.learn(&replicates, PARTICLES);
        let variance = |count: &Count| (count.form, measured.variance(count.form).unwrap());
        BTreeMap::from_iter(replicates.iter().flat_map(|one| &one.counts).map(variance))
    };
    let mut rates = first_rates(graph, 6);
    let before: f64 = variances(&rates).values().sum();
    train(graph, &mut rates, PARTICLES);
    let learned = variances(&rates);
    assert!(learned.values().sum::<f64>() < 0.7 * before);

    let (&widest, &variance) = learned.iter().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
    rates.focus(|form| f64::from(form == widest));
    train(graph, &mut rates, PARTICLES);
    assert!(variances(&rates)[&widest] < 0.6 * variance);
}

#[test]
fn sweeps_and_threads_change_no_replicate() {
    let file = with_hubs(150, 5.0);
    let graph = file.csr().unwrap();
    let mut rates = first_rates(graph, 7);
    train(graph, &mut rates, 500);
    let keys = [0, 1, 2].map(Key::new);
    let run = |threads: usize, for_group: Option<u64>| {
        let context = &Context::default().with_threads(threads);
        let mut lifters =
            Lifters::new(&file, 7, Allotment { threads, bytes: 0, for_group }).unwrap();
        let found = Mutex::new(BTreeMap::new());
        let finish = |at, replicate: Replicate| {
            found
                .lock()
                .unwrap()
                .insert(at, (copies(&replicate), replicate.listing.unwrap().vertices));
            Ok(())
        };
        let batch =
            DepthFirst { rates: &rates, particles: 500, learns: false, lists: true, context };
        context.install(|| lifters.run_depth_first(batch, &keys, &finish)).unwrap();
        found.into_inner().unwrap()
    };
    let direct = run(1, None);
    assert!(direct[&0] != direct[&1]);
    for (threads, for_group) in [(2, None), (2, Some(1 << 24)), (1, Some(2000))] {
        assert!(run(threads, for_group) == direct, "{for_group:?}");
    }
}

#[test]
fn stored_rates_come_back_and_wild_ones_cannot_hang_a_walk() {
    let file = with_hubs(400, 9.0);
    let graph = file.csr().unwrap();
    let mut rates = first_rates(graph, 7);
    train(graph, &mut rates, 500);
    let numbers = rates.to_numbers();
    assert_eq!(Rates::from_numbers(7, &numbers).unwrap().to_numbers(), numbers);
    assert!(Rates::from_numbers(6, &numbers).is_none());
    assert!(Rates::from_numbers(7, &numbers[1..]).is_none());

    let mut accepted = 0;
    for trial in 0..40 {
        let (key, mut changed) = (Key::new(trial), numbers.clone());
        let wild = [f64::NAN, -1.0, 0.0, 1e-90, 1e-6, 1e6, 1e90, 1e300][trial as usize % 8];
        for change in 0..4 {
            changed[key.at(change).below(numbers.len())] = wild;
        }
        let Some(mut rates) = Rates::from_numbers(7, &changed) else { continue };
        assert!((0.0..=1e90).contains(&wild));
        accepted += 1;
        let replicates = stage(graph, &rates, 500, 2, key);
        assert!(copies(&replicates[0]).values().all(|copies| copies.is_finite()));
        rates.learn(&replicates, 500);
        assert!(Rates::from_numbers(7, &rates.to_numbers()).is_some());
    }
    assert!(accepted >= 10);
}
