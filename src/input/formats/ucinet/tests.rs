//! One graph in each of DL's formats, and files that contradict their headers.

use crate::input::formats::testing::{check, refused};

#[test]
fn every_format_gives_the_same_graph() {
    for (format, data) in [
        ("", "0 1 0 0 1 0 1 0\n0 1 0 0\n0 0 0 0"),
        ("format=fullmatrix diagonal absent", "1 0 0\n1 1 0\n0 1 0\n0 0 0"),
        ("FORMAT = UH", "0 1 0 0\n0 2.5 0\n0 0\n0"),
        ("format=lowerhalf, diagonal=absent", "1\n0 1\n0 0 0"),
        ("format=edgelist1", "1 2\n2,3,0.5\n3 4 0"),
        ("format=nodelist1", "2 1 3\n4"),
        ("format=nodelist1b", "1 2\n1 3\n0\n0"),
    ] {
        check("a", &format!("DL n=4 {format}\ndata:\n{data}\n"), (4, "1-2 2-3", "UCINET DL"));
        for labels in [
            "labels:\na,b\nc \"d e\"",
            "ROW LABELS:\na b c d\nCOLUMN LABELS:\nA B C D\nLEVEL LABELS:\nx",
        ] {
            let text = format!("dl\nN = 4, NM=1\n{format}\n{labels}\nDATA:\n{data}\n");
            check("a", &text, (4, "a-b b-c", "UCINET DL"));
        }
    }
}

#[test]
fn labels_may_stand_in_the_data() {
    for (format, data) in [
        ("fm", "a b c\nb 1 0 0\na 0 1 0\nc 0 0 0"),
        ("lh", "a b c\na 0\nb 1 0\nc 0 0 0"),
        ("el1", "a b\nB A"),
        ("nl1", "a b\nc"),
    ] {
        let text = format!("dl n=3 format={format}\nlabels embedded:\ndata:\n{data}\n");
        check("a", &text, (3, "a-b", "UCINET DL"));
    }
    check("a", "dl n=2 labels: a a data: 0 1 1 0", (2, "1-2", "labels repeat"));
}

#[test]
fn two_modes_are_two_sides() {
    check("a", "dl nr=1 nc=3\ndata:\n1 0 1\n", (4, "L:1-R:1 L:1-R:3", "two sides"));
    let text = "dl nr=2 nc=2 format=edgelist2\nrow labels embedded\ndata:\na 1\nb 1\n";
    check("a", text, (4, "L:a-R:1 L:b-R:1", "two sides"));
    let text = "dl nr=1 nc=2 format=nodelist2\ncol labels: x y\ndata:\n1 1 2\n";
    check("a", text, (3, "L:1-R:x L:1-R:y", "two sides"));
}

#[test]
fn data_must_fit_the_header() {
    for (text, mentions) in [
        ("n=2\ndata:\n0 1 1", "ends before the numbers of a matrix"),
        ("n=2\ndata:\n0 1 1 0\n1", "line 4: expected no more data"),
        ("n=2 format=el1\ndata:\n1 3", "line 3: expected a vertex from 1 to 2"),
        ("n=2 format=el1\ndata:\n1\n2", "line 3: expected two vertices"),
        ("n=2 format=el1 labels embedded\ndata:\na b\nb c", "no more than 2 labels"),
        ("n=3 labels: a b\ndata:", "line 2: expected 3 labels"),
        ("n=2 nm=2\ndata:", "holds 2 graphs"),
        ("n=2 format=blockmatrix", "expected fullmatrix"),
        ("n=99999999999 data:", "the limit is"),
    ] {
        refused("a", &format!("dl {text}\n"), mentions);
    }
    check("a", "dl n\nn x\n", (3, "dl-n n-x", "edge list"));
}
