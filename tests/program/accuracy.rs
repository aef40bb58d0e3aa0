//! Estimates against known counts.

use serde_json::{Value, json};

use crate::common::{Folder, Outcome, shared};
use crate::truth::{Counts, class_of, l1_error, non_induced, public, reported};

const SAMPLER: &str = "--method uniform --colorings 64 --samples 1M --format json";

fn check_against_truth(graph: &str, k: usize, sampler: &str, largest_error: f64) {
    let Some((graph, exact)) = public(graph, k) else { return };
    let census =
        Outcome::of(Folder::new().command(&format!("count -k {k} {sampler}")).arg(&graph)).json();
    let counts = reported(&census, "count");

    let invented = counts.keys().filter(|class| !exact.contains_key(*class)).count();
    assert_eq!(invented, 0, "graphlets were reported that are not in the graph");
    let error = l1_error(&reported(&census, "frequency"), &exact);
    assert!(error <= largest_error, "the l1 error is {error} on {graph:?}");
    // Frequencies are blind to a wrong factor that all counts share.
    let ratio = counts.values().sum::<f64>() / exact.values().sum::<f64>();
    assert!((0.9..1.1).contains(&ratio), "the total is {ratio} times the exact one");
}

#[test]
fn collaborations_on_six_vertices() {
    check_against_truth("ca-GrQc.txt", 6, SAMPLER, 0.03);
}

#[test]
fn power_grid_on_seven_vertices() {
    check_against_truth("out.opsahl-powergrid", 7, SAMPLER, 0.04);
}

#[test]
fn power_grid_on_eight_vertices() {
    check_against_truth("out.opsahl-powergrid", 8, SAMPLER, 0.04);
}

#[test]
fn adaptive_defaults_are_sharp_on_five_vertices() {
    let Some(sizes) = shared("truth/sizes.tsv") else { return };
    for line in std::fs::read_to_string(sizes).unwrap().lines().skip(1) {
        let row: Vec<&str> = line.split('\t').collect();
        if row[1].parse::<u32>().unwrap() > 1000 {
            check_against_truth(row[0], 5, "--method adaptive --format json", 0.02);
        }
    }
}

#[test]
fn adaptive_sampling_finds_rare_graphlets() {
    let Some(graph) = shared("graphs/as-caida20070917.txt") else { return };
    let call = "count -k 8 --method adaptive --colorings 1 --samples 1M --format json";
    let census = Outcome::of(Folder::new().command(call).arg(graph)).json();
    let rows = census["graphlets"].as_array().unwrap().iter();
    let found = rows.filter(|row| row["hits"].as_u64().unwrap() >= 10).count();
    assert!(found >= 2500, "{found} graphlets have ten hits");
}

#[test]
fn the_default_sampler_measures_rare_graphlets() {
    let Some((graph, exact)) = public("ca-GrQc.txt", 6) else { return };
    let call = "count -k 6 --samples 1M --format json";
    let counts = reported(&Outcome::of(Folder::new().command(call).arg(graph)).json(), "count");
    assert!(counts.keys().eq(exact.keys()));
    let near =
        exact.iter().filter(|&(class, exact)| (counts[class] / exact - 1.0).abs() <= 0.1).count();
    assert!(near >= 100, "{near} of {} are within a tenth", exact.len());
}

#[test]
fn auto_lifts_where_it_can_and_adapts_where_that_pays() {
    for (flags, method) in
        [("8", "combined"), ("10", "combined"), ("8 --bias 0.1", "adaptive"), ("11", "uniform")]
    {
        let call = format!("count example.txt -k {flags} --samples 2000 --format json");
        assert_eq!(Folder::new().run(&call).json()["method"], method);
    }
}

#[test]
fn graphlets_that_occur_only_inside_denser_ones_are_counted() {
    let folder = Folder::new();
    let pairs = (0..12).flat_map(|b| (0..b).map(move |a| (a, b)));
    folder.write_edges("clique.txt", pairs);
    let call = "count clique.txt -k 6 --non-induced --method adaptive --samples 200k --format json";
    let census = folder.run(call).json();
    let exact = non_induced(&Counts::from([(class_of("E~~w"), 924.0)]));
    let (low, high) = (reported(&census, "low"), reported(&census, "high"));
    assert_eq!((census["induced"].as_bool(), low.len()), (Some(false), 112));
    for (class, exact) in exact {
        assert!(low[&class] < exact && exact < high[&class] && high[&class] < 1.5 * exact);
    }
}

#[test]
fn the_example_has_its_paths_and_triangles() {
    let args =
        "count example.txt -k 3 --method uniform --colorings 500 --samples 200k --format json";
    let counts = reported(&Folder::new().run(args).json(), "count");
    // From NetworkX: 467 triangles, and 2808 pairs of edges that meet.
    let exact = Counts::from([(class_of("Bw"), 467.0), (class_of("BW"), 2808.0 - 3.0 * 467.0)]);
    assert!(counts.keys().eq(exact.keys()));
    for (count, exact) in counts.values().zip(exact.values()) {
        assert!((count / exact - 1.0).abs() < 0.05, "{count} for {exact}");
    }
}

#[test]
fn a_long_cycle_holds_only_paths() {
    let folder = Folder::new();
    folder.write_edges("cycle.txt", (0..50_000).map(|v| (v, (v + 1) % 50_000)));
    let census = folder.run(&format!("count cycle.txt -k 6 {SAMPLER}")).json();
    let [path] = &census["graphlets"].as_array().unwrap()[..] else { panic!("{census}") };
    assert_eq!([&path["name"], &path["edges"]], [&json!("path"), &json!(5)]);
    assert!((path["count"].as_f64().unwrap() / 50_000.0 - 1.0).abs() < 0.03, "{path}");
}

#[test]
fn a_graph_without_k_connected_vertices_gives_an_empty_result_and_a_note() {
    let folder = Folder::new();
    folder.write("edge.txt", "a b\n");
    folder.write_edges("triangles.txt", (0..300).map(|v| (v, v / 3 * 3 + (v + 1) % 3)));
    for graph in ["edge.txt", "triangles.txt"] {
        let reading_notes = folder.run(&format!("info {graph}")).succeeded().stderr.lines().count();
        let count = format!("count {graph} -k 4 --method uniform");
        let outcome = folder.run(&count).succeeded();
        assert_eq!(outcome.stdout.lines().count(), 1, "only the header: {outcome:?}");
        assert_eq!(outcome.stderr.matches("note: ").count(), reading_notes + 1, "{outcome:?}");
        let census = folder.run(&format!("{count} --format json")).json();
        assert_eq!(census["graphlets"], Value::Array(Vec::new()));
        assert!(folder.run(&format!("{count} --format table")).text().contains("No graphlet"));
    }
}
