use std::collections::BTreeSet;
use std::path::Path;

use super::{read, refused};
use crate::input::testing::collect;
use crate::input::{IdKind, ReadOptions};

const ALL_MUTUAL: &str = "every edge is a mutual pair";

fn directed() -> ReadOptions {
    ReadOptions { directed: true, ..ReadOptions::default() }
}

/// Checks the arcs, which are given as `a>b`, or `a=b` for an undirected edge, and the note.
#[track_caller]
fn check_with(text: &str, options: &ReadOptions, expected: &str) {
    let (collected, note) = read("a", text, options);
    let both = |edge: &str| match edge.split_once('=') {
        Some((a, b)) => vec![format!("{a}>{b}"), format!("{b}>{a}")],
        None => vec![edge.to_owned()],
    };
    let mut arcs: Vec<_> = expected.split(' ').flat_map(both).collect();
    arcs.sort();
    assert_eq!(collected.arcs, arcs, "{text}");
    let told = [note.contains(ALL_MUTUAL), note.contains("both ways")];
    let [has_arcs, has_edges] = ['>', '='].map(|mark| expected.contains(mark));
    assert_eq!(told, [has_edges && !has_arcs, has_edges && has_arcs], "{note}");
    assert!(!note.contains("ignored the directions"), "{note}");
}

#[track_caller]
fn check(text: &str, expected: &str) {
    check_with(text, &directed(), expected);
}

#[track_caller]
fn check_as(format: &str, text: &str, expected: &str) {
    check_with(text, &ReadOptions { input_format: format.parse().ok(), ..directed() }, expected);
}

#[test]
fn arcs_go_from_first_to_second() {
    check("2 1\n2 3\n3 2\n7 2\n", "2>1 2>3 3>2 7>2");
    check("target,source\na,b\n", "b>a");
    check("tail,head\n1,2\n", "1>2");
    check("head,relation,tail\n1,r,2\n", "1>2");
    let columns = Some(vec!["2".into(), "1".into()]);
    check_with("a b\nb c\n", &ReadOptions { columns, ..directed() }, "b>a c>b");
    check_as("adjlist", "b a c\nc\n", "b>a b>c");
    check_as("degreelist", "2 2 1 3\n1 0\n", "2>1 2>3");
    check_as("labelledlist", "2 9 1 3\n1 9\n", "2>1 2>3");
    check_as("matrix", "0 0 1\n1 0 0\n0 0 0\n", "1>3 2>1");
    check_as("edgeindex", "2 2\n0 1\n", "2>0 2>1");
    check("AdjacencyGraph 3 2 0 0 1 0 1", "1>0 2>1");
    check("<b> <p> <a> .\n", "b>a");
    check("1 x\n2 y\n#\n2 1\n", "2>1");
    check("t 2 1\nv 0 5\nv 1 5\ne 1 0\n", "1>0");
}

#[test]
fn an_edge_list_may_call_itself_or_a_row_undirected() {
    check("% sym unweighted\n% 2 3 3\n1 2\n3 2\n", "1=2 3=2");
    check("% asym unweighted\n1 2\n3 2\n", "1>2 3>2");
    check("% bip unweighted\n1 1\n2 1\n", "L:1=R:1 L:2=R:1");
    check("# Undirected graph: x.txt\n# Nodes: 3 Edges: 2\n1 2\n3 2\n", "1=2 3=2");
    check("# Directed graph (each unordered pair of nodes is saved once)\n5 2\n", "5>2");
    let filler = "Directed,".to_owned() + &"0".repeat(60);
    check(&format!("Source,Target,Type,Id\n1,2,Undirected,0\n3,2,{filler}\n"), "1=2 3>2");
    check("Source,Target,Type\n1,2,activates\n", "1>2");
    let row = |ends: &str, statement: &str| format!("{ends}{}\t{statement}\n", "\t-".repeat(43));
    check(&(row("u:a\tu:b", "-") + &row("u:c\tu:b", "psi-mi:up")), "u:a=u:b u:c>u:b");
}

#[test]
fn the_relation_of_sif_tells() {
    check("a pp b c\nd pd a\n", "a=b a=c d>a");
    let header = "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\n";
    check(&format!("{header}a\tin-complex-with\tb\nc\tcontrols-expression-of\ta\n"), "a=b c>a");
}

#[test]
fn matrices_are_undirected_where_half_is_stored() {
    let matrix = |kind: &str, body: &str| format!("%%MatrixMarket matrix {kind}\n{body}");
    check(&matrix("coordinate pattern general", "3 3 2\n2 1\n2 3\n"), "2>1 2>3");
    check(&matrix("coordinate pattern symmetric", "3 3 2\n2 1\n3 1\n"), "2=1 3=1");
    check(&matrix("coordinate pattern symmetric", "2 5\n3 1\n"), "2=5 3=1");
    check(&matrix("coordinate pattern general", "2 3 1\n2 3\n"), "L:2>R:3");
    check(&matrix("array real general", "2 2\n0\n1\n0\n0\n"), "2>1");
    check(&matrix("array real skew-symmetric", "2 2\n1\n"), "2=1");
    check("DL n=2 format=fullmatrix data:\n0 0\n1 0\n", "2>1");
    check("DL n=2 format=lowerhalf data:\n0\n1 0\n", "2=1");
    check("DL n=2 format=edgelist1 data:\n2 1\n", "2>1");
}

