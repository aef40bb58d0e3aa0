//! Files of each format version, which every later release must open. They are never made anew.

use std::fs;

use serde_json::{Value, json};

use crate::common::Folder;
use crate::sampled_classes::column;
use crate::sessions::state;
use crate::truth::{class_of, l1_error, reported};

/// A folder with a copy of the fixtures of one version.
pub fn fixtures(version: u32) -> Folder {
    copy_of(&format!("v{version}"))
}

fn copy_of(fixtures: &str) -> Folder {
    let folder = Folder::new();
    let source = format!("{}/tests/fixtures/{fixtures}", env!("CARGO_MANIFEST_DIR"));
    folder.shell(&format!("cp -r '{source}'/* .")).succeeded();
    folder
}

#[test]
fn graph_files_of_version_1_open() {
    let folder = fixtures(1);
    for (file, vertices, first_id) in
        [("text.tlg", 77, "Valjean"), ("numbers.tlg", 4, "18446744073709551615")]
    {
        folder.run(&format!("verify {file}")).succeeded();
        assert_eq!(folder.run(&format!("info {file} --format json")).json()["vertices"], vertices);
        assert!(
            folder
                .run(&format!("sample {file} -k 3 -n 100 --samples 2000"))
                .text()
                .contains(first_id)
        );
    }
}

#[test]
fn graph_files_of_version_2_open() {
    let folder = copy_of("graph-v2");
    for (file, flags, text) in [
        ("plain.tlg", "", ""),
        ("directed.tlg", "--directed", "--directed"),
        ("both.tlg", "--directed --labelled", "--directed --labels kinds.txt"),
        ("both.tlg", "--labelled", "--labels kinds.txt"),
    ] {
        folder.run(&format!("verify {file}")).succeeded();
        folder.run(&format!("convert {file} {flags} -o old.tlg")).succeeded();
        folder.run(&format!("convert arcs.txt {text} -o new.tlg")).succeeded();
        folder.shell("cmp old.tlg new.tlg").succeeded();
    }
    let info = folder.run("info both.tlg --directed --labelled --format json").json();
    let sizes = ["vertices", "edges", "arcs", "mutual_pairs", "labels"].map(|key| &info[key]);
    assert_eq!(sizes, [6, 7, 9, 2, 4]);
}

#[test]
fn a_text_that_is_converted_anew_is_the_graph_of_its_old_session() {
    let folder = fixtures(1);
    folder.run("convert example.txt --directed -o new.tlg").succeeded();
    folder.run("resume finished --graph new.tlg --samples 9000").succeeded();
    folder.run("convert text.tlg -o copy.tlg").succeeded();
    folder.shell("treelet convert new.tlg -o plain.tlg && cmp copy.tlg plain.tlg").succeeded();
}

#[test]
fn sessions_of_version_1_open() {
    let folder = fixtures(1);
    // The second was killed after its first round, and must come to the same end.
    for session in ["finished", "unfinished"] {
        folder.run(&format!("verify {session}")).succeeded();
        let outcome = folder.run(&format!("resume {session} --format json")).succeeded();
        assert!(!outcome.stderr.contains("damaged"));
        assert_eq!(outcome.stderr.contains("older layout"), session == "unfinished");
        let (census, expected) =
            (outcome.json(), serde_json::from_str(&folder.read("result.json")).unwrap());
        for column in ["count", "hits"] {
            assert_eq!(reported(&census, column), reported(&expected, column), "{session}");
        }
    }
    let more = folder.run("resume finished --error 0.05 --format json").json();
    assert_eq!(more["stopped_by"], json!("error"));
    assert!((reported(&more, "count")[&class_of("C~")] / 639.0 - 1.0).abs() < 0.08);
}

