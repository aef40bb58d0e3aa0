//! Data sets of many graphs, which give a row for each graph and must not be read as one.

use std::io::{Cursor, Write};

use treelet::{Collection, Context, CountOptions, ReadOptions};

use crate::common::{Folder, shared};
use crate::numpy::npy;

const EDGES: &[u8] = b"0,1\n1,2\n0,2\n2,3\n";

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, content) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, content).unwrap();
    }
    archive.into_inner().unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[track_caller]
fn assert_read_only_if(is_one_graph: bool, folder: &Folder, input: &str) {
    let outcome = folder.run(&format!("info {input} --format json"));
    match is_one_graph {
        true => assert_eq!(outcome.json()["edges"], 4),
        false => outcome.failed(1, &["several graphs"]),
    }
}

#[test]
fn ogb_data_is_read_only_if_it_holds_one_graph() {
    let folder = Folder::new();
    for sizes in [&[4][..], &[3, 4]] {
        let is_one_graph = sizes.len() == 1;
        let lines: String = sizes.iter().map(|size| format!("{size}\n")).collect();
        let (edges, packed) = (gzip(EDGES), gzip(lines.as_bytes()));
        let mut files = [("d/raw/edge.csv.gz", &*edges), ("d/raw/num-node-list.csv.gz", &*packed)];
        for archive in [zip, zip, tar, tar] {
            files.reverse();
            folder.write("archive", archive(&files));
            assert_read_only_if(is_one_graph, &folder, "archive");
        }

        folder.write("edge.csv", EDGES);
        folder.write("num-node-list.csv", lines);
        assert_read_only_if(is_one_graph, &folder, "edge.csv");

        let edges = npy("2, 4", &[0, 1, 0, 2, 1, 2, 2, 3]);
        let sizes = npy(&format!("{},", sizes.len()), sizes);
        folder
            .write("data.npz", zip(&[("edge_index.npy", &edges), ("num_nodes_list.npy", &sizes)]));
        assert_read_only_if(is_one_graph, &folder, "data.npz");
    }
}

#[test]
fn a_tu_data_set_is_named_as_several_graphs() {
    let folder = Folder::new();
    let files = [("D/D_A.txt", &b"1, 2\n3, 4\n"[..]), ("D/D_graph_indicator.txt", b"1\n1\n2\n2\n")];
    for archive in [zip, tar] {
        folder.write("archive", archive(&files));
        assert_read_only_if(false, &folder, "archive");
    }
}

/// A small graph: each vertex's label, and the arcs.
type Member = (Vec<u64>, Vec<[u64; 2]>);

/// Random graphs, of which the second has no edge.
fn members() -> Vec<Member> {
    let mut state = 1_u64;
    let mut below = |end: u64| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) % end
    };
    let member = |(vertices, arcs): (u64, usize)| {
        let labels = (0..vertices).map(|_| below(2)).collect();
        (labels, (0..arcs).map(|_| [below(vertices), below(vertices)]).collect())
    };
    [(7, 20), (3, 0), (9, 16)].map(member).into()
}

fn tve((labels, arcs): &Member) -> String {
    let vertices = labels.iter().enumerate().map(|(v, label)| format!("v {v} {label}\n"));
    let arcs = arcs.iter().map(|[a, b]| format!("e {a} {b}\n"));
    ["t # 0\n".to_owned()].into_iter().chain(vertices).chain(arcs).collect()
}

