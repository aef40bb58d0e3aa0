//! What ends a count.

use serde_json::Value;
use treelet::Method;

use crate::common::{Folder, Outcome, SAMPLERS, skewed_edges};
use crate::large::proposed;

fn count(folder: &Folder, flags: &str) -> Value {
    count_by(Method::Adaptive, folder, flags)
}

fn count_by(sampler: Method, folder: &Folder, flags: &str) -> Value {
    folder.run(&format!("count {flags} --method {} --format json", sampler.name())).json()
}

/// The widest interval among the graphlets of this frequency or more.
fn widest(census: &Value, frequency: f64) -> f64 {
    let rows = census["graphlets"].as_array().unwrap().iter();
    let rows =
        rows.map(|row| ["count", "low", "high", "frequency"].map(|key| row[key].as_f64().unwrap()));
    let rows = rows.filter(|row| row[3] >= frequency);
    rows.map(|[count, low, high, _]| (high - count).max(count - low) / count).fold(0.0, f64::max)
}

#[test]
fn the_error_is_reached_for_the_frequent_graphlets() {
    let folder = Folder::new();
    let census = count(&folder, "example.txt -k 5 --error 0.05");
    assert_eq!(census["stopped_by"], "error");
    assert!((0.02..=0.05).contains(&widest(&census, 0.001)), "{census}");
    let fewer = count(&folder, "example.txt -k 5 --error 5% --min-frequency 0.1");
    assert!(widest(&fewer, 0.1) <= 0.05 && fewer["samples"].as_u64() < census["samples"].as_u64());
    assert_eq!(count(&folder, "example.txt -k 5 --error 0.05 --threads 1"), census);
}

#[test]
fn the_error_adds_colorings_to_too_few() {
    let census = count(&Folder::new(), "example.txt -k 4 --error 0.05 --colorings 1");
    assert!(widest(&census, 0.001) <= 0.05 && census["colorings"].as_u64().unwrap() > 50);
}

#[test]
fn the_first_limit_that_is_reached_ends_the_run() {
    let folder = Folder::new();
    folder.write_edges("graph.txt", skewed_edges(2000, 10_000));
    let cases = [
        ("--error 0.0001 --samples 50k", "samples"),
        ("--time 1h --samples 50k", "samples"),
        ("--error 0.5 --samples 1e12 --time 1h", "error"),
        ("--time 200ms", "time"),
        ("--time 200ms --colorings 3", "time"),
        ("--time 1ms --error 0.00001 --samples 1e12", "time"),
    ];
    let samplers = [Method::Adaptive, Method::Lifting, Method::Combined];
    for (sampler, (flags, limit)) in
        samplers.into_iter().flat_map(|sampler| cases.map(|case| (sampler, case)))
    {
        if sampler == Method::Lifting && flags.contains("colorings") {
            continue;
        }
        let census = count_by(sampler, &folder, &format!("graph.txt -k 6 {flags}"));
        assert_eq!(census["stopped_by"], limit, "{sampler:?} {flags}");
        assert!(limit != "samples" || census["samples"] == 50_000);
        assert!(!flags.contains("colorings") || census["colorings"].as_u64().unwrap() <= 3);
        assert!(!census["graphlets"].as_array().unwrap().is_empty(), "{flags}");
    }
}

#[test]
fn an_error_is_not_chased_where_there_is_no_graphlet() {
    let folder = Folder::new();
    folder.write("path.txt", "a b\nb c\n");
    for sampler in SAMPLERS {
        let census = count_by(sampler, &folder, "path.txt -k 4 --error 0.01");
        assert_eq!(census["graphlets"], Value::Array(vec![]));
    }
}

#[test]
fn a_frequency_of_zero_is_every_graphlet() {
    let folder = Folder::new();
    for sampler in [Method::Lifting, Method::Combined] {
        let census = count_by(sampler, &folder, "example.txt -k 6 --error 0.1 --min-frequency 0");
        assert_eq!(census["stopped_by"], "error");
        assert!(widest(&census, 0.0) <= 0.1, "{census}");
    }
}

#[test]
fn exact_counts_end_a_run_at_once() {
    let call = "count example.txt -k 3 --method lifting --time 1h --format table";
    let outcome = Folder::new().run(call).succeeded();
    assert!(outcome.stderr.ends_with(" particles, as all counts are exact\n"), "{outcome:?}");
    for words in ["Counted by lifting", "2 of the 2 possible", "counts are exact", " 467 "] {
        assert!(outcome.stdout.contains(words), "no {words:?} in: {}", outcome.stdout);
    }
    assert!(!outcome.stdout.contains("confidence") && !outcome.stdout.contains("hits"));
}

#[test]
fn a_run_that_fills_the_memory_says_so_once() {
    let folder = Folder::new();
    folder.write_edges("dense.txt", skewed_edges(60, 1200));
    let call = "count dense.txt -k 10 --method lifting --samples 80k --threads 2 --format json";
    let least = proposed(&folder.run(&format!("{call} --memory 1M")), "--memory");
    let Outcome { stdout, stderr, .. } =
        folder.shell(&format!("treelet {call} --memory {least} | head -n 1"));
    assert!(stdout.contains("\"stopped_by\":\"memory\""), "{stdout}{stderr}");
    assert!(stderr.lines().last().unwrap().starts_with("note: stopped by --memory"), "{stderr}");
    assert_eq!(stderr.matches("stopped").count(), 1, "{stderr}");
    assert!(!stderr.contains("--samples") && !stderr.contains("colorings"), "{stderr}");
}

#[test]
fn confidence_widens_the_intervals() {
    let folder = Folder::new();
    let [narrow, wide] = [0.5, 0.999].map(|confidence| {
        widest(
            &count(&folder, &format!("example.txt -k 4 --samples 20k --confidence {confidence}")),
            0.0,
        )
    });
    assert!(wide > 4.0 * narrow, "{wide} and {narrow}");
}

#[test]
fn limits_that_make_no_sense_say_what_would_work() {
    let cases = [
        ("-k 5 --error 0", "0.05 is ±5%"),
        ("-k 5 --error 5", "0.05 is ±5%"),
        ("-k 5 --error nan", "0.05 is ±5%"),
        ("-k 5 --confidence 95", "0.95 is 95%"),
        ("-k 5 --error 0.1 --min-frequency 2", "0.001"),
        ("-k 13 --method lifting", "up to -k 12"),
        ("-k 5 --method lifting --colorings 2", "--method combined"),
        ("-k 5 --method combined --bias 0.1", "color coding alone"),
        ("-k 5 --min-frequency 0.1", "--error"),
        ("-k 5 --time -3s", "90s"),
        ("-k 5 --samples 10 --colorings 20", "raise --samples to 20"),
        ("-k 9 --non-induced", "treelet pattern"),
        ("-k 5 --induced --non-induced", "cannot be used with"),
    ];
    for (flags, words) in cases {
        Folder::new().run(&format!("count example.txt {flags}")).failed(2, &[words]);
    }
}
