//! `treelet list`.

use std::collections::BTreeSet;

use crate::common::{Folder, skewed_edges};

#[test]
fn each_copy_is_one_row_in_an_order_that_no_limit_changes() {
    let folder = Folder::new();
    let arcs: BTreeSet<(u64, u64)> = skewed_edges(300, 2500).into_iter().collect();
    folder.write_edges("arcs.txt", arcs.iter().copied());
    folder.write("labels.txt", (0..300).map(|v| format!("{v} t{}\n", v % 3)).collect::<String>());
    let cases = [
        ("a-b,b-c,c-d,d-a", ""),
        ("a-b,b-c,b-d", "--induced"),
        ("a>b,b-c,c>d", "--directed --labels labels.txt --where c=t1"),
        ("a-b,b-c,c-a", "--labels labels.txt --where c=t1"),
    ];
    for (pattern, flags) in cases {
        let call = format!("list arcs.txt {pattern} {flags}");
        let text = folder.run(&format!("{call} --threads 1")).text();
        assert!(text == folder.run(&format!("{call} --threads 3 --memory 8M")).text(), "{call}");
        assert!(text.starts_with(&folder.run(&format!("{call} --limit 70")).text()));
        let mut copies = BTreeSet::new();
        for line in text.lines().skip(1) {
            let ids: Vec<u64> = line.split('\t').map(|id| id.parse().unwrap()).collect();
            let taken = |edge: &str| {
                let [a, b] = [0, 2].map(|at| ids[usize::from(edge.as_bytes()[at] - b'a')]);
                assert!(arcs.contains(&(a, b)) || !edge.contains('>') && arcs.contains(&(b, a)));
                if edge.contains('>') { (a, b, true) } else { (a.min(b), a.max(b), false) }
            };
            assert!(copies.insert(BTreeSet::from_iter(pattern.split(',').map(taken))), "{line}");
            assert!(!flags.contains("where") || ids[2] % 3 == 1);
        }
        let counted =
            folder.run(&format!("pattern arcs.txt {pattern} {flags} --format json")).json();
        assert!(copies.len() > 70 && counted["patterns"][0]["count"] == copies.len(), "{call}");
    }
}

#[test]
fn an_endless_list_is_announced_and_ends_with_its_reader() {
    let folder = Folder::new();
    folder.write_edges("star.txt", (1..=400).map(|leaf| (0, leaf)));
    let outcome = folder.shell("treelet list star.txt star9 | head -n 4").succeeded();
    assert_eq!(outcome.stdout.lines().count(), 4);
    // The true number is 1.51e16.
    assert!(
        outcome.stderr.contains("e16 copies") && !outcome.stderr.contains("error"),
        "{outcome:?}"
    );
    let few = folder.run("list star.txt star9 --limit 3 --format json").succeeded();
    assert!(!few.stderr.contains("warning"));
    assert_eq!(few.json()["copies"].as_array().unwrap().len(), 3);
    assert!(folder.run("list star.txt star9 --format table").text().contains("Left out"));
    assert_eq!(folder.run("list star.txt triangle").text(), "0\t1\t2\n");
    folder.write("two.txt", "path3\npath4\n");
    folder.run("list star.txt @two.txt").failed(2, &["one pattern"]);
}
