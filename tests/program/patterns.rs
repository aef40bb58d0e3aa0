//! `treelet pattern`, and the orbits that run on its engine.

use std::fs;
use std::io::{BufRead, BufReader};

use rustix::process::Signal;
use serde_json::Value;

use crate::common::{Folder, Outcome, shared, skewed_edges};
use crate::exact::{by_ids, public_graphs};
use crate::streams::{deadline, stop};
use crate::truth::read_table;

fn table(name: &str) -> Vec<Vec<String>> {
    let text = shared(name).map_or(String::new(), |path| fs::read_to_string(path).unwrap());
    text.lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
}

fn on(graph: &str, folder: &Folder, flags: &str) -> Outcome {
    let path = shared(&format!("graphs/{graph}")).unwrap();
    Outcome::of(folder.command("pattern").arg(path).args(flags.split(' ')))
}

fn column<'a>(result: &'a Value, key: &'a str) -> impl Iterator<Item = f64> + 'a {
    result["patterns"].as_array().unwrap().iter().map(move |row| row[key].as_f64().unwrap())
}

#[test]
fn exact_totals_equal_the_known_ones() {
    for row in table("truth/patterns.tsv") {
        let text = on(&row[0], &Folder::new(), &format!("{} --method exact", row[2])).text();
        assert_eq!(text.lines().nth(1).unwrap().split('\t').nth(4), Some(&*row[3]), "{row:?}");
    }
}

#[test]
fn the_407_orbits_on_six_vertices_equal_the_known_ones() {
    for (name, graph) in [("opsahl-powergrid", "out.opsahl-powergrid"), ("ca-GrQc", "ca-GrQc.txt")]
    {
        let (known, folder) = (table(&format!("truth/{name}.patterns6.tsv")), Folder::new());
        if known.is_empty() {
            return;
        }
        folder
            .write("all.txt", known.iter().map(|row| format!("{}\n", row[0])).collect::<String>());
        let text = on(graph, &folder, "@all.txt --per 0 --method exact").text();
        let rows: Vec<Vec<u128>> = text
            .lines()
            .skip(1)
            .map(|line| line.split('\t').skip(1).map(|cell| cell.parse().unwrap()).collect())
            .collect();
        for (at, known) in known.iter().enumerate() {
            let counts = || rows.iter().map(|row| row[at]);
            let found = [
                counts().sum(),
                counts().map(|count| count * count).sum(),
                counts().max().unwrap(),
            ];
            assert_eq!(
                found.map(|number: u128| number.to_string()),
                known[1..],
                "{name}: {}",
                known[0]
            );
        }
    }
}

#[test]
fn local_counts_equal_the_known_vertex_and_edge_orbits() {
    let Some((_, path)) = public_graphs().into_iter().find(|graph| graph.0 == "lesmis") else {
        return;
    };
    let [vertices, edges] = ["vertex", "edge"]
        .map(|kind| read_table(&shared(&format!("truth/lesmis.{kind}-orbits.tsv.gz")).unwrap()));
    let (vertices, edges, folder) = (by_ids(&vertices, 1), by_ids(&edges, 2), Folder::new());
    for row in table("truth/numbering.tsv") {
        let own = row[2].split(' ').enumerate().map(|(v, orbit)| (v.to_string(), orbit));
        let joined = row[3]
            .split_terminator(' ')
            .map(|edge| edge.split_once(':').unwrap())
            .map(|(ends, orbit)| (ends.replace('-', ","), orbit));
        for (per, orbit) in own.chain(joined) {
            let ids = per.split(',').count();
            let text = Outcome::of(folder.command("pattern").arg(&path).args([
                &row[0],
                "--induced",
                "--per",
                &per,
            ]))
            .text();
            let mut found = std::collections::BTreeMap::<Vec<&str>, u64>::new();
            for (mut key, count) in text
                .lines()
                .skip(1)
                .map(|line| line.rsplit_once('\t').unwrap())
                .map(|(key, count)| (Vec::from_iter(key.split('\t')), count))
            {
                key.sort();
                *found.entry(key).or_default() += count.parse::<u64>().unwrap();
            }
            let known = if ids == 1 { &vertices } else { &edges }.iter();
            let known: Vec<(&Vec<&str>, u64)> = known
                .filter_map(|(key, row)| {
                    Some((
                        key,
                        row[orbit.parse::<usize>().unwrap()].parse().ok().filter(|&n| n > 0)?,
                    ))
                })
                .collect();
            // An edge that a symmetry turns round is in a copy both ways.
            let is = |times: u64| {
                found
                    .iter()
                    .map(|(key, &count)| (key, count))
                    .eq(known.iter().map(|&(key, count)| (key, times * count)))
            };
            assert!(is(1) || ids == 2 && is(2), "{} --per {per}", row[0]);
        }
    }
}

