//! The generator as a program.

use std::collections::BTreeSet;
use std::io::Read;
use std::process::{Command, Stdio};

fn powerlaw(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_powerlaw"));
    command.args(args).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[test]
fn the_benchmark_graph_keeps_its_first_lines() {
    let output = powerlaw(&["100000", "3", "1"]).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "16053 74821\n45741 52514\n2187 61269\n");
}

#[test]
fn spreading_gives_each_vertex_one_id_of_its_own_range() {
    let ids = |args: &[&str]| -> Vec<u64> {
        let text = String::from_utf8(powerlaw(args).output().unwrap().stdout).unwrap();
        text.split_whitespace().map(|id| id.parse().unwrap()).collect()
    };
    let (plain, spread) = (ids(&["100", "2000", "1"]), ids(&["100", "2000", "1", "3"]));
    assert_eq!(Vec::from_iter(spread.iter().map(|id| id / 3)), plain);
    let distinct = BTreeSet::from_iter(spread);
    assert_eq!(distinct.len(), 100);
    assert_eq!(BTreeSet::from_iter(distinct.iter().map(|id| id % 3)).len(), 3);
}

#[test]
fn a_wrong_call_names_the_fault() {
    for (args, fault) in [
        (&["10", "10"][..], "expected 3 or 4 arguments"),
        (&["0", "10", "1"], "N must be"),
        (&["10", "1e6", "1"], "M must be"),
        (&["10", "10", "-1"], "SEED must be"),
        (&["10", "10", "1", "0"], "SPREAD must be"),
        (&["4294967296", "10", "1", "4294967296"], "N times SPREAD"),
    ] {
        let output = powerlaw(args).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(output.stdout.is_empty());
        assert!(String::from_utf8(output.stderr).unwrap().contains(fault), "{args:?}");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = powerlaw(&["1000", &u64::MAX.to_string(), "1"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    assert!(output.stderr.is_empty());
}
