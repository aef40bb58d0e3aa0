//! Signals, and standard streams that are closed, full or silent.

use std::io::{self, BufRead, BufReader, Write};
use std::process::Child;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::common::{Folder, Outcome, QUICK};

/// Kills the child if the result is still alive after two minutes: a hang becomes a failure.
pub fn deadline(child: &Child) -> mpsc::Sender<()> {
    let (pid, (alive, dropped)) = (Pid::from_child(child), mpsc::channel());
    thread::spawn(move || {
        if dropped.recv_timeout(Duration::from_secs(120)) == Err(RecvTimeoutError::Timeout) {
            kill_process(pid, Signal::KILL).unwrap();
        }
    });
    alive
}

pub fn stop(child: Child, signal: Signal) -> Outcome {
    let _deadline = deadline(&child);
    kill_process(Pid::from_child(&child), signal).unwrap();
    child.wait_with_output().unwrap().into()
}

fn closed_pipe() -> io::PipeWriter {
    io::pipe().unwrap().1
}

#[test]
fn a_closed_pipe_is_quiet() {
    let folder = Folder::new();
    for call in [&format!("{QUICK} -q"), "info example.txt -q", "completions bash", "--help"] {
        assert_eq!(Outcome::of(folder.command(call).stdout(closed_pipe())).succeeded().stderr, "");
    }
}

#[test]
fn a_closed_standard_error_changes_nothing() {
    let folder = Folder::new();
    let run = |call: &str| Outcome::of(folder.command(call).stderr(closed_pipe()));
    assert_eq!(run(&format!("{QUICK} -v")).text(), folder.run(QUICK).text());
    assert_eq!(["info gone.txt", "info"].map(|call| run(call).status), [Some(1), Some(2)]);
    assert_eq!(folder.shell(&format!("treelet {QUICK} -v 2>&-")).text(), folder.run(QUICK).text());
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_an_error() {
    let folder = Folder::new();
    for call in [QUICK, "info example.txt", "completions bash", "--help"] {
        folder.shell(&format!("treelet {call} > /dev/full")).failed(1, &["standard output"]);
    }
    folder.shell(&format!("treelet {QUICK} -v 2> /dev/full")).succeeded();
}

#[test]
fn standard_output_by_name_is_appended_to() {
    let folder = Folder::new();
    folder
        .shell("for o in - /dev/stdout; do treelet info example.txt -o $o >> log; done")
        .succeeded();
    assert_eq!(folder.read("log"), folder.run("info example.txt").text().repeat(2));
}

#[test]
fn a_signal_ends_a_wait_on_a_silent_pipe() {
    let folder = Folder::new();
    for (call, signal) in
        [("count - -k 4 -o a.tsv", Signal::INT), ("convert - -o a.tlg", Signal::TERM)]
    {
        let (reader, mut writer) = io::pipe().unwrap();
        let child = folder.command(call).stdin(reader).spawn().unwrap();
        // More than a pipe holds, so the program is reading by the time that this returns.
        writer.write_all("1 2\n".repeat(1 << 19).as_bytes()).unwrap();
        stop(child, signal).failed(130, &["interrupted"]);
    }
    assert_eq!(folder.names(), ["example.txt"]);
}

#[test]
fn an_input_that_ctrl_c_cut_short_is_not_converted() {
    let folder = Folder::new();
    let (reader, mut writer) = io::pipe().unwrap();
    let child = folder.command("convert - -o a.tlg").stdin(reader).spawn().unwrap();
    writer.write_all("1 2\n".repeat(1 << 19).as_bytes()).unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    drop(writer);
    Outcome::from(child.wait_with_output().unwrap()).failed(130, &["interrupted"]);
    assert_eq!(folder.names(), ["example.txt"]);
}

#[test]
fn a_long_count_reports_progress_to_a_log_and_prints_its_estimate_on_ctrl_c() {
    let folder = Folder::new();
    folder.write("earlier.tsv", "kept");
    // They run side by side, as each takes some seconds to report.
    let children = ["uniform", "lifting", "combined"].map(|sampler| {
        let limits = "--samples 1e12 --threads 1 -o earlier.tsv";
        let call = format!("count example.txt -k 5 --method {sampler} {limits}");
        let child = folder.command(&call).spawn().unwrap();
        (deadline(&child), child)
    });
    for (_deadline, mut child) in children {
        let lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
        let mut lines = lines.map(Result::unwrap);
        let progress = lines.find(|line| line.starts_with("counting")).unwrap();
        let outcome = stop(child, Signal::INT);
        assert_eq!(
            (outcome.status, outcome.stdout.lines().count()),
            (Some(130), 1 + 21),
            "{outcome:?}"
        );
        assert!(progress.contains(" left") || progress.contains(" so far"), "{progress}");
    }
    assert_eq!(folder.read("earlier.tsv"), "kept");
    assert_eq!(folder.names(), ["earlier.tsv", "example.txt"]);
}

#[test]
fn a_result_is_added_to_the_log_behind_a_descriptor() {
    let folder = Folder::new();
    let count = "count example.txt -k 3 -q --format tsv";
    let result = folder.run(count).text();
    for (path, redirection) in [("/dev/fd/2", "2>>"), ("/dev/stderr", "2>>"), ("/dev/fd/5", "5>>")]
    {
        folder.write("log", "earlier\n");
        folder.shell(&format!("treelet {count} -o {path} {redirection}log")).succeeded();
        assert_eq!(folder.read("log"), format!("earlier\n{result}"), "{path}");
    }
}
