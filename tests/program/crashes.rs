//! Kills, full disks and damage.

use std::fs;

use serde_json::{Value, json};

use crate::common::{Folder, Outcome, say_skipped};
use crate::sessions::state;

const FEATURE: &str = "`--features faults`";

#[test]
#[cfg(not(feature = "faults"))]
fn the_installed_program_has_no_fault_switch() {
    let folder = Folder::new();
    let mut convert = folder.command("convert example.txt -o graph.tlg");
    Outcome::of(convert.env("TREELET_FAULT", "full:0")).succeeded();
}

/// Injects a fault at every `step`th write, sync and rename in turn, and then lets the run finish.
/// Returns the states that the faults left.
fn survives_faults(kind: &str, step: usize, count: &str) -> Vec<Value> {
    let folder = Folder::new();
    let expected = folder.run(count).text();
    let mut states = Vec::new();
    for point in (0..).step_by(step) {
        let call = format!("{count} --session {point}");
        let first =
            Outcome::of(folder.command(&call).env("TREELET_FAULT", format!("{kind}:{point}")));
        if first.status == Some(0) {
            assert!(point > 30 && first.stdout == expected, "{point}");
            break;
        }
        match kind {
            "kill" => assert_eq!(first.status, None),
            _ => first.failed(1, &["free some space"]),
        }
        let began = folder.path(&format!("{point}/treelet-manifest")).exists();
        if began {
            folder.run(&format!("verify {point}")).succeeded();
            states.push(state(&folder, &point.to_string()));
        }
        let again = if began { format!("resume {point} --threads 2") } else { call };
        assert_eq!(folder.run(&again).text(), expected, "{kind}:{point}");
    }
    states
}

#[test]
fn a_kill_at_any_point_changes_no_byte() {
    if !cfg!(feature = "faults") {
        return say_skipped(FEATURE);
    }
    let count = "count example.txt -k 6 --method adaptive --samples 5000 --colorings 1 --threads 1";
    survives_faults("kill", 1, count);
}

#[test]
fn a_kill_between_replicates_changes_no_byte() {
    if !cfg!(feature = "faults") {
        return say_skipped(FEATURE);
    }
    for (step, flags) in [
        (19, "-k 6 --method lifting --samples 3000"),
        (13, "-k 5 --method combined --samples 3000 --colorings 1"),
        (53, "-k 6 --method combined --error 0.01 --samples 30k"),
    ] {
        let count = format!("count example.txt {flags} --threads 1");
        let mut states = survives_faults("kill", step, &count);
        states.dedup_by_key(|state| state["replicates"].clone());
        assert!(states.len() >= 4, "{flags}");
    }
}

#[test]
fn a_full_disk_at_any_point_leaves_the_last_good_state() {
    if !cfg!(feature = "faults") {
        return say_skipped(FEATURE);
    }
    let count = "count example.txt -k 4 --samples 5000";
    survives_faults("full", 1, &format!("{count} --method uniform --colorings 1 --bias 0.2"));
    survives_faults("full", 23, &format!("{count} --method lifting --threads 2"));
}

#[test]
fn a_run_that_memory_stopped_is_unfinished_and_goes_on_to_the_same_bytes() {
    if !cfg!(feature = "faults") {
        return say_skipped(FEATURE);
    }
    for (look, flags) in [
        (3, "--method lifting --samples 3000"),
        (17, "--method combined --error 0.01 --samples 30k"),
    ] {
        let folder = Folder::new();
        let count = format!("count example.txt -k 6 {flags} --format json");
        let mut call = folder.command(&format!("{count} --session run"));
        let short = Outcome::of(call.env("TREELET_FAULT", format!("memory:{look}"))).json();
        let kept = state(&folder, "run");
        assert_eq!(short["stopped_by"], "memory");
        assert!(kept["stopped_by"].is_null() && kept["samples"] == short["samples"]);
        assert_eq!(folder.run("resume run --format json").text(), folder.run(&count).text());
    }
}

#[test]
fn a_half_built_table_goes_on_under_another_budget() {
    if !cfg!(feature = "faults") {
        return say_skipped(FEATURE);
    }
    let folder = Folder::new();
    folder.write_edges("graph.txt", crate::common::skewed_edges(30_000, 90_000));
    let count = "count graph.txt -k 8 --method uniform --samples 2000 --colorings 1";
    let expected = folder.run(count).text();
    let mut call = format!("{count} --session run --memory 4M");
    for (point, memory) in [(300, "1G"), (30, "8M"), (30, "3M")] {
        let killed =
            Outcome::of(folder.command(&call).env("TREELET_FAULT", format!("kill:{point}")));
        assert_eq!(killed.status, None, "{call}");
        call = format!("resume run --memory {memory}");
    }
    assert_eq!(folder.run(&call).text(), expected);
}

#[test]
fn auto_lifts_alone_where_the_tables_have_no_room() {
    if !cfg!(feature = "faults") {
        return say_skipped(FEATURE);
    }
    let folder = Folder::new();
    folder.write_edges("graph.txt", crate::common::skewed_edges(100_000, 200_000));
    let flags = "graph.txt -k 8 --samples 2000 --memory 48M --threads 2 --format json";
    let cramped = |call: &str| {
        Outcome::of(folder.command(&format!("{call} {flags}")).env("TREELET_FAULT", "room:1000"))
    };
    let lifted = folder.run(&format!("count {flags} --method lifting")).text();
    for call in ["count", "count --session run"] {
        let outcome = cramped(call).succeeded();
        assert!(outcome.stderr.contains("lifting alone") && outcome.stdout == lifted, "{call}");
    }
    let plans = [cramped("info"), folder.run(&format!("info {flags}"))];
    assert_eq!(plans.map(|plan| plan.json()["plan"]["method"].take()), ["lifting", "combined"]);
    cramped("count --method combined").failed(1, &["free", "--temp-dir"]);
}