#[test]
fn some_formats_have_no_arcs() {
    check_as("metis", "3 2\n2\n1 3\n2\n", "1=2 2=3");
    check_as("motivo", "3 1\n1 2\n0\n1 0\n", "0=2");
    check("# a\nb\nc\n# b\nc\n", "a=b a=c b=c");
    check(">>graph6<<BW", "0=2 1=2");
    check(":Fa@x^", "0=1 0=2 1=2 5=6");
    check("&DI?AO?", "0>2 0>4 3>1 3>4");
}

#[test]
fn sections_and_letters_tell() {
    check("p edge 3 2\ne 1 2\na 3 2 7\n", "1=2 3>2");
    check("p tw 3 1\n3 2\n", "3=2");
    let sections = "*Edges\n1 2\n*Arcs\n3 2\n*Edgeslist\n1 3 4\n*Arcslist\n4 2 3\n";
    check(&format!("*Vertices 4\n{sections}"), "1=2 3>2 1=3 1=4 4>2 4>3");
    check("*Vertices 2\n*Links\n2 1\n", "2>1");
    check("*Vertices 2\n*Matrix\n0 0\n1 0\n", "2>1");
    check("*Vertices 3 1\n*Matrix\n0 1\n", "1=3");
    for (mark, expected) in [("-1\n", "2>1"), ("-2\n", "2=1"), ("", "2>1")] {
        check(
            &format!("LEDA.GRAPH\nvoid\nvoid\n{mark}2\n|{{}}|\n|{{}}|\n1\n2 1 0 |{{}}|\n"),
            expected,
        );
    }
    check("@nodes\nlabel\n1\n2\n3\n@arcs\n-\n2 1\n@edges\n-\n2 3\n", "2>1 2=3");
    check("@red_nodes\nlabel\n1\n@blue_nodes\nlabel\n1\n@edges\n-\n1 1\n", "L:1=R:1");
}

#[test]
fn an_edge_overrules_its_graph() {
    check("edgedef>node1,node2\nb,a\n", "b=a");
    check("edgedef>node1,node2,directed BOOLEAN\nb,a,true\nb,c,false\nb,d\n", "b>a b=c b=d");
    check("edgedef>node1,node2,directed BOOLEAN default true\nb,a,\nb,c,false\n", "b>a b=c");

    let edges = "edge [ source 2 target 1 ] edge [ source 2 target 3 directed 1 ] \
                 edge [ directed 0 source 2 target 4 ]";
    for (key, first) in [("", "2=1"), ("directed 0", "2=1"), ("directed 1", "2>1")] {
        check(&format!("graph [ {key} {edges} ]"), &format!("{first} 2>3 2=4"));
    }
    refused(&format!("graph [ {edges} directed 1 ]"), &directed(), "move it above");

    let edges = "<node id='g'><graph edgedefault='directed'><edge source='2' target='5'/></graph>\
                 </node><edge source='2' target='1'/><edge source='2' target='3' directed='true'/>\
                 <edge source='2' target='4' directed='false'/>";
    for (default, first) in
        [("edgedefault='undirected'", "2=1"), ("edgedefault='directed'", "2>1"), ("", "2>1")]
    {
        let text = format!("<graphml><graph {default}>{edges}</graph></graphml>");
        check(&text, &format!("{first} 2>3 2=4 2>5"));
    }
}

#[test]
fn both_arcs_are_respelled_and_a_loop_stays_one() {
    let options = ReadOptions { ids: Some(IdKind::Number), ..directed() };
    check_with("edgedef>node1,node2\n007,1.0\n", &options, "7=1");
    assert_eq!(read("a", "p edge 2 1\ne 2 2\n", &directed()).0.arcs, ["2>2"]);
}

#[test]
fn sizes_count_edges_as_they_are_written() {
    refused("% sym\n% 4 3 3\n1 2\n2 3\n", &directed(), "4 edges, but 3 ids and 2 edges");
    refused("p edge 3 1\ne 1 2\ne 2 3\n", &directed(), "1 edges, but has 2");
    check("p edge 3 4\ne 1 2\ne 2 3\n", "1=2 2=3");
    check("# undirected\n3 2\n1 2\n2 3\n", "1=2 2=3");
    check("# undirected\n3 9\n1 2\n2 3\n", "3=9 1=2 2=3");
}

#[test]
fn every_sample_has_the_same_edges_with_directions() {
    let seeds = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds");
    let mut compared = 0;
    for entry in std::fs::read_dir(seeds).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        let bytes = std::fs::read(entry.path()).unwrap();
        let [plain, kept] = [ReadOptions::default(), directed()].map(|options| {
            let (collected, _) = collect(&[(&name, &bytes)], &options, 1 << 16).ok()?;
            let both_ways = collected.arcs.iter().flat_map(|arc| {
                let (a, b) = arc.split_once('>').unwrap();
                [format!("{a}>{b}"), format!("{b}>{a}")]
            });
            Some(both_ways.collect::<BTreeSet<_>>())
        });
        assert_eq!(plain, kept, "{name}");
        compared += usize::from(plain.is_some());
    }
    assert!(compared > 40, "{compared}");
}
