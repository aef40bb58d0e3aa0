//! `treelet temporal`.

use serde_json::json;

use crate::common::{Folder, Outcome, shared};
use crate::reading::check_table;

#[test]
fn counts_equal_the_known_ones() {
    let Some(truth) = shared("truth/temporal.tsv") else { return };
    let text = std::fs::read_to_string(truth).unwrap();
    let run = |file: &str, flags: String| {
        Outcome::of(
            Folder::new()
                .command(&format!("temporal {flags}"))
                .arg(shared(&format!("graphs/{file}")).unwrap()),
        )
        .text()
    };
    for row in text.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let columns = if row[0].ends_with(".csv") { "--columns 1,2,4" } else { "" };
        let found = run(
            row[0],
            format!("--window {} --first-gap {} --second-gap {} {columns}", row[1], row[2], row[3]),
        );
        assert_eq!(found.lines().nth(1).unwrap(), row[1..].join("\t"));
        assert!(
            found.split(['\t', '\n']).skip(3).take(8).eq(text.split(['\t', '\n']).skip(4).take(8))
        );
    }
    // Raphtory's figures.
    assert!(
        run("CollegeMsg.txt", "--window 1h --ties order".into())
            .ends_with("\t2663\t2050\t2309\t1657\t1936\t2503\t2595\t2440\n")
    );
}

#[test]
fn all_36_types_equal_the_known_ones() {
    let Some(truth) = shared("truth/temporal-all.tsv") else { return };
    let text = std::fs::read_to_string(truth).unwrap();
    let known: Vec<Vec<&str>> =
        text.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    for known in known.chunks(36) {
        let (call, file) = (format!("temporal --motifs all --window {}", known[0][1]), known[0][0]);
        let found = Outcome::of(
            Folder::new().command(&call).arg(shared(&format!("graphs/{file}")).unwrap()),
        )
        .text();
        for (line, column) in found.lines().zip([2, 4]) {
            assert!(line.split('\t').skip(3).eq(known.iter().map(|row| row[column])), "{found}");
        }
    }
    let refused = Folder::new().run("temporal gone.txt --window 9 --motifs all --first-gap 2");
    refused.failed(2, &["--first-gap", "--motifs triangles"]);
}

#[test]
fn layouts_of_real_data_give_their_count_or_the_flags_for_it() {
    check_table("events.tsv", |file, flags| {
        let call = format!("temporal --undirected --format json {flags}");
        let outcome = Outcome::of(Folder::new().command(&call).arg(file));
        if outcome.status != Some(0) {
            return Err(outcome);
        }
        let notes = outcome.stderr.clone();
        Ok(([outcome.json()["windows"][0]["counts"]["triangles"].as_u64().unwrap()], notes))
    });
}

/// In each file, a cycle takes exactly an hour.
#[test]
fn events_are_read_as_people_write_them() {
    let cases = [
        ("1 2 0\n3 1 3600\n2 3 1800\n3 3 5\n", ""),
        ("1 2 0.1\n2 3 0.2\n3 1 3600.1\n", ""),
        ("a;b;0,5\nb;c;1\nc;a;3600,5\n", ""),
        ("1 2 1000\n2 3 2000\n3 1 3601000\n", "--time-unit ms"),
        ("% asym positive\n1 2 1 0\n2 3 1 9\n3 1 1 3600\n", ""),
        ("amount,Timestamp,to,from\n9,0,b,a\n9,1,c,b\n9,3600,a,c\n", ""),
        (
            "2024-03-31T01:30:00+01:00,a,b\n2024-03-31T00:45:00Z,b,c\n2024-03-31T03:30:00+02:00,c,\
             a\n",
            "",
        ),
        ("a b 2024-01-05 23:30:00\nb c 2024-01-06 00:00:00\nc a 2024-01-06 00:30:00\n", ""),
        (
            "source,target,date,time\na,b,1/12/2024,11:30 PM\nb,c,1/13/2024,12:00 \
             AM\nc,a,1/13/2024,12:30 AM\n",
            "",
        ),
        ("a,b,01/02/2024 23:30\nb,c,02/02/2024 00:00\nc,a,02/02/2024 00:30\n", "--date-order dmy"),
        ("a,b,24-01-31 23:30\nb,c,24-02-01 00:00\nc,a,24-02-01 00:30\n", "--date-order ymd"),
        ("a,b,99-01-31 23:30\nb,c,99-02-01 00:00\nc,a,99-02-01 00:30\n", ""),
        ("a,b,30/01/24 23:30\nb,c,31/01/24 00:00\nc,a,31/01/24 00:30\n", ""),
        ("a,b,20240131233000\nb,c,20240201000000\nc,a,20240201003000\n", ""),
        ("a,b,20240131,23:30\nb,c,20240201,00:00\nc,a,20240201,00:30\n", ""),
        ("from,to,update,unixtime\na,b,1,0\nb,c,0,9\nc,a,1,3600\n", ""),
        ("7,1,2,0\n8,02,3,1\n9,3.0,1,3600\n", "--columns 2,3,4 --ids number"),
    ];
    let folder = Folder::new();
    for (text, flags) in cases {
        folder.write("events.txt", text);
        let result = folder
            .run(&format!("temporal events.txt --window 1h,3599.999s --format json {flags}"))
            .json();
        let cycles = [0, 1].map(|at| &result["windows"][at]["counts"]["a>b,b>c,c>a"]);
        assert_eq!(json!([result["events"], cycles]), json!([3, [1, 0]]), "{text}");
    }
}

