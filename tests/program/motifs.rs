//! `treelet motifs`.

use std::io::{BufRead, BufReader};

use rustix::process::Signal;
use serde_json::Value;

use crate::common::{Folder, Outcome, shared, skewed_edges};
use crate::exact_classes::{by_class, class_of, rows, truth};
use crate::streams::{deadline, stop};

fn number(row: &Value, key: &str) -> f64 {
    row[key].as_f64().unwrap()
}

#[test]
fn the_known_means_and_spreads_are_met_within_their_noise() {
    let Some(known) = truth("null.tsv") else { return };
    for known in known.chunk_by(|a, b| a[..2] == b[..2]) {
        let (graph, k, is_directed) = (&known[0][0], &known[0][1], known[0][2].starts_with('&'));
        let (folder, flag) =
            if is_directed { ("graphs/directed", "--directed") } else { ("graphs", "") };
        let call = format!("motifs -k {k} {flag} --format json");
        let path = shared(&format!("{folder}/{graph}")).unwrap();
        let result = Outcome::of(Folder::new().command(&call).arg(path)).json();
        assert_eq!((&result["random"], &result["method"]), (&1000.into(), &"exact".into()));
        let found = by_class(&result);
        for row in known {
            let [count, mean, sd] = [3, 4, 5].map(|at| row[at].parse::<f64>().unwrap());
            // A class that only a few random graphs hold may be in none of ours.
            let Some(own) = found.get(&class_of(&row[2], &[])) else {
                assert!(count == 0.0 && mean < 0.2 * sd, "{row:?}");
                continue;
            };
            let (own_mean, own_sd) = (number(own, "mean"), number(own, "sd"));
            assert_eq!(number(own, "count"), count, "{row:?}");
            assert!(
                (own_mean - mean).abs() <= 4.0 * sd.hypot(own_sd) / 1000f64.sqrt(),
                "{row:?} {own}"
            );
            assert!(mean < 2.0 * sd || (own_sd - sd).abs() <= 0.15 * sd, "{row:?} {own}");
        }
        if (&**graph, &**k) == ("yeast.txt", "3") {
            let feed_forward = rows(&result).iter().find(|row| row["name"] == "030T").unwrap();
            assert!((number(feed_forward, "z") - 14.3).abs() < 1.5, "{feed_forward}");
        }
    }
}

#[test]
fn threads_and_memory_change_no_byte() {
    let folder = Folder::new();
    folder.write_edges("arcs.txt", skewed_edges(200, 900));
    folder.write("labels.txt", (0..200).map(|v| format!("{v} t{}\n", v % 3)).collect::<String>());
    for flags in [
        "-k 4 --random 40",
        "-k 3 --directed --labels labels.txt --non-induced --random 20",
        "-k 3 --directed --labels labels.txt --null labels --random 20",
        "-k 5 --directed --samples 2k --random 3",
    ] {
        let call = format!("motifs arcs.txt {flags} --format json");
        let alone = folder.run(&format!("{call} --threads 1")).text();
        assert!(
            alone == folder.run(&format!("{call} --threads 5 --memory 200M")).text(),
            "{flags}"
        );
        assert!(
            alone
                != folder
                    .run(&format!("{call} --seed 1"))
                    .text()
                    .replace("\"seed\":1", "\"seed\":0")
        );
    }
}

#[test]
fn a_count_that_no_random_graph_varies_has_no_z() {
    let folder = Folder::new();
    // Few other graphs with these degrees have a clique.
    let clique = (0..4).flat_map(|b| (0..b).map(move |a| (a, b)));
    folder.write_edges("graph.txt", clique.chain((0..200).map(|v| (10 + v, 10 + (v + 1) % 200))));
    let table = folder.run("motifs graph.txt -k 4 --random 50").text();
    let mut lines = table.lines();
    assert_eq!(
        lines.next().unwrap(),
        "graph6\tname\tedges\tcount\tmean\tsd\tz\tp_more\tp_fewer\tq\tprofile"
    );
    let first: Vec<_> = lines.next().unwrap().split('\t').collect();
    assert_eq!([first[1], first[3], first[5], first[6], first[10]], ["G8", "1", "0.0", "", ""]);
    assert_eq!(first[7].parse(), Ok(1.0 / 51.0));
    let page = folder.run("motifs graph.txt -k 4 --random 400 --format html").text();
    assert!(
        page.find("Commoner than by chance").unwrap() < page.find("Significance profile").unwrap()
    );
}

#[test]
fn a_weak_answer_says_so() {
    let folder = Folder::new();
    folder.write_edges("star.txt", (1..9).map(|v| (0, v)));
    let cases = [
        ("star.txt -k 3", "no swap was accepted"),
        ("example.txt -k 3 --swaps 1", "swaps were accepted for each edge"),
        ("example.txt -k 4 --random 10", "--random"),
        ("example.txt -k 4 --method uniform --samples 200 --random 50", "sampling noise"),
    ];
    for (call, warning) in cases {
        let outcome = folder.run(&format!("motifs {call} --format table")).succeeded();
        assert!(
            outcome.stderr.contains(warning) && outcome.stdout.contains("Weak: "),
            "{outcome:?}"
        );
    }
    let strong = folder.run("motifs example.txt -k 4").succeeded();
    assert!(!strong.stderr.contains("warning"), "{}", strong.stderr);
}

#[test]
fn the_time_and_ctrl_c_give_the_random_graphs_so_far() {
    let folder = Folder::new();
    let call = "motifs example.txt -k 3 --random 1e9 --format json --threads 1";
    let timed = folder.run(&format!("{call} --time 50ms")).json();
    assert_eq!(timed["stopped_by"], "time");
    let whole = folder.run(&call.replace("1e9", &timed["random"].to_string())).json();
    assert_eq!(timed["graphlets"], whole["graphlets"]);

    let mut child = folder.command(&format!("{call} -o out.json")).spawn().unwrap();
    let _deadline = deadline(&child);
    let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line.starts_with("counting random graphs")).unwrap();
    let outcome = stop(child, Signal::INT);
    let so_far: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!((outcome.status, &so_far["stopped_by"]), (Some(130), &"interrupt".into()));
    assert_eq!(folder.names(), ["example.txt"]);
}

#[test]
fn a_wrong_call_names_its_remedy() {
    let folder = Folder::new();
    folder.run("motifs gone.txt -k 3 --random 1").failed(2, &["--random", "from 2"]);
    folder.run("motifs gone.txt -k 3 --method exact --samples 5").failed(2, &["--samples"]);
    folder.run("motifs example.txt -k 3 --null labels").failed(2, &["--null", "--labels"]);
    folder.write_edges("large.txt", skewed_edges(20_000, 100_000));
    folder.run("convert large.txt -o large.tlg").succeeded();
    folder
        .run("motifs large.tlg -k 3 --memory 2M")
        .failed(1, &["a random graph takes", "--memory"]);
}