/// Truncations, and a flipped bit at the start, at the end and in between.
fn damages(whole: &[u8]) -> Vec<Vec<u8>> {
    let places = [0, 9, whole.len() / 3, whole.len() - 1];
    let flipped =
        places.map(|at| [&whole[..at], &[whole[at] ^ 1 << (at % 8)], &whole[at + 1..]].concat());
    flipped
        .into_iter()
        .chain([0, whole.len() / 2, whole.len() - 1].map(|length| whole[..length].to_vec()))
        .collect()
}

#[test]
fn any_damage_is_found_and_never_gives_a_wrong_answer() {
    let folder = Folder::new();
    folder.run("count example.txt -k 4 --samples 1000 --colorings 1 --session whole").succeeded();
    assert!(folder.path("whole/treelet-panel-1").exists());
    let copy = || folder.shell("rm -rf run && cp -r whole run").succeeded();
    let extend = || folder.run("resume run --samples 2000");
    let expected = (copy(), extend().text()).1;
    for entry in fs::read_dir(folder.path("whole")).unwrap().map(Result::unwrap) {
        let name = format!("run/{}", entry.file_name().to_str().unwrap());
        if name.ends_with("treelet-lock") {
            continue;
        }
        for damaged in damages(&fs::read(entry.path()).unwrap()) {
            copy();
            folder.write(&name, damaged);
            folder.run("verify run").failed(1, &[&name]);
            match extend() {
                outcome if name.contains("panel") => {
                    assert!(outcome.stderr.contains("built again") && outcome.text() == expected);
                    folder.run("verify run").succeeded();
                }
                // A count does not read the graph's ids.
                outcome if name.ends_with(".tlg") && outcome.status == Some(0) => {
                    assert_eq!(outcome.stdout, expected)
                }
                outcome => outcome.failed(1, &[&name]),
            }
        }
    }
}

#[test]
fn an_impossible_manifest_is_refused_though_its_checksum_is_true() {
    let folder = crate::stored::fixtures(2);
    let bytes = fs::read(folder.path("unfinished/treelet-manifest")).unwrap();
    let whole: Value = serde_json::from_slice(&bytes[16..]).unwrap();
    let resume_with = |changes: &[(&str, Value)]| {
        let mut manifest = whole.clone();
        for (key, value) in changes {
            *manifest.pointer_mut(key).expect(key) = value.clone();
        }
        let body = manifest.to_string().into_bytes();
        let checksum = crc32fast::hash(&body).to_le_bytes();
        folder.write("unfinished/treelet-manifest", [&bytes[..12], &checksum, &body].concat());
        folder.run("resume unfinished")
    };
    let range = |start: u64, end: u64| json!({"start": start, "end": end});
    let no_epoch = json!({"samples": range(0, 0), "trials": range(0, 0), "cycle": 0});
    let huge = json!(1u64 << 45);
    let impossible: &[&[(&str, Value)]] = &[
        &[("/k", json!(13))],
        &[("/bias", json!(0.1))],
        &[("/sampler", json!("adaptive"))],
        &[("/sampler", json!("auto"))],
        &[("/sampler", json!("other"))],
        &[("/sampler", json!("lifting")), ("/colorings", Value::Null)],
        &[("/stopped_by", json!("memory"))],
        &[("/seconds", json!(1.8e19))],
        &[("/samples_done", json!(u64::MAX))],
        &[("/particles_done", json!(u64::MAX))],
        &[("/replicates_done", json!(1))],
        &[("/exact", json!(true))],
        &[("/graph/edges", json!(u64::MAX))],
        &[("/tally", Value::Null)],
        &[("/next_file", json!(1))],
        &[("/next_file", json!(u64::MAX))],
        &[("/schedule/pilot", json!(0))],
        &[("/schedule/pilot", huge.clone())],
        &[("/schedule/lifting/cycle", json!(0))],
        &[("/schedule/lifting/trials", range(9, 3))],
        &[("/schedule/lifting/trials", range(u64::MAX - 1, u64::MAX))],
        &[("/schedule/lifting/samples", range(5, 0))],
        &[("/schedule/lifting/samples/end", json!(1 << 20))],
        &[("/schedule/lifting/samples/end", huge.clone()), ("/limits/samples", json!(1u64 << 50))],
        &[("/schedule/colors/samples", range(5, 0))],
        &[("/schedule/colors", no_epoch.clone()), ("/schedule/colors/trials", range(2, 1))],
        &[("/schedule/colors", no_epoch), ("/schedule/stage", range(0, 9))],
        &[("/schedule/stage", range(5, 9))],
        &[("/schedule/stage", range(0, 9)), ("/schedule/adapts", json!(true))],
    ];
    for changes in impossible {
        println!("{changes:?}");
        resume_with(changes).failed(1, &["unfinished/treelet-", "impossible"]);
    }
    resume_with(&[]).succeeded();
}
