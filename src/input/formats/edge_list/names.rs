//! The names that people give to the columns of an edge list.

use crate::input::text::among;

/// Words for an edge's first and second end, the surest first.
const ROLES: [(&str, &str); 5] = [
    ("source src", "target tgt trg dst dest destination sink"),
    ("from", "to"),
    (
        "sender origin orig follower citing caller bait regulator tf parent ego subject head \
         quelle von origen origem fuente fonte origine bron",
        "receiver recipient destination dest dst followee followed cited callee prey target child \
         alter object tail ziel nach destino destinazione cible doel",
    ),
    ("u", "v"),
    ("i", "j"),
];
/// Words for a vertex, which may stand around a role or before `1` and `2`.
const VERTICES: &str = "node vertex id name label index idx key gene protein interactor symbol \
    user person author actor entity item account airport station page word character member knoten";
const OTHER_COLUMNS: &str = "weight weights score value count time timestamp date type sign rating \
    label id index distance cost length relation relationship interaction gewicht poids peso";
const ITEMS: &str = "item movie film product book song track business";

/// A name's letters and digits in lower case.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether this is at most two words for a vertex.
fn is_filler(text: &str) -> bool {
    let one = |text: &str| text.is_empty() || among(VERTICES, text);
    one(text) || VERTICES.split(' ').any(|word| text.strip_prefix(word).is_some_and(one))
}

/// What stands around one of the roles in a name: `id` for `sourceid`.
fn around(name: &str, roles: &str) -> Option<String> {
    roles.split(' ').find_map(|role| {
        let rest = name.strip_prefix(role).or_else(|| name.strip_suffix(role))?;
        (rest.is_empty() || role.len() > 1 && is_filler(rest)).then(|| rest.to_owned())
    })
}

/// The first two columns that play these roles, if possible with the same words around them.
fn by_roles(names: &[String], (first, second): (&str, &str)) -> Option<[usize; 2]> {
    let playing = |roles| -> Vec<_> {
        let found = names.iter().enumerate().filter_map(|(at, n)| Some((at, around(n, roles)?)));
        found.take(8).collect()
    };
    let (sources, targets) = (playing(first), playing(second));
    let pairs = sources.iter().flat_map(|a| targets.iter().map(move |b| (a, b)));
    pairs.filter(|(a, b)| a.0 != b.0).min_by_key(|(a, b)| a.1 != b.1).map(|(a, b)| [a.0, b.0])
}

/// Two columns such as `node1` and `node2`, `Gene A` and `Gene B`, or twice `Person.id`.
fn by_numbering(names: &[String]) -> Option<[usize; 2]> {
    names.iter().enumerate().take(64).find_map(|(at, name)| {
        let marks = [("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("x", "y"), ("", "")];
        marks.into_iter().find_map(|(own, other)| {
            let cut = name.rfind(own)?;
            let (stem, end) = (&name[..cut], &name[cut + own.len()..]);
            let twin = [stem, other, end].concat();
            let twin = (at + 1..names.len()).find(|&later| names[later] == twin)?;
            let vertex = |word| stem.starts_with(word) || stem.ends_with(word);
            (VERTICES.split(' ').any(vertex) && is_filler(end)).then_some([at, twin])
        })
    })
}

/// The columns whose names say that they hold the ends.
pub(super) fn ends(names: &[String]) -> Option<[usize; 2]> {
    let names: Vec<_> = names.iter().map(|name| plain(name)).collect();
    let by_role = |roles: &[_]| roles.iter().find_map(|&roles| by_roles(&names, roles));
    // On their own and further right, `start` and `end` are times.
    let start = by_roles(&names, ("start", "end"));
    by_role(&ROLES[..2])
        .or_else(|| by_numbering(&names))
        .or_else(|| by_role(&ROLES[2..]))
        .or(start.filter(|&[at, _]| at < 2 || names[at] != "start"))
}

/// Whether a name is usual for a column that holds no end.
pub(super) fn is_other_column(name: &str) -> bool {
    among(OTHER_COLUMNS, &plain(name))
}

/// Whether a name is one that only a header would hold, such as `user_id`.
pub(super) fn is_column_word(name: &str) -> bool {
    let name = plain(name);
    !name.is_empty() && is_filler(&name) || among(OTHER_COLUMNS, &name)
}

/// Whether this is what programs call a column that numbers the rows.
pub(super) fn is_row_number(name: &str) -> bool {
    let name = plain(name);
    name.is_empty() || among("unnamed0 index row rowid rownumber no nr edge edgeid", &name)
}

/// Whether the names suggest two kinds of vertex.
pub(super) fn are_two_kinds(names: [&str; 2]) -> bool {
    let is_item = |name| ITEMS.split(' ').any(|word| plain(name).starts_with(word));
    is_item(names[0]) != is_item(names[1])
}
