//! Runs that are long enough for lifting to go depth first.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::{Folder, Outcome, say_skipped, skewed_edges};
use crate::sessions::state;

/// The shortest run of lifting alone that goes depth first.
const COUNT: &str = "count graph.txt -k 5 --method lifting --samples 530k --format json";

fn folder_with_graph() -> Folder {
    let folder = Folder::new();
    folder.write_edges("graph.txt", skewed_edges(4000, 50_000));
    folder
}

/// The result of `call`, which must have gone depth first.
fn depth_first(folder: &Folder, call: &str) -> Value {
    let outcome = folder.run(&format!("{call} -v"));
    assert!(outcome.stderr.contains("  learning"), "{}", outcome.stderr);
    outcome.json()
}

/// For each class with an exact count of at least `fewest`, whether its interval in `census` holds
/// that count, and the ratio of its estimate to it.
fn verdicts(census: &Value, exact: &Value, fewest: f64) -> Vec<(bool, f64)> {
    let rows = |census: &Value| {
        let row = |row: &Value| {
            let numbers = ["count", "low", "high"].map(|key| row[key].as_f64().unwrap());
            (row["graph6"].as_str().unwrap().to_owned(), numbers)
        };
        BTreeMap::from_iter(census["graphlets"].as_array().unwrap().iter().map(row))
    };
    let (found, exact) = (rows(census), rows(exact));
    assert!(found.keys().all(|class| exact.contains_key(class)));
    let verdict = |(class, &[truth, ..]): (&String, &[f64; 3])| {
        let [count, low, high] = found.get(class).copied().unwrap_or_default();
        ((low..=high).contains(&truth), count / truth)
    };
    exact.iter().filter(|(_, numbers)| numbers[0] >= fewest).map(verdict).collect()
}

fn assert_honest(verdicts: &[(bool, f64)], largest_bias: f64) {
    let all = verdicts.len() as f64;
    let held = verdicts.iter().filter(|verdict| verdict.0).count() as f64 / all;
    let mean = verdicts.iter().map(|verdict| verdict.1).sum::<f64>() / all;
    assert!(all >= 40.0 && held >= 0.88, "{held} of {all}");
    assert!((mean - 1.0).abs() < largest_bias, "{mean}");
}

#[test]
fn a_focused_run_holds_the_exact_counts() {
    let folder = folder_with_graph();
    let exact = folder.run("count graph.txt -k 5 --method exact --format json").json();
    let focused = |seed| {
        let call = format!("{COUNT} --error 0.001 --min-frequency 0 --seed {seed}");
        verdicts(&depth_first(&folder, &call.replace("530k", "700k")), &exact, 100.0)
    };
    assert_honest(&Vec::from_iter((1..=3).flat_map(focused)), 0.02);
}

#[test]
fn directed_classes_hold_the_exact_counts() {
    let (folder, call) = (folder_with_graph(), format!("{COUNT} --directed"));
    let exact = folder.run("count graph.txt -k 5 --directed --method exact --format json").json();
    assert_honest(&verdicts(&depth_first(&folder, &call), &exact, 1000.0), 0.03);
}

#[test]
fn threads_sweeps_and_kills_change_no_byte() {
    if !cfg!(feature = "faults") {
        return say_skipped("`--features faults`");
    }
    let folder = folder_with_graph();
    let expected = depth_first(&folder, &format!("{COUNT} --threads 1"));
    let mut swept = folder.command(&format!("{COUNT} --threads 3 --memory 32M"));
    assert_eq!(Outcome::of(swept.env("TREELET_SWEEPS", "warm")).json(), expected);

    let mut call = format!("{COUNT} --session killed --threads 2");
    let mut replicates = Vec::new();
    for point in [40, 25] {
        let killed =
            Outcome::of(folder.command(&call).env("TREELET_FAULT", format!("kill:{point}")));
        assert_eq!(killed.status, None);
        replicates.push(state(&folder, "killed")["replicates"].as_u64().unwrap());
        call = "resume killed --format json".to_owned();
    }
    assert!(0 < replicates[0] && replicates[0] < replicates[1], "{replicates:?}");
    assert_eq!(folder.run(&call).json(), expected);
}
