//! Parquet and Arrow beside the text of the same edges and events.

use std::fs;

use crate::common::Folder;

const EVENTS: &str = "1 2 0\n2 3 10\n3 1 20\n3 4 20\n4 100 86400\n100 2 86401\n7 1 200000\n";

fn folder_with(names: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.write("text", EVENTS);
    for name in names {
        let path = format!("{}/tests/inputs/columnar/{name}", env!("CARGO_MANIFEST_DIR"));
        folder.write(name, fs::read(path).unwrap());
    }
    folder
}

#[test]
fn the_graph_file_is_that_of_the_text() {
    let names = ["edges.parquet", "edges.arrow", "edges.arrows"];
    let folder = folder_with(&names);
    let converted = |command: &str| {
        folder.shell(&format!("{command} -o g.tlg")).succeeded();
        fs::read(folder.path("g.tlg")).unwrap()
    };
    let expected = converted("treelet convert text");
    for name in names {
        assert_eq!(converted(&format!("treelet convert {name}")), expected);
        assert_eq!(converted(&format!("gzip < {name} | treelet convert -")), expected);
    }
    assert_eq!(converted("treelet convert edges.*"), expected);
}

/// The one triangle takes exactly 20 seconds.
#[test]
fn times_are_read_in_their_units() {
    let folder = folder_with(&["events.parquet", "events.arrow", "int96.parquet"]);
    let counts = |input: &str| folder.run(&format!("temporal {input} --window 19s,20s")).text();
    let expected = counts("text");
    let figures: Vec<_> = expected.lines().map(|line| line.split_once('\t').unwrap().1).collect();
    assert!(figures[1].ends_with("\t0\t0\t0\t0") && figures[2].contains("\t1\t"), "{expected}");
    for name in ["events.parquet", "events.arrow"] {
        for time in ["number", "s", "ms", "us", "ns", "zoned", "text", "float", "day"] {
            assert_eq!(counts(&format!("{name} --columns a,b,{time}")), expected, "{name} {time}");
        }
        // With no time of day beside them, the triangle's dates are equal.
        let days = |time: &str| {
            let flags = "--window 1d,2d --ties order";
            folder.run(&format!("temporal {name} --columns a,b,{time} {flags}")).text()
        };
        let figures = |text: String| {
            text.lines()
                .map(|line| line.splitn(4, '\t').last().map(str::to_owned))
                .collect::<Vec<_>>()
        };
        assert!(days("day64").contains("\t1\t0"));
        assert_eq!(figures(days("digits")), figures(days("day64")));
    }
    assert_eq!(counts("events.arrow --columns a,b,duration"), expected);
    assert_eq!(counts("int96.parquet"), expected);
    folder.run("temporal int96.parquet --window 1s --time-unit ms").failed(2, &["are dates"]);
}
