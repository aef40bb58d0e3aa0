//! Every format holds the same result, and files get the format that their name promises.

use std::{fs, io};

use serde_json::{Value, json};

use crate::common::{Folder, QUICK};

const COLUMNS: [&str; 8] = ["graph6", "name", "edges", "count", "low", "high", "frequency", "hits"];
const MANY_ROWS: &str = "count example.txt -k 7 --method uniform --samples 50k --colorings 8";

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn json_says_what_was_counted_and_how() {
    let mut census = Folder::new().run(&format!("{QUICK} --seed 7 --format json")).json();
    let graphlets = census.as_object_mut().unwrap().remove("graphlets").unwrap();
    let expected = json!({
        "graph": {"vertices": 77, "edges": 254}, "k": 5, "induced": true, "method": "uniform",
        "seed": 7, "colorings": 4, "samples": 20_000, "confidence": 0.95, "stopped_by": "samples",
    });
    assert_eq!(census, expected);

    let rows = graphlets.as_array().unwrap();
    let column = |name: &'static str| rows.iter().map(move |row| row[name].as_f64().unwrap());
    assert!(column("count").is_sorted_by(|a, b| a >= b));
    // A few samples fall on what the tables have rounded up.
    assert!((19_900.0..=20_000.0).contains(&column("hits").sum::<f64>()));
    assert!((column("frequency").sum::<f64>() - 1.0).abs() < 1e-9);
    for row in rows {
        assert_eq!(keys(row), COLUMNS);
        assert!(row["name"].as_str().unwrap().starts_with('G'), "{row}");
        assert!(row["count"].is_f64() && row["edges"].is_u64() && row["hits"].is_u64(), "{row}");
        assert!(["low", "count", "high"].map(|name| row[name].as_f64()).is_sorted(), "{row}");
    }
}

#[test]
fn plain_readers_get_the_same_rows_from_tsv_csv_and_json() {
    let folder = Folder::new();
    let tsv = folder.run(MANY_ROWS).text();
    assert!(tsv.contains('\\'), "some graph6 string should hold a backslash");
    let rows: Vec<Vec<_>> = tsv.lines().map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows[0], COLUMNS);

    let csv = folder.run(&format!("{MANY_ROWS} --format csv")).text();
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes());
    assert_eq!(reader.into_records().map(Result::unwrap).collect::<Vec<_>>(), rows);

    let census = folder.run(&format!("{MANY_ROWS} --format json")).json();
    let typed = |row: &Vec<&str>| -> Value {
        let texts = row[..2].iter().map(|text| json!(text));
        let numbers = row[2..].iter().map(|number| number.parse::<Value>().unwrap());
        COLUMNS.into_iter().zip(texts.chain(numbers)).collect()
    };
    assert_eq!(census["graphlets"], rows[1..].iter().map(typed).collect::<Value>());
}

#[test]
fn the_table_shows_the_top_rows_and_counts_the_rest() {
    let folder = Folder::new();
    let tsv = folder.run(MANY_ROWS).text();
    let table = folder.run(&format!("{MANY_ROWS} --format table")).text();
    let shown: Vec<_> = table.lines().filter(|line| line.contains("  ±")).collect();
    assert_eq!(shown.len(), 25);
    for (shown, row) in shown.iter().zip(tsv.lines().skip(1)) {
        assert_eq!(shown.split(' ').next(), row.split('\t').next());
    }
    let left_out = format!("Left out: {} more", tsv.lines().count() - 1 - shown.len());
    for words in ["on 7 vertices", "254 edges", "uniform", "50,000 samples", "95%", &left_out] {
        assert!(table.contains(words), "no {words:?} in: {table}");
    }
}