#[test]
fn all_known_cliques_come_from_one_call() {
    for known in table("truth/cliques.tsv").chunk_by(|a, b| a[0] == b[0]) {
        let names: Vec<String> = (3..=16).map(|size| format!("clique{size}")).collect();
        let text = on(&known[0][0], &Folder::new(), &names.join(" ")).text();
        let found: Vec<_> =
            text.lines().skip(1).map(|line| line.split('\t').nth(4).unwrap()).collect();
        let count = |size: usize| {
            known.iter().find(|row| row[1] == size.to_string()).map_or("0", |row| &row[2])
        };
        assert_eq!(found, Vec::from_iter((3..=16).map(count)), "{}", known[0][0]);
    }
}

fn holds(result: &Value, exact: f64) -> bool {
    column(result, "low").all(|low| low <= exact)
        && column(result, "high").all(|high| exact <= high)
}

#[test]
fn intervals_hold_the_known_totals() {
    let known = table("truth/patterns.tsv");
    let cases: Vec<_> =
        known.iter().filter(|row| row[0].contains("powergrid") && !row[2].contains('8')).collect();
    for (method, seeds) in [("color --colorings 60", 4), ("lifting --error 0.2", 12)] {
        let run = |(seed, row): (u64, &Vec<String>)| {
            let call = format!("{} --method {method} --seed {seed} --format json", row[2]);
            holds(&on(&row[0], &Folder::new(), &call).json(), row[3].parse().unwrap())
        };
        let held = (0..seeds)
            .flat_map(|seed| cases.iter().map(move |&row| (seed, row)))
            .filter(|&case| run(case))
            .count();
        let all = seeds as usize * cases.len();
        assert!(10 * held >= 9 * all, "{method}: {held} of {all}");
    }
}

#[test]
fn intervals_hold_where_one_small_clique_has_many_of_the_copies() {
    let folder = Folder::new();
    let clique = (0..8).flat_map(|b| (0..b).map(move |a| (a, b)));
    folder
        .write_edges("graph.txt", clique.chain((8..40_008).map(|v| (v, v / 8 * 8 + (v + 1) % 8))));
    for (seed, method) in (0..).zip(["color", "color", "lifting", "lifting"]) {
        let call = format!("pattern graph.txt cycle8 --method {method} --error 0.05 --seed {seed}");
        let outcome = folder.run(&format!("{call} --confidence 0.99 --format json")).succeeded();
        assert_eq!(outcome.stderr.contains("wider than ±5%"), method == "color", "{outcome:?}");
        assert!(holds(&outcome.json(), 7520.0), "{call}");
    }
}

#[test]
fn ctrl_c_prints_the_estimate_so_far() {
    let folder = Folder::new();
    let call = "pattern example.txt cycle7 --induced --method lifting --error 1e-9 --threads 1 --format json";
    let mut child = folder.command(call).spawn().unwrap();
    let _deadline = deadline(&child);
    let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line.starts_with("lifting")).unwrap();
    let outcome = stop(child, Signal::INT);
    let found = column(&serde_json::from_str(&outcome.stdout).unwrap(), "count").sum::<f64>();
    let exact =
        column(&folder.run("pattern example.txt cycle7 --induced --format json").json(), "count")
            .sum::<f64>();
    assert!(outcome.status == Some(130) && (found / exact - 1.0).abs() < 0.1, "{outcome:?}");
}

#[test]
fn estimates_reach_their_error_in_total_and_come_near_at_each_vertex() {
    let (folder, call) = (
        Folder::new(),
        "pattern example.txt cycle5 0-1,1-2,2-3,3-0,0-2,1-3,3-4 --per 0 --format json",
    );
    let exact = folder.run(call).json();
    let estimated = folder.run(&format!("{call} --method color --error 0.02")).json();
    assert_eq!(
        estimated,
        folder.run(&format!("{call} --method color --error 0.02 --threads 1")).json()
    );
    assert_eq!(
        [&exact["patterns"][0]["method"], &estimated["patterns"][0]["method"]],
        ["exact", "color"]
    );
    for ((exact, count), high) in
        column(&exact, "count").zip(column(&estimated, "count")).zip(column(&estimated, "high"))
    {
        assert!((count / exact - 1.0).abs() < 0.03 && high / count <= 1.02, "{count} for {exact}");
    }
    let at_hub = |result: &Value| {
        result["rows"].as_array().unwrap().iter().find(|row| row["0"] == "Valjean").unwrap()
            ["cycle5"]
            .as_f64()
            .unwrap()
    };
    assert!((at_hub(&estimated) / at_hub(&exact) - 1.0).abs() < 0.06);
}

