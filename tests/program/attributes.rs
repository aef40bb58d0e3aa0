//! Opening and converting graphs with directions and labels.

use crate::common::{Folder, Outcome, shared};

fn with_files() -> Folder {
    let folder = Folder::new();
    folder.write("arcs.txt", "10 20\n20 10\n20 30\n20 30\n30 10\n30 30\n40 30\n");
    folder.write("kinds.txt", "10 a\n20 b\n30 a\n99 c\n");
    folder.run("convert arcs.txt -o plain.tlg").succeeded();
    folder.run("convert arcs.txt --directed --labels kinds.txt -o both.tlg").succeeded();
    folder
}

#[test]
fn notes_tell_what_was_kept_and_ignored() {
    let folder = with_files();
    let said = |call: &str| folder.run(call).succeeded().stderr;
    let notes = said("convert arcs.txt --directed --labels kinds.txt -o g.tlg");
    for words in [
        "5 arcs, with 1 mutual pair; dropped 1 loop; dropped 1 repeated arc",
        "3 labels; 1 vertex has none",
        "ignored 1 row for ids that the graph lacks, such as \"99\"",
        "4 vertices, 3 labels and 5 arcs",
    ] {
        assert!(notes.contains(words), "{notes}");
    }
    let notes = said("info both.tlg");
    assert!(notes.contains("stored directions") && notes.contains("stored labels"), "{notes}");
    assert_eq!(said("info both.tlg --directed --labelled"), "");
    for call in ["info", "count -k 3", "orbits"] {
        let result = |file| folder.run(&format!("{call} {file}")).text();
        assert_eq!(result("both.tlg"), result("plain.tlg"));
    }
}

#[test]
fn labels_are_laid_over_a_graph_file_as_over_its_text() {
    let folder = with_files();
    folder.write("other.txt", "10 x\n40 y\n");
    folder.run("convert arcs.txt --directed --labels other.txt -o text.tlg").succeeded();
    let laid = "cat both.tlg | treelet convert - --directed --labels other.txt -o laid.tlg";
    folder.shell(&format!("{laid} && cmp text.tlg laid.tlg")).succeeded();
    folder.write("table.csv", "id,size,kind\n10,big,x\n40,small,y\n");
    folder
        .run("convert both.tlg --directed --labels table.csv --label-attribute kind -o column.tlg")
        .succeeded();
    folder.shell("cmp text.tlg column.tlg").succeeded();
    let info = |call: &str| folder.run(&format!("info {call}")).text();
    assert_eq!(info("plain.tlg --labels other.txt"), info("text.tlg --labelled"));
}

#[test]
fn an_attribute_finds_its_vertex_even_if_a_name_replaces_the_id() {
    let folder = Folder::new();
    let node = |id, name, kind| format!("node [ id {id} label \"{name}\" kind \"{kind}\" ]\n");
    let nodes = [node(0, "2", "x"), node(1, "0", "y"), node(2, "b", "z")].concat();
    let edges = "edge [ source 0 target 1 ]\nedge [ source 1 target 2 ]\n";
    folder.write("g.gml", format!("graph [\n{nodes}{edges}]\n"));
    folder.write("kinds.txt", "2 x\n0 y\nb z\n");
    folder.run("convert g.gml --label-attribute kind -o one.tlg").succeeded();
    folder.run("convert g.gml --labels kinds.txt -o other.tlg").succeeded();
    folder.shell("cmp one.tlg other.tlg").succeeded();
}

#[test]
fn what_cannot_be_met_is_refused() {
    let folder = with_files();
    folder.write("twice.txt", "10 a\n20 b\n10 b\n");
    folder.write("strange.txt", "v10 a\nv20 b\n");
    let cases: [(&str, i32, &[&str]); 12] = [
        ("count plain.tlg -k 3 --directed", 1, &["no directions", "with --directed"]),
        ("count plain.tlg -k 3 --labelled", 1, &["no labels", "--labels"]),
        ("info arcs.txt --labelled", 2, &["--labelled", "--labels"]),
        ("info both.tlg --label-attribute kind", 2, &["--labelled"]),
        ("info both.tlg --labelled --labels kinds.txt", 2, &["two sources"]),
        ("info - --labels -", 2, &["standard input"]),
        ("info arcs.txt --labels gone.txt", 1, &["gone.txt"]),
        ("info arcs.txt --labels twice.txt", 1, &["twice.txt", "\"10\" has two labels"]),
        ("info plain.tlg --labels strange.txt", 1, &["strange.txt", "\"v10\"", "\"30\""]),
        ("count arcs.txt -k 3 --labels kinds.txt -o kinds.txt", 2, &["overwrite"]),
        ("convert arcs.txt --labels kinds.txt -o kinds.txt", 2, &["overwrite"]),
        ("orca node 4 arcs.txt out.txt --directed", 2, &["--directed"]),
    ];
    for (call, status, words) in cases {
        folder.run(call).failed(status, words);
    }
}

#[test]
fn known_graphs_have_their_arcs_and_labels() {
    let Some(graphs) = shared("graphs/directed") else { return };
    for (name, labels, expected) in [
        ("email-Eu-core", "email-Eu-core-department-labels", [1005, 24_929, 8865, 42]),
        ("cora", "cora-labels", [2708, 5429, 151, 7]),
    ] {
        let [graph, labels] = [name, labels].map(|name| graphs.join(format!("{name}.txt")));
        let folder = Folder::new();
        let mut command = folder.command("info --format json --directed --labels");
        let info = Outcome::of(command.arg(labels).arg(graph)).json();
        assert_eq!(["vertices", "arcs", "mutual_pairs", "labels"].map(|key| &info[key]), expected);
    }
}

#[test]
fn labels_that_look_alike_are_pointed_out() {
    let folder = Folder::new();
    for (second, is_alike) in [("Kinase", true), ("kinase.", true), ("kinases", false)] {
        folder.write("labels.txt", format!("Valjean kinase\nJavert {second}\n"));
        let outcome = folder.run("count example.txt -k 3 --labels labels.txt").succeeded();
        assert_eq!(outcome.stderr.contains("are two labels"), is_alike, "{}", outcome.stderr);
    }
}