#[test]
fn exact_rows_stand_among_estimates_in_every_format() {
    let folder = Folder::new();
    let call = "count example.txt -k 5 --samples 100k --format";
    let census = folder.run(&format!("{call} json")).json();
    let number = |key: &str| census[key].as_u64().unwrap();
    assert_eq!(census["method"], "combined");
    assert!((1..=number("particles")).contains(&number("replicates")));
    assert!(number("particles") < number("samples") && number("colorings") > 0);

    let rows = census["graphlets"].as_array().unwrap();
    let exact: Vec<_> = rows.iter().filter(|row| row["count"].is_u64()).collect();
    assert!((2..rows.len()).contains(&exact.len()), "{census}");
    assert!(exact.iter().all(|row| row["low"] == row["count"] && row["high"] == row["count"]));
    let is_sharp = |row: &&Value| {
        let [low, count, high] = ["low", "count", "high"].map(|key| row[key].as_f64().unwrap());
        low >= 0.9 * count && high <= 1.1 * count
    };
    let coverage = format!(
        "Found {} of the 21 possible graphlets; {} are within ±10%, of which {} are exact",
        rows.len(),
        rows.iter().filter(is_sharp).count(),
        exact.len()
    );
    let [tsv, table, page] =
        ["tsv", "table", "html"].map(|format| folder.run(&format!("{call} {format}")).text());
    let integers = tsv.lines().filter_map(|line| line.split('\t').nth(3)?.parse::<u64>().ok());
    assert_eq!(integers.count(), exact.len());
    assert_eq!(table.matches("  exact  ").count(), exact.len(), "{table}");
    assert_eq!(page.matches("<small>exact</small>").count(), exact.len());
    let page_rows = page.lines().filter(|line| line.starts_with("<tr data-"));
    assert_eq!(
        page_rows.map(|row| row.matches("<td").count()).collect::<Vec<_>>(),
        vec![9; rows.len()]
    );
    for words in [&coverage, &format!("particles in {} replicates", number("replicates"))] {
        assert!(table.contains(words) && page.contains(words), "no {words:?} in: {table}");
    }
}

#[test]
fn the_suffix_picks_format_and_compression() {
    let folder = Folder::new();
    for (name, format) in [("a.tsv", "tsv"), ("a.csv", "csv"), ("a.json", "json"), ("a", "tsv")] {
        let expected = folder.run(&format!("{QUICK} --format {format}")).text();
        let written = |suffix| {
            assert_eq!(folder.run(&format!("{QUICK} -o {name}{suffix}")).text(), "");
            fs::read(folder.path(&format!("{name}{suffix}"))).unwrap()
        };
        assert_eq!(written(""), expected.as_bytes());
        let gzip = written(".gz");
        assert_eq!(io::read_to_string(flate2::read::GzDecoder::new(&gzip[..])).unwrap(), expected);
        let zstd = written(".zst");
        assert_eq!(zstd::decode_all(&zstd[..]).unwrap(), expected.as_bytes());
        assert_ne!(zstd[4] & 0b100, 0, "the frame header should announce a checksum");
    }
    folder.run(&format!("{QUICK} -o a.tsv --format json")).succeeded();
    assert_eq!(folder.read("a.tsv"), folder.read("a.json"));
}

#[test]
fn info_gives_the_sizes_and_with_k_a_plan() {
    let folder = Folder::new();
    assert_eq!(
        folder.run("info example.txt").text(),
        "vertices\tedges\tmax_degree\tdegeneracy\ttriangles\n77\t254\t36\t9\t467\n"
    );
    let sizes =
        json!({"vertices": 77, "edges": 254, "max_degree": 36, "degeneracy": 9, "triangles": 467});
    assert_eq!(folder.run("info example.txt --format json").json(), sizes);

    let planning = "info example.txt -k 8 --samples 1e5 --colorings 3";
    let plan = &folder.run(&format!("{planning} --format json")).json()["plan"];
    let sizes = ["memory_bytes", "disk_bytes", "seconds", "table_bytes", "colorings"];
    assert_eq!(keys(plan), [&sizes[..], &["method", "samples"]].concat());
    assert_eq!([&plan["colorings"], &plan["disk_bytes"]], [3, 0]);
    assert!(plan["memory_bytes"].as_u64() >= plan["table_bytes"].as_u64(), "{plan}");
    assert!(plan["table_bytes"].as_u64() > Some(0) && plan["seconds"].as_f64() > Some(0.0));
    assert!(folder.run(&format!("{planning} --format table")).text().contains("on 8 vertices"));

    let plan = &folder.run("info example.txt -k 8 --method lifting --format json").json()["plan"];
    assert_eq!([&plan["colorings"], &plan["table_bytes"], &plan["disk_bytes"]], [0; 3]);
    assert!(plan["memory_bytes"].as_u64() > Some(0) && plan["seconds"].as_f64() > Some(0.0));
}

#[test]
fn the_header_flags_decide_about_the_first_line() {
    let folder = Folder::new();
    folder.write("a.txt", "source target\nann bob\nbob cy\n");
    let edges =
        |flag| folder.run(&format!("info a.txt --format json {flag}")).json()["edges"].take();
    assert_eq!(["--header", "--no-header"].map(edges), [2, 3]);
}
