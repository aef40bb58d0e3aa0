//! A flag that is given is obeyed, or refused, or makes no difference to the result.

use crate::common::Folder;

/// What a flag must do to a call that succeeds without it.
#[derive(Clone, Copy)]
enum Effect {
    /// The output changes.
    Obeyed,
    /// The call is wrong, and the error has these words.
    Refused(&'static str),
    /// The output stays, and a note names the flag.
    Noted,
    /// The output stays.
    Harmless,
}
use Effect::{Harmless, Noted, Obeyed, Refused};

fn inputs() -> Folder {
    let folder = Folder::new();
    folder.write("g.txt", "1 2\n2 3\n3 1\n3 4\n4 5\n5 1\n2 5\n5 6\n6 7\n7 5\n");
    folder.write("wide.csv", "source,target,other\n1,2,7\n2,3,7\n3,1,7\n3,4,7\n");
    folder.write("zeros.txt", "1 2\n2 01\n01 3\n3 4\n");
    folder.write("kinds.txt", "1 a\n2 b\n3 a\n4 b\n5 a\n6 b\n7 a\n");
    folder.write("times.txt", "1 2 1000\n2 3 2000\n3 1 9000\n");
    folder.write("iso.csv", "a,b,2023-03-04\nb,c,2023-03-05\nc,a,2023-03-06\n");
    folder.run("convert g.txt -o g.tlg").succeeded();
    folder.run("convert g.txt --bipartite -o sides.tlg").succeeded();
    folder.run("convert zeros.txt --ids text -o zeros.tlg").succeeded();
    folder.run("count g.txt -k 4 --method uniform --samples 2k --session run").succeeded();
    folder
}

/// Adds each flag to each of the `calls`.
fn check(folder: &Folder, calls: &[&str], flags: &[(&str, Effect)]) {
    for call in calls {
        let without = folder.run(call).text();
        for &(flag, effect) in flags {
            let call = format!("{call} {flag}");
            let outcome = folder.run(&call);
            let status = if let Refused(_) = effect { 2 } else { 0 };
            assert_eq!(outcome.status, Some(status), "{call}: {}", outcome.stderr);
            match effect {
                Refused(words) => outcome.failed(2, &[words]),
                Obeyed => assert_ne!(outcome.stdout, without, "{call}"),
                Noted | Harmless => assert_eq!(outcome.stdout, without, "{call}"),
            }
            if let Noted = effect {
                let note = format!("ignored {}", flag.split(' ').next().unwrap());
                assert!(outcome.stderr.contains(&note), "{call}: {}", outcome.stderr);
            }
        }
    }
}

const SPELLINGS: [(&str, Effect); 8] = [
    ("--input-format edgelist", Noted),
    ("--header", Noted),
    ("--no-header", Noted),
    ("--delimiter ,", Noted),
    ("--encoding utf-8", Noted),
    ("--ids number", Noted),
    ("--skip-bad-lines", Noted),
    ("--strict", Harmless),
];

#[test]
fn flags_for_text_cannot_change_a_graph_file() {
    let folder = inputs();
    let calls = [
        "count g.tlg -k 3",
        "info g.tlg",
        "orbits g.tlg",
        "pattern g.tlg triangle",
        "list g.tlg triangle",
        "sample g.tlg -k 3 -n 3 --samples 1k",
        "motifs g.tlg -k 3 --random 10",
        "compare g.tlg g.tlg",
        "convert g.tlg -o copy.tlg",
    ];
    check(&folder, &calls, &SPELLINGS);
    let other_graph =
        [("--columns 2,1", Refused("--columns")), ("--bipartite", Refused("--bipartite"))];
    check(&folder, &calls, &other_graph);
    check(&folder, &["count sides.tlg -k 3"], &[("--bipartite", Harmless)]);
    let ids = [("--ids number", Refused("--ids number")), ("--ids text", Noted)];
    check(&folder, &["info zeros.tlg"], &ids);
    let for_the_text = [("--columns 1,3", Obeyed), ("--bipartite", Obeyed)];
    check(&folder, &["compare g.tlg wide.csv"], &for_the_text);
}

#[test]
fn a_session_keeps_its_graph() {
    let folder = inputs();
    let calls = ["resume run", "info run"];
    check(&folder, &calls, &SPELLINGS);
    check(&folder, &calls, &[("--columns 1,2", Noted), ("--bipartite", Noted)]);
    check(&folder, &["info run"], &[("-k 5", Refused("session")), ("--directed", Noted)]);
    let flags = [
        ("--directed", Refused("session")),
        ("--min-frequency 0", Refused("--error")),
        ("--confidence 0.5", Obeyed),
        ("--samples 4k", Obeyed),
    ];
    check(&folder, &["resume run"], &flags);
    check(&folder, &["merge run"], &[("--non-induced", Obeyed), ("--confidence 0.5", Obeyed)]);
}

#[test]
fn the_flags_of_each_job_are_obeyed_or_refused() {
    let table: &[(&str, &[(&str, Effect)])] = &[
        (
            "count g.txt -k 4 --method exact",
            &[
                ("--seed 5", Harmless),
                ("--confidence 0.5", Harmless),
                ("--error 0.1", Harmless),
                ("--min-frequency 0", Refused("--error")),
                ("--samples 1k", Refused("--samples")),
                ("--colorings 2", Refused("--colorings")),
                ("--bias 0.1", Refused("--bias")),
                ("--time 1m", Refused("--time")),
                ("--session new", Refused("--session")),
                ("--label-columns 1,2", Refused("--labels")),
                ("--labelled", Refused("--labelled")),
                ("--non-induced", Obeyed),
                ("--directed", Obeyed),
                ("--bipartite", Obeyed),
                ("--header", Obeyed),
                ("--labels kinds.txt", Obeyed),
                ("--format json", Obeyed),
            ],
        ),
        (
            "count example.txt -k 4 --method uniform --samples 2k",
            &[
                ("--seed 5", Obeyed),
                ("--confidence 0.5", Obeyed),
                ("--colorings 7", Obeyed),
                ("--bias 0.2", Obeyed),
            ],
        ),
        (
            "count g.txt -k 4 --method lifting --samples 2k",
            &[("--colorings 3", Refused("--colorings")), ("--bias 0.2", Refused("--bias"))],
        ),
        ("info g.txt", &[("--method exact", Refused("-k")), ("--directed", Obeyed)]),
        (
            "sample g.txt -k 3 -n 9 --samples 1k",
            &[
                ("--seed 5", Obeyed),
                ("--graphlet triangle", Obeyed),
                ("--where a=b", Refused("--graphlet")),
            ],
        ),
        ("orbits g.txt", &[("--edges", Obeyed), ("--non-induced", Obeyed), ("--directed", Obeyed)]),
        (
            "pattern g.txt a-b,b-c --method exact",
            &[
                ("--seed 5", Harmless),
                ("--error 0.1", Harmless),
                ("--colorings 2", Refused("--colorings")),
                ("--time 1m", Harmless),
                ("--where a=b", Refused("--labels")),
                ("--induced", Obeyed),
                ("--per a", Obeyed),
                ("--explain", Obeyed),
            ],
        ),
        ("list g.txt path3", &[("--limit 1", Obeyed), ("--induced", Obeyed)]),
        (
            "motifs example.txt -k 3 --random 10",
            &[("--swaps 1", Obeyed), ("--seed 5", Obeyed), ("--null labels", Refused("--labels"))],
        ),
        (
            "motifs g.txt -k 3 --random 10 --labels kinds.txt --null labels",
            &[("--swaps 1", Harmless)],
        ),
        (
            "compare g.txt wide.csv",
            &[
                ("--seed 5", Harmless),
                ("-k 4", Refused("-k")),
                ("--samples 1k", Refused("--samples")),
                ("--measure gcd73", Obeyed),
            ],
        ),
        (
            "temporal times.txt --window 10s",
            &[
                ("--time-unit ms", Obeyed),
                ("--date-order mdy", Refused("--date-order")),
                ("--undirected", Obeyed),
                ("--per-vertex", Obeyed),
                ("--motifs all --first-gap 1", Refused("--first-gap")),
            ],
        ),
        (
            "temporal iso.csv --window 2d",
            &[
                ("--time-unit ms", Refused("--time-unit")),
                ("--date-order dmy", Harmless),
                ("--first-gap 1h", Obeyed),
                ("--second-gap 1h", Obeyed),
            ],
        ),
    ];
    let folder = inputs();
    for (call, flags) in table {
        check(&folder, &[call], flags);
    }
}

#[test]
fn the_order_of_dates_holds_for_every_spelling() {
    let folder = Folder::new();
    let triangles = |flags: &str| {
        let call = format!("temporal events.csv --window 2d --undirected {flags}");
        folder.run(&call).text().trim_end().rsplit('\t').next().unwrap().to_owned()
    };
    let write = |dates: [String; 3]| {
        let [a, b, c] = dates;
        folder.write("events.csv", format!("from,to,date\nx,y,{a}\ny,z,{b}\nz,x,{c}\n"));
    };
    for mark in ["/", "-", "."] {
        for end in ["2023", "23", "2023 14:30"] {
            write(["04", "05", "06"].map(|day| format!("03{mark}{day}{mark}{end}")));
            assert_eq!(triangles("--date-order mdy"), "1", "{mark} {end}");
            assert_eq!(triangles("--date-order dmy"), "0", "{mark} {end}");
        }
    }
    // Without the flag, dots put the day first unless that is impossible.
    write(["04", "05", "06"].map(|day| format!("{day}.03.2023")));
    assert_eq!(triangles(""), "1");
    write(["11", "12", "13"].map(|day| format!("03.{day}.2023")));
    assert_eq!(triangles(""), "1");
}

#[test]
fn the_suffix_of_another_format_is_refused_before_the_input_is_read() {
    let folder = inputs();
    let before = folder.names();
    let calls = [
        "count missing -k 3 -o",
        "count missing -k 3 --format tsv -o",
        "info missing -o",
        "orbits missing -o",
        "pattern missing triangle -o",
        "list missing triangle -o",
        "sample missing -k 3 -n 1 -o",
        "motifs missing -k 3 -o",
        "compare missing missing -o",
        "temporal missing --window 1 -o",
        "resume run -o",
        "merge run -o",
        "orca node 4 missing",
    ];
    for call in calls {
        for name in ["a.png", "a.JPG", "a.svgz", "a.pdf", "a.xlsx", "a.feather", "a.npz.gz"] {
            folder.run(&format!("{call} {name}")).failed(2, &[name, ".tsv", ".html"]);
        }
        folder.run(&format!("{call} a.zip")).failed(2, &[".gz"]);
    }
    for name in ["a.csv", "a.txt", "a.graphml", "a.mtx", "a.parquet", "a.png"] {
        folder.run(&format!("convert missing -o {name}")).failed(2, &[name, ".tlg"]);
    }
    folder.run("count missing -k 3 -o a.yaml").failed(2, &[".json"]);
    assert_eq!(folder.names(), before);
    for output in ["a.yaml --format json", "a.out", "a.txt", "a"] {
        folder.run(&format!("count g.txt -k 3 -o {output}")).succeeded();
    }
    folder.run("convert g.txt -o graph.bin").succeeded();
}

#[test]
fn quiet_hides_notes_but_not_warnings() {
    let folder = inputs();
    folder.write("cases.txt", "1 gene\n2 Gene\n3 gene\n");
    let stderr = folder.run("info g.txt --labels cases.txt -q").succeeded().stderr;
    assert!(stderr.contains("\"Gene\""), "{stderr}");
    assert!(stderr.lines().all(|line| line.starts_with("warning: ")), "{stderr}");
}