/// The files of `members` in the formats of TU and OGB.
fn data_sets(members: &[Member]) -> [Vec<(&'static str, String)>; 2] {
    let [mut tu, mut owners, mut labels, mut ogb, mut orders, mut sizes] =
        [(); 6].map(|()| String::new());
    let mut first = 1;
    for (graph, (own, arcs)) in members.iter().enumerate() {
        tu.extend(arcs.iter().map(|[a, b]| format!("{}, {}\n", first + a, first + b)));
        ogb.extend(arcs.iter().map(|[a, b]| format!("{a},{b}\n")));
        owners += &format!("{}\n", graph + 1).repeat(own.len());
        labels.extend(own.iter().map(|label| format!("{label}\n")));
        orders += &format!("{}\n", own.len());
        sizes += &format!("{}\n", arcs.len());
        first += own.len() as u64;
    }
    let features = labels.replace('\n', ",5\n");
    [
        vec![("D_A.txt", tu), ("D_graph_indicator.txt", owners), ("D_node_labels.txt", labels)],
        vec![
            ("edge.csv", ogb),
            ("num-node-list.csv", orders),
            ("num-edge-list.csv", sizes),
            ("node-feat.csv", features),
        ],
    ]
}

fn write_data_set(folder: &Folder, name: &str, files: &[(&str, String)]) {
    std::fs::create_dir_all(folder.path(name)).unwrap();
    files.iter().for_each(|(file, text)| folder.write(&format!("{name}/{file}"), text));
}

#[test]
fn all_formats_of_a_collection_give_the_same_rows() {
    let (folder, members) = (Folder::new(), members());
    folder.write("all.txt", members.iter().map(tve).collect::<String>());
    let count =
        |input: &str| folder.run(&format!("count {input} -k 3 --labelled --directed")).text();
    let expected = count("all.txt");
    let second: Vec<&str> = expected.lines().nth(2).unwrap().split('\t').collect();
    assert!(second[0] == "1" && second.len() > 5 && second[1..].iter().all(|&cell| cell == "0"));
    for (name, files) in ["tu", "ogb"].into_iter().zip(data_sets(&members)) {
        write_data_set(&folder, name, &files);
        let packed =
            Vec::from_iter(files.iter().map(|f| (format!("d/{}.gz", f.0), gzip(f.1.as_bytes()))));
        let packed = Vec::from_iter(packed.iter().map(|(name, bytes)| (&**name, &**bytes)));
        folder.write("d.zip", zip(&packed));
        folder.write("d.tgz", gzip(&tar(&packed)));
        for input in [name, "d.zip", "d.tgz"] {
            assert_eq!(count(input), expected, "{name} as {input}");
        }
        folder.run(&format!("info {name}")).failed(1, &["several graphs"]);
    }
}

#[test]
fn orbits_and_patterns_of_a_collection_equal_those_of_each_graph() {
    let (folder, members) = (Folder::new(), members());
    folder.write("all.txt", members.iter().map(tve).collect::<String>());
    for (graph, member) in members.iter().enumerate() {
        folder.write(&format!("{graph}.txt"), tve(member));
    }
    let rows = |job: &str, input: &str| {
        let own = if input == "all.txt" { "--labelled" } else { "--label-attribute label" };
        let text = folder.run(&job.replace("INPUT", input).replace("LABELS", own)).text();
        Vec::from_iter(text.lines().skip(1).map(str::to_owned))
    };
    for job in ["orbits INPUT", "orbits INPUT --edges", "pattern INPUT path3 triangle --per 0,1"] {
        let alone =
            |g| rows(job, &format!("{g}.txt")).into_iter().map(move |row| format!("{g}\t{row}"));
        assert_eq!(rows(job, "all.txt"), Vec::from_iter((0..3).flat_map(alone)), "{job}");
    }
    for flags in [
        "path4 cycle4 star4",
        "a-b,b-c --where a=1 LABELS",
        "a-b,b-c --where a=1 --where b=0 --where c=1 LABELS",
        "a>b,b-c --directed",
    ] {
        let job = &format!("pattern INPUT {flags}");
        let alone = |graph| {
            let totals = rows(job, &format!("{graph}.txt"));
            let counts = Vec::from_iter(totals.iter().map(|row| row.split('\t').nth(4).unwrap()));
            format!("{graph}\t{}", counts.join("\t"))
        };
        assert_eq!(rows(job, "all.txt"), Vec::from_iter((0..3).map(alone)), "{job}");
    }
    let alone = rows("compare INPUT 1.txt 2.txt", "0.txt").join("\n").replace(".txt", "");
    assert_eq!(rows("compare INPUT", "all.txt").join("\n"), alone);
}

#[test]
fn a_collection_whose_files_disagree_is_refused() {
    let folder = Folder::new();
    for (name, files) in ["tu", "ogb"].into_iter().zip(data_sets(&members())) {
        // Nothing in a TU data set gives the number of its edges.
        for (file, text) in files.iter().filter(|file| file.0 != "D_A.txt") {
            write_data_set(&folder, name, &files);
            let shorter = &text[..=text.trim_end().rfind('\n').unwrap()];
            folder.write(&format!("{name}/{file}"), shorter);
            folder.run(&format!("count {name} -k 3 --labelled")).failed(1, &["disagree"]);
        }
    }
    folder.run("count tu -k 3 --samples 100").failed(2, &["exactly", "--samples"]);
    folder.write("all.g6", "Bw\nDQc\nDQ\n");
    folder.run("count all.g6 -k 3").failed(1, &["is not graph6"]);
    folder.run("count all.g6 -k 3 --labelled").failed(1, &["no labels"]);
}

#[test]
fn each_row_of_mutag_is_the_census_of_its_molecule() {
    let Some(path) = shared("graphs/typed/MUTAG") else { return };
    let (context, options) = (Context::default().with_threads(1), CountOptions::new(4));
    let mut reading = ReadOptions::default();
    reading.labelled = true;
    let all = Collection::open(path, &reading, &context).unwrap();
    let census = treelet::count_many(&all, &options, &context).unwrap();
    let columns = census.columns();
    assert_eq!(census.rows().len(), 188);
    for (graph, row) in census.rows().enumerate() {
        let alone = treelet::count(&all.graph(graph, &context).unwrap(), &options, &context);
        // The two results may order the vertices of a graphlet differently.
        let expected = alone.unwrap().graphlets.into_iter().map(|found| {
            let labels = sorted(found.labels().unwrap().into_iter()).join(",");
            (found.graph6(), labels, found.exact.unwrap() as u64)
        });
        let found = row.iter().map(|&(column, count)| {
            let (graph6, labels) = columns[column as usize].split_once(':').unwrap();
            (graph6.to_owned(), sorted(labels.split(',')).join(","), count)
        });
        assert_eq!(sorted(found), sorted(expected));
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}
