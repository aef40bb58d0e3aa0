//! Directions and labels: matching labels to vertices, and their sections in a file.

use std::path::Path;
use std::sync::Arc;

use super::files::reseal;
use super::naive::naive_file_with;
use super::{Conversion, Log, write};
use crate::graph::Wanted;
use crate::graph::convert::{Origin, Request, build};
use crate::graph::header::Header;
use crate::graph::section::{Entry, Section};
use crate::input::{Batch, LabelSink, Report, Sink};
use crate::{Context, Error, Graph, Id, IdKind, Result, verify};

const BOTH: Wanted = Wanted { directed: true, labelled: true, edge_labelled: false };

/// The graph of the edges in `text` with the labels of `rows`, and all that was said.
fn labelled(way: &Conversion, text: &str, rows: &[(String, String)]) -> Result<(Graph, String)> {
    let log = Arc::new(Log::default());
    let context = Context::default().with_threads(way.threads).with_observer(log.clone());
    let feed = |sink: &dyn Sink, labels: &dyn LabelSink| {
        context.for_each(rows.iter(), |(id, label)| labels.label(Id::new(id), label))?;
        context.for_each(text.lines(), |line| {
            let (mut batch, (a, b)) = (Batch::default(), line.split_once(' ').unwrap());
            batch.edge(Id::new(a), Id::new(b));
            sink.add(&batch)
        })?;
        Ok(Report::default())
    };
    let (ids, labels) = (way.options.ids, Some(Origin::File(Path::new("rows"))));
    let request = Request { ids, labels, directed: way.options.directed, ..Request::default() };
    let (graph, ..) = context.install(|| build(request, &way.limits, &context, feed))?;
    let said = log.0.lock().unwrap().join("\n");
    Ok((graph, said))
}

fn rows(text: &str) -> Vec<(String, String)> {
    let rows = text.split(' ').filter_map(|row| row.split_once('='));
    rows.map(|(id, label)| (id.to_owned(), label.to_owned())).collect()
}

fn labels_of(graph: &Graph) -> Vec<&str> {
    graph.vertex_labels().unwrap().unwrap().map(|(_, label)| label).collect()
}

/// Five edges, so that the last byte of the directions is half full.
fn small() -> Graph {
    let arcs = [(0, 1), (1, 0), (1, 2), (2, 0), (3, 2), (3, 4)];
    Graph::with_attributes(5, &arcs, true, Some(&["x", "é", "x", "", "x"]))
}

fn open(bytes: &[u8], wanted: Wanted) -> Result<Graph> {
    let context = Context::default().with_threads(1);
    let graph = Graph::from_bytes(bytes, wanted, &context)?;
    graph.attributes()?;
    Ok(graph)
}

#[test]
fn any_threads_and_budget_give_the_naive_labels() {
    let label: fn(&str) -> String = |id| match id.bytes().map(usize::from).sum::<usize>() % 7 {
        0 => String::new(),
        kind => "é".repeat(kind),
    };
    let spellings: [fn(u64) -> String; 3] =
        [|n| n.to_string(), |n| (n << 40).to_string(), |n| format!("v{n}")];
    for (count, directed) in [(1, true), (2, false), (3, true)] {
        let id = |n: u64| spellings[n as usize % count](n);
        let text =
            String::from_iter((0..900).map(|n| format!("{} {}\n", id(n % 600), id(n * n % 601))));
        // Some rows come twice, and a hundred are for no vertex.
        let ids = (0..1400).map(|n| id(n % 701));
        let mut rows = Vec::from_iter(ids.map(|id| (id.clone(), label(&id))));
        rows.retain(|(_, label)| !label.is_empty());
        rows.push(("nobody".to_owned(), "unused".to_owned()));
        let expected = naive_file_with(&text, directed, Some(label));
        for mut way in [Conversion::roomy(), Conversion::cramped(1, 5), Conversion::cramped(3, 60)]
        {
            way.options.directed = directed;
            assert!(labelled(&way, &text, &rows).unwrap().0.image[..] == expected);
        }

        let graph = open(
            &naive_file_with(&text, directed, None),
            Wanted { directed, labelled: false, edge_labelled: false },
        )
        .unwrap();
        let ids = graph.ids().unwrap();
        let labels = Vec::from_iter(ids.sorted().iter().map(|&v| label(&ids.get(v).to_string())));
        let graph = graph.with_labels(&labels, &Context::default().with_memory(0)).unwrap();
        assert!(graph.verified().unwrap() == expected && labels_of(&graph) == labels);
    }
}

