//! Folders of text parts, and folders that are not one table.

use std::fs;

use crate::common::Folder;

/// Writes a file, and makes the folders above it.
pub fn put(folder: &Folder, path: &str, content: impl AsRef<[u8]>) {
    fs::create_dir_all(folder.path(path).parent().unwrap()).unwrap();
    folder.write(path, content);
}

/// The graph file of an input's arcs.
#[track_caller]
pub fn converted(folder: &Folder, arguments: &str) -> Vec<u8> {
    folder.run(&format!("convert {arguments} --directed -o g.tlg")).succeeded();
    fs::read(folder.path("g.tlg")).unwrap()
}

fn with(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    files.iter().for_each(|(path, content)| put(&folder, &format!("d/{path}"), content));
    folder
}

#[track_caller]
fn assert_arcs(folder: &Folder, arguments: &str, text: &str) {
    folder.write("text", text);
    assert!(converted(folder, arguments) == converted(folder, "text --header"));
}

#[test]
fn parts_with_a_header_each_are_one_table() {
    let folder = with(&[
        ("_SUCCESS", ""),
        (".part-00000-3fa2-c000.csv.crc", "crc\0\0"),
        ("part-00000-3fa2-c000.csv", "member,friend\n"),
        ("part-00001-3fa2-c000.csv", "\u{feff}member,friend\r\n1,2\r\n2,3"),
        ("part-00002-3fa2-c000.csv", ""),
        ("part-00003-beef-c000.csv", "member,friend\n3,1\n"),
        ("part-00004-beef-c000.csv", "member,friend\n"),
    ]);
    folder.shell("gzip d/part-00003*").succeeded();
    assert_arcs(&folder, "d --strict", "from to\n1 2\n2 3\n3 1\n");
    assert_eq!(folder.run("info d --format json").json()["edges"], 3);
}

/// Alone, the second part would be a size line above two edges.
#[test]
fn a_small_part_has_the_layout_of_the_whole() {
    let folder = with(&[("part-0", "7 8\n8 9\n"), ("part-1", "3 2\n1 2\n1 3\n")]);
    assert_arcs(&folder, "d --strict", "from to\n7 8\n8 9\n3 2\n1 2\n1 3\n");
}

#[test]
fn partitions_are_columns() {
    let folder = with(&[
        ("src=a%2Cb/part-0.csv", "dst,weight\n1,5\n2,6\n"),
        ("src=1/part-0.csv", "dst,weight\n2,7\n"),
    ]);
    assert_arcs(&folder, "d --strict", "from,to\n\"a,b\",1\n\"a,b\",2\n1,2\n");
    let bare = with(&[("src=4/part-0.csv", "1,5\n2,6\n"), ("src=1/part-0.csv", "2,7\n")]);
    bare.run("info d --strict").failed(1, &["guess", "\"src\"", "--columns"]);
    assert_arcs(&bare, "d --strict --columns 3,1", "from to\n4 1\n4 2\n1 2\n");
}

#[test]
fn events_come_in_the_order_of_the_numbers_of_their_parts() {
    let folder = with(&[
        ("part.1.csv", "src,dst,time\n1,2,5\n"),
        ("part.2.csv", "src,dst,time\n2,3,5\n"),
        ("part.10.csv", "src,dst,time\n3,1,5\n"),
    ]);
    folder.write("text", "1 2 5\n2 3 5\n3 1 5\n");
    let counts =
        |name: &str| folder.run(&format!("temporal {name} --window 1 --ties order")).text();
    assert_eq!(counts("d"), counts("text"));
}

#[test]
fn a_bad_line_is_named_by_its_part() {
    let folder = with(&[
        ("part-0.csv", "src,dst\n1,2\n2,3\n3,4\n4,5\n"),
        ("part-1.csv", "src,dst\n5,6\n6,\n7,8\n"),
    ]);
    folder.run("info d").failed(1, &["part-1.csv, line 3"]);
    let note = folder.run("info d --skip-bad-lines").succeeded().stderr;
    assert!(note.contains("part-1.csv, line 3"), "{note}");
}

#[test]
fn other_folders_are_refused() {
    let edges = "1,2\n2,3\n";
    let matrix = "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n";
    let cases: [(&[(&str, &str)], &str); 10] = [
        (&[("_SUCCESS", "")], "no file with data"),
        (&[("edges.csv", edges)], "only \"edges.csv\""),
        (&[("part-0.csv", edges), ("part-1.txt", edges)], "different suffixes"),
        (&[("edges.csv", edges), ("nodes.csv", edges), ("_SUCCESS", "")], "\"nodes.csv\""),
        (&[("DD_A.txt", edges), ("DD_node_labels.txt", "1\n1\n1\n")], "their names"),
        (&[("raw/edge.csv", edges), ("split/train.csv", "1\n")], "\"raw\""),
        (&[("a=1/part-0", edges), ("b=1/part-0", edges)], "different columns"),
        (&[("part-0", edges), ("_delta_log/0.json", "{}")], "_delta_log"),
        (&[("part-0", "src,dst\n1,2\n"), ("part-1", "id,age\n1,30\n")], "id,age"),
        (&[("part-0", matrix), ("part-1", matrix)], "whole graph"),
    ];
    for (files, reason) in cases {
        with(files).run("count d -k 3").failed(1, &[reason]);
    }
}

#[test]
fn like_files_without_a_mark_are_a_guess() {
    let folder = with(&[("graph1.txt", "1 2\n2 3\n"), ("graph2.txt", "3 4\n4 5\n")]);
    assert!(folder.run("info d").succeeded().stderr.contains("warning:"));
    folder.run("info d --strict").failed(1, &["guess", "_SUCCESS"]);
    folder.write("d/_SUCCESS", "");
    folder.run("info d --strict").succeeded();
    put(&folder, "d/_temporary/0/graph3.txt", "5 6\n");
    folder.run("info d --strict").failed(1, &["not finished"]);
}

#[test]
fn no_output_replaces_a_part() {
    let folder = with(&[("part-0.tsv", "1\t2\n2\t3\n")]);
    folder.run("count d -k 3 -o d/part-0.tsv").failed(2, &["overwrite"]);
}
