use super::{read, refused};
use crate::input::{IdKind, ReadOptions};

const GRAPHML: &str = "<graphml>\
    <key id='kind' for='node' attr.name='label'/>\
    <key id='d0' for='edge' attr.name='kind'/>\
    <key id='d1' for='node' attr.name='kind'><desc>x</desc><default>a &amp; b</default></key>\
    <key id='d2' attr.name='kind'/><key id='bare' for='node'/><graph>\
    <node id='1'><data key='kind'>one</data><data key='d1'>\n 007 </data></node>\
    <node id='2'><data key='bare'>z</data></node>\
    <node id='3'><data key='d2'><![CDATA[<7>]]></data></node>\
    <node id='4'><data key='d1'/></node>\
    <edge source='1' target='2'><data key='d0'>e</data></edge></graph></graphml>";
const GML: &str = "graph [ kind 0 node [ id 1 kind \"a &amp;\nb\" graphics [ kind 9 ] ] \
    node [ kind 007 label \"two\" id 2 ] node [ id 3 ] edge [ source 1 target 2 kind 5 ] ]";
const GDF: &str = "nodedef>name VARCHAR,cell type VARCHAR(9) default 'no idea',x DOUBLE\n\
    a,'T, naive',1\nb,,2\nedgedef>node1,node2\na,b\n";
const PAJEK: &str = "*Vertices 2\n1 \"a b\"\n2 c\n*Edges\n1 2\n*Partition sex.clu\n*Vertices 2\n1\n\
    2\n*Vector age\n*Vertices 2\n3.5\n4\n*Partition my class\n*Vertices 2\n7\n7\n";

fn wanting(name: &str) -> ReadOptions {
    ReadOptions { label_attribute: Some(name.into()), ..ReadOptions::default() }
}

#[track_caller]
fn check(text: &str, name: &str, expected: &str) {
    assert_eq!(read("a", text, &wanting(name)).0.values.join("/"), expected);
}

#[test]
fn graphml_goes_by_name_before_id_and_has_defaults() {
    check(GRAPHML, "kind", "1=007/2=a & b/3=<7>");
    check(GRAPHML, "d1", "1=007/2=a & b/3=a & b");
    check(GRAPHML, "label", "1=one");
    check(GRAPHML, "bare", "2=z");
}

#[test]
fn gml_takes_the_keys_of_nodes_alone() {
    check(GML, "kind", "1=a & b/2=007");
    check(GML, "label", "2=two");
}

#[test]
fn tables_of_nodes_have_columns() {
    check(GDF, "cell type", "a=T, naive/b=no idea");
    check("@nodes\nkind label\n\"x y\" 1\nz 2\n", "kind", "1=x y/2=z");
    check("@red_nodes\nlabel k\n1 r\n@blue_nodes\nk label\nb 1\n", "k", "L:1=r/R:1=b");
    let sif = "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\na\tr\tb\n\n\
               PARTICIPANT\tPARTICIPANT_TYPE\na\tProtein\nb\tRna\n";
    check(sif, "PARTICIPANT_TYPE", "a=Protein/b=Rna");
}

#[test]
fn a_format_with_one_attribute_calls_it_label() {
    check("t 2 1\nv 0 07 1\nv 1 7 1\ne 0 1 5\n", "label", "0=07/1=7");
    check("1 big cat\n2 big cat\n#\n1 2\n", "label", "1=big cat/2=big cat");
    check("LEDA.GRAPH\nstring\nvoid\n-2\n2\n|{x}|\n|{}|\n0\n", "label", "1=x");
    check("0 1 1 2\n1 1 0 2\n2 0 0 1 3\n3 0 2\n4 1\n", "label", "0=1/1=1/2=0/3=0/4=1");
}

#[test]
fn pajek_has_names_and_partitions() {
    check(PAJEK, "label", "1=a b/2=c");
    check(PAJEK, "partition", "1=1/2=2");
    check(PAJEK, "my class", "1=7/2=7");
    refused(&format!("{PAJEK}7\n"), &wanting("my class"), "has 3 values");
}

#[test]
fn vertices_are_spelled_as_in_the_edges_and_labels_as_they_are() {
    let options = ReadOptions { ids: Some(IdKind::Number), ..wanting("k") };
    assert_eq!(read("a", "nodedef>name,k\n007,007\n", &options).0.values, ["7=007"]);
}

#[test]
fn a_wrong_name_gets_the_right_ones() {
    for (text, mentions) in [
        (GRAPHML, r#"no attribute "Kind"; give `label_attribute` one of "label", "kind", "bare""#),
        (GML, r#"one of "id", "kind", "label""#),
        (GDF, r#"one of "name", "cell type", "x""#),
        (PAJEK, r#"one of "label", "partition", "sex.clu", "my class""#),
        ("t 1 0\nv 0 7\n", r#"one of "label""#),
        ("<graphml><graph/></graphml>", "nor any other"),
        ("edgedef>node1,node2\na,b\n", "no vertex has a value"),
        ("nodedef>name,Kind\na,\n", "no vertex has a value"),
        ("1 2\n", "delimited text, whose vertices have no attributes"),
        ("p edge 2 1\ne 1 2\n", "dimacs, whose vertices have no attributes"),
        ("graph [ node [ id 1 Kind 1 Kind 2 ] ]", "two values"),
    ] {
        refused(text, &wanting("Kind"), mentions);
    }
    refused(&GRAPHML.replace("key='kind'", "key='d2'"), &wanting("kind"), "two values");
}

#[test]
fn the_note_tells_of_attributes_that_were_ignored() {
    for (text, names) in
        [(GRAPHML, "\"kind\", \"bare\""), (GML, "\"kind\""), (GDF, "\"cell type\"")]
    {
        let (collected, note) = read("a", text, &ReadOptions::default());
        assert!(collected.values.is_empty());
        assert!(note.ends_with(&format!("ignored the vertices' {names}")), "{note}");
    }
    assert!(!read("a", GML, &wanting("kind")).1.contains("ignored"));
}
