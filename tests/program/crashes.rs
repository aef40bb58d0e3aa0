//! Kills, full disks and damage.

use std::fs;

use crate::common::{Folder, Outcome, say_skipped};

const FEATURE: &str = "`--features faults`";

#[test]
#[cfg(not(feature = "faults"))]
fn the_installed_program_has_no_fault_switch() {
    let folder = Folder::new();
    let mut convert = folder.command("convert example.txt -o graph.tlg");
    Outcome::of(convert.env("TREELET_FAULT", "full:0")).succeeded();
}

/// Injects a fault at each write, sync and rename in turn, and then lets the run finish.
fn survives_every_fault(kind: &str, count: &str) {
    if !cfg!(feature = "faults") {
        return say_skipped(FEATURE);
    }
    let folder = Folder::new();
    let expected = folder.run(count).text();
    for point in 0.. {
        let call = format!("{count} --session {point}");
        let first =
            Outcome::of(folder.command(&call).env("TREELET_FAULT", format!("{kind}:{point}")));
        if first.status == Some(0) {
            return assert!(point > 30 && first.stdout == expected, "{point}");
        }
        match kind {
            "kill" => assert_eq!(first.status, None),
            _ => first.failed(1, &["free some space"]),
        }
        let began = folder.path(&format!("{point}/treelet-manifest")).exists();
        assert!(!began || folder.run(&format!("verify {point}")).status == Some(0));
        let again = if began { format!("resume {point} --threads 2") } else { call };
        assert_eq!(folder.run(&again).text(), expected, "{kind}:{point}");
    }
}

#[test]
fn a_kill_at_any_point_changes_no_byte() {
    survives_every_fault(
        "kill",
        "count example.txt -k 6 --method adaptive --samples 5000 --colorings 1 --threads 1",
    );
}

#[test]
fn a_full_disk_at_any_point_leaves_the_last_good_state() {
    survives_every_fault(
        "full",
        "count example.txt -k 4 --method uniform --samples 5000 --colorings 1 --bias 0.2",
    );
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
    for (point, memory) in [(900, "1G"), (30, "8M"), (100, "3M")] {
        let killed =
            Outcome::of(folder.command(&call).env("TREELET_FAULT", format!("kill:{point}")));
        assert_eq!(killed.status, None, "{call}");
        call = format!("resume run --memory {memory}");
    }
    assert_eq!(folder.run(&call).text(), expected);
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
    folder
        .run(
            "count example.txt -k 4 --method adaptive --samples 1000 --colorings 1 --session whole",
        )
        .succeeded();
    let copy = || folder.shell("rm -rf run && cp -r whole run").succeeded();
    let extend = || folder.run("resume run --samples 2000");
    let expected = (copy(), extend().text()).1;
    for entry in fs::read_dir(folder.path("whole")).unwrap().map(Result::unwrap) {
        let name = format!("run/{}", entry.file_name().to_str().unwrap());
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