#[test]
fn dates_of_eight_digits_count_days() {
    let folder = Folder::new();
    folder.write("events.txt", "a b 20240130\nb c 20240131.0\nc a 20240202\n");
    let counts = folder.run("temporal events.txt --window 3,2,72h,71h --undirected").text();
    let found: Vec<_> = counts.lines().skip(1).map(|line| line.rsplit('\t').next()).collect();
    assert_eq!(found, ["1", "0", "1", "0"].map(Some));
}

#[test]
fn each_vertex_has_its_triangles() {
    let folder = Folder::new();
    folder.write("events.txt", "from to time\nb a 1\nb a 1\na c 2\nb c 3\nc d 3\nd d 4\n");
    let outcome =
        folder.run("temporal events.txt --window 2,0.5 --undirected --per-vertex").succeeded();
    let rows = "vertex window triangles,a 2 2,a 0.5 0,b 2 2,b 0.5 0,c 2 2,c 0.5 0,d 2 0,d 0.5 0,";
    assert_eq!(outcome.stdout, rows.replace(' ', "\t").replace(',', "\n"));
    assert!(outcome.stderr.contains("dropped 1 loop") && !outcome.stderr.contains("repeated"));
}

#[test]
fn numbers_that_seem_not_to_be_seconds_get_a_note() {
    let (days, millis) = ([45296.5, 45298.0, 45340.25], [1.7e12, 1.7e12 + 5.0, 1.7e12 + 9e6]);
    let cases = [
        (days, "5d", Some("bare number")),
        (days, "5", None),
        (millis, "1h", Some("--time-unit")),
        (millis, "1h --time-unit ms", None),
        ([1.7e9, 1.7e9 + 5.0, 1.7e9 + 9e3], "1h", None),
    ];
    let folder = Folder::new();
    for ([a, b, c], window, remedy) in cases {
        folder.write("events.txt", format!("from to time\na b {a}\nb c {b}\nc a {c}\n"));
        let notes =
            folder.run(&format!("temporal events.txt --window {window}")).succeeded().stderr;
        assert_eq!(notes.contains("taken as seconds"), remedy.is_some(), "{notes}");
        assert!(notes.contains(remedy.unwrap_or("")), "{notes}");
    }
}

#[test]
fn doubts_and_faults_name_their_remedy() {
    let cases = [
        ("1,2,5,100\n2,3,4,200\n", "--window 1", 1, "--columns SOURCE,TARGET,TIME"),
        ("from,to,weight\n1,2,5\n", "--window 1", 1, "--columns"),
        ("from,to,talk_time\n1,2,5\n", "--window 1", 1, "--columns"),
        ("1,2,5,1700000000\n2,3,4,1700000900\n", "--window 1", 1, "--columns 1,2,4"),
        ("a,b,24-01-20\nb,c,24-02-03\n", "--window 1", 1, "--date-order ymd"),
        ("a,b,13/01/2024\nb,c,01/13/2024\n", "--window 1", 1, "one order"),
        ("1 2\n2 3\n", "--window 1", 1, "three columns"),
        ("a,b,01/02/2024\nb,c,03/04/2024\n", "--window 1", 1, "--date-order"),
        ("1 2 5\n2 3 6\n3 1 soon\n", "--window 1", 1, "line 3: expected a time"),
        (
            "a,b,2024-01-30\nb,c,2024-01-31\nb,c,2024-01-31\nb,c,2024-01-31\nc,a,2024-02-30\n",
            "--window 1",
            1,
            "line 5: expected a date",
        ),
        ("a,b,2024-01-30\n", "--window 1 --time-unit ms", 2, "dates"),
        ("*Vertices 2\n*Edges\n1 2 3\n", "--window 1", 1, "no times"),
        ("1 2 5\n", "--window -5", 2, "negative"),
        ("1 2 5\n", "--window 5x", 2, "90s"),
        ("1 2 5\n", "--window 5 --columns 1,2", 2, "three columns"),
    ];
    let folder = Folder::new();
    for (text, flags, status, words) in cases {
        folder.write("events.txt", text);
        folder.run(&format!("temporal events.txt {flags}")).failed(status, &[words]);
    }
}