/// Replaces `from` in the JSON of a session's manifest, under a true checksum.
fn edit_manifest(folder: &Folder, session: &str, from: &str, to: &str) {
    let name = format!("{session}/treelet-manifest");
    let bytes = fs::read(folder.path(&name)).unwrap();
    let body = str::from_utf8(&bytes[16..]).unwrap();
    assert!(body.contains(from), "{body}");
    let body = body.replace(from, to).into_bytes();
    folder.write(&name, [&bytes[..12], &crc32fast::hash(&body).to_le_bytes(), &body].concat());
}

#[test]
fn a_session_of_version_1_keeps_its_sampler_and_is_read_without_a_trace() {
    let folder = fixtures(1);
    let expected = reported(&serde_json::from_str(&folder.read("result.json")).unwrap(), "count");
    // As if they were begun with `auto`, on a graph file.
    let graph = format!("\"path\": {}", json!(folder.path("text.tlg").canonicalize().unwrap()));
    for session in ["finished", "unfinished"] {
        edit_manifest(&folder, session, r#""method": "adaptive""#, r#""method": "auto""#);
        edit_manifest(&folder, session, r#""path": null"#, &graph);
    }
    folder.shell("cp -r finished before").succeeded();
    for session in ["finished", "unfinished"] {
        let count = "count text.tlg -k 4 --samples 8000 --colorings 1 --format json";
        let census = folder.run(&format!("{count} --session {session}")).json();
        assert!(census["method"] == "adaptive" && reported(&census, "count") == expected);
    }
    // `count` may have had to write, so it has left its lock.
    fs::remove_file(folder.path("finished/treelet-lock")).unwrap();
    for call in ["resume", "verify", "info", "merge"] {
        folder.run(&format!("{call} finished")).succeeded();
    }
    folder.shell("diff -r finished before").succeeded();

    // A new manifest may name an old tally.
    folder.shell("mv text.tlg moved.tlg && treelet resume finished --graph moved.tlg").succeeded();
    assert_eq!(fs::read(folder.path("finished/treelet-manifest")).unwrap()[8], 2);
    assert_eq!(folder.run("resume finished").text(), folder.run("resume before").text());
}

#[test]
fn a_session_of_version_1_merges_with_a_new_one() {
    let folder = fixtures(1);
    folder.run("count text.tlg -k 4 --samples 5000 --seed 1 --session new").succeeded();
    let census = folder.run("merge new finished --format json").json();
    assert!(census["method"] == "combined" && census["samples"] == 13_000);
    let hits = |census: &Value| reported(census, "hits").values().sum::<f64>();
    assert_eq!(hits(&census), 8000.0 + hits(&folder.run("resume new --format json").json()));
    assert!((reported(&census, "count")[&class_of("C~")] / 639.0 - 1.0).abs() < 0.15);
}

#[test]
fn sessions_of_version_2_open() {
    let folder = fixtures(2);
    let json = |call: &str| folder.run(&format!("{call} --format json")).json();
    let truth = reported(&json("count example.txt -k 5 --method exact"), "count");
    let error = |census: &Value| l1_error(&reported(census, "count"), &truth);
    for (session, method) in [("finished", "combined"), ("lifting", "lifting")] {
        folder.run(&format!("verify {session}")).succeeded();
        let census = json(&format!("resume {session}"));
        let then: Value = serde_json::from_str(&folder.read(&format!("{session}.json"))).unwrap();
        assert!(census["method"] == method && census["samples"] == then["samples"]);
        assert_eq!(reported(&census, "hits"), reported(&then, "hits"));
        // How the two samplers are weighted is no part of the format.
        let tolerance = if method == "lifting" { 1e-12 } else { 0.1 };
        assert!(l1_error(&reported(&census, "count"), &reported(&then, "count")) < tolerance);
    }
    assert!(error(&json("merge finished unfinished lifting")) < 0.2);

    // This one was killed among its replicates.
    folder.run("verify unfinished").succeeded();
    let begun = state(&folder, "unfinished");
    assert!(begun["stopped_by"].is_null() && begun["replicates"].as_u64() > Some(1));
    let census = json("resume unfinished");
    assert!(census["samples"] == 6000 && census["stopped_by"] == "samples" && error(&census) < 0.3);

    for session in ["finished", "lifting"] {
        let outcome = folder.run(&format!("resume {session} --samples 30k --format json"));
        assert!(!outcome.stderr.contains("damaged") && error(&outcome.json()) < 0.1, "{session}");
    }
}

#[test]
fn sessions_of_version_3_open() {
    let folder = fixtures(3);
    let json = |call: &str| folder.run(&format!("{call} --format json")).json();
    // Both have directions and labels. The second was stopped after some of its rounds.
    let then: Value = serde_json::from_str(&folder.read("finished.json")).unwrap();
    assert_eq!(column(&json("resume finished"), "hits"), column(&then, "hits"));
    assert!(state(&folder, "unfinished")["stopped_by"].is_null());
    let truth = json("count finished/treelet-graph.tlg -k 3 --directed --labelled --method exact");
    let truth = column(&truth, "count");
    for call in ["merge finished unfinished", "resume unfinished", "resume finished --samples 9k"] {
        let found = column(&json(call), "count");
        let error: f64 = found.iter().map(|(class, count)| (count - truth[class]).abs()).sum();
        assert!(error < 0.2 * truth.values().sum::<f64>(), "{call}");
    }
    folder.run("verify finished").succeeded();

    // A form may then name a label that is not there.
    edit_manifest(&folder, "finished", ",\n    \"rare\"", "");
    folder.run("resume finished").failed(1, &["impossible"]);
    edit_manifest(&folder, "unfinished", "\"even\"", "\"uneven\"");
    folder.run("resume unfinished").failed(1, &["impossible"]);
}

#[test]
fn sessions_of_version_4_open() {
    let folder = fixtures(4);
    folder.run("verify finished").succeeded();
    let then: Value = serde_json::from_str(&folder.read("finished.json")).unwrap();
    let outcome = folder.run("resume finished --format json");
    assert!(!outcome.stderr.contains("earlier release"));
    assert_eq!(reported(&outcome.json(), "hits"), reported(&then, "hits"));

    let count =
        |call: &str| reported(&folder.run(&format!("{call} --format json")).json(), "count");
    let truth = count("count example.txt -k 5 --method exact");
    assert!(l1_error(&count("resume finished --samples 30k"), &truth) < 0.1);
}

#[test]
fn sessions_of_version_5_open_and_keep_their_rates() {
    let folder = fixtures(5);
    folder.run("verify finished").succeeded();
    let then: Value = serde_json::from_str(&folder.read("finished.json")).unwrap();
    let again = folder.run("resume finished --format json").json();
    assert_eq!(reported(&again, "hits"), reported(&then, "hits"));

    let longer = folder.run("resume finished --samples 600k --format json -v");
    assert!(!longer.stderr.contains("learning"), "{}", longer.stderr);
    let longer = longer.json();
    assert_eq!(longer["particles"], 600_000);
    assert!(l1_error(&reported(&longer, "count"), &reported(&then, "count")) < 0.01);
}

#[test]
fn a_session_without_routes_gets_cautious_intervals_until_it_has_grown() {
    let folder = fixtures(2);
    let is_cautious = |call: &str| folder.run(call).succeeded().stderr.contains("earlier release");
    assert!(is_cautious("resume lifting"));
    assert!(!is_cautious("resume lifting --samples 100k"));
}

#[test]
fn a_newer_version_is_named_as_such() {
    let folder = fixtures(1);
    for (file, calls) in [
        ("text.tlg", ["verify text.tlg", "info text.tlg"]),
        ("finished/treelet-manifest", ["verify finished", "resume finished"]),
    ] {
        let mut bytes = fs::read(folder.path(file)).unwrap();
        bytes[8] = 200;
        folder.write(file, bytes);
        calls
            .iter()
            .for_each(|call| folder.run(call).failed(1, &[file, "written by a newer treelet"]));
    }
}
