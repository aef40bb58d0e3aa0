//! `orbits` with chosen vertices, sparse rows, sides and lifting.

use crate::common::Folder;

#[test]
fn sparse_rows_name_their_orbits() {
    let folder = Folder::new();
    folder.write("g.txt", "1 2\n2 3\n");
    folder.write("v.txt", "\u{feff}# chosen\r\n 2 \r\n\r\n2\r\n");
    let exact = folder.run("orbits g.txt -k 3 --sparse --vertices v.txt").text();
    assert_eq!(exact, "vertex\torbit\tcount\n2\to0\t2\n2\to2\t1\n");
    let lifted = folder.run("orbits g.txt -k 3 --sparse --vertices v.txt --method lifting").text();
    assert_eq!(lifted, "vertex\torbit\tcount\tlow\thigh\n2\to2\t1.0\t1.0\t1.0\n");
    folder.write("sides.txt", "a a\na b\n");
    let sided = folder.run("orbits sides.txt --no-header -k 3 --bipartite --sparse").text();
    assert_eq!(sided.matches("left").count(), 3);
    assert_eq!(sided.matches("right").count(), 6);
}

#[test]
fn bad_calls_name_the_remedy() {
    let folder = Folder::new();
    folder.write("g.txt", "1 2\n2 3\n");
    folder.write("v.txt", "2\n\n7\n");
    folder.run("orbits g.txt --vertices v.txt").failed(1, &["line 3", "no vertex \"7\""]);
    folder.run("orbits g.txt --method lifting --edges").failed(2, &["--method exact"]);
    folder.run("orbits g.txt --method lifting --non-induced").failed(2, &["--method exact"]);
    folder.run("orbits g.txt -k 8").failed(2, &["--method lifting"]);
    folder.run("orbits g.txt --samples 5").failed(2, &["--method lifting"]);
}
