use serde_json::json;

use super::*;

fn written(syntax: Syntax, columns: &[&str], cells: &[Cell<'_>]) -> String {
    let mut out = Vec::new();
    let mut rows = Rows::begin(&mut out, syntax, &json!({"k": 3}), "rows", columns).unwrap();
    cells.chunks(columns.len()).for_each(|row| rows.push(row).unwrap());
    rows.finish().unwrap();
    String::from_utf8(out).unwrap()
}

fn alone(syntax: Syntax, cell: Cell<'_>) -> String {
    let text = written(syntax, &["a"], &[cell]);
    text["a\n".len()..text.len() - 1].to_owned()
}

#[test]
fn numbers_keep_their_type_and_digits() {
    let cells = [Cell::Integer(u128::MAX), Cell::Float(45.0), Cell::Float(1.5e45)];
    let max = u128::MAX;
    let text = |syntax| written(syntax, &["a", "b", "c"], &cells);
    assert_eq!(text(Syntax::Tsv), format!("a\tb\tc\n{max}\t45.0\t1.5e45\n"));
    assert_eq!(text(Syntax::Csv), format!("a,b,c\n{max},45.0,1.5e45\n"));
    let row = format!(r#"{{"a":{max},"b":45.0,"c":1.5e45}}"#);
    assert_eq!(text(Syntax::Json), format!("{{\"k\":3,\n\"rows\":[\n{row}]}}\n"));
}

#[test]
fn graph6_is_never_escaped_in_tsv_or_csv() {
    let all: String = std::iter::once('G').chain('?'..='~').collect();
    assert_eq!(alone(Syntax::Tsv, Cell::Graph6(&all)), all);
    assert_eq!(alone(Syntax::Csv, Cell::Graph6(&all)), all);
}

#[test]
fn text_stays_in_its_tsv_cell() {
    assert_eq!(alone(Syntax::Tsv, Cell::Text("a\tb\r\nc\\é\"")), r#"a\tb\r\nc\\é""#);
    assert_eq!(alone(Syntax::Tsv, Cell::Text("\"open")), r#"\"open"#);
}

#[test]
fn text_is_never_a_csv_formula() {
    let cases = [
        ("=1+1", "'=1+1"),
        (" =1+1", "' =1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("-1+A1", "'-1+A1"),
        ("+f(1,\"x\")", "\"'+f(1,\"\"x\"\")\""),
        ("a;=1", "\"a;=1\""),
        ("-12", "-12"),
        ("a=b", "a=b"),
    ];
    for (text, expected) in cases {
        assert_eq!(alone(Syntax::Csv, Cell::Text(text)), expected);
    }
}

#[test]
fn other_readers_get_back_many_blocks_of_awkward_text() {
    let ids: Vec<_> = (0..20_000).map(|i| format!("{i}, \"é\"\n\t\\\u{1}")).collect();
    let cells: Vec<_> = ids.iter().flat_map(|id| [Cell::Text(id), Cell::Graph6("C\\")]).collect();
    let columns = ["id, \"own\"", "graph6"];

    let text = written(Syntax::Csv, &columns, &cells);
    assert!(text.len() > 3 * BLOCK);
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    assert_eq!(reader.headers().unwrap(), &columns[..]);
    assert_eq!(reader.records().map(|row| row.unwrap()[0].to_owned()).collect::<Vec<_>>(), ids);

    let read: Value = serde_json::from_str(&written(Syntax::Json, &columns, &cells)).unwrap();
    let rows: Vec<_> = ids.iter().map(|id| json!({columns[0]: id, "graph6": "C\\"})).collect();
    assert_eq!(read, json!({"k": 3, "rows": rows}));
}

#[test]
fn json_is_valid_without_rows_and_with_infinities() {
    let read =
        |cells| serde_json::from_str::<Value>(&written(Syntax::Json, &["a"], cells)).unwrap();
    assert_eq!(read(&[]), json!({"k": 3, "rows": []}));
    assert_eq!(read(&[Cell::Float(f64::INFINITY)]), json!({"k": 3, "rows": [{"a": null}]}));
}

#[test]
fn short_integers_have_their_usual_digits() {
    let powers = (1..=8).map(|digits| 10u32.pow(digits));
    let edges =
        powers.flat_map(|power| [power - 1, power]).filter(|n| (10..100_000_000).contains(n));
    for number in (10..20_000).chain((10..100_000_000).step_by(9973)).chain(edges) {
        let mut block = b"x".to_vec();
        put_short_integer(&mut block, number);
        assert_eq!(block, format!("x{number}").as_bytes());
    }
}