#[test]
fn notes_and_errors_say_how_the_rows_matched() {
    let run = |ids, text: &str| {
        let mut way = Conversion::cramped(2, 50);
        way.options.ids = ids;
        labelled(&way, "1 2\n2 007\n007 a\n", &rows(text))
    };
    let (graph, said) = run(None, "1=x 007=y 1=x z=w b=w").unwrap();
    assert_eq!(labels_of(&graph), ["y", "x", "", ""]);
    let note = "rows: 3 labels; 2 vertices have none, and get the empty label; ignored 2 rows for \
                ids that the graph lacks, such as \"b\", \"z\"";
    assert!(said.contains(note), "{said}");
    assert_eq!(labels_of(&run(Some(IdKind::Number), "7=y 1.0=x").unwrap().0), ["y", "x", "", ""]);
    assert_eq!(labels_of(&run(Some(IdKind::Text), "7=y 01=x a=z").unwrap().0), ["", "", "", "z"]);
    for (text, words) in [
        ("1=y 2=x 1=x", r#"the vertex "1" has two labels, "x" and "y""#),
        ("p=x q=y", r#"such as "p", "q", and the graph has ids such as "007", "2", "1""#),
        ("1=x 7=y", r#""7" and the graph's "007" are the same number"#),
        ("", "no labels"),
    ] {
        let message = run(None, text).unwrap_err().to_string();
        assert!(message.starts_with("rows: ") && message.contains(words), "{message}");
    }
}

#[test]
fn one_label_too_many_is_refused() {
    let (context, graph) = (Context::default(), Graph::from_edges(65_537, &[]));
    let mut labels = Vec::from_iter((0..65_537).map(|n| n.to_string()));
    let message = graph.with_labels(&labels, &context).unwrap_err().to_string();
    assert!(message.contains("more than 65,536"), "{message}");
    labels[0] = "9".to_owned();
    assert!(labels_of(&graph.with_labels(&labels, &context).unwrap()) == labels);
    assert!(matches!(graph.with_labels(&labels[1..], &context), Err(Error::Usage(_))));
}

#[test]
fn the_hash_covers_just_what_is_in_use() {
    let graph = small();
    assert_eq!((graph.edges(), graph.arcs(), graph.wanted(), graph.file()), (5, 6, BOTH, None));
    let hash = |directed, labelled| {
        open(graph.verified().unwrap(), Wanted { directed, labelled, edge_labelled: false })
            .unwrap()
            .content_hash()
    };
    let arcs = [(1, 0), (1, 2), (2, 0), (3, 2), (3, 4)];
    let other =
        |directed, labels| Graph::with_attributes(5, &arcs, directed, labels).content_hash();
    assert_eq!(hash(true, true), graph.content_hash());
    assert_eq!(hash(false, false), other(false, None));
    assert_eq!(hash(false, true), other(false, Some(&["x", "é", "x", "", "x"])));
    let hashes = std::collections::BTreeSet::from([
        hash(false, false),
        hash(false, true),
        hash(true, false),
        hash(true, true),
        other(true, None),
        other(false, Some(&["x", "é", "x", "x", ""])),
        other(false, Some(&["y", "é", "y", "", "y"])),
    ]);
    assert_eq!(hashes.len(), 7);
}

#[test]
fn flipped_bits_and_impossible_attributes_are_found() {
    let file = small().verified().unwrap().to_vec();
    let header = Header::parse(&file, Path::new("")).unwrap();
    let start = |section| header.entry(section).offset as usize;
    for at in start(Section::Directions)..file.len() {
        let mut bytes = file.clone();
        bytes[at] ^= 1 << (at % 8);
        assert!(matches!(open(&bytes, BOTH), Err(Error::Damaged { .. })), "byte {at}");
        // What is not in use is read only to verify the file.
        assert!(open(&bytes, Wanted::default()).unwrap().verified().is_err(), "byte {at}");
    }

    let changed = |section, at: usize, change: &dyn Fn(u8) -> u8| {
        let mut bytes = file.clone();
        bytes[start(section) + at] = change(bytes[start(section) + at]);
        reseal(&header, &mut bytes);
        matches!(open(&bytes, BOTH), Err(Error::Damaged { .. }))
    };
    assert!(!changed(Section::Directions, 0, &|byte| byte));
    for (place, flip) in (0..12).flat_map(|place| [1, 2, 3].map(|flip| (place, flip))) {
        assert!(changed(Section::Directions, place / 4, &|byte| byte ^ flip << (place % 4 * 2)));
    }
    // The vertices are 2, 0, 1, 3 and 4, and the names "", "x" and "é".
    let changes = [
        (Section::Labels, 0, 3),
        (Section::Labels, 4, 1),
        (Section::LabelNames, 8, 99),
        (Section::LabelNames, 15, 0xff),
        (Section::LabelNames, 16, 0xff),
    ];
    for (section, at, value) in changes {
        assert!(changed(section, at, &|_| value), "byte {at}");
    }
}

#[test]
fn an_unknown_section_is_skipped_unless_it_is_required() {
    let (dir, graph) = (tempfile::tempdir().unwrap(), small());
    let file = graph.verified().unwrap();
    let old = Header::parse(file, Path::new("")).unwrap();
    let with = |kind, required| {
        let first = Entry { kind, required, length: 3, ..old.entries[0] };
        let header =
            Header::new(old.sizes, old.mutual_pairs, [&[first], &old.entries[..]].concat());
        let mut bytes = [&header.to_bytes(), &[7; 64][..], &file[first.offset as usize..]].concat();
        reseal(&header, &mut bytes);
        bytes
    };
    let mut bytes = with(99, 0);
    assert_eq!(open(&bytes, BOTH).unwrap().content_hash(), graph.content_hash());
    verify(write(dir.path(), "g.tlg", &bytes), &Context::default()).unwrap();
    let at = bytes.windows(64).position(|window| window == [7; 64]).unwrap();
    bytes[at] = 8;
    assert!(verify(write(dir.path(), "g.tlg", &bytes), &Context::default()).is_err());
    assert!(matches!(open(&with(99, 1), BOTH), Err(Error::NewerVersion { .. })));
    assert!(matches!(open(&with(7, 0), BOTH), Err(Error::Damaged { .. })));
}

#[test]
fn graphs_without_edges_have_attributes_too() {
    for (vertices, labels) in [(0, &[][..]), (2, &["a", "a"])] {
        let graph = Graph::with_attributes(vertices, &[], true, Some(labels));
        let graph = open(graph.verified().unwrap(), BOTH).unwrap();
        assert_eq!((graph.arcs(), labels_of(&graph)), (0, labels.to_vec()));
    }
}