#[test]
fn larger_orbits_add_up_to_the_enumerated_totals() {
    let folder = Folder::new();
    folder.write_edges("graph.txt", skewed_edges(16, 55));
    let text = folder.run("orbits graph.txt -k 7").text();
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows[0].len(), 1 + 73 + 407 + 4306);
    for k in [6, 7] {
        for graphlet in folder
            .run(&format!("count graph.txt -k {k} --method exact --format json"))
            .json()["graphlets"]
            .as_array()
            .unwrap()
        {
            let own = (0..rows[0].len())
                .filter(|&at| rows[0][at].split(':').next() == graphlet["graph6"].as_str());
            let sum: u64 = own
                .flat_map(|at| rows[1..].iter().map(move |row| row[at].parse::<u64>().unwrap()))
                .sum();
            assert_eq!(Some(sum), graphlet["count"].as_u64().map(|count| k * count), "{graphlet}");
        }
    }
}

#[test]
fn large_counts_keep_their_digits_or_stop_the_run() {
    let folder = Folder::new();
    folder.write_edges("star.txt", (1..=1000).map(|leaf| (0, leaf)));
    assert!(
        folder.run("pattern star.txt star12").text().contains("\t23706860441577319154916000\t")
    );
    // Their maps need more than 128 bits, and they do not.
    for flags in ["", " --per 1", " --per 0,1"] {
        let count = if flags.is_empty() {
            "688141030994399298376377021938400"
        } else {
            "10322115464915989475645655329076"
        };
        assert!(
            folder
                .run(&format!("pattern star.txt star16{flags}"))
                .text()
                .contains(&format!("\t{count}"))
        );
    }
    folder.write_edges("larger.txt", (1..=4000).map(|leaf| (0, leaf)));
    folder.run("pattern larger.txt star16").failed(1, &["128 bits", "--method lifting"]);
    let estimate = folder.run("pattern larger.txt star16 --method lifting --format json").json();
    assert!(holds(&estimate, 7.998088923955136e+41), "{estimate}");
    folder.write_edges("clique.txt", (0..20).flat_map(|b| (0..b).map(move |a| (a, b))));
    assert!(folder.run("pattern clique.txt clique14").text().contains("\t38760\t"));
}

#[test]
fn plans_are_explained_and_wrong_calls_pointed_at() {
    let folder = Folder::new();
    folder.write_edges("large.txt", skewed_edges(3000, 60_000));
    let plan = folder.run("pattern large.txt cycle5 cycle6 cycle12 clique9 --explain").text()
        + &folder.run("pattern large.txt cycle12 --method color --explain").text();
    for words in [
        "cycle5: exact",
        "kernels",
        "10 terms",
        "pivoting",
        "cycle12: lifting",
        "cycle12: color",
        "a cycle of 12",
        "predicted",
    ] {
        assert!(plan.contains(words), "{plan}");
    }
    folder
        .run("pattern large.txt path14 --induced --method exact")
        .failed(1, &["days", "--method lifting"]);
    folder.run("pattern large.txt cycle5 --memory 100K").failed(1, &["--memory"]);
    folder.write("list.txt", "# mine\r\ntriangle\r\n\r\na-b,c-d\r\n");
    let cases = [
        ("@list.txt", "list.txt, line 4"),
        ("a-b,b-c --per d", "its vertices are a, b, c"),
        ("path3 --per 0,0", "twice"),
        ("path3 --induced --method color", "non-induced"),
        ("path3 --per 0,2 --method color", "one vertex"),
        ("path3 --per 0,2 --method lifting", "one vertex"),
        ("path3 --colorings 5 --method lifting", "no colorings"),
        ("path13 --method color", "up to 12"),
        ("cycle17", "3 to 16"),
    ];
    for (flags, words) in cases {
        folder.run(&format!("pattern example.txt {flags}")).failed(2, &[words]);
    }
}
