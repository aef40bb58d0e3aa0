//! Help, notes and timings.

use crate::common::{Folder, QUICK};

#[test]
fn every_command_has_help_with_an_example() {
    let folder = Folder::new();
    let overview = folder.run("--help").text();
    let listed = overview.lines().skip_while(|&line| line != "Commands:").skip(1);
    let commands: Vec<&str> = listed
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|&name| !["", "help"].contains(&name))
        .collect();
    assert!(commands.len() >= 12, "{overview}");
    assert!(overview.contains("Examples:\n  treelet "), "{overview}");
    for command in commands {
        let help = folder.run(&format!("{command} --help")).text();
        assert!(help.find("Usage: treelet ").is_some_and(|start| start > 20), "{help}");
        let (_, examples) = help.split_once("Examples:").unwrap();
        assert!(examples.contains(&format!("treelet {command} ")), "{help}");
    }
    assert_eq!(folder.run("--version").text(), format!("treelet {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn completions_know_the_flags() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&format!("completions {shell}")).text().contains("skip-bad-lines"));
    }
}

#[test]
fn quiet_and_verbose_change_only_standard_error() {
    let folder = Folder::new();
    folder.write("example.txt", folder.read("example.txt") + "Javert\tJavert\n");
    let [quiet, usual, verbose] =
        ["-q", "", "-v"].map(|flag| folder.run(&format!("{QUICK} {flag}")).succeeded());
    assert!(quiet.stdout == usual.stdout && verbose.stdout == usual.stdout);
    assert_eq!(quiet.stderr, "");
    assert!(usual.stderr.starts_with("note: ") && usual.stderr.contains("loop"), "{usual:?}");
    assert!(!usual.stderr.contains(" s  total"), "{usual:?}");
    assert!(verbose.stderr.ends_with(" s  total\n"), "{verbose:?}");
    folder.run("info gone.txt -q").failed(1, &["gone.txt"]);
}

#[test]
fn remedies_are_flags_and_users_text_stays() {
    let folder = Folder::new();
    folder.write("`k=3`.txt", "source,target\n1,2\n2,3\n");
    let note = folder.run("info `k=3`.txt").succeeded().stderr;
    assert!(note.contains("`k=3`.txt") && note.contains("(--no-header keeps it)"), "{note}");
    folder.write("`k=3`.txt", "1 2\n2 3\n3 4\n`seed`\n4 5\n");
    let words = ["`k=3`.txt, line 4", "\"`seed`\"", "pass --skip-bad-lines"];
    folder.run("info `k=3`.txt").failed(1, &words);
}
